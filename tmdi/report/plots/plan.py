"""A building in three dimensions, seen from above."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from tmdi._checks import Array, Direction, angle_of, checked_direction, unit_vector
from tmdi.errors import InputError
from tmdi.models.devices.device import Devices, as_devices, line_of
from tmdi.models.plan import NEEDS_THREE_DIMENSIONS, Line
from tmdi.models.structures.main_modes import main_modes
from tmdi.models.structures.structure import Structure, frames_of, points_of, radius_of_gyration
from tmdi.report import figures
from tmdi.report.plots.style import BLUE, GREY, RED, axes, legend, literal

_ON_A_FRAME: dict[str, Any] = {"ha": "center", "va": "bottom", "size": "small"}
_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * 1.5**0.5
"""The corners of a uniform square whose radius of gyration is 1."""


def plot_plan(
    structure: Structure,
    devices: Devices = None,
    direction: Direction = "x",
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw the frames, the named points, the devices' lines of action, and how the roof twists.

    The outline is only a guide: the rectangle around the points, or without them the square that
    has the floors' radius of gyration.

    Args:
        structure: A building in three dimensions.
        devices: One device, several, or None.
        direction: Of the shaking or the wind. The roof is shown moved as in the main mode along it.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    if not structure.is_spatial:
        raise InputError(f"a plan needs {NEEDS_THREE_DIMENSIONS}")
    direction = checked_direction("direction", direction)
    points = points_of(structure)
    outline = _outline(structure)
    reach = float(np.ptp(outline, axis=0).max())

    ax = axes(ax, "x (m)", "y (m)")
    ax.fill(*outline.T, facecolor="0.94", edgecolor="0.75")
    mode = main_modes(structure, direction)[0]
    moves = _moves(outline, structure.mode_shapes[:, -1, mode])
    moved = outline + 0.1 * reach * moves / max(np.abs(moves).max(), 1e-300)
    label = f"roof in mode {mode + 1}"
    ax.fill(*moved.T, facecolor="none", edgecolor=GREY, linestyle="--", label=label)
    ax.plot(0, 0, "+k", markersize=9, label="reference point")
    for name, place in points.items():
        ax.plot(*place, "ok", markersize=4)
        side = "right" if place[0] > outline[:, 0].mean() else "left"
        offset = (-4 if side == "right" else 4, 4)
        ax.annotate(literal(name), place, offset, textcoords="offset points", ha=side, size="small")

    for name, line in frames_of(structure).items():
        ends = _across(outline, line)
        ax.plot(*ends.T, color="0.35", linewidth=2)
        turn = math.degrees(angle_of(line.direction))
        x, y = 0.7 * ends[0] + 0.3 * ends[1]
        ax.text(x, y, literal(name), rotation=turn, rotation_mode="anchor", **_ON_A_FRAME)

    lines = dict.fromkeys(map(line_of, as_devices(devices)))
    for line in lines:
        along = 0.09 * reach * np.array(unit_vector(line.direction))
        _arrow(ax, line.position - along, line.position + along, BLUE)
        ax.plot(*line.position, "s", color=BLUE, markersize=6)
    if lines:
        kinds = dict.fromkeys(figures.label(type(device)) for device in as_devices(devices))
        ax.plot([], [], "s", color=BLUE, markersize=6, label=literal(", ".join(kinds)))

    along = 0.08 * reach * np.array(unit_vector(direction))
    start = outline.min(axis=0) - 0.14 * reach
    _arrow(ax, start - along, start + along, RED)
    ax.plot([], [], color=RED, label="load")
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.06)
    legend(ax, columns=2)
    return ax


def _outline(structure: Structure) -> Array:
    places = np.array([(0.0, 0.0), *points_of(structure).values()])
    for line in frames_of(structure).values():  # Each at its nearest to the reference point.
        cosine, sine, arm = line.weights
        places = np.vstack([places, [arm * sine, -arm * cosine]])
    low, high = places.min(axis=0), places.max(axis=0)
    if not ((low < 0) & (high > 0)).all():  # They are on one side, so the plan is mirrored.
        high = np.abs(places).max(axis=0)
        low = -high
    if not high.all():
        return _SQUARE * radius_of_gyration(structure)
    return np.where(_SQUARE > 0, high, low)


def _across(outline: Array, line: Line) -> Array:
    """Return the two ends of a line within the outline's rectangle."""
    along = np.array(unit_vector(line.direction))
    moves = along != 0
    bounds = np.array([outline.min(axis=0), outline.max(axis=0)])
    distances = np.sort((bounds - line.position)[:, moves] / along[moves], axis=0)
    return line.position + np.outer([distances[0].max(), distances[1].min()], along)


def _moves(places: Array, motion: Array) -> Array:
    """Return how far each place goes along x and y, when its floor has this x, y and rotation."""
    return np.array([[Line(axis, (a, b)).weights @ motion for axis in "xy"] for a, b in places])


def _arrow(ax: Axes, start: Array, end: Array, colour: str) -> None:
    ax.update_datalim([start, end])
    shape = {"arrowstyle": "<|-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", tuple(end), tuple(start), arrowprops=shape, annotation_clip=False)
