"""Panels of frequency that shrink towards each sharp peak."""

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.compilation import compiled

_CLEARANCE = {2: 16.0, 4: 4.0, 8: 2.0}
"""How many half-widths a panel's centre keeps from any pole: six to nine digits, by order."""
_MOST_HALVINGS = 200
_USUAL_EDGES_A_POLE = 16


def panels(poles: Array, edges: Array, order: int = 8, *, is_rough: bool = False) -> Array:
    """Halve the intervals between `edges` until each is clear of the poles. Return all edges.

    Args:
        is_rough: Whether five digits are enough, which takes half the panels.
    """
    clearance = _CLEARANCE[order] / (2 if is_rough else 1)
    # |H(i w)|^2 is singular where i w is a pole or its mirror image.
    places = np.array(poles.imag, float)
    count = len(edges) + _USUAL_EDGES_A_POLE * len(poles)
    while True:
        found = np.empty(count)
        count = _halve(np.array(edges, float), places, poles.real**2, clearance, found)
        if count <= len(found):
            return found[:count]


@compiled
def _halve(
    edges: Array, places: Array, squared_widths: Array, clearance: float, found: Array
) -> int:
    """Return how many edges there are, and write as many of them as `found` has room for."""
    ends = np.empty(_MOST_HALVINGS + 1)  # Of the panels that are still to be looked at.
    low = edges[0]
    found[0] = edges[0]
    count = 1
    for i in range(1, len(edges)):
        ends[0] = edges[i]
        depth = 0
        while depth >= 0:
            half_width = (ends[depth] - low) / 2
            centre = ends[depth] - half_width
            too_near = 0
            for k in range(len(places)):
                squared_distance = (centre - places[k]) ** 2 + squared_widths[k]
                too_near += squared_distance < (clearance * half_width) ** 2
            if too_near and half_width > 1e-14 * abs(centre) and depth < _MOST_HALVINGS:
                depth += 1
                ends[depth] = centre
                continue
            low = ends[depth]
            if count < len(found):
                found[count] = low
            count += 1
            depth -= 1
    return count
