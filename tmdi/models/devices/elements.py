"""The elements that devices are made of, and which nodes they hold together."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from enum import IntEnum
from typing import ClassVar

FLOOR = "floor"
INERTER_FLOOR = "inerter_floor"
GROUND = "ground"
TERMINALS = (FLOOR, INERTER_FLOOR, GROUND)


class Order(IntEnum):
    """The derivative of its elongation to which an element's force is proportional."""

    ELASTIC = 0
    VISCOUS = 1
    INERTIAL = 2


@dataclass(frozen=True)
class Element:
    """A part between the nodes `start` and `end`, whose value is the device's `parameter`.

    The nodes "floor", "inerter_floor" and "ground" are the device's terminals. Any other name
    is a node inside the device.
    """

    parameter: str
    start: str
    end: str

    quantity: ClassVar[str]
    order: ClassVar[int]
    loaded_by_ground: ClassVar[bool] = False
    """Whether it resists absolute motion, and so attracts the earthquake's load."""
    _linear: ClassVar[bool] = True
    _gauge: ClassVar[str | None] = None
    """The family of responses to which its force belongs, if that is one."""

    @property
    def quantities(self) -> dict[str, str]:
        """What each of the element's parameters measures."""
        return {self.parameter: self.quantity}

    def _acts(self, values: Mapping[str, float]) -> bool:
        """Whether it can carry a force with these values of its parameters."""
        return values[self.parameter] > 0

    def _check(self, values: Mapping[str, float]) -> None:
        """Refuse values of its parameters that are not negative, but still impossible."""


@dataclass(frozen=True)
class Spring(Element):
    """A stiffness k in N/m. With the parameter `loss_factor` it is k (1 + i eta sign(w)).

    Attributes:
        parameter: The name of its stiffness, in N/m.
        start: A terminal ("floor", "inerter_floor" or "ground"), or the name of a node inside the
            device.
        end: The same, for its other end.
        loss_factor: The name of its loss factor, if it has one.
    """

    _: KW_ONLY
    loss_factor: str | None = None

    quantity = "stiffness"
    order = Order.ELASTIC

    @property
    def quantities(self) -> dict[str, str]:
        if self.loss_factor:
            return {self.parameter: self.quantity, self.loss_factor: "loss_factor"}
        return {self.parameter: self.quantity}


@dataclass(frozen=True)
class Dashpot(Element):
    """A viscous coefficient in N s/m.

    Attributes:
        parameter: The name of its damping, in N s/m.
        start: A terminal ("floor", "inerter_floor" or "ground"), or the name of a node inside the
            device.
        end: The same, for its other end.
    """

    quantity = "damping"
    order = Order.VISCOUS
    _gauge = "damper_force"


@dataclass(frozen=True)
class Inerter(Element):
    """An inertance in kg. It resists relative acceleration and attracts no earthquake load.

    Attributes:
        parameter: The name of its inertance, in kg.
        start: A terminal ("floor", "inerter_floor" or "ground"), or the name of a node inside the
            device.
        end: The same, for its other end.
    """

    quantity = "inertance"
    order = Order.INERTIAL
    _gauge = "inerter_force"


@dataclass(frozen=True)
class Mass(Element):
    """A mass in kg at the node `start`.

    Attributes:
        parameter: The name of the mass, in kg.
        start: The name of its node.
        end: Always "ground", against which its acceleration counts.
    """

    end: str = GROUND

    quantity = "mass"
    order = Order.INERTIAL
    loaded_by_ground = True


def loss_parameter(element: Element) -> str | None:
    """Return the name of the element's loss factor, if it has one."""
    return getattr(element, "loss_factor", None)


def inner_nodes(elements: Iterable[Element]) -> list[str]:
    nodes = dict.fromkeys(node for element in elements for node in (element.start, element.end))
    return [node for node in nodes if node not in TERMINALS]


def loose_groups(nodes: Iterable[str], elements: Iterable[Element]) -> list[set[str]]:
    """Return the groups of `nodes` that `elements` join to each other but to no terminal."""
    return _joined([set(TERMINALS), *({node} for node in nodes)], elements)[1:]


def joins_terminals(elements: Sequence[Element]) -> bool:
    """Whether a chain of `elements` leads from one terminal to another."""
    groups = _joined([{node} for node in (*TERMINALS, *inner_nodes(elements))], elements)
    return any(len(group.intersection(TERMINALS)) > 1 for group in groups)


def _joined(groups: list[set[str]], elements: Iterable[Element]) -> list[set[str]]:
    for element in elements:
        first, second = sorted(
            next(i for i, group in enumerate(groups) if node in group)
            for node in (element.start, element.end)
        )
        if first != second:
            groups[first] |= groups.pop(second)
    return groups
