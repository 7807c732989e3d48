"""Moves of a layout towards its goal, on any `Measure`."""

import math
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.progress import report_share
from tmdi.design.constrained.goal import Goal, Rows
from tmdi.design.constrained.layout import Layout, Placed, devices_of, largest_sizes, scaled
from tmdi.design.constrained.measuring import Measure
from tmdi.design.descent import WALL, lowest_ceiling, neighbours
from tmdi.errors import InputError

GHOST = 1e-3
"""A device that may vanish keeps this share of the largest size, and so keeps its slope."""

_SCALE_STEP = math.log(2)
_MOST_SCALE_STEPS = 20
_MOST_STEPS_DOWN = 4
"""Devices that do not pay in every storey may yet pay in a few, so they are not shrunk away."""
_SCALE_TOLERANCE = 0.01
_SNAP = 1e-9
_DESIGNS_TO_HALF_WAY = 300


class Accuracy(NamedTuple):
    """The step over which slopes are taken, and what ends a descent."""

    step: float
    tolerance: float
    most_steps: int


@dataclass
class Effort:
    """How many designs have been measured, and whether the last descent converged."""

    evaluations: int = 0
    converged: bool = True

    def add(self, count: int) -> None:
        self.evaluations += count
        report_share(self.evaluations / (self.evaluations + _DESIGNS_TO_HALF_WAY))


@dataclass(frozen=True)
class Descent:
    measure: Measure
    goal: Goal
    accuracy: Accuracy
    effort: Effort = field(default_factory=Effort)

    def rows(self, layout: Layout) -> Rows:
        (rows,) = self._rows_together([layout])
        return rows

    def merit(self, layout: Layout) -> float:
        try:
            return self.goal.merit(self.rows(layout))
        except InputError:
            return math.inf

    def _rows_together(self, layouts: list[Layout]) -> list[Rows]:
        self.effort.add(len(layouts))
        found = self.measure(list(map(devices_of, layouts)))
        return [self.goal.rows(*pair) for pair in zip(layouts, found, strict=True)]

    def to_the_limit(self, layout: Layout) -> Layout:
        """Scale all sizes together, until they just meet the targets or just fill the budget.

        A life-cycle cost has its own limit, where larger devices no longer pay.
        """
        from scipy.optimize import brentq

        goal = self.goal
        if not goal.totals or not any(placed.sizes for placed in layout):
            return layout
        if goal.losses:
            return self._at_the_best_scale(layout)

        @cache
        def excess(log_factor: float) -> float:
            resized = scaled(layout, math.exp(log_factor))
            self.effort.add(1)
            (found,) = self.measure([devices_of(resized)])
            return found.worst if goal.size else goal.rows(resized, found).excess

        towards_enough = _SCALE_STEP if goal.size else -_SCALE_STEP
        step = towards_enough if excess(0.0) > 0 else -towards_enough
        last = 0.0
        for _ in range(_MOST_SCALE_STEPS):
            if excess(last) * excess(last + step) <= 0:
                last = brentq(excess, last, last + step, xtol=_SCALE_TOLERANCE)
                break
            is_at_a_bound = excess(last + step) == excess(last)
            if is_at_a_bound or 0 < excess(last) < excess(last + step):  # Or it locks up.
                break
            last += step
        return scaled(layout, math.exp(last))

    def _at_the_best_scale(self, layout: Layout) -> Layout:
        """Step down and then up while that helps. A descent from there does the rest."""

        @cache
        def merit(step: int) -> float:
            return self.merit(scaled(layout, math.exp(step * _SCALE_STEP)))

        best = 0
        for direction, most in ((-1, _MOST_STEPS_DOWN), (1, _MOST_SCALE_STEPS)):
            for _ in range(most):
                if merit(best + direction) >= merit(best):
                    break
                best += direction
        return scaled(layout, math.exp(best * _SCALE_STEP))

    def descend(self, layout: Layout) -> Layout:
        """Return the best layout that SLSQP meets on its way from this one."""
        axes = _Axes(layout)
        if not len(axes.span):
            return layout
        first = self.rows(axes.layout(axes.start))
        # A total hardly changes with any one size. This makes its slopes about 1, as SLSQP expects.
        is_a_sum = self.goal.size and (len(first.aims) == 1 or self.goal.losses)
        weight = first.leverage * axes.size_count if is_a_sum else 1

        def as_values(rows: Rows) -> Array:
            return np.append(weight * rows.aims, rows.constraints)

        visited = {axes.start.tobytes(): first}
        known_slopes: dict[bytes, Array] = {}

        def values(x: Array) -> Array:
            x = np.clip(x, 0, axes.span)
            if x.tobytes() not in visited:
                try:
                    visited[x.tobytes()] = self.rows(axes.layout(x))
                except InputError:
                    visited[x.tobytes()] = Rows(first.aims + WALL, first.constraints * 0 + WALL)
            return as_values(visited[x.tobytes()])

        def slopes(x: Array) -> Array:
            x = np.clip(x, 0, axes.span)
            if x.tobytes() not in known_slopes:
                points, steps = neighbours(
                    x, axes.span, np.minimum(self.accuracy.step, axes.span / 2)
                )
                here, *beside = map(as_values, self._rows_together(axes.around(x, points)))
                known_slopes[x.tobytes()] = (np.array(beside) - here).T / steps
            return known_slopes[x.tobytes()]

        try:
            self.effort.converged = lowest_ceiling(
                values,
                slopes,
                axes.start,
                axes.span,
                tolerance=self.accuracy.tolerance,
                constraints=len(first.constraints),
                most_steps=self.accuracy.most_steps,
            )
        except InputError:  # It has come to the edge of what has an answer.
            self.effort.converged = False
        best = min(visited, key=lambda point: self.goal.merit(visited[point]))
        return axes.layout(np.frombuffer(best))


