"""Ground motions whose power spectrum is a table."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import MOST_VALUES, Array, assign, curve, instance, is_list, positive
from tmdi.errors import InputError
from tmdi.excitation.autocorrelation import of_table
from tmdi.excitation.base import Excitation
from tmdi.excitation.earthquake.record import Record, components, record_slips
from tmdi.excitation.earthquake.response_spectrum import response_spectrum


class Tabulated(Excitation):
    """A spectrum that is linear between the frequencies of a table, and zero outside it."""

    @property
    @abstractmethod
    def _table(self) -> tuple[Array, Array]:
        """Rising frequencies in rad/s, and the two-sided spectrum at each."""

    @property
    def rms(self) -> float:
        """The root mean square of the ground acceleration, in m/s^2."""
        omega, density = self._table
        return float(np.sqrt(2 * np.trapezoid(density, omega)))

    def psd(self, omega: ArrayLike) -> Array:
        return np.interp(np.abs(np.asarray(omega, float)), *self._table, left=0, right=0)

    def breakpoints(self) -> Array:
        omega, _ = self._table
        return omega

    def autocorrelation(self, step: float, count: int, offsets: Array) -> Array | None:
        omega, density = self._table
        if len(omega) * count > MOST_VALUES // 10:
            return None
        return of_table(omega, density, step, count, offsets)


@dataclass(frozen=True, eq=False, init=False)
class PowerSpectrum(Tabulated):
    """The two-sided `density`, in (m/s^2)^2 per rad/s, at rising frequencies `omega` (rad/s).

    Halve a one-sided spectrum, and divide one that is per Hz by 2 pi.
    """

    omega: Array
    density: Array

    def __init__(self, omega: ArrayLike, density: ArrayLike) -> None:
        omega, density = curve("frequencies", omega, "power spectrum", density)
        assign(self, omega=omega, density=density)

    def scaled(self, factor: float) -> "PowerSpectrum":
        return replace(self, density=self.density * positive("the factor", factor) ** 2)

    @property
    def _table(self) -> tuple[Array, Array]:
        return self.omega, self.density


@dataclass(frozen=True, eq=False, init=False)
class RecordSet(Tabulated):
    """Records as an excitation.

    `RecordPeak` and `RecordRms` use them as they are. The other criteria use their mean power
    spectrum: nine tenths of each record's energy, spread over its significant duration. Of
    pairs, the second components make a second, uncorrelated motion in the same way.

    Args:
        records: One `Record`, or several.
        scatter: Whether the failure probability is the mean of those under each record's own
            spectrum and significant duration. That is often far higher than under their mean
            spectrum. Standard deviations and median peaks stay those under the mean spectrum.
    """

    records: tuple[Record, ...]
    scatter: bool

    def __init__(self, records: Record | Iterable[Record], *, scatter: bool = False) -> None:
        instance("scatter", scatter, bool, "true or false")
        assign(self, records=as_records(records), scatter=scatter)
        for record in self.records:
            if not record.pga:
                raise InputError(f"{record.name} is zero throughout: leave it out")
        if len({record.across is None for record in self.records}) > 1:
            raise InputError("some of the records are pairs, and some not: pair all, or none")

    def channels(self) -> Mapping[Any, Excitation]:
        return self._channels

    @cached_property
    def _channels(self) -> dict[str, Excitation]:
        if self.records[0].across is None:
            return {"x": self}
        return {"x": PowerSpectrum(*self._table), "y": PowerSpectrum(*self._spectrum(1))}

    @property
    def duration(self) -> float:
        """The mean significant duration, in s."""
        return float(np.mean([record.significant_duration for record in self.records]))

    def scaled(self, factor: float) -> "RecordSet":
        positive("the factor", factor)
        return replace(self, records=tuple(one.scaled(factor) for one in self.records))

    def warnings(self, periods: Array) -> list[str]:
        return [slip for record in self.records for slip in record_slips(record)]

    def stated_level(self, period: float) -> float:
        """Return the geometric mean of the records' own 5 % spectral accelerations.

        Args:
            period: In s. Zero stands for the peak ground acceleration.

        Returns:
            The level in m/s^2.
        """
        levels = [response_spectrum(record, period) for record in self.records]
        return float(np.exp(np.log(levels).mean()))

    @cached_property
    def alternatives(self) -> tuple[Excitation, ...]:
        if not self.scatter or len(self.records) == 1:
            return ()
        return tuple(map(RecordSet, self.records))

    def with_scatter(self) -> "RecordSet":
        return replace(self, scatter=True)

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        return self._spectrum(component=0)

    def _spectrum(self, component: int) -> tuple[Array, Array]:
        top = max(np.pi / record.dt for record in self.records)
        omega = np.append(0, np.geomspace(min(0.1, top / 100), top, 240))
        edges = np.concatenate([[0], (omega[1:] + omega[:-1]) / 2, [top]])
        power = np.mean([_power_below(record, component, edges) for record in self.records], axis=0)
        return omega, np.diff(power) / np.diff(edges)


def as_records(records: Record | Iterable[Record]) -> tuple[Record, ...]:
    listed = list(records) if is_list(records) else [records]  # type: ignore[arg-type]
    if not listed:
        raise InputError("no record is given: give at least one")
    return tuple(instance("a record", one, Record, "a Record, from read_record") for one in listed)


def _power_below(record: Record, component: int, omega: Array) -> Array:
    """Return the integral of a record's spectrum from zero to each frequency."""
    size = 2 * len(record.acceleration)
    amplitudes = np.abs(np.fft.rfft(components(record)[component], size)) * record.dt
    density = 0.9 * amplitudes**2 / (2 * np.pi * record.significant_duration)
    step = 2 * np.pi / (size * record.dt)
    below = np.append(0, np.cumsum(density[1:] + density[:-1])) * step / 2
    return np.interp(omega, step * np.arange(len(below)), below)
