"""A filtered, viscous system sampled in time, with its exact discretisation."""

from dataclasses import replace

import numpy as np
import scipy.linalg

from tmdi._checks import Array
from tmdi.excitation.envelopes import Envelope
from tmdi.linear.state_space import StateSpace


class MarkovProcess:
    """The responses at the times 0, dt, ..., steps dt, as a linear map of standard normal noise.

    Over a step, x <- Phi x + L xi with L L' = Int e^(A s) E E' e^(A' s) ds. An envelope scales
    what the filter and the noise pass to the structure, and is held at its mid-step value.
    Noise has a column a sample.
    """

    def __init__(
        self,
        system: StateSpace,
        source: StateSpace,
        envelope: Envelope | None,
        dt: float,
        steps: int,
    ) -> None:
        whole = system.driven_by(source)
        a, (scale, _) = scipy.linalg.matrix_balance(whole.a, permute=False, separate=True)
        whole = replace(whole, a=a, b=whole.b / scale, c=whole.c * scale)
        self.dt, self.steps, self._c = dt, steps, whole.c
        self._own = own = len(system.b) if envelope else 0
        self._transition, kicks = _discretised(a, whole.b, dt)
        start = np.zeros_like(a)
        if own < len(a):
            noise = -np.outer(whole.b[own:], whole.b[own:])
            start[own:, own:] = scipy.linalg.solve_continuous_lyapunov(a[own:, own:], noise)
        self._start, self._kicks = _root(start), _root(kicks)
        factors = (
            envelope(dt / 2 * np.arange(2 * steps + 2)) if envelope else np.ones(2 * steps + 2)
        )
        self._at, self._during = factors[::2], factors[1::2]
        self.size = self._start.shape[1] + steps * self._kicks.shape[1]

    def responses(self, noise: Array) -> Array:
        """Return the responses, indexed by time, response and sample."""
        own, (n, first) = self._own, self._start.shape
        kicks = noise[first:].reshape(self.steps, -1, noise.shape[1])
        step = np.column_stack([self._transition, self._kicks])
        driven = step[:own, own:].copy()
        view, state = self._c.copy(), np.concatenate([self._start @ noise[:first], kicks[0]])
        found = np.empty((self.steps + 1, len(view), noise.shape[1]))
        for k in range(self.steps + 1):
            if own:
                view[:, own:] = self._c[:, own:] * self._at[k]
                step[:own, own:] = driven * self._during[k]
            np.matmul(view, state[:n], out=found[k])
            if k < self.steps:
                state[n:] = kicks[k]
                state[:n] = step @ state
        return found

    def directions(self, times: Array, rows: Array) -> Array:
        """Return, a column each, the noise vectors whose products give these responses."""
        own, (n, first) = self._own, self._start.shape
        found = np.zeros((self.size, len(times)))
        kicks = found[first:].reshape(self.steps, -1, len(times))
        back = np.column_stack([self._transition, self._kicks]).T.copy()
        driven, seeds = back[own:, :own].copy(), self._c[rows].T.copy()
        seeds[own:] *= self._at[times]
        state, due = np.zeros((len(back), len(times))), set(times.tolist())
        for k in range(max(due), -1, -1):
            if k in due:
                state[:n, times == k] = seeds[:, times == k]
            if k:
                back[own:, :own] = driven * self._during[k - 1]
                state = back @ state[:n]
                kicks[k - 1] = state[n:]
        found[:first] = self._start.T @ state[:n]
        return found

    def covariances(self, every: int) -> Array:
        """Return the responses' covariance at every so many steps, by exact propagation."""
        own = self._own
        step, kicks, view = self._transition.copy(), self._kicks.copy(), self._c.copy()
        state, found = self._start @ self._start.T, []
        for k in range(self.steps + 1):
            if k % every == 0:
                view[:, own:] = self._c[:, own:] * self._at[k]
                found.append(view @ state @ view.T)
            step[:own, own:] = self._transition[:own, own:] * self._during[k]
            kicks[:own] = self._kicks[:own] * self._during[k]
            state = step @ state @ step.T + kicks @ kicks.T
        return np.array(found)


def _discretised(a: Array, b: Array, dt: float) -> tuple[Array, Array]:
    """Return e^(A dt) and the covariance that a step adds (Van Loan 1978).

    The block exponential overflows for stiff systems, so it takes a short step and doubles it.
    """
    doublings, n = int(max(0, np.ceil(np.log2(np.abs(a).sum(axis=1).max() * dt)))), len(a)
    size = np.linalg.norm(b)
    blocks = np.block([[-a, np.outer(b / size, b / size)], [np.zeros((n, n)), a.T]])
    exponential = scipy.linalg.expm(blocks * dt / 2**doublings)
    transition = exponential[n:, n:].T
    added = transition @ exponential[:n, n:]
    for _ in range(doublings):
        transition, added = transition @ transition, added + transition @ added @ transition.T
    return transition, added * size**2


def _root(covariance: Array) -> Array:
    """Return a square root without the columns that rounding made, in a repeatable orientation."""
    std = np.sqrt(np.maximum(covariance.diagonal(), 0))
    scale = np.maximum(std, 1e-4 * std.max() + 1e-300)
    values, vectors = np.linalg.eigh(covariance / scale / scale[:, None])
    kept = np.flatnonzero(values > 1e-10 * values[-1])[::-1]
    signs = np.where(vectors[:, kept].sum(axis=0) < 0, -1, 1)
    return scale[:, None] * vectors[:, kept] * np.sqrt(values[kept]) * signs
