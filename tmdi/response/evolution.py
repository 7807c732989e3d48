"""The mean and covariance of responses over time."""

from dataclasses import dataclass

import numpy as np

from tmdi._checks import Array
from tmdi.excitation.base import Excitation
from tmdi.excitation.filters import Filtered
from tmdi.excitation.transient import Transient
from tmdi.linear.state_space import StateSpace
from tmdi.linear.stepping import respond
from tmdi.response.markov import MarkovProcess
from tmdi.response.modal import EVERYWHERE, undamped
from tmdi.response.spectral import SpectralProcess
from tmdi.response.statistics import Statistics

Process = MarkovProcess | SpectralProcess


def _is_markov(system: StateSpace, shaking: Transient, route: str) -> bool:
    if system.hysteretic or route == "frequency" or not isinstance(shaking.stationary, Filtered):
        return False
    # A node that drifts freely has no stationary state to start from, though the responses do.
    return bool(shaking.envelope) or not undamped(np.linalg.eigvals(system.a), EVERYWHERE).any()


def sampled(system: StateSpace, shaking: Transient, steps: int, route: str) -> Process:
    """Return the random part of the responses, at `steps` equal steps over the duration."""
    dt = shaking.duration / steps
    if _is_markov(system, shaking, route):
        return MarkovProcess(system, shaking.stationary._filter, shaking.envelope, dt, steps)
    return SpectralProcess(system, shaking.stationary, shaking.envelope, dt, steps)


def mean_responses(system: StateSpace, shaking: Transient, steps: int) -> Array:
    """Return the responses to the pulse alone, a row a time."""
    if shaking.pulse is None:
        return np.zeros((steps + 1, len(system.d)))
    fine = int(np.ceil(400 * shaking.duration / steps / shaking.pulse.period))
    times, dt = np.linspace(0, shaking.duration, steps * fine + 1, retstep=True)
    pieces = respond(system, shaking.pulse.acceleration(times), float(dt))
    return np.concatenate(list(pieces))[::fine, 0]


def as_transient(excitation: Excitation, duration: float | None) -> Transient:
    if not isinstance(excitation, Transient):
        return Transient(excitation, duration=duration)
    if duration is None:
        return excitation
    return Transient(excitation.stationary, excitation.envelope, excitation.pulse, duration)


@dataclass(frozen=True, eq=False)
class Evolution:
    """The `covariance` of the responses at evenly spaced `times` over the duration."""

    times: Array
    covariance: Array

    @classmethod
    def of(
        cls, system: StateSpace, shaking: Transient, steady: Statistics, route: str
    ) -> "Evolution":
        """Propagate the covariance. Responses whose stationary variance is infinite are zero."""
        finite = np.isfinite(steady.std)
        if shaking.envelope is None:
            std = np.where(finite, steady.std, 0)
            constant = steady.correlation * std * std[:, None]
            return cls(np.array([0, shaking.duration]), np.array([constant, constant]))
        system = StateSpace(system.a, system.b, system.c * finite[:, None], system.d * finite, ())
        kept, steps = 120, 3
        if not _is_markov(system, shaking, route):
            highest = np.max(steady.frequency, where=np.isfinite(steady.frequency), initial=10)
            # A power of two keeps the grid, and so the result, steady as a search moves.
            kept = 60
            steps = 2 ** int(np.ceil(np.log2(max(2 * highest * shaking.duration / kept, 8))))
        covariance = sampled(system, shaking, kept * steps, route).covariances(steps)
        return cls(np.linspace(0, shaking.duration, kept + 1), covariance)

    def std(self, times: Array) -> Array:
        """Return the standard deviations at any times, a row each."""
        from scipy.interpolate import CubicSpline

        values = np.sqrt(np.maximum(self.covariance.diagonal(axis1=1, axis2=2), 0))
        return np.maximum(CubicSpline(self.times, values)(times), 0)

    def correlation(self, time: float) -> Array:
        place = np.interp(time, self.times, np.arange(len(self.times)))
        k = min(int(place), len(self.times) - 2)
        between = self.covariance[k] + (place - k) * (self.covariance[k + 1] - self.covariance[k])
        std = np.sqrt(np.maximum(between.diagonal(), 1e-300))
        return between / std / std[:, None]