class _Axis(NamedTuple):
    """One free value. A size is linear in its coordinate, and any other is logarithmic."""

    place: int
    name: str
    low: float
    high: float
    unit: float
    is_size: bool

    def coordinate(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        if self.is_size:
            return (value - self.low) / self.unit
        return math.log((value + self.unit) / (self.low + self.unit))

    def value(self, coordinate: float) -> float:
        if coordinate >= self.coordinate(self.high) - _SNAP:
            return self.high
        if self.is_size:
            return self.low + coordinate * self.unit
        return self.low + (self.low + self.unit) * math.expm1(coordinate)


class _Axes:
    """The coordinates of a layout, each from zero to its `span`."""

    def __init__(self, layout: Layout) -> None:
        self.origin = layout
        largest = largest_sizes(layout)
        self.axes = [
            self._axis(place, placed, name, largest)
            for place, placed in enumerate(layout)
            for name in placed.slot.free
        ]
        self.span = np.array([axis.coordinate(axis.high) for axis in self.axes])
        self.start = np.array(
            [axis.coordinate(layout[axis.place].values[axis.name]) for axis in self.axes]
        )
        self.size_count = max(sum(axis.is_size for axis in self.axes), 1)

    @staticmethod
    def _axis(place: int, placed: Placed, name: str, largest: dict[str, float]) -> _Axis:
        low, high = placed.lowest(name), placed.slot.free[name].max
        if name not in placed.sizes:
            knee = placed.slot.variable(name, placed.structure).knee
            return _Axis(place, name, low, high, unit=knee, is_size=False)
        if name == next(iter(placed.sizes)) and not placed.has_fixed_size:
            low = max(low, GHOST * min(largest[name], high))
        return _Axis(place, name, low, high, unit=largest[name] / 2, is_size=True)

    def layout(self, x: Array) -> Layout:
        changes: list[dict[str, float]] = [{} for _ in self.origin]
        for axis, coordinate in zip(self.axes, x.tolist(), strict=True):
            changes[axis.place][axis.name] = axis.value(coordinate if coordinate > _SNAP else 0.0)
        return tuple(map(Placed.with_values, self.origin, changes))

    def around(self, x: Array, points: Array) -> list[Layout]:
        """Return the layout at x, and then at each point that differs from it along one axis."""
        here = self.layout(x)
        layouts = [here]
        for axis, coordinate in zip(self.axes, points.diagonal().tolist(), strict=True):
            moved = here[axis.place].with_values({axis.name: axis.value(coordinate)})
            layouts.append((*here[: axis.place], moved, *here[axis.place + 1 :]))
        return layouts
