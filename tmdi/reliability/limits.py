"""What counts as failure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from tmdi._checks import Array, assign, is_list, positive, spread
from tmdi.errors import InputError
from tmdi.models.signals import FLOOR_FAMILIES, Signal

Limit = float | Sequence[float] | None


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The building fails when the size of any response first passes its limit.

    Each limit is optional: one value, or a list with one a floor (one a device, for the last
    three). `math.inf` in a list leaves that floor without a limit.

    Attributes:
        drift: Storey drift in m.
        drift_ratio: Storey drift over storey height.
        acceleration: Absolute floor acceleration in m/s^2.
        displacement: Floor displacement relative to the ground, in m.
        stroke: Elongation of a device's damper, in m.
        damper_force: Force in a device's damper, in N.
        inerter_force: Force in a device's inerter, in N.
    """

    drift: Limit = None
    drift_ratio: Limit = None
    acceleration: Limit = None
    displacement: Limit = None
    stroke: Limit = None
    damper_force: Limit = None
    inerter_force: Limit = None

    def __post_init__(self) -> None:
        given = {f.name: getattr(self, f.name) for f in fields(self)}
        if all(value is None for value in given.values()):
            raise InputError(f"no limit is given: set at least one of {', '.join(given)}")
        for family, value in given.items():
            name = f"the {family} limit"
            if is_list(value):
                values = (v if v == math.inf else positive(name, v) for v in value)
                assign(self, **{family: tuple(map(float, values))})
            elif value is not None:
                assign(self, **{family: positive(name, value)})

    def _over(self, scale: float) -> "Limits":
        """Return the limits that stand for shaking `scale` times as strong."""
        return Limits(
            **{n: (np.array(v) / scale).tolist() for n, v in vars(self).items() if v is not None}
        )

    def _values(self, signals: tuple[Signal, ...]) -> Array:
        """Return the limit on each signal, which is infinite where there is none."""
        if self.drift_ratio is not None and not any(s.family == "drift_ratio" for s in signals):
            raise InputError("a drift_ratio limit needs storey heights: give the structure heights")
        floors = sum(signal.family == "drift" for signal in signals)
        devices = sum(signal.family == "stroke" for signal in signals)
        by_place = {}
        for family in dict.fromkeys(signal.family for signal in signals):
            value = getattr(self, family)
            count, what = (floors, "floor") if family in FLOOR_FAMILIES else (devices, "device")
            values = np.atleast_1d(math.inf if value is None else value)
            by_place[family] = spread(f"the {family} limit", values, count, what)
        return np.array([by_place[signal.family][signal.place - 1] for signal in signals])
