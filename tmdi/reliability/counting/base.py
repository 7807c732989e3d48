"""What counting under stationary and under transient shaking share: groups, and their sums."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from tmdi._checks import Array
from tmdi.reliability.counting.grid import Grid
from tmdi.reliability.counting.kernel import OUTSIDE
from tmdi.reliability.sums import COUNTING, Sums

_GROUP_SIZES = (32, 4, 1)
"""The smaller ones are for the last of a budget."""
_MOST_GROUPS = 16
_VALUES_A_BATCH = 20e6


class Scores(NamedTuple):
    """Each forcing's estimate, a row a group, and which of the grid's responses failed first."""

    values: Array
    first: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Counting(ABC):
    """One building's forced earthquakes. Scores are in units of exp(`log_unit`).

    Forcings that share a random motion are not independent. So a group of them makes one score, and
    the error is found from the scatter between groups.
    """

    grid: Grid
    log_unit: float

    method: ClassVar[str] = COUNTING
    fewest: ClassVar[int] = 2 * _MOST_GROUPS
    _motions_a_group: ClassVar[int]
    """How many motions' worth of memory a group takes."""

    @property
    def time_step(self) -> float:
        return self.grid.harmonics.dt

    @property
    def bias(self) -> float:
        return self.grid.bias

    @property
    def batch(self) -> int:
        """How many earthquakes are simulated together."""
        values = 2 * len(self.grid.rows) * self.grid.harmonics.period * self._motions_a_group
        return _GROUP_SIZES[0] * int(np.clip(_VALUES_A_BATCH // values, 2, _MOST_GROUPS))

    def run(self, seed: int, number: int, count: int) -> Sums:
        """Simulate the batch of this number."""
        picker, shaker = map(np.random.default_rng, np.random.SeedSequence([seed, number]).spawn(2))
        each = next(size for size in _GROUP_SIZES if count >= 2 * size or size == 1)
        groups = count // each
        scores = self._scores(picker, shaker, groups, each)
        means = scores.values.mean(axis=1)
        by_first = np.bincount(
            self.grid.rows[scores.first.ravel()],
            weights=scores.values.ravel() / each,
            minlength=self.grid.limited_count,
        )
        return Sums(
            count=groups,
            scores=float(means.sum()),
            squares=float(means @ means),
            by_first=by_first,
            more_samples=groups * (each - 1),
        )

    @abstractmethod
    def _scores(
        self, picker: np.random.Generator, shaker: np.random.Generator, groups: int, each: int
    ) -> Scores:
        """Force `each` events in so many groups. The `shaker` draws the motions."""


def stratified(random: np.random.Generator, groups: int, each: int) -> Array:
    """Return uniform numbers, of which each group has one in each of equal parts of the range."""
    parts = random.permuted(np.broadcast_to(np.arange(each), (groups, each)), axis=1)
    return ((parts + random.random(parts.shape)) / each).ravel()


def picked(cumulative_chances: Array, uniform: Array) -> Array:
    return cumulative_chances.searchsorted(uniform * cumulative_chances[-1], side="right")


def beyond_the_limit(mean: Array | float, std: Array, uniform: Array) -> Array:
    """Return normal values, given that they are over 1."""
    log_tails = log_ndtr((mean - 1) / std) + np.log1p(-uniform)
    return np.maximum(mean - std * ndtri_exp(log_tails), OUTSIDE)
