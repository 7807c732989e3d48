"""A design problem in which one size is set from outside."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from tmdi._runtime.workers import ALONE, Workers
from tmdi.assessment.cases import Case
from tmdi.assessment.objective import FIRST_PASSAGE
from tmdi.assessment.problem import Problem
from tmdi.design.cells import Cell
from tmdi.design.constrained.goal import Goal, checked_budget, goal_of, usual_size
from tmdi.design.constrained.search import best_layouts
from tmdi.design.designs import Design
from tmdi.design.optimum import is_still_optimal
from tmdi.design.space import DeviceSpace, cells
from tmdi.design.sweep import rank
from tmdi.errors import InputError
from tmdi.models.devices import ratios
from tmdi.models.ranges import Range

FORCE = "force"
SIZES = ("inertance", "inertance_ratio", "mass", "mass_ratio", FORCE, "inerter_force", "force_cap")

_LIMITED = {FORCE: "device_force", "inerter_force": "inerter_force"}
"""The sizes that are limits on a response, and not parameters."""


@dataclass(frozen=True)
class Sized:
    """A design problem in which the size `over` is to be set."""

    problem: Problem
    space: DeviceSpace
    over: str

    def cells_at(self, size: float) -> list[Cell]:
        return cells(self._space_at(size), self.problem.structure)

    def best(self, size: float, workers: Workers) -> Design:
        return rank(self._problem_at(size), self.cells_at(size), workers).designs[0]

    def best_of_each_kind(self, size: float) -> tuple[list[Design], list[str]]:
        ranking = rank(self._problem_at(size), self.cells_at(size), ALONE)
        best: dict[type, Design] = {}
        for design in ranking.designs:
            best.setdefault(type(design.devices[0]), design)
        return list(best.values()), ranking.warnings

    def still_right(self, size: float, saved: Design) -> bool:
        return is_still_optimal(self._problem_at(size), saved)

    def _problem_at(self, size: float) -> Problem:
        if self.over not in _LIMITED:
            return self.problem

        def with_limit(case: Case) -> Case:
            assert case.limits is not None
            limit: dict[str, Any] = {_LIMITED[self.over]: size}
            return replace(case, limits=replace(case.limits, **limit))

        return self.problem.with_each(with_limit)

    def _space_at(self, size: float) -> DeviceSpace:
        if self.over in _LIMITED:
            return self.space
        physical = ratios.PHYSICAL.get(self.over, self.over)
        settings = {
            name: setting
            for name, setting in self.space.parameters.items()
            if ratios.PHYSICAL.get(name, name) != physical
        }
        settings[self.over] = Range(size, size)
        return DeviceSpace(self.space.kinds, self.space.topologies, **settings)


@dataclass(frozen=True)
class Budgeted:
    """A design problem in which the budget of the total `size` is to be set."""

    problem: Problem
    tasks: list[Cell]
    size: str
    budget: dict[str, float]

    @classmethod
    def of(
        cls, problem: Problem, tasks: list[Cell], size: str | None, budget: object
    ) -> "Budgeted":
        given = checked_budget(budget)
        size = size or next(iter(given), None) or usual_size(tasks)
        goal_of(problem, tasks, FIRST_PASSAGE, given | {size: 1.0})  # It refuses what has no total.
        return cls(problem, tasks, size, given)

    @property
    def kinds(self) -> list[str]:
        return list(dict.fromkeys(cell.slots[0].kind.kind for cell in self.tasks))

    def best_of_each_kind(
        self, budgets: list[float], workers: Workers
    ) -> tuple[dict[float, dict[str, Design]], list[str]]:
        """Return the designs by budget and kind, and why any are left out."""
        tasks = [
            (Goal(budget=self.budget | {self.size: most}), cell)
            for most in budgets
            for cell in self.tasks
        ]
        found = best_layouts(self.problem, tasks, workers, with_equal=False)
        best: dict[float, dict[str, Design]] = {most: {} for most in budgets}
        messages = []
        by_score = sorted(zip(found, tasks, strict=True), key=lambda pair: pair[0][0])
        for (_, design), (goal, cell) in by_score:
            most = goal.budget[self.size]
            if isinstance(design, InputError):
                messages.append(f"at a budget of {most:.4g}, {cell} is left out: {design}")
            else:
                best[most].setdefault(cell.slots[0].kind.kind, design)
        return best, messages


def smallest_enough(
    is_enough: Callable[[float], bool], sizes: list[float], tolerance: float
) -> float | None:
    """Bisect between the first of the sizes that is enough and the one before, if any is."""
    enough = next((i for i, size in enumerate(sizes) if is_enough(size)), None)
    if enough is None:
        return None
    low = sizes[max(enough - 1, 0)]
    high = sizes[enough]
    while high - low > tolerance * high and high > 1e-9 * sizes[enough]:
        middle = math.sqrt(low * high) if low else high / 2
        if is_enough(middle):
            high = middle
        else:
            low = middle
    return high
