"""What the rest of the package needs to know of a ground motion, or of a wind."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, Direction, positive
from tmdi._runtime.caching import Frozen
from tmdi._runtime.fingerprint import Key
from tmdi.errors import InputError
from tmdi.excitation.autocorrelation import of_filter
from tmdi.excitation.breakpoints import found_breakpoints
from tmdi.excitation.earthquake.record import Record, record_slips
from tmdi.excitation.shaping import checked_filter, filter_psd, modal_filter
from tmdi.linear.forms import ModalForm
from tmdi.linear.state_space import StateSpace

if TYPE_CHECKING:
    from tmdi.excitation.earthquake.pulse import VelocityPulse
    from tmdi.excitation.envelopes import Envelope
    from tmdi.excitation.wind.forces import SteadyWind
    from tmdi.models.structures.structure import Structure

FilterMatrices = tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike]


class Excitation(Frozen, ABC):
    """The ground acceleration, as a Gaussian process: envelope(t) a(t) + pulse(t).

    To write your own, define `psd`, the spectrum of the stationary part a. The other methods have
    defaults. Wrap it in a `Transient` for an envelope or a pulse. An attribute cannot be changed
    once it is set, because results are kept for each excitation.

    A `Wind` is an excitation too, whose load patterns are forces on the floors.

    Attributes:
        transient: Whether responses are followed over time, and not taken as stationary.
        envelope: The factor on the stationary part, or None.
        pulse: The mean of the motion, along the first channel, or None.
        records: The recorded motions that it stands for, if any.
        scattered: Whether it stands for real records that scatter about its design spectrum.
        default_estimator: How it is judged if the `Method` names no estimator.
        is_wind: Whether it pushes the floors, and leaves the ground at rest.
        steady: Of a wind that is `acting_on` a building, its mean forces and its damping; or None.
    """

    transient: bool = False
    envelope: "Envelope | None" = None
    pulse: "VelocityPulse | None" = None
    records: "tuple[Record, ...]" = ()
    scattered: bool = False
    default_estimator: str = "formula"
    is_wind: bool = False
    steady: "SteadyWind | None" = None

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

    def mixing(self, omega: Array) -> Array | None:
        """Return how the channels are shared among the load patterns, if these are correlated.

        Args:
            omega: Frequencies in rad/s.

        Returns:
            What each channel puts on each pattern, by frequency, pattern and channel. With None,
            each drives its own pattern alone.
        """
        return None

    def acting_on(self, structure: "Structure") -> "Excitation":
        """Return the excitation with whatever depends on the building, as a wind's forces do.

        Args:
            structure: The building.

        Returns:
            What the jobs use in its place. By default, the excitation itself.
        """
        return self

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
            The excitation, with that duration wherever its strength or its course rests on one.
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

    def record_warnings(self, periods: Array, scale: float) -> list[str]:
        """Return why its `records` may not suit a building.

        Args:
            periods: The building's, in s.
            scale: A further factor on the records.

        Returns:
            The messages.
        """
        return [slip for record in self.records for slip in record_slips(record)]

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

    def strength_powers(self) -> dict[str, float]:
        """Return the `parameters` that only scale the motion, and the power that each enters by."""
        return {}

    @cached_property
    def alternatives(self) -> "tuple[Excitation, ...]":
        """The equally likely motions over which failure is averaged, if there are several."""
        return ()

    def with_scatter(self) -> "Excitation":
        """Return the motion with the scatter of real records, or as it is if that is unknown."""
        return self

    @cached_property
    def seeks_worst_direction(self) -> bool:
        """Whether its direction is left open. It has no `channels` until it is given one."""
        return False

    def from_direction(self, direction: Direction) -> "Excitation":
        """Return the motion from a direction, if its own is left open, or else as it is.

        Args:
            direction: "x", "y" or an angle from x in rad.

        Returns:
            The excitation.
        """
        return self

    def autocorrelation(self, step: float, count: int, offsets: Array) -> Array | None:
        """Return the stationary part's autocorrelation, if it is known in closed form.

        Args:
            step: Between the lags, in s.
            count: How many lags.
            offsets: What is added to each lag, in s.

        Returns:
            The values in (m/s^2)^2, a row an offset and a column a lag; or None.
        """
        if self.filter_system is None or self.filter_system.d.any():
            return None
        return of_filter(self.filter_system, step, count, offsets)

    @cached_property
    def _found_breakpoints(self) -> Array:
        return found_breakpoints(self.psd)

    @cached_property
    def filter_system(self) -> StateSpace | None:
        """The `shaping_filter`, checked against `psd`; or None."""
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
    def filter_form(self) -> ModalForm | None:
        """The filter's poles and residues, if those are distinct and it has no direct term."""
        return None if self.filter_system is None else modal_filter(self.filter_system)


def main_direction(excitation: Excitation) -> Direction:
    """Return the pattern of its first channel, or the direction that a wind blows in."""
    if excitation.steady:
        return excitation.steady.source.direction
    return next(iter(excitation.channels()))


def by_channel(gains: Array, excitation: Excitation, omega: Array) -> Array:
    """Turn gains by pattern, response and frequency into those from each independent channel."""
    mixing = excitation.mixing(omega)
    if mixing is None:
        return gains
    by_frequency = np.ascontiguousarray(gains.transpose(2, 0, 1))
    if mixing.dtype.kind == "c":
        mixed = mixing.mT @ by_frequency
    else:  # In real numbers the product takes a quarter of the time.
        mixed = (mixing.mT @ by_frequency.view(float)).view(complex)
    return np.ascontiguousarray(mixed.transpose(1, 2, 0))


