"""The evaluation by the time histories of real records, on a model of any kind."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tmdi._checks import Array, Direction, assign
from tmdi._display import counted, distinct
from tmdi._runtime.work import Work
from tmdi._runtime.workers import map_tasks
from tmdi.assessment.acceptance import BY_PROBABILITY, RecordCheck, demand_ratios, largest_demand
from tmdi.assessment.cases import Variant
from tmdi.assessment.evaluations.base import (
    FULL,
    CommonMotions,
    Description,
    Estimate,
    Evaluation,
    Fidelity,
    SamplesOf,
    direction_of_records,
    mean_absorbed_energy,
    peaks_by_name,
)
from tmdi.assessment.evaluations.levels import LevelPeaks, in_any
from tmdi.assessment.evaluations.linear import LinearEvaluation
from tmdi.assessment.evaluations.nonlinear import NonlinearEvaluation
from tmdi.assessment.fragility import Curve
from tmdi.assessment.results import responses_from_columns
from tmdi.excitation.earthquake.measures import geometric_mean
from tmdi.excitation.earthquake.record import Record
from tmdi.models.structures.springs import can_collapse
from tmdi.models.system import Names, System
from tmdi.reliability import capacities
from tmdi.reliability.capacities import Capacities, records_simulation
from tmdi.reliability.formula import MEDIAN, known_duration
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.limits import check_any
from tmdi.reliability.method import sampling_of
from tmdi.reliability.nonlinear import tails
from tmdi.reliability.nonlinear.model import COLLAPSE
from tmdi.reliability.simulation import Sampling
from tmdi.response.history import system_history
from tmdi.response.nonlinear.plant import Plant
from tmdi.response.scaled_records import RecordBatch, ScaledPeaks, record_scaling
from tmdi.response.solution import Solution

if TYPE_CHECKING:
    from tmdi.assessment.intensity import Intensity

_UNCERTAIN_SAMPLES = 64
_LONGEST_COMMON_STEP = 0.02
_MOST_RECORDS_FOR_ENERGY = 11
_LEAST_RATIO = 1e-6


class _Runs(NamedTuple):
    """What the whole records did, with a row or an entry each."""

    peaks: ScaledPeaks
    capacities: Array
    time_step: float
    warnings: list[str]


@dataclass(eq=False)
class RecordedEvaluation(Evaluation):
    """Each record is scaled until the building fails, and those factors give the probability.

    On `common` motions, the records' strong parts are stepped together, and the factors are found
    by secants. That is some fifty times quicker, and continuous in the design.

    Attributes:
        together: Responses whose peaks are found in the same runs as those of the limited ones.
    """

    together: Names = ()

    def will_describe(self, names: Names) -> None:
        self.together = names

    def peak_table(self, names: Names) -> ScaledPeaks:
        """Return these responses' peaks, a row a record."""
        if not names:
            count = len(self.case.records)
            return ScaledPeaks(np.zeros((count, 0)), nearness=np.zeros(count))
        if self.together and set(names).issubset(self._judged_names):
            found = self._judged_peaks
            columns = list(map(self._judged_names.index, names))
            return found._replace(values=found.values[:, columns])
        if self._is_batched:
            return self._batch(names, [self]).peaks_at(self._factors[None]).of(0)
        return self._runs(names, limits=np.zeros(0)).peaks

    @cached_property
    def _judged_peaks(self) -> ScaledPeaks:
        if self._is_batched:
            return self._judged_batch.peaks_at(self._factors[None]).of(0)
        return self._to_failure.peaks

    def peak_ratios(self) -> dict[str, Array]:
        return self._ratios

    @cached_property
    def _ratios(self) -> dict[str, Array]:
        check_any(self.limited)
        return self._by_label(self._judged_peaks)

    @cached_property
    def capacities(self) -> Array:
        """The lowest factor on each record at which the building fails."""
        as_they_are = np.maximum(_largest(self._ratios), _LEAST_RATIO)
        if not self.system.nonlinear:
            return 1 / as_they_are
        if self.fidelity.peaks_only:
            return self.at(self.fidelity_to_compare(motions=0)).capacities
        if not self._is_batched:
            return self._to_failure.capacities
        return self._by_secants(self._judged_batch, as_they_are[None])[0]

    def _by_secants(self, batch: RecordBatch, as_they_are: Array) -> Array:
        """Return the capacities by system and record, from such ratios."""

        def ratios_at(factors: Array) -> Array:
            return _largest(self._by_label(batch.peaks_at(self._factors * factors)))

        return capacities.secant_capacities(ratios_at, as_they_are)

    def run_together(self, designs: Sequence[Evaluation]) -> None:
        if not (self._is_batched and self.system.nonlinear and self._are_alike(designs)):
            return
        batch = self._batch(self._judged_names, designs)
        peaks = batch.peaks_at(np.tile(self._factors, (len(designs), 1)))
        for row, design in enumerate(designs):
            assign(design, _judged_peaks=peaks.of(row))
        if self.case.acceptance == BY_PROBABILITY:
            ratios = self._by_label(peaks)
            found = self._by_secants(batch, np.maximum(_largest(ratios), _LEAST_RATIO))
            for design, own in zip(designs, found, strict=True):
                assign(design, capacities=own)

    def sampling(self) -> Sampling | None:
        return None if self.fidelity.common else sampling_of(self.case.method)

    def simulate(self, sampling: Sampling) -> Simulation:
        """The records are all the samples that there are, whatever accuracy is asked for."""
        nearest = self._nearest
        return records_simulation(
            Capacities.of(self.capacities).index,
            records=len(nearest),
            time_step=self._common_step if self._is_batched else self._to_failure.time_step,
            seed=sampling.seed,
            first_failures={name: nearest.count(name) / len(nearest) for name in self._ratios},
        )

    def approximate(self) -> Estimate:
        duration = known_duration(self.case.duration)
        return Estimate(tails.log_rate(Capacities.of(self.capacities).index, duration), duration)

    def by_formula(self) -> None:
        return None

    def fidelity_to_compare(self, motions: int, bias: float | None = None) -> Fidelity:
        if self.system.hysteretic:  # It is not causal, and cannot be stepped with others.
            return FULL
        dt = min(Plant(self.system).longest_step, _LONGEST_COMMON_STEP)
        steps = math.ceil(known_duration(self.case.duration) / dt)
        common = CommonMotions(count=len(self.case.records), steps=steps, period=steps)
        return Fidelity(common=common if bias is None else common.finer())

    def solution(self, names: Names) -> Solution:
        """Records have no variance, so it is that under the excitation's Gaussian motion."""
        kind = NonlinearEvaluation if self.case.nonlinear else LinearEvaluation
        return kind.of(Variant(self.case, self.devices)).solution(names)

    def describe(
        self, names: Names, estimate: Estimate | None, objectives: Mapping[str, float]
    ) -> Description:
        peaks = self.peak_table(names).values
        shares = estimate.simulation.first_failures if estimate and estimate.simulation else {}
        by_field = {"limit": self.limited.every, "share": shares, "objective": objectives}
        columns = {key: list(map(values.get, names)) for key, values in by_field.items()}
        columns["peak"] = np.median(peaks, axis=0).tolist()
        responses = responses_from_columns(self.system.outputs(names).signals, columns)
        if estimate is None:
            return Description(responses, route="records", warnings=())
        check = self._check(names, peaks)
        return Description(responses, "records", self._warnings(check), records=check)

    def peaks(self, names: Names, chance: float = MEDIAN) -> dict[str, float]:
        peaks = np.quantile(self.peak_table(names).values, 1 - chance, axis=0)
        return dict(zip(names, peaks.tolist(), strict=True))

    def design_peaks(self, names: Names, chance: float) -> dict[str, float]:
        if self.case.acceptance == BY_PROBABILITY:
            return self.peaks(names, chance)
        by_name = dict(zip(names, self.peak_table(names).values.T, strict=True))
        return dict(zip(names, demand_ratios(by_name, self.case.acceptance).tolist(), strict=True))

    def peak_samples(
        self, names: Names, count: int, samples_of: SamplesOf
    ) -> tuple[list[dict[str, Array]], list[str]]:
        records = len(self.case.records)
        groups = []
        for sample in samples_of(self.case, _UNCERTAIN_SAMPLES)[: math.ceil(count / records)]:
            found = self._of_sample(sample).peak_table(names)
            groups.append(peaks_by_name(names, found.values.T))
            if self._can_collapse:
                groups[-1][COLLAPSE] = (found.nearness >= 1).astype(float)
        return groups, []

    def peaks_by_level(
        self, groups: Sequence[Names], intensity: "Intensity", levels: Array
    ) -> LevelPeaks:
        names = in_any(groups)
        fidelity = self.fidelity if self.fidelity.common else self.fidelity_to_compare(motions=0)
        given_level = replace(self, case=intensity.conditioning(self.case), fidelity=fidelity)
        factors = levels[:, None] / intensity.level(self.case)
        if self.system.nonlinear:
            batch = given_level._batch(names, [given_level] * len(levels))
            values, nearness = batch.peaks_at(factors * given_level._factors)
        else:
            values, nearness = given_level.peak_table(names)
            values = factors[..., None] * values
        peaks = dict(zip(names, np.moveaxis(values, -1, 0), strict=True))
        return LevelPeaks.of_earthquakes(groups, peaks, nearness >= 1)

    def speed_std(self, name: str) -> float:
        """It is the median over the records, each within its significant duration."""
        variances = []
        for record in self._scaled_records:
            run = system_history(self.system, (name,), record, keep=True, direction=self._direction)
            integral = (np.diff(run[name]) ** 2).sum() / record.dt
            variances.append(0.9 * integral / record.significant_duration)
        return math.sqrt(np.median(variances))

    def absorbed_energy(self) -> float:
        if self.system.hysteretic:  # The stepper that keeps the balance cannot take it.
            return LinearEvaluation.of(Variant(self.case, self.devices)).absorbed_energy()
        records = self._scaled_records
        every = math.ceil(len(records) / _MOST_RECORDS_FOR_ENERGY)
        return mean_absorbed_energy(self.system, records[::every], self._direction)

    def fragility(self, intensity: "Intensity") -> list[Curve]:
        own_levels = self._factors * intensity.of_records(self.case.records)
        fit = Capacities.of(own_levels * self.capacities)
        return [Curve.lognormal(fit.median, fit.dispersion)]

    def typical_level(self, intensity: "Intensity") -> float:
        return float(geometric_mean(self._factors * intensity.of_records(self.case.records)))

    def mean_fragility(
        self, intensity: "Intensity", samples_of: SamplesOf, earthquakes: int
    ) -> list[Curve]:
        samples = samples_of(self.case, _UNCERTAIN_SAMPLES)
        return [curve for one in samples for curve in self._of_sample(one).fragility(intensity)]

    def _of_sample(self, sample: Variant) -> "RecordedEvaluation":
        """One of many samples of what is uncertain is run as a search would run it."""
        evaluation = replace(self.of(sample), workers=self.workers)
        if self.case.uncertainty is None:
            return evaluation
        return evaluation.at(self.fidelity_to_compare(motions=0, bias=0.0))

    def _check(self, names: Names, peaks: Array) -> RecordCheck:
        fit = Capacities.of(self.capacities)
        has_collapsed = self._ratios.get(COLLAPSE, np.zeros(1)) >= 1
        acceptance = self.case.acceptance
        demand = None if acceptance == BY_PROBABILITY else largest_demand(self._ratios, acceptance)
        return RecordCheck(
            names=tuple(distinct([record.name for record in self.case.records])),
            ratios=tuple(np.where(has_collapsed, np.inf, _largest(self._ratios)).tolist()),
            nearest=tuple(self._nearest),
            capacities=tuple(self.capacities.tolist()),
            median=fit.median,
            dispersion=fit.dispersion,
            mean_peaks=dict(zip(names, peaks.mean(axis=0).tolist(), strict=True)),
            largest_peaks=dict(zip(names, peaks.max(axis=0).tolist(), strict=True)),
            acceptance=acceptance,
            demand_ratio=demand.ratio if demand else None,
            demand=demand.response if demand else None,
        )

    def _warnings(self, check: RecordCheck) -> list[str]:
        warnings = [] if self._is_batched else list(self._to_failure.warnings)
        if collapses := check.ratios.count(math.inf):
            warnings.append(
                f"the building collapses under {counted(collapses, 'record')}, whose peaks are "
                "those until then"
            )
        return warnings

    @property
    def _nearest(self) -> list[str]:
        """The response that is nearest to its limit under each record. A collapse comes first."""
        table = np.array(list(self._ratios.values()))
        if COLLAPSE in self._ratios:
            table[-1] = np.where(table[-1] >= 1, np.inf, table[-1])
        return [list(self._ratios)[row] for row in table.argmax(axis=0).tolist()]

    def _by_label(self, peaks: ScaledPeaks) -> dict[str, Array]:
        limits = self.limited.values
        ratios = np.moveaxis(peaks.values[..., : len(limits)] / limits, -1, 0)
        by_name = dict(zip(self.limited.names, ratios, strict=True))
        return by_name | {COLLAPSE: peaks.nearness} if self._can_collapse else by_name

    @property
    def _can_collapse(self) -> bool:
        return can_collapse(self.system.building.springs)

    @property
    def _direction(self) -> Direction:
        return direction_of_records(self.case.structure, self.case.excitation)

    @cached_property
    def _factors(self) -> Array:
        """What the case makes of each record's strength."""
        factors = np.full(len(self.case.records), self.case.scale)
        if level := self.case.level:
            factors *= [level.value / level.measure.of_record(one) for one in self.case.records]
        return factors

    @property
    def _scaled_records(self) -> list[Record]:
        return list(map(Record.scaled, self.case.records, self._factors.tolist()))

    @property
    def _is_batched(self) -> bool:
        return self.fidelity.common is not None and not self.system.hysteretic

    @property
    def _common_step(self) -> float:
        assert self.fidelity.common is not None
        return known_duration(self.case.duration) / self.fidelity.common.steps

    def _batch(self, names: Names, designs: Sequence[Evaluation]) -> RecordBatch:
        systems = tuple(design.system for design in designs)
        return RecordBatch(systems, names, self.case.records, self._direction, self._common_step)

    @cached_property
    def _judged_batch(self) -> RecordBatch:
        return self._batch(self._judged_names, [self])

    @cached_property
    def _judged_names(self) -> Names:
        return tuple(dict.fromkeys([*self.limited.names, *self.together]))

    @cached_property
    def _to_failure(self) -> _Runs:
        is_scaled = self.system.nonlinear and not self.fidelity.peaks_only
        limits = self.limited.values if is_scaled else np.zeros(0)
        return self._runs(self._judged_names, limits)

    def _runs(self, names: Names, limits: Array) -> _Runs:
        work = Work(
            function=partial(_run, self.system, names, limits, self._direction),
            label="Running records",
            stored_as="record",
            inputs=[self.case.structure, self.devices, names, limits, self._direction],
            in_release_1=False,
        )
        tasks = list(zip(self.case.records, self._factors.tolist(), strict=True))
        peaks, nearness, found, steps, warnings = zip(
            *map_tasks(work, tasks, self.workers), strict=True
        )
        return _Runs(
            peaks=ScaledPeaks(np.array(peaks), np.array(nearness)),
            capacities=np.array(found),
            time_step=max(steps),
            warnings=[message for own in warnings for message in own],
        )


