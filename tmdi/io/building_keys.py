"""Keys of `[structure]` that only some kinds of building have."""

from collections.abc import Mapping
from typing import Any

from tmdi.errors import InputError
from tmdi.models.plan import NEEDS_THREE_DIMENSIONS
from tmdi.models.structures.storeys import STOREY_KEYS

_OF_SHEAR_FRAMES = (*STOREY_KEYS, "p_delta", "isolator")
_IN_PLAN = ("points", "rotary_inertias", "eccentricities", "mass_centres")


def without_yield(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys of a building that stays linear, refusing those that would change that."""
    for name in _OF_SHEAR_FRAMES:
        if given.get(name) is not None and given[name] is not False:
            raise InputError(
                f"{name} needs storeys of a planar frame or of [[structure.frame]], which this "
                "building does not have: give it so. Or keep it elastic with `yields = false`, and "
                "the review compares its shears with the yield shears. Nonlinear devices work on "
                "any building"
            )
    return {name: value for name, value in given.items() if name not in _OF_SHEAR_FRAMES}


def refuse_spatial_keys(given: Mapping[str, Any]) -> None:
    for name in _IN_PLAN:
        if given.get(name) is not None:
            raise InputError(f"`{name}` needs {NEEDS_THREE_DIMENSIONS}")
    for name in STOREY_KEYS:
        if isinstance(given.get(name), Mapping) and "file" not in given[name]:
            raise InputError(f"`{name}` by x and y needs {NEEDS_THREE_DIMENSIONS}")
