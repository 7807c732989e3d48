"""The evaluation of a linear model, from the moments of its responses."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtr

from tmdi._checks import Array
from tmdi._runtime.threads import one_thread
from tmdi._runtime.work import Work
from tmdi._runtime.workers import ALONE, map_tasks
from tmdi.assessment.cases import Variant
from tmdi.assessment.evaluations.base import (
    FULL,
    SAMPLES_FOR_PEAKS,
    USUAL_EARTHQUAKES,
    WHITE_NOISE_PEAK,
    Description,
    Estimate,
    Evaluation,
    Fidelity,
    Group,
    SamplesOf,
    in_groups,
    peaks_by_name,
)
from tmdi.assessment.evaluations.columns import (
    course_of,
    exposure_of,
    rate_columns,
    statistics_columns,
)
from tmdi.assessment.evaluations.levels import LevelPeaks, in_any
from tmdi.assessment.evaluations.overlap import blurred_spectra, rms_frequencies
from tmdi.assessment.evaluations.wind import Swaying
from tmdi.assessment.fragility import LIKELY_COUNTS, RARE_COUNTS, Correction, Curve
from tmdi.assessment.results import responses_from_columns
from tmdi.errors import UnboundedError
from tmdi.excitation.earthquake.measures import Level, geometric_mean
from tmdi.excitation.earthquake.variability import LognormalPeaks, unit_rows
from tmdi.models.devices.draft import Sensor
from tmdi.models.devices.elements import Element, loss_parameter
from tmdi.models.structures.structure import leading_frequencies
from tmdi.models.system import Names
from tmdi.reliability.formula import (
    MEDIAN,
    Formula,
    RateEstimate,
    code_peak_factor,
    common_peak_factors,
    known_duration,
    peak_factor,
)
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.limits import check_any
from tmdi.reliability.method import linear_sampling_of
from tmdi.reliability.nonlinear.simulation import Stream, generator
from tmdi.reliability.rates import Crossings
from tmdi.reliability.simulation import Sampling, is_negligible, simulate_linear
from tmdi.reliability.sums import LinearSampler
from tmdi.reliability.trials import Trials, batch_size
from tmdi.response.sampling import sampled_with_oscillators, step_count
from tmdi.response.solution import Solution, solve
from tmdi.response.transfer import was_solved_well

if TYPE_CHECKING:
    from tmdi.assessment.intensity import Intensity

_MOTIONS_FOR_PEAKS = 256
_LONGEST_STEP = 0.01
_STEPS_AN_OSCILLATION = 12
_FRAGILITY_SAMPLES = 256
_ONE_DISPERSION = ndtr([1.0, -1.0])
"""The chances of passing the values that lie one dispersion below and above a median."""

Solutions = dict[tuple[int, Names], Solution]
"""Those of one system at unit strength, by the identity of the excitation and the responses."""


@dataclass(eq=False)
class LinearEvaluation(Evaluation):
    """Solves for responses when they are first needed. One solution serves every strength.

    Attributes:
        together: Responses that are all solved for as soon as one is.
    """

    solutions: Solutions = field(default_factory=dict)
    together: Names = ()

    def will_describe(self, names: Names) -> None:
        self.together = names

    def solution(self, names: Names) -> Solution:
        if self.together and set(names).issubset(self.together):
            names = self.together
        excitation = self.case.shaking()
        key = id(excitation), names
        if key not in self.solutions:
            self.solutions[key] = solve(self.system, excitation, names, self.case.method.route)
        if self.case.scale == 1:
            return self.solutions[key]
        return self.solutions[key].scaled(self.case.scale)

    @property
    def formula(self) -> Formula:
        method = self.case.method
        return Formula(method.temporal, method.spatial, self.fidelity.lattice)

    @cached_property
    def rates(self) -> RateEstimate:
        """The formula's rate, and its factors."""
        check_any(self.limited)
        solution = self.solution(self.limited.names)
        return self.formula.estimate(solution, self.limited.values, self.case.duration)

    def sampling(self) -> Sampling | None:
        if self.fidelity.sampling is None and self.case.corrects_formula:
            return linear_sampling_of(self.case.method)
        return self.fidelity.sampling

    def simulate(self, sampling: Sampling) -> Simulation | None:
        if is_negligible(self.rates):
            return None
        with one_thread():
            trials = self.trials(sampling)
        inputs = [self.case, self.devices]
        return simulate_linear(trials, self.limited.names, sampling, self.workers, inputs)

    def trials(self, sampling: Sampling) -> LinearSampler:
        """Prepare the earthquakes of a simulation."""
        return sampling.trials(self.rates, self.limited.values)

    def approximate(self) -> Estimate:
        return Estimate(self.rates.log_rate, self.case.duration, self.rates.crossings.shares[0])

    def by_formula(self) -> "LinearEvaluation":
        if self.sampling() is None:
            return self
        return replace(
            self, case=self.case.by_formula(), fidelity=replace(self.fidelity, sampling=None)
        )

    def crossings(self) -> Crossings:
        return self.rates.crossings

    def fidelity_to_compare(self, motions: int, bias: float | None = None) -> Fidelity:
        return FULL

    def describe(
        self, names: Names, estimate: Estimate | None, objectives: Mapping[str, float]
    ) -> Description:
        solution = self.solution(names) if names and self.case.excitation is not None else None
        columns = statistics_columns(solution)
        warnings: Sequence[str] = ()
        if estimate:
            columns |= rate_columns(self.rates, self.formula, self.limited, estimate)
            warnings = () if estimate.simulation else self.rates.warnings

        columns["limit"] = [self.limited.every.get(name) for name in names]
        columns["objective"] = [objectives.get(name) for name in names]
        responses = responses_from_columns(self.system.outputs(names).signals, columns)
        if solution is None:
            return Description(responses, route=None, warnings=warnings)
        course = course_of(solution, estimate and self.rates, estimate)
        return Description(responses, solution.statistics.route, warnings, course)

    def peaks(self, names: Names, chance: float = MEDIAN) -> dict[str, float]:
        duration = known_duration(self.case.duration)
        solution = self.solution(names)
        if solution.evolution and solution.largest_mean.any():  # No formula follows a pulse.
            random = generator(self.case.method.seed, Stream.DESCRIBING)
            samples = _simulated_peaks(solution, duration, random, _MOTIONS_FOR_PEAKS)
            peaks = np.quantile(samples, 1 - chance, axis=1)
        else:
            statistics = solution.statistics
            exposure = exposure_of(solution.evolution) if solution.evolution else duration
            offsets = solution.largest_mean / np.maximum(solution.std, 1e-150)
            factors = peak_factor(
                statistics.frequency, statistics.bandwidth, exposure, chance, mean=offsets
            )
            peaks = solution.largest_mean + solution.std * factors
        by_name = dict(zip(solution.outputs, peaks.tolist(), strict=True))
        return {name: by_name[name] for name in names}

    def swaying(self, names: Names) -> Swaying:
        solution = self.solution(names)
        row_of = {name: row for row, name in enumerate(solution.outputs)}
        rows = [row_of[name] for name in names]
        statistics = solution.statistics
        for row, cause in statistics.infinite.items():
            if solution.outputs[row] in self.limited.every:
                raise UnboundedError(cause)
        factors = code_peak_factor(statistics.frequency, known_duration(self.case.duration))
        return Swaying((solution.largest_mean + factors * solution.std)[rows], solution.std[rows])

    def peak_samples(
        self, names: Names, count: int, samples_of: SamplesOf
    ) -> tuple[list[dict[str, Array]], list[str]]:
        work = Work(
            function=partial(_peaks_of_group, type(self), names),
            label="Simulating",
            stored_as="simulated_peaks",
            inputs=[known_duration(self.case.duration), self.case.method.seed],
            still_right=_peaks_still_right,
        )
        groups = in_groups(samples_of(self.case, SAMPLES_FOR_PEAKS), count)
        return map_tasks(work, groups, self.workers), []

    def peaks_by_level(
        self, groups: Sequence[Names], intensity: "Intensity", levels: Array
    ) -> LevelPeaks:
        peaks = self.peaks_given_level(in_any(groups), intensity)
        return LevelPeaks.of_lognormal(groups, peaks, factors=levels / intensity.level(self.case))

    def peaks_given_level(self, names: Names, intensity: "Intensity") -> LognormalPeaks:
        """Return the peaks in motions that each have the case's level."""
        return intensity.given_level(self.lognormal_peaks(names), self.case)

    def lognormal_peaks(self, names: Names) -> LognormalPeaks:
        """Return the peaks, as lognormal ones of the same median and dispersion."""
        solution = self.solution(names)
        rows = list(map(solution.outputs.index, names))
        self._check_ground(solution)
        for row in rows:
            if solution.statistics.std[row] == math.inf:
                raise UnboundedError(solution.statistics.infinite[row])
        energies = blurred_spectra(self, names)
        if solution.largest_mean.any():
            low, high = (list(self.peaks(names, chance).values()) for chance in _ONE_DISPERSION)
        else:
            exposure: Array | float = known_duration(self.case.duration)
            if solution.evolution:
                exposure = exposure_of(solution.evolution)[rows]
            factors = common_peak_factors(
                solution.statistics, rows, rms_frequencies(energies), exposure, _ONE_DISPERSION
            )
            low, high = solution.std[rows] * factors
        low, high = np.maximum([low, high], 1e-150)
        # Two peaks are correlated about as far as their spectra overlap.
        loadings = np.log(high / low)[:, None] / 2 * unit_rows(energies)
        return LognormalPeaks(np.sqrt(low * high), loadings)

    def _check_ground(self, solution: Solution) -> None:
        of_ground = np.isin(solution.outputs, self.system.table.ground_names)
        if np.isinf(solution.statistics.std[of_ground]).any():
            raise UnboundedError(WHITE_NOISE_PEAK)

    def speed_std(self, name: str) -> float:
        solution = self.solution((name,))
        row = solution.outputs.index(name)
        return float(solution.std[row] * solution.statistics.frequency[row])

    def absorbed_energy(self) -> float:
        power = 0.0
        for place, device in enumerate(self.devices):
            for element in device.network:
                power += self._mean_power(place, element)
        return power * known_duration(self.case.duration)

    def _mean_power(self, place: int, element: Element) -> float:
        """Return what a dashpot, or a spring with a loss factor, takes on average, in W."""
        values = self.devices[place].parameters
        loss = loss_parameter(element)
        viscous = values[element.parameter] if element.quantity == "damping" else 0.0
        hysteretic = values[element.parameter] * values[loss] if loss else 0.0
        if not (viscous or hysteretic):
            return 0.0

        sensor = Sensor.beside(element, self.case.structure, self.devices, place)
        solution = self.of(Variant(self.case, sensor.devices)).solution(
            (sensor.stroke, sensor.force)
        )
        mean_squares = solution.statistics.std**2
        if evolution := solution.evolution:
            mean_squares = evolution.averaged(evolution.std**2 + evolution.mean**2)
        of_stroke, of_force = mean_squares.tolist()
        power = viscous * of_force / sensor.damping**2
        if hysteretic:
            power += hysteretic * of_stroke * float(solution.statistics.mean_frequency[0])
        return power

    def fragility(self, intensity: "Intensity") -> list[Curve]:
        curve = Curve.by_formula(self)
        if sampling := self.sampling():
            curve = curve.corrected(curve.counted(self, sampling, [*RARE_COUNTS, *LIKELY_COUNTS]))
        return [intensity.against_level(curve, self)]

    def formula_curves(self, intensity: "Intensity", samples_of: SamplesOf) -> list[Curve]:
        """Return the formula's curve for each sample of what is uncertain."""
        case = self.case.by_formula()
        work = Work(
            function=partial(_formula_curve, type(self), intensity),
            label="Sampling",
            stored_as="_curve",
            inputs=[case, intensity.measure.stored_key()],
        )
        samples = samples_of(case, _FRAGILITY_SAMPLES)
        return [Curve(*stored) for stored in map_tasks(work, samples, self.workers)]

    def mean_fragility(
        self, intensity: "Intensity", samples_of: SamplesOf, earthquakes: int
    ) -> list[Curve]:
        """Each sample has the formula's curve, and all get the nominal building's correction.

        Where each motion's own level counts, that and the responses are simulated together.
        """
        nominal = self.by_formula()
        given_level = intensity.conditioning(nominal.case)
        if given_level.level and (earthquakes or nominal is not self):
            samples = samples_of(given_level, SAMPLES_FOR_PEAKS)
            return [self._curve_of_capacities(samples, earthquakes or USUAL_EARTHQUAKES)]

        curves = self.formula_curves(intensity, samples_of)
        if not earthquakes and nominal is self:
            return curves

        own = Curve.by_formula(nominal)
        counts = RARE_COUNTS if earthquakes else (*RARE_COUNTS, *LIKELY_COUNTS)
        alone = replace(nominal, workers=ALONE)
        correction = own.counted(alone, linear_sampling_of(self.case.method), counts)
        if earthquakes:
            likely = nominal._correction_by_capacities(own.scale_at(0.5), earthquakes)
            correction = correction.followed_by(likely)
        return [curve.corrected(correction) for curve in curves]

    def _correction_by_capacities(self, to_median: float, earthquakes: int) -> Correction:
        """Simulate the building at its median level. Being linear, it shows every level."""
        at_median = self.scaled(to_median)
        trials = Trials.of(at_median.rates, self.limited.values, weighted=False, allowed_bias=0.005)
        work = Work(
            function=partial(trials.capacities, self.case.method.seed),
            label="Simulating",
            stored_as="capacities",
            inputs=[self.case, self.devices, trials.batch],
            in_release_1=False,
        )
        batches = range(math.ceil(earthquakes / trials.batch))
        capacities = np.concatenate(map_tasks(work, batches, self.workers))
        return Curve.by_formula(at_median).correction(capacities)

    def _curve_of_capacities(self, samples: list[Variant], earthquakes: int) -> Curve:
        work = Work(
            function=_levels_at_failure,
            label="Simulating",
            stored_as="levels at failure",
            inputs=[self.case.duration, self.case.method.seed],
            in_release_1=False,
        )
        groups = in_groups(samples, earthquakes)
        return Curve.of_capacities(np.concatenate(map_tasks(work, groups, self.workers)))

    def sampled_peaks(self, names: Names, random: np.random.Generator, count: int) -> Array:
        """Return the peaks, a row a response and a column an earthquake."""
        solution = self.solution(names)
        self._check_ground(solution)
        duration = known_duration(self.case.duration)
        return _simulated_peaks(solution, duration, random, count, self.case.level)


