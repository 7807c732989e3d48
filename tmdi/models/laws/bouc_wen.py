"""Bouc-Wen hysteresis, which yields smoothly. With the drift x, and x_y = F_y / k:

    F = a k x + (1 - a) F_y z            x_y dz/dx = 1 - z^2 (1 + sign(z dx)) / 2

That is the exponent 2, with beta = gamma. So z unloads in a straight line, and loads as a tanh.
"""

import math

from tmdi._checks import Array
from tmdi._runtime.compilation import leaf
from tmdi.models.laws.base import Backbone, Hysteresis, Material


@leaf
def _tanh(x: float) -> float:
    """Pade's form, which compiles to vector code. Up to x = 1 it errs by under 0.0004."""
    return min(x * (15 + x * x) / (15 + 6 * x * x), 1.0)


@leaf
def _step(backbone: Backbone, start: Array, end: Array, shear: Array, memory: Array) -> None:
    stiffness, strength, hardening = backbone
    hard_stiffness = hardening * stiffness
    half_width = (1 - hardening) * strength
    for motion in range(len(shear)):
        change = end[motion] - start[motion]
        # In these terms the storey always moves forward.
        side = math.copysign(1.0, change)
        z = side * (shear[motion] - hard_stiffness * start[motion]) / half_width
        travel = abs(change) * stiffness / strength
        unloading = min(travel, max(-z, 0.0))
        z += unloading
        loading = _tanh(travel - unloading)
        z = (z + loading) / (1 + z * loading)
        shear[motion] = hard_stiffness * end[motion] + side * z * half_width


def _material(backbone: Backbone) -> Material:
    shape = 0.5 * (backbone.stiffness / backbone.strength) ** 2
    return "BoucWen", backbone.hardening, backbone.stiffness, 2.0, shape, shape, 1.0, 0.0, 0.0, 0.0


BOUC_WEN = Hysteresis(name="bouc-wen", step=_step, material=_material)