def _largest(ratios: Mapping[str, Array]) -> Array:
    return np.max(list(ratios.values()), axis=0)


def _run(
    system: System, names: Names, limits: Array, direction: Direction, task: tuple[Record, float]
) -> tuple[Any, ...]:
    """Return a scaled record's peaks, nearness to collapse, capacity, time step and warnings.

    The capacity is for the `limits` of the first responses, and is not sought without any.
    """
    record, strength = task
    scaling = record_scaling(system, names, record, direction, usual_factor=strength)
    (peaks,), (nearness,) = as_it_is = scaling.peaks_at(np.array([strength]))

    def ratios_at(factors: Array) -> Array:
        return scaling.peaks_at(strength * factors).largest_ratios(limits)

    capacity = math.nan
    if len(limits):
        (ratio,) = as_it_is.largest_ratios(limits).clip(_LEAST_RATIO, None)
        levels = capacities.scanned_levels(median=max(1 / ratio, 1 / capacities.TOP_OVER_MEDIAN))
        # With the record itself among the levels, one that fails has a capacity of 1 at most.
        levels[np.abs(levels - 1).argmin()] = 1.0
        capacity = capacities.lowest_failing(ratios_at, levels, ratios_at(levels))
    return peaks, float(nearness), capacity, scaling.time_step, list(scaling.warnings)
