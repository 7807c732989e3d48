"""A device's network and values, while real parts or a sensor are put into it."""

from collections.abc import Sequence
from dataclasses import dataclass

from tmdi.errors import InputError
from tmdi.models.devices.catalogue import KINDS
from tmdi.models.devices.device import (
    Device,
    as_arguments,
    attached_values,
    mounting,
    property_factors,
    quantities,
)
from tmdi.models.devices.elements import FLOOR, Dashpot, Element, Mass, inner_nodes
from tmdi.models.devices.network import network
from tmdi.models.laws.fluid import FluidDamper
from tmdi.models.structures.structure import Structure

_ELEMENT_NAMES = {"stiffness": "spring", "damping": "dashpot", "inertance": "inerter"}
_SENSOR = 1e-9
"""A sensor's damping, over the building's mass times its first frequency."""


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

    def add_sensor(self, element: Element, damping: float) -> None:
        """Put a dashpot beside an element. As the first, its elongation is the device's stroke."""
        self.elements.insert(0, Dashpot("sensor", element.start, element.end))
        self.values["sensor"] = damping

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

    def set_drag(self, *, damping: float, drag: float) -> None:
        """Make the dashpot beside the inerter a fluid's: damping v + drag |v| v."""
        dashpot, *_ = dashpots_beside(self.first("inertance"), self.elements)
        fluid = FluidDamper("drag", dashpot.start, dashpot.end, damping=dashpot.parameter)
        self.elements[self.elements.index(dashpot)] = fluid
        self.values |= {dashpot.parameter: damping, "drag": drag}

    @property
    def _has_another_damper(self) -> bool:
        return self.values["damping"] != self.original.parameters["damping"]

    def device(self) -> Device:
        """Return the device, of a catalogue kind if one has this network."""
        attached = attached_values(self.original)
        if "damping_exponent" in attached and self._has_another_damper:
            raise InputError(
                "this part would take the place of a damper that has a damping_exponent: leave the "
                "exponent out, as the part has a law of its own"
            )
        same = (kind for kind in KINDS.values() if set(kind.network) == set(self.elements))
        kind = next(same, None) or network(self.elements, f"{self.original.kind} as built")
        factors = {
            name: ends
            for name, ends in property_factors(self.original).items()
            if name in quantities(kind) or name in attached
        }
        return kind(
            floor=self.original.floor,
            inerter_floor=self.original.inerter_floor,
            property_factors=factors or None,
            **mounting(self.original),
            **as_arguments(kind, attached),
            **{name: self.values[name] for name in quantities(kind)},
        )


def dashpots_beside(element: Element, elements: Sequence[Element]) -> list[Element]:
    ends = {element.start, element.end}
    return [one for one in elements if one.quantity == "damping" and {one.start, one.end} == ends]


@dataclass(frozen=True)
class Sensor:
    """Some devices, with a dashpot too small to matter beside one element of one of them.

    Attributes:
        stroke, force: The names of that dashpot's responses. Its force over its `damping` is the
            element's speed.
    """

    devices: tuple[Device, ...]
    stroke: str
    force: str
    damping: float

    @classmethod
    def beside(
        cls, element: Element, structure: Structure, devices: tuple[Device, ...], place: int
    ) -> "Sensor":
        damping = _SENSOR * structure.total_mass * float(structure.frequencies[0])
        draft = Draft(devices[place])
        draft.add_sensor(element, damping)
        suffix = f"_{place + 1}" if len(devices) > 1 else ""
        return cls(
            devices=(*devices[:place], draft.device(), *devices[place + 1 :]),
            stroke=f"stroke{suffix}",
            force=f"damper_force{suffix}",
            damping=damping,
        )
