"""How designs are named and scored, in tables and plots alike."""

import math

from tmdi._display import chance, exponential, rate
from tmdi.assessment.governing import log_score, with_largest_objective
from tmdi.assessment.results import Assessment, governing_case, in_governing_case_of
from tmdi.design.designs import Design, Designs
from tmdi.report import figures


def log_shown(result: Assessment) -> float:
    """Return the logarithm of what designs are ranked by, as it is shown."""
    if result.cases or result.uncertainty:
        return log_score(result)
    return _log_nominal(result)


def _log_nominal(result: Assessment) -> float:
    if result.log_whole_probability is not None and _is_probability(result):
        return result.log_whole_probability
    if result.simulation and _is_probability(result):
        return result.simulation.log_probability
    return result.log_objective


def _is_probability(result: Assessment) -> bool:
    has_no_rate = result.estimator != "formula" or result.log_whole_probability is not None
    return has_no_rate and result.criterion.is_failure_rate


def log_gain(result: Designs, design: Assessment) -> float:
    """Compare with the bare frame: in the mean if both have one, or else at nominal values."""
    bare = in_governing_case_of(design, result.bare)
    if design.cases and not (design.criterion.is_failure_rate or design.records):
        bare = with_largest_objective(result.bare)
        design = with_largest_objective(design)
    if bare.uncertainty and design.uncertainty:
        return bare.uncertainty.log_mean - design.uncertainty.log_mean
    return _log_nominal(bare) - _log_nominal(design)


def score(design: Design) -> str:
    return shown(design, log_shown(design))


def shown(like: Assessment, logarithm: float) -> str:
    """Return a figure of the kind that such designs are ranked by."""
    if not like.criterion.is_failure_rate:
        return exponential(logarithm)
    if like.cases:
        return rate(math.exp(logarithm))  # A probability over its target may be above 1.
    if like.uncertainty or _is_probability(like):
        return chance(math.exp(logarithm))
    return rate(math.exp(logarithm))


def criterion(design: Design) -> str:
    if (case := governing_case(design)) and design.criterion.is_failure_rate and case.duration:
        return "probability / target" if case.target else "failure probability"
    if design.uncertainty is None:
        return "failure probability" if _is_probability(design) else str(design.criterion)
    return "mean probability" if design.uncertainty.of_probability else f"mean {design.criterion}"


def name(design: Assessment, *, with_kind: bool) -> str:
    if len(design.devices) > 2:
        return figures.in_brief(design.devices)
    names = []
    for device in design.devices:
        floors = figures.floors(device)
        names.append(f"{figures.label(type(device))} {floors}" if with_kind else floors)
    return " + ".join(names)


def swept(result: Designs) -> dict[str, list[float]]:
    """Return the values of each swept parameter, a mass first."""
    taken: dict[str, set[float]] = {}
    for design in result.designs:
        for label, value in design.fixed.items():
            taken.setdefault(label, set()).add(value)
    labels = sorted(taken, key=lambda label: "mass" not in label)
    return {label: sorted(taken[label]) for label in labels if len(taken[label]) > 1}
