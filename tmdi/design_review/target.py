"""Is the design good enough?"""

import math
from dataclasses import replace

from tmdi._display import counted, odds
from tmdi.assessment.acceptance import BY_PROBABILITY, Demand, RecordCheck
from tmdi.design_review.finding import CAUTION, FAIL, OK, Finding
from tmdi.design_review.subject import Chance, Subject
from tmdi.models.words import response_in_words

PROBABLE = 0.5
LARGE = 0.1
"""Without a target, a failure probability above this deserves a second thought."""

_SET_ONE = "No target is set: give `target` in [objective]."


def target_finding(subject: Subject) -> Finding | None:
    finding = _as_judged(subject)
    if finding is None or finding.level == FAIL or subject.held_out is None:
        return finding
    if subject.held_out <= subject.case.allowed:
        return finding
    expected = f"{100 * subject.held_out:.1f} % of the limit"
    if subject.case.acceptance == BY_PROBABILITY:
        expected = odds(subject.held_out)
    doubt = f"But it was tuned to these records, and on others it would miss: expect {expected}."
    return replace(finding, level=CAUTION, message=f"{finding.message} {doubt}")


def _as_judged(subject: Subject) -> Finding | None:
    chance = subject.chance
    target = subject.case.target
    if chance is None:
        if target is None:
            return None
        message = (
            "The target cannot be checked: it needs the excitation, its duration, and limits that "
            "have a finite failure rate."
        )
        return Finding("target", CAUTION, message)

    if chance.demand:
        return _of_peaks(chance.records) if chance.records else _of_wind(subject, chance.demand)

    which = "mean chance" if subject.case.uncertainty else "chance"
    at_most = "at most " if chance.is_bound else ""
    found = f"By {chance.basis}, the {which} of failure is {at_most}{odds(chance.probability)}"
    level, verdict = _verdict(chance, target)
    real = None if chance.records else subject.real_chance
    if real is None:
        return Finding("target", level, found + verdict, chance.probability)

    real_level, real_verdict = _verdict(Chance(real), target)
    message = (
        f"Under real records of this spectrum, the {which} of failure is about {odds(real)}"
        f"{real_verdict} Without their scatter, it is {at_most}{odds(chance.probability)} by "
        f"{chance.basis}"
    )
    message += verdict if target and level != real_level else "."
    if level == OK and real_level != OK:  # The study did not ask for scatter, which says the rest.
        level = CAUTION
    return Finding("target", level, message, chance.probability)


def _verdict(chance: Chance, target: float | None) -> tuple[str, str]:
    if target is None:
        return _without_a_target(chance.probability)
    if chance.probability > target and chance.is_bound:
        return (
            CAUTION,
            f": too few samples to show the target of {odds(target)}. Raise `max_samples`.",
        )
    if chance.probability > target:
        return FAIL, f": it misses the target of {odds(target)}."
    met = f": it meets the target of {odds(target)}"
    if chance.interval is None or chance.interval[1] <= target:
        return OK, f"{met}."
    if chance.records:
        return CAUTION, f"{met}, but so few records leave up to {odds(chance.interval[1])} open."
    return CAUTION, f"{met}, but by less than its own error."


def _of_peaks(check: RecordCheck) -> Finding:
    assert check.demand is not None and check.demand_ratio is not None
    records = counted(len(check.names), "record")
    if math.isinf(check.demand_ratio):
        message = f"Among {records}, {check.ratios.count(math.inf)} collapse the building"
    else:
        message = (
            f"The {check.acceptance} of {records} takes the {response_in_words(check.demand)} to "
            f"{100 * check.demand_ratio:.1f} % of its limit"
        )
    verdict = "meets" if check.met else "misses"
    message += f": it {verdict} the check of the {check.acceptance} peaks."
    return Finding("target", OK if check.met else FAIL, message, check.demand_ratio)


def _of_wind(subject: Subject, demand: Demand) -> Finding:
    is_comfort = subject.case.comfort is not None and demand.response.startswith("acceleration")
    on_average = ", on average over what is uncertain" if subject.case.uncertainty else ""
    message = (
        f"The expected peak of the {response_in_words(demand.response)} is "
        f"{100 * demand.ratio:.1f} % of its {'comfort ' * is_comfort}limit{on_average}: it "
        f"{'meets' if demand.ratio <= 1 else 'misses'} the check."
    )
    return Finding("target", OK if demand.ratio <= 1 else FAIL, message, demand.ratio)


def _without_a_target(probability: float) -> tuple[str, str]:
    if probability > PROBABLE:
        return FAIL, f": it is more likely to fail than not. {_SET_ONE}"
    if probability > LARGE:
        return CAUTION, f", which is high. {_SET_ONE}"
    return OK, f". {_SET_ONE}"
