"""Loss models from tables: pelicun's fragilities and consequences, and a user's loss functions."""

import math
import os
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain, count, takewhile
from pathlib import Path
from typing import Any, TypeVar

from tmdi._checks import choice
from tmdi.errors import InputError
from tmdi.io import numbers, units
from tmdi.io.tables.column import BRACKETS, Column
from tmdi.io.tables.sheet import Selection, Sheet, find_table, read_rows
from tmdi.io.tables.titles import Quantity
from tmdi.io.text import read_bytes
from tmdi.io.understood import note, reading
from tmdi.seismic_risk.losses.components import (
    ACCELERATION,
    DRIFT_RATIO,
    RESIDUAL_DRIFT_RATIO,
    ComponentFragility,
    LossFunction,
    RepairCost,
)

Entry = TypeVar("Entry", ComponentFragility, RepairCost)

_RESPONSES = {
    "peak interstory drift ratio": DRIFT_RATIO,
    "story drift ratio": DRIFT_RATIO,
    "peak floor acceleration": ACCELERATION,
    "residual interstory drift ratio": RESIDUAL_DRIFT_RATIO,
}
_OF_COST = re.compile(r"(?i)-cost$")

_PEAKS = (
    Quantity(DRIFT_RATIO, r"drift|\b(idr|pid)\b", "ratio", usual_unit="1"),
    Quantity(ACCELERATION, r"accel|\bpfa\b", "acceleration"),
)
_LOSS = Quantity("loss", r"loss|repair|cost|damage|sensitive", "ratio", usual_unit="1")


@dataclass(frozen=True)
class _Row:
    """A row of one of pelicun's tables, by its headings in lower case."""

    cells: dict[str, str]
    line: int
    decimal_mark: str

    def __getitem__(self, heading: str) -> str:
        return self.cells.get(heading, "")

    def number(self, text: str) -> float:
        return float(numbers.to_floats([text], [self.line], self.decimal_mark)[0])

    def states(self, prefix: str) -> list[str]:
        """Return "ls1", "ls2" and so on, up to the last that has a value."""
        every = (f"{prefix}{number}" for number in count(1))
        states = list(takewhile(lambda state: f"{state}-theta_0" in self.cells, every))
        while states and not self[f"{states[-1]}-theta_0"]:
            states.pop()
        return states


def read_fragilities(
    path: str | os.PathLike[str], *, sheet: str | None = None
) -> dict[str, ComponentFragility]:
    """Read pelicun's table of fragilities, from CSV or xlsx.

    A row that tmdi cannot use, as for another kind of demand, is refused only if a `Loss` holds it.

    Args:
        path: The file.
        sheet: Which sheet of a workbook that has several.

    Returns:
        Each component's fragility by its ID, in SI units.
    """
    with reading(path):
        rows = dict(_rows(path, sheet, ("Demand-Type", "Demand-Unit", "LS1-Theta_0")))
        note("fragilities", str(len(rows)))
        return {name: _usable(ComponentFragility, _fragility, row) for name, row in rows.items()}


def read_consequences(
    path: str | os.PathLike[str], *, sheet: str | None = None
) -> dict[str, RepairCost]:
    """Read the repair costs in pelicun's table of consequences, from CSV or xlsx.

    Args:
        path: The file.
        sheet: Which sheet of a workbook that has several.

    Returns:
        The mean costs in each row whose ID ends in "-Cost", by the rest of that ID.
    """
    with reading(path):
        rows = _rows(path, sheet, ("DV-Unit", "DS1-Theta_0"))
        costs = {_OF_COST.sub("", name): row for name, row in rows if _OF_COST.search(name)}
        if not costs:
            raise InputError('no row is of a repair cost: end their IDs in "-Cost"')
        note("repair costs", f"{len(costs)}; times and other consequences are not used")
        return {name: _usable(RepairCost, _repair_cost, row) for name, row in costs.items()}


