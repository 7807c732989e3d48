"""The measures of a motion's strength that hazard curves are given in."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.caching import kept_with_object
from tmdi.errors import InputError
from tmdi.excitation.earthquake.record import Record
from tmdi.excitation.earthquake.response_spectrum import response_spectrum, spectra_of_motions

KNOWN_MEASURES = '"PGA", or like "SA(1.0)" or "AvgSA(0.2, 2.0)"'

_PERIOD = r"\s*(\d+\.?\d*|\.\d+)\s*s?\s*"
_SMOOTH_PERIODS = 12
_JAGGED_PERIODS = 100
"""So many periods average a smooth spectrum, and a record's own."""
_COARSE_ANGLE = 0.25
"""Sampled at this phase angle, in rad, a peak loses a quarter of a per cent on average."""


class Measure(NamedTuple):
    """The geometric mean of the 5 % spectral acceleration over a range of periods, in s.

    The periods are evenly spaced in their logarithm. With a single one it is SA there, and at a
    period of zero the PGA.
    """

    shortest: float
    longest: float

    @classmethod
    def named(cls, name: object) -> "Measure":
        text = str(name).strip().lower()
        if text == "pga":
            return cls(0.0, 0.0)
        if single := re.fullmatch(rf"p?sa\s*\({_PERIOD}\)", text):
            return cls(float(single[1]), float(single[1]))
        average = re.fullmatch(rf"(?:avg[ _]?sa|sa[ _]?avg)\s*\({_PERIOD},{_PERIOD}\)", text)
        if average is None:
            raise InputError(f"the measure must be {KNOWN_MEASURES}, not {name!r}")
        shortest, longest = float(average[1]), float(average[2])
        if not 0 < shortest < longest:
            raise InputError(
                f"{name!r} has no range of periods: give the shortest, above zero, and then the "
                "longest"
            )
        return cls(shortest, longest)

    @classmethod
    def around(cls, shorter_period: float, longer_period: float) -> "Measure":
        """Return the average that building codes scale records by, for these first periods."""
        return cls(0.2 * shorter_period, 2 * longer_period)

    @property
    def name(self) -> str:
        """Its one spelling."""
        if self.is_average:
            return f"AvgSA({self.shortest}, {self.longest})"
        return "PGA" if self.is_pga else f"SA({self.longest})"

    @property
    def is_average(self) -> bool:
        return self.shortest < self.longest

    @property
    def is_pga(self) -> bool:
        return not self.longest

    def stored_key(self) -> float | str:
        return 0.0 if self.is_pga else self.name

    def periods(self, count: int = _SMOOTH_PERIODS) -> Array:
        if self.is_average:
            return np.geomspace(self.shortest, self.longest, count)
        return np.array([self.longest])

    def averaged(self, at_period: Callable[[float], float]) -> float:
        """Return the geometric mean of what is known at each period, such as a spectrum."""
        if not self.is_average:
            return at_period(self.longest)
        return math.exp(np.log([at_period(period) for period in self.periods().tolist()]).mean())

    def of_record(self, record: Record) -> float:
        """Return that of its main component, in m/s^2."""
        return _of_record(record, self)

    def of_motions(self, ground: Array, dt: float) -> Array:
        """Return that of each main component. `ground` is indexed by motion, channel and sample."""
        spectra = spectra_of_motions(ground[:, :1], dt, self.periods(), angle=_COARSE_ANGLE)
        return geometric_mean(spectra)


class Level(NamedTuple):
    """The `value`, in m/s^2, that a `measure` has in every single motion."""

    measure: Measure
    value: float


@kept_with_object
def _of_record(record: Record, measure: Measure) -> float:
    return float(geometric_mean(response_spectrum(record, measure.periods(_JAGGED_PERIODS))))


def geometric_mean(values: Array, axis: int = -1) -> Array:
    with np.errstate(divide="ignore"):
        return np.exp(np.log(values).mean(axis=axis))
