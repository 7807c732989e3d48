"""The columns of a storey table that say how a storey loses its strength."""

import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from tmdi._checks import Array, spread
from tmdi.errors import InputError, located
from tmdi.io.tables.column import Column
from tmdi.io.tables.titles import Quantity

_DRIFT = r"(?=.*(drift|disp|deform|defl|\bidr\b))"
_STRENGTH = r"(?=.*(shear|force|strength))"
AFTER_CAPPING = r"(post|after).?(cap|peak)|softening|(falling|descending).branch"
_CAPPING = rf"^(?!.*({AFTER_CAPPING}|pre.?cap|plastic))(?=.*\bcapp?(ing)?\b)"
_RESIDUAL = rf"^(?=.*residual){_STRENGTH}"
_ULTIMATE = rf"^(?!.*plastic)(?=.*\b(ultimate|ult|collapse)\b){_DRIFT}"


def _pair(name: str, words: str, dimension: str) -> tuple[Quantity, Quantity]:
    """Return a quantity, and the same as a ratio."""
    return Quantity(name, words, dimension), Quantity(
        f"{name}_ratio", words, "ratio", usual_unit="1"
    )


_CAPPING_DRIFT = _pair("capping_drift", _CAPPING + _DRIFT, "length")
_CAPPING_SHEAR = _pair("capping_shear", _CAPPING + _STRENGTH, "force")
_FALL = _pair(
    "post_capping_stiffness", rf"^(?=.*({AFTER_CAPPING}))(?=.*(stiff|slope))", "stiffness"
)
_RESIDUAL_STRENGTH = _pair("residual_strength", _RESIDUAL, "force")
_ULTIMATE_DRIFT = _pair("ultimate_drift", _ULTIMATE, "length")
_PAIRS = (_CAPPING_DRIFT, _CAPPING_SHEAR, _FALL, _RESIDUAL_STRENGTH, _ULTIMATE_DRIFT)
QUANTITIES = tuple(kind for pair in _PAIRS for kind in pair)

_SAME_SHEAR = 0.02
_FAR = 100.0
"""In yield drifts: a storey that has no capping point hardens up to here, and on."""


def fits(column: Column, kind: Quantity) -> bool:
    is_ratio = column.mentions(r"ratio|angle|\bidr\b|/") or column.measures("ratio")
    return column.mentions(kind.words) and is_ratio == (kind.dimension == "ratio")


def _has_falling_branch(known: Collection[str]) -> bool:
    return all(any(kind.name in known for kind in pair) for pair in (_CAPPING_DRIFT, _FALL))


def of_no_use(known: Collection[str]) -> list[Quantity]:
    """Return what cannot be used, if a capping drift or a post-capping stiffness is missing."""
    return [] if _has_falling_branch(known) else [kind for pair in _PAIRS[:-1] for kind in pair]


def with_strength_loss(values: Mapping[str, Array], keys: Mapping[str, Any]) -> dict[str, Any]:
    """Return a yielding frame's keys, with the backbones and ultimate drifts that a table gives."""
    keys = dict(keys)
    stiffnesses = values["stiffness"]
    count = len(stiffnesses)

    def by_storey(given: Any) -> Array:
        return spread("the values", np.atleast_1d(given), count)

    def read(pair: tuple[Quantity, Quantity], whole: Any) -> Array | None:
        plain, ratio = pair
        if plain.name in values or ratio.name not in values:
            return values.get(plain.name)
        if whole is None:
            raise InputError(f"the {ratio.name} needs storey heights: give the structure heights")
        return values[ratio.name] * np.where(np.isfinite(whole), whole, 1)

    heights = None if keys.get("heights") is None else by_storey(keys["heights"])
    ultimate = read(_ULTIMATE_DRIFT, heights)
    if ultimate is not None and not {"ultimate_drifts", "ultimate_drift_ratios"} & set(keys):
        keys["ultimate_drifts"] = ultimate
    if not _has_falling_branch(values):
        return keys

    if "yield_shears" in keys:
        strengths = by_storey(keys.pop("yield_shears"))
    elif "yield_drifts" in keys:
        strengths = stiffnesses * by_storey(keys.pop("yield_drifts"))
    elif heights is None:
        raise InputError("yield_drift_ratios need storey heights: give the structure heights")
    else:
        strengths = stiffnesses * heights * by_storey(keys.pop("yield_drift_ratios"))
    hardening = keys.pop("hardening", None)
    columns = {
        "hardening": None if hardening is None else by_storey(hardening),
        "capping_drift": read(_CAPPING_DRIFT, heights),
        "capping_shear": read(_CAPPING_SHEAR, strengths),
        "fall": read(_FALL, stiffnesses),
        "residual": read(_RESIDUAL_STRENGTH, strengths),
    }
    backbones = []
    for i in range(count):
        own = {name: float(column[i]) for name, column in columns.items() if column is not None}
        with located(f"storey {i + 1}"):
            backbones.append(_backbone(float(stiffnesses[i]), float(strengths[i]), **own))
    return keys | {"backbones": backbones}


def _backbone(
    stiffness: float,
    strength: float,
    *,
    capping_drift: float,
    fall: float,
    hardening: float | None = None,
    capping_shear: float | None = None,
    residual: float = 0.0,
) -> list[tuple[float, float]]:
    """Return the yield point, the capping point, and where the residual strength is reached."""
    if strength == math.inf:
        return []
    yield_drift = strength / stiffness
    if capping_drift == math.inf:
        capping_drift, capping_shear, fall = _FAR * yield_drift, None, 0.0
    if capping_drift < yield_drift * (1 - _SAME_SHEAR):
        raise InputError(
            f"its capping drift, {capping_drift:g} m, is less than its yield drift, "
            f"{yield_drift:g} m: give the whole drift, and not its plastic part"
        )
    by_hardening = strength + (hardening or 0) * stiffness * max(capping_drift - yield_drift, 0)
    if capping_shear is None:
        capping_shear = by_hardening
    elif hardening is not None and abs(by_hardening / capping_shear - 1) > _SAME_SHEAR:
        raise InputError("its capping shear does not agree with its hardening: keep one of them")
    if not 0 <= residual <= capping_shear:
        raise InputError(
            f"its residual strength, {residual:g} N, must be from zero to its largest shear, "
            f"{capping_shear:g} N: check its unit"
        )

    points = [(yield_drift, strength)]
    if capping_drift > yield_drift:
        points.append((capping_drift, capping_shear))
    drift, shear = points[-1]
    if fall and residual < shear:  # Tables give the falling slope with either sign.
        points.append((drift + (shear - residual) / abs(fall), residual))
    elif drift < _FAR * yield_drift:
        points.append((_FAR * yield_drift, shear))
    return points
