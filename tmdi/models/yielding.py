"""Storeys that yield, and the overturning by their weight that may then topple them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tmdi._checks import GRAVITY, Array, choice, is_list, read_only, vector
from tmdi.errors import InputError
from tmdi.models.laws.base import Backbone, Hysteresis
from tmdi.models.laws.known import HYSTERESES
from tmdi.models.outputs import YIELDING_UNITS, Output, sums_from_above

USUAL_YIELD_RATIO = 0.01
"""Most frames have yielded by this drift ratio."""
USUAL_HEIGHT = 3.5
"""Of a storey, in m, where none is given."""

YIELD_FORMS = ("yield_drifts", "yield_drift_ratios", "yield_shears")


@dataclass(frozen=True)
class YieldingStorey:
    """The storey under floor `number`. It collapses at a drift of `collapse_drift`, in m."""

    number: int
    hysteresis: str
    backbone: Backbone
    collapse_drift: float = math.inf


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
) -> tuple[YieldingStorey, ...]:
    storeys = []
    for i in np.flatnonzero(np.isfinite(yield_drifts)).tolist():
        stiffness = float(stiffnesses[i])
        backbone = Backbone(stiffness, stiffness * float(yield_drifts[i]), float(hardening[i]))
        collapse_drift = math.inf
        if softening[i] and heights is not None:
            collapse_drift = _collapse_drift(backbone, float(softening[i]), float(heights[i]))
        storeys.append(YieldingStorey(i + 1, hysteresis.name, backbone, collapse_drift))
    return tuple(storeys)


def _collapse_drift(backbone: Backbone, softening: float, height: float) -> float:
    """Return the drift at which the weight's overturning takes all of a storey's strength.

    A storey that hardens faster than that has collapsed when it has drifted by its height.
    """
    net_slope = backbone.hardening * backbone.stiffness - softening
    if net_slope >= 0:
        return height
    return min((1 - backbone.hardening) * backbone.strength / -net_slope, height)


def yielding_outputs(drifts: Array, yield_drifts: Array, heights: Array | None) -> list[Output]:
    """Return the responses that only a yielding frame has, from the rows of its drifts."""
    weights = {"ductility": drifts / yield_drifts[:, None], "residual_drift": drifts}
    if heights is not None:
        weights["residual_drift_ratio"] = drifts / heights[:, None]
    return [Output(family, YIELDING_UNITS[family], rows) for family, rows in weights.items()]
