"""Plots of what is not linear: backbones, hysteresis loops, and records scaled to failure."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from tmdi._checks import GRAVITY, choice
from tmdi._display import scale
from tmdi.errors import InputError
from tmdi.models.structures.framed_building import FramedBuilding, IsolatedBuilding
from tmdi.models.structures.isolation import IsolatedFrame
from tmdi.models.structures.shear_frame import ShearFrame
from tmdi.models.structures.storeys import StoreyKeys, corners_by_storey, given_curves
from tmdi.models.structures.structure import Structure
from tmdi.report import figures
from tmdi.report.plots.style import BEHIND, BLUE, COLOURS, RED, WITH, axes, legend
from tmdi.response.history import History
from tmdi.seismic_risk.risk import Risk

_AS_GIVEN: dict[str, Any] = {"color": "0.8", "linewidth": 4, "zorder": 1}


def plot_loop(
    result: History,
    force: str | None = None,
    bare: History | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Plot a force against its deformation.

    Args:
        result: A history that has kept its values.
        force: One of its `loops`, as "storey_shear_3" or "damper_force". By default the one that
            takes the most energy.
        bare: The history without the devices, to draw behind it.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    loops = result.loops
    if not loops:
        raise InputError("the history has no loop: ask for a storey's shear and its drift")
    force = force or max(loops, key=lambda name: np.trapezoid(loops[name][1], loops[name][0]))
    deformations, forces = loops[choice("loop", force, loops)]
    length, length_unit = scale(np.abs(deformations).max(), "m")
    size, unit = scale(np.abs(forces).max(), "N")
    what = "drift" if force.startswith("storey") else "elongation"
    ax = axes(ax, figures.with_unit(what, length_unit), figures.with_unit(force, unit))
    if bare and force in bare.loops:
        x, y = bare.loops[force]
        ax.plot(x / length, y / size, linewidth=0.7, **BEHIND)
    ax.plot(deformations / length, forces / size, linewidth=0.9, **WITH)
    if len(ax.lines) > 1:
        legend(ax)
    return ax


def frames_with_backbones(structure: Structure) -> dict[str | None, StoreyKeys]:
    """Return by name the frames that were given backbones. A planar one has no name."""
    if isinstance(structure, IsolatedFrame):
        structure = structure.frame
    if isinstance(structure, IsolatedBuilding):
        structure = structure.building
    frames: dict[str | None, StoreyKeys] = {}
    if isinstance(structure, ShearFrame):
        frames[None] = structure
    if isinstance(structure, FramedBuilding):
        frames.update({frame.name: frame for frame in structure.frames})
    return {name: frame for name, frame in frames.items() if frame.backbones is not None}


def plot_backbones(
    structure: Structure, frame: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """Plot each storey's backbone, over the curve that it was reduced from.

    Args:
        structure: A building that was given `backbones`.
        frame: In three dimensions, the frame's name. By default the first that has any.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    frames = frames_with_backbones(structure)
    if not frames:
        raise InputError("the building has no backbones to plot: give it `backbones`")
    keys = next(iter(frames.values()))
    if frame is not None:
        keys = frames[choice("frame", frame, [name for name in frames if name])]
    curves = given_curves(keys)
    length, length_unit = scale(max(curve[:, 0].max(initial=0) for curve in curves), "m")
    size, unit = scale(max(curve[:, 1].max(initial=0) for curve in curves), "N")
    shear = "shear, with P-delta" if keys.backbones_include_p_delta else "shear"
    ax = axes(ax, figures.with_unit("drift", length_unit), figures.with_unit(shear, unit))

    is_reduced = False
    storeys = zip(curves, corners_by_storey(keys, len(curves)), cycle(COLOURS), strict=False)
    for storey, (curve, corners, colour) in enumerate(storeys, start=1):
        if not corners:
            continue
        if len(curve) > len(corners):
            is_reduced = True
            ax.plot(*(np.vstack([[0, 0], curve]) / [length, size]).T, **_AS_GIVEN)
        points = np.vstack([[0, 0], corners]) / [length, size]
        ax.plot(*points.T, "o-", color=colour, linewidth=1, markersize=3)
        if len(curves) > 1:
            ax.annotate(
                str(storey),
                points[points[:, 1].argmax()],
                (0, 4),
                textcoords="offset points",
                color=colour,
                ha="center",
                size="small",
            )
    ax.plot([], [], "o-k", linewidth=1, markersize=3, label="as modelled, by storey")
    if is_reduced:
        ax.plot([], [], label="as given", **_AS_GIVEN)
    ax.margins(y=0.1)
    ax.set(xlim=(0, None), ylim=(0, None))
    legend(ax)
    return ax


def plot_ida(result: Risk, *, ax: Axes | None = None) -> Axes:
    """Plot each record's level against its largest drift, with a dot where it first fails.

    Args:
        result: From `risk`, under records.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    if result.ida is None:
        raise InputError("the result has no such curves: they need records")
    ida = result.ida
    size, unit = scale(np.inf, "m" if ida.response == "drift" else "1")
    ax = axes(ax, f"largest {figures.with_unit(ida.response, unit)}", f"{result.measure} (g)")
    levels = np.append(0, ida.levels)
    marks = []
    for number, (peaks, capacity) in enumerate(zip(ida.peaks, ida.capacities, strict=True)):
        standing = np.append(True, np.logical_and.accumulate(np.isfinite(peaks)))
        drifts = np.append(0, peaks)[standing] / size
        label = None if number else "records"
        ax.plot(drifts, levels[standing] / GRAVITY, color=BLUE, linewidth=0.9, label=label)
        if capacity <= levels[-1]:
            marks.append((np.interp(capacity, levels[standing], drifts), capacity / GRAVITY))
    if marks:
        ax.plot(*np.transpose(marks), "o", color=RED, markersize=4, label="first failure")
    ax.set(xlim=(0, None), ylim=(0, None))
    legend(ax)
    return ax
