"""The parameters that may vary from sample to sample, and each sample as library objects."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from tmdi._checks import Array, positive, suggestion
from tmdi._runtime.fingerprint import Key
from tmdi.assessment.acceptance import BY_PROBABILITY
from tmdi.assessment.cases import Case, Variant
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.problem import Problem, about_case
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.models.devices.device import Device, all_values, with_values
from tmdi.reliability.limits import given_limits


def nominal_values(case: Case, devices: tuple[Device, ...]) -> dict[str, Array]:
    """Return each parameter by its dotted name; one that has a value a storey is a list."""
    groups: dict[str, Mapping[str, Any]] = {"structure": case.structure.parameters()}
    if case.excitation is not None:
        groups["excitation"] = case.excitation.parameters() | {"scale": 1.0}
    if case.limits is not None:
        groups["limits"] = given_limits(case.limits)
    of_any_device: dict[str, float] = {}
    for device in reversed(devices):
        of_any_device |= all_values(device)
    groups["device"] = of_any_device
    if len(devices) > 1:
        for number, device in enumerate(devices, start=1):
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


def with_own_uncertainty(case: Case, devices: tuple[Device, ...]) -> Case:
    """Return the case without the uncertain parameters that only other cases or devices have."""
    if case.uncertainty is None:
        return case
    if case.acceptance != BY_PROBABILITY and not case.is_wind:  # Codes check the nominal building.
        return replace(case, uncertainty=None)
    known = spellings(nominal_values(case, devices))
    kept = {name: one for name, one in case.uncertainty.parameters.items() if name in known}
    if len(kept) == len(case.uncertainty.parameters):
        return case
    return replace(case, uncertainty=replace(case.uncertainty, parameters=kept) if kept else None)


def uncertain_strengths(case: Case) -> list[str]:
    """Return the names of the uncertain parameters that only scale the excitation."""
    if case.uncertainty is None:
        return []
    of_strength = {"scale", *case.shaking().strength_powers()}
    names = case.uncertainty.parameters
    return [name for name in names if name.removeprefix("excitation.") in of_strength]


def check_uncertain_names(problem: Problem, candidates: Iterable[tuple[Device, ...]]) -> None:
    """Refuse a parameter that no case has with any of these devices, and warn if only some have."""
    if problem.first.uncertainty is None:
        return
    by_case: dict[str, dict[str, Array]] = {case.name: {} for case in problem.cases}
    for devices, case in product(candidates, problem.cases):
        by_case[case.name] |= nominal_values(case, devices)
    of_any = {key: value for known in by_case.values() for key, value in known.items()}
    for name in problem.first.uncertainty.parameters:
        full_name(name, of_any)
        lacking = [case for case, known in by_case.items() if name not in spellings(known)]
        warn(
            about_case(case, f"there is no {name}, so its scatter does not apply")
            for case in lacking
        )


def nominal_variant(case: Case, devices: tuple[Device, ...]) -> Variant:
    """Return the nominal sample. Its worst direction, if that is sought, holds for all samples."""
    return Variant(evaluate(case, devices).case, devices)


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
            for name, power in excitation.strength_powers().items():
                if name in shape:
                    ratio = shape.pop(name) / excitation.parameters()[name]
                    scale = scale * np.sign(ratio) * np.abs(ratio) ** power
        return scale, shape

    def variant(self, nominal: Variant, row: int) -> Variant:
        """Return one sample, or raise InputError if it is impossible."""
        base = nominal.case
        one = self.part(slice(row, row + 1))
        scale, shape = one.shaking(base.excitation)
        if changes := one.of("structure"):
            base = base.with_structure(base.structure.varied(row_of(changes, 0)))
        excitation = base.excitation
        records = base.records
        if excitation is not None and shape:
            excitation = excitation.varied(row_of(shape, 0))
            records = excitation.records or records  # A suite follows its spectrum.
        devices = [
            with_values(device, row_of(one.of_device(device, number), 0))
            for number, device in enumerate(nominal.devices, start=1)
        ]
        case = replace(
            base,
            excitation=excitation,
            records=records,
            limits=base.limits and replace(base.limits, **row_of(one.of("limits"), 0)),
            scale=base.scale * positive("the strength of the shaking", scale[0]),
        )
        return Variant(case, tuple(devices))


def row_of(columns: Mapping[str, Array], row: int) -> dict[str, Any]:
    return {name: column[row].tolist() for name, column in columns.items()}
