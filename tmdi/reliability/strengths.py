"""The strengths of storeys that a model keeps elastic, as limits on their shears."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from tmdi._checks import AXES, spread
from tmdi.errors import InputError
from tmdi.models.plan import NEEDS_THREE_DIMENSIONS
from tmdi.models.structures.springs import backbone_of
from tmdi.models.structures.structure import Structure
from tmdi.models.system import System
from tmdi.reliability.limits import Limits, limited

_SHEAR = "storey_shear"


def strengths_of(structure: Structure) -> Limits | None:
    """Return the yield shears of a frame, or of each frame in plan. Bearings have none."""
    shears = {
        (signal.place, signal.point): signal.name
        for signal in System(structure, ()).signals
        if signal.family == _SHEAR and (signal.point or not structure.is_spatial)
    }
    lowest = 2 if hasattr(structure, "isolator") else 1
    springs = [spring for spring in structure.yielding_springs() if spring.storey >= lowest]
    return _as_limits({shears[one.storey, one.name]: backbone_of(one).strength for one in springs})


def given_strengths(structure: Structure, shears: Any) -> Limits | None:
    """Return yield shears in N that are one a storey, or in three dimensions such by axis."""
    if isinstance(shears, Mapping) and not structure.is_spatial:
        raise InputError(f"values by x and y need {NEEDS_THREE_DIMENSIONS}")
    if isinstance(shears, Mapping):
        by_ending = {f"_{axis}": own for axis, own in shears.items()}
    else:
        by_ending = {f"_{axis}": shears for axis in AXES} if structure.is_spatial else {"": shears}
    lowest = 2 if hasattr(structure, "isolator") else 1
    count = structure.floor_count - lowest + 1
    by_name = {}
    for ending, own in by_ending.items():
        for storey, shear in enumerate(spread("it", np.atleast_1d(own), count).tolist(), lowest):
            by_name[f"{_SHEAR}_{storey}{ending}"] = shear
    return _as_limits(by_name)


def _as_limits(by_name: Mapping[str, Any]) -> Limits | None:
    finite = {name: shear for name, shear in by_name.items() if shear != math.inf}
    return Limits(**finite) if finite else None


def check_strengths(strengths: object, system: System) -> None:
    is_of_shears = isinstance(strengths, Limits) and all(
        signal.family == _SHEAR for signal in limited(strengths, system.table).signals
    )
    if not is_of_shears:
        raise InputError("strengths must be those of storeys, as Limits(storey_shear=[4e6, 3e6])")
