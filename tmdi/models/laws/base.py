"""What a law of force is: of a storey that yields, or of an element in a device."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from tmdi._checks import Array
from tmdi._runtime.compilation import built_in
from tmdi.models.devices.elements import Element, Order

USUAL_SPEED = 0.1
"""In m/s. It only sizes the dashpot that stands in for an element, and changes no result."""

Material = tuple[str | float, ...]
"""An OpenSees uniaxial material: its name, and the arguments that follow its tag."""


@built_in
class Backbone(NamedTuple):
    """A storey's `stiffness` (N/m), yield shear (N), and share of stiffness after yield."""

    stiffness: float
    strength: float
    hardening: float


class Hysteresis(NamedTuple):
    """How a storey's shear follows its drift.

    Attributes:
        name: Its word in a study.
        step: A compiled function of a `Backbone`, the drifts at a step's start and at its end, the
            shears, and four rows of memory that start at zero. Each has an entry a motion. It
            updates the last two.
        material: The same law in OpenSees.
    """

    name: str
    step: Callable[[Backbone, Array, Array, Array, Array], None]
    material: Callable[[Backbone], Material]


@dataclass(frozen=True)
class NonlinearElement(Element, ABC):
    """An element whose force follows from its elongation and its speed, but not in proportion.

    In the linear system a dashpot stands in for it, and the stepper adds the difference as a force.

    Attributes:
        _word: Its `kind` in a study.
        _mean_force: A compiled function that returns its mean force over one time step. It takes
            its `_constants`, its elongation at the step's start, the `free` change in that if it
            carried no force, the `compliance` by which a unit force lessens that, and the step.
    """

    _word: ClassVar[str]
    _mean_force: ClassVar[Callable[..., float]]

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
