"""Peak-oriented hysteresis, as of concrete (the modified Clough model).

A storey unloads elastically to zero shear. From there it aims at the furthest point of the
backbone that it has reached on the other side, or at first yield. No strength is lost.
"""

from tmdi._checks import Array
from tmdi._runtime.compilation import leaf
from tmdi.models.laws.base import Backbone, Hysteresis, Material

_PEAKS = 0
_ZERO_SHEARS = 2
"""The first of two rows of memory: for moving forward, and for moving back."""


@leaf
def _step(backbone: Backbone, start: Array, end: Array, shear: Array, memory: Array) -> None:
    stiffness, strength, hardening = backbone
    yield_drift = strength / stiffness
    for motion in range(len(shear)):
        # In these terms the storey always moves forward.
        row = 0 if end[motion] >= start[motion] else 1
        side = 1 - 2 * row
        before = side * start[motion]
        after = side * end[motion]
        force = side * shear[motion]
        if force <= 0:
            memory[_ZERO_SHEARS + row, motion] = before - force / stiffness
        zero_shear = memory[_ZERO_SHEARS + row, motion]
        peak = max(memory[_PEAKS + row, motion], yield_drift, after)
        memory[_PEAKS + row, motion] = peak

        peak_force = strength + hardening * stiffness * (peak - yield_drift)
        aiming = peak_force * max(after - zero_shear, 0.0) / (peak - zero_shear)
        shear[motion] = side * min(force + stiffness * (after - before), aiming)


def _material(backbone: Backbone) -> Material:
    stiffness, strength, hardening = backbone
    yield_drift = strength / stiffness
    far = 1e6
    forward = strength, yield_drift, strength * (1 + hardening * (far - 1)), far * yield_drift
    backward = [-value for value in forward]
    no_pinching_or_damage = 1.0, 1.0, 0.0, 0.0
    return "Hysteretic", *forward, *backward, *no_pinching_or_damage


PEAK_ORIENTED = Hysteresis(name="peak-oriented", step=_step, material=_material)
