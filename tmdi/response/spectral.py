"""Any system under any spectrum, sampled in time through the Fourier transform."""

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from tmdi._checks import Array
from tmdi.errors import InputError, UnboundedError
from tmdi.excitation.base import Excitation
from tmdi.excitation.envelopes import Envelope
from tmdi.linear.state_space import StateSpace
from tmdi.response.frequency import transfer_form

_MAX_VALUES = 3e7


class SpectralProcess:
    """As `MarkovProcess`, for hysteretic damping and tabulated spectra.

    The noise is periodic. Its period is doubled until the responses forget themselves within half
    of it, so that the wrapping around is lost in the simulation's error.
    """

    def __init__(
        self,
        system: StateSpace,
        source: Excitation,
        envelope: Envelope | None,
        dt: float,
        steps: int,
    ) -> None:
        self.dt, self.steps, self.size = dt, steps, 2 * next_fast_len(steps + 1, real=True)
        form, undamped = transfer_form(system)
        if envelope and undamped:
            raise UnboundedError(next(iter(undamped.values())))
        if undamped:
            form, _ = transfer_form(system, (np.inf, np.inf), schur=True)
        while True:
            omega = 2 * np.pi * np.fft.rfftfreq(self.size, dt)
            omega[0] = 1e-3 * omega[1]
            self._ground = np.sqrt(2 * np.pi * source.psd(omega) / dt)
            self._gains = form.at(1j * omega) + system.d[:, None]
            self._gains[:, [0, -1]] = self._gains[:, [0, -1]].real
            lags = np.abs(irfft(np.abs(self._gains * self._ground) ** 2))
            if (lags[:, self.size * 2 // 5 : self.size // 2] <= 0.01 * lags[:, :1]).all():
                break
            self.size *= 2
            if self.size * len(lags) > _MAX_VALUES:
                raise InputError("the system rings too long to be simulated: give it more damping")
        self._envelope = None
        if envelope:
            self._envelope = np.zeros(self.size)
            self._envelope[: steps + 2] = envelope(dt * np.arange(steps + 2))

    def responses(self, noise: Array) -> Array:
        """Return the responses, indexed by time, response and sample."""
        ground = self._modulated(rfft(noise.T) * self._ground)
        found = np.empty((self.steps + 1, len(self._gains), noise.shape[1]))
        for row, gain in enumerate(self._gains):
            found[:, row] = irfft(ground * gain)[:, : self.steps + 1].T
        return found

    def directions(self, times: Array, rows: Array) -> Array:
        """Return, a column each, the noise vectors whose products give these responses."""
        delays = np.exp(-2j * np.pi / self.size * times[:, None] * np.arange(len(self._ground)))
        return irfft(self._modulated(self._gains[rows].conj() * delays) * self._ground).T

    def covariances(self, every: int) -> Array:
        """Return the responses' covariance at every so many steps."""
        reversed_pulses, found = irfft(self._gains.conj()), []
        weights = self._ground * np.sqrt(2 / self.size)
        weights[[0, -1]] /= np.sqrt(2)
        for k in range(0, self.steps + 1, every):
            felt = np.roll(reversed_pulses, k, axis=1)
            parts = rfft(felt if self._envelope is None else felt * self._envelope) * weights
            found.append(parts.view(float) @ parts.view(float).T)
        return np.array(found)

    def _modulated(self, spectra: Array) -> Array:
        return spectra if self._envelope is None else rfft(irfft(spectra) * self._envelope)
