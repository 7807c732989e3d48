"""A study's directions and places in plan, in SI."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from tmdi._checks import AXES
from tmdi.errors import InputError, located
from tmdi.excitation.directional import WORST
from tmdi.io import units
from tmdi.io.fields import as_table, check_keys, values

_ANGLE = re.compile(r"(?i)(.*?)\s*(?:(deg(?:rees?)?|\N{DEGREE SIGN})|rad(?:ians?)?)")


def direction(given: object) -> str | float:
    """Return an axis, "worst", or an angle in rad. A bare whole number is likely in degrees."""
    if isinstance(given, float) or (given == 0 and given is not False):
        return units.quantity(given, "ratio")
    text = str(given).strip()
    if text.lower() in (*AXES, WORST):
        return text.lower()
    if match := _ANGLE.fullmatch(text):
        return float(units.quantity(f"{match[1]} {'deg' if match[2] else 'rad'}", "ratio"))
    raise InputError(f'{given!r} is no direction: write "x", "y", or an angle as "30 deg"')


def directions(given: object) -> Any:
    return [direction(one) for one in given] if isinstance(given, list) else direction(given)


def angles(given: object) -> Any:
    """Return a slope from the horizontal in rad, or a list of them."""
    if isinstance(given, list):
        return [angles(one) for one in given]
    if isinstance(given, float) or given == 0 or _ANGLE.fullmatch(str(given).strip()):
        return direction(given)
    raise InputError(f'{given!r} is no angle: write it as "35 deg"')


def position(given: object) -> Any:
    """Return coordinates, their ranges and lists of either in m, and names as they are."""
    if isinstance(given, list):
        return [position(one) for one in given]
    if isinstance(given, Mapping) and "unit" not in given and "values" not in given:
        check_keys(given, ["min", "max"], required=["min", "max"])
        return {end: units.quantity(given[end], "length") for end in ("min", "max")}
    if isinstance(given, str) and given[:1].isalpha():
        return given
    return values(given, "length")


def table_of(dimensions: Mapping[str, str] | str) -> Callable[[object], dict[str, Any]]:
    """Return a reader of a table of quantities: of these by key, or of any keys of one kind."""

    def read(given: object) -> dict[str, Any]:
        table = as_table(given)
        if not isinstance(dimensions, str):
            check_keys(table, list(dimensions), required=[])
        for key, entry in table.items():
            with located(key):
                dimension = dimensions if isinstance(dimensions, str) else dimensions[key]
                table[key] = values(entry, dimension)
        return table

    return read
