"""The level of a ground motion, in the terms of a hazard curve."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from tmdi._runtime.caching import kept_for_object
from tmdi.assessment.cases import Case
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.fragility import Curve
from tmdi.assessment.objective import FIRST_PASSAGE
from tmdi.excitation.base import Excitation
from tmdi.excitation.earthquake.hazard import measure_period
from tmdi.models.structures.matrices import Matrices
from tmdi.models.structures.structure import Structure
from tmdi.reliability.formula import known_duration
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method

_PGA_PERIOD = 0.04
"""A PGA is taken through a low-pass filter at 25 Hz, as a recorded one would be."""


@dataclass(frozen=True)
class Intensity:
    """The 5 % spectral acceleration at a `period` in s. At a period of zero it is the PGA."""

    period: float

    @classmethod
    def of(cls, measure: str) -> "Intensity":
        return cls(measure_period(measure))

    def level(self, case: Case) -> float:
        """Return that of a case's shaking, in m/s^2.

        It is the level that the motion states, or else its main component's median peak.
        """
        return case.scale * _own_level(case.shaking(), self.period, known_duration(case.duration))


class _Oscillator(Structure):
    """A unit mass that moves along the first of some load patterns."""

    def __init__(self, omega: float, damping: float, load_patterns: tuple[Any, ...]) -> None:
        self.omega = omega
        self.damping = damping
        self.load_patterns = load_patterns

    def matrices(self, attached: tuple[int, ...] = ()) -> Matrices:
        return Matrices(
            mass=[[1.0]],
            damping=[[2 * self.damping * self.omega]],
            stiffness=[[self.omega**2]],
            influence=np.eye(1, len(self.load_patterns)),
        )


@kept_for_object(size=32)
def _own_level(excitation: Excitation, period: float, duration: float) -> float:
    stated = excitation.stated_level(period)
    if stated is not None:
        return stated
    excitation = excitation.from_direction("x")
    omega = 2 * np.pi / (period or _PGA_PERIOD)
    damping = 0.05 if period else math.sqrt(0.5)
    case = Case(
        structure=_Oscillator(omega, damping, load_patterns=tuple(excitation.channels())),
        excitation=excitation,
        limits=Limits(drift=1 / omega**2),
        duration=duration,
        objective=FIRST_PASSAGE,
        method=Method(),
    )
    return 1 / Curve.by_formula(evaluate(case, ())).scale_at(0.5)
