"""Each cell's design under a goal, with what it is to be compared with."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

from tmdi._runtime.work import Work
from tmdi._runtime.workers import ALONE, Workers, map_tasks
from tmdi.assessment.governing import log_score
from tmdi.assessment.problem import Problem
from tmdi.design.cells import Cell
from tmdi.design.constrained.continuous import Search
from tmdi.design.constrained.descent import GHOST, Descent, Effort
from tmdi.design.constrained.discrete import WholeUnits
from tmdi.design.constrained.equal import equal_design
from tmdi.design.constrained.goal import Goal
from tmdi.design.constrained.layout import Layout, Placed, devices_of, largest_sizes, scaled
from tmdi.design.constrained.options import has_whole_units
from tmdi.design.constrained.results import added_damping, design_of
from tmdi.design.constrained.verdicts import (
    OutOfReachError,
    check_constraints,
    is_out_of_reach,
    misses,
)
from tmdi.design.cross_validation import layout_cross_validated
from tmdi.design.designs import Design
from tmdi.errors import InputError, later_stage
from tmdi.models.devices.device import line_of

_MISSED = 1e3
"""Added to the score of a layout that misses a target, so that any which meets them comes first."""
_OVER_BUDGET = 1.001
_NEGLIGIBLE_SAVING = 0.003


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
        score = error.score if isinstance(error, OutOfReachError) else math.inf
        return score, InputError(str(error))
    if goal.minimised is None:
        return log_score(design), design
    size = design.totals[goal.minimised] or 1e-300
    return math.log(size) + _MISSED * any(case.met is False for case in design.cases), design


def _best(search: Search, with_equal: bool) -> Design:
    goal = search.goal
    can_stay_bare = goal.size and not goal.losses and all(one.can_vanish for one in search.start)
    if not search.start or (can_stay_bare and search.needs_nothing):
        return _without_devices(search)

    layout = made_to_size = search.optimum()
    if goal.losses and _has_shrunk_away(search, layout):
        return _without_devices(search)
    warnings: list[str] = []
    if any(map(has_whole_units, search.start)):
        layout = _in_whole_units(search, made_to_size, warnings)
    design = design_of(search, layout)
    _check_budget(search, design)
    check_constraints(design, layout)
    warnings += misses(design)

    has_targets = any(map(goal.judges, search.problem.cases))
    if layout and has_targets and any(placed.values for placed in made_to_size):
        with later_stage("the layout could not be cross-validated", warnings):
            redesigned = partial(search.redesigned, made_to_size)
            tuned = devices_of(made_to_size)
            design = layout_cross_validated(search.problem, design, tuned, redesigned)
    if layout and all(part._linear for placed in layout for part in placed.slot.kind.network):
        with later_stage("the added damping is left out", warnings):
            design = replace(design, added_damping=added_damping(search.problem, design.devices))
    if layout and with_equal:
        with later_stage("the equal devices are left out", warnings):
            design = replace(design, equal=equal_design(search, layout, design))
    if any(slot.supply.catalogue for slot in search.cell.slots):
        with later_stage("the continuous optimum is left out", warnings):
            continuous = design_of(search, made_to_size, is_for_comparison=True)
            design = replace(design, continuous=continuous)
    return replace(design, warnings=(*design.warnings, *warnings))


def _without_devices(search: Search) -> Design:
    design = design_of(search, ())
    check_constraints(design, ())
    return replace(design, warnings=(*design.warnings, *misses(design)))


def _has_shrunk_away(search: Search, layout: Layout) -> bool:
    """Whether devices that do not pay have been made so small that they save next to nothing."""
    if not all(placed.sizes and not placed.has_fixed_size for placed in layout):
        return False
    with suppress(InputError):  # The bare building's response may be infinite.
        (bare,), (own,) = search.comparison([()]), search.comparison([devices_of(layout)])
        is_negligible = own.losses.max() > (1 - _NEGLIGIBLE_SAVING) * bare.losses.max()
        return is_negligible and search.needs_nothing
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
    goal = search.goal if search.goal.losses else Goal(budget=search.goal.limits)
    tuning = Descent(comparison, goal, search.accuracy, search.effort)
    tuned = tuning.descend(layout)
    by_place = {(one.slot.topology, line_of(one.unit)): one for one in tuned if one.slot.model}

    def retuned(placed: Placed) -> Placed:
        any_other = next(iter(by_place.values()))
        near = by_place.get((placed.slot.topology, line_of(placed.unit)), any_other)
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


def _check_budget(search: Search, design: Design) -> None:
    """Refuse a budget that is too small, and say by how much."""
    is_missed = is_out_of_reach(design)
    for name, most in design.budget.items():
        words = name.replace("_", " ")
        least = design.totals[name] or 0.0
        smallest = search.for_its_targets(Goal(name)) if design.size else None
        if smallest and name != design.size and (is_missed or least > _OVER_BUDGET * most):
            least = _best(smallest, with_equal=False).totals[name] or 0.0
        elif is_missed:  # No budget would be enough.
            continue
        if least > _OVER_BUDGET * most:
            what = "meets the targets" if smallest else "the bounds allow"
            raise InputError(
                f"the least {words} that {what} is {least / most:.3g} times the budget: raise the "
                "budget, or allow other devices"
            )
