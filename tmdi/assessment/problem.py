"""Everything but the devices, and the assessment of devices in it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from tmdi._checks import Array, assign, instance, positive
from tmdi._runtime.fingerprint import Key
from tmdi._runtime.workers import ALONE, Workers
from tmdi.assessment.analysis import Analysis
from tmdi.assessment.evaluation import Evaluation
from tmdi.assessment.objective import FIRST_PASSAGE, Objective
from tmdi.assessment.plausibility import limit_slips, rms_slips, structure_slips
from tmdi.assessment.responses import described_course, described_responses, simulated_responses
from tmdi.assessment.results import Assessment, Reduction
from tmdi.assessment.simulated import CommonMotions, SimulatedEvaluation
from tmdi.errors import InputError, UnboundedError
from tmdi.excitation.base import Excitation
from tmdi.models.damping import NO_LOSS_FACTOR
from tmdi.models.device import Device, is_linear
from tmdi.models.structure import Structure, before_yield, can_yield
from tmdi.models.system import System
from tmdi.reliability.formula import Formula, duration_warnings
from tmdi.reliability.limits import Limits, limited
from tmdi.reliability.method import Method
from tmdi.reliability.simulation import Sampling
from tmdi.reliability.spatial import FINE, Lattice

DEFAULT_METHOD = Method()

_NOTABLE_CHANGE = 0.01


@dataclass(frozen=True, eq=False)
class Problem:
    """The inputs of `assess`, checked.

    Attributes:
        lattice: For the spatial factor. Only a search's first stage takes a coarser one.
        simulated: Whether everything is simulated from rest. That is so if the structure yields or
            any of the devices that are compared is nonlinear, and then for the linear ones too.
        common: In a search on such a model, the motions that every design is judged on.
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
    def sampling(self) -> Sampling:
        method = self.method
        return Sampling(cov=method.cov, seed=method.seed, max_samples=method.max_samples)

    @cached_property
    def formula(self) -> Formula:
        return Formula(self.method.temporal, self.method.spatial, self.lattice)

    def evaluate(self, devices: tuple[Device, ...]) -> Evaluation:
        """Return the evaluation of a linear model."""
        system = System(self.structure, devices)
        system.check_linear("this result", "leave out the nonlinear keys")
        return Evaluation(
            system=system,
            excitation=self.excitation,
            limited=limited(self.limits, system.table),
            duration=self.duration,
            route=self.method.route,
            formula=self.formula,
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
        return SimulatedEvaluation(
            system=system,
            excitation=self.excitation,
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
        return self.objective.pieces(self.analyse(devices))

    def log_objective(self, devices: tuple[Device, ...]) -> float:
        return self.objective.log_value(self.analyse(devices))

    def assess(self, devices: tuple[Device, ...], workers: Workers = ALONE) -> Assessment:
        problem = self.suited_to(devices)
        if problem.simulated:
            return problem.assess_simulated(problem.simulate(devices, workers))
        evaluation = self.evaluate(devices)
        table = evaluation.system.table
        judged = dict.fromkeys([*evaluation.limited.names, *self.objective.responses(table.names)])
        evaluation.together = tuple(dict.fromkeys([*judged, *table.device_names]))
        analysis = Analysis(evaluation)
        log_objective = self.objective.log_value(analysis)

        solution = estimate = log_rate = None
        warnings: list[str] = []
        if self.excitation is not None and evaluation.together:
            solution = evaluation.solution(evaluation.together)
        if solution and evaluation.limited.names:
            try:
                estimate = evaluation.estimate()
                log_rate = estimate.log_rate
                warnings += estimate.warnings
            except UnboundedError as error:  # Another criterion was asked for, and is finite.
                log_rate = math.inf
                warnings.append(str(error))
        reduction = self._reduction(devices, log_objective)
        warnings += _reduction_warnings(reduction)

        objectives = self.objective.by_response(analysis)
        responses = described_responses(evaluation, solution, estimate, objectives)
        return Assessment(
            devices=devices,
            ratios=tuple([device.ratios(self.structure) for device in devices]),
            criterion=self.objective,
            log_objective=log_objective,
            log_rate=log_rate,
            responses=tuple([responses[name] for name in judged]),
            demands=tuple([responses[name] for name in table.device_names]),
            route=solution.statistics.route if solution else None,
            reduction=reduction,
            course=described_course(solution, estimate),
            warnings=(*warnings, *self.objective.warnings(analysis), *self.warnings),
        )

    def assess_simulated(self, evaluation: SimulatedEvaluation) -> Assessment:
        devices = evaluation.system.devices
        table = evaluation.system.table
        analysis = Analysis(evaluation)
        log_objective = self.objective.log_value(analysis)
        ductilities = [signal.name for signal in table.signals if signal.family == "ductility"]
        wanted = [*evaluation.limited.names, *self.objective.responses(table.names), *ductilities]
        judged = tuple(dict.fromkeys(wanted))
        names = tuple(dict.fromkeys([*judged, *table.device_names]))

        estimate = simulation = None
        peaks: dict[str, float] = {}
        warnings: list[str] = []
        if self.excitation is not None and self.duration is not None:
            peaks, warnings = evaluation.typical_peaks(names)
            if evaluation.limited.names:
                estimate = evaluation.estimate()
                simulation = estimate.simulation
        if simulation:
            warnings += simulation.warnings
        reduction = self._simulated_reduction(evaluation, log_objective)
        warnings += _reduction_warnings(reduction)

        objectives = self.objective.by_response(analysis)
        responses = simulated_responses(evaluation, names, peaks, simulation, objectives)
        return Assessment(
            devices=devices,
            ratios=tuple([device.ratios(self.structure) for device in devices]),
            criterion=self.objective,
            log_objective=log_objective,
            log_rate=estimate.log_rate if estimate else None,
            responses=tuple([responses[name] for name in judged]),
            demands=tuple([responses[name] for name in table.device_names]),
            route="simulation",
            reduction=reduction,
            warnings=(*warnings, *self.objective.warnings(analysis), *self.warnings),
            simulation=simulation,
            duration=self.duration,
        )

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
        better = replace(self, structure=finer).log_objective(devices)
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
            if not self.simulated:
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


def _reduction_warnings(reduction: Reduction | None) -> list[str]:
    if reduction is None or abs(reduction.change) <= _NOTABLE_CHANGE:
        return []
    return [
        f"keeping {reduction.modes} modes is too few: twice as many change the objective "
        f"by {100 * reduction.change:+.2g} %, so raise `modes`"
    ]
