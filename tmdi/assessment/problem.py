"""Everything but the devices, and the assessment of devices in it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from tmdi._checks import Array, assign, instance, positive
from tmdi._directions import Direction, angle_of
from tmdi._runtime.caching import kept_for_object
from tmdi._runtime.fingerprint import Key
from tmdi._runtime.workers import ALONE, Workers
from tmdi.assessment.analysis import Analysis
from tmdi.assessment.direction import DIRECTIONS, worst_direction
from tmdi.assessment.evaluation import Evaluation
from tmdi.assessment.objective import FIRST_PASSAGE, Objective
from tmdi.assessment.plausibility import direction_slips, limit_slips, rms_slips, structure_slips
from tmdi.assessment.results import Assessment, Reduction
from tmdi.assessment.simulated import CommonMotions, SimulatedEvaluation
from tmdi.assessment.summaries import linear_summary, simulated_summary
from tmdi.errors import InputError, UnboundedError
from tmdi.excitation.base import Excitation, alternatives, facing, seeks_worst_direction
from tmdi.models.damping import NO_LOSS_FACTOR
from tmdi.models.device import Device, is_linear
from tmdi.models.structure import Structure, before_yield, can_yield
from tmdi.models.system import System
from tmdi.reliability.formula import Formula, duration_warnings, known_duration
from tmdi.reliability.limits import Limits, limited
from tmdi.reliability.method import Method
from tmdi.reliability.mixture import own_seed
from tmdi.reliability.simulation import Sampling
from tmdi.reliability.spatial import FINE, Lattice

DEFAULT_METHOD = Method()

_ANGLE_TOLERANCE = 0.002
_SIMULATED_ANGLE_TOLERANCE = 0.03
_MOTIONS_A_DIRECTION = 512


@dataclass(frozen=True, eq=False)
class Problem:
    """The inputs of `assess`, checked.

    Attributes:
        lattice: For the spatial factor. Only a search's first stage takes a coarser one.
        simulated: Whether everything is simulated from rest. That is so if the structure yields or
            any of the devices that are compared is nonlinear, and then for the linear ones too.
        common: In a search on such a model, the motions that every design is judged on.
        watched: In a search among very many limited responses, the few that are counted.
    """

    structure: Structure
    excitation: Excitation | None
    limits: Limits | None
    objective: Objective = FIRST_PASSAGE
    method: Method = DEFAULT_METHOD
    duration: float | None = None
    lattice: Lattice = FINE
    simulated: bool = False
    common: CommonMotions | None = None
    watched: frozenset[str] | None = None

    def __post_init__(self) -> None:
        instance("the structure", self.structure, Structure, "a structure such as ShearFrame")
        instance("the objective", self.objective, Objective, "an objective such as FirstPassage()")
        instance("the method", self.method, Method, "a Method")
        if self.excitation is not None:
            example = "one such as CloughPenzien, or a ShapingFilter around a control system"
            instance("the excitation", self.excitation, Excitation, example)
        if self.limits is not None:
            instance("the limits", self.limits, Limits, "a Limits")
        if self.duration is not None:
            positive("duration", self.duration)
        if can_yield(self.structure):
            assign(self, simulated=True)
        if self.simulated and self.method.route != DEFAULT_METHOD.route:
            raise InputError(
                f"the route {self.method.route!r} is for linear models, and this one is simulated: "
                "leave the route out"
            )
        if self.excitation is None:
            return
        if self.duration is None:
            assign(self, duration=self.excitation.own_duration())
        else:
            assign(self, excitation=self.excitation.lasting(self.duration))
        if self.counts_crossings and self.duration is None:
            raise InputError('the estimator "simulation" needs the duration of shaking: give it')

    def stored_key(self) -> Key:
        return self._key(uncertainty=None)

    def _key(self, uncertainty: object) -> Key:
        judged = [self.limits, self.objective, self.method]
        values = [self.structure, self.excitation, *judged, uncertainty, self.duration]
        if self.simulated:
            values.append(["simulated", self.common])
        return Key("Problem", values)

    def suited_to(self, devices: tuple[Device, ...]) -> Self:
        """Return the problem, which is simulated if one of these devices is nonlinear."""
        if self.simulated or all(map(is_linear, devices)):
            return self
        return replace(self, simulated=True)

    @property
    def counts_crossings(self) -> bool:
        """Whether the model is linear, and is to be judged by its true probability."""
        return self.method.estimator == "simulation" and not self.simulated

    @property
    def by_formula(self) -> Self:
        """The problem in which a linear model is judged by the formula."""
        return self._by_formula if self.counts_crossings else self

    @cached_property
    def _by_formula(self) -> Self:
        return replace(self, method=replace(self.method, estimator="formula"))

    @property
    def alternatives(self) -> tuple[Self, ...]:
        """The problem under each record, if failure is averaged over their scatter."""
        if self.excitation is None or not alternatives(self.excitation):
            return ()
        return self._alternatives

    @cached_property
    def _alternatives(self) -> tuple[Self, ...]:
        assert self.excitation is not None
        mean_duration = known_duration(self.excitation.own_duration())
        problems = []
        for number, motion in enumerate(alternatives(self.excitation)):
            longer = known_duration(motion.own_duration()) / mean_duration
            problem = replace(
                self,
                excitation=motion,
                duration=longer * known_duration(self.duration),
                common=self.common and self.common.lasting(longer),
                method=replace(self.method, seed=own_seed(self.method.seed, number)),
            )
            problems.append(problem)
        return tuple(problems)

    @property
    def seeks_worst_direction(self) -> bool:
        return self.excitation is not None and seeks_worst_direction(self.excitation)

    def facing(self, devices: tuple[Device, ...]) -> Self:
        """Return the problem, shaken from these devices' worst direction if that is sought."""
        if not self.seeks_worst_direction:
            return self
        return self._shaken_from(self._worst_direction(devices))

    @kept_for_object(size=32)
    def _shaken_from(self, direction: Direction) -> Self:
        assert self.excitation is not None
        return replace(self, excitation=facing(self.excitation, direction))

    @kept_for_object(size=32)
    def _worst_direction(self, devices: tuple[Device, ...]) -> Direction:
        judged = self.suited_to(devices).by_formula
        if self.objective.uses_limits and self.limits is None:
            judged = replace(judged, limits=Limits(drift=1.0))  # It is where the drift is largest.
        if judged.simulated and judged.objective.uses_limits and judged.common is None:
            rig = judged._shaken_from("x").simulate(devices).rig()
            judged = replace(judged, common=CommonMotions.of(rig, _MOTIONS_A_DIRECTION))
        return worst_direction(
            lambda direction: judged._shaken_from(direction).log_objective(devices),
            tolerance=_SIMULATED_ANGLE_TOLERANCE if judged.simulated else _ANGLE_TOLERANCE,
        )

    @property
    def sampling(self) -> Sampling:
        method = self.method
        return Sampling(cov=method.cov, seed=method.seed, max_samples=method.max_samples)

    @cached_property
    def linear_sampling(self) -> Sampling:
        return replace(self.sampling, cov=min(self.method.cov, Sampling.cov))

    @cached_property
    def formula(self) -> Formula:
        return Formula(self.method.temporal, self.method.spatial, self.lattice)

    def evaluate(self, devices: tuple[Device, ...]) -> Evaluation:
        """Return the evaluation of a linear model."""
        system = System(self.structure, devices)
        system.check_linear("this result", "leave out the nonlinear keys")
        shaken = self.facing(devices)
        return Evaluation(
            system=system,
            excitation=shaken.excitation,
            alternatives=tuple([one.evaluate(devices) for one in shaken.alternatives]),
            limited=limited(self.limits, system.table, self.watched),
            duration=self.duration,
            route=self.method.route,
            formula=self.formula,
            sampling=self.linear_sampling if self.counts_crossings else None,
        )

    def simulate(
        self,
        devices: tuple[Device, ...],
        workers: Workers = ALONE,
        sampling: Sampling | None = None,
    ) -> SimulatedEvaluation:
        """Return the evaluation by simulation from rest."""
        system = System(self.structure, devices)
        if system.hysteretic:
            raise InputError(
                f"a device that it is compared with is nonlinear, and {NO_LOSS_FACTOR}"
            )
        shaken = self.facing(devices)
        return SimulatedEvaluation(
            system=system,
            excitation=shaken.excitation,
            alternatives=tuple(
                one.simulate(devices, workers, sampling) for one in shaken.alternatives
            ),
            limited=limited(self.limits, system.table),
            duration=self.duration,
            sampling=sampling or self.sampling,
            common=self.common,
            workers=workers,
            inputs=[self, devices],
        )

    def analyse(self, devices: tuple[Device, ...]) -> Analysis:
        if self.suited_to(devices).simulated:
            return Analysis(self.simulate(devices))
        return Analysis(self.evaluate(devices))

    def pieces(self, devices: tuple[Device, ...]) -> Array:
        """Return the numbers whose largest a search minimises."""
        if self.seeks_worst_direction:
            return np.concatenate([self._shaken_from(one).pieces(devices) for one in DIRECTIONS])
        return self.objective.pieces(self.analyse(devices))

    def log_objective(self, devices: tuple[Device, ...]) -> float:
        return self.objective.log_value(self.analyse(devices))

    def assess(self, devices: tuple[Device, ...], workers: Workers = ALONE) -> Assessment:
        problem = self.suited_to(devices)
        if problem.simulated:
            return problem.assess_simulated(problem.simulate(devices, workers))
        evaluation = self.evaluate(devices)
        return linear_summary(
            evaluation,
            self.objective,
            partial(self.facing(devices)._reduction, devices),
            doubts=self._doubts(evaluation.system),
            direction=self._found_direction(devices),
        )

    def assess_simulated(self, evaluation: SimulatedEvaluation) -> Assessment:
        devices = evaluation.system.devices
        return simulated_summary(
            evaluation,
            self.objective,
            partial(self.facing(devices)._simulated_reduction, evaluation),
            doubts=self._doubts(evaluation.system),
            direction=self._found_direction(devices),
        )

    def _doubts(self, system: System) -> list[str]:
        return [*system.doubts, *direction_slips(system, self.excitation), *self.warnings]

    def _found_direction(self, devices: tuple[Device, ...]) -> float | None:
        return angle_of(self._worst_direction(devices)) if self.seeks_worst_direction else None

    def _simulated_reduction(
        self, evaluation: SimulatedEvaluation, log_objective: float
    ) -> Reduction | None:
        """Compare on common motions, as two simulations would differ by their errors."""
        devices = evaluation.system.devices
        if self.structure.refined() is None or not self.objective.uses_limits:
            return self._reduction(devices, log_objective)
        smooth = replace(self, common=CommonMotions.of(evaluation.rig().finer(), count=256))
        return smooth._reduction(devices, smooth.log_objective(devices))

    def _reduction(self, devices: tuple[Device, ...], log_objective: float) -> Reduction | None:
        finer = self.structure.refined()
        if finer is None:
            return None
        if self.counts_crossings:  # Two simulations would differ by their errors.
            log_objective = self.by_formula.log_objective(devices)
        better = replace(self.by_formula, structure=finer).log_objective(devices)
        change = math.expm1(min(better - log_objective, 99))
        return Reduction(modes=len(self.structure.frequencies), change=change)

    @cached_property
    def warnings(self) -> list[str]:
        """The doubts that hold whatever the devices are."""
        warnings = list(structure_slips(self.structure))
        if self.excitation is None:
            return warnings
        periods = self.structure.periods
        if self.limits is not None:
            if not (self.simulated or self.counts_crossings):
                warnings += duration_warnings(self.duration, first_period=periods[0])
            warnings += limit_slips(self.limits)
            warnings += rms_slips(self.excitation, self._nearest_bare_barrier)
        return [*warnings, *self.excitation.warnings(periods)]

    def _nearest_bare_barrier(self) -> float:
        """Return the least limit over standard deviation without a device, or zero if unknown."""
        try:
            elastic = self
            if can_yield(self.structure):
                elastic = replace(self, structure=before_yield(self.structure))
            return float(elastic.evaluate(()).estimate().crossings.barriers.min())
        except InputError:
            return 0.0

    def warnings_of_bare(self, bare: Assessment) -> tuple[str, ...]:
        """Return the warnings that are the bare structure's alone."""
        own = [message for message in bare.warnings if message not in self.warnings]
        return tuple(f"without a device, {message}" for message in own)

    def assess_bare(self, workers: Workers = ALONE) -> Assessment:
        """Assess the structure alone, which may be infinite where a device is not."""
        try:
            return self.assess((), workers)
        except UnboundedError as error:
            has_rate = self.excitation is not None and self.limits is not None
            return Assessment(
                devices=(),
                ratios=(),
                criterion=self.objective,
                log_objective=math.inf,
                log_rate=math.inf if has_rate else None,
                warnings=(f"the objective is infinite: {error}",),
            )
