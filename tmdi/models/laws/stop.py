"""End stops."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass

from tmdi._checks import LEVELS, within
from tmdi._runtime.compilation import leaf
from tmdi.models.laws.base import Material, NonlinearElement, across_motions

_SOFTEST = 1e-3
_SHORTEST_STROKE = 1e-7
_FAINT = 1e-6
"""Out of reach a stop does nothing, so its stand-in only keeps a node from floating."""


@leaf
def _mean_between(stiffness: float, stroke: float, start: float, end: float) -> float:
    """Return the change in stored energy over the travel. With this, no stop is too stiff."""
    before = math.copysign(max(abs(start) - stroke, 0.0), start)
    after = math.copysign(max(abs(end) - stroke, 0.0), end)
    if before * after > 0 or start == end:
        return stiffness * (before + after) / 2
    return stiffness * (after**2 - before**2) / (2 * (end - start))


@leaf
def _force_in_step(
    stiffness: float, stroke: float, start: float, free: float, compliance: float, dt: float
) -> float:
    """Bisect between no force and that of the free travel."""
    weak = 0.0
    strong = _mean_between(stiffness, stroke, start, start + free)
    for _ in range(200):
        if not abs(strong - weak) > 1e-11 * abs(strong):
            break
        force = (weak + strong) / 2
        answer = _mean_between(stiffness, stroke, start, start + free - compliance * force)
        if (answer - force) * force > 0:
            weak = force
        else:
            strong = force
    return strong


@dataclass(frozen=True)
class Stop(NonlinearElement):
    """Two elastic buffers, each met after a free travel.

    Attributes:
        parameter: The name of their stiffness, in N/m.
        start: A terminal ("floor", "inerter_floor" or "ground"), or the name of a node inside the
            device.
        end: The same, for its other end.
        stroke: The name of the free travel each way, in m.
    """

    _: KW_ONLY
    stroke: str

    _word = "stop"
    quantity = "stiffness"
    _gauge = "stop_force"
    _mean_forces = staticmethod(across_motions(_force_in_step))
    _stores_energy = True

    @property
    def quantities(self) -> dict[str, str]:
        return {self.parameter: self.quantity, self.stroke: "length"}

    def _check(self, values: Mapping[str, float]) -> None:
        for name, least in zip(self.quantities, (_SOFTEST, _SHORTEST_STROKE), strict=True):
            if values[name]:
                within(f"the device's {name}", values[name], least, LEVELS[1])

    def _stand_in(self, values: Mapping[str, float], surroundings: float) -> float:
        return _FAINT * surroundings

    def _materials(self, values: Mapping[str, float], rigid: float) -> list[Material]:
        stiffness, stroke = self._constants(values)
        never_yields = 1e30
        return [
            ("ElasticPPGap", stiffness, never_yields, stroke),
            ("ElasticPPGap", stiffness, -never_yields, -stroke),
        ]
