"""Which responses are simulated, at what time step, and over what period."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.fft import next_fast_len

from tmdi._checks import Array
from tmdi.reliability.counting.kernel import Counts, Forcings, count_events
from tmdi.reliability.formula import RateEstimate, known_duration
from tmdi.reliability.spatial import COARSE, fixed_points, spatial_factors
from tmdi.response.gains import Gains
from tmdi.response.harmonics import Harmonics
from tmdi.response.sampling import step_count
from tmdi.response.transfer import DeclinedError

_ANGLE = 0.8
"""The first step that is tried, in rad of the responses' usual frequency."""
_FEWEST_STEPS = 32
_MOST_VALUES = 4_000_000
_REMEMBERED = 0.05
"""A response has forgotten itself once its autocorrelation stays below this."""
_VARIANCE_TOLERANCE = 1e-3
_LEAST_WEIGHT = 0.05
_BIAS_A_LOSS = 0.1
"""Over the share of the slopes' variance that is lost, as measured against finer steps."""
_LEFT_OUT_SHARE = 0.2
"""Responses are left out whose crossings make up less than this share of the allowed bias."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Grid:
    """The responses that can fail, in units of their limits.

    Attributes:
        rows: Their places among the `limited_count` limited responses.
        weights: What an event of each counts for.
        handles: The share of each one's slope by which a Bezier point leaves its step.
        bias: By about this share, either way, the time step may change the probability.
    """

    rows: Array
    limited_count: int
    harmonics: Harmonics
    weights: Array
    handles: Array
    bias: float

    @classmethod
    def of(
        cls,
        estimate: RateEstimate,
        limits: Array,
        *,
        allowed_bias: float,
        time_step: float | None,
        fewest_steps: float = 0,
    ) -> "Grid":
        """Shorten the step from at most `time_step`, and lengthen the period, until both will do.

        Raises:
            DeclinedError: That would take too many numbers.
        """
        solution = estimate.solution
        duration = known_duration(estimate.duration)
        rows = _rows_that_matter(estimate, left_out=_LEFT_OUT_SHARE * allowed_bias)
        exact = _Exact.of(estimate, rows)
        names = tuple(solution.outputs[row] for row in rows)
        patterns = tuple(solution.excitation.channels())
        gains = Gains.of(solution.system, names, patterns, solution.route)

        steps = _quick_count(max(duration * exact.usual_frequency / _ANGLE, fewest_steps))
        if time_step:
            steps = max(steps, step_count(duration, time_step, len(rows), "allow a longer step"))
        memory = exact.likely_memory
        bias = math.inf
        while True:
            if len(rows) * steps * (1 + memory / duration) > _MOST_VALUES:
                raise DeclinedError("the building rings too long, or too fast, to count crossings")
            period = 2 * next_fast_len(
                math.ceil(steps * _durations(1 + memory / duration) / 2), real=True
            )
            harmonics = Harmonics.of(gains, solution.excitation, duration, steps, period)
            harmonics = harmonics.times(solution.strength / exact.std)
            if not exact.is_long_enough(harmonics):
                memory = 1.3 * duration * period / steps - duration
                continue
            coarser_bias = bias
            bias = exact.bias(harmonics)
            if bias <= allowed_bias:
                break
            steps = _quick_count(1.3 * steps)
            if bias > 0.9 * coarser_bias:  # The period may be the cause.
                memory = 1.3 * duration * period / harmonics.steps - duration
        return cls(
            rows=rows,
            harmonics=harmonics.times(exact.factors(harmonics) * exact.std / limits[rows]),
            limited_count=len(limits),
            weights=_event_weights(estimate)[rows],
            handles=_handles(harmonics),
            bias=bias,
        )

    def counted(self, motions: Array, covariances: Array, forcings: Forcings) -> Counts:
        counts = Counts(events=np.zeros(len(forcings.rows)), first=forcings.rows.copy())
        values, reaches = np.empty((2, self.harmonics.steps + 1), np.float32)
        count_events(
            motions, covariances, forcings, self.weights, self.handles, values, reaches, counts
        )
        # Rounding may hide a forced crossing that only grazes the limit.
        return counts._replace(events=np.maximum(counts.events, self.weights[forcings.rows]))


@dataclass(frozen=True, eq=False, kw_only=True)
class _Exact:
    """The stationary statistics that the harmonics should have, and shares of the crossings.

    Its methods take the harmonics of responses that are in units of their `std`.
    """

    std: Array
    frequency: Array
    correlation: Array
    decay: Array
    barriers: Array
    shares: Array

    @classmethod
    def of(cls, estimate: RateEstimate, rows: Array) -> "_Exact":
        statistics = estimate.solution.statistics
        log_rice = estimate.crossings.log_rice[0, rows]
        rice = np.exp(log_rice - log_rice.max())
        return cls(
            std=statistics.std[rows],
            frequency=statistics.frequency[rows],
            correlation=statistics.correlation[np.ix_(rows, rows)],
            decay=(statistics.bandwidth * statistics.mean_frequency)[rows],
            barriers=np.maximum(estimate.crossings.barriers[0, rows], 2),
            shares=rice / rice.sum(),
        )

    @property
    def usual_frequency(self) -> float:
        return float(self.shares @ self.frequency**4) ** 0.25

    @property
    def likely_memory(self) -> float:
        """In s, for a light oscillator of the same bandwidth."""
        return -math.log(_REMEMBERED) * float(self.shares @ (1 / self.decay))

    def factors(self, harmonics: Harmonics) -> Array:
        """Return what makes each response, without its highest harmonics, cross as often."""
        kept = harmonics.slope_variance / harmonics.variance
        lost = np.log((self.frequency * harmonics.dt) ** 2 / kept)
        return (1 + lost / (2 * self.barriers**2)) / np.sqrt(harmonics.variance)

    def is_long_enough(self, harmonics: Harmonics) -> bool:
        """Whether the duration's end is free of its start, and no peak falls between harmonics.

        Of the variance, only what belongs to the slopes that are missing may be missing.
        """
        lag = min(harmonics.period - harmonics.steps, 2 * harmonics.period // 5)
        remembered = np.abs(harmonics.autocorrelations()[:, lag:]).max(axis=1)
        missing_slopes = (self.frequency * harmonics.dt) ** 2 - harmonics.slope_variance
        unexplained = np.abs(1 - harmonics.variance) - np.abs(missing_slopes) / np.pi**2
        is_resolved = self.shares @ np.maximum(unexplained, 0) <= _VARIANCE_TOLERANCE
        return bool(is_resolved and self.shares @ remembered <= 2 * _REMEMBERED)

    def bias(self, harmonics: Harmonics) -> float:
        """Estimate it from what cubic pieces do not follow: of the slopes, and of the differences.

        Responses that nearly move as one differ mostly in their highest modes. Without those, they
        would fail together too often.
        """
        followed = 1 - (harmonics.angles / np.pi) ** 4 / 4
        slope_variance = harmonics.variances @ (harmonics.angles**2 * followed)
        lost = 1 - slope_variance / harmonics.variance / (self.frequency * harmonics.dt) ** 2
        apart = self._first_share(harmonics.correlation(followed)) / self._exact_first_share
        return _BIAS_A_LOSS * float(self.shares @ np.abs(lost)) + abs(apart - 1)

    @cached_property
    def _exact_first_share(self) -> float:
        return self._first_share(self.correlation)

    def _first_share(self, correlation: Array) -> float:
        """Return the share of crossings at which no other response is outside."""
        points, start = fixed_points(len(self.shares), COARSE)
        weights = self.shares / self.shares.max()
        factors = spatial_factors(
            correlation, self.barriers, weights, points, start, COARSE.negligible
        )
        return max(float(self.shares @ np.fmax(factors, 0)), self.shares.max())


def _rows_that_matter(estimate: RateEstimate, left_out: float) -> Array:
    """Leave out the responses whose crossings together are this share of the failure rate."""
    relative = np.exp(np.minimum(estimate.crossings.log_rice[0] - estimate.log_rate, 0))
    order = np.argsort(relative)
    return np.sort(order[np.cumsum(relative[order]) > left_out])


def _event_weights(estimate: RateEstimate) -> Array:
    """Return about the share of each response's crossings that begin a failure.

    Any weights give the right mean. These make the count nearly the same in every failure, which
    halves the variance.
    """
    crossings = estimate.crossings
    temporal = np.fmax(np.fmin(crossings.temporal[0], 1), _LEAST_WEIGHT)
    return temporal * (np.fmax(crossings.spatial[0], 0) + _LEAST_WEIGHT)


def _quick_count(steps: float) -> int:
    """Return so many steps or a few more, whose multiples are quick to transform."""
    within = min(max(steps, _FEWEST_STEPS), _MOST_VALUES)
    return int(8 * next_fast_len(math.ceil(within / 8), real=True))


def _durations(fewest: float) -> float:
    """Return one of a few lengths of the period, so that like designs get the same motions."""
    if fewest <= 1.25:
        return 1.25
    power = 2.0 ** math.floor(math.log2(fewest))
    return 1.5 * power if fewest <= 1.5 * power else 2 * power


def _handles(harmonics: Harmonics) -> Array:
    """A third gives Hermite's cubic, which falls short of every peak. These are right on average.

    A harmonic that turns by x in a step is exact halfway if its handle is 4 tan(x / 4) / (3 x).
    """
    angles = harmonics.angles
    wanted = harmonics.variances @ (angles * 4 * np.tan(angles / 4))
    return (wanted / (3 * harmonics.slope_variance)).astype(np.float32)
