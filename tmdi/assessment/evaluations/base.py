"""What every kind of evaluation answers, and how finely it is asked to."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from scipy.fft import next_fast_len

from tmdi._checks import Array, Direction
from tmdi._runtime.fingerprint import Key
from tmdi._runtime.workers import ALONE, Workers
from tmdi.assessment.acceptance import RecordCheck
from tmdi.assessment.cases import Case, Variant
from tmdi.assessment.evaluations.levels import LevelPeaks
from tmdi.assessment.evaluations.wind import Swaying, judged_peaks
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation, main_direction
from tmdi.excitation.earthquake.measures import Level, Measure
from tmdi.excitation.earthquake.record import Record
from tmdi.excitation.earthquake.variability import brief_channels
from tmdi.excitation.motions import RandomMotions
from tmdi.models.devices.device import Device
from tmdi.models.signals import GROUND_ACCELERATION
from tmdi.models.structures.main_modes import first_periods
from tmdi.models.structures.structure import Structure
from tmdi.models.system import Names, System
from tmdi.reliability.formula import MEDIAN, known_duration, log_probability
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.limits import Limited, check_any, limited
from tmdi.reliability.mixture import mixed_simulation
from tmdi.reliability.nonlinear.model import ShakenModel, coarsest_motions
from tmdi.reliability.rates import Crossings
from tmdi.reliability.simulation import Sampling
from tmdi.reliability.spatial import FINE, Lattice
from tmdi.reliability.sums import RECORDS
from tmdi.response.history import record_patterns
from tmdi.response.nonlinear.plant import Plant
from tmdi.response.nonlinear.records import checked_run
from tmdi.response.solution import Solution
from tmdi.response.stepping import Loading

if TYPE_CHECKING:
    from tmdi.assessment.fragility import Curve
    from tmdi.assessment.intensity import Intensity
    from tmdi.assessment.results import Course, Response

WHITE_NOISE_PEAK = "white noise has no finite peak: use a Kanai-Tajimi filter"

USUAL_EARTHQUAKES = 4000
SAMPLES_FOR_PEAKS = 64
"""Among how many samples of what is uncertain the earthquakes are usually shared."""

_NO_MEAN_PEAKS = 'a mean or a worst peak is of time histories: use the estimator "records"'
_NEAREST_TO_ONE = 1e-12
_RARE = 1e-16
_EARTHQUAKES_A_GROUP = 256


@dataclass(frozen=True)
class CommonMotions:
    """The same `count` motions for every design, which makes the probability smooth in it."""

    count: int
    steps: int
    period: int

    @classmethod
    def of(cls, model: ShakenModel, count: int) -> "CommonMotions":
        return cls(count, model.motions.steps, model.motions.period)

    def lasting(self, factor: float) -> "CommonMotions":
        """Return motions that are so many times as long, at about the same time step."""
        half_period = next_fast_len(math.ceil(factor * self.period / 2) + 1, real=True)
        return replace(self, steps=math.ceil(factor * self.steps), period=2 * half_period)

    def finer(self) -> "CommonMotions":
        """Return the motions at half the time step."""
        return replace(self, steps=2 * self.steps, period=2 * self.period)

    def stored_key(self) -> Key:
        return Key("CommonMotions", [self.count, self.steps, self.period])


@dataclass(frozen=True, kw_only=True)
class Fidelity:
    """How finely a case is evaluated. A search lowers it for speed, and a check raises it.

    Attributes:
        sampling: Simulate so, whatever the method says.
        lattice: For the formula's spatial factor.
        watched: Among very many limited responses, the few that the formula counts.
        common: On a nonlinear model, the motions that stand in for a whole simulation.
        peaks_only: Whether whole records are only run as they are. Their capacities are then
            found as a search finds them.
    """

    sampling: Sampling | None = None
    lattice: Lattice = FINE
    watched: frozenset[str] | None = None
    common: CommonMotions | None = None
    peaks_only: bool = False


FULL = Fidelity()


class Estimate(NamedTuple):
    """The failure rate in 1/s, or the steady one that would give a simulated probability.

    Attributes:
        shares: The part of the failures that each limited response begins, if that is known.
        log_rates_by_record: If it is the mean over records, the rate under each.
    """

    log_rate: float
    duration: float | None
    shares: Array | None = None
    simulation: Simulation | None = None
    log_rates_by_record: tuple[float, ...] = ()

    @classmethod
    def of(cls, simulation: Simulation, duration: float) -> "Estimate":
        # A count cannot tell a probability from 1 by less than half a sample, but a fit can.
        gap = _NEAREST_TO_ONE if simulation.method == RECORDS else 0.5 / simulation.samples
        below_one = min(simulation.probability, 1 - gap)
        log_count = simulation.log_probability
        if below_one > _RARE:
            log_count = math.log(-math.log1p(-below_one))
        shares = np.array(list(simulation.first_failures.values()))
        return cls(log_count - math.log(duration), duration, shares, simulation)

    @property
    def log_probability(self) -> float:
        if self.simulation:
            return self.simulation.log_probability
        return float(log_probability(self.log_rate, known_duration(self.duration)))


class Description(NamedTuple):
    """Some responses by name, how they were found, and why they may not be trusted."""

    responses: "dict[str, Response]"
    route: str | None
    warnings: Sequence[str]
    course: "Course | None" = None
    records: RecordCheck | None = None


SamplesOf = Callable[[Case, int], list[Variant]]
"""Given a case and a usual count, returns samples of what is uncertain, or else the case alone."""


@dataclass(frozen=True, eq=False)
class Group:
    """A numbered group of so many earthquakes, in one sample."""

    sample: Variant
    number: int
    count: int

    def stored_key(self) -> list[Any]:
        return [self.sample, self.number, self.count]


def in_groups(samples: list[Variant], earthquakes: int) -> list[Group]:
    """Share the earthquakes among the samples, in groups that are each a short task."""
    enough = math.ceil(earthquakes / _EARTHQUAKES_A_GROUP)
    count = min(max(len(samples), enough), earthquakes)
    return [
        Group(samples[i % len(samples)], number=i, count=len(range(i, earthquakes, count)))
        for i in range(count)
    ]


@dataclass(eq=False)
class Evaluation(ABC):
    """What one system does under one load case. Nothing is computed until it is asked for.

    Attributes:
        case: With the direction of its shaking settled.
        limited: The responses that can be the first to pass a limit.
        direction: If the worst direction of shaking was sought, its angle from x in rad.
    """

    case: Case
    system: System
    limited: Limited
    fidelity: Fidelity
    workers: Workers
    direction: float | None = None

    @classmethod
    def of(cls, sample: Variant) -> Self:
        """Return this kind of evaluation of a case whose direction is settled."""
        case = sample.case
        system = case.system(sample.devices)
        return cls(case, system, limited(case.limits, system.table), FULL, ALONE)

    @property
    def devices(self) -> tuple[Device, ...]:
        return self.system.devices

    @property
    def cannot_fail(self) -> bool:
        """Whether it is a bare building, in a load case that limits only the devices."""
        case = self.case
        return bool(case.name and case.limits) and not (self.devices or self.limited.names)

    def estimate(self) -> Estimate:
        """Return how likely failure is, as the method and the fidelity ask."""
        return self._estimate

    @cached_property
    def _estimate(self) -> Estimate:
        if self.cannot_fail:
            return Estimate(-math.inf, self.case.duration)
        sampling = self.sampling()
        if sampling and (simulation := self.simulate(sampling)):
            return Estimate.of(simulation, known_duration(self.case.duration))
        return self.approximate()

    @abstractmethod
    def sampling(self) -> Sampling | None:
        """Return how the `estimate` is simulated, or None if it is the approximate one."""

    @abstractmethod
    def simulate(self, sampling: Sampling) -> Simulation | None:
        """Return the true failure probability, or None if it is too near underflow to simulate."""

    @abstractmethod
    def approximate(self) -> Estimate:
        """Return the estimate that is smooth in the design: by formula, or on common motions."""

    @abstractmethod
    def by_formula(self) -> "Evaluation | None":
        """Return the evaluation that answers by the formula, if the model has one."""

    def crossings(self) -> Crossings | None:
        """Return the factors of the formula's rate, if the model has a formula."""
        return None

    @abstractmethod
    def fidelity_to_compare(self, motions: int, bias: float | None = None) -> Fidelity:
        """Return that at which designs near this one are compared, free of sampling noise.

        Args:
            motions: How many to compare them on, if they must be simulated.
            bias: The share by which the time step may then change the failure probability.
        """

    @abstractmethod
    def solution(self, names: Names) -> Solution:
        """Return standard deviations and correlations of these responses, and maybe of others."""

    def will_describe(self, names: Names) -> None:  # noqa: B027  It is only a hint.
        """Say which responses will be asked for, the limited ones first, to find them at once."""

    def run_together(self, designs: "Sequence[Evaluation]") -> None:  # noqa: B027  A hint too.
        """Say that these will be estimated, which differ from it only in their devices' values."""

    def _are_alike(self, designs: "Sequence[Evaluation]") -> bool:
        """Whether they have its limits, as a device that loses a part may not."""
        names = self.limited.names
        return bool(names) and all(
            type(one) is type(self) and one.limited.names == names for one in designs
        )

    @abstractmethod
    def describe(
        self, names: Names, estimate: Estimate | None, objectives: Mapping[str, float]
    ) -> Description:
        """Return those responses, with their parts of an estimate and their own objectives."""

    @abstractmethod
    def peaks(self, names: Names, chance: float = MEDIAN) -> dict[str, float]:
        """Return the size that each response passes with this chance. It may be infinite."""

    def design_peaks(self, names: Names, chance: float) -> dict[str, float]:
        """Return the peaks to design for: the `peaks`, or those that the acceptance judges."""
        return judged_peaks(self, names) if self.case.by_wind_peaks else self.peaks(names, chance)

    def swaying(self, names: Names) -> Swaying:
        """Return these responses' expected peaks and standard deviations, in wind."""
        raise InputError(_NO_MEAN_PEAKS)

    @abstractmethod
    def peak_samples(
        self, names: Names, count: int, samples_of: SamplesOf
    ) -> tuple[list[dict[str, Array]], list[str]]:
        """Return the peaks in so many earthquakes, a group at a time, and warnings about them.

        The ground is "acceleration_0". A building that can collapse has "collapse", of 1 or 0.
        """

    @abstractmethod
    def peaks_by_level(
        self, groups: Sequence[Names], intensity: "Intensity", levels: Array
    ) -> LevelPeaks:
        """Return each group's largest peak at these levels in m/s^2, smooth in the design."""

    @abstractmethod
    def speed_std(self, name: str) -> float:
        """Return the standard deviation of a response's speed, at the height of the shaking."""

    @abstractmethod
    def absorbed_energy(self) -> float:
        """Return the mean energy, in J, that the devices turn into heat in one earthquake."""

    @abstractmethod
    def fragility(self, intensity: "Intensity") -> "list[Curve]":
        """Return equally likely curves of failure against the intensity, smooth in the design."""

    @abstractmethod
    def mean_fragility(
        self, intensity: "Intensity", samples_of: SamplesOf, earthquakes: int
    ) -> "list[Curve]":
        """Return such curves over what is uncertain, which pass through simulated earthquakes."""

    def typical_level(self, intensity: "Intensity") -> float:
        """Return the geometric mean of its single motions' levels, in m/s^2.

        Real records that are scaled to a spectrum have other levels than the spectrum states,
        above all another PGA.
        """
        return intensity.level(self.case)

    def peak_ratios(self) -> Mapping[str, Array]:
        """Return each limited peak over its limit, and any nearness to collapse, by record.

        In wind, the expected peak stands for a single record.
        """
        if not self.case.is_wind:
            raise InputError(_NO_MEAN_PEAKS)
        check_any(self.limited)
        peaks = judged_peaks(self, self.limited.names)
        return {name: np.array([peak / self.limited.every[name]]) for name, peak in peaks.items()}

    def at(self, fidelity: Fidelity) -> Self:
        """Return the evaluation at another `sampling` or on other `common` motions."""
        return replace(self, fidelity=fidelity)

    def scaled(self, factor: float) -> Self:
        """Return the evaluation under stronger shaking."""
        return replace(self, case=replace(self.case, scale=self.case.scale * factor))

    def mean_of(
        self, simulate: "Callable[[Evaluation, Sampling], Simulation | None]", sampling: Sampling
    ) -> Simulation | None:
        """Return what `simulate` gives for it, or the mean of that over its records."""
        return simulate(self, sampling)

    def simulate_mean(self, parts: "Sequence[Evaluation]", sampling: Sampling) -> Simulation | None:
        """Return the mean failure probability of some evaluations of its own kind."""
        return mixed_simulation([part.simulate for part in parts], sampling)

    def equally_likely(self) -> "Sequence[Evaluation]":
        """Return the evaluations whose failure probabilities it is the mean of."""
        return (self,)

    def from_rest(self, names: Names | None = None, time_step: float | None = None) -> ShakenModel:
        """Return the system under random motions, watching these responses or the limited ones."""
        excitation = self.case.shaking()
        duration = self.case.duration
        if duration is None:
            raise InputError("a nonlinear model is simulated, for the duration of shaking: give it")
        if common := self.fidelity.common:
            motions = RandomMotions(excitation, duration, common.steps, common.period)
        else:
            motions = coarsest_motions(self.system, excitation, duration, time_step)
        limits = np.zeros(0)
        if names is None:
            check_any(self.limited)
            names = self.limited.names
            limits = self.limited.values
        return ShakenModel(
            system=self.system,
            motions=replace(motions, level=level_of_motions(self.case)),
            names=names,
            limits=limits,
            strength=self.case.scale,
        )


