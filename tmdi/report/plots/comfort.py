"""A building's sway in wind, against the curves of comfort."""

import math

import numpy as np
from matplotlib.axes import Axes

from tmdi._checks import instance
from tmdi.assessment.results import Assessment
from tmdi.errors import InputError
from tmdi.reliability.comfort import CURVE_RANGE, MILLI_G, allowed_peak
from tmdi.report.plots.style import BLUE, GREY, ORANGE, RED, axes, legend, plain_ticks
from tmdi.report.wind import comfort_checks, is_preliminary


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
    checks = list(
        comfort_checks(instance("the result", result, Assessment, "an Assessment")).values()
    )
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
    plain_ticks(ax.xaxis)
    plain_ticks(ax.yaxis)
    legend(ax, columns=4)
    return ax
