"""The blocks that set simulation beside the formula."""

import math
from collections.abc import Iterator

from tmdi.jobs.checks import Check, Verification
from tmdi.jobs.study import Study
from tmdi.reliability.intervals import PLAIN
from tmdi.report import figures, ranking
from tmdi.report.assessment import hardware
from tmdi.report.blocks import Block
from tmdi.report.figures import from_log, number

_ORDER = {
    "holds": "The formula's order holds.",
    "unresolved": "The order is not resolved: some differ by less than two standard errors.",
    "reversed": "Simulation reverses the formula's order.",
}


def verification_report(study: Study, result: Verification) -> Iterator[Block]:
    yield from hardware(study, result.assessment.devices)
    yield comparison(result)
    yield first_failures(result.checks[0])
    if result.order:
        yield order(result)
    if result.refined:
        yield from hardware(study, result.refined.assessment.devices, "Refined: ")
        kept = result.refined.assessment.devices == result.assessment.devices
        line = f"On fresh samples it fails with probability {simulated(result.refined)}."
        yield Block("No better design was found nearby" if kept else "Refined design", [line])


def comparison(result: Verification) -> Block:
    found, formula = result.simulation, result.formula(result.checks[0])
    rows = [
        ["by simulation", simulated(result.checks[0])],
        ["95 % interval", " to ".join(map(number, found.interval))],
        ["by the formula", number(formula)],
    ]
    if formula and not found.upper_bound:
        rows.append(
            ["formula / simulation", f"{math.exp(math.log(formula) - found.log_probability):.2f}"]
        )
    sampler = "plain Monte Carlo" if found.method == PLAIN else "importance sampling"
    step = f"{1e3 * found.time_step:.3g} ms"
    note = f"{found.samples:,} samples by {sampler}, in steps of {step}, from seed {found.seed}."
    return Block(f"Failure probability in {result.duration:.3g} s", rows=rows, labels=2, note=note)


def first_failures(check: Check) -> Block:
    shares = {r.name: r.share or 0 for r in check.assessment.responses}
    seen = check.simulation.first_failures
    names = sorted(seen, key=lambda name: -max(seen[name], shares[name]))[:8]
    rows = [
        [name, f"{100 * seen[name]:.1f} %", f"{100 * shares[name]:.1f} %"]
        for name in names
        if max(seen[name], shares[name]) >= 0.01
    ]
    formula = "nominal formula" if check.assessment.uncertainty else "formula"
    return Block("Which fails first", header=["response", "simulation", formula], rows=rows)


def order(result: Verification) -> Block:
    sizes = ("mass", "inertance")
    rows = [
        [
            ranking.name(check.assessment, with_kind=True),
            *(
                figures.measure(
                    sum(d.parameters.get(n, 0) for d in check.assessment.devices) or None, "kg"
                )
                for n in sizes
            ),
            number(result.formula(check)),
            simulated(check),
        ]
        for check in result.checks
    ]
    header = ["design", *sizes, "formula", "simulation"]
    return Block("The best designs", header=header, rows=rows, note=_ORDER[result.order or "holds"])


def simulated(check: Check) -> str:
    found = check.simulation
    if found.upper_bound:
        return f"below {number(found.probability)}"
    if not found.probability:
        return from_log(found.log_probability)
    return f"{number(found.probability)} +/- {100 * found.standard_error / found.probability:.1f} %"
