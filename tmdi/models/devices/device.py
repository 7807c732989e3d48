"""A device: a network of elements with values, placed in a building."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, ClassVar, Self, TypeVar, cast

from tmdi._checks import (
    LEVELS,
    Direction,
    assign,
    checked_direction,
    choice,
    instance,
    is_list,
    non_negative,
    ordinary,
    whole,
    within,
)
from tmdi.errors import InputError
from tmdi.models.devices import attachments, ratios
from tmdi.models.devices.elements import GROUND, INERTER_FLOOR, Element, Order, joins_terminals
from tmdi.models.devices.properties import factors_by_parameter
from tmdi.models.laws.power import PowerDamper
from tmdi.models.plan import CENTRAL, POSITION_NAMES, Line, checked_position
from tmdi.models.ranges import Range
from tmdi.models.structures.structure import Structure, check_floors

LATER_FIELDS = (*attachments.NONLINEAR_FIELDS, "direction", "position", "property_factors", "angle")
"""A kind's own parameter of such a name takes the place of the field."""
_PLACEMENT = ("floor", "inerter_floor", "brace", *LATER_FIELDS)
_SAME_IN_EACH_UNIT = ("loss_factor", "exponent", "length")
_STEEPEST = math.radians(85)
_POWERS_OF_THE_COSINE = {"force": 1, "length": -1, "drag": 3, "loss_factor": 0, "exponent": 0}
"""By which an axial value becomes a horizontal one. That of any linear element is 2."""

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Device:
    """The base of every kind of device. A kind adds its network, and a field a parameter.

    A device holds physical values in SI units, so it stays the same hardware on any frame.

    Attributes:
        floor: The floor of the first terminal; 0 is the ground.
        inerter_floor: The floor of the second terminal, for the kinds that have one.
        brace: A stiffness in N/m in series with the device's last terminal; None is rigid.
        damping_exponent: With one, the damper's force is damping * |v|^exponent, for v in m/s.
        force_cap: A force in N at which a friction joint slips, in series like the brace.
        stop: End stops beside the damper, as {"stroke": 0.4, "stiffness": 2e8}, in m and N/m.
        direction: In a building in three dimensions, the line that it acts along: "x" (the
            default), "y", or an angle from x in rad. Its mass moves along that line alone.
        position: Where it stands in such a building's plan, in m from the reference point.
        property_factors: Bounds on its real properties, as {"min": 0.85, "max": 1.2} for its
            dampers' coefficients, or such a pair by parameter. Every load case is run at both.
        angle: Its slope from the horizontal, in rad, as on a diagonal brace. Its parameters, its
            stroke and its forces are then along its own axis.
    """

    floor: int
    inerter_floor: int | None = None
    brace: float | None = None
    damping_exponent: float | None = None
    force_cap: float | None = None
    stop: Any = None
    direction: Any = None
    position: Any = None
    property_factors: Any = None
    angle: Any = None

    kind: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    network: ClassVar[tuple[Element, ...]]
    special_cases: ClassVar[Mapping[type["Device"], Mapping[str, str | float]]] = {}
    """Simpler kinds that this one contains, whose optima start its search. For each, what its
    own parameters become: a parameter of that kind, or a number; zero if not listed."""

    def __new__(cls, **values: object) -> Self:
        if values:  # Copying and unpickling pass none.
            check_names(cls, values, known=quantities(cls))
            missing = [name for name in ("floor", *quantities(cls)) if name not in values]
            if missing:
                raise InputError(f"the {cls.kind} needs a value for {' and '.join(missing)}")
        return super().__new__(cls)

    def __post_init__(self) -> None:
        floor, inerter_floor = checked_floors(type(self), self.floor, self.inerter_floor)
        values = {
            name: ordinary(f"the device's {name}", value) for name, value in self.parameters.items()
        }
        assign(self, floor=floor, inerter_floor=inerter_floor, **values)
        _check_attachments(self)
        if self.direction is not None or self.position is not None:
            _check_line(self)
        if self.property_factors is not None:
            _check_property_factors(self)
        if stated_angle(self):
            assign(self, angle=checked_angle(type(self), self.angle))
        inertias = _inertias(type(self))
        if inertias and not any(values[name] for name in inertias):
            present = [part for part in self.network if values[part.parameter]]
            if not joins_terminals(present):
                raise InputError(
                    f"the {self.kind} has no mass and no inertance, so it carries no force: "
                    f"give it a positive {' or '.join(inertias)}"
                )

    @classmethod
    def from_ratios(
        cls, structure: Structure, *, floor: int, inerter_floor: int | None = None, **values: Any
    ) -> Self:
        """Build the device from ratios to the structure's total mass M and first frequency w_1.

            mass_ratio = m / M              inertance_ratio = b / M
            frequency_ratio = w_d / w_1     damping_ratio = c / (2 (m + b) w_d)

        where w_d = sqrt(k / (m + b)), or w_1 in a device without a spring (Giaralis and
        Taflanidis 2015, Eq. 4). Any parameter may be given in physical form instead. In three
        dimensions, w_1 is the frequency of the main mode along the device's direction.

        Args:
            structure: The building.
            floor: The floor of the first terminal; 0 is the ground.
            inerter_floor: That of the second, for the kinds that have one.
            **values: Each parameter, as a ratio or in SI units, and any of `brace` and the like.

        Returns:
            The device.
        """
        instance("the structure", structure, Structure, "a structure such as ShearFrame")
        check_names(cls, values, known=settings(cls))
        later = set(LATER_FIELDS).intersection(values).difference(quantities(cls))
        added = {name: values.pop(name) for name in later}
        direction: Direction = "x"
        if added.get("direction") is not None:
            direction = checked_direction("the device's direction", added["direction"])
        basis = ratios.basis(structure, direction)
        physical = ratios.to_physical(basis, quantities(cls), values)
        device = cls(floor=floor, inerter_floor=inerter_floor, **physical, **added)
        check_floors(structure, device.floor, device.inerter_floor)
        return device

    @property
    def parameters(self) -> dict[str, float]:
        """The value of each of the network's parameters, in SI units."""
        return {name: getattr(self, name) for name in quantities(type(self))}

    def ratios(self, structure: Structure) -> dict[str, float]:
        """Return the ratios of `from_ratios` that this device has.

        Args:
            structure: The building.

        Returns:
            The ratios by name.
        """
        basis = ratios.basis(structure, line_of(self).direction)
        return ratios.from_physical(basis, self.parameters)


