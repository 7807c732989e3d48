"""The blocks that set simulation beside the formula."""

import math
from collections.abc import Iterator

from tmdi._display import chance, measure
from tmdi.assessment.results import Assessment
from tmdi.jobs.checks import Check, Verification
from tmdi.jobs.study import Study
from tmdi.report import figures, ranking
from tmdi.report.assessment import direction_note, hardware
from tmdi.report.blocks import Block, ResponseName
from tmdi.report.cases import cases_table, in_its_case
from tmdi.report.figures import how_simulated, with_error
from tmdi.report.suites import check_outcomes

_ORDER = {
    "holds": "The formula's order holds.",
    "unresolved": "The order is not resolved: some differ by less than two standard errors.",
    "reversed": "Simulation reverses the formula's order.",
}


def verification_report(study: Study, result: Verification) -> Iterator[Block]:
    yield from hardware(study, result.assessment.devices)
    yield from cases_table(result.assessment)
    yield comparison(result)
    yield first_failures(result.checks[0])
    if result.order:
        yield order(result, by_formula=study.method.estimator == "formula")
    if result.refined:
        yield from hardware(study, result.refined.assessment.devices, "Refined: ")
        kept = result.refined.assessment.devices == result.assessment.devices
        refined = with_error(result.refined.simulation, result.refined.assessment)
        line = f"On fresh samples it fails with probability {refined}."
        yield Block("No better design was found nearby" if kept else "Refined design", [line])


def comparison(result: Verification) -> Block:
    found, formula = result.simulation, result.formula(result.checks[0])
    rows = [["by simulation", with_error(found, result.assessment)]]
    if not figures.has_modelled_scatter(result.assessment):
        rows.append(["95 % interval", figures.interval(found, result.assessment)])
    spread = result.assessment.uncertainty
    if spread and not spread.of_probability:  # The formula has no mean to set against this one.
        rows.append(["by the formula, at nominal values", chance(formula)])
    elif not result.assessment.simulation:
        rows.append(["by the formula", chance(formula)])
        if formula and not found.upper_bound:
            ratio = math.exp(math.log(formula) - found.log_probability)
            rows.append(["formula / simulation", f"{ratio:.2f}"])
    note = f"{how_simulated(found, result.assessment)} {direction_note(result.assessment)}".strip()
    within = f" in {result.duration:.3g} s"
    if check := result.assessment.records:
        rows = [["by the records", with_error(found, result.assessment)]]
        rows += map(list, check_outcomes(check).items())
        if result.assessment.uncertainty:
            note += " It is the mean over what is uncertain, but the count is at nominal values."
        within = ""
    heading = f"Failure probability{within}{in_its_case(result.assessment)}"
    return Block(heading, rows=rows, labels=2, note=note)


def first_failures(check: Check) -> Block:
    columns = {"simulation": check.simulation.first_failures}
    if not check.assessment.simulation:
        formula = "nominal formula" if check.assessment.uncertainty else "formula"
        columns[formula] = {r.name: r.share or 0 for r in check.assessment.responses}
    shares = {name: [one[name] for one in columns.values()] for name in columns["simulation"]}
    names = sorted(shares, key=lambda name: -max(shares[name]))[:8]
    rows = [
        [ResponseName(name), *(figures.share(one) for one in shares[name])]
        for name in names
        if max(shares[name]) >= 0.01
    ]
    return Block(
        f"Which fails first{in_its_case(check.assessment)}",
        header=["response", *columns],
        rows=rows,
    )


def order(result: Verification, *, by_formula: bool) -> Block:
    sizes = ("mass", "inertance")
    rows = [
        [
            _name(check.assessment),
            *(
                measure(sum(d.parameters.get(n, 0) for d in check.assessment.devices) or None, "kg")
                for n in sizes
            ),
            chance(result.formula(check)),
            with_error(check.simulation, check.assessment),
        ]
        for check in result.checks
    ]
    header = ["design", *sizes, "formula", "simulation"]
    note = _ORDER[result.order or "holds"]
    if result.assessment.simulation:
        header, *rows = ([*rest, last] for *rest, _, last in (header, *rows))
    if result.assessment.cases[1:]:
        header.append("governing case")
        for row, check in zip(rows, result.checks, strict=True):
            row.append(str(check.assessment.governing))
    if result.assessment.simulation or not by_formula:
        note = note.replace("formula", "search")
    return Block("The best designs", header=header, rows=rows, note=note)


def _name(design: Assessment) -> str:
    name = ranking.name(design, with_kind=True)
    if len(design.devices) == 1 and (line := figures.line(design.devices[0])):
        return f"{name}, {line}"
    return name
