"""One cell of a sweep: devices in place, each parameter either fixed or free within a range."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from tmdi._checks import GRAVITY, Direction, named
from tmdi._runtime.fingerprint import Key
from tmdi.assessment.problem import Candidates
from tmdi.design.positions import LINE_NAMES
from tmdi.design.search import Variable
from tmdi.design.topologies import Topology
from tmdi.errors import InputError
from tmdi.hardware.supply import NO_SUPPLY, CatalogueModel, Supply
from tmdi.models.devices import ratios
from tmdi.models.devices.attachments import NONLINEAR_NAMES
from tmdi.models.devices.device import (
    Device,
    as_arguments,
    is_one_oscillator,
    line_of,
    possible_attachments,
    quantities,
    quantity_of,
    side_by_side,
)
from tmdi.models.devices.properties import PropertyFactors
from tmdi.models.plan import POSITION_NAMES, Line
from tmdi.models.ranges import Range
from tmdi.models.structures.main_modes import main_frequency, main_modes
from tmdi.models.structures.structure import Structure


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


def _scale(name: str, kind: type[Device], structure: Structure, direction: Direction) -> _Scale:
    """Frequencies are those around the main mode's, whichever mode the ratios refer to."""
    quantity = quantity_of(kind, name)
    frequency = main_frequency(structure, direction)
    if quantity == "frequency_ratio":
        factor = frequency / ratios.basis(structure, direction).frequency
        return _Scale(*(factor * value for value in _DIMENSIONLESS[quantity]))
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
    unit = mass * frequency**power
    return _Scale(low=0, high=1000 * structure.floor_count * unit, knee=0.001 * unit, usual=unit)


def _direction(kind: type[Device], settings: Mapping[str, Any]) -> Direction:
    if "direction" not in settings or "direction" in quantities(kind):
        return "x"
    return named(settings["direction"])


