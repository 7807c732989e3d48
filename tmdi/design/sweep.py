"""The main job: optimise every cell of a sweep, and rank the results."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

from tmdi._runtime.work import Work
from tmdi._runtime.workers import Jobs, Workers, as_workers, map_tasks
from tmdi.assessment.cases import LoadCase
from tmdi.assessment.governing import (
    assess_bare,
    problem_warnings,
    revised,
    stamped,
    warnings_of_bare,
)
from tmdi.assessment.objective import FIRST_PASSAGE, Objective
from tmdi.assessment.problem import DEFAULT_METHOD, Problem, pose
from tmdi.assessment.results import Assessment
from tmdi.assessment.scatter import Uncertainty, money_apart
from tmdi.design.cells import Cell, candidates_of
from tmdi.design.constrained.business import Appraisal
from tmdi.design.constrained.goal import Goal, goal_of
from tmdi.design.constrained.results import with_schedule
from tmdi.design.constrained.search import best_layouts
from tmdi.design.cross_validation import cross_validated
from tmdi.design.designs import Design, Designs, labelled_parameter
from tmdi.design.nonlinear import best_in_cells
from tmdi.design.optimum import best_in_cell, is_still_optimal, with_true_probability
from tmdi.design.space import Spaces, cells
from tmdi.errors import InputError, UnboundedError, later_stage, warn
from tmdi.excitation.base import Excitation
from tmdi.models.devices.device import Device
from tmdi.models.structures.structure import Structure
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.seismic_risk.losses.business import BusinessCase
from tmdi.seismic_risk.losses.objective import LIFE_CYCLE_COST, LifeCycleCost
from tmdi.uncertainty.samples import check_uncertain_names
from tmdi.uncertainty.spread import with_spreads

_Stored = tuple[float, Design] | UnboundedError
"""A cell's score and optimum, or why its objective is infinite."""
_NO_DEVICE = Cell(())
Assessed = TypeVar("Assessed", bound=Assessment)


class Ranking(NamedTuple):
    """The optima, best first, the cell of each, and why any cell is left out."""

    designs: list[Design]
    cells: list[Cell]
    warnings: list[str]


def optimise(
    structure: Structure,
    excitation: Excitation | None,
    limits: Limits | None,
    space: Spaces,
    *,
    objective: Objective = FIRST_PASSAGE,
    method: Method = DEFAULT_METHOD,
    uncertainty: Uncertainty | None = None,
    duration: float | None = None,
    cases: Sequence[LoadCase] = (),
    budget: Mapping[str, float] | None = None,
    jobs: Jobs = None,
    progress: bool = False,
) -> Designs:
    """Find the best devices for each topology and swept value, and rank them.

    With a duration, the best design has its true probability as its `simulation`. Under the
    estimator "simulation", every design is tuned and ranked by that.

    A nonlinear model is searched on common motions. Each optimum is then simulated on fresh ones,
    beside the `linear` model's, and the ranking is by that. On real records, the best design
    has a `cross_validation`, which says how far it is fitted to those very records.

    With the objective `Smallest` or `LifeCycleCost`, a `budget`, or devices that are placed in any
    storey or bought from a catalogue, the search has constraints.
    Each design then has its `schedule`.

    Args:
        structure: The building.
        excitation: The ground motion.
        limits: What counts as failure.
        space: The choices for a device, or a list of them for devices installed together.
        objective: What is minimised. By default, the failure rate. `Smallest` is the least
            hardware that meets every target. `LifeCycleCost` adds the losses to its price.
        method: The route, the corrections, the estimator and the seed.
        uncertainty: What is not known exactly, if anything. The mean is then minimised, on common
            samples.
        duration: Of the shaking, in s. By default the excitation's own, if it has one.
        cases: Load cases, each with its own shaking, limits and target. The largest failure
            probability over its target is then minimised.
        budget: The most that some totals may be, in SI units, as {"damping": 2e8}. They are those
            that `Smallest` lists.
        jobs: The number of processes, or a `Workers`; None is one process for each core. It does
            not change the result.
        progress: Whether to show a progress bar on standard error.

    Returns:
        The `Designs`, best first. `best.devices` holds what to build.

    Raises:
        InputError: The input cannot be used, or no devices within the bounds meet the targets.
        UnboundedError: The objective is infinite in every cell. Where it is in some, those are
            left out with a warning.

    Example:
        >>> import tmdi
        >>> frame = tmdi.ShearFrame(masses=[5e5] * 6, stiffnesses=4e8, damping=0.03, heights=3.5)
        >>> quake = tmdi.Eurocode8(pga=2.0, ground="C", duration=15)
        >>> limits = tmdi.Limits(drift_ratio=0.01)
        >>> space = tmdi.DeviceSpace("tmd", topologies=[4, 6], mass_ratio=0.02)
        >>> (device,) = tmdi.optimise(frame, quake, limits, space, jobs=1).best.devices
        >>> device.floor, round(device.ratios(frame)["frequency_ratio"], 2)
        (6, 0.96)
    """
    tasks = cells(space, structure)
    if not tasks[0].slots:
        raise InputError("there is nothing to design: give a device")
    of_money = None
    if isinstance(objective, LifeCycleCost):
        uncertainty, of_money = money_apart(uncertainty)
    problem = pose(
        structure,
        excitation,
        limits,
        candidates_of(tasks),
        objective=objective,
        method=method,
        duration=duration,
        uncertainty=uncertainty,
        cases=cases,
    )
    goal = goal_of(problem, tasks, objective, budget)
    workers = as_workers(jobs, progress=progress)
    bare = assess_bare(problem, workers)
    ranking = rank(problem, tasks, workers, goal)

    best, *others = ranking.designs
    warnings = list(ranking.warnings)
    if goal is None:
        with later_stage("the design could not be cross-validated", warnings):
            best = cross_validated(problem, ranking.cells[0], best, workers)
        with later_stage("the schedule is left out", warnings):
            best = with_schedule(problem, best)
    warnings += _design_warnings([best, *others], problem_warnings(problem))
    if not isinstance(bare.criterion, LifeCycleCost):
        with later_stage("the bare building's mean is left out", warnings):
            bare = with_spreads(problem, bare, workers)
    warn(warnings)
    warnings += [*warnings_of_bare(problem, bare), *_bound_notes(ranking.designs)]
    with later_stage("the best design could not be simulated", warnings):
        best = revised(problem, best, with_true_probability)
    result = Designs(bare=bare, designs=(stamped(best, problem), *others), warnings=tuple(warnings))
    if goal and goal.losses and best.loss:
        appraisal = Appraisal(problem, goal.losses, tasks, of_money, workers)
        business = appraisal.completed(best.loss, best.schedule)
        return _with_life_cycle_costs(with_business_case(result, business))
    return result


