"""A building that twists, and is judged only at its reference point."""

from typing import NamedTuple

import numpy as np

from tmdi._checks import AXES, Direction, unit_vector
from tmdi._display import percent
from tmdi.assessment.cases import Case
from tmdi.excitation.base import Excitation
from tmdi.models.plan import EDGE_OVER_RADIUS
from tmdi.models.signals import NameParts
from tmdi.models.structures.outputs import storey_drifts
from tmdi.models.structures.structure import Structure, frames_of, points_of, radius_of_gyration
from tmdi.reliability.limits import given_limits

_NOTICEABLE = 0.05
_OUTER_FRAME = 0.4
"""In radii of gyration. The long side of a plan of four to one is at 0.42."""
_AT_POINTS = ("drift", "drift_ratio", "acceleration", "displacement")


class Unwatched(NamedTuple):
    """The share by which an edge of the plan drifts more, and the warning that says so."""

    excess: float
    warning: str


def unwatched_corners(case: Case) -> Unwatched | None:
    """Return None unless the building twists, and no point watches its edges."""
    structure = case.structure
    is_watched = points_of(structure) or _has_frames_at_its_edges(structure)
    if not structure.is_spatial or is_watched or not (case.limits and case.excitation):
        return None
    if not any(NameParts.of(name).family in _AT_POINTS for name in given_limits(case.limits)):
        return None
    excess = _edge_excess(structure, case.excitation)
    where = "the reference point and the frames" if frames_of(structure) else "the reference point"
    if case.is_wind and any(one.forces[2].any() for one in case.excitation.channels()):
        warning = (
            f"the wind twists the building, which has no `points`, so its limits hold only at "
            f"{where}. A corner sways more: give the corners as `points`"
        )
        return Unwatched(excess, warning)
    if excess <= _NOTICEABLE:
        return None
    warning = (
        f"the building twists, but has no `points`, so its limits hold only at {where}. "
        f"Under a static push an edge drifts about {percent(excess)} more, and vibration adds to "
        "that, so a corner may fail far sooner: give the corners as `points`"
    )
    return Unwatched(excess, warning)


def _has_frames_at_its_edges(structure: Structure) -> bool:
    """Whether frames stand well out on both sides of each axis, as those of a core do not."""
    lines = frames_of(structure).values()
    if not lines:
        return False
    far = _OUTER_FRAME * radius_of_gyration(structure)
    arms = [[line.weights[2] for line in lines if line.direction == axis] for axis in AXES]
    return all(own and min(own) < -far and max(own) > far for own in arms)


def _edge_excess(structure: Structure, excitation: Excitation) -> float:
    """Return the drift that twisting adds at the edge of a square plan, over the largest drift."""
    modes = structure.lowest_modes
    lever = EDGE_OVER_RADIUS * radius_of_gyration(structure)
    # If the worst direction is sought, it may be along either axis.
    directions: set[Direction] = set(AXES)
    if not excitation.is_wind:
        directions = {one for axis in AXES for one in excitation.from_direction(axis).channels()}
    excess = 0.0
    for direction in directions:
        push = modes.loads @ unit_vector(direction) / modes.eigenvalues.real
        x, y, rotation = storey_drifts(modes.motions) @ push
        excess = max(excess, lever * np.abs(rotation).max() / np.hypot(x, y).max())
    return float(excess)
