"""The job that reviews a design."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from tmdi._checks import positive
from tmdi._runtime.threads import one_thread
from tmdi._runtime.workers import Jobs, Workers, as_workers
from tmdi.assessment.objective import FIRST_PASSAGE, Objective
from tmdi.assessment.problem import DEFAULT_METHOD
from tmdi.assessment.results import Assessment, simulated_answer
from tmdi.design.designs import Designs
from tmdi.design_review.finding import Review
from tmdi.design_review.subject import Chance, Subject
from tmdi.design_review.topics import reviewed
from tmdi.errors import InputError, UnboundedError
from tmdi.excitation.base import Excitation
from tmdi.excitation.record import Record
from tmdi.excitation.tabulated import as_records
from tmdi.jobs.checks import Verification
from tmdi.models.catalogue import without_absent_inerter
from tmdi.models.device import Device, Devices, as_devices
from tmdi.models.structure import Structure
from tmdi.models.system import System
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.limits import Limits, limited
from tmdi.reliability.method import Method
from tmdi.uncertainty.nonlinear import with_spread
from tmdi.uncertainty.problem import UncertainProblem
from tmdi.uncertainty.scatter import Uncertainty

Reviewable = Devices | Assessment | Designs | Verification


def review(
    structure: Structure,
    excitation: Excitation | None,
    limits: Limits | None,
    devices: Reviewable = None,
    *,
    target: float | None = None,
    duration: float | None = None,
    objective: Objective = FIRST_PASSAGE,
    method: Method = DEFAULT_METHOD,
    uncertainty: Uncertainty | None = None,
    records: Sequence[Record] = (),
    jobs: Jobs = None,
) -> Review:
    """Ask of a design what a senior engineer would, and compute the answers.

    Is the target met? Would the frame have yielded? How stiff must the link be? Would a plain
    damper do better? What gets worse? What of real records? How large is the device?

    Args:
        structure: The building.
        excitation: The ground motion.
        limits: What counts as failure.
        devices: One device or several. Or what `assess`, `optimise` or `verify` returned for these
            inputs: its devices, or its best, are then reviewed, and its probability is used.
        target: The failure probability to stay under.
        duration: Of the shaking, in s. By default the excitation's own, if it has one.
        objective: What links and dampers are judged by if there are no limits.
        method: The route, the corrections and the seed.
        uncertainty: If given, the target is for the mean. The other topics are at nominal values.
        records: For the time histories. By default the excitation's.
        jobs: The number of processes, or a `Workers`, if the probability must be simulated.

    Returns:
        A `Review`, with a `Finding` for each topic that applies.

    Example:
        >>> import tmdi
        >>> frame = tmdi.ShearFrame([5e5] * 6, 4e8, damping=0.03, heights=3.5)
        >>> quake = tmdi.Eurocode8(pga=4.0, ground="C", duration=15)
        >>> damper = tmdi.Damper(floor=2, inerter_floor=0, damping=2e7)
        >>> found = tmdi.review(frame, quake, tmdi.Limits(drift_ratio=0.02), damper, target=0.01)
        >>> found["target"].level, found["yield"].level
        ('ok', 'caution')
    """
    problem = UncertainProblem(
        structure, excitation, limits, objective, method, duration=duration, uncertainty=uncertainty
    )
    if target is not None:
        target = checked_target(target)
    known = devices.best if isinstance(devices, Designs) else devices
    if isinstance(known, Verification):
        installed = known.assessment.devices
    elif isinstance(known, Assessment):
        installed = known.devices
    else:
        installed = as_devices(known)
    problem = problem.suited_to(installed).narrowed(installed)
    if not records and excitation is not None:
        records = excitation.records
    subject = Subject(
        problem=problem,
        devices=tuple(map(without_absent_inerter, installed)),
        target=target,
        chance=_chance(problem, installed, known, as_workers(jobs)),
        records=as_records(records) if records else (),
    )
    with one_thread():
        return reviewed(subject, installed)


def checked_target(target: object) -> float:
    probability = positive("the target", target)
    if probability >= 1:
        raise InputError(
            f"the target is a probability, and must be below 1: for {probability:g} % write "
            f"{probability / 100:g}"
        )
    return probability


def _chance(
    problem: UncertainProblem, devices: tuple[Device, ...], known: object, workers: Workers
) -> Chance | None:
    """Return the best estimate that there is, or that costs little."""
    duration = problem.duration
    if problem.excitation is None or problem.limits is None or duration is None:
        return None
    if isinstance(known, Verification):
        return _simulated(known.simulation)
    problem = replace(problem, objective=FIRST_PASSAGE)
    if not limited(problem.limits, System(problem.structure, devices).table).names:
        return None
    try:
        result = known if isinstance(known, Assessment) else problem.assess(devices, workers)
        if result.log_rate == math.inf:
            return None
        if problem.uncertainty:
            return _mean(problem, result, workers)
        if result.simulation:
            return _simulated(result.simulation)
    except UnboundedError:
        return None
    truth = None
    with suppress(InputError):  # What cannot be simulated still has the formula's answer.
        truth = problem.evaluate(devices).sampled_by(problem.linear_sampling).truth()
    if truth and truth.simulation:
        return _simulated(truth.simulation)
    return Chance(result.failure_probability(duration))


def _mean(problem: UncertainProblem, result: Assessment, workers: Workers) -> Chance:
    spread = result.uncertainty
    if spread is None or not spread.of_probability:
        spread = with_spread(problem, problem.assess(result.devices, workers), workers).uncertainty
    assert spread is not None
    reach = 2 * spread.standard_error
    interval = (max(spread.mean - reach, 0.0), min(spread.mean + reach, 1.0))
    return Chance(spread.mean, interval, simulated=simulated_answer(result) is not None)


def _simulated(simulation: Simulation) -> Chance:
    return Chance(
        simulation.probability, simulation.interval, simulated=True, is_bound=simulation.upper_bound
    )