Devices = Device | Iterable[Device] | None


def as_devices(devices: Devices) -> tuple[Device, ...]:
    """Return none, one or several devices as a tuple."""
    if devices is None:
        return ()
    listed = list(devices) if is_list(devices) else [devices]  # type: ignore[arg-type]
    return tuple(instance("a device", one, Device, "a device such as TMDI") for one in listed)


def attached_values(device: Device) -> dict[str, float]:
    """Return the values of the attachments that the device has, by name."""
    if device.brace is device.damping_exponent is device.force_cap is device.stop is None:
        return {}
    values = dict(vars(device))
    if isinstance(device.stop, attachments.EndStops):
        values.update(zip(attachments.STOP_NAMES, device.stop, strict=True))
    names = possible_attachments(type(device))
    return {name: values[name] for name in names if values.get(name) is not None}


def all_values(device: Device) -> dict[str, float]:
    """Return the device's parameters, and the values of its attachments."""
    return device.parameters | attached_values(device)


def stated_line(device: Device) -> dict[str, Any]:
    """Return the device's `direction` and `position`, as far as they are given."""
    if device.direction is device.position is None:
        return {}
    given = {"direction": device.direction, "position": device.position}
    own = quantities(type(device))
    return {name: one for name, one in given.items() if one is not None and name not in own}


def line_of(device: Device) -> Line:
    stated = stated_line(device)
    return Line(**stated) if stated else CENTRAL


def stated_angle(device: Device) -> dict[str, Any]:
    """Return the device's `angle`, if it is given."""
    if device.angle is None or "angle" in quantities(type(device)):
        return {}
    return {"angle": device.angle}


