"""The peaks of single oscillators under a stationary ground motion."""

import numpy as np
from scipy.special import erf

from tmdi._checks import Array


def median_barrier(frequency: Array | float, clumping: Array | float, duration: float) -> Array:
    """Return the median of a response's largest size in `duration`, in standard deviations."""
    return barrier_passed(0.5, frequency, clumping, duration)


def barrier_passed(
    chance: float, frequency: Array | float, clumping: Array | float, duration: Array | float
) -> Array:
    """Return the level, in standard deviations, that a response's size passes with this chance."""
    low = np.full(np.shape(frequency), 0.5)
    high = np.full(np.shape(frequency), 20.0)
    for _ in range(36):
        r = (low + high) / 2
        rate = frequency / np.pi * -np.expm1(-clumping * r) / np.expm1(r * r / 2)
        passed = erf(r / np.sqrt(2)) * np.exp(-rate * duration) < 1 - chance
        low = np.where(passed, r, low)
        high = np.where(passed, high, r)
    return r


class Oscillators:
    """Oscillators of one damping ratio, for spectra sampled at the frequencies `omega`."""

    def __init__(self, natural: Array, damping: float) -> None:
        span = np.log(natural.max() / natural.min()) + 6
        logs = np.linspace(0, span, int(span / min(damping / 4, 0.01)))
        self.omega = natural.min() * np.exp(logs - 3)
        ratio = self.omega / natural[:, None]
        gain = 1 / ((1 - ratio**2) ** 2 + (2 * damping * ratio) ** 2)
        self._weights = 2 * gain * self.omega * logs[1]

    def std(self, psd: Array) -> Array:
        """Return the standard deviation of each one's pseudo-acceleration."""
        return np.sqrt(self._weights @ psd)

    def median_peaks(self, psd: Array, duration: float) -> Array:
        variance, first, second = (self._weights @ (psd * self.omega**k) for k in range(3))
        frequency = np.sqrt(second / variance)
        clumping = np.sqrt(np.pi / 2) * (1 - first**2 / (variance * second)) ** 0.6  # Vanmarcke's.
        return np.sqrt(variance) * median_barrier(frequency, clumping, duration)


def matched_density(
    omega: Array, target: Array, *, damping: float, duration: float, rounds: int
) -> Array:
    """Return the power spectrum under which oscillators of these frequencies have these medians.

    The power spectrum is scaled by the squared misfit of the response spectrum, so many times.
    """
    oscillators = Oscillators(omega, damping)
    density = 2 * damping / (np.pi * omega) * (target / 2.5) ** 2
    for _ in range(rounds):
        sampled = np.interp(oscillators.omega, omega, density, left=0, right=0)
        density = density * (target / oscillators.median_peaks(sampled, duration)) ** 2
    return density
