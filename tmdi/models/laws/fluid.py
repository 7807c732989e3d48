"""The resistance of a fluid in a channel, as in a helical inerter."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass

from tmdi._runtime.compilation import leaf
from tmdi.models.laws.base import USUAL_SPEED, Material, NonlinearElement, across_motions


@leaf
def _force_in_step(
    drag: float, damping: float, start: float, free: float, compliance: float, dt: float
) -> float:
    """Solve v dt + compliance (c v + d |v| v) = free, which is a quadratic in v."""
    half_slope = (dt + compliance * damping) / 2
    speed = free / (half_slope + math.sqrt(half_slope**2 + compliance * drag * abs(free)))
    return (damping + drag * abs(speed)) * speed


@dataclass(frozen=True)
class FluidDamper(NonlinearElement):
    """A damper with the force c v + d |v| v.

    Attributes:
        parameter: The name of d, in N s^2/m^2.
        start: A terminal ("floor", "inerter_floor" or "ground"), or the name of a node inside the
            device.
        end: The same, for its other end.
        damping: The name of c, in N s/m.
    """

    _: KW_ONLY
    damping: str

    _word = "fluid-damper"
    quantity = "drag"
    _gauge = "damper_force"
    _mean_forces = staticmethod(across_motions(_force_in_step))

    @property
    def quantities(self) -> dict[str, str]:
        return {self.parameter: self.quantity, self.damping: "damping"}

    def _acts(self, values: Mapping[str, float]) -> bool:
        return any(self._constants(values))

    def _stand_in(self, values: Mapping[str, float], surroundings: float) -> float:
        drag, damping = self._constants(values)
        return min(damping + drag * USUAL_SPEED, surroundings)

    def _materials(self, values: Mapping[str, float], rigid: float) -> list[Material]:
        drag, damping = self._constants(values)
        return [("Elastic", 0.0, damping), ("Viscous", drag, 2.0)]
