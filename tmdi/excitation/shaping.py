"""Filters from white noise to the ground acceleration."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.linear.forms import ModalForm
from tmdi.linear.state_space import StateSpace


def single_filter(a: ArrayLike, b: ArrayLike, c: ArrayLike, d: ArrayLike) -> StateSpace:
    """Return a filter with one input and one output."""
    order = np.size(b)
    return StateSpace(
        a=np.array(a, float).reshape(order, order),
        b=np.array(b, float).reshape(order, 1),
        c=np.array(c, float).reshape(1, order),
        d=np.array(d, float).reshape(1, 1),
    )


def checked_filter(a: ArrayLike, b: ArrayLike, c: ArrayLike, d: ArrayLike) -> StateSpace:
    """As `single_filter`, for matrices that a user gives."""
    try:
        system = single_filter(a, b, c, d)
    except ValueError:
        raise InputError("the shaping filter must have one input and one output") from None
    if not all(np.isfinite(matrix).all() for matrix in (system.a, system.b, system.c, system.d)):
        raise InputError("the shaping filter holds NaN or infinity: check its coefficients")
    if (np.linalg.eigvals(system.a).real >= 0).any():
        raise InputError("the shaping filter is not stable: every pole needs a negative real part")
    if not (system.b.any() and system.c.any()) and not system.d.any():
        raise InputError("the shaping filter's output is zero: check its gain")
    return system


def filter_psd(system: StateSpace, omega: ArrayLike) -> Array:
    """Return the spectrum that unit white noise gives through a filter."""
    frequencies = np.asarray(omega, float)
    gains = np.abs(system.at(1j * frequencies.ravel())).reshape(frequencies.shape)
    return gains**2 / (2 * np.pi)


def with_rms(system: StateSpace, rms: float) -> StateSpace:
    """Return the filter with its input scaled to give this root mean square."""
    covariance = scipy.linalg.solve_continuous_lyapunov(system.a, -system.b @ system.b.T)
    own_rms = math.sqrt((system.c @ covariance @ system.c.T).item())
    return replace(system, b=system.b * rms / own_rms)


def any_repeated(poles: Iterable[complex]) -> bool:
    """Whether some poles are so close that sums over them are sure to cancel."""
    return any(abs(p - q) < 1e-6 * abs(p) for p, q in combinations(poles, 2))


def modal_filter(system: StateSpace) -> ModalForm | None:
    if system.d.any():
        return None
    try:
        form = ModalForm.of(system)
    except np.linalg.LinAlgError:
        return None
    return None if any_repeated(form.poles.tolist()) else form.upper_half()
