"""The blocks that describe a suite of records, and an assessment by them."""

import math
from collections.abc import Iterator

import numpy as np

from tmdi._display import ANGLE, chance, counted, measure, number, of_limit
from tmdi.assessment.acceptance import BY_PROBABILITY, RecordCheck
from tmdi.design.designs import CrossValidation
from tmdi.excitation.earthquake.suite import Suite
from tmdi.jobs.suites import SuiteRuns
from tmdi.models.signals import NameParts
from tmdi.models.words import family_in_words
from tmdi.report.blocks import Block, ResponseName, without_empty_columns

_SHOWN_PERIODS = 10
RULES = {
    "average": "Each has the spectrum's average from {shortest:.3g} to {longest:.3g} s",
    "first-period": "Each has the spectrum's value at the first period",
    "asce7": (
        "By the rule of ASCE 7, their mean is nowhere under 90 % of the spectrum from "
        "{shortest:.3g} to {longest:.3g} s"
    ),
    "ec8": (
        "By the rule of EN 1998-1, their mean is nowhere under 90 % of the spectrum from "
        "{shortest:.3g} to {longest:.3g} s, and their mean peak acceleration is at least its own"
    ),
    "none": "They are not scaled",
}


def records_counted(suite: Suite) -> str:
    return counted(len(suite.records), "record" if suite.pool[0].across is None else "pair")


def rule_in_words(suite: Suite) -> str:
    shortest, longest = suite.matched_periods[[0, -1]]
    return RULES[suite.rule].format(shortest=shortest, longest=longest) + "."


def suite_report(runs: SuiteRuns) -> Iterator[Block]:
    yield from selection(runs.suite, runs.strength)
    if runs.direction is not None:
        angle = measure(runs.direction, ANGLE)
        yield Block("Direction", [f"All records come from the worst one: {angle} from x."])
    yield from _by_storey(runs)


def selection(suite: Suite, strength: float, where: str = "") -> Iterator[Block]:
    """Yield the factors, and the mean spectrum against the target."""
    rows = [
        [record.name, number(strength * scale), measure(strength * record.pga, "m/s^2")]
        for record, scale in zip(suite.records, suite.scales, strict=True)
    ]
    heading = f"Suite{where}: {records_counted(suite)} of {len(suite.pool):,}"
    header = ["record", "factor", "scaled PGA"]
    yield Block(heading, header=header, rows=rows, note=rule_in_words(suite))

    ratios = suite.mean / suite.target
    lowest = int(ratios.argmin())
    evenly = np.linspace(0, len(ratios) - 1, _SHOWN_PERIODS).round().astype(int)
    rows = [
        [
            f"{suite.matched_periods[i]:#.3g} s",
            measure(strength * suite.target[i], "m/s^2"),
            measure(strength * suite.mean[i], "m/s^2"),
            _per_cent(ratios[i]),
        ]
        for i in sorted({*evenly.tolist(), lowest})
    ]
    note = f"It is lowest at {suite.matched_periods[lowest]:#.3g} s."
    if suite.pool[0].across is not None:
        note += " A pair's spectrum is its RotD100: the largest in any direction."
    header = ["period", "target", "mean", "of target"]
    yield Block(f"Mean spectrum against the target{where}", header=header, rows=rows, note=note)


def _by_storey(runs: SuiteRuns) -> Iterator[Block]:
    """Yield a table for each family of responses, and one for the devices."""
    tables: dict[str, list[list[str]]] = {}
    for signal, response in zip(runs.signals, runs.responses(), strict=True):
        if not response["max"]:
            continue
        heading = family_in_words(signal.family)
        if signal.direction:
            heading += f" along {signal.direction}"
        if signal.point:
            heading += f" at {signal.point}"
        floor = NameParts.of(signal.name).floor
        label = str(floor)
        if signal.of_device or floor is None:
            heading = "devices" if signal.of_device else "whole building"
            label = ResponseName(signal.name)
        limit = response["limit"]
        sizes = [measure(response[key], signal.unit) for key in ("mean", "max", "limit")]
        shares = [_per_cent(response[key] / limit) if limit else "-" for key in ("mean", "max")]
        tables.setdefault(heading, []).append([label, *sizes, *shares])
    for heading, rows in tables.items():
        is_by_floor = not isinstance(rows[0][0], ResponseName)
        header = ["floor" if is_by_floor else "", "mean", "largest", "limit"]
        header, rows = without_empty_columns([*header, "mean / limit", "largest / limit"], rows)
        yield Block(f"Peaks: {heading}", header=header, rows=rows[::-1] if is_by_floor else rows)


def check_outcomes(check: RecordCheck) -> dict[str, str]:
    """Return the plain count of failures, and a code's check, by name."""
    found = {"records that cause failure": f"{check.failures} of {len(check.names)}"}
    if check.demand_ratio is None:
        return found
    return {f"{check.acceptance} peak / limit": demand_verdict(check)} | found


def demand_verdict(check: RecordCheck) -> str:
    ratio = "collapse" if check.demand_ratio == math.inf else number(check.demand_ratio)
    return f"{ratio}: {'met' if check.met else 'missed'}"


def records_block(check: RecordCheck, where: str) -> Block:
    rows = [
        [
            name,
            ResponseName(nearest),
            _per_cent(ratio) if math.isfinite(ratio) else "-",
            number(capacity) if math.isfinite(capacity) else "none found",
        ]
        for name, nearest, ratio, capacity in zip(
            check.names, check.nearest, check.ratios, check.capacities, strict=True
        )
    ]
    note = (
        f"A capacity is the factor on the record at which the building fails. Their median is "
        f"{number(check.median)}, and their dispersion {number(check.dispersion, 2)}."
    )
    header = ["record", "nearest to its limit", "of limit", "capacity"]
    return Block(f"Each record{where}", header=header, rows=rows, labels=2, note=note)


def cross_validation_block(found: CrossValidation) -> Block:
    what = "failure probability"
    figure = chance if found.acceptance == BY_PROBABILITY else of_limit
    if found.acceptance != BY_PROBABILITY:
        what = f"{found.acceptance} peak / limit"
    where = f", in the case {found.case!r}" if found.case else ""
    note = (
        f"The device was designed {found.folds} times more, each time without a part of the "
        "records, and was then run under that part."
    )
    return Block(
        f"How far the design is fitted to its records{where}",
        header=["", "on these records", "expected on others"],
        rows=[[what, figure(found.fitted), figure(found.held_out)]],
        note=note,
    )


def _per_cent(share: float) -> str:
    return f"{100 * share:.0f} %"
