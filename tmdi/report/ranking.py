"""How designs are named and scored, in tables and plots alike."""

from tmdi._numbers import from_log
from tmdi.assessment.results import Assessment, simulated_answer
from tmdi.design.designs import Design, Designs
from tmdi.report import figures


def log_score(result: Assessment) -> float:
    """Return the logarithm of what designs are ranked by."""
    return result.uncertainty.log_mean if result.uncertainty else _log_nominal(result)


def _log_nominal(result: Assessment) -> float:
    simulation = simulated_answer(result)
    if simulation and result.criterion.is_failure_rate:
        return simulation.log_probability
    return result.log_objective


def log_gain(result: Designs, design: Design) -> float:
    """Compare with the bare frame: in the mean if both have one, or else at nominal values."""
    if result.bare.uncertainty and design.uncertainty:
        return result.bare.uncertainty.log_mean - design.uncertainty.log_mean
    return _log_nominal(result.bare) - _log_nominal(design)


def score(design: Design) -> str:
    if design.uncertainty or (simulated_answer(design) and design.criterion.is_failure_rate):
        return from_log(log_score(design))
    return figures.objective(design)


def criterion(design: Design) -> str:
    if design.uncertainty is None:
        is_probability = simulated_answer(design) and design.criterion.is_failure_rate
        return "failure probability" if is_probability else str(design.criterion)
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
