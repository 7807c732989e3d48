"""Everything but the devices, and the assessment of devices in it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tmdi._checks import Array, assign, instance, positive
from tmdi.assessment.analysis import Analysis
from tmdi.assessment.results import Assessment, Reduction, Response
from tmdi.design.objectives import FirstPassage, Objective
from tmdi.errors import UnboundedError
from tmdi.excitation.base import Excitation
from tmdi.excitation.transient import Transient
from tmdi.models.device import Device
from tmdi.models.signals import DEVICE_FAMILIES, Signal
from tmdi.models.structure import Structure
from tmdi.reliability.crossing import Crossings, bandwidth
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.reliability.transient import Course
from tmdi.uncertainty.samples import Case, names, nominal_values
from tmdi.uncertainty.scatter import Uncertainty

FIRST_PASSAGE, DEFAULT_METHOD = FirstPassage(), Method()


@dataclass(frozen=True, eq=False)
class Problem:
    structure: Structure
    excitation: Excitation | None
    limits: Limits | None
    objective: Objective
    method: Method
    uncertainty: Uncertainty | None = None
    duration: float | None = None

    def __post_init__(self) -> None:
        instance("the structure", self.structure, Structure, "a structure such as ShearFrame")
        instance("the objective", self.objective, Objective, "an objective such as FirstPassage()")
        instance("the method", self.method, Method, "a Method")
        if self.excitation is not None:
            example = "one such as CloughPenzien, or a ShapingFilter around a control system"
            instance("the excitation", self.excitation, Excitation, example)
        if self.limits is not None:
            instance("the limits", self.limits, Limits, "a Limits")
        if self.uncertainty is not None:
            instance("the uncertainty", self.uncertainty, Uncertainty, "an Uncertainty")
        if self.duration is None:
            assign(self, duration=getattr(self.excitation, "duration", None))
        elif positive("duration", self.duration) and isinstance(self.excitation, Transient):
            assign(self, excitation=replace(self.excitation, duration=self.duration))

    def case(self, devices: tuple[Device, ...]) -> Case:
        return Case(self.structure, self.excitation, self.limits, devices)

    def on(self, case: Case) -> "Problem":
        """Return the problem of one sample."""
        given = case.structure, case.excitation, case.limits
        return Problem(*given, self.objective, self.method, None, self.duration)

    def narrowed(self, devices: tuple[Device, ...]) -> "Problem":
        """Return the problem without the uncertainty of parts that these devices lack."""
        if self.uncertainty is None:
            return self
        known = names(nominal_values(self.case(devices)))
        kept = {name: one for name, one in self.uncertainty.parameters.items() if name in known}
        return replace(
            self, uncertainty=replace(self.uncertainty, parameters=kept) if kept else None
        )

    def pieces(self, devices: tuple[Device, ...]) -> Array:
        """Return the numbers whose largest a search minimises."""
        return self.objective._pieces(self.analyse(devices))

    def analyse(self, devices: tuple[Device, ...]) -> Analysis:
        """Return the analysis of what the objective needs, and nothing else."""
        limits = self.limits if self.objective._uses_limits else None
        given = self.structure, devices, self.excitation, limits
        return Analysis(*given, self.method, self.objective._rows, self.duration)

    def assess(self, devices: tuple[Device, ...]) -> Assessment:
        objective, given = self.objective, (self.structure, devices, self.excitation, self.limits)
        analysis = Analysis(
            *given, self.method, lambda s: objective._rows(s) + _demands(s), self.duration
        )
        own, demanded = objective._rows(analysis.signals), _demands(analysis.signals)
        log_objective = objective._log_value(analysis)

        found, log_rate, notes = None, None, []
        if self.excitation is not None and analysis.limited[0]:
            try:
                found = analysis.crossings
                log_rate, notes = found.log_rate, found.warnings(analysis.statistics)
            except UnboundedError as error:  # Another criterion was asked for, and is finite.
                log_rate, notes = math.inf, [str(error)]
        responses = _responses(analysis, found, objective._by_row(analysis))
        reduction = self._reduction(devices, log_objective)
        if reduction and abs(reduction.change) > 0.01:
            notes.append(
                f"keeping {reduction.modes} modes is too few: twice as many change the objective "
                f"by {100 * reduction.change:+.2g} %, so raise `modes`"
            )
        return Assessment(
            devices=devices,
            ratios=tuple(device.ratios(self.structure) for device in devices),
            criterion=objective,
            log_objective=log_objective,
            log_rate=log_rate,
            responses=tuple([responses[row] for row in dict.fromkeys(analysis.limited[0] + own)]),
            demands=tuple([responses[row] for row in demanded]),
            route=None if self.excitation is None else analysis.statistics.route,
            reduction=reduction,
            course=_course(analysis, found) if analysis.transient else None,
            warnings=(*notes, *objective._warnings(analysis), *self._notes),
        )

    def _reduction(self, devices: tuple[Device, ...], log_objective: float) -> Reduction | None:
        if (finer := self.structure._refined) is None:
            return None
        better = self.objective._log_value(replace(self, structure=finer).analyse(devices))
        change = math.expm1(min(better - log_objective, 99))
        return Reduction(len(self.structure.frequencies), change)

    @cached_property
    def _notes(self) -> list[str]:
        return self.excitation._warnings(self.structure.periods) if self.excitation else []

    def notes_on_bare(self, bare: Assessment) -> tuple[str, ...]:
        """Return the warnings that are the bare structure's alone."""
        return tuple(f"without a device, {m}" for m in bare.warnings if m not in self._notes)

    def assess_bare(self) -> Assessment:
        """Assess the structure alone, which may be infinite where a device is not."""
        try:
            return self.assess(())
        except UnboundedError as error:
            rated = self.excitation is not None and self.limits is not None
            return Assessment(
                devices=(),
                ratios=(),
                criterion=self.objective,
                log_objective=math.inf,
                log_rate=math.inf if rated else None,
                warnings=(f"the objective is infinite: {error}",),
            )


