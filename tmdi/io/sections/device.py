"""`[device]`, whose keys depend on the kinds that it names."""

from collections.abc import Mapping
from typing import Any

from tmdi.design.cells import Range
from tmdi.design.space import DeviceSpace, as_kinds, check_parameters
from tmdi.errors import InputError
from tmdi.io import units
from tmdi.io.fields import as_table, check_keys, values
from tmdi.io.text import located
from tmdi.models import ratios

_DIMENSIONS = {"inertance": "mass", "loss_factor": "ratio"}


def read(given: object) -> tuple[DeviceSpace, dict[str, Any]]:
    """Return the choices that the table describes, and the table in SI units."""
    table = as_table(given)
    if "kind" not in table:
        raise InputError("the key 'kind' is missing: add, for example, kind = \"tmdi\"")
    kinds = as_kinds(table["kind"])
    quantities = {name: what for kind in kinds for name, what in kind._quantities().items()}
    quantities |= dict.fromkeys(ratios.names(quantities), "ratio") | {"brace": "stiffness"}

    settings = {key: value for key, value in table.items() if key not in ("kind", "topologies")}
    misplaced = [key for key in settings if key in _ELSEWHERE]
    check_parameters(kinds, misplaced)
    check_keys(table, ["kind", "topologies", *quantities], required=[])
    for name, value in settings.items():
        with located(name):
            settings[name] = _setting(value, _DIMENSIONS.get(quantities[name], quantities[name]))
    topologies = table.get("topologies", "adjacent")
    resolved = {key: vars(s) if isinstance(s, Range) else s for key, s in settings.items()}
    return DeviceSpace(kinds, topologies, **settings), table | {"topologies": topologies} | resolved


# Known words that this kind may lack get the library's message, not a guess at a misspelling.
_ELSEWHERE = {"floor", "inerter_floor", *ratios.PHYSICAL, *ratios.PHYSICAL.values()}


def _setting(given: object, dimension: str) -> float | list[float] | Range:
    if not isinstance(given, Mapping) or "values" in given or "unit" in given:
        return values(given, dimension)
    check_keys(given, ["min", "max"], required=["min", "max"])
    return Range(*(units.quantity(given[end], dimension) for end in ("min", "max")))