def _rows(
    path: str | os.PathLike[str], sheet: str | None, needed: tuple[str, ...]
) -> Iterator[tuple[str, _Row]]:
    """Yield each row with its ID."""
    rows = read_rows(read_bytes(Path(path)), sheet).whole().without_comments()
    in_lower_case = ([cell.lower() for cell in row] for row in rows.cells)
    found = (one for one in enumerate(in_lower_case) if {*map(str.lower, needed)} <= {*one[1]})
    top, headings = next(found, (0, []))
    if not headings:
        raise InputError(
            f"no row has the headings {', '.join(needed)}: give that table in pelicun's format"
        )
    body = rows.kept(range(top + 1, len(rows.cells)))
    names = body.column(headings.index("id") if "id" in headings else 0)
    if not names:
        raise InputError("the table has no rows below its headings: the file is truncated")
    mark = numbers.decimal_mark(chain.from_iterable(body.cells), body.delimiter)
    seen = set()
    for name, cells, line in zip(names, body.cells, body.lines, strict=True):
        if name in seen or len(cells) > len(headings):
            what = f"repeats the ID {name!r}" if name in seen else "has more cells than headings"
            raise InputError(f"line {line} {what}: correct it")
        seen.add(name)
        by_heading = dict.fromkeys(headings, "") | dict(zip(headings, cells, strict=False))
        yield name, _Row(by_heading, line, mark)


def _usable(kind: type[Entry], read: Callable[[_Row], Entry], row: _Row) -> Entry:
    try:
        if row["incomplete"] and row.number(row["incomplete"]):
            raise InputError("its row is marked as incomplete")
        return read(row)
    except InputError as error:
        return kind(unusable=str(error))


def _fragility(row: _Row) -> ComponentFragility:
    response = _RESPONSES.get(row["demand-type"].lower())
    if response is None:
        raise InputError(f"its demand is {row['demand-type']!r}, and no drift or acceleration")
    unit = row["demand-unit"].lower().replace("unitless", "1").replace("ps2", "/s^2")
    size = units.factor(unit, "acceleration" if response == ACCELERATION else "ratio")
    states = row.states("ls")
    for state in states:
        if row[f"{state}-family"].lower() != "lognormal":
            raise InputError(f"the family of its {state.upper()} is not lognormal")
    weights = [row[f"{state}-damagestateweights"] or "1" for state in states]
    offset = row.number(row["demand-offset"] or "0")
    return ComponentFragility(
        response=response,
        medians=[size * row.number(row[f"{state}-theta_0"]) for state in states],
        dispersions=[row.number(row[f"{state}-theta_1"]) for state in states],
        weights=[[row.number(one) for one in re.split(r"\s*\|\s*", own)] for own in weights],
        offset=int(offset) if offset.is_integer() else -1,
    )


def _repair_cost(row: _Row) -> RepairCost:
    if not row["dv-unit"]:
        raise InputError("its cost has no DV-Unit")
    states = row.states("ds")
    return RepairCost(
        means=[_mean_cost(row, state) for state in states],
        is_ratio=row["dv-unit"].lower() == "loss_ratio",
        falls_with_quantity=any("|" in row[f"{state}-theta_0"] for state in states),
    )


def _mean_cost(row: _Row, state: str) -> float:
    """A cost that falls with the quantity is written "highest,lowest|few,many"."""
    given = row[f"{state}-theta_0"] or "0"
    cost = row.number(given.split(",")[0] if "|" in given else given)
    families = ("", "deterministic", "normal", "lognormal")
    if choice("family of a cost", row[f"{state}-family"].lower(), families) == "lognormal":
        return cost * math.exp(min(row.number(row[f"{state}-theta_1"]), 10) ** 2 / 2)
    return cost