def _formula_curve(
    kind: type[LinearEvaluation], intensity: "Intensity", sample: Variant
) -> tuple[Array, Array]:
    """Return a sample's curve against the level of the motion, whatever its own strength is."""
    (curve,) = kind.of(replace(sample, case=replace(sample.case, scale=1.0))).fragility(intensity)
    return curve.scales, curve.log_counts


def _random_of(group: Group) -> np.random.Generator:
    return np.random.default_rng([group.sample.case.method.seed, group.number])


def _peaks_of_group(kind: type[LinearEvaluation], names: Names, group: Group) -> dict[str, Array]:
    peaks = kind.of(group.sample).sampled_peaks(names, _random_of(group), group.count)
    return peaks_by_name(names, peaks)


def _levels_at_failure(group: Group) -> Array:
    evaluation = LinearEvaluation.of(group.sample)
    evaluation.approximate()  # It refuses what has no rate.
    limited = evaluation.limited
    peaks = evaluation.sampled_peaks(limited.names, _random_of(group), group.count)
    case = group.sample.case
    assert case.level is not None
    return case.scale * case.level.value / (peaks.T / limited.values).max(axis=1)


def _peaks_still_right(group: Group, saved: dict[str, Array]) -> bool:
    return was_solved_well(group.sample.case.structure, group.sample.devices)


