"""The blocks that describe one assessment."""

from collections.abc import Iterable, Iterator, Mapping

from tmdi._display import ANGLE, chance, measure, number, rate
from tmdi.assessment.governing import with_largest_objective
from tmdi.assessment.objective import FirstPassage
from tmdi.assessment.results import (
    Assessment,
    CaseResult,
    Response,
    duration_of,
    log_failure_probability,
    parts_of_case,
)
from tmdi.jobs.study import Study
from tmdi.models.devices import ratios
from tmdi.models.devices.device import Device, all_values, property_factors
from tmdi.reliability.formula import log_probability
from tmdi.reliability.nonlinear.model import COLLAPSE
from tmdi.report import figures
from tmdi.report.blocks import Block, ResponseName, without_empty_columns
from tmdi.report.cases import cases_table, in_its_case
from tmdi.report.figures import from_log_probability, how_simulated, with_error
from tmdi.report.storeys import shown_unit
from tmdi.report.suites import check_outcomes, records_block
from tmdi.report.wind import PRELIMINARY_NOTE, comfort_table, is_preliminary

_MOST_GOVERNING = 8
_NOTABLE_SHARE = 0.01
_NEAREST_IN_WIND = 3
_BRIEF_COLUMNS = (
    "response",
    "steady",
    "std",
    "median peak",
    "mean peak",
    "mean",
    "largest",
    "limit",
    "limit/std",
    "share",
)


def assessment_report(study: Study, result: Assessment) -> Iterator[Block]:
    duration = duration_of(result, study.duration)
    yield from hardware(study, result.devices)
    yield from cases_table(result)
    found = outcomes(result, duration) | second_opinion(result)
    rows = [[name, value] for name, value in found.items()]
    heading = "Nominal result" if result.uncertainty else "Result"
    yield Block(_heading(heading, result), rows=rows, note=basis_note(result))
    yield from comfort_table(result)
    yield from spreads({"": result})
    # An isolator has no ductility, and nor has a storey that stays elastic.
    moving = [one for one in result.responses if one.peak != 0 or one.name.startswith("residual")]
    shown, note = figures.worst_floors(moving)
    yield from _responses(_heading("Responses", result), result, shown, note=note)
    yield from demands(result, duration)
    if result.records:
        yield records_block(result.records, in_its_case(result))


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
        factors = [
            f"{name.replace('_', ' ')} times {number(ends.min)} and {number(ends.max)}"
            for name, ends in property_factors(device).items()
        ]
        note = f"Lower and upper properties: {'; '.join(factors)}." if factors else ""
        yield Block(prefix + figures.placement(device), rows=rows, labels=3, note=note)


def objective_entry(result: Assessment) -> dict[str, str]:
    """Return the objective by its name. Any but the failure rate is that of its own worst case."""
    if result.criterion.is_failure_rate or not result.cases:
        return {str(result.criterion): figures.objective(result)}
    largest = with_largest_objective(result)
    return {f"{result.criterion}, the largest of all cases": figures.objective(largest)}


def outcomes(result: Assessment, duration: float | None) -> dict[str, str]:
    """Return the headline figures by name, the objective first."""
    found = objective_entry(result)
    if result.simulation and result.records:
        if isinstance(result.criterion, FirstPassage):
            found.clear()
        found |= check_outcomes(result.records)
        found["failure probability"] = with_error(result.simulation, result)
    elif result.wind and result.wind.demand_ratio is not None:
        if isinstance(result.criterion, FirstPassage):
            found.clear()
        found["mean peak / limit"] = number(result.wind.demand_ratio)
    elif result.simulation and result.estimator == "simulation":
        if result.criterion.is_failure_rate:
            found.clear()  # A simulated probability has no steady rate.
        found[f"failure probability in {result.duration:.3g} s"] = with_error(
            result.simulation, result
        )
    elif result.log_rate is not None:
        if result.log_whole_probability is None:
            found["failure rate (1/s)"] = figures.from_log_rate(result.log_rate)
        elif result.criterion.is_failure_rate:
            found.clear()  # Real earthquakes have no steady rate.
        if duration:
            found[f"failure probability in {duration:.3g} s"] = probability(result, duration)
    return found


