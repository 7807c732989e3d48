"""Plots of fragility, trade-offs and sensitivity."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from tmdi._checks import GRAVITY
from tmdi._display import scale
from tmdi.assessment.results import Assessment
from tmdi.design.tradeoff import TradeOff
from tmdi.errors import InputError
from tmdi.report import figures
from tmdi.report.plots.style import (
    BARE,
    BLUE,
    COLOURS,
    ORANGE,
    WITH,
    axes,
    legend,
    literal,
    plain_ticks,
)
from tmdi.report.tradeoff import compared_name, compared_values, kind_label, size_name, size_unit
from tmdi.seismic_risk.risk import Risk


def plot_fragility(result: Risk, *, ax: Axes | None = None) -> Axes:
    """Plot the probability of failure against the intensity, with and without the devices.

    Args:
        result: From `risk`.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    cases = [(result.bare, BARE)] if result.bare else []
    cases.append((result, WITH if result.devices else BARE))
    last = max(np.interp(0.995, r.fragility.probability, r.fragility.intensity) for r, _ in cases)
    levels = np.linspace(0, 1.1 * last, 300)[1:]
    ax = axes(ax, f"{result.measure} (g)", "probability of failure")
    for case, style in cases:
        ax.plot(levels / GRAVITY, case.fragility(levels), **style)
    fit = result.fragility.lognormal(levels)
    ax.plot(levels / GRAVITY, fit, ":", color=ORANGE, label="lognormal fit")
    ax.set_xlim(left=0)
    legend(ax)
    return ax


def plot_trade_off(result: TradeOff, *, ax: Axes | None = None) -> Axes:
    """Plot the lowest failure probability against the size, with a curve for each kind.

    With several load cases it is the governing one's probability over its target.

    Args:
        result: From `trade_off`.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    curves = list(result.curves.values()) or [result]
    size, unit = scale(max(max(curve.values) for curve in curves), size_unit(result))
    name = "peak force" if result.curves and not result.size else size_name(result)
    ax = axes(ax, figures.with_unit(name, unit), compared_name(result))
    for curve, colour, marker in zip(curves, cycle(COLOURS), cycle("os^Dv")):
        order = np.argsort(curve.values)
        sizes = np.take(curve.values, order) / size
        kind = literal(kind_label(curve))
        chances = np.take(compared_values(curve), order)
        ax.semilogy(sizes, chances, color=colour, marker=marker, label=kind)
    if result.curves:
        legend(ax, columns=4)
    plain_ticks(ax.yaxis)
    return ax


def plot_sensitivity(result: Assessment, *, ax: Axes | None = None) -> Axes:
    """Plot the ten largest Sobol indices.

    Args:
        result: From `assess`, with `sensitivity=True`.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    if not (indices := result.uncertainty and result.uncertainty.sensitivity):
        raise InputError("the result has no Sobol indices: assess with sensitivity=True")
    names = sorted(indices, key=lambda name: indices[name][1])[-10:]
    alone, total = np.transpose([indices[name] for name in names])
    ax, rows = axes(ax, "Sobol index: share of the logarithm's variance"), np.arange(len(names))
    ax.barh(rows + 0.2, total, 0.4, color=BLUE, label="total")
    ax.barh(rows - 0.2, alone, 0.4, color=ORANGE, label="alone")
    ax.set_yticks(rows, [*map(literal, names)])
    legend(ax)
    return ax
