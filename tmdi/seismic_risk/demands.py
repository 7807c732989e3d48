"""Simulated peak responses, correlated as they are, for loss assessments."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from tmdi._checks import MOST_VALUES, Array, at_most, choice, positive, whole
from tmdi._display import Tabular
from tmdi._runtime.workers import Jobs, as_workers
from tmdi.assessment.cases import Case, Variant
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.evaluations.base import Evaluation, SamplesOf, sampled_name
from tmdi.assessment.evaluations.levels import LevelPeaks, in_any
from tmdi.assessment.intensity import Intensity
from tmdi.assessment.problem import nominal_warnings, single_case
from tmdi.assessment.scatter import Uncertainty
from tmdi.assessment.summary import case_warnings
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.models.devices.device import Devices, as_devices
from tmdi.models.signals import NameParts
from tmdi.models.structures.structure import Structure, response_lines
from tmdi.models.system import Names
from tmdi.reliability.formula import asks_for_verification
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.reliability.mixture import own_seed
from tmdi.reliability.nonlinear.model import COLLAPSE
from tmdi.uncertainty.variables import possible_samples

if TYPE_CHECKING:
    import pandas

_FEWEST_EARTHQUAKES = 200
_MOST_EARTHQUAKES = 1_000_000
_SHARE_AT_A_LEVEL = 1 / 8
_PELICUN_KINDS = {
    "acceleration": ("PFA", "mps2", 0.0),
    "drift_ratio": ("PID", "rad", 1e-7),
    "residual_drift_ratio": ("RID", "rad", 1e-4),
}
"""Each with the least value that is written, as pelicun fits logarithms. A residual drift's does no
damage, but is large enough that many of them do not stretch the fitted tail."""


@dataclass(frozen=True, eq=False, repr=False)
class Demands(Tabular):
    """Each response's `peaks` by name, in SI units, with an entry an earthquake.

    "acceleration_0" is the ground's. The devices have their strokes and forces. A frame that yields
    has its ductilities and residual drifts too, and with P-delta "collapse", which is 1 or 0. In
    three dimensions the names end in their direction, and the ground has "acceleration_0_x" and
    "acceleration_0_y".
    """

    peaks: dict[str, Array]

    def to_pandas(self) -> "pandas.DataFrame":
        """Return a row an earthquake."""
        import pandas

        return pandas.DataFrame(self.peaks)

    def to_pelicun(self, point: str | None = None) -> str:
        """Return the text of pelicun's file: accelerations, and peak and residual drift ratios.

        In three dimensions, x is its direction 1, and y its direction 2. On isolators, its floor 0
        is the slab. A residual drift ratio under 0.0001 is written as that.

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
        # On isolators, pelicun's ground is the slab, and its first storey is the frame's own.
        lowest = int(self._is_isolated())
        shaken = {
            part.direction
            for name, part in parts.items()
            if part.family == "drift_ratio" and self.peaks[name].any()
            if part.direction or not part.point  # A skew frame is along neither of its directions.
        }
        columns: dict[str, Array] = {}
        units = {}
        for family, (kind, unit, least) in _PELICUN_KINDS.items():
            for name, part in parts.items():
                if part.family != family or part.floor is None or part.direction not in shaken:
                    continue
                floor = part.floor - lowest
                is_wanted = point in (None, part.point) or part.floor == 0
                exists = floor > 0
                if kind == "PFA":
                    # The ground may be still in a direction in which a building that twists moves.
                    exists = floor >= 0 and bool(self.peaks[name].any())
                if is_wanted and exists:
                    heading = f"{kind}-{floor}-{2 if part.direction == 'y' else 1}"
                    columns[heading] = np.maximum(columns.get(heading, least), self.peaks[name])
                    units[heading] = unit
        rows = [["", *columns], ["Units", *units.values()]]
        for number, values in enumerate(np.transpose(list(columns.values()))):
            rows.append([str(number), *(f"{value:.7g}" for value in values)])
        return "".join(",".join(row) + "\n" for row in rows)

    def _is_isolated(self) -> bool:
        """Isolators drift, but have no height to make a ratio of that."""
        return any(
            self.peaks[f"drift_1{axis}"].any() and not self.peaks[f"drift_ratio_1{axis}"].any()
            for axis in ("", "_x", "_y")
            if f"drift_1{axis}" in self.peaks
        )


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
    estimator: str = Method.estimator,
    jobs: Jobs = None,
    progress: bool = False,
) -> Demands:
    """Return the floors' and the devices' peak responses in simulated earthquakes.

    Args:
        structure: The building.
        excitation: The ground motion.
        devices: One device, several, or None.
        count: How many earthquakes.
        level: The strength, in m/s^2, to scale the motion to. By default, as it is.
        measure: What that level is: "PGA", or like "SA(1.0)" or "AvgSA(0.2, 2.0)". In a spectral
            acceleration, each single earthquake has that level.
        duration: Of the shaking, in s. By default the excitation's own, if it has one.
        uncertainty: If given, the earthquakes are shared among 64 of its samples.
        limits: Needed only if `uncertainty` names one.
        seed: Of the random numbers.
        estimator: With "records", which is the default under a `Suite`, the earthquakes are the
            excitation's records themselves.
        jobs: The number of processes, or a `Workers`. None is one process for each core.
        progress: Whether to show a progress bar on standard error.

    Returns:
        The `Demands`, with each response's peak in each earthquake, in SI units.
    """
    installed = as_devices(devices)
    case = single_case(
        structure,
        excitation,
        limits,
        installed,
        method=Method(seed=seed, estimator=estimator),
        duration=duration,
        uncertainty=uncertainty,
    )
    case.check_earthquake("a table of demands for pelicun")
    check_count(count, structure)
    intensity = Intensity.of(measure)
    warnings = nominal_warnings("each demand", installed)
    if level is None and not intensity.measure.is_pga:
        warnings.append(f"no level is given, so the motion is not scaled to any {measure}")

    samples_of: SamplesOf = partial(possible_samples, installed, warnings)
    if level is not None:
        samples_of = partial(_at_level, samples_of, intensity, positive("level", level))

    evaluation = evaluate(case, installed, workers=as_workers(jobs, progress=progress))
    table = evaluation.system.table
    of_floors = [name for name in table.listed if name not in table.device_names]
    of_devices = [signal.name for signal in table.signals if signal.of_device]
    found, step_warnings = evaluation.peak_samples(
        (*table.ground_names, *of_floors, *of_devices), count, samples_of
    )
    warnings += step_warnings
    peaks = _joined(found)
    if case.by_records and (records := len(case.records)) * len(found) != count:
        each = f", in each of {len(found)} samples" if found[1:] else ""
        warnings.append(f"the demands are those of the {records} records{each}, and not {count:,}")
    if not peaks.keys() >= set(of_devices):
        warnings.append(
            "these earthquakes were resumed from an earlier release's checkpoint, which has no "
            "peaks of the devices: for those, run again without it"
        )
    if collapses := np.count_nonzero(peaks.get(COLLAPSE, 0)):
        warnings.append(
            f"the building collapses in {collapses:,} of {len(peaks[COLLAPSE]):,} earthquakes, "
            "whose peaks are those until then: a loss model must take drifts as large as these for "
            "collapse"
        )
    warnings += [one for one in case_warnings(case) if not asks_for_verification(one)]
    warn(dict.fromkeys(warnings))
    return Demands(peaks)


