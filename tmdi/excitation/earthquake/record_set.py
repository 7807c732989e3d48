"""Records as a Gaussian excitation."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from tmdi._checks import TIMES, Array, assign, instance, positive, within
from tmdi._runtime.caching import kept_for_object, kept_with_object
from tmdi.excitation.base import Excitation
from tmdi.excitation.earthquake.measures import geometric_mean
from tmdi.excitation.earthquake.oscillators import Oscillators
from tmdi.excitation.earthquake.record import Record, checked_set
from tmdi.excitation.earthquake.response_spectrum import (
    USUAL_DAMPING,
    component_spectra,
    response_spectrum,
)
from tmdi.excitation.tabulated import PowerSpectrum, Tabulated

_PERIODS = np.geomspace(20.0, 0.02, 180)
_ROUNDS = 40
"""A few records have a jagged spectrum, which takes more rounds to match than a code's."""
_NOTABLE_MISFIT = 0.1


@dataclass(frozen=True, eq=False, init=False)
class RecordSet(Tabulated):
    """Records as an excitation.

    `RecordPeak`, `RecordRms` and the estimator "records" use them as they are. The other criteria
    use the Gaussian motion whose median response spectrum is the geometric mean of theirs. Of
    pairs, the second components make a second, uncorrelated motion in the same way.

    Args:
        records: One `Record`, or several.
        scatter: Whether the failure probability is the mean of those under each record's own
            spectrum and significant duration. That is often far higher than under their mean
            spectrum. Standard deviations and median peaks stay those under the mean spectrum.
        matched_duration: The time, in s, in which the Gaussian motion reaches the records' peaks.
            By default their mean significant duration.
    """

    records: tuple[Record, ...]
    scatter: bool
    matched_duration: float | None

    def __init__(
        self,
        records: Record | Iterable[Record],
        *,
        scatter: bool = False,
        matched_duration: float | None = None,
    ) -> None:
        instance("scatter", scatter, bool, "true or false")
        if matched_duration is not None:
            within("duration", matched_duration, *TIMES)
        assign(
            self, records=checked_set(records), scatter=scatter, matched_duration=matched_duration
        )

    def channels(self) -> Mapping[Any, Excitation]:
        return self._channels

    @cached_property
    def _channels(self) -> dict[str, Excitation]:
        if self.records[0].across is None:
            return {"x": self}
        return {"x": PowerSpectrum(*self._table), "y": PowerSpectrum(*self._matched(component=1))}

    @property
    def duration(self) -> float:
        """The `matched_duration`, or else the mean significant duration, in s."""
        return self.matched_duration or self._significant_duration

    @cached_property
    def _significant_duration(self) -> float:
        return float(np.mean([record.significant_duration for record in self.records]))

    @kept_for_object(size=16)
    def lasting(self, duration: float) -> "RecordSet":
        return self if duration == self.duration else replace(self, matched_duration=duration)

    def scaled(self, factor: float) -> "RecordSet":
        positive("the factor", factor)
        return replace(self, records=tuple(one.scaled(factor) for one in self.records))

    def warnings(self, periods: Array) -> list[str]:
        return self.record_warnings(periods, scale=1.0) + self._misfit_warnings(float(periods[0]))

    @kept_for_object(size=16)
    def _misfit_warnings(self, period: float) -> list[str]:
        """A steady motion cannot follow a narrow trough of a record's spectrum."""
        if not _PERIODS[-1] <= period <= _PERIODS[0]:
            return [
                f"the records' spectrum is matched from {_PERIODS[-1]:g} to {_PERIODS[0]:g} s, but "
                f'the building\'s period is {period:.3g} s: use the estimator "records"'
            ]
        oscillator = Oscillators(np.array([2 * np.pi / period]), USUAL_DAMPING)
        psd = self.psd(oscillator.omega)
        reached = oscillator.median_peaks_of_few_cycles(psd, self.duration).item()
        misfit = reached / self.stated_level(period) - 1
        if abs(misfit) < _NOTABLE_MISFIT:
            return []
        return [
            f"no stationary motion has the records' spectrum: at the building's period of "
            f"{period:.3g} s their Gaussian model is off by {100 * misfit:+.0f} %. Use more "
            'records, or the estimator "records"'
        ]

    def stated_level(self, period: float) -> float:
        """Return the geometric mean of the records' own 5 % spectral accelerations.

        Args:
            period: In s. Zero stands for the peak ground acceleration.

        Returns:
            The level in m/s^2.
        """
        levels = [response_spectrum(record, period).item() for record in self.records]
        return float(geometric_mean(np.array(levels)))

    @cached_property
    def alternatives(self) -> tuple[Excitation, ...]:
        if not self.scatter or len(self.records) == 1:
            return ()
        longer = self.duration / self._significant_duration
        return tuple(
            RecordSet(record).lasting(longer * record.significant_duration)
            for record in self.records
        )

    def with_scatter(self) -> "RecordSet":
        return replace(self, scatter=True)

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        return self._matched(component=0)

    def _matched(self, component: int) -> tuple[Array, Array]:
        omega = 2 * np.pi / _PERIODS
        spectra = np.array([_spectra(record)[component] for record in self.records])
        moving = spectra[spectra.all(axis=1)]
        if not len(moving):
            return omega, np.zeros(len(omega))
        target = geometric_mean(moving, axis=0)
        # Matching at a size of 1 keeps any strength within the range of floats.
        size = target.max()
        oscillators = Oscillators(omega, USUAL_DAMPING)
        peaks = partial(oscillators.median_peaks_of_few_cycles, duration=self.duration)
        return omega, size**2 * oscillators.matched_density(target / size, peaks, rounds=_ROUNDS)


@kept_with_object
def _spectra(record: Record) -> Array:
    return component_spectra(record, _PERIODS)
