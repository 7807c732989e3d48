"""The building, with its devices drawn from their networks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from tmdi._checks import instance
from tmdi.design.designs import Design
from tmdi.hardware.schedule import ScheduleRow
from tmdi.models.devices.device import (
    Device,
    Devices,
    all_values,
    as_devices,
    line_of,
    whole_network,
)
from tmdi.models.devices.elements import (
    FLOOR,
    GROUND,
    INERTER_FLOOR,
    Element,
    inner_nodes,
    loss_parameter,
)
from tmdi.models.plan import MOTIONS
from tmdi.models.structures.structure import Structure, check_floors, frames_of, radius_of_gyration
from tmdi.report import figures
from tmdi.report.plots.style import BLUE, COLOURS, GREY, axes, legend, literal

# Each symbol is strokes through points (across, along), and runs along from -1 to 1.
_SYMBOLS: dict[str, list[list[tuple[float, float]]]] = {
    "stiffness": [[(0, -1), *[((-1) ** i, (i - 2.5) / 3) for i in range(6)], (0, 1)]],
    "damping": [
        [(-1, 0.6), (-1, -1), (1, -1), (1, 0.6)],
        [(-0.6, -0.2), (0.6, -0.2)],
        [(0, -0.2), (0, 1)],
    ],
    "inertance": [[(-0.7, -1), (0.7, -1), (0.7, 1), (-0.7, 1), (-0.7, -1), (0.7, 1)]],
    "friction": [[(0, -1), (-0.4, -1), (-0.4, 0.5)], [(0, 1), (0.4, 1), (0.4, -0.5)]],
    "stop": [
        [(0, -1), (0, -0.3)],
        [(-1, -0.3), (1, -0.3)],
        [(-1, 0.3), (1, 0.3)],
        [(0, 0.3), (0, 1)],
    ],
}
_LETTERS = {"stiffness": "k", "damping": "c", "inertance": "b", "friction": "F", "stop": "s"}
_SYMBOL_OF_FORCE = {"damper_force": "damping", "friction_force": "friction", "stop_force": "stop"}
_LEFT, _RIGHT = 1.7, 3.5
_BAY_AND_LABEL = 2.8


def plot_modes(structure: Structure, *, ax: Axes | None = None) -> Axes:
    """Plot the three lowest modes. In three dimensions, each shows the motion that leads it."""
    ax = axes(ax, "displacement, over the largest", "floor")
    shapes = structure.mode_shapes
    floors = np.arange(structure.floor_count + 1)
    for mode, period in enumerate(structure.periods[:3].tolist()):
        shape = shapes[..., mode]
        label = f"{period:#.3g} s"
        if structure.is_spatial:
            shape = shape * np.array([[1], [1], [radius_of_gyration(structure)]])
            leading = int(np.abs(shape).max(axis=1).argmax())
            shape = shape[leading]
            label += f", {MOTIONS[leading]}"
        style = ("-", "--", ":")[mode]
        ax.plot(np.append(0, shape), floors, style, color=COLOURS[mode], label=label)
    ax.axvline(0, color=GREY, linewidth=0.5)
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    legend(ax)
    return ax


def plot_building(structure: Structure, devices: Devices = None, *, ax: Axes | None = None) -> Axes:
    """Draw the frame with each device in place, and the first one's network enlarged beside it.

    The parts are marked m (mass), b (inerter), c (damper), k (spring) with its loss factor,
    F (friction) and s (stop).

    Args:
        structure: The building.
        devices: One device, several, or None.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    ax, top = axes(ax, y="floor"), structure.floor_count
    _elevation(ax, top, left=0)
    installed = as_devices(devices)
    for number, device in enumerate(installed):
        check_floors(structure, device.floor, device.inerter_floor)
        floors = sorted({_floors(device).get(end, -1) for end in _ends(_parts(device))} - {-1})
        if len(floors) > 1:
            ax.plot([0.1, 0.9], [floors[0], floors[-1]], color=BLUE)
        middle = float(np.mean(floors)) if len(floors) > 1 else device.floor + 0.03 * top
        ax.plot(0.5, middle, "s", color=BLUE, markersize=8)
        if number == 0:
            _network(ax, device, top)
    _finish(ax, top, right=_RIGHT + 0.1)
    return ax


