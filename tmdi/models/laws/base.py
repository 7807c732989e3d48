"""What a law of force is: of a storey that yields, or of an element in a device."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar, NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.compilation import leaf
from tmdi.models.devices.elements import Element, Order

USUAL_SPEED = 0.1
"""In m/s. It only sizes the dashpot that stands in for an element, and changes no result."""

Material = tuple[str | float, ...]
"""An OpenSees uniaxial material: its name, and the arguments that follow its tag."""


MOST_POINTS = 7
"""Of a backbone, with its yield point. OpenSees's `HystereticSM` takes as many."""
USUAL_SMOOTHNESS = 2.0

Points = tuple[tuple[float, float], ...]
"""The corners of a backbone, each a drift in m and a shear in N."""


class Backbone(NamedTuple):
    """A storey's shear under a drift that only grows.

    Attributes:
        stiffness, strength: Before yield in N/m, and the shear at yield in N.
        hardening: The stiffness after the last corner, over that before yield.
        corners: Those that follow the yield point.
        smoothness: The exponent of a smooth knee, if the law has one.
    """

    stiffness: float
    strength: float
    hardening: float
    corners: Points = ()
    smoothness: float = USUAL_SMOOTHNESS

    @property
    def yield_drift(self) -> float:
        return self.strength / self.stiffness

    @property
    def points(self) -> Points:
        """The yield point, and the corners after it."""
        return ((self.yield_drift, self.strength), *self.corners)

    @property
    def loses_strength(self) -> bool:
        return any(after < before for (_, before), (_, after) in pairwise(self.points))

    def shear_at(self, drifts: Array) -> Array:
        """Return the shear in N at these drifts, which are in m and not negative."""
        own_drifts, shears = zip((0.0, 0.0), *self.points, strict=True)
        beyond = np.maximum(drifts - own_drifts[-1], 0)
        return np.interp(drifts, own_drifts, shears) + self.hardening * self.stiffness * beyond


class Hysteresis(NamedTuple):
    """How a spring's shear follows its drift.

    Attributes:
        name: Its word in a study.
        constants: Gives the numbers that `step` needs of a backbone.
        step: A compiled function of those, the drifts at a step's start and at its end, the shears,
            and the memory. It updates the last two. Each has a column a motion, and begins with the
            spring's own row. A spring has `MEMORY_ROWS` of memory, which start at zero.
        material: The same law in OpenSees.
        springs: How many springs in a row one `step` serves.
    """

    name: str
    constants: Callable[[Backbone], list[float]]
    step: Callable[[Array, Array, Array, Array, Array], None]
    material: Callable[[Backbone], Material]
    springs: int = 1


MEMORY_ROWS = 6

VALUE_ROWS = 3
"""Of the array in which an element's law works. The first holds its input, and then its result."""

Step = tuple[float, float]
"""The compliance, in m/N, that an element meets within a time step; and that step, in s."""
Motions = tuple[int, int]
"""The first of some motions, and the one after their last."""


@leaf
def each(motions: Motions) -> range:
    """A loop over indices that may be negative is not vectorised."""
    return range(np.uint64(motions[0]), np.uint64(motions[1]))


def across_motions(mean_force: Callable[..., float]) -> Callable[..., None]:
    """Return a `_mean_forces` from a law for one motion, which takes its two constants first."""

    def loop(constants: Array, starts: Array, values: Array, step: Step, motions: Motions) -> None:
        compliance, dt = step
        for motion in each(motions):
            first, second = constants[0, motion], constants[1, motion]
            free = values[0, motion]
            values[0, motion] = mean_force(first, second, starts[motion], free, compliance, dt)

    return leaf(loop)


@dataclass(frozen=True)
class NonlinearElement(Element, ABC):
    """An element whose force follows from its elongation and its speed, but not in proportion.

    In the linear system a dashpot stands in for it, and the stepper adds the difference as a force.

    Attributes:
        _word: Its `kind` in a study.
        _mean_forces: A compiled function that finds its mean force over one time step. It takes its
            two `_constants`, a row each; its elongations at the step's start; its values; the
            `Step`; and the `Motions`. The values are the `free` changes in its elongation if it
            carried no force, which a unit force lessens by the compliance. They become the forces.
        _stores_energy: Whether its force follows from its elongation. Any error in meeting its law
            would then feed energy in.
    """

    _word: ClassVar[str]
    _mean_forces: ClassVar[Callable[..., None]]

    _stores_energy: ClassVar[bool] = False

    order = Order.VISCOUS
    _linear = False

    def _constants(self, values: Mapping[str, float]) -> list[float]:
        """Return the values of its parameters, in the order of `quantities`."""
        return [values[name] for name in self.quantities]

    @abstractmethod
    def _stand_in(self, values: Mapping[str, float], surroundings: float) -> float:
        """Return the dashpot that stands in for it, in N s/m, given the impedance around it."""

    @abstractmethod
    def _materials(self, values: Mapping[str, float], rigid: float) -> list[Material]:
        """Return OpenSees materials that make it up side by side. `rigid` is a large stiffness."""
