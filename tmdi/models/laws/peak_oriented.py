"""Peak-oriented hysteresis, as of concrete (the modified Clough model).

A storey unloads elastically to zero shear. From there it aims at the furthest point of the
backbone that it has reached on the other side, or at first yield. It loses strength only where its
backbone falls, and not from cycle to cycle.
"""

from itertools import pairwise

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.compilation import leaf
from tmdi.errors import InputError
from tmdi.models.laws.base import MOST_POINTS, Backbone, Hysteresis, Material

_FAR = 1e6
"""In yield drifts: further than any storey goes."""
_NEARLY = 1 - 1e-9
_FIRST_BRANCH = 4


def _constants(backbone: Backbone) -> list[float]:
    """After the yield point and the count of branches, each has its start, length and slope."""
    branches = [
        [start, end - start, (after - before) / (end - start)]
        for (start, before), (end, after) in pairwise(backbone.points)
    ]
    branches.append([backbone.points[-1][0], np.inf, backbone.hardening * backbone.stiffness])
    first = [backbone.stiffness, backbone.yield_drift, backbone.strength, len(branches)]
    return first + [value for branch in branches for value in branch]


@leaf
def _step(constants: Array, starts: Array, ends: Array, shears: Array, memory: Array) -> None:
    stiffness, yield_drift, strength = constants[0], constants[1], constants[2]
    start, end, shear = starts[0], ends[0], shears[0]
    forward_peak, backward_peak, peak, peak_shear = memory[0], memory[1], memory[2], memory[3]
    forward_zero, backward_zero = memory[4], memory[5]
    for motion in range(len(shear)):
        forward = max(max(forward_peak[motion], end[motion]), yield_drift)
        backward = max(max(backward_peak[motion], -end[motion]), yield_drift)
        forward_peak[motion] = forward
        backward_peak[motion] = backward
        peak[motion] = forward if end[motion] >= start[motion] else backward
        peak_shear[motion] = strength

    for branch in range(int(constants[3])):
        own = constants[_FIRST_BRANCH + 3 * branch :]
        corner, length, slope = own[0], own[1], own[2]
        for motion in range(len(shear)):
            peak_shear[motion] += slope * min(max(peak[motion] - corner, 0.0), length)

    for motion in range(len(shear)):
        # Each way, the reloading line starts where the shear last passed zero that way.
        unloaded = start[motion] - shear[motion] / stiffness
        forward, backward = forward_zero[motion], backward_zero[motion]
        forward_zero[motion] = unloaded if shear[motion] <= 0 else forward
        backward_zero[motion] = -unloaded if shear[motion] >= 0 else backward

    for motion in range(len(shear)):
        # In these terms the storey always moves forward.
        change = end[motion] - start[motion]
        side = 1.0 if change >= 0 else -1.0
        forward, backward = forward_zero[motion], backward_zero[motion]
        zero = forward if change >= 0 else backward
        aiming = peak_shear[motion] * max(side * end[motion] - zero, 0.0)
        aiming /= max(peak[motion] - zero, 1e-300)
        shear[motion] = side * min(side * shear[motion] + stiffness * abs(change), aiming)


def _material(backbone: Backbone) -> Material:
    no_pinching_or_damage = 1.0, 1.0, 0.0, 0.0
    if backbone.corners:
        # It carries a rising last branch on, and holds the shear after a falling one, as we do.
        points = list(backbone.points)
        if points[1][1] <= backbone.strength:  # Its first two branches must both rise.
            points.insert(0, (_NEARLY * backbone.yield_drift, _NEARLY * backbone.strength))
        if len(points) > MOST_POINTS:
            raise InputError(
                f"OpenSees takes only {MOST_POINTS - 1} points of a backbone that does not rise "
                "after yield: leave one out"
            )
        forward = [value for drift, shear in points for value in (shear, drift)]
        backward = [-value for value in forward]
        return "HystereticSM", "-posEnv", *forward, "-negEnv", *backward
    far = _FAR * backbone.yield_drift
    forward = [
        backbone.strength,
        backbone.yield_drift,
        float(backbone.shear_at(np.array(far))),
        far,
    ]
    backward = [-value for value in forward]
    return "Hysteretic", *forward, *backward, *no_pinching_or_damage


PEAK_ORIENTED = Hysteresis(
    name="peak-oriented", constants=_constants, step=_step, material=_material
)
