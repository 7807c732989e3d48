"""What every description of wind gives a building: correlated load patterns, and their mean.

The forces on the floors are P L(w) u(w). The patterns P are fixed, u holds independent noises whose
spectra are 1 up to a cut-off, and L L* is the cross-spectrum of the patterns.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, Direction, choice, positive
from tmdi._runtime.caching import kept_for_object
from tmdi._runtime.fingerprint import Key
from tmdi._runtime.threads import one_thread
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.excitation.tabulated import PowerSpectrum
from tmdi.models.loads import FloorDashpots, FloorLoad
from tmdi.models.structures.main_modes import sway_frequencies
from tmdi.models.structures.structure import Structure, damping_ratios, radius_of_gyration

TEN_MINUTES = 600.0
NO_GROUND_MOTION = (
    "wind pushes a building's floors, and is no motion of the ground: give it as it is to a job "
    "such as `assess`, or give an earthquake here"
)

_RISING_PERIODS = 6
_TIME_CONSTANTS = 1.5
"""After so many, a vibration that started from rest has 95 % of its variance."""
_LONGEST_BUILD_UP = 60
"""In periods. A building with hardly any damping of its own relies on its devices."""


class Gusts(NamedTuple):
    """Load patterns whose fluctuations are correlated with each other, and with no others.

    Attributes:
        root: Gives L at frequencies in rad/s, by frequency, pattern and noise.
        breakpoints: Between which it is smooth, from zero up to the cut-off.
    """

    patterns: tuple[FloorLoad, ...]
    root: Callable[[Array], Array]
    breakpoints: Array


class SteadyWind(NamedTuple):
    """What a wind has beside its gusts.

    Attributes:
        load: The pattern of the mean forces, if there are any.
        strength: The value of that pattern.
        damping: The aerodynamic damping, if there is any.
        rising, lead_in: A time history starts from rest. The wind then rises over the first of
            these times, and its responses count only after the second. Both are in s.
        source: The description that it was made from.
        is_preliminary: Whether any load is from the formulas across the wind, or in torsion.
    """

    load: FloorLoad | None
    strength: float
    damping: FloorDashpots | None
    rising: float
    lead_in: float
    source: "WindLoads"
    is_preliminary: bool

    def rise(self, times: Array) -> Array:
        """Return the factor on the wind, at times in s that are zero once the lead-in is over."""
        share = np.clip((times + self.lead_in) / self.rising, 0, 1)
        return share**3 * (10 - 15 * share + 6 * share**2)


class WindLoads(Excitation):
    """A description of wind, which has no load patterns until it is `acting_on` a building.

    Attributes:
        duration: How long the wind lasts, in s, or None for its `averaging_time`.
        speed: In m/s, if it has one. It may be uncertain.
        return_period: In years, if that is known.
        direction: That it blows in.
    """

    duration: float | None
    speed: float | None
    return_period: float | None
    direction: Direction

    is_wind = True

    @property
    def averaging_time(self) -> float:
        """The time, in s, over which its mean is taken. Comfort is judged over that."""
        return TEN_MINUTES

    def own_duration(self) -> float:
        return self.duration or self.averaging_time

    def psd(self, omega: ArrayLike) -> NoReturn:
        raise InputError(NO_GROUND_MOTION)

    def channels(self) -> NoReturn:
        raise InputError(NO_GROUND_MOTION)

    def acting_on(self, structure: Structure) -> "FloorForces":
        return _forces_on(structure, self)

    @abstractmethod
    def _forces(self, structure: Structure) -> "FloorForces": ...


@kept_for_object(size=16)
def _forces_on(structure: Structure, wind: WindLoads) -> "FloorForces":
    with one_thread():  # Many small products are slower on several threads, when cores are busy.
        return wind._forces(structure)


@dataclass(frozen=True, eq=False, kw_only=True)
class FloorForces(Excitation):
    """A wind on one building.

    Attributes:
        mean: The mean forces in N, as in `FloorLoad`; or None.
        doubts: Why the loads may not be trusted.
        is_preliminary: As in `SteadyWind`.
        faster: A factor on the speed. Forces grow with its square, and time shrinks by it.
    """

    source: WindLoads
    structure: Structure
    gusts: tuple[Gusts, ...]
    mean: FloorLoad | None = None
    damping: FloorDashpots | None = None
    doubts: tuple[str, ...] = ()
    is_preliminary: bool = False
    faster: float = 1.0

    is_wind = True

    def stored_key(self) -> Key:
        return Key("FloorForces", [self.source, self.faster])

    @cached_property
    def steady(self) -> SteadyWind:  # type: ignore[override]
        frequency = min(sway_frequencies(self.structure).values())
        period = 2 * math.pi / frequency
        decay = frequency * float(damping_ratios(self.structure.lowest_modes)[0])
        build_up = min(_TIME_CONSTANTS / max(decay, 1e-9), _LONGEST_BUILD_UP * period)
        damping = self.damping
        if damping and self.faster != 1:
            damping = replace(damping, coefficients=self.faster * damping.coefficients)
        return SteadyWind(
            load=self.mean,
            strength=self.faster**2,
            damping=damping,
            rising=_RISING_PERIODS * period,
            lead_in=_RISING_PERIODS * period + build_up,
            source=self.source,
            is_preliminary=self.is_preliminary,
        )

    def psd(self, omega: ArrayLike) -> Array:
        return self._noise.psd(omega)

    def breakpoints(self) -> Array:
        return self._noise.breakpoints()

    def channels(self) -> Mapping[Any, Excitation]:
        return self._channels

    def mixing(self, omega: Array) -> Array:
        roots = [one.root(np.abs(omega) / self.faster) for one in self.gusts]
        if len(roots) == 1:
            return roots[0] * self.faster**1.5 if self.faster != 1 else roots[0]
        count = len(self._channels)
        mixing = np.zeros((len(omega), count, count), np.result_type(*roots))
        first = 0
        for root in roots:
            own = slice(first, first + root.shape[1])
            mixing[:, own, own] = root * self.faster**1.5
            first = own.stop
        return mixing

    def acting_on(self, structure: Structure) -> "FloorForces":
        if structure.floor_count != self.structure.floor_count:
            raise InputError("these floor forces are another building's: give the wind itself")
        return self

    def own_duration(self) -> float:
        return self.source.own_duration()

    def warnings(self, periods: Array) -> list[str]:
        return list(self.doubts)

    def parameters(self) -> dict[str, float]:
        return {"speed": self.faster * self.source.speed} if self.source.speed else {}

    def varied(self, changes: Mapping[str, float]) -> "FloorForces":
        for name in changes:
            choice("parameter of the wind", name, self.parameters())
        if not changes or self.source.speed is None:
            return self
        return replace(self, faster=positive("speed", changes["speed"]) / self.source.speed)

    @cached_property
    def _noise(self) -> PowerSpectrum:
        edges = self.faster * np.unique(np.concatenate([one.breakpoints for one in self.gusts]))
        return PowerSpectrum(edges, np.ones(len(edges)))

    @cached_property
    def _channels(self) -> dict[FloorLoad, Excitation]:
        return {pattern: self._noise for one in self.gusts for pattern in one.patterns}


def floor_levels(structure: Structure) -> Array:
    """Return each floor's height above the ground, in m. Bearings have none."""
    if structure.heights is None:
        raise InputError("wind loads need the storeys' heights: give the structure heights")
    heights = np.asarray(structure.heights, float)
    return np.cumsum(np.where(np.isfinite(heights), heights, 0.0))


