"""A filtered, viscous system sampled in time, with its exact discretisation."""

import numpy as np

from tmdi._checks import Array
from tmdi.excitation.envelopes import Envelope
from tmdi.linear.exponential import discretised, stationary_covariance
from tmdi.linear.state_space import StateSpace


class MarkovProcess:
    """A `Process` that steps x <- Phi x + L xi, with L L' = Int e^(A s) E E' e^(A' s) ds.

    An envelope scales what the filter and the noise pass to the structure, and is held at its
    mid-step value. The structure's states come first, and then start at rest.
    """

    def __init__(
        self,
        plant: StateSpace,
        source: StateSpace,
        envelope: Envelope | None,
        dt: float,
        steps: int,
    ) -> None:
        whole = plant.driven_by(source).balanced()
        self.dt = dt
        self.steps = steps
        self._c = whole.c
        self._modulated = len(plant.a) if envelope else 0
        self._transition, added = discretised(whole.a, whole.b, dt)
        self._kicks = _square_root(added)

        start = np.zeros_like(whole.a)
        if self._modulated < len(whole.a):
            steady = slice(self._modulated, None)
            start[steady, steady] = stationary_covariance(whole.a[steady, steady], whole.b[steady])
        self._start = _square_root(start)
        self.size = self._start.shape[1] + steps * self._kicks.shape[1]

        half_steps = dt / 2 * np.arange(2 * steps + 2)
        factors = envelope(half_steps) if envelope else np.ones(len(half_steps))
        self._at_step = factors[::2]
        self._during_step = factors[1::2]

    def responses(self, noise: Array) -> Array:
        own = self._modulated
        states, starting = self._start.shape
        kicks = noise[starting:].reshape(self.steps, -1, noise.shape[1])
        step = np.column_stack([self._transition, self._kicks])
        from_source = step[:own, own:].copy()
        view = self._c.copy()
        state_and_kick = np.concatenate([self._start @ noise[:starting], kicks[0]])
        found = np.empty((self.steps + 1, len(view), noise.shape[1]))
        for k in range(self.steps + 1):
            if own:
                view[:, own:] = self._c[:, own:] * self._at_step[k]
                step[:own, own:] = from_source * self._during_step[k]
            np.matmul(view, state_and_kick[:states], out=found[k])
            if k < self.steps:
                state_and_kick[states:] = kicks[k]
                state_and_kick[:states] = step @ state_and_kick
        return found

    def directions(self, times: Array, rows: Array) -> Array:
        """Step the transposed system backward from each response's time."""
        own = self._modulated
        states, starting = self._start.shape
        found = np.zeros((self.size, len(times)))
        kicks = found[starting:].reshape(self.steps, -1, len(times))
        step_back = np.column_stack([self._transition, self._kicks]).T.copy()
        to_source = step_back[own:, :own].copy()
        seeds = self._c[rows].T.copy()
        seeds[own:] *= self._at_step[times]
        adjoint = np.zeros((len(step_back), len(times)))
        due = set(times.tolist())
        for k in range(max(due), -1, -1):
            if k in due:
                adjoint[:states, times == k] = seeds[:, times == k]
            if k:
                step_back[own:, :own] = to_source * self._during_step[k - 1]
                adjoint = step_back @ adjoint[:states]
                kicks[k - 1] = adjoint[states:]
        found[:starting] = self._start.T @ adjoint[:states]
        return found

    def covariances(self, every: int) -> Array:
        own = self._modulated
        step = self._transition.copy()
        kicks = self._kicks.copy()
        view = self._c.copy()
        covariance = self._start @ self._start.T
        found = []
        for k in range(self.steps + 1):
            if k % every == 0:
                view[:, own:] = self._c[:, own:] * self._at_step[k]
                found.append(view @ covariance @ view.T)
            step[:own, own:] = self._transition[:own, own:] * self._during_step[k]
            kicks[:own] = self._kicks[:own] * self._during_step[k]
            covariance = step @ covariance @ step.T + kicks @ kicks.T
        return np.array(found)


def _square_root(covariance: Array) -> Array:
    """Return a square root without the columns that rounding made, in a repeatable orientation."""
    std = np.sqrt(np.maximum(covariance.diagonal(), 0))
    scale = np.maximum(std, 1e-4 * std.max() + 1e-300)
    values, vectors = np.linalg.eigh(covariance / scale / scale[:, None])
    kept = np.flatnonzero(values > 1e-10 * values[-1])[::-1]
    signs = np.where(vectors[:, kept].sum(axis=0) < 0, -1, 1)
    return scale[:, None] * vectors[:, kept] * np.sqrt(values[kept]) * signs
