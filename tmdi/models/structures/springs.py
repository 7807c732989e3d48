"""Springs that yield, and the responses that they add."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tmdi._checks import (
    Array,
    assign,
    choice,
    finite_array,
    instance,
    non_negative,
    positive,
    whole,
    within,
)
from tmdi.errors import InputError
from tmdi.models.laws.base import USUAL_SMOOTHNESS, Backbone, Hysteresis, Points
from tmdi.models.laws.bearing import BEARING
from tmdi.models.laws.bouc_wen import BOUC_WEN, SMOOTHNESSES
from tmdi.models.laws.known import HYSTERESES
from tmdi.models.laws.peak_oriented import PEAK_ORIENTED
from tmdi.models.plan import POINT_NAME, Point
from tmdi.models.structures.backbones import checked_corners
from tmdi.models.structures.matrices import Matrices
from tmdi.models.structures.outputs import Output

USUAL_YIELD_RATIO = 0.01
"""Most frames have yielded by this drift ratio."""
USUAL_HEIGHT = 3.5
"""Of a storey, in m, where none is given."""

COLLAPSE_RATIO = "collapse_ratio"
"""The family of each spring's deformation over that at which the building collapses."""

_SHEARS = ("storey_shear", "base_shear")
_STIFFNESS_TOLERANCE = 1e-3


@dataclass(frozen=True, eq=False, kw_only=True)
class YieldingSpring:
    """A part of a structure that yields, such as a storey or a brace.

    Its ductility is the response `ductility_2` if it stands in storey 2, or with a name
    `ductility_2_west`.

    Attributes:
        storey: The storey that it stands in, which is the one under the floor of that number.
        weights: Its deformation in m, for a unit value of each of the structure's coordinates.
        stiffness: Before yield, in N/m.
        strength: The force at which it yields, in N.
        hardening: The stiffness after yield, or after the last of the `corners`, over that before.
        hysteresis: "bilinear" (kinematic), "bouc-wen" or "peak-oriented".
        collapse_deformation: The deformation in m at which the building has collapsed.
        name: A word that tells it from other springs in the same storey.
        corners: For "peak-oriented", up to six further points of its backbone after yield, each a
            deformation in m and a force in N.
        smoothness: The exponent of "bouc-wen".
    """

    storey: int
    weights: Array
    stiffness: float
    strength: float
    hardening: float = 0.0
    hysteresis: str = "bilinear"
    collapse_deformation: float = math.inf
    name: str | None = None
    corners: Points = ()
    smoothness: float = USUAL_SMOOTHNESS

    def __post_init__(self) -> None:
        assign(
            self,
            storey=whole("the spring's storey", self.storey, minimum=1),
            weights=finite_array("the spring's weights", self.weights),
            stiffness=positive("the spring's stiffness", self.stiffness),
            strength=positive("the spring's strength", self.strength),
            hardening=non_negative("the spring's hardening", self.hardening),
        )
        if self.hardening >= 1:
            raise InputError(f"the spring's hardening is {self.hardening:g}, but must be below 1")
        if self.collapse_deformation != math.inf:
            positive("the spring's collapse_deformation", self.collapse_deformation)
        if self.name is not None and not re.fullmatch(POINT_NAME, str(self.name)):
            raise InputError(f"{self.name!r} cannot name a spring: use a word such as west")
        law = hysteresis_named(self.hysteresis)
        within("the spring's smoothness", self.smoothness, *SMOOTHNESSES)
        if self.smoothness != USUAL_SMOOTHNESS and law != BOUC_WEN:
            raise InputError(f'the spring\'s smoothness is for "{BOUC_WEN.name}": leave it out')
        if len(self.corners):
            if law != PEAK_ORIENTED:
                raise InputError(f'the spring\'s corners need the law "{PEAK_ORIENTED.name}"')
            assign(self, corners=checked_corners(backbone_of(self)))


@dataclass(frozen=True, eq=False, kw_only=True)
class Bearing(YieldingSpring):
    """One way of the isolator at a `position`. Its spring along x is followed by that along y."""

    position: Point


