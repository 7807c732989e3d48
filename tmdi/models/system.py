"""A structure with its devices: all that any solver is told of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any, TypeGuard, cast

import numpy as np

from tmdi._checks import Array, Direction, in_words, instance, suggestion, unit_vector
from tmdi._runtime.caching import kept_for_object
from tmdi.errors import InputError
from tmdi.models.devices.device import Device, all_values, cosine_of, line_of, whole_network
from tmdi.models.devices.elements import Element, loss_parameter
from tmdi.models.laws.base import NonlinearElement
from tmdi.models.loads import FloorDashpots, FloorLoad
from tmdi.models.plan import CENTRAL, NEEDS_THREE_DIMENSIONS, Line
from tmdi.models.signals import Family, Signal, SignalTable, selected, signal_table
from tmdi.models.structures.damping import NO_LOSS_FACTOR
from tmdi.models.structures.matrices import Matrices, Modes
from tmdi.models.structures.springs import (
    USUAL_HEIGHT,
    YieldingSpring,
    checked_springs,
    collapse_ratios,
)
from tmdi.models.structures.structure import Structure, check_floors, frames_of
from tmdi.models.wiring import Placement, Wiring, wire

_STIFF = 1000.0
"""An element is stiff if it resists the first mode's motion this many times more than a storey."""

Names = tuple[str, ...]
Pattern = Direction | FloorLoad
"""A way for the ground to move, by its name or as an angle from x; or forces on the floors."""
Patterns = tuple[Pattern, ...]


@dataclass(frozen=True, eq=False)
class PatternShares:
    """What some `Patterns`, a column each, hold of a structure's own patterns, and of x and y.

    Attributes:
        forces: What they put on the floors, by motion, floor and pattern; or None.
    """

    of_patterns: Array
    of_axes: Array
    forces: Array | None = None


@dataclass(frozen=True, eq=False)
class Building:
    """A structure's matrices and outputs, ready for devices at certain floors."""

    matrices: Matrices
    families: tuple[Family, ...]
    output_weights: tuple[Array, ...]
    springs: tuple[YieldingSpring, ...]
    spring_weights: tuple[Array | None, ...]
    find_loaded_motions: Callable[[], Array]

    @classmethod
    def of(
        cls, structure: Structure, attached: tuple[int, ...], air: FloorDashpots | None = None
    ) -> "Building":
        matrices = instance("matrices()", structure.matrices(attached), Matrices, "a Matrices")
        size, patterns = matrices.influence.shape
        if patterns != len(structure.load_patterns):
            raise InputError("influence needs a column for each of the structure's load_patterns")
        springs = checked_springs(structure.yielding_springs(attached), matrices)
        outputs = (*structure.outputs(attached), *collapse_ratios(springs, len(matrices.floors)))
        for output in outputs:
            if np.ndim(output.weights) < 2 or output.weights.shape[-1] != size:
                raise InputError(f"the weights of {output.family} must be rows of {size} numbers")
            shape = output.weights.shape[-2], len(springs)
            on_springs = output.spring_weights
            if springs and on_springs is not None and np.shape(on_springs) != shape:
                raise InputError(
                    f"the spring_weights of {output.family} must have the shape {shape}"
                )
        if air:
            matrices = air.added_to(matrices, structure.loaded_motions(attached))
        return cls(
            matrices=matrices,
            families=tuple([Family.of(output) for output in outputs]),
            output_weights=tuple([output.weights for output in outputs]),
            springs=springs,
            spring_weights=tuple([output.spring_weights for output in outputs]),
            find_loaded_motions=partial(structure.loaded_motions, attached),
        )

    @cached_property
    def modes(self) -> Modes:
        return Modes.of(self.matrices)

    def forces(self, shares: PatternShares) -> Array:
        """Return what some patterns put on the coordinates, a column each."""
        if shares.forces is None:
            return np.zeros((len(self.matrices.mass), shares.of_axes.shape[1]))
        return self._loaded_rows.T @ np.concatenate(shares.forces)

    @cached_property
    def _loaded_rows(self) -> Array:
        return np.concatenate(self.find_loaded_motions())

    def weights(self, table: SignalTable) -> Array:
        """Return each response's weights on the coordinates, which are zero for a device's."""
        *samples, size = self.matrices.mass.shape[:-1]
        used = _rows(self.families, table)
        dtype = np.result_type(float, *[self.output_weights[family] for family in used])
        weights = np.zeros((*samples, len(table.signals), size), dtype)
        for family, (wanted, rows) in used.items():
            weights[..., wanted, :] = self.output_weights[family][..., rows, :]
        return weights

    def weights_on_springs(self, table: SignalTable) -> Array:
        """Return how much of each yielding spring's force is in each response."""
        weights = np.zeros((len(table.signals), len(self.springs)))
        for family, (wanted, rows) in _rows(self.families, table).items():
            if self.springs and (own := self.spring_weights[family]) is not None:
                weights[wanted] = np.asarray(own)[rows]
        return weights


_Rows = Array | slice