def plot_layout(structure: Structure, design: Design, *, ax: Axes | None = None) -> Axes:
    """Draw a design's schedule on the building's elevation: one for each line that has devices.

    A device is drawn the heavier, the larger its design force is.

    Args:
        structure: The building.
        design: One that has a `schedule`, as the best of some `Designs` has.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    instance("the design", design, Design, "a Design, such as `optimise(...).best`")
    ax, top = axes(ax, y="floor"), structure.floor_count
    names = {line: name for name, line in frames_of(structure).items()}
    by_line: dict[str, list[ScheduleRow]] = {}
    for row in design.schedule:
        check_floors(structure, row.floor, row.inerter_floor)
        by_line.setdefault(names.get(line_of(row.unit), figures.line(row.unit)), []).append(row)
    largest = max((row.count * (row.force or 1) for row in design.schedule), default=1)
    text: dict[str, Any] = {
        "verticalalignment": "center",
        "fontsize": min(9, 220 / top, 18 / max(len(by_line), 1)),
    }
    for number, (name, rows) in enumerate((by_line or {"": []}).items()):
        left = _BAY_AND_LABEL * number
        _elevation(ax, top, left)
        ax.text(left, 1.04 * top, literal(name), fontweight="bold", **text)
        for row in rows:
            lower = row.floor if row.inerter_floor is None else row.inerter_floor
            middle = (lower + row.floor) / 2
            share = row.count * (row.force or 1) / largest
            ax.plot([left, left + 1], [lower, row.floor], color=BLUE, linewidth=1 + 2 * share)
            ax.plot(
                left + 0.5, middle, "s", color=BLUE, markersize=(4 + 6 * share) * min(1, 15 / top)
            )
            ax.text(left + 1.1, middle, literal(_units_in_words(row)), **text)
    _finish(ax, top, right=_BAY_AND_LABEL * max(len(by_line), 1))
    return ax


def _units_in_words(row: ScheduleRow) -> str:
    first, *_ = (name for name, value in row.unit.parameters.items() if value)
    what = row.model or figures.value_of(row.unit, first, 3)
    return f"{row.count} \N{MULTIPLICATION SIGN} {what}" if row.model or row.count > 1 else what


def _elevation(ax: Axes, top: int, left: float) -> None:
    ax.vlines([left, left + 1], 0, top, color=GREY, linewidth=1)
    ax.hlines(range(1, top + 1), left, left + 1, color="black", linewidth=min(2.5, 60 / top))
    ground = [left - 0.15, left + 1.15]
    ax.fill_between(ground, -0.04 * top, 0, hatch="////", facecolor="none", edgecolor=GREY)


def _finish(ax: Axes, top: int, right: float) -> None:
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_yticks([tick for tick in ax.get_yticks() if 0 <= tick <= top])
    ax.set(xticks=[], xlim=(-0.2, right), ylim=(-0.06 * top, 1.1 * top))
    ax.spines[["bottom", "left"]].set_visible(False)


def _floors(device: Device) -> dict[str, int]:
    return {FLOOR: device.floor, INERTER_FLOOR: device.inerter_floor or 0, GROUND: 0}


def _parts(device: Device) -> list[Element]:
    return [part for part in whole_network(device) if part._acts(all_values(device))]


def _ends(parts: Sequence[Element]) -> list[str]:
    linking = [part for part in parts if part.quantity != "mass"]
    return list(dict.fromkeys(end for part in linking for end in (part.start, part.end)))


def _levels(device: Device, parts: Sequence[Element]) -> dict[str, float]:
    """Return each node's height from 0 to 1: an inner one lies amid its neighbours."""
    floors, nodes = _floors(device), _ends(parts)
    inner = [node for node in inner_nodes(parts) if node in nodes]
    height = {node: float(floors.get(node, device.floor + 0.5)) for node in nodes}
    links = [{part.start, part.end} for part in parts if part.quantity != "mass"]
    for node in inner * 20:
        near = {other for link in links if node in link for other in link} - {node}
        height[node] = float(np.mean([height[other] for other in near])) + 0.01
    order = sorted(nodes, key=height.__getitem__)
    return {node: i / max(len(order) - 1, 1) for i, node in enumerate(order)}


def _network(ax: Axes, device: Device, top: int) -> None:
    """Draw nodes as bars, and between them each part in the first column that is free."""
    parts = _parts(device)
    if not (levels := _levels(device, parts)):
        return
    y = {node: top * (0.12 + 0.76 * level) for node, level in levels.items()}
    spans = {p: sorted((y[p.start], y[p.end])) for p in parts if p.quantity != "mass"}
    column: dict[Element, int] = {}
    for part in sorted(spans, key=lambda part: spans[part][1] - spans[part][0]):
        low, high = spans[part]
        taken = {i for p, i in column.items() if spans[p][0] < high and low < spans[p][1]}
        column[part] = min(set(range(len(spans))) - taken)
    pitch = (_RIGHT - _LEFT) / (max(column.values()) + 2)
    x = {part: _LEFT + pitch * (i + 0.8) for part, i in column.items()}
    half = top * min(0.07, 0.24 / (len(y) - 1))
    for part, (low, high) in spans.items():
        _part(ax, part, x[part], low, high, half)

    heavy = {part.start for part in parts if part.quantity == "mass"}
    for node, level in y.items():
        touching = [x[part] for part in spans if node in (part.start, part.end)]
        left, right = min(touching), max(touching)
        text: dict[str, Any] = {"verticalalignment": "center", "fontsize": "small"}
        if (floor := _floors(device).get(node)) is not None:
            ax.plot([_LEFT, right + 0.15], [level] * 2, color="black", linewidth=2.5)
            ax.plot([1.03, _LEFT], [floor, level], color=GREY, linestyle=":", linewidth=1)
            ax.text(right + 0.2, level, f"floor {floor}" if floor else "ground", **text)
        elif node in heavy:
            ax.fill_between(
                [left - 0.12, right + 0.12], level - half / 2, level + half / 2, color=BLUE
            )
            ax.text(right + 0.2, level, "m", **text)
        else:
            ax.plot([left, right], [level] * 2, color=BLUE)
    ax.text(_LEFT, top, literal(figures.label(type(device))), fontweight="bold")


def _part(ax: Axes, part: Element, x: float, low: float, high: float, half: float) -> None:
    middle = (low + high) / 2
    symbol = _SYMBOL_OF_FORCE.get(part._gauge or "", part.quantity)
    ax.plot([x, x, np.nan, x, x], [low, middle - half, np.nan, middle + half, high], color=BLUE)
    for across, along in map(np.transpose, _SYMBOLS[symbol]):
        ax.plot(x + 0.08 * across, middle + half * along, color=BLUE)
    letter = _LETTERS[symbol]
    if loss_parameter(part):
        letter += ", \N{GREEK SMALL LETTER ETA}"
    ax.text(x + 0.12, middle, letter, verticalalignment="center", fontsize="small")
