"""Each cell's design under a goal, with what it is to be compared with."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from tmdi._display import number
from tmdi._runtime.work import Work
from tmdi._runtime.workers import ALONE, Workers, map_tasks
from tmdi.assessment.acceptance import BY_PROBABILITY
from tmdi.assessment.cases import BASE_CASE
from tmdi.assessment.governing import log_score
from tmdi.assessment.problem import Problem
from tmdi.assessment.results import CaseResult, governing_case, parts_of_case
from tmdi.design.cells import Cell
from tmdi.design.constrained.continuous import Search
from tmdi.design.constrained.descent import GHOST, Descent, Effort
from tmdi.design.constrained.discrete import WholeUnits, has_whole_units, strength
from tmdi.design.constrained.goal import Goal
from tmdi.design.constrained.layout import SUMMED, Layout, Placed, largest_sizes, scaled
from tmdi.design.constrained.measuring import Shifted
from tmdi.design.constrained.results import added_damping, design_of
from tmdi.design.designs import Design
from tmdi.errors import InputError, later_stage
from tmdi.models.devices.device import line_of

_MISSED = 1e3
"""Added to the score of a layout that misses a target, so that any which meets them comes first."""
_OUT_OF_REACH = 0.05
_OVER_BUDGET = 1.001


class _OutOfReachError(InputError):
    """No layout meets the targets. `score` is that of the nearest."""

    def __init__(self, score: float, message: str) -> None:
        super().__init__(message)
        self.score = score


def best_layouts(
    problem: Problem, tasks: list[tuple[Goal, Cell]], workers: Workers, *, with_equal: bool = True
) -> list[tuple[float, Design | InputError]]:
    """Return each cell's score and design under its goal, or why it has none."""
    # On motions the cores share each step of a search. By the formula, they share the cells.
    outer, inner = workers, ALONE
    if problem.is_searched_on_motions:
        outer = Workers(processes=1, checkpoint=workers.checkpoint, progress=workers.progress)
        inner = replace(workers, progress=False)
    work = Work(
        function=partial(_best_or_why_not, problem, inner, with_equal),
        label="Sizing",
        stored_as="best layout",
        inputs=[problem, with_equal],
        in_release_1=False,
    )
    return map_tasks(work, tasks, outer)


def _best_or_why_not(
    problem: Problem, workers: Workers, with_equal: bool, task: tuple[Goal, Cell]
) -> tuple[float, Design | InputError]:
    goal, cell = task
    try:
        design = _best(Search(problem, cell, goal, workers, Effort()), with_equal)
    except InputError as error:
        return error.score if isinstance(error, _OutOfReachError) else math.inf, InputError(
            str(error)
        )
    if goal.size is None:
        return log_score(design), design
    size = design.totals[goal.size] or 1e-300
    return math.log(size) + _MISSED * any(case.met is False for case in design.cases), design


def _best(search: Search, with_equal: bool) -> Design:
    problem = search.problem

    if _needs_nothing(search):
        design = design_of(search, ())
        return replace(design, warnings=(*design.warnings, *_misses(design)))

    layout = made_to_size = search.optimum()
    is_discrete = any(map(has_whole_units, search.start))
    notes: list[str] = []
    if is_discrete:
        layout = _in_whole_units(search, made_to_size, notes)
    design = design_of(search, layout)
    _check_budget(search, design)
    _check_constraints(design, layout, is_discrete)

    warnings = [*design.warnings, *_misses(design), *notes]
    if any(case.by_records and case.acceptance == BY_PROBABILITY for case in problem.cases):
        warnings.append(
            "the devices are sized on the very records that they are judged by, and may do a "
            "little worse on others: use more records, or check them with `scatter = true`"
        )
    if layout:
        with later_stage("the added damping is left out", warnings):
            if all(part._linear for placed in layout for part in placed.slot.kind.network):
                design = replace(design, added_damping=added_damping(problem, design.devices))
        with later_stage("the equal devices are left out", warnings):
            if with_equal and (equal := _equal(search, layout, design)):
                design = replace(
                    design,
                    equal=_unpriced(design_of(search, equal, is_for_comparison=True), design),
                )
    if any(slot.supply.catalogue for slot in search.cell.slots):
        with later_stage("the continuous optimum is left out", warnings):
            continuous = design_of(search, made_to_size, is_for_comparison=True)
            design = replace(design, continuous=continuous)
    return replace(design, warnings=tuple(warnings))


