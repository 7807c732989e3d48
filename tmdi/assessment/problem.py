"""Everything but the devices, and the assessment of devices in it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from tmdi._checks import Array, assign, instance, positive
from tmdi._runtime.fingerprint import Key
from tmdi.assessment.analysis import Analysis
from tmdi.assessment.evaluation import Evaluation
from tmdi.assessment.objective import FIRST_PASSAGE, Objective
from tmdi.assessment.plausibility import limit_slips, rms_slips, structure_slips
from tmdi.assessment.responses import described_course, described_responses
from tmdi.assessment.results import Assessment, Reduction
from tmdi.errors import InputError, UnboundedError
from tmdi.excitation.base import Excitation
from tmdi.models.device import Device
from tmdi.models.structure import Structure
from tmdi.models.system import System
from tmdi.reliability.formula import Formula, duration_warnings
from tmdi.reliability.limits import Limits, limited
from tmdi.reliability.method import Method
from tmdi.reliability.spatial import FINE, Lattice

DEFAULT_METHOD = Method()

_NOTABLE_CHANGE = 0.01


@dataclass(frozen=True, eq=False)
class Problem:
    """The inputs of `assess`, checked.

    Attributes:
        lattice: For the spatial factor. Only a search's first stage takes a coarser one.
    """

    structure: Structure
    excitation: Excitation | None
    limits: Limits | None
    objective: Objective = FIRST_PASSAGE
    method: Method = DEFAULT_METHOD
    duration: float | None = None
    lattice: Lattice = FINE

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
        return Key(
            "Problem", [self.structure, self.excitation, *judged, uncertainty, self.duration]
        )

    @cached_property
    def formula(self) -> Formula:
        return Formula(self.method.temporal, self.method.spatial, self.lattice)

    def evaluate(self, devices: tuple[Device, ...]) -> Evaluation:
        system = System(self.structure, devices)
        return Evaluation(
            system=system,
            excitation=self.excitation,
            limited=limited(self.limits, system.table),
            duration=self.duration,
            route=self.method.route,
            formula=self.formula,
        )

    def analyse(self, devices: tuple[Device, ...]) -> Analysis:
        return Analysis(self.evaluate(devices))

    def pieces(self, devices: tuple[Device, ...]) -> Array:
        """Return the numbers whose largest a search minimises."""
        return self.objective.pieces(self.analyse(devices))

    def log_objective(self, devices: tuple[Device, ...]) -> float:
        return self.objective.log_value(self.analyse(devices))

    def assess(self, devices: tuple[Device, ...]) -> Assessment:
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
        if reduction and abs(reduction.change) > _NOTABLE_CHANGE:
            warnings.append(
                f"keeping {reduction.modes} modes is too few: twice as many change the objective "
                f"by {100 * reduction.change:+.2g} %, so raise `modes`"
            )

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
        warnings = structure_slips(self.structure)
        if self.excitation is None:
            return warnings
        periods = self.structure.periods
        if self.limits is not None:
            warnings += duration_warnings(self.duration, first_period=periods[0])
            warnings += limit_slips(self.limits)
            warnings += rms_slips(self.excitation, self._nearest_bare_barrier)
        return [*warnings, *self.excitation.warnings(periods)]

    def _nearest_bare_barrier(self) -> float:
        """Return the least limit over standard deviation without a device, or zero if unknown."""
        try:
            return float(self.evaluate(()).estimate().crossings.barriers.min())
        except InputError:
            return 0.0

    def warnings_of_bare(self, bare: Assessment) -> tuple[str, ...]:
        """Return the warnings that are the bare structure's alone."""
        own = [message for message in bare.warnings if message not in self.warnings]
        return tuple(f"without a device, {message}" for message in own)

    def assess_bare(self) -> Assessment:
        """Assess the structure alone, which may be infinite where a device is not."""
        try:
            return self.assess(())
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
