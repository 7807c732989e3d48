"""Buildings from tables with a row a storey."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from tmdi._checks import Array, choice
from tmdi.errors import InputError, located
from tmdi.io.building_keys import refuse_spatial_keys, without_yield
from tmdi.io.storeys import names, spatial, strengths
from tmdi.io.storeys.columns import QUANTITIES, STIFFNESS, STOREY
from tmdi.io.storeys.strength_loss import with_strength_loss
from tmdi.io.storeys.table import StoreyTable, storey_table
from tmdi.io.storeys.unused import Building, account_for_columns
from tmdi.io.tables.column import Column
from tmdi.io.tables.sheet import Selection, read_rows
from tmdi.io.text import read_bytes
from tmdi.io.understood import note, reading
from tmdi.models.structures.damping import Damping, StoreyDamping
from tmdi.models.structures.shear_frame import ShearFrame
from tmdi.models.structures.storeys import YIELD_FORMS
from tmdi.models.structures.torsional_frame import TorsionalFrame

Source = str | os.PathLike[str] | Mapping[str, Any]

_VALUE_NAMES = [kind.name for kind in (*QUANTITIES, *strengths.QUANTITIES, *spatial.QUANTITIES)]
_SOURCE_KEYS = ("file", "units", "sheet", "columns", "where")


def read_storeys(
    path: Source | Sequence[Source],
    damping: float | Damping | None = None,
    *,
    units: Mapping[str, str] | None = None,
    sheet: str | None = None,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
    yields: bool = True,
) -> ShearFrame | TorsionalFrame:
    """Read a shear frame from CSV or xlsx.

    The columns are storey, mass or weight, stiffness, and optionally height or elevation,
    damping, a yield shear, drift or drift ratio, hardening, and a capping drift, post-capping
    stiffness, residual strength and ultimate drift. The storey column says which way
    the rows run. With stiffnesses in x, y and torsion, and a rotary inertia, the result is a
    `TorsionalFrame`. Its table may have eccentricities too, or centres of mass and of stiffness.

    Args:
        path: The file, or a list of files that are joined by their storeys. An entry may be a
            dictionary of `file` and its own `units`, `sheet`, `columns` and `where`.
        damping: The damping ratio in every mode, or a model such as `RayleighDamping`. Leave it out
            to use the table's storey dashpots.
        units: Units that the file lacks, by column, as {"mass": "t"}.
        sheet: Which sheet of a workbook that has several.
        columns: Which column is which, by heading or by number from 1, as {"mass": "Mass X"}.
            A column that is not used warns if it could change the building, unless it is listed
            here under "ignore".
        where: Which rows to use, as {"Output Case": "EX"}.
        yields: Whether to use the yield values that the table has.

    Returns:
        A `ShearFrame` or a `TorsionalFrame`, in SI units.
    """
    common = {"units": units, "sheet": sheet, "columns": columns, "where": where}
    frame, _ = frame_from_tables(path, common, yields=yields, given={"damping": damping})
    return frame


def frame_from_tables(
    path: Source | Sequence[Source],
    common: dict[str, Any],
    *,
    yields: bool,
    given: dict[str, Any],
    completed: Callable[[dict[str, Any]], dict[str, Any]] = dict,
) -> tuple[ShearFrame | TorsionalFrame, dict[str, Array]]:
    """As `read_storeys`. Any argument of the frame that is `given` replaces the tables'.

    Args:
        completed: Makes what remains of a planar frame's arguments, once its heights are known.

    Returns:
        The frame and, if it is kept elastic, its yield shears: by axis, or if planar under "".
    """
    given = {name: value for name, value in given.items() if value is not None}
    sources = [
        _options(one, common) for one in (path if isinstance(path, list | tuple) else [path])
    ]
    if not sources:
        raise InputError("the list of tables is empty: name at least one")
    tables = [_read(**source, yields=yields) for source in sources]

    is_spatial = any(spatial.has_three_stiffnesses(table.sheet) for table in tables)
    if is_spatial:
        tables = list(map(_with_spatial_values, tables, sources))
    with reading(sources[0]["file"]) if len(sources) == 1 else located("the storey tables"):
        values = _joined(tables)
    files = " and ".join(dict.fromkeys(str(source["file"]) for source in sources))
    with located(files):
        if "mass" not in values:
            raise InputError(
                "there is no column of mass or weight: add one, or name it in `columns`"
            )
        if ("damping" in given) == ("damping" in values):
            raise InputError("give the damping once: as `damping`, or as a column of dashpots")
    own = (name.removesuffix("s") for name in given if name != "damping")
    named = {*values, *own}  # As "height" for `heights`.
    if "backbones" in given:
        named.add(strengths.SHEAR.name)
    building = Building(named, is_spatial=is_spatial, may_yield=yields)
    known: dict[str, Array] = {}
    for table, source in zip(tables, sources, strict=True):
        with reading(source["file"]):
            axes = "xy" if is_spatial else [""]
            found = {} if yields else _known_strengths(table, source, values, axes)
            known |= {axis: shears for axis, (shears, _) in found.items()}
            account_for_columns(table, building, [column for _, column in found.values()])
    with located(files):
        if is_spatial:
            if not yields and "yield_shears" in given:
                shears = given.pop("yield_shears")
                known = dict(shears) if isinstance(shears, Mapping) else dict.fromkeys("xy", shears)
            return _torsional_frame(tables, values, given), known
        refuse_spatial_keys(given)
        keys = {"heights": values.get("height"), **strengths.frame_keys(values, given)}
        if "damping" in values:
            keys["damping"] = StoreyDamping(values["damping"].tolist())
        keys = completed(keys | given)
        if not keys.keys().isdisjoint(YIELD_FORMS):
            keys = with_strength_loss(values, keys)
        frame = ShearFrame(values["mass"], values["stiffness"], **keys)
        return frame, {} if frame.is_nonlinear else known


def _known_strengths(
    table: StoreyTable, source: dict[str, Any], values: dict[str, Array], axes: Sequence[str]
) -> dict[str, tuple[Array, Column]]:
    """Return them by axis. What cannot be read is no error, as the model does without it."""
    known = {}
    stiffness = table.used.get(STIFFNESS)
    for axis in axes:
        stiffnesses = values.get("stiffness_y" if axis == "y" else "stiffness")
        if stiffnesses is None:  # The building will be refused for that.
            continue
        along = values | {"stiffness": stiffnesses}
        wanted = axis or (strengths.axis_of(stiffness) if stiffness else None)
        try:
            found = strengths.known_strengths(table.sheet, source["units"] or {}, along, wanted)
        except InputError as error:
            note("strengths", f"not known to the review, because {error}")
            continue
        if found is not None:
            shears, column = found
            if shears.min() > 0:
                known[axis] = shears[-len(stiffnesses) :], column
    return known


def _with_spatial_values(table: StoreyTable, source: dict[str, Any]) -> StoreyTable:
    sheet = table.sheet
    units = source["units"] or {}
    with reading(source["file"]):
        columns = spatial.spatial_columns(sheet)
        more = {
            kind.name: sheet.numbers([column])[0] * sheet.size(column, kind, units.get(kind.name))
            for kind, column in columns.items()
        }
    return replace(table, values=table.values | more, used=table.used | columns)


def _torsional_frame(
    tables: list[StoreyTable], values: dict[str, Array], given: dict[str, Any]
) -> TorsionalFrame:
    if "damping" in values:
        raise InputError("storey dashpots need a planar frame: give `damping` in their place")
    about_the_mass = any(spatial.is_about_the_mass(one.used.get(spatial.TORSION)) for one in tables)
    keys = spatial.frame_keys(values, about_the_mass=about_the_mass)
    keys |= without_yield(given | strengths.frame_keys(values, given))
    if keys["rotary_inertias"] is None:
        raise InputError(
            "the table has a torsional stiffness, but no rotary inertia: add that, or for a planar "
            'frame choose one stiffness, as `columns` = { stiffness = "Kx" }'
        )
    return TorsionalFrame(**keys)


def _options(source: Any, common: dict[str, Any]) -> dict[str, Any]:
    own = dict(source) if isinstance(source, Mapping) else {"file": source}
    for key in own:
        choice("key", key, _SOURCE_KEYS)
    if not isinstance(own.get("file"), str | os.PathLike):
        raise InputError(f"a table needs the name of its `file`, but is {source!r}")
    return common | own


def _read(
    file: str | os.PathLike[str], units: Any, sheet: Any, columns: Any, where: Any, yields: bool
) -> StoreyTable:
    with reading(file):
        if units is not None and not isinstance(units, Mapping):
            raise InputError(
                f'`units` must give a unit by column, as {{ mass = "t" }}, not {units!r}'
            )
        for name in units or {}:
            choice("column", name, _VALUE_NAMES)
        selection = Selection.of(sheet, columns, where, known=[STOREY.name, *_VALUE_NAMES])
        rows = read_rows(read_bytes(Path(file)), sheet)
        return storey_table(rows, selection, units or {}, yields=yields)


def _joined(tables: list[StoreyTable]) -> dict[str, Array]:
    """Return the values of all tables, on the storeys of the one with the stiffnesses."""
    leading = next((table for table in tables if "stiffness" in table.values), None)
    if leading is None:
        raise InputError("no row of headings names a stiffness: add one, or name it in `columns`")
    has_base = any(table.has_base for table in tables)
    names.check_whole(leading.storeys, has_base=has_base, counts_storeys=leading.counts_storeys)

    values: dict[str, Array] = {}
    for table in tables:
        for name, own in _on_storeys_of(leading, table).values.items():
            if name in values and not np.allclose(own, values[name], rtol=1e-3, atol=0):
                raise InputError(f"two tables give different values of the {name}: keep one")
            values.setdefault(name, own)
    return values


def _on_storeys_of(leading: StoreyTable, table: StoreyTable) -> StoreyTable:
    """Return a table without a row for the ground that only the leading table shows to be one."""
    wanted = [storey.rank for storey in leading.storeys]
    found = [storey.rank for storey in table.storeys]
    if found == wanted:
        return table
    if found[1:] == wanted and found[0] == 0:
        return replace(table, values={name: own[1:] for name, own in table.values.items()})
    first, second = ([storey.name for storey in one.storeys] for one in (leading, table))
    raise InputError(f"one table has the storeys {first}, and another {second}: name them alike")
