"""The ground's autocorrelation R(lag) = Int S cos(w lag) dw, within equal steps of the lag."""

import numpy as np

from tmdi._checks import Array
from tmdi.linear.exponential import exponential, stationary_covariance
from tmdi.linear.state_space import StateSpace


def of_filter(source: StateSpace, step: float, count: int, offsets: Array) -> Array:
    """Return c e^(a lag) P c', with a row for each offset and a column a step."""
    source = source.balanced()
    level = np.abs(source.b).max()
    states = level**2 * stationary_covariance(source.a, source.b / level) @ source.c.T
    transition = exponential(source.a * step)
    while states.shape[1] < count:
        states = np.concatenate([states, transition @ states], axis=1)
        transition = transition @ transition
    views = np.concatenate([source.c @ exponential(source.a * offset) for offset in offsets])
    return views @ states[:, :count]


def of_table(omega: Array, density: Array, step: float, count: int, offsets: Array) -> Array:
    """The same for a spectrum that is linear between rising frequencies, and zero outside."""
    lags = offsets[:, None] + step * np.arange(count)
    within = np.exp(1j * offsets[:, None] * omega)
    between = np.exp(1j * omega[:, None] * step * np.arange(count))
    # Integrating by parts twice leaves the jumps in the spectrum, and those in its slope.
    bends = np.diff(np.diff(density) / np.diff(omega), prepend=0, append=0)
    jumps = density[-1] * np.sin(omega[-1] * lags) - density[0] * np.sin(omega[0] * lags)
    with np.errstate(divide="ignore", invalid="ignore"):
        halves = jumps / lags - (within * bends @ between).real / lags**2
    return 2 * np.where(lags > 0, halves, np.trapezoid(density, omega))
