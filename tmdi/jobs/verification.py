"""The job that proves a design by simulation."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

from tmdi._checks import whole
from tmdi._runtime.workers import Jobs, as_workers
from tmdi.assessment.cases import Case, LoadCase
from tmdi.assessment.governing import merged_warnings
from tmdi.assessment.objective import FIRST_PASSAGE, Objective
from tmdi.assessment.problem import DEFAULT_METHOD, Candidates, Problem, pose
from tmdi.assessment.results import assessed_fields, duration_of
from tmdi.assessment.scatter import Uncertainty
from tmdi.design.cells import Cell, candidates_of
from tmdi.design.constrained.goal import goal_of
from tmdi.design.designs import Design
from tmdi.design.optimum import as_design
from tmdi.design.space import DeviceSpace, Spaces, cells
from tmdi.design.sweep import rank
from tmdi.errors import InputError, later_stage, warn
from tmdi.excitation.base import Excitation
from tmdi.jobs.checks import Check, Verification, all_checks, checked, order_of, refined_check
from tmdi.models.devices.device import Devices, as_devices
from tmdi.models.structures.structure import Structure
from tmdi.reliability.formula import asks_for_verification, known_duration
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.reliability.simulation import Sampling
from tmdi.uncertainty.samples import check_uncertain_names


class _MethodsSeed(int):
    """The default of `seed`. Unlike a zero that is given, it gives way to the method's."""


_METHODS_SEED = _MethodsSeed(Sampling.seed)


def verify(
    structure: Structure,
    excitation: Excitation | None,
    limits: Limits | None,
    devices: Devices | Spaces = None,
    *,
    duration: float | None = None,
    cov: float = Sampling.cov,
    seed: int = _METHODS_SEED,
    sampler: str = Sampling.sampler,
    max_samples: int = Sampling.max_samples,
    max_seconds: float | None = None,
    time_step: float | None = None,
    best: int = 3,
    refine: bool = False,
    objective: Objective = FIRST_PASSAGE,
    method: Method = DEFAULT_METHOD,
    uncertainty: Uncertainty | None = None,
    cases: Sequence[LoadCase] = (),
    budget: Mapping[str, float] | None = None,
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
        seed: By default the method's. The same seed gives the same result for any `jobs`, unless
            time runs out.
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
        cases: Load cases, each with its own shaking, limits and target. Every one is simulated.
        budget: For a `DeviceSpace`, as in `optimise`.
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
    tasks = _cells(devices, structure)
    installed = () if tasks else as_devices(cast(Devices, devices))
    candidates = candidates_of(tasks) if tasks else Candidates.of(installed)
    problem = pose(
        structure,
        excitation,
        limits,
        candidates,
        objective=objective,
        method=method,
        duration=duration,
        uncertainty=uncertainty,
        cases=cases,
    )
    sampling = Sampling(
        cov=cov,
        seed=method.seed if seed is _METHODS_SEED else seed,
        sampler=sampler,
        max_samples=max_samples,
        max_seconds=max_seconds,
        time_step=time_step,
    )
    first = problem.first
    if first.excitation is None or first.limits is None or first.duration is None:
        raise InputError(
            "a simulation needs an excitation, its duration, and limits: give all three"
        )
    is_open = bool(tasks) and (len(tasks) > 1 or not tasks[0].is_settled)
    goal = goal_of(problem, tasks, objective, budget) if is_open else None
    if refine and goal:
        raise InputError(
            'a search with constraints is refined by the estimator "simulation": use that, and '
            "leave out refine"
        )
    if refine:
        _check_refinable(problem, tasks)
    whole("best", best, minimum=1)
    workers = as_workers(jobs, progress=progress)

    by_formula = problem.with_each(Case.by_formula)
    messages = _unused_sampling(problem, sampling)
    refined = None
    if is_open:
        ranking = rank(problem, tasks, workers, goal)
        messages += ranking.warnings
        designs = ranking.designs[:1] if goal and goal.size else _distinct(ranking.designs)[:best]
        checks = [checked(by_formula, one.devices, sampling, workers, one) for one in designs]
        ranked_by = "formula's" if designs[0].estimator == "formula" else "search's"
        if order_of(checks) == "reversed" and objective.is_failure_rate:
            messages.append(f"simulation reverses the {ranked_by} order of the best designs")
        if refine:
            same_step = replace(sampling, time_step=checks[0].simulation.time_step)
            design = replace(ranking.designs[0], **assessed_fields(checks[0].assessment))
            with later_stage("the best design could not be refined", messages):
                refined = refined_check(by_formula, design, ranking.cells[0], same_step, workers)
    else:
        installed = tasks[0].devices(structure) if tasks else installed
        check_uncertain_names(problem, [installed])
        check = checked(by_formula, installed, sampling, workers)
        if tasks:
            design = as_design(check.assessment, tasks[0], [], converged=True, evaluations=1)
            check = replace(check, assessment=design)
        checks = [check]

    for check in all_checks(checks, refined):
        messages += [*check.assessment.warnings, *_simulation_warnings(check)]
    warnings = tuple(one for one in dict.fromkeys(messages) if not asks_for_verification(one))
    warn(warnings)
    return Verification(
        checks=tuple(checks),
        duration=known_duration(duration_of(checks[0].assessment, first.duration)),
        order=order_of(checks),
        refined=refined,
        warnings=warnings,
    )


def _cells(given: Any, structure: Structure) -> list[Cell]:
    """Return the cells to design first, if what is given is a space of devices."""
    listed = given if isinstance(given, Sequence) else [given]
    if not any(isinstance(entry, DeviceSpace) for entry in listed):
        return []
    return cells(given, structure)


def _check_refinable(problem: Problem, tasks: list[Cell]) -> None:
    if problem.first.uncertainty:
        raise InputError(
            "refinement is of the nominal probability: leave out it or the uncertainty"
        )
    if not all(case.has_formula for case in problem.cases):
        raise InputError(
            "a nonlinear model is designed by simulation already, and so is any model on real "
            "records: leave out refine"
        )
    if not any(cell.bounds for cell in tasks):
        raise InputError("there is nothing to refine: leave a device's parameter free")


def _unused_sampling(problem: Problem, sampling: Sampling) -> list[str]:
    if not all(case.by_records for case in problem.cases):
        return []
    options = ("cov", "sampler", "max_samples", "max_seconds", "time_step")
    return [
        f"{name} has no effect on real records, which are all the samples that there are"
        for name in options
        if getattr(sampling, name) != getattr(Sampling, name)
    ]


def _simulation_warnings(check: Check) -> Sequence[str]:
    named = [(one.name, one.check.warnings) for one in check.assessment.cases if one.check]
    return merged_warnings(named) if named else check.simulation.warnings


def _distinct(ranked: Sequence[Design]) -> list[Design]:
    """Topologies that differ only in an inerter that is left out are one design."""
    distinct = [ranked[0]]
    for design in ranked[1:]:
        if abs(design.log_objective - distinct[-1].log_objective) > 1e-5:
            distinct.append(design)
    return distinct