def second_opinion(result: Assessment) -> dict[str, str]:
    """Return the true probability beside the formula's answer, or the formula's beside the true."""
    if result.log_formula_rate is not None and result.duration:
        by_formula = log_probability(result.log_formula_rate, result.duration)
        return {"the same by the formula": from_log_probability(float(by_formula))}
    if result.simulation and result.estimator == "formula":
        return {"the same by simulation": with_error(result.simulation, result)}
    return {}


def basis_note(result: Assessment) -> str:
    """Return how a result was simulated or reduced, and its worst direction, if it has one."""
    how = ""
    if result.simulation:
        start = "From rest" if result.route == "simulation" else "Simulated"
        how = how_simulated(result.simulation, result)
        if not result.records:
            how = f"{start}: {how}"
    preliminary = PRELIMINARY_NOTE if is_preliminary(result) else ""
    return " ".join(filter(None, [how, direction_note(result), reduced(result), preliminary]))


def direction_note(result: Assessment) -> str:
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
    return from_log_probability(log_failure_probability(result, duration))


def governing_limits(result: Assessment) -> Iterator[Block]:
    notable = [one for one in result.responses if (one.share or 0) >= _NOTABLE_SHARE]
    notable.sort(key=lambda one: -(one.share or 0))
    if result.wind and result.demand_ratio is not None:  # Its peaks are judged, and not its rates.
        peaks = result.wind.mean_peaks
        notable = [one for one in result.responses if one.limit and one.name in peaks]
        notable.sort(key=lambda one: -peaks[one.name] / (one.limit or 1))
        notable = notable[:_NEAREST_IN_WIND]
    yield from _responses(
        _heading("Limits that govern", result), result, notable[:_MOST_GOVERNING], brief=True
    )


def _responses(
    heading: str, result: Assessment, shown: list[Response], *, brief: bool = False, note: str = ""
) -> Iterator[Block]:
    """Tabulate some responses, in whichever columns they have values for."""
    if result.simulation and (collapses := result.simulation.first_failures.get(COLLAPSE)):
        shown = [*shown, Response(COLLAPSE, unit="1", share=collapses)]
    if not shown:
        return
    tables = [_columns(one, result) for one in shown]
    if brief:
        tables = [{name: table[name] for name in _BRIEF_COLUMNS} for table in tables]
    header, rows = without_empty_columns(list(tables[0]), [list(one.values()) for one in tables])
    if "share" in header and "rate (1/s)" not in header:
        header[header.index("share")] = "share of failures" if "std" in header else "first to fail"
    if result.records:
        header = ["nearest its limit" if name == "first to fail" else name for name in header]
    yield Block(heading, header=header, rows=rows, note=note)


def _over_records(response: Response, result: Assessment) -> dict[str, str]:
    check = result.records
    peaks = {"mean": check.mean_peaks, "largest": check.largest_peaks} if check else {}
    return {
        name: measure(peaks.get(name, {}).get(response.name), response.unit)
        for name in ("mean", "largest")
    }


def _columns(response: Response, result: Assessment) -> dict[str, str]:
    std = response.std
    limit = response.limit
    factors = {"temporal": response.temporal_factor, "spatial": response.spatial_factor}
    mean_peaks = result.wind.mean_peaks if result.wind else {}
    if result.wind and result.wind.demand_ratio is not None:  # No rate is judged.
        response = Response(
            response.name, response.unit, std, mean=response.mean, objective=response.objective
        )
        factors = dict.fromkeys(factors)
    unit = shown_unit(response.unit, is_wind=result.wind is not None)
    margin = limit and limit - (response.mean or 0) if result.wind else limit
    return {
        "response": ResponseName(response.name),
        "steady": measure((response.mean or None) if result.wind else None, unit),
        "std": measure(std, unit),
        "median peak": measure(response.peak, unit),
        "mean peak": measure(mean_peaks.get(response.name), unit),
        **_over_records(response, result),
        "limit": measure(limit, unit),
        "limit/std": number(margin / std) if margin and std else "-",
        "Rice (1/s)": rate(response.rice_rate),
        **{name: "-" if factor is None else f"{factor:.2f}" for name, factor in factors.items()},
        "rate (1/s)": rate(response.rate),
        "share": figures.share(response.share),
        result.criterion.kind: number(response.objective),
    }


