"""A local descent on the largest of several smooth functions."""

from collections.abc import Callable

import numpy as np

from tmdi._checks import Array

_MAX_ITERATIONS = 300
STEP = 1e-6
WALL = 100.0
"""The value that stands for none, as where the objective is infinite."""
_CONVERGED = (0, 8)
"""SLSQP's codes for a tolerance that is met, and for no descent left above the rounding."""


def neighbours(x: Array, span: Array, step: Array | float = STEP) -> tuple[Array, Array]:
    """Return the points, a row a variable, at which a slope is taken, and the steps to them."""
    steps = np.where(x + step > span, -step, step)
    return x + np.diag(steps), steps


def minimax(
    pieces: Callable[[Array], Array],
    start: Array,
    span: Array,
    tolerance: float,
    check: Callable[[Array], None],
    step: float = STEP,
    both_ways: bool = False,
) -> bool:
    """Descend within 0 <= x <= span, and return whether that converged.

    Once a step, `check` is told the points at which the slopes are about to be taken. They are
    taken `both_ways` if the step is so long that a narrow valley's curvature would turn them.

    The largest of several pieces has a kink where they tie, which is where its minimum lies. So
    the descent lowers a ceiling that every piece must stay under.
    """

    def values(x: Array) -> Array:
        return pieces(np.minimum(np.maximum(x, 0), span))

    def slopes(x: Array) -> Array:
        points, steps = neighbours(x, span, np.minimum(step, span / 2))
        opposite = np.clip(2 * x - points, 0, span) if both_ways else points[:0]
        check(np.concatenate([points, opposite]))
        beside = np.array([values(point) for point in points])
        if both_ways:
            behind = np.array([values(point) for point in opposite])
            if max(beside.max(), behind.max()) < WALL:
                return (beside - behind).T / (points - opposite).diagonal()
        for i in np.flatnonzero((beside >= WALL).all(axis=1) & (x >= steps)):
            # A wall's height says nothing of the slope, so that is taken on the other side.
            steps[i] = -steps[i]
            beside[i] = values(2 * x - points[i])
        return (beside - values(x)).T / steps

    return lowest_ceiling(values, slopes, start, span, tolerance)


def lowest_ceiling(
    values: Callable[[Array], Array],
    slopes: Callable[[Array], Array],
    start: Array,
    span: Array,
    tolerance: float,
    constraints: int = 0,
    most_steps: int | None = None,
) -> bool:
    """Minimise the largest of some values within 0 <= x <= span, and return whether that converged.

    Args:
        constraints: So many of the last values are instead to be kept at or below zero.
    """
    from scipy.optimize import minimize

    bounds: list[tuple[float | None, float | None]] = [(0, end) for end in span]
    options = {"ftol": tolerance, "maxiter": most_steps or _MAX_ITERATIONS}
    settings = {"method": "SLSQP", "options": options}
    count = len(values(start)) - constraints
    if count == 1:
        below_zero = {
            "type": "ineq",
            "fun": lambda x: -values(x)[1:],
            "jac": lambda x: -slopes(x)[1:],
        }
        result = minimize(
            lambda x: values(x)[0],
            start,
            jac=lambda x: np.array(slopes(x)[0]),
            bounds=bounds,
            constraints=[below_zero] if constraints else (),
            **settings,
        )
    else:
        has_ceiling = np.append(np.ones(count), np.zeros(constraints))
        under_ceiling = {
            "type": "ineq",
            "fun": lambda z: z[-1] * has_ceiling - values(z[:-1]),
            "jac": lambda z: np.column_stack([-slopes(z[:-1]), has_ceiling]),
        }
        result = minimize(
            lambda z: z[-1],
            np.append(start, values(start)[:count].max()),
            jac=lambda z: np.eye(len(z))[-1],
            bounds=[*bounds, (None, None)],
            constraints=under_ceiling,
            **settings,
        )
    return result.status in _CONVERGED
