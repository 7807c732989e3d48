"""Rows of text cells, and the numbers in them."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import TypeVar

import numpy as np

from tmdi._checks import Array, at_most
from tmdi.errors import InputError
from tmdi.io import numbers

Row = tuple[str, ...]
Quick = TypeVar("Quick")

MAX_NUMBERS = 50_000_000
_CHARACTERS_A_CHUNK = 2**20
_CELLS_FOR_THE_MARK = 50_000
_COMMENT = re.compile(r"#(?!N/A$|[A-Z/\d]+[!?]$)|%|//|!|\$")
"""A spreadsheet's "#N/A" or "#REF!" is no comment."""
_RULED_LINE = re.compile(r"[-=_+|:~ ]*[-=_~]{3}[-=_+|:~ ]*")


def is_comment(row: Sequence[str]) -> bool:
    return _COMMENT.match(row[0]) is not None


@dataclass(frozen=True, eq=False)
class Middle:
    """The inner lines of a long file, `text[start:stop]`. They are split only a chunk at a time."""

    text: str
    start: int
    stop: int
    first_line: int

    def chunks(self) -> Iterator[tuple[str, int]]:
        """Yield whole lines, with the number of the first."""
        start = self.start
        line = self.first_line
        while start < self.stop:
            stop = min(end_of_row(self.text, start, start + _CHARACTERS_A_CHUNK), self.stop)
            chunk = self.text[start:stop]
            yield chunk, line
            line += chunk.count("\n")
            start = stop