def _needs_nothing(search: Search) -> bool:
    if not (search.goal.size and all(placed.can_vanish for placed in search.start)):
        return False
    with suppress(InputError):  # The bare building may have no finite rate, or no limits.
        (compared,) = search.comparison([()])
        return compared.worst < 1 and search.judged(()).worst <= 0
    return False


def _in_whole_units(search: Search, made_to_size: Layout, notes: list[str]) -> Layout:
    """Where the catalogue leaves a tuning open, tune the units that it gives, and choose again."""
    like = _in_every_place(search, made_to_size)
    whole_units = WholeUnits(search, like)
    layout = whole_units.optimum(made_to_size)
    if whole_units.is_held_back_by_ratings():
        notes.append(
            "the catalogue's ratings rule out better layouts: add models that are rated for more "
            "force or stroke, or allow more units"
        )
    if not any(placed.slot.model and placed.values for placed in layout):
        return layout

    comparison = whole_units.comparison
    tuning = Descent(comparison, Goal(budget=search.goal.limits), search.accuracy, search.effort)
    tuned = tuning.descend(layout)
    by_place = {(one.slot.topology, line_of(one.unit)): one for one in tuned if one.slot.model}

    def retuned(placed: Placed) -> Placed:
        near = by_place.get(
            (placed.slot.topology, line_of(placed.unit)), next(iter(by_place.values()))
        )
        is_alike = placed.slot.supply is near.slot.supply
        return placed.with_values(near.values) if is_alike else placed

    again = WholeUnits(search, tuple(map(retuned, like)))
    other = again.optimum(made_to_size)
    return other if again.best_merit <= whole_units.best_merit else layout


def _in_every_place(search: Search, layout: Layout) -> Layout:
    """Return the layout with a ghost in each empty place that whole units may yet fill."""
    largest = largest_sizes((*layout, *scaled(search.start, GHOST)))
    filled = []
    for first in search.start:
        slot = replace(first.slot, optional=False)
        own = [one for one in layout if one.slot == slot]
        if own:
            filled.append(replace(own[0], slot=first.slot) if has_whole_units(first) else own[0])
        elif has_whole_units(first):
            filled.append(first.with_values({name: GHOST * largest[name] for name in first.sizes}))
    return tuple(filled)


def _equal(search: Search, layout: Layout, design: Design) -> Layout | None:
    """Return the same total in equal devices in all the places, each tuned like the largest."""
    places = search.start
    is_one_kind = len({(one.slot.kind, tuple(one.sizes)) for one in places}) == 1
    if len(places) < 2 or not is_one_kind or not places[0].sizes:
        return None
    largest = max(layout, key=lambda placed: strength(placed.device))
    unit = largest.unit
    like = {**unit.ratios(search.problem.structure), **unit.parameters, **largest.values}
    equal = tuple(
        one.with_values({name: like[name] for name in one.values if name in like}) for one in places
    )
    equal = tuple(replace(one, slot=replace(one.slot, optional=False)) for one in equal)
    name = next(iter(search.goal.totals), None)
    if name not in (*SUMMED, "force"):
        name = next(one for one in ("inertance", "mass", "damping", "force") if design.totals[one])
    wanted = design.totals[name] or 0.0
    if name in SUMMED:
        return scaled(equal, wanted / sum(placed.sums[name] for placed in equal))

    comparison = replace(search.comparison, with_duty=True)
    (own,) = comparison([design.devices])
    forces = np.array([(row.force or 0.0) * row.count for row in design.schedule])
    shifted = Shifted(
        comparison,
        own._replace(forces=own.forces.sum(keepdims=True)),
        own._replace(forces=forces.sum(keepdims=True)),
    )
    return Descent(shifted, Goal(budget={name: wanted}), search.accuracy).to_the_limit(equal)


