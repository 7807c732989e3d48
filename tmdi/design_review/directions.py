"""Is the building loaded in every way that matters, or only in some?"""

from collections.abc import Sequence

from tmdi._checks import AXES, nearest_axis
from tmdi.assessment.cases import Case
from tmdi.design_review.finding import CAUTION, Finding, found
from tmdi.excitation.wind.codes import Wind
from tmdi.excitation.wind.plan import ACROSS


def directions_finding(cases: Sequence[Case]) -> Finding | None:
    """Return a caution if no load case checks some direction, and otherwise nothing."""
    unchecked = [one for one in (_across_the_wind(cases), _other_axis(cases)) if one]
    if not unchecked:
        return None
    return found(
        "directions",
        CAUTION,
        " ".join(one.statement for one in unchecked),
        summary=" ".join(one.summary for one in unchecked),
        advice=" ".join(one.advice for one in unchecked),
    )


def _across_the_wind(cases: Sequence[Case]) -> Finding | None:
    """Measured loads are the user's own, who knows which components they have."""
    winds = [(case, case.steady.source) for case in cases if case.steady]
    if not winds or any(
        not isinstance(wind, Wind) or ACROSS in wind.components(case.structure)
        for case, wind in winds
    ):
        return None
    return found(
        "directions",
        CAUTION,
        "The sway across the wind is not checked. In a slender tower it is often the larger.",
        summary="Sway across the wind has not been checked, and may be worse.",
        advice='Add a [[case]] with `excitation = { component = "across" }`.',
    )


def _other_axis(cases: Sequence[Case]) -> Finding | None:
    """Shaking that seeks its worst direction takes each axis when it is asked to."""
    shaken = {
        nearest_axis(direction)
        for case in cases
        if case.excitation and not case.is_wind and case.structure.is_spatial
        for axis in AXES
        for direction in case.excitation.from_direction(axis).channels()
    }
    if len(shaken) != 1:
        return None
    (other,) = set(AXES) - shaken
    return found(
        "directions",
        CAUTION,
        f"An earthquake along {other} is not checked: no load case shakes the building that way.",
        summary="The building has been checked for shaking in only one of its two directions.",
        advice=f'Add a [[case]] with `excitation = {{ direction = "{other}" }}`, or give `across`.',
    )
