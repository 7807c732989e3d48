"""The evaluation of a nonlinear model, by random motions from rest."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, NoReturn

import numpy as np

from tmdi._checks import Array, assign
from tmdi._runtime.work import Work
from tmdi._runtime.workers import map_tasks
from tmdi.assessment.evaluations.base import (
    FULL,
    SAMPLES_FOR_PEAKS,
    WHITE_NOISE_PEAK,
    CommonMotions,
    Description,
    Estimate,
    Evaluation,
    Fidelity,
    Group,
    SamplesOf,
    direction_of_records,
    in_groups,
    mean_absorbed_energy,
    mean_heat,
    model_of,
    peaks_by_name,
)
from tmdi.assessment.evaluations.levels import LevelPeaks, in_any
from tmdi.assessment.evaluations.stripes import curve_through_stripes
from tmdi.assessment.evaluations.wind import Swaying
from tmdi.assessment.fragility import Curve
from tmdi.assessment.results import responses_from_columns
from tmdi.errors import InputError, UnboundedError
from tmdi.excitation.earthquake.measures import geometric_mean
from tmdi.excitation.earthquake.record import Record
from tmdi.models.system import Names
from tmdi.reliability.formula import MEDIAN, known_duration
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.method import sampling_of
from tmdi.reliability.nonlinear import tails, time_step
from tmdi.reliability.nonlinear.levels import rough_capacity
from tmdi.reliability.nonlinear.model import COLLAPSE, ShakenModel, TimeStatistics, common_peaks
from tmdi.reliability.nonlinear.simulation import (
    Stream,
    generator,
    simulate_nonlinear,
    simulate_together,
)
from tmdi.reliability.simulation import Sampling
from tmdi.response.stepping import Loading

if TYPE_CHECKING:
    from tmdi.assessment.intensity import Intensity

_MOTIONS_FOR_PEAKS = 768
_COMMON_MOTIONS_FOR_PEAKS = 256
_MOTIONS_FOR_ENERGY = 48
_WINDS_FOR_ENERGY = 4
_MOST_WINDS_FOR_A_TAIL = 256
_MOTIONS_FOR_LEVEL = 256
_MOTIONS_FOR_LOSSES = 48
_MOTIONS_A_LEVEL = 2048
_FRAGILITY_SAMPLES = 128
_PEAK_ERROR = 0.01
_LONGEST_STEP_FOR_SAMPLES = 0.01
_LEVEL_SCORES = np.array([-3.0, -2.0, -1.0, 0.0, 1.0, 2.2])


class NonlinearEvaluation(Evaluation):
    """Stronger shaking is simulated anew. A linear system that is compared is simulated too."""

    def _random(self, stream: Stream) -> np.random.Generator:
        return generator((self.fidelity.sampling or self.case.method).seed, stream)

    def sampling(self) -> Sampling | None:
        if self.fidelity.common:
            return None
        return self.fidelity.sampling or sampling_of(self.case.method)

    def simulate(self, sampling: Sampling) -> Simulation:
        model = self.from_rest(time_step=sampling.time_step)
        inputs = [self.case, self.devices, self.case.scale]
        return simulate_nonlinear(model, sampling, self.workers, inputs=inputs)

    def simulate_mean(self, parts: Sequence[Evaluation], sampling: Sampling) -> Simulation | None:
        models = [part.from_rest(time_step=sampling.time_step) for part in parts]
        inputs = [self.case, self.devices, self.case.scale]
        together = simulate_together(models, sampling, self.workers, inputs=inputs)
        return together or super().simulate_mean(parts, sampling)

    def approximate(self) -> Estimate:
        assert self.fidelity.common is not None
        model = self.from_rest()
        index = self._reliability_index(model, self.fidelity.common.count)
        return self._from_index(index)

    def run_together(self, designs: Sequence[Evaluation]) -> None:
        """The motions are made once for all, which can take as long as the steps do."""
        if self.fidelity.common is None or self.case.by_wind_peaks or not self._are_alike(designs):
            return
        models = [design.from_rest() for design in designs]
        random = self._random(Stream.SEARCHING)
        found = common_peaks(models, random, self.fidelity.common.count)
        for design, model, peaks in zip(designs, models, found, strict=True):
            index = tails.reliability_index(model.tail_ratios(peaks))
            assign(design, _estimate=self._from_index(index))

    def _from_index(self, index: float) -> Estimate:
        duration = known_duration(self.case.duration)
        return Estimate(tails.log_rate(index, duration), duration)

    def _reliability_index(self, model: ShakenModel, count: int, factor: float = 1.0) -> float:
        stream = Stream.SEARCHING if self.fidelity.common else Stream.LEVELS
        peaks = model.fresh_peaks(self._random(stream), count, factor)
        return tails.reliability_index(model.tail_ratios(peaks))

    def by_formula(self) -> None:
        return None

    def fidelity_to_compare(self, motions: int, bias: float | None = None) -> Fidelity:
        if self.case.excitation is None or self.case.duration is None or not self.limited.names:
            return FULL
        model = self.from_rest()
        if self.case.by_wind_peaks:
            return Fidelity(common=CommonMotions.of(model, model.enough(motions // 2)))
        if self.case.is_wind:
            motions = min(motions, _MOST_WINDS_FOR_A_TAIL)
        if bias is not None:
            model = time_step.for_probability(model, allowed_bias=bias).model
        return Fidelity(common=CommonMotions.of(model, motions))

    def solution(self, names: Names) -> NoReturn:
        raise InputError(
            "a nonlinear model has no stationary variance: judge it by the failure probability, "
            'or under records by "record-peak" or "record-rms"'
        )

    def describe(
        self, names: Names, estimate: Estimate | None, objectives: Mapping[str, float]
    ) -> Description:
        peaks: dict[str, float] = {}
        warnings: list[str] = []
        if self.case.excitation is not None and self.case.duration is not None:
            peaks, warnings = self._peaks_and_warnings(names, MEDIAN)
        shares = estimate.simulation.first_failures if estimate and estimate.simulation else {}
        by_field = {
            "limit": self.limited.every,
            "share": shares,
            "objective": objectives,
            "peak": peaks,
        }
        if self.case.is_wind:
            found, _ = self._statistics(names)
            by_field["mean"] = dict(zip(names, np.abs(found.mean).tolist(), strict=True))
            by_field["std"] = dict(zip(names, found.std.tolist(), strict=True))
        columns = {key: list(map(values.get, names)) for key, values in by_field.items()}
        responses = responses_from_columns(self.system.outputs(names).signals, columns)
        return Description(responses, route="simulation", warnings=warnings)

    def peaks(self, names: Names, chance: float = MEDIAN) -> dict[str, float]:
        peaks, _ = self._peaks_and_warnings(names, chance)
        return peaks

    def _peaks_and_warnings(
        self, names: Names, chance: float
    ) -> tuple[dict[str, float], list[str]]:
        if self.case.is_wind:
            found, warnings = self._statistics(names)
            peaks = np.quantile(found.peaks, 1 - chance, axis=0)
            return dict(zip(names, peaks.tolist(), strict=True)), warnings
        warnings = []
        if self.fidelity.common:
            model = self.from_rest(names).finer()
            count = _COMMON_MOTIONS_FOR_PEAKS
        else:
            model, warnings = self._at_a_checked_step(names)
            count = _MOTIONS_FOR_PEAKS
        samples = model.fresh_peaks(self._random(Stream.DESCRIBING), count).values
        peaks = np.quantile(samples, 1 - chance, axis=0)
        peaks[peaks < model.least_sizes] = 0
        return dict(zip(names, peaks[: len(names)].tolist(), strict=True)), warnings

    def _with_assessed(self, names: Names) -> Names:
        """With the responses of an assessment among them, every job finds the same motions."""
        return tuple(dict.fromkeys([*names, *self.limited.every, *self.system.table.device_names]))

    def _at_a_checked_step(self, names: Names) -> tuple[ShakenModel, list[str]]:
        sampling = self.fidelity.sampling
        watched = self._with_assessed(names)
        coarsest = self.from_rest(watched, sampling.time_step if sampling else None)
        checked = time_step.for_peaks(coarsest, _PEAK_ERROR)
        return checked.model, time_step.peak_warnings(checked, _PEAK_ERROR)

    def swaying(self, names: Names) -> Swaying:
        found, _ = self._statistics(names)
        return Swaying(found.peaks.mean(axis=0), found.std)

    def _statistics(self, names: Names) -> tuple[TimeStatistics, list[str]]:
        """Simulate the wind, unless an earlier run has these responses."""
        for known, found, warnings in self._wind_runs:
            if set(names).issubset(known):
                return found.of(list(map(known.index, names))), warnings
        if common := self.fidelity.common:
            model, warnings, count = self.from_rest(self._with_assessed(names)), [], common.count
        else:
            model, warnings = self._at_a_checked_step(names)
            count = model.enough(2 * _MOTIONS_FOR_PEAKS)
        found = model.fresh_statistics(self._random(Stream.DESCRIBING), count)
        self._wind_runs.append((model.names, found, warnings))
        return found.of(list(range(len(names)))), warnings

    @cached_property
    def _wind_runs(self) -> list[tuple[Names, TimeStatistics, list[str]]]:
        return []

    def peak_samples(
        self, names: Names, count: int, samples_of: SamplesOf
    ) -> tuple[list[dict[str, Array]], list[str]]:
        self._check_ground()
        samples = samples_of(self.case, SAMPLES_FOR_PEAKS)
        model = replace(self.from_rest(names), strength=samples[0].case.scale)
        duration = model.motions.duration
        steps = max(model.motions.steps, math.ceil(duration / _LONGEST_STEP_FOR_SAMPLES))
        checked = time_step.for_peaks(model.at_steps(steps), _PEAK_ERROR)

        motions = checked.model.motions
        work = Work(
            function=partial(_peaks_of_group, checked.model),
            label="Simulating",
            stored_as="simulated_peaks",
            inputs=[self.case.duration, self.case.method.seed, motions.steps, motions.period],
            in_release_1=False,
        )
        groups = map_tasks(work, in_groups(samples, count), self.workers)
        return groups, time_step.peak_warnings(checked, _PEAK_ERROR)

    def peaks_by_level(
        self, groups: Sequence[Names], intensity: "Intensity", levels: Array
    ) -> LevelPeaks:
        self._check_ground()
        names = in_any(groups)
        model = replace(self, case=intensity.conditioning(self.case)).from_rest(names)
        # Each level has motions of its own, so that their errors offset each other.
        count = len(levels) * _MOTIONS_FOR_LOSSES
        noise = model.motions.noise(self._random(Stream.SEARCHING), count)
        factors = np.repeat(levels / intensity.level(self.case), _MOTIONS_FOR_LOSSES)
        found = model.peaks(noise, factors)
        shape = len(levels), _MOTIONS_FOR_LOSSES
        peaks = dict(zip(names, found.values.T.reshape(-1, *shape), strict=True))
        return LevelPeaks.of_earthquakes(groups, peaks, found.nearness.reshape(shape) >= 1)

    def _check_ground(self) -> None:
        filters = (one.filter_system for one in self.case.shaking().channels().values())
        if any(one is not None and one.d.any() for one in filters):
            raise UnboundedError(WHITE_NOISE_PEAK)

    def speed_std(self, name: str) -> float:
        """It is that of the strongest tenth of the duration."""
        model = self.from_rest((name,)).finer()
        values = model.histories(self._random(Stream.DESCRIBING), model.motions_at_a_time)[:, 0]
        variances = (np.diff(values, axis=0) ** 2).mean(axis=1) / model.stepper.scheme.dt**2
        tenths = np.array_split(variances, min(10, len(variances)))
        return math.sqrt(max(tenth.mean() for tenth in tenths))

    def absorbed_energy(self) -> float:
        model = self.from_rest(self.system.table.device_names).finer()
        if steady := self.case.steady:
            motions = model.motions
            noise = motions.noise(self._random(Stream.DESCRIBING), _WINDS_FOR_ENERGY)
            winds = motions.accelerations(noise, self.case.scale)
            heat = mean_heat(
                model.stepper.plant, (Loading(one, motions.dt, "wind") for one in winds)
            )
            return heat * motions.duration / (motions.duration + steady.lead_in - steady.rising)
        records = self._as_records(model, _MOTIONS_FOR_ENERGY)
        direction = direction_of_records(self.case.structure, self.case.excitation)
        return mean_absorbed_energy(self.system, records, direction)

    def typical_level(self, intensity: "Intensity") -> float:
        if not self.case.is_real:
            return super().typical_level(intensity)
        records = self._as_records(self.from_rest().finer(), _MOTIONS_FOR_LEVEL)
        return float(geometric_mean(intensity.of_records(records)))

    def _as_records(self, model: ShakenModel, count: int) -> list[Record]:
        motions = model.motions
        noise = motions.noise(self._random(Stream.DESCRIBING), count)
        return [
            Record(ground, motions.dt, across=across[0] if across else None)
            for ground, *across in motions.accelerations(noise, self.case.scale)
        ]

    def fragility(self, intensity: "Intensity") -> list[Curve]:
        model = replace(self, case=intensity.conditioning(self.case)).from_rest()
        capacity = rough_capacity(model, model.motions.noise(self._random(Stream.PILOT), 128))
        if self.fidelity.common:
            count = max(self.fidelity.common.count // 4, 128)
        else:
            count = _MOTIONS_A_LEVEL
            model = time_step.at_factor(model, capacity.median)
        factors = capacity.factors(_LEVEL_SCORES)
        indices = [self._reliability_index(model, count, factor) for factor in factors.tolist()]
        return [Curve.through(factors, np.array(indices)).times(intensity.level(self.case))]

    def mean_fragility(
        self, intensity: "Intensity", samples_of: SamplesOf, earthquakes: int
    ) -> list[Curve]:
        nominal = replace(self, case=intensity.conditioning(self.case))
        samples = samples_of(nominal.case, _FRAGILITY_SAMPLES)
        return [curve_through_stripes(nominal, intensity, samples, earthquakes)]


def _peaks_of_group(like: ShakenModel, group: Group) -> dict[str, Array]:
    model = model_of(group.sample, like)
    random = generator(group.sample.case.method.seed, Stream.DESCRIBING, group.number)
    found = model.fresh_peaks(random, group.count)
    peaks = peaks_by_name(model.names, found.values.T)
    if model.can_collapse:
        peaks[COLLAPSE] = (found.nearness >= 1).astype(float)
    return peaks
