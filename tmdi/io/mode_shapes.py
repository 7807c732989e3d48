"""Mode shapes from a table. `docs/own-model.md` shows its layouts."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array, at_most
from tmdi.errors import InputError
from tmdi.io import arrays, matrices
from tmdi.io.storeys import names
from tmdi.io.storeys.columns import ELEVATION, HEIGHT, MASS, STOREY, WEIGHT
from tmdi.io.tables.column import Column, describe
from tmdi.io.tables.data import is_number
from tmdi.io.tables.layout import headed_layout
from tmdi.io.tables.rows import Row, Rows
from tmdi.io.tables.sheet import Selection, Sheet, compared, read_rows
from tmdi.io.tables.titles import Quantity
from tmdi.io.text import read_bytes
from tmdi.io.understood import gathered_notes, note, reading
from tmdi.models.plan import MOTIONS

MODE = Quantity("mode", r"^(mode|mode (no|number)\.?|step number)$", "ratio")
COLUMN_KEYS = (STOREY.name, MODE.name)

_MOTION_WORDS = {
    "x": r"[ud]?x|u 1",
    "y": r"[ud]?y|u 2",
    "rotation": r"rz|r 3|rot\w*|theta( z)?|\N{GREEK SMALL LETTER THETA}z?|tors\w*|twist",
}
_SIZES = {
    "x": Quantity("shape", r"shape", "length", usual_unit="m"),
    "y": Quantity("shape", r"shape", "length", usual_unit="m"),
    "rotation": Quantity("rotation", r"rotation", "ratio", usual_unit="rad"),
}
_A_MODE = r"mode|shape|phi|\N{GREEK SMALL LETTER PHI}|eigen|^\d+\b"
_NO_MODE = "|".join([*(kind.words for kind in (ELEVATION, HEIGHT, MASS, WEIGHT)), "node|joint"])
_MOST_ROWS = 300_000


class _Entry(NamedTuple):
    """Some of a table's `rows` and one `column`: a `mode`'s `motion`, which is None if planar."""

    mode: int
    motion: str | None
    column: Column
    rows: tuple[int, ...]


def read_shapes(path: Path, selection: Selection, modes: int, variable: str | None = None) -> Array:
    """Return the shapes by motion, floor from the lowest, and mode.

    Args:
        modes: How many there should be, which tells a column of floor numbers from a shape.
    """
    with reading(path):
        data = read_bytes(path)
    if arrays.variables(data) is not None:
        array = matrices.read_matrix(path, variable)
        array = np.asarray(array.toarray() if hasattr(array, "toarray") else array)
        return array if array.ndim == 3 else array.reshape(1, len(np.atleast_1d(array)), -1)
    with reading(path):
        sheet = _sheet(read_rows(data, selection.sheet), selection)
        at_most("the rows", len(sheet.body.cells), _MOST_ROWS, "choose rows with `where`")
        label = _label_column(sheet, modes)
        shapes = _assembled(sheet, label, _entries(sheet, label))
        order = f"by {label}" if label else "with the lowest in the first row"
        note("mode shapes", f"{shapes.shape[2]} of {shapes.shape[1]} floors, {order}")
        return shapes


def _sheet(rows: Rows, selection: Selection) -> Sheet:
    layout = headed_layout(rows, partial(_score, selection))
    sheet = Sheet.of(layout, selection) if layout else Sheet.of_numbers(rows, selection)
    return replace(sheet, body=sheet.body.whole())


def _score(selection: Selection, row: Row) -> int:
    """Return how much a row looks like headings that name the storeys."""
    columns = [describe(i, cell) for i, cell in enumerate(row[:100])]
    chosen = any(compared(one.heading) in selection.headings for one in columns)
    named = any(one.mentions(STOREY.words) and not re.search(r"\d", one.name) for one in columns)
    is_data = sum("." in cell and is_number(cell) for cell in row) > len(row) // 3
    return int((chosen or named) and not is_data)


def _label_column(sheet: Sheet, modes: int) -> Column | None:
    """Return the column that says which floor a row is, if one does."""
    if chosen := sheet.chosen(STOREY):
        return chosen
    for words in (STOREY.words, ELEVATION.words, HEIGHT.words):
        for column in sheet.columns:
            cells = sheet.body.column(column.index)
            if column.mentions(words) and not column.mentions(_A_MODE) and len(set(cells)) > 1:
                return column
    first = sheet.columns[0]
    cells = sheet.body.column(0)
    if first not in sheet.numeric:
        return first if all(map(names.is_storey, cells)) else None
    is_spare = len(sheet.numeric) == modes + 1 and not first.mentions(_A_MODE)
    return first if is_spare and all(cell.isdigit() for cell in cells) else None


def _words(text: str) -> str:
    """Return a heading without its brackets, and with its numbers as words of their own."""
    bare = re.sub(r"[(\[].*?[)\]]", " ", text.lower())
    return " ".join(re.findall(r"\d+|[^\W\d_]+", bare))


def _motion_in(words: str) -> tuple[str | None, str]:
    """Return the motion that some words name, and the other words."""
    for motion, pattern in reversed(_MOTION_WORDS.items()):
        if found := re.search(rf"\b({pattern})\b", words):
            return motion, words.replace(found[0], " ", 1)
    return None, words


def _entries(sheet: Sheet, label: Column | None) -> list[_Entry]:
    """A mode, and a motion, may each be said by a column's heading or by a cell of the row."""
    by_mode = sheet.only(MODE, [one for one in sheet.numeric if one.mentions(MODE.words)])
    modes: Sequence[int | None] = [None] * len(sheet.body.cells)
    if by_mode:
        modes = sheet.numbers([by_mode])[0].astype(int).tolist()
    motions: Sequence[str | None] = [None] * len(modes)
    by_motion = None
    for column in sheet.columns:
        said = [_motion_in(_words(cell))[0] for cell in sheet.sample(column)]
        if column not in sheet.numeric and column != label and said and all(said):
            by_motion = column
            motions = [_motion_in(_words(cell))[0] for cell in sheet.body.column(column.index)]
    groups: dict[tuple[int | None, str | None], list[int]] = {}
    for row, key in enumerate(zip(modes, motions, strict=True)):
        groups.setdefault(key, []).append(row)

    columns = _value_columns(sheet, skipped=[label, by_mode])
    sheet.unused([label, by_mode, by_motion, *columns])
    headed = [_motion_in(_words(column.heading)) for column in columns]
    entries = []
    counted: dict[str | None, int] = {}
    for column, (motion, rest) in zip(columns, headed, strict=True):
        counted[motion] = counted.get(motion, 0) + 1
        numbers = re.findall(r"\d+", rest)
        mode = int(numbers[0]) if len(numbers) == 1 else counted[motion]
        for (of_row, motion_of_row), rows in groups.items():
            own_mode = mode if of_row is None else of_row
            entries.append(_Entry(own_mode, motion or motion_of_row, column, tuple(rows)))
    return entries


