"""The storeys of an ETABS workbook, from the lowest up, and their heights."""

from contextlib import suppress

import numpy as np

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.io.etabs.tables import DEFINITIONS, MASSES, SHAPES, Book, Table
from tmdi.io.storeys import names
from tmdi.io.understood import caution, note


def storeys_and_heights(book: Book, masses: Table) -> tuple[list[str], Array | None]:
    """Return the storeys that have a diaphragm, and their heights in m if the workbook has them."""
    with_mass = [name for name in dict.fromkeys(masses.cells("Story")) if name.lower() != "base"]
    if not book.has(DEFINITIONS):
        levels = _levels(book)
        storeys = _upward(masses.cells("Story"), levels)
        return storeys, _heights(storeys, levels)

    table = book.table(DEFINITIONS)
    listed = table.cells("Name", "Story")
    for name in with_mass:
        if name not in listed:
            raise InputError(f"{name!r} has a mass, but is not in {table}: export both again")
    storeys = _upward(listed, _levels(book))
    tops = np.cumsum(table.in_order(storeys).values("Height", "length"))
    kept = [place for place, name in enumerate(storeys) if name in with_mass]
    if len(kept) < len(storeys):
        left_out = [name for name in storeys if name not in with_mass]
        caution(f"the storeys {left_out} have no diaphragm, so their mass is left out")
    return [storeys[place] for place in kept], np.diff(tops[kept], prepend=0)


def _levels(book: Book) -> dict[str, float]:
    """Return the storeys' elevations in m, from the first sheet that has them."""
    for sheet in filter(book.has, (DEFINITIONS, MASSES, SHAPES)):
        # A sheet may lack their unit, or the rows of `where`. The order is known without it.
        with suppress(InputError):
            table = book.table(sheet)
            if table.has("Elevation", "Z"):
                levels = table.values(("Elevation", "Z"), "length").tolist()
                return dict(zip(table.cells("Story", "Name"), levels, strict=True))
    return {}


def _upward(rows: list[str], levels: dict[str, float]) -> list[str]:
    """Return the storeys by their elevations, or else their names, or else as ETABS lists them."""
    rows = list(dict.fromkeys(rows))
    storeys = [name for name in rows if name.lower() != "base"]
    if all(name in levels for name in storeys):
        note("order", "by the storeys' elevations")
        return sorted(storeys, key=levels.__getitem__)
    by_name = _by_name(storeys)
    # A sheet that was sorted as text has Story10 before Story2. Any other order is ETABS's own.
    is_sorted = sorted(rows, key=str.lower) in (rows, rows[::-1])
    if by_name and (is_sorted or by_name in (storeys, storeys[::-1])):
        note("order", "by the storeys' names")
        return by_name
    if rows[0].lower() == "base" and not is_sorted:
        return storeys
    if len(storeys) > 1:
        caution(
            f"neither elevations nor names give the storeys' order, so {storeys[0]!r} is taken as "
            "the top, as ETABS lists it first: if the rows were sorted, export them again"
        )
    return storeys[::-1]


def _by_name(storeys: list[str]) -> list[str] | None:
    with suppress(InputError):
        named = [names.storey(name, line) for line, name in enumerate(storeys)]
        return [storeys[place] for place in names.upward(named)]
    return None


def _heights(storeys: list[str], levels: dict[str, float]) -> Array | None:
    if not storeys or not all(name in levels for name in storeys):
        return None
    base = levels.get("Base", 0.0)
    heights = np.diff([levels[name] for name in storeys], prepend=base)
    others = heights[1:] if len(heights) > 1 else heights
    if heights.min() <= 0 or not 0.6 * others.min() < heights[0] <= 4 * others.max():
        caution(
            f"the lowest floor is at Z = {levels[storeys[0]]:g} m, so the base is not at {base:g}, "
            "and there are no storey heights: export Story Definitions too, or give `heights`"
        )
        return None
    note("heights", f"the differences of the elevations, from a base at {base:g} m")
    return heights
