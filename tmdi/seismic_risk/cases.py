"""The samples of the uncertain parameters over which a risk is averaged."""

from tmdi.errors import InputError
from tmdi.models.device import Device
from tmdi.uncertainty.problem import UncertainProblem
from tmdi.uncertainty.samples import Case
from tmdi.uncertainty.variables import NormalVariables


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
