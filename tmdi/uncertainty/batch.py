"""Many assessments at once: arrays of parameters in, arrays out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array
from tmdi._display import Tabular
from tmdi._runtime.work import Work
from tmdi._runtime.workers import Jobs, Workers, as_workers, map_tasks
from tmdi.assessment.cases import Case
from tmdi.assessment.evaluations.base import FULL, Fidelity
from tmdi.assessment.objective import FIRST_PASSAGE, Objective
from tmdi.assessment.problem import DEFAULT_METHOD, nominal_warnings, single_case
from tmdi.assessment.results import check_simulated_duration, given_or_own
from tmdi.assessment.summary import case_warnings
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.models.devices.device import Device, Devices, as_devices
from tmdi.models.structures.structure import Structure, response_lines
from tmdi.reliability.formula import batch_warnings, probability
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.reliability.rates import LOWEST_TRUSTED_BARRIER
from tmdi.response.transfer import was_solved_well
from tmdi.uncertainty.ensemble import Ensemble, Values
from tmdi.uncertainty.ratios import nominal_ratios, without_ratios
from tmdi.uncertainty.samples import Samples, full_name, nominal_values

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
        parameters: The samples, by the names that they were given under.
    """

    log_objective: Array
    log_alone: Array
    barrier: Array
    errors: dict[int, str]
    duration: float | None = None
    parameters: dict[str, Array] = field(default_factory=dict)
    _shaken_for: float | None = None

    @property
    def objective(self) -> Array:
        """The objective: by default the failure rate in 1/s."""
        return np.exp(self.log_objective)

    @property
    def ok(self) -> Array:
        """Whether each sample could be assessed."""
        return ~np.isnan(self.log_objective)

    def failure_probability(self, duration: float | None = None) -> Array:
        """Return the chance of failure in so many seconds: for transient shaking, its duration.

        Args:
            duration: In s. By default it is the one that the batch was given, or else the
                excitation's own.

        Returns:
            An array with an entry a sample.
        """
        if self.duration is None and np.isnan(self.barrier[self.ok]).any():
            raise InputError("a failure probability needs the first-passage objective")
        duration = given_or_own(duration, self._shaken_for or self.duration)
        check_simulated_duration(self.duration, duration)
        return probability(self.log_objective, duration)

    def to_pandas(self) -> "pandas.DataFrame":
        """Return a row a sample: its parameters, and then its results.

        A parameter with a value for each storey has a column for each, as "stiffnesses_1". There
        is a `failure_probability` if the duration of the shaking is known.
        """
        import pandas

        columns: dict[str, Any] = {}
        for name, values in self.parameters.items():
            if values.ndim == 1:
                columns[name] = values
            else:
                columns |= {f"{name}_{number}": own for number, own in enumerate(values.T, 1)}
        columns["objective"] = self.objective
        if self._shaken_for:
            columns["failure_probability"] = self.failure_probability()
        columns["barrier"] = self.barrier
        columns["error"] = [self.errors.get(i, "") for i in range(len(self.ok))]
        return pandas.DataFrame(columns)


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
            column a storey. The names are those of `Uncertainty`, and a device's ratios, such as
            "frequency_ratio". Those refer to the building as it is given, and if any varies, the
            device keeps its other ratios. A pandas table works too.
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
        >>> batch.failure_probability().round(2).tolist()
        [0.67, 0.07]
    """
    installed = as_devices(devices)
    case = single_case(
        structure,
        excitation,
        limits,
        installed,
        objective=objective,
        method=method,
        duration=duration,
    )
    known = nominal_values(case, installed) | nominal_ratios(structure, installed)
    given = _given_samples(parameters, known, structure)
    samples, refused = without_ratios(given, structure, installed)
    batch = batch_of(case, installed, samples, as_workers(jobs, progress=progress))
    batch = replace(
        batch,
        errors=dict(sorted((batch.errors | refused).items())),
        parameters=dict(zip(parameters, given.values.values(), strict=True)),
        _shaken_for=case.duration if objective.is_failure_rate else None,
    )
    if batch.errors:
        first = next(iter(batch.errors.values()))
        warn([f"{len(batch.errors)} samples failed; the first because {first}"])
    is_simulated = not case.has_formula or case.corrects_formula or case.is_real
    if not is_simulated:
        is_stationary = case.excitation is not None and not case.excitation.transient
        warn(
            batch_warnings(
                batch.log_objective, batch.barrier, case.duration if is_stationary else None
            )
        )
    warn([*case_warnings(case), *nominal_warnings("each sample", installed)])
    if is_simulated and objective.is_failure_rate:
        return replace(batch, duration=case.duration)
    return batch


def _given_samples(
    parameters: Mapping[str, ArrayLike], known: dict[str, Array], structure: Structure
) -> Samples:
    values = {}
    for name in list(parameters):
        key = full_name(name, known)
        if key in values:
            raise InputError(f"{name} is given twice, under two of its names: keep one")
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
            remedy = "give a row a sample"
            if width is not None:
                remedy += f", of 1 or {width} values"
            raise InputError(f"the samples of {name} have the shape {column.shape}: {remedy}")
        values[key] = column
    counts = {len(column) for column in values.values()}
    if len(counts) != 1 or counts == {0}:
        raise InputError("give at least one parameter, and the same number of samples of each")
    return Samples(values, relative=False)


def in_parts(samples: Samples, case: Case, fidelity: Fidelity) -> list[Samples]:
    """Return the samples in parts that each take a bounded amount of memory, and of time."""
    structure = case.structure
    size = int(np.clip(2e6 // (response_lines(structure) * structure.floor_count) ** 2, 1, 256))
    if fidelity.common or case.corrects_formula:
        size = min(size, 16)
    elif not case.has_formula:
        size = 1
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


def batch_of(
    case: Case,
    devices: tuple[Device, ...],
    samples: Samples,
    workers: Workers,
    fidelity: Fidelity = FULL,
) -> Batch:
    work = Work(
        function=partial(_evaluate_part, case, devices, fidelity),
        label="Sampling",
        stored_as="_part",
        inputs=[case.stored_key(fidelity.common), devices],
        still_right=partial(_still_right, case, devices),
    )
    return joined(map_tasks(work, in_parts(samples, case, fidelity), workers))


def _evaluate_part(
    case: Case, devices: tuple[Device, ...], fidelity: Fidelity, samples: Samples
) -> Batch:
    return joined([Ensemble(case, samples, fidelity).values(devices)])


def _still_right(case: Case, devices: tuple[Device, ...], samples: Samples, saved: Batch) -> bool:
    if (saved.barrier < LOWEST_TRUSTED_BARRIER).any() or (
        saved.log_objective < saved.log_alone
    ).any():
        return False
    # The annual rate takes in every strength of shaking, and so every barrier.
    if case.objective.uses_limits and not case.objective.is_failure_rate:
        return False
    nominal = nominal_values(case, devices)
    for key, column in samples.values.items():
        usual = 1.0 if samples.relative and key.startswith("device") else nominal[key].mean()
        if not ((column >= usual / 10) & (column <= usual * 10)).all():
            return False  # Such a sample may be stiff, though the nominal system is not.
    return was_solved_well(case.structure, devices)
