"""The mean and covariance of responses over a transient excitation."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Protocol

import numpy as np

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.models.system import Names, System
from tmdi.response.gains import poles_and_residues
from tmdi.response.modal_evolution import ModalCovariances
from tmdi.response.sampling import SHORT_PULSE, is_markov, mean_responses, sampled, step_count
from tmdi.response.statistics import Statistics
from tmdi.response.transfer import DeclinedError

_LEAST_STEPS = 360
_KNOTS = 120
_SPECTRAL_KNOTS = 60


class Covariances(Protocol):
    """The responses' covariance at knots that are evenly spaced from the start to the end."""

    @property
    def variances(self) -> Array:
        """A row a knot."""
        ...

    def between(self, knots: Array, shares: Array) -> Array:
        """Return the covariance at each share of the way from a knot to the next."""
        ...


@dataclass(frozen=True, eq=False)
class _Matrices:
    matrices: Array

    @property
    def variances(self) -> Array:
        return self.matrices.diagonal(axis1=1, axis2=2)

    def between(self, knots: Array, shares: Array) -> Array:
        before = self.matrices[knots]
        return before + shares[:, None, None] * (self.matrices[knots + 1] - before)


@dataclass(frozen=True, eq=False, kw_only=True)
class Evolution:
    """Responses over time. Those whose stationary variance is infinite have none here.

    Attributes:
        times: Evenly spaced over the duration.
        std, mean: A row a time.
        covariances: At fewer such times, and before any scaling.
        knot_std: The standard deviations at those.
    """

    times: Array
    std: Array
    mean: Array
    covariances: Covariances
    knot_std: Array

    @classmethod
    def of(
        cls, system: System, excitation: Excitation, outputs: Names, steady: Statistics, route: str
    ) -> "Evolution":
        duration = excitation.own_duration()
        if duration is None:
            raise InputError("a transient excitation needs a duration: give one")
        covariances = _modal_covariances(system, excitation, outputs, steady, route)
        if covariances is None:
            covariances = _Matrices(_matrices(system, excitation, outputs, steady, route, duration))
        knot_std = np.sqrt(np.maximum(covariances.variances, 0))
        steps = _LEAST_STEPS
        if excitation.pulse:
            longest_step = min(excitation.pulse.period / 100, 0.01)
            steps = max(step_count(duration, longest_step, len(outputs), SHORT_PULSE), steps)
        return cls(
            times=np.linspace(0, duration, steps + 1),
            std=_interpolated(knot_std, steps),
            mean=mean_responses(system, excitation, outputs, duration, steps),
            covariances=covariances,
            knot_std=knot_std,
        )

    def averaged(self, values: Array) -> Array:
        """Return the mean over the duration of what has a row for each of the times."""
        return (values.sum(axis=0) - (values[0] + values[-1]) / 2) / (len(values) - 1)

    def std_over(self, steps: int) -> Array:
        """Return the standard deviations at the ends of so many equal steps."""
        return _interpolated(self.knot_std, steps)

    def correlations_at(self, shares: Array) -> Array:
        """Return the correlation matrix at each of these shares of the duration."""
        last = len(self.knot_std) - 1
        knots = np.minimum(shares * last, last - 1).astype(int)
        covariances = self.covariances.between(knots, shares * last - knots)
        std = np.sqrt(np.maximum(covariances.diagonal(axis1=1, axis2=2), 1e-300))
        return covariances / std[:, None] / std[:, :, None]

    def times_as_strong(self, factor: float) -> "Evolution":
        return replace(
            self, std=self.std * factor, mean=self.mean * factor, knot_std=self.knot_std * factor
        )


def _interpolated(values: Array, steps: int) -> Array:
    if steps == _LEAST_STEPS:
        return np.maximum(_usual_spline(len(values)) @ values, 0)
    return np.maximum(_spline(values, steps), 0)


def _spline(values: Array, steps: int) -> Array:
    from scipy.interpolate import CubicSpline

    return CubicSpline(np.linspace(0, 1, len(values)), values)(np.linspace(0, 1, steps + 1))


@cache
def _usual_spline(knots: int) -> Array:
    """Return the spline as a matrix, without the entries that are too small to matter."""
    matrix = _spline(np.eye(knots), _LEAST_STEPS)
    return np.where(np.abs(matrix) > 1e-20, matrix, 0)


def _modal_covariances(
    system: System, excitation: Excitation, outputs: Names, steady: Statistics, route: str
) -> Covariances | None:
    if excitation.envelope is None:
        return None
    try:
        form, direct = poles_and_residues(system, outputs, tuple(excitation.channels()), route)
        every = _LEAST_STEPS // _KNOTS
        return ModalCovariances.of(form, direct, excitation, steady.std, knots=_KNOTS, every=every)
    except DeclinedError:
        return None


def _matrices(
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
        knots = _KNOTS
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
