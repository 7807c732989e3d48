"""The devices among which a design chooses."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, product
from typing import Any

import numpy as np

from tmdi._checks import assign, choice, instance, is_list, non_negative, spread
from tmdi.design.cells import Cell, Slot
from tmdi.design.made_to_size import check_catalogue, proportions, settings_made_to_size
from tmdi.design.positions import (
    LINE_KEYS,
    checked_directions,
    checked_positions,
    line_settings,
    lines_at_once,
    reaches,
)
from tmdi.design.topologies import (
    Topologies,
    Topology,
    checked_storeys,
    is_any_storey,
    is_by_storey,
    resolve,
)
from tmdi.errors import InputError
from tmdi.hardware.supply import SUPPLY_KEYS, Supply
from tmdi.models.devices import attachments, ratios
from tmdi.models.devices.catalogue import KINDS
from tmdi.models.devices.device import (
    Device,
    check_can_have,
    check_names,
    checked_angle,
    possible_attachments,
    quantities,
    settings,
)
from tmdi.models.devices.properties import PropertyFactors, factors_by_parameter
from tmdi.models.ranges import Range
from tmdi.models.structures.structure import Structure

MAX_CELLS = 200_000

Kind = str | type[Device]
Setting = float | Sequence[float] | Range


@dataclass(frozen=True, init=False)
class DeviceSpace:
    """The choices for one device: its kinds, its places and its parameters.

    One rule holds for every parameter, as a ratio or in physical form: a value fixes it, a list
    sweeps it, a `Range` optimises it, and leaving it out optimises it within default bounds. An
    attached mass has no default.

    Args:
        kinds: A kind such as `TMDI` or "tmdi", or a list of kinds to compare. Each takes those of
            the parameters that it has.
        topologies: A list of [floor, inerter_floor] pairs (single floors for a TMD), "adjacent",
            "all", or {"max_span": n}. "every-storey" installs one in each storey, and optimises
            them together. "any-storey" does so too, but may leave a storey empty. `storeys` limits
            either to some of them.
        **parameters: Settings such as `mass_ratio=[0.01, 0.02]`, `inertance=Range(0, 5e6)`. A
            `brace` or a `force_cap` is rigid if left out, and where it is `math.inf`. There is no
            `damping_exponent` or `stop` unless it is given; the stop's two entries are settings. In
            three dimensions, `direction` is one or a list. `position` is two coordinates in m, each
            of which is a setting; or the name of a point; or a list of either.
            `property_factors` are as for a `Device`, and every design is judged at both.
            `angle` is the slope in rad, or a list with one for each of the building's storeys.
            `catalogue` is a `Catalogue` of the models to choose among, and `max_models` the most
            different ones. `counts` lists how many units a place may have, and every parameter is
            then that of one unit. `price` is a `Price`.

    Example:
        >>> import tmdi
        >>> space = tmdi.DeviceSpace(
        ...     "tmdi", [(6, 4), (6, 5)], mass_ratio=[0.001, 0.01], inertance_ratio=tmdi.Range(0, 2)
        ... )
        >>> space.parameters["mass_ratio"]
        (0.001, 0.01)
    """

    kinds: tuple[type[Device], ...]
    topologies: Topologies
    parameters: dict[str, Any]

    def __init__(
        self, kinds: Kind | Sequence[Kind], topologies: Topologies = "adjacent", **parameters: Any
    ) -> None:
        classes = as_kinds(kinds)
        # `dataclasses.replace` passes the settings back under the field's name.
        given = parameters.pop("parameters", {}) | parameters
        given = with_flat_stop(classes, given)
        factors = given.pop("property_factors", None)
        not_swept = {key: given.pop(key) for key in unswept_keys(classes) if key in given}
        check_parameters(classes, list(given))
        of_line = {"direction": checked_directions, "position": checked_positions}
        checked = {
            name: of_line[name](value) if name in line_keys(classes) else _setting(name, value)
            for name, value in given.items()
        }
        if factors is not None:
            models = getattr(not_swept.get("catalogue"), "models", ())
            of_models = [name for model in models for name in model.parameters]
            _check_property_factors(classes, factors, [*given, *of_models])
            checked["property_factors"] = factors
        checked |= _checked_unswept(classes, topologies, not_swept, given)
        assign(self, kinds=classes, topologies=topologies, parameters=checked)


Spaces = DeviceSpace | Sequence[DeviceSpace]


def as_kinds(kinds: Any) -> tuple[type[Device], ...]:
    classes = []
    for kind in kinds if is_list(kinds) else [kinds]:
        if isinstance(kind, type) and issubclass(kind, Device) and kind is not Device:
            classes.append(kind)
        else:
            name = kind.lower() if isinstance(kind, str) else kind
            classes.append(KINDS[choice("kind of device", name, KINDS)])
    if not classes:
        raise InputError(f"no kind of device is given: use one of {', '.join(KINDS)}")
    return tuple(dict.fromkeys(classes))


def known_parameters() -> set[str]:
    """Return every word that sets something on some kind in the catalogue."""
    return {"floor", "inerter_floor"}.union(*map(_names, KINDS.values()))


def check_parameters(kinds: Sequence[type[Device]], given: list[str]) -> None:
    for name in ("floor", "inerter_floor"):
        if name in given:
            raise InputError(f"give {name} through topologies, as [[floor, inerter_floor]]")
    possible = {name for kind in kinds for name in _names(kind)}
    for name in given:
        if name in attachments.NONLINEAR_NAMES and name not in possible:
            check_can_have(kinds[0], name)
    own = dict.fromkeys(name for kind in kinds for name in settings(kind))
    check_names(kinds[0], [name for name in given if name not in possible], own)
    of_stop = [name for name in given if name in attachments.STOP_NAMES and name not in own]
    if len(of_stop) == 1:
        raise InputError("a stop needs its stroke and its stiffness: give both, in `stop`")
    ratios.check_one_form(given)


def _check_property_factors(
    kinds: Sequence[type[Device]], given: Any, settings: Collection[str]
) -> None:
    known = [name for kind in kinds for name in quantities(kind)]
    known += [name for name in attachments.QUANTITIES if name in settings]
    for kind in kinds:
        for name, _ in _property_factors(kind, given):
            choice("parameter in property_factors", name, dict.fromkeys(known))


def _property_factors(kind: type[Device], given: Any) -> PropertyFactors:
    return () if given is None else factors_by_parameter(given, quantities(kind), kind.kind)


def unswept_keys(kinds: Sequence[type[Device]]) -> list[str]:
    """Return the keys whose lists are no alternatives, unless a kind has such a parameter."""
    keys = ("storeys", "angle", *SUPPLY_KEYS)
    return [key for key in keys if not any(key in settings(kind) for kind in kinds)]


def _checked_unswept(
    kinds: Sequence[type[Device]], topologies: Any, given: dict[str, Any], others: dict[str, Any]
) -> dict[str, Any]:
    checked = {key: value for key, value in given.items() if value is not None}
    if "storeys" in checked:
        checked["storeys"] = checked_storeys(checked["storeys"], topologies)
    if is_list(checked.get("angle")):
        if not is_by_storey(topologies):
            raise InputError('a list of angles has one for each storey, and needs "any-storey"')
        checked["angle"] = tuple(checked["angle"])
    for kind in kinds:
        for angle in np.atleast_1d(np.array(checked.get("angle", []), object)):
            checked_angle(kind, angle)
    supply = Supply.of({key: checked[key] for key in SUPPLY_KEYS if key in checked})
    for quantity in ("mass", "inertance"):
        has_it = any(quantity in quantities(kind).values() for kind in kinds)
        if getattr(supply.price, f"per_{quantity}", 0) and not has_it:
            raise InputError(
                f"the {kinds[0].kind} has no {quantity} for the price's per_{quantity}: give "
                "per_force instead"
            )
    for kind in kinds if supply.catalogue else ():
        check_catalogue(kind, supply, others)
    return checked | {key: getattr(supply, key) for key in SUPPLY_KEYS if key in checked}


def with_flat_stop(kinds: Sequence[type[Device]], given: dict[str, Any]) -> dict[str, Any]:
    """Return the settings with each entry of `stop` under a name of its own."""
    if "stop" not in given or any("stop" in settings(kind) for kind in kinds):
        return given
    others = {name: setting for name, setting in given.items() if name != "stop"}
    return others | attachments.stop_settings(given["stop"])


def _names(kind: type[Device]) -> list[str]:
    return [*settings(kind), *possible_attachments(kind), *line_keys([kind])]


def line_keys(kinds: Sequence[type[Device]]) -> list[str]:
    """Return "direction" and "position", unless a kind has a parameter of that name."""
    return [key for key in LINE_KEYS if not any(key in settings(kind) for kind in kinds)]


def _setting(name: str, value: Any) -> Setting:
    label = f"the device's {name}"
    if isinstance(value, dict):
        if set(value) != {"min", "max"}:
            raise InputError(f"the range of {name} needs the keys min and max, not {list(value)}")
        value = Range(**value)
    if isinstance(value, Range):
        non_negative(f"the min of {label}", value.min)
        return value

    def checked(entry: Any) -> float:
        if name in attachments.RIGID_IF_INFINITE and entry == math.inf:
            return math.inf
        return non_negative(label, entry)

    if not is_list(value):
        return checked(value)
    entries = tuple(dict.fromkeys(map(checked, value)))
    if not entries:
        raise InputError(f"the list for {name} is empty: give at least one value")
    return entries


def _choices(space: DeviceSpace, kind: type[Device]) -> dict[str, Sequence[Any]]:
    """Return the alternatives for each of the space's parameters that a kind has."""
    return {
        name: setting if isinstance(setting, Sequence) else [setting]
        for name, setting in space.parameters.items()
        if name in _names(kind) and name not in line_keys([kind])
    }


