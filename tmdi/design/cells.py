"""One cell of a sweep: devices in place, each parameter either fixed or free within a range."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tmdi._checks import GRAVITY
from tmdi._runtime.fingerprint import Key
from tmdi.design.search import Variable
from tmdi.design.topologies import Topology
from tmdi.errors import InputError
from tmdi.models import ratios
from tmdi.models.attachments import NONLINEAR_NAMES
from tmdi.models.device import (
    Device,
    as_arguments,
    is_one_oscillator,
    possible_attachments,
    quantities,
    quantity_of,
)
from tmdi.models.ranges import Range
from tmdi.models.structure import Structure


class _Scale(NamedTuple):
    """A parameter's default bounds, the size below which it barely acts, and a usual value."""

    low: float
    high: float
    knee: float
    usual: float


_DIMENSIONLESS = {
    "mass_ratio": _Scale(low=0, high=1, knee=0.001, usual=0.02),
    "inertance_ratio": _Scale(low=0, high=5, knee=0.05, usual=1),
    "frequency_ratio": _Scale(low=0.1, high=3, knee=0.05, usual=1),
    "damping_ratio": _Scale(low=0.01, high=3, knee=0.01, usual=0.2),
    "loss_factor": _Scale(low=0.01, high=3, knee=0.02, usual=0.4),
    "exponent": _Scale(low=0.2, high=2, knee=0.1, usual=1),
}


def _scale(name: str, kind: type[Device], structure: Structure) -> _Scale:
    quantity = quantity_of(kind, name)
    if quantity in _DIMENSIONLESS:
        return _DIMENSIONLESS[quantity]
    mass = structure.total_mass
    if quantity in ("mass", "inertance"):
        return _Scale(*(mass * value for value in _DIMENSIONLESS[f"{quantity}_ratio"]))
    if quantity == "length":
        return _Scale(low=0, high=10, knee=0.01, usual=0.3)
    if quantity == "force":
        weight = GRAVITY * mass
        return _Scale(low=0, high=weight, knee=0.001 * weight, usual=0.05 * weight)
    power = 2 if quantity == "stiffness" else 1
    unit = mass * float(structure.frequencies[0]) ** power
    return _Scale(low=0, high=1000 * structure.floor_count * unit, knee=0.001 * unit, usual=unit)


@dataclass(frozen=True)
class Slot:
    """One device of a cell."""

    kind: type[Device]
    topology: Topology
    fixed: dict[str, float]
    free: dict[str, Range]

    @classmethod
    def with_defaults(
        cls,
        kind: type[Device],
        topology: Topology,
        given: dict[str, float | Range],
        structure: Structure,
    ) -> "Slot":
        """Return the slot in which each parameter not given is free within its default bounds."""
        settings = dict(given)
        covered = {ratios.PHYSICAL.get(name, name) for name in given}
        searched_as = _searched_ratios(kind, given)
        for name, quantity in quantities(kind).items():
            if name in covered:
                continue
            if quantity == "mass":
                forms = "mass_ratio or mass" if name == "mass" else name
                raise InputError(f"the {kind.kind}'s attached mass has no default: give {forms}")
            form = searched_as.get(name, name)
            scale = _scale(form, kind, structure)
            settings[form] = Range(scale.low, scale.high)

        fixed = {}
        free = {}
        for name, setting in settings.items():
            if not isinstance(setting, Range):
                fixed[name] = setting
            elif setting.min == setting.max:
                fixed[name] = setting.min
            else:
                free[name] = setting
        return cls(kind, topology, fixed=fixed, free=free)

    def stored_key(self) -> Key:
        return Key("Slot", [self.kind, self.topology, self.fixed, self.free])

    @property
    def nonlinear_names(self) -> set[str]:
        """The settings that belong to nonlinear attachments."""
        given = {*self.free, *self.fixed}
        return given.intersection(NONLINEAR_NAMES, possible_attachments(self.kind))

    @property
    def is_linear(self) -> bool:
        attached = [name for name in self.nonlinear_names if self.fixed.get(name, 0) < math.inf]
        return not attached and all(part._linear for part in self.kind.network)

    def device(self, structure: Structure, free_values: Sequence[float]) -> Device:
        # An infinite brace or cap is rigid, which is to have none.
        values = {name: value for name, value in self.fixed.items() if value < math.inf}
        values.update(zip(self.free, free_values, strict=True))
        floor, inerter_floor = self.topology
        arguments = as_arguments(self.kind, values)
        return self.kind.from_ratios(
            structure, floor=floor, inerter_floor=inerter_floor, **arguments
        )

    def special_cases(self, structure: Structure) -> list["Slot"]:
        """Return the simpler kinds in the same place, with the same inertia and brace."""
        settings: dict[str, float | Range] = {**self.fixed, **self.free}
        slots = []
        for kind in self.kind.special_cases:
            shared = {"brace", *({"mass", "inertance"} & set(quantities(kind)))}
            given = {
                name: setting
                for name, setting in settings.items()
                if ratios.PHYSICAL.get(name, name) in shared
            }
            slots.append(Slot.with_defaults(kind, self.topology, given, structure))
        return slots

    def values_near(self, simpler: Device, structure: Structure) -> list[list[float]]:
        """Return free values that make this device one of its special cases, then nearly so.

        A part that is absent or rigid has no gradient, so each in turn is given a say.
        """
        own = dict.fromkeys(quantities(self.kind), 0.0) | {"brace": simpler.brace or math.inf}
        for name, source in self.kind.special_cases[type(simpler)].items():
            own[name] = getattr(simpler, source) if isinstance(source, str) else source
        finite = {name: min(value, 1e100) for name, value in own.items()}
        own |= ratios.from_physical(structure, finite)
        exact = [own.get(name, 0.0) for name in self.free]
        usual = self.usual_values(structure, float(structure.frequencies[0]))

        starts = [exact]
        for i, value in enumerate(exact):
            if value == 0:
                starts.append([*exact[:i], 0.1 * usual[i], *exact[i + 1 :]])
            elif value == math.inf:
                starts.append([*exact[:i], 3 * usual[i], *exact[i + 1 :]])
        return starts

    def usual_values(self, structure: Structure, frequency: float) -> list[float]:
        """Return free values that tune the device, or each of its springs, to a frequency."""
        inertia = 0.0
        for name in ("mass", "inertance"):
            ratio = self.fixed.get(f"{name}_ratio", 0.0)
            inertia += self.fixed.get(name, 0.0) + ratio * structure.total_mass
        inertia = inertia or structure.total_mass
        tuned = {
            "frequency_ratio": frequency / float(structure.frequencies[0]),
            "stiffness": inertia * frequency**2,
            "damping": 0.4 * inertia * frequency,
        }
        return [
            tuned.get(quantities(self.kind).get(name, name))
            or _scale(name, self.kind, structure).usual
            for name in self.free
        ]


