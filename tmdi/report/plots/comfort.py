"""A building's sway in wind, against the curves of comfort."""

import math

import numpy as np
from matplotlib.axes import Axes

from tmdi._checks import instance
from tmdi.assessment.results import Assessment
from tmdi.assessment.wind_check import ComfortCheck
from tmdi.errors import InputError
from tmdi.models.signals import NameParts
from tmdi.reliability.comfort import CURVE_RANGE, MILLI_G, allowed_peak
from tmdi.report.plots.style import BLUE, GREY, ORANGE, RED, axes, legend, literal, plain_ticks
from tmdi.report.wind import comfort_checks, is_preliminary

_MOST_NAMED = 6


def plot_comfort(
    result: Assessment, bare: Assessment | None = None, *, ax: Axes | None = None
) -> Axes:
    """Plot the peak acceleration along each axis, at the building's frequency, against its limit.

    Args:
        result: An assessment or a design that has a comfort limit, in any of its load cases.
        bare: The same without the devices.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    named = comfort_checks(instance("the result", result, Assessment, "an Assessment"))
    checks = list(named.values())
    if not checks:
        raise InputError("the result has no check of comfort: give a wind a `comfort` limit")
    what = "peak acceleration (milli-g)" + ", preliminary" * is_preliminary(result)
    ax = axes(ax, "the building's frequency (Hz)", what)
    own = np.array([check.frequency for check in checks]) / (2 * math.pi)
    hertz = np.geomspace(min(CURVE_RANGE[0], own.min() / 1.2), max(CURVE_RANGE[1], 1.2 * own.max()))
    if any(check.occupancy for check in checks):
        ax.plot(hertz, allowed_peak("office", hertz) / MILLI_G, color=RED, label="offices")
        ax.plot(hertz, allowed_peak("residential", hertz) / MILLI_G, color=ORANGE, label="homes")
    limits = sorted({check.limit for check in checks if not check.occupancy})
    if limits:
        ax.hlines(np.divide(limits, MILLI_G), hertz[0], hertz[-1], RED, "--", label="limit")

    points = {"with device" if result.devices else "bare frame": (checks, BLUE)}
    if bare and result.devices:
        points["bare frame"] = list(comfort_checks(bare).values()), GREY
    for label, (found, colour) in points.items():
        at = [check.frequency / (2 * math.pi) for check in found]
        ax.plot(at, [check.peak / MILLI_G for check in found], "o", color=colour, label=label)
    ax.set(xscale="log", yscale="log", xmargin=0)
    _name_the_points(ax, named)
    plain_ticks(ax.xaxis)
    plain_ticks(ax.yaxis)
    legend(ax, columns=4)
    return ax


def _name_the_points(ax: Axes, checks: dict[tuple[str, int], ComfortCheck]) -> None:
    """Write each point's case and axis in a corner, in the order of their heights, with a line."""
    if len(checks) < 2:
        return
    has_cases = len({case for case, _ in checks}) > 1
    from_below = sorted(checks.items(), key=lambda item: item[1].peak)
    for row, ((case, _), check) in enumerate(from_below[-_MOST_NAMED:]):
        axis = NameParts.of(check.response).direction
        ax.annotate(
            literal(", ".join(filter(None, [case if has_cases else "", axis]))),
            xy=(check.frequency / (2 * math.pi), check.peak / MILLI_G),
            xytext=(0.98, 0.04 + 0.08 * row),
            textcoords="axes fraction",
            ha="right",
            fontsize="small",
            arrowprops={"arrowstyle": "-", "color": GREY, "linewidth": 0.5, "relpos": (0, 0.5)},
        )
    ax.set_ylim(bottom=min(ax.dataLim.ymin, from_below[0][1].peak / MILLI_G) / 1.6)
