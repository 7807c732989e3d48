"""The level of a ground motion, in the terms of a hazard curve.

A hazard curve counts earthquakes by their own spectral acceleration, so it holds all the scatter
in that. A fragility must therefore be for motions that each have the level exactly.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.caching import kept_for_object
from tmdi.assessment.cases import Case
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.evaluations.base import Evaluation
from tmdi.assessment.evaluations.linear import LinearEvaluation
from tmdi.assessment.evaluations.overlap import blurred_spectra
from tmdi.assessment.fragility import Curve
from tmdi.assessment.objective import FIRST_PASSAGE
from tmdi.excitation.base import Excitation
from tmdi.excitation.earthquake.measures import Level, Measure
from tmdi.excitation.earthquake.record import Record
from tmdi.excitation.earthquake.response_spectrum import USUAL_DAMPING
from tmdi.excitation.earthquake.variability import LognormalPeaks, unit_rows
from tmdi.models.structures.matrices import Matrices
from tmdi.models.structures.structure import Structure
from tmdi.reliability.formula import known_duration
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method

_PGA_PERIOD = 0.04
"""A PGA is taken through a low-pass filter at 25 Hz, as a recorded one would be."""
_LEAST_NARROWING = 0.005


@dataclass(frozen=True)
class Intensity:
    """The level of a case's shaking, in one `measure`."""

    measure: Measure

    @classmethod
    def of(cls, measure: str) -> "Intensity":
        return cls(Measure.named(measure))

    def level(self, case: Case) -> float:
        """Return that of a case's shaking, in m/s^2.

        It is the level that the motion states, or else its main component's median peak.
        """
        case.check_earthquake("a hazard curve, or a level of shaking,")
        if case.level and case.level.measure == self.measure:
            return case.scale * case.level.value
        return case.scale * _own_level(case.shaking(), self.measure, known_duration(case.duration))

    def of_records(self, records: Sequence[Record]) -> Array:
        return np.array([self.measure.of_record(record) for record in records])

    def conditioning(self, case: Case) -> Case:
        """Return the case in which every single motion has the level.

        The PGA of a Gaussian motion hardly scatters, and says next to nothing of the response. So
        such motions are left as they are.
        """
        if self.measure.is_pga and not case.is_real:
            return case
        return replace(case, level=Level(self.measure, self.level(case) / case.scale))

    def given_level(self, peaks: LognormalPeaks, case: Case) -> LognormalPeaks:
        """Return a linear model's peaks in Gaussian motions, once each is scaled to the level."""
        if self.measure.is_pga:
            return peaks
        oscillators = _common_peaks(case.shaking(), self.measure, known_duration(case.duration))
        factor = self.level(case) / (case.scale * oscillators.median)
        return LognormalPeaks(factor * peaks.medians, peaks.loadings - oscillators.loadings)

    def against_level(self, curve: Curve, evaluation: Evaluation) -> Curve:
        """Return a linear model's curve over factors on its motion as one over each motion's level.

        A motion fails at its own level over its own nearness to the limits. So the logarithm of
        that has the variance of the one and of the other, less twice their covariance.
        """
        case = evaluation.case
        if self.measure.is_pga:
            return curve.times(self.level(case))
        oscillators = _oscillators(case.shaking(), self.measure, known_duration(case.duration))
        median, dispersion = curve.median_and_dispersion()
        of_response = dispersion * unit_rows(_failing_energy(evaluation.scaled(median))[None])[0]
        conditional = float(np.linalg.norm(of_response - oscillators.loadings))
        power = max(conditional / dispersion, _LEAST_NARROWING)
        levels = median * case.scale * oscillators.median * (curve.scales / median) ** power
        return Curve(levels, curve.log_counts)


def _failing_energy(evaluation: Evaluation) -> Array:
    """Return the spectrum of the limited responses, each weighted by its share of the failures."""
    energies = blurred_spectra(evaluation, evaluation.limited.names)
    shares = evaluation.approximate().shares
    assert shares is not None
    return shares @ unit_rows(energies)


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


def _oscillator(excitation: Excitation, period: float, duration: float) -> Evaluation:
    """Return the oscillator of a period, which fails at a pseudo-acceleration of 1 m/s^2."""
    omega = 2 * np.pi / (period or _PGA_PERIOD)
    damping = USUAL_DAMPING if period else math.sqrt(0.5)
    case = Case(
        structure=_Oscillator(omega, damping, load_patterns=tuple(excitation.channels())),
        excitation=excitation,
        limits=Limits(drift=1 / omega**2),
        duration=duration,
        objective=FIRST_PASSAGE,
        method=Method(),
    )
    return evaluate(case, ())


@kept_for_object(size=32)
def _own_level(excitation: Excitation, measure: Measure, duration: float) -> float:
    def at_period(period: float) -> float:
        stated = excitation.stated_level(period)
        if stated is not None:
            return stated
        oscillator = _oscillator(excitation.from_direction("x"), period, duration)
        if excitation.scattered:
            return oscillator.peaks(("drift_1",))["drift_1"] / oscillator.limited.values.item()
        return 1 / Curve.by_formula(oscillator).scale_at(0.5)

    return measure.averaged(at_period)


class _RandomLevel(NamedTuple):
    """A measure of the random motions: its median, and how its logarithm varies among them."""

    median: float
    loadings: Array


@kept_for_object(size=128)
def _oscillators(excitation: Excitation, measure: Measure, duration: float) -> _RandomLevel:
    """Two peaks are correlated about as far as their spectra overlap."""
    log_levels = []
    loadings = []
    for period in measure.periods().tolist():
        oscillator = _oscillator(excitation, period, duration)
        median, dispersion = Curve.by_formula(oscillator).median_and_dispersion()
        log_levels.append(-math.log(median))
        loadings.append(
            dispersion * unit_rows(blurred_spectra(oscillator, oscillator.limited.names))[0]
        )
    return _RandomLevel(math.exp(np.mean(log_levels)), np.mean(loadings, axis=0))


@kept_for_object(size=128)
def _common_peaks(excitation: Excitation, measure: Measure, duration: float) -> _RandomLevel:
    """As `_oscillators`, by the formula that gives a building's peaks, so that errors cancel."""
    levels = []
    loadings = []
    for period in measure.periods().tolist():
        oscillator = _oscillator(excitation, period, duration)
        assert isinstance(oscillator, LinearEvaluation)
        peaks = oscillator.lognormal_peaks(oscillator.limited.names)
        levels.append(peaks.medians / oscillator.limited.values)
        loadings.append(peaks.loadings[0])
    return _RandomLevel(math.exp(np.log(levels).mean()), np.mean(loadings, axis=0))
