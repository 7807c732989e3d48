"""The job that reviews a design."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from tmdi._checks import instance
from tmdi._runtime.threads import one_thread
from tmdi._runtime.workers import Jobs, Workers, as_workers
from tmdi.assessment.cases import LoadCase, Variant
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.governing import (
    assess_problem,
    combined,
    is_result_of,
    parts_of,
    unused_target,
)
from tmdi.assessment.objective import FIRST_PASSAGE, Objective, by_its_limits
from tmdi.assessment.problem import DEFAULT_METHOD, Candidates, Problem, pose
from tmdi.assessment.results import Assessment, governing_case
from tmdi.assessment.scatter import Uncertainty
from tmdi.assessment.summary import assess_case
from tmdi.design.designs import Design, Designs
from tmdi.design.screening import has_many_limits
from tmdi.design_review.finding import Review
from tmdi.design_review.thresholds import USUAL_THRESHOLDS, Thresholds
from tmdi.design_review.topics import Given, Judged, reviewed
from tmdi.errors import InputError, UnboundedError, warn
from tmdi.excitation.base import Excitation
from tmdi.excitation.earthquake.record import Record
from tmdi.jobs.checks import Verification
from tmdi.models.devices.device import Device, Devices, as_devices
from tmdi.models.structures.structure import Structure
from tmdi.models.system import System
from tmdi.reliability.capacities import like_records
from tmdi.reliability.formula import known_duration
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.limits import Limits, limited
from tmdi.reliability.method import Method, linear_sampling_of
from tmdi.reliability.strengths import check_strengths
from tmdi.seismic_risk.losses.objective import LifeCycleCost
from tmdi.uncertainty.samples import check_uncertain_names
from tmdi.uncertainty.spread import with_spread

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
    cases: Sequence[LoadCase] = (),
    jobs: Jobs = None,
    strengths: Limits | None = None,
    thresholds: Thresholds = USUAL_THRESHOLDS,
) -> Review:
    """Ask of a design what a senior engineer would, and compute the answers.

    Is the target met? Would the frame have yielded? How stiff must the link be? Would a plain
    damper do better? What gets worse? What of real records? Can the device be built?

    Args:
        structure: The building.
        excitation: The ground motion.
        limits: What counts as failure.
        devices: One device or several. Or what `assess`, `optimise` or `verify` returned: its
            devices, or its best, are then reviewed. Its probability is used only if it was
            computed for these very inputs.
        target: The failure probability to stay under, in any load case that has none of its own.
        duration: Of the shaking, in s. By default the excitation's own, if it has one.
        objective: What links and dampers are judged by if there are no limits.
        method: The route, the corrections and the seed.
        uncertainty: If given, the target is for the mean. The other topics are at nominal values.
        records: For the time histories. By default the excitation's.
        cases: Load cases, each with its own shaking, limits and target. The link and the damper
            are judged in the governing one, and each other topic in the case that is worst for it.
        jobs: The number of processes, or a `Workers`, if the probability must be simulated.
        strengths: Of storeys that the model keeps elastic, as `Limits(storey_shear=[...])` in N.
            The design fails if its shears, or the devices' forces, pass them.
        thresholds: What can be built, and what deserves a caution.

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
    known = devices.best if isinstance(devices, Designs) else devices
    earlier = known.assessment if isinstance(known, Verification) else known
    installed = earlier.devices if isinstance(earlier, Assessment) else as_devices(earlier)
    problem = pose(
        structure,
        excitation,
        limits,
        Candidates.of(installed),
        objective=objective,
        method=method,
        duration=duration,
        uncertainty=uncertainty,
        cases=cases,
        target=target,
        records=records,
    )
    check_uncertain_names(problem, [installed])
    if strengths is not None:
        check_strengths(strengths, System(structure, installed))
    warn(unused_target(problem, target))
    instance("the thresholds", thresholds, Thresholds, "a Thresholds")
    design = earlier if isinstance(earlier, Design) else None
    if not (isinstance(earlier, Assessment) and is_result_of(earlier, problem)):
        known = None
        design = design and replace(design, schedule=(), cross_validation=None)
    workers = as_workers(jobs)
    given = Given(_judged(problem, installed, known, workers), design, strengths, thresholds)
    with one_thread():
        found = reviewed(problem, installed, given, progress=workers.progress)
    if isinstance(objective, LifeCycleCost):  # Devices may then rightly do more than a target asks.
        return replace(found, findings=tuple(one for one in found if one.topic != "oversized"))
    return found


def _judged(
    problem: Problem, devices: tuple[Device, ...], known: object, workers: Workers
) -> Judged | None:
    """Return the best estimate of failure that there is, or that costs little."""
    problem = problem.with_each(by_its_limits)
    table = System(problem.structure, devices).table
    for case in problem.cases:
        if not (case.excitation and case.duration and limited(case.limits, table).names):
            return None
    if isinstance(known, Verification):
        return Judged(known.assessment, known.simulation)
    variants = problem.variants(devices)
    try:
        result = (
            known if isinstance(known, Assessment) else assess_problem(problem, devices, workers)
        )
        pairs = zip(variants, parts_of(result), strict=True)
        parts = [_with_mean(variant, part, workers) for variant, part in pairs]
    except UnboundedError:
        return None
    if any(part.log_rate == math.inf for part in parts):
        return None
    checks = list(map(_simulation, variants, parts))
    result = combined(problem, devices, parts, checks)
    governing = governing_case(result)
    return Judged(result, governing.check if governing else checks[0])


def _with_mean(variant: Variant, part: Assessment, workers: Workers) -> Assessment:
    """Return the assessment with its mean failure probability, if anything is uncertain."""
    is_judged = part.criterion == variant.case.objective
    if variant.case.uncertainty is None or (part.uncertainty and is_judged):
        return part
    if not is_judged:
        part = assess_case(variant.case, variant.devices, workers)
    return with_spread(variant, part, workers)


def _simulation(variant: Variant, part: Assessment) -> Simulation | None:
    """Return the true probability, unless it is a mean that is judged, or cannot matter."""
    if part.records and part.uncertainty:  # Its interval is that of the number of records.
        mean = part.uncertainty.log_mean
        return like_records(part.simulation, log_probability=mean)
    if part.uncertainty or variant.case.by_wind_peaks:
        return None
    if part.simulation:
        return part.simulation
    case = variant.case
    # Where hundreds of responses all fail, simulation is slow, and could not change the verdict.
    by_formula = part.failure_probability(known_duration(case.duration))
    if by_formula > max(0.5, 2 * (case.target or 0)) and has_many_limits(case, variant.devices):
        return None
    with suppress(InputError):  # What cannot be simulated still has the formula's answer.
        evaluation = evaluate(case, variant.devices)
        return evaluation.simulate(linear_sampling_of(case.method))
    return None
