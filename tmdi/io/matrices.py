"""Matrices and vectors from Matrix Market, text, xlsx, npy, npz, mat and SAP2000's files."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tmdi._checks import Array, choice
from tmdi.errors import InputError
from tmdi.io import arrays, units
from tmdi.io.market import from_matrix_market
from tmdi.io.tables.column import Column
from tmdi.io.tables.rows import Rows
from tmdi.io.tables.scale import Scale, settled
from tmdi.io.tables.sheet import Selection, Sheet, read_rows, text_rows
from tmdi.io.tables.titles import General, Quantity, Titles
from tmdi.io.tables.workbook import is_workbook
from tmdi.io.text import decode, read_bytes
from tmdi.io.understood import note, reading
from tmdi.models.structures.reduction import check_size

_ROW = Quantity("row", r"^(row|i)\b", "ratio")
_COLUMN = Quantity("column", r"^(col|column|j)\b", "ratio")
_VALUE = Quantity("value", r"value|mass|stiff|damp|\b[mkc]\b", "ratio", "unit", General.APPLIES)
COLUMN_KEYS = (_ROW.name, _COLUMN.name, _VALUE.name)

_DIMENSIONS = ("stiffness", "mass", "damping")
_BLOCK = re.compile(r"(?i)columns? \d+( (through|to|and) \d+)?:?")
"""The line with which MATLAB and Octave start each part of a matrix too wide for the screen."""


_SAP2000 = re.compile(r"\s*Note: *Row equation number, *Column equation number.*")


class InSI(NamedTuple):
    """An array in SI, and the `unit` that it was in, if that was stated."""

    array: Any
    unit: str


class _Content(NamedTuple):
    """An array as it is printed, with the titles and the columns that may give its unit."""

    array: Any
    titles: Titles = Titles(())
    columns: tuple[Column, ...] = ()
    may_be_si: bool = True

    def scale(self, dimension: str) -> Scale:
        quantity = replace(_VALUE, dimension=dimension)
        own = {column.scale_of(dimension) for column in self.columns} - {Scale()}
        if len(own) > 1:
            return Scale(doubt="the columns' headings give different units")
        scale = own.pop() if own else Scale()
        in_titles = self.titles.unit(quantity)
        if scale.unit or units.measures(in_titles.unit, dimension) or in_titles == Scale():
            return self.titles.scale(quantity, scale)
        # A line of units that has none of this dimension is left to `_refuse_other_units`.
        return Titles(tuple(filter(_has_no_units, self.titles.given))).scale(quantity, scale)


def _has_no_units(line: str) -> bool:
    return "unit" not in line.lower()


def read_matrix(
    path: str | os.PathLike[str],
    variable: str | None = None,
    *,
    sheet: str | None = None,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
) -> Any:
    """Return the array or SciPy sparse array in a file, in the file's own unit.

    A multiplier that the file states is applied.

    Args:
        path: The file.
        variable: Which variable of a mat or npz file that holds several.
        sheet: Which sheet of a workbook that has several.
        columns: For a list of entries, which columns are the "row" and the "column" (from 1) and
            the "value". For a vector, only the "value".
        where: Which rows to use, as {"Output Case": "EX"}.

    Returns:
        A NumPy array, or a SciPy sparse array.
    """
    with reading(path):
        selection = Selection.of(sheet, columns, where, known=COLUMN_KEYS)
        content = _content(Path(path), variable, (), selection)
        scales = [content.scale(dimension) for dimension in _DIMENSIONS]
        scale = max(scales, key=lambda one: (one.multiplier != 1, bool(one.doubt))).checked("mass")
        if scale.doubt:
            raise InputError(f"{scale.doubt}: remove that from the file, and scale the array")
        return content.array if scale.multiplier == 1 else content.array * scale.multiplier


def read_in_si(
    path: Path,
    *,
    dimension: str,
    unit: str | None,
    variable: str | None,
    usual_names: tuple[str, ...],
    selection: Selection,
) -> InSI:
    """Return a study's matrix. One whose unit nobody states is in SI."""
    with reading(path):
        content = _content(path, variable, usual_names, selection)
        stated = content.scale(dimension)
        if dimension != "ratio" and not stated.unit and unit is None:
            _refuse_other_units(content, dimension)
        scale = settled(stated, unit, dimension, key="unit")
        size = stated.multiplier if scale is None else scale.size(dimension)
        shape = " by ".join(map(str, np.shape(content.array)))
        note("matrix" if dimension == "ratio" else dimension, f"{shape}, in {scale or 'SI'}")
        array = content.array if size == 1 else content.array * size
        return InSI(array, unit=scale.unit if scale else "")


def _refuse_other_units(content: _Content, dimension: str) -> None:
    """A line such as "Units: kN, m" says that the numbers are not in SI, but not what they are."""
    if not content.may_be_si:
        raise InputError("SAP2000 writes in the model's units, and does not say so: give `unit`")
    said = content.titles.unit(replace(_VALUE, dimension=dimension))
    if said != Scale() and not re.search(
        r"(?i)units?\W+(N\W+m|kg\W+m|SI)\b(?!m)", content.titles.text
    ):
        raise InputError(
            f"the file has a line of units, but none of {dimension} in it: give `unit`"
        )


