"""Design response spectra, and the stationary ground motions that are compatible with them."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import (
    LEVELS,
    TIMES,
    Array,
    acceleration_slips,
    assign,
    choice,
    curve,
    instance,
    positive,
    within,
)
from tmdi._runtime.caching import kept_for_object
from tmdi.errors import InputError
from tmdi.excitation.earthquake.oscillators import Oscillators, level_and_shape
from tmdi.excitation.earthquake.response_spectrum import USUAL_DAMPING
from tmdi.excitation.earthquake.variability import calibration_warnings
from tmdi.excitation.tabulated import Tabulated

_EUROCODE_END = 4.0

# EN 1998-1:2004, Tables 3.2 and 3.3: the soil factor and the corner periods T_B, T_C and T_D.
_EUROCODE = {
    1: {
        "A": (1.0, 0.15, 0.4, 2.0),
        "B": (1.2, 0.15, 0.5, 2.0),
        "C": (1.15, 0.2, 0.6, 2.0),
        "D": (1.35, 0.2, 0.8, 2.0),
        "E": (1.4, 0.15, 0.5, 2.0),
    },
    2: {
        "A": (1.0, 0.05, 0.25, 1.2),
        "B": (1.35, 0.05, 0.25, 1.2),
        "C": (1.5, 0.1, 0.25, 1.2),
        "D": (1.8, 0.1, 0.3, 1.2),
        "E": (1.6, 0.05, 0.25, 1.2),
    },
}


class _Shape(NamedTuple):
    """All that a spectrum's motion depends on, but for its level. Spectra share the fit to it.

    Attributes:
        ordinates: At the `_matched_frequencies` of its `periods`, over the largest.
    """

    periods: tuple[float, float]
    ordinates: tuple[float, ...]
    damping_ratio: float
    duration: float


@lru_cache(maxsize=16)
def _matched_frequencies(shortest: float, longest: float) -> Array:
    return 2 * np.pi / np.geomspace(longest, shortest, 100)


@lru_cache(maxsize=64)
def _fitted_density(shape: _Shape) -> Array:
    oscillators = Oscillators(_matched_frequencies(*shape.periods), shape.damping_ratio)
    peaks = partial(oscillators.median_peaks, duration=shape.duration)
    return oscillators.matched_density(np.array(shape.ordinates), peaks, rounds=12)


@lru_cache(maxsize=64)
def _median_peaks(shape: _Shape, periods: tuple[float, ...]) -> Array:
    oscillators = Oscillators(2 * np.pi / np.array(periods), shape.damping_ratio)
    table = _matched_frequencies(*shape.periods), _fitted_density(shape)
    psd = np.interp(oscillators.omega, *table, left=0, right=0)
    return oscillators.median_peaks(psd, shape.duration)


@dataclass(frozen=True, eq=False, kw_only=True)
class DesignSpectrum(Tabulated):
    """The stationary motion whose median response spectrum, in `duration` seconds, is `psa`.

    With `scatter`, it stands for real records that are scaled to that spectrum.
    """

    duration: float = 20.0
    scatter: bool = False

    @property
    def scattered(self) -> bool:  # type: ignore[override]
        return self.scatter

    @kept_for_object(size=16)
    def with_scatter(self) -> "DesignSpectrum":
        return self if self.scatter else replace(self, scatter=True)

    def _check_shaking(self) -> None:
        within("duration", self.duration, *TIMES)
        instance("scatter", self.scatter, bool, "true or false")

    @abstractmethod
    def psa(self, periods: ArrayLike) -> Array:
        """Return the target spectrum.

        Args:
            periods: In s.

        Returns:
            The pseudo-acceleration at each, in m/s^2.
        """

    def median_psa(self, periods: ArrayLike) -> Array:
        """Return the median spectrum of the motion that stands for the target.

        Args:
            periods: In s.

        Returns:
            The pseudo-acceleration at each, in m/s^2.
        """
        level, shape = self._level_and_shape
        return level * _median_peaks(shape, tuple(np.array(periods, float, ndmin=1).tolist()))

    @property
    def damping_ratio(self) -> float:
        """The damping ratio of the oscillators to which the spectrum belongs."""
        return USUAL_DAMPING

    @property
    def matched_periods(self) -> tuple[float, float]:
        """The shortest and the longest period, in s, at which the motion is matched to it."""
        return 0.02, 12.0

    @kept_for_object(size=16)
    def lasting(self, duration: float) -> "DesignSpectrum":
        # The shorter the shaking, the stronger it must be to reach the same median peaks.
        return self if duration == self.duration else replace(self, duration=duration)

    def stated_level(self, period: float) -> float | None:
        if self.damping_ratio != USUAL_DAMPING:
            return None
        return float(self.psa(period))

    def warnings(self, periods: Array) -> list[str]:
        return self._motion_warnings(periods)

    def _motion_warnings(self, periods: Array) -> list[str]:
        """Return the doubts about the random motion that stands for the spectrum."""
        warnings = list(self._misfit_warnings(*periods[:3].tolist()))
        if self.scatter:
            warnings += calibration_warnings(float(periods[0]), self.duration)
        return warnings

    @kept_for_object(size=16)
    def _misfit_warnings(self, *first_periods: float) -> list[str]:
        periods = np.array(first_periods)
        shortest, longest = self.matched_periods
        if not shortest <= periods[0] <= longest / 1.2:
            return [
                f"the spectrum is matched from {shortest:g} to {longest:g} s, and the motion has "
                f"no energy beyond, but the building's period is {periods[0]:.3g} s: "
                "give a table that reaches well past it"
            ]
        periods = periods[periods > max(shortest, 0.1)]
        if not len(periods):
            return []
        misfit = self.median_psa(periods) / self.psa(periods) - 1
        worst = int(np.abs(misfit).argmax())
        if abs(misfit[worst]) < 0.05:
            return []
        return [
            f"no stationary motion has this spectrum: at the building's period of "
            f"{periods[worst]:.3g} s the compatible one is off by {100 * misfit[worst]:+.0f} %"
        ]

    @cached_property
    def _level_and_shape(self) -> tuple[float, _Shape]:
        target = self.psa(2 * np.pi / _matched_frequencies(*self.matched_periods))
        level, ordinates = level_and_shape(target)
        return level, _Shape(self.matched_periods, ordinates, self.damping_ratio, self.duration)

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        level, shape = self._level_and_shape
        return _matched_frequencies(*shape.periods).copy(), level**2 * _fitted_density(shape)


@dataclass(frozen=True)
class Eurocode8(DesignSpectrum):
    """The horizontal elastic spectrum of EN 1998-1:2004 at 5 % damping.

    The code's last branch ends at 4 s. It is continued, with a warning for such a building.

    Attributes:
        pga: The design ground acceleration on rock, a_g, in m/s^2. It includes the importance
            factor: multiply a map's reference value a_gR by that.
        ground: The ground type, "A" to "E".
        type: The spectrum type, 1 or 2.
        duration: The length of strong shaking in s.
        scatter: Whether probabilities and peaks are those of real records scaled to it.

    Example:
        >>> import tmdi
        >>> float(tmdi.Eurocode8(pga=2.0, ground="B").psa(0.3))  # 2.5 times 1.2 times the pga.
        6.0
    """

    pga: float
    ground: str
    type: int = 1

    def __post_init__(self) -> None:
        if isinstance(self.type, bool) or self.type not in (1, 2):
            raise InputError(f"the spectrum type must be 1 or 2, not {self.type!r}")
        ground = choice("ground type", str(self.ground).upper(), _EUROCODE[1])
        assign(self, pga=within("pga", self.pga, *LEVELS), ground=ground)
        self._check_shaking()

    def psa(self, periods: ArrayLike) -> Array:
        soil, t_b, t_c, t_d = _EUROCODE[self.type][self.ground]
        return _four_branches(periods, plateau=2.5 * soil * self.pga, t_b=t_b, t_c=t_c, t_d=t_d)

    def scaled(self, factor: float) -> "Eurocode8":
        return replace(self, pga=self.pga * positive("the factor", factor))

    def amplification(self, period: float) -> float:
        return float(self.psa(period) / replace(self, ground="A").psa(period))

    def warnings(self, periods: Array) -> list[str]:
        warnings = [*super().warnings(periods), *acceleration_slips("pga", self.pga, weakest=0.5)]
        if periods[0] > _EUROCODE_END:
            warnings.append(
                f"Eurocode 8 gives this spectrum only up to {_EUROCODE_END:g} s, but the "
                f"building's period is {periods[0]:.3g} s. Its last branch is continued, which "
                "may misjudge long periods: give a spectrum for the site"
            )
        return warnings

    def strength_powers(self) -> dict[str, float]:
        return {"pga": 1.0}


@dataclass(frozen=True)
class ASCE7(DesignSpectrum):
    """The two-period design spectrum of ASCE 7 (section 11.4) at 5 % damping.

    Attributes:
        sds, sd1: The design spectral accelerations at short periods and at 1 s, in m/s^2.
        tl: The long-period transition in s.
        duration: The length of strong shaking in s.
        scatter: Whether probabilities and peaks are those of real records scaled to it.
    """

    sds: float
    sd1: float
    tl: float

    def __post_init__(self) -> None:
        for name in ("duration", "sds", "sd1", "tl"):
            assign(self, **{name: within(name, getattr(self, name), *LEVELS)})
        self._check_shaking()
        if self.tl < self.sd1 / self.sds:
            raise InputError("tl must not be less than sd1 / sds seconds: check all three")

    def psa(self, periods: ArrayLike) -> Array:
        corner = self.sd1 / self.sds
        return _four_branches(periods, plateau=self.sds, t_b=0.2 * corner, t_c=corner, t_d=self.tl)

    def scaled(self, factor: float) -> "ASCE7":
        positive("the factor", factor)
        return replace(self, sds=self.sds * factor, sd1=self.sd1 * factor)

    def warnings(self, periods: Array) -> list[str]:
        weakest_sd1 = 1.0 if self.sds <= 2 else self.sds / 8
        return [
            *super().warnings(periods),
            *acceleration_slips("sds", self.sds, weakest=2.0),
            *acceleration_slips("sd1", self.sd1, weakest=weakest_sd1),
        ]


def _four_branches(periods: ArrayLike, plateau: float, t_b: float, t_c: float, t_d: float) -> Array:
    """Rise from 0.4 of the plateau, stay on it, fall as 1 / T, then as 1 / T^2."""
    t = np.asarray(periods, float)
    rising = np.minimum(0.4 + 0.6 * t / t_b, 1)
    return plateau * rising * t_c / np.maximum(t, t_c) * t_d / np.maximum(t, t_d)


@dataclass(frozen=True, eq=False)
class TabulatedSpectrum(DesignSpectrum):
    """Pseudo-`accelerations` (m/s^2) at rising `periods` (s), linear in between.

    Attributes:
        damping: The damping ratio to which the spectrum belongs.
        duration: The length of strong shaking in s.
        scatter: Whether probabilities and peaks are those of real records scaled to it.
    """

    periods: Array
    accelerations: Array
    damping: float = 0.05

    def __post_init__(self) -> None:
        periods, values = curve("periods", self.periods, "spectrum", self.accelerations)
        assign(self, periods=periods, accelerations=values)
        self._check_shaking()
        within("the spectrum's peak", float(values.max()), *LEVELS)
        if not 0.005 <= positive("damping", self.damping) <= 0.3:
            raise InputError("the spectrum's damping ratio must be from 0.005 to 0.3, as 0.05")
        shortest, longest = self.matched_periods
        if not values[periods > 0].all() or shortest >= longest:
            raise InputError("the spectrum must be positive, and reach past a period of 0.02 s")

    def psa(self, periods: ArrayLike) -> Array:
        t = np.asarray(periods, float)
        if (t > self.periods[-1] * (1 + 1e-9)).any() or (t < self.periods[0] * (1 - 1e-9)).any():
            raise InputError(f"the table runs from {self.periods[0]:g} to {self.periods[-1]:g} s")
        return np.interp(t, self.periods, self.accelerations)

    def scaled(self, factor: float) -> "TabulatedSpectrum":
        return replace(self, accelerations=self.accelerations * positive("the factor", factor))

    def warnings(self, periods: Array) -> list[str]:
        peak = float(self.accelerations.max())
        return [
            *super().warnings(periods),
            *acceleration_slips("the spectrum's peak", peak, weakest=0),
        ]

    def stated_level(self, period: float) -> float | None:
        # A table that starts above zero has its first value for the PGA.
        return super().stated_level(period or float(self.periods[0]))

    @property
    def damping_ratio(self) -> float:
        return self.damping

    @property
    def matched_periods(self) -> tuple[float, float]:
        return max(float(self.periods[0]), 0.02), min(float(self.periods[-1]), 30.0)