def demands(result: Assessment, duration: float | None) -> Iterator[Block]:
    if result.cases:
        yield from _demands_by_case(result)
        return
    within = f" in {duration:.3g} s" if duration and not result.records else ""
    header = ["", "std", f"median peak{within}", "mean", "largest", "limit"]
    rows = [
        [
            demand.name.replace("_", " "),
            measure(demand.std, demand.unit),
            measure(demand.median_peak(duration) if duration else None, demand.unit),
            *_over_records(demand, result).values(),
            measure(demand.limit, demand.unit),
        ]
        for demand in result.demands
        if demand.std or demand.peak
    ]
    unused = [] if result.records else ["mean", "largest"]
    if not any(demand.std for demand in result.demands):
        unused.append("std")
    kept = [i for i, name in enumerate(header) if name not in unused]
    header, *rows = ([row[i] for i in kept] for row in (header, *rows))
    if rows:
        yield Block("Stroke and forces to expect", header=header, rows=rows)


def _demands_by_case(result: Assessment) -> Iterator[Block]:
    """The case that governs failure need not be the one that loads the devices most."""

    def largest(case: CaseResult, demand: Response) -> str:
        at_bounds = [part.response(demand.name) for part in parts_of_case(case).values()]
        peaks = [one.median_peak(case.duration) for one in at_bounds if case.duration]
        return measure(max(filter(None, peaks), default=None), demand.unit)

    rows = [
        [demand.name.replace("_", " "), *(largest(case, demand) for case in result.cases)]
        for demand in result.demands
        if demand.std or demand.peak
    ]
    note = "These are median peaks"
    if result.cases[0].properties:
        note += ", each at the properties that make it larger"
    if rows:
        header = ["", *(case.name for case in result.cases)]
        yield Block("Stroke and forces to expect", header=header, rows=rows, note=f"{note}.")


def _heading(subject: str, result: Assessment) -> str:
    return (subject if result.devices else f"{subject}, with no device") + in_its_case(result)


def spreads(columns: Mapping[str, Assessment]) -> Iterator[Block]:
    """Yield the distributions side by side, and the first one's sensitivities."""
    found = {name: result.uncertainty for name, result in columns.items() if result.uncertainty}
    if not found:
        return
    first = next(iter(found.values()))
    figure = chance if first.of_probability else number
    rows = [["mean", *(figure(one.mean) for one in found.values())]]
    rows.append(["standard error", *(rate(one.standard_error) for one in found.values())])
    for name, level in (("5 %", 0.05), ("median", 0.5), ("95 %", 0.95)):
        rows.append([name, *(figure(one.quantiles[level]) for one in found.values())])
    rows.append(["nominal over mean", *(rate(one.loss_index) for one in found.values())])
    rows.append(["samples", *(f"{one.samples:,}" for one in found.values())])
    what = "Failure probability" if first.of_probability else "The objective"
    where = in_its_case(next(iter(columns.values())))
    yield Block(f"{what} over the uncertain parameters{where}", header=["", *found], rows=rows)
    if first.sensitivity:
        ranked = sorted(first.sensitivity.items(), key=lambda item: -item[1][1])[:15]
        rows = [[name, f"{alone:.2f}", f"{total:.2f}"] for name, (alone, total) in ranked]
        yield Block("Sobol indices of its logarithm", header=["", "alone", "total"], rows=rows)
