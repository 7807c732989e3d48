"""A table with its columns described, and the part of it that the user chose."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, TypeVar

from tmdi._checks import Array, choice, is_list
from tmdi.errors import InputError, located
from tmdi.io import numbers, units
from tmdi.io.tables.column import Column, describe, unit_in_cell
from tmdi.io.tables.data import is_number
from tmdi.io.tables.delimited import from_text
from tmdi.io.tables.layout import (
    Layout,
    headed_layout,
    layout_by_position,
    numeric_layout,
    without_margin,
)
from tmdi.io.tables.rows import Row, Rows
from tmdi.io.tables.scale import Scale, settled
from tmdi.io.tables.titles import Quantity, Titles
from tmdi.io.tables.workbook import from_workbook, is_workbook
from tmdi.io.text import as_json_object, decode
from tmdi.io.understood import caution, note

T = TypeVar("T")

_IGNORE = "ignore"
_MOST_LISTED = 100
_COMMON_FACTOR = re.compile(r"(1\.0+e[-+]\d+) ?\*")
"""The line that MATLAB prints above numbers that share an exponent."""


@dataclass(frozen=True)
class Selection:
    """Which sheet, columns and rows of a file to use. `docs/files.md` explains each."""

    sheet: str | None = None
    columns: Mapping[str, str | int] = field(default_factory=dict)
    where: Mapping[str, Any] = field(default_factory=dict)
    ignored: tuple[str | int, ...] = ()

    @classmethod
    def of(cls, sheet: Any, columns: Any, where: Any, known: Collection[str]) -> "Selection":
        """Check what the user gave. `known` has the quantities that `columns` may name."""
        if sheet is not None and not isinstance(sheet, str):
            raise InputError(f"`sheet` must be the sheet's name in quotes, not {sheet!r}")
        for key, table in (("columns", columns), ("where", where)):
            if table is not None and not isinstance(table, Mapping):
                raise InputError(f"`{key}` must be a table of names and values, not {table!r}")
        for name in columns or {}:
            choice("key in `columns`", name, [*known, _IGNORE])
        chosen = dict(columns or {})
        ignored = chosen.pop(_IGNORE, [])
        return cls(
            sheet, chosen, dict(where or {}), tuple(ignored if is_list(ignored) else [ignored])
        )

    @property
    def headings(self) -> list[str]:
        """The headings that the user has named, as they are compared."""
        named = [*self.columns.values(), *self.where]
        return [compared(one) for one in named if isinstance(one, str)]

    @property
    def last_number(self) -> int:
        """The highest number by which a column is chosen, or zero."""
        return max((one for one in self.columns.values() if isinstance(one, int)), default=0)


def compared(text: str) -> str:
    return " ".join(text.lower().replace("_", " ").split())


def find_table(rows: Rows, selection: Selection, wanted: Sequence[Quantity]) -> "Sheet | None":
    """Find a table of these quantities by its headings, or else by the columns' given numbers."""
    layout = headed_layout(rows, partial(_heading_score, selection, wanted))
    if layout is None and selection.last_number:
        layout = layout_by_position(rows, width=selection.last_number)
    return None if layout is None else Sheet.of(layout, selection)


def _heading_score(selection: Selection, wanted: Sequence[Quantity], row: Row) -> int:
    """Return how much a row looks like the headings of a table of these quantities."""
    if any(map(is_number, row)):
        return 0
    columns = [describe(i, cell) for i, cell in enumerate(row[:100])]
    headings = set(selection.headings)
    chosen = sum(bool({compared(one.heading), one.name} & headings) for one in columns)
    named = sum(any(one.mentions(kind.words) for kind in wanted) for one in columns)
    return 10 * chosen + named if chosen or named > 1 else 0


def read_rows(data: bytes, sheet: str | None) -> Rows:
    """Return the rows of a workbook or a text file."""
    if is_workbook(data):
        return without_margin(from_workbook(data, sheet))
    return text_rows(decode(data))


