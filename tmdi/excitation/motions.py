"""Random samples of any excitation, as sums of harmonics with Gaussian amplitudes.

Such a sum repeats itself. Its period is the duration and a margin in which the motion forgets
itself, so that within the duration it has the covariance of the excitation.

With the scatter of real records, each motion has a rough spectrum of its own and a brief envelope.
A wind has its mean as a further pattern, and starts early, so that it has built up by the time 0.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.fft import irfft, next_fast_len

from tmdi._checks import Array
from tmdi.excitation.base import Excitation
from tmdi.excitation.breakpoints import checked_psd
from tmdi.excitation.earthquake import variability
from tmdi.excitation.earthquake.measures import Level
from tmdi.models.system import Patterns

_FORGOTTEN = 0.002
"""A correlation below this is as good as none."""
_LEAST_MARGIN = 0.25
_MOST_MARGIN = 4
"""The margin lies between these multiples of the duration."""


def harmonic_variances(excitation: Excitation, period: int, dt: float) -> tuple[Array, Array]:
    """Return the harmonics of so many steps in rad/s, and S(w) dw at each, a row a channel."""
    spacing = 2 * np.pi / (period * dt)
    omega = spacing * np.arange(period // 2 + 1)
    omega[0] = 1e-3 * spacing  # A node that drifts freely has a pole at zero.
    spectra = [checked_psd(channel.psd, omega) for channel in excitation.channels().values()]
    return omega, spacing * np.array(spectra)


@dataclass(frozen=True, eq=False)
class RandomMotions:
    """Motions at the times 0, dt, ..., duration, which hold every frequency up to pi / dt.

    Attributes:
        steps, period: How many steps make the duration, and the period.
        level: What each single motion is scaled to, if anything.
    """

    excitation: Excitation
    duration: float
    steps: int
    period: int
    level: Level | None = None

    @classmethod
    def of(
        cls, excitation: Excitation, duration: float, steps: int, level: Level | None = None
    ) -> "RandomMotions":
        longest = 2 * next_fast_len(_MOST_MARGIN * steps, real=True)
        spectra = cls(excitation, duration, steps, period=longest)._variances
        correlations = np.abs(irfft(spectra, longest))[:, : _MOST_MARGIN * steps]
        remembered = (correlations > _FORGOTTEN * correlations[:, :1]).any(axis=0)
        margin = max(np.flatnonzero(remembered).max(initial=0), _LEAST_MARGIN * steps) + 2
        period = 2 * next_fast_len(math.ceil((steps + margin) / 2), real=True)
        return cls(excitation, duration, steps, period, level)

    @property
    def dt(self) -> float:
        return self.duration / self.steps

    @property
    def patterns(self) -> Patterns:
        steady = self.excitation.steady
        return (*self.excitation.channels(), *([steady.load] if steady and steady.load else []))

    @property
    def lead_in(self) -> int:
        """How many samples come before the time 0."""
        steady = self.excitation.steady
        return math.ceil(steady.lead_in / self.dt) if steady else 0

    @property
    def size(self) -> int:
        """How many normal numbers make one motion."""
        return math.prod(self._noise_shape)

    @cached_property
    def _noise_shape(self) -> tuple[int, int]:
        return len(self.excitation.channels()), self._field_size + 2 * self._harmonics

    @cached_property
    def _harmonics(self) -> int:
        """How many are drawn. A wind has none beyond its cut-off."""
        if not self.excitation.is_wind:
            return self.period // 2
        cycles = self.excitation.breakpoints()[-1] * self.period * self.dt / (2 * np.pi)
        return min(self.period // 2, math.ceil(cycles))

    def finer(self) -> "RandomMotions":
        """Return the motions at half the step. Their noise gives the same ones here too."""
        return replace(self, steps=2 * self.steps, period=2 * self.period)

    def noise(self, random: np.random.Generator, count: int) -> Array:
        """Return the normal numbers of so many motions. Single precision halves their cost."""
        return random.standard_normal((count, *self._noise_shape), np.float32)

    def accelerations(self, noise: Array, factors: Array | float = 1.0) -> Array:
        """Return the motions, each times its factor, indexed by motion, pattern and sample."""
        amplitudes, largest = self._amplitudes
        of_field, of_harmonics = np.split(noise, [self._field_size], axis=2)
        harmonics = of_harmonics.view(np.complex64)[:, :, : self._harmonics]
        harmonics = harmonics * amplitudes[:, : harmonics.shape[2]]
        by_motion = np.reshape(factors, (-1, 1, 1))
        if self.excitation.is_wind:
            return self._of_wind(harmonics, largest, by_motion)
        envelope = self.excitation.envelope
        if self.excitation.scattered:  # The components of one earthquake share its field.
            harmonics *= np.exp(of_field[:, 0] @ self._field_weights)[:, None]
            envelope = variability.brief_envelope(self.duration)
        ground = irfft(harmonics, self.period, norm="forward")[:, :, : self.steps + 1]
        times = np.linspace(0, self.duration, self.steps + 1)
        shape = largest * (envelope(times) if envelope else np.ones(len(times)))
        ground = np.multiply(ground, by_motion * shape, dtype=float)
        if self.excitation.pulse:
            ground[:, :1] += by_motion * self.excitation.pulse.acceleration(times)
        if self.level:
            own = self.level.measure.of_motions(ground, self.dt)
            ground *= by_motion * self.level.value / own[:, None, None]
        return ground

    def _of_wind(self, harmonics: Array, largest: float, factors: Array) -> Array:
        """Return a wind's patterns over time, from its channels' harmonics over the `largest`."""
        steady = self.excitation.steady
        assert steady is not None
        count, channels, drawn = harmonics.shape
        mixed = (self._mixing[:drawn] @ np.ascontiguousarray(harmonics.T)).T
        factors = np.broadcast_to(factors.ravel(), count)
        # The sum repeats itself, so what comes before the time 0 is the end of its period.
        early = np.arange(-self.lead_in, 0)
        forces = np.empty((count, len(self.patterns), self.lead_in + self.steps + 1))
        for own, amplitudes, factor in zip(forces, mixed, factors.tolist(), strict=True):
            gusts = irfft(amplitudes * (factor * largest), self.period, norm="forward")
            own[:channels, : self.lead_in] = gusts.take(early, axis=1, mode="wrap")
            own[:channels, self.lead_in :] = gusts[:, : self.steps + 1]
            own[channels:] = factor * steady.strength
        forces[:, :, : self.lead_in] *= steady.rise(self.dt * early)
        return forces

    @cached_property
    def _mixing(self) -> Array:
        omega, _ = harmonic_variances(self.excitation, self.period, self.dt)
        return np.asarray(self.excitation.mixing(omega[: self._harmonics]), np.complex64)

    @property
    def _field_size(self) -> int:
        return variability.FIELD_SIZE if self.excitation.scattered else 0

    @cached_property
    def _field_weights(self) -> Array:
        omega, _ = harmonic_variances(self.excitation, self.period, self.dt)
        return variability.field_weights(omega[: self.period // 2]).astype(np.float32)

    @property
    def _variances(self) -> Array:
        """S(w) dw at each harmonic, a row a channel."""
        omega, variances = harmonic_variances(self.excitation, self.period, self.dt)
        if self.excitation.scattered:
            variances *= variability.build_up_gain(omega, self.duration)
        return variances[:, : self.period // 2]

    @cached_property
    def _amplitudes(self) -> tuple[Array, float]:
        """Return them over the largest, which single precision might not hold, and that."""
        amplitudes = np.sqrt(self._variances / 2)
        amplitudes[:, 0] *= math.sqrt(2)  # The constant has no sine beside its cosine.
        largest = float(amplitudes.max()) or 1.0
        return (amplitudes / largest).astype(np.float32), largest
