"""Forced crossings under an envelope or a pulse, where each time has its own covariances.

A time, a response and a side are picked by the formula's rate, and weighted by the exact one. Their
covariances cost as much as two motions, so a group tries a few such points on a few motions.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr

from tmdi._checks import Array
from tmdi.excitation.envelopes import Envelope
from tmdi.reliability.counting.base import Counting, Scores, beyond_the_limit, picked, stratified
from tmdi.reliability.counting.grid import Grid
from tmdi.reliability.counting.kernel import OUTSIDE, Forcings
from tmdi.reliability.formula import RateEstimate, known_duration
from tmdi.reliability.transient import log_crossing_rates, resolvable_std
from tmdi.response.transfer import DeclinedError

_MOST_POINTS = 4
_SUBSTEPS = 8
"""The mean's slope is taken over this part of a step."""
_STEPS_A_PULSE = 16
_LARGEST_CHANGE = 0.08
"""Of the envelope in a step, as a share of its peak."""
_MOST_STEPS_FOR_ENVELOPE = 4096
_STEP_A_WIDTH = 1.2
"""At this many standard deviations, a sum over the steps is the integral of a bell to 1e-5."""
_ROOT_TWO_PI = math.sqrt(2 * math.pi)


def fewest_steps(estimate: RateEstimate) -> float:
    """Return how many steps follow the envelope, the pulse, and the rate's rise and fall."""
    duration = known_duration(estimate.duration)
    excitation = estimate.solution.excitation
    assert estimate.rate_shape is not None
    # For a bell of standard deviation s, Int (sqrt(rate)')^2 dt = Int rate dt / (2 s)^2.
    rises = np.diff(np.sqrt(estimate.rate_shape))
    steps = 2 * math.sqrt(len(rises) * rises @ rises) / _STEP_A_WIDTH
    if excitation.pulse:
        steps = max(steps, _STEPS_A_PULSE * duration / excitation.pulse.period)
    if excitation.envelope:
        steps = max(steps, _steps_for(excitation.envelope, duration))
    return steps


def _steps_for(envelope: Envelope, duration: float) -> float:
    factors = envelope(np.linspace(0, duration, _MOST_STEPS_FOR_ENVELOPE + 1))
    change = np.abs(np.diff(factors, prepend=0)).max() / factors.max()
    if change > _LARGEST_CHANGE:
        raise DeclinedError("the envelope jumps")
    return float(_MOST_STEPS_FOR_ENVELOPE * change / _LARGEST_CHANGE)


