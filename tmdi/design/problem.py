"""Everything but the devices, and the assessment of devices in it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tmdi._checks import instance
from tmdi.design.assessment import Assessment, Response
from tmdi.design.objectives import FirstPassage, Objective
from tmdi.errors import UnboundedError, warn
from tmdi.excitation.base import Excitation
from tmdi.models.assembly import assemble
from tmdi.models.device import Device, Devices, as_devices
from tmdi.models.signals import DEVICE_FAMILIES
from tmdi.models.structure import Structure
from tmdi.reliability.analysis import Analysis
from tmdi.reliability.crossing import bandwidth
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method

FIRST_PASSAGE, DEFAULT_METHOD = FirstPassage(), Method()


@dataclass(frozen=True, eq=False)
class Problem:
    structure: Structure
    excitation: Excitation | None
    limits: Limits | None
    objective: Objective
    method: Method

    def __post_init__(self) -> None:
        instance("the structure", self.structure, Structure, "a structure such as ShearFrame")
        instance("the objective", self.objective, Objective, "an objective such as FirstPassage()")
        instance("the method", self.method, Method, "a Method")
        if self.excitation is not None:
            example = "one such as CloughPenzien, or a ShapingFilter around a control system"
            instance("the excitation", self.excitation, Excitation, example)
        if self.limits is not None:
            instance("the limits", self.limits, Limits, "a Limits")

    def analyse(self, devices: tuple[Device, ...]) -> Analysis:
        system = assemble(self.structure, devices)
        judged = self.objective._rows(system.signals)
        return Analysis(system, self.excitation, self.limits, self.method, judged)

    def score(self, devices: tuple[Device, ...]) -> float:
        """Return the number that a search minimises, and compute nothing else."""
        return self.objective._score(self.analyse(devices))

    def assess(self, devices: tuple[Device, ...]) -> Assessment:
        analysis = self.analyse(devices)
        signals, judged = analysis.system.signals, analysis.rows
        demanded = tuple(i for i, signal in enumerate(signals) if signal.family in DEVICE_FAMILIES)
        analysis = replace(analysis, watched=analysis.watched + demanded)
        log_objective = self.objective._log_value(analysis)
        responses = dict(zip(analysis.rows, _responses(analysis), strict=True))
        rated = self.excitation is not None and bool(analysis.limited[0])
        return Assessment(
            devices=devices,
            ratios=tuple(device.ratios(self.structure) for device in devices),
            criterion=self.objective,
            log_objective=log_objective,
            log_rate=analysis.crossings.log_rate if rated else None,
            responses=tuple([responses[row] for row in judged]),
            demands=tuple([responses[row] for row in demanded]),
            route=analysis.statistics.route,
            warnings=tuple(analysis.crossings.warnings(analysis.statistics)) if rated else (),
        )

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


def _responses(analysis: Analysis) -> list[Response]:
    statistics = analysis.statistics
    columns = [statistics.std, statistics.frequency, bandwidth(statistics)]
    rows = np.array(columns).T.tolist()
    if analysis.limited[0]:
        found = analysis.crossings
        rates = found.shares * math.exp(found.log_rate)
        rice = np.exp(found.log_rice)
        columns = [analysis.limited[1], rice, found.temporal, found.spatial, rates, found.shares]
        for row, more in zip(rows, np.array(columns).T.tolist(), strict=False):
            row += [None if math.isnan(value) else value for value in more]
    pairs = zip(statistics.signals, rows, strict=True)
    return [Response(signal.name, signal.unit, *row) for signal, row in pairs]


def assess(
    structure: Structure,
    excitation: Excitation | None = None,
    limits: Limits | None = None,
    devices: Devices = None,
    *,
    objective: Objective = FIRST_PASSAGE,
    method: Method = DEFAULT_METHOD,
) -> Assessment:
    """Return the stationary responses and the failure rate of a structure with its devices.

    The covariance solves A P + P A' + E E' = 0, and the rate is Rice's with the temporal and
    spatial corrections of Taflanidis and Beck (2006).

    Args:
        structure: The building.
        excitation: The ground motion.
        limits: What counts as failure.
        devices: One device, several, or None for the bare structure.
        objective: The criterion whose value becomes `Assessment.objective`.
        method: The route to the statistics, and which corrections apply.

    Raises:
        InputError: The input cannot be used.
        UnboundedError: The objective is infinite.
    """
    result = Problem(structure, excitation, limits, objective, method).assess(as_devices(devices))
    warn(result.warnings)
    return result
