"""Buildings from a table with a row a storey."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from tmdi._checks import GRAVITY, Array, choice
from tmdi.errors import InputError
from tmdi.io.table import Heading, Table, is_units_row, read_table, scale
from tmdi.io.text import located, read_bytes
from tmdi.models.damping import Damping, StoreyDamping
from tmdi.models.shear_frame import ShearFrame

# The words that name each column, and its dimension.
_COLUMNS = {
    "mass": (r"\bmass|^m$", "mass"),
    "weight": (r"\bweight|^w$", "force"),
    "stiffness": (r"\bstiff|^k$", "stiffness"),
    "height": (r"\bheight|^h$", "length"),
    "damping": (r"\bdamping(?! ratio)|^c$", "damping"),
}
_STOREY = r"\b(stor(e?y|eys|ies)|floors?|levels?)\b"


def read_storeys(
    path: str | os.PathLike[str],
    damping: float | Damping | None = None,
    *,
    units: Mapping[str, str] | None = None,
    sheet: str | None = None,
) -> ShearFrame:
    """Read a shear frame from CSV or xlsx.

    The columns are storey, mass or weight, stiffness, and optionally height and damping. Their
    units stand in the headings or in a row below. The storey column says which way the rows run.

    Args:
        damping: As for `ShearFrame`. Leave it out to use the table's storey dashpots.
        units: Units that the file lacks, by column, as {"mass": "t"}.
        sheet: Which sheet of a workbook that has several.
    """
    with located(path):
        columns = _columns(read_table(read_bytes(Path(path)), sheet), units or {})
        if (damping is None) == ("damping" not in columns):
            raise InputError("give the damping once: as `damping`, or as a column of dashpots")
        return ShearFrame(
            masses=columns["mass"] if "mass" in columns else columns["weight"] / GRAVITY,
            stiffnesses=columns["stiffness"],
            damping=StoreyDamping(columns["damping"].tolist()) if damping is None else damping,
            heights=columns.get("height"),
        )


def _columns(table: Table, units: Mapping[str, str]) -> dict[str, Array]:
    for name in units:
        choice("column", name, _COLUMNS)
    headings, body = _find_headings(table)
    where: dict[str, int] = {}
    for name, (pattern, _) in _COLUMNS.items():
        matches = [i for i, heading in enumerate(headings) if heading.mentions(pattern)]
        if len(matches) > 1:
            names = [headings[i].name for i in matches]
            raise InputError(f"the columns {names} could each be the {name}: keep one")
        if matches:
            where[name] = matches[0]
    if "mass" not in where and "weight" not in where:
        raise InputError("there is no column of mass or weight: add one, with its unit")
    labels = [i for i, h in enumerate(headings) if h.mentions(_STOREY) and i not in where.values()]
    if not labels:
        raise InputError("there is no storey column to say which way the rows run: add one")
    body = _upward(body, labels[0], where["stiffness"])
    columns = {}
    for name, i in where.items():
        with located(f"the {name} column"):
            size = scale(headings[i], units.get(name), _COLUMNS[name][1], "units")
            columns[name] = body.column(i) * size
    return columns


def _find_headings(table: Table) -> tuple[list[Heading], Table]:
    """Return the headings of the last row that names a stiffness column, and the rows below."""
    width = max(map(len, table.rows[-3:]))
    for start in reversed(range(min(len(table.rows) - 1, 60))):
        stop = start + 1 + is_units_row(table.rows[start + 1])
        for count in range(width, max(width, len(table.rows[start])) + 1):
            headings = table.part(start, stop).headings(count)
            if len(headings) > 1 and any(h.mentions(_COLUMNS["stiffness"][0]) for h in headings):
                return headings, table.part(stop)
    raise InputError("no row of headings names a stiffness: add storey, mass and stiffness columns")


def _upward(body: Table, label: int, stiffness: int) -> Table:
    """Return the storeys' rows from the lowest up, without those of the ground and of totals."""
    numbered: list[tuple[float, int]] = []
    for i, row in enumerate(body.rows):
        name, spring = (row[j] if j < len(row) else "" for j in (label, stiffness))
        name = name.lower()
        idle = not re.search(r"[1-9]", spring)
        if re.match(r"total|sum\b|#", name) or (idle and re.fullmatch(r"0|base|ground.*", name)):
            continue
        digits = re.fullmatch(r"[a-z ._]*(\d+)(?:[.,]0+)?[a-z ]*", name)
        if not digits and not name.startswith("roof"):
            raise InputError(f"line {body.lines[i]}: {name!r} is not a storey: number them from 1")
        numbered.append((int(digits[1]) if digits else float("inf"), i))
    numbered.sort()
    found = [
        min(number, len(numbered)) if number == float("inf") else number for number, _ in numbered
    ]
    if not found or found != list(range(1, len(found) + 1)):
        raise InputError(
            f"the storeys are {found}, but must run from 1 without gaps or repeats: "
            "renumber them, or check that the file is not truncated"
        )
    return Table(
        [body.rows[i] for _, i in numbered], [body.lines[i] for _, i in numbered], body.delimiter
    )