def backbone_of(spring: YieldingSpring) -> Backbone:
    return Backbone(*(getattr(spring, name) for name in Backbone._fields))


def law_of(spring: YieldingSpring) -> Hysteresis:
    return BEARING if isinstance(spring, Bearing) else hysteresis_named(spring.hysteresis)


def can_collapse(springs: Sequence[YieldingSpring]) -> bool:
    return any(spring.collapse_deformation < math.inf for spring in springs)


def checked_springs(given: Sequence[Any], matrices: Matrices) -> tuple[YieldingSpring, ...]:
    """Return a structure's springs, refusing those that do not fit its matrices."""
    springs = tuple(instance("a spring", one, YieldingSpring, "a YieldingSpring") for one in given)
    size = matrices.mass.shape[-1]
    for spring in springs:
        which = f"the spring in storey {spring.storey}"
        if spring.storey > len(matrices.floors):
            raise InputError(f"{which} is above the roof: there are {len(matrices.floors)} storeys")
        if len(spring.weights) != size or not spring.weights.any():
            raise InputError(f"the weights of {which} must be {size} numbers, not all zero")
    if len({(spring.storey, spring.name) for spring in springs}) < len(springs):
        raise InputError("two springs in one storey have the same name: give each its own `name`")

    # Only P-delta, which can topple it, makes a building softer than one of its own springs.
    if springs and not can_collapse(springs):
        rows = np.array([spring.weights for spring in springs])
        flexibilities = (rows * np.linalg.solve(matrices.stiffness.real, rows.T).T).sum(axis=1)
        for spring, flexibility in zip(springs, flexibilities, strict=True):
            if spring.stiffness * flexibility > 1 + _STIFFNESS_TOLERANCE:
                raise InputError(
                    f"the spring in storey {spring.storey} is stiffer than the whole structure is "
                    "there: the stiffness matrix must include it. With P-delta in that matrix, "
                    "give the spring its collapse_deformation"
                )
    return springs


def with_spring_forces(
    outputs: Sequence[Output], weights_of: Callable[[Output], Array]
) -> tuple[Output, ...]:
    """Return the outputs, with the share that each spring's force has in the shears."""
    return tuple(
        replace(one, spring_weights=weights_of(one)) if one.family in _SHEARS else one
        for one in outputs
    )


def ductilities(springs: Sequence[YieldingSpring], storeys: int) -> list[Output]:
    """Return each spring's deformation over that at yield. A storey without one has zero."""
    rows = _rows_over(springs, storeys, lambda spring: spring.strength / spring.stiffness)
    return [Output("ductility", "", own, point=name) for name, own in rows.items()]


def collapse_ratios(springs: Sequence[YieldingSpring], storeys: int) -> list[Output]:
    """Return each spring's deformation over that at which the building collapses, if it can."""
    toppling = [spring for spring in springs if spring.collapse_deformation < math.inf]
    rows = _rows_over(toppling, storeys, lambda spring: spring.collapse_deformation)
    return [Output(COLLAPSE_RATIO, "", own, point=name, listed=False) for name, own in rows.items()]


def _rows_over(
    springs: Sequence[YieldingSpring], storeys: int, length_of: Callable[[YieldingSpring], float]
) -> dict[str | None, Array]:
    by_name: dict[str | None, Array] = {}
    for spring in springs:
        rows = by_name.setdefault(spring.name, np.zeros((storeys, len(spring.weights))))
        rows[spring.storey - 1] = spring.weights / length_of(spring)
    return by_name


def residual_drifts(outputs: Sequence[Output]) -> list[Output]:
    """Return the drifts among the outputs again, as what remains of them at rest."""
    drifts = [one for one in outputs if one.family in ("drift", "drift_ratio")]
    return [replace(one, family=f"residual_{one.family}") for one in drifts]


def hysteresis_named(name: str | None) -> Hysteresis:
    laws = {law.name: law for law in HYSTERESES}
    if name is None:
        return HYSTERESES[0]
    return laws[choice("hysteresis", name, laws)]