@lru_cache(maxsize=64)
def _rows(families: tuple[Family, ...], table: SignalTable) -> dict[int, tuple[_Rows, _Rows]]:
    """Return, by family, which of the table's responses are its own, and their rows in it."""
    found = {}
    first = 0
    for number, family in enumerate(families):
        rows = table.structure_rows - first
        wanted = np.flatnonzero((rows >= 0) & (rows < family.size))
        if len(wanted):
            found[number] = _as_slice(wanted), _as_slice(rows[wanted])
        first += family.size
    return found


def _as_slice(rows: Array) -> _Rows:
    """Return rows that follow each other as a slice, which is far quicker to index by."""
    if (np.diff(rows) == 1).all():
        return slice(int(rows[0]), int(rows[-1]) + 1)
    return rows


_building = kept_for_object(size=16)(Building.of)
_weights = lru_cache(maxsize=16)(Building.weights)


class System:
    """A structure and its devices, with any aerodynamic damping by the `air`.

    Attributes:
        wiring: How the devices' elements are joined.
        values: Each element's stiffness, damping, inertance or mass; complex with a loss factor.
            For a nonlinear element it is the dashpot that stands in for it.
        lines: The devices' different lines of action.
        table: Every response that the system has.
        nonlinear: Whether the rest of this is only the linear part of the system.
    """

    def __init__(
        self, structure: Structure, devices: tuple[Device, ...], air: FloorDashpots | None = None
    ) -> None:
        self.structure = structure
        self.devices = devices
        placements = []
        values = []
        lines: dict[Line, int] = {}
        self.nonlinear = structure.is_nonlinear
        for device in devices:
            check_floors(structure, device.floor, device.inerter_floor)
            own = element_values(device)
            network = whole_network(device)
            if not all(part._linear for part in network):
                self.nonlinear = True
                own = _with_stand_ins(structure, device, own)
            present = tuple([value != 0 for value in own])
            line = line_of(device)
            if line != CENTRAL and not structure.is_spatial:
                raise InputError(f"a device's direction or position needs {NEEDS_THREE_DIMENSIONS}")
            number = lines.setdefault(line, len(lines))
            floors = device.floor, device.inerter_floor
            placements.append(
                Placement(network, *floors, present, line.direction, number, cosine_of(device))
            )
            values += own
        self.lines = tuple(lines)
        self.values = np.array(values)
        self.wiring = wire(tuple(placements), _stiff_elements(structure, placements, values))
        self.building = _building(structure, self.wiring.attached, air)
        self.table = signal_table(self.building.families, self.wiring)
        if self.nonlinear and self.hysteretic:
            raise InputError(f"the model has a nonlinear part, and {NO_LOSS_FACTOR}")

    def check_linear(self, what: str, remedy: str) -> None:
        if self.nonlinear:
            raise InputError(f"{what} is not defined for a nonlinear model: {remedy}")

    @property
    def signals(self) -> tuple[Signal, ...]:
        return self.table.signals

    @property
    def hysteretic(self) -> bool:
        return self.values.dtype.kind == "c" or self.building.matrices.stiffness.dtype.kind == "c"

    def outputs(self, names: Names) -> SignalTable:
        return selected(self.table, names)

    def weights(self, table: SignalTable) -> Array:
        return _weights(self.building, table)

    def names_or_listed(self, names: str | Sequence[str] | None) -> Names:
        """Return one name or several as a tuple. None stands for the usual responses."""
        if names is None:
            return self.table.listed
        if isinstance(names, str):
            return (names,)
        return tuple(names)

    def pattern_shares(self, patterns: Patterns | None) -> PatternShares:
        """None stands for the structure's first load pattern."""
        structure = self.structure
        return _pattern_shares(tuple(structure.load_patterns), structure.is_spatial, patterns)

    @property
    def warnings(self) -> list[str]:
        """Why the structure's model may misjudge these devices."""
        warnings = []
        for device in self.devices:
            floors = device.floor, device.inerter_floor or 0
            line = line_of(device)
            warnings += self.structure.device_warnings(floors, line.direction, line.position)
        return warnings


@lru_cache(maxsize=256)
def _pattern_shares(known: Patterns, spatial: bool, patterns: Patterns | None) -> PatternShares:
    if patterns and isinstance(patterns[0], FloorLoad):
        forces = np.stack([cast(FloorLoad, pattern).forces for pattern in patterns], axis=-1)
        at_rest = np.zeros((len(known), len(patterns))), np.zeros((2, len(patterns)))
        return PatternShares(*at_rest, forces)
    columns = [_shares_of(cast(Direction, pattern), known) for pattern in patterns or known[:1]]
    of_patterns = np.array(columns).T
    of_axes = np.zeros((2, len(columns)))
    axes = 2 if spatial else 1
    of_axes[:axes] = of_patterns[:axes]
    return PatternShares(of_patterns, of_axes)


