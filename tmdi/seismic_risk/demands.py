"""Simulated peak responses, correlated as they are, for loss assessments."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from tmdi._checks import Array, at_most, choice, positive, whole
from tmdi._limits import MOST_VALUES
from tmdi._runtime.work import Work
from tmdi._runtime.workers import Jobs, Workers, as_workers, map_tasks
from tmdi._tabular import Tabular
from tmdi.assessment.corrections import was_solved_well
from tmdi.assessment.peaks import simulated_peaks
from tmdi.assessment.problem import Problem
from tmdi.errors import InputError, UnboundedError, warn
from tmdi.excitation.base import Excitation, filter_of
from tmdi.models.device import Device, Devices, as_devices
from tmdi.models.signals import GROUND_ACCELERATION, NameParts, SignalTable
from tmdi.models.structure import Structure, response_lines
from tmdi.reliability.formula import SHORT_SHAKING, known_duration
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.reliability.nonlinear import time_step
from tmdi.reliability.nonlinear.rig import COLLAPSE, Rig
from tmdi.reliability.nonlinear.simulation import Stream, generator
from tmdi.seismic_risk.cases import Group, in_groups, sampled_cases
from tmdi.seismic_risk.fragility import own_level
from tmdi.seismic_risk.hazard import measure_period
from tmdi.uncertainty.problem import UncertainProblem
from tmdi.uncertainty.scatter import Uncertainty
from tmdi.uncertainty.variants import rig_of

if TYPE_CHECKING:
    import pandas

_LONGEST_STEP = 0.01
_PEAK_ERROR = 0.01
_MOST_EARTHQUAKES = 1_000_000
_WHITE = "white noise has no finite peak: use a Kanai-Tajimi filter"
_PELICUN_KINDS = {
    "acceleration": ("PFA", "mps2"),
    "drift_ratio": ("PID", "rad"),
    "residual_drift_ratio": ("RID", "rad"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Demands(Tabular):
    """Each response's `peaks` by name, in SI units, with an entry an earthquake.

    "acceleration_0" is the ground's. A frame that yields has its ductilities and residual drifts
    too, and with P-delta "collapse", which is 1 or 0. In three dimensions the names end in their
    direction, and the ground has "acceleration_0_x" and "acceleration_0_y".
    """

    peaks: dict[str, Array]

    def to_pandas(self) -> "pandas.DataFrame":
        """Return a row an earthquake."""
        import pandas

        return pandas.DataFrame(self.peaks)

    def to_pelicun(self, point: str | None = None) -> str:
        """Return the text of pelicun's file: accelerations, and peak and residual drift ratios.

        In three dimensions, x is its direction 1, and y its direction 2.

        Args:
            point: The named point whose responses are given. By default, each is the largest over
                the reference point and all named ones.

        Returns:
            The text of a CSV file.
        """
        parts = {name: NameParts.of(name) for name in self.peaks}
        if not any(part.family == "drift_ratio" for part in parts.values()):
            raise InputError("pelicun's drifts are ratios, which need storey heights: give heights")
        if point is not None:
            choice("point", point, {part.point for part in parts.values() if part.point})
        columns: dict[str, Array] = {}
        units = {}
        for family, (kind, unit) in _PELICUN_KINDS.items():
            for name, part in parts.items():
                is_wanted = point in (None, part.point) or part.floor == 0
                # Isolators have no drift ratio, and a direction may not be shaken at all.
                if part.family == family and is_wanted and self.peaks[name].any():
                    heading = f"{kind}-{part.floor}-{2 if part.direction == 'y' else 1}"
                    columns[heading] = np.maximum(columns.get(heading, 0), self.peaks[name])
                    units[heading] = unit
        rows = [["", *columns], ["Units", *units.values()]]
        for number, values in enumerate(np.transpose(list(columns.values()))):
            rows.append([str(number), *(f"{value:.7g}" for value in values)])
        return "".join(",".join(row) + "\n" for row in rows)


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
        structure: The building.
        excitation: The ground motion.
        devices: One device, several, or None.
        count: How many earthquakes.
        level: The strength, in m/s^2, to scale the motion to. By default, as it is.
        measure: What that level is: "PGA", or like "SA(1.0)".
        duration: Of the shaking, in s. By default the excitation's own, if it has one.
        uncertainty: If given, the earthquakes are shared among 64 of its samples.
        limits: Needed only if `uncertainty` names one.
        seed: Of the random numbers.
        jobs: The number of processes, or a `Workers`. None is one process for each core.
        progress: Whether to show a progress bar on standard error.

    Returns:
        The `Demands`, with each response's peak in each earthquake, in SI units.
    """
    problem = UncertainProblem(
        structure,
        excitation,
        limits,
        method=Method(seed=seed),
        duration=duration,
        uncertainty=uncertainty,
    )
    installed = as_devices(devices)
    problem = problem.suited_to(installed)
    check_count(count, structure)
    problems = (problem.facing(installed).alternatives or (problem,))[:count]
    workers = as_workers(jobs, progress=progress)
    found = []
    warnings: list[str] = []
    for number, one in enumerate(problems):
        own_count = len(range(number, count, len(problems)))
        groups, doubts = _groups(one, installed, own_count, level, measure, workers)
        found += groups
        warnings += [doubt for doubt in doubts if doubt not in warnings]
    peaks = {name: np.concatenate([part[name] for part in found]) for name in found[0]}
    if collapses := np.count_nonzero(peaks.get(COLLAPSE, 0)):
        warnings.append(
            f"the building collapses in {collapses:,} of {count:,} earthquakes, whose peaks are "
            "those until then: a loss model must take drifts as large as these for collapse"
        )
    warn([*warnings, *(one for one in problem.warnings if one != SHORT_SHAKING)])
    return Demands(peaks)


