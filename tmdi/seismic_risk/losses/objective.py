"""The objective that weighs the devices' price against the losses that they save."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tmdi._checks import instance
from tmdi.assessment.acceptance import BY_PROBABILITY
from tmdi.assessment.analysis import Analysis, evaluation_of
from tmdi.assessment.cases import Case
from tmdi.assessment.objective import SMALLEST_VALUE, SubjectToTargets
from tmdi.assessment.problem import Problem
from tmdi.errors import InputError
from tmdi.excitation.earthquake.hazard import Hazard, site_factor
from tmdi.models.structures.structure import Structure
from tmdi.models.system import System
from tmdi.reliability.formula import known_duration
from tmdi.reliability.limits import Limits
from tmdi.seismic_risk.losses.annual import damaging_responses, smooth_annual_ratio, worth
from tmdi.seismic_risk.losses.model import Loss, present_value_of_one

LIFE_CYCLE_COST = "life_cycle_cost"
"""Its name among a design's totals."""

ANY_LIMITS = Limits(drift_ratio=1.0)
"""Losses need no limits, but common motions are chosen for some."""


@dataclass(frozen=True)
class LifeCycleCost(SubjectToTargets):
    """The devices' price plus the present value of the losses over the service life.

    A design minimises it among those that meet every target, and no device is always a candidate.
    A job that is given its devices knows no price. It judges them by the failure probability if
    there are targets or load cases, and else by the present value of the losses alone.

    Attributes:
        loss: What damage costs, and the discount rate.
        hazard: The site's hazard curve, and the service life.
        target: The failure probability to stay under, in any load case that has none of its own.
        acceptance: As for `FirstPassage`.

    Example:
        >>> import tmdi
        >>> frame = tmdi.ShearFrame(masses=[5e5] * 6, stiffnesses=8e8, damping=0.03, heights=3.5)
        >>> quake = tmdi.Eurocode8(pga=2.0, ground="A", duration=15)
        >>> hazard = tmdi.Hazard([0.1, 1, 3, 20], [0.2, 0.02, 2e-3, 1e-6])
        >>> hazus = {"system": "S1", "code_level": "low", "occupancy": "COM4"}
        >>> office = tmdi.Loss(replacement_cost=2e7, **hazus)
        >>> space = tmdi.DeviceSpace("damper", "any-storey", price={"per_force": 0.02})
        >>> cheapest = tmdi.LifeCycleCost(office, hazard)
        >>> best = tmdi.optimise(frame, quake, None, space, objective=cheapest, jobs=1).best
        >>> best.loss.pays
        True
    """

    loss: Loss
    hazard: Hazard
    target: float | None = None
    acceptance: str = BY_PROBABILITY

    kind = "life-cycle-cost"
    tolerance = 1e-6
    needs_targets = False

    def __post_init__(self) -> None:
        worth(instance("the loss", self.loss, Loss, "a Loss"))
        if self.hazard is None:
            raise InputError("losses need the site's hazard curve: give the hazard")
        instance("the hazard", self.hazard, Hazard, "a Hazard, from read_hazard")
        super().__post_init__()

    def __str__(self) -> str:
        return "life-cycle cost"

    def log_value(self, analysis: Analysis) -> float:
        ratio = smooth_annual_ratio(evaluation_of(analysis), self.loss, self.hazard)
        years = present_value_of_one(self.loss.discount_rate, self.hazard.years)
        return math.log(max(worth(self.loss) * ratio * years, SMALLEST_VALUE))


def case_of_losses(problem: Problem, loss: Loss, hazard: Hazard) -> Case:
    """Return the case whose shaking is scaled to each level of the hazard curve."""
    objective = LifeCycleCost(loss, hazard)
    case = problem.own_shaking("losses")
    known_duration(case.duration)
    check_building(loss, case.structure)
    site_factor(hazard, case.excitation)  # It refuses a site that is unknown.
    return replace(
        case,
        objective=objective,
        limits=ANY_LIMITS,
        name="",
        target=None,
        scale=1.0,
        acceptance=BY_PROBABILITY,
    )


def check_building(loss: Loss, structure: Structure) -> None:
    """Refuse a building without heights, or with other storeys than the shares are for."""
    storeys = len(damaging_responses(System(structure, ())).numbers)
    loss.repair_ratio(np.zeros(storeys), np.zeros(storeys + 1))


def objective_of(case: Case) -> LifeCycleCost:
    assert isinstance(case.objective, LifeCycleCost)
    return case.objective
