"""Tables in delimited text or xlsx, as rows of text that every reader interprets alike."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from tmdi._checks import Array, choice
from tmdi.errors import InputError
from tmdi.io import numbers, units
from tmdi.io.text import decode

Row = tuple[str, ...]

_COMMENT = re.compile(r"#(?![A-Z/\d]+[!?]?$)|%|//|!")  # A spreadsheet's "#N/A" is no comment.


@dataclass(frozen=True)
class Heading:
    """A column's name in lower case, and its unit, which is empty if the file gives none."""

    name: str
    unit: str

    def mentions(self, pattern: str) -> bool:
        return re.search(pattern, self.name) is not None


@dataclass(frozen=True, eq=False)
class Table:
    """The rows that are not blank, with their line numbers. An empty delimiter is spaces."""

    rows: list[Row]
    lines: list[int]
    delimiter: str

    def part(self, start: int, stop: int | None = None) -> "Table":
        return Table(self.rows[start:stop], self.lines[start:stop], self.delimiter)

    def split(self) -> tuple["Table", "Table"]:
        """Return the rows of text at the top, and the numbers below them without comments."""
        rows = self._without_text_columns()
        numeric = (i for i, row in enumerate(rows) if row and all(map(numbers.looks_numeric, row)))
        start = next(numeric, None)
        if start is None:
            raise InputError("the file holds no rows of numbers: check that it is the right one")
        while start and len(rows[start - 1]) == len(rows[start]) and _damaged(rows[start - 1]):
            start -= 1
        kept = [i for i in range(start, len(rows)) if not _COMMENT.match(self.rows[i][0])]
        body = Table([rows[i] for i in kept], [self.lines[i] for i in kept], self.delimiter)
        return Table(rows[:start], self.lines[:start], self.delimiter), body

    def _without_text_columns(self) -> list[Row]:
        """Leave out the columns of remarks, and the empty ones, beside those of numbers."""
        sample = self.rows[len(self.rows) // 2 :][-50:]
        used = {i for row in sample for i, cell in enumerate(row) if numbers.looks_numeric(cell)}
        if not self.delimiter or not used or len(used) == max(map(len, sample)):
            return self.rows
        wide = [len(row) > max(used) for row in self.rows]
        return [
            tuple(row[i] for i in sorted(used)) if full else row
            for row, full in zip(self.rows, wide, strict=True)
        ]

    def values(self) -> Array:
        """Return every cell as a number, row after row."""
        cells = list(chain.from_iterable(self.rows))
        lines = np.repeat(self.lines, list(map(len, self.rows)))
        return numbers.to_floats(cells, lines, self._mark())

    def matrix(self) -> Array:
        """Return the numbers of rows that must all be equally long."""
        for row, line in zip(self.rows, self.lines, strict=True):
            if len(row) != len(self.rows[0]):
                raise InputError(
                    f"line {line} has {len(row)} values where line {self.lines[0]} has "
                    f"{len(self.rows[0])}: the file is truncated, or a value is missing"
                )
        return self.values().reshape(len(self.rows), -1)

    def column(self, index: int) -> Array:
        cells = [row[index] if index < len(row) else "" for row in self.rows]
        return numbers.to_floats(cells, self.lines, self._mark())

    def _mark(self) -> str:
        cells = islice(chain.from_iterable(self.rows), 50_000)
        return numbers.decimal_mark(cells, self.delimiter)

    def text(self) -> str:
        return "\n".join(" ".join(row) for row in self.rows)

    def headings(self, width: int) -> list[Heading]:
        """Return the columns' headings from the last row, or from the last two if one has units."""
        found = [
            row for row in (self._cells(r, width) for r in self.rows[-2:]) if len(row) <= width
        ]
        if len(found) == 2 and len(found[0]) == width and is_units_row(found[1]):
            names, given = found[0], (*found[1], *[""] * width)
            if not self.delimiter:
                given = ("",) * (width - len(found[1])) + found[1]
            return [_heading(name, unit) for name, unit in zip(names, given, strict=False)]
        if self.rows and len(last := self._cells(self.rows[-1], width)) == width:
            return [_heading(name, "") for name in last]
        return [Heading("", "")] * width

    def _cells(self, row: Row, width: int) -> Row:
        """Without delimiters, a unit in brackets belongs to the word before it."""
        if self.delimiter:
            return row
        text, unit = " ".join(row).lstrip("#%/! "), r"[(\[](?:[^()\[\]]|\([^()]*\))*[)\]]"
        phrases = re.findall(rf"[^\s(\[][^(\[]*{unit}", text)
        if len(phrases) == width:
            return tuple(phrases)
        return tuple(re.findall(rf"[^\s(\[]+(?:\s*{unit})?|{unit}", text))


def _damaged(row: Row) -> bool:
    """Whether a row is data with a bad cell, and so must not be passed over as a heading."""
    bad = [cell for cell in row if not numbers.looks_numeric(cell)]
    if len(bad) != 1:
        return False
    blank = re.fullmatch(r"(?i)|n/?a|null|none|#[A-Z/\d]+[!?]?", bad[0]) is not None
    return blank or (len(row) > 1 and (bad[0] != row[0] or re.search(r"\d", bad[0]) is not None))


def is_units_row(row: Sequence[str]) -> bool:
    cells = [cell.strip("()[] ") for cell in row]
    filled = [
        cell for cell in cells if cell not in ("", "-") and not cell.lower().startswith("unit")
    ]
    return bool(filled) and all(map(_is_unit, filled))


def _is_unit(text: str) -> bool:
    known = text.lower() in ("ton", "tons") or any(units.measures(text, d) for d in units.SI)
    return known and not numbers.looks_numeric(text)


def _heading(cell: str, unit: str) -> Heading:
    cell, unit = cell.lstrip("#%/! "), _unwrapped(unit)
    if match := re.fullmatch(r"(.*?)\s*([(\[].*[)\]])", cell):
        cell, unit = match[1], unit or _unwrapped(match[2])
    for gap in re.finditer(r"\s*(?:,|\sin\s|[_\s])\s*", "" if unit else cell):
        if _is_unit(tail := cell[gap.end() :].replace("_per_", "/").replace("_", "/")):
            cell, unit = cell[: gap.start()], tail
            break
    return Heading(cell.lower().replace("_", " ").strip(), unit)


def _unwrapped(unit: str) -> str:
    unit = unit[1:-1].strip() if re.fullmatch(r"[(\[].*[)\]]", unit) else unit
    return "" if unit == "-" else unit


def scale(heading: Heading, given: str | None, dimension: str, key: str) -> float:
    """Return a column's unit in SI: the file's, or that which the user gives under `key`."""
    if not heading.unit and given is None:
        raise InputError(
            f"the file does not state the unit of its {dimension}: put it in the heading, "
            f"or give `{key}`"
        )
    factors = {units.factor(str(unit), dimension) for unit in (heading.unit, given) if unit}
    if max(factors) > min(factors) * (1 + 1e-9):
        raise InputError(f"the file says {heading.unit}, but `{key}` says {given}: correct one")
    return factors.pop()


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old Excel file: save it as xlsx or CSV")
    return data.startswith(b"PK\x03\x04")


def read_table(data: bytes, sheet: str | None = None) -> Table:
    if is_workbook(data):
        return _from_workbook(data, sheet)
    text = decode(data)
    numbers.check_ending(text)
    return from_lines(text.split("\n"))


def from_lines(lines: list[str], first: int = 1) -> Table:
    """Split lines of text, of which the first has the line number `first`."""
    delimiter = _delimiter(lines)
    if not delimiter:
        return _table([line.split() for line in numbers.separate(lines)], first, delimiter)
    try:
        rows = [
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            if '"' in line
            else line.split(delimiter)
            for line in lines
        ]
    except csv.Error as error:
        raise InputError(f"this is not a table ({error}): save it as CSV") from None
    return _table(rows, first, delimiter)


def _delimiter(lines: list[str]) -> str:
    """Judge by the last lines with digits, as titles come first and follow no rule."""
    data = (line for line in reversed(lines) if re.search(r"\d", line))
    sample = list(islice((line for line in data if not _COMMENT.match(line)), 200))
    sample = sample[: max(2, len(sample) // 2)]
    for delimiter in (";", "\t", ","):
        if 2 * sum(delimiter in line.strip() for line in sample) <= len(sample) - 1:
            continue
        text = "\n".join(sample)
        if delimiter == "\t" and re.search(r"[\d.] +[-+]?[\d.]+[.,]\d", text):
            return ""
        if delimiter == "," and _only_decimal_commas(text):
            return ""
        return delimiter if delimiter in text else ""
    return ""


def _only_decimal_commas(text: str) -> bool:
    words = text.split()
    if (
        "." in text
        or '"' in text
        or not all(re.fullmatch(r"[-+\deEdD]*(,\d[-+\deEdD]*)?", w) for w in words)
    ):
        return False
    return len(words) > text.count("\n") + 1 or re.search(r",0\d|-0,|,\d+[eEdD]", text) is not None


def _table(rows: Sequence[Sequence[str]], first: int, delimiter: str) -> Table:
    kept, lines = [], []
    for number, row in enumerate(rows, first):
        cells = [cell.strip() for cell in row] if delimiter else list(row)
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append(tuple(cells))
            lines.append(number)
    if not kept:
        raise InputError("the file is empty, or truncated before its data: get the whole file")
    if not kept[-1][0]:  # A sheet's table need not start in the first column.
        margin = min(
            next(i for i, cell in enumerate(row) if cell) for row in kept[len(kept) // 2 :]
        )
        kept = [row if any(row[:margin]) else row[margin:] for row in kept]
    return Table(kept, lines, delimiter)


def _from_workbook(data: bytes, sheet: str | None) -> Table:
    import openpyxl

    try:
        book = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
    except Exception:  # A damaged archive raises whatever its first bad part does.
        raise InputError("this is not a whole xlsx workbook: save it again") from None
    pages = {
        page.title: [["" if cell is None else str(cell) for cell in row] for row in page.values]
        for page in book.worksheets
    }
    filled = [
        name
        for name, rows in pages.items()
        if any(any(map(numbers.looks_numeric, r)) for r in rows)
    ]
    if sheet is None and len(filled) > 1:
        raise InputError(f"the workbook has the sheets {filled}: choose one with `sheet`")
    name = choice("sheet", sheet, pages) if sheet is not None else next(iter(filled or pages))
    return _table(pages[name], 1, "\t")
