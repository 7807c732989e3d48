"""A building from the tables that ETABS exports to a workbook.

The sheets' names and headings are those that public readers of such workbooks use. They have not
been tried on a real export.
"""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tmdi._checks import AXES, Array, choice, whole
from tmdi.errors import InputError
from tmdi.io.building_keys import refuse_spatial_keys, without_yield
from tmdi.io.etabs.storeys import storeys_and_heights
from tmdi.io.etabs.tables import MASSES, PERIODS, SHAPES, STIFFNESSES, Book, Table
from tmdi.io.text import read_bytes
from tmdi.io.understood import caution, note, reading
from tmdi.models.structures.damping import Damping
from tmdi.models.structures.modal_structure import ModalStructure
from tmdi.models.structures.shear_frame import ShearFrame
from tmdi.models.structures.structure import Structure

_CASE = ("Output Case", "Load Case/Combo", "Load Case")
_SAME_SHARE = 0.03
_SWAYS = 0.01
"""The share of the building's mass above which a mode is known to move it."""
_LOCAL = 0.1
"""A mode with less than this share of its mass at the diaphragms is none of theirs."""


def read_etabs(
    path: str | os.PathLike[str],
    damping: float | Damping,
    *,
    along: str | None = None,
    where: Mapping[str, Any] | None = None,
    modes: int | None = None,
    points: Mapping[str, Sequence[float]] | None = None,
) -> Structure:
    """Read a building from a workbook of ETABS's tables. No real export has been tried.

    Args:
        path: The xlsx file. It needs "Mass Summary by Diaphragm", and for the heights "Story
            Definitions" or a column Z. With "Modal Participating Mass Ratios" and "Diaphragm
            Center of Mass Displacements" it gives a `ModalStructure`, and else with "Story
            Stiffness" a `ShearFrame`.
        damping: The damping ratio in every mode, or a model such as `RayleighDamping`.
        along: "x" or "y", for the shear frame along that axis even if the modes are there.
        where: Which rows to use, as {"Output Case": "EX"}, in each table that has such a column.
        modes: How many of the first modes to use. By default, all. Vertical and local ones among
            them are left out.
        points: Named points in plan, in m from the lowest floor's centre of mass.

    Returns:
        The building, in SI units.
    """
    given = {"damping": damping, "points": points}
    return building_from_etabs(Path(path), given, along=along, where=where, modes=modes)


def is_from_etabs(path: Path) -> bool:
    """Whether a file is a workbook with ETABS's masses, and its stiffnesses or modes."""
    with reading(path):
        book = Book.of(read_bytes(path), where=None)
    return book.has(MASSES) and (book.has(STIFFNESSES) or book.has(SHAPES))


def building_from_etabs(
    path: Path, given: dict[str, Any], *, along: str | None, where: Any, modes: int | None
) -> Structure:
    """As `read_etabs`. Any argument of the building that is `given` replaces the tables'."""
    given = {name: value for name, value in given.items() if value is not None}
    with reading(path):
        if "damping" not in given:
            raise InputError("ETABS's tables have no damping: give `damping`")
        book = Book.of(read_bytes(path), where)
        masses = book.table(MASSES)
        storeys, heights = storeys_and_heights(book, masses)
        masses = masses.in_order(storeys)
        note("storeys", f"{len(storeys)}, from {storeys[0]!r} up to {storeys[-1]!r}")
        keys: dict[str, Any] = {"heights": heights} | given
        structure: Structure
        if along is None and (book.has(SHAPES) or not book.has(STIFFNESSES)):
            structure = _by_modes(book, masses, storeys, modes, without_yield(keys))
        else:
            refuse_spatial_keys(keys)
            axis = choice("axis for `along`", along or "x", AXES).upper()
            stiffnesses = _stiffnesses(book.table(STIFFNESSES), storeys, axis)
            structure = ShearFrame(masses.values(f"Mass {axis}", "mass"), stiffnesses, **keys)
        book.note_unused()
        return structure


def _on_storeys(table: Table, storeys: list[str]) -> Table:
    for name in table.cells("Story"):
        if name not in storeys and name.lower() != "base":
            raise InputError(
                f"{name!r} is in {table}, but has no mass: give it a diaphragm, and export all "
                "the tables again"
            )
    return table.in_order(storeys)


def _stiffnesses(table: Table, storeys: list[str], axis: str) -> Array:
    headings = f"Stiff {axis}", f"Stiffness {axis}"
    cases = table.groups(*_CASE) if table.has(*_CASE) else {"": table}
    loading = [case for case, rows in cases.items() if rows.values(headings, "stiffness").all()]
    if len(loading) != 1:
        raise InputError(
            f"{len(loading)} of the load cases {list(cases)} give every storey a stiffness along "
            f'{axis}: choose one, as `where` = {{ "Output Case" = "E{axis}" }}, and its `along`'
        )
    note("stiffness", f"along {axis}, of the load case {loading[0]!r}")
    caution(
        "a storey's stiffness is one load case's shear over its drift, which misjudges the higher "
        "modes of a building with walls: compare the periods with ETABS's, or export the modes"
    )
    return _on_storeys(cases[loading[0]], storeys).values(headings, "stiffness")


