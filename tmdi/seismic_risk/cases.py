"""The samples of the uncertain parameters over which a risk is averaged."""

import math
from dataclasses import dataclass
from typing import Any

from tmdi.errors import InputError
from tmdi.models.device import Device
from tmdi.uncertainty.problem import UncertainProblem
from tmdi.uncertainty.samples import Case
from tmdi.uncertainty.variables import NormalVariables

_EARTHQUAKES_A_GROUP = 256


def sampled_cases(
    problem: UncertainProblem, devices: tuple[Device, ...], usual_count: int
) -> tuple[list[Case], list[str]]:
    """Return the possible samples, or else the one case, and warnings about them."""
    base = problem.case(devices)
    if problem.uncertainty is None:
        return [base], []
    variables = NormalVariables(problem.uncertainty, base)
    count = problem.uncertainty.samples or usual_count
    samples = variables.samples(variables.points(count, problem.method.seed))
    cases = []
    causes = []
    for row in range(len(samples)):
        try:
            cases.append(samples.case(base, row))
        except InputError as error:
            causes.append(str(error))
    if not causes:
        return cases, variables.warnings
    left_out = f"samples are impossible and left out; the first because {causes[0]}"
    if not cases:
        raise InputError(f"all {left_out}")
    return cases, [*variables.warnings, f"{len(causes)} {left_out}"]


@dataclass(frozen=True, eq=False)
class Group:
    """A numbered group of so many earthquakes, in one case."""

    case: Case
    number: int
    count: int

    def stored_key(self) -> list[Any]:
        return [self.case, self.number, self.count]


def in_groups(cases: list[Case], earthquakes: int) -> list[Group]:
    """Share the earthquakes among the cases, in groups that are each a short task."""
    enough = math.ceil(earthquakes / _EARTHQUAKES_A_GROUP)
    count = min(max(len(cases), enough), earthquakes)
    return [
        Group(cases[i % len(cases)], number=i, count=len(range(i, earthquakes, count)))
        for i in range(count)
    ]
