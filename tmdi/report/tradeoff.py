"""The blocks that describe a trade-off."""

import math
from collections.abc import Iterator

from tmdi._display import chance, counted, listed, measure, number, rate
from tmdi.assessment.governing import log_score
from tmdi.assessment.results import Assessment, CaseResult
from tmdi.design.designs import Design
from tmdi.design.tradeoff import TradeOff
from tmdi.report import figures, ranking
from tmdi.report.blocks import Block
from tmdi.report.figures import with_error
from tmdi.report.schedules import summary, total_in_words, total_unit


def size_unit(result: TradeOff) -> str:
    if result.size:
        return total_unit(result.size, [one for own in result.designs for one in own.devices])
    kind = type(result.designs[0].devices[0])
    return "N" if "force" in result.over else figures.parameter_unit(kind, result.over)


def size_name(result: TradeOff) -> str:
    return total_in_words(result.size) if result.size else result.over.replace("_", " ")


def kind_label(curve: TradeOff) -> str:
    devices = [device for design in curve.designs for device in design.devices]
    return figures.label(type(devices[0])) if devices else "no device"


def _in_short(design: Design) -> str:
    if len(design.devices) == 1:
        return ranking.name(design, with_kind=True)
    return summary(design) if design.devices else "no device"


def compared_values(result: TradeOff) -> list[float]:
    """Return what is compared at each size. The governing cases differ, and so do their targets."""
    if result.designs[0].cases[1:] or _by_peaks(result):
        return [math.exp(log_score(design)) for design in result.designs]
    return list(result.probabilities)


def compared_name(result: TradeOff) -> str:
    first = result.designs[0]
    if by_peaks := _by_peaks(result):
        return (
            "over what is allowed" if first.cases[1:] else f"{by_peaks[0].acceptance} peak / limit"
        )
    return ranking.criterion(first) if first.cases[1:] else "failure probability"


def _by_peaks(result: TradeOff) -> list[CaseResult]:
    """Return the load cases that are judged by a mean or a worst peak."""
    return [case for case in result.designs[0].cases if case.demand_ratio is not None]


def _figure(case: CaseResult) -> str:
    return chance(case.probability) if case.demand_ratio is None else number(case.demand_ratio)


def _chance(result: Assessment) -> str:
    """Return a simulated probability with its standard error: the mean, if there is one."""
    if spread := result.uncertainty:
        return f"{chance(spread.mean)} +/- {rate(spread.standard_error)}"
    return with_error(result.simulation, result) if result.simulation else "-"


def _of_linear(design: Design) -> str:
    if design.linear is None:
        return "-"
    linear = design.linear.assessment
    return ranking.shown(linear, log_score(linear)) if linear.cases[1:] else _chance(linear)


def trade_off_block(result: TradeOff) -> Block:
    has_linear = any(design.linear for design in result.designs)
    cases = result.designs[0].cases
    has_cases = len(cases) > 1
    rows = []
    for value, compared, design in zip(
        result.values, compared_values(result), result.designs, strict=True
    ):
        rows.append([measure(value, size_unit(result), 4), _in_short(design)])
        if has_cases:
            rows[-1] += [_compared(compared, design), *map(_figure, design.cases)]
        else:
            has_error = (
                design.simulation and design.estimator != "formula" and not _by_peaks(result)
            )
            rows[-1].append(_chance(design) if has_error else _compared(compared, design))
        if has_linear:
            rows[-1].append(_of_linear(design))
    header = [size_name(result), "best design", compared_name(result)]
    note = ""
    if has_cases:
        header += [case.name for case in cases]
        targets = [f"{number(case.target)} for {case.name!r}" for case in cases if case.target]
        note = (
            f"Each case's column is its failure probability. The targets are {listed(targets)}."
            if targets
            else ""
        )
        for case in _by_peaks(result):
            note += f" For {case.name!r} it is the {case.acceptance} peak over its limit."
        note = note.strip()
    if has_linear:
        header.append("if tuned as linear")
    return Block("Trade-off", header=header, rows=rows, labels=2, note=note)


def curves_by_kind(result: TradeOff) -> Iterator[Block]:
    """Yield the failure probability at each force (down) for each kind (across)."""
    if len(result.curves) < 2:
        return
    columns = {
        kind_label(curve): {
            force: _at_floors(value, design)
            for force, value, design in zip(
                curve.values, compared_values(curve), curve.designs, strict=True
            )
        }
        for curve in result.curves.values()
    }
    forces = sorted({force for column in columns.values() for force in column})
    rows = [
        [
            measure(force, size_unit(result), 4),
            *(column.get(force, "-") for column in columns.values()),
        ]
        for force in forces
    ]
    note = "A design also fails if it puts more than that force on the building."
    if result.size:
        note = "Each kind has its best layout within that budget."
    if any(design.held_back_by for curve in result.curves.values() for design in curve.designs):
        note += " * ended on a bound: a wider range may do better."
    yield Block(
        f"{compared_name(result).capitalize()} of each kind, and its best floors",
        header=[size_name(result) if result.size else "peak force", *columns],
        rows=rows,
        note=note,
    )


def _compared(value: float, design: Design) -> str:
    """Return one of the `compared_values`."""
    if any(case.demand_ratio is not None for case in design.cases):
        return number(value)
    return rate(value) if design.cases[1:] else chance(value)


def _at_floors(value: float, design: Design) -> str:
    mark = "* " if design.held_back_by else ""
    if len(design.devices) != 1:
        return f"{mark}{_compared(value, design)} in {counted(len(design.devices), 'place')}"
    return f"{mark}{_compared(value, design)} at {figures.floors(design.devices[0])}"
