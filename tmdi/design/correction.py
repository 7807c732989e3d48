"""An optimum of the true probability, from the formula's.

The formula gives the curvature for nothing, so simulation has only the slopes of its error to find.
They are measured on common random numbers, along the axes of the formula's valley: across it the
error changes within a few per cent of a parameter, and along it a short probe would see only noise.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.design.search import Optimum, Variable, improve
from tmdi.errors import UnboundedError

FORMULA_BIAS = 0.25
"""By about so much, the formula may misjudge the logarithms of two distant designs."""
_REACH = 0.3
"""How far, in logarithms, a round may probe and move."""
_RISE = 0.06
"""How far up the sides of the formula's valley it probes."""
_DISTRUST = 0.004
"""What it costs to move as far as a probe. That grows with the fourth power of the distance."""
_CURVATURE_STEP = 0.02
_LEAST_GAIN = 0.006
_MOST_ROUNDS = 5
_MOST_MINIMA = 4
_CLOSE_SECOND = 0.03
_TOLERANCE = 1e-4


class Measured(NamedTuple):
    """Some values, the true score there, and how often the formula was computed to reach them."""

    values: list[float]
    score: float
    evaluations: int = 0


@dataclass(frozen=True)
class Corrected:
    """A function of the free values, as the formula's pieces and the logarithm of each's error."""

    formula: Callable[[list[float]], Array]
    error: Callable[[list[float]], Array]
    variables: Sequence[Variable]

    def best_of(self, optimum: Optimum, other_minima: Sequence[list[float]]) -> Optimum:
        """Return the true optimum, given the formula's and its other minima."""
        starts = [self.at(values) for values in [optimum.values, *other_minima][:_MOST_MINIMA]]
        lowest = min(start.score for start in starts)
        found = [self.descended(one) for one in starts if one.score < lowest + _CLOSE_SECOND]
        best = min(found, key=lambda one: one.score)
        evaluations = optimum.evaluations + sum(one.evaluations for one in found)
        return replace(optimum, values=best.values, score=best.score, evaluations=evaluations)

    def at(self, values: list[float]) -> Measured:
        return Measured(values, score=float((self.formula(values) + self.error(values)).max()))

    def descended(self, start: Measured) -> Measured:
        """Minimise the formula times the trend in its error, and again while that gains enough."""
        best = start
        evaluations = 0
        for _ in range(_MOST_ROUNDS):
            around = _Around(self, np.array(best.values))
            if not len(around.free):
                break
            try:
                proposed = around.optimum()
            except UnboundedError:  # The design stands at a wall, where no trend can be measured.
                break
            evaluations += proposed.evaluations
            moved = self.at(proposed.values)
            gain = best.score - moved.score
            if gain > 0:
                best = moved
            if gain < _LEAST_GAIN:
                break
        return best._replace(evaluations=evaluations)


@dataclass(frozen=True, eq=False)
class _Around:
    """The neighbourhood of a `centre`. An offset holds log(value + knee), less the centre's."""

    function: Corrected
    centre: Array

    @cached_property
    def free(self) -> Array:
        """A part that is left out stays out."""
        low, _, _ = np.array(self.function.variables).T
        return np.flatnonzero((self.centre != 0) | (low < 0))

    def optimum(self) -> Optimum:
        axes = self._axes()
        probes = np.clip(np.concatenate([axes, -axes]), *self._room)
        errors = [self._error(probe) for probe in probes]
        design = np.column_stack([probes, np.ones(len(probes))])
        trend = np.linalg.lstsq(design, errors)[0]
        # Only the differences between the errors of several load cases move the optimum.
        slopes, levels = trend[:-1], trend[-1] - trend[-1].max()
        per_probe = np.linalg.inv(axes)

        def corrected(values: list[float]) -> Array:
            offset = self._offset(np.array(values))
            distrust = _DISTRUST * np.sum((offset @ per_probe) ** 4)
            return self.function.formula(self._whole(values)) + levels + offset @ slopes + distrust

        lower, upper = (self._values(np.full(len(axes), end)) for end in (-_REACH, _REACH))
        box = list(map(Variable, lower, upper, self._limits[2]))
        found = improve(corrected, box, [self.centre[self.free].tolist()], tolerance=_TOLERANCE)
        return replace(found, values=self._whole(found.values))

    def _axes(self) -> Array:
        """Return the valley's principal axes, a row each, as long as a probe should be."""
        curvatures, directions = np.linalg.eigh(self._curvature())
        axes = (
            directions.T
            * np.sqrt(2 * _RISE / np.maximum(curvatures, 2 * _RISE / _REACH**2))[:, None]
        )
        level = self._score(np.zeros(len(axes)))
        for axis in axes:
            for _ in range(4):  # A valley bends, and a straight probe climbs out of it.
                if self._score(axis) + self._score(-axis) < 2 * level + 4 * _RISE:
                    break
                axis *= 0.7
        return axes

    def _curvature(self) -> Array:
        least, most = self._room
        base = np.clip(0, least + 2 * _CURVATURE_STEP, most - 2 * _CURVATURE_STEP)
        steps = _CURVATURE_STEP * np.eye(len(base))
        curvature = np.empty_like(steps)
        for i, j in combinations_with_replacement(range(len(base)), 2):
            along = steps[i] + steps[j]
            across = steps[i] - steps[j]
            rise = self._score(base + along) + self._score(base - along)
            rise -= self._score(base + across) + self._score(base - across)
            curvature[i, j] = curvature[j, i] = rise / (2 * _CURVATURE_STEP) ** 2
        return curvature

    def _score(self, offset: Array) -> float:
        return float(self.function.formula(self._whole(self._values(offset))).max())

    def _error(self, offset: Array) -> Array:
        return self.function.error(self._whole(self._values(offset)))

    @cached_property
    def _limits(self) -> Array:
        """The low ends, the high ends and the knees."""
        return np.array(self.function.variables)[self.free].T

    @cached_property
    def _room(self) -> tuple[Array, Array]:
        low, high, _ = self._limits
        return self._offset(low), self._offset(high)

    def _offset(self, values: Array) -> Array:
        _, _, knee = self._limits
        return np.log((values + knee) / (self.centre[self.free] + knee))

    def _values(self, offset: Array) -> list[float]:
        low, high, knee = self._limits
        values: list[float] = np.clip(
            (self.centre[self.free] + knee) * np.exp(offset) - knee, low, high
        ).tolist()
        return values

    def _whole(self, values: list[float]) -> list[float]:
        whole = self.centre.copy()
        whole[self.free] = values
        return list(whole.tolist())
