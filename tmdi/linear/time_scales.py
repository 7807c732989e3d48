"""The exact separation of a stiff system's fast motions from its slow ones.

Rounding moves every pole by about 1e-16 of the largest in its matrix. Beside the pole of a stiff
brace, that is as much as a building's damping. So the states are changed until each time scale has
a diagonal block to itself, which eigensolvers then treat apart. With slow states x and fast ones z:

    x' = A11 x + A12 z      L = A22^-1 (A21 + L S)      S = A11 - A12 L
    z' = A21 x + A22 z      H = (A12 + S H) F^-1        F = A22 + L A12

Then z + L x moves by F alone, and x - H (z + L x) by S alone. Both iterations gain the ratio of the
two time scales at each step, and neither subtracts large numbers.
"""

import math
from dataclasses import replace

import numpy as np
import scipy.linalg

from tmdi._checks import Array
from tmdi.linear.forms import triangular_sylvester
from tmdi.linear.state_space import StateSpace

_STIFF = 1e4
"""A pole is split off only if it is this many times the system's lowest frequency."""
_LEAST_GAP = 8.0
_MOST_ITERATIONS = 40


def separated(system: StateSpace, lowest_frequency: float) -> StateSpace:
    """Return the same system with its fast poles in blocks of their own, if it has any."""
    threshold = _STIFF * lowest_frequency
    # The products a_ij a_ji sum to the squares of the poles, however the states are scaled.
    if np.abs(system.a * system.a.T).sum() < threshold**2:
        return system
    if not _gaps(np.sort(np.abs(np.linalg.eigvals(system.a)))[::-1], threshold):
        return system
    poles, left, right = scipy.linalg.eig(system.a, left=True)
    order = np.argsort(-np.abs(poles))
    sizes = np.abs(poles[order])
    for count in _gaps(sizes, threshold):
        fastest = order[:count]
        try:
            fast_states = _states_of(left[:, fastest], right[:, fastest])
            slow, fast = _decoupled(system, fast_states)
        except np.linalg.LinAlgError:
            continue
        # Among many modes a locked damper's motion is no state's own, and the iterations run away.
        if not _has_largest_pole(fast, sizes[0]):
            continue
        slow = separated(slow, lowest_frequency)
        return StateSpace(
            a=scipy.linalg.block_diag(slow.a, fast.a),
            b=np.concatenate([slow.b, fast.b]),
            c=np.concatenate([slow.c, fast.c], axis=1),
            d=system.d,
            fast_from=min(slow.fast_from, sizes[count - 1] / math.sqrt(_LEAST_GAP)),
        )
    return system


def static_beyond(system: StateSpace, frequency: float) -> StateSpace:
    """Return the system with outputs in which the modes beyond a frequency follow at once.

    The states are the same, and still hold those modes.
    """
    if np.abs(np.linalg.eigvals(system.a)).max() < frequency:
        return system
    t, basis, slow = scipy.linalg.schur(
        system.a, output="complex", sort=lambda pole: abs(pole) < frequency
    )
    coupling = triangular_sylvester(t[:slow, :slow], -t[slow:, slow:], -t[:slow, slow:])
    to_fast = basis[:, slow:].conj().T
    fast_c = system.c @ (basis[:, :slow] @ coupling + basis[:, slow:])
    settled = scipy.linalg.solve_triangular(t[slow:, slow:], -to_fast @ system.b)
    return replace(
        system, c=system.c - (fast_c @ to_fast).real, d=system.d + (fast_c @ settled).real
    )


def _gaps(sizes: Array, threshold: float) -> list[int]:
    """Return, for falling sizes of poles, how many lie above each gap beyond the threshold."""
    is_gap = (sizes[:-1] >= threshold) & (sizes[:-1] >= _LEAST_GAP * sizes[1:])
    return (np.flatnonzero(is_gap) + 1).tolist()


def _has_largest_pole(system: StateSpace, size: float) -> bool:
    if not np.isfinite(system.a).all():
        return False
    return math.isclose(np.abs(np.linalg.eigvals(system.a)).max(), size, rel_tol=0.01)


def _states_of(left: Array, right: Array) -> Array:
    """Return which states the modes with these eigenvectors take most part in, one a mode."""
    projector = right @ np.linalg.solve(left.conj().T @ right, left.conj().T)
    chosen = np.zeros(len(projector), bool)
    for _ in range(right.shape[1]):
        state = np.abs(projector.diagonal()).argmax()
        chosen[state] = True
        # What this state accounts for is taken out, so that the next stands for another motion.
        projector -= np.outer(projector[:, state], projector[state]) / projector[state, state]
    return chosen


def _decoupled(system: StateSpace, is_fast: Array) -> tuple[StateSpace, StateSpace]:
    """Return the slow and the fast system, whose outputs add up to those of `system`."""
    is_slow = ~is_fast
    a11 = system.a[np.ix_(is_slow, is_slow)]
    a12 = system.a[np.ix_(is_slow, is_fast)]
    a21 = system.a[np.ix_(is_fast, is_slow)]
    a22 = system.a[np.ix_(is_fast, is_fast)]

    inverse = np.linalg.inv(a22)
    lag = np.zeros_like(a21)
    with np.errstate(over="ignore", invalid="ignore"):
        for _ in range(_MOST_ITERATIONS):
            previous = lag
            slow_a = a11 - a12 @ lag
            lag = inverse @ (a21 + lag @ slow_a)
            terms = np.abs(inverse) @ (np.abs(a21) + np.abs(lag) @ np.abs(slow_a))
            change = np.abs(lag - previous)
            if (change <= 1e-16 * terms).all():
                break
        if not np.isfinite(terms).all() or (change > 1e-9 * terms.max(axis=1)[:, None]).any():
            raise np.linalg.LinAlgError("the chosen states are not the fast ones")
    slow_a = a11 - a12 @ lag
    fast_a = a22 + lag @ a12

    inverse = np.linalg.inv(fast_a)
    feed = np.zeros_like(a12)
    for _ in range(_MOST_ITERATIONS):
        previous = feed
        feed = (a12 + slow_a @ feed) @ inverse
        if np.array_equal(feed, previous):
            break

    fast_b = system.b[is_fast] + lag @ system.b[is_slow]
    slow_c = system.c[:, is_slow] - system.c[:, is_fast] @ lag
    slow = replace(system, a=slow_a, b=system.b[is_slow] - feed @ fast_b, c=slow_c)
    fast = replace(system, a=fast_a, b=fast_b, c=system.c[:, is_fast] + slow_c @ feed)
    return slow, fast
