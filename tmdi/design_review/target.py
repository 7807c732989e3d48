"""Is the design good enough?"""

from tmdi._display import odds
from tmdi.design_review.finding import CAUTION, FAIL, OK, Finding
from tmdi.design_review.subject import Subject

PROBABLE = 0.5
LARGE = 0.1
"""Without a target, a failure probability above this deserves a second thought."""

_SET_ONE = "No target is set: give `target` in [objective]."


def target_finding(subject: Subject) -> Finding | None:
    chance = subject.chance
    target = subject.case.target
    if chance is None:
        if target is None:
            return None
        message = (
            "The target cannot be checked: it needs the shaking, its duration, and limits that "
            "have a finite failure rate."
        )
        return Finding("target", CAUTION, message)

    which = "mean chance" if subject.case.uncertainty else "chance"
    at_most = "at most " if chance.is_bound else ""
    how = "simulation" if chance.simulated else "the formula"
    found = f"By {how}, the {which} of failure is {at_most}{odds(chance.probability)}"
    if target is None:
        level, verdict = _without_a_target(chance.probability)
    elif chance.probability > target and chance.is_bound:
        level = CAUTION
        verdict = f": too few samples to show the target of {odds(target)}. Raise `max_samples`."
    elif chance.probability > target:
        level, verdict = FAIL, f": it misses the target of {odds(target)}."
    elif chance.interval and chance.interval[1] > target:
        level = CAUTION
        verdict = f": it meets the target of {odds(target)}, but by less than its own error."
    else:
        level, verdict = OK, f": it meets the target of {odds(target)}."
    return Finding("target", level, found + verdict, chance.probability)


def _without_a_target(probability: float) -> tuple[str, str]:
    if probability > PROBABLE:
        return FAIL, f": it is more likely to fail than not. {_SET_ONE}"
    if probability > LARGE:
        return CAUTION, f", which is high. {_SET_ONE}"
    return OK, f". {_SET_ONE}"
