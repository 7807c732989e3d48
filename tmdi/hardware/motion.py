"""The motion that a device's inerter must take."""

from dataclasses import dataclass, replace

from tmdi.assessment.problem import Problem
from tmdi.assessment.responses import described_responses
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.hardware.draft import Draft
from tmdi.models.device import Device
from tmdi.models.elements import Dashpot
from tmdi.models.structure import Structure
from tmdi.reliability.formula import known_duration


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
    draft = Draft(device)
    inerter = draft.first("inertance")
    # The stroke of a device is that of its first dashpot, so one of zero size serves as a gauge.
    draft.elements.insert(0, Dashpot("gauge", inerter.start, inerter.end))
    draft.values["gauge"] = 0.0
    problem = Problem(structure, excitation, limits=None, duration=duration)
    seconds = known_duration(problem.duration)
    evaluation = problem.evaluate((draft.device(),))
    evaluation.together = ("stroke",)
    solution = evaluation.solution(evaluation.together)
    found = described_responses(evaluation, solution, estimate=None, objectives={})["stroke"]
    stroke = replace(found, mean=None).median_peak(seconds)
    if stroke is None or found.std is None or found.frequency is None:
        raise InputError("the inerter's motion is not finite under this excitation: use a filter")
    return Motion(stroke=stroke + (found.mean or 0), velocity_std=found.std * found.frequency)