def _joined(groups: list[dict[str, Array]]) -> dict[str, Array]:
    in_all = [name for name in groups[0] if all(name in group for group in groups)]
    return {name: np.concatenate([group[name] for group in groups]) for name in in_all}


def _at_level(
    samples_of: SamplesOf, intensity: Intensity, level: float, case: Case, usual_count: int
) -> list[Variant]:
    """Return the samples with their shaking at a level, whatever their own strength is."""
    samples = []
    for sample in samples_of(case, usual_count):
        unscaled = intensity.conditioning(replace(sample.case, scale=1.0))
        scaled = replace(unscaled, scale=level / intensity.level(unscaled))
        samples.append(replace(sample, case=scaled))
    return samples


def simulated_at_levels(
    evaluation: Evaluation,
    groups: Sequence[Names],
    intensity: Intensity,
    levels: Array,
    earthquakes: int,
    samples_of: SamplesOf,
) -> tuple[LevelPeaks, list[list[str]]]:
    """Return each group's largest peak at these levels in m/s^2, and the warnings at each."""
    names = in_any(groups)

    def run(level: float, count: int, stream: int) -> tuple[dict[str, Array], list[str]]:
        def with_own_seed(case: Case, usual_count: int) -> list[Variant]:
            if case.by_records:
                return samples_of(case, usual_count)
            method = replace(case.method, seed=own_seed(case.method.seed, stream))
            return samples_of(replace(case, method=method), usual_count)

        at_level = partial(_at_level, with_own_seed, intensity, level)
        found, warnings = evaluation.peak_samples(names, count, at_level)
        return _joined(found), warnings

    if not evaluation.case.nonlinear:  # One level shows them all.
        own_level = intensity.level(evaluation.case)
        found, warnings = run(own_level, earthquakes, stream=0)
        peaks = {name: levels[:, None] / own_level * found[sampled_name(name)] for name in names}
        return LevelPeaks.of_earthquakes(groups, peaks), [warnings] * len(levels)

    count = math.ceil(_SHARE_AT_A_LEVEL * earthquakes)
    runs, by_level = zip(
        *(run(one, count, i) for i, one in enumerate(levels.tolist())), strict=True
    )
    # Impossible samples are left out, so the levels may differ in their number.
    fewest = min(len(one[sampled_name(names[0])]) for one in runs)
    table = {name: np.array([one[name][:fewest] for one in runs]) for name in runs[0]}
    peaks = {name: table[sampled_name(name)] for name in names}
    return LevelPeaks.of_earthquakes(groups, peaks, table.get(COLLAPSE, 0.0)), list(by_level)


def check_earthquakes(earthquakes: int) -> None:
    if 0 < whole("earthquakes", earthquakes) < _FEWEST_EARTHQUAKES:
        raise InputError(
            "so few earthquakes cannot improve on the formula: "
            f"give 0, or {_FEWEST_EARTHQUAKES} or more"
        )
    at_most("the earthquakes", earthquakes, _MOST_EARTHQUAKES, "a few thousand are enough")


def source_of_scatter(case: Case) -> str | None:
    """Return where its motions have the scatter between real records from, if they have it."""
    if case.by_records:
        return "records"
    if case.shaking().alternatives:
        return "spectra"
    return "model" if case.shaking().scattered else None


def check_count(count: int, structure: Structure) -> None:
    most = min(
        _MOST_EARTHQUAKES, MOST_VALUES // (4 * response_lines(structure) * structure.floor_count)
    )
    at_most("the count of earthquakes", whole("count", count, minimum=1), most, "ask for fewer")
