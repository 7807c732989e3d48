"""The motion that a device's inerter must take."""

from dataclasses import dataclass, replace

import numpy as np

from tmdi.assessment.problem import Problem
from tmdi.assessment.responses import described_responses
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.hardware.draft import Draft
from tmdi.models.device import Device
from tmdi.models.structure import Structure
from tmdi.reliability.formula import known_duration
from tmdi.reliability.limits import Limits
from tmdi.reliability.nonlinear.rig import Rig
from tmdi.reliability.nonlinear.simulation import Stream, generator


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
    draft.add_gauge(draft.first("inertance"), damping=0.0)
    # The limit only makes the worst direction, if that is sought, the one of the largest stroke.
    problem = Problem(structure, excitation, Limits(stroke=1.0), duration=duration)
    seconds = known_duration(problem.duration)
    gauged = (draft.device(),)
    if problem.suited_to(gauged).simulated:
        return _simulated_motion(problem.simulate(gauged).rig(("stroke",)).finer())
    evaluation = problem.evaluate(gauged)
    evaluation.together = ("stroke",)
    solution = evaluation.solution(evaluation.together)
    found = described_responses(evaluation, solution, estimate=None, objectives={})["stroke"]
    stroke = replace(found, mean=None).median_peak(seconds)
    if stroke is None or found.std is None or found.frequency is None:
        raise InputError("the inerter's motion is not finite under this excitation: use a filter")
    return Motion(stroke=stroke + (found.mean or 0), velocity_std=found.std * found.frequency)


def _simulated_motion(rig: Rig) -> Motion:
    """The velocity's standard deviation is that of the strongest tenth of the duration."""
    strokes = rig.histories(generator(0, Stream.DESCRIBING), rig.motions_at_a_time)[:, 0]
    variances = (np.diff(strokes, axis=0) ** 2).mean(axis=1) / rig.stepper.scheme.dt**2
    strongest = max(part.mean() for part in np.array_split(variances, min(10, len(variances))))
    stroke = np.median(np.abs(strokes).max(axis=0))
    return Motion(stroke=float(stroke), velocity_std=float(np.sqrt(strongest)))
