"""The estimator that takes the failure rate from a formula. `rates` states it."""

import math
from dataclasses import dataclass

import numpy as np

from tmdi._checks import Array
from tmdi.errors import InputError, UnboundedError
from tmdi.excitation.oscillators import median_barrier
from tmdi.reliability.estimator import Estimator, log_probability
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

SHORT_SHAKING = (
    "the shaking lasts under four of the building's periods, where the formula's probability can "
    "be 40 % low: check it with `tmdi verify`"
)
_FEWEST_PERIODS = 4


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
            return ()
        message = (
            f"the limit on {self.solution.outputs[nearest]} is only {barriers[nearest]:.2g} "
            f"standard deviations, and below {LOWEST_TRUSTED_BARRIER:g} the rate formula is "
            "unreliable: it says little more than that failure is likely. One response alone "
            f"gives {math.exp(self.crossings.log_alone[0]):.3g} per second"
        )
        return (message,)


@dataclass(frozen=True)
class Formula(Estimator):
    """Rice's rate, with the corrections that a `Method` names."""

    temporal: str
    spatial: bool
    lattice: Lattice

    def estimate(self, solution: Solution, limits: Array, duration: float | None) -> RateEstimate:
        statistics = solution.statistics
        for row, cause in sorted(statistics.infinite.items()):
            if row < len(limits):
                raise UnboundedError(cause)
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

    def crossings(self, statistics: Statistics, limits: Array) -> Crossings:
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


def batch_warnings(barriers: Array) -> list[str]:
    """Return the doubts about many rates, given the nearest limit of each."""
    count = np.count_nonzero(barriers < LOWEST_TRUSTED_BARRIER)
    if not count:
        return []
    return [
        f"in {count} samples a limit is under two standard deviations, where the rate is unreliable"
    ]


def median_peak(std: float, frequency: float, bandwidth: float, duration: float) -> float:
    """Return the level that the size of a response passes with probability one half."""
    return std * float(median_barrier(frequency, CLUMPING_SCALE * bandwidth**0.6, duration))
