"""The power-law viscous damper."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass

from tmdi._checks import Array, within
from tmdi._runtime.compilation import leaf
from tmdi.models.laws.base import USUAL_SPEED, Material, Motions, NonlinearElement, Step, each
from tmdi.models.laws.elementary import LOG_2, exp, log

EXPONENTS = (0.05, 3.0)


@leaf
def _forces_in_step(
    constants: Array, starts: Array, values: Array, step: Step, motions: Motions
) -> None:
    """Solve v dt + compliance c v^a = free, as shares of `free`: u + r u^a = 1.

    With t = log((1 - u) / u) that is t - (1 - a) log(1 + e^t) = log r, which is nearly two straight
    lines. A hyperbola between them gives the start, and two of Halley's steps give seven digits.
    Each stage is a loop of its own, as a processor overlaps short loops and not long ones.
    """
    compliance, dt = step
    dampings, exponents = constants[0], constants[1]
    free, log_r, t = values[0], values[1], values[2]
    rate = 1 / dt
    for i in each(motions):
        of_speed = (exponents[i] - 1) * log(abs(free[i]) * rate)
        log_r[i] = log(dampings[i] * compliance * rate) + of_speed
    for i in each(motions):
        a = exponents[i]
        hyperbola = math.sqrt(log_r[i] ** 2 + 4 * a * LOG_2**2)
        t[i] = ((1 + a) * log_r[i] + (1 - a) * hyperbola) / (2 * a)
    for _ in range(2):
        for i in each(motions):
            t[i] = _halley_step(t[i], log_r[i], exponents[i])
    for i in each(motions):
        free[i] /= compliance * (1 + exp(-t[i]))


@leaf
def _halley_step(t: float, log_r: float, exponent: float) -> float:
    small = exp(-abs(t))
    larger_share = 1 / (1 + small)
    resisted = larger_share if t > 0 else 1 - larger_share
    misfit = t - (1 - exponent) * (max(t, 0.0) + log(1 + small)) - log_r
    slope = 1 - (1 - exponent) * resisted
    curvature = -(1 - exponent) * resisted * (1 - resisted)
    return t - misfit * slope / (slope**2 - misfit * curvature / 2)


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
    _mean_forces = staticmethod(_forces_in_step)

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
