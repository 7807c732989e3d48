"""How elements stretch when floors and device nodes move.

Device nodes get coordinates of three orders. The inertial ones carry inertia. A group of nodes that
no mass or inerter holds moves as a whole along a viscous coordinate if a dashpot resists that, and
along an elastic one if only springs do. The split comes from the network's graph, so that no
matrix's rank is ever guessed from a threshold.

A very stiff element's elongation is made a coordinate itself. As the difference of two
displacements it would be lost in their rounding, and its force with it.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array, Direction, unit_vector
from tmdi.models.devices.elements import (
    FLOOR,
    INERTER_FLOOR,
    TERMINALS,
    Element,
    Order,
    inner_nodes,
    loose_groups,
)


class Placement(NamedTuple):
    """A device's network, where it stands, and which of its elements are not zero.

    `line` is the place of its line of action among the system's. Its position is left to that,
    so that a search may move the device and keep the wiring. `cosine` is that of its slope.
    """

    network: tuple[Element, ...]
    floor: int
    inerter_floor: int | None
    present: tuple[bool, ...]
    direction: Direction
    line: int
    cosine: float = 1.0

    def floor_of(self, node: str) -> int | None:
        """Return the floor of a terminal, with 0 for the ground, or None for an inner node."""
        if node not in TERMINALS:
            return None
        return {FLOOR: self.floor, INERTER_FLOOR: self.inerter_floor}.get(node) or 0


class Terminal(NamedTuple):
    """A floor, as it moves along one of the system's lines of action."""

    floor: int
    line: int


class _Coordinate(NamedTuple):
    """The common motion of some of a device's nodes."""

    order: Order
    device: int
    nodes: set[str]
    moves_with_ground: bool


@dataclass(frozen=True, eq=False)
class Wiring:
    """The elements of all devices, a row each.

    Attributes:
        attached: The floors that devices touch.
        terminals: Where they touch them.
        stretch: Each element's elongation for a unit displacement of each terminal, and then of
            each of the devices' own coordinates: the inertial, the viscous, the elastic.
        inertial, viscous, elastic: How many such coordinates there are.
        orders: Each element's `Order`.
        influence: The inertial coordinates when everything moves by one unit with the ground. This
            and the next three have a column for x and one for y.
        loaded: The share of the ground's acceleration that loads each element: a mass.
        grounded: The elongation of each inerter in that motion: not zero if it is grounded.
        reactions: The share of each element's force that reaches the ground.
        slack: Which elements never stretch, as they are in a branch that ends nowhere.
        forceless: Which elements carry no force: those, and any whose value is zero.
        can_drift: Whether some node is held by no spring.
        stiff: Whether some element is far stiffer than the building.
    """

    placements: tuple[Placement, ...]
    attached: tuple[int, ...]
    terminals: tuple[Terminal, ...]
    stretch: Array
    inertial: int
    viscous: int
    elastic: int
    orders: Array
    influence: Array
    loaded: Array
    grounded: Array
    reactions: Array
    slack: Array
    forceless: Array
    can_drift: bool
    stiff: bool