def direction_of_records(structure: Structure, excitation: Excitation | None) -> Direction:
    """Return the excitation's main direction, which a planar building takes no notice of."""
    if excitation is None or not structure.is_spatial:
        return "x"
    return main_direction(excitation)


def level_of_motions(case: Case) -> Level | None:
    """Return what each motion is scaled to. Real records are, to the spectrum's average SA."""
    if case.level or not case.shaking().scattered:
        return case.level
    main, *_ = brief_channels(case.shaking(), known_duration(case.duration))
    periods = first_periods(case.structure, case.shaking().channels())
    return main.level_of(Measure.around(min(periods), max(periods)))


def mean_absorbed_energy(system: System, records: Sequence[Record], direction: Direction) -> float:
    """Return what the devices turn into heat under one of these records, on average, in J."""
    plant = Plant(system, record_patterns(system, records[0], direction))
    return mean_heat(plant, map(Loading.of, records))


def mean_heat(plant: Plant, loadings: Iterable[Loading]) -> float:
    names = plant.system.table.device_names
    runs = (checked_run(plant, names, one, keep=False) for one in loadings)
    return float(np.mean([run.energy.devices for run in runs]))


def peaks_by_name(names: Names, peaks: Array) -> dict[str, Array]:
    """Return each row under its response's name. The ground is floor 0."""
    return dict(zip(map(sampled_name, names), peaks, strict=True))


def sampled_name(name: str) -> str:
    return name.replace(GROUND_ACCELERATION, "acceleration_0")


def model_of(sample: Variant, like: ShakenModel) -> ShakenModel:
    """Return a sample's model, at the time step of another and for the same noise."""
    case = sample.case
    system = case.system(sample.devices)
    return replace(
        like,
        system=system,
        motions=replace(like.motions, excitation=case.shaking(), level=level_of_motions(case)),
        limits=limited(case.limits, system.table).values[: len(like.limits)],
        strength=case.scale,
    )
