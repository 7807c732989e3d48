"""A building's responses, each defined once, as weights on its coordinates."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from tmdi._checks import Array

FLOOR_UNITS = {
    "drift": "m",
    "drift_ratio": "1",
    "acceleration": "m/s^2",
    "displacement": "m",
    "storey_shear": "N",
}
"""The families that have a response at each floor."""
YIELDING_UNITS = {"ductility": "", "residual_drift": "m", "residual_drift_ratio": "1"}
"""Those that only a frame with yield values has."""


@dataclass(frozen=True, eq=False)
class Output:
    """A family of responses of a structure: `weights @ q`, where q holds its coordinates.

    Attributes:
        family: The name. The responses are called `family_1`, `family_2` and so on.
        unit: The SI unit, as "m", "m/s^2", "N", or "1" for a ratio.
        weights: A row a response, and a column a coordinate.
        acceleration: Whether the weights apply to the absolute accelerations instead.
        numbered: If false, there is one row, and its response is called `family` alone.
        with_reactions: Whether the forces that devices take to the ground are added.
        listed: Whether results that hold "all responses" hold it. If not, it is asked for by name.
    """

    family: str
    unit: str
    weights: Array
    _: KW_ONLY
    acceleration: bool = False
    numbered: bool = True
    with_reactions: bool = False
    listed: bool = True


def storey_drifts(displacements: Array) -> Array:
    """Return the rows of each floor's displacement less that of the floor below."""
    drifts = displacements.copy()
    drifts[..., 1:, :] -= displacements[..., :-1, :]
    return drifts


def sums_from_above(forces: Array) -> Array:
    """Return the rows of the storey shears, from those of the forces at the floors."""
    return np.cumsum(forces[::-1], axis=0)[::-1]


def floor_outputs(
    *,
    displacements: Array,
    storey_shears: Array,
    base_shear: Array,
    heights: Array | None,
    yields: bool = False,
) -> tuple[Output, ...]:
    """Return the responses that every building has. Arrays may have a first axis of samples.

    If it `yields`, its storey shears no longer follow from its drifts, and so are listed too.
    """
    drifts = storey_drifts(displacements)
    weights = {"drift": drifts}
    if heights is not None:
        weights["drift_ratio"] = drifts / heights[..., None]
    return (
        *(Output(family, FLOOR_UNITS[family], rows) for family, rows in weights.items()),
        Output("acceleration", FLOOR_UNITS["acceleration"], displacements, acceleration=True),
        Output("displacement", FLOOR_UNITS["displacement"], displacements),
        Output("storey_shear", FLOOR_UNITS["storey_shear"], storey_shears, listed=yields),
        Output("base_shear", "N", base_shear, numbered=False, with_reactions=True, listed=False),
    )