def _searched_ratios(kind: type[Device], given: dict[str, float | Range]) -> dict[str, str]:
    """Return the ratio in which each parameter is searched, for those that have a good one."""
    ratio_of = {ratios.PHYSICAL[name]: name for name in ratios.names(quantities(kind))}
    if not is_one_oscillator(kind):
        return {name: ratio for name, ratio in ratio_of.items() if name == "inertance"}
    if given.get("stiffness") == 0 or given.get("frequency_ratio") == 0:
        ratio_of.pop("damping", None)  # Every damping ratio of a zero spring is no damping.
    return ratio_of


@dataclass(frozen=True)
class Cell:
    """Devices that are installed, and optimised, together."""

    slots: tuple[Slot, ...]

    def stored_key(self) -> Key:
        return Key("Cell", [self.slots])

    @property
    def bounds(self) -> dict[str, Range]:
        """The free parameters. With several devices, each name ends in the device's number."""
        return {
            self._label(name, number): bounds
            for number, slot in enumerate(self.slots, 1)
            for name, bounds in slot.free.items()
        }

    @property
    def fixed(self) -> dict[str, float]:
        return {
            self._label(name, number): value
            for number, slot in enumerate(self.slots, 1)
            for name, value in slot.fixed.items()
        }

    def _label(self, name: str, number: int) -> str:
        return name if len(self.slots) == 1 else f"{name}_{number}"

    def variables(self, structure: Structure) -> list[Variable]:
        variables = []
        for slot in self.slots:
            for name, bounds in slot.free.items():
                knee = min(_scale(name, slot.kind, structure).knee, bounds.max / 100)
                variables.append(Variable(low=bounds.min, high=bounds.max, knee=knee))
        return variables

    def guesses(self, structure: Structure) -> list[list[float]]:
        """Return usual values, with the devices tuned to each of the first modes in turn."""
        return [
            [value for slot in self.slots for value in slot.usual_values(structure, frequency)]
            for frequency in structure.frequencies[:3].tolist()
        ]

    def devices(self, structure: Structure, values: Sequence[float] = ()) -> tuple[Device, ...]:
        """Return the devices, given the free parameters' values in the order of `bounds`."""
        devices = []
        first = 0
        for slot in self.slots:
            devices.append(slot.device(structure, values[first : first + len(slot.free)]))
            first += len(slot.free)
        return tuple(devices)

    def __str__(self) -> str:
        return " + ".join(
            f"{slot.kind.kind} at {[floor for floor in slot.topology if floor is not None]}"
            for slot in self.slots
        )
