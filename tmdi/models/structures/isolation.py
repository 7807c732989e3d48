"""Base isolators, and a shear frame on them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np

from tmdi._checks import (
    GRAVITY,
    LEVELS,
    Array,
    assign,
    instance,
    is_list,
    ordinary,
    read_only,
    within,
)
from tmdi.errors import InputError
from tmdi.models.laws.base import Backbone
from tmdi.models.plan import NEEDS_THREE_DIMENSIONS, checked_position
from tmdi.models.structures.damping import storey_matrix
from tmdi.models.structures.matrices import undamped_modes
from tmdi.models.structures.outputs import storey_drifts
from tmdi.models.structures.shear_frame import Chain, ShearFrame
from tmdi.models.structures.springs import YieldingSpring, backbone_of
from tmdi.models.structures.structure import Structure

Above = TypeVar("Above", bound=Structure)

_PREFIX = "isolator_"
_RANGES = {"radius": (0.01, 1e6), "yield_drift": (1e-7, 1e3)}
_SHORTEST_PERIOD = 1e-4


@dataclass(frozen=True, kw_only=True)
class Isolator(ABC):
    """All the bearings under a building, and the slab on them."""

    mass: float
    damping: float = 0.0
    positions: Any = None

    def __post_init__(self) -> None:
        if self.positions is not None:
            listed = self.positions if is_list(self.positions) else [self.positions]
            assign(self, positions=tuple(checked_position("a bearing", one) for one in listed))
            if len(set(self.positions)) < 2:
                raise InputError("the bearings' positions must be two or more different points")
        for name, value in self._numbers().items():
            label = f"the isolator's {name}"
            if name == "damping":
                assign(self, damping=ordinary(label, value))
            else:
                assign(self, **{name: within(label, value, *_RANGES.get(name, LEVELS))})

    def _numbers(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if name != "positions"}

    def _law(self, mass: float) -> Backbone:
        """Return its bilinear law under this mass, in kg, which it must be able to isolate."""
        law = self._backbone(weight=GRAVITY * mass)
        period = 2 * math.pi * math.sqrt(mass / law.stiffness)
        if period < _SHORTEST_PERIOD:
            raise InputError(
                f"the bearings are so stiff that the building's period on them is {period:.2g} s "
                "before they yield: check their values, and the units"
            )
        return law

    @abstractmethod
    def _backbone(self, weight: float) -> Backbone:
        """Return its bilinear law under this weight, in N."""

    def _check_below_one(self, name: str) -> None:
        value = getattr(self, name)
        if value >= 1:
            raise InputError(
                f"the isolator's {name} is {value:g}, but must be below 1: "
                f"for {value:g} % write {value / 100:g}"
            )


@dataclass(frozen=True, kw_only=True)
class LeadRubber(Isolator):
    """Lead-rubber bearings, as one bilinear storey.

    Attributes:
        mass: Of the slab on them, in kg.
        stiffness: Of all the rubber, which is the stiffness after yield, in N/m.
        strength: Of all the lead, which is the loop's force at zero displacement, in N.
        hardening: The stiffness after yield over that before.
        damping: A dashpot beside them, in N s/m.
        positions: Under a `FramedBuilding`, where the bearings stand in plan, in m. All are alike.
            By default they are spread as the building's weight is.
    """

    stiffness: float
    strength: float
    hardening: float = 0.1

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_below_one("hardening")

    def _backbone(self, weight: float) -> Backbone:
        return Backbone(
            stiffness=self.stiffness / self.hardening,
            strength=self.strength / (1 - self.hardening),
            hardening=self.hardening,
        )


@dataclass(frozen=True, kw_only=True)
class FrictionPendulum(Isolator):
    """Friction pendulums under a constant weight W: the force is W x / radius + friction W.

    Attributes:
        mass: Of the slab on them, in kg.
        radius: The effective radius of the sliding surface, in m.
        friction: The coefficient, taken as the same at every speed.
        yield_drift: How far they give before they slide, in m.
        damping: A dashpot beside them, in N s/m.
        positions: As in `LeadRubber`. Each carries the same weight.
    """

    radius: float
    friction: float
    yield_drift: float = 0.0005

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_below_one("friction")

    def _backbone(self, weight: float) -> Backbone:
        sliding = weight / self.radius
        sticking = sliding + self.friction * weight / self.yield_drift
        return Backbone(
            sticking, strength=sticking * self.yield_drift, hardening=sliding / sticking
        )


def checked_isolator(given: object) -> Isolator:
    return instance("the isolator", given, Isolator, "a LeadRubber or a FrictionPendulum")


def isolator_parameters(isolator: Isolator) -> dict[str, Any]:
    return {_PREFIX + name: value for name, value in isolator._numbers().items()}


def varied_on_bearings(
    above: Above, isolator: Isolator, changes: Mapping[str, Any]
) -> tuple[Above, Isolator]:
    """Return the structure above the slab and the isolator, each with its own changes."""
    own = {name: value for name, value in changes.items() if name.startswith(_PREFIX)}
    of_above = {name: value for name, value in changes.items() if name not in own}
    of_isolator = {name.removeprefix(_PREFIX): value for name, value in own.items()}
    varied = cast(Above, above.varied(of_above)) if of_above else above
    return varied, replace(isolator, **of_isolator)


def sliding_period(law: Backbone, mass: float) -> float:
    return 2 * math.pi * math.sqrt(mass / (law.hardening * law.stiffness))


@dataclass(frozen=True, eq=False)
class IsolatedFrame(Chain):
    """A shear frame on isolators. They are storey 1, so the frame's own floors count from 2.

    `drift_1` is their displacement. They have no drift ratio and no ductility, so limits on those
    hold for the frame alone. The frame's damping acts on its motion relative to the slab. The
    periods, and so a device's ratios, are those before the isolators yield.

    Attributes:
        frame: The building above the slab, as if its base were fixed.
        isolator: A `LeadRubber` or a `FrictionPendulum`.
    """

    frame: ShearFrame
    isolator: Isolator

    is_nonlinear = True

    def __post_init__(self) -> None:
        wanted = "a ShearFrame (for a FramedBuilding, use IsolatedBuilding)"
        frame = instance("the frame on isolators", self.frame, ShearFrame, wanted)
        if checked_isolator(self.isolator).positions is not None:
            raise InputError(f"the bearings' `positions` need {NEEDS_THREE_DIMENSIONS}")
        masses = np.append(self.isolator.mass, frame.masses)
        bearings = self.isolator._law(float(masses.sum()))
        stiffnesses = np.append(bearings.stiffness, frame.stiffnesses)
        frequencies, vectors = undamped_modes(np.diag(masses), storey_matrix(stiffnesses))
        drifts = storey_drifts(np.eye(len(masses)))
        isolators = YieldingSpring(storey=1, weights=drifts[0], **bearings._asdict())
        above = [
            replace(spring, storey=spring.storey + 1, weights=drifts[spring.storey])
            for spring in frame.yielding_springs()
        ]
        assign(
            self,
            masses=masses,
            stiffnesses=stiffnesses,
            heights=None if frame.heights is None else np.append(math.inf, frame.heights),
            loss_factor=np.append(0, frame.loss_factor),
            _frequencies=read_only(frequencies),
            _mode_vectors=vectors,
            softening=np.append(0, frame.softening),
            storey_yield_drifts=np.append(math.inf, frame.storey_yield_drifts),
            _yielding=(isolators, *above),
        )
        self._refuse_hysteretic_damping()

    def _damping_matrix(self) -> Array:
        count = len(self.masses)
        relative = np.eye(count)[1:] - np.eye(count)[0]
        matrix = relative.T @ self.frame.matrices().damping @ relative
        matrix[0, 0] += self.isolator.damping
        return matrix

    @cached_property
    def swaying_period(self) -> float:
        sliding = sliding_period(backbone_of(self._yielding[0]), self.total_mass)
        return max(float(self.periods[0]), sliding)

    def parameters(self) -> dict[str, Any]:
        """Return the frame's, and the isolator's as `isolator_friction` and the like."""
        return self.frame.parameters() | isolator_parameters(self.isolator)

    def varied(self, changes: Mapping[str, Any]) -> "IsolatedFrame":
        return IsolatedFrame(*varied_on_bearings(self.frame, self.isolator, changes))
