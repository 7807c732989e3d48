"""Responses as sums of harmonics, with their slopes, so that a coarse step in time will do.

The ground's motion repeats after a period that is longer than the duration and the building's
memory together. Nothing above half the sampling frequency is kept. Single precision is enough, as
every response is in units of its limit.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.fft import irfft, rfft

from tmdi._checks import Array
from tmdi.excitation.base import Excitation, by_channel
from tmdi.excitation.motions import harmonic_variances
from tmdi.response.gains import Gains

_VALUES_IN_CACHE = 30_000
_STEPS_BEYOND = 4
_FEW_CHANNELS = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Harmonics:
    """Some responses at `period` steps of `dt`, of which the first `steps` are the duration.

    A spectrum of the ground has a row a channel, and holds each harmonic's complex amplitude.

    Attributes:
        powers: The variance of each amplitude.
        gains: Indexed by channel, response and harmonic.
        envelope: The factor on the ground's motion at each step, if it has one.
    """

    dt: float
    steps: int
    period: int
    powers: Array
    gains: Array
    envelope: Array | None

    @classmethod
    def of(
        cls, gains: Gains, excitation: Excitation, duration: float, steps: int, period: int
    ) -> "Harmonics":
        dt = duration / steps
        omega, powers = harmonic_variances(excitation, period, dt)
        powers[:, -1] = 0  # At that frequency, the steps cannot show both a value and a slope.
        values = by_channel(gains.at(omega), excitation, omega)
        values[..., 0] = values[..., 0].real
        envelope = None
        if excitation.envelope:
            # What comes after the duration would wrap around to its start.
            envelope = np.zeros(period, np.float32)
            shaken = np.arange(steps + _STEPS_BEYOND)
            envelope[shaken] = excitation.envelope(dt * shaken)
        level = powers.max()  # Any strength of shaking must fit single precision.
        return cls(
            dt=dt,
            steps=steps,
            period=period,
            powers=powers / (level or 1),
            gains=values * np.sqrt(level),
            envelope=envelope,
        )

    @property
    def angles(self) -> Array:
        """How far each harmonic turns in a step, in rad."""
        return 2 * np.pi * np.fft.rfftfreq(self.period)

    @cached_property
    def variances(self) -> Array:
        """What each harmonic adds to each response's stationary variance, a row a response."""
        squares = self.gains.real**2 + self.gains.imag**2
        variances = 2 * np.einsum("cif,cf->if", squares, self.powers)
        variances[:, 0] /= 2
        return variances

    @cached_property
    def variance(self) -> Array:
        return self.variances.sum(axis=1)

    @cached_property
    def slope_variance(self) -> Array:
        return self.variances @ self.angles**2

    def correlation(self, shares: Array) -> Array:
        """Return the stationary correlation matrix, if only these shares of the powers count."""
        powers = self.powers * shares
        powers[:, 0] /= 2
        parts = np.concatenate(self.gains * np.sqrt(powers)[:, None], axis=1).view(float)
        covariance = parts @ parts.T
        std = np.sqrt(covariance.diagonal())
        return covariance / std / std[:, None]

    def autocorrelations(self) -> Array:
        """Return each response's stationary autocorrelation, up to half the period."""
        spectra = self.variances.copy()
        spectra[:, 0] *= 2
        lagged = irfft(spectra)[:, : self.period // 2]
        return lagged / lagged[:, :1]

    def times(self, factors: Array) -> "Harmonics":
        """Return the harmonics with each response multiplied by its factor."""
        return replace(self, gains=self.gains * factors[:, None])

    def random_spectra(self, random: np.random.Generator, count: int) -> Array:
        """Return so many spectra. A finer step keeps the same amplitudes, and adds more."""
        channels, harmonics = self.powers.shape
        parts = random.standard_normal((harmonics, count, channels, 2), np.float32)
        noise = parts.view(np.complex64)[..., 0]
        noise[0] = np.sqrt(2) * noise[0].real
        return noise.transpose(1, 2, 0) * np.sqrt(self.powers / 2).astype(np.float32)

    def covariance_spectra(self, rows: Array, steps: Array | None = None) -> Array:
        """Return the ground's covariances with each response's value, and its slope, at its step.

        Their `responses` are the covariances of every response with those. The steps are zero by
        default.
        """
        felt = self._both_gains[:, :, rows].conj().transpose(2, 1, 0, 3)
        if steps is not None:
            delays = np.exp(-1j * steps[:, None] * self.angles).astype(np.complex64)
            felt *= delays[:, None, None]
        return self._modulated(felt) * self.powers.astype(np.float32)

    def responses(self, spectra: Array) -> Array:
        """Return, for each spectrum, the values and the slopes per step, by response and step."""
        ground = self._modulated(spectra)
        found = np.empty((len(ground), *self._both_gains.shape[1:3], self.period), np.float32)
        if len(self.gains) > _FEW_CHANNELS:
            # A wind has many, and one product of matrices for each harmonic sums them fastest.
            summed = np.ascontiguousarray(ground.transpose(2, 0, 1)) @ self._gains_by_harmonic
            for own, amplitudes in zip(found, summed.transpose(1, 2, 0), strict=True):
                own[:] = irfft(amplitudes, norm="forward").reshape(own.shape)
            return found

        together = max(_VALUES_IN_CACHE // found[0].size, 1)
        for first in range(0, len(ground), together):
            some = ground[first : first + together, :, None, None]
            amplitudes = some[:, 0] * self._both_gains[0]
            for channel in range(1, len(self._both_gains)):
                amplitudes += some[:, channel] * self._both_gains[channel]
            found[first : first + together] = irfft(amplitudes, norm="forward", overwrite_x=True)
        return found

    @cached_property
    def _gains_by_harmonic(self) -> Array:
        """For each harmonic a matrix, from the channels to all values and then all slopes."""
        channels, _, harmonics = self.gains.shape
        stacked = self._both_gains.reshape(channels, -1, harmonics)
        return np.ascontiguousarray(stacked.transpose(2, 0, 1))

    @cached_property
    def _both_gains(self) -> Array:
        """Indexed by channel, value or slope, response and harmonic."""
        return np.stack([self.gains, 1j * self.angles * self.gains], axis=1).astype(np.complex64)

    def _modulated(self, spectra: Array) -> Array:
        if self.envelope is None:
            return spectra
        return rfft(irfft(spectra) * self.envelope)
