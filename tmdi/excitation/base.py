"""What the rest of the package needs to know of a ground motion."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, positive
from tmdi._directions import Direction
from tmdi._runtime.caching import Frozen
from tmdi.errors import InputError
from tmdi.excitation.autocorrelation import of_filter
from tmdi.excitation.breakpoints import found_breakpoints
from tmdi.excitation.shaping import checked_filter, filter_psd, modal_filter
from tmdi.linear.forms import ModalForm
from tmdi.linear.state_space import StateSpace

if TYPE_CHECKING:
    from tmdi.excitation.envelopes import Envelope
    from tmdi.excitation.pulse import VelocityPulse
    from tmdi.excitation.record import Record

FilterMatrices = tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike]


class Excitation(Frozen, ABC):
    """The ground acceleration, as a Gaussian process: envelope(t) a(t) + pulse(t).

    To write your own, define `psd`, the spectrum of the stationary part a. The other methods have
    defaults. Wrap it in a `Transient` for an envelope or a pulse. An attribute cannot be changed
    once it is set, because results are kept for each excitation.

    Attributes:
        transient: Whether responses are followed over time, and not taken as stationary.
        envelope: The factor on the stationary part, or None.
        pulse: The mean of the motion, along the first channel, or None.
        records: The recorded motions that it stands for, if any.
    """

    transient: ClassVar[bool] = False
    envelope: "Envelope | None" = None
    pulse: "VelocityPulse | None" = None
    records: "tuple[Record, ...]" = ()

    @abstractmethod
    def psd(self, omega: ArrayLike) -> Array:
        """Return the power spectrum.

        It is two-sided: its integral over negative and positive frequencies is the variance.

        Args:
            omega: Frequencies in rad/s.

        Returns:
            The spectrum at each, in (m/s^2)^2 per rad/s.
        """

    def channels(self) -> "Mapping[Any, Excitation]":
        """Return its independent stationary motions, by the load pattern that each one drives.

        That is a pattern's name, or an angle in rad from the pattern "x" towards "y".
        """
        return {"x": self}

    def shaping_filter(self) -> FilterMatrices | None:
        """Return A, B, C and D of a filter from white noise to the acceleration, if there is one.

        The noise has the autocorrelation delta(t), so that psd = |H(i w)|^2 / (2 pi). A filter
        opens the fastest solvers.
        """
        return None

    def breakpoints(self) -> Array:
        """Return rising frequencies, in rad/s, between which the spectrum is smooth.

        It is integrated from the first to the last. By default they are found by a scan up to
        1e6 rad/s, which may miss a peak narrower than a thousandth of its frequency.
        """
        return self._found_breakpoints

    def scaled(self, factor: float) -> "Excitation":
        """Return the same motion, made stronger or weaker.

        Args:
            factor: How many times as strong.

        Returns:
            The new excitation.
        """
        return _Scaled(self, positive("the factor", factor))

    def own_duration(self) -> float | None:
        """Return how long it lasts, in s. By default, its attribute `duration` if it has one."""
        return getattr(self, "duration", None)

    def lasting(self, duration: float) -> "Excitation":
        """Return the motion when failure is watched for over so many seconds.

        Args:
            duration: In s.

        Returns:
            The excitation, which only a transient one changes.
        """
        return self

    def stated_level(self, period: float) -> float | None:
        """Return its 5 % spectral acceleration.

        Args:
            period: In s. Zero stands for the peak ground acceleration.

        Returns:
            The level in m/s^2. None leaves it to be computed as a median peak.
        """
        return None

    def amplification(self, period: float) -> float | None:
        """Return its spectral acceleration over that on rock, which a hazard curve for rock needs.

        Args:
            period: In s. Zero stands for the peak ground acceleration.

        Returns:
            The ratio, or None if it is unknown.
        """
        return None

    def warnings(self, periods: Array) -> list[str]:
        """Return why it may not suit a building.

        Args:
            periods: The building's, in s.

        Returns:
            The messages.
        """
        return []

    def parameters(self) -> dict[str, float]:
        """Return, by name, the numbers that may be uncertain. By default, a dataclass's floats."""
        if not dataclasses.is_dataclass(self):
            return {}
        values = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        values.pop("duration", None)
        return {name: value for name, value in values.items() if isinstance(value, float)}

    def varied(self, changes: Mapping[str, float]) -> "Excitation":
        """Return the motion with other values of some of its `parameters`.

        Args:
            changes: The new values by name, in SI units.

        Returns:
            The new excitation.
        """
        if not dataclasses.is_dataclass(self):
            raise InputError(f"{type(self).__name__} has parameters, so it must define `varied`")
        return dataclasses.replace(self, **changes)

    def _strength_powers(self) -> dict[str, float]:
        return {}

    @property
    def _alternatives(self) -> "tuple[Excitation, ...]":
        return ()

    def _with_scatter(self) -> "Excitation":
        return self

    @property
    def _seeks_worst_direction(self) -> bool:
        return False

    def _facing(self, direction: Direction) -> "Excitation":
        return self

    def _autocorrelation(self, step: float, count: int, offsets: Array) -> Array | None:
        if self._filter is None or self._filter.d.any():
            return None
        return of_filter(self._filter, step, count, offsets)

    @cached_property
    def _found_breakpoints(self) -> Array:
        return found_breakpoints(self.psd)

    @cached_property
    def _filter(self) -> StateSpace | None:
        matrices = self.shaping_filter()
        if matrices is None:
            return None
        system = checked_filter(*matrices)
        omega = np.append(np.abs(np.linalg.eigvals(system.a)), [1.0, 10.0])
        expected = filter_psd(system, omega)
        if not np.allclose(self.psd(omega), expected, rtol=1e-3, atol=1e-9 * expected.max()):
            raise InputError(
                f"the psd of {type(self).__name__} is not that of its shaping filter, "
                "|H(i w)|^2 / (2 pi): correct one of them"
            )
        return system

    @cached_property
    def _filter_form(self) -> ModalForm | None:
        return None if self._filter is None else modal_filter(self._filter)


