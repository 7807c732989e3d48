"""An optimum of the true probability, from the formula's.

The formula gives the curvature for nothing, so simulation has only the slopes of its error to find.
They are measured on common random numbers.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tmdi._checks import Array
from tmdi.design.search import Optimum, Variable, improve

FORMULA_BIAS = 0.25
"""By about so much, the formula may misjudge the logarithms of two distant designs."""
_REACH = 0.25
"""How far, in logarithms, a round probes and may move each parameter."""
_MOST_ROUNDS = 5
_MOST_VALLEYS = 4
_CLOSE_SECOND = 0.03
_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Corrected:
    """A function of the free values, as the formula's pieces and the logarithm of its error."""

    formula: Callable[[list[float]], Array]
    error: Callable[[list[float]], float]
    variables: Sequence[Variable]

    def best_of(self, optimum: Optimum, other_valleys: Sequence[list[float]]) -> Optimum:
        """Return the true optimum, given the formula's and its other minima."""
        starts = [optimum.values, *other_valleys][:_MOST_VALLEYS]
        if len(starts) > 1:
            scores = np.array([self._score(values) for values in starts])
            starts = [starts[i] for i in np.flatnonzero(scores < scores.min() + _CLOSE_SECOND)]
        found = [self.descended(values) for values in starts]
        best = found[0]
        if len(found) > 1:
            best = min(found, key=lambda one: self._score(one.values))
        evaluations = optimum.evaluations + sum(one.evaluations for one in found)
        return replace(
            best, evaluations=evaluations, converged=optimum.converged and best.converged
        )

    def descended(self, start: list[float]) -> Optimum:
        """Minimise the formula times the trend in its error, and again if that leads far."""
        evaluations = 0
        for _ in range(_MOST_ROUNDS):
            optimum, is_held_back = self._round(np.array(start))
            evaluations += optimum.evaluations
            start = optimum.values
            if not is_held_back:
                break
        return replace(optimum, evaluations=evaluations)

    def _score(self, values: list[float]) -> float:
        return float(self.formula(values).max()) + self.error(values)

    def _round(self, centre: Array) -> tuple[Optimum, bool]:
        """Return the optimum within reach, and whether the reach is what stopped it."""
        low, high, knee = np.array(self.variables).T
        lower = np.clip((centre + knee) * np.exp(-_REACH) - knee, low, high)
        upper = np.clip((centre + knee) * np.exp(_REACH) - knee, low, high)
        free = np.flatnonzero((centre != 0) | (low < 0))  # A part that is left out stays out.

        def with_values(places: Array | int, values: Sequence[float] | float) -> list[float]:
            point = centre.copy()
            point[places] = values
            return point.tolist()

        rises = [
            self.error(with_values(i, upper[i])) - self.error(with_values(i, lower[i]))
            for i in free.tolist()
        ]
        lower, upper, knee = lower[free], upper[free], knee[free]
        slopes = rises / np.log((upper + knee) / (lower + knee))

        def corrected(values: list[float]) -> Array:
            trend = slopes @ np.log((values + knee) / (centre[free] + knee))
            return self.formula(with_values(free, values)) + trend

        box = list(map(Variable, lower, upper, knee))
        optimum = improve(corrected, box, starts=[centre[free].tolist()], tolerance=_TOLERANCE)
        reached = np.array(optimum.values)
        held_back = ((reached == lower) & (lower > low[free])) | (
            (reached == upper) & (upper < high[free])
        )
        values = with_values(free, optimum.values)
        return replace(optimum, values=values, valleys=[values]), bool(held_back.any())
