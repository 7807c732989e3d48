"""Many assessments at once: arrays of parameters in, arrays out."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, non_negative
from tmdi._runtime.workers import Jobs, Workers
from tmdi._tabular import Tabular
from tmdi.assessment.problem import DEFAULT_METHOD, FIRST_PASSAGE, Problem
from tmdi.design.objectives import FirstPassage, Objective
from tmdi.errors import InputError, UnboundedError, warn
from tmdi.excitation.base import Excitation
from tmdi.models.device import Device, Devices, as_devices
from tmdi.models.structure import Structure
from tmdi.reliability.crossing import LOWEST_TRUSTED_BARRIER, believed
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.uncertainty.ensemble import Ensemble
from tmdi.uncertainty.samples import Samples, full_name, nominal_values

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class Batch(Tabular):
    """The result of `assess_batch`, with an entry a sample. A failed sample has NaN.

    Attributes:
        log_objective: The natural logarithm of the objective; infinite if that is.
        log_alone: For failure rates, the logarithm of the largest of any one response.
        barrier: For failure rates, the nearest limit in standard deviations.
        errors: Why each failed sample failed, by its index.
    """

    log_objective: Array
    log_alone: Array
    barrier: Array
    errors: dict[int, str]

    @property
    def objective(self) -> Array:
        """The objective: by default the failure rate in 1/s."""
        return np.exp(self.log_objective)

    @property
    def ok(self) -> Array:
        """Whether each sample could be assessed."""
        return ~np.isnan(self.log_objective)

    def failure_probability(self, duration: float) -> Array:
        """Return the chance of failure in so many seconds: a transient excitation's own duration.

        Where the formula fails, at very strong shaking, this still goes to 1.
        """
        if np.isnan(self.barrier[self.ok]).any():
            raise InputError("a failure probability needs the first-passage objective")
        rates = np.exp(believed(self.log_objective, self.log_alone))
        return -np.expm1(-rates * non_negative("duration", duration))

    def to_pandas(self) -> "pandas.DataFrame":
        """Return a row a sample."""
        import pandas

        errors = [self.errors.get(i, "") for i in range(len(self.ok))]
        return pandas.DataFrame(
            {"objective": self.objective, "barrier": self.barrier, "error": errors}
        )


def assess_batch(
    structure: Structure,
    excitation: Excitation | None,
    limits: Limits | None,
    devices: Devices,
    parameters: Mapping[str, ArrayLike],
    *,
    objective: Objective = FIRST_PASSAGE,
    method: Method = DEFAULT_METHOD,
    jobs: Jobs = None,
    progress: bool = False,
) -> Batch:
    """Assess many variations of a model. A sample that is impossible is marked, and the rest kept.

    Args:
        parameters: SI values by name, with a row a sample; for a list such as "stiffnesses", a
            column a storey. The names are those of `Uncertainty`. A pandas table works too.
        structure, excitation, limits, devices, objective, method: As for `assess`. They give
            whatever does not vary.
        jobs, progress: As for `optimise`.
    """
    problem, installed = (
        Problem(structure, excitation, limits, objective, method),
        as_devices(devices),
    )
    known, values = nominal_values(problem.case(installed)), {}
    for name in list(parameters):
        key = full_name(name, known)
        try:
            values[key] = column = np.array(parameters[name], float)
        except (TypeError, ValueError):
            raise InputError(f"the samples of {name} must be an array of numbers") from None
        listed = (
            known[key].size if known[key].ndim else structure.floor_count * key.startswith("limits")
        )
        if column.ndim == 2 and not listed and column.shape[1] == 1:
            values[key] = column[:, 0]
        elif column.ndim != 1 and column.shape[1:] != (listed,):
            raise InputError(
                f"the samples of {name} have the shape {column.shape}: give a row a sample"
                + f", of 1 or {listed} values" * bool(listed)
            )
    if len({len(column) for column in values.values()}) != 1 or not len(column):
        raise InputError("give at least one parameter, and the same number of samples of each")
    found = evaluate(
        problem, installed, Samples(values, relative=False), Workers._of(jobs, progress)
    )
    notes = []
    if found.errors:
        notes.append(
            f"{len(found.errors)} samples failed; the first because "
            f"{next(iter(found.errors.values()))}"
        )
    if strong := np.count_nonzero(found.barrier < LOWEST_TRUSTED_BARRIER):
        notes.append(
            f"in {strong} samples a limit is under two standard deviations, "
            "where the rate is unreliable"
        )
    warn(notes)
    return found


def evaluate(
    problem: Problem, devices: tuple[Device, ...], samples: Samples, workers: Workers
) -> Batch:
    size = int(np.clip(2e6 // problem.structure.floor_count**2, 1, 256))
    parts = [samples.part(slice(start, start + size)) for start in range(0, len(samples), size)]
    done = workers._map(partial(_part, problem, devices), parts, "Sampling")
    columns = zip(*((one.log_objective, one.log_alone, one.barrier) for one in done), strict=True)
    errors = {k * size + i: cause for k, one in enumerate(done) for i, cause in one.errors.items()}
    log_objective, log_alone, barrier = map(np.concatenate, columns)
    return Batch(log_objective, log_alone, barrier, errors)


def _part(problem: Problem, devices: tuple[Device, ...], samples: Samples) -> Batch:
    return evaluate_ensemble(problem, devices, Ensemble(problem.case(devices), samples))


def evaluate_ensemble(problem: Problem, devices: tuple[Device, ...], ensemble: Ensemble) -> Batch:
    """Take the compiled loop where it applies, and each other sample by itself."""
    rated, errors = isinstance(problem.objective, FirstPassage), {}
    analysis = problem.analyse(devices)
    if rated and not analysis.limited[0]:
        analysis.crossings  # noqa: B018  It says what is missing.
    table = ensemble.rates(analysis) if rated else np.full((3, len(ensemble.samples)), np.nan)
    for row in np.flatnonzero(np.isnan(table[0])).tolist():
        try:
            case = ensemble.samples.case(problem.case(devices), row)
            own = problem.on(case).analyse(case.devices)
            if rated:
                found = own.crossings_at(case.scale)
                table[:, row] = found.log_rate, found.log_alone, found.barriers.min()
            else:
                power = problem.objective._power
                table[0, row] = problem.objective._log_value(own) + power * math.log(case.scale)
        except UnboundedError:
            table[:, row] = math.inf, math.inf, 0 if rated else math.nan
        except InputError as error:
            errors[row] = str(error)
    return Batch(table[0], table[1], table[2], errors)
