"""Springs that yield, the responses that they add, and storeys as such springs."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tmdi._checks import (
    GRAVITY,
    Array,
    assign,
    choice,
    finite_array,
    instance,
    is_list,
    non_negative,
    positive,
    read_only,
    vector,
    whole,
)
from tmdi.errors import InputError
from tmdi.models.laws.base import Backbone, Hysteresis
from tmdi.models.laws.known import HYSTERESES
from tmdi.models.plan import POINT_NAME
from tmdi.models.structures.matrices import Matrices
from tmdi.models.structures.outputs import Output, storey_drifts, sums_from_above

USUAL_YIELD_RATIO = 0.01
"""Most frames have yielded by this drift ratio."""
USUAL_HEIGHT = 3.5
"""Of a storey, in m, where none is given."""

YIELD_FORMS = ("yield_drifts", "yield_drift_ratios", "yield_shears")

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
        hardening: The stiffness after yield over that before.
        hysteresis: "bilinear" (kinematic), "bouc-wen" or "peak-oriented".
        collapse_deformation: The deformation in m at which the building has collapsed.
        name: A word that tells it from other springs in the same storey.
    """

    storey: int
    weights: Array
    stiffness: float
    strength: float
    hardening: float = 0.0
    hysteresis: str = "bilinear"
    collapse_deformation: float = math.inf
    name: str | None = None

    def __post_init__(self) -> None:
        assign(
            self,
            storey=whole("the spring's storey", self.storey, minimum=1),
            weights=finite_array("the spring's weights", self.weights),
            stiffness=positive("the spring's stiffness", self.stiffness),
            strength=positive("the spring's strength", self.strength),
            hardening=non_negative("the spring's hardening", self.hardening),
        )
        hysteresis_named(self.hysteresis)
        if self.hardening >= 1:
            raise InputError(f"the spring's hardening is {self.hardening:g}, but must be below 1")
        if self.collapse_deformation != math.inf:
            positive("the spring's collapse_deformation", self.collapse_deformation)
        if self.name is not None and not re.fullmatch(POINT_NAME, str(self.name)):
            raise InputError(f"{self.name!r} cannot name a spring: use a word such as west")


def backbone_of(spring: YieldingSpring) -> Backbone:
    return Backbone(spring.stiffness, spring.strength, spring.hardening)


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
    by_name: dict[str | None, Array] = {}
    for spring in springs:
        rows = by_name.setdefault(spring.name, np.zeros((storeys, len(spring.weights))))
        rows[spring.storey - 1] = spring.weights * spring.stiffness / spring.strength
    return [Output("ductility", "", rows, point=name) for name, rows in by_name.items()]


def residual_drifts(outputs: Sequence[Output]) -> list[Output]:
    """Return the drifts among the outputs again, as what remains of them at rest."""
    drifts = [one for one in outputs if one.family in ("drift", "drift_ratio")]
    return [replace(one, family=f"residual_{one.family}") for one in drifts]


def checked_yield_values(given: Mapping[str, Any]) -> dict[str, Array]:
    """Return the one form in which yield is given, if any is, and the hardening."""
    forms = [name for name in YIELD_FORMS if given[name] is not None]
    if len(forms) > 1:
        raise InputError(f"both {forms[0]} and {forms[1]} are given: keep one of them")
    lists = {name: _positive_or_infinite(name, given[name]) for name in forms}
    hardening = given["hardening"]
    if hardening is None:
        return lists
    if np.min(_numbers(hardening), initial=0) < 0:
        raise InputError(
            "hardening cannot be negative: give zero or more, and p_delta for gravity's softening"
        )
    lists["hardening"] = vector("hardening", hardening, allow_zero=True)
    if (largest := lists["hardening"].max()) >= 1:
        raise InputError(
            f"hardening is {largest:g}, but must be below 1: for {largest:g} % write "
            f"{largest / 100:g}, and for a storey that stays elastic give inf as its yield value"
        )
    return lists


def _numbers(values: Any) -> list[float]:
    listed = values if is_list(values) else [values]
    return [value for value in listed if isinstance(value, float | int)]


def _positive_or_infinite(name: str, given: Any) -> Array:
    listed = list(given) if is_list(given) else [given]
    elastic = [isinstance(value, float) and value == math.inf for value in listed]
    finite = [1.0 if stays else value for value, stays in zip(listed, elastic, strict=True)]
    try:
        values = vector(name, finite if is_list(given) else finite[0])
    except InputError as error:
        raise InputError(f"{error} (a storey that stays elastic has inf)") from None
    return read_only(np.where(elastic, math.inf, values))


def hysteresis_named(name: str | None) -> Hysteresis:
    laws = {law.name: law for law in HYSTERESES}
    if name is None:
        return HYSTERESES[0]
    return laws[choice("hysteresis", name, laws)]


def geometric_stiffnesses(masses: Array, stiffnesses: Array, heights: Array | None) -> Array:
    """Return P / h, by which the weight above each storey lessens its stiffness, in N/m."""
    if heights is None:
        raise InputError("p_delta needs storey heights: give the structure heights")
    softening = GRAVITY * sums_from_above(masses) / heights
    if (softening >= stiffnesses).any():
        storey = int((softening / stiffnesses).argmax()) + 1
        raise InputError(
            f"storey {storey} buckles under the weight above it: check the units of its stiffness "
            "and its height, or leave out p_delta"
        )
    return softening


def storeys_that_yield(
    *,
    stiffnesses: Array,
    yield_drifts: Array,
    hardening: Array,
    hysteresis: Hysteresis,
    softening: Array,
    heights: Array | None,
) -> tuple[YieldingSpring, ...]:
    drifts = storey_drifts(np.eye(len(stiffnesses)))
    storeys = []
    for i in np.flatnonzero(np.isfinite(yield_drifts)).tolist():
        stiffness = float(stiffnesses[i])
        backbone = Backbone(stiffness, stiffness * float(yield_drifts[i]), float(hardening[i]))
        collapse_drift = math.inf
        if softening[i] and heights is not None:
            collapse_drift = _collapse_drift(backbone, float(softening[i]), float(heights[i]))
        spring = YieldingSpring(
            storey=i + 1,
            weights=drifts[i],
            **backbone._asdict(),
            hysteresis=hysteresis.name,
            collapse_deformation=collapse_drift,
        )
        storeys.append(spring)
    return tuple(storeys)


def _collapse_drift(backbone: Backbone, softening: float, height: float) -> float:
    """Return the drift at which the weight's overturning takes all of a storey's strength.

    A storey that hardens faster than that has collapsed when it has drifted by its height.
    """
    net_slope = backbone.hardening * backbone.stiffness - softening
    if net_slope >= 0:
        return height
    return min((1 - backbone.hardening) * backbone.strength / -net_slope, height)
