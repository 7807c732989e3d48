"""A design refined on the simulated probability.

The formula gives the curvature for nothing, so simulation has only the slopes of its error to find.
"""

from dataclasses import replace

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.workers import Workers
from tmdi.assessment.objective import FIRST_PASSAGE
from tmdi.design.cells import Cell
from tmdi.design.designs import Design, labelled_value
from tmdi.design.search import Variable, minimise
from tmdi.jobs.checks import Check, simulate
from tmdi.reliability.simulation import Sampling
from tmdi.uncertainty.problem import UncertainProblem

_REACH = 0.25
"""How far, in logarithms, the refinement probes and may move each parameter."""


def refined_check(
    problem: UncertainProblem, design: Design, cell: Cell, sampling: Sampling, workers: Workers
) -> Check:
    """Minimise the formula times a measured trend in its error; keep that if it proves better."""
    structure = problem.structure
    of_failure = replace(problem, objective=FIRST_PASSAGE)
    centre = np.array([labelled_value(design, label) for label in cell.bounds])
    left_out = centre == 0  # Such a part stays out.
    low, high, knee = np.array(cell.variables(structure)).T
    lower = np.where(left_out, 0, np.clip((centre + knee) * np.exp(-_REACH) - knee, low, high))
    upper = np.where(left_out, 0, np.clip((centre + knee) * np.exp(_REACH) - knee, low, high))
    common = replace(sampling, seed=sampling.seed + 1)

    def log_formula(values: Array) -> float:
        return (
            of_failure.evaluate(cell.devices(structure, values.tolist())).estimate().log_probability
        )

    def log_error(variable: int, value: float) -> float:
        values = centre.copy()
        values[variable] = value
        found = simulate(problem, cell.devices(structure, values.tolist()), common, workers)
        return found.log_probability - log_formula(values)

    slopes = np.zeros(len(centre))
    for i in np.flatnonzero(upper > lower).tolist():
        rise = log_error(i, upper[i]) - log_error(i, lower[i])
        slopes[i] = rise / np.log((upper[i] + knee[i]) / (lower[i] + knee[i]))

    def corrected(values: list[float]) -> Array:
        point = np.where(left_out, 0, values)
        return np.array([log_formula(point) + slopes @ np.log(point + knee)])

    box = list(map(Variable, lower, np.maximum(upper, lower + 1e-9 * knee), knee))
    optimum = minimise(corrected, box, guesses=[centre.tolist()], tolerance=1e-6)
    devices = cell.devices(structure, np.where(left_out, 0, optimum.values).tolist())
    fresh = replace(sampling, seed=sampling.seed + 2)
    moved = simulate(problem, devices, fresh, workers)
    unmoved = simulate(problem, design.devices, fresh, workers)
    if moved.log_probability < unmoved.log_probability:
        return Check(problem.assess(devices), moved)
    return Check(design, unmoved)
