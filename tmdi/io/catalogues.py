"""A supplier's catalogue, from a table with a row a model."""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from tmdi._checks import Array, choice, positive
from tmdi.design.space import Kind, as_kinds
from tmdi.errors import InputError, located
from tmdi.hardware.supply import Catalogue, CatalogueModel
from tmdi.io import power_units
from tmdi.io.tables.column import BRACKETS, Column
from tmdi.io.tables.rows import Rows
from tmdi.io.tables.sheet import Selection, Sheet, find_table, read_rows, warn_of_unused
from tmdi.io.tables.titles import Quantity
from tmdi.io.text import read_bytes
from tmdi.io.understood import note, reading
from tmdi.models.devices.device import Device, possible_attachments, quantities, quantity_of

_MODEL = Quantity("model", r"model|name|type|product|designation|\bpart\b|\bid\b|\bcode\b", "ratio")
_PRICE = Quantity("price", r"price|cost", "ratio")
_RATED_FORCE = Quantity("rated_force", r"force|load|capacity|^f ?max$", "force")
_RATED_STROKE = Quantity("rated_stroke", r"stroke|travel|displacement", "length")
_WORDS = {
    "damping_exponent": r"exponent|^(alpha|α|a|n)$",  # noqa: RUF001
    "loss_factor": r"loss|^eta$",
    "force_cap": r"\bcap\b|slip|relief",
    "brace": r"brace|internal stiffness|series stiffness",
    "damping": r"damping|^c ?d?\b",
    "inertance": r"inertance|(apparent|equivalent) mass|^b$",
    "stiffness": r"stiffness|^k$",
    "mass": r"mass|^m$",
}
"""A column that two of these name belongs to the first."""
_DIMENSIONS = {"inertance": "mass", "loss_factor": "ratio", "exponent": "ratio"}
_MAY_MATTER = r"stiff|inertance|damping|exponent|velocity|speed"
_SUMMARY = r"(?i)\W*((grand |sub)?totals?|sum|average|mean)\W*"
"""The name of a row that sums up the others, and is no model."""
_EACH_WAY = r"±|\+/?-"


def read_catalogue(
    path: str | os.PathLike[str],
    kind: Kind = "damper",
    *,
    damping_exponent: float | None = None,
    units: Mapping[str, str] | None = None,
    sheet: str | None = None,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
) -> Catalogue:
    """Read the models that a supplier offers, from CSV or xlsx.

    The columns are the model's name and its parameters, and if there are any its rated force, its
    rated stroke each way, and its price. All are for one unit.

    Args:
        path: The file.
        kind: Of the devices, which says what parameters to look for.
        damping_exponent: That of every model, if the table has no such column.
        units: Units that the file lacks, by column, as {"damping": "kN s/m"}.
        sheet: Which sheet of a workbook that has several.
        columns: Which column is the "model", a parameter, the "rated_force", the "rated_stroke" or
            the "price".
        where: Which rows to use, as {"Series": "B"}.

    Returns:
        The `Catalogue`, in SI units.
    """
    (device,) = as_kinds(kind)
    parameters = _parameters(device)
    wanted = [*parameters, _RATED_FORCE, _RATED_STROKE, _PRICE, _MODEL]
    with reading(path):
        if units is not None and not isinstance(units, Mapping):
            raise InputError('`units` must give a unit by column, as { rated_force = "kN" }')
        units = units or {}
        for name in units:
            choice("column", name, [one.name for one in wanted[:-2]])
        selection = Selection.of(sheet, columns, where, [one.name for one in wanted])
        table = _table(read_rows(read_bytes(Path(path)), sheet), selection, wanted)
        found = _columns(table, wanted)
        of_names = found.pop(_MODEL, None) or _first_of_text(table)
        if not any(one.name in quantities(device) for one in found):
            raise InputError(
                f"no column gives a parameter of the {device.kind}, which has "
                f"{', '.join(quantities(device))}: add one, or name it in `columns`"
            )
        for column in table.unused([of_names, *found.values()]):
            if column.mentions(_MAY_MATTER) and column in table.numeric:
                warn_of_unused(column, [one.name for one in parameters if one not in found])

        values = dict(
            zip([one.name for one in found], table.numbers(list(found.values())), strict=True)
        )
        exponents = values.get("damping_exponent", [damping_exponent] * len(table.body.cells))
        for quantity, column in found.items():
            values[quantity.name] = values[quantity.name] * _size(
                table, column, quantity, units.get(quantity.name), exponents
            )
        names = table.body.column(of_names.index)
        rows = [row for row, name in enumerate(names) if not re.fullmatch(_SUMMARY, name)]
        note("models", f"{len(rows)}, named by {of_names}")
        return Catalogue([_model(names[row], values, row) for row in rows])


