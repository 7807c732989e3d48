"""The places where a device may stand."""

from collections.abc import Mapping, Sequence
from typing import Any

from tmdi._checks import choice, is_list, whole
from tmdi.errors import InputError
from tmdi.models.devices.device import Device, checked_floors, has_two_terminals
from tmdi.models.devices.elements import GROUND
from tmdi.models.structures.structure import Structure, check_floors

EVERY_STOREY = "every-storey"
ANY_STOREY = "any-storey"

Topologies = str | int | Mapping[str, int] | Sequence[int | Sequence[int]]
Topology = tuple[int, int | None]


def is_by_storey(topologies: Any) -> bool:
    """Whether they install a device in each of several storeys at once."""
    return isinstance(topologies, str) and topologies in (EVERY_STOREY, ANY_STOREY)


def is_any_storey(topologies: Any) -> bool:
    return is_by_storey(topologies) and topologies == ANY_STOREY


def checked_storeys(given: Any, topologies: Any) -> tuple[int, ...]:
    if not is_by_storey(topologies):
        raise InputError(
            f'storeys is for the topologies "{ANY_STOREY}": give that, or leave it out'
        )
    listed = list(given) if is_list(given) else [given]
    if not listed:
        raise InputError("storeys is empty: give at least one, as [1, 2, 3]")
    return tuple(sorted({whole("each of storeys", storey, minimum=1) for storey in listed}))


def resolve(
    topologies: Any, kind: type[Device], structure: Structure, storeys: Sequence[int] = ()
) -> list[tuple[Topology, ...]]:
    """Return the alternatives, each with the floors of the devices that it installs."""
    if is_by_storey(topologies):
        floors = storeys or range(1, structure.floor_count + 1)
        check_floors(structure, *floors)
        if has_two_terminals(kind):
            return [tuple((floor, floor - 1) for floor in floors)]
        return [tuple((floor, None) for floor in floors)]
    return [(place,) for place in _places(topologies, kind, structure)]


def _places(topologies: Any, kind: type[Device], structure: Structure) -> list[Topology]:
    floors = structure.floor_count
    if isinstance(topologies, str):
        choice("topologies", topologies, ["adjacent", "all", EVERY_STOREY, ANY_STOREY])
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
