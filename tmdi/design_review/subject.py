"""The design under review, with what several topics need to know of it."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from tmdi._display import number, odds
from tmdi._runtime.workers import ALONE
from tmdi.assessment.acceptance import BY_PROBABILITY, Demand, RecordCheck
from tmdi.assessment.cases import BASE_CASE, Case, Variant
from tmdi.assessment.evaluate import evaluate, log_objective
from tmdi.assessment.evaluations.base import Evaluation, Fidelity
from tmdi.assessment.objective import by_its_limits
from tmdi.assessment.results import Assessment
from tmdi.design.screening import (
    FOR_SCANNING,
    has_dear_responses,
    has_many_limits,
    leading_responses,
)
from tmdi.design_review.thresholds import USUAL_THRESHOLDS, Thresholds
from tmdi.errors import UnboundedError
from tmdi.models.devices.device import Device
from tmdi.models.devices.elements import GROUND
from tmdi.models.signals import GROUND_ACCELERATION, Signal
from tmdi.models.structures.springs import COLLAPSE_RATIO
from tmdi.models.system import System
from tmdi.reliability.formula import known_duration, probability
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.limits import Limits, limited
from tmdi.reliability.spatial import COARSE
from tmdi.uncertainty.spread import mean_over_uncertainty

_COMMON_MOTIONS = 768
_UNCERTAIN_SAMPLES = 64


class Chance(NamedTuple):
    """The best that is known of the failure probability, and how it was found.

    Attributes:
        demand: Where peaks are judged, the one that is nearest its limit. In wind there is then no
            `probability`.
    """

    probability: float
    interval: tuple[float, float] | None = None
    simulated: bool = False
    is_bound: bool = False
    records: RecordCheck | None = None
    demand: Demand | None = None

    @classmethod
    def of(cls, result: Assessment, simulation: Simulation | None, duration: float) -> "Chance":
        check = result.records or result.wind
        demand = None
        if check and check.demand and result.demand_ratio is not None:
            demand = Demand(check.demand, result.demand_ratio)
        if result.wind and demand:
            return cls(math.nan, simulated=result.route == "simulation", demand=demand)
        if simulation:
            return cls(
                simulation.probability,
                simulation.interval,
                simulated=True,
                is_bound=simulation.upper_bound,
                records=result.records,
                demand=demand,
            )
        if spread := result.uncertainty:
            margin = 2 * spread.standard_error
            interval = (max(spread.mean - margin, 0.0), min(spread.mean + margin, 1.0))
            return cls(spread.mean, interval, simulated=result.estimator != "formula")
        return cls(result.failure_probability(duration))

    @property
    def basis(self) -> str:
        """How it was found, in words."""
        if self.records:
            return f"a fit to {len(self.records.names)} records"
        return "simulation" if self.simulated else "the formula"


@dataclass(frozen=True, eq=False, kw_only=True)
class Subject:
    """Some devices in one load case.

    Attributes:
        properties: The bound that the devices are at, if they have property factors.
        chance: None without an excitation, its duration and limits, and at the better bound.
        held_out: What cross-validation expects, on other records, of the figure that is judged.
        strengths: Of the storeys that the model keeps elastic, if they are known.
    """

    case: Case
    devices: tuple[Device, ...]
    properties: str | None
    chance: Chance | None
    held_out: float | None = None
    thresholds: Thresholds = USUAL_THRESHOLDS
    strengths: Limits | None = None

    @property
    def typically(self) -> str:
        """The words that open a sentence on its median peaks."""
        return "In this wind" if self.case.is_wind else "In a typical earthquake"

    @property
    def has_peaks(self) -> bool:
        return self.case.excitation is not None and self.case.duration is not None

    @cached_property
    def system(self) -> System:
        return self.case.system(self.devices)

    @cached_property
    def limits(self) -> dict[str, float]:
        return limited(self.case.limits, self.system.table).every

    @cached_property
    def nominal(self) -> Evaluation:
        """The design at nominal values: by the formula, or on common motions."""
        evaluation = evaluate(replace(self.case.by_formula(), uncertainty=None), self.devices)
        if self.case.excitation is None or not self.limits:
            return evaluation
        case = by_its_limits(evaluation.case)
        return evaluate(case, self.devices, evaluation.fidelity_to_compare(_COMMON_MOTIONS))

    @cached_property
    def real_chance(self) -> float | None:
        """The failure probability under its design spectrum with `scatter`, as a second opinion."""
        if self.chance is None or self.case.acceptance != BY_PROBABILITY:
            return None
        steady = self.nominal.case
        if steady.shaking().scattered and not steady.by_records:
            return None
        excitation = steady.shaking().with_scatter()
        if not excitation.scattered:
            return None
        duration = excitation.own_duration()
        method = replace(steady.method, estimator="formula")
        case = replace(steady, excitation=excitation, duration=duration, method=method)
        fidelity = evaluate(case, self.devices).fidelity_to_compare(2 * _COMMON_MOTIONS)
        uncertain = replace(case, uncertainty=self.case.uncertainty)
        if mean := mean_over_uncertainty(uncertain, self.devices, ALONE):
            return math.exp(
                mean.search_objective(fidelity, _UNCERTAIN_SAMPLES)(self.devices).item()
            )
        return math.exp(evaluate(case, self.devices, fidelity).estimate().log_probability)

    def with_devices(self, devices: tuple[Device, ...]) -> Evaluation:
        """Return other devices in the design's own direction of shaking, and on its motions."""
        return evaluate(self.nominal.case, devices, self.nominal.fidelity)

    @cached_property
    def exact(self) -> "Scorer":
        return Scorer(self.nominal.case, self.nominal.fidelity)

    @cached_property
    def for_searching(self) -> "Scorer":
        """Among hundreds of limits, it counts those that matter with the devices or without."""
        case = self.nominal.case
        if not (has_dear_responses(case) and has_many_limits(case, self.devices)):
            return self.exact
        case = replace(case, structure=case.structure.with_fewer_modes())
        coarse = replace(self.nominal.fidelity, lattice=COARSE)
        watched: set[str] = set()
        for devices in (self.devices, ()):
            watched |= leading_responses(Variant(case, devices), coarse, FOR_SCANNING)
        return Scorer(case, replace(coarse, watched=frozenset(watched) or None))

    @property
    def scores_are_chances(self) -> bool:
        return self.nominal.case.objective.is_failure_rate and self.case.duration is not None

    def value_of(self, score: float) -> float:
        """Return the failure probability that a score stands for, or else the objective."""
        if self.scores_are_chances:
            return float(probability(score, known_duration(self.case.duration)))
        return math.exp(score)

    def in_words(self, score: float) -> str:
        value = self.value_of(score)
        return odds(value) if self.scores_are_chances else number(value)

    @cached_property
    def peaks(self) -> dict[str, float]:
        """The median peaks of the devices' responses, and of the building's outermost."""
        return self.nominal.peaks(tuple(one.name for one in self.watched))

    def peaks_of(self, names: tuple[str, ...]) -> dict[str, float]:
        """Return the median peaks of these responses, and maybe of others."""
        return self.peaks if self.peaks.keys() >= set(names) else self.nominal.peaks(names)

    @cached_property
    def bare_peaks(self) -> dict[str, float]:
        names = tuple(one.name for one in self.watched if not one.of_device)
        return self.with_devices(()).peaks(names) if self.devices else self.peaks

    @cached_property
    def watched(self) -> list[Signal]:
        signals = self.system.signals
        left_out = {GROUND_ACCELERATION}
        if not any(name.startswith(COLLAPSE_RATIO) for name in self.limits):
            left_out.add(COLLAPSE_RATIO)
        return [one for one in signals if one.outermost and one.family not in left_out]

    @property
    def where(self) -> str:
        """Its load case and its properties, in words. It is empty if there is no choice."""
        words = []
        if self.case.name not in ("", BASE_CASE):
            words.append(f"in the case {self.case.name!r}")
        if self.properties:
            words.append(f"at the {self.properties} properties")
        return ", ".join(words)

    def introduced(self, message: str) -> str:
        """Return a finding's message, led by what it is for."""
        if not self.where:
            return message
        return f"{self.where[0].upper()}{self.where[1:]}: {message[0].lower()}{message[1:]}"

    def largest(self, family: str) -> float:
        """Return the largest median peak among a family of responses."""
        return max(
            (self.peaks[one.name] for one in self.watched if one.family == family), default=0.0
        )


@dataclass(frozen=True, eq=False)
class Scorer:
    """Gives devices the logarithm of their failure rate, or without limits of their objective."""

    case: Case
    fidelity: Fidelity
    known: dict[tuple[Device, ...], float] = field(default_factory=dict)

    def __call__(self, devices: tuple[Device, ...]) -> float:
        if devices not in self.known:
            try:
                self.known[devices] = log_objective(self.case, devices, self.fidelity)
            except UnboundedError:
                self.known[devices] = math.inf
        return self.known[devices]


def spanned_floors(device: Device) -> tuple[int, int]:
    """Return a device's lower and upper floor. A mass on a single floor has the storey below."""
    if device.inerter_floor is None:
        ties = (part for part in device.network if not part.loaded_by_ground)
        is_grounded = any(GROUND in (part.start, part.end) for part in ties)
        return 0 if is_grounded else device.floor - 1, device.floor
    return min(device.floor, device.inerter_floor), max(device.floor, device.inerter_floor)
