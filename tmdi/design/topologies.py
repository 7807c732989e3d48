"""The places where a device may stand."""

from collections.abc import Mapping, Sequence
from typing import Any

from tmdi._checks import choice, is_list, whole
from tmdi.errors import InputError
from tmdi.models.device import Device, check_floors
from tmdi.models.elements import GROUND
from tmdi.models.structure import Structure

Topologies = str | int | Mapping[str, int] | Sequence[int | Sequence[int]]
Topology = tuple[int, int | None]


def resolve(
    topologies: Any, kind: type[Device], structure: Structure
) -> list[tuple[Topology, ...]]:
    """Return the alternatives, each with the floors of the devices that it installs."""
    if isinstance(topologies, str) and topologies == "every-storey":
        floors, paired = range(1, structure.floor_count + 1), kind._two_terminals()
        return [tuple((floor, floor - 1 if paired else None) for floor in floors)]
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
    if kind._two_terminals() and len(floors) == 2:
        return kind._checked_floors(*floors)
    if not kind._two_terminals() and len(floors) in (1, 2):
        # A pair shared with other kinds in a comparison gives its first floor.
        return kind._checked_floors(floors[0], None)
    form = "a pair of floors, as in [[2, 1]]" if kind._two_terminals() else "one floor, as in [2]"
    raise InputError(f"each topology of a {kind.kind} is {form}, not {entry!r}")


def _within(span: int, kind: type[Device], floors: int) -> list[Topology]:
    if not kind._two_terminals():
        return [(floor, None) for floor in range(floors, 0, -1)]
    # A device that touches only its two floors acts the same either way up.
    upside_down = any(GROUND in (part.start, part.end) for part in kind.network)
    return [
        (floor, other)
        for floor in range(floors, 0, -1)
        for other in range(min(floor + span * upside_down, floors), max(floor - span, 0) - 1, -1)
        if other != floor
    ]
