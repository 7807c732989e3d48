"""Flywheel inerters, gel dampers and eddy-current dampers (Deastra 2021, chapter 6)."""

import math
from abc import abstractmethod
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, Self

from tmdi._checks import positive, whole
from tmdi.errors import InputError
from tmdi.hardware.duty import Motion
from tmdi.hardware.part import Part
from tmdi.models.devices.device import Device
from tmdi.models.devices.draft import Draft, dashpots_beside
from tmdi.models.devices.elements import Spring

_SMALL_ANGLE = math.radians(10.4)


@dataclass(frozen=True, kw_only=True)
class _Part(Part):
    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            positive(name, value)


@dataclass(frozen=True, kw_only=True)
class Flywheel(_Part):
    """A solid disc of `mass` (kg) and `radius` (m) that the terminals turn."""

    mass: float
    radius: float

    damping = 0.0
    _provides = "inertance"

    @property
    @abstractmethod
    def _turn(self) -> float:
        """The disc's rotation for a unit of travel, in rad/m."""

    @property
    def inertance(self) -> float:
        """In kg."""
        return self.mass * (self.radius * self._turn) ** 2 / 2

    def _install(self, draft: Draft, provided: Collection[str]) -> None:
        draft.set_inerter(inertance=self.inertance, mass=self.mass, damping=self.damping)

    @classmethod
    def _sizing_arguments(
        cls, device: Device, motion: Motion | None, fixed: dict[str, Any]
    ) -> dict[str, Any]:
        return {"stroke": motion.stroke} if motion else {}

    @classmethod
    def sized(cls, inertance: float, *, stroke: float | None = None, **fixed: Any) -> Self:
        """Find the disc's mass that gives an inertance.

        Args:
            inertance: In kg.
            stroke: The travel each way that it must allow, in m.
            **fixed: The other fields, such as `radius`.

        Returns:
            The part.
        """
        part = cls(mass=1.0, **fixed)
        for message in part._travel_warnings(stroke or 0):
            raise InputError(message)
        return replace(part, mass=positive("inertance", inertance) / part.inertance)


@dataclass(frozen=True, kw_only=True)
class PivotedFlywheel(Flywheel):
    """A disc pinned to its terminals at two points `arm` (m) apart. It is linear below 10.4 deg.

    Attributes:
        mass: Of the solid disc, in kg.
        radius: Of the disc, in m.
        arm: The distance between its pins, in m.
    """

    arm: float

    @property
    def _turn(self) -> float:
        return 1 / self.arm

    def _travel_warnings(self, stroke: float) -> list[str]:
        angle = math.atan(stroke / self.arm)
        if angle <= _SMALL_ANGLE:
            return []
        needed = stroke / math.tan(_SMALL_ANGLE)
        return [
            f"a stroke of {stroke:.3g} m turns the flywheel by {math.degrees(angle):.3g} degrees, "
            f"past the small-angle limit of 10.4: make the arm at least {needed:.3g} m"
        ]


@dataclass(frozen=True, kw_only=True)
class RackAndPinion(Flywheel):
    """A rack turns a pinion of `pinion_radius` (m), and the disc `gear_ratio` times as fast.

    Attributes:
        mass: Of the solid disc, in kg.
        radius: Of the disc, in m.
        pinion_radius: In m.
        gear_ratio: The disc's turns for one of the pinion.
    """

    pinion_radius: float
    gear_ratio: float = 1.0

    @property
    def _turn(self) -> float:
        return self.gear_ratio / self.pinion_radius


@dataclass(frozen=True, kw_only=True)
class BallScrew(Flywheel):
    """A screw turns the disc once for each `lead` (m) of travel.

    Attributes:
        mass: Of the solid disc, in kg.
        radius: Of the disc, in m.
        lead: The travel for one turn, in m.
    """

    lead: float

    @property
    def _turn(self) -> float:
        return 2 * math.pi / self.lead


@dataclass(frozen=True, kw_only=True)
class GelDamper(_Part):
    """`layers` of gel in shear, each of an `area` (m^2) and a `thickness` (m).

    The gel has a `shear_modulus` (Pa) and a `loss_factor`.
    """

    area: float
    thickness: float
    shear_modulus: float
    loss_factor: float
    layers: int = 2

    _provides = "stiffness"

    def _install(self, draft: Draft, provided: Collection[str]) -> None:
        spring = draft.first("stiffness")
        lossy = Spring(spring.parameter, spring.start, spring.end, loss_factor="loss_factor")
        draft.elements[draft.elements.index(spring)] = lossy
        draft.values[spring.parameter] = self.stiffness
        draft.values["loss_factor"] = self.loss_factor
        if "damping" not in provided:
            for dashpot in dashpots_beside(spring, draft.elements):
                draft.elements.remove(dashpot)

    @property
    def stiffness(self) -> float:
        """In N/m."""
        return whole("layers", self.layers, 1) * self.shear_modulus * self.area / self.thickness

    @classmethod
    def sized(cls, stiffness: float, **fixed: Any) -> Self:
        """Find the area that gives a stiffness.

        Args:
            stiffness: In N/m.
            **fixed: The other fields, such as `thickness`.

        Returns:
            The part.
        """
        part = cls(area=1.0, **fixed)
        return replace(part, area=positive("stiffness", stiffness) / part.stiffness)


@dataclass(frozen=True, kw_only=True)
class EddyCurrentDamper(_Part):
    """A `count` of equal units, each of `unit_damping` (N s/m): by default the thesis's."""

    count: int
    unit_damping: float = 24.0

    _provides = "damping"

    def _install(self, draft: Draft, provided: Collection[str]) -> None:
        draft.values[draft.first("damping").parameter] = self.damping

    @property
    def damping(self) -> float:
        """In N s/m."""
        return whole("count", self.count, 1) * self.unit_damping

    @classmethod
    def sized(cls, damping: float, **fixed: Any) -> Self:
        """Find the count of units that comes nearest to a damping.

        Args:
            damping: In N s/m.
            **fixed: `unit_damping`, in N s/m.

        Returns:
            The part.
        """
        part = cls(count=1, **fixed)
        count = round(positive("damping", damping) / part.damping)
        if not count:
            raise InputError(
                f"one unit has {part.damping:g} N s/m, over twice the target: lower unit_damping"
            )
        return replace(part, count=count)
