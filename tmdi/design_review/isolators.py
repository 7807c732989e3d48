"""Is there room for the isolators to travel? The model lets them go any distance."""

from tmdi._display import METRES, roughly
from tmdi.design_review.finding import FAIL, OK, Finding, found
from tmdi.design_review.subject import Subject
from tmdi.hardware.duty import RATED_CHANCE
from tmdi.models.structures.structure import is_isolated


def isolators_finding(subject: Subject) -> Finding | None:
    if not (subject.has_peaks and is_isolated(subject.case.structure)):
        return None
    names = tuple(one.name for one in subject.watched if one.family == "drift" and one.place == 1)
    travel = max(subject.nominal.design_peaks(names, RATED_CHANCE).values())
    most = subject.thresholds.max_stroke
    statement = f"The design displacement of the isolators is {roughly(travel, 'm')}."
    if travel <= most:
        return Finding("isolators", OK, statement, travel)
    return found(
        "isolators",
        FAIL,
        f"It cannot be built. {statement} That is beyond the {roughly(most, METRES)} allowed.",
        value=travel,
        summary=f"The building would slide {roughly(travel, METRES)} each way, which is too far.",
        advice=(
            "Give the isolators more friction or damping. If there really is room for more, give "
            "`max_stroke` in [review]."
        ),
    )
