"""Every named response of a structure with its devices, and what each is made of."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from tmdi._checks import AXES, Array, suggestion
from tmdi.errors import InputError
from tmdi.models.devices.elements import (
    FLOOR,
    GROUND,
    INERTER_FLOOR,
    Element,
    Order,
    loss_parameter,
)
from tmdi.models.plan import POINT_NAME
from tmdi.models.structures.outputs import FLOOR_UNITS, YIELDING_UNITS, Output
from tmdi.models.structures.springs import COLLAPSE_RATIO
from tmdi.models.wiring import Placement, Wiring

DEVICE_UNITS = {
    "stroke": "m",
    "damper_force": "N",
    "inerter_force": "N",
    "slip": "m",
    "friction_force": "N",
    "stop_force": "N",
    "device_force": "N",
}
DEVICE_FORCE = "device_force"
"""What a whole device puts on a floor. It is given only if it is limited, or asked for by name."""
GROUND_ACCELERATION = "ground_acceleration"
REPEATED = re.compile(r"(damper|inerter|friction|stop|device)_(\d+)_(force|slip)")
"""The family of a device's second damper force, say."""

_UNITS = FLOOR_UNITS | YIELDING_UNITS | DEVICE_UNITS
_UNITS |= {"base_shear": "N", "rotation": "rad", COLLAPSE_RATIO: ""}
_NAME = re.compile(rf"(.+?)(?:_(\d+))?(?:_([xy])(?:_({POINT_NAME}))?)?")
_OF_A_NAMED_SPRING = re.compile(rf"(ductility|{COLLAPSE_RATIO})_(\d+)_({POINT_NAME})")
_OF_FLOORS = "|".join([*FLOOR_UNITS, *YIELDING_UNITS])
_OF_A_SKEW_FRAME = re.compile(rf"({_OF_FLOORS})_(\d+)_(?![xy](?:_|$))({POINT_NAME})")


class Signal(NamedTuple):
    """One response: `drift_3` is of the family `drift`, and its place is floor 3.

    The place of a device's response is the device's number, from 1. In three dimensions,
    `drift_3_y_corner` has the direction y, and the point `corner`.
    """

    name: str
    family: str
    place: int
    unit: str
    direction: str | None = None
    point: str | None = None
    outermost: bool = True

    @property
    def of_device(self) -> bool:
        return self.family in DEVICE_UNITS

    @property
    def is_residual(self) -> bool:
        """Whether it is what remains once the building has come to rest."""
        return self.family in ("residual_drift", "residual_drift_ratio")


class NameParts(NamedTuple):
    """What the name of a building's response says, for results that hold only the name."""

    family: str
    floor: int | None
    direction: str | None
    point: str | None

    @classmethod
    def of(cls, name: str) -> "NameParts":
        if named := _OF_A_NAMED_SPRING.fullmatch(name) or _OF_A_SKEW_FRAME.fullmatch(name):
            return cls(named[1], int(named[2]), direction=None, point=named[3])
        match = _NAME.fullmatch(name)
        if match is None:
            return cls(name, None, None, None)
        family, floor, direction, point = match.groups()
        return cls(family, int(floor) if floor else None, direction, point)


def is_of_device(family: str) -> bool:
    """Whether it is a family of a device's responses, or a repeat of one, as "damper_2_force"."""
    return family in DEVICE_UNITS or REPEATED.fullmatch(family) is not None


def usual_unit(name: str) -> str | None:
    """Return the SI unit of one of tmdi's own responses or families, or None for any other."""
    family = NameParts.of(name).family
    if REPEATED.fullmatch(family):
        return "m" if family.endswith("slip") else "N"
    return _UNITS.get(family)


