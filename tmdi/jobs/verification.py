"""The job that proves a design by simulation."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

from tmdi._checks import whole
from tmdi._runtime.workers import Jobs, Workers, as_workers
from tmdi.assessment.objective import FIRST_PASSAGE, Objective
from tmdi.assessment.problem import DEFAULT_METHOD
from tmdi.assessment.results import Assessment, assessed_fields
from tmdi.design.cells import Cell
from tmdi.design.space import DeviceSpace, Spaces, cells
from tmdi.design.sweep import rank, suited_to_cells
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.jobs.checks import Check, Verification, all_checks, nonlinear_check, order_of, simulate
from tmdi.jobs.refinement import refined_check
from tmdi.models.device import Device, Devices, as_devices
from tmdi.models.structure import Structure
from tmdi.reliability.formula import SHORT_SHAKING, known_duration
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.reliability.simulation import Sampling
from tmdi.uncertainty.problem import UncertainProblem
from tmdi.uncertainty.scatter import Uncertainty
from tmdi.uncertainty.spread import with_spread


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

    The shaking starts from the stationary state, or from rest if it has an envelope. A nonlinear
    model always starts from rest, and has no formula.

    Args:
        structure: The building.
        excitation: The ground motion.
        limits: What counts as failure.
        devices: Fixed devices, or a `DeviceSpace`, which is then optimised first.
        duration: Of the shaking, in s. By default the excitation's own, if it has one.
        cov: The coefficient of variation to reach.
        seed: The same seed gives the same result for any `jobs`, unless time runs out.
        sampler: "auto" chooses by the model and the probability. "crossing-count" is the fastest
            for a linear model, and "importance-sampling" is an independent check on it.
            "subset-simulation" is for nonlinear models, and "monte-carlo" for any.
        max_samples: The most earthquakes that each simulation may take. One that runs out says so.
        max_seconds: The most time that each may take, in s.
        time_step: In s. By default, one whose bias is at most a third of `cov`. Counting crossings
            never takes a longer one than that.
        best: How many of the best designs to simulate.
        refine: Whether to refine the best design on the simulated probability.
        objective: What a `DeviceSpace` is optimised for. By default, the failure rate.
        method: The route, the corrections, the estimator and the seed.
        uncertainty: If given, the parameters are sampled too.
        jobs: The number of processes, or a `Workers`. None is one process for each core.
        progress: Whether to show a progress bar on standard error.

    Returns:
        A `Verification`. Its `simulation` has the `probability` and its 95 % `interval`.

    Example:
        >>> import tmdi
        >>> frame = tmdi.ShearFrame(masses=[5e5] * 6, stiffnesses=4e8, damping=0.03, heights=3.5)
        >>> quake = tmdi.Eurocode8(pga=2.0, ground="C", duration=15)
        >>> limits = tmdi.Limits(drift_ratio=0.01)
        >>> tmd = tmdi.warburton_tmd(frame, mass=6e4)
        >>> simulation = tmdi.verify(frame, quake, limits, tmd, jobs=1).simulation
        >>> round(simulation.probability, 2)
        0.01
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
    tasks = _cells(devices, structure)
    installed = () if tasks else as_devices(cast(Devices, devices))
    problem = suited_to_cells(problem, tasks).suited_to(installed)
    if refine and problem.simulated:
        raise InputError("a nonlinear model is designed by simulation already: leave out refine")
    ranking = None
    if tasks and (tasks[1:] or tasks[0].bounds or not problem.simulated):
        ranking = rank(problem, tasks, workers)
    elif tasks:  # With nothing to choose, ranking would only simulate it twice.
        installed = tasks[0].devices(structure)
    if refine and not (ranking and ranking.cells[0].bounds):
        raise InputError("there is nothing to refine: leave a device's parameter free")
    ranked_by = "search's" if problem.simulated or problem.counts_crossings else "formula's"
    problem = problem.by_formula
    if ranking:
        designs = _distinct(ranking.designs)[:best]
        checks = [_check(problem, one.devices, sampling, workers, one) for one in designs]
    else:
        checks = [_check(problem, installed, sampling, workers)]
    refined = None
    if ranking and refine:
        same_step = replace(sampling, time_step=checks[0].simulation.time_step)
        best_design = replace(ranking.designs[0], **assessed_fields(checks[0].assessment))
        refined = refined_check(problem, best_design, ranking.cells[0], same_step, workers)
    order = order_of([check.simulation for check in checks])

    messages = list(ranking.warnings) if ranking else []
    if order == "reversed" and objective.is_failure_rate:
        messages.append(f"simulation reverses the {ranked_by} order of the best designs")
    for check in all_checks(checks, refined):
        messages += [*check.assessment.warnings, *check.simulation.warnings]
    # The warning of short shaking only asks for this very check.
    warnings = tuple(message for message in dict.fromkeys(messages) if message != SHORT_SHAKING)
    warn(warnings)
    return Verification(
        checks=tuple(checks),
        duration=known_duration(problem.duration),
        order=order,
        refined=refined,
        warnings=warnings,
    )


def _cells(given: Any, structure: Structure) -> list[Cell]:
    """Return the cells to design first, if what is given is a space of devices."""
    listed = given if isinstance(given, Sequence) else [given]
    if not any(isinstance(entry, DeviceSpace) for entry in listed):
        return []
    return cells(given, structure)


def _check(
    problem: UncertainProblem,
    devices: tuple[Device, ...],
    sampling: Sampling,
    workers: Workers,
    design: Assessment | None = None,
) -> Check:
    if problem.simulated:
        return nonlinear_check(problem, devices, sampling, workers, design)
    if design is None:
        result = _by_formula(problem, devices, workers)
    elif design.simulation:
        by_formula = _by_formula(problem.narrowed(devices), devices, workers)
        result = replace(design, **assessed_fields(by_formula))
    else:
        result = design
    return Check(result, simulate(problem, devices, sampling, workers))


def _by_formula(
    problem: UncertainProblem, devices: tuple[Device, ...], workers: Workers
) -> Assessment:
    result = problem.assess(devices)
    return with_spread(problem, result, workers) if problem.uncertainty else result


def _distinct(ranked: Sequence[Assessment]) -> list[Assessment]:
    """Topologies that differ only in an inerter that is left out are one design."""
    distinct = [ranked[0]]
    for design in ranked[1:]:
        if abs(design.log_objective - distinct[-1].log_objective) > 1e-5:
            distinct.append(design)
    return distinct
