"""Bilinear hysteresis with kinematic hardening, as of steel."""

from tmdi._checks import Array
from tmdi._runtime.compilation import leaf
from tmdi.models.laws.base import Backbone, Hysteresis, Material


@leaf
def _step(backbone: Backbone, start: Array, end: Array, shear: Array, memory: Array) -> None:
    """The shear changes elastically, but stays between two lines of the hardening slope."""
    stiffness, strength, hardening = backbone
    half_width = (1 - hardening) * strength
    for motion in range(len(shear)):
        elastic = shear[motion] + stiffness * (end[motion] - start[motion])
        centre = hardening * stiffness * end[motion]
        shear[motion] = min(max(elastic, centre - half_width), centre + half_width)


def _material(backbone: Backbone) -> Material:
    return "Steel01", backbone.strength, backbone.stiffness, backbone.hardening


BILINEAR = Hysteresis(name="bilinear", step=_step, material=_material)
