"""The failure rate by the formula of `rates`, and the probability and peaks that follow."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array
from tmdi.errors import InputError, UnboundedError
from tmdi.excitation.earthquake.oscillators import barrier_passed
from tmdi.reliability.rates import (
    CLUMPING_SCALE,
    LOWEST_TRUSTED_BARRIER,
    TEMPORAL,
    Crossings,
    clumping_constant,
    fill_crossings,
)
from tmdi.reliability.spatial import Lattice, fixed_points
from tmdi.reliability.transient import transient_crossings
from tmdi.response.solution import Solution
from tmdi.response.statistics import Statistics

MEDIAN = 0.5

SHORT_SHAKING = (
    "the shaking lasts under four of the building's periods, where the formula's probability can "
    "be 40 % low: check it with `tmdi verify`"
)
LIGHT_DAMPING = (
    "the damping is so light that the vibration hardly changes within the duration, where the "
    "formula's probability can be several times too low: check it with `tmdi verify`"
)
_FEWEST_PERIODS = 4
_FEWEST_RENEWALS = 1.8
"""Below this, the formula gave 0.1 to 0.8 of the simulated probability on lightly damped frames."""
_HIGHEST_FREQUENCY = 2 * math.pi * 25
"""A response that follows the ground's own acceleration is taken below 25 Hz, as records are."""
_UNCLUMPED = 10.0
_BROAD = 0.25
_LEAST_BARRIER = 0.01
"""A mean beyond its limit is taken to lie so many standard deviations within it."""
_USUAL_BARRIER = 3.0


@dataclass(frozen=True, eq=False)
class RateEstimate:
    """The failure rate of one solution. Under a transient excitation, it is the mean over time.

    Attributes:
        crossings: The rate's factors, as one sample.
        rate_shape: Under a transient excitation, the rate at each time over its mean.
    """

    solution: Solution
    duration: float | None
    crossings: Crossings
    rate_shape: Array | None

    @property
    def log_rate(self) -> float:
        return float(self.crossings.log_rate[0])

    @property
    def log_probability(self) -> float:
        return float(log_probability(self.log_rate, known_duration(self.duration)))

    @property
    def warnings(self) -> tuple[str, ...]:
        barriers = self.crossings.barriers[0]
        nearest = int(barriers.argmin())
        if barriers[nearest] >= LOWEST_TRUSTED_BARRIER:
            is_stationary = self.solution.evolution is None
            if is_stationary and _starts_beyond(self.log_rate, barriers[nearest], self.duration):
                return (LIGHT_DAMPING,)
            return ()
        mean = self.solution.steady_mean
        beyond = " beyond its mean" if mean is not None and mean[nearest] else ""
        message = (
            f"the limit on {self.solution.outputs[nearest]} is only {barriers[nearest]:.2g} "
            f"standard deviations{beyond}, and below {LOWEST_TRUSTED_BARRIER:g} the rate formula "
            "is unreliable: it says little more than that failure is likely. One response alone "
            f"gives {math.exp(self.crossings.log_alone[0]):.3g} per second"
        )
        return (message,)


@dataclass(frozen=True)
class Formula:
    """Rice's rate, with the corrections that a `Method` names."""

    temporal: str
    spatial: bool
    lattice: Lattice

    def estimate(self, solution: Solution, limits: Array, duration: float | None) -> RateEstimate:
        statistics = solution.statistics
        for row, cause in sorted(statistics.infinite.items()):
            if row < len(limits):
                raise UnboundedError(cause)
        if solution.steady_mean is not None:
            crossings = self._about_a_mean(statistics, solution.steady_mean, limits)
            return RateEstimate(solution, duration, crossings, None)
        if solution.evolution is None:
            return RateEstimate(solution, duration, self.crossings(statistics, limits[None]), None)
        clumping = [
            clumping_constant(
                TEMPORAL[self.temporal],
                statistics.frequency[i],
                statistics.mean_frequency[i],
                statistics.concentration[i],
            )
            for i in range(len(limits))
        ]
        crossings, rate_shape = transient_crossings(
            evolution=solution.evolution,
            frequency=statistics.frequency[: len(limits)],
            clumping=np.array(clumping),
            limits=limits,
            lattice=self.lattice if self.spatial else None,
        )
        return RateEstimate(solution, duration, crossings, rate_shape)

    def _about_a_mean(self, statistics: Statistics, mean: Array, limits: Array) -> Crossings:
        """Each response is turned so that its mean is positive, and fails mostly on that side."""
        signs = np.where(mean < 0, -1.0, 1.0)
        turned = replace(statistics, correlation=statistics.correlation * signs * signs[:, None])
        sizes = np.abs(mean[: len(limits)])
        std = np.maximum(statistics.std[: len(limits)], 1e-50 * limits)
        margins = np.maximum(limits - sizes, _LEAST_BARRIER * std)
        return self.crossings(turned, margins[None], share_of_sides(sizes / std, margins / std))

    def crossings(
        self, statistics: Statistics, limits: Array, sides: Array | None = None
    ) -> Crossings:
        """Return the crossings of stationary responses. `limits` has a row a sample."""
        samples, count = limits.shape
        responses = statistics.std.shape[-1]
        shape = samples, responses
        found = Crossings(
            barriers=np.empty(limits.shape),
            log_rice=np.empty(limits.shape),
            temporal=np.empty(limits.shape),
            spatial=np.empty(limits.shape),
            shares=np.empty(limits.shape),
            log_rate=np.empty(samples),
            log_alone=np.empty(samples),
        )
        points, start = fixed_points(count if self.spatial else 0, self.lattice)
        fill_crossings(
            statistics.correlation.reshape(samples, responses, responses),
            statistics.std.reshape(shape),
            statistics.frequency.reshape(shape),
            statistics.mean_frequency.reshape(shape),
            statistics.concentration.reshape(shape),
            limits,
            np.ones(count) if sides is None else sides,
            TEMPORAL[self.temporal],
            points,
            start,
            self.lattice.negligible,
            found,
        )
        return found


