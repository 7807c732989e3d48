"""Storeys' backbones from a table with a row a point, such as a pushover's export."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, choice, spread, vector
from tmdi.errors import InputError
from tmdi.io.storeys import names
from tmdi.io.storeys.columns import STOREY
from tmdi.io.tables.column import Column
from tmdi.io.tables.rows import Rows
from tmdi.io.tables.sheet import Selection, Sheet, find_table, read_rows
from tmdi.io.tables.titles import Quantity
from tmdi.io.text import read_bytes
from tmdi.io.understood import note, reading

_DRIFT_WORDS = r"drift|\bidr\b|inter.?stor|deformation"
DRIFT = Quantity("drift", _DRIFT_WORDS, "length")
DRIFT_RATIO = Quantity("drift_ratio", _DRIFT_WORDS, "ratio", usual_unit="1")
SHEAR = Quantity("shear", r"shear|force|^v ?[ixy]?$", "force")

_VALUES = (DRIFT, DRIFT_RATIO, SHEAR)
_RELATIVE = r"ratio|angle|\bidr\b|/ ?h"
_OF_THE_WHOLE = r"\b(base|roof|top|total|global)\b"
_LARGEST_RATIO = 0.5


def read_backbones(
    path: str | os.PathLike[str],
    heights: ArrayLike | None = None,
    *,
    units: Mapping[str, str] | None = None,
    sheet: str | None = None,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
) -> list[Array]:
    """Read each storey's shear against its drift, from CSV or xlsx.

    The columns are the storey, its drift or drift ratio, and its shear. Each storey's rows are in
    the order of the push, and may stand among those of the others.

    Args:
        path: The file.
        heights: The storey heights in m, if the table has drift ratios.
        units: Units that the file lacks, by column, as {"drift": "mm", "shear": "kN"}.
        sheet: Which sheet of a workbook that has several.
        columns: Which column is the "storey", the "drift" or "drift_ratio", and the "shear".
        where: Which rows to use, as {"Output Case": "Push X"}.

    Returns:
        For each storey from the lowest up, an array with a row a point: the drift in m, and the
        shear in N. It is what `ShearFrame` and `Frame` take as `backbones`.
    """
    with reading(path):
        if units is not None and not isinstance(units, Mapping):
            raise InputError('`units` must give a unit by column, as { shear = "kN" }')
        units = units or {}
        for name in units:
            choice("column", name, [kind.name for kind in _VALUES])
        known = [kind.name for kind in (STOREY, *_VALUES)]
        selection = Selection.of(sheet, columns, where, known)
        table = _table(read_rows(read_bytes(Path(path)), sheet), selection)

        kind, of_drifts = _drift_column(table, units)
        of_shears = _required(table, SHEAR)
        label = _required(table, STOREY, [of_drifts, of_shears])
        table.unused([label, of_drifts, of_shears])
        points = table.numbers([of_drifts, of_shears]).T * [
            table.size(of_drifts, kind, units.get(kind.name)),
            table.size(of_shears, SHEAR, units.get(SHEAR.name)),
        ]
        curves = [points[rows] for rows in _rows_by_storey(table, label, points)]
        return _with_heights(curves, heights) if kind is DRIFT_RATIO else curves


def _table(rows: Rows, selection: Selection) -> Sheet:
    table = find_table(rows, selection, (STOREY, *_VALUES))
    if table is None:
        raise InputError(
            "no row of headings names a drift and a shear: add such headings, or say which columns "
            "they are, as `columns` = { storey = 1, drift = 2, shear = 3 }"
        )
    return table


def _candidates(table: Sheet, kind: Quantity) -> list[Column]:
    """A base shear or a roof's drift is the whole building's, and no storey's."""
    named = [one for one in table.columns if one.mentions(kind.words)]
    return [one for one in named if not one.mentions(_OF_THE_WHOLE)]


def _required(table: Sheet, kind: Quantity, taken: list[Column] | None = None) -> Column:
    candidates = [one for one in _candidates(table, kind) if one not in (taken or [])]
    if kind is STOREY:
        candidates = [one for one in candidates if not one.scale.unit][:1]
    column = table.only(kind, candidates)
    if column is None:
        raise InputError(
            f"there is no column of each point's {kind.name}: add one, or name it in `columns`. A "
            "curve of the base shear against the roof's displacement cannot give the storeys' own"
        )
    return column


def _drift_column(table: Sheet, units: Mapping[str, str]) -> tuple[Quantity, Column]:
    for kind in (DRIFT, DRIFT_RATIO):
        if chosen := table.chosen(kind):
            return kind, chosen
    candidates = _candidates(table, DRIFT)
    ratios = [one for one in candidates if one.mentions(_RELATIVE) or one.measures("ratio")]
    if DRIFT_RATIO.name in units:
        ratios = ratios or candidates
    if lengths := [one for one in candidates if one not in ratios]:
        return DRIFT, table.only(DRIFT, lengths) or lengths[0]
    if ratios:
        return DRIFT_RATIO, table.only(DRIFT_RATIO, ratios) or ratios[0]
    raise InputError(
        "there is no column of each storey's own drift: add one, or name it in `columns`. A "
        "floor's displacement is the sum of the drifts below it, and so cannot stand for one"
    )


def _rows_by_storey(table: Sheet, label: Column, points: Array) -> list[list[int]]:
    """Return each storey's rows, from the lowest storey up."""
    rows_of: dict[str, list[int]] = {}
    for row, name in enumerate(table.body.column(label.index)):
        rows_of.setdefault(name, []).append(row)
    storeys = [names.storey(name, table.body.lines[rows[0]]) for name, rows in rows_of.items()]
    storeys = [storeys[place] for place in names.upward(storeys)]
    has_base = len(storeys) > 1 and not points[rows_of[storeys[0].name], 0].any()
    storeys = storeys[has_base:]
    names.check_whole(storeys, has_base=has_base, counts_storeys="stor" in label.name)
    counts = sorted({len(rows_of[one.name]) for one in storeys})
    each = " to ".join(map(str, dict.fromkeys([counts[0], counts[-1]])))
    note("storeys", f"{len(storeys)}, from {storeys[0].name!r} up, with {each} points each")
    return [rows_of[one.name] for one in storeys]


def _with_heights(curves: list[Array], heights: ArrayLike | None) -> list[Array]:
    if heights is None:
        raise InputError("drift ratios need storey heights: give the structure heights")
    largest = max(float(curve[:, 0].max()) for curve in curves)
    if largest > _LARGEST_RATIO:
        raise InputError(
            f"the drift ratios reach {largest:g}, which no storey does: if they are in per cent, "
            'give `units` = { drift_ratio = "%" }'
        )
    given = vector("heights", heights)
    # A frame that stops below the roof has fewer curves than the building has heights.
    own = spread("heights", given[: len(curves)], len(curves))
    return [curve * np.array([height, 1]) for curve, height in zip(curves, own, strict=True)]