def _groups(
    problem: UncertainProblem,
    devices: tuple[Device, ...],
    count: int,
    level: float | None,
    measure: str,
    workers: Workers,
) -> tuple[list[dict[str, Array]], list[str]]:
    """Return the peaks in so many earthquakes, a group at a time, and doubts about them."""
    duration = known_duration(problem.duration)
    seed = problem.method.seed
    cases, warnings = sampled_cases(problem, devices, usual_count=64)
    if level is not None:
        period = measure_period(measure)
        cases = [
            replace(
                case, scale=positive("level", level) / own_level(case.excitation, period, duration)
            )
            for case in cases
        ]
    work = Work(
        function=partial(_simulated_peaks, duration, seed),
        label="Simulating",
        stored_as="simulated_peaks",
        inputs=[duration, seed],
        still_right=_still_right,
    )
    if problem.simulated:
        rig, step_warnings = _checked_rig(problem, devices, cases[0].scale)
        warnings += step_warnings
        inputs = [duration, seed, rig.motions.steps, rig.motions.period]
        work = replace(work, function=partial(_nonlinear_peaks, rig, seed), inputs=inputs)
    return map_tasks(work, in_groups(cases, count), workers), warnings


def check_count(count: int, structure: Structure) -> None:
    most = min(
        _MOST_EARTHQUAKES, MOST_VALUES // (4 * response_lines(structure) * structure.floor_count)
    )
    at_most("the count of earthquakes", whole("count", count, minimum=1), most, "ask for fewer")


def _simulated_peaks(duration: float, seed: int, group: Group) -> dict[str, Array]:
    case = group.case
    problem = Problem(case.structure, case.excitation, limits=None, duration=duration)
    evaluation = problem.evaluate(case.devices).scaled(case.scale)
    solution = evaluation.solution(_watched(evaluation.system.table))
    if np.isinf(solution.statistics.std[: len(evaluation.system.table.ground_names)]).any():
        raise UnboundedError(_WHITE)

    random = np.random.default_rng([seed, group.number])
    return _by_name(solution.outputs, simulated_peaks(solution, duration, random, group.count))


def _watched(table: SignalTable) -> tuple[str, ...]:
    of_floors = [name for name in table.listed if name not in table.device_names]
    return (*table.ground_names, *of_floors)


def _by_name(names: tuple[str, ...], peaks: Array) -> dict[str, Array]:
    """The ground is floor 0."""
    keys = [name.replace(GROUND_ACCELERATION, "acceleration_0") for name in names]
    return dict(zip(keys, peaks, strict=True))


def _checked_rig(
    problem: UncertainProblem, devices: tuple[Device, ...], scale: float
) -> tuple[Rig, list[str]]:
    """Return the nominal rig for the floors' responses, and doubts about its time step."""
    evaluation = problem.simulate(devices).scaled(scale)
    rig = evaluation.rig(_watched(evaluation.system.table))
    filters = map(filter_of, rig.motions.excitation.channels().values())
    if any(one is not None and one.d.any() for one in filters):
        raise UnboundedError(_WHITE)
    rig = rig.at_steps(max(rig.motions.steps, math.ceil(rig.motions.duration / _LONGEST_STEP)))
    checked = time_step.for_peaks(rig, _PEAK_ERROR)
    return checked.rig, time_step.peak_warnings(checked, _PEAK_ERROR)


def _nonlinear_peaks(like: Rig, seed: int, group: Group) -> dict[str, Array]:
    rig = rig_of(group.case, like)
    found = rig.fresh_peaks(generator(seed, Stream.DESCRIBING, group.number), group.count)
    peaks = _by_name(rig.names, found.values.T)
    if rig.can_collapse:
        peaks[COLLAPSE] = (found.nearness >= 1).astype(float)
    return peaks


def _still_right(group: Group, saved: dict[str, Array]) -> bool:
    problem = Problem(group.case.structure, excitation=None, limits=None)
    return was_solved_well(problem, group.case.devices)
