"""How designs are named and scored, in tables and plots alike."""

from tmdi._display import exponential, from_log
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
    if design.cases:
        return exponential(log_shown(design))
    if design.uncertainty or _is_probability(design):
        return from_log(log_shown(design))
    return figures.objective(design)


def criterion(design: Design) -> str:
    if (case := governing_case(design)) and design.criterion.is_failure_rate and case.duration:
        return "probability / target" if case.target else "failure probability"
    if design.uncertainty is None:
        return "failure probability" if _is_probability(design) else str(design.criterion)
    return "mean probability" if design.uncertainty.of_probability else f"mean {design.criterion}"


def name(design: Assessment, *, with_kind: bool) -> str:
    names = []
    for device in design.devices:
        floors = figures.floors(device)
        names.append(f"{figures.label(type(device))} {floors}" if with_kind else floors)
    return " + ".join(names if len(names) <= 2 else [names[0], f"{len(names) - 1} more"])


def swept(result: Designs) -> dict[str, list[float]]:
    """Return the values of each swept parameter, a mass first."""
    taken: dict[str, set[float]] = {}
    for design in result.designs:
        for label, value in design.fixed.items():
            taken.setdefault(label, set()).add(value)
    labels = sorted(taken, key=lambda label: "mass" not in label)
    return {label: sorted(taken[label]) for label in labels if len(taken[label]) > 1}
