"""The blocks that describe a design study."""

import math
from collections.abc import Iterator
from typing import Any

from tmdi._display import chance, exponential, rate, times
from tmdi.assessment.objective import FirstPassage
from tmdi.assessment.results import duration_of, in_governing_case_of
from tmdi.design.designs import Design, Designs, labelled_parameter
from tmdi.jobs.study import Study
from tmdi.models.devices import ratios
from tmdi.models.devices.device import line_of
from tmdi.reliability.formula import probability
from tmdi.report import figures, ranking
from tmdi.report.assessment import (
    basis_note,
    demands,
    governing_limits,
    hardware,
    objective_entry,
    outcomes,
    second_opinion,
    spreads,
)
from tmdi.report.blocks import Block
from tmdi.report.cases import cases_table, in_its_case
from tmdi.report.schedules import (
    added_damping_blocks,
    is_layout,
    layouts_ranked,
    schedule_block,
    summary,
    totals_block,
)
from tmdi.report.suites import cross_validation_block
from tmdi.report.wind import comfort_table
from tmdi.seismic_risk.losses.objective import LifeCycleCost

_RANKED = 12
_MARKS = {
    "t": "no inerter: the plain mass damper is best",
    "*": "ended on a bound",
    "?": "did not converge",
}


def design_report(study: Study, result: Designs) -> Iterator[Block]:
    best = result.best
    if is_layout(best):
        yield from _layout_report(study, result)
        return
    yield from hardware(study, best.devices, "Best design: ")
    yield from cases_table(best, result.bare)
    duration = duration_of(best, study.duration)
    yield _gain_block(study, result)
    yield from comfort_table(best, result.bare)
    if best.nominal:
        yield from hardware(study, best.nominal.devices, "Nominal design, for comparison: ")
        nominal = in_governing_case_of(best, best.nominal)
        bare_frame = in_governing_case_of(best, result.bare)
        yield from spreads(
            {"robust design": best, "nominal design": nominal, "bare frame": bare_frame}
        )
    if best.cross_validation:
        yield cross_validation_block(best.cross_validation)
    yield from _linear(study, best)
    yield from governing_limits(best)
    yield from demands(best, duration)
    yield from _rule(best)
    if len(result.designs) > 1:
        yield _ranking(result)
        yield from _grid(result)


def _layout_report(study: Study, result: Designs) -> Iterator[Block]:
    best = result.best
    heading = f"Schedule: {summary(best)}" if best.devices else "Schedule"
    yield schedule_block(best, study.structure, heading)
    yield from cases_table(best, result.bare if best.devices else None)
    if best.devices:
        yield totals_block(best, study.duration)
        yield from added_damping_blocks(best)
    if best.devices and not isinstance(best.criterion, LifeCycleCost):
        yield _gain_block(study, result)
    yield from comfort_table(best, result.bare)
    yield from spreads({"": best})
    if best.cross_validation:
        yield cross_validation_block(best.cross_validation)
    yield from governing_limits(best)
    if len(result.designs) > 1:
        yield layouts_ranked(result)


def _gain_block(study: Study, result: Designs) -> Block:
    best = result.best
    duration = duration_of(best, study.duration)
    bare_frame = in_governing_case_of(best, result.bare)
    bare = outcomes(bare_frame, duration) | second_opinion(bare_frame)
    if not isinstance(best.criterion, FirstPassage) and not best.criterion.is_failure_rate:
        bare |= objective_entry(result.bare)
    found = outcomes(best, duration) | second_opinion(best)
    rows = [[name, bare.get(name, "-"), value] for name, value in found.items()]
    which = "Gain in the mean" if bare_frame.uncertainty else "Gain"
    note = f"{which} over the bare frame: {_gain(result, best)} times."
    if bare_frame.log_objective == math.inf:
        note = "The bare frame's value is infinite."
    return Block(
        "Gain" + in_its_case(best),
        header=["", "bare frame", "with device"],
        rows=rows,
        note=f"{note} {basis_note(best)}",
    )


def _linear(study: Study, best: Design) -> Iterator[Block]:
    """Yield the linear model's design for the same place, and how it does on the true model."""
    if best.linear is None:
        return
    linear = best.linear.assessment
    yield from hardware(study, linear.devices, "Linear design, for comparison: ")
    duration = duration_of(linear, study.duration)
    same_case = in_governing_case_of(linear, best)
    own = outcomes(same_case, duration)
    rows = [[name, value, own[name]] for name, value in outcomes(linear, duration).items()]
    if linear.uncertainty and same_case.uncertainty:
        rows.append(["mean", rate(linear.uncertainty.mean), rate(same_case.uncertainty.mean)])
    believed = exponential(best.linear.log_believed)
    if best.criterion.is_failure_rate and duration:
        believed = chance(float(probability(best.linear.log_believed, duration)))
    yield Block(
        "Both on the nonlinear model" + in_its_case(linear),
        header=["", "linear design", "best design"],
        rows=rows,
        note=f"The linear model itself gives its design {believed}.",
    )


