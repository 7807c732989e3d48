"""Which rows of a file are its data, as their numbers show."""

import re
from collections import Counter
from dataclasses import dataclass

from tmdi.errors import InputError
from tmdi.io.numbers import is_missing, looks_numeric
from tmdi.io.tables.column import unit_in_cell
from tmdi.io.tables.headings import KEY, is_units_row
from tmdi.io.tables.rows import Row, Rows, is_comment

_NO_NUMBERS = "the file holds no rows of numbers: check that it is the right one"


def is_number(cell: str) -> bool:
    """Whether a cell is a number, perhaps with a unit."""
    return looks_numeric(cell) or bool(unit_in_cell(cell))


def find_data(rows: Rows) -> tuple[int, int, "Shape"]:
    """Return where the data start and end, and their shape. A row with a bad cell is among them."""
    end = len(without_end_markers(rows).cells)
    candidates = [row for row in rows.cells[:end][-100:] if _may_be_data(row, rows.delimiter)]
    sample = candidates[(len(candidates) - 1) // 2 :]
    shape = Shape.of(sample, rows.delimiter)
    while not shape.is_data(rows.cells[end - 1]) and not shape.is_damaged(rows.cells[end - 1]):
        end -= 1
        if not end:
            raise InputError(_NO_NUMBERS)

    start = _first_data_row(rows.cells[:end], shape)
    return start, end, shape


def without_end_markers(rows: Rows) -> Rows:
    """Leave out the lines of words after the last numbers."""
    end = len(rows.cells)
    while end and not _may_be_data(rows.cells[end - 1], rows.delimiter):
        end -= 1
    if not end:
        raise InputError(_NO_NUMBERS)
    return rows.kept(range(end))


def _may_be_data(row: Row, delimiter: str) -> bool:
    if is_comment(row):
        return False
    if delimiter:
        return any(map(is_number, row)) or all(map(is_missing, row)) or row[0][:1].isdigit()
    starts_as_a_number = re.match(r"[-+]?[.,]?\d", row[0]) or looks_numeric(row[0])
    all_have_digits = len(row) > 1 and all(re.search(r"\d", cell) for cell in row)
    return bool(starts_as_a_number) or all_have_digits or 2 * sum(map(is_number, row)) > len(row)


@dataclass(frozen=True)
class Shape:
    """The rows of data: their usual width, their columns of numbers, and if those have units."""

    width: int
    numeric: tuple[int, ...]
    delimiter: str
    has_units: bool

    @classmethod
    def of(cls, sample: list[Row], delimiter: str) -> "Shape":
        widths = Counter(map(len, sample))
        width = max(widths, key=lambda one: (widths[one], one))
        counts = Counter(i for row in sample for i, cell in enumerate(row) if is_number(cell))
        numeric = sorted(i for i, count in counts.items() if 2 * count >= len(sample) and i < width)
        if not numeric:
            raise InputError(_NO_NUMBERS)
        has_units = any(
            unit_in_cell(row[i])
            for row in sample
            for i in numeric
            if i < len(row) and not looks_numeric(row[i])
        )
        return cls(width, tuple(numeric), delimiter, has_units)

    def is_of_units(self, row: Row) -> bool:
        """Whether a row such as "1e-3 s, 1/yr" has units, though its cells begin as numbers do."""
        return not self.has_units and not any(map(looks_numeric, row)) and is_units_row(row)

    def is_data(self, row: Row) -> bool:
        if is_comment(row) or self.is_of_units(row):
            return False
        if all(map(is_number, row)):
            return True
        cells = [row[i] if i < len(row) else "" for i in self.numeric]
        if not self.delimiter and len(row) != self.width:
            return False
        if len(row) <= self.numeric[-1] and not is_number(row[0]):
            return False
        return any(map(is_number, cells)) and all(is_number(c) or is_missing(c) for c in cells)

    def is_damaged(self, row: Row) -> bool:
        """Whether a row is data with a bad cell, and so must not be passed over as a title."""
        first = row[self.numeric[0]] if self.numeric[0] < len(row) else ""
        if is_comment(row) or self.is_of_units(row):
            return False
        if len(row) > self.width:  # Without delimiters, a stray word makes one more cell.
            rest_is_data = len(row) == self.width + 1 > 2 and all(map(looks_numeric, row[1:]))
            return not self.delimiter and rest_is_data and not KEY.fullmatch(row[0])
        if len(row) == 1 and is_missing(first):
            return bool(first)
        words = [cell for cell in row if re.match(r"[^\W\d]{2}", cell) and not is_missing(cell)]
        is_a_count = bool(words) and re.fullmatch(r"[1-9]\d+|[2-9]", first)
        if re.fullmatch(r"[-+]?[.,]?\d\S*", first):
            return not is_a_count
        cells = [row[i] for i in self.numeric if i < len(row)]
        all_have_digits = all(re.search(r"\d", cell) or is_missing(cell) for cell in cells)
        is_whole_row = len(row) == self.width and any(map(looks_numeric, cells))
        return is_whole_row and all_have_digits


def _first_data_row(rows: list[Row], shape: Shape) -> int:
    for start, row in enumerate(rows[:-1]):
        if not shape.is_data(row):
            continue
        after = rows[start + 1]
        is_lone_integer = len(row) == 1 and row[0].isdigit()
        if is_lone_integer and not shape.is_data(after) and not shape.is_damaged(after):
            continue  # A count or a year, above the headings.
        if _counts_the_columns(row) and (not row[0] or "." in "".join(after)):
            return start + 1
        break
    else:
        start = len(rows) - 1
    while start and shape.is_damaged(rows[start - 1]):
        start -= 1
    return start


def _counts_the_columns(row: Row) -> bool:
    """Whether the row is the 0, 1, 2 with which pandas heads columns that have no names."""
    cells = row[1:] if not row[0] else row
    return len(cells) > 1 and cells == tuple(map(str, range(len(cells))))
