"""Do the devices achieve anything at all?"""

import math

from tmdi.design_review.finding import CAUTION, Finding, found
from tmdi.design_review.subject import Subject

_SAME_OBJECTIVE = 0.98
_SAME_PEAK = 0.97
_LITTLE_RATE = 0.5
"""A rare failure's rate halves for a few per cent off the peaks, which is still next to nothing."""


def benefit_finding(subjects: list[Subject]) -> Finding | None:
    """Return a caution if they do next to nothing in every load case, and otherwise nothing."""
    governing = subjects[0]
    if not governing.devices or not all(one.has_peaks and _is_useless(one) for one in subjects):
        return None
    bare = governing.exact(())
    own = governing.exact(governing.devices)
    what = "chance of failure" if governing.scores_are_chances else governing.case.objective
    which = "device does" if len(governing.devices) == 1 else "devices do"
    message = (
        f"The {which} next to nothing, or harm: by one estimate, the {what} is "
        f"{governing.in_words(own)} as designed, and {governing.in_words(bare)} in the bare "
        "building."
    )
    ratio = math.exp(min(own - bare, 700))
    return found(
        "benefit",
        CAUTION,
        governing.introduced(message),
        value=ratio,
        summary=f"The {which} next to nothing.",
        advice="Check the tuning, the size and the place, or leave it bare.",
    )


def _is_useless(subject: Subject) -> bool:
    score = subject.for_searching
    log_ratio = score(subject.devices) - score(())
    if not math.isfinite(log_ratio):
        return False
    if not subject.nominal.case.objective.is_failure_rate:
        return log_ratio > math.log(_SAME_OBJECTIVE)
    # Where failure is near certain, its rate hardly answers to the response, so the peaks decide.
    limits = {name: limit for name, limit in subject.limits.items() if name in subject.bare_peaks}
    before, after = (
        max((peaks[name] / limit for name, limit in limits.items()), default=0.0)
        for peaks in (subject.bare_peaks, subject.peaks)
    )
    return log_ratio > math.log(_LITTLE_RATE) and after > _SAME_PEAK * before > 0
