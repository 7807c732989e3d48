"""The columns of a storey table that say when a storey yields.

They go by the word "yield" alone: a symbol such as Vy or uy is as likely to mean the direction y.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.io.storeys import strength_loss
from tmdi.io.tables.column import Column
from tmdi.io.tables.sheet import Sheet
from tmdi.io.tables.titles import Quantity

_YIELD = r"^(?=.*(?<![a-z])yield)(?!.*(post|after|pre|before).?yield)"
_DRIFT = r".*(drift|disp|deform|defl|\bidr\b)"
SHEAR = Quantity("yield_shear", _YIELD + r".*(shear|force|strength|capacity|load)", "force")
DRIFT = Quantity("yield_drift", _YIELD + _DRIFT, "length")
DRIFT_RATIO = Quantity("yield_drift_ratio", _YIELD + _DRIFT, "ratio", usual_unit="1")
_AFTER_YIELD = r"(post|after).?yield"
HARDENING = Quantity("hardening", rf"hardening|{_AFTER_YIELD}.*ratio", "ratio", usual_unit="1")
HARD_STIFFNESS = Quantity("post_yield_stiffness", rf"hardening|{_AFTER_YIELD}", "stiffness")
FORMS = (SHEAR, DRIFT, DRIFT_RATIO)
QUANTITIES = (*FORMS, HARDENING, HARD_STIFFNESS, *strength_loss.QUANTITIES)

_OF_A_MEMBER = r"stress|moment|rotation|curvature|strain|steel|rebar|damper|device|brace|brb"
_RELATIVE = r"ratio|angle|coefficient|\bidr\b|/ ?(h|w)"
_ELASTIC = re.compile(r"(?i)inf(inite|inity)?|\N{INFINITY}|elastic")
_AGREEMENT = 0.02


def yield_columns(sheet: Sheet) -> dict[Quantity, Column]:
    """Return those that are used. If the user has chosen one form of yield, the rest are not."""
    chosen = [kind for kind in FORMS if kind.name in sheet.selection.columns]
    found = {}
    for kind in QUANTITIES:
        if kind in FORMS and chosen and kind not in chosen:
            continue
        if column := sheet.only(kind, [one for one in sheet.columns if _fits(one, kind)]):
            found[kind] = column
    return found


def speaks_of_yield(column: Column) -> bool:
    return column.mentions(_YIELD) and not _is_of_a_member(column)


def _is_of_a_member(column: Column) -> bool:
    return column.mentions(_OF_A_MEMBER) or column.measures("pressure")


def axis_of(column: Column) -> str | None:
    """A y that is joined to another letter than k, as in Vy, may mean yield."""
    found = re.search(r"(?:\b|^k|stiff)([xy])\b", column.name)
    return found[1] if found else None


def _fits(column: Column, kind: Quantity) -> bool:
    if kind in strength_loss.QUANTITIES:
        return strength_loss.fits(column, kind) and not _is_of_a_member(column)
    if not column.mentions(kind.words) or (kind in FORMS and _is_of_a_member(column)):
        return False
    if kind is HARD_STIFFNESS:
        return column.measures("stiffness") or not _fits(column, HARDENING)
    if kind is HARDENING:
        return not column.measures("stiffness")
    is_relative = column.mentions(_RELATIVE) or column.measures("ratio")
    return is_relative == (kind is DRIFT_RATIO)


def yield_values(
    sheet: Sheet, columns: Mapping[Quantity, Column], units: Mapping[str, str]
) -> dict[str, Array]:
    """Return each column in SI. A storey that is called elastic has an infinite value."""
    values = {}
    for kind, column in columns.items():
        cells = sheet.body.column(column.index)
        rows = [i for i, cell in enumerate(cells) if not _ELASTIC.fullmatch(cell.strip())]
        own = np.full(len(cells), math.inf if kind in FORMS or "drift" in kind.name else 0.0)
        if rows:
            (printed,) = replace(sheet, body=sheet.body.kept(rows)).numbers([column])
            own[rows] = printed * sheet.size(column, kind, units.get(kind.name))
        values[kind.name] = own
    return values


def known_strengths(
    sheet: Sheet, units: Mapping[str, str], values: Mapping[str, Array], axis: str | None
) -> tuple[Array, Column] | None:
    """Return any yield shears along an axis, and their column, for a building that is kept elastic.

    Args:
        values: The storeys' "stiffness" along that axis, and any "height".
    """
    per_unit: dict[Quantity, Any] = {SHEAR: 1.0, DRIFT: values["stiffness"]}
    if "height" in values:
        per_unit[DRIFT_RATIO] = values["stiffness"] * values["height"]
    for kind, factors in per_unit.items():
        fitting = [one for one in sheet.columns if _fits(one, kind)]
        along = [one for one in fitting if axis is None or axis_of(one) in (None, axis)]
        if column := sheet.only(kind, along):
            return factors * yield_values(sheet, {kind: column}, units)[kind.name], column
    return None


def frame_keys(values: Mapping[str, Array], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the tables' yield values as a `ShearFrame` takes them, unless they are `given`."""
    keys: dict[str, Any] = {}
    forms = [kind.name for kind in FORMS if kind.name in values]
    if "backbones" in given:
        return keys
    is_given = any(f"{kind.name}s" in given for kind in FORMS)
    if forms and not is_given:
        _check_agreement(values, forms)
        keys[f"{forms[0]}s"] = values[forms[0]]
    if forms or is_given:
        if HARDENING.name in values:
            keys["hardening"] = values[HARDENING.name]
        elif HARD_STIFFNESS.name in values:
            keys["hardening"] = values[HARD_STIFFNESS.name] / values["stiffness"]
    return keys


def _check_agreement(values: Mapping[str, Array], forms: list[str]) -> None:
    per_drift = {SHEAR.name: values["stiffness"], DRIFT.name: np.ones(1)}
    if "height" in values:
        per_drift[DRIFT_RATIO.name] = 1 / values["height"]
    drifts = {name: values[name] / per_drift[name] for name in forms if name in per_drift}
    for name, own in list(drifts.items())[1:]:
        differs = ~np.isclose(own, drifts[forms[0]], rtol=_AGREEMENT, atol=0)
        if differs.any():
            raise InputError(
                f"the {forms[0]} and the {name} of storey {differs.argmax() + 1} do not agree with "
                "its stiffness and height: correct them, or say in `columns` which one to use"
            )
