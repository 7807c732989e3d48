"""How elements stretch when floors and device nodes move: all that values do not change.

Device nodes get coordinates of three orders. Those of order 2 carry inertia. A group of nodes
that no mass or inerter holds moves as a whole along a coordinate of order 1 if a dashpot resists
that, and of order 0 if only springs do. The split comes from the network's graph, so that no
matrix's rank is ever guessed from a threshold.
"""

from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.models.device import Device
from tmdi.models.elements import (
    FLOOR,
    INERTER_FLOOR,
    Dashpot,
    Element,
    Inerter,
    Mass,
    Spring,
    inner_nodes,
    loose_groups,
)
from tmdi.models.signals import Signal, device_signal, floor_signals

_BRACE_NODE = " brace"  # No user's node can have this name.


class Placement(NamedTuple):
    """A device's network, where it stands, and which of its elements are not zero."""

    network: tuple[Element, ...]
    floor: int
    inerter_floor: int | None
    present: tuple[bool, ...]


@dataclass(frozen=True, eq=False)
class Wiring:
    """The elements of all devices, a row each.

    Attributes:
        attached: The floors that devices touch.
        by_floors: Each element's elongation for a unit displacement of each floor.
        by_nodes: The same for each of the devices' own coordinates, highest order first.
        counts: How many of those coordinates are of order 2, 1 and 0.
        influence: The order 2 coordinates when everything moves by one unit with the ground.
        grounded: The elongation of each inerter in that motion: not zero if it is grounded.
        orders: One row for each order, with 1 at the elements of that order.
        masses: 1 at the elements that are masses.
        probes: For each device response, its element and the order of the force, or -1 for the
            elongation itself.
        signals: The floors' responses, then the devices'.
    """

    attached: tuple[int, ...]
    by_floors: Array
    by_nodes: Array
    counts: tuple[int, int, int]
    influence: Array
    grounded: Array
    orders: Array
    masses: Array
    probes: tuple[tuple[int, int], ...]
    signals: tuple[Signal, ...]


def braced_network(device: Device) -> tuple[Element, ...]:
    return device.network if device.brace is None else _with_brace(device.network)


@lru_cache(maxsize=64)
def _with_brace(network: tuple[Element, ...]) -> tuple[Element, ...]:
    two_ended = any(INERTER_FLOOR in (part.start, part.end) for part in network)
    terminal = INERTER_FLOOR if two_ended else FLOOR
    moved = {terminal: _BRACE_NODE}
    parts = [
        replace(part, start=moved.get(part.start, part.start), end=moved.get(part.end, part.end))
        for part in network
    ]
    return (*parts, Spring("brace", _BRACE_NODE, terminal))


@lru_cache(maxsize=256)
def wire(floors: int, with_heights: bool, placements: tuple[Placement, ...]) -> Wiring:
    parts = [(i, part) for i, placement in enumerate(placements) for part in placement.network]
    coordinates = [
        (order, i, group, influence)
        for i, placement in enumerate(placements)
        for order, group, influence in _coordinates(placement)
    ]
    coordinates.sort(key=lambda coordinate: -coordinate[0])

    by_floors = np.zeros((len(parts), floors + 1))
    by_nodes = np.zeros((len(parts), len(coordinates)))
    for row, (i, part) in enumerate(parts):
        ends = {FLOOR: placements[i].floor, INERTER_FLOOR: placements[i].inerter_floor}
        for node, sign in ((part.start, 1), (part.end, -1)):
            by_floors[row, ends.get(node) or 0] += sign
            by_nodes[row] += [sign * (j == i and node in g) for _, j, g, _ in coordinates]
    by_floors = by_floors[:, 1:].copy()

    influence = np.array([moves for order, _, _, moves in coordinates if order == 2], float)
    rigid = by_floors.sum(axis=1) + by_nodes[:, : len(influence)] @ influence
    counts = Counter(order for order, *_ in coordinates)
    probes, signals = _probes(placements)
    return Wiring(
        attached=tuple((np.flatnonzero(by_floors.any(axis=0)) + 1).tolist()),
        by_floors=by_floors,
        by_nodes=by_nodes,
        counts=(counts[2], counts[1], counts[0]),
        influence=influence,
        grounded=rigid * [isinstance(part, Inerter) for _, part in parts],
        orders=np.array([[part.order == order for _, part in parts] for order in range(3)], float),
        masses=np.array([isinstance(part, Mass) for _, part in parts], float),
        probes=probes,
        signals=floor_signals(floors, with_heights=with_heights) + signals,
    )


def _coordinates(placement: Placement) -> list[tuple[int, set[str], float]]:
    """Return each coordinate's order, the nodes that it moves, and its rigid-body value."""
    nodes = inner_nodes(placement.network)
    parts = [p for p, there in zip(placement.network, placement.present, strict=True) if there]
    groups = [{node} for node in nodes]
    coordinates = []
    for order in (2, 1, 0):
        loose = loose_groups(nodes, [part for part in parts if part.order >= order])
        # A loose group's common motion, of a lower order, replaces one member's own coordinate.
        replaced = [next(group for group in groups if group <= whole) for whole in loose]
        coordinates += [
            (order, group, float(not any(group <= whole for whole in loose)))
            for group in groups
            if group not in replaced
        ]
        groups = loose
    return coordinates


def _probes(
    placements: tuple[Placement, ...],
) -> tuple[tuple[tuple[int, int], ...], tuple[Signal, ...]]:
    probes, signals, first = [], [], 0
    for number, placement in enumerate(placements, 1):
        rows = list(enumerate(placement.network, first))
        dampers = [(row, 1) for row, part in rows if isinstance(part, Dashpot)] or [
            (row, 0) for row, part in rows if isinstance(part, Spring) and part.loss_factor
        ]
        springs = [(row, 0) for row, part in rows if isinstance(part, Spring)]
        families = {
            "stroke": [((dampers or springs or rows)[0][0], -1)],
            "damper_force": dampers,
            "inerter_force": [(row, 2) for row, part in rows if isinstance(part, Inerter)],
        }
        for family, members in families.items():
            for repeat, probe in enumerate(members, 1):
                probes.append(probe)
                signals.append(device_signal(family, repeat, number, len(placements)))
        first += len(rows)
    return tuple(probes), tuple(signals)
