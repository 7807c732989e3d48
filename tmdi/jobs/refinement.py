"""A design refined on the simulated probability."""

from dataclasses import replace

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.workers import Workers
from tmdi.assessment.objective import FIRST_PASSAGE
from tmdi.design.cells import Cell
from tmdi.design.correction import Corrected
from tmdi.design.designs import Design, labelled_value
from tmdi.jobs.checks import Check, simulate
from tmdi.reliability.simulation import Sampling
from tmdi.uncertainty.problem import UncertainProblem


def refined_check(
    problem: UncertainProblem, design: Design, cell: Cell, sampling: Sampling, workers: Workers
) -> Check:
    """Minimise the formula times a measured trend in its error; keep that if it proves better."""
    structure = problem.structure
    of_failure = replace(problem, objective=FIRST_PASSAGE)
    common = replace(sampling, seed=sampling.seed + 1)

    def log_formula(values: list[float]) -> Array:
        estimate = of_failure.evaluate(cell.devices(structure, values)).by_formula()
        return np.array([estimate.log_probability])

    def log_error(values: list[float]) -> float:
        found = simulate(problem, cell.devices(structure, values), common, workers)
        return found.log_probability - log_formula(values).item()

    corrected = Corrected(log_formula, log_error, cell.variables(structure))
    start = corrected.at([labelled_value(design, label) for label in cell.bounds])
    optimum = corrected.descended(start)
    devices = cell.devices(structure, optimum.values)
    fresh = replace(sampling, seed=sampling.seed + 2)
    moved = simulate(problem, devices, fresh, workers)
    unmoved = simulate(problem, design.devices, fresh, workers)
    if moved.log_probability < unmoved.log_probability:
        return Check(problem.assess(devices), moved)
    return Check(design, unmoved)
