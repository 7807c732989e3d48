"""Matrix exponentials that keep a slow motion's digits beside a very fast one.

The usual way takes a step so short that the fastest motion is tame, and squares it. A slow motion
then differs from the identity only in the last digits. Here it is the difference D = e^A - I that
is doubled, by D <- 2 D + D D, so those digits are never lost.
"""

import numpy as np

from tmdi._checks import Array

_TAYLOR_TERMS = 13
_TAME = 0.25
"""At this norm, the terms beyond those kept are below rounding."""
_MOST_DOUBLINGS = 200


def exponential(a: Array) -> Array:
    """Return e^a."""
    doublings = _doublings(a)
    change = _taylor_change(a / 2.0**doublings)
    for _ in range(doublings):
        change = 2 * change + change @ change
    return np.eye(len(a)) + change


def discretised(a: Array, b: Array, dt: float) -> tuple[Array, Array]:
    """Return e^(a dt), and the covariance that unit white noise adds to x' = a x + b w in dt."""
    doublings = _doublings(a * dt)
    change, added = _short_step(a, b, dt / 2.0**doublings)
    for _ in range(doublings):
        change, added = _doubled(change, added)
    return np.eye(len(a)) + change, added


def stationary_covariance(a: Array, b: Array) -> Array:
    """Return P with a P + P a' + b b' = 0, as the covariance that an endless step adds."""
    change, added = _short_step(a, b, _TAME / _norm(a))
    for _ in range(_MOST_DOUBLINGS):
        change, added = _doubled(change, added)
        if np.abs(np.eye(len(a)) + change).max() < 1e-9:
            return added
    raise np.linalg.LinAlgError("the system has no stationary state")


def _norm(a: Array) -> float:
    return float(np.abs(a).sum(axis=1).max())


def _doublings(a: Array) -> int:
    return int(np.ceil(np.log2(max(_norm(a) / _TAME, 1))))


def _taylor_change(a: Array) -> Array:
    """Return e^a - I for a small matrix, by Horner's rule."""
    change = a / _TAYLOR_TERMS
    for order in range(_TAYLOR_TERMS - 1, 0, -1):
        change = (a + a @ change) / order
    return change


def _short_step(a: Array, b: Array, dt: float) -> tuple[Array, Array]:
    """Return e^(a dt) - I and the added covariance, from Van Loan's (1978) block exponential."""
    n = len(a)
    blocks = np.block([[-a, b @ b.T], [np.zeros((n, n)), a.T]])
    whole = _taylor_change(blocks * dt)
    change = whole[n:, n:].T
    return change, (np.eye(n) + change) @ whole[:n, n:]


def _doubled(change: Array, added: Array) -> tuple[Array, Array]:
    transition = np.eye(len(change)) + change
    return 2 * change + change @ change, added + transition @ added @ transition.T
