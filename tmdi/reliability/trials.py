"""Batches of simulated earthquakes, each of which gives an unbiased estimate of failure.

Plain Monte Carlo scores 1 for a failure. Importance sampling (Au and Beck 2001) picks one response,
time and sign, and draws an earthquake in which that response is then past its limit. The score is
that event's probability, over the chance of picking it, over the number of such events that occur.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtri_exp

from tmdi._checks import Array
from tmdi.assessment.analysis import Analysis
from tmdi.errors import InputError
from tmdi.response.evolution import Process, as_transient, mean_responses, sampled

_BATCH_VALUES = 12e6
"""About how many numbers a batch holds, whatever the duration."""
_MAX_VALUES = 6e7


def batch_size(process: Process, mean: Array) -> int:
    return int(np.clip(_BATCH_VALUES // (2 * process.size + mean.size), 1, 256))


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums over `count` earthquakes: the scores, their squares, and by first response to fail."""

    count: int
    total: float
    squares: float
    by_first: Array

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(mine + vars(other)[name] for name, mine in vars(self).items()))


@dataclass(frozen=True, eq=False)
class Trials:
    """One building's earthquakes. Scores are in units of exp(`log_scale`).

    Attributes:
        rows: Which of the limited responses can fail at all, and are simulated.
        log_picks: The logarithm of the chance of picking each sign, time and response, or None
            for plain Monte Carlo.
        bias: The estimated share of failures that pass unseen between the time steps.
    """

    process: Process
    rows: Array
    limits: Array
    mean: Array
    log_picks: Array | None
    log_scale: float
    bias: float

    @classmethod
    def of(
        cls, analysis: Analysis, duration: float, bias: float, step: float | None, *, weighted: bool
    ) -> "Trials":
        """Prepare for a time step that is given, or else that keeps within `bias`."""
        assert analysis.excitation is not None
        found, shaking = analysis.crossings, as_transient(analysis.excitation, duration)
        weights = np.exp(np.maximum(found.log_rice - found.log_rice.max(), -700))
        rows = np.flatnonzero((weights > 1e-7) | (found.barriers < 3))
        # Sampling a vibration every dt misses a share (r w dt)^2 / 24 of its crossings.
        speeds = np.maximum(found.barriers[rows], 2.5) * analysis.statistics.frequency[rows]
        speed = math.sqrt(np.average(speeds**2, weights=weights[rows]))
        steps = max(math.ceil(duration / (step or math.sqrt(24 * bias) / speed) - 1e-9), 1)
        if found.log_rice.max() < -690:
            raise InputError("failure is less likely than 1e-300, so there is nothing to simulate")
        if steps * (len(rows) + 5) > _MAX_VALUES:
            raise InputError(f"the simulation would need {steps:,} steps: shorten the duration")
        system = analysis.system.select(np.array(analysis.rows)[rows])
        limits, mean = analysis.limited[1][rows], mean_responses(system, shaking, steps)
        log_picks, log_scale = None, 0.0
        if weighted:
            std = analysis.std_at(np.linspace(0, duration, steps + 1))[:, rows]
            std = np.maximum(std, np.maximum(1e-3 * std.max(axis=0), 1e-100 * limits))
            log_events = log_ndtr(np.array([mean - limits, -mean - limits]) / std)
            log_scale = float(logsumexp(log_events))
            log_picks = log_events - log_scale
        process = sampled(system, shaking, steps, analysis.method.route)
        return cls(
            process, rows, limits, mean, log_picks, log_scale, (speed * process.dt) ** 2 / 24
        )

    @property
    def batch(self) -> int:
        """How many earthquakes are simulated together."""
        return batch_size(self.process, self.mean)

    def run(self, seed: int, number: int, count: int) -> Tally:
        """Simulate the batch of this number."""
        picker, shaker = map(np.random.default_rng, np.random.SeedSequence([seed, number]).spawn(2))
        noise = shaker.standard_normal((self.process.size, count))
        scores = np.ones(count) if self.log_picks is None else self._condition(noise, picker)
        sizes = self._sizes(noise)
        past = sizes >= self.limits[:, None] * (1 - 1e-12)
        instants = past.any(axis=1)
        failed = np.flatnonzero(instants.any(axis=0))
        scores = scores[failed]
        if self.log_picks is not None:
            scores /= np.count_nonzero(past, axis=(0, 1))[failed]

        when = instants.argmax(axis=0)[failed]
        now, before = sizes[when, :, failed], sizes[when - 1, :, failed] * (when > 0)[:, None]
        # Of those that pass their limits within one step, the first by linear interpolation.
        delay = (self.limits - before) / np.maximum(now - before, 1e-300)
        by_first = np.bincount(delay.argmin(axis=1), scores, len(self.limits))
        return Tally(count, float(scores.sum()), float(scores @ scores), by_first)

    def capacities(self, seed: int, number: int) -> Array:
        """Return, for a batch of plain earthquakes, the factor on each that just causes failure."""
        noise = np.random.default_rng([seed, number]).standard_normal(
            (self.process.size, self.batch)
        )
        return (self.limits[:, None] / self._sizes(noise).max(axis=0)).min(axis=0)

    def _sizes(self, noise: Array) -> Array:
        responses = self.process.responses(noise)
        if self.mean.any():
            responses += self.mean[:, :, None]
        return np.abs(responses, out=responses)

    def _condition(self, noise: Array, picker: np.random.Generator) -> Array:
        """Change the noise so that a picked event occurs in each sample. Return their weights."""
        assert self.log_picks is not None
        choice, depth = picker.random((2, noise.shape[1]))
        chances = np.cumsum(np.exp(self.log_picks.transpose(0, 2, 1)))
        shape = self.log_picks.transpose(0, 2, 1).shape
        sides, rows, times = np.unravel_index(chances.searchsorted(choice * chances[-1]), shape)
        directions = self.process.directions(times, rows)
        signs = 1 - 2 * sides
        std = np.maximum(np.sqrt(np.einsum("ij,ij->j", directions, directions)), 1e-150)
        log_events = log_ndtr((signs * self.mean[times, rows] - self.limits[rows]) / std)
        beyond = np.clip(-ndtri_exp(log_events + np.log1p(-depth)), -1e100, 1e100)
        directions *= (signs * beyond - np.einsum("ij,ij->j", directions, noise) / std) / std
        noise += directions
        return np.exp(log_events - self.log_scale - self.log_picks[sides, times, rows])
