"""Whether the digits of mode shapes, as another program has printed them, can carry the drifts.

Rounding to a step q puts an error of q / sqrt(12) on each entry, and sqrt(2) times that on a
storey's drift. A rotation's error reaches a corner through its lever arm, and rotations are small
numbers, so it is they that lose their digits first.
"""

import math

import numpy as np

from tmdi._checks import Array
from tmdi.models.plan import EDGE_OVER_RADIUS
from tmdi.models.structures.floor_masses import FloorMasses
from tmdi.models.structures.outputs import storey_drifts

_NOTICEABLE = 0.05
_SLIGHT = 0.3
"""A storey that drifts less than this share of the most is of no concern."""
_UNITS_OF_PRINTING = (1.0, 0.0254, 0.3048)
"""Shapes in inches or feet had their round numbers before they were converted."""


def rounding_doubts(floors: FloorMasses, periods: Array, shapes: Array) -> list[str]:
    """Return a warning if rounding leaves the drifts in doubt.

    Args:
        shapes: As they were given, by motion, floor and mode.
    """
    sways = min(len(shapes), 2)
    steps = np.array([_last_digit(motion) for motion in shapes])
    lever = 0.0
    if floors.rotary_inertias is not None:
        lever = EDGE_OVER_RADIUS * math.sqrt(floors.rotary_inertias.sum() / floors.masses.sum())
    modal_masses = floors.diagonal @ np.concatenate(shapes) ** 2
    drifts = storey_drifts(shapes)

    worst = 0.0
    for axis in range(sways):
        # A mode's variance under white noise grows as its participation squared, and as T^3.
        weights = (floors.masses @ shapes[axis] / modal_masses) ** 2 * periods**3
        of_edge = np.sqrt((drifts[axis] ** 2 + (lever * drifts[-1]) ** 2) @ weights)
        error = math.hypot(steps[axis], lever * steps[-1]) * math.sqrt(weights.sum() / 6)
        if of_edge.any():
            # The worst of many storeys is off by about two standard errors.
            worst = max(worst, 2 * error / of_edge[of_edge >= _SLIGHT * of_edge.max()].min())
    if worst <= _NOTICEABLE:
        return []
    by_rotation = lever * steps[-1] > steps[:sways].max()
    cause = f"the mode shapes are rounded to {steps[:sways].max():.2g}"
    if by_rotation:
        cause = f"the mode shapes' rotations are rounded to {steps[-1]:.2g} rad"
    where = " at the edge of the plan" if by_rotation else ""
    amount = f"about {100 * worst:.0f} %" if worst < 1 else "its whole size"
    return [
        f"{cause}, which leaves a storey's drift{where} in doubt by {amount}: "
        "export them with more digits"
    ]


def _last_digit(values: Array) -> float:
    """Return the usual size of the last printed digit. A 1 may be exact, from normalising."""
    entries = np.unique(np.abs(values))
    entries = entries[(entries != 0) & (entries != 1)]
    if not len(entries):
        return 0.0
    sample = entries[:: math.ceil(len(entries) / 101)]
    return max(
        unit * 10.0 ** np.sort([_last_place(one / unit) for one in sample])[(len(sample) - 1) // 2]
        for unit in _UNITS_OF_PRINTING
    )


def _last_place(value: float) -> int:
    digits, _, exponent = f"{value:.11e}".partition("e")
    return int(exponent) - len(digits.rstrip("0").partition(".")[2])
