"""What is said of a layout that misses its targets or its ratings."""

import math

from tmdi._display import number
from tmdi.assessment.cases import BASE_CASE
from tmdi.assessment.governing import log_score
from tmdi.assessment.results import CaseResult, governing_case, parts_of_case
from tmdi.design.constrained.layout import Layout
from tmdi.design.designs import Design
from tmdi.errors import InputError

_OUT_OF_REACH = 0.05
"""A layout that passes what is allowed by this share has not merely had bad luck."""


class OutOfReachError(InputError):
    """No layout meets the targets. `score` is that of the nearest."""

    def __init__(self, score: float, message: str) -> None:
        super().__init__(message)
        self.score = score


def is_out_of_reach(design: Design) -> bool:
    """Whether the smallest layout misses a target by more than its search can err."""
    if design.size is None or all(case.met is None for case in design.cases):
        return False
    is_exact = design.estimator != "simulation" and design.uncertainty is None
    if is_exact and any(row.model for row in design.schedule):
        return log_score(design) > 0
    return log_score(design) > _OUT_OF_REACH + _error(design)


def check_constraints(design: Design, layout: Layout) -> None:
    """Refuse a layout that plainly misses a target or a rating, which is then the nearest."""
    has_models = any(row.model for row in design.schedule)
    among = "from the catalogue" if has_models else "within the bounds"
    if is_out_of_reach(design):
        case = governing_case(design)
        assert case is not None
        within = " and the budget" if set(design.budget) - {design.size} else ""
        raise OutOfReachError(
            log_score(design),
            f"no layout {among}{within} meets every target: {_in(case)}the nearest "
            f"{_figure(case)}. Allow more places or larger devices, or ease that target",
        )
    for row, placed in zip(design.schedule, layout, strict=True):
        if (model := placed.slot.model) and (row.utilisation or 0) > 1:
            rating = "force" if (row.force or 0) > model.rated_force else "stroke"
            raise InputError(
                f"no layout {among} keeps to its ratings: in the nearest, the model {row.model} at "
                f"floor {row.floor} takes {row.utilisation:.3g} times its rated {rating}. Add "
                "stronger models, or allow more units"
            )


def _error(design: Design) -> float:
    """Return how far a sampled probability may lie above the true one, as a share."""
    if spread := design.uncertainty:
        return 3 * spread.standard_error / max(spread.mean, 1e-300)
    if design.estimator == "simulation" and (simulation := design.simulation):
        if simulation.upper_bound:
            return math.inf
        return 3 * simulation.standard_error / simulation.probability
    return 0.0


def _in(case: CaseResult) -> str:
    return "" if case.name == BASE_CASE else f"in the case {case.name!r}, "


def _figure(case: CaseResult, probability: float | None = None) -> str:
    if case.demand_ratio == math.inf:
        return "collapses under a record"
    if case.demand_ratio is not None:
        return f"has a {case.acceptance} peak of {case.demand_ratio:.4g} times its limit"
    chance = number(probability or case.probability)
    return f"fails with a probability of {chance}, where {number(case.target)} is allowed"


def misses(design: Design) -> list[str]:
    """Say where the check, which the search has not seen, finds a target missed."""
    misses = []
    for case in design.cases if design.size else ():
        checks = [part.simulation for part in parts_of_case(case).values() if not part.uncertainty]
        counted = [one.probability for one in checks if one and not one.upper_bound]
        simulated = max(counted, default=0.0)
        if case.met is False:
            misses.append(
                f"{_in(case)}the layout misses its target in the final check: it {_figure(case)}. "
                "Ask for a slightly stricter one"
            )
        elif case.target and simulated > case.target:
            misses.append(
                f"{_in(case)}the layout meets its target by the formula, but misses it by "
                f"simulation, where it {_figure(case, simulated)}: size it with the estimator "
                '"simulation"'
            )
    return misses
