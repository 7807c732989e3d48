"""Plots of a design study: over topologies, along a sweep, and around an optimum."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MaxNLocator

from tmdi._checks import choice
from tmdi._display import scale
from tmdi._runtime.threads import one_thread
from tmdi.assessment.cases import Case, LoadCase
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.governing import Fidelities, fidelities_to_compare, pieces
from tmdi.assessment.objective import FirstPassage
from tmdi.assessment.problem import DEFAULT_METHOD, Candidates, Problem, pose
from tmdi.design.designs import Design, Designs, labelled_parameter, labelled_value
from tmdi.errors import InputError, UnboundedError
from tmdi.excitation.base import Excitation
from tmdi.models.devices import ratios
from tmdi.models.devices.device import all_values, line_of, with_values
from tmdi.models.plan import POSITION_NAMES
from tmdi.models.structures.structure import Structure
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.report import figures, ranking
from tmdi.report.plots.style import (
    BARE,
    COLOURS,
    SHADES,
    axes,
    legend,
    literal,
    plain_ticks,
    upright,
)

_MARKERS = "osD^vP"
_CONTOUR_MOTIONS = 512
_REACH = 2.0
"""The contour spans the optimum's values over this, and times this."""


def plot_topologies(result: Designs, *, ax: Axes | None = None) -> Axes:
    """Map the best objective, such as the failure rate, of each pair of floors.

    Args:
        result: From `optimise`.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    if len(result.best.devices) != 1:
        raise InputError("a map of topologies is for one device, and this study has several")
    best: dict[tuple[int, int], float] = {}
    for design in result.designs:
        device = design.devices[0]
        other = -1 if device.inerter_floor is None else device.inerter_floor
        best.setdefault((device.floor, other), ranking.log_shown(design))
    floors, others = (sorted(set(side)) for side in zip(*best, strict=True))
    logs = np.array([[best.get((floor, other), np.nan) for other in others] for floor in floors])

    ax = axes(ax, "floor of the second terminal (0 is the ground)", "floor of the device")
    image = ax.imshow(logs, cmap=SHADES, origin="lower", aspect="auto")
    for axis, values in ((ax.xaxis, others), (ax.yaxis, floors)):
        shown = range(0, len(values), len(values) // 15 + 1)
        axis.set_ticks(shown, ["none" if values[i] < 0 else str(values[i]) for i in shown])
    written = FuncFormatter(lambda value, _: ranking.shown(result.best, value))
    decades = MaxNLocator(6, integer=True).tick_values(*np.divide(image.get_clim(), math.log(10)))
    ticks, label = np.multiply(decades, math.log(10)), ranking.criterion(result.best)
    ax.figure.colorbar(image, ax=ax, ticks=ticks, format=written, label=upright(label))
    middle = np.mean(image.get_clim())
    for rank, ((floor, other), value) in enumerate(best.items()):
        lines = []
        if rank == 0:
            lines.append("best")
        if max(logs.shape) <= 7:
            lines.append(ranking.shown(result.best, value))
        ax.text(
            others.index(other),
            floors.index(floor),
            "\n".join(lines),
            color="white" if value > middle else "black",
            ha="center",
            va="center",
            fontsize="small" if len(others) <= 5 else "x-small",
        )
    return ax


def plot_sweep(result: Designs, over: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Plot the objective of the six best topologies against a swept parameter.

    An open marker is a design without an inerter: there the plain mass damper has taken over.

    Args:
        result: From `optimise`.
        over: The parameter; by default the mass ratio, or else the first that is swept.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    if not (swept := ranking.swept(result)):
        raise InputError("no parameter is swept: give one a list of values")
    over = choice("swept parameter", over or next(iter(swept)), list(swept))
    curves: dict[str, dict[float, Design]] = {}
    for design in (design for design in result.designs if over in design.fixed):
        curve = curves.setdefault(ranking.name(design, with_kind=True), {})
        curve.setdefault(design.fixed[over], design)
    size, unit = _unit(next(d for d in result.designs if over in d.fixed), over, max(swept[over]))

    ax = axes(ax, figures.with_unit(over, unit), ranking.criterion(result.best))
    # The best at each value come first, so that a takeover is never among the curves left out.
    winners = {
        ranking.name(next(d for d in result.designs if d.fixed.get(over) == v), with_kind=True)
        for v in swept[over]
    }
    names = sorted(curves, key=lambda name: name not in winners)
    plain = False
    for name, colour, marker in zip(names, COLOURS, _MARKERS, strict=False):
        values, designs = zip(*sorted(curves[name].items()), strict=True)
        x, y = np.array(values) / size, np.exp([ranking.log_shown(d) for d in designs])
        ax.plot(x, y, color=colour, marker=marker, markersize=5, label=literal(name))
        empty = np.array([all(map(figures.without_inerter, d.devices)) for d in designs])
        ax.plot(x[empty], y[empty], marker, color=colour, markersize=5, markerfacecolor="white")
        plain |= bool(empty.any())
    if plain:
        ax.plot([], [], "ok", markersize=5, markerfacecolor="white", label="no inerter (TMD)")
    # Where only the device is uncertain, the bare frame has a rate but no mean probability.
    alike = bool(result.bare.uncertainty) == bool(result.best.uncertainty)
    if alike and math.isfinite(bare := ranking.log_shown(result.bare)):
        ax.axhline(math.exp(bare), **BARE)
    ax.set_yscale("log")
    plain_ticks(ax.yaxis)
    legend(ax)
    return ax


def tuned(design: Design) -> list[str]:
    """Return the optimised parameters that can be scaled both ways, the tuning first."""
    sizes = [label for label in design.bounds if not label.startswith(POSITION_NAMES)]
    found = [label for label in sizes if 0 < labelled_value(design, label) < math.inf]
    return sorted(found, key=lambda label: not label.startswith(("frequency", "damping")))


def plot_contour(
    structure: Structure,
    excitation: Excitation | None,
    limits: Limits | None,
    design: Design,
    over: tuple[str, str] | None = None,
    *,
    points: int = 21,
    method: Method = DEFAULT_METHOD,
    duration: float | None = None,
    cases: Sequence[LoadCase] = (),
    ax: Axes | None = None,
) -> Axes:
    """Map the nominal objective around a design, as a multiple of its own.

    Args:
        structure: The building.
        excitation: The ground motion.
        limits: What counts as failure.
        design: One of those that `optimise` gave for these inputs.
        over: Two optimised parameters; by default, the frequency and damping ratios.
        points: How many along each axis.
        method: The route, the corrections, the estimator and the seed.
        duration: Of the shaking, in s. By default the excitation's own, if it has one.
        cases: The load cases that it was designed for. What it minimised over them is then mapped.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    if len(free := tuned(design)) < 2:
        raise InputError("a contour needs two optimised parameters: leave two open")
    labels = [choice("optimised parameter", label, free) for label in over or free[:2]]
    candidates = Candidates.of(design.devices)._replace(nonlinear=design.route == "simulation")
    objective = design.criterion
    if cases and isinstance(objective, FirstPassage):  # It has only the governing acceptance.
        objective = FirstPassage()
        acceptances = {case.name: case.acceptance for case in design.cases}
        cases = [replace(one, acceptance=acceptances.get(one.name)) for one in cases]
    problem = pose(
        structure,
        excitation,
        limits,
        candidates,
        objective=objective,
        method=method,
        duration=duration,
        cases=cases,
    )
    targets = {case.name: case.target for case in design.cases} or {"": None}
    if list(targets) != [case.name for case in problem.cases]:
        raise InputError(
            "the design is for other load cases: give the `cases` that it was made for"
        )

    def as_for_design(case: Case) -> Case:
        settled = evaluate(case.by_formula(), design.devices).case
        return replace(settled, target=targets[case.name])

    problem = problem.with_each(as_for_design)
    fidelities = fidelities_to_compare(problem, design.devices, _CONTOUR_MOTIONS)
    score = partial(_scaled, problem, fidelities, design)
    factors = _REACH ** (np.sinh(np.linspace(-2, 2, points)) / np.sinh(2))  # Dense near the middle.
    with one_thread():
        logs = [score(dict(zip(labels, pair, strict=True))) for pair in product(factors, repeat=2)]
    rise = np.ma.masked_invalid(np.reshape(logs, (points, points)).T - score({}))

    units = [_unit(design, label, labelled_value(design, label)) for label in labels]
    x, y = (
        labelled_value(design, label) / size for label, (size, _) in zip(labels, units, strict=True)
    )
    ax = axes(ax, *(figures.with_unit(n, unit) for n, (_, unit) in zip(labels, units, strict=True)))
    # Levels crowd near the optimum, which is where a designer wants to know the tolerance.
    steps = np.log([1, 1.1, 1.25, 1.5, 2, 3, 5, 10, 30, 100])
    levels = steps[: np.searchsorted(steps, rise.max()) + 1]
    if len(levels) <= 3:
        levels = np.linspace(0, max(rise.max(), 0.05), 6)
    colours = colormaps[SHADES](np.linspace(0, 1, len(levels) + 1))
    criterion = ranking.criterion(design) if design.cases else str(design.criterion)
    filled = ax.contourf(x * factors, y * factors, rise, levels, colors=colours, extend="both")
    ax.figure.colorbar(
        filled,
        ax=ax,
        ticks=levels,
        format=FuncFormatter(lambda value, _: f"{math.exp(value):.3g}"),
        label=f"{criterion.split(' (')[0].split(' of ')[0]} over the design's",
    )
    ax.plot(x, y, "+k", markersize=10, path_effects=[withStroke(linewidth=3, foreground="white")])
    ax.set(xscale="log", yscale="log")
    plain_ticks(ax.xaxis)
    plain_ticks(ax.yaxis)
    return ax


def _scaled(
    problem: Problem, fidelities: Fidelities, design: Design, factors: dict[str, float]
) -> float:
    """Return the logarithm of the objective with some of the design's parameters scaled."""
    devices = []
    for index, (device, own) in enumerate(zip(design.devices, design.ratios, strict=True)):
        values = all_values(device)
        for label in (*design.fixed, *design.bounds):
            owner, name = labelled_parameter(design, label)
            if owner == index and name in own:
                del values[ratios.PHYSICAL[name]]
                values[name] = own[name]
            if owner == index and label in factors:
                values[name] *= factors[label]
        basis = ratios.basis(problem.structure, line_of(device).direction)
        physical = ratios.to_physical(basis, device.parameters, values)
        devices.append(with_values(device, physical))
    try:
        return float(pieces(problem, tuple(devices), fidelities).max())
    except UnboundedError:
        return math.inf


def _unit(design: Design, label: str, value: float) -> tuple[float, str]:
    index, name = labelled_parameter(design, label)
    return scale(value, figures.parameter_unit(type(design.devices[index]), name))