def _demands(signals: tuple[Signal, ...]) -> tuple[int, ...]:
    return tuple([i for i, signal in enumerate(signals) if signal.family in DEVICE_FAMILIES])


def _course(analysis: Analysis, found: Crossings | None) -> Course:
    (times, *moments), names = analysis.moments, [s.name for s in analysis.statistics.signals]
    std, mean = (dict(zip(names, values.T, strict=True)) for values in moments)
    shape = analysis.rated[1] if found else None
    return Course(
        times, std, mean, shape * math.exp(found.log_rate) if found and shape is not None else None
    )


def _responses(
    analysis: Analysis, found: Crossings | None, judged: dict[int, float]
) -> dict[int, Response]:
    """Return the responses by their row in the system."""
    limits = analysis.limited[1]
    table = np.full((len(analysis.rows), 12), np.nan)
    table[: len(limits), 3] = limits
    if analysis.excitation is not None:
        statistics = analysis.statistics
        table.T[:3] = analysis.std, statistics.frequency, bandwidth(statistics)
    if found:
        rice, rates = np.exp(found.log_rice), found.shares * math.exp(found.log_rate)
        table[: len(limits)].T[4:9] = rice, found.temporal, found.spatial, rates, found.shares
    table[:, 9] = [judged.get(row, np.nan) for row in analysis.rows] if judged else np.nan
    if analysis.transient:
        times, std, mean = analysis.moments
        # The time at full strength that gives as many crossings of a typical peak, at r = 2.5.
        slack = (std.max(axis=0) / np.maximum(std, 1e-3 * std.max(axis=0) + 1e-150)) ** 2 - 1
        table.T[10:] = np.abs(mean).max(axis=0), np.trapezoid(np.exp(-3.125 * slack), times, axis=0)
    cells = table.astype(object)
    cells[np.isnan(table)] = None
    signals = analysis.signals
    return {
        row: Response(signals[row].name, signals[row].unit, *values)
        for row, values in zip(analysis.rows, cells.tolist(), strict=True)
    }
