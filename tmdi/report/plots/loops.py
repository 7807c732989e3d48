"""Plots of what is not linear: hysteresis loops, and the curves of records scaled to failure."""

import numpy as np
from matplotlib.axes import Axes

from tmdi._checks import GRAVITY, choice
from tmdi._display import scale
from tmdi.errors import InputError
from tmdi.report import figures
from tmdi.report.plots.style import BEHIND, BLUE, RED, WITH, axes, legend
from tmdi.response.history import History
from tmdi.seismic_risk.risk import Risk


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
