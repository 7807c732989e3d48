"""The directions and positions in plan among which a design chooses."""

from collections.abc import Mapping
from itertools import product
from typing import Any

from tmdi._checks import Direction, angle_of, checked_direction, choice, is_list, named
from tmdi.errors import InputError
from tmdi.models.plan import NEEDS_THREE_DIMENSIONS, POSITION_NAMES, Line, checked_coordinate
from tmdi.models.ranges import Range
from tmdi.models.structures.frames_in_plan import FramesInPlan
from tmdi.models.structures.structure import Structure, frames_of, points_of

LINE_KEYS = ("direction", "position")
LINE_NAMES = ("direction", *POSITION_NAMES)
"""What a slot calls them."""

Coordinate = float | Range
Position = str | tuple[Coordinate, Coordinate]
"""A point's name, or two coordinates."""


def checked_directions(given: Any) -> tuple[Direction, ...]:
    listed = given if is_list(given) else [given]
    directions = [checked_direction("the device's direction", one) for one in listed]
    if not directions:
        raise InputError("the list for direction is empty: give at least one value")
    return tuple(dict.fromkeys(directions))


def checked_positions(given: Any) -> tuple[Position, ...]:
    """Return the alternatives.

    They are given as one position or a list of them. In place of one coordinate, a list sweeps it.
    """
    if isinstance(given, str):
        return (given,)
    listed = list(given) if is_list(given) else []
    if listed and all(isinstance(one, str) or is_list(one) for one in listed):
        return tuple(dict.fromkeys(each for one in listed for each in checked_positions(one)))
    sweeps = [[_coordinate(value) for value in (one if is_list(one) else [one])] for one in listed]
    if len(sweeps) != 2 or not all(sweeps):
        raise InputError(
            "the device's position must be its two coordinates in plan, as [15, 0], a point's "
            f"name, or a list of either, not {given!r}"
        )
    return tuple(dict.fromkeys(product(sweeps[0], sweeps[1])))


def _coordinate(given: Any) -> Coordinate:
    name = "the device's position"
    if isinstance(given, Mapping):
        if set(given) != {"min", "max"}:
            raise InputError(f"the range of position needs the keys min and max, not {list(given)}")
        given = Range(**given)
    if isinstance(given, Range):
        return Range(checked_coordinate(name, given.min), checked_coordinate(name, given.max))
    return float(checked_coordinate(name, given))


def lines_at_once(given: Mapping[str, Any], structure: Structure) -> list[dict[str, Any]]:
    """Return each line that the `LINE_KEYS` name, where all are used together.

    A frame has only its own direction. Without a position, the lines are all the frames.
    """
    frames = frames_of(structure)
    directions = given.get("direction")
    lines: list[dict[str, Any]] = []
    for position in given.get("position") or frames or [None]:
        if position not in frames:
            at = {} if position is None else {"position": position}
            lines += [at | {"direction": one} for one in directions] if directions else [at]
        elif not directions or frames[str(position)].direction in map(
            named, map(angle_of, directions)
        ):
            lines.append({"position": position})
        elif "position" in given:
            raise InputError(
                f"the frame {position} does not lie along the device's direction: leave that out, "
                "and each device acts along its own frame"
            )
    if not lines:
        raise InputError("no frame lies along the device's direction: give its `position`")
    return lines


def reaches(line: Mapping[str, Any], storey: int, structure: Structure) -> bool:
    """Whether a line is there in a storey, as a frame that stops below the roof is not."""
    if not isinstance(structure, FramesInPlan) or (storey == 1 and structure.bearings):
        return True
    own = [frame for frame in structure.placed if frame.name == line.get("position")]
    return all(frame.storeys.stiffnesses[storey - 1] for frame in own)


def line_settings(chosen: Mapping[str, Any], structure: Structure) -> dict[str, Coordinate]:
    """Return one choice of the `LINE_KEYS`, as far as they are given, under the `LINE_NAMES`."""
    settings: dict[str, Coordinate] = {}
    position = chosen.get("position")
    if position in frames_of(structure):  # A device in a frame acts along it, unless it is told.
        chosen = {"direction": frames_of(structure)[str(position)].direction, **chosen}
    direction = chosen.get("direction", "x")
    if not structure.is_spatial and (direction != "x" or position not in (None, (0, 0))):
        raise InputError(f"a device's direction or position needs {NEEDS_THREE_DIMENSIONS}")
    if "direction" in chosen:
        settings["direction"] = angle_of(direction)
    if position is None:
        return settings
    if isinstance(position, str):
        frames = {name: line.position for name, line in frames_of(structure).items()}
        points = points_of(structure) | frames
        if not points:
            raise InputError(f"there is no point {position!r}: give the structure `points`")
        position = points[choice("point", position, points)]
    for name, coordinate, unit in zip(POSITION_NAMES, position, [(1, 0), (0, 1)], strict=True):
        *_, arm = Line(direction, unit).weights
        if isinstance(coordinate, Range) and not arm:
            # Moving a device along its own line changes nothing.
            coordinate = min(max(0.0, coordinate.min), coordinate.max)
        settings[name] = coordinate
    return settings
