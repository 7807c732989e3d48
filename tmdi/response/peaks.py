"""The true peaks of frequency responses.

The quadrature's panels resolve every feature that the poles allow, so each peak shows as a local
maximum on their nodes. Zooming in on it then gives its height to rounding.
"""

from dataclasses import dataclass, replace

import numpy as np

from tmdi._checks import Array
from tmdi.errors import UnboundedError
from tmdi.linear.state_space import StateSpace
from tmdi.response.frequency import Form, transfer_form
from tmdi.response.quadrature import half_line_rule

_ZOOM = np.linspace(0, 1, 17)


def transmissible(system: StateSpace) -> StateSpace:
    """Return the system with its lengths and drift ratios per unit ground displacement."""
    length = np.array([signal.unit in ("m", "1") for signal in system.signals])
    velocity = system.c @ system.a
    c = np.where(length[:, None], velocity @ system.a, system.c)
    return replace(system, c=c, d=np.where(length, velocity @ system.b, system.d))


@dataclass(frozen=True, eq=False)
class Gains:
    """The size of a system's responses: `values`, a row each, at the frequencies `omega`."""

    form: Form
    direct: Array
    omega: Array
    values: Array

    @classmethod
    def of(cls, system: StateSpace) -> "Gains":
        form, causes = transfer_form(system)
        if causes:
            raise UnboundedError(next(iter(causes.values())))
        omega = np.sort(half_line_rule(form.poles)[0])
        omega = np.concatenate([[0], omega, [omega[-1] * 1e6]])
        return cls(form, system.d, omega, np.abs(form.at(1j * omega) + system.d[:, None]))

    def summits(self, floor: Array | float = 0.0) -> tuple[Array, Array, Array]:
        """Return the row, frequency and height of each local maximum that may exceed `floor`."""
        middle = self.values[:, 1:-1]
        above = (middle > self.values[:, :-2]) & (middle >= self.values[:, 2:])
        rows, nodes = np.nonzero(above & (middle > 0.8 * floor))
        low, high, each = self.omega[nodes], self.omega[nodes + 2], np.arange(len(rows))
        for _ in range(2):
            grid = low[:, None] + (high - low)[:, None] * _ZOOM
            heights = self._at(rows, grid)
            top = heights.argmax(axis=1).clip(1, len(_ZOOM) - 2)
            low, high = grid[each, top - 1], grid[each, top + 1]
        left, centre, right = (heights[each, top + shift] for shift in (-1, 0, 1))
        bend = np.minimum(left - 2 * centre + right, -1e-300)
        vertex = grid[each, top] + (high - low) / 4 * ((left - right) / bend).clip(-2, 2)
        return rows, vertex, self._at(rows, vertex[:, None])[:, 0]

    def _at(self, rows: Array, omega: Array) -> Array:
        heights = np.empty(omega.shape)
        for row in set(rows.tolist()):
            own = omega[rows == row]
            values = self.form.row(row).at(1j * own.ravel()) + self.direct[row]
            heights[rows == row] = np.abs(values).reshape(own.shape)
        return heights


def peak_gains(system: StateSpace) -> Array:
    """Return each response's largest gain (down) in the band around each mode (across).

    Each response's own peak is exact, and so is any other that comes near the largest of all.
    """
    gains = Gains.of(system)
    modes = np.sort(np.abs(gains.form.poles))[::2]
    edges = np.sqrt(modes[:-1] * modes[1:])
    starts = np.append(0, gains.omega.searchsorted(edges))
    table = np.maximum.reduceat(gains.values, starts, axis=1)
    at_edges = np.abs(gains.form.at(1j * edges) + gains.direct[:, None])
    for side in (table[:, :-1], table[:, 1:]):
        np.maximum(side, at_edges, out=side)
    floor = np.minimum(table.max(axis=1, keepdims=True), table.max() / 2)
    rows, omega, heights = gains.summits(floor)
    np.maximum.at(table, (rows, edges.searchsorted(omega)), heights)
    return table