def _rule(best: Design) -> Iterator[Block]:
    if (rule := best.rule) is None:
        return
    optimum = best.devices[0]
    kind = type(rule.device)
    rows = [
        [
            name.replace("_", " "),
            *(figures.parameter(kind, name, d.parameters[name]) for d in (optimum, rule.device)),
        ]
        for name in rule.device.parameters
        if name not in ("mass", "inertance")
    ]
    loss = f"{100 * rule.loss:+.1f} %" if rule.loss < 1 else f"{times(math.log1p(rule.loss))} times"
    rows.append(["objective", "", loss])
    note = "".join(f"{message[0].upper()}{message[1:]}. " for message in rule.warnings)
    yield Block(f"Hand rule: {rule.name}", header=["", "optimum", "rule"], rows=rows, note=note)


def _gain(result: Designs, design: Design) -> str:
    return times(ranking.log_gain(result, design))


def _marks(design: Design) -> str:
    applies = (
        all(map(figures.without_inerter, design.devices)),
        bool(design.held_back_by),
        not design.converged,
    )
    return "".join(mark for mark, shown in zip(_MARKS, applies, strict=True) if shown)


def _legend(designs: tuple[Design, ...]) -> str:
    used = "".join(map(_marks, designs))
    return "; ".join(f"{mark} {meaning}" for mark, meaning in _MARKS.items() if mark in used)


def _ranking(result: Designs) -> Block:
    """Rank the best design of each kind and topology."""
    best: dict[Any, Design] = {}
    for design in result.designs:
        best.setdefault(_place(design), design)
    ranked = list(best.values()) if len(best) > 1 else list(result.designs)
    kinds: dict[Any, Design] = {}
    for design in ranked:
        kinds.setdefault(tuple(map(type, design.devices)), design)
    shown = [d for i, d in enumerate(ranked) if i < _RANKED or d in kinds.values()]

    single = len(result.best.devices) == 1
    columns = list(ratios.PHYSICAL.values()) if single else []
    has_lines = single and any(figures.line(design.devices[0]) for design in shown)
    rows = []
    for design in shown:
        device = design.devices[0]
        sizes = [figures.value_of(device, n, 3) if n in device.parameters else "-" for n in columns]
        name = f"{ranking.name(design, with_kind=True)} {_marks(design)}"
        lines = [figures.line(device) or "-"] if has_lines else []
        rows.append([name, *lines, *sizes, ranking.score(design), _gain(result, design)])
    if len(best) == 1:
        heading = "Designs"
    elif len(kinds) == 1:
        heading = "Best design of each topology"
    else:
        heading = "Best design of each kind and topology"
    more = f" (the first {len(shown)} of {len(ranked)})" if len(shown) < len(ranked) else ""
    columns = ["along", *columns] if has_lines else columns
    header = ["floors", *columns, ranking.criterion(result.best).split(" of ")[0], "gain"]
    return Block(heading + more, header=header, rows=rows, note=_legend(tuple(shown)))


def _place(design: Design) -> tuple[Any, ...]:
    return tuple(
        (type(device), device.floor, device.inerter_floor, line_of(device).direction)
        for device in design.devices
    )


def _grid(result: Designs) -> Iterator[Block]:
    """Yield the objective over the topologies (down) and the swept parameter (across)."""
    if not (swept := ranking.swept(result)):
        return
    across, *others = swept
    with_kind = len({tuple(map(type, design.devices)) for design in result.designs}) > 1
    designs = [design for design in result.designs if across in design.fixed]
    designs.sort(key=lambda d: [(x.kind, -x.floor, -(x.inerter_floor or 0)) for x in d.devices])

    rows: dict[str, dict[float, str]] = {}
    for design in sorted(designs, key=lambda d: [d.fixed.get(name, 0) for name in others]):
        rest = [f"{n} {_setting(design, n, design.fixed[n])}" for n in others if n in design.fixed]
        row = rows.setdefault(", ".join([ranking.name(design, with_kind=with_kind), *rest]), {})
        row[design.fixed[across]] = ranking.score(design) + (_marks(design) or " ")
    values = swept[across]
    criterion = ranking.criterion(result.best)
    yield Block(
        f"{criterion[0].upper()}{criterion[1:]} by topology and {across.replace('_', ' ')}",
        header=["floors", *(_setting(designs[0], across, value) + " " for value in values)],
        rows=[[name, *(row.get(value, "- ") for value in values)] for name, row in rows.items()],
        note=_legend(tuple(designs)),
    )


def _setting(design: Design, label: str, value: float) -> str:
    index, name = labelled_parameter(design, label)
    return figures.parameter(type(design.devices[index]), name, value)
