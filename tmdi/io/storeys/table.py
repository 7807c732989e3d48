"""One table with a row a storey: its headings, and which of its rows are storeys."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tmdi._checks import Array, at_most
from tmdi.errors import InputError, located
from tmdi.io.storeys import names, strengths
from tmdi.io.storeys.columns import (
    ELEVATION,
    QUANTITIES,
    STIFFNESS,
    STOREY,
    used_columns,
)
from tmdi.io.storeys.names import Storey
from tmdi.io.storeys.values import si_values
from tmdi.io.tables.column import Column, describe
from tmdi.io.tables.data import is_number
from tmdi.io.tables.layout import Layout, headed_layout, layout_by_position
from tmdi.io.tables.rows import Row, Rows
from tmdi.io.tables.sheet import Selection, Sheet, compared
from tmdi.io.tables.titles import Quantity
from tmdi.io.understood import caution, note
from tmdi.models.structures.structure import MAX_FLOORS


@dataclass(frozen=True, eq=False)
class StoreyTable:
    """The `storeys` of a table from the lowest up, and the SI `values` that it has for them.

    Attributes:
        has_base: Whether a row stands for the ground, and is left out.
        counts_storeys: Whether the rows are called storeys, and not levels or floors.
        sheet: The storeys' rows, from which more may be read.
        used: The columns that have been read.
    """

    storeys: list[Storey]
    values: dict[str, Array]
    has_base: bool
    counts_storeys: bool
    sheet: Sheet
    used: dict[Quantity, Column]


def storey_table(
    rows: Rows, selection: Selection, units: Mapping[str, str], *, yields: bool
) -> StoreyTable:
    sheet = Sheet.of(_with_whole_names(_layout(rows, selection)), selection)
    at_most("the rows", len(sheet.body.cells), 2 * MAX_FLOORS, "choose rows with `where`")
    columns = used_columns(sheet)
    label = _label_column(sheet, columns)
    of_yield = strengths.yield_columns(sheet) if yields else {}
    _check_one_axis(columns.get(STIFFNESS), of_yield.values())
    sheet = _without_notes(sheet, label, [*columns.values(), *of_yield.values()])

    storeys = _storeys(sheet, label, columns.get(ELEVATION))
    order = names.upward(storeys)
    storeys = [storeys[i] for i in order]
    sheet = replace(sheet, body=sheet.body.kept(order))
    count = _rows_of_the_base(sheet, storeys, columns.get(STIFFNESS))
    base = replace(sheet, body=sheet.body.kept(range(count)))
    sheet = replace(sheet, body=sheet.body.kept(range(count, len(storeys))))
    if count == len(storeys):
        raise InputError("the table has no storey above the ground: the file is truncated")
    note(
        "storeys",
        f"{len(storeys) - count}, from {storeys[count].name!r} up to {storeys[-1].name!r}",
    )

    values = si_values(sheet, base, columns, units) if columns or not of_yield else {}
    with located("the yield values (`yields = false` leaves them out)"):
        values |= strengths.yield_values(sheet, of_yield, units)
    labelled = " ".join([label.name, *(one.name.lower() for one in storeys)])
    return StoreyTable(
        storeys=storeys[count:],
        values=values,
        has_base=count > 0,
        counts_storeys="stor" in labelled and not re.search("level|roof", labelled),
        sheet=sheet,
        used={STOREY: label} | columns | of_yield,
    )


def _layout(rows: Rows, selection: Selection) -> Layout:
    layout = headed_layout(rows, partial(_score, selection))
    if selection.last_number:  # Then the headings need not be understood, nor be there.
        is_above_it = layout and any(any(map(is_number, row)) for row in layout.body.cells[:2])
        if not (layout and is_above_it and layout.width >= selection.last_number):
            layout = layout_by_position(rows, width=selection.last_number) or layout
    if layout is None:
        raise InputError(
            "no row of headings names a mass or a stiffness: add such headings, or say which "
            "columns they are, as `columns` = { storey = 1, mass = 2, stiffness = 3 }"
        )
    return layout


def _check_one_axis(stiffness: Column | None, of_yield: Iterable[Column]) -> None:
    """Warn of a strength along one axis beside a stiffness along the other."""
    for column in of_yield:
        axes = {strengths.axis_of(one) for one in (stiffness, column) if one}
        if axes == {"x", "y"}:
            caution(f"{column} and {stiffness} seem to be along different axes: check `columns`")


def _score(selection: Selection, row: Row) -> int:
    """Return how much a row looks like the headings."""
    if sum(map(is_number, row)) > len(row) // 3:
        return 0
    columns = [describe(i, cell) for i, cell in enumerate(row[:100])]
    wanted = set(selection.headings)
    chosen = sum(bool({compared(one.heading), one.name} & wanted) for one in columns)
    known = (STOREY, *QUANTITIES, strengths.SHEAR, strengths.DRIFT)
    kinds = [kind for kind in known if any(one.mentions(kind.words) for one in columns)]
    if not selection.columns and kinds in ([], [STOREY]):
        return 0
    return 10 * chosen + len(kinds)


def _with_whole_names(layout: Layout) -> Layout:
    """Without delimiters, join the two words of a name such as "Level 3"."""
    if layout.body.delimiter:
        return layout
    cells = [
        (" ".join(row[:2]), *row[2:]) if len(row) == layout.width + 1 and row[0].isalpha() else row
        for row in layout.body.cells
    ]
    return replace(layout, body=replace(layout.body, cells=cells))


def _label_column(sheet: Sheet, columns: Mapping[Quantity, Column]) -> Column:
    if chosen := sheet.chosen(STOREY):
        return chosen
    for column in sheet.columns:
        values = (*QUANTITIES, *strengths.QUANTITIES)
        names_a_value = any(column.mentions(kind.words) for kind in values)
        if column.mentions(STOREY.words) and not names_a_value and not column.scale.unit:
            return column
    if ELEVATION in columns:
        return columns[ELEVATION]
    raise InputError(
        "there is no storey column to say which way the rows run: add one, "
        'or say which it is, as `columns` = { storey = "Name" }'
    )


def _without_notes(sheet: Sheet, label: Column, used: list[Column]) -> Sheet:
    """Leave out totals, and move remarks among the titles, where they may state a unit."""
    labels = sheet.body.column(label.index)
    cells = list(zip(*(sheet.body.column(one.index) for one in used), strict=True)) or [()] * len(
        labels
    )
    kept = []
    notes = []
    for place, name in enumerate(labels):
        row = sheet.body.cells[place]
        if names.is_total(name or row[0]):
            continue
        is_a_remark = len(name.split()) > 3 or not names.is_storey(name)
        # A cell with digits and no letters is meant as a number, however it is written.
        has_numbers = any(is_number(c) or re.fullmatch(r"[\W\d]*\d\W*", c) for c in cells[place])
        if is_a_remark and not has_numbers:
            notes.append(" ".join(row))
        else:
            kept.append(place)
    titles = replace(sheet.titles, given=(*sheet.titles.given, *notes))
    return replace(sheet, body=sheet.body.kept(kept), titles=titles)


def _storeys(sheet: Sheet, label: Column, elevation: Column | None) -> list[Storey]:
    labels = sheet.body.column(label.index)
    lines = sheet.body.lines
    if elevation is None or (label != elevation and all(map(names.is_storey, labels))):
        return [names.storey(name, line) for name, line in zip(labels, lines, strict=True)]
    # The names say nothing of the order, but the elevations do.
    (elevations,) = sheet.numbers([elevation])
    ranks = np.unique(elevations, return_inverse=True)[1] + float(elevations.min() > 0)
    return [Storey(*one) for one in zip(labels, ranks.tolist(), lines, strict=True)]


def _rows_of_the_base(sheet: Sheet, storeys: list[Storey], stiffness: Column | None) -> int:
    """Return how many of the lowest rows stand for the ground, and are no storey."""
    count = 0
    for place, storey in enumerate(storeys):
        if stiffness is None:
            is_idle = storey.rank == names.BASE
        else:
            is_idle = not re.search(r"[1-9]", sheet.body.column(stiffness.index)[place])
        if storey.rank == names.BASE and not is_idle:
            raise InputError(
                f"line {storey.line}: the base cannot have a stiffness: "
                "number this row if it is a storey, or else leave its stiffness empty"
            )
        if not is_idle or not _may_be_the_ground(sheet, storey, place):
            break
        count += 1
    return count


def _may_be_the_ground(sheet: Sheet, storey: Storey, place: int) -> bool:
    """Level 1 is the ground in some countries. Then its row holds nothing but zeros."""
    if storey.rank is None or storey.rank > 1:
        return False
    others = [cell for cell in sheet.body.cells[place] if cell != storey.name]
    return storey.rank < 1 or (bool(others) and not re.search(r"[1-9]", " ".join(others)))
