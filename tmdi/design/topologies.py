"""The places where a device may stand."""

from collections.abc import Mapping, Sequence
from typing import Any

from tmdi._checks import choice, is_list, whole
from tmdi.errors import InputError
from tmdi.models.devices.device import Device, checked_floors, has_two_terminals
from tmdi.models.devices.elements import GROUND
from tmdi.models.structures.structure import Structure, check_floors

Topologies = str | int | Mapping[str, int] | Sequence[int | Sequence[int]]
Topology = tuple[int, int | None]


def resolve(
    topologies: Any, kind: type[Device], structure: Structure
) -> list[tuple[Topology, ...]]:
    """Return the alternatives, each with the floors of the devices that it installs."""
    if isinstance(topologies, str) and topologies == "every-storey":
        floors = range(1, structure.floor_count + 1)
        if has_two_terminals(kind):
            return [tuple((floor, floor - 1) for floor in floors)]
        return [tuple((floor, None) for floor in floors)]
    return [(place,) for place in _places(topologies, kind, structure)]


def _places(topologies: Any, kind: type[Device], structure: Structure) -> list[Topology]:
    floors = structure.floor_count
    if isinstance(topologies, str):
        choice("topologies", topologies, ["adjacent", "all", "every-storey"])
        return _within(1 if topologies == "adjacent" else floors, kind, floors)
    if isinstance(topologies, Mapping):
        for key in topologies:
            choice("key of topologies", key, ["max_span"])
        return _within(whole("max_span", topologies.get("max_span"), 1), kind, floors)
    listed = list(topologies) if is_list(topologies) else [topologies]
    if not listed:
        raise InputError("topologies is empty: give at least one, such as [[2, 1]]")
    places = list(dict.fromkeys(_place(entry, kind) for entry in listed))
    for place in places:
        check_floors(structure, *place)
    return places


def _place(entry: Any, kind: type[Device]) -> Topology:
    floors = list(entry) if is_list(entry) else [entry]
    if has_two_terminals(kind) and len(floors) == 2:
        return checked_floors(kind, *floors)
    if not has_two_terminals(kind) and len(floors) in (1, 2):
        # A pair shared with other kinds in a comparison gives its first floor.
        return checked_floors(kind, floors[0], None)
    form = "a pair of floors, as in [[2, 1]]" if has_two_terminals(kind) else "one floor, as in [2]"
    raise InputError(f"each topology of a {kind.kind} is {form}, not {entry!r}")


def _within(span: int, kind: type[Device], floors: int) -> list[Topology]:
    if not has_two_terminals(kind):
        return [(floor, None) for floor in range(floors, 0, -1)]
    # A device that touches only its two floors acts the same either way up.
    upside_down_differs = any(GROUND in (part.start, part.end) for part in kind.network)
    places: list[Topology] = []
    for floor in range(floors, 0, -1):
        highest = min(floor + span, floors) if upside_down_differs else floor
        lowest = max(floor - span, 0)
        places += [(floor, other) for other in range(highest, lowest - 1, -1) if other != floor]
    return places
