"""A device: a network of elements with values, placed in a building."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import ClassVar, Self

from tmdi._checks import assign, instance, is_list, non_negative, positive, whole
from tmdi.errors import InputError
from tmdi.models import ratios
from tmdi.models.elements import INERTER_FLOOR, Element, joins_terminals
from tmdi.models.structure import Structure

_PLACEMENT = ("floor", "inerter_floor", "brace")


@dataclass(frozen=True, kw_only=True)
class Device:
    """The base of every kind of device. A kind adds its network, and a field a parameter.

    A device holds physical values in SI units, so it stays the same hardware on any frame.

    Attributes:
        floor: The floor of the first terminal; 0 is the ground.
        inerter_floor: The floor of the second terminal, for the kinds that have one.
        brace: A stiffness in N/m in series with the device's last terminal; None is rigid.
    """

    floor: int
    inerter_floor: int | None = None
    brace: float | None = None

    kind: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    network: ClassVar[tuple[Element, ...]]
    special_cases: ClassVar[Mapping[type["Device"], Mapping[str, str | float]]] = {}
    """Simpler kinds that this one contains, whose optima start its search. For each, what its
    own parameters become: a parameter of that kind, or a number; zero if not listed."""

    def __new__(cls, **values: object) -> Self:
        if values:  # Copying and unpickling pass none.
            cls._check_names(values, cls._quantities())
            missing = [name for name in ("floor", *cls._quantities()) if name not in values]
            if missing:
                raise InputError(f"the {cls.kind} needs a value for {' and '.join(missing)}")
        return super().__new__(cls)

    def __post_init__(self) -> None:
        floor, inerter_floor = self._checked_floors(self.floor, self.inerter_floor)
        values = {n: non_negative(f"the device's {n}", v) for n, v in self.parameters.items()}
        assign(self, floor=floor, inerter_floor=inerter_floor, **values)
        if self.brace is not None:
            assign(self, brace=positive("the brace's stiffness", self.brace))
        inertias = [part.parameter for part in self.network if part.order == 2]
        if inertias and not any(values[name] for name in inertias):
            present = [part for part in self.network if values[part.parameter]]
            if not joins_terminals(present):
                raise InputError(
                    f"the {self.kind} has no mass and no inertance, so it carries no force: "
                    f"give it a positive {' or '.join(inertias)}"
                )

    @classmethod
    def from_ratios(
        cls, structure: Structure, *, floor: int, inerter_floor: int | None = None, **values: float
    ) -> Self:
        """Build the device from ratios to the structure's total mass M and first frequency w_1.

            mass_ratio = m / M              inertance_ratio = b / M
            frequency_ratio = w_d / w_1     damping_ratio = c / (2 (m + b) w_d)

        where w_d = sqrt(k / (m + b)), or w_1 in a device without a spring (Giaralis and
        Taflanidis 2015, Eq. 4). Any parameter may be given in physical form instead.
        """
        instance("the structure", structure, Structure, "a structure such as ShearFrame")
        cls._check_names(values, [*cls._quantities(), *ratios.names(cls._quantities())])
        physical = ratios.to_physical(structure, cls._quantities(), values)
        device = cls(floor=floor, inerter_floor=inerter_floor, **physical)
        check_floors(structure, device.floor, device.inerter_floor)
        return device

    @property
    def parameters(self) -> dict[str, float]:
        """The value of each of the network's parameters, in SI units."""
        return {name: getattr(self, name) for name in self._quantities()}

    def ratios(self, structure: Structure) -> dict[str, float]:
        """Return the ratios of `from_ratios` that this device has on `structure`."""
        return ratios.from_physical(structure, self.parameters)

    @classmethod
    @cache
    def _quantities(cls) -> dict[str, str]:
        """Return what each parameter measures."""
        return {name: what for part in cls.network for name, what in part.quantities.items()}

    @classmethod
    @cache
    def _two_terminals(cls) -> bool:
        return any(INERTER_FLOOR in (part.start, part.end) for part in cls.network)

    @classmethod
    @cache
    def _tuned(cls) -> bool:
        """Whether the device is one oscillator, which the ratios describe well."""
        dashpots = sum(part.order == 1 for part in cls.network)
        return dashpots <= 1 and "frequency_ratio" in ratios.names(cls._quantities())

    @classmethod
    def _check_names(cls, names: Iterable[str], known: Iterable[str]) -> None:
        allowed = [*known, *_PLACEMENT]
        for name in names:
            if name in allowed:
                continue
            if name in ratios.names(cls._quantities()):
                raise InputError(f"{name} needs the structure: use {cls.__name__}.from_ratios")
            raise InputError(
                f"the {cls.kind} has no parameter {name!r}: "
                f"it takes {', '.join(allowed[: -len(_PLACEMENT)])}"
            )

    @classmethod
    def _checked_floors(cls, floor: object, inerter_floor: object) -> tuple[int, int | None]:
        if not cls._two_terminals():
            if inerter_floor is not None:
                raise InputError(f"the {cls.kind} stands on one floor: leave out inerter_floor")
            return whole(f"the floor of a {cls.kind}", floor, 1), None
        if inerter_floor is None:
            raise InputError(
                f"the {cls.kind} joins two floors: give both floor and inerter_floor "
                "(0 is the ground)"
            )
        first, second = whole("floor", floor), whole("inerter_floor", inerter_floor)
        if first == second:
            raise InputError(
                f"both ends of the {cls.kind} are on floor {first}: choose two different floors"
            )
        return first, second


Devices = Device | Iterable[Device] | None


def as_devices(devices: Devices) -> tuple[Device, ...]:
    """Return none, one or several devices as a tuple."""
    if devices is None:
        return ()
    listed = list(devices) if is_list(devices) else [devices]  # type: ignore[arg-type]
    return tuple(instance("a device", one, Device, "a device such as TMDI") for one in listed)


def check_floors(structure: Structure, *floors: int | None) -> None:
    for floor in floors:
        if floor is not None and floor > structure.floor_count:
            raise InputError(
                f"floor {floor} does not exist: choose a floor from 0 (the ground) "
                f"to {structure.floor_count}"
            )
