"""Places in the plan of a rigid floor, which moves by x and y, and turns about its reference point.

Rotation is anticlockwise seen from above: the point (a, b) moves by x - b rotation along x, and
by y + a rotation along y.
"""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from tmdi._checks import Direction, choice, finite, is_list, unit_vector
from tmdi.errors import InputError

MOTIONS = ("x", "y", "rotation")
POSITION_NAMES = ("position_x", "position_y")
"""A device's position has a name for each coordinate, so that they can be swept and optimised."""
POINT_NAME = r"[^\W\d_]\w*"
MOST_POINTS = 24
EDGE_OVER_RADIUS = 1.5**0.5
"""How far the edge of a square plan is from its centre, in radii of gyration."""
NEEDS_THREE_DIMENSIONS = (
    "a building in three dimensions, and this one is planar: leave it out, or give the floors "
    "their x, y and rotation"
)
_FURTHEST = 2000.0

Point = tuple[float, float]


class Line(NamedTuple):
    """A line of action in plan: along a `direction`, through a `position` in m."""

    direction: Direction = "x"
    position: Point = (0.0, 0.0)

    @property
    def weights(self) -> tuple[float, float, float]:
        """How far a floor moves along it for a unit x, y and rotation."""
        cosine, sine = unit_vector(self.direction)
        a, b = self.position
        return cosine, sine, a * sine - b * cosine


CENTRAL = Line()


def checked_coordinate(name: str, given: object) -> float:
    value = finite(name, given)
    if abs(value) > _FURTHEST:
        raise InputError(
            f"{name} is {value:g} m from the reference point, further than any floor reaches: "
            "check its unit"
        )
    return value


def checked_position(name: str, given: Any) -> Point:
    listed = list(given) if is_list(given) else []
    if len(listed) != 2:
        raise InputError(f"{name} must be its two coordinates in plan, as [15, 9], not {given!r}")
    a, b = listed
    return float(checked_coordinate(name, a)), float(checked_coordinate(name, b))


def checked_points(given: object) -> dict[str, Point]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(
            f"points must give each name its coordinates, as corner = [15, 9], not {given!r}"
        )
    if len(given) > MOST_POINTS:
        raise InputError(
            f"there are {len(given)} points, and the limit is {MOST_POINTS}: keep the outermost"
        )
    for name in given:
        if not isinstance(name, str) or not re.fullmatch(POINT_NAME, name):
            raise InputError(f"{name!r} cannot name a point: use a word such as north_east")
    return {name: checked_position(f"the point {name}", place) for name, place in given.items()}


def by_key(name: str, given: Any, keys: tuple[str, ...] = MOTIONS) -> list[Any]:
    """Return the entries of a table that must have exactly these keys, in their order."""
    wanted = f"{', '.join(keys[:-1])} and {keys[-1]}"
    if not isinstance(given, Mapping):
        raise InputError(f"{name} must be a table of {wanted}, not {type(given).__name__}")
    for key in given:
        choice(f"key of {name}", key, keys)
    for key in keys:
        if key not in given:
            raise InputError(f"{name} has no {key}: in three dimensions give {wanted}")
    return [given[key] for key in keys]
