"""One cell of a sweep: devices in place, each parameter either fixed or free within a range."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tmdi._checks import assign, non_negative
from tmdi.design.search import Variable
from tmdi.design.topologies import Topology
from tmdi.errors import InputError
from tmdi.models import ratios
from tmdi.models.device import Device
from tmdi.models.structure import Structure


@dataclass(frozen=True)
class Range:
    """The bounds within which a parameter is optimised."""

    min: float
    max: float

    def __post_init__(self) -> None:
        assign(self, min=non_negative("min", self.min), max=non_negative("max", self.max))
        if self.min > self.max:
            raise InputError(f"min ({self.min:g}) is above max ({self.max:g}): swap them")


class _Scale(NamedTuple):
    """A parameter's default bounds, the size below which it barely acts, and a usual value."""

    low: float
    high: float
    knee: float
    usual: float


_DIMENSIONLESS = {
    "mass_ratio": _Scale(0, 1, 0.001, 0.02),
    "inertance_ratio": _Scale(0, 5, 0.05, 1),
    "frequency_ratio": _Scale(0.1, 3, 0.05, 1),
    "damping_ratio": _Scale(0.01, 3, 0.01, 0.2),
    "loss_factor": _Scale(0.01, 3, 0.02, 0.4),
}


def _scale(name: str, kind: type[Device], structure: Structure) -> _Scale:
    quantity = "stiffness" if name == "brace" else kind._quantities().get(name, name)
    if quantity in _DIMENSIONLESS:
        return _DIMENSIONLESS[quantity]
    mass, frequency = structure.total_mass, float(structure.frequencies[0])
    if quantity in ("mass", "inertance"):
        return _Scale(*(mass * value for value in _DIMENSIONLESS[f"{quantity}_ratio"]))
    unit = mass * frequency ** (2 if quantity == "stiffness" else 1)
    return _Scale(0, 1000 * structure.floor_count * unit, 0.001 * unit, unit)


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
        ratio_of = {ratios.PHYSICAL[name]: name for name in ratios.names(kind._quantities())}
        if not kind._tuned():
            ratio_of = {name: ratio for name, ratio in ratio_of.items() if name == "inertance"}
        elif given.get("stiffness") == 0 or given.get("frequency_ratio") == 0:
            ratio_of.pop("damping", None)  # Every damping ratio of a zero spring is no damping.
        settings = dict(given)
        covered = {ratios.PHYSICAL.get(name, name) for name in given}
        for name, quantity in kind._quantities().items():
            if name in covered:
                continue
            if quantity == "mass":
                forms = "mass_ratio or mass" if name == "mass" else name
                raise InputError(f"the {kind.kind}'s attached mass has no default: give {forms}")
            form = ratio_of.get(name, name)
            settings[form] = Range(*_scale(form, kind, structure)[:2])
        free = {n: s for n, s in settings.items() if isinstance(s, Range) and s.min < s.max}
        fixed = {n: s.min if isinstance(s, Range) else s for n, s in settings.items()}
        return cls(kind, topology, {n: v for n, v in fixed.items() if n not in free}, free)

    def special_cases(self, structure: Structure) -> list["Slot"]:
        """Return the simpler kinds in the same place, with the same inertia and brace."""
        slots = []
        for kind in self.kind.special_cases:
            shared = {"brace", *({"mass", "inertance"} & set(kind._quantities()))}
            settings: dict[str, float | Range] = {**self.fixed, **self.free}
            given = {n: s for n, s in settings.items() if ratios.PHYSICAL.get(n, n) in shared}
            slots.append(Slot.with_defaults(kind, self.topology, given, structure))
        return slots

    def values_near(self, simpler: Device, structure: Structure) -> list[list[float]]:
        """Return free values that make this device one of its special cases, then nearly so.

        A part that is absent or rigid has no gradient, so each in turn is given a say.
        """
        own = dict.fromkeys(self.kind._quantities(), 0.0) | {"brace": simpler.brace or math.inf}
        for name, source in self.kind.special_cases[type(simpler)].items():
            own[name] = getattr(simpler, source) if isinstance(source, str) else source
        own |= ratios.from_physical(structure, {n: min(v, 1e100) for n, v in own.items()})
        exact = [own.get(name, 0.0) for name in self.free]
        usual = self.usual_values(structure, float(structure.frequencies[0]))
        return [exact] + [
            [*exact[:i], usual[i] * (3 if exact[i] else 0.1), *exact[i + 1 :]]
            for i in range(len(exact))
            if exact[i] in (0, math.inf)
        ]

    def usual_values(self, structure: Structure, frequency: float) -> list[float]:
        """Return free values that tune the device, or each of its springs, to a frequency."""
        inertia = (
            sum(
                self.fixed.get(name, 0.0)
                + self.fixed.get(f"{name}_ratio", 0.0) * structure.total_mass
                for name in ("mass", "inertance")
            )
            or structure.total_mass
        )
        tuned = {
            "frequency_ratio": frequency / float(structure.frequencies[0]),
            "stiffness": inertia * frequency**2,
            "damping": 0.4 * inertia * frequency,
        }
        return [
            tuned.get(self.kind._quantities().get(n, n)) or _scale(n, self.kind, structure).usual
            for n in self.free
        ]


@dataclass(frozen=True)
class Cell:
    """Devices that are installed, and optimised, together."""

    slots: tuple[Slot, ...]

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
        return [
            Variable(r.min, r.max, min(_scale(name, slot.kind, structure).knee, r.max / 100))
            for slot in self.slots
            for name, r in slot.free.items()
        ]

    def guesses(self, structure: Structure) -> list[list[float]]:
        """Return usual values, with the devices tuned to each of the first modes in turn."""
        return [
            [value for slot in self.slots for value in slot.usual_values(structure, frequency)]
            for frequency in structure.frequencies[:3].tolist()
        ]

    def devices(self, structure: Structure, values: Sequence[float] = ()) -> tuple[Device, ...]:
        """Return the devices, given the free parameters' values in the order of `bounds`."""
        remaining = iter(values)
        return tuple(
            slot.kind.from_ratios(
                structure,
                floor=slot.topology[0],
                inerter_floor=slot.topology[1],
                **{name: value for name, value in slot.fixed.items() if value < math.inf},
                **dict(zip(slot.free, remaining, strict=False)),
            )
            for slot in self.slots
        )

    def __str__(self) -> str:
        return " + ".join(
            f"{slot.kind.kind} at {[floor for floor in slot.topology if floor is not None]}"
            for slot in self.slots
        )
