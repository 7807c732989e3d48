"""What a device's elements go through in an earthquake: force, stroke and speed."""

import math
from dataclasses import dataclass

from tmdi.assessment.cases import Case
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.evaluations.base import Evaluation
from tmdi.assessment.problem import single_case
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.models.devices.device import Device
from tmdi.models.devices.draft import Draft, Sensor, dashpots_beside
from tmdi.models.devices.elements import Element, loss_parameter
from tmdi.models.structures.structure import Structure
from tmdi.reliability.formula import MEDIAN, known_duration
from tmdi.reliability.limits import Limits

RATED_CHANCE = 0.05
"""A part is rated for the peaks that an earthquake passes with this chance."""


@dataclass(frozen=True)
class Duty:
    """The peaks that a part must take.

    Attributes:
        force: In N, of all its units together.
        stroke: The travel between its ends, each way, in m.
        speed: Of that travel, in m/s.
    """

    force: float
    stroke: float
    speed: float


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
    """Return what a device's inerter goes through in so many seconds of shaking.

    Args:
        structure: The building.
        excitation: The ground motion.
        device: One that has an inerter.
        duration: Of the shaking, in s. By default the excitation's own, if it has one.

    Returns:
        The `Motion`: the median peak stroke in m, and the velocity's standard deviation in m/s.
    """
    draft = Draft(device)
    draft.add_sensor(draft.first("inertance"), damping=0.0)
    sensed = (draft.device(),)
    # The limit only makes the worst direction, if that is sought, the one of the largest stroke.
    case = single_case(structure, excitation, Limits(stroke=1.0), sensed, duration=duration)
    known_duration(case.duration)
    evaluation = evaluate(case, sensed)
    motion = Motion(evaluation.peaks(("stroke",))["stroke"], evaluation.speed_std("stroke"))
    if not math.isfinite(motion.stroke + motion.velocity_std):
        raise InputError("the inerter's motion is not finite under this excitation: use a filter")
    return motion


def travel(
    evaluation: Evaluation, element: Element, place: int, chance: float = MEDIAN
) -> tuple[float, float]:
    """Return the stroke (m) and the speed (m/s) that a device's element passes with a chance."""
    sensor = Sensor.beside(element, evaluation.case.structure, evaluation.devices, place)
    sensed = evaluate(evaluation.case, sensor.devices, evaluation.fidelity)
    peaks = sensed.peaks((sensor.stroke, sensor.force), chance)
    return peaks[sensor.stroke], peaks[sensor.force] / sensor.damping


def part_duty(case: Case, device: Device, quantity: str) -> Duty:
    """Return the peaks of the first inerter, spring or dashpot, by what its parameter measures."""
    element = Draft(device).first(quantity)
    evaluation = evaluate(case, (device,))
    stroke, speed = travel(evaluation, element, place=0, chance=RATED_CHANCE)
    values = device.parameters
    if quantity == "stiffness":
        loss = loss_parameter(element)
        force = values[element.parameter] * math.hypot(1, values[loss] if loss else 0) * stroke
    else:
        name = "inerter_force" if quantity == "inertance" else "damper_force"
        force = evaluation.peaks((name,), RATED_CHANCE)[name]
    if quantity == "inertance":  # A real inerter holds the dashpot beside it too.
        beside = dashpots_beside(element, device.network)
        force = math.hypot(force, speed * sum(values[one.parameter] for one in beside))
    return Duty(force=force, stroke=stroke, speed=speed)
