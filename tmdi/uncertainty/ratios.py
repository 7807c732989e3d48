"""Samples that give a device by its ratios, turned into the physical values that a device holds."""

import numpy as np

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.models.devices import ratios
from tmdi.models.devices.device import Device, line_of
from tmdi.models.structures.structure import Structure
from tmdi.uncertainty.samples import Samples, row_of


def nominal_ratios(structure: Structure, devices: tuple[Device, ...]) -> dict[str, Array]:
    """Return the devices' ratios, by dotted names like those of `nominal_values`."""
    found: dict[str, Array] = {}
    for number, device in enumerate(devices, start=1):
        own = device.ratios(structure)
        owners = ["device", f"device_{number}"] if len(devices) > 1 else ["device"]
        for name in ratios.names(device.parameters):
            found |= {f"{owner}.{name}": np.array(own.get(name, 0.0)) for owner in owners}
    return found


def without_ratios(
    samples: Samples, structure: Structure, devices: tuple[Device, ...]
) -> tuple[Samples, dict[int, str]]:
    """Return the samples in physical values, and why any row has none. Such a row holds NaN."""
    values = {
        key: column
        for key, column in samples.values.items()
        if key.partition(".")[2] not in ratios.PHYSICAL
    }
    errors: dict[int, str] = {}
    for number, device in enumerate(devices, start=1):
        named = samples.of("device") | samples.of(f"device_{number}")
        own_ratios = ratios.names(device.parameters)
        given = {name: named[name] for name in [*own_ratios, *device.parameters] if name in named}
        if given.keys().isdisjoint(own_ratios):
            continue
        ratios.check_one_form(given)
        owner = f"device_{number}" if len(devices) > 1 else "device"
        columns = _physical_columns(structure, device, given, errors)
        values |= {f"{owner}.{name}": column for name, column in columns.items()}
    return Samples(values, relative=False), errors


def _physical_columns(
    structure: Structure, device: Device, given: dict[str, Array], errors: dict[int, str]
) -> dict[str, Array]:
    """Return the values that follow from a device's ratios. What is not given keeps its ratio."""
    kept = device.parameters
    for ratio, value in device.ratios(structure).items():
        del kept[ratios.PHYSICAL[ratio]]
        kept[ratio] = value
    for ratio, parameter in ratios.PHYSICAL.items():
        if ratio in given or parameter in given:
            kept.pop(ratio, None)
            kept.pop(parameter, None)

    basis = ratios.basis(structure, line_of(device).direction)
    count = len(next(iter(given.values())))
    names = [ratios.PHYSICAL[ratio] for ratio in ratios.names(device.parameters)]
    columns = {name: np.full(count, np.nan) for name in names}
    for row in range(count):
        try:
            physical = ratios.to_physical(basis, device.parameters, kept | row_of(given, row))
        except InputError as error:
            errors[row] = str(error)
            continue
        for name, column in columns.items():
            column[row] = physical[name]
    return columns
