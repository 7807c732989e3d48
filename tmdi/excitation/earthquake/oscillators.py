"""The peaks of single oscillators under a stationary ground motion."""

from collections.abc import Callable

import numpy as np
from scipy.special import erf

from tmdi._checks import Array

_CLUMPING_OF_FEW_CYCLES = 1.29
"""Times bandwidth^0.6, it fits simulated medians under real records' spectra to 2.3 %."""


def barrier_passed(
    chance: Array | float,
    frequency: Array | float,
    clumping: Array | float,
    duration: Array | float,
    *,
    by_amplitude: bool = False,
) -> Array:
    """Return the level, in standard deviations, that a response's size passes with this chance.

    Args:
        by_amplitude: Whether a vibration whose amplitude starts beyond the level is taken to pass
            it. Else only one whose value starts there is.
    """
    low = np.full(np.shape(frequency), 0.5)
    high = np.full(np.shape(frequency), 20.0)
    for _ in range(36):
        r = (low + high) / 2
        rate = frequency / np.pi * -np.expm1(-clumping * r) / np.expm1(r * r / 2)
        starts_inside = -np.expm1(-r * r / 2) if by_amplitude else erf(r / np.sqrt(2))
        passed = starts_inside * np.exp(-rate * duration) < 1 - chance
        low = np.where(passed, r, low)
        high = np.where(passed, high, r)
    return r


class Oscillators:
    """Oscillators of one damping ratio, for spectra sampled at the frequencies `omega`."""

    def __init__(self, natural: Array, damping: float) -> None:
        self._natural = natural
        self._damping = damping
        span = np.log(natural.max() / natural.min()) + 6
        logs = np.linspace(0, span, int(span / min(damping / 4, 0.01)))
        self.omega = natural.min() * np.exp(logs - 3)
        ratio = self.omega / natural[:, None]
        gain = 1 / ((1 - ratio**2) ** 2 + (2 * damping * ratio) ** 2)
        self._log_step = logs[1]
        self._weights = 2 * gain * self.omega * self._log_step

    def std(self, psd: Array) -> Array:
        """Return the standard deviation of each one's pseudo-acceleration."""
        return np.sqrt(self._weights @ psd)

    def median_peaks(self, psd: Array, duration: float) -> Array:
        variance, first, second = (self._weights @ (psd * self.omega**k) for k in range(3))
        frequency = np.sqrt(second / variance)
        clumping = np.sqrt(np.pi / 2) * (1 - first**2 / (variance * second)) ** 0.6  # Vanmarcke's.
        return np.sqrt(variance) * barrier_passed(0.5, frequency, clumping, duration)

    def median_peaks_of_few_cycles(self, psd: Array, duration: float) -> Array:
        """As `median_peaks`, but also for short shaking and for jagged spectra.

        Vanmarcke's bandwidth heeds the tails of a spectrum, and errs by up to 12 % there.
        Taflanidis and Beck's is that of the resonance.
        """
        variance, first, second = (self._weights @ (psd * self.omega**k) for k in range(3))
        squared = self._weights**2 @ (psd**2 / (2 * self.omega * self._log_step))
        bandwidth = variance**3 / (4 * np.pi * first * squared)
        clumping = _CLUMPING_OF_FEW_CYCLES * bandwidth**0.6
        frequency = np.sqrt(second / variance)
        barriers = barrier_passed(0.5, frequency, clumping, duration, by_amplitude=True)
        return np.sqrt(variance) * barriers

    def matched_density(
        self, target: Array, median_peaks: Callable[[Array], Array], rounds: int
    ) -> Array:
        """Return the power spectrum, at their own frequencies, that gives them these peaks.

        It is scaled by the squared misfit of the peaks, so many times.

        Args:
            median_peaks: Gives their peaks under a power spectrum at the frequencies `omega`.
        """
        density = 2 * self._damping / (np.pi * self._natural) * (target / 2.5) ** 2
        for _ in range(rounds):
            sampled = np.interp(self.omega, self._natural, density, left=0, right=0)
            density = density * (target / median_peaks(sampled)) ** 2
        return density


def level_and_shape(spectrum: Array) -> tuple[float, tuple[float, ...]]:
    """Return a response spectrum's largest ordinate, and all of them over that.

    Peaks are proportional to the motion, so a fit to the shape holds at every level. The shape is
    rounded, so that it is the same at two levels to the last digit.
    """
    level = float(spectrum.max())
    return level, tuple(np.exp(np.log(spectrum / level).round(11)).tolist())
