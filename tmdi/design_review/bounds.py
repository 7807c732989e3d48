"""Did the search find an optimum, or only the end of the range that it was given?"""

from tmdi._display import listed
from tmdi.design.designs import Design, labelled_parameter
from tmdi.design_review.finding import CAUTION, Finding, found


def bounds_finding(design: Design | None) -> Finding | None:
    """Return a caution if a value ended on a bound, and otherwise nothing."""
    if design is None or not design.held_back_by:
        return None
    names = list(dict.fromkeys(labelled_parameter(design, one)[1] for one in design.held_back_by))
    words = listed([name.replace("_", " ") for name in names])
    keys = listed([f"`{name}`" for name in names])
    return found(
        "bounds",
        CAUTION,
        f"The {words} ended on a bound of the search, so this design is not an optimum.",
        summary="The search stopped at the edge of the range that it was given.",
        advice=(
            f"Widen the range of {keys}, or fix the value if no more can be had. For the least "
            'that is enough, give kind = "smallest" in [objective].'
        ),
    )