def _by_modes(
    book: Book, masses: Table, storeys: list[str], count: int | None, keys: dict[str, Any]
) -> ModalStructure:
    listed = book.table(PERIODS).by_rising("Mode")
    if listed.has("Case") and len(cases := listed.groups("Case")) > 1:
        raise InputError(
            f'there are the modal cases {list(cases)}: give `where` = {{ Case = "..." }}'
        )
    numbers = listed.cells("Mode")[: None if count is None else whole("modes", count, minimum=1)]
    case = listed.cells("Case")[0] if listed.has("Case") else "Modal"
    of_modes = _rows_by_mode(book.table(SHAPES), case)
    if missing := [number for number in numbers if number not in of_modes]:
        raise InputError(
            f"the displacements of mode {missing[0]} of {case!r} are not in the workbook: export "
            "them, or use fewer `modes`"
        )
    tables = [_on_storeys(of_modes[number], storeys) for number in numbers]
    columns = {"x": ("UX", "length"), "y": ("UY", "length"), "rotation": ("RZ", "ratio")}
    shapes: Any = {
        motion: np.column_stack([table.values(*column) for table in tables])
        for motion, column in columns.items()
    }
    moving = [motion for motion, shape in shapes.items() if shape.any()]
    if moving in (["x"], ["y"]):  # The model is a plane frame.
        axes = {"x": moving[0].upper()}
    else:
        axes = {"x": "X", "y": "Y"}
        if "rotation" not in moving:
            caution(
                "every RZ is zero, so the building cannot twist: if they are only rounded to that, "
                "export them with more digits"
            )
        centres = {
            axis: masses.values(f"{own} Mass Center", "length") for axis, own in axes.items()
        }
        inertias = masses.values("Mass Moment of Inertia", "rotary inertia")
        keys = {"rotary_inertias": inertias, "mass_centres": centres} | keys
        note("reference point", f"X = {centres['x'][0]:.5g} m, Y = {centres['y'][0]:.5g} m")
    floor_masses = masses.values(f"Mass {axes['x']}", "mass")
    modal_masses = floor_masses @ (shapes["x"] ** 2 + shapes["y"] ** 2)
    if "rotary_inertias" in keys:
        modal_masses += keys["rotary_inertias"] @ shapes["rotation"] ** 2
    kept = np.flatnonzero(_moves_the_floors(listed, modal_masses))
    note("modes", f"{len(kept)} of the case {case!r}")
    if left_out := [number for place, number in enumerate(numbers) if place not in kept]:
        note("left out", f"the vertical or local modes {', '.join(left_out)}")

    shapes = {motion: shape[:, kept] for motion, shape in shapes.items()}
    periods = listed.values("Period", "time")[kept]
    own_shapes = shapes if len(axes) > 1 else shapes[moving[0]]
    structure = ModalStructure(floor_masses, periods, own_shapes, **keys)
    for axis, own in axes.items():
        if listed.has(f"U{own}"):
            stated = listed.values(f"U{own}", "ratio")[: len(numbers)]
            _compare_shares(structure.effective_mass_ratios_along(axis), stated, own)
    return structure


def _moves_the_floors(listed: Table, modal_masses: Array) -> Array:
    """Return which modes are the floors' own, from the mass that each has at the diaphragms.

    ETABS scales all modes to one modal mass, of which a vertical or a local mode has next to none
    there. The modes that sway the building show what that mass is.
    """
    count = len(modal_masses)
    shares = {
        name: listed.values(name, "ratio")[:count] if listed.has(name) else np.zeros(count)
        for name in ("UX", "UY", "RZ", "UZ")
    }
    in_plan = shares["UX"] + shares["UY"] + shares["RZ"]
    swaying = modal_masses[(in_plan > _SWAYS) & (modal_masses > 0)]
    usual = swaying.min() if len(swaying) else modal_masses[0]
    is_vertical = shares["UZ"] > np.maximum(10 * in_plan, _SWAYS)
    is_local = (modal_masses <= _LOCAL * usual) & (in_plan <= _SWAYS)
    return ~(is_vertical | is_local)


def _rows_by_mode(table: Table, case: str) -> dict[str, Table]:
    """A mode's number is in a column of its own, or ends the name of its case."""
    cases = table.groups(*_CASE)
    if case in cases and table.has("Step Number", "Mode"):
        return cases[case].groups("Step Number", "Mode")
    return {name.removeprefix(f"{case} "): rows for name, rows in cases.items()}


def _compare_shares(found: Array, stated: Array, axis: str) -> None:
    """Modes of one period may be mixed in any way, so the sums over all are compared."""
    if abs(found.sum() - stated.sum()) > _SAME_SHARE:
        caution(
            f"the modes hold {100 * found.sum():.0f} % of the diaphragms' mass along {axis}, but "
            f"ETABS says {100 * stated.sum():.0f} %: check the units, and for mass that is "
            "on no diaphragm"
        )
