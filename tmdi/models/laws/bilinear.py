"""Bilinear hysteresis with kinematic hardening, as of steel."""

from tmdi._checks import Array
from tmdi._runtime.compilation import leaf
from tmdi.models.laws.base import Backbone, Hysteresis, Material


def constants_of(backbone: Backbone) -> list[float]:
    """Return the stiffness before yield and after it, and the loop's force at zero drift."""
    stiffness = backbone.stiffness
    return [stiffness, backbone.hardening * stiffness, (1 - backbone.hardening) * backbone.strength]


@leaf
def _step(constants: Array, starts: Array, ends: Array, shears: Array, memory: Array) -> None:
    """The shear changes elastically, but stays between two lines of the hardening slope."""
    stiffness, hard_stiffness, half_width = constants[0], constants[1], constants[2]
    start, end, shear = starts[0], ends[0], shears[0]
    for motion in range(len(shear)):
        elastic = shear[motion] + stiffness * (end[motion] - start[motion])
        centre = hard_stiffness * end[motion]
        shear[motion] = min(max(elastic, centre - half_width), centre + half_width)


def _material(backbone: Backbone) -> Material:
    return "Steel01", backbone.strength, backbone.stiffness, backbone.hardening


BILINEAR = Hysteresis(name="bilinear", constants=constants_of, step=_step, material=_material)
