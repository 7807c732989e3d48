"""The power-law viscous damper."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass

from tmdi._checks import Array, within
from tmdi._runtime.compilation import leaf
from tmdi.models.laws.base import USUAL_SPEED, Material, NonlinearElement

EXPONENTS = (0.05, 3.0)


@leaf
def _force_in_step(
    constants: Array, start: float, free: float, compliance: float, dt: float
) -> float:
    """Solve v dt + compliance c v^a = free, as shares of `free`: u + r u^a = 1.

    In log u the logarithm of that sum is convex and nearly straight, which suits Newton's method.
    """
    damping = constants[0]
    exponent = constants[1]
    if free == 0:
        return 0.0
    log_r = math.log(compliance * damping / dt**exponent) + (exponent - 1) * math.log(abs(free))
    log_u = min(0.0, -log_r / exponent)
    for _ in range(30):
        moved = math.exp(log_u)
        resisted = math.exp(log_r + exponent * log_u)
        total = moved + resisted
        step = total * math.log(total) / (moved + exponent * resisted)
        log_u -= step
        if abs(step) < 1e-5:  # The error that is left is about its square.
            break
    return free / compliance * math.exp(log_r + exponent * log_u)


@dataclass(frozen=True)
class PowerDamper(NonlinearElement):
    """A damper with the force c |v|^a, where v is in m/s. So c is its force at 1 m/s, in N.

    Attributes:
        parameter: The name of c.
        start: A terminal ("floor", "inerter_floor" or "ground"), or the name of a node inside the
            device.
        end: The same, for its other end.
        exponent: The name of a.
    """

    _: KW_ONLY
    exponent: str

    _word = "power-damper"
    quantity = "damping"
    _gauge = "damper_force"
    _mean_force = staticmethod(_force_in_step)

    @property
    def quantities(self) -> dict[str, str]:
        return {self.parameter: self.quantity, self.exponent: "exponent"}

    def _check(self, values: Mapping[str, float]) -> None:
        within(f"the device's {self.exponent}", values[self.exponent], *EXPONENTS)

    def _stand_in(self, values: Mapping[str, float], surroundings: float) -> float:
        damping, exponent = self._constants(values)
        return min(damping * USUAL_SPEED ** (exponent - 1), surroundings)

    def _materials(self, values: Mapping[str, float], rigid: float) -> list[Material]:
        return [("Viscous", *self._constants(values))]
