"""Response spectra against their target."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes

from tmdi._checks import GRAVITY, instance, positive
from tmdi.errors import InputError
from tmdi.excitation.earthquake.record import Record
from tmdi.excitation.earthquake.response_spectrum import response_spectrum
from tmdi.excitation.earthquake.selection import CODES, LEAST_SHARE
from tmdi.excitation.earthquake.spectra import DesignSpectrum
from tmdi.excitation.earthquake.suite import Suite
from tmdi.report.plots.style import BLUE, GREY, RED, axes, legend, literal, plain_ticks


def plot_spectra(
    records: Iterable[Record] = (), target: DesignSpectrum | None = None, *, ax: Axes | None = None
) -> Axes:
    """Plot the records' response spectra and their mean against a design spectrum, 0.05 to 5 s.

    Without records, the target is set beside the median spectrum of the motion that stands for it.

    Args:
        records: Any `Record`s.
        target: A design spectrum, such as `Eurocode8`.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    records, periods = list(records), np.geomspace(0.05, 5, 80)
    if not (records or target):
        raise InputError("there is nothing to plot: give records or a target spectrum")
    damping = target.damping_ratio if target else 0.05
    ax = axes(ax, "period (s)", f"pseudo-acceleration (g), {100 * damping:g} % damping")
    if target:
        low, high = target.matched_periods
        periods = np.geomspace(max(low, 0.05), min(high, 5), 80)
        ax.plot(periods, target.psa(periods) / GRAVITY, "--", color=RED, label="target", zorder=3)
    spectra = [response_spectrum(record, periods, damping) / GRAVITY for record in records]
    if len(records) > 1:
        ax.plot(periods, np.transpose(spectra), color=GREY, linewidth=0.5, alpha=0.6)
    if records:
        name = f"mean of {len(records)} records" if records[1:] else f"record {records[0].name:.30}"
        ax.plot(periods, np.mean(spectra, axis=0), color=BLUE, label=literal(name))
    elif target:
        median = target.median_psa(periods) / GRAVITY
        ax.plot(periods, median, color=BLUE, label="median of the compatible motion")
    ax.set(xscale="log", xmargin=0, ylim=(0, None))
    plain_ticks(ax.xaxis)
    legend(ax)
    return ax


def plot_suite(suite: Suite, *, scale: float = 1.0, ax: Axes | None = None) -> Axes:
    """Plot a suite's scaled spectra and their mean against its target, where they are matched.

    Args:
        suite: The `Suite`.
        scale: A further factor on all of them, such as a load case's.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    instance("the suite", suite, Suite, "a Suite")
    periods = suite.matched_periods
    in_g = positive("scale", scale) / GRAVITY
    what = "pseudo-acceleration" if suite.pool[0].across is None else "RotD100"
    ax = axes(ax, "period (s)", f"{what} (g), {100 * suite.spectrum.damping_ratio:g} % damping")
    ax.plot(periods, in_g * suite.spectra.T, color=GREY, linewidth=0.5, alpha=0.6)
    ax.plot(periods, in_g * suite.target, "--", color=RED, label="target")
    if suite.rule in CODES:
        ax.plot(periods, LEAST_SHARE * in_g * suite.target, ":", color=RED, label="90 % of it")
    ax.plot(periods, in_g * suite.mean, color=BLUE, label=f"mean of {len(suite.records)}")
    ax.set(xscale="log", xmargin=0, ylim=(0, None))
    plain_ticks(ax.xaxis)
    legend(ax)
    return ax