@dataclass(frozen=True, eq=False, kw_only=True)
class TransientCounting(Counting):
    """Events are indexed by side, step and response. One more step stands for starting outside.

    Attributes:
        mean: The values and slopes under the pulse alone, by response and step.
        log_chances: The logarithm of the chance of picking each event.
    """

    mean: Array
    log_chances: Array
    cumulative_chances: Array

    _motions_a_group = 16

    @classmethod
    def of(cls, estimate: RateEstimate, limits: Array, grid: Grid) -> "TransientCounting":
        solution = estimate.solution
        duration = known_duration(estimate.duration)
        steps = grid.harmonics.steps
        own_limits = limits[grid.rows]
        names = tuple(solution.outputs[row] for row in grid.rows)
        fine = solution.mean_over(names, duration, steps * _SUBSTEPS) / own_limits
        mean = np.array([fine, np.gradient(fine, 1 / _SUBSTEPS, axis=0)])[:, ::_SUBSTEPS]

        dt = grid.harmonics.dt
        std = resolvable_std(solution.std_over(steps)[:, grid.rows], own_limits) / own_limits
        barriers = np.array([1 - mean[0], 1 + mean[0]]) / std
        frequency = solution.statistics.frequency[grid.rows]
        log_crossings = log_crossing_rates(barriers, frequency, dt) + math.log(dt)
        log_events = np.concatenate([log_crossings, log_ndtr(-barriers[:, :1])], axis=1)
        log_events += np.log(grid.weights)
        log_unit = float(np.logaddexp.reduce(log_events, axis=None))
        chances = np.exp(log_events - log_unit)
        by_step = chances[:, :-1].sum(axis=(0, 2))
        if abs(by_step[::2].sum() - by_step[1::2].sum()) > 0.4:
            raise DeclinedError("failure comes too suddenly to count crossings")
        return cls(
            grid=grid,
            log_unit=log_unit,
            mean=mean.mT.astype(np.float32),
            log_chances=log_events - log_unit,
            cumulative_chances=np.cumsum(chances.transpose(2, 0, 1)),
        )

    def _scores(
        self, picker: np.random.Generator, shaker: np.random.Generator, groups: int, each: int
    ) -> Scores:
        harmonics = self.grid.harmonics
        points_a_group = min(each, _MOST_POINTS)
        motions_a_group = each // points_a_group
        motions = harmonics.responses(harmonics.random_spectra(shaker, groups * motions_a_group))
        motions[..., : harmonics.steps + 1] += self.mean
        events = self._events(stratified(picker, groups, points_a_group))

        # Each point of a group meets each of its motions.
        points = np.repeat(np.arange(groups * points_a_group), motions_a_group)
        own_motions = points // points_a_group * motions_a_group
        own_motions += np.arange(len(points)) % motions_a_group
        depths = stratified(picker, groups * points_a_group, motions_a_group)
        values, slopes = motions[own_motions, :, events.rows[points], events.steps[points]].T
        of_value, of_slope = events.amounts(points, values, slopes, depths)
        forcings = Forcings(
            rows=events.rows[points],
            motions=own_motions,
            starts=np.zeros(len(points), int),
            points=points,
            offsets=np.zeros(len(points), int),
            of_value=of_value,
            of_slope=of_slope,
        )
        counts = self.grid.counted(motions, events.covariances, forcings)
        weights = np.exp(events.log_expected - self.log_unit - events.log_chances)
        scores = (weights * self.grid.weights[events.rows])[points] / counts.events
        return Scores(scores.reshape(groups, each), counts.first)

    def _events(self, choices: Array) -> "_Events":
        harmonics = self.grid.harmonics
        last = harmonics.steps
        shape = len(self.grid.rows), 2, last + 2
        rows, sides, places = np.unravel_index(picked(self.cumulative_chances, choices), shape)
        at_start = places > last
        steps = np.where(at_start, 0, places)
        spectra = harmonics.covariance_spectra(rows, steps)
        covariances = harmonics.responses(spectra.reshape(-1, *spectra.shape[2:]))
        covariances = covariances.reshape(len(rows), 2, *covariances.shape[1:])
        own = covariances[np.arange(len(rows)), :, :, rows, steps].astype(float)

        signs = 1 - 2 * sides
        mean, mean_slope = signs * self.mean[:, rows, steps]
        variance = np.maximum(own[:, 0, 0], 1e-30)
        link = own[:, 0, 1] / variance
        return _Events(
            rows=rows,
            steps=steps,
            signs=signs,
            at_start=at_start,
            lengths=np.where((steps == 0) | (steps == last), 0.5, 1.0),
            log_chances=self.log_chances[sides, places, rows],
            covariances=covariances,
            mean=mean,
            std=np.sqrt(variance),
            link=link,
            slope_mean=mean_slope + link * (1 - mean),
            slope_std=np.sqrt(np.maximum(own[:, 1, 1] - link**2 * variance, 1e-30)),
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class _Events:
    """Picked events. Values and slopes count towards the limit that is crossed.

    Attributes:
        lengths: How many steps of the duration each stands for.
        link: The slope's regression on the value.
        slope_mean, slope_std: Of the slope, given that the value is on the limit.
    """

    rows: Array
    steps: Array
    signs: Array
    at_start: Array
    lengths: Array
    log_chances: Array
    covariances: Array
    mean: Array
    std: Array
    link: Array
    slope_mean: Array
    slope_std: Array

    @property
    def drive(self) -> Array:
        """Below -6, so few slopes point outwards that rounding would decide their law."""
        return np.maximum(self.slope_mean / self.slope_std, -6)

    @property
    def log_expected(self) -> Array:
        """The logarithm of how often each occurs: by Rice's formula, unless it is a start."""
        barriers = (1 - self.mean) / self.std
        speeds = self.slope_std * _faster_than(0.0, self.drive)
        log_crossings = np.log(self.lengths * speeds / self.std / _ROOT_TWO_PI) - barriers**2 / 2
        return np.where(self.at_start, log_ndtr(-barriers), log_crossings)

    def amounts(
        self, points: Array, values: Array, slopes: Array, depths: Array
    ) -> tuple[Array, Array]:
        """Return how much of each covariance turns these values and slopes into the events."""
        signs = self.signs[points]
        std = self.std[points]
        link = self.link[points]
        slope_std = self.slope_std[points]
        at_start = self.at_start[points]
        new_values = np.where(at_start, beyond_the_limit(self.mean[points], std, depths), OUTSIDE)
        rises = signs * new_values - values
        new_slopes = signs * slope_std * _crossing_speeds(self.drive[points], depths)
        of_slope = np.where(at_start, 0, (new_slopes - slopes - link * rises) / slope_std**2)
        return rises / std**2 - link * of_slope, of_slope


def _faster_than(speed: Array | float, drive: Array) -> Array:
    """Return Int u phi(u - drive) du from this speed up."""
    return np.exp(-0.5 * (speed - drive) ** 2) / _ROOT_TWO_PI + drive * ndtr(drive - speed)


def _crossing_speeds(drive: Array, uniform: Array) -> Array:
    """Return speeds with the density u phi(u - drive), by halving."""
    wanted = (1 - uniform) * _faster_than(0.0, drive)
    low = np.maximum(drive - 8, 0)
    width = 16.0
    while width > 1e-3:
        width /= 2
        low = np.where(_faster_than(low + width, drive) > wanted, low + width, low)
    return low + width / 2
