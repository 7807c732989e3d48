"""The true peaks of frequency responses.

The quadrature's panels resolve every feature that the poles allow, so each peak shows as a local
maximum on their nodes. Zooming in on it then gives its height to rounding.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.errors import UnboundedError
from tmdi.linear.forms import Form
from tmdi.linear.quadrature import half_line_rule
from tmdi.response.transfer import Transfer

_ZOOM = np.linspace(0, 1, 17)
_ZOOMS = 2


class Summits(NamedTuple):
    """Local maxima: the response, frequency and height of each."""

    rows: Array
    omega: Array
    heights: Array


@dataclass(frozen=True, eq=False)
class GainCurves:
    """The size of a system's responses: `values`, a row each, at the frequencies `omega`."""

    form: Form
    direct: Array
    omega: Array
    values: Array

    @classmethod
    def of(cls, transfer: Transfer) -> "GainCurves":
        form, infinite = transfer.quick_form()
        if infinite:
            raise UnboundedError(next(iter(infinite.values())))
        omega = np.sort(half_line_rule(form.poles).omega)
        omega = np.concatenate([[0], omega, [omega[-1] * 1e6]])
        direct = transfer.direct[0]
        return cls(form, direct, omega, values=np.abs(form.at(omega)[0] + direct))

    def at(self, omega: Array) -> Array:
        return np.abs(self.form.at(omega)[0] + self.direct)

    def summits(self, above: Array | float = 0.0) -> Summits:
        """Return each local maximum that may exceed a height."""
        middle = self.values[:, 1:-1]
        is_top = (middle > self.values[:, :-2]) & (middle >= self.values[:, 2:])
        rows, nodes = np.nonzero(is_top & (middle > 0.8 * above))
        each = np.arange(len(rows))
        low = self.omega[nodes]
        high = self.omega[nodes + 2]
        for _ in range(_ZOOMS):
            grid = low[:, None] + (high - low)[:, None] * _ZOOM
            heights = self._rows_at(rows, grid)
            top = heights.argmax(axis=1).clip(1, len(_ZOOM) - 2)
            low = grid[each, top - 1]
            high = grid[each, top + 1]

        # The vertex of the parabola through the three highest points.
        left = heights[each, top - 1]
        right = heights[each, top + 1]
        bend = np.minimum(left - 2 * heights[each, top] + right, -1e-300)
        vertex = grid[each, top] + (high - low) / 4 * ((left - right) / bend).clip(-2, 2)
        return Summits(rows, vertex, heights=self._rows_at(rows, vertex[:, None])[:, 0])

    def _rows_at(self, rows: Array, omega: Array) -> Array:
        """Return the gains of responses that each have their own row of frequencies."""
        heights = np.empty(omega.shape)
        for row in set(rows.tolist()):
            own = omega[rows == row]
            values = self.form.output(row).at(own.ravel()) + self.direct[row]
            heights[rows == row] = np.abs(values).reshape(own.shape)
        return heights


def peak_gains(transfer: Transfer) -> Array:
    """Return each response's largest gain (down) in the band around each mode (across).

    Each response's own peak is exact, and so is any other that comes near the largest of all.
    """
    gains = GainCurves.of(transfer)
    modes = np.sort(np.abs(gains.form.poles))[::2]
    edges = np.sqrt(modes[:-1] * modes[1:])
    starts = np.append(0, gains.omega.searchsorted(edges))
    table = np.maximum.reduceat(gains.values, starts, axis=1)
    at_edges = gains.at(edges)
    for side in (table[:, :-1], table[:, 1:]):
        np.maximum(side, at_edges, out=side)
    summits = gains.summits(above=np.minimum(table.max(axis=1, keepdims=True), table.max() / 2))
    np.maximum.at(table, (summits.rows, edges.searchsorted(summits.omega)), summits.heights)
    return table
