"""Shaking that starts and stops."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tmdi._checks import LONGEST_TRANSIENT, Array, assign, at_most, instance, positive
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation, Wrapper
from tmdi.excitation.earthquake.pulse import VelocityPulse
from tmdi.excitation.envelopes import Envelope


@dataclass(frozen=True, eq=False, init=False)
class Transient(Wrapper):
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

    transient = True

    def __init__(
        self,
        stationary: Excitation,
        envelope: Envelope | None = None,
        pulse: VelocityPulse | None = None,
        duration: float | None = None,
    ) -> None:
        instance("the stationary part", stationary, Excitation, "an excitation such as KanaiTajimi")
        if stationary.is_wind:
            raise InputError("a wind is steady: leave out the envelope and the pulse")
        if stationary.transient:
            raise InputError("the excitation is transient already: give its stationary part")
        if stationary.scattered:
            raise InputError(
                "the scatter of real records has their build-up and fading in it already: leave "
                "out the envelope and the pulse, or `scatter`"
            )
        if envelope is not None:
            instance("the envelope", envelope, Envelope, "an envelope such as Jennings")
        if pulse is not None:
            instance("the pulse", pulse, VelocityPulse, "a VelocityPulse")
        assign(self, stationary=stationary, envelope=envelope, pulse=pulse)
        if duration is None and envelope is None:
            raise InputError("shaking without an envelope never ends: give a duration")
        assign(self, duration=self._end if duration is None else positive("duration", duration))
        remedy = "shorten the duration, or let the envelope fade faster"
        at_most("the seconds of transient shaking", self.duration, LONGEST_TRANSIENT, remedy)
        if envelope and not envelope(np.linspace(0, self.duration, 1000)).any():
            raise InputError("the envelope is zero throughout the duration: lengthen the duration")

    @property
    def _inner(self) -> Excitation:
        return self.stationary

    def _around(self, inner: Excitation) -> "Transient":
        return replace(self, stationary=inner)

    def own_duration(self) -> float:
        return self.duration

    def stated_level(self, period: float) -> None:
        return None  # An envelope or a pulse changes the peaks that the stationary part states.

    def scaled(self, factor: float) -> "Transient":
        stationary = self.stationary.scaled(factor)
        pulse = self.pulse and replace(self.pulse, amplitude=self.pulse.amplitude * factor)
        return replace(self, stationary=stationary, pulse=pulse)

    def lasting(self, duration: float) -> "Transient":
        if duration == self.duration:
            return self
        return replace(self, stationary=self.stationary.lasting(duration), duration=duration)

    def with_scatter(self) -> Excitation:
        stationary = self.stationary.with_scatter()
        return stationary if stationary.scattered else self._unless_same(stationary)

    def warnings(self, periods: Array) -> list[str]:
        warnings = list(self.stationary.warnings(periods))
        if self._is_cut_short:
            warnings.append(
                f"the duration of {self.duration:g} s ends while the shaking is still strong, and "
                "later failures are not counted: lengthen it, or leave it out"
            )
        return warnings

    def strength_powers(self) -> dict[str, float]:
        # They scale the stationary part, and would leave a pulse as it is.
        return {} if self.pulse else self.stationary.strength_powers()

    @property
    def _end(self) -> float:
        """The time by which the envelope has faded, and two periods have followed the pulse."""
        ends = [0.0]
        if self.envelope:
            ends.append(self.envelope.duration)
        if self.pulse:
            ends.append(self.pulse.time + self.pulse.period * (self.pulse.oscillations / 2 + 2))
        return max(ends)

    @cached_property
    def _is_cut_short(self) -> bool:
        if self.pulse and self.pulse.time > self.duration:
            return True
        if self.envelope is None:
            return False
        times = np.linspace(0, max(self._end, self.duration), 500)
        factors = self.envelope(times)
        return bool(factors[times > self.duration].max(initial=0) > 0.5 * factors.max())
