"""Plots of how a building responds: over frequency, up the height, and over time."""

import math
import textwrap
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from tmdi._checks import Direction, choice, nearest_axis
from tmdi._display import scale
from tmdi.assessment.results import Assessment, Response
from tmdi.errors import InputError
from tmdi.jobs.histories import Trace
from tmdi.models.devices.device import Devices, as_devices
from tmdi.models.signals import NameParts
from tmdi.models.structures.outputs import FLOOR_UNITS, YIELDING_UNITS
from tmdi.models.structures.structure import Structure, leading_frequencies
from tmdi.models.system import System
from tmdi.models.words import response_in_words
from tmdi.report import figures
from tmdi.report.plots.style import (
    BARE,
    BEHIND,
    BLUE,
    ORANGE,
    RED,
    WITH,
    axes,
    legend,
    literal,
    plain_ticks,
)
from tmdi.report.storeys import judged_peak, judged_peak_name, shown_unit
from tmdi.response.frequency_response import transmissibility
from tmdi.response.history import History, signals_of

_PER_GROUND = {
    "m": "ground displacement",
    "1": "ground displacement (1/m)",
    "rad": "ground displacement (rad/m)",
    "N": "ground acceleration (kg)",
}


def plot_frequency_response(
    structure: Structure,
    devices: Devices = None,
    response: str | None = None,
    *,
    direction: Direction | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the `transmissibility` of a floor's response with and without the devices.

    Args:
        structure: The building.
        devices: One device, several, or None.
        response: A name such as "drift_3"; by default, the roof's acceleration.
        direction: In three dimensions, that of the ground. By default x.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    name = response or roof_response(structure, "acceleration", direction or "x")
    low, high = structure.frequencies[0] / 4, 2 * leading_frequencies(structure).max()
    (signal,) = System(structure, as_devices(devices)).outputs((name,)).signals
    of_ground = _PER_GROUND.get(signal.unit, "ground acceleration")
    ax = axes(ax, "frequency (Hz)", f"{response_in_words(name)} / {of_ground}")
    cases = [((), BARE), (as_devices(devices), WITH)] if as_devices(devices) else [((), BARE)]
    for installed, style in cases:
        gains = partial(transmissibility, structure, installed, responses=name, direction=direction)
        own = gains().omega
        omega = np.union1d(own[(own > low) & (own < high)], np.geomspace(low, high, 300))
        gain = np.abs(gains(omega=omega)[name])
        ax.loglog(omega / (2 * math.pi), gain, **style)
    top = gain[np.isfinite(gain)].max()  # An undamped bare frame's peaks would flatten the rest.
    bottom, ceiling = ax.get_ylim()
    ax.set_ylim(max(bottom, top / 1e3), min(ceiling, 30 * top))
    plain_ticks(ax.xaxis)
    plain_ticks(ax.yaxis)
    legend(ax)
    return ax


def roof_response(structure: Structure, family: str, direction: Direction) -> str:
    """Return the name of the roof's response along the axis that is nearest to a direction."""
    name = f"{family}_{structure.floor_count}"
    if not structure.is_spatial:
        return name
    return f"{name}_{nearest_axis(direction)}"


def by_floor(result: Assessment, family: str) -> dict[str | None, dict[int, Response]]:
    """Return the responses of a family that have a simulated peak, or a finite deviation.

    They are by direction, which is None if planar, and by floor. Of several points, the worst.
    """

    def size(response: Response) -> float:
        return response.peak or response.std or 0

    found: dict[str | None, dict[int, Response]] = {}
    for response in result.responses:
        parts = NameParts.of(response.name)
        if parts.family == family and parts.floor and 0 < size(response) < math.inf:
            own = found.setdefault(parts.direction, {})
            own[parts.floor] = max(own.get(parts.floor, response), response, key=size)
    return found


def plot_profile(
    result: Assessment,
    family: str,
    duration: float | None = None,
    bare: Assessment | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Plot a limited response up the height, against its limits.

    In three dimensions each direction has a line, which takes each floor's worst point.

    Args:
        result: An assessment with limits on this family.
        family: "drift", "drift_ratio", "acceleration", "displacement" or "storey_shear"; for a
            frame that yields also "ductility", "residual_drift" or "residual_drift_ratio".
        duration: For the median peak in so many seconds. Without it, or where the formula has no
            peak, the standard deviation is shown. Under a code's check, it is the peak judged.
        bare: The bare frame's assessment, to set beside it.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    if not (lines := by_floor(result, choice("family", family, FLOOR_UNITS | YIELDING_UNITS))):
        raise InputError(f"the result has no {family}: give it a limit")
    own = next(iter(lines.values()))
    cases = []
    if bare and result.devices:
        cases += [(bare, *one) for one in _styled(by_floor(bare, family), BARE)]
    cases += [(result, *one) for one in _styled(lines, WITH if result.devices else BARE)]
    duration = result.duration or duration
    peaks = [[judged_peak(of, one, duration) for one in line.values()] for of, line, _ in cases]
    has_peaks = all(map(all, peaks))

    size, unit = scale(math.inf, shown_unit(next(iter(own.values())).unit, bool(result.wind)))
    what = judged_peak_name(result) if has_peaks else "standard deviation"
    if what == "median peak" and duration and not result.records:
        what = "median" if family.startswith("residual") else f"{what} in {duration:.3g} s"
    ax = axes(ax, f"{figures.with_unit(family, unit)}, {what}", "floor")
    for (_, line, style), own_peaks in zip(cases, peaks, strict=True):
        values = np.array(own_peaks if has_peaks else [one.std for one in line.values()])
        ax.plot(values / size, list(line), markersize=4 if len(own) <= 30 else 0, **style)
    if limits := {floor: r.limit / size for floor, r in own.items() if r.limit}:
        floors = np.array(list(limits))
        ax.vlines(list(limits.values()), floors - 0.5, floors + 0.5, color=RED, label="limit")
    if family == "ductility":
        ax.axvline(1, color=ORANGE, linestyle=":", label="yield")
    ax.set_xlim(left=0)
    ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    legend(ax)
    return ax


def _styled(
    lines: dict[str | None, dict[int, Response]], style: dict[str, Any]
) -> list[tuple[dict[int, Response], dict[str, Any]]]:
    cases = []
    for direction, responses in lines.items():
        own = style | {"marker": "o"}
        if direction:
            own["label"] = f"{style['label']}, {direction}"
        if direction == "y":
            own |= {"marker": "s", "markerfacecolor": "white"}
        cases.append((responses, own))
    return cases


def plot_shares(result: Assessment, *, ax: Axes | None = None) -> Axes:
    """Plot the share of failures of the ten responses that govern most.

    Args:
        result: An assessment with a failure rate.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    shares = {r.name: 100 * r.share for r in result.responses if r.share and r.share >= 0.005}
    if not shares:
        raise InputError("the result has no failure rate: give limits and an excitation")
    names = sorted(shares, key=shares.__getitem__)[-10:]
    ax = axes(ax, "share of failures (%)")
    labels = [textwrap.fill(literal(response_in_words(name)), 28) for name in names]
    bars = ax.barh(labels, [shares[name] for name in names], color=BLUE)
    ax.bar_label(bars, fmt="%.0f", padding=3, fontsize="small")
    ax.set(xmargin=0.12, ylim=(min(-0.6, len(names) - 5.6), len(names) - 0.4))
    return ax


def plot_history(
    result: History, response: str, bare: History | None = None, *, ax: Axes | None = None
) -> Axes:
    """Plot a response over time.

    Args:
        result: A history that has kept its values.
        response: A name such as "drift_1".
        bare: The history without the devices, to draw behind it.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    values = result[response]
    si = next(signal.unit for signal in signals_of(result) if signal.name == response)
    size, unit = scale(result.peaks[response], si)
    ax = axes(ax, "time (s)", f"{response_in_words(response)} ({unit})")
    if bare:
        ax.plot(bare.record.time, bare[response] / size, linewidth=0.7, **BEHIND)
    ax.plot(result.record.time, values / size, linewidth=0.9, **WITH)
    if bare:
        legend(ax)
    ax.margins(x=0)
    return ax


def plot_trace(trace: Trace, *, ax: Axes | None = None) -> Axes:
    """Plot the response of a history that comes nearest to its limit."""
    size, unit = scale(float(np.abs(trace.values).max()), trace.unit)
    ax = axes(ax, "time (s)", figures.with_unit(response_in_words(trace.response), unit))
    if trace.bare is not None:
        ax.plot(trace.time, trace.bare / size, linewidth=0.7, **BEHIND)
    style = WITH if trace.has_devices else BEHIND
    ax.plot(trace.time, trace.values / size, linewidth=0.9, **style)
    if trace.limit:
        ends = trace.time[0], trace.time[-1]
        ax.hlines(np.array([-1, 1]) * trace.limit / size, *ends, color=RED, label="limit")
    legend(ax)
    ax.margins(x=0)
    return ax
