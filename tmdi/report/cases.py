"""The table of load cases against their targets."""

from collections.abc import Iterator

from tmdi._display import chance, number
from tmdi.assessment.objective import FirstPassage
from tmdi.assessment.results import Assessment, CaseResult, log_expected_probability, parts_of_case
from tmdi.design_review.finding import Review
from tmdi.reliability.intervals import Simulation
from tmdi.report import figures
from tmdi.report.blocks import Block, without_empty_columns
from tmdi.report.figures import from_log_probability, with_error
from tmdi.report.wind import PRELIMINARY_NOTE

_BY_PROBABILITY = "The governing case has the largest probability over its target."
_BY_PEAKS_TOO = (
    "The governing case has the largest probability over its target, or peak over its limit."
)


def cases_table(result: Assessment | Review, bare: Assessment | None = None) -> Iterator[Block]:
    """Yield a row for each case, beside the bare building's probability if that is given."""
    if not result.cases:
        return
    governing = result.governing if result.cases[1:] else None
    rows = []
    for case in result.cases:
        of_bare = bare.case(case.name) if bare and bare.cases else None
        columns = {
            "case": case.name + (" (governs)" if case.name == governing else ""),
            "worse properties": case.properties or "-",
            "bare frame": _of_bare(of_bare),
            **_probabilities(case),
            "target": number(case.target),
            "peak / limit": "-"
            if case.demand_ratio is None
            else f"{case.acceptance} {number(case.demand_ratio)}",
            "verdict": _verdict(case),
            **_objective(case),
        }
        rows.append(list(columns.values()))
    header, rows = without_empty_columns(list(columns), rows)
    is_mean = any(case.assessment.uncertainty for case in result.cases)
    heading = f"{'Mean failure' if is_mean else 'Failure'} probability in each load case"
    others = [case for case in result.cases if not case.assessment.records]
    judged = (others or result.cases)[0]
    by_formula = judged.check is None and judged.assessment.estimator == "formula"
    how = "by the formula" if by_formula else "by simulation"
    note = f"The verdict is {how}."
    if governing:
        note = f"{_BY_PROBABILITY} The verdicts are {how}."
    if len(others) < len(result.cases):
        note = f"{_BY_PEAKS_TOO} A fit to records has its 95 % interval."
        note += f" The other verdicts are {how}." if others else ""
    if any(map(_by_wind_peaks, result.cases)):
        heading = "Each load case against its target"
        note = _BY_PEAKS_TOO
        if any(_by_wind_peaks(case) and _simulation(case) for case in result.cases):
            note += (
                " Where a peak is judged, the probability is only for information: half or more of "
                "all winds pass their expected peak."
            )
        note += " With what is uncertain, each figure is a mean." if is_mean else ""
    if any(case.assessment.wind and case.assessment.wind.preliminary for case in result.cases):
        note += f" {PRELIMINARY_NOTE}"
    yield Block(heading, header=header, rows=rows, note=note, subject="load cases")


def _by_wind_peaks(case: CaseResult) -> bool:
    return case.assessment.wind is not None and case.demand_ratio is not None


def _of_bare(case: CaseResult | None) -> str:
    if case and case.demand_ratio is not None:
        return f"{case.acceptance} {number(case.demand_ratio)}"
    return chance(case.probability if case and has_limits(case) else None)


def has_limits(case: CaseResult) -> bool:
    """Return whether the case can fail, as the bare frame cannot where only devices are limited."""
    return bool(case.probability) or any(one.limit for one in case.assessment.responses)


def in_its_case(result: Assessment | Review) -> str:
    """Return words for the end of a heading that say which load case its figures are for."""
    return f", in the case {result.governing!r}" if result.cases[1:] else ""


def _objective(case: CaseResult) -> dict[str, str]:
    criterion = case.assessment.criterion
    if criterion.is_failure_rate or isinstance(criterion, FirstPassage):
        return {}
    largest = max(parts_of_case(case).values(), key=lambda part: part.log_objective)
    return {str(largest.criterion): figures.objective(largest)}


def _probabilities(case: CaseResult) -> dict[str, str]:
    part = case.assessment
    own = "-"
    if case.duration is not None and part.log_rate is not None and not _by_wind_peaks(case):
        own = from_log_probability(log_expected_probability(part, case.duration))
    simulation = _simulation(case)
    simulated = with_error(simulation, part) if simulation else "-"
    columns = dict.fromkeys(["by the formula", "by simulation", "by the records", "that fail"], "-")
    if part.estimator == "formula":
        return columns | {"by the formula": own, "by simulation": simulated}
    columns["by the records" if part.records else "by simulation"] = (
        simulated if simulation else own
    )
    if part.records:
        columns["that fail"] = f"{part.records.failures} of {len(part.records.names)}"
    return columns


def _simulation(case: CaseResult) -> Simulation | None:
    """An assessment's own simulation is nominal, and so says nothing of a mean."""
    if case.check or case.assessment.uncertainty:
        return case.check
    if case.demand_ratio is not None:  # Its worse properties are those with the larger peak.
        return case.assessment.simulation
    at_bounds = [part.simulation for part in parts_of_case(case).values() if part.simulation]
    return max(at_bounds, key=lambda one: one.log_probability, default=None)


def _verdict(case: CaseResult) -> str:
    if case.demand_ratio is not None:
        return "met" if case.met else "missed"
    if case.target is None or case.probability is None:
        return "-"
    if case.met is None:
        return "not shown"
    verdict = "met" if case.met else "missed"
    simulation = _simulation(case)
    if simulation and (simulation.probability <= case.target) != case.met:
        return f"{verdict}, but not by simulation"
    return verdict