def _unpriced(equal: Design, design: Design) -> Design:
    """Equal devices are in no catalogue, and so have no price to set beside that of its models."""
    if not any(row.model for row in design.schedule):
        return equal
    schedule = tuple(replace(row, cost=None) for row in equal.schedule)
    return replace(equal, totals=equal.totals | {"cost": None}, schedule=schedule)


def _check_budget(search: Search, design: Design) -> None:
    """Refuse a budget that is too small, and say by how much."""
    is_missed = design.size is not None and log_score(design) > _OUT_OF_REACH + _error(design)
    for name, most in design.budget.items():
        words = name.replace("_", " ")
        least = design.totals[name] or 0.0
        if name != design.size and design.size and (is_missed or least > _OVER_BUDGET * most):
            least = _best(replace(search, goal=Goal(name)), with_equal=False).totals[name] or 0.0
        elif is_missed:  # No budget would be enough.
            continue
        if least > _OVER_BUDGET * most:
            what = "meets the targets" if design.size else "the bounds allow"
            raise InputError(
                f"the least {words} that {what} is {least / most:.3g} times the budget: raise the "
                "budget, or allow other devices"
            )


def _check_constraints(design: Design, layout: Layout, is_discrete: bool) -> None:
    """Refuse a layout that plainly misses a target or a rating, which is then the nearest."""
    among = (
        "from the catalogue" if any(row.model for row in design.schedule) else "within the bounds"
    )
    if design.size and log_score(design) > (
        0 if is_discrete and _is_exact(design) else _OUT_OF_REACH + _error(design)
    ):
        case = governing_case(design)
        assert case is not None
        within = " and the budget" if set(design.budget) - {design.size} else ""
        raise _OutOfReachError(
            log_score(design),
            f"no layout {among}{within} meets every target: {_in(case)}the nearest "
            f"{_figure(case)}. Allow more places or larger devices, or ease that target",
        )
    for row, placed in zip(design.schedule, layout, strict=True):
        if (model := placed.slot.model) and (row.utilisation or 0) > 1:
            rating = "force" if (row.force or 0) > model.rated_force else "stroke"
            raise InputError(
                f"no layout {among} keeps to its ratings: in the nearest, the model {row.model} at "
                f"floor {row.floor} takes {row.utilisation:.3g} times its rated {rating}. Add "
                "stronger models, or allow more units"
            )


def _is_exact(design: Design) -> bool:
    return design.estimator != "simulation" and design.uncertainty is None


def _error(design: Design) -> float:
    """Return how far a sampled probability may lie above the true one, as a share."""
    if spread := design.uncertainty:
        return 3 * spread.standard_error / max(spread.mean, 1e-300)
    if design.estimator == "simulation" and (simulation := design.simulation):
        return (
            math.inf
            if simulation.upper_bound
            else 3 * simulation.standard_error / simulation.probability
        )
    return 0.0


def _in(case: CaseResult) -> str:
    return "" if case.name == BASE_CASE else f"in the case {case.name!r}, "


def _figure(case: CaseResult, probability: float | None = None) -> str:
    if case.demand_ratio == math.inf:
        return "collapses under a record"
    if case.demand_ratio is not None:
        return f"has a {case.acceptance} peak of {case.demand_ratio:.4g} times its limit"
    chance = number(probability or case.probability)
    return f"fails with a probability of {chance}, where {number(case.target)} is allowed"


def _misses(design: Design) -> list[str]:
    """Say where the check, which the search has not seen, finds a target missed."""
    misses = []
    for case in design.cases if design.size else ():
        checks = [part.simulation for part in parts_of_case(case).values() if not part.uncertainty]
        simulated = max(
            (one.probability for one in checks if one and not one.upper_bound), default=0
        )
        if case.met is False:
            misses.append(
                f"{_in(case)}the layout misses its target in the final check: it {_figure(case)}. "
                "Ask for a slightly stricter one"
            )
        elif case.target and simulated > case.target:
            misses.append(
                f"{_in(case)}the layout meets its target by the formula, but misses it by "
                f"simulation, where it {_figure(case, simulated)}: size it with the estimator "
                '"simulation"'
            )
    return misses
