"""What may stand in a place, where devices come in whole units."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tmdi._checks import Array
from tmdi.design.cells import Slot
from tmdi.design.constrained.goal import Measures
from tmdi.design.constrained.layout import Layout, Placed
from tmdi.hardware.supply import CatalogueModel, total_of
from tmdi.models.devices import ratios
from tmdi.models.devices.device import Device, attached_values, quantity_of, with_values

_USUAL_SPEED = 0.3


def has_whole_units(placed: Placed) -> bool:
    """Whether it comes from a catalogue, or is of a fixed size that is installed or not."""
    return bool(placed.slot.supply.catalogue) or (placed.slot.optional and not placed.sizes)


def utilisations(layout: Layout, measures: Measures) -> Array:
    """Return each device's force and stroke over its ratings, a row a device."""
    ratings = np.full((len(layout), 2), math.inf)
    for place, placed in enumerate(layout):
        if model := placed.slot.model:
            ratings[place] = placed.slot.count * model.rated_force, model.rated_stroke
    return np.column_stack([measures.forces, measures.strokes]) / ratings


def strength(device: Device) -> float:
    """Return one number for its size: its inertia, or else its force at a usual speed."""
    if inertia := total_of(device, "mass") + total_of(device, "inertance"):
        return inertia
    exponent = attached_values(device).get("damping_exponent", 1.0)
    force = total_of(device, "damping") * _USUAL_SPEED**exponent
    return float(force or max(device.parameters.values()))


def resized(device: Device, factor: float) -> Device:
    """Return a larger or smaller model on the same brace."""
    kind = type(device)
    sizes = {
        name: value
        for name, value in device.parameters.items()
        if quantity_of(kind, name) not in ("loss_factor", "exponent", "length")
    }
    return with_values(device, {name: factor * value for name, value in sizes.items()})


def options_of(like: Placed) -> Iterator[Placed | None]:
    """Yield what may stand in a place. Any tuning that a model leaves open is the optimum's."""
    slot = like.slot
    if slot.optional:
        yield None
    if not slot.supply.catalogue:
        yield like.installed()
    for model in slot.supply.models:
        for count in slot.supply.unit_counts:
            own = _slot_of(slot, model, count)
            yield Placed(own, {name: like.values[name] for name in own.free}, like.structure)


def _slot_of(slot: Slot, model: CatalogueModel, count: int) -> Slot:
    def is_open(name: str) -> bool:
        return ratios.PHYSICAL.get(name, name) not in model.parameters

    fixed = {name: one for name, one in slot.fixed.items() if is_open(name)}
    return replace(
        slot,
        fixed=fixed | dict(model.parameters),
        free={name: one for name, one in slot.free.items() if is_open(name)},
        count=count,
        model=model,
        optional=False,
        in_proportion={},
    )