def known_duration(duration: float | None) -> float:
    if duration is None:
        raise InputError("this job needs an excitation and its duration: give both")
    return duration


def duration_warnings(duration: float | None, first_period: float) -> list[str]:
    if duration is not None and duration < _FEWEST_PERIODS * first_period:
        return [SHORT_SHAKING]
    return []


def _starts_beyond(log_rate: Any, barrier: Any, duration: float | None) -> Any:
    """Whether many failures are of motions that start beyond the limit, which no rate counts.

    A vibration's amplitude is beyond the barrier r at the start with the chance exp(-r^2 / 2). That
    is negligible only if the amplitude is renewed several times within the duration.
    """
    if duration is None:
        return False
    return log_rate + math.log(duration / _FEWEST_RENEWALS) < -(barrier**2) / 2


def asks_for_verification(message: str) -> bool:
    """Whether a warning only doubts the formula, and so is answered by a simulation."""
    return message.endswith((SHORT_SHAKING, LIGHT_DAMPING))


def batch_warnings(log_rates: Array, barriers: Array, duration: float | None) -> list[str]:
    """Return the warnings about many rates, given the nearest limit of each.

    Args:
        duration: Of stationary shaking, or None.
    """
    warnings = []
    is_low = barriers < LOWEST_TRUSTED_BARRIER
    if count := np.count_nonzero(is_low):
        warnings.append(
            f"in {count} samples a limit is under two standard deviations, where the rate is "
            "unreliable"
        )
    if count := np.count_nonzero(~is_low & _starts_beyond(log_rates, barriers, duration)):
        warnings.append(f"in {count} samples {LIGHT_DAMPING}")
    return warnings


def share_of_sides(mean: Any, barrier: Any) -> Any:
    """Return the crossings of both limits over twice those of the nearer, a `barrier` away.

    Both arguments are in standard deviations.
    """
    return (1 + np.exp(-2 * mean * (barrier + mean))) / 2


def code_peak_factor(frequency: Any, duration: float) -> Any:
    """Return Davenport's mean peak in standard deviations, of one barrier, as wind codes have it.

    Args:
        frequency: In rad/s.
    """
    root = np.sqrt(2 * np.log(np.maximum(frequency * duration / (2 * np.pi), math.e)))
    return root + np.euler_gamma / root


def peak_factor(
    frequency: Any, bandwidth: Any, duration: Any, chance: float = MEDIAN, mean: Any = 0.0
) -> Any:
    """Return how many standard deviations a response goes beyond its mean, with this chance.

    Args:
        frequency: Its root mean square frequency in rad/s, which may be infinite.
        duration: The time that it spends at full strength, in s.
        mean: The size of a steady one, in standard deviations.
    """
    is_smooth = np.isfinite(frequency)
    with np.errstate(invalid="ignore"):
        clumping = np.where(is_smooth, CLUMPING_SCALE * bandwidth**0.6, _UNCLUMPED)
    frequency = np.where(is_smooth, frequency, _HIGHEST_FREQUENCY)
    sides = share_of_sides(mean, _USUAL_BARRIER)
    return barrier_passed(chance, sides * frequency, clumping / sides, duration)


def common_peak_factors(
    statistics: Statistics, rows: list[int], in_band: Array, duration: Any, chances: Array
) -> Array:
    """As `peak_factor`, a row a chance, but closer for the peaks that most earthquakes give.

    The clumping is fitted to those, on both Taflanidis and Beck's bandwidth and Vanmarcke's. On 60
    random frames it gave each one's peaks to 0.5 %, and each single response's to 1 %.

    Args:
        in_band: Frequencies in rad/s, for the responses whose own is infinite.
    """
    frequency = statistics.frequency[rows]
    is_smooth = np.isfinite(frequency) & (frequency > 0)
    frequency = np.where(is_smooth, frequency, np.maximum(in_band, 1.0))
    mean_frequency = np.where(is_smooth, statistics.mean_frequency[rows], 0.0)
    of_vanmarcke = np.sqrt(np.maximum(1 - (mean_frequency / frequency) ** 2, 0))
    bandwidth = np.where(is_smooth, statistics.bandwidth[rows], _BROAD)
    clumping = 2.74 * bandwidth**0.71 * of_vanmarcke**0.29
    return barrier_passed(chances[:, None], frequency, clumping, duration)


_SMALL_LOG_COUNT = -30.0
"""Below this, 1 - exp(-count) is the count itself to rounding."""


def log_probability(log_rate: ArrayLike, duration: float) -> Any:
    """Return the logarithm of 1 - exp(-rate duration), also where that underflows."""
    if not duration:
        return np.where(np.isnan(log_rate), np.nan, -np.inf)
    log_count = np.add(log_rate, np.log(duration))
    count = np.exp(np.clip(log_count, _SMALL_LOG_COUNT, -_SMALL_LOG_COUNT))
    return np.where(log_count < _SMALL_LOG_COUNT, log_count, np.log(-np.expm1(-count)))


def probability(log_rate: ArrayLike, duration: float) -> Any:
    """Return 1 - exp(-rate duration): the chance that an event with this rate occurs at all."""
    return np.exp(log_probability(log_rate, duration))
