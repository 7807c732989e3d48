"""Inputs that are valid, but are likely a slip of a unit. Each warning names the slip."""

import math
from collections.abc import Callable

import numpy as np

from tmdi._checks import GRAVITY, Direction, Stated, acceleration_slips
from tmdi._runtime.caching import kept_for_object
from tmdi.excitation.base import Excitation, main_direction
from tmdi.models.devices.device import stated_line
from tmdi.models.plan import Line
from tmdi.models.signals import NameParts
from tmdi.models.structures.frames_in_plan import FramesInPlan
from tmdi.models.structures.structure import Structure, points_of, radius_of_gyration
from tmdi.models.system import System
from tmdi.reliability.limits import Limits, given_limits

_LONGEST_PERIOD = 20.0
_SHORTEST_PERIOD_A_FLOOR = 0.007
_TALLEST_STOREY = 100.0
_LARGEST_DRIFT_RATIO = 0.1
_LARGEST_YIELD_DRIFT = 0.5
_LARGEST_ROTATION = 0.1
_WEAKEST_STOREY = 0.002
"""A storey that yields under less than this share of the weight above it."""
_LARGEST_LENGTHS = {"drift": 2.0, "residual_drift": 0.5, "displacement": 10.0, "stroke": 10.0}
_AS_GOOD_AS_NONE = 1000
"""A limit of so many metres is there to be out of the way."""
_RADII_OF_GYRATION = (0.05, 500.0)
_FURTHEST_POINT = 5.0
"""In radii of gyration. A uniform rectangle's corner is at 1.7."""
_FAINT_RMS = (0.02, 0.4)
_FAR_BARRIER = 12.0


@kept_for_object(size=16)
def structure_slips(structure: Structure) -> tuple[str, ...]:
    slips = []
    period = float(structure.periods[0])
    if period > _LONGEST_PERIOD:
        slips.append(
            f"the building's period is {period:.3g} s, longer than any real one's: "
            "its stiffnesses may be in kN/m and taken as N/m"
        )
    if structure.floor_count > 1 and period < min(
        _SHORTEST_PERIOD_A_FLOOR * structure.floor_count, 0.1
    ):
        slips.append(
            f"the building's period is only {period:.2g} s: its masses may be in t and taken as kg"
        )
    if structure.heights is not None:
        tallest = np.max(structure.heights, where=np.isfinite(structure.heights), initial=0)
        if tallest > _TALLEST_STOREY:
            slips.append(f"a storey is {tallest:g} m high: the heights may be in mm or cm")
    return (*slips, *_yield_slips(structure)[:1], *_plan_slips(structure)[:1])


def _plan_slips(structure: Structure) -> list[str]:
    if not structure.is_spatial:
        return []
    radius = radius_of_gyration(structure)
    smallest, largest = _RADII_OF_GYRATION
    if not smallest < radius < largest:
        return [
            f"the floors' radius of gyration is {radius:.3g} m, which no building has: check the "
            "units of the rotary inertias and of the rotations"
        ]
    far_points = [
        f"the point {name} is {math.hypot(*place):.4g} m from the reference point, but the floors' "
        f"radius of gyration is only {radius:.3g} m: check its unit, and where it is measured from"
        for name, place in points_of(structure).items()
        if math.hypot(*place) > _FURTHEST_POINT * radius
    ]
    return far_points + _support_slips(structure, radius)


def _support_slips(structure: Structure, radius: float) -> list[str]:
    """Frames and bearings must stand about the mass, and within its reach."""
    if not isinstance(structure, FramesInPlan):
        return []
    floors = structure.floors
    centre = floors.centres @ floors.masses / floors.masses.sum()
    slips = []
    arms: dict[Direction, list[float]] = {}
    for name, line, *_ in structure.placed:
        *_, arm = Line(line.direction, tuple(line.position - centre)).weights
        arms.setdefault(line.direction, []).append(arm)
        if abs(arm) > _FURTHEST_POINT * radius:
            slips.append(
                f"the frame {name} is {abs(arm):.4g} m from the centre of mass, but the floors' "
                f"radius of gyration is only {radius:.3g} m: check the units of both"
            )
    if any(min(own) * max(own) >= 0 and np.ptp(own) > 2 * radius for own in arms.values()):
        slips.append(
            "the centre of mass lies on the outermost frame, or beyond it: if the frames are "
            "measured from a corner, give `mass_centres` from that corner too"
        )
    if structure.bearings:
        middle = np.mean([bearing.position for bearing in structure.bearings], axis=0)
        if (offset := math.dist(middle, centre)) > radius:
            slips.append(
                f"the middle of the bearings is {offset:.3g} m from the centre of mass: measure "
                "both from the same point"
            )
    return slips