def end_of_row(text: str, start: int, beyond: int) -> int:
    """Return where the first line past `beyond` ends, outside any quotes opened since `start`."""
    plain_end = end = text.find("\n", beyond) + 1 or len(text)
    for _ in range(20):
        if text.find('"', start, end) < 0 or text.count('"', start, end) % 2 == 0:
            return end
        end = text.find("\n", end) + 1 or len(text)
    return plain_end


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows that are not blank, with their line numbers. An empty delimiter is spaces."""

    cells: list[Row]
    lines: list[int]
    delimiter: str
    middle: Middle | None = None

    @classmethod
    def of(cls, numbered: Iterable[tuple[int, Sequence[str]]], delimiter: str) -> "Rows":
        """Keep the rows with something in them, without the empty cells at their ends."""
        kept = []
        lines = []
        for line, row in numbered:
            cells = list(row)
            while cells and not cells[-1]:
                cells.pop()
            if cells and not (cells[0][:1] in "-=_+|:~" and _RULED_LINE.fullmatch(" ".join(cells))):
                kept.append(tuple(cells))
                lines.append(line)
        return cls(kept, lines, delimiter)

    @classmethod
    def split(cls, text: str, delimiter: str, first_line: int) -> "Rows":
        if delimiter:
            return cls.of(_delimited(text, delimiter, first_line), delimiter)
        lines = numbers.separate(text).split("\n")
        return cls.of(enumerate(map(_words, lines), first_line), delimiter)

    def kept(self, places: Iterable[int]) -> "Rows":
        """Return only the rows at these places, and the middle if there is one."""
        chosen = list(places)
        return replace(
            self, cells=[self.cells[i] for i in chosen], lines=[self.lines[i] for i in chosen]
        )

    def without_middle(self) -> "Rows":
        return replace(self, middle=None)

    def without_comments(self) -> "Rows":
        return self.kept(i for i, row in enumerate(self.cells) if not is_comment(row))

    def whole(self) -> "Rows":
        """Return the same with every row split, for a reader that looks at each."""
        if self.middle is None:
            return self
        at_most("the rows", self.middle.text.count("\n"), 10**6, "keep only those that are used")
        pieces = list(self._pieces(lambda chunk: None))
        return Rows(
            cells=[row for piece in pieces for row in piece.cells],
            lines=[line for piece in pieces for line in piece.lines],
            delimiter=self.delimiter,
        )

    def column(self, index: int) -> list[str]:
        return [row[index] if index < len(row) else "" for row in self.cells]

    def filled_down(self, index: int) -> "Rows":
        """Return the rows with each empty cell of a column taken from the one above."""
        cells = []
        above = ""
        for row, cell in zip(self.cells, self.column(index), strict=True):
            above = cell or above
            cells.append((*(row + ("",) * index)[:index], above, *row[index + 1 :]))
        return replace(self, cells=cells)

    def flat(self, limit: int = MAX_NUMBERS) -> Array:
        """Return every cell as a number, row after row."""
        mark = self._mark(chain.from_iterable(self.cells))
        found = []
        for piece in self._pieces(lambda chunk: _parsed(chunk, self.delimiter, mark)):
            if isinstance(piece, Rows):
                lines = np.repeat(piece.lines, list(map(len, piece.cells)))
                piece = numbers.to_floats(list(chain.from_iterable(piece.cells)), lines, mark)
            found.append(piece.ravel())
            at_most("the count of numbers", sum(map(len, found)), limit, "trim the file")
        return np.concatenate(found)

    def numbers(
        self, columns: Sequence[int], width: int, units: Mapping[int, str] | None = None
    ) -> Array:
        """Return these columns of a table of this width. They alone decide the decimal mark.

        Args:
            units: The unit that follows the number in each cell, for the columns that have one.
        """
        units = units or {}
        mark = self._mark(chain.from_iterable(self._bare(i, units.get(i)) for i in columns))

        def quickly(chunk: str) -> Array | None:
            return None if units else _parsed_columns(chunk, self.delimiter, mark, columns, width)

        found = []
        for piece in self._pieces(quickly):
            if isinstance(piece, Rows):
                piece._check_widths(width)
                cells = [piece._bare(i, units.get(i)) for i in columns]
                piece = np.transpose([numbers.to_floats(one, piece.lines, mark) for one in cells])
            found.append(piece)
            count = sum(one.size for one in found)
            at_most("the count of numbers", count, MAX_NUMBERS, "trim the file")
        return np.concatenate(found)

    def _bare(self, index: int, unit: str | None) -> list[str]:
        cells = self.column(index)
        if unit is None:
            return cells
        return [type(cell)(cell.removesuffix(unit).rstrip()) for cell in cells]

    def _mark(self, cells: Iterable[str]) -> str:
        return numbers.decimal_mark(islice(cells, _CELLS_FOR_THE_MARK), self.delimiter)

    def _check_widths(self, width: int) -> None:
        """Refuse a row whose cells may have slid into other columns."""
        for row, line in zip(self.cells, self.lines, strict=True):
            too_many = len(row) > width and numbers.looks_numeric(row[width])
            too_few = len(row) < width and not self.delimiter
            if too_many or too_few:
                raise InputError(
                    f"line {line} has {len(row)} values where the table has {width}: "
                    "the file is truncated, or a value is missing or split"
                )

    def _pieces(self, quickly: Callable[[str], Quick | None]) -> Iterator["Rows | Quick"]:
        """Yield the rows in order, a chunk of the middle as `quickly` reads it where it can."""
        if self.middle is None:
            yield self
            return
        held = self.without_middle()
        before = int(np.searchsorted(self.lines, self.middle.first_line))
        yield held.kept(range(before))
        for chunk, line in self.middle.chunks():
            found = quickly(chunk) if chunk.strip() else None
            if found is None:
                yield Rows.split(chunk, self.delimiter, line).without_comments()
            else:
                yield found
        yield held.kept(range(before, len(self.cells)))


def _words(line: str) -> list[str]:
    """Split at spaces. A remark after a row of numbers is dropped."""
    if "#" in line and re.match(r"\s*[-+.\d]", line):
        line = re.sub(r"\s#(?![A-Z/\d]+[!?]?(\s|$)).*", "", line)
    return [word.strip('"') for word in line.split()]


def _delimited(text: str, delimiter: str, first_line: int) -> Iterator[tuple[int, list[str]]]:
    """Yield each row with its line number. A cell in quotes may hold line breaks."""
    lines = text.split("\n")
    start = 0
    while start < len(lines):
        if '"' not in lines[start]:
            row = lines[start].split(delimiter)
            count = 1
        else:
            row, count = _quoted_row(lines[start : start + 20], delimiter)
        yield first_line + start, [cell.strip() for cell in row]
        start += count


def _quoted_row(lines: list[str], delimiter: str) -> tuple[list[str], int]:
    """Return the row that these lines begin with, and how many of them it takes."""
    style = {"delimiter": delimiter, "skipinitialspace": True}
    try:
        reader = csv.reader(io.StringIO("\n".join(lines)), strict=True, **style)  # type: ignore[arg-type]
        return [cell.replace("\n", " ") for cell in next(reader)], reader.line_num
    except csv.Error:  # A stray quote must not swallow the lines below it.
        pass
    try:
        return next(csv.reader(lines[:1], **style)), 1  # type: ignore[arg-type]
    except csv.Error as error:
        raise InputError(f"this is not a table ({error}): save it as CSV") from None


def _parsed(
    chunk: str, delimiter: str, mark: str, columns: Sequence[int] | None = None
) -> Array | None:
    """Return a chunk's numbers by NumPy's fast reader, or None if anything in it is unusual."""
    if mark == ",":
        if "." in chunk or delimiter == ",":
            return None
        chunk = chunk.replace(",", ".")
    if "D" in chunk:
        chunk = chunk.replace("D", "E")
    for rewritten in (str, numbers.separate):
        try:
            values = np.loadtxt(
                rewritten(chunk).split("\n"),
                delimiter=delimiter or None,
                usecols=columns,
                comments=None,
                quotechar='"',
                ndmin=2,
            )
        except ValueError:
            if delimiter:
                return None
        else:
            return values if np.isfinite(values).all() else None
    return None


def _parsed_columns(
    chunk: str, delimiter: str, mark: str, columns: Sequence[int], width: int
) -> Array | None:
    if delimiter:
        lines = chunk.count("\n")
        has_end_delimiter = chunk.count(delimiter + "\n") == lines
        if chunk.count(delimiter) != lines * (width if has_end_delimiter else width - 1):
            return None
        return _parsed(chunk, delimiter, mark, columns)
    values = _parsed(chunk, delimiter, mark)
    if values is None or values.shape[1] != width:
        return None
    return values[:, columns]
