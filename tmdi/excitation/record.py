"""A recorded or artificial ground motion."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import GRAVITY, Array, assign, finite_array, positive
from tmdi.errors import InputError

MAX_SAMPLES = 10_000_000


def check_length(count: int) -> None:
    if not 2 <= count <= MAX_SAMPLES:
        raise InputError(f"the record has {count:,} samples, but needs 2 to {MAX_SAMPLES:,}")


@dataclass(frozen=True, eq=False, init=False)
class Record:
    """Ground `acceleration` in m/s^2 every `dt` seconds, taken as linear between samples."""

    acceleration: Array
    dt: float
    name: str

    def __init__(self, acceleration: ArrayLike, dt: float, name: str = "record") -> None:
        values = finite_array("the record", acceleration)
        check_length(len(values))
        assign(self, acceleration=values, dt=positive("dt", dt), name=str(name))

    @property
    def time(self) -> Array:
        """The time of each sample in s, from zero."""
        return self.dt * np.arange(len(self.acceleration))

    @property
    def duration(self) -> float:
        """The time from the first sample to the last, in s."""
        return self.dt * (len(self.acceleration) - 1)

    @property
    def pga(self) -> float:
        """The peak ground acceleration in m/s^2."""
        return float(np.abs(self.acceleration).max())

    @property
    def arias_intensity(self) -> float:
        """pi / (2 g) Int a^2 dt, in m/s."""
        return math.pi / (2 * GRAVITY) * float(self._energy[-1])

    @property
    def significant_duration(self) -> float:
        """The time in s over which the Arias intensity grows from 5 % to 95 %."""
        energy = self._energy
        start, end = np.interp(np.array([0.05, 0.95]) * energy[-1], energy, self.time)
        return float(end - start)

    @property
    def _energy(self) -> Array:
        squares = self.acceleration**2
        return np.append(0, np.cumsum(squares[1:] + squares[:-1])) * self.dt / 2