def _content(
    path: Path, variable: str | None, usual_names: tuple[str, ...], selection: Selection
) -> _Content:
    data = read_bytes(path)
    if (variables := arrays.variables(data)) is not None:
        is_archive = data.startswith(b"PK") and "array" not in variables
        return _Content(_variable(variables, variable, usual_names, may_be_any=not is_archive))
    if is_workbook(data):
        return _from_rows(read_rows(data, selection.sheet), selection)
    text = decode(data)
    if (start := text[:1000].lower().find("%%matrixmarket")) >= 0:
        comments = re.findall(r"(?m)^%(?!%)(.*)", text[start : start + 20_000])
        return _Content(from_matrix_market(text[start:]), Titles(tuple(comments)))
    if header := _SAP2000.match(text):
        entries = _from_rows(text_rows("row\tcolumn\tvalue" + text[header.end() :]), selection)
        return entries._replace(may_be_si=False)
    return _from_rows(text_rows(text), selection)


def _variable(
    variables: dict[str, Any], name: str | None, usual_names: tuple[str, ...], *, may_be_any: bool
) -> Any:
    """Return the variable that is asked for, or has a usual name, or `may_be_any` and is alone."""
    if name is None:
        fitting = [one for one in variables if one.rsplit(".", 1)[-1].lower() in usual_names]
        if not fitting and may_be_any:
            fitting = list(variables)
        if len(fitting) != 1:
            raise InputError(f"the file holds {list(variables)}: choose one with `variable`")
        name = fitting[0]
    array = variables[choice("variable", name, variables)]
    if getattr(array, "dtype", np.dtype(type(array))).kind not in "fiucb":
        raise InputError(f"{name!r} is no array of numbers: choose another `variable`")
    return array


def _from_rows(rows: Rows, selection: Selection) -> _Content:
    sheet = Sheet.of_numbers(_blocks_side_by_side(rows), selection)
    places = [sheet.only(one, _named(sheet, one)) for one in (_ROW, _COLUMN)]
    if places[0] and places[1]:
        value = sheet.only(_VALUE, [one for one in sheet.numeric if one not in places])
        if value is None:
            raise InputError("the list of entries has no values: add that column")
        sheet.unused([*places, value])
        return _Content(
            _from_entries(*sheet.numbers([*filter(None, places), value])), sheet.titles, (value,)
        )
    if value := sheet.chosen(_VALUE):
        sheet.unused([value])
        return _Content(sheet.numbers([value]).T, sheet.titles, (value,))

    # Labels stand before the numbers. Any later column with digits is of numbers, however bad.
    later = sheet.columns[sheet.numeric[0].index :]
    used = [one for one in later if re.search(r"\d", "".join(sheet.sample(one)))]
    used = [one for one in used if not (one.heading and sheet.is_index(one))]
    if not used:
        raise InputError("the table only counts its rows: add the values")
    sheet.unused(used)
    return _Content(_without_counts(sheet.numbers(used).T), sheet.titles, tuple(used))


def _named(sheet: Sheet, quantity: Quantity) -> list[Column]:
    """Return the columns of that name, if the table is a list of entries."""
    return [
        one for one in sheet.numeric if one.mentions(quantity.words) and len(sheet.numeric) == 3
    ]


def _blocks_side_by_side(rows: Rows) -> Rows:
    starts = [i for i, row in enumerate(rows.cells[:50]) if _BLOCK.fullmatch(" ".join(row))]
    if not starts:
        return rows
    rows = rows.whole()
    starts = [i for i, row in enumerate(rows.cells) if _BLOCK.fullmatch(" ".join(row))]
    blocks = [rows.cells[a + 1 : b] for a, b in zip(starts, [*starts[1:], None], strict=True)]
    if len(set(map(len, blocks))) > 1:
        raise InputError("the blocks of columns differ in length: the file is truncated")
    joined = [sum(parts, ()) for parts in zip(*blocks, strict=True)]
    cells = rows.cells[: starts[0]] + joined
    return replace(rows, cells=cells, lines=rows.lines[: len(cells)])


def _without_counts(table: Array) -> Array:
    """Leave out a first column, and a first row, that only number the degrees of freedom."""

    def counts(values: Array) -> bool:
        return len(values) > 1 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())

    rows, columns = table.shape
    if rows > 3 and rows == columns and counts(table[1:, 0]) and counts(table[0, 1:]):
        return table[1:, 1:]
    if columns in (rows + 1, 2) and rows != columns and counts(table[:, 0]):
        return table[:, 1:]
    if rows == columns + 1 and counts(table[0]):
        return table[1:]
    return table


def _from_entries(rows: Array, columns: Array, values: Array) -> Any:
    """Return the matrix with these entries. A single triangle stands for a symmetric matrix."""
    import scipy.sparse

    places = np.array([rows, columns])
    if places.min() < 1 or (places % 1).any():
        raise InputError("the rows and columns of the entries must be whole numbers, from 1")
    size = int(places.max())
    check_size(size)
    matrix = scipy.sparse.coo_array((values, tuple(places.astype(int) - 1)), shape=(size, size))
    if (rows > columns).any() and (rows < columns).any():
        return matrix
    return matrix + matrix.T - scipy.sparse.diags_array(matrix.diagonal())