def tributary_heights(levels: Array) -> Array:
    """Return what each floor takes: half of the storey below, and half of that above."""
    storeys = np.diff(levels, prepend=0.0)
    return (storeys + np.append(storeys[1:], 0.0)) / 2


def pattern_sizes(structure: Structure, forces: Array) -> Array:
    """Return the acceleration that each pattern's forces would give the whole mass, in m/s^2.

    A pattern is divided by it, so that its values are of the size of a ground motion's.

    Args:
        forces: By motion, floor and pattern.
    """
    arms = [1.0, 1.0, radius_of_gyration(structure)] if structure.is_spatial else [1.0]
    return np.abs(forces).sum(axis=1).T @ np.reciprocal(arms) / structure.total_mass


def coherent_gusts(
    structure: Structure, forces: Array, spectrum: Callable[[Array], Array], breakpoints: Array
) -> Gusts:
    """Return forces that all rise and fall together, as a factor with this spectrum does."""
    (size,) = pattern_sizes(structure, forces[..., None])
    return Gusts((FloorLoad(forces / size),), _RootOf(spectrum, float(size)), breakpoints)


@dataclass(frozen=True)
class _RootOf:
    spectrum: Callable[[Array], Array]
    size: float

    def __call__(self, omega: Array) -> Array:
        return self.size * np.sqrt(self.spectrum(omega))[:, None, None]
