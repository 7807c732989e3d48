"""The job that proves a design by simulation."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from tmdi._checks import whole
from tmdi._runtime.workers import Jobs, Workers, as_workers
from tmdi.assessment.objective import FIRST_PASSAGE, Objective
from tmdi.assessment.problem import DEFAULT_METHOD
from tmdi.assessment.results import Assessment
from tmdi.design.space import DeviceSpace, Spaces, cells
from tmdi.design.sweep import Ranking, rank
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.jobs.checks import Check, Verification, all_checks, order_of, simulate
from tmdi.jobs.refinement import refined_check
from tmdi.models.device import Devices, as_devices
from tmdi.models.structure import Structure
from tmdi.reliability.formula import SHORT_SHAKING
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.reliability.simulation import Sampling
from tmdi.uncertainty.means import with_spread
from tmdi.uncertainty.problem import UncertainProblem
from tmdi.uncertainty.scatter import Uncertainty


def verify(
    structure: Structure,
    excitation: Excitation | None,
    limits: Limits | None,
    devices: Devices | Spaces = None,
    *,
    duration: float | None = None,
    cov: float = Sampling.cov,
    seed: int = Sampling.seed,
    sampler: str = Sampling.sampler,
    max_samples: int = Sampling.max_samples,
    max_seconds: float | None = None,
    time_step: float | None = None,
    best: int = 3,
    refine: bool = False,
    objective: Objective = FIRST_PASSAGE,
    method: Method = DEFAULT_METHOD,
    uncertainty: Uncertainty | None = None,
    jobs: Jobs = None,
    progress: bool = False,
) -> Verification:
    """Return the true failure probability by simulation, beside the formula's.

    The shaking starts from the stationary state, or from rest if it has an envelope.

    Args:
        devices: Fixed devices, or a `DeviceSpace`, which is then optimised first.
        duration: Of the shaking, in s. By default the excitation's own, if it has one.
        cov: The coefficient of variation to reach.
        seed: The same seed gives the same result for any `jobs`, unless time runs out.
        sampler: "monte-carlo", "importance-sampling", or "auto" to choose by the probability.
        max_samples, max_seconds: The budget of each simulation. One that runs out says so.
        time_step: In s. By default, one whose bias is a quarter of `cov`.
        best: How many of the best designs to simulate.
        refine: Whether to refine the best design on the simulated probability.
        uncertainty: If given, the parameters are sampled too.
        structure, excitation, limits, objective, method, jobs, progress: As for `optimise`.
    """
    sampling = Sampling(
        cov=cov,
        seed=seed,
        sampler=sampler,
        max_samples=max_samples,
        max_seconds=max_seconds,
        time_step=time_step,
    )
    problem = UncertainProblem(
        structure, excitation, limits, objective, method, duration=duration, uncertainty=uncertainty
    )
    if excitation is None or limits is None or problem.duration is None:
        raise InputError(
            "a simulation needs an excitation, its duration, and limits: give all three"
        )
    if refine and uncertainty:
        raise InputError(
            "refinement is of the nominal probability: leave out it or the uncertainty"
        )
    whole("best", best, minimum=1)
    workers = as_workers(jobs, progress=progress)
    ranking = _ranking(problem, devices, workers)
    if refine and not (ranking and ranking.cells[0].bounds):
        raise InputError("there is nothing to refine: leave a device's parameter free")
    candidates = (
        _distinct(ranking.designs)[:best] if ranking else [_assessed(problem, devices, workers)]
    )
    checks = [Check(one, simulate(problem, one.devices, sampling, workers)) for one in candidates]
    refined = None
    if ranking and refine:
        same_step = replace(sampling, time_step=checks[0].simulation.time_step)
        refined = refined_check(problem, ranking.designs[0], ranking.cells[0], same_step, workers)
    order = order_of([check.simulation for check in checks])

    messages = list(ranking.warnings) if ranking else []
    if order == "reversed" and objective.is_failure_rate:
        messages.append("simulation reverses the formula's order of the best designs")
    for check in all_checks(checks, refined):
        messages += [*check.assessment.warnings, *check.simulation.warnings]
    # The warning of short shaking only asks for this very check.
    warnings = tuple(message for message in dict.fromkeys(messages) if message != SHORT_SHAKING)
    warn(warnings)
    return Verification(
        checks=tuple(checks),
        duration=problem.duration,
        order=order,
        refined=refined,
        warnings=warnings,
    )


def _ranking(problem: UncertainProblem, given: Any, workers: Workers) -> Ranking | None:
    """Design first, if what is given is a space of devices."""
    listed = given if isinstance(given, Sequence) else [given]
    if not any(isinstance(entry, DeviceSpace) for entry in listed):
        return None
    return rank(problem, cells(given, problem.structure), workers)


def _assessed(problem: UncertainProblem, devices: Any, workers: Workers) -> Assessment:
    result = problem.assess(as_devices(devices))
    if problem.uncertainty:
        return with_spread(problem, result, workers)
    return result


def _distinct(ranked: Sequence[Assessment]) -> list[Assessment]:
    """Topologies that differ only in an inerter that is left out are one design."""
    distinct = [ranked[0]]
    for design in ranked[1:]:
        if abs(design.log_objective - distinct[-1].log_objective) > 1e-5:
            distinct.append(design)
    return distinct