def text_rows(text: str, *, may_end_at_zero: bool = False) -> Rows:
    if as_json_object(text) is not None:
        raise InputError("this is a JSON file, which is no table: save the numbers as CSV")
    numbers.check_ending(text, may_end_at_zero=may_end_at_zero)
    return without_margin(from_text(text))


@dataclass(frozen=True, eq=False, kw_only=True)
class Sheet:
    """The described `columns` of a table, its `body` of data, and its `titles`.

    Attributes:
        ignored: The columns that the user has set aside. Each is blank among `columns`.
    """

    titles: Titles
    columns: list[Column]
    body: Rows
    selection: Selection
    common_factor: float = 1.0
    ignored: tuple[Column, ...] = ()

    @classmethod
    def of_numbers(cls, rows: Rows, selection: Selection) -> "Sheet":
        """Return the table that is found by its numbers, and need not have headings."""
        factor = 1.0
        for place, row in enumerate(rows.cells[:50]):
            if match := _COMMON_FACTOR.fullmatch(" ".join(row)):
                factor = float(match[1])
                note("common factor", f"{factor:g}")
                rows = rows.kept(i for i in range(len(rows.cells)) if i != place)
                break
        return replace(cls.of(numeric_layout(rows), selection), common_factor=factor)

    @classmethod
    def of(cls, layout: Layout, selection: Selection) -> "Sheet":
        sheet = cls(
            titles=Titles(tuple(" ".join(row) for row in layout.titles)),
            columns=[_described(layout, index) for index in range(layout.width)],
            body=layout.body,
            selection=selection,
        )
        for heading, wanted in selection.where.items():
            sheet = sheet.rows_with(sheet.find(heading), wanted)
        if not sheet.body.cells:
            raise InputError("the table has no rows below its headings: the file is truncated")
        ignored = tuple(map(sheet.find, selection.ignored))
        if both := [one for one in ignored if one in sheet.named]:
            raise InputError(f"{both[0]} is both chosen and ignored in `columns`: leave one out")
        columns = [
            Column(one.index) if one in ignored else sheet._with_cell_unit(one)
            for one in sheet.columns
        ]
        return replace(sheet, columns=columns, ignored=ignored)

    @cached_property
    def numeric(self) -> list[Column]:
        """The columns that hold numbers."""
        return [one for one in self.columns if any(map(is_number, self.sample(one)))]

    @property
    def named(self) -> list[Column]:
        """The columns that the user has chosen for some quantity."""
        return [self.find(heading) for heading in self.selection.columns.values()]

    def unused(self, used: Iterable[Column | None], of: str = "") -> list[Column]:
        """Return the other columns that hold anything, and note them for `tmdi check`.

        Args:
            of: Words that say which table this is, in a file with several.
        """
        taken = {one.index for one in (*used, *map(self.find, self.selection.where)) if one}
        left = [one for one in self.columns if one.index not in taken and any(self.sample(one))]
        for what, columns in (("not used", left), ("ignored", self.ignored)):
            if columns:
                more = f", and {len(columns) - _MOST_LISTED} more" * (len(columns) > _MOST_LISTED)
                note(what + of, ", ".join(map(str, columns[:_MOST_LISTED])) + more)
        return left

    def with_numbers_in(self, column: Column) -> "Sheet":
        """Return the table with only the rows that have a finite number in a column."""
        cells = self.body.column(column.index)
        rows = [i for i, cell in enumerate(cells) if is_number(cell) and re.search(r"\d", cell)]
        return replace(self, body=self.body.kept(rows))

    def sample(self, column: Column) -> list[str]:
        """Return some of a column's cells, from both of its ends."""
        if any(one.index == column.index for one in self.ignored):
            return []
        rows = self.body.cells
        rows = rows if len(rows) <= 40 else rows[:20] + rows[-20:]
        return [row[column.index] if column.index < len(row) else "" for row in rows]

    def is_index(self, column: Column) -> bool:
        """Whether a column only counts the rows."""
        if column.mentions(
            r"^(index|idx|no\.?|nr\.?|n°|num\w*|id|row|i|n|step|sample|point|unnamed.*)$"
        ):
            return not column.scale.unit
        counted = self.body.column(column.index)[:20]
        first = 0 if counted[0] == "0" else 1
        counts = counted == [str(first + i) for i in range(len(counted))]
        return counts and not column.heading and column.index == 0 and len(self.numeric) > 2

    def find(self, wanted: object) -> Column:
        """Return the column with a heading, with or without its unit, or with a number from 1."""
        if (
            isinstance(wanted, int)
            and not isinstance(wanted, bool)
            and 0 < wanted <= len(self.columns)
        ):
            return self.columns[wanted - 1]
        key = compared(str(wanted))
        found = [one for one in self.columns if compared(one.heading) == key]
        found = found or [one for one in self.columns if key in names_of(one)]
        if len(found) == 1:
            return found[0]
        cause = f"several columns are headed {wanted!r}" if found else f"no column is {wanted!r}"
        headings = [one.heading for one in self.columns if one.heading][:30]
        raise InputError(
            f"{cause}: give one of {headings}, or a number from 1 to {len(self.columns)}"
        )

    def chosen(self, quantity: Quantity) -> Column | None:
        """Return the column that the user has chosen for a quantity."""
        if quantity.name not in self.selection.columns:
            return None
        return self.find(self.selection.columns[quantity.name])

    def only(self, quantity: Quantity, candidates: Sequence[Column]) -> Column | None:
        """Return the user's choice, or else the one candidate that is chosen for nothing else."""
        if chosen := self.chosen(quantity):
            return chosen
        taken = self.named
        free = [one for one in candidates if one not in taken]
        if len(free) > 1:
            raise InputError(
                f"{', '.join(map(str, free[:12]))} could each be the {quantity.name}: "
                f"choose one, as `columns` = {{ {quantity.name} = {_as_chosen(free[0])} }}"
            )
        return free[0] if free else None

    def rows_with(self, column: Column, wanted: object) -> "Sheet":
        """Return the table with only the rows that have this text or number, or one of a list."""
        body = self.body.whole()
        cells = body.column(column.index)
        options = wanted if isinstance(wanted, list | tuple) else [wanted]
        kept = [i for i, cell in enumerate(cells) if any(_is(cell, one) for one in options)]
        if not kept:
            found = list(dict.fromkeys(cells))[:12]
            raise InputError(f"no row has {wanted!r} under {column}: use one of {found}")
        note("rows", f"{len(kept)} with {wanted!r} under {column}")
        return replace(self, body=body.kept(kept))

    def qualifier(
        self,
        column: Column,
        in_heading: Callable[[str], set[T]],
        in_titles: Callable[[str], set[T]],
    ) -> set[T]:
        """Return what the heading says of something, or failing that what the titles say."""
        return in_heading(column.name) or in_heading(column.above) or in_titles(self.titles.text)

    def numbers(self, columns: Sequence[Column]) -> Array:
        """Return the printed numbers, with a row for each of these columns."""
        in_cells = {one.index: one.cell_unit for one in columns if one.cell_unit}
        values = self.body.numbers([one.index for one in columns], len(self.columns), in_cells)
        if self.common_factor != 1:
            values *= self.common_factor
        return values.T

    def stated_scale(self, column: Column, quantity: Quantity) -> Scale:
        """Return all that the file says of the size of a column's numbers."""
        own = column.scale_of(quantity.dimension)
        titled = self.titles.unit(quantity)
        if own.unit and self._contradicts(titled, own, quantity):
            return replace(own, doubt=f"{column} says {own}, but the line of units says {titled}")
        return self.titles.scale(quantity, own)

    def _contradicts(self, titled: Scale, own: Scale, quantity: Quantity) -> bool:
        """Over a single column, a heading is only one more title, and cannot outrank the rest."""
        if len(self.columns) > 1 or not units.measures(titled.unit, quantity.dimension):
            return False
        is_labelled = re.search(r"(?i)\bunits?\b", self.titles.text) is not None
        return is_labelled and not units.is_same(own.unit, titled.unit)

    def scale(self, column: Column, quantity: Quantity, given: str | None) -> Scale:
        """Return the scale of a column, from the file and from the unit that the user gives."""
        with located(f"the {quantity.name}, in {column}"):
            stated = self.stated_scale(column, quantity)
            if given is None and not stated.unit and _may_be_a_unit(column.remark):
                units.factor(column.remark, quantity.dimension)  # It refuses the unknown unit.
            given = given or (None if stated.unit else quantity.usual_unit or None)
            scale = settled(stated, given, quantity.dimension, quantity.key)
            if scale is None:
                raise InputError(
                    f"the file does not state the unit of its {quantity.name}: put it in the "
                    f"heading, or give `{quantity.key}`"
                )
            scale.size(quantity.dimension)  # It refuses a unit of something else.
        note(quantity.name, f"{column}, in {scale}")
        return scale

    def size(self, column: Column, quantity: Quantity, given: str | None = None) -> float:
        """Return what the number 1 in a column stands for, in SI."""
        return self.scale(column, quantity, given).size(quantity.dimension)

    def _with_cell_unit(self, column: Column) -> Column:
        """Take in a unit that follows each number, in its own cell or in the next."""
        cells = [cell for cell in self.sample(column) if is_number(cell)]
        own = {unit_in_cell(cell) for cell in cells if not numbers.looks_numeric(cell)}
        all_have_one = not any(map(numbers.looks_numeric, cells))
        if len(own) == 1 and (all_have_one or column.scale.unit):
            unit = own.pop()
            return replace(column.with_unit(unit), cell_unit=unit)
        if not cells or column.index + 1 == len(self.columns):
            return column
        beside = self.columns[column.index + 1]
        if not re.fullmatch(r"|(\w+ )?units?", beside.name) or beside.scale.unit:
            return column
        for unit in dict.fromkeys(self.body.column(beside.index)):
            if unit and not is_number(unit) and units.is_unit(unit):
                column = column.with_unit(unit)
        return column


