"""A designed device as real parts make it, and the motion that those parts must take."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tmdi.assessment.problem import DEFAULT_METHOD, Problem
from tmdi.design.objectives import Variance
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.hardware.helical import HelicalInerter
from tmdi.hardware.parts import EddyCurrentDamper, Flywheel, GelDamper
from tmdi.models.catalogue import KINDS
from tmdi.models.device import Device
from tmdi.models.elements import FLOOR, Dashpot, Element, Inerter, Mass, Spring, inner_nodes
from tmdi.models.network import network
from tmdi.models.structure import Structure

Part = HelicalInerter | Flywheel | GelDamper | EddyCurrentDamper


@dataclass(frozen=True)
class Motion:
    """The median peak `stroke` (m), and `velocity_std` (m/s), between an inerter's terminals."""

    stroke: float
    velocity_std: float


def inerter_motion(
    structure: Structure,
    excitation: Excitation | None,
    device: Device,
    duration: float | None = None,
) -> Motion:
    """Return what a device's inerter goes through in so many seconds of shaking."""
    inerter = _first(device.network, Inerter, device)
    # The stroke of a device is that of its first dashpot, so one of zero size serves as a gauge.
    parts = [Dashpot("gauge", inerter.start, inerter.end), *device.network]
    gauged = _device(device, parts, device.parameters | {"gauge": 0.0})
    problem = Problem(structure, excitation, None, Variance(), DEFAULT_METHOD, None, duration)
    seconds = problem.analyse((gauged,)).known_duration()
    found = problem.assess((gauged,)).response("stroke")
    stroke = replace(found, mean=None).median_peak(seconds)
    if stroke is None or found.std is None or found.frequency is None:
        raise InputError("the inerter's motion is not finite under this excitation: use a filter")
    return Motion(stroke + (found.mean or 0), found.std * found.frequency)


def as_built(device: Device, *parts: Part) -> Device:
    """Return the device with real parts in place of its ideal elements.

    An inerter brings its own mass, to its inner node, and its own damping, beside it. A gel
    damper replaces the spring and any dashpot beside that. The result is of a catalogue kind if
    one has that network: a TID with a flywheel is a TMDI.
    """
    elements, values = list(device.network), device.parameters
    for part in sorted(parts, key=lambda one: not isinstance(one, GelDamper)):
        if isinstance(part, GelDamper):
            spring = _first(elements, Spring, device)
            lossy = Spring(spring.parameter, spring.start, spring.end, loss_factor="loss_factor")
            kept = any(isinstance(other, EddyCurrentDamper) for other in parts)
            elements = [
                lossy if e is spring else e
                for e in elements
                if kept or not _dashpot_across(e, spring)
            ]
            values |= {spring.parameter: part.stiffness, "loss_factor": part.loss_factor}
        elif isinstance(part, EddyCurrentDamper):
            values[_first(elements, Dashpot, device).parameter] = part.damping
        else:
            inerter = _first(elements, Inerter, device)
            mass = Mass("mass", next(iter(inner_nodes([inerter])), FLOOR))
            elements += [mass] * (mass not in elements)
            values |= {inerter.parameter: part.inertance, "mass": values.get("mass", 0) + part.mass}
            if part.damping:
                own = Dashpot("inerter_damping", inerter.start, inerter.end)
                dashpot = dashpot_beside_inerter(elements) or own
                elements += [own] * (dashpot is own)
                values[dashpot.parameter] = part.damping
    return _device(device, elements, values)


def dashpot_beside_inerter(elements: Sequence[Element]) -> Element | None:
    inerters = [element for element in elements if isinstance(element, Inerter)]
    return next((e for e in elements if inerters and _dashpot_across(e, inerters[0])), None)


def _dashpot_across(element: Element, other: Element) -> bool:
    return isinstance(element, Dashpot) and {element.start, element.end} == {other.start, other.end}


def _first(elements: Sequence[Element], kind: type[Element], device: Device) -> Element:
    for element in elements:
        if isinstance(element, kind):
            return element
    raise InputError(f"the {device.kind} has no {kind.__name__.lower()}: choose another part")


def _device(like: Device, elements: list[Element], values: dict[str, float]) -> Device:
    known = (kind for kind in KINDS.values() if set(kind.network) == set(elements))
    kind = next(known, None) or network(elements, f"{like.kind} as built")
    place = {"floor": like.floor, "inerter_floor": like.inerter_floor, "brace": like.brace}
    return kind(**place, **{name: values[name] for name in kind._quantities()})  # type: ignore[arg-type]
