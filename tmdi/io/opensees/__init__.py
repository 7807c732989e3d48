"""A building and its devices as an OpenSeesPy script."""

import math
import pprint

from tmdi._checks import Direction, checked_direction, instance
from tmdi._version import __version__
from tmdi.errors import InputError
from tmdi.excitation.earthquake.record import Record, components
from tmdi.io.opensees.models import model_in_plan, planar_model
from tmdi.models.devices.device import Devices, as_devices
from tmdi.models.structures.frames_in_plan import FramesInPlan
from tmdi.models.structures.shear_frame import Chain
from tmdi.models.structures.structure import Structure, leading_frequencies
from tmdi.models.system import System
from tmdi.response.history import record_patterns
from tmdi.response.nonlinear.plant import Plant

_NONLINEAR_STEPS = 16
"""How many of Newmark's steps make one of the longest that exact stepping would try."""


def to_opensees(
    structure: Structure,
    record: Record,
    devices: Devices = None,
    *,
    title: str = "",
    direction: Direction = "x",
) -> str:
    """Return a self-contained OpenSeesPy script that prints the peak drifts under a record.

    Args:
        structure: A `ShearFrame` or a `FramedBuilding`, which may yield, or stand on isolators.
        record: The ground motion. In three dimensions it may be a pair, from `Record.paired`.
        devices: One device, several, or None.
        title: For the script's heading.
        direction: In three dimensions, that of the record: "x", "y" or an angle from x in rad.

    Returns:
        The text of the script.
    """
    import jinja2

    if not isinstance(structure, FramesInPlan):
        wanted = "a shear frame, or a building of frames"
        instance("a structure for OpenSees", structure, Chain, wanted)
    instance("the record", record, Record, "a Record, from read_record")
    system = System(structure, as_devices(devices))
    if system.hysteretic:
        raise InputError("OpenSees has no linear hysteretic damping: use viscous damping instead")
    patterns = record_patterns(system, record, checked_direction("direction", direction))
    along_x, along_y = system.pattern_shares(patterns).of_axes @ components(record)

    data = {
        "title": title,
        "name": record.name,
        "dt": record.dt,
        "substeps": math.ceil(record.dt / _longest_step(system)),
    }
    if isinstance(structure, Chain):
        template = "planar.py.jinja"
        data |= planar_model(structure, system.devices) | {"values": along_x.tolist()}
    else:
        assert isinstance(structure, FramesInPlan)
        template = "in_plan.py.jinja"
        data |= model_in_plan(structure, system.devices)
        data |= {"along_x": along_x.tolist(), "along_y": along_y.tolist()}
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("tmdi.io", "opensees"), keep_trailing_newline=True
    )
    # Everything enters as a Python literal, so no title or name can become code.
    literals = {name: _literal(value) for name, value in data.items()}
    return templates.get_template(template).render(literals, version=__version__)


def _longest_step(system: System) -> float:
    if system.nonlinear:
        return Plant(system).longest_step / _NONLINEAR_STEPS
    # Newmark's rule lengthens a period by (w h)^2 / 12, which must stay far inside the damping.
    frequencies = system.structure.frequencies
    return min(0.02 / frequencies[0], 0.1 / leading_frequencies(system.structure).max())


def _literal(value: object) -> str:
    if not isinstance(value, list) or not value:
        return ascii(value)
    text = pprint.pformat(value, indent=4, width=96, compact=True)
    return f"[\n {text[1:-1]}\n]" if "\n" in text else text
