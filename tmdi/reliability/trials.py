"""Batches of simulated earthquakes, each of which gives an unbiased estimate of failure.

Plain Monte Carlo scores 1 for a failure. Importance sampling (Au and Beck 2001) picks one response,
time and sign, and draws an earthquake in which that response is then past its limit. The score is
that event's probability, over the chance of picking it, over the number of such events that occur.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtri_exp

from tmdi._checks import Array
from tmdi.reliability.formula import RateEstimate, known_duration
from tmdi.reliability.sums import PLAIN, WEIGHTED, Sums
from tmdi.reliability.transient import resolvable_std
from tmdi.response.sampling import Process, step_count

_VALUES_A_BATCH = 12e6
"""About how many numbers a batch holds, whatever the duration."""


def batch_size(process: Process, mean: Array) -> int:
    return int(np.clip(_VALUES_A_BATCH // (2 * process.size + mean.size), 1, 256))


@dataclass(frozen=True, eq=False, kw_only=True)
class Trials:
    """One building's earthquakes. Scores are in units of exp(`log_unit`).

    Attributes:
        rows: Which of the `limited_count` limited responses can fail at all, and are simulated.
        limits, mean: Of those, the mean with a row a time.
        log_picks: The logarithm of the chance of picking each sign, time and response, or None
            for plain Monte Carlo.
        bias: The estimated share of failures that pass unseen between the time steps.
    """

    process: Process
    limited_count: int
    rows: Array
    limits: Array
    mean: Array
    log_picks: Array | None
    log_unit: float
    bias: float

    fewest: ClassVar[int] = 500

    @classmethod
    def of(
        cls,
        estimate: RateEstimate,
        limits: Array,
        *,
        weighted: bool,
        allowed_bias: float,
        time_step: float | None = None,
    ) -> "Trials":
        """Prepare for a time step that is given, or else that keeps within the allowed bias."""
        solution = estimate.solution
        duration = known_duration(estimate.duration)
        log_rice = estimate.crossings.log_rice[0]
        barriers = estimate.crossings.barriers[0]
        weights = np.exp(np.maximum(log_rice - log_rice.max(), -700))
        rows = np.flatnonzero((weights > 1e-7) | (barriers < 3))

        # Sampling a vibration every dt misses a share (r w dt)^2 / 24 of its crossings.
        speeds = np.maximum(barriers[rows], 2.5) * solution.statistics.frequency[rows]
        speed = math.sqrt(np.average(speeds**2, weights=weights[rows]))
        longest_step = time_step or math.sqrt(24 * allowed_bias) / speed
        remedy = "shorten the duration, or allow a longer time step or a larger cov"
        steps = step_count(duration, longest_step, len(rows), remedy)

        names = tuple(solution.outputs[row] for row in rows)
        process, mean = solution.sampled(names, duration, steps)
        own_limits = limits[rows]
        log_picks = None
        log_unit = 0.0
        if weighted:
            std = solution.std_over(steps)[:, rows]
            margins = np.array([mean - own_limits, -mean - own_limits])
            log_events = log_ndtr(margins / resolvable_std(std, own_limits))
            log_unit = float(logsumexp(log_events))
            log_picks = log_events - log_unit
        return cls(
            process=process,
            limited_count=len(limits),
            rows=rows,
            limits=own_limits,
            mean=mean,
            log_picks=log_picks,
            log_unit=log_unit,
            bias=(speed * process.dt) ** 2 / 24,
        )

    @property
    def method(self) -> str:
        return PLAIN if self.log_picks is None else WEIGHTED

    @property
    def time_step(self) -> float:
        return self.process.dt

    @property
    def batch(self) -> int:
        """How many earthquakes are simulated together."""
        return batch_size(self.process, self.mean)

    def run(self, seed: int, number: int, count: int) -> Sums:
        """Simulate the batch of this number."""
        picker, shaker = map(np.random.default_rng, np.random.SeedSequence([seed, number]).spawn(2))
        noise = shaker.standard_normal((self.process.size, count))
        scores = np.ones(count)
        if self.log_picks is not None:
            scores = self._force_events(noise, self.log_picks, picker)
        sizes = self._sizes(noise)
        outside = sizes >= self.limits[:, None] * (1 - 1e-12)
        any_outside = outside.any(axis=1)
        failed = np.flatnonzero(any_outside.any(axis=0))
        scores = scores[failed]
        if self.log_picks is not None:
            scores /= np.count_nonzero(outside, axis=(0, 1))[failed]

        # Of those that pass their limits within one step, the first by linear interpolation.
        when = any_outside.argmax(axis=0)[failed]
        after = sizes[when, :, failed]
        before = np.where(when[:, None] > 0, sizes[when - 1, :, failed], 0)
        delay = (self.limits - before) / np.maximum(after - before, 1e-300)
        first = self.rows[delay.argmin(axis=1)]
        return Sums(
            count=count,
            scores=float(scores.sum()),
            squares=float(scores @ scores),
            by_first=np.bincount(first, weights=scores, minlength=self.limited_count),
        )

    def capacities(self, seed: int, number: int) -> Array:
        """Return, for a batch of plain earthquakes, the factor on each that just causes failure."""
        random = np.random.default_rng([seed, number])
        peaks = self._sizes(random.standard_normal((self.process.size, self.batch))).max(axis=0)
        return (self.limits[:, None] / peaks).min(axis=0)

    def _sizes(self, noise: Array) -> Array:
        responses = self.process.responses(noise)
        if self.mean.any():
            responses += self.mean[:, :, None]
        return np.abs(responses, out=responses)

    def _force_events(self, noise: Array, log_picks: Array, picker: np.random.Generator) -> Array:
        """Change the noise so that a picked event occurs in each sample. Return their weights."""
        choices, depths = picker.random((2, noise.shape[1]))
        by_response = log_picks.transpose(0, 2, 1)
        chances = np.cumsum(np.exp(by_response))
        picked = chances.searchsorted(choices * chances[-1])
        sides, rows, times = np.unravel_index(picked, by_response.shape)
        signs = 1 - 2 * sides

        directions = self.process.directions(times, rows)
        std = np.maximum(np.sqrt(np.einsum("ij,ij->j", directions, directions)), 1e-150)
        log_events = log_ndtr((signs * self.mean[times, rows] - self.limits[rows]) / std)
        wanted = signs * np.clip(-ndtri_exp(log_events + np.log1p(-depths)), -1e100, 1e100)
        present = np.einsum("ij,ij->j", directions, noise) / std
        directions *= (wanted - present) / std
        noise += directions
        return np.exp(log_events - self.log_unit - log_picks[sides, times, rows])
