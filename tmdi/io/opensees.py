"""A frame and its devices as an OpenSeesPy script."""

import math
import pprint
from importlib.resources import files

import numpy as np

from tmdi._checks import instance
from tmdi._version import __version__
from tmdi.errors import InputError
from tmdi.excitation.earthquake.record import Record
from tmdi.models.devices.device import Device, Devices, all_values, as_devices, whole_network
from tmdi.models.devices.elements import FLOOR, GROUND, INERTER_FLOOR, inner_nodes
from tmdi.models.laws.base import Material, NonlinearElement
from tmdi.models.structures.shear_frame import Chain
from tmdi.models.structures.springs import backbone_of, hysteresis_named
from tmdi.models.structures.structure import Structure
from tmdi.models.system import System
from tmdi.response.nonlinear.plant import Plant

_RIGID = 100.0
"""A friction joint that holds is so many times as stiff as a storey."""
_NONLINEAR_STEPS = 16
"""How many of Newmark's steps make one of the longest that exact stepping would try."""

_Linear = tuple[str, int | None, int | None, float]
_Nonlinear = tuple[int | None, int | None, Material]


def to_opensees(
    structure: Structure, record: Record, devices: Devices = None, *, title: str = ""
) -> str:
    """Return a self-contained OpenSeesPy script that prints the peak drifts under a record.

    Args:
        structure: A `ShearFrame` or an `IsolatedFrame`, which may yield.
        record: The ground motion.
        devices: One device, several, or None.
        title: For the script's heading.

    Returns:
        The text of the script.
    """
    import jinja2

    frame = instance("a structure for OpenSees", structure, Chain, "a shear frame")
    instance("the record", record, Record, "a Record, from read_record")
    system = System(frame, as_devices(devices))
    if system.hysteretic:
        raise InputError("OpenSees has no linear hysteretic damping: use viscous damping instead")
    damping = frame.matrices().damping
    links = np.column_stack([damping.sum(axis=1), -np.tril(damping, -1)])
    floors, others = np.nonzero(np.abs(links) > 1e-12 * np.abs(links).max())
    rigid = _RIGID * float(frame.stiffnesses.max())
    nodes, linear, nonlinear = _devices(system.devices, frame.floor_count + 1, rigid)
    storeys = frame.yielding_springs()
    data = {
        "title": title,
        "masses": frame.masses.tolist(),
        "stiffnesses": frame.stiffnesses.tolist(),
        "materials": [
            (one.storey, hysteresis_named(one.hysteresis).material(backbone_of(one)))
            for one in storeys
        ],
        "softening": frame.softening.tolist() if frame.softening.any() else [],
        "collapse": [
            (s.storey, s.collapse_deformation) for s in storeys if s.collapse_deformation < math.inf
        ],
        "dashpots": list(
            zip(others.tolist(), (floors + 1).tolist(), links[floors, others].tolist(), strict=True)
        ),
        "nodes": nodes,
        "elements": linear,
        "nonlinear": nonlinear,
        "name": record.name,
        "dt": record.dt,
        "substeps": math.ceil(record.dt / _longest_step(system)),
        "values": record.acceleration.tolist(),
    }
    source = files("tmdi.io").joinpath("opensees.py.jinja").read_text(encoding="utf-8")
    # Everything enters as a Python literal, so no title or name can become code.
    literals = {name: _literal(value) for name, value in data.items()}
    return jinja2.Template(source, keep_trailing_newline=True).render(literals, version=__version__)


def _longest_step(system: System) -> float:
    if system.nonlinear:
        return Plant(system).longest_step / _NONLINEAR_STEPS
    # Newmark's rule lengthens a period by (w h)^2 / 12, which must stay far inside the damping.
    frequencies = system.structure.frequencies
    return min(0.02 / frequencies[0], 0.1 / frequencies[:3].max())


def _literal(value: object) -> str:
    if not isinstance(value, list) or not value:
        return ascii(value)
    text = pprint.pformat(value, indent=4, width=96, compact=True)
    return f"[\n {text[1:-1]}\n]" if "\n" in text else text


def _devices(
    devices: tuple[Device, ...], first_free: int, rigid: float
) -> tuple[list[int], list[_Linear], list[_Nonlinear]]:
    """Return the devices' nodes, their linear elements, and the materials of the others."""
    nodes: list[int] = []
    linear: list[_Linear] = []
    nonlinear: list[_Nonlinear] = []
    for device in devices:
        values = all_values(device)
        parts = [part for part in whole_network(device) if part._acts(values)]
        own = {name: i for i, name in enumerate(inner_nodes(parts), first_free + len(nodes))}
        nodes += own.values()
        tags = {FLOOR: device.floor, INERTER_FLOOR: device.inerter_floor, GROUND: 0, **own}
        for part in parts:
            ends = tags[part.start], tags[part.end]
            if isinstance(part, NonlinearElement):
                nonlinear += [(*ends, material) for material in part._materials(values, rigid)]
            else:
                linear.append((type(part).__name__.lower(), *ends, values[part.parameter]))
    return nodes, linear, nonlinear