def _simulated_peaks(
    solution: Solution,
    duration: float,
    random: np.random.Generator,
    count: int,
    level: Level | None = None,
) -> Array:
    """Return the peaks, a row a response and a column an earthquake. Each may have one level."""
    outputs = solution.outputs
    shortest_period = 2 * np.pi / leading_frequencies(solution.system.structure).max()
    longest_step = min(_LONGEST_STEP, shortest_period / 30)
    if level:
        longest_step = min(longest_step, level.measure.shortest / _STEPS_AN_OSCILLATION)
    steps = step_count(duration, longest_step, len(outputs), "shorten the duration")
    if level:
        process, mean = sampled_with_oscillators(
            solution.system, solution.excitation, outputs, level.measure.periods(), duration, steps
        )
    else:
        process, mean = solution.sampled(outputs, duration, steps)
    batch = batch_size(process, mean)
    batches = []
    for start in range(0, count, batch):
        noise = random.standard_normal((process.size, min(batch, count - start)))
        batches.append(np.abs(process.responses(noise) + mean[:, :, None]).max(axis=0))
    peaks, spectra = np.split(np.concatenate(batches, axis=1), [len(outputs)])
    if level is None:
        return peaks
    return peaks * (solution.strength * level.value / geometric_mean(spectra, axis=0))