def filter_of(channel: Excitation) -> StateSpace | None:
    """Return the checked shaping filter, if there is one."""
    return channel._filter


def filter_form(channel: Excitation) -> ModalForm | None:
    """Return the filter's `ModalForm.upper_half`, if it has distinct poles and no direct term."""
    return channel._filter_form


def autocorrelation(channel: Excitation, step: float, count: int, offsets: Array) -> Array | None:
    """Return it at these offsets (down) from so many steps of the lag (across), if it is known."""
    return channel._autocorrelation(step, count, offsets)


def strength_powers(excitation: Excitation) -> dict[str, float]:
    """Return the parameters that only scale the motion, each with the power that it enters by."""
    return excitation._strength_powers()


def alternatives(excitation: Excitation) -> tuple[Excitation, ...]:
    """Return the equally likely motions over which failure is averaged, if there are several."""
    return excitation._alternatives


def with_scatter(excitation: Excitation) -> Excitation:
    """Return the excitation with each of its records, if it has any, as an alternative."""
    return excitation._with_scatter()


def seeks_worst_direction(excitation: Excitation) -> bool:
    """Whether its direction is left open. It has no channels until it is `facing` one."""
    return excitation._seeks_worst_direction


def facing(excitation: Excitation, direction: Direction) -> Excitation:
    """Return the excitation from this direction if its own is left open, or else as it is."""
    return excitation._facing(direction)


def main_direction(excitation: Excitation) -> Direction:
    """Return the pattern of its first channel."""
    return next(iter(excitation.channels()))


class _Scaled(Excitation):
    """Any stationary motion times a factor."""

    def __init__(self, motion: Excitation, factor: float) -> None:
        self.motion = motion
        self.factor = factor

    def psd(self, omega: ArrayLike) -> Array:
        return self.factor**2 * self.motion.psd(omega)

    def channels(self) -> Mapping[Any, Excitation]:
        return {
            pattern: self if channel is self.motion else channel.scaled(self.factor)
            for pattern, channel in self.motion.channels().items()
        }

    def shaping_filter(self) -> Any:
        system = filter_of(self.motion)
        if system is None:
            return None
        return system.a, self.factor * system.b, system.c, self.factor * system.d

    def breakpoints(self) -> Array:
        return self.motion.breakpoints()

    def own_duration(self) -> float | None:
        return self.motion.own_duration()

    def stated_level(self, period: float) -> float | None:
        level = self.motion.stated_level(period)
        return None if level is None else self.factor * level

    def amplification(self, period: float) -> float | None:
        return self.motion.amplification(period)

    def warnings(self, periods: Array) -> list[str]:
        return self.motion.warnings(periods)

    def _autocorrelation(self, step: float, count: int, offsets: Array) -> Array | None:
        own = autocorrelation(self.motion, step, count, offsets)
        return None if own is None else self.factor**2 * own
