"""A device's network and values, while real parts are put in place of its ideal elements."""

from collections.abc import Sequence

from tmdi.errors import InputError
from tmdi.models.catalogue import KINDS
from tmdi.models.device import Device, quantities
from tmdi.models.elements import FLOOR, Dashpot, Element, Mass, inner_nodes
from tmdi.models.network import network

_ELEMENT_NAMES = {"stiffness": "spring", "damping": "dashpot", "inertance": "inerter"}


class Draft:
    """The `elements` and `values` of a device that is being changed."""

    def __init__(self, device: Device) -> None:
        self.original = device
        self.elements = list(device.network)
        self.values = device.parameters

    def first(self, quantity: str) -> Element:
        """Return the first spring, dashpot or inerter, by what its parameter measures."""
        for element in self.elements:
            if element.quantity == quantity:
                return element
        raise InputError(
            f"the {self.original.kind} has no {_ELEMENT_NAMES[quantity]}: choose another part"
        )

    def set_inerter(self, *, inertance: float, mass: float, damping: float) -> None:
        """A real inerter brings its own mass, to its inner node, and its own damping, beside it."""
        inerter = self.first("inertance")
        self.values[inerter.parameter] = inertance
        node, *_ = inner_nodes([inerter]) or [FLOOR]
        if Mass("mass", node) not in self.elements:
            self.elements.append(Mass("mass", node))
        self.values["mass"] = self.values.get("mass", 0) + mass
        if not damping:
            return
        if not dashpots_beside(inerter, self.elements):
            self.elements.append(Dashpot("inerter_damping", inerter.start, inerter.end))
        dashpot, *_ = dashpots_beside(inerter, self.elements)
        self.values[dashpot.parameter] = damping

    def device(self) -> Device:
        """Return the device, of a catalogue kind if one has this network."""
        same = (kind for kind in KINDS.values() if set(kind.network) == set(self.elements))
        kind = next(same, None) or network(self.elements, f"{self.original.kind} as built")
        return kind(
            floor=self.original.floor,
            inerter_floor=self.original.inerter_floor,
            brace=self.original.brace,
            **{name: self.values[name] for name in quantities(kind)},
        )


def dashpots_beside(element: Element, elements: Sequence[Element]) -> list[Element]:
    ends = {element.start, element.end}
    return [one for one in elements if one.quantity == "damping" and {one.start, one.end} == ends]
