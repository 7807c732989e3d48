"""Simulated peak responses, correlated as they are, for loss assessments."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from tmdi._checks import Array, at_most, positive, whole
from tmdi._limits import MOST_VALUES
from tmdi._runtime.work import Work
from tmdi._runtime.workers import Jobs, as_workers, map_tasks
from tmdi._tabular import Tabular
from tmdi.assessment.corrections import was_solved_well
from tmdi.assessment.problem import Problem
from tmdi.errors import InputError, UnboundedError, warn
from tmdi.excitation.base import Excitation
from tmdi.models.device import Devices, as_devices
from tmdi.models.signals import GROUND_ACCELERATION
from tmdi.models.structure import Structure
from tmdi.reliability.formula import SHORT_SHAKING, known_duration
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.reliability.trials import batch_size
from tmdi.response.sampling import step_count
from tmdi.seismic_risk.cases import sampled_cases
from tmdi.seismic_risk.fragility import own_level
from tmdi.seismic_risk.hazard import measure_period
from tmdi.uncertainty.problem import UncertainProblem
from tmdi.uncertainty.samples import Case
from tmdi.uncertainty.scatter import Uncertainty

if TYPE_CHECKING:
    import pandas

_EARTHQUAKES_A_GROUP = 256
_MOST_EARTHQUAKES = 1_000_000
_PELICUN_KINDS = {"acceleration": ("PFA", "mps2"), "drift_ratio": ("PID", "rad")}


@dataclass(frozen=True, eq=False)
class Demands(Tabular):
    """Each response's `peaks` by name, in SI units, with an entry an earthquake.

    "acceleration_0" is the ground's.
    """

    peaks: dict[str, Array]

    def to_pandas(self) -> "pandas.DataFrame":
        """Return a row an earthquake."""
        import pandas

        return pandas.DataFrame(self.peaks)

    def to_pelicun(self) -> str:
        """Return the text of a demand file for pelicun: floor accelerations and drift ratios."""
        if "drift_ratio_1" not in self.peaks:
            raise InputError("pelicun's drifts are ratios, which need storey heights: give heights")
        headings = [""]
        units = ["Units"]
        columns = []
        for family, (kind, unit) in _PELICUN_KINDS.items():
            for name, peaks in self.peaks.items():
                own_family, _, floor = name.rpartition("_")
                if own_family == family:
                    headings.append(f"{kind}-{floor}-1")
                    units.append(unit)
                    columns.append(peaks)
        rows = [headings, units]
        for number, values in enumerate(np.transpose(columns)):
            rows.append([str(number), *(f"{value:.7g}" for value in values)])
        return "".join(",".join(row) + "\n" for row in rows)


@dataclass(frozen=True, eq=False)
class _Group:
    """A numbered group of so many earthquakes, in one case."""

    case: Case
    number: int
    count: int

    def stored_key(self) -> list[Any]:
        return [self.case, self.number, self.count]


def peak_demands(
    structure: Structure,
    excitation: Excitation | None,
    devices: Devices = None,
    *,
    count: int = 1000,
    level: float | None = None,
    measure: str = "PGA",
    duration: float | None = None,
    uncertainty: Uncertainty | None = None,
    limits: Limits | None = None,
    seed: int = 0,
    jobs: Jobs = None,
    progress: bool = False,
) -> Demands:
    """Return the floors' peak responses in simulated earthquakes.

    Args:
        count: How many earthquakes.
        level, measure: The strength, in m/s^2, to scale the motion to. By default, as it is.
        uncertainty: If given, the earthquakes are shared among 64 of its samples.
        limits: Needed only if `uncertainty` names one.
        structure, excitation, devices, duration, jobs, progress: As for `assess`.
    """
    problem = UncertainProblem(
        structure,
        excitation,
        limits,
        method=Method(seed=seed),
        duration=duration,
        uncertainty=uncertainty,
    )
    check_count(count, structure)
    duration = known_duration(problem.duration)
    cases, warnings = sampled_cases(problem, as_devices(devices), usual_count=64)
    if level is not None:
        period = measure_period(measure)
        cases = [
            replace(
                case, scale=positive("level", level) / own_level(case.excitation, period, duration)
            )
            for case in cases
        ]
    enough = math.ceil(count / _EARTHQUAKES_A_GROUP)
    group_count = min(max(len(cases), enough), count)
    groups = [
        _Group(cases[i % len(cases)], number=i, count=len(range(i, count, group_count)))
        for i in range(group_count)
    ]
    work = Work(
        function=partial(_simulated_peaks, duration, seed),
        label="Simulating",
        stored_as="simulated_peaks",
        inputs=[duration, seed],
        still_right=_still_right,
    )
    found = map_tasks(work, groups, as_workers(jobs, progress=progress))
    warn([*warnings, *(one for one in problem.warnings if one != SHORT_SHAKING)])
    return Demands({name: np.concatenate([part[name] for part in found]) for name in found[0]})


def check_count(count: int, structure: Structure) -> None:
    most = min(_MOST_EARTHQUAKES, MOST_VALUES // (4 * structure.floor_count))
    at_most("the count of earthquakes", whole("count", count, minimum=1), most, "ask for fewer")


def _simulated_peaks(duration: float, seed: int, group: _Group) -> dict[str, Array]:
    case = group.case
    problem = Problem(case.structure, case.excitation, limits=None, duration=duration)
    evaluation = problem.evaluate(case.devices).scaled(case.scale)
    table = evaluation.system.table
    of_floors = [name for name in table.listed if name not in table.device_names]
    solution = evaluation.solution((GROUND_ACCELERATION, *of_floors))
    if solution.statistics.std[0] == math.inf:
        raise UnboundedError("white noise has no finite peak: use a Kanai-Tajimi filter")

    longest_step = min(0.01, case.structure.periods[:3].min() / 30)
    steps = step_count(duration, longest_step, len(solution.outputs), "shorten the duration")
    process, mean = solution.sampled(solution.outputs, duration, steps)
    random = np.random.default_rng([seed, group.number])
    batch = batch_size(process, mean)
    peaks = []
    for start in range(0, group.count, batch):
        noise = random.standard_normal((process.size, min(batch, group.count - start)))
        peaks.append(np.abs(process.responses(noise) + mean[:, :, None]).max(axis=0))
    return dict(zip(["acceleration_0", *of_floors], np.concatenate(peaks, axis=1), strict=True))


def _still_right(group: _Group, saved: dict[str, Array]) -> bool:
    problem = Problem(group.case.structure, excitation=None, limits=None)
    return was_solved_well(problem, group.case.devices)
