"""A user's own kind of device."""

import keyword
from collections import Counter
from collections.abc import Iterable
from dataclasses import fields, make_dataclass
from functools import cache
from typing import Any

from tmdi._checks import instance, is_list
from tmdi.errors import InputError
from tmdi.models.devices import ratios
from tmdi.models.devices.device import LATER_FIELDS, Device
from tmdi.models.devices.elements import FLOOR, GROUND, Element, inner_nodes, loose_groups

_RESERVED = {*dir(Device), *Device.__annotations__, *ratios.PHYSICAL}
_RESERVED |= {"cls", "self", "structure", "kinds", "topologies", "elements", "name"}
_RESERVED -= set(LATER_FIELDS)


def network(elements: Iterable[Element], name: str = "network") -> type[Device]:
    """Return a new kind of device, to be used like `TMDI`.

    Each element names its parameter and its nodes. The nodes "floor", "inerter_floor" and
    "ground" are terminals; any other name is a node inside the device, and needs no inertia.
    Parameters named `mass`, `inertance`, `stiffness` and `damping` get the usual ratios.

    Args:
        elements: Such as `Spring`s, `Dashpot`s, `Inerter`s and `Mass`es.
        name: What the kind is called in tables.

    Returns:
        A subclass of `Device`, which takes its parameters by name, in SI units.

    Example:
        >>> from tmdi import Dashpot, Spring, network
        >>> maxwell = network([Spring("k", "floor", "a"), Dashpot("c", "a", "inerter_floor")])
        >>> maxwell(floor=1, inerter_floor=0, k=1e8, c=1e7).parameters
        {'k': 100000000.0, 'c': 10000000.0}
    """
    example = "a Spring, Dashpot, Inerter or Mass, or a nonlinear one such as Friction"
    listed = elements if is_list(elements) else [elements]
    parts = tuple(instance("an element", part, Element, example) for part in listed)
    _check_names(parts)
    _check_connections(parts)
    return _kind(parts, instance("the network's name", name, str, "text"))


@cache
def _kind(parts: tuple[Element, ...], name: str) -> type[Device]:
    def reduce(device: Device) -> tuple[Any, ...]:
        return _restore, (parts, name, vars(device))

    names = dict.fromkeys(parameter for part in parts for parameter in part.quantities)
    return make_dataclass(
        "Network",
        [(parameter, float) for parameter in names],
        bases=(Device,),
        namespace={"kind": name, "network": parts, "__reduce__": reduce},
        frozen=True,
        kw_only=True,
    )


def _restore(parts: tuple[Element, ...], name: str, values: dict[str, Any]) -> Device:
    return _kind(parts, name)(**values)


def _check_names(parts: tuple[Element, ...]) -> None:
    quantities = {name: name for name in ratios.PHYSICAL.values()}
    for part in parts:
        for node in (part.start, part.end):
            if not isinstance(node, str) or not node or node != node.strip():
                raise InputError(f"{node!r} cannot name a node: use a word, such as 'floor' or 'a'")
        for name in _parameter_names(part):
            word = isinstance(name, str) and name.isidentifier() and not keyword.iskeyword(name)
            if not word or name in _RESERVED or name.startswith("_"):
                raise InputError(f"{name!r} cannot name a parameter: use a word such as 'k1'")
        for name, quantity in [(part.parameter, part.quantity), *part.quantities.items()]:
            if quantities.setdefault(name, quantity) != quantity:
                raise InputError(
                    f"the parameter {name!r} would be both a {quantities[name]} and a {quantity}: "
                    "give it another name"
                )


def _parameter_names(part: Element) -> list[Any]:
    """Return what the element gives as its parameters' names, which may not even be text."""
    given = (getattr(part, field.name) for field in fields(part) if field.kw_only)
    return [part.parameter, *(name for name in given if name or not part._linear)]


def _check_connections(parts: tuple[Element, ...]) -> None:
    for part in parts:
        if part.start == part.end or (part.loaded_by_ground and part.end != GROUND):
            raise InputError(
                f"the element {part.parameter!r} is wrongly joined: a mass has one node, "
                "and any other element two different ones"
            )
    ends = Counter(node for part in parts for node in (part.start, part.end))
    if FLOOR not in ends:
        raise InputError("the network does not touch the building: join an element to 'floor'")
    nodes = inner_nodes(parts)
    links = [part for part in parts if not part.loaded_by_ground]
    loose = set().union(*loose_groups(nodes, links))
    for node in nodes:
        if node in loose or ends[node] < 2:
            raise InputError(
                f"the node {node!r} is floating: it needs two elements, and a path to 'floor', "
                "'inerter_floor' or 'ground'. Check its spelling"
            )
