"""Response spectra against their target."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes

from tmdi._checks import GRAVITY
from tmdi.errors import InputError
from tmdi.excitation.earthquake.record import Record
from tmdi.excitation.earthquake.response_spectrum import response_spectrum
from tmdi.excitation.earthquake.spectra import DesignSpectrum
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
