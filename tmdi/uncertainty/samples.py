"""The parameters that may vary from sample to sample, and each sample as library objects."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from tmdi._checks import Array, positive, suggestion
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.excitation.transient import Transient
from tmdi.models.damping import ClassicalDamping, Damping, StoreyDamping, as_damping
from tmdi.models.device import Device
from tmdi.models.shear_frame import ShearFrame
from tmdi.models.structure import Structure
from tmdi.reliability.limits import Limits

SCALE = "excitation.scale"
_AS_SCALE = {"excitation.rms": 1.0, "excitation.pga": 1.0, "excitation.intensity": 0.5}


class Case(NamedTuple):
    """One sample. `scale` multiplies the whole ground motion."""

    structure: Structure
    excitation: Excitation | None
    limits: Limits | None
    devices: tuple[Device, ...]
    scale: float = 1.0


def nominal_values(case: Case) -> dict[str, Array]:
    """Return each parameter by its dotted name; one that has a value a storey is a list."""
    structure: Any = case.structure
    own: dict[str, Any] = {"mass": 1.0, "stiffness": 1.0}  # Factors on a model's matrices.
    if isinstance(structure, ShearFrame):
        own = {name: getattr(structure, name) for name in ("masses", "stiffnesses", "heights")}
    rule = structure.damping if isinstance(structure.damping, Damping | int | float) else None
    if isinstance(rule, StoreyDamping):
        own["damping"] = np.resize(rule.coefficients, structure.floor_count)
    else:
        own["damping"] = 1.0 if rule is None else getattr(rule, "ratio", rule)
    groups = {"structure": own | {"loss_factor": structure.loss_factor}}

    if source := _stationary(case.excitation):
        given = {field.name: getattr(source, field.name) for field in fields(source)}  # type: ignore[arg-type]
        numbers = {n: v for n, v in given.items() if isinstance(v, float) and n != "duration"}
        groups["excitation"] = numbers | {"scale": 1.0}
    groups["limits"] = vars(case.limits) if case.limits else {}
    devices = [device.parameters | {"brace": device.brace} for device in case.devices]
    groups["device"] = {k: v for one in devices[::-1] for k, v in one.items() if v is not None}
    groups |= {f"device_{i}": one for i, one in enumerate(devices, 1) if len(devices) > 1}
    return {
        f"{owner}.{name}": np.array(value, float)
        for owner, group in groups.items()
        for name, value in group.items()
        if value is not None
    }


def names(known: Mapping[str, Array]) -> dict[str, str]:
    """Return the dotted name for each way to write it. A plain name is the structure's first."""
    return {key.partition(".")[2]: key for key in reversed(list(known))} | {k: k for k in known}


def full_name(name: str, known: Mapping[str, Array]) -> str:
    if name not in (forms := names(known)):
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

    def part(self, rows: slice | Array) -> "Samples":
        return Samples({name: column[rows] for name, column in self.values.items()}, self.relative)

    def of(self, owner: str) -> dict[str, Array]:
        pairs = ((key.partition("."), column) for key, column in self.values.items())
        return {name: column for (group, _, name), column in pairs if group == owner}

    def of_device(self, device: Device, number: int) -> dict[str, Array]:
        given = self.of("device") | self.of(f"device_{number}")
        own = {name: getattr(device, name, None) for name in given}
        return {n: given[n] * (v if self.relative else 1) for n, v in own.items() if v is not None}

    def shaking(self, excitation: Excitation | None) -> tuple[Array, dict[str, Array]]:
        """Return the factor on the whole motion, and the parameters that change its shape."""
        scale, shape = self.values.get(SCALE, np.ones(len(self))), self.of("excitation")
        shape.pop("scale", None)
        for key, power in _AS_SCALE.items():
            if key in self.values and not getattr(excitation, "pulse", None):
                name = key.partition(".")[2]
                ratio = shape.pop(name) / getattr(_stationary(excitation), name)
                scale = scale * np.sign(ratio) * np.abs(ratio) ** power
        return scale, shape

    def case(self, base: Case, row: int) -> Case:
        """Return one sample, or raise InputError if it is impossible."""
        one = self.part(slice(row, row + 1))

        def plain(columns: dict[str, Array]) -> dict[str, Any]:
            return {name: column[0].tolist() for name, column in columns.items()}

        scale, shape = one.shaking(base.excitation)
        return Case(
            _varied_structure(base.structure, plain(one.of("structure"))),
            varied_excitation(base.excitation, plain(shape)),
            base.limits and replace(base.limits, **plain(one.of("limits"))),
            tuple(replace(d, **plain(one.of_device(d, i))) for i, d in enumerate(base.devices, 1)),
            positive("the strength of the shaking", scale[0]),
        )


def _stationary(excitation: Excitation | None) -> Excitation | None:
    return excitation.stationary if isinstance(excitation, Transient) else excitation


def varied_excitation(excitation: Any, changes: dict[str, Any]) -> Any:
    if isinstance(excitation, Transient) and changes:
        return replace(excitation, stationary=varied_excitation(excitation.stationary, changes))
    return replace(excitation, **changes) if changes else excitation


def _varied_structure(structure: Any, changes: dict[str, Any]) -> Any:
    if not changes:
        return structure
    for name in set(changes) & {"mass", "stiffness"}:
        changes[name] = getattr(structure, name) * positive(
            f"the factor on the {name}", changes[name]
        )
    if "damping" in changes and isinstance(structure.damping, Damping | int | float):
        rule = as_damping(structure.damping)
        name = "ratio" if isinstance(rule, ClassicalDamping) else "coefficients"
        changes["damping"] = replace(rule, **{name: changes["damping"]})  # type: ignore[type-var]
    elif "damping" in changes:
        changes["damping"] = structure.damping * changes["damping"]
    return replace(structure, **changes)