def _value_columns(sheet: Sheet, skipped: list[Column | None]) -> list[Column]:
    """Return the columns of shapes: those that are headed so, or else all that may be."""
    columns = [one for one in sheet.numeric if one not in skipped]
    columns = [one for one in columns if not (one.heading and sheet.is_index(one))]
    of_modes = [one for one in columns if re.search(_A_MODE, _words(one.heading))]
    of_motions = [one for one in columns if _motion_in(_words(one.heading))[0]]
    # Beside UX and UY, a plain X and Y are coordinates.
    displacements = [one for one in of_motions if _words(one.heading) not in ("x", "y")]
    if len(displacements) >= 3:
        of_motions = displacements
    columns = of_modes or of_motions or [one for one in columns if not one.mentions(_NO_MODE)]
    if not columns:
        raise InputError("no column holds a mode shape: head them as 'mode 1', 'mode 2' and so on")
    return columns


def _assembled(sheet: Sheet, label: Column | None, entries: list[_Entry]) -> Array:
    motions = {entry.motion for entry in entries}
    if len(motions) > 1 and motions != set(MOTIONS):
        raise InputError(
            "the shapes must be of one direction, or each have x, y and rotation: head every "
            "column so, or choose rows with `where`"
        )
    columns = list(dict.fromkeys(entry.column for entry in entries))
    printed = dict(zip(columns, sheet.numbers(columns), strict=True))
    found: dict[tuple[str | None, int], Array] = {}
    is_still = ~np.any(list(printed.values()), axis=0)
    places = {rows: _upward(sheet, label, rows) for rows in {entry.rows for entry in entries}}
    # A lowest row in which nothing moves is the ground.
    first = int(all(len(rows) > 1 and is_still[rows[0]] for rows, _ in places.values()))
    _, floors = places[entries[0].rows]
    for entry in entries:
        rows, own_floors = places[entry.rows]
        if own_floors != floors or (entry.motion, entry.mode) in found:
            raise InputError(
                f"mode {entry.mode} is there twice, or on other floors than the first: check that "
                "the file is whole, or choose rows with `where`"
            )
        size = 1.0
        if entry.motion and len(motions) > 1:
            with gathered_notes():  # One for each column would drown the rest.
                size = _size(sheet, entry.column, entry.motion)
        found[entry.motion, entry.mode] = size * printed[entry.column][rows[first:]]

    modes = sorted({entry.mode for entry in entries})
    ordered = list(MOTIONS) if len(motions) > 1 else list(motions)
    if len(found) != len(ordered) * len(modes):
        raise InputError("some mode lacks its x, y or rotation: check that the file is whole")
    return np.array([[found[motion, mode] for mode in modes] for motion in ordered]).mT


def _size(sheet: Sheet, column: Column, motion: str) -> float:
    if _motion_in(_words(column.heading))[0] is None:  # The column holds all three motions.
        if column.scale.unit:
            raise InputError(f"{column} holds rotations too: give it in m and rad, without a unit")
        return 1.0
    # The numbers in its name are of modes, and are no multipliers.
    return sheet.size(replace(column, name="shape"), _SIZES[motion])


def _upward(sheet: Sheet, label: Column | None, rows: Sequence[int]) -> tuple[list[int], list[str]]:
    """Return the rows from the lowest floor up, and the floors' names."""
    if label is None:
        return list(rows), [""] * len(rows)
    cells = sheet.body.column(label.index)
    lines = sheet.body.lines
    is_level = label.mentions(f"{ELEVATION.words}|{HEIGHT.words}") or label.measures("length")
    if is_level:
        (levels,) = sheet.numbers([label])
        storeys = [names.Storey(cells[i], levels[i], lines[i]) for i in rows]
    else:
        storeys = [names.storey(cells[i], lines[i]) for i in rows]
    order = names.upward(storeys)
    if not is_level:
        names.check_whole([storeys[i] for i in order], has_base=False, counts_storeys=True)
    return [rows[i] for i in order], [storeys[i].name for i in order]
