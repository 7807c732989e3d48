"""Coulomb friction."""

from collections.abc import Mapping
from dataclasses import dataclass

from tmdi._runtime.compilation import leaf
from tmdi.models.laws.base import USUAL_SPEED, Material, NonlinearElement, across_motions


@leaf
def _force_in_step(
    slip_force: float, unused: float, start: float, free: float, compliance: float, dt: float
) -> float:
    holding_force = free / compliance
    return min(max(holding_force, -slip_force), slip_force)


@dataclass(frozen=True)
class Friction(NonlinearElement):
    """A joint that is rigid until its force, in N, reaches `parameter`, and then slips.

    Attributes:
        parameter: The name of the force at which it slips, in N.
        start: A terminal ("floor", "inerter_floor" or "ground"), or the name of a node inside the
            device.
        end: The same, for its other end.
    """

    _word = "friction"
    quantity = "force"
    _gauge = "friction_force"
    _mean_forces = staticmethod(across_motions(_force_in_step))

    def _stand_in(self, values: Mapping[str, float], surroundings: float) -> float:
        return min(values[self.parameter] / (10 * USUAL_SPEED), surroundings)

    def _materials(self, values: Mapping[str, float], rigid: float) -> list[Material]:
        return [("Steel01", values[self.parameter], rigid, 0.0)]
