"""Is the design good enough?"""

import math
from typing import NamedTuple

from tmdi._display import about, at_most, counted, odds, of_limit
from tmdi.assessment.acceptance import BY_MEAN, BY_PROBABILITY, Demand, RecordCheck
from tmdi.design_review.finding import CAUTION, FAIL, OK, Finding, found
from tmdi.design_review.subject import Chance, Subject
from tmdi.models.words import response_in_words
from tmdi.reliability.capacities import ENOUGH_RECORDS

PROBABLE = 0.5
LARGE = 0.1
"""Without a target, a failure probability above this deserves a second thought."""

_MISSED = "A target is missed."
_NARROWLY = "A target is met by less than the calculation's own uncertainty."
_NO_TARGET = "No target was set, so nothing shows that the design is good enough."
_SET_ONE = "Give `target` in [objective]."


class _Verdict(NamedTuple):
    """A level, the words that end the sentence on the probability, a summary, and advice."""

    level: str
    ending: str
    summary: str = ""
    advice: str = ""


def target_finding(subject: Subject) -> Finding | None:
    finding = _as_judged(subject)
    if finding is None or finding.level == FAIL or subject.held_out is None:
        return finding
    if subject.held_out <= subject.case.allowed:
        return finding
    expected = of_limit(subject.held_out) + " of the limit"
    if subject.case.acceptance == BY_PROBABILITY:
        expected = odds(subject.held_out)
    doubt = f"But it was tuned to these records, and on others it would miss: expect {expected}."
    return found(
        "target",
        CAUTION,
        f"{finding.statement} {doubt}",
        value=finding.value,
        summary="The design has no margin: under other, similar earthquakes it may miss a target.",
        advice=finding.advice,
    )


def _as_judged(subject: Subject) -> Finding | None:
    chance = subject.chance
    target = subject.case.target
    if chance is None:
        if target is None:
            return None
        return found(
            "target",
            CAUTION,
            "The target cannot be checked: it needs the excitation, its duration, and limits that "
            "have a finite failure rate.",
            summary="The target could not be checked.",
        )

    if chance.demand:
        return _of_peaks(chance.records) if chance.records else _of_wind(subject, chance.demand)

    which = "mean chance" if subject.case.uncertainty else "chance"
    figure = odds(chance.probability)
    if chance.is_bound:
        figure = at_most(chance.probability, target)
    elif subject.case.is_real and not chance.records:
        figure = about(chance.probability, target)
    level, ending, summary, advice = _verdict(chance, target)
    statement = f"By {chance.basis}, the {which} of failure is {figure}{ending}"
    if (real := None if chance.records else subject.real_chance) is not None:
        in_reality = _verdict(Chance(real), target)
        statement = (
            f"Under real records of this spectrum, the {which} of failure is {about(real, target)}"
            f"{in_reality.ending} Without their scatter, it is {figure} by {chance.basis}"
            f"{ending if target and level != in_reality.level else '.'}"
        )
        # The study did not ask for scatter, and the finding on that says the rest.
        if level == OK and in_reality.level != OK:
            level = CAUTION
            summary = "A target is met only if every earthquake is an average one."
    return found(
        "target", level, statement, value=chance.probability, summary=summary, advice=advice
    )


def _verdict(chance: Chance, target: float | None) -> _Verdict:
    if target is None:
        return _without_a_target(chance.probability)
    if chance.probability > target and chance.is_bound:
        ending = f": too few samples to show the target of {odds(target)}."
        return _Verdict(CAUTION, ending, "A target could not be checked.", "Raise `max_samples`.")
    if chance.probability > target:
        return _Verdict(FAIL, f": it misses the target of {odds(target)}.", _MISSED)
    met = f": it meets the target of {odds(target)}"
    if chance.probability > PROBABLE:
        summary = "A target is met, but it allows a limit to be passed more often than not."
        return _Verdict(CAUTION, f"{met}, but failure is more likely than not.", summary)
    if chance.interval is None or chance.interval[1] <= target:
        return _Verdict(OK, f"{met}.")
    if chance.records:
        ending = f"{met}, but so few records leave up to {odds(chance.interval[1])} open."
        return _Verdict(CAUTION, ending, _NARROWLY)
    return _Verdict(CAUTION, f"{met}, but by less than its own error.", _NARROWLY)


def _without_a_target(probability: float) -> _Verdict:
    unchecked = "No target is set, so that is not checked."
    if probability > PROBABLE:
        ending = ": it is more likely to fail than not. No target is set."
        return _Verdict(FAIL, ending, "A limit is more likely to be passed than not.", _SET_ONE)
    remark = ", which is high" if probability > LARGE else ""
    return _Verdict(CAUTION, f"{remark}. {unchecked}", _NO_TARGET, _SET_ONE)


def _of_peaks(check: RecordCheck) -> Finding:
    assert check.demand is not None and check.demand_ratio is not None
    records = counted(len(check.names), "record")
    if math.isinf(check.demand_ratio):
        statement = f"Among {records}, {check.ratios.count(math.inf)} collapse the building"
    else:
        statement = (
            f"The {check.acceptance} of {records} takes the {response_in_words(check.demand)} to "
            f"{of_limit(check.demand_ratio)} of its limit"
        )
    verdict = "meets" if check.met else "misses"
    statement += f": it {verdict} the check of the {check.acceptance} peaks."
    if check.met and check.acceptance == BY_MEAN and len(check.names) < ENOUGH_RECORDS:
        return found(
            "target",
            CAUTION,
            f"{statement} But a mean needs {ENOUGH_RECORDS} records or more.",
            value=check.demand_ratio,
            summary="Too few earthquakes were tried for their average to be trusted.",
            advice='Use more records, or give acceptance = "worst".',
        )
    level = OK if check.met else FAIL
    return found("target", level, statement, value=check.demand_ratio, summary=_MISSED)


def _of_wind(subject: Subject, demand: Demand) -> Finding:
    is_comfort = subject.case.comfort is not None and demand.response.startswith("acceleration")
    on_average = ", on average over what is uncertain" if subject.case.uncertainty else ""
    statement = (
        f"The expected peak of the {response_in_words(demand.response)} is "
        f"{of_limit(demand.ratio)} of its {'comfort ' * is_comfort}limit{on_average}: it "
        f"{'meets' if demand.ratio <= 1 else 'misses'} the check."
    )
    level = OK if demand.ratio <= 1 else FAIL
    return found("target", level, statement, value=demand.ratio, summary=_MISSED)
