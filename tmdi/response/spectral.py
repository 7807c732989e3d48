"""Any system under any spectrum, sampled in time through the Fourier transform."""

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from tmdi._checks import MOST_VALUES, Array
from tmdi.errors import InputError, UnboundedError
from tmdi.excitation.base import Excitation, by_channel
from tmdi.excitation.earthquake.response_spectrum import USUAL_DAMPING
from tmdi.excitation.motions import harmonic_variances
from tmdi.response.transfer import Transfer

NO_OSCILLATORS = np.zeros(0)


class SpectralProcess:
    """A `Process` for hysteretic damping, and for spectra that have no filter.

    Each channel's noise is periodic. Its period is doubled until the responses forget themselves
    within half of it, so that the wrapping around is lost in the simulation's error.

    After the transfer's responses come the pseudo-accelerations of any 5 % `oscillators` under the
    first channel. They are given by their frequencies in rad/s.
    """

    def __init__(
        self,
        transfer: Transfer,
        factors: Array,
        excitation: Excitation,
        dt: float,
        steps: int,
        oscillators: Array = NO_OSCILLATORS,
    ) -> None:
        self.dt = dt
        self.steps = steps
        if excitation.envelope:
            _, infinite = transfer.quick_form()
            for row, cause in infinite.items():
                if factors[row]:
                    raise UnboundedError(cause)
        form = transfer.whole_form()
        self._period = 2 * next_fast_len(steps + 1, real=True)
        while True:
            if self._period * len(factors) > MOST_VALUES:
                raise InputError(
                    "the system rings too long, or too fast, to be followed in time: give it more "
                    "damping, and leave out a brace that is as good as rigid"
                )
            omega, variances = harmonic_variances(excitation, self._period, dt)
            self._ground = np.sqrt(self._period * variances)
            gains = by_channel(form.at(omega) + transfer.direct, excitation, omega)
            gains *= factors[:, None]
            ratio = omega / oscillators[:, None]
            of_oscillators = np.zeros((len(gains), *ratio.shape), complex)
            of_oscillators[0] = -1 / (1 - ratio**2 + 2j * USUAL_DAMPING * ratio)
            self._gains = np.concatenate([gains, of_oscillators], axis=1)
            self._gains[..., [0, -1]] = self._gains[..., [0, -1]].real
            if self._forgets_itself():
                break
            self._period *= 2
        self.size = len(self._ground) * self._period
        self._envelope = None
        if excitation.envelope:
            self._envelope = np.zeros(self._period)
            self._envelope[: steps + 2] = excitation.envelope(dt * np.arange(steps + 2))

    def _forgets_itself(self) -> bool:
        spectra = (np.abs(self._gains * self._ground[:, None]) ** 2).sum(axis=0)
        lagged = np.abs(irfft(spectra))
        far = lagged[:, self._period * 2 // 5 : self._period // 2]
        return bool((far <= 0.01 * lagged[:, :1]).all())

    def responses(self, noise: Array) -> Array:
        by_channel = noise.reshape(len(self._ground), self._period, -1).mT
        first, *others = self._modulated(rfft(by_channel) * self._ground[:, None])
        found = np.empty((self.steps + 1, self._gains.shape[1], noise.shape[1]))
        for row, gains in enumerate(self._gains.swapaxes(0, 1)):
            spectra = first * gains[0]
            for ground, gain in zip(others, gains[1:], strict=True):
                spectra += ground * gain
            found[:, row] = irfft(spectra)[:, : self.steps + 1].T
        return found

    def directions(self, times: Array, rows: Array) -> Array:
        harmonics = np.arange(self._ground.shape[1])
        delays = np.exp(-2j * np.pi / self._period * times[:, None] * harmonics)
        felt = self._modulated(self._gains[:, rows].conj() * delays)
        return irfft(felt * self._ground[:, None]).mT.reshape(self.size, -1)

    def covariances(self, every: int) -> Array:
        reversed_pulses = irfft(self._gains.conj())
        weights = self._ground[:, None] * np.sqrt(2 / self._period)
        weights[..., [0, -1]] /= np.sqrt(2)
        found = []
        for k in range(0, self.steps + 1, every):
            felt = np.roll(reversed_pulses, k, axis=-1)
            if self._envelope is not None:
                felt *= self._envelope
            parts = (rfft(felt) * weights).view(float)
            found.append(sum(channel @ channel.T for channel in parts))
        return np.array(found)

    def _modulated(self, spectra: Array) -> Array:
        if self._envelope is None:
            return spectra
        return rfft(irfft(spectra) * self._envelope)
