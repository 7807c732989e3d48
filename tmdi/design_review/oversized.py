"""Is it far more than the targets ask for?"""

import math
from collections.abc import Sequence

from tmdi._display import percent, times
from tmdi.assessment.acceptance import BY_PROBABILITY, largest_demand
from tmdi.design_review.finding import CAUTION, OK, Finding, found
from tmdi.design_review.subject import Subject
from tmdi.errors import UnboundedError
from tmdi.models.devices.device import side_by_side

_FAR_BELOW_A_TARGET = 0.01
_SMALLER = 0.5
_REMEDY = (
    'To find the least that is enough, give kind = "smallest" in [objective], and let the '
    "devices' sizes be free."
)


def oversized_finding(subjects: Sequence[Subject]) -> Finding | None:
    """It speaks only of a design that meets a target in every case."""
    judged = [one for one in subjects if one.chance]
    if not (judged and subjects[0].devices and all(one.case.has_target for one in subjects)):
        return None
    shares = list(map(_share_of_allowed, judged))
    nearest = max(shares)
    if nearest > 1:
        return None

    by_chance = all(one.case.acceptance == BY_PROBABILITY for one in judged)

    def would_meet(factor: float) -> bool:
        pairs = zip(judged, shares, strict=True)
        return all(share * _growth_if_scaled(one, factor) <= 1 for one, share in pairs)

    is_half_enough = would_meet(_SMALLER)
    if is_half_enough and would_meet(0) and nearest:
        statement = "The building would meet every target with no device."
        return found("oversized", CAUTION, statement, value=nearest, summary=statement)
    if by_chance and nearest < _FAR_BELOW_A_TARGET:
        margin = times(-math.log(nearest) if nearest else math.inf)
        which = "any target allows" if judged[1:] else "the target allows"
        message = f"The chance of failure is {margin} times less than {which}."
        return _too_large(message, nearest)
    if is_half_enough:
        return _too_large("Devices of half the size would meet every target too.", nearest)
    message = (
        f"It uses {percent(nearest)} of what its nearest target allows, and devices of half the "
        "size would miss one."
    )
    return Finding("oversized", OK, message, nearest)


def _too_large(statement: str, nearest: float) -> Finding:
    summary = "Much smaller devices would meet the targets too."
    return found("oversized", CAUTION, statement, value=nearest, summary=summary, advice=_REMEDY)


def _share_of_allowed(subject: Subject) -> float:
    """Where real records would do worse than the study's motions, it is they that count."""
    chance = subject.chance
    assert chance is not None
    if chance.demand:
        return chance.demand.ratio
    real = None if chance.records else subject.real_chance
    return max(chance.probability, real or 0.0) / subject.case.allowed


def _growth_if_scaled(subject: Subject, factor: float) -> float:
    """Return the factor on the failure probability, or on the peak, if the devices are scaled."""
    acceptance = subject.case.acceptance
    scaled = tuple(side_by_side(device, factor) for device in subject.devices) if factor else ()
    try:
        smaller, own = subject.with_devices(scaled), subject.nominal
        if acceptance == BY_PROBABILITY:
            log_growth = smaller.estimate().log_probability - own.estimate().log_probability
            return math.exp(min(log_growth, 700))
        after, before = (largest_demand(one.peak_ratios(), acceptance) for one in (smaller, own))
        return after.ratio / before.ratio
    except UnboundedError:
        return math.inf
