"""How a row of text reads as the headings, or as the units, of a table's columns."""

import re

from tmdi.io.tables.column import BRACKETS, describe, is_no_unit
from tmdi.io.tables.rows import Row
from tmdi.io.tables.scale import parse_scale

KEY = re.compile(r"(?i)\W*(?:units?|dt|npts|scale|factor|damping|direction|component)\W*")
"""A first cell that makes its row a statement, as in "dt, 0.01"."""
_MEASURED = r"acc|veloc|displ|rate|prob|period|freq|mass|weight|stiff|height|\bp?sa\b"
_PROSE = re.compile(r"(?i)in|of|the|at|for|from|with|and|series|history")


def aligned(row: Row, width: int, delimiter: str) -> Row:
    """Return a row's cells, if they can head a table of this width."""
    if delimiter:
        names_needed = min(width, 2) if row[0] else 1  # An index has no name.
        if len(row) >= width and sum(map(bool, row)) >= names_needed:
            return row
        return row if len(row) > 1 and re.search(BRACKETS, " ".join(row)) else ()
    text = " ".join(row).lstrip("#%/!$ ")
    groups = rf"(?:\s*{BRACKETS})+"
    ways = (
        re.findall(rf"[^\s(\[][^(\[]*{groups}|[^\s(\[][^(\[]*$", text),
        re.findall(rf"[^\s(\[]+(?:{groups})?", text),
        re.findall(rf"{BRACKETS}|[^\s(\[]+", text),
        re.split(r"\s*[,;|]\s*", text),
    )
    fitting = (cells for cells in ways if len(cells) == width)
    return next((tuple(cells) for cells in fitting if not any(map(_is_prose, cells))), ())


def _is_prose(cell: str) -> bool:
    """Whether some words are of a title, and head no column."""
    count = len(cell.split())
    if count == 1 or re.search(rf"{BRACKETS}$", cell):
        return _PROSE.fullmatch(cell) is not None
    column = describe(0, cell)
    return count > 3 or not (column.scale.unit or column.symbol or column.mentions(_MEASURED))


def flush_right(row: Row, width: int) -> Row:
    """Without delimiters, the columns that lack a unit are taken to be the first."""
    cells = tuple(cell for cell in row if not re.fullmatch(r"[#%!]|//", cell))
    return ("",) * (width - len(cells)) + cells


def may_be_names(row: Row) -> bool:
    """Whether a row opens with the t of time or the T of period, which is no tonne here."""
    return bool(row) and row[0].strip("# ") in ("t", "T")


def is_units_row(row: Row) -> bool:
    """Whether most cells of a row are units or multipliers."""
    cells = [cell.strip("#") for cell in row]
    filled = [cell for cell in cells if not is_no_unit(cell.strip())]
    if not filled:
        return False
    unwrapped = (cell[1:-1] if re.fullmatch(BRACKETS, cell) else cell for cell in filled)
    known = sum(parse_scale(cell) is not None for cell in unwrapped)
    return known == len(filled) or 2 * known > len(filled) or (known > 0 and not cells[0])