def _unswept(space: DeviceSpace) -> dict[str, Any]:
    return {
        key: space.parameters[key] for key in unswept_keys(space.kinds) if key in space.parameters
    }


def _places(
    space: DeviceSpace, kind: type[Device], structure: Structure
) -> list[list[tuple[Topology, dict[str, Any]]]]:
    """Return the alternatives, each with the floors and the line of every device in it."""
    unswept = _unswept(space)
    topologies = resolve(space.topologies, kind, structure, unswept.get("storeys", ()))
    of_line = {key: space.parameters[key] for key in line_keys([kind]) if key in space.parameters}
    if is_any_storey(space.topologies):
        line_sets = [lines_at_once(of_line, structure)]
    else:
        line_sets = [[dict(zip(of_line, one, strict=True))] for one in product(*of_line.values())]

    def settings_at(storey: int, line: dict[str, Any]) -> dict[str, Any]:
        own: dict[str, Any] = line_settings(line, structure)
        if isinstance(angle := unswept.get("angle"), tuple):
            angle = float(spread("angle", np.array(angle), structure.floor_count)[storey - 1])
        return own if angle is None else own | {"angle": angle}

    alternatives = [
        [
            (floors, settings_at(floors[0], line))
            for line in lines
            for floors in together
            if not is_by_storey(space.topologies) or reaches(line, floors[0], structure)
        ]
        for together in topologies
        for lines in line_sets
    ]
    if not all(alternatives):
        raise InputError("the device's frame reaches none of its storeys: choose others")
    return alternatives


