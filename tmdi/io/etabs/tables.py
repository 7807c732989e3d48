"""ETABS's sheets: a title in row 1, headings in row 2, and units in row 3."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

from tmdi._checks import Array
from tmdi.errors import InputError, located
from tmdi.io.numbers import looks_numeric
from tmdi.io.tables.column import Column
from tmdi.io.tables.layout import Layout
from tmdi.io.tables.sheet import Selection, Sheet
from tmdi.io.tables.titles import Quantity
from tmdi.io.tables.workbook import from_workbook, is_workbook, sheet_names
from tmdi.io.understood import caution, gathered_notes

Names = tuple[str, ...]

STIFFNESSES = ("Story Stiffness",)
DEFINITIONS = ("Story Definitions",)
MASSES = ("Mass Summary by Diaphragm",)
PERIODS = ("Modal Participating Mass Ratios",)
SHAPES = ("Diaphragm Center of Mass Displacements", "Diaphragm CM Displacements")
_LONGEST_NAME = 31


def _compared(text: str) -> str:
    return re.sub(r"\s", "", text).lower()


@dataclass(frozen=True, eq=False)
class Table:
    """A sheet, with its bare `headings`. A column is asked for by any of the names it may have.

    Attributes:
        asked_for: The columns that have been, in this table or in any part of it.
    """

    name: str
    headings: Names
    sheet: Sheet
    asked_for: set[Column] = field(default_factory=set)

    def __str__(self) -> str:
        return f"the sheet {self.name!r}"

    def has(self, *names: str) -> bool:
        return any(_compared(name) in self.headings for name in names)

    def column(self, *names: str) -> Column:
        for name in map(_compared, names):
            if name in self.headings:
                column = self.sheet.columns[self.headings.index(name)]
                self.asked_for.add(column)
                return column
        raise InputError(f"{self} has no column {names[0]!r}: export the whole table")

    def cells(self, *names: str) -> list[str]:
        return list(self.sheet.body.column(self.column(*names).index))

    def values(self, names: str | Names, dimension: str) -> Array:
        """Return a column in SI. Only a ratio, a rotation and a period go without a unit."""
        column = self.column(*([names] if isinstance(names, str) else names))
        usual = {"ratio": "rad", "time": "s"}.get(dimension, "")
        quantity = Quantity(dimension, words="$^", dimension=dimension, usual_unit=usual)
        with located(str(self)), gathered_notes():  # A note for each mode would drown the rest.
            return self.sheet.numbers([column])[0] * self.sheet.size(column, quantity)

    def groups(self, *names: str) -> dict[str, "Table"]:
        """Return the rows that have each of a column's values."""
        rows: dict[str, list[int]] = {}
        for row, cell in enumerate(self.cells(*names)):
            rows.setdefault(cell, []).append(row)
        return {cell: self._kept(own) for cell, own in rows.items()}

    def by_rising(self, name: str) -> "Table":
        """Return the rows in the order of a column of numbers, however they were sorted."""
        return self._kept(self.values(name, "ratio").argsort(kind="stable").tolist())

    def in_order(self, storeys: list[str]) -> "Table":
        """Return the one row of each of these storeys."""
        cells = self.cells("Story", "Name")
        for storey in storeys:
            if (count := cells.count(storey)) != 1:
                remedy = (
                    "choose a diaphragm, or a case, with `where`" if count else "export it again"
                )
                raise InputError(f"{self} has {count} rows for {storey!r}, not one: {remedy}")
        if not storeys:
            raise InputError(f"{self} has no storey above the base: export it again")
        return self._kept([cells.index(storey) for storey in storeys])

    def _kept(self, rows: list[int]) -> "Table":
        return replace(self, sheet=replace(self.sheet, body=self.sheet.body.kept(rows)))


@dataclass(frozen=True, eq=False)
class Book:
    """A workbook's bytes, the names of its sheets, and the rows that the user has chosen."""

    data: bytes
    sheets: list[str]
    selection: Selection
    _opened: dict[Names, Table] = field(default_factory=dict)

    @classmethod
    def of(cls, data: bytes, where: Any) -> "Book":
        sheets = sheet_names(data) if is_workbook(data) else []
        return cls(data, sheets, Selection.of(sheet=None, columns=None, where=where, known=()))

    def has(self, names: Names) -> bool:
        return self._find(names) is not None

    def table(self, names: Names) -> Table:
        if names not in self._opened:
            self._opened[names] = self._read(names)
        return self._opened[names]

    def note_unused(self) -> None:
        """Note the columns that nothing has asked for. Warn of a `where` that fits no sheet."""
        tables = self._opened.values()
        for heading in self.selection.where:
            if not any(table.has(heading) for table in tables):
                caution(
                    f"no sheet in use has a column {heading!r}, so `where` chooses no rows by it"
                )
        for table in tables:
            table.sheet.unused(table.asked_for, of=f" in {table.name!r}")

    def _read(self, names: Names) -> Table:
        name = self._find(names)
        if name is None:
            raise InputError(f"there is no sheet {names[0]!r}: export that table from ETABS too")
        rows = from_workbook(self.data, name)
        start = 1 if rows.cells[0][0].upper().startswith("TABLE") else 0
        headings, *others = rows.cells[start : start + 2] or [()]
        # A row of units has no name in its first column. ETABS's ton is the tonne.
        below = [row for row in others if not row[0] and not any(map(looks_numeric, row))]
        units = [tuple(re.sub(r"(?i)\bton\b", "t", cell) for cell in row) for row in below]
        body = rows.kept(range(start + 1 + len(units), len(rows.cells)))
        layout = Layout(titles=[], body=body, width=len(headings), headings=headings, below=units)
        with located(f"the sheet {name!r}"):
            table = Table(name, tuple(map(_compared, headings)), Sheet.of(layout, Selection()))
            for heading, wanted in self.selection.where.items():
                if table.has(heading):
                    table = replace(
                        table, sheet=table.sheet.rows_with(table.column(heading), wanted)
                    )
        return table

    def _find(self, names: Names) -> str | None:
        wanted = {_compared(name[:_LONGEST_NAME]) for name in names}
        return next((name for name in self.sheets if _compared(name) in wanted), None)
