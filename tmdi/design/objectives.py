"""Objectives: each turns an analysis into a positive number to minimise."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from tmdi._checks import Array, assign, choice, instance, whole
from tmdi.assessment.analysis import Analysis
from tmdi.errors import InputError, UnboundedError
from tmdi.excitation.tabulated import RecordSet
from tmdi.models.signals import FLOOR_FAMILIES, Signal
from tmdi.reliability.crossing import believed
from tmdi.response.history import system_history
from tmdi.response.peaks import peak_gains, transmissible
from tmdi.seismic_risk.fragility import Curve, own_level
from tmdi.seismic_risk.hazard import Hazard, measure_period


class Objective(ABC):
    """What a design minimises."""

    kind: ClassVar[str]
    _tolerance: ClassVar[float]
    """The change in the logarithm below which a search may stop."""
    _uses_limits: ClassVar[bool] = False
    _power: ClassVar[int] = 0
    """Its power of the strength of the shaking."""

    @abstractmethod
    def _log_value(self, analysis: Analysis) -> float: ...

    def _pieces(self, analysis: Analysis) -> Array:
        """Return smooth functions whose largest the search minimises."""
        return np.array([self._log_value(analysis)])

    def _rows(self, signals: tuple[Signal, ...]) -> tuple[int, ...]:
        """Return the responses that it judges, apart from the limited ones."""
        return ()

    def _by_row(self, analysis: Analysis) -> dict[int, float]:
        """Return its value for each of those responses alone."""
        return {}

    def _warnings(self, analysis: Analysis) -> list[str]:
        return []


@dataclass(frozen=True)
class FirstPassage(Objective):
    """The rate, in 1/s, at which any response first passes its limit.

    Under a `Transient` excitation, it is the rate's integral over the duration, over the duration.
    """

    kind = "first-passage"
    _tolerance = 1e-6
    _uses_limits = True

    def __str__(self) -> str:
        return "failure rate (1/s)"

    def _log_value(self, analysis: Analysis) -> float:
        return analysis.crossings.log_rate

    def _pieces(self, analysis: Analysis) -> Array:
        found = analysis.crossings
        return np.array([believed(found.log_rate, found.log_alone)])


@dataclass(frozen=True)
class AnnualRate(Objective):
    """The annual rate of failure: the fragility convolved with a `hazard` curve."""

    hazard: Hazard

    kind = "annual-rate"
    _tolerance = 1e-6
    _uses_limits = True

    def __post_init__(self) -> None:
        instance("the hazard", self.hazard, Hazard, "a Hazard, from read_hazard")

    def __str__(self) -> str:
        return "annual failure rate"

    def _convolved(self, analysis: Analysis) -> tuple[float, list[str]]:
        curve, duration = Curve.of(analysis), analysis.known_duration()
        level = own_level(analysis.excitation, measure_period(self.hazard.measure), duration)
        return self.hazard._convolved(lambda levels: curve(levels / level))

    def _log_value(self, analysis: Analysis) -> float:
        return math.log(max(self._convolved(analysis)[0], 1e-300))

    def _warnings(self, analysis: Analysis) -> list[str]:
        return self._convolved(analysis)[1]


@dataclass(frozen=True)
class OfFloors(Objective):
    """A measure of one family of responses, at one floor or at the worst."""

    response: str = "displacement"
    floor: int | None = None

    def __post_init__(self) -> None:
        choice("response", self.response, FLOOR_FAMILIES)
        if self.floor is not None:
            assign(self, floor=whole("the objective's floor", self.floor, 1))

    def __str__(self) -> str:
        which = f"{self.response}_{self.floor}" if self.floor else f"the worst {self.response}"
        return f"{self.kind.replace('-', ' ')} of {which}{self._unit}"

    @property
    def _unit(self) -> str:
        return ""

    @abstractmethod
    def _measures(self, analysis: Analysis, rows: tuple[int, ...]) -> Array: ...

    def _rows(self, signals: tuple[Signal, ...]) -> tuple[int, ...]:
        family = [row for row, signal in enumerate(signals) if signal.family == self.response]
        if not family:
            raise InputError("a drift_ratio needs storey heights: give the structure heights")
        if self.floor and self.floor > len(family):
            raise InputError(
                f"floor {self.floor} does not exist: give the objective a floor "
                f"from 1 to {len(family)}"
            )
        return (family[self.floor - 1],) if self.floor else tuple(family)

    def _by_row(self, analysis: Analysis) -> dict[int, float]:
        rows = self._rows(analysis.signals)
        return dict(zip(rows, self._measures(analysis, rows).tolist(), strict=True))

    def _pieces(self, analysis: Analysis) -> Array:
        return _log(self._measures(analysis, self._rows(analysis.signals)))

    def _log_value(self, analysis: Analysis) -> float:
        return float(self._pieces(analysis).max())


@dataclass(frozen=True)
class Variance(OfFloors):
    """The stationary variance of a response: under white noise, the H2 criterion.

    Under a `Transient` excitation, it is the largest variance over time.

    Attributes:
        response: "displacement", "drift", "drift_ratio" or "acceleration".
        floor: The floor that is judged; None is the worst.
    """

    kind = "variance"
    _tolerance = 1e-12
    _power = 2

    @property
    def _unit(self) -> str:
        return {"m": " (m^2)", "m/s^2": " (m^2/s^4)"}.get(FLOOR_FAMILIES[self.response], "")

    def _measures(self, analysis: Analysis, rows: tuple[int, ...]) -> Array:
        statistics = analysis.statistics
        places = [analysis.rows.index(row) for row in rows]
        for place in places:
            if statistics.std[place] == math.inf:
                raise UnboundedError(statistics.infinite[place])
        return analysis.std[places] ** 2


@dataclass(frozen=True)
class PeakGain(OfFloors):
    """The true peak of a response over all frequencies: the H-infinity criterion.

    Displacements and drifts are per unit ground displacement, and accelerations per unit ground
    acceleration. It needs no excitation.

    Attributes:
        response: "displacement", "drift", "drift_ratio" or "acceleration".
        floor: The floor that is judged; None is the worst.
    """

    kind = "peak-gain"
    _tolerance = 1e-9

    def _measures(self, analysis: Analysis, rows: tuple[int, ...]) -> Array:
        return peak_gains(transmissible(analysis.system.select(rows))).max(axis=1)

    def _pieces(self, analysis: Analysis) -> Array:
        # At the optimum several peaks tie. They differ in their floor, or in their mode.
        rows = self._rows(analysis.signals)
        gains = _log(peak_gains(transmissible(analysis.system.select(rows))))
        return np.append(gains.max(axis=1), gains.max(axis=0)) if len(rows) > 1 else gains[0]


@dataclass(frozen=True)
class _OfRecords(OfFloors):
    _tolerance = 1e-8
    _power = 1
    _measure: ClassVar[str]

    @property
    def _unit(self) -> str:
        return f" ({FLOOR_FAMILIES[self.response]})".replace(" (1)", "")

    def _measures(self, analysis: Analysis, rows: tuple[int, ...]) -> Array:
        if not isinstance(analysis.excitation, RecordSet):
            raise InputError(f'{self.kind} needs records: use an excitation of the kind "records"')
        system = analysis.system.select(rows)
        runs = (system_history(system, one, keep=False) for one in analysis.excitation.records)
        return np.mean([list(getattr(run, self._measure).values()) for run in runs], axis=0)


@dataclass(frozen=True)
class RecordRms(_OfRecords):
    """A response's root mean square, averaged over a `RecordSet`. See `Variance` for the rest."""

    kind = "record-rms"
    _measure = "rms"


@dataclass(frozen=True)
class RecordPeak(_OfRecords):
    """A response's largest size, averaged over a `RecordSet`. See `Variance` for the rest."""

    kind = "record-peak"
    _measure = "peaks"


def _log(values: Array) -> Array:
    return np.log(np.maximum(values, 1e-300))
