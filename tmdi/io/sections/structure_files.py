"""The arrays that `[structure]` names as files."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tmdi._checks import Array
from tmdi.errors import InputError, located
from tmdi.io import matrices, mode_shapes, units
from tmdi.io.fields import Folder, FromTable, check_keys
from tmdi.io.tables.sheet import Selection
from tmdi.io.understood import note, reading
from tmdi.models.plan import MOTIONS, by_key

_LETTERS = {"mass": "m", "stiffness": "k", "damping": "c"}


def with_path(given: object, folder: Folder) -> dict[str, Any]:
    """Read `FILE`, or a table with the key `file`."""
    entry = dict(given) if isinstance(given, Mapping) else {"file": given}
    if "file" not in entry:
        raise InputError("the key 'file' is missing: add it")
    return entry | {"file": folder(entry["file"])}


def matrices_in_si(entries: Mapping[str, Any], folder: Folder, floor_dofs: Any) -> dict[str, Any]:
    """Return the matrices by name. An entry that is None is left out."""
    found = {}
    for name, entry in entries.items():
        if entry is not None:
            with located(f"{name}_matrix"):
                found[name] = _array(entry, folder, name, (_LETTERS[name], name))
    arrays = {name: one.array for name, one in found.items()}
    if not isinstance(floor_dofs, Mapping):
        return arrays

    # A unit such as kip/in is that of the translations. A rotation's terms have more inches.
    lengths = {units.length_in(one.unit or "m") for one in found.values()} - {None}
    if len(lengths) > 1:
        raise InputError(
            "the matrices are in different units of length, which leaves those of their rotations "
            "open: give all in one system, as kip s^2/in and kip/in"
        )
    length = lengths.pop() if lengths else None
    if length in (None, 1):
        return arrays
    with reading(with_path(entries["stiffness"], folder)["file"]):
        note("rotations", f"their terms are in the same units, with a length of {length:g} m")
    rotations = by_key("floor_dofs", floor_dofs)[2]
    return {name: _with_lever(array, rotations, length) for name, array in arrays.items()}


def _with_lever(matrix: Any, rotations: Any, length: Any) -> Any:
    import scipy.sparse

    shape = np.shape(matrix)
    is_rotation = np.isin(np.arange(1, max(shape, default=1) + 1), np.array(rotations, object))
    levers = np.where(is_rotation, length, 1.0)
    if len(shape) == 2 and shape[0] == shape[1]:
        return scipy.sparse.diags_array(levers) @ matrix @ scipy.sparse.diags_array(levers)
    if np.prod(shape) != len(levers):
        return matrix  # The structure refuses its shape.
    lumped = matrix.toarray() if scipy.sparse.issparse(matrix) else matrix
    return np.ravel(lumped) * levers**2


def influence(given: object, folder: Folder) -> Any:
    return _array(given, folder, "ratio", ("r", "iota", "influence")).array


def _array(
    given: object, folder: Folder, dimension: str, usual_names: tuple[str, ...]
) -> matrices.InSI:
    entry = with_path(given, folder)
    check_keys(entry, ["file", "variable", "unit", *FromTable.model_fields], required=[])
    return matrices.read_in_si(
        entry["file"],
        dimension=dimension,
        unit=entry.get("unit"),
        variable=entry.get("variable"),
        usual_names=usual_names,
        selection=_selection(entry, known=matrices.COLUMN_KEYS),
    )


def _selection(entry: Mapping[str, Any], known: tuple[str, ...]) -> Selection:
    return Selection.of(entry.get("sheet"), entry.get("columns"), entry.get("where"), known=known)


def shapes(given: object, folder: Folder, modes: int) -> Any:
    """Return mode shapes that are a list of rows or a file, or one of those for each motion."""
    if not isinstance(given, Mapping) or set(given).isdisjoint(MOTIONS):
        return _of_one_entry(given, folder, modes)
    by_motion = {}
    for motion, entry in zip(MOTIONS, by_key("mode_shapes", given), strict=True):
        with located(motion):
            by_motion[motion] = _of_one_entry(entry, folder, modes)
    return by_motion


def _of_one_entry(given: object, folder: Folder, modes: int) -> list[Any] | Array:
    if isinstance(given, list):
        return given
    entry = with_path(given, folder)
    check_keys(entry, ["file", "variable", *FromTable.model_fields], required=[])
    selection = _selection(entry, known=mode_shapes.COLUMN_KEYS)
    found = mode_shapes.read_shapes(entry["file"], selection, modes, entry.get("variable"))
    return found[0] if len(found) == 1 else found
