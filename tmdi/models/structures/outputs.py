"""A building's responses, each defined once, as weights on its coordinates."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from tmdi._checks import AXES, Array, assign
from tmdi.models.plan import Line, Point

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
        direction, point: In three dimensions, the axis that it is along, and the name of the point
            that it is at. The responses' names end in those that are given.
        outermost: False if each of its responses always lies between two others of the family and
            the floor, or equals one. It can then never be the first to pass their common limit.
        spring_weights: For a force that yielding springs carry: how much of each spring's force (a
            column each) is in each response. `weights` holds that force as if it stayed elastic.
    """

    family: str
    unit: str
    weights: Array
    _: KW_ONLY
    acceleration: bool = False
    numbered: bool = True
    with_reactions: bool = False
    listed: bool = True
    direction: str | None = None
    point: str | None = None
    outermost: bool = True
    spring_weights: Array | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.weights, np.ndarray):
            assign(self, weights=np.array(self.weights))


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
    shears = shear_outputs(storey_shears, base_shear, listed=yields)
    return (*_motion_outputs(displacements, heights), *shears)


def rigid_floor_outputs(
    *,
    motions: Array,
    floor_forces: Array,
    base_shears: Array,
    heights: Array | None,
    points: Mapping[str, Point],
) -> tuple[Output, ...]:
    """Return the responses of a planar building, or of one in three dimensions.

    Args:
        motions: As in `Matrices`.
        floor_forces: The rows of the forces that hold the floors there, in the same shape.
        base_shears: A row for each load pattern.
    """
    if len(motions) == 1:
        return floor_outputs(
            displacements=motions[0],
            storey_shears=sums_from_above(floor_forces[0]),
            base_shear=base_shears[:1],
            heights=heights,
        )
    outputs = motions_in_plan(motions, heights, lines_through(points))
    for number, axis in enumerate(AXES):
        storey_shears = sums_from_above(floor_forces[number])
        shears = shear_outputs(storey_shears, base_shears[[number]], listed=False)
        outputs += [replace(output, direction=axis) for output in shears]
    return in_order_of_families([*outputs, Output("rotation", "rad", motions[2])])


def lines_through(points: Mapping[str, Point]) -> list[tuple[str | None, Line]]:
    """Return the lines along x and along y through the reference point, and through these."""
    places: dict[str | None, Point] = {None: (0.0, 0.0)}
    places.update(points.items())
    return [(name, Line(axis, place)) for axis in AXES for name, place in places.items()]


def motions_in_plan(
    motions: Array, heights: Array | None, lines: Sequence[tuple[str | None, Line]]
) -> list[Output]:
    """Return the drifts, accelerations and displacements along some lines, each with its name."""
    outputs = []
    for name, line in lines:
        # The weights of parallel lines differ only in the lever arm, so they are in its order.
        arms = {other: one.weights for other, one in lines if one.direction == line.direction}
        ends = min(arms, key=arms.__getitem__), max(arms, key=arms.__getitem__)
        axis = line.direction if isinstance(line.direction, str) else None
        along = np.tensordot(line.weights, motions, axes=1)
        outputs += [
            replace(output, direction=axis, point=name, outermost=name in ends)
            for output in _motion_outputs(along, heights)
        ]
    return outputs


def in_order_of_families(outputs: Sequence[Output]) -> tuple[Output, ...]:
    """Return them family by family, and within each those along x before those along y."""
    families = list(dict.fromkeys(output.family for output in outputs))
    return tuple(
        sorted(outputs, key=lambda one: (families.index(one.family), one.direction or "z"))
    )


def _motion_outputs(displacements: Array, heights: Array | None) -> tuple[Output, ...]:
    drifts = storey_drifts(displacements)
    weights = {"drift": drifts}
    if heights is not None:
        weights["drift_ratio"] = drifts / heights[..., None]
    return (
        *(Output(family, FLOOR_UNITS[family], rows) for family, rows in weights.items()),
        Output("acceleration", FLOOR_UNITS["acceleration"], displacements, acceleration=True),
        Output("displacement", FLOOR_UNITS["displacement"], displacements),
    )


def shear_outputs(storey_shears: Array, base_shear: Array, *, listed: bool) -> tuple[Output, ...]:
    return (
        Output("storey_shear", FLOOR_UNITS["storey_shear"], storey_shears, listed=listed),
        Output("base_shear", "N", base_shear, numbered=False, with_reactions=True, listed=False),
    )


def holding_forces(motions: Array, flexibility: Array) -> Array:
    """Return the rows of the forces at the floors that hold them where the coordinates put them.

    Args:
        flexibility: Among all the rows of `motions`.
    """
    rows = motions.reshape(len(flexibility), -1)
    return np.linalg.solve(flexibility, rows).reshape(motions.shape)