class Family(NamedTuple):
    """An `Output` without its weights. Many structures have the same families."""

    name: str
    unit: str
    size: int
    acceleration: bool
    numbered: bool
    with_reactions: bool
    listed: bool
    direction: str | None
    point: str | None
    outermost: bool

    @classmethod
    def of(cls, output: Output) -> "Family":
        return cls(
            name=output.family,
            unit=output.unit,
            size=output.weights.shape[-2],
            acceleration=output.acceleration,
            numbered=output.numbered,
            with_reactions=output.with_reactions,
            listed=output.listed,
            direction=output.direction,
            point=output.point,
            outermost=output.outermost,
        )


@dataclass(frozen=True, eq=False)
class SignalTable:
    """Responses, a row each. Each is the sum of a structure's part and of devices' parts.

    Attributes:
        structure_rows: Its row among the weights of the structure's outputs, or -1 for none.
        accelerations: Whether those weights apply to absolute accelerations.
        by_elongation, by_force: Its weights on the elongation and the force of each element.
        by_ground: Its weights on the ground's own acceleration, along x and along y.
        listed: The names of those that are given when none is asked for.
    """

    signals: tuple[Signal, ...]
    structure_rows: Array
    accelerations: Array
    by_elongation: Array
    by_force: Array
    by_ground: Array
    listed: tuple[str, ...]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(signal.name for signal in self.signals)

    @cached_property
    def device_names(self) -> tuple[str, ...]:
        """The devices' responses that every assessment has."""
        own = (one for one in self.signals if one.of_device and one.family != DEVICE_FORCE)
        return tuple(signal.name for signal in own)

    @cached_property
    def ductilities(self) -> tuple[str, ...]:
        return tuple(one.name for one in self.signals if one.family == "ductility")

    @cached_property
    def ground_names(self) -> tuple[str, ...]:
        return tuple(one.name for one in self.signals if one.family == GROUND_ACCELERATION)


@lru_cache(maxsize=256)
def signal_table(families: tuple[Family, ...], wiring: Wiring) -> SignalTable:
    """Return the structure's responses, then the devices', and last the ground's acceleration."""
    own = [(family, place) for family in families for place in range(1, family.size + 1)]
    signals = [_structure_signal(family, place) for family, place in own]
    listed = [
        signal.name for signal, (family, _) in zip(signals, own, strict=True) if family.listed
    ]
    gauges = list(_gauges(wiring))
    signals += [signal for signal, _ in gauges]
    listed += [signal.name for signal, _ in gauges if signal.family != DEVICE_FORCE]
    of_ground = _ground_signals(families)
    signals += of_ground
    for name, count in Counter(signal.name for signal in signals).items():
        if count > 1:
            raise InputError(f"two responses are called {name!r}: rename the structure's output")

    by_elongation = np.zeros((len(signals), len(wiring.orders)))
    by_force = np.zeros_like(by_elongation)
    for row, (family, _) in enumerate(own):
        if family.with_reactions:
            by_force[row] = wiring.reactions[:, 1 if family.direction == "y" else 0]
    for row, (signal, signs) in enumerate(gauges, start=len(own)):
        weights = by_elongation if signal.unit == "m" else by_force
        weights[row, list(signs)] = list(signs.values())
    # What is always zero is made exactly so, or solvers would compare its rounding errors.
    by_elongation[:, wiring.slack] = 0
    by_force[:, wiring.forceless] = 0

    structure_rows = np.full(len(signals), -1)
    structure_rows[: len(own)] = range(len(own))
    accelerations = np.zeros(len(signals), bool)
    accelerations[: len(own)] = [family.acceleration for family, _ in own]
    by_ground = np.zeros((len(signals), len(AXES)))
    by_ground[-len(of_ground) :] = np.eye(len(of_ground), len(AXES))
    return SignalTable(
        signals=tuple(signals),
        structure_rows=structure_rows,
        accelerations=accelerations,
        by_elongation=by_elongation,
        by_force=by_force,
        by_ground=by_ground,
        listed=tuple(listed),
    )


