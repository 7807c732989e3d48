"""One table of numbers, out of a file that has several below each other."""

from itertools import groupby

from tmdi.errors import InputError
from tmdi.io.numbers import looks_numeric
from tmdi.io.tables.column import describe
from tmdi.io.tables.headings import is_units_row
from tmdi.io.tables.rows import Row, Rows
from tmdi.io.tables.sheet import Selection, names_of
from tmdi.io.understood import note

_FEWEST_ROWS = 3


def chosen_table(rows: Rows, selection: Selection) -> Rows:
    """Return the table with the headings that the user names, under the file's short titles."""
    tables = _tables(rows)
    if len(tables) < 2:
        return rows
    fitting = [table for table in tables if _has_headings(rows.cells[table.start], selection)]
    if len(fitting) != 1:
        starts = ", ".join(f"line {rows.lines[table.start]}" for table in tables[:8])
        raise InputError(
            f"the file has several tables, which start at {starts}: choose one by naming in "
            "`columns` a heading that no other has, or save it alone"
        )
    (table,) = fitting
    note("table", f"lines {rows.lines[table.start]} to {rows.lines[table.stop - 1]}")
    after_another = max((one.stop for one in tables if one.stop <= table.start), default=0)
    # The line just above the first table is its own caption, and may give its own unit.
    above = sorted({*range(tables[0].start - 1), *range(after_another, table.start)})
    return rows.kept([*(place for place in above if len(rows.cells[place]) <= 2), *table])


def _tables(rows: Rows) -> list[range]:
    """Return the places of each run of numbers that has headings, from those headings on."""
    tables = []
    start = 0
    for is_data, run in groupby(rows.cells, key=_is_data):
        stop = start + len(list(run))
        top = start - 2 if start > 1 and is_units_row(rows.cells[start - 1]) else start - 1
        if is_data and stop - start >= _FEWEST_ROWS and top >= 0 and _may_head(rows.cells[top]):
            tables.append(range(top, stop))
        start = stop
    return tables


def _is_data(row: Row) -> bool:
    return len(row) > 1 and 2 * sum(map(looks_numeric, row)) >= len(row) and row[0][-1:] != ":"


def _may_head(row: Row) -> bool:
    return len(row) > 1 and not any(map(looks_numeric, row))


def _has_headings(row: Row, selection: Selection) -> bool:
    names = {name for index, cell in enumerate(row) for name in names_of(describe(index, cell))}
    return bool(selection.headings) and names.issuperset(selection.headings)
