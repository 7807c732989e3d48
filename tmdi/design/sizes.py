"""A design problem in which one size is set from outside."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from tmdi._runtime.workers import ALONE, Workers
from tmdi.design.cells import Cell
from tmdi.design.designs import Design
from tmdi.design.optimum import is_still_optimal
from tmdi.design.space import DeviceSpace, cells
from tmdi.design.sweep import rank
from tmdi.errors import InputError
from tmdi.models import ratios
from tmdi.models.ranges import Range
from tmdi.reliability.limits import Limits
from tmdi.uncertainty.problem import UncertainProblem

FORCE = "force"
SIZES = ("inertance", "inertance_ratio", "mass", "mass_ratio", FORCE, "inerter_force", "force_cap")

_LIMITED = {FORCE: "device_force", "inerter_force": "inerter_force"}
"""The sizes that are limits on a response, and not parameters."""


@dataclass(frozen=True)
class Sized:
    """A design problem in which the size `over` is to be set."""

    problem: UncertainProblem
    limits: Limits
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

    def _problem_at(self, size: float) -> UncertainProblem:
        if self.over not in _LIMITED:
            return self.problem
        return replace(self.problem, limits=replace(self.limits, **{_LIMITED[self.over]: size}))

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


def smallest_enough(
    probability_at: Callable[[float], float],
    sizes: list[float],
    target: float,
    over: str,
    tolerance: float,
) -> float:
    """Bisect between the first of the sizes that meets the target and the one before."""
    chances = [probability_at(size) for size in sizes]
    if min(chances) > target:
        raise InputError(
            f"no {over} among those given reaches a failure probability of {target:g}; the lowest "
            f"is {min(chances):.3g}: give more or larger values, or other topologies"
        )
    enough = next(i for i, chance in enumerate(chances) if chance <= target)
    low = sizes[max(enough - 1, 0)]
    high = sizes[enough]
    while high - low > tolerance * high and high > 1e-9 * sizes[enough]:
        middle = math.sqrt(low * high) if low else high / 2
        if probability_at(middle) <= target:
            high = middle
        else:
            low = middle
    return high
