"""Plots of a business case."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from tmdi._checks import choice
from tmdi._display import amount, scale
from tmdi.errors import InputError
from tmdi.report import figures
from tmdi.report.plots.style import (
    BARE,
    BLUE,
    GREY,
    ORANGE,
    RED,
    WITH,
    axes,
    legend,
    literal,
    plain_ticks,
)
from tmdi.report.schedules import total_in_words, total_unit
from tmdi.seismic_risk.losses.annual import AnnualLoss
from tmdi.seismic_risk.losses.business import BusinessCase

_RETURN_PERIODS = (10.0, 10_000.0)
_SPLITS = {"group": "by_group", "storey": "by_storey", "return_period": "by_return_period"}


def _both(result: BusinessCase) -> list[tuple[AnnualLoss, dict[str, Any]]]:
    if not result.devices:
        return [(result.with_devices, BARE)]
    return [*([(result.bare, BARE)] if result.bare else []), (result.with_devices, WITH)]


def _in_money(value: float, _: float) -> str:
    return amount(value)


def plot_losses(result: BusinessCase, *, ax: Axes | None = None) -> Axes:
    """Plot the mean loss in one earthquake against its return period, with and without the devices.

    Args:
        result: From `business_case`, or the `loss` of a risk or a design.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    first, last = result.with_devices.return_periods[[0, -1]]
    shortest, longest = np.clip(_RETURN_PERIODS, first, last)
    years = np.geomspace(*((shortest, longest) if shortest < longest else (first, last)), 200)
    ax = axes(ax, "return period (years)", "mean loss, over the replacement cost (%)")
    for loss, style in _both(result):
        ax.semilogx(years, 100 * loss.at(years) / result.replacement_cost, **style)
    ax.set_ylim(bottom=0)
    plain_ticks(ax.xaxis)
    legend(ax)
    return ax


def plot_savings(result: BusinessCase, by: str = "group", *, ax: Axes | None = None) -> Axes:
    """Plot the parts of the annual loss, with and without the devices.

    Args:
        result: From `business_case`, or the `loss` of a risk or a design.
        by: "group", "storey" or "return_period".
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    field = _SPLITS[choice("split", by, _SPLITS)]
    splits = [(getattr(loss, field), style) for loss, style in _both(result)]
    parts = [part for part in splits[0][0] if any(split[part] for split, _ in splits)]
    parts = parts if by == "storey" else parts[::-1]
    ax = axes(ax, "expected loss in a year", "storey" if by == "storey" else "")
    height = 0.8 / len(splits)
    rows = np.array(parts) if by == "storey" else np.arange(len(parts))
    for place, (split, style) in enumerate(splits):
        offset = 0.4 - (place + 0.5) * height
        amounts = [split[part] for part in parts]
        ax.barh(rows + offset, amounts, height, color=style["color"], label=style["label"])
    if by == "storey":
        ax.locator_params(axis="y", integer=True)
        ax.margins(y=0.01)
    else:
        ax.set_yticks(rows, list(map(literal, parts)))
    ax.locator_params(axis="x", nbins=4)
    ax.xaxis.set_major_formatter(_in_money)
    legend(ax)
    return ax


def plot_cost_curve(result: BusinessCase, *, ax: Axes | None = None) -> Axes:
    """Plot the devices' cost, the present value of the losses and their sum, against the size.

    The design is marked, and so is the lowest total if that lies elsewhere.

    Args:
        result: The business case of a study or of a design, which has a `curve`.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    curve = result.curve
    if curve is None:
        raise InputError("this business case has no curve: get it from a study that has prices")
    size, unit = scale(curve.sizes[-1], total_unit(curve.size, result.devices))
    sizes = curve.sizes / size
    ax = axes(ax, figures.with_unit(total_in_words(curve.size), unit), "cost, at today's value")
    ax.plot(sizes, curve.totals, color=BLUE, label="total")
    ax.plot(sizes, curve.present_values, "--", color=GREY, label="losses")
    ax.plot(sizes, curve.device_costs, ":", color=ORANGE, label="devices")
    own = float(np.interp(curve.chosen, curve.sizes, curve.totals))
    lowest = int(curve.totals.argmin())
    marks: dict[str, Any] = {"linestyle": "", "clip_on": False, "zorder": 3}
    if curve.totals[lowest] < 0.995 * own:
        ax.plot(sizes[lowest], curve.totals[lowest], marker="o", color=RED, label="lowest", **marks)
        ax.plot(curve.chosen / size, own, marker="s", color=BLUE, label="this design", **marks)
    else:
        ax.plot(curve.chosen / size, own, marker="o", color=RED, label="optimum", **marks)
    ax.set_xlim(left=0)
    ax.set_ylim(bottom=0)
    ax.locator_params(axis="x", nbins=4)
    ax.xaxis.set_major_formatter(_in_money)
    ax.yaxis.set_major_formatter(_in_money)
    legend(ax, columns=4 if len(ax.lines) == 4 else 3)
    return ax
