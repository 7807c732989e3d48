"""Random samples of any excitation, as sums of harmonics with Gaussian amplitudes.

Such a sum repeats itself. Its period is the duration and a margin in which the motion forgets
itself, so that within the duration it has the covariance of the excitation.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.fft import irfft, next_fast_len

from tmdi._checks import Array, Direction
from tmdi.excitation.base import Excitation
from tmdi.excitation.breakpoints import checked_psd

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
    """

    excitation: Excitation
    duration: float
    steps: int
    period: int

    @classmethod
    def of(cls, excitation: Excitation, duration: float, steps: int) -> "RandomMotions":
        longest = 2 * next_fast_len(_MOST_MARGIN * steps, real=True)
        spectra = cls(excitation, duration, steps, period=longest)._variances
        correlations = np.abs(irfft(spectra, longest))[:, : _MOST_MARGIN * steps]
        remembered = (correlations > _FORGOTTEN * correlations[:, :1]).any(axis=0)
        margin = max(np.flatnonzero(remembered).max(initial=0), _LEAST_MARGIN * steps) + 2
        period = 2 * next_fast_len(math.ceil((steps + margin) / 2), real=True)
        return cls(excitation, duration, steps, period)

    @property
    def dt(self) -> float:
        return self.duration / self.steps

    @property
    def patterns(self) -> tuple[Direction, ...]:
        return tuple(self.excitation.channels())

    @property
    def size(self) -> int:
        """How many normal numbers make one motion."""
        return len(self.patterns) * self.period

    def finer(self) -> "RandomMotions":
        """Return the motions at half the step. Their noise gives the same ones here too."""
        return replace(self, steps=2 * self.steps, period=2 * self.period)

    def noise(self, random: np.random.Generator, count: int) -> Array:
        """Return the normal numbers of so many motions. Single precision halves their cost."""
        return random.standard_normal((count, len(self.patterns), self.period), np.float32)

    def accelerations(self, noise: Array, factors: Array | float = 1.0) -> Array:
        """Return the motions, each times its factor, indexed by motion, channel and sample."""
        amplitudes, largest = self._amplitudes
        harmonics = noise.view(np.complex64)[:, :, : self.period // 2] * amplitudes
        ground = irfft(harmonics, self.period, norm="forward")[:, :, : self.steps + 1]
        times = np.linspace(0, self.duration, self.steps + 1)
        envelope = self.excitation.envelope
        shape = largest * (envelope(times) if envelope else np.ones(len(times)))
        by_motion = np.reshape(factors, (-1, 1, 1))
        ground = np.multiply(ground, by_motion * shape, dtype=float)
        if self.excitation.pulse:
            ground[:, :1] += by_motion * self.excitation.pulse.acceleration(times)
        return ground

    @property
    def _variances(self) -> Array:
        """S(w) dw at each harmonic, a row a channel."""
        _, variances = harmonic_variances(self.excitation, self.period, self.dt)
        return variances[:, : self.period // 2]

    @cached_property
    def _amplitudes(self) -> tuple[Array, float]:
        """Return them over the largest, which single precision might not hold, and that."""
        amplitudes = np.sqrt(self._variances / 2)
        amplitudes[:, 0] *= math.sqrt(2)  # The constant has no sine beside its cosine.
        largest = float(amplitudes.max()) or 1.0
        return (amplitudes / largest).astype(np.float32), largest
