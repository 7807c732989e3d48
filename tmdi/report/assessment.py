"""The blocks that describe one assessment."""

import math
from collections.abc import Iterable, Iterator

from tmdi._numbers import ANGLE, from_log, measure, number
from tmdi.assessment.results import Assessment, Response, log_failure_probability, simulated_answer
from tmdi.jobs.study import Study
from tmdi.models import ratios
from tmdi.models.device import Device, all_values
from tmdi.reliability.estimator import log_probability
from tmdi.report import figures, simulated
from tmdi.report.blocks import Block, ResponseName, without_empty_columns
from tmdi.report.risk import spreads
from tmdi.report.simulated import with_error


def assessment_report(study: Study, result: Assessment) -> Iterator[Block]:
    yield from hardware(study, result.devices)
    found = outcomes(result, study.duration) | second_opinion(result)
    rows = [[name, value] for name, value in found.items()]
    heading = "Nominal result" if result.uncertainty else "Result"
    yield Block(_heading(heading, result), rows=rows, note=basis_note(result))
    yield from spreads({"": result})
    if result.route == "simulation":
        yield from simulated.responses(result, _heading("Responses", result))
    else:
        yield _responses(result)
    yield from demands(result, study.duration)


def hardware(study: Study, devices: Iterable[Device], prefix: str = "") -> Iterator[Block]:
    """Yield what to build: each device's values beside its ratios."""
    for device in devices:
        kind = type(device)
        own = device.ratios(study.structure)
        beside = {
            ratios.PHYSICAL[name]: f"{name.replace('_', ' ')} {figures.parameter(kind, name, v, 3)}"
            for name, v in own.items()
        }
        rows = [
            [name.replace("_", " "), figures.value_of(device, name), beside.get(name, "")]
            for name in all_values(device)
        ]
        yield Block(prefix + figures.placement(device), rows=rows, labels=3)


def outcomes(result: Assessment, duration: float | None) -> dict[str, str]:
    """Return the headline figures by name, the objective first."""
    found = {str(result.criterion): figures.objective(result)}
    if simulation := simulated_answer(result):
        if result.criterion.is_failure_rate:
            found.clear()  # A simulated probability has no steady rate.
        found[f"failure probability in {result.duration:.3g} s"] = with_error(simulation)
    elif result.log_rate is not None:
        found["failure rate (1/s)"] = from_log(result.log_rate)
        if duration:
            found[f"failure probability in {duration:.3g} s"] = probability(result, duration)
    return found


def second_opinion(result: Assessment) -> dict[str, str]:
    """Return the true probability beside the formula's answer, or the formula's beside the true."""
    if result.log_formula_rate is not None and result.duration:
        by_formula = log_probability(result.log_formula_rate, result.duration)
        return {"the same by the formula": _from_log_probability(float(by_formula))}
    if result.simulation and not simulated_answer(result):
        return {"the same by simulation": with_error(result.simulation)}
    return {}


def basis_note(result: Assessment) -> str:
    """Return how a result was simulated or reduced, and its worst direction, if it has one."""
    how = ""
    if result.simulation:
        start = "From rest" if result.route == "simulation" else "Simulated"
        how = f"{start}: {simulated.how_simulated(result.simulation)} {simulated.STANDARD_ERROR}"
    return " ".join(filter(None, [how, worst_direction(result), reduced(result)]))


def worst_direction(result: Assessment) -> str:
    if result.direction is None:
        return ""
    return f"The worst direction of shaking is {measure(result.direction, ANGLE)} from x."


def reduced(result: Assessment) -> str:
    """Return a sentence on the effect of modal reduction, if there is any."""
    if result.reduction is None:
        return ""
    return (
        f"The model is reduced to {result.reduction.modes} modes; twice as many change the "
        f"objective by {100 * result.reduction.change:+.2g} %."
    )


def probability(result: Assessment, duration: float) -> str:
    return _from_log_probability(log_failure_probability(result, duration))


def _from_log_probability(logarithm: float) -> str:
    value = math.exp(logarithm)
    return number(value) if value > 1e-300 else from_log(logarithm)


def governing(result: Assessment) -> Iterator[Block]:
    if result.route == "simulation":
        yield from simulated.responses(result, "Limits that govern", governing_only=True)
        return
    ranked = sorted(result.responses, key=lambda response: -(response.share or 0))
    rows = [[*_against_limit(r), _share(r)] for r in ranked[:8] if (r.share or 0) >= 0.01]
    if rows:
        header = ["response", "std", "limit", "limit/std", "share of failures"]
        yield Block("Limits that govern", header=header, rows=rows)


def demands(result: Assessment, duration: float | None) -> Iterator[Block]:
    header = ["", "std", f"median peak in {duration:.3g} s" if duration else "median peak", "limit"]
    rows = [
        [
            demand.name.replace("_", " "),
            measure(demand.std, demand.unit),
            measure(demand.median_peak(duration) if duration else None, demand.unit),
            measure(demand.limit, demand.unit),
        ]
        for demand in result.demands
        if demand.std or demand.peak
    ]
    if result.route == "simulation":
        header, *rows = ([name, *rest] for name, _, *rest in (header, *rows))
    if rows:
        yield Block("Stroke and forces to expect", header=header, rows=rows)


def _responses(result: Assessment) -> Block:
    """Tabulate the responses, with the columns that apply."""
    header = ["response", "std", "limit", "limit/std", "Rice (1/s)", "temporal", "spatial"]
    header += ["rate (1/s)", "share", result.criterion.kind]
    shown, note = figures.worst_floors(result.responses)
    rows = [
        [
            *_against_limit(r),
            number(r.rice_rate),
            *("-" if f is None else f"{f:.3f}" for f in (r.temporal_factor, r.spatial_factor)),
            number(r.rate),
            _share(r),
            number(r.objective, 4),
        ]
        for r in shown
    ]
    header, rows = without_empty_columns(header, rows)
    return Block(_heading("Responses", result), header=header, rows=rows, note=note)


def _heading(subject: str, result: Assessment) -> str:
    return subject if result.devices else f"{subject}, with no device"


def _against_limit(response: Response) -> list[str]:
    std = response.std
    limit = response.limit
    unit = response.unit
    barrier = number(limit / std) if limit and std else "-"
    return [ResponseName(response.name), measure(std, unit), measure(limit, unit), barrier]


def _share(response: Response) -> str:
    return "-" if response.share is None else f"{100 * response.share:.1f} %"
