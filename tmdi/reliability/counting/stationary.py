"""Forced crossings under stationary shaking, where covariances depend only on the lag.

So any stretch of a random motion can be the duration, and one response's covariances serve all its
forcings. By symmetry, only the upper limit need be forced, unless there is a mean.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import log_ndtr

from tmdi._checks import Array
from tmdi.reliability.counting.base import Counting, Scores, beyond_the_limit, picked, stratified
from tmdi.reliability.counting.grid import Grid
from tmdi.reliability.counting.kernel import OUTSIDE, Forcings
from tmdi.reliability.formula import RateEstimate, known_duration

_MOST_KEPT_VALUES = 75_000_000
"""Of covariances, or 300 MB. A tall building in ten minutes of wind needs about so many."""


@dataclass(frozen=True, eq=False, kw_only=True)
class StationaryCounting(Counting):
    """`cumulative_chances` run over each response's crossings, and then over its starts outside.

    With a `mean`, which is in units of the limits, the same follow for the lower limits.
    """

    cumulative_chances: Array
    mean: Array
    _kept: dict[int, Array] = field(default_factory=dict)

    _motions_a_group = 1

    @classmethod
    def of(cls, estimate: RateEstimate, limits: Array, grid: Grid) -> "StationaryCounting":
        duration = known_duration(estimate.duration)
        solution = estimate.solution
        mean = np.zeros(len(grid.rows))
        if solution.steady_mean is not None:
            mean = solution.steady_mean[grid.rows] / limits[grid.rows]
        if mean.any():
            std = solution.statistics.std[grid.rows] / limits[grid.rows]
            barriers = np.array([1 - mean, 1 + mean]) / std
            cycles = duration * solution.statistics.frequency[grid.rows] / (2 * np.pi)
            by_kind = np.stack([np.log(cycles) - barriers**2 / 2, log_ndtr(-barriers)], axis=1)
        else:
            log_crossings = estimate.crossings.log_rice[0, grid.rows] + math.log(duration)
            log_starts = math.log(2) + log_ndtr(-estimate.crossings.barriers[0, grid.rows])
            by_kind = np.array([log_crossings, log_starts])
        log_events = (by_kind + np.log(grid.weights)).ravel()
        log_unit = float(np.logaddexp.reduce(log_events))
        chances = np.exp(log_events - log_unit)
        return cls(grid=grid, log_unit=log_unit, cumulative_chances=np.cumsum(chances), mean=mean)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_kept": {}}

    def _scores(
        self, picker: np.random.Generator, shaker: np.random.Generator, groups: int, each: int
    ) -> Scores:
        harmonics = self.grid.harmonics
        motions = harmonics.responses(harmonics.random_spectra(shaker, groups))
        if self.mean.any():
            motions[:, 0] += self.mean[:, None]
        choices, places, depths = (stratified(picker, groups, each) for _ in range(3))
        shape = 2, 2, len(self.grid.rows)
        sides, at_start, rows = np.unravel_index(picked(self.cumulative_chances, choices), shape)
        signs = 1 - 2 * sides

        # An event that is later in the duration is later in the period, which spreads them evenly.
        starts = (places * (harmonics.period - harmonics.steps)).astype(int)
        steps = np.where(at_start, 0, np.rint(places * harmonics.steps).astype(int))
        own_motions = np.repeat(np.arange(groups), each)
        values, slopes = motions[own_motions, :, rows, starts + steps].T

        # A value and its slope are independent. At a crossing, the slope has Rayleigh's law.
        variance = harmonics.variance[rows]
        slope_variance = harmonics.slope_variance[rows]
        new_values = np.full(len(rows), OUTSIDE)
        early = np.flatnonzero(at_start)
        towards = signs * self.mean[rows]
        new_values[early] = beyond_the_limit(
            towards[early], np.sqrt(variance[early]), depths[early]
        )
        speeds = np.sqrt(-2 * slope_variance * np.log1p(-depths))
        new_slopes = np.where(at_start, slopes, signs * speeds)
        forcings = Forcings(
            rows=rows,
            motions=own_motions,
            starts=starts,
            points=np.zeros(len(rows), int),
            offsets=harmonics.steps - steps,
            of_value=(signs * new_values - values) / variance,
            of_slope=(new_slopes - slopes) / slope_variance,
        )

        scores = Scores(values=np.empty(len(rows)), first=np.empty(len(rows), int))
        for row in np.unique(rows).tolist():
            own = np.flatnonzero(rows == row)
            some = Forcings(*(column[own] for column in forcings))
            counts = self.grid.counted(motions, self._covariances(row), some)
            scores.values[own] = 1 / counts.events
            scores.first[own] = counts.first
        return Scores(scores.values.reshape(groups, each), scores.first)

    def _covariances(self, row: int) -> Array:
        """Return those with one response, at lags from minus to plus the duration."""
        if row in self._kept:
            return self._kept[row]
        harmonics = self.grid.harmonics
        lagged = harmonics.responses(harmonics.covariance_spectra(np.array([row]))[0])
        parts = lagged[..., -harmonics.steps :], lagged[..., : harmonics.steps + 1]
        covariances = np.concatenate(parts, axis=-1)[None]
        if covariances.size * len(self._kept) < _MOST_KEPT_VALUES:
            self._kept[row] = covariances
        return covariances