class Wrapper(Excitation):
    """An excitation made from an `_inner` one, to which it forwards all that it leaves alone."""

    @property
    @abstractmethod
    def _inner(self) -> Excitation: ...

    @abstractmethod
    def _around(self, inner: Excitation) -> Self:
        """Return the same wrapper around another motion."""

    def _unless_same(self, inner: Excitation) -> Self:
        """Solutions are kept for each excitation, so an unchanged one stays the same object."""
        return self if inner is self._inner else self._around(inner)

    @cached_property
    def transient(self) -> bool:  # type: ignore[override]
        return self._inner.transient

    @cached_property
    def envelope(self) -> "Envelope | None":  # type: ignore[override]
        return self._inner.envelope

    @cached_property
    def pulse(self) -> "VelocityPulse | None":  # type: ignore[override]
        return self._inner.pulse

    @cached_property
    def records(self) -> "tuple[Record, ...]":  # type: ignore[override]
        return self._inner.records

    @cached_property
    def scattered(self) -> bool:  # type: ignore[override]
        return self._inner.scattered

    @cached_property
    def default_estimator(self) -> str:  # type: ignore[override]
        return self._inner.default_estimator

    @cached_property
    def is_wind(self) -> bool:  # type: ignore[override]
        return self._inner.is_wind

    @cached_property
    def steady(self) -> "SteadyWind | None":  # type: ignore[override]
        return self._inner.steady

    @cached_property
    def alternatives(self) -> tuple[Excitation, ...]:
        return tuple(map(self._around, self._inner.alternatives))

    @cached_property
    def seeks_worst_direction(self) -> bool:
        return self._inner.seeks_worst_direction

    def psd(self, omega: ArrayLike) -> Array:
        return self._inner.psd(omega)

    def channels(self) -> Mapping[Any, Excitation]:
        return self._inner.channels()

    def mixing(self, omega: Array) -> Array | None:
        return self._inner.mixing(omega)

    def acting_on(self, structure: "Structure") -> Self:
        return self._unless_same(self._inner.acting_on(structure))

    def shaping_filter(self) -> FilterMatrices | None:
        return self._inner.shaping_filter()

    def autocorrelation(self, step: float, count: int, offsets: Array) -> Array | None:
        return self._inner.autocorrelation(step, count, offsets)

    def breakpoints(self) -> Array:
        return self._inner.breakpoints()

    def own_duration(self) -> float | None:
        return self._inner.own_duration()

    def stated_level(self, period: float) -> float | None:
        return self._inner.stated_level(period)

    def amplification(self, period: float) -> float | None:
        return self._inner.amplification(period)

    def warnings(self, periods: Array) -> list[str]:
        return self._inner.warnings(periods)

    def record_warnings(self, periods: Array, scale: float) -> list[str]:
        return self._inner.record_warnings(periods, scale)

    def parameters(self) -> dict[str, float]:
        return self._inner.parameters()

    def strength_powers(self) -> dict[str, float]:
        return self._inner.strength_powers()

    def varied(self, changes: Mapping[str, float]) -> Self:
        return self._around(self._inner.varied(changes))

    def scaled(self, factor: float) -> Excitation:
        return self._around(self._inner.scaled(factor))

    def lasting(self, duration: float) -> Self:
        return self._unless_same(self._inner.lasting(duration))

    def with_scatter(self) -> Excitation:
        return self._unless_same(self._inner.with_scatter())

    def from_direction(self, direction: Direction) -> Self:
        return self._unless_same(self._inner.from_direction(direction))


class _Scaled(Wrapper):
    """Any motion times a factor."""

    def __init__(self, motion: Excitation, factor: float) -> None:
        self.motion = motion
        self.factor = factor

    @property
    def _inner(self) -> Excitation:
        return self.motion

    def _around(self, inner: Excitation) -> "_Scaled":
        return _Scaled(inner, self.factor)

    def stored_key(self) -> Key:
        return Key("scaled motion", [self.motion, self.factor])

    @cached_property
    def pulse(self) -> "VelocityPulse | None":  # type: ignore[override]
        pulse = self.motion.pulse
        return pulse and dataclasses.replace(pulse, amplitude=self.factor * pulse.amplitude)

    @cached_property
    def records(self) -> "tuple[Record, ...]":  # type: ignore[override]
        return tuple(record.scaled(self.factor) for record in self.motion.records)

    @cached_property
    def steady(self) -> "SteadyWind | None":  # type: ignore[override]
        steady = self.motion.steady
        return steady and steady._replace(strength=self.factor * steady.strength)

    def psd(self, omega: ArrayLike) -> Array:
        return self.factor**2 * self.motion.psd(omega)

    def channels(self) -> Mapping[Any, Excitation]:
        return {
            pattern: self if channel is self.motion else channel.scaled(self.factor)
            for pattern, channel in self.motion.channels().items()
        }

    def record_warnings(self, periods: Array, scale: float) -> list[str]:
        return self.motion.record_warnings(periods, self.factor * scale)

    def shaping_filter(self) -> FilterMatrices | None:
        system = self.motion.filter_system
        if system is None:
            return None
        return system.a, self.factor * system.b, system.c, self.factor * system.d

    def autocorrelation(self, step: float, count: int, offsets: Array) -> Array | None:
        own = self.motion.autocorrelation(step, count, offsets)
        return None if own is None else self.factor**2 * own

    def stated_level(self, period: float) -> float | None:
        level = self.motion.stated_level(period)
        return None if level is None else self.factor * level
