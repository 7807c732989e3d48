"""The wind of a building code, on a building of a given shape."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tmdi._checks import (
    AXES,
    Array,
    Direction,
    assign,
    checked_direction,
    choice,
    instance,
    is_list,
    positive,
    spread,
    turned,
    vector,
    within,
)
from tmdi.errors import InputError
from tmdi.excitation.wind.along import Buffeting
from tmdi.excitation.wind.forces import (
    FloorForces,
    Gusts,
    WindLoads,
    coherent_gusts,
    floor_levels,
    tributary_heights,
)
from tmdi.excitation.wind.patterns import correlated_gusts, spaced
from tmdi.excitation.wind.plan import ACROSS, ALONG, TORSION, WindAxes
from tmdi.excitation.wind.profiles import (
    EN1991,
    EXPOSURES,
    TERRAINS,
    ASCE7Profile,
    Profile,
    speed_ratio,
)
from tmdi.excitation.wind.wake import PRELIMINARY, Wake
from tmdi.models.loads import FloorDashpots, FloorLoad
from tmdi.models.plan import checked_position
from tmdi.models.structures.main_modes import main_frequency, sway_frequencies, twist_frequency
from tmdi.models.structures.structure import Structure

_USUAL_CUTOFF = 2 * math.pi * 3
_CUTOFF_OVER_FIRST = (1.5, 3.0)
"""The least that is allowed, and the least that is chosen."""
_SLOWEST_GUSTS = 2 * math.pi * 2e-4
_KNOT_STEP = 0.03
_PANEL_STEPS = {ALONG: 0.7, ACROSS: 0.25}
_RETURN_PERIODS = (0.1, 1e5)
_SPEEDS = (0.1, 150.0)
_FASTEST = {"en1991": 60.0, "asce7": 100.0}
_WIDEST = 1000.0
_EDITIONS = {"16": "7-16", "2016": "7-16", "22": "7-22", "2022": "7-22"}


@dataclass(frozen=True, eq=False, kw_only=True)
class Wind(WindLoads):
    """The wind of EN 1991-1-4 or ASCE 7, as random forces on a building's floors.

    Along the wind it has a mean, and gusts that are partly correlated over the height. Across the
    wind and in torsion it has empirical loads for rectangular towers, which are preliminary. The
    building needs its heights.

    Attributes:
        code: "en1991" or "asce7".
        speed: The code's basic speed in m/s. In EN 1991 that is a 10-minute mean, and in ASCE 7 a
            3-second gust, both at 10 m in open country.
        width: Of the face that meets the wind, in m: one value, or one a floor.
        depth: Of the building along the wind, in the same form. EN 1991's forces along the wind do
            not need it.
        drag: The force coefficient along the wind, such as 1.3: one value, or one a floor.
        terrain: In EN 1991, the category "0", "I", "II", "III" or "IV".
        exposure: In ASCE 7, "B", "C" or "D".
        edition: Of ASCE 7: "7-16", or by default "7-22".
        return_period: In years. The speed is converted to it, and without it is used as it is.
        speed_return_period: That of the `speed`, in years. By default it is 50 in EN 1991, and in
            ASCE 7 the 700 of risk category II.
        component: "along" or "across". By default a planar building is loaded along the wind, and
            one in three dimensions along it, across it and in torsion.
        aerodynamic_damping: Whether the air damps the motion along the wind.
        direction: In three dimensions, where the wind blows to: "x", "y" or an angle in rad.
        centre: In three dimensions, the middle of the plan, in m from the reference point.
        decay: The coherence of gusts a distance d apart is exp(-decay f d / U). The default is that
            of EN 1991's Annex B and of ASCE 7.
        air_density: In kg/m^3.
        cutoff: The highest frequency of the forces, in rad/s. By default it is 3 Hz, or three times
            the building's first frequency if that is more.
        duration: Of the wind, in s. By default 600 s in EN 1991, and 3600 s in ASCE 7.

    Example:
        >>> import tmdi
        >>> tower = tmdi.ShearFrame(masses=[1.6e6] * 20, stiffnesses=5e8, damping=0.01, heights=8)
        >>> wind = tmdi.Wind(speed=25, return_period=1, terrain="III", width=40, drag=1.3)
        >>> found = tmdi.assess(tower, wind, tmdi.Limits(comfort="office"))
        >>> round(found.demand_ratio, 1)
        0.7
    """

    code: str = "en1991"
    speed: float
    width: Any
    depth: Any = None
    drag: Any = None
    terrain: str | None = None
    exposure: str | None = None
    edition: str | None = None
    return_period: float | None = None
    speed_return_period: float | None = None
    component: str | None = None
    aerodynamic_damping: bool = True
    direction: Direction = "x"
    centre: Sequence[float] | None = None
    decay: float = 9.2
    air_density: float = 1.25
    cutoff: float | None = None
    duration: float | None = None

    def __post_init__(self) -> None:
        assign(self, speed=float(within("the wind's speed", self.speed, *_SPEEDS)))
        self._check_site()
        if self.component is not None:
            choice("component", self.component, (ALONG, ACROSS))
        for name, most in {"width": _WIDEST, "depth": _WIDEST, "drag": 5.0}.items():
            if name == "width" or getattr(self, name) is not None:
                assign(self, **{name: _by_floor(name, getattr(self, name), most)})
        for name in ("return_period", "speed_return_period"):
            if getattr(self, name) is not None:
                assign(self, **{name: float(within(name, getattr(self, name), *_RETURN_PERIODS))})
        for name in ("cutoff", "duration"):
            if getattr(self, name) is not None:
                assign(self, **{name: float(positive(name, getattr(self, name)))})
        instance("aerodynamic_damping", self.aerodynamic_damping, bool, "true or false")
        assign(self, direction=checked_direction("the wind's direction", self.direction))
        if self.centre is not None:
            assign(self, centre=checked_position("centre", self.centre))
        assign(self, decay=float(within("decay", self.decay, 1e-6, 100)))
        assign(self, air_density=float(within("air_density", self.air_density, 0.5, 2)))

    def _check_site(self) -> None:
        choice("wind code", self.code, ("en1991", "asce7"))
        is_european = self.code == "en1991"
        needed = "terrain" if is_european else "exposure"
        for name in ("exposure", "edition") if is_european else ("terrain",):
            if getattr(self, name) is not None:
                raise InputError(f"the code {self.code} has no {name}: give its {needed}")
        known = TERRAINS if is_european else EXPOSURES["7-22"]
        if getattr(self, needed) is None:
            raise InputError(f"the wind needs its {needed}: give one of {', '.join(known)}")
        assign(self, **{needed: choice(needed, str(getattr(self, needed)).upper(), known)})
        if not is_european:
            edition = str(self.edition or "7-22")
            assign(self, edition=choice("edition", _EDITIONS.get(edition, edition), EXPOSURES))

    @property
    def averaging_time(self) -> float:
        return self._profile.averaging_time

    @property
    def design_speed(self) -> float:
        """The basic speed at the `return_period`, in m/s."""
        if self.return_period is None:
            return self.speed
        code = EN1991 if self.code == "en1991" else ASCE7Profile
        given_for = self.speed_return_period or code.basic_return_period
        return self.speed * speed_ratio(self.return_period) / speed_ratio(given_for)

    def mean_speed(self, height: Any) -> Any:
        """Return the mean speed of the wind.

        Args:
            height: Above the ground, in m: one, or several.

        Returns:
            The speed at each, in m/s.
        """
        return self._profile.mean_speed(np.asarray(height, float))

    @cached_property
    def _profile(self) -> Profile:
        if self.code == "en1991":
            return EN1991(self.design_speed, TERRAINS[str(self.terrain)])
        return ASCE7Profile(self.design_speed, EXPOSURES[str(self.edition)][str(self.exposure)])

    def _forces(self, structure: Structure) -> FloorForces:
        axes = WindAxes(structure, self.direction, self.centre)  # type: ignore[arg-type]
        axes.check()
        components = self.components(structure)
        cutoff = self._cutoff(structure)
        gusts = []
        doubts = axes.warnings()
        mean = damping = None
        if ALONG in components:
            buffeting = self._buffeting(structure)
            gusts.append(_gusts_along(axes, buffeting, cutoff))
            mean = FloorLoad(axes.forces(ALONG, buffeting.mean_forces))
            if self.aerodynamic_damping:
                damping = FloorDashpots(buffeting.damping, axes.weights(ALONG))
        if ACROSS in components:
            of_wake, about_wake = self._gusts_of_wake(axes, TORSION in components, cutoff)
            gusts += of_wake
            doubts += about_wake
        if (top := floor_levels(structure)[-1]) > self._profile.highest * (1 + 1e-9):
            doubts.append(
                f"the building is {top:.4g} m high, and the code's wind profile ends at "
                f"{self._profile.highest:g} m, so it is extrapolated: confirm it for the site"
            )
        if self.speed > _FASTEST[self.code]:
            doubts.append(
                f"the wind's speed is {self.speed:.3g} m/s, beyond that code's maps: if km/h or "
                f'mph is meant, write "{self.speed:.3g} km/h" or "{self.speed:.3g} mph" in a study'
            )
        if self.direction not in AXES and ACROSS in components:
            doubts.append(
                "the formulas across the wind are for a wind that meets a face squarely: make sure "
                "that the building has a face towards this direction"
            )
        return FloorForces(
            source=self,
            structure=structure,
            gusts=tuple(gusts),
            mean=mean,
            damping=damping,
            doubts=tuple(doubts),
            is_preliminary=ACROSS in components,
        )

    def components(self, structure: Structure) -> tuple[str, ...]:
        """Return the ways in which it loads a building.

        Args:
            structure: The building.

        Returns:
            Some of "along", "across" and "torsion".
        """
        if self.component:
            return (self.component,)
        return (ALONG, ACROSS, TORSION) if structure.is_spatial else (ALONG,)

    def _cutoff(self, structure: Structure) -> float:
        first = max(sway_frequencies(structure).values())
        least, usual = _CUTOFF_OVER_FIRST
        if self.cutoff is None:
            return max(_USUAL_CUTOFF, usual * first)
        if self.cutoff < least * first:
            raise InputError(
                f"the cutoff is {self.cutoff / (2 * math.pi):.3g} Hz, which leaves out the "
                f"resonance at {first / (2 * math.pi):.3g} Hz: raise it, and check its unit"
            )
        return self.cutoff

    def _at_floors(self, name: str, structure: Structure, needed_for: str) -> Array:
        given = getattr(self, name)
        if given is None:
            raise InputError(f"{needed_for} need the building's {name}: give it")
        return spread(f"the wind's {name}", np.atleast_1d(given), structure.floor_count)

    def _buffeting(self, structure: Structure) -> Buffeting:
        levels = floor_levels(structure)
        widths = self._at_floors("width", structure, "the forces")
        drags = self._at_floors("drag", structure, "the forces along the wind")
        depths = widths
        if self.code == "asce7" or self.depth is not None:
            depths = self._at_floors("depth", structure, "ASCE 7's forces")
        return Buffeting(
            profile=self._profile,
            levels=levels,
            widths=widths,
            depths=depths,
            drag_masses=self.air_density * drags * widths * tributary_heights(levels),
            decay=self.decay,
        )

    def _gusts_of_wake(
        self, axes: WindAxes, with_torsion: bool, cutoff: float
    ) -> tuple[list[Gusts], list[str]]:
        """The formulas give only the base moments. Floors share them as they do the pressure."""
        structure = axes.structure
        levels = floor_levels(structure)
        widths = self._at_floors("width", structure, "the forces")
        depths = self._at_floors("depth", structure, "the forces across the wind")
        pressures = self.mean_speed(levels) ** 2 * tributary_heights(levels)
        wake = Wake(
            height=float(levels[-1]),
            width=float(np.average(widths, weights=pressures * levels)),
            depth=float(np.average(depths, weights=pressures * levels)),
            speed=float(self.mean_speed(levels[-1])),
            air_density=self.air_density,
        )
        across = turned(self.direction, by="y") if structure.is_spatial else "x"
        frequency = main_frequency(structure, across)
        lowest = min(frequency, twist_frequency(structure)) if with_torsion else frequency
        remedy = "use a wind tunnel's loads"
        if with_torsion:
            remedy += ', or load it along the wind alone with component = "along"'
        wake.check_range(lowest / (2 * math.pi), remedy)

        edges = spaced(wake.torque_kinks[0] / 20, cutoff, _PANEL_STEPS[ACROSS])
        lifts = pressures * widths
        forces = axes.forces(ACROSS, lifts / (lifts @ levels))
        gusts = [coherent_gusts(structure, forces, wake.moment_spectrum, edges)]
        if with_torsion:
            torques = pressures * widths**2
            forces = axes.forces(TORSION, torques / torques.sum())
            kinks = np.minimum(wake.torque_kinks, cutoff)
            gusts.append(
                coherent_gusts(structure, forces, wake.torque_spectrum, np.append(edges, kinks))
            )
        return gusts, [PRELIMINARY, *wake.warnings(frequency / (2 * math.pi))]


def _gusts_along(axes: WindAxes, buffeting: Buffeting, cutoff: float) -> Gusts:
    return correlated_gusts(
        axes.structure,
        loads=axes.forces(ALONG, np.eye(len(buffeting.levels))),
        cross_spectrum=buffeting.cross_spectrum,
        knots=spaced(_SLOWEST_GUSTS, cutoff, _KNOT_STEP),
        edges=spaced(10 * _SLOWEST_GUSTS, cutoff, _PANEL_STEPS[ALONG]),
    )


def _by_floor(name: str, given: Any, most: float) -> float | tuple[float, ...]:
    values = vector(f"the wind's {name}", given)
    if values.max() > most:
        raise InputError(
            f"the wind's {name} is {values.max():g}, which is too large: check its unit"
        )
    return tuple(values.tolist()) if is_list(given) else float(values[0])
