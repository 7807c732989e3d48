"""The devices that a search with constraints has in hand."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from tmdi.design.cells import Cell, Slot
from tmdi.design.made_to_size import size_name, usual_models
from tmdi.hardware.supply import price_by_size, total_of
from tmdi.models.devices import ratios
from tmdi.models.devices.device import Device, for_each_kind, quantities, side_by_side
from tmdi.models.devices.elements import Order, joins_terminals
from tmdi.models.structures.structure import Structure

SUMMED = ("damping", "inertance", "mass")
"""The totals that follow from the devices' parameters alone."""
_DAMPERS = ("damping", "drag", "force")


@dataclass(frozen=True, eq=False)
class Placed:
    """The units in one place. `values` has each of the slot's free parameters."""

    slot: Slot
    values: dict[str, float]
    structure: Structure

    @classmethod
    def usual(cls, slot: Slot, structure: Structure, turn: int = 0) -> "Placed":
        """Return it with usual values, tuned to the mode that matters most, or next most."""
        usual = slot.usual_values(structure, slot.frequency_to_try(structure, turn))
        return cls(slot, {}, structure).with_values(dict(zip(slot.free, usual, strict=True)))

    @cached_property
    def unit(self) -> Device:
        return self.slot.unit(self.structure, [self.values[name] for name in self.slot.free])

    @cached_property
    def device(self) -> Device:
        return side_by_side(self.unit, self.slot.count)

    @cached_property
    def sums(self) -> dict[str, float]:
        return {quantity: total_of(self.device, quantity) for quantity in SUMMED}

    @cached_property
    def sizes(self) -> dict[str, float]:
        """The free values without which it is no device at all."""
        return {
            name: self.values[name] for name in _size_names(self.slot.kind) if name in self.values
        }

    @property
    def has_fixed_size(self) -> bool:
        """Whether some of it stays, however small its free sizes become."""
        return any(self.slot.fixed.get(name) for name in _size_names(self.slot.kind))

    @property
    def can_vanish(self) -> bool:
        """Whether its place may stay empty: as it is told, or as all its sizes may be zero."""
        if self.slot.optional:
            return True
        has_least = self.has_fixed_size or any(self.slot.free[name].min for name in self.sizes)
        return bool(self.sizes) and not has_least and 0 in self.slot.supply.counts

    def lowest(self, name: str) -> float:
        """While a place may yet stay empty, its size runs down to nothing."""
        if self.slot.optional and name in _size_names(self.slot.kind):
            return 0.0
        return self.slot.free[name].min

    def with_values(self, changes: Mapping[str, float]) -> "Placed":
        """Return it with other free values, as far as their bounds allow."""
        values = dict(self.values)
        for name, value in changes.items():
            values[name] = float(min(max(value, self.lowest(name)), self.slot.free[name].max))
        return Placed(self.slot, values, self.structure)

    def scaled(self, factor: float) -> "Placed":
        return self.with_values({name: factor * size for name, size in self.sizes.items()})

    def installed(self) -> "Placed":
        """Return it once it is decided that its place is filled."""
        return replace(self, slot=replace(self.slot, optional=False)).with_values(self.values)

    def cost(self, force: float) -> float:
        """Return that of all its units, given the design force of all together in N."""
        slot = self.slot
        price = slot.supply.price
        fixed = price.fixed if price else 0.0
        each = price_by_size(price, self.unit, force / slot.count) if price else 0.0
        if slot.model:
            each += fixed + (slot.model.price or 0.0)
        elif slot.supply.catalogue:  # Made to size, it has the best rate that any model has.
            size = size_name(slot.kind, slot.supply) or ""
            models = usual_models(slot.supply)
            rate = min((fixed + (one.price or 0.0)) / one.parameters[size] for one in models)
            each += rate * self.unit.parameters[size]
        elif not slot.optional:
            each += fixed
        return slot.count * each


Layout = tuple[Placed, ...]


def devices_of(layout: Layout) -> tuple[Device, ...]:
    return tuple(placed.device for placed in layout)


def cell_of(layout: Layout) -> Cell:
    return Cell(tuple(placed.slot for placed in layout))


def scaled(layout: Layout, factor: float) -> Layout:
    return tuple(placed.scaled(factor) for placed in layout)


def largest_sizes(layout: Layout) -> dict[str, float]:
    """Return the largest of each size, or else the size below which a device barely acts."""
    largest: dict[str, float] = {}
    for placed in layout:
        for name, size in placed.sizes.items():
            if name not in largest:
                largest[name] = placed.slot.variable(name, placed.structure).knee
            largest[name] = max(largest[name], size)
    return largest


def shares(layout: Layout) -> list[float]:
    """Return each device's size over the largest. One of a fixed size has 1."""
    largest = largest_sizes(layout)
    return [
        max((size / largest[name] for name, size in placed.sizes.items()), default=1.0)
        for placed in layout
    ]


@for_each_kind
def _size_names(kind: type[Device]) -> tuple[str, ...]:
    """Return the parameters that must all vanish before a kind carries no force, in either form.

    A ratio of damping or of frequency is none of them, as it follows the inertia.
    """
    network = kind.network
    names = [part.parameter for part in network if part.order == Order.INERTIAL]
    names += [
        ratio for ratio in ("mass_ratio", "inertance_ratio") if ratios.PHYSICAL[ratio] in names
    ]
    if not names or joins_terminals([part for part in network if part.order != Order.INERTIAL]):
        names += [name for name, what in quantities(kind).items() if what in _DAMPERS]
    return tuple(names or (part.parameter for part in network))
