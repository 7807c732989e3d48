"""The velocity pulse of a near fault."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, assign, finite, ordinary, positive
from tmdi.errors import InputError


@dataclass(frozen=True)
class VelocityPulse:
    """The pulse of Mavroeidis and Papageorgiou (2003). With x = 2 pi (t - time) / period:

        v(t) = amplitude / 2 (1 + cos(x / oscillations)) cos(x + phase),  |x| <= pi oscillations

    Attributes:
        amplitude: In m/s.
        period: In s.
        time: The time of its centre, in s.
        oscillations: How many periods it lasts; more than 1.
        phase: In rad.
    """

    amplitude: float
    period: float
    time: float
    oscillations: float = 2.0
    phase: float = 0.0

    def __post_init__(self) -> None:
        assign(self, **{name: finite(name, value) for name, value in vars(self).items()})
        for name, value in vars(self).items():
            ordinary(name, abs(value))
        half = positive("period", self.period) * self.oscillations / 2
        if self.oscillations <= 1:
            raise InputError(f"oscillations must be more than 1, not {self.oscillations:g}")
        if self.time < half:
            raise InputError(
                f"the pulse would start before zero: set its time to {half:g} s or more"
            )

    def acceleration(self, time: ArrayLike) -> Array:
        """Return the ground's acceleration.

        Args:
            time: Times in s.

        Returns:
            The acceleration at each, in m/s^2.
        """
        x = 2 * np.pi * (np.asarray(time, float) - self.time) / self.period
        slow = x / self.oscillations
        fast = x + self.phase
        slope = np.sin(slow) * np.cos(fast) / self.oscillations + (1 + np.cos(slow)) * np.sin(fast)
        return np.where(np.abs(slow) <= np.pi, -self.amplitude * np.pi / self.period * slope, 0.0)
