"""The names of storeys, and their order from the ground up."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from tmdi.errors import InputError
from tmdi.io.understood import caution

ROOF = 1e6
_PENTHOUSE = 2e6
BASE = -1e6

_FILLER = r"\b(?:stor(?:e?y|ies)|floors?|levels?|lvl|lev|flr|fl|no|slab|the|geschoss|etage|piso)\b"
_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth"
_NAMED = {
    r"base|foundation|footing|fixed|support": BASE,
    r"basement|cellar|b|kg|keller": -1.0,
    r"lg|lgf|lower ground": -0.5,
    r"g|gf|gr|gl|grd|ground.*|grade|eg|erdgeschoss|rdc|rez.*|pb|pt": 0.0,
    r"ugf|upper ground": 0.5,
    r"roof\D*|main roof|r|rf|rfl|top|dg|dach\w*|toiture|cubierta|azotea|terrace": ROOF,
    r"ph|penthouse|upper roof|high roof": _PENTHOUSE,
}
_IN_BETWEEN = r"m|mezz\w*|podium|attic|plant( room)?|transfer"


class Storey(NamedTuple):
    """A row of a storey table. `rank` rises with height; None is "where it stands in the file"."""

    name: str
    rank: float | None
    line: int


def is_total(name: str) -> bool:
    return re.match(r"(?i)(grand )?total|sum\b|summe|[Σ∑]", name) is not None


def is_storey(name: str) -> bool:
    words = _words(name)
    return _rank(words) is not None or re.fullmatch(_IN_BETWEEN, words) is not None


def storey(name: str, line: int) -> Storey:
    if not is_storey(name):
        raise InputError(
            f"line {line}: {name!r} is not a storey: name them as B1, G, 1, 2 and Roof, "
            "or leave this row out with `where`"
        )
    return Storey(name, _rank(_words(name)), line)


def _words(name: str) -> str:
    if re.fullmatch(r"(?i)[-+]?\d(\.\d*)?e[-+]\d\d?", name):  # As numpy.savetxt writes a count.
        name = f"{float(name):g}"
    spaced = re.sub(r"(?<=[a-z])(?=\d)|_|\.(?!\d)|/(?=f\b)|#", " ", name.lower())
    words = " ".join(re.sub(_FILLER, " ", spaced).split())
    return re.sub(r"^([gr]) f$", r"\1f", words)


def _rank(words: str) -> float | None:
    for pattern, rank in _NAMED.items():
        if re.fullmatch(pattern, words):
            return rank
    if words in _ORDINALS.split():
        return _ORDINALS.split().index(words) + 1
    match = re.fullmatch(r"([a-z ]*?)\s*([-+]?\d{1,4})(?:[.,]0+)?\s*([a-z ]*)(?:\(.*\))?", words)
    if match is None:
        return None
    before, number, after = match[1], int(match[2]), match[3].strip()
    if re.fullmatch(r"b|bf|basement|ug|ss|sub", before) or after in ("ug", "basement"):
        return -abs(number)
    if before.startswith("roof") or before in ("ph", "penthouse"):
        return (ROOF if before.startswith("roof") else _PENTHOUSE) + number
    return abs(number) if before else number  # The sign in "L-2" is a hyphen.


def upward(storeys: Sequence[Storey]) -> list[int]:
    """Return the places of the rows, from the lowest storey to the highest."""
    ranks = [one.rank for one in storeys if one.rank is not None]
    for rank in ranks:
        if ranks.count(rank) > 1:
            twice = [one for one in storeys if one.rank == rank]
            raise InputError(
                f"lines {twice[0].line} and {twice[1].line} are both the storey {twice[0].name!r}, "
                "but the storeys must run without gaps or repeats: choose rows with `where`"
            )
    places = list(range(len(storeys)))
    if len(ranks) == len(storeys):
        return sorted(places, key=ranks.__getitem__)
    if len(ranks) > 1 and ranks in (sorted(ranks), sorted(ranks, reverse=True)):
        return places if ranks[0] < ranks[1] else places[::-1]
    unranked = next(one.name for one in storeys if one.rank is None)
    raise InputError(f"it is unclear where {unranked!r} lies: sort the rows by height")


def check_whole(storeys: Sequence[Storey], *, has_base: bool, counts_storeys: bool) -> None:
    """Refuse gaps in storeys that run upward.

    Args:
        has_base: Whether the table shows where the building starts.
        counts_storeys: Whether storeys are numbered, and not levels. Level 1 may be the ground.
    """
    ranks = [one.rank for one in storeys if one.rank is not None]
    numbers = [round(rank) for rank in ranks if abs(rank) < ROOF and rank % 1 == 0]
    steps = [(low, high) for low, high in pairwise(numbers) if high != low + 1]
    gaps = [step for step in steps if step not in ((-1, 1), (0, 2))]
    starts_late = bool(numbers) and numbers[0] > 1 and storeys[0].rank is not None
    may_be_cut = starts_late and not has_base and storeys[0].line > storeys[-1].line
    if gaps or (starts_late and numbers[0] > 2) or (may_be_cut and counts_storeys):
        raise InputError(
            f"the storeys are {[one.name for one in storeys]}, but must run from the ground "
            "without gaps or repeats: check that the file is not truncated, or add a Base row"
        )
    if may_be_cut:
        caution(f"its last row, {storeys[0].name!r}, is taken as the first floor above the ground")