def _described(layout: Layout, index: int) -> Column:
    def cell(row: Row) -> str:
        return row[index] if index < len(row) else ""

    below = [cell(row) for row in layout.below]
    heading = " ".join([cell(layout.headings), *(f"({text})" for text in below[:-1] if text)])
    return describe(index, heading, below=below[-1] if below else "", above=cell(layout.above))


def names_of(column: Column) -> list[str]:
    """Return each way to choose a column by its heading, as headings are compared."""
    without_unit = re.sub(r"\s*[(\[].*", "", column.heading)
    return [compared(column.heading), column.name, compared(without_unit)]


def _as_chosen(column: Column) -> str:
    """Return a column as `columns` takes it."""
    return f'"{column.heading}"' if column.heading else str(column.index + 1)


def warn_of_unused(
    column: Column, keys: Sequence[str] = (), *, state: str = "is not understood"
) -> None:
    """Warn of a column, with the `columns` that would use it as one of `keys`, or silence this."""
    message = f"{column} {state}. It is not used, but could change the model. "
    if keys:
        others = f" (or {', '.join(keys[1:])})" if keys[1:] else ""
        message += (
            f"If it is the {keys[0]}{others}, name it so, as `columns` = "
            f"{{ {keys[0]} = {_as_chosen(column)} }}. "
        )
    caution(f"{message}To go without it, give `columns` = {{ ignore = [{_as_chosen(column)}] }}")


def _may_be_a_unit(remark: str) -> bool:
    """Whether some text in brackets is more like a unit than like a direction or a note."""
    is_a_label = re.fullmatch(
        r"(?i)[xyzt]|[ns]-?s|e-?w|mean|median|total|.*[=%].*|at .*|\d.*", remark
    )
    return bool(remark) and len(remark.split()) <= 2 and not is_a_label


def _is(cell: str, wanted: object) -> bool:
    if compared(cell) == compared(str(wanted)):
        return True
    if isinstance(wanted, str) or not re.fullmatch(numbers.NUMBER, cell):
        return False
    return numbers.header_number(cell) == wanted
