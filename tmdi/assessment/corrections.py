"""Which results of release 1 its corrections cannot have touched, so that checkpoints keep them.

The corrections are to stiff systems, to reduced models, to rates at low barriers or below that of
one response alone, and to searches that did not converge.
"""

import math

from tmdi.assessment.governing import assess_problem, problem_warnings
from tmdi.assessment.problem import Problem
from tmdi.assessment.results import Assessment
from tmdi.errors import InputError
from tmdi.response.transfer import was_solved_well

_ROUNDING = 1e-7
_TRANSIENT_ACCURACY = 3e-3
"""Two ways to step through time differ by so much, in the logarithm of a rate."""


def is_unchanged(problem: Problem, saved: Assessment) -> bool:
    """Whether a saved assessment's devices are assessed the same today."""
    if saved.reduction or saved.uncertainty:
        return False
    # The modal route checked its own digits already.
    if saved.route != "modal" and not was_solved_well(problem.structure, saved.devices):
        return False
    try:
        today = assess_problem(problem, saved.devices)
    except InputError:
        return False
    tolerance = _ROUNDING if saved.course is None else _TRANSIENT_ACCURACY
    same_objective = math.isclose(today.log_objective, saved.log_objective, abs_tol=tolerance)
    same_rate = math.isclose(today.log_rate or 0, saved.log_rate or 0, abs_tol=tolerance)
    new_warnings = set(today.warnings) - {*saved.warnings, *problem_warnings(problem)}
    return same_objective and same_rate and not new_warnings
