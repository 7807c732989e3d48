"""Bouc-Wen hysteresis, which yields smoothly. With the drift x, and x_y = F_y / k:

    F = a k x + (1 - a) F_y z            x_y dz/dx = 1 - |z|^n (1 + sign(z dx)) / 2

That is beta = gamma, so z unloads in a straight line. The larger n is, the sharper is the knee.
"""

import math

from tmdi._checks import Array
from tmdi._runtime.compilation import leaf
from tmdi.models.laws import bilinear
from tmdi.models.laws.base import Backbone, Hysteresis, Material
from tmdi.models.laws.elementary import exp, log

SMOOTHNESSES = (1.0, 50.0)

_NEARLY_ONE = 1 - 1e-6


def _constants(backbone: Backbone) -> list[float]:
    return [*bilinear.constants_of(backbone), backbone.yield_drift, backbone.smoothness]


@leaf
def _step(constants: Array, starts: Array, ends: Array, shears: Array, memory: Array) -> None:
    hard_stiffness, half_width = constants[1], constants[2]
    yield_drift, exponent = constants[3], constants[4]
    start, end, shear = starts[0], ends[0], shears[0]
    loaded, loading = memory[0], memory[1]
    for motion in range(len(shear)):
        change = end[motion] - start[motion]
        # In these terms the storey always moves forward.
        z = math.copysign(1.0, change) * (shear[motion] - hard_stiffness * start[motion])
        z /= half_width
        travel = abs(change) / yield_drift
        unloading = min(travel, max(-z, 0.0))
        loaded[motion] = z + unloading
        loading[motion] = travel - unloading
    if exponent == 2:
        _load_as_tanh(loaded, loading)
    else:
        _load(loaded, loading, exponent)
    for motion in range(len(shear)):
        side = math.copysign(1.0, end[motion] - start[motion])
        shear[motion] = hard_stiffness * end[motion] + side * loaded[motion] * half_width


@leaf
def _load_as_tanh(z: Array, travels: Array) -> None:
    """With n = 2, z is a tanh of the travel. Up to a travel of 1, Pade's form errs by 0.0004."""
    for motion in range(len(z)):
        x = travels[motion]
        tanh = min(x * (15 + x * x) / (15 + 6 * x * x), 1.0)
        z[motion] = (z[motion] + tanh) / (1 + z[motion] * tanh)


@leaf
def _load(z: Array, travels: Array, exponent: float) -> None:
    """The gap 1 - z decays with the travel, at a rate that is taken at the middle of the step."""
    for motion in range(len(z)):
        gap = 1 - z[motion]
        middle = 1 - gap * exp(-travels[motion] / 2 * _decay_rate(z[motion], exponent))
        z[motion] = 1 - gap * exp(-travels[motion] * _decay_rate(middle, exponent))


@leaf
def _decay_rate(z: float, exponent: float) -> float:
    z = min(max(z, 0.0), _NEARLY_ONE)
    return (1 - exp(exponent * log(z))) / (1 - z)


def _material(backbone: Backbone) -> Material:
    exponent = backbone.smoothness
    shape = 0.5 / backbone.yield_drift**exponent
    no_damage = 1.0, 0.0, 0.0, 0.0
    return "BoucWen", backbone.hardening, backbone.stiffness, exponent, shape, shape, *no_damage


BOUC_WEN = Hysteresis(name="bouc-wen", constants=_constants, step=_step, material=_material)
