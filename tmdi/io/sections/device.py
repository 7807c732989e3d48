"""`[device]`, whose keys depend on the kinds that it names."""

import math
from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields
from typing import Any

from tmdi._checks import choice
from tmdi.design.space import (
    DeviceSpace,
    as_kinds,
    check_parameters,
    known_parameters,
    line_keys,
    unswept_keys,
    with_flat_stop,
)
from tmdi.errors import InputError, located
from tmdi.io import plan_values, power_units, units
from tmdi.io.fields import Folder, as_table, check_keys, values
from tmdi.io.sections import supply
from tmdi.models.devices import attachments, ratios
from tmdi.models.devices.device import Device, quantities
from tmdi.models.devices.elements import Dashpot, Element, Inerter, Mass, Spring
from tmdi.models.devices.network import network
from tmdi.models.laws.known import ELEMENTS
from tmdi.models.laws.power import PowerDamper
from tmdi.models.ranges import Range

_DIMENSIONS = {"inertance": "mass", "loss_factor": "ratio", "exponent": "ratio"}
_READERS: dict[str, Callable[[Any], Any]] = {
    "direction": plan_values.directions,
    "position": plan_values.position,
    "angle": plan_values.angles,
    "price": supply.price,
}
_ELEMENTS: dict[str, type[Element]] = {
    "spring": Spring,
    "dashpot": Dashpot,
    "inerter": Inerter,
    "mass": Mass,
    **{kind._word: kind for kind in ELEMENTS},
}


def read(given: object, folder: Folder) -> tuple[DeviceSpace, dict[str, Any]]:
    """Return the choices that the table describes, and the table in SI units."""
    table = as_table(given)
    if "kind" not in table:
        raise InputError("the key 'kind' is missing: add, for example, kind = \"tmdi\"")
    kinds, own_keys = _kinds(table)
    measures = {name: what for kind in kinds for name, what in quantities(kind).items()}
    measures = attachments.QUANTITIES | measures | dict.fromkeys(ratios.names(measures), "ratio")

    ready = {}
    for key in (*line_keys(kinds), *unswept_keys(kinds)):
        own_keys.append(key)
        if key in table:
            with located(key):
                ready[key] = _READERS[key](table[key]) if key in _READERS else table[key]
    own_keys.append("property_factors")
    if "property_factors" in table:
        with located("property_factors"):
            ready["property_factors"] = _factors(table["property_factors"])
    settings = with_flat_stop(kinds, {k: v for k, v in table.items() if k not in own_keys})
    # Parameters of other kinds get the library's message, not a guess at a misspelling.
    if any(key not in measures and key not in known_parameters() for key in settings):
        check_keys(settings, [*own_keys, *measures, "stop"], required=[])
    check_parameters(kinds, list(settings))
    exponents = _exponents(kinds, settings)
    # A power law's coefficient needs its exponent, and so comes last.
    for name in sorted(settings, key=lambda name: name in exponents):
        with located(name):
            if name in exponents:
                settings[name] = power_units.in_si(settings[name], settings.get(exponents[name]))
            dimension = _DIMENSIONS.get(measures[name], measures[name])
            settings[name] = _setting(settings[name], dimension)
    topologies = table.get("topologies", "adjacent")
    resolved: dict[str, Any] = {
        name: {"min": setting.min, "max": setting.max} if isinstance(setting, Range) else setting
        for name, setting in settings.items()
    }
    if "stop" in table and "stop" not in resolved:
        resolved["stop"] = {key: resolved.pop(f"stop_{key}") for key in table["stop"]}
    read_in = {}
    if "catalogue" in ready:
        with located("catalogue"):
            exponent = settings.get("damping_exponent")
            read_in["catalogue"] = supply.catalogue(ready["catalogue"], folder, kinds[0], exponent)
    space = DeviceSpace(kinds, topologies, **settings, **(ready | read_in))
    return space, table | {"topologies": topologies} | resolved | ready


def _factors(given: object) -> dict[str, Any]:
    """Return a pair of factors, or a table of pairs, as plain numbers."""
    return {
        key: _factors(entry) if isinstance(entry, Mapping) else units.quantity(entry, "ratio")
        for key, entry in as_table(given).items()
    }


def _exponents(kinds: tuple[type[Device], ...], settings: dict[str, Any]) -> dict[str, str]:
    """Return the name of the exponent for each parameter that is a power law's coefficient."""
    parts = [part for kind in kinds for part in kind.network if isinstance(part, PowerDamper)]
    exponents = {part.parameter: part.exponent for part in parts}
    if "damping_exponent" in settings:
        exponents.setdefault("damping", "damping_exponent")
    return exponents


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
    if "kind" not in entry:
        check_keys(entry, keys, required=keys)
    kind = _ELEMENTS[choice("kind of element", entry["kind"], _ELEMENTS)]
    own = {field.name: field.default is MISSING for field in fields(kind) if field.kw_only}
    check_keys(entry, [*keys, *own], required=[*keys, *(name for name in own if own[name])])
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
