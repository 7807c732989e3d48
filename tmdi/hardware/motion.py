"""The motion that a device's inerter must take."""

import math
from dataclasses import dataclass

from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.problem import single_case
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.models.devices.device import Device
from tmdi.models.devices.draft import Draft
from tmdi.models.structures.structure import Structure
from tmdi.reliability.formula import known_duration
from tmdi.reliability.limits import Limits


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
