"""A local descent on the largest of several smooth functions."""

from collections.abc import Callable

import numpy as np

from tmdi._checks import Array

_MAX_ITERATIONS = 300
_STEP = 1e-6
_CONVERGED = (0, 8)
"""SLSQP's codes for a tolerance that is met, and for no descent left above the rounding."""


def minimax(
    pieces: Callable[[Array], Array],
    start: Array,
    span: Array,
    tolerance: float,
    check: Callable[[], None],
) -> bool:
    """Descend within 0 <= x <= span, calling `check` once a step. Return whether it converged.

    The largest of several pieces has a kink where they tie, which is where its minimum lies. So
    the descent lowers a ceiling that every piece must stay under.
    """
    from scipy.optimize import minimize

    def values(x: Array) -> Array:
        return pieces(np.minimum(np.maximum(x, 0), span))

    def slopes(x: Array) -> Array:
        check()
        steps = np.where(x + _STEP > span, -_STEP, _STEP)
        return (np.array([values(x + step) for step in np.diag(steps)]) - values(x)).T / steps

    bounds: list[tuple[float | None, float | None]] = [(0, end) for end in span]
    settings = {"method": "SLSQP", "options": {"ftol": tolerance, "maxiter": _MAX_ITERATIONS}}
    count = len(values(start))
    if count == 1:
        result = minimize(
            lambda x: values(x)[0], start, jac=lambda x: slopes(x)[0], bounds=bounds, **settings
        )
    else:
        under_ceiling = {
            "type": "ineq",
            "fun": lambda z: z[-1] - values(z[:-1]),
            "jac": lambda z: np.column_stack([-slopes(z[:-1]), np.ones(count)]),
        }
        result = minimize(
            lambda z: z[-1],
            np.append(start, values(start).max()),
            jac=lambda z: np.eye(len(z))[-1],
            bounds=[*bounds, (None, None)],
            constraints=under_ceiling,
            **settings,
        )
    return result.status in _CONVERGED
