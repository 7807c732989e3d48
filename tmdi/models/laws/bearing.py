"""An isolator in plan: bilinear, with one strength in every direction.

Its spring along x is followed by that along y. Their forces, less those of the stiffness after
yield, stay within a circle. So a bearing that slides resists along its direction of travel.
"""

import math

from tmdi._checks import Array
from tmdi._runtime.compilation import leaf
from tmdi.models.laws.base import Backbone, Hysteresis, Material
from tmdi.models.laws.bilinear import constants_of


@leaf
def _step(constants: Array, starts: Array, ends: Array, shears: Array, memory: Array) -> None:
    """The forces change elastically, and then return to the circle along its radius."""
    stiffness, hard_stiffness, radius = constants[0], constants[1], constants[2]
    for motion in range(shears.shape[1]):
        x, y = ends[0, motion], ends[1, motion]
        along_x = shears[0, motion] + stiffness * (x - starts[0, motion]) - hard_stiffness * x
        along_y = shears[1, motion] + stiffness * (y - starts[1, motion]) - hard_stiffness * y
        kept = radius / max(math.sqrt(along_x**2 + along_y**2), radius)
        shears[0, motion] = kept * along_x + hard_stiffness * x
        shears[1, motion] = kept * along_y + hard_stiffness * y


def _material(backbone: Backbone) -> Material:
    """It is a section, whose kinematic modulus acts in series with the elastic one."""
    kinematic = backbone.stiffness * backbone.hardening / (1 - backbone.hardening)
    return "Bidirectional", backbone.stiffness, backbone.strength, 0.0, kinematic


BEARING = Hysteresis(
    name="bearing", constants=constants_of, step=_step, material=_material, springs=2
)