def mounting(device: Device) -> dict[str, Any]:
    """Return the device's `direction`, `position` and `angle`, as far as they are given."""
    return stated_line(device) | stated_angle(device)


def cosine_of(device: Device) -> float:
    """Return how far the device stretches for a unit drift between its floors."""
    return math.cos(device.angle) if stated_angle(device) else 1.0


def as_horizontal(device: Device) -> Device:
    """Return the device with no angle that acts on the building as this one does."""
    if not stated_angle(device):
        return device
    values = all_values(device)
    powers = {
        name: _POWERS_OF_THE_COSINE.get(quantity_of(type(device), name), 2.0) for name in values
    }
    for part in whole_network(device):
        if isinstance(part, PowerDamper):
            powers[part.parameter] = 1 + values[part.exponent]
    changes = {name: values[name] * cosine_of(device) ** powers[name] for name in values}
    return replace(with_values(device, changes), angle=None)


def checked_angle(kind: type[Device], given: object) -> float:
    angle = non_negative("the device's angle", given)
    if angle > _STEEPEST:
        raise InputError(
            f"the device's angle is {angle:.4g} rad from the horizontal, and must be under 85 "
            'degrees: give it in rad, or in a study file as "35 deg"'
        )
    if angle and not joins_two_floors(kind):
        raise InputError(
            f"the {kind.kind} has a mass or a tie to the ground, and so cannot lie along a brace: "
            "leave out its angle"
        )
    return float(angle)


def joins_two_floors(kind: type[Device]) -> bool:
    """Whether it touches nothing but two floors, and so puts equal and opposite forces on them."""
    is_grounded = any(GROUND in (part.start, part.end) for part in kind.network)
    return has_two_terminals(kind) and not is_grounded


def as_arguments(kind: type[Device], values: Mapping[str, Any]) -> dict[str, Any]:
    """Return values by name as a kind takes them: with those of its stop, or position, together."""
    arguments = dict(values)
    if "position_x" in arguments and "position_x" not in quantities(kind):
        arguments["position"] = tuple(arguments.pop(name) for name in POSITION_NAMES)
    if "stop_stroke" in arguments and "stop_stroke" in possible_attachments(kind):
        arguments["stop"] = tuple(arguments.pop(name) for name in attachments.STOP_NAMES)
    return arguments


def with_values(device: Device, changes: Mapping[str, float]) -> Device:
    """Return the device with others of its `all_values`."""
    return replace(device, **as_arguments(type(device), attached_values(device) | dict(changes)))


def property_factors(device: Device) -> dict[str, Range]:
    """Return the least and the largest factor on each parameter that has them."""
    if device.property_factors is None or "property_factors" in quantities(type(device)):
        return {}
    return dict(device.property_factors)


def at_properties(device: Device, bound: str) -> Device:
    """Return the device with its "lower" or its "upper" properties, and with no factors left."""
    factors = property_factors(device)
    if not factors:
        return device
    values = all_values(device)
    for name, ends in factors.items():
        values[name] *= ends.min if bound == "lower" else ends.max
    return replace(device, **as_arguments(type(device), values), property_factors=None)


def side_by_side(device: Device, count: float) -> Device:
    """Return the one device that acts as so many of these in the same place."""
    if count == 1:
        return device
    changes = {
        name: count * value
        for name, value in all_values(device).items()
        if quantity_of(type(device), name) not in _SAME_IN_EACH_UNIT
    }
    return with_values(device, changes)


def whole_network(device: Device) -> tuple[Element, ...]:
    """Return the device's elements, with those of its attachments."""
    attached = attached_values(device)
    if not attached:
        return device.network
    return attachments.with_attachments(device.network, tuple(attached))


def is_linear(device: Device) -> bool:
    return all(part._linear for part in whole_network(device))