@dataclass(frozen=True)
class Slot:
    """One device of a cell. Its values are those of one unit, of which it has `count`.

    Attributes:
        optional: Whether its place may stay empty.
        model: The catalogue's, once one is chosen.
        in_proportion: Parameters that grow with another: by name, that other and the factor on it.
    """

    kind: type[Device]
    topology: Topology
    fixed: dict[str, float]
    free: dict[str, Range]
    property_factors: PropertyFactors = ()
    supply: Supply = NO_SUPPLY
    count: int = 1
    optional: bool = False
    model: CatalogueModel | None = None
    in_proportion: dict[str, tuple[str, float]] = field(default_factory=dict)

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
            scale = _scale(form, kind, structure, _direction(kind, given))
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
        later: list[Any] = [self.property_factors] if self.property_factors else []
        if self.is_bought:
            later.append([self.supply, self.count, self.optional, self.model])
        return Key("Slot", [self.kind, self.topology, self.fixed, self.free, *later])

    @property
    def is_bought(self) -> bool:
        """Whether it is a matter of what is bought, which the search with constraints settles."""
        return self.optional or self.supply != NO_SUPPLY

    @property
    def direction(self) -> Direction:
        return _direction(self.kind, self.fixed)

    def is_position(self, name: str) -> bool:
        return name in POSITION_NAMES and name not in quantities(self.kind)

    def variable(self, name: str, structure: Structure) -> Variable:
        bounds = self.free[name]
        if self.is_position(name):  # Far from its knee, the search is nearly linear in it.
            knee = (bounds.max - bounds.min) / 2 - bounds.min
        else:
            knee = min(_scale(name, self.kind, structure, self.direction).knee, bounds.max / 100)
        return Variable(low=bounds.min, high=bounds.max, knee=knee)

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
        return side_by_side(self.unit(structure, free_values), self.count)

    def unit(self, structure: Structure, free_values: Sequence[float]) -> Device:
        # An infinite brace or cap is rigid, which is to have none.
        values = {name: value for name, value in self.fixed.items() if value < math.inf}
        values.update(zip(self.free, free_values, strict=True))
        values |= {name: rate * values[other] for name, (other, rate) in self.in_proportion.items()}
        floor, inerter_floor = self.topology
        arguments = as_arguments(self.kind, values)
        if factors := [
            (name, ends) for name, ends in self.property_factors if self._has(name, values)
        ]:
            arguments["property_factors"] = tuple(factors)
        return self.kind.from_ratios(
            structure, floor=floor, inerter_floor=inerter_floor, **arguments
        )

    def _has(self, name: str, values: Mapping[str, float]) -> bool:
        """In a comparison, a factor may be on a parameter or a brace that only others have."""
        return name in quantities(self.kind) or name in values

    def special_cases(self, structure: Structure) -> list["Slot"]:
        """Return the simpler kinds in the same place, with the same inertia, brace and line."""
        settings: dict[str, float | Range] = {**self.fixed, **self.free}
        slots = []
        for kind in self.kind.special_cases:
            shared = {
                "brace",
                "angle",
                *LINE_NAMES,
                *({"mass", "inertance"} & set(quantities(kind))),
            }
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
        own |= ratios.from_physical(ratios.basis(structure, self.direction), finite)
        own |= dict(zip(POSITION_NAMES, line_of(simpler).position, strict=True))
        exact = [own.get(name, 0.0) for name in self.free]
        usual = self.usual_values(structure, main_frequency(structure, self.direction))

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
            "frequency_ratio": frequency / ratios.basis(structure, self.direction).frequency,
            "stiffness": inertia * frequency**2,
            "damping": 0.4 * inertia * frequency,
        }
        values = []
        for name in self.free:
            if self.is_position(name):
                values.append(self._liveliest_end(name, structure))
            elif value := tuned.get(quantities(self.kind).get(name, name)):
                values.append(value)
            else:
                values.append(_scale(name, self.kind, structure, self.direction).usual)
        return values

    def _liveliest_end(self, name: str, structure: Structure) -> float:
        """Return the end of a coordinate's range at which the main mode moves the most."""
        shape = structure.lowest_modes.motions[..., main_modes(structure, self.direction)[0]]

        def motion(end: float) -> float:
            position = (end, 0.0) if name == POSITION_NAMES[0] else (0.0, end)
            return float(np.abs(Line(self.direction, position).weights @ shape).max())

        return max(self.free[name].min, self.free[name].max, key=motion)

    def frequency_to_try(self, structure: Structure, turn: int) -> float:
        """Return that of the mode which matters most along its direction, or next most."""
        modes = main_modes(structure, self.direction)
        return float(structure.frequencies[modes[turn % len(modes)]])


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

    @property
    def is_bought(self) -> bool:
        return any(slot.is_bought for slot in self.slots)

    @property
    def is_settled(self) -> bool:
        """Whether it leaves nothing to choose."""
        has_choices = any(slot.optional or slot.supply.catalogue for slot in self.slots)
        return not (self.bounds or has_choices)

    def _label(self, name: str, number: int) -> str:
        return name if len(self.slots) == 1 else f"{name}_{number}"

    def variables(self, structure: Structure) -> list[Variable]:
        return [slot.variable(name, structure) for slot in self.slots for name in slot.free]

    def guesses(self, structure: Structure) -> list[list[float]]:
        """Return usual values, with the devices tuned to each of their main modes in turn."""
        guesses = []
        for turn in range(min(3, len(structure.frequencies))):
            values = []
            for slot in self.slots:
                values += slot.usual_values(structure, slot.frequency_to_try(structure, turn))
            guesses.append(values)
        return guesses

    def devices(self, structure: Structure, values: Sequence[float] = ()) -> tuple[Device, ...]:
        """Return the devices, given the free parameters' values in the order of `bounds`."""
        devices = []
        first = 0
        for slot in self.slots:
            devices.append(slot.device(structure, values[first : first + len(slot.free)]))
            first += len(slot.free)
        return tuple(devices)

    def __str__(self) -> str:
        places = [
            f"{slot.kind.kind} in any storey"
            if slot.optional
            else f"{slot.kind.kind} at {[floor for floor in slot.topology if floor is not None]}"
            for slot in self.slots
        ]
        return " + ".join(dict.fromkeys(places))


def candidates_of(cells: Sequence[Cell]) -> Candidates:
    slots = [slot for cell in cells for slot in cell.slots]
    return Candidates(
        nonlinear=not all(slot.is_linear for slot in slots),
        property_factors=any(slot.property_factors for slot in slots),
    )