def choice_count(space: DeviceSpace, structure: Structure) -> int:
    return sum(
        len(_places(space, kind, structure)) * math.prod(map(len, _choices(space, kind).values()))
        for kind in space.kinds
    )


def _slots(space: DeviceSpace, structure: Structure) -> Iterator[tuple[Slot, ...]]:
    """Yield the device, or the devices, of each choice."""
    supply = Supply(**{key: one for key, one in _unswept(space).items() if key in SUPPLY_KEYS})
    for kind in space.kinds:
        choices = _choices(space, kind)
        shared: dict[str, Any] = {
            "property_factors": _property_factors(kind, space.parameters.get("property_factors")),
            "supply": supply,
            "in_proportion": proportions(kind, supply),
            "count": max(supply.counts) if supply.catalogue else min(supply.unit_counts),
            "optional": is_any_storey(space.topologies) and 0 in supply.counts,
        }
        for places in _places(space, kind, structure):
            for chosen in product(*choices.values()):
                given = dict(zip(choices, chosen, strict=True))
                given |= settings_made_to_size(kind, supply)
                slots = (Slot.with_defaults(kind, at, given | own, structure) for at, own in places)
                yield tuple(replace(slot, **shared) for slot in slots)


def has_property_factors(space: DeviceSpace) -> bool:
    """Whether any kind has them. Unlike its cells, this can be asked before a size is given."""
    given = space.parameters.get("property_factors")
    return any(_property_factors(kind, given) for kind in space.kinds)


def cells(spaces: Spaces, structure: Structure) -> list[Cell]:
    """Return every combination of one choice from each space."""
    listed = list(spaces) if isinstance(spaces, Sequence) else [spaces]
    for space in listed:
        instance("the devices to design", space, DeviceSpace, "a DeviceSpace, or a list of them")
    count = math.prod(choice_count(space, structure) for space in listed)
    if count > MAX_CELLS:
        raise InputError(
            f"the sweep has {count:,} cells, and the limit is {MAX_CELLS:,}: "
            "list fewer topologies or values, or optimise a value within a range"
        )
    choices = product(*(_slots(space, structure) for space in listed))
    return [Cell(tuple(chain.from_iterable(slots))) for slots in choices]
