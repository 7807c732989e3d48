"""How the strength of shaking grows and fades."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import TIMES, Array, assign, curve, ordinary, within
from tmdi.errors import InputError

_FADED = 0.05


class Envelope(ABC):
    """A factor on the ground acceleration, as a function of the time from its start."""

    @abstractmethod
    def __call__(self, time: ArrayLike) -> Array:
        """Return the envelope.

        Args:
            time: Times in s.

        Returns:
            The factor at each.
        """

    @property
    @abstractmethod
    def duration(self) -> float:
        """The time in s by which the shaking has ended, or faded to a twentieth."""


@dataclass(frozen=True)
class Jennings(Envelope):
    """(t / t1)^2 until `t1`, then 1 until `t2`, then exp(-decay (t - t2)). Times are in s.

    Attributes:
        t1: When it reaches full strength, in s.
        t2: When it begins to fade, in s.
        decay: How fast it fades, in 1/s.
    """

    t1: float
    t2: float
    decay: float

    def __post_init__(self) -> None:
        assign(self, t1=within("t1", self.t1, *TIMES), t2=ordinary("t2", self.t2))
        assign(self, decay=within("decay", self.decay, 1e-12, 1e6))
        if self.t2 < self.t1:
            raise InputError("t2, the end of the strong phase, is before its start t1: swap them")

    def __call__(self, time: ArrayLike) -> Array:
        t = np.asarray(time, float)
        return np.clip(t / self.t1, 0, 1) ** 2 * np.exp(-self.decay * np.maximum(t - self.t2, 0))

    @property
    def duration(self) -> float:
        return self.t2 - float(np.log(_FADED)) / self.decay


@dataclass(frozen=True)
class SaragoniHart(Envelope):
    """(x exp(1 - x))^shape with x = t / peak_time: it reaches 1 at `peak_time`, in s.

    Attributes:
        peak_time: In s.
        shape: The larger, the shorter its strong phase.
    """

    peak_time: float
    shape: float = 2.0

    def __post_init__(self) -> None:
        assign(self, peak_time=within("peak_time", self.peak_time, *TIMES))
        assign(self, shape=within("shape", self.shape, 0.01, 1e6))

    def __call__(self, time: ArrayLike) -> Array:
        x = np.maximum(np.asarray(time, float), 0) / self.peak_time
        return (x * np.exp(1 - x)) ** self.shape

    @property
    def duration(self) -> float:
        from scipy.special import lambertw

        return -self.peak_time * float(lambertw(-(_FADED ** (1 / self.shape)) / np.e, -1).real)


@dataclass(frozen=True, eq=False)
class TabulatedEnvelope(Envelope):
    """Factors `values` at rising `times` (s), linear in between and zero outside."""

    times: Array
    values: Array

    def __post_init__(self) -> None:
        times, values = curve("times", self.times, "envelope", self.values)
        assign(self, times=times, values=values)

    def __call__(self, time: ArrayLike) -> Array:
        return np.interp(np.asarray(time, float), self.times, self.values, left=0, right=0)

    @property
    def duration(self) -> float:
        return float(self.times[-1])
