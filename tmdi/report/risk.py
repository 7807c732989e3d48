"""The blocks that describe uncertainty, risk and trade-offs."""

from collections.abc import Iterator, Mapping

import numpy as np

from tmdi._numbers import exponential, measure, number
from tmdi.assessment.results import Assessment
from tmdi.design.designs import Design
from tmdi.design.tradeoff import TradeOff
from tmdi.report import figures
from tmdi.report.blocks import Block
from tmdi.report.simulated import incremental, with_error
from tmdi.seismic_risk.risk import Risk

_LINEAR = "The structure is taken as linear at every level."
_SIMULATED = "The nonlinear model is simulated from rest at each level."
_SCALED = "A level scales the whole motion, whose spectrum keeps its shape and its duration."


def spreads(columns: Mapping[str, Assessment]) -> Iterator[Block]:
    """Yield the distributions side by side, and the first one's sensitivities."""
    found = {name: result.uncertainty for name, result in columns.items() if result.uncertainty}
    if not found:
        return
    rows = [["mean", *(exponential(one.log_mean) for one in found.values())]]
    rows.append(["standard error", *(number(one.standard_error, 2) for one in found.values())])
    for name, level in (("5 %", 0.05), ("median", 0.5), ("95 %", 0.95)):
        rows.append([name, *(number(one.quantiles[level]) for one in found.values())])
    rows.append(["nominal over mean", *(number(one.loss_index) for one in found.values())])
    rows.append(["samples", *(f"{one.samples:,}" for one in found.values())])
    first = next(iter(found.values()))
    what = "Failure probability" if first.of_probability else "The objective"
    yield Block(f"{what} over the uncertain parameters", header=["", *found], rows=rows)
    if first.sensitivity:
        ranked = sorted(first.sensitivity.items(), key=lambda item: -item[1][1])[:15]
        rows = [[name, f"{alone:.2f}", f"{total:.2f}"] for name, (alone, total) in ranked]
        yield Block("Sobol indices of its logarithm", header=["", "alone", "total"], rows=rows)


def risk_blocks(result: Risk) -> Iterator[Block]:
    columns = {"bare frame": result.bare, "with device" if result.devices else "bare frame": result}
    found = {name: one for name, one in columns.items() if one}
    rows = [
        [
            f"median {result.measure} at failure",
            *(measure(r.fragility.lognormal.median, "m/s^2") for r in found.values()),
        ],
        ["dispersion", *(number(r.fragility.lognormal.dispersion) for r in found.values())],
    ]
    if result.years:
        rows.append(["annual failure rate", *(number(r.annual_rate) for r in found.values())])
        rows.append(
            [
                f"probability in {result.years:g} years",
                *(number(r.probability) for r in found.values()),
            ]
        )
    own = f" As given, the motion's {result.measure} is {measure(result.own_level, 'm/s^2')}."
    note = f"{_SIMULATED if result.simulated else _LINEAR} {_SCALED}{own}"
    yield Block("Risk", header=["", *found], rows=rows, note=note)

    ends = [
        np.interp([0.001, 0.99], r.fragility.probability, r.fragility.intensity)
        for r in found.values()
    ]
    rows = [
        [measure(level, "m/s^2"), *(number(float(r.fragility(level))) for r in found.values())]
        for level in np.geomspace(np.min(ends), np.max(ends), 10)
    ]
    yield Block("Fragility", header=[result.measure, *found], rows=rows)
    yield from incremental(found)


def size_unit(result: TradeOff) -> str:
    kind = type(result.designs[0].devices[0])
    return "N" if "force" in result.over else figures.parameter_unit(kind, result.over)


def _chance(result: Assessment) -> str:
    """Return a simulated probability with its standard error: the mean, if there is one."""
    if spread := result.uncertainty:
        return f"{number(spread.mean)} +/- {number(spread.standard_error, 2)}"
    return with_error(result.simulation) if result.simulation else "-"


def trade_off_block(result: TradeOff) -> Block:
    has_linear = any(design.linear for design in result.designs)
    rows = []
    for value, chance, design in zip(
        result.values, result.probabilities, result.designs, strict=True
    ):
        device = design.devices[0]
        size = measure(value, size_unit(result), 4)
        rows.append([size, f"{figures.label(type(device))} {figures.floors(device)}"])
        rows[-1].append(_chance(design) if design.simulation else number(chance))
        if has_linear:
            rows[-1].append(_chance(design.linear.assessment) if design.linear else "-")
    header = [result.over.replace("_", " "), "best design", "failure probability"]
    if has_linear:
        header.append("if tuned as linear")
    return Block("Trade-off", header=header, rows=rows, labels=2)


def curves_by_kind(result: TradeOff) -> Iterator[Block]:
    """Yield the failure probability at each force (down) for each kind (across)."""
    if len(result.curves) < 2:
        return
    columns = {
        figures.label(type(curve.designs[0].devices[0])): {
            force: _at_floors(chance, design)
            for force, chance, design in zip(
                curve.values, curve.probabilities, curve.designs, strict=True
            )
        }
        for curve in result.curves.values()
    }
    forces = sorted({force for column in columns.values() for force in column})
    rows = [
        [measure(force, "N", 4), *(column.get(force, "-") for column in columns.values())]
        for force in forces
    ]
    note = "A design also fails if it puts more than that force on the building."
    if any(design.held_back_by for curve in result.curves.values() for design in curve.designs):
        note += " * ended on a bound: a wider range may do better."
    yield Block(
        "Failure probability of each kind, and its best floors",
        header=["peak force", *columns],
        rows=rows,
        note=note,
    )


def _at_floors(chance: float, design: Design) -> str:
    mark = "* " if design.held_back_by else ""
    return f"{mark}{number(chance)} at {figures.floors(design.devices[0])}"
