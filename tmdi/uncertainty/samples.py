"""The parameters that may vary from sample to sample, and each sample as library objects."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tmdi._checks import Array, positive, suggestion
from tmdi._runtime.fingerprint import Key
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation, strength_powers
from tmdi.models.device import Device, all_values, with_values
from tmdi.models.structure import Structure
from tmdi.reliability.limits import Limits, given_limits


@dataclass(frozen=True, eq=False)
class Case:
    """One sample. `scale` multiplies the whole ground motion."""

    structure: Structure
    excitation: Excitation | None
    limits: Limits | None
    devices: tuple[Device, ...]
    scale: float = 1.0

    def stored_key(self) -> list[Any]:
        return [self.structure, self.excitation, self.limits, self.devices, self.scale]


def nominal_values(case: Case) -> dict[str, Array]:
    """Return each parameter by its dotted name; one that has a value a storey is a list."""
    groups: dict[str, Mapping[str, Any]] = {"structure": case.structure.parameters()}
    if case.excitation is not None:
        groups["excitation"] = case.excitation.parameters() | {"scale": 1.0}
    if case.limits is not None:
        groups["limits"] = given_limits(case.limits)
    of_any_device: dict[str, float] = {}
    for device in reversed(case.devices):
        of_any_device |= all_values(device)
    groups["device"] = of_any_device
    if len(case.devices) > 1:
        for number, device in enumerate(case.devices, start=1):
            groups[f"device_{number}"] = all_values(device)
    return {
        f"{owner}.{name}": np.array(value, float)
        for owner, group in groups.items()
        for name, value in group.items()
        if value is not None
    }


def spellings(known: Mapping[str, Array]) -> dict[str, str]:
    """Return the dotted name for each way to write it. A plain name is the structure's first."""
    plain = {key.partition(".")[2]: key for key in reversed(list(known))}
    return plain | {key: key for key in known}


def full_name(name: str, known: Mapping[str, Array]) -> str:
    forms = spellings(known)
    if name not in forms:
        raise InputError(f"there is no parameter {name!r} to vary: {suggestion(name, forms)}")
    return forms[name]


@dataclass(frozen=True, eq=False)
class Samples:
    """Parameters by dotted name, each with a row a sample.

    If `relative`, a device's are factors on its own values, so the samples fit any device.
    """

    values: dict[str, Array]
    relative: bool

    def __len__(self) -> int:
        return len(next(iter(self.values.values())))

    def stored_key(self) -> Key:
        return Key("Samples", [self.values, self.relative])

    def part(self, rows: slice | Array) -> "Samples":
        return Samples({name: column[rows] for name, column in self.values.items()}, self.relative)

    def of(self, owner: str) -> dict[str, Array]:
        prefix = f"{owner}."
        return {
            key.removeprefix(prefix): column
            for key, column in self.values.items()
            if key.startswith(prefix)
        }

    def of_device(self, device: Device, number: int) -> dict[str, Array]:
        """Return the values of those of a device's parameters that vary."""
        given = self.of("device") | self.of(f"device_{number}")
        own = all_values(device)
        if self.relative:
            return {name: column * own[name] for name, column in given.items() if name in own}
        return {name: column for name, column in given.items() if name in own}

    def shaking(self, excitation: Excitation | None) -> tuple[Array, dict[str, Array]]:
        """Return the factor on the whole motion, and the parameters that change its shape."""
        shape = self.of("excitation")
        scale = shape.pop("scale", np.ones(len(self)))
        if excitation is not None:
            for name, power in strength_powers(excitation).items():
                if name in shape:
                    ratio = shape.pop(name) / excitation.parameters()[name]
                    scale = scale * np.sign(ratio) * np.abs(ratio) ** power
        return scale, shape

    def case(self, base: Case, row: int) -> Case:
        """Return one sample, or raise InputError if it is impossible."""
        one = self.part(slice(row, row + 1))
        scale, shape = one.shaking(base.excitation)
        structure = base.structure
        if changes := one.of("structure"):
            structure = structure.varied(row_of(changes, 0))
        excitation = base.excitation
        if excitation is not None and shape:
            excitation = excitation.varied(row_of(shape, 0))
        devices = [
            with_values(device, row_of(one.of_device(device, number), 0))
            for number, device in enumerate(base.devices, start=1)
        ]
        return Case(
            structure=structure,
            excitation=excitation,
            limits=base.limits and replace(base.limits, **row_of(one.of("limits"), 0)),
            devices=tuple(devices),
            scale=positive("the strength of the shaking", scale[0]),
        )


def row_of(columns: Mapping[str, Array], row: int) -> dict[str, Any]:
    return {name: column[row].tolist() for name, column in columns.items()}