def _check_attachments(device: Device) -> None:
    kind = type(device)
    own = quantities(kind)
    if device.brace is not None:
        assign(device, brace=within("the brace's stiffness", device.brace, *LEVELS))
    for name in attachments.NONLINEAR_FIELDS:
        value = getattr(device, name)
        if value is None or name in own:
            continue
        check_can_have(kind, "stop_stroke" if name == "stop" else name)
        if name == "stop":
            assign(device, stop=attachments.as_end_stops(value))
        else:
            assign(device, **{name: within(f"the device's {name}", value, *LEVELS)})
    for part in whole_network(device):
        if not part._linear:
            part._check(all_values(device))


def _check_line(device: Device) -> None:
    stated = stated_line(device)
    if "direction" in stated:
        assign(device, direction=checked_direction("the device's direction", device.direction))
    if "position" in stated:
        assign(device, position=checked_position("the device's position", device.position))


def _check_property_factors(device: Device) -> None:
    own = quantities(type(device))
    if "property_factors" in own:
        return
    factors = factors_by_parameter(device.property_factors, own, device.kind)
    for name, _ in factors:
        choice("parameter in property_factors", name, all_values(device))
    assign(device, property_factors=factors)


def check_can_have(kind: type[Device], attachment: str) -> None:
    if attachment not in possible_attachments(kind):
        name = "stop" if attachment in attachments.STOP_NAMES else attachment
        raise InputError(
            f"the {kind.kind} has no dashpot called `damping` for a {name}: "
            "choose a kind that has one, or give a network a PowerDamper or a Stop of its own"
        )


def for_each_kind(function: Callable[[type[Device]], T]) -> Callable[[type[Device]], T]:
    """Work out a fact once for each kind of device."""
    return cast(Callable[[type[Device]], T], cache(function))


@for_each_kind
def quantities(kind: type[Device]) -> dict[str, str]:
    """Return what each parameter of a kind measures."""
    return {name: what for part in kind.network for name, what in part.quantities.items()}


def quantity_of(kind: type[Device], name: str) -> str:
    """Return what a parameter or an attachment measures. A ratio measures itself."""
    return quantities(kind).get(name) or attachments.QUANTITIES.get(name, name)


@for_each_kind
def possible_attachments(kind: type[Device]) -> tuple[str, ...]:
    return attachments.possible(kind.network)


@for_each_kind
def settings(kind: type[Device]) -> tuple[str, ...]:
    """Return the names of a kind's parameters, and then of their ratios."""
    return (*quantities(kind), *ratios.names(quantities(kind)))


@for_each_kind
def has_two_terminals(kind: type[Device]) -> bool:
    return any(INERTER_FLOOR in (part.start, part.end) for part in kind.network)


def is_one_oscillator(kind: type[Device]) -> bool:
    """Whether the ratios describe the kind well."""
    dashpots = [part for part in kind.network if part.order == Order.VISCOUS]
    return len(dashpots) <= 1 and "frequency_ratio" in settings(kind)


@for_each_kind
def _inertias(kind: type[Device]) -> tuple[str, ...]:
    return tuple(part.parameter for part in kind.network if part.order == Order.INERTIAL)


def check_names(kind: type[Device], names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name in known or name in _PLACEMENT:
            continue
        if name in ratios.names(quantities(kind)):
            raise InputError(f"{name} needs the structure: use {kind.__name__}.from_ratios")
        raise InputError(f"the {kind.kind} has no parameter {name!r}: it takes {', '.join(known)}")


def checked_floors(
    kind: type[Device], floor: object, inerter_floor: object
) -> tuple[int, int | None]:
    if not has_two_terminals(kind):
        if inerter_floor is not None:
            raise InputError(f"the {kind.kind} stands on one floor: leave out inerter_floor")
        return whole(f"the floor of a {kind.kind}", floor, minimum=1), None
    if inerter_floor is None:
        raise InputError(
            f"the {kind.kind} joins two floors: give both floor and inerter_floor (0 is the ground)"
        )
    first = whole("floor", floor)
    second = whole("inerter_floor", inerter_floor)
    if first == second:
        raise InputError(
            f"both ends of the {kind.kind} are on floor {first}: choose two different floors"
        )
    return first, second
