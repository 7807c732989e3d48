"""The columns of a storey table that describe a building in three dimensions."""

from collections.abc import Collection, Mapping
from typing import Any

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.io.tables.column import Column
from tmdi.io.tables.sheet import Sheet
from tmdi.io.tables.titles import Quantity

_STIFF = r"\bstiff"
_TORSION = r"torsion|rotation|twist|\b(rz|theta)\b|\N{GREEK SMALL LETTER THETA}"
_CENTRE_OF_MASS = r"cent(re|er) of (mass|gravity)|mass cent(re|er)|\b(cm|com|cg)\b"
_CENTRE_OF_STIFFNESS = r"cent(re|er) of (stiffness|rigidity)|stiffness cent(re|er)|\b(cr|cs)\b"


def _along(axis: str, words: str, symbol: str) -> str:
    """Return a pattern for a heading with these words and the axis, or with the symbol."""
    return rf"^(?=.*({words}))(?=.*(\b{axis}\b|stiff{axis}\b))|^({symbol})$"


STIFFNESS_X = Quantity("stiffness_x", _along("x", _STIFF, "k ?x"), "stiffness")
STIFFNESS_Y = Quantity("stiffness_y", _along("y", _STIFF, "k ?y"), "stiffness")
TORSION = Quantity(
    "torsional_stiffness",
    rf"^(?=.*(stiff|rigidity|^k ?))(?=.*({_TORSION}))|^k ?(t|r|rz|theta)$",
    "torsional stiffness",
)
ROTARY_INERTIA = Quantity("rotary_inertia", r"inertia|^mmi$|^[ij] ?[zop0]?$", "rotary inertia")
ECCENTRICITIES = {
    axis: Quantity(f"eccentricity_{axis}", _along(axis, r"\becc", f"e ?{axis}"), "length")
    for axis in "xy"
}
MASS_CENTRES = {
    axis: Quantity(
        f"mass_centre_{axis}", _along(axis, _CENTRE_OF_MASS, f"{axis}c?cm|cm{axis}"), "length"
    )
    for axis in "xy"
}
STIFFNESS_CENTRES = {
    axis: Quantity(
        f"stiffness_centre_{axis}",
        _along(axis, _CENTRE_OF_STIFFNESS, f"{axis}c[rs]|c[rs]{axis}"),
        "length",
    )
    for axis in "xy"
}
_PLACES = (*ECCENTRICITIES.values(), *MASS_CENTRES.values(), *STIFFNESS_CENTRES.values())
QUANTITIES = (STIFFNESS_X, STIFFNESS_Y, TORSION, ROTARY_INERTIA, *_PLACES)
OF_A_PLACE = rf"\becc|{_CENTRE_OF_MASS}|{_CENTRE_OF_STIFFNESS}"


def has_three_stiffnesses(sheet: Sheet) -> bool:
    """Whether it gives x, y and torsion, and the user has not chosen one `stiffness` of them."""
    if "stiffness" in sheet.selection.columns:
        return False
    return all(sheet.chosen(kind) or _named(sheet, kind) for kind in QUANTITIES[:3])


def column_of(sheet: Sheet, kind: Quantity) -> Column | None:
    return sheet.only(kind, _named(sheet, kind))


def _named(sheet: Sheet, kind: Quantity) -> list[Column]:
    named = [one for one in sheet.columns if one.mentions(kind.words)]
    if kind in (STIFFNESS_X, STIFFNESS_Y):
        named = [
            one
            for one in named
            if not one.mentions(f"{OF_A_PLACE}|{_TORSION}|ratio|%|post.?(cap|peak)")
        ]
    return named


def spatial_columns(sheet: Sheet) -> dict[Quantity, Column]:
    """Return all such columns but that of the stiffness along x."""
    columns = {kind: column for kind in QUANTITIES[1:] if (column := column_of(sheet, kind))}
    for column in sheet.numeric:
        if column.mentions(OF_A_PLACE) and column not in columns.values():
            raise InputError(
                f"{column} does not say whether it is along x or y: head it so, or name it in "
                "`columns`"
            )
    return columns


def lacks_an_eccentricity(known: Collection[str]) -> bool:
    """Whether the quantities of these names leave it open along some axis."""
    return any(
        ECCENTRICITIES[axis].name not in known and STIFFNESS_CENTRES[axis].name not in known
        for axis in "xy"
    )


def is_about_the_mass(torsion: Column | None) -> bool:
    """Whether a column of torsional stiffness says that it is about the centres of mass."""
    return torsion is not None and torsion.mentions(_CENTRE_OF_MASS)


def frame_keys(values: Mapping[str, Array], *, about_the_mass: bool) -> dict[str, Any]:
    """Return the arguments of `TorsionalFrame` that the tables' values give.

    Args:
        about_the_mass: Whether the torsional stiffness is about the centres of mass, and not about
            those of stiffness.
    """
    eccentricities = {}
    centres = {}
    for axis in "xy":
        centre = values.get(MASS_CENTRES[axis].name)
        of_stiffness = values.get(STIFFNESS_CENTRES[axis].name)
        if centre is not None:
            centres[axis] = centre
        if ECCENTRICITIES[axis].name in values:
            eccentricities[axis] = values[ECCENTRICITIES[axis].name]
        elif of_stiffness is not None and centre is not None:
            eccentricities[axis] = of_stiffness - centre
        elif of_stiffness is not None:
            raise InputError(
                f"the centre of stiffness along {axis} says nothing without that of mass: add it, "
                "or give the eccentricity"
            )
    torsion = values[TORSION.name]
    if about_the_mass:
        torsion = torsion - values["stiffness"] * eccentricities.get("y", 0.0) ** 2
        torsion = torsion - values[STIFFNESS_Y.name] * eccentricities.get("x", 0.0) ** 2
        if torsion.min() <= 0:
            raise InputError(
                "a torsional stiffness about the centre of mass is less than the eccentricities "
                "alone give: check it, and which centre it is about"
            )
    return {
        "masses": values["mass"],
        "rotary_inertias": values.get(ROTARY_INERTIA.name),
        "stiffnesses": {
            "x": values["stiffness"],
            "y": values[STIFFNESS_Y.name],
            "rotation": torsion,
        },
        "heights": values.get("height"),
        "eccentricities": eccentricities,
        "mass_centres": centres,
    }
