"""Shaking that starts and stops, and the velocity pulse of a near fault."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, assign, finite, instance, positive
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.excitation.envelopes import Envelope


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
        half = positive("period", self.period) * self.oscillations / 2
        if self.oscillations <= 1:
            raise InputError(f"oscillations must be more than 1, not {self.oscillations:g}")
        if self.time < half:
            raise InputError(
                f"the pulse would start before zero: set its time to {half:g} s or more"
            )

    def acceleration(self, time: ArrayLike) -> Array:
        """Return the ground acceleration in m/s^2 at each time, in s."""
        x = 2 * np.pi * (np.asarray(time, float) - self.time) / self.period
        slow, fast = x / self.oscillations, x + self.phase
        slope = np.sin(slow) * np.cos(fast) / self.oscillations + (1 + np.cos(slow)) * np.sin(fast)
        return -self.amplitude * np.pi / self.period * slope * (np.abs(slow) <= np.pi)


@dataclass(frozen=True, eq=False, init=False)
class Transient(Excitation):
    """The ground acceleration envelope(t) a(t) + pulse(t), where a is stationary.

    Args:
        stationary: The excitation a, at the strength where the envelope is 1.
        envelope: With one, the building starts at rest; without, in its stationary state.
        pulse: The mean of the motion.
        duration: How long failure is watched for, in s. By default, until both have faded.
    """

    stationary: Excitation
    envelope: Envelope | None
    pulse: VelocityPulse | None
    duration: float

    def __init__(
        self,
        stationary: Excitation,
        envelope: Envelope | None = None,
        pulse: VelocityPulse | None = None,
        duration: float | None = None,
    ) -> None:
        instance("the stationary part", stationary, Excitation, "an excitation such as KanaiTajimi")
        if isinstance(stationary, Transient):
            raise InputError("the excitation is transient already: give its stationary part")
        if envelope is not None:
            instance("the envelope", envelope, Envelope, "an envelope such as Jennings")
        if pulse is not None:
            instance("the pulse", pulse, VelocityPulse, "a VelocityPulse")
        assign(self, stationary=stationary, envelope=envelope, pulse=pulse)
        if duration is None and envelope is None:
            raise InputError("shaking without an envelope never ends: give a duration")
        assign(self, duration=self._end if duration is None else positive("duration", duration))
        if envelope and not envelope(np.linspace(0, self.duration, 1000)).any():
            raise InputError("the envelope is zero throughout the duration: lengthen the duration")

    def psd(self, omega: ArrayLike) -> Array:
        return self.stationary.psd(omega)

    @property
    def _end(self) -> float:
        pulse = self.pulse
        after_pulse = pulse.time + pulse.period * (pulse.oscillations / 2 + 2) if pulse else 0
        return max(self.envelope.duration if self.envelope else 0, after_pulse)

    def _warnings(self, periods: Array) -> list[str]:
        times = np.linspace(0, max(self._end, self.duration), 500)
        factors = self.envelope(times) if self.envelope else np.zeros(len(times))
        late = factors[times > self.duration].max(initial=0) > 0.5 * factors.max()
        cut = late or (self.pulse.time if self.pulse else -math.inf) > self.duration
        message = (
            f"the duration of {self.duration:g} s ends while the shaking is still strong, and "
            "later failures are not counted: lengthen it, or leave it out"
        )
        return self.stationary._warnings(periods) + [message] * bool(cut)