@lru_cache(maxsize=256)
def wire(placements: tuple[Placement, ...], stiff_elements: tuple[int, ...]) -> Wiring:
    """Return the wiring of some devices. `stiff_elements` lists such rows, stiffest first."""
    parts = [(i, part) for i, placement in enumerate(placements) for part in placement.network]
    terminals = sorted({one for placement in placements for one in _terminals(placement)})
    coordinates = [
        one for i, placement in enumerate(placements) for one in _coordinates(placement, i)
    ]
    coordinates.sort(key=lambda coordinate: -coordinate.order)

    stretch = np.zeros((len(parts), len(terminals) + len(coordinates)))
    reactions = np.zeros(len(parts))
    for row, (device, part) in enumerate(parts):
        for node, sign in ((part.start, 1), (part.end, -1)):
            floor = placements[device].floor_of(node)
            at_floor = [one == (floor, placements[device].line) for one in terminals]
            own = [one.device == device and node in one.nodes for one in coordinates]
            stretch[row] += sign * np.append(placements[device].cosine * np.array(at_floor), own)
            if floor == 0 and not part.loaded_by_ground:
                reactions[row] -= sign * placements[device].cosine

    column_orders = np.array(
        [Order.INERTIAL] * len(terminals) + [c.order for c in coordinates], int
    )
    along_axes = [one.moves_with_ground * placements[one.device].cosine for one in coordinates]
    with_ground = np.array([1.0] * len(terminals) + along_axes)
    with_ground[column_orders < Order.INERTIAL] = 0
    unused = list(range(len(terminals), stretch.shape[1]))
    for row in stiff_elements:
        _make_coordinate(stretch, with_ground, row, column_orders, unused)

    orders = np.array([part.order for _, part in parts], np.int64)
    loaded = np.array([part.loaded_by_ground for _, part in parts], bool)
    is_inerter = (orders == Order.INERTIAL) & ~loaded
    own_orders = [coordinate.order for coordinate in coordinates]
    slack = np.array([one for placement in placements for one in _slack(placement)], bool)
    present = np.array([one for placement in placements for one in placement.present], bool)
    directions = np.array([unit_vector(one.direction) for one in placements]).reshape(-1, 2)
    of_elements = directions[[device for device, _ in parts]]
    of_coordinates = directions[[coordinate.device for coordinate in coordinates]]
    influence = with_ground[len(terminals) :, None] * of_coordinates
    return Wiring(
        placements=placements,
        attached=tuple(dict.fromkeys(terminal.floor for terminal in terminals)),
        terminals=tuple(terminals),
        stretch=stretch,
        inertial=own_orders.count(Order.INERTIAL),
        viscous=own_orders.count(Order.VISCOUS),
        elastic=own_orders.count(Order.ELASTIC),
        orders=orders,
        influence=influence[: own_orders.count(Order.INERTIAL)],
        loaded=loaded[:, None] * of_elements,
        grounded=np.where(is_inerter, stretch @ with_ground, 0)[:, None] * of_elements,
        reactions=reactions[:, None] * of_elements,
        slack=slack,
        forceless=slack | ~present,
        can_drift=any(map(_can_drift, placements)),
        stiff=bool(stiff_elements),
    )


def _terminals(placement: Placement) -> list[Terminal]:
    ends = [node for part in placement.network for node in (part.start, part.end)]
    return [Terminal(floor, placement.line) for floor in map(placement.floor_of, ends) if floor]


def _present(placement: Placement) -> list[Element]:
    pairs = zip(placement.network, placement.present, strict=True)
    return [part for part, is_there in pairs if is_there]


def _slack(placement: Placement) -> list[bool]:
    """Return which elements are in a branch that hangs from one node, and holds no mass."""
    nodes = inner_nodes(placement.network)
    present = _present(placement)
    hanging: set[str] = set()
    for hook in (FLOOR, INERTER_FLOOR, *nodes):
        others = [node for node in nodes if node != hook]
        away = [part for part in present if hook not in (part.start, part.end)]
        hanging.update(*loose_groups(others, away))
    return [
        is_there and bool(hanging & {part.start, part.end})
        for part, is_there in zip(placement.network, placement.present, strict=True)
    ]


def _can_drift(placement: Placement) -> bool:
    springs = [part for part in _present(placement) if part.order == Order.ELASTIC]
    return bool(loose_groups(inner_nodes(placement.network), springs))


def _coordinates(placement: Placement, device: int) -> list[_Coordinate]:
    nodes = inner_nodes(placement.network)
    groups = [{node} for node in nodes]
    coordinates = []
    for order in reversed(Order):
        holding = [part for part in _present(placement) if part.order >= order]
        loose = loose_groups(nodes, holding)
        # A loose group's common motion, of a lower order, replaces one member's own coordinate.
        replaced = [next(group for group in groups if group <= whole) for whole in loose]
        for group in groups:
            if group not in replaced:
                is_loose = any(group <= whole for whole in loose)
                coordinates.append(_Coordinate(order, device, group, not is_loose))
        groups = loose
    return coordinates


def _make_coordinate(
    stretch: Array, with_ground: Array, row: int, orders: Array, unused: list[int]
) -> None:
    """Replace one of the `unused` coordinates by the elongation of the element in this row."""
    candidates = [column for column in unused if stretch[row, column]]
    if not candidates:
        return
    replaced = min(candidates, key=lambda column: orders[column])
    unused.remove(replaced)
    # Coordinates of a lower order stay out of it, or they would gain inertia or damping.
    elongation = np.where(orders >= orders[replaced], stretch[row], 0)
    own = stretch[:, replaced] / elongation[replaced]
    stretch -= np.outer(own, elongation)
    stretch[:, replaced] = own
    if orders[replaced] == Order.INERTIAL:
        with_ground[replaced] = elongation @ with_ground
