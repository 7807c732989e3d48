"""What any file of force histories holds."""

from typing import NamedTuple

from tmdi._checks import Array
from tmdi.errors import InputError


class Histories(NamedTuple):
    """The `loads` by component, in SI units at the file's own scale, with a row a floor.

    Attributes:
        is_model: Whether that scale is a model's, or None if the format does not say.
        speed, height: The test's reference speed and the model's height, if the file has them.
    """

    loads: dict[str, Array]
    dt: float
    is_model: bool | None = None
    speed: float | None = None
    height: float | None = None


def check_floors(component: str, floors: list[int]) -> None:
    """Refuse histories that are not one for each floor from the first."""
    if repeated := {floor for floor in floors if floors.count(floor) > 1}:
        raise InputError(f"floor {min(repeated)} has two loads {component}: keep one")
    if min(floors) < 1:
        raise InputError("floors count from 1, and the ground takes no load: number them so")
    if missing := set(range(1, len(floors) + 1)).difference(floors):
        raise InputError(
            f"floor {min(missing)} has no load {component}: give every floor one, if only of zeros"
        )