def _shares_of(pattern: Direction, known: Patterns) -> list[float]:
    if pattern in known:
        return [float(pattern == one) for one in known]
    refusal = f"the ground cannot move this structure along {in_words(pattern)!r}"
    if isinstance(pattern, str) and pattern != "y":
        raise InputError(f"{refusal}: {suggestion(pattern, list(map(str, known)))}")
    shares = dict(zip("xy", unit_vector(pattern), strict=True))
    if any(share and axis not in known for axis, share in shares.items()):
        raise InputError(f"{refusal}: a `direction`, or `across`, needs {NEEDS_THREE_DIMENSIONS}")
    return [shares.get(str(one), 0.0) for one in known]


def terminal_rows(motions: Array, wiring: Wiring, lines: tuple[Line, ...]) -> Array:
    """Return how each terminal moves, from `motions` that may have a first axis of samples."""
    at_floors = motions.take([terminal.floor - 1 for terminal in wiring.terminals], axis=-2)
    if motions.shape[-3] == 1:
        return at_floors[..., 0, :, :]
    weights = np.array([lines[terminal.line].weights for terminal in wiring.terminals])
    return np.einsum("tm,...mtq->...tq", weights.reshape(-1, 3), at_floors)


def element_values(device: Device, changes: Mapping[str, Any] | None = None) -> list[Any]:
    """Return the value of each element of `whole_network`. `changes` replaces some."""
    network = whole_network(device)
    given = vars(device) if network is device.network else all_values(device)
    if changes:
        given = given | dict(changes)
    values = []
    for part in network:
        value = given[part.parameter]
        loss = loss_parameter(part)
        if loss and np.count_nonzero(given[loss]):
            value = value * (1 + 1j * given[loss])
        values.append(value)
    return values


def _with_stand_ins(structure: Structure, device: Device, values: list[Any]) -> list[Any]:
    """Return the values with a dashpot for each nonlinear element.

    Any dashpot gives the same answer in the end. One that matches the impedance around it lets the
    time step be longest.
    """
    frequency = 2 * float(structure.frequencies[0])

    def impedance(part: Element, value: complex) -> float:
        return abs(value) * frequency ** (part.order - 1)

    pairs = list(zip(whole_network(device), values, strict=True))
    impedances = [(part.parameter, impedance(part, value)) for part, value in pairs if part._linear]
    of_brace = sum(one for name, one in impedances if name == "brace")
    of_others = sum(one for name, one in impedances if name != "brace")
    of_building = structure.total_mass * frequency
    surroundings = min(one for one in (of_brace, of_others, of_building) if one)

    given = all_values(device)
    return [
        part._stand_in(given, surroundings) if _acts(part, given) else value
        for part, value in pairs
    ]


def _acts(part: Element, values: Mapping[str, float]) -> TypeGuard[NonlinearElement]:
    return isinstance(part, NonlinearElement) and part._acts(values)


def _stiff_elements(
    structure: Structure, placements: list[Placement], values: list[Any]
) -> tuple[int, ...]:
    """Return the rows of the stiff elements, stiffest first."""
    first_frequency = float(structure.frequencies[0])
    threshold = _STIFF * structure.floor_count * structure.total_mass * first_frequency**2
    if max(map(abs, values), default=0) * max(first_frequency, 1) ** 2 <= threshold:
        return ()
    parts = [part for placement in placements for part in placement.network]
    stiff = {}
    for row, (part, value) in enumerate(zip(parts, values, strict=True)):
        resistance = value.real * first_frequency**part.order
        if resistance > threshold and not part.loaded_by_ground:
            stiff[row] = resistance
    return tuple(sorted(stiff, key=stiff.__getitem__, reverse=True))


def elastic_drift_ratios(
    system: System, drifts_of: Callable[[Names], Mapping[str, float]], but: Sequence[Signal] = ()
) -> dict[int, float]:
    """Return the largest drift ratio of each storey that cannot yield. Bearings have no height.

    Args:
        but: Shears whose strengths are known. Their storeys are left out.
    """
    structure = system.structure
    heights = structure.heights
    if heights is None:
        heights = np.full(structure.floor_count, USUAL_HEIGHT)
    frames = frames_of(structure)
    springs = system.building.springs
    known = {(spring.storey, spring.name if spring.name in frames else None) for spring in springs}
    known |= {(shear.place, shear.point or shear.direction) for shear in but}

    def is_elastic(drift: Signal) -> bool:
        if frames and drift.point not in frames:
            return False
        own = {(drift.place, where) for where in (None, drift.point, drift.direction)}
        return own.isdisjoint(known)

    elastic = [
        signal
        for signal in system.signals
        if signal.family == "drift" and (signal.outermost or frames) and is_elastic(signal)
    ]
    drifts = drifts_of(tuple(signal.name for signal in elastic)) if elastic else {}
    ratios: dict[int, float] = {}
    for signal in elastic:
        ratio = drifts[signal.name] / float(heights[signal.place - 1])
        if ratio or not frames:  # It is zero where a frame does not reach.
            ratios[signal.place] = max(ratio, ratios.get(signal.place, 0.0))
    return ratios