def read_loss_functions(
    path: str | os.PathLike[str],
    *,
    units: Mapping[str, str] | None = None,
    sheet: str | None = None,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
) -> tuple[LossFunction, ...]:
    """Read the share of a storey's value that is lost, against its drift ratio and acceleration.

    Each column of losses belongs to the column of drift ratios or accelerations on its left.
    Columns may differ in length.

    Args:
        path: The file, as CSV or xlsx.
        units: Units that the file lacks, as {"acceleration": "g", "loss": "%"}.
        sheet: Which sheet of a workbook that has several.
        columns: Which column is the "drift_ratio" or the "acceleration", and which to "ignore".
        where: Which rows to use, as {"Occupancy": "office"}.

    Returns:
        A `LossFunction` for each column of losses.
    """
    with reading(path):
        if units is not None and not isinstance(units, Mapping):
            raise InputError('`units` must give a unit by column, as { acceleration = "g" }')
        for name in units or ():
            choice("column", name, [one.name for one in (*_PEAKS, _LOSS)])
        selection = Selection.of(sheet, columns, where, [one.name for one in _PEAKS])
        rows = read_rows(read_bytes(Path(path)), sheet)
        table = find_table(rows, selection, [*_PEAKS, _LOSS])
        blocks = list(_blocks(table)) if table else []
        if table is None or not blocks:
            raise InputError(
                "no row of headings names a drift ratio or an acceleration, and then a loss: add "
                'such headings, as "drift ratio (%), loss (%), acceleration (g), loss (%)"'
            )
        table.unused(column for peaks, losses in blocks for column in (*peaks, *losses))
        return tuple(
            function
            for peaks, losses in blocks
            for loss in losses
            for function in _functions(table, peaks, loss, units or {})
        )


def _blocks(table: Sheet) -> Iterator[tuple[dict[Column, Quantity], list[Column]]]:
    """Yield each run of columns of peaks, with the columns of losses that follow it."""
    filters = list(map(table.find, table.selection.where))
    peaks: dict[Column, Quantity] = {}
    losses: list[Column] = []
    for column in table.numeric:
        quantity = _peak_in(table, column)
        if quantity and losses:
            yield peaks, losses
            peaks, losses = {}, []
        if quantity:
            peaks[column] = quantity
        elif column in filters or table.is_index(column):
            continue
        elif peaks:
            losses.append(column)
        elif column.mentions(_LOSS.words):
            raise InputError(f"{column} stands before its drift ratio or acceleration: move it")
    if peaks and not losses:
        raise InputError(f"no column of losses follows {next(iter(peaks))}: add one")
    if peaks:
        yield peaks, losses


def _peak_in(table: Sheet, column: Column) -> Quantity | None:
    for quantity in _PEAKS:
        if table.chosen(quantity) == column:
            return quantity
    if column.mentions(_LOSS.words):
        return None
    if column.mentions("residual|velocity"):
        raise InputError(f"{column} is no peak drift ratio or acceleration: leave it out")
    return next((one for one in _PEAKS if column.mentions(one.words)), None)


def _functions(
    table: Sheet, peaks: dict[Column, Quantity], loss: Column, given: Mapping[str, str]
) -> Iterator[LossFunction]:
    """Several columns of peaks may share one of losses, if each row has only one of them."""
    body = table.body
    filled = {
        column: {row for row, cell in enumerate(body.column(column.index)) if cell}
        for column in (*peaks, loss)
    }
    for row in sorted(filled[loss]):
        if sum(row in filled[column] for column in peaks) != 1:
            raise InputError(
                f"line {body.lines[row]}: the loss in {loss} needs exactly one drift ratio or "
                "acceleration on its left: give each of those its own column of losses"
            )
    name = re.sub(rf"{BRACKETS}|(?i:\b(loss(es)?|ratio|repair|cost|mean)\b)|_", " ", loss.name)
    for column, quantity in peaks.items():
        if rows := sorted(filled[column] & filled[loss]):
            values, losses = replace(table, body=body.kept(rows)).numbers([column, loss])
            yield LossFunction(
                response=quantity.name,
                peaks=values * table.size(column, quantity, given.get(quantity.name)),
                losses=losses * table.size(loss, _LOSS, given.get(_LOSS.name)),
                name=" ".join(name.split()).strip(" ,-"),
            )