def with_business_case(result: Designs, business: BusinessCase) -> Designs:
    """Return the designs with this as the best one's."""
    best, *others = result.designs
    warnings = tuple(dict.fromkeys([*result.warnings, *business.warnings]))
    return replace(result, designs=(replace(best, loss=business), *others), warnings=warnings)


def _with_life_cycle_costs(result: Designs) -> Designs:
    """An assessment knows no price, so its objective has so far been the losses alone."""
    if not isinstance(result.bare.criterion, LifeCycleCost):
        return result

    def costing(one: Assessed, cost: float | None) -> Assessed:
        return replace(one, log_objective=math.log(cost)) if cost else one

    designs = tuple(costing(one, one.totals[LIFE_CYCLE_COST]) for one in result.designs)
    of_bare = result.best.loss.bare_present_value if result.best.loss else None
    return replace(result, designs=designs, bare=costing(result.bare, of_bare))


def rank(
    problem: Problem, tasks: list[Cell], workers: Workers, goal: Goal | None = None
) -> Ranking:
    if problem.first.uncertainty:
        check_uncertain_names(problem, _examples(tasks, problem.structure))
    optima: Sequence[tuple[float, Design | InputError]]
    if goal:
        tasks = [_NO_DEVICE, *tasks] if goal.losses else tasks
        optima = best_layouts(problem, [(goal, cell) for cell in tasks], workers)
    else:
        found = _optima(problem, tasks, workers)
        optima = [(math.inf, one) if isinstance(one, InputError) else one for one in found]
    ranking = Ranking(designs=[], cells=[], warnings=[])
    refusals = []
    for (_, design), cell in sorted(zip(optima, tasks, strict=True), key=lambda pair: pair[0][0]):
        if isinstance(design, InputError):
            refusals += [(cell, design)] if cell.slots else []
        elif design.devices or all(other.devices for other in ranking.designs):
            ranking.designs.append(design)
            ranking.cells.append(cell)
    if not ranking.designs:
        _, error = refusals[0]
        raise error
    ranking.warnings.extend(
        dict.fromkeys(f"{cell} is left out: {error}" for cell, error in refusals)
    )
    return ranking


def _optima(problem: Problem, tasks: list[Cell], workers: Workers) -> Sequence[_Stored]:
    if problem.is_searched_on_motions:
        return best_in_cells(problem, tasks, workers)
    work = Work(
        function=partial(_solve, problem),
        label="Optimising",
        stored_as="solve",
        inputs=[problem],
        still_right=partial(_still_right, problem),
    )
    return map_tasks(work, tasks, workers)


def _solve(problem: Problem, cell: Cell) -> _Stored:
    try:
        return best_in_cell(problem, cell)
    except UnboundedError as error:
        return error


def _still_right(problem: Problem, cell: Cell, saved: _Stored) -> bool:
    if isinstance(saved, UnboundedError):
        return False
    _, design = saved
    return is_still_optimal(problem, design)


def _examples(tasks: list[Cell], structure: Structure) -> Iterator[tuple[Device, ...]]:
    """Yield devices of each combination of kinds, with every part present."""
    for cell in {tuple(slot.kind for slot in cell.slots): cell for cell in tasks}.values():
        yield cell.devices(structure, [max(bounds.max, 1e-9) for bounds in cell.bounds.values()])


def _design_warnings(designs: list[Design], common: list[str]) -> list[str]:
    def own_warnings(design: Design) -> list[str]:
        return [message for message in design.warnings if message not in common]

    best, *others = designs
    warnings = common + [f"in the best design, {message}" for message in own_warnings(best)]
    doubtful = [design for design in others if own_warnings(design)]
    if doubtful:
        warnings.append(f"{len(doubtful)} of the other designs carry warnings of their own")
    stuck = [design for design in designs if not design.converged]
    if stuck:
        warnings.append(
            f"the search did not converge in {len(stuck)} of {len(designs)} designs, so better "
            "values may exist there: narrow the ranges around the values found, and run again"
        )
    return warnings


def _bound_notes(designs: list[Design]) -> list[str]:
    if designs[0].size or designs[0].budget:
        names = dict.fromkeys(
            labelled_parameter(designs[0], one)[1] for one in designs[0].held_back_by
        )
        return [
            f"in the best design, {name} ended on a bound: a wider range may do better"
            for name in names
        ]
    counts = Counter(name for design in designs for name in design.held_back_by)
    notes = []
    for name, count in counts.items():
        note = f"{name} ended on a bound in {count} of {len(designs)} designs"
        if name in designs[0].held_back_by:
            note += ", the best among them"
        notes.append(f"{note}: a wider range may do better")
    return notes
