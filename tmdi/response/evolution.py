"""The mean and covariance of responses over a transient excitation."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.models.system import Names, System
from tmdi.response.sampling import SHORT_PULSE, is_markov, mean_responses, sampled, step_count
from tmdi.response.statistics import Statistics

_LEAST_STEPS = 360
_MARKOV_KNOTS = 120
_SPECTRAL_KNOTS = 60


@dataclass(frozen=True, eq=False, kw_only=True)
class Evolution:
    """Responses over time. Those whose stationary variance is infinite have none here.

    Attributes:
        times: Evenly spaced over the duration.
        std, mean: A row a time.
        knots: Fewer such times, at which the covariance was computed.
        knot_covariances: The covariance at each, before any scaling.
        knot_std: The standard deviations at each.
    """

    times: Array
    std: Array
    mean: Array
    knots: Array
    knot_covariances: Array
    knot_std: Array

    @classmethod
    def of(
        cls, system: System, excitation: Excitation, outputs: Names, steady: Statistics, route: str
    ) -> "Evolution":
        duration = excitation.own_duration()
        if duration is None:
            raise InputError("a transient excitation needs a duration: give one")
        covariances = _covariances(system, excitation, outputs, steady, route, duration)
        knots = np.linspace(0, duration, len(covariances))
        knot_std = np.sqrt(np.maximum(covariances.diagonal(axis1=1, axis2=2), 0))
        steps = _LEAST_STEPS
        if excitation.pulse:
            longest_step = min(excitation.pulse.period / 100, 0.01)
            steps = max(step_count(duration, longest_step, len(outputs), SHORT_PULSE), steps)
        times = np.linspace(0, duration, steps + 1)
        return cls(
            times=times,
            std=_interpolated(knots, knot_std, times),
            mean=mean_responses(system, excitation, outputs, duration, steps),
            knots=knots,
            knot_covariances=covariances,
            knot_std=knot_std,
        )

    def std_at(self, times: Array) -> Array:
        return _interpolated(self.knots, self.knot_std, times)

    def correlation_at(self, time: float) -> Array:
        place = np.interp(time, self.knots, np.arange(len(self.knots)))
        k = min(int(place), len(self.knots) - 2)
        before, after = self.knot_covariances[k : k + 2]
        covariance = before + (place - k) * (after - before)
        std = np.sqrt(np.maximum(covariance.diagonal(), 1e-300))
        return covariance / std / std[:, None]

    def times_as_strong(self, factor: float) -> "Evolution":
        return replace(
            self, std=self.std * factor, mean=self.mean * factor, knot_std=self.knot_std * factor
        )


def _interpolated(knots: Array, std: Array, times: Array) -> Array:
    from scipy.interpolate import CubicSpline

    return np.maximum(CubicSpline(knots, std)(times), 0)


def _covariances(
    system: System,
    excitation: Excitation,
    outputs: Names,
    steady: Statistics,
    route: str,
    duration: float,
) -> Array:
    """Return the covariance at evenly spaced times, from the start to the end."""
    finite = np.isfinite(steady.std)
    if excitation.envelope is None:
        std = np.where(finite, steady.std, 0)
        constant = steady.correlation * std * std[:, None]
        return np.array([constant, constant])
    if is_markov(system, excitation, outputs, route):
        knots = _MARKOV_KNOTS
        every = _LEAST_STEPS // knots
    else:
        knots = _SPECTRAL_KNOTS
        highest = np.max(steady.frequency, where=np.isfinite(steady.frequency), initial=10)
        step_count(
            duration, 0.5 / highest, len(outputs), "leave out a brace that is as good as rigid"
        )
        # A power of two keeps the grid, and so the result, steady as a search moves.
        every = 2 ** math.ceil(math.log2(max(2 * highest * duration / knots, 8)))
    factors = finite.astype(float)
    process = sampled(system, excitation, outputs, factors, duration, knots * every, route)
    return process.covariances(every)