def direction_slips(system: System, excitation: Excitation | None) -> list[str]:
    """Return a warning for a device that acts along x by default, where the shaking does not."""
    if excitation is None or not system.structure.is_spatial:
        return []
    if excitation.is_wind or excitation.seeks_worst_direction:
        doubt = "though the building sways along y too"
    elif main_direction(excitation) != "x":
        doubt = "which the shaking is not along"
    else:
        return []
    undirected = [device for device in system.devices if "direction" not in stated_line(device)]
    return [
        f"the {device.kind} has no direction, so it acts along x, {doubt}: give it one"
        for device in undirected[:1]
    ]


def _yield_slips(structure: Structure) -> list[str]:
    slips = []
    weight = GRAVITY * structure.total_mass
    for spring in structure.yielding_springs():
        stiffness, strength = spring.stiffness, spring.strength
        share_above = 1 - (spring.storey - 1) / structure.floor_count
        if _LARGEST_YIELD_DRIFT < strength / stiffness < _AS_GOOD_AS_NONE:
            slips.append(
                f"storey {spring.storey} yields only at a drift of {strength / stiffness:.3g} m: "
                "its yield drift may be in mm or cm, or its yield drift ratio in per cent"
            )
        elif spring.name is None and strength < _WEAKEST_STOREY * weight * share_above:
            slips.append(
                f"storey {spring.storey} yields at only {strength:.3g} N: its yield shear may be "
                "in kN and taken as N"
            )
    return slips


@kept_for_object(size=16)
def limit_slips(limits: Limits) -> tuple[str, ...]:
    slips = []
    for name, given in given_limits(limits).items():
        values = given if isinstance(given, tuple) else (given,)
        slips += [slip for value in values for slip in _slips_of(name, value)][:1]
    return tuple(slips)


def _slips_of(name: str, value: float) -> list[str]:
    family = NameParts.of(name).family
    if family.endswith("drift_ratio") and _LARGEST_DRIFT_RATIO < value < 100:
        return [
            f"the {name} limit of {value:g} is {100 * value:g} % of the storey's height. If "
            f'{value:g} % is meant, write "{value:g} %" in a study, or {value / 100:g} in Python'
        ]
    largest = _LARGEST_LENGTHS.get(family)
    if largest and largest < value < _AS_GOOD_AS_NONE:
        return [
            f"the {name} limit is {value:g} m. If {value:g} mm or cm is meant, "
            f'write "{value:g} mm" or "{value:g} cm" in a study, or metres in Python'
        ]
    if family == "rotation" and _LARGEST_ROTATION < value < 100:
        return [f"the {name} limit is {value:g} rad: that number may be in mrad or in degrees"]
    if family == "acceleration" and 100 <= value < 5000 and not isinstance(value, Stated):
        return [f"the acceleration limit is {value:g} m/s^2: that number may be in cm/s^2"]
    return []


def rms_slips(excitation: Excitation, nearest_barrier: Callable[[], float]) -> list[str]:
    """Return the likely slip in the `rms` of an excitation that has one.

    Faint shaking is no slip in itself, but is one where no limit is anywhere near being reached.
    """
    rms = _rms_of(excitation)
    if rms is None:
        return []
    faintest, strongest = _FAINT_RMS
    is_idle = faintest <= rms < strongest and nearest_barrier() > _FAR_BARRIER
    if is_idle or rms > strongest:
        return acceleration_slips("rms", rms, weakest=strongest)
    return []


@kept_for_object(size=16)
def _rms_of(excitation: Excitation) -> float | None:
    return excitation.parameters().get("rms")
