"""A frame and its viscous devices as an OpenSeesPy script."""

import math
import pprint
from importlib.resources import files

import numpy as np

from tmdi._checks import instance
from tmdi._version import __version__
from tmdi.errors import InputError
from tmdi.excitation.record import Record
from tmdi.models.device import Device, Devices, as_devices
from tmdi.models.elements import FLOOR, GROUND, INERTER_FLOOR, inner_nodes
from tmdi.models.shear_frame import ShearFrame
from tmdi.models.system import System
from tmdi.models.wiring import braced_network


def to_opensees(
    structure: ShearFrame, record: Record, devices: Devices = None, *, title: str = ""
) -> str:
    """Return a self-contained OpenSeesPy script that prints the peak drifts under a record."""
    import jinja2

    instance("a structure for OpenSees", structure, ShearFrame, "a shear frame")
    instance("the record", record, Record, "a Record, from read_record")
    installed = as_devices(devices)
    if System(structure, installed).hysteretic:
        raise InputError("OpenSees has no linear hysteretic damping: use viscous damping instead")
    damping = structure.matrices().damping
    links = np.column_stack([damping.sum(axis=1), -np.tril(damping, -1)])
    floors, others = np.nonzero(np.abs(links) > 1e-12 * np.abs(links).max())
    nodes, elements = _devices(installed, structure.floor_count + 1)
    # Newmark's rule lengthens a period by (w h)^2 / 12, which must stay far inside the damping.
    longest_step = min(0.02 / structure.frequencies[0], 0.1 / structure.frequencies[:3].max())
    data = {
        "title": title,
        "masses": structure.masses.tolist(),
        "stiffnesses": structure.stiffnesses.tolist(),
        "dashpots": list(
            zip(others.tolist(), (floors + 1).tolist(), links[floors, others].tolist(), strict=True)
        ),
        "nodes": nodes,
        "elements": elements,
        "name": record.name,
        "dt": record.dt,
        "substeps": math.ceil(record.dt / longest_step),
        "values": record.acceleration.tolist(),
    }
    source = files("tmdi.io").joinpath("opensees.py.jinja").read_text(encoding="utf-8")
    # Everything enters as a Python literal, so no title or name can become code.
    literals = {name: _literal(value) for name, value in data.items()}
    return jinja2.Template(source, keep_trailing_newline=True).render(literals, version=__version__)


def _literal(value: object) -> str:
    if not isinstance(value, list) or not value:
        return ascii(value)
    text = pprint.pformat(value, indent=4, width=96, compact=True)
    return f"[\n {text[1:-1]}\n]" if "\n" in text else text


def _devices(
    devices: tuple[Device, ...], first_free: int
) -> tuple[list[int], list[tuple[str, int | None, int | None, float]]]:
    nodes: list[int] = []
    elements = []
    for device in devices:
        parts = [part for part in braced_network(device) if getattr(device, part.parameter)]
        own = {name: i for i, name in enumerate(inner_nodes(parts), first_free + len(nodes))}
        nodes += own.values()
        tags = {FLOOR: device.floor, INERTER_FLOOR: device.inerter_floor, GROUND: 0, **own}
        elements += [
            (type(p).__name__.lower(), tags[p.start], tags[p.end], getattr(device, p.parameter))
            for p in parts
        ]
    return nodes, elements