@lru_cache(maxsize=256)
def selected(table: SignalTable, names: tuple[str, ...]) -> SignalTable:
    """Return the table with only these responses, in this order."""
    row_of = {signal.name: row for row, signal in enumerate(table.signals)}
    for name in names:
        if name not in row_of:
            raise InputError(f"there is no response {name!r}: {suggestion(name, row_of)}")
    rows = np.array([row_of[name] for name in names], int)
    return SignalTable(
        signals=tuple(table.signals[row] for row in rows),
        structure_rows=table.structure_rows[rows],
        accelerations=table.accelerations[rows],
        by_elongation=table.by_elongation[rows],
        by_force=table.by_force[rows],
        by_ground=table.by_ground[rows],
        listed=names,
    )


def _structure_signal(family: Family, place: int) -> Signal:
    parts = [family.name, str(place) if family.numbered else None, family.direction, family.point]
    name = "_".join(part for part in parts if part)
    return Signal(
        name, family.name, place, family.unit, family.direction, family.point, family.outermost
    )


def _ground_signals(families: tuple[Family, ...]) -> list[Signal]:
    planar = Signal(GROUND_ACCELERATION, GROUND_ACCELERATION, 0, "m/s^2")
    if not any(family.direction for family in families):
        return [planar]
    return [planar._replace(name=f"{planar.name}_{axis}", direction=axis) for axis in AXES]


def _gauges(wiring: Wiring) -> Iterator[tuple[Signal, dict[int, int]]]:
    """Yield each response of each device, with the sign of each element that it is measured at."""
    first_element = 0
    for number, placement in enumerate(wiring.placements, start=1):
        gauges = {
            family: [{element: 1} for element in elements]
            for family, elements in _measured_elements(placement.network).items()
        }
        gauges[DEVICE_FORCE] = _elements_at_floors(placement)
        for family, of_family in gauges.items():
            for repeat, signs in enumerate(of_family, start=1):
                name = family
                if repeat > 1:
                    name = _repeated(family, repeat)
                if len(wiring.placements) > 1:
                    name = f"{name}_{number}"
                rows = {first_element + element: sign for element, sign in signs.items()}
                yield Signal(name, family, number, DEVICE_UNITS[family]), rows
        first_element += len(placement.network)


def _elements_at_floors(placement: Placement) -> list[dict[int, int]]:
    """Return the elements that meet at each of a device's floors, with the signs of their forces.

    Only a mass, or a tie to the ground, makes the force on the second floor differ from the first.
    """
    network = placement.network
    ends = []
    for terminal in (FLOOR, INERTER_FLOOR):
        signs = {
            i: 1 if part.start == terminal else -1
            for i, part in enumerate(network)
            if terminal in (part.start, part.end)
        }
        if signs and placement.floor_of(terminal):
            ends.append(signs)
    is_balanced = not any(GROUND in (part.start, part.end) for part in network)
    return ends[:1] if is_balanced else ends


def _repeated(family: str, repeat: int) -> str:
    """Return the name of a device's second damper force, say: "damper_2_force"."""
    part, _, quantity = family.rpartition("_")
    return f"{part or 'friction'}_{repeat}_{quantity}"


def stroke_element(network: tuple[Element, ...]) -> Element:
    """Return the element whose elongation is a device's stroke."""
    (place,) = _measured_elements(network)["stroke"]
    return network[place]


def _measured_elements(network: tuple[Element, ...]) -> dict[str, list[int]]:
    def gauged(family: str) -> list[int]:
        return [i for i, part in enumerate(network) if part._gauge == family]

    springs = [i for i, part in enumerate(network) if part.order == Order.ELASTIC]
    inertias = [i for i, part in enumerate(network) if part.order == Order.INERTIAL]
    dampers = gauged("damper_force") or [i for i in springs if loss_parameter(network[i])]
    frictions = gauged("friction_force")
    return {
        "stroke": (dampers or frictions or springs or inertias)[:1],
        "damper_force": dampers,
        "inerter_force": gauged("inerter_force"),
        "slip": frictions,
        "friction_force": frictions,
        "stop_force": gauged("stop_force"),
    }
