"""The covariance under an envelope e(t), pole by pole, for any spectrum.

Let z_k' = p_k z_k + e a, where the ground's stationary part a has the autocorrelation R. Then

    u_k(t) = E[z_k a] = Int e^(p_k s) R(s) e(t - s) ds
    E[z_k z_l] = F_kl + F_lk, where F_kl' = (p_k + p_l) F_kl + e u_k.

Both e and e u_k vary slowly, and are taken as linear in each step. What oscillates is integrated
exactly, so the step need not follow the building.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tmdi._checks import Array
from tmdi._runtime.caching import kept_for_object
from tmdi.excitation.base import Excitation
from tmdi.linear.driven import integrate_driven
from tmdi.linear.forms import PairForm
from tmdi.linear.quadrature import gauss_rule
from tmdi.response.transfer import DeclinedError

_GAUSS_POINTS = 32
_DURATIONS_OF_LAG = 3
"""Only the check against the stationary variance needs lags beyond the duration."""
_FORGOTTEN = 1e-7
_LARGEST_CHANGE = 0.15
"""Of the envelope in a step, as a share of its peak."""
_TOLERANCE = 2e-4
_MOST_POLES = 160
_VALUES_AT_ONCE = 500_000


class _GroundCorrelation(NamedTuple):
    """What depends on the shaking alone.

    Attributes:
        offsets: The points within a step at which R is integrated.
        correlations: By channel, offset and lag: what is felt of e, in each step on either side.
        variances: Each channel's R(0).
        delayed: e(t - lag), with a row a lag and a column a time.
    """

    dt: float
    offsets: Array
    correlations: Array
    variances: Array
    envelope: Array
    delayed: Array


@kept_for_object(size=8)
def _ground(excitation: Excitation, duration: float, steps: int) -> _GroundCorrelation | None:
    assert excitation.envelope is not None
    dt = duration / steps
    envelope = excitation.envelope(dt * np.arange(steps + 1))
    if np.abs(np.diff(envelope, prepend=0)).max() > _LARGEST_CHANGE * envelope.max():
        return None
    (offsets,), (weights,) = gauss_rule(np.zeros(1), np.array([dt]), order=_GAUSS_POINTS)
    correlations = []
    variances = []
    for channel in excitation.channels().values():
        own = channel.autocorrelation(dt, _DURATIONS_OF_LAG * steps, np.append(0, offsets))
        if own is None:
            return None
        variances.append(own[0, 0])
        own = own[1:] * weights[:, None]
        after = own * (1 - offsets / dt)[:, None]
        before = np.pad(own * (offsets / dt)[:, None], [(0, 0), (1, 0)])[:, :-1]
        correlations.append(np.concatenate([after, before]))
    sizes = np.abs(correlations).max(axis=(0, 1))
    lags = max(int(np.flatnonzero(sizes >= _FORGOTTEN * sizes.max())[-1]) + 1, 2)
    delayed = sliding_window_view(np.append(np.zeros(steps), envelope), steps + 1)[::-1]
    kept = np.array(correlations)[:, :, :lags].copy()
    return _GroundCorrelation(
        dt, offsets, kept, np.array(variances), envelope, delayed[:lags].copy()
    )


@dataclass(frozen=True, eq=False)
class ModalCovariances:
    """The responses' covariance at evenly spaced times.

    Attributes:
        halves: F, by channel, time, pole, and pole or its mirror image. Then comes e u_k.
        residues: By channel, response, and pole or its mirror image. Then comes the direct term.
        of_ground: The variance of e a, by channel and time.
    """

    halves: Array
    residues: Array
    of_ground: Array
    variances: Array

    @classmethod
    def of(
        cls,
        form: PairForm,
        direct: Array,
        excitation: Excitation,
        steady_std: Array,
        *,
        knots: int,
        every: int,
    ) -> "ModalCovariances":
        """Return those at the start and at so many knots, which are `every` so many steps apart.

        Raises:
            DeclinedError: It does not apply, or does not give the stationary variances.
        """
        duration = excitation.own_duration()
        assert duration is not None
        ground = _ground(excitation, duration, knots * every)
        if ground is None or len(form.poles) > _MOST_POLES:
            raise DeclinedError(
                "it needs a gentle envelope, a known autocorrelation, and few poles"
            )
        sums = form.poles[:, None] + np.concatenate([form.poles, form.poles.conj()])
        count = len(form.poles)
        # One more time holds the stationary state, for the check.
        halves = np.empty((len(direct), knots + 2, count, 2 * count + 1), complex)
        for own, correlations in zip(halves, ground.correlations, strict=True):
            by_lag = _lag_weights(form.poles, correlations, ground)
            parts = np.concatenate([by_lag.real, by_lag.imag])[:, : len(ground.delayed)]
            parts = parts @ ground.delayed * ground.envelope
            drives = parts[:count] + 1j * parts[count:]
            integrate_driven(sums, drives, ground.dt, every, out=own)
            own[:-1, :, -1] = drives[:, ::every].T
            own[-1, :, -1] = by_lag.sum(axis=1)
            own[-1, :, :-1] = -own[-1, :, -1:] / sums

        residues = np.concatenate([form.residues, form.residues.conj(), direct[:, :, None]], axis=2)
        of_ground = np.outer(ground.variances, np.append(ground.envelope[::every], 1) ** 2)
        variances = _variances(halves, residues) + of_ground.T @ direct**2
        steady = steady_std**2
        if not (np.abs(variances[-1] - steady) <= _TOLERANCE * steady).all():
            raise DeclinedError("the steps are too long for the ground's autocorrelation")
        return cls(halves[:, :-1], residues, of_ground[:, :-1], variances[:-1])

    def between(self, knots: Array, shares: Array) -> Array:
        """Return the covariance at each share of the way from a knot to the next."""
        halves = (1 - shares[:, None, None]) * self.halves[:, knots]
        halves += shares[:, None, None] * self.halves[:, knots + 1]
        of_ground = (1 - shares) * self.of_ground[:, knots] + shares * self.of_ground[:, knots + 1]
        residues = self.residues[:, None]
        upper = residues[..., : halves.shape[2]]
        half = (upper @ (halves @ residues.mT)).real.sum(axis=0)
        direct = self.residues[..., -1].real
        return 2 * (half + half.mT) + (of_ground.T[:, None] * direct.T) @ direct


def _lag_weights(poles: Array, correlations: Array, ground: _GroundCorrelation) -> Array:
    """Return how much e(t - lag) adds to u(t), with a row a pole."""
    within = np.exp(poles[:, None] * ground.offsets)
    turn = np.exp(poles * ground.dt)[:, None]
    points = len(ground.offsets)
    parts = np.concatenate([within.real, within.imag])
    after, before = (parts @ correlations.reshape(2, points, -1)).reshape(2, 2, len(poles), -1)
    powers = np.cumprod(np.broadcast_to(turn, after.shape[1:]), axis=1)
    weights = after[0] + 1j * after[1]
    weights[:, 1:] *= turn
    weights += before[0] + 1j * before[1]
    weights[:, 2:] *= powers[:, :-2]
    return weights


def _variances(halves: Array, residues: Array) -> Array:
    """Return 4 Re sum_kl h_k F_kl h_l, with a row a time."""
    _, times, count, _ = halves.shape
    variances = np.zeros((times, residues.shape[1]))
    together = max(_VALUES_AT_ONCE // halves[0, 0].size, 1)
    for own, h in zip(halves, residues.conj(), strict=True):
        for first in range(0, len(h), together):
            rows = slice(first, first + together)
            products = h[rows, :count, None] * h[rows, None]
            parts = products.reshape(len(products), -1).view(float)
            variances[:, rows] += 4 * (own.reshape(times, -1).view(float) @ parts.T)
    return variances