def _parameters(kind: type[Device]) -> list[Quantity]:
    names = [*quantities(kind), *(one for one in possible_attachments(kind) if one in _WORDS)]
    own_words = {name: name.replace("_", " ") for name in names if name not in _WORDS}
    found = []
    for name, words in (own_words | _WORDS).items():
        if name in names:
            dimension = _DIMENSIONS.get(quantity_of(kind, name), quantity_of(kind, name))
            found.append(Quantity(name, words, dimension, usual_unit="1" * (dimension == "ratio")))
    return found


def _table(rows: Rows, selection: Selection, wanted: list[Quantity]) -> Sheet:
    rows = replace(rows, cells=[tuple(map(_without_each_way, row)) for row in rows.cells])
    table = find_table(rows, selection, wanted)
    if table is None:
        raise InputError(
            "no row of headings names a model and its parameters: add such headings, or say which "
            "columns they are, as `columns` = { model = 1, damping = 2 }"
        )
    return table


def _without_each_way(cell: str) -> str:
    return re.sub(rf"(?:{_EACH_WAY})\s*", "", cell).strip()


def _columns(table: Sheet, wanted: list[Quantity]) -> dict[Quantity, Column]:
    found: dict[Quantity, Column] = {}
    for quantity in wanted:
        free = [one for one in table.columns if one not in found.values()]
        candidates = [one for one in free if one.mentions(quantity.words)]
        if quantity.name == "damping":  # A damping force is a rating.
            candidates = [one for one in candidates if not one.mentions("force|ratio")]
        if column := table.only(quantity, candidates[:1] if quantity is _MODEL else candidates):
            found[quantity] = column
    return found


def _first_of_text(table: Sheet) -> Column:
    of_text = [one for one in table.columns if one not in table.numeric and any(table.sample(one))]
    if not of_text:
        raise InputError(
            "there is no column of the models' names: add one, or name it in `columns`"
        )
    return of_text[0]


def _size(
    table: Sheet, column: Column, quantity: Quantity, unit: str | None, exponents: Any
) -> Any:
    """Return what the number 1 in a column stands for. A price has no unit."""
    if quantity is _PRICE:
        note(quantity.name, f"{column}, as it is")
        return 1.0
    if quantity.name == "damping" and any(one not in (None, 1) for one in exponents):
        return _power_law_sizes(table, column, unit, exponents)
    if quantity.name == "damping" and re.search(r"\^|\*\*", unit or column.heading):
        return _power_law_sizes(table, column, unit, [1.0] * len(exponents))
    if quantity is _RATED_STROKE and column.mentions(r"total|full|peak.to.peak"):
        note("stroke each way", f"half of {column}")
        return table.size(column, quantity, unit) / 2
    return table.size(column, quantity, unit)


def _power_law_sizes(table: Sheet, column: Column, unit: str | None, exponents: Any) -> list[float]:
    """Return each model's force at 1 m/s, for a coefficient of 1."""
    in_brackets = [text[1:-1] for text in re.findall(BRACKETS, column.heading)]
    stated = unit or column.cell_unit or (in_brackets or [column.scale.unit])[-1]
    if not stated:
        raise InputError(
            "the file does not state the unit of its damping: put it in the heading, as "
            "'damping [kN (s/m)^a]', or give `units`"
        )
    note("damping", f"{column}, in {stated}")
    with located(f"the damping, in {column}"):
        return [power_units.in_si(f"1 {stated}", positive("exponent", one)) for one in exponents]


def _model(name: str, values: dict[str, Array], row: int) -> CatalogueModel:
    own = {key: float(column[row]) for key, column in values.items()}
    return CatalogueModel(
        name,
        rated_force=own.pop(_RATED_FORCE.name, math.inf),
        rated_stroke=own.pop(_RATED_STROKE.name, math.inf),
        price=own.pop(_PRICE.name, None),
        parameters=own,
    )
