"""`[device]`, whose keys depend on the kinds that it names."""

import math
from collections.abc import Mapping
from typing import Any

from tmdi._checks import choice
from tmdi.design.space import DeviceSpace, as_kinds, check_parameters, known_parameters
from tmdi.errors import InputError
from tmdi.io import units
from tmdi.io.fields import as_table, check_keys, values
from tmdi.io.text import located
from tmdi.models import ratios
from tmdi.models.device import Device, quantities
from tmdi.models.elements import Dashpot, Element, Inerter, Mass, Spring
from tmdi.models.network import network
from tmdi.models.ranges import Range

_DIMENSIONS = {"inertance": "mass", "loss_factor": "ratio"}
_ELEMENTS: dict[str, type[Element]] = {
    "spring": Spring,
    "dashpot": Dashpot,
    "inerter": Inerter,
    "mass": Mass,
}


def read(given: object) -> tuple[DeviceSpace, dict[str, Any]]:
    """Return the choices that the table describes, and the table in SI units."""
    table = as_table(given)
    if "kind" not in table:
        raise InputError("the key 'kind' is missing: add, for example, kind = \"tmdi\"")
    kinds, own_keys = _kinds(table)
    measures = {name: what for kind in kinds for name, what in quantities(kind).items()}
    measures |= dict.fromkeys(ratios.names(measures), "ratio") | {"brace": "stiffness"}

    settings = {key: value for key, value in table.items() if key not in own_keys}
    # Parameters of other kinds get the library's message, not a guess at a misspelling.
    check_parameters(kinds, [key for key in settings if key in known_parameters()])
    check_keys(table, [*own_keys, *measures], required=[])
    for name, value in settings.items():
        with located(name):
            settings[name] = _setting(value, _DIMENSIONS.get(measures[name], measures[name]))
    topologies = table.get("topologies", "adjacent")
    resolved = {
        name: {"min": setting.min, "max": setting.max} if isinstance(setting, Range) else setting
        for name, setting in settings.items()
    }
    return DeviceSpace(kinds, topologies, **settings), table | {"topologies": topologies} | resolved


def _kinds(table: dict[str, Any]) -> tuple[tuple[type[Device], ...], list[str]]:
    """Return the kinds, and the keys of the table that are not parameters."""
    names = table["kind"] if isinstance(table["kind"], list) else [table["kind"]]
    if "network" not in names:
        return as_kinds(names), ["kind", "topologies"]
    if not isinstance(table.get("elements"), list):
        raise InputError("a network needs `elements`: a list of { kind, parameter, nodes }")
    elements = []
    for number, entry in enumerate(table["elements"], 1):
        with located(f"element {number}"):
            elements.append(_element(as_table(entry)))
    own = network(elements, table.get("name", "network"))
    kinds = as_kinds([own if name == "network" else name for name in names])
    return kinds, ["kind", "topologies", "elements", "name"]


def _element(entry: dict[str, Any]) -> Element:
    keys = ["kind", "parameter", "nodes"]
    optional = ["loss_factor"] if entry.get("kind") == "spring" else []
    check_keys(entry, keys + optional, required=keys)
    kind = _ELEMENTS[choice("kind of element", entry["kind"], _ELEMENTS)]
    nodes = entry["nodes"]
    count = 1 if kind.loaded_by_ground else 2
    if not isinstance(nodes, list) or len(nodes) != count:
        raise InputError(f"a {entry['kind']} needs a list of {count} nodes, not {nodes!r}")
    return kind(entry["parameter"], *nodes, **{k: v for k, v in entry.items() if k not in keys})


def _setting(given: object, dimension: str) -> float | list[float] | Range:
    given = math.inf if given is None else given  # A rigid brace, in a resolved study.
    if not isinstance(given, Mapping) or "values" in given or "unit" in given:
        return values(given, dimension)
    check_keys(given, ["min", "max"], required=["min", "max"])
    return Range(*(units.quantity(given[end], dimension) for end in ("min", "max")))
