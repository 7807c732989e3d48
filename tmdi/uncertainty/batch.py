"""Many assessments at once: arrays of parameters in, arrays out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, non_negative
from tmdi._runtime.work import Work
from tmdi._runtime.workers import Jobs, Workers, as_workers, map_tasks
from tmdi._tabular import Tabular
from tmdi.assessment.corrections import was_solved_well
from tmdi.assessment.objective import FIRST_PASSAGE, Objective
from tmdi.assessment.problem import DEFAULT_METHOD
from tmdi.assessment.results import check_simulated_duration
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.models.device import Device, Devices, as_devices
from tmdi.models.structure import Structure, response_lines
from tmdi.reliability.estimator import probability
from tmdi.reliability.formula import batch_warnings
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.reliability.rates import LOWEST_TRUSTED_BARRIER
from tmdi.uncertainty.ensemble import Ensemble, Values
from tmdi.uncertainty.problem import UncertainProblem
from tmdi.uncertainty.samples import Samples, full_name

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False, repr=False)
class Batch(Tabular):
    """The result of `assess_batch`, with an entry a sample. A failed sample has NaN.

    Attributes:
        log_objective: The natural logarithm of the objective; infinite if that is.
        log_alone: For failure rates, the logarithm of the largest of any one response.
        barrier: For failure rates, the nearest limit in standard deviations.
        errors: Why each failed sample failed, by its index.
        duration: The seconds that each sample was simulated for, if it was. A nonlinear model has
            no `log_alone` and no `barrier`.
    """

    log_objective: Array
    log_alone: Array
    barrier: Array
    errors: dict[int, str]
    duration: float | None = None

    @property
    def objective(self) -> Array:
        """The objective: by default the failure rate in 1/s."""
        return np.exp(self.log_objective)

    @property
    def ok(self) -> Array:
        """Whether each sample could be assessed."""
        return ~np.isnan(self.log_objective)

    def failure_probability(self, duration: float) -> Array:
        """Return the chance of failure in so many seconds: for transient shaking, its duration.

        Args:
            duration: In s.

        Returns:
            An array with an entry a sample.
        """
        check_simulated_duration(self.duration, duration)
        if self.duration is None and np.isnan(self.barrier[self.ok]).any():
            raise InputError("a failure probability needs the first-passage objective")
        return probability(self.log_objective, non_negative("duration", duration))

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
    duration: float | None = None,
    jobs: Jobs = None,
    progress: bool = False,
) -> Batch:
    """Assess many variations of a model. A sample that is impossible is marked, and the rest kept.

    Args:
        structure: The building. It and the next three give whatever does not vary.
        excitation: The ground motion.
        limits: What counts as failure.
        devices: One device, several, or None.
        parameters: SI values by name, with a row a sample; for a list such as "stiffnesses", a
            column a storey. The names are those of `Uncertainty`. A pandas table works too.
        objective: What is computed for each sample. By default, the failure rate.
        method: The route, the corrections, the estimator and the seed.
        duration: Of the shaking, in s. A nonlinear model needs it, and so does the estimator
            "simulation". Each sample is then simulated as `assess` would, on the same seed.
        jobs: The number of processes, or a `Workers`. None is one process for each core.
        progress: Whether to show a progress bar on standard error.

    Returns:
        A `Batch`, whose arrays have an entry a sample.

    Example:
        >>> import tmdi
        >>> frame = tmdi.ShearFrame(masses=[5e5] * 6, stiffnesses=4e8, damping=0.03, heights=3.5)
        >>> quake = tmdi.Eurocode8(pga=2.0, ground="C", duration=15)
        >>> limits = tmdi.Limits(drift_ratio=0.01)
        >>> batch = tmdi.assess_batch(frame, quake, limits, None, {"damping": [0.02, 0.05]}, jobs=1)
        >>> batch.failure_probability(15).round(2).tolist()
        [0.67, 0.07]
    """
    installed = as_devices(devices)
    problem = UncertainProblem(structure, excitation, limits, objective, method, duration=duration)
    problem = problem.suited_to(installed)
    samples = _given_samples(parameters, problem.nominal_values(installed), structure)
    batch = evaluate(problem, installed, samples, as_workers(jobs, progress=progress))
    if batch.errors:
        first = next(iter(batch.errors.values()))
        warn([f"{len(batch.errors)} samples failed; the first because {first}"])
    if not problem.counts_crossings:
        warn(batch_warnings(batch.barrier))
    warn(problem.warnings)
    if (problem.simulated or problem.counts_crossings) and objective.is_failure_rate:
        return replace(batch, duration=problem.duration)
    return batch


def _given_samples(
    parameters: Mapping[str, ArrayLike], known: dict[str, Array], structure: Structure
) -> Samples:
    values = {}
    for name in list(parameters):
        key = full_name(name, known)
        try:
            column = np.array(parameters[name], float)
        except (TypeError, ValueError):
            raise InputError(f"the samples of {name} must be an array of numbers") from None
        width = None
        if known[key].ndim:
            width = known[key].size
        elif key.startswith("limits"):
            width = structure.floor_count
        if width is None and column.shape[1:] == (1,):
            column = column[:, 0]
        if column.ndim != 1 and column.shape[1:] != (width,):
            mend = "give a row a sample"
            if width is not None:
                mend += f", of 1 or {width} values"
            raise InputError(f"the samples of {name} have the shape {column.shape}: {mend}")
        values[key] = column
    counts = {len(column) for column in values.values()}
    if len(counts) != 1 or counts == {0}:
        raise InputError("give at least one parameter, and the same number of samples of each")
    return Samples(values, relative=False)


def in_parts(samples: Samples, problem: UncertainProblem) -> list[Samples]:
    """Return the samples in parts that each take a bounded amount of memory, and of time."""
    structure = problem.structure
    size = int(np.clip(2e6 // (response_lines(structure) * structure.floor_count) ** 2, 1, 256))
    if problem.simulated:
        size = 16 if problem.common else 1
    if problem.counts_crossings:
        size = min(size, 16)
    return [samples.part(slice(start, start + size)) for start in range(0, len(samples), size)]


def joined(parts: Sequence[Batch | Values]) -> Batch:
    errors: dict[int, str] = {}
    first = 0
    for part in parts:
        errors |= {first + row: cause for row, cause in part.errors.items()}
        first += len(part.log_objective)
    return Batch(
        log_objective=np.concatenate([part.log_objective for part in parts]),
        log_alone=np.concatenate([part.log_alone for part in parts]),
        barrier=np.concatenate([part.barrier for part in parts]),
        errors=errors,
    )


def evaluate(
    problem: UncertainProblem, devices: tuple[Device, ...], samples: Samples, workers: Workers
) -> Batch:
    work = Work(
        function=partial(_evaluate_part, problem, devices),
        label="Sampling",
        stored_as="_part",
        inputs=[problem, devices],
        still_right=partial(_still_right, problem, devices),
    )
    return joined(map_tasks(work, in_parts(samples, problem), workers))


def _evaluate_part(
    problem: UncertainProblem, devices: tuple[Device, ...], samples: Samples
) -> Batch:
    return joined([Ensemble(problem, samples).values(devices)])


def _still_right(
    problem: UncertainProblem, devices: tuple[Device, ...], samples: Samples, saved: Batch
) -> bool:
    if (saved.barrier < LOWEST_TRUSTED_BARRIER).any() or (
        saved.log_objective < saved.log_alone
    ).any():
        return False
    # The annual rate takes in every strength of shaking, and so every barrier.
    if problem.objective.uses_limits and not problem.objective.is_failure_rate:
        return False
    nominal = problem.nominal_values(devices)
    for key, column in samples.values.items():
        usual = 1.0 if samples.relative and key.startswith("device") else nominal[key].mean()
        if not ((column >= usual / 10) & (column <= usual * 10)).all():
            return False  # Such a sample may be stiff, though the nominal system is not.
    return was_solved_well(problem, devices)
