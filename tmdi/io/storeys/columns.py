"""Which column of a storey table holds what."""

import re
from typing import cast

from tmdi.io.storeys import spatial, strength_loss
from tmdi.io.tables.column import Column
from tmdi.io.tables.qualifiers import is_cumulative
from tmdi.io.tables.sheet import Sheet
from tmdi.io.tables.titles import Quantity

STOREY = Quantity(
    "storey", r"\b(stor(e?y|eys|ies)|floors?|levels?|lvl|geschoss|[eé]tage|piso|piano)\b", "ratio"
)
MASS = Quantity("mass", r"\bmas(s|a\b)|^m ?[ix]?$", "mass")
WEIGHT = Quantity("weight", r"\bweight|\bgewicht|\bpeso|\bpoids|^w ?[ix]?$", "force")
STIFFNESS = Quantity(
    "stiffness", r"\bstiff|steifigkeit|\brigidez|\braideur|^k ?[ixy]?$", "stiffness"
)
HEIGHT = Quantity("height", r"\bheight|h[öo]e?he|\baltura|\bhauteur|^h ?[isx]?$", "length")
ELEVATION = Quantity("elevation", r"\belev|\baltitude|^z ?[ix]?$|^rl$|^ffl$", "length")
DAMPING = Quantity("damping", r"\bdamping|\bdashpot|^c ?[ix]?$", "damping")
QUANTITIES = (MASS, WEIGHT, STIFFNESS, HEIGHT, ELEVATION, DAMPING)

_OF_SOMETHING_ELSE = (
    r"ratio|%|moment|inertia|rotation|torsion|modal|participat|cent(re|er) of|eccentr"
    r"|mass cent(re|er)"
    rf"|per (unit )?area|post.?yield|{strength_loss.AFTER_CAPPING}"
    r"|\b(std|deviation|cov|difference|change|clear)\b|\bx ?(height|h)\b|\*"
)
_ABOVE_THE_BASE = r"\b(above|from|over)\b.*\b(base|ground|grade|datum|foundation|street)|absolute"


def used_columns(sheet: Sheet) -> dict[Quantity, Column]:
    """Return the columns that are used. Of two that say the same, the plainer one is."""
    found = {}
    if spatial.has_three_stiffnesses(sheet):
        found[STIFFNESS] = cast(Column, spatial.column_of(sheet, spatial.STIFFNESS_X))
    for first, second in ((MASS, WEIGHT), (HEIGHT, ELEVATION), (STIFFNESS, None), (DAMPING, None)):
        kinds = [kind for kind in (first, second) if kind and kind not in found]
        kinds.sort(key=lambda kind: kind.name not in sheet.selection.columns)
        for kind in kinds:
            if column := sheet.only(kind, _candidates(sheet, kind)):
                found[kind] = column
                break
    return found


def _candidates(sheet: Sheet, kind: Quantity) -> list[Column]:
    named = [one for one in sheet.columns if one.mentions(kind.words)]
    if kind is ELEVATION:
        levels = [one for one in sheet.columns if one.mentions(STOREY.words) and one.scale.unit]
        named = (named or [one for one in levels if one.measures("length")])[:1]
    plain = [
        one for one in named if not one.mentions(_OF_SOMETHING_ELSE) and not one.measures("ratio")
    ]
    fitting = [one for one in plain if one.measures(kind.dimension)] or plain
    if kind is DAMPING:
        fitting = [one for one in fitting if one in sheet.numeric]
    return [one for one in fitting if not is_summed(sheet, one, kind)] or fitting


def is_summed(sheet: Sheet, column: Column, kind: Quantity) -> bool:
    """Whether a column's values are sums over the storeys, as elevations are."""
    said = [column.name, column.above, *sheet.titles.clauses(kind)]
    if kind is HEIGHT:
        is_total = column.mentions(rf"{ELEVATION.words}|\btotal|cumul")
        return is_total or any(re.search(_ABOVE_THE_BASE, text.lower()) for text in said)
    in_titles = any(re.search(r"(?i)(?<!not )(?<!non-)cumul", text) for text in said[2:])
    return kind is ELEVATION or any(map(is_cumulative, said[:2])) or in_titles
