"""The objectives beside the failure rate."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tmdi._checks import Array, assign, choice, instance, whole
from tmdi.assessment.analysis import Analysis, evaluation_of
from tmdi.assessment.intensity import Intensity
from tmdi.assessment.objective import SMALLEST_VALUE, Objective
from tmdi.errors import InputError
from tmdi.excitation.directional import unpaired_warnings
from tmdi.excitation.earthquake.hazard import (
    Convolution,
    Hazard,
    convolved,
    site_factor,
    site_warnings,
)
from tmdi.models.signals import NameParts
from tmdi.models.structures.outputs import FLOOR_UNITS
from tmdi.response.history import History

_UNITS = FLOOR_UNITS | {"base_shear": "N"}
_SQUARED_UNITS = {"m": "m^2", "m/s^2": "m^2/s^4", "N": "N^2"}


@dataclass(frozen=True)
class AnnualRate(Objective):
    """The annual rate of failure: the fragility convolved with a `hazard` curve."""

    hazard: Hazard

    kind = "annual-rate"
    tolerance = 1e-6
    uses_limits = True

    def __post_init__(self) -> None:
        instance("the hazard", self.hazard, Hazard, "a Hazard, from read_hazard")

    def __str__(self) -> str:
        return "annual failure rate"

    def log_value(self, analysis: Analysis) -> float:
        return math.log(max(self._convolution(analysis).annual_rate, SMALLEST_VALUE))

    def warnings(self, analysis: Analysis) -> list[str]:
        return [
            *self._convolution(analysis).warnings,
            *site_warnings(self.hazard, analysis.excitation),
        ]

    def _convolution(self, analysis: Analysis) -> Convolution:
        evaluation = evaluation_of(analysis)
        to_surface = site_factor(self.hazard, evaluation.case.excitation)
        curves = evaluation.fragility(Intensity.of(self.hazard.measure))
        return convolved(
            self.hazard,
            lambda levels: np.mean([curve(levels * to_surface) for curve in curves], axis=0),
        )


@dataclass(frozen=True)
class OfFloors(Objective):
    """A measure of one family of responses, at one floor or at the worst."""

    response: str = "displacement"
    floor: int | None = None

    def __post_init__(self) -> None:
        choice("response", self.response, _UNITS)
        if self.floor is None:
            return
        if self.response not in FLOOR_UNITS:
            raise InputError(f"{self.response} belongs to no floor: leave out floor")
        assign(self, floor=whole("the objective's floor", self.floor, minimum=1))

    def __str__(self) -> str:
        which = self.response
        if self.floor:
            which = f"{self.response}_{self.floor}"
        elif self.response in FLOOR_UNITS:
            which = f"the worst {self.response}"
        unit = f" ({self._unit})" if self._unit else ""
        return f"{self.kind.replace('-', ' ')} of {which}{unit}"

    @property
    def _unit(self) -> str | None:
        return None

    @abstractmethod
    def _measures(self, analysis: Analysis, names: tuple[str, ...]) -> Array: ...

    def responses(self, names: Sequence[str]) -> tuple[str, ...]:
        family = _floors_by_name(tuple(names), self.response)
        if not family and self.response == "drift_ratio":
            raise InputError("a drift_ratio needs storey heights: give the structure heights")
        if not family:
            raise InputError(f"the structure has no output {self.response!r}: choose another")
        if self.floor is None:
            return tuple(family)
        at_floor = tuple(name for name, floor in family.items() if floor == self.floor)
        if not at_floor:
            raise InputError(
                f"floor {self.floor} does not exist: give the objective a floor "
                f"from 1 to {max(family.values())}"
            )
        return at_floor

    def by_response(self, analysis: Analysis) -> dict[str, float]:
        names = self.responses(analysis.names)
        return dict(zip(names, self._measures(analysis, names).tolist(), strict=True))

    def pieces(self, analysis: Analysis) -> Array:
        return _log(self._measures(analysis, self.responses(analysis.names)))

    def log_value(self, analysis: Analysis) -> float:
        return float(self.pieces(analysis).max())


@dataclass(frozen=True)
class Variance(OfFloors):
    """The stationary variance of a response: under white noise, the H2 criterion.

    Under a `Transient` excitation, it is the largest variance over time.

    Attributes:
        response: "displacement", "drift", "drift_ratio", "acceleration", "storey_shear" or
            "base_shear".
        floor: The floor that is judged; None is the worst. In three dimensions, the worst of its
            directions and points counts.
    """

    kind = "variance"
    tolerance = 1e-12

    @property
    def _unit(self) -> str | None:
        return _SQUARED_UNITS.get(_UNITS[self.response])

    def _measures(self, analysis: Analysis, names: tuple[str, ...]) -> Array:
        return analysis.std(names) ** 2


@dataclass(frozen=True)
class PeakGain(OfFloors):
    """The true peak of a response over all frequencies: the H-infinity criterion.

    Displacements and drifts are per unit ground displacement, and accelerations and shears per unit
    ground acceleration. It needs no excitation.

    Attributes:
        response: "displacement", "drift", "drift_ratio", "acceleration", "storey_shear" or
            "base_shear".
        floor: The floor that is judged; None is the worst.
    """

    kind = "peak-gain"
    tolerance = 1e-9
    is_harmonic = True

    def _measures(self, analysis: Analysis, names: tuple[str, ...]) -> Array:
        return analysis.peak_gains(names).max(axis=1)

    def pieces(self, analysis: Analysis) -> Array:
        # At the optimum several peaks tie. They differ in their floor, or in their mode.
        gains = _log(analysis.peak_gains(self.responses(analysis.names)))
        if len(gains) == 1:
            return gains[0]
        return np.append(gains.max(axis=1), gains.max(axis=0))


@dataclass(frozen=True)
class _OfRecords(OfFloors):
    tolerance = 1e-8

    @property
    def _unit(self) -> str | None:
        unit = _UNITS[self.response]
        return None if unit == "1" else unit

    @abstractmethod
    def _measure(self, history: History) -> dict[str, float]: ...

    def _measures(self, analysis: Analysis, names: tuple[str, ...]) -> Array:
        excitation = analysis.excitation
        if excitation is None or not excitation.records:
            raise InputError(f'{self.kind} needs records: use an excitation of the kind "records"')
        histories = (analysis.history(record, names, keep=False) for record in excitation.records)
        return np.mean([list(self._measure(history).values()) for history in histories], axis=0)

    def warnings(self, analysis: Analysis) -> list[str]:
        excitation = analysis.excitation
        if excitation is None:
            return []
        warnings = unpaired_warnings(excitation, excitation.records)
        if excitation.envelope or excitation.pulse:
            warnings.append(f"{self.kind} takes the records as they are, with no envelope or pulse")
        return warnings


@dataclass(frozen=True)
class RecordRms(_OfRecords):
    """A response's root mean square, averaged over a `RecordSet`.

    Attributes:
        response: "displacement", "drift", "drift_ratio", "acceleration", "storey_shear" or
            "base_shear".
        floor: The floor that is judged; None is the worst.
    """

    kind = "record-rms"

    def _measure(self, history: History) -> dict[str, float]:
        return history.rms


@dataclass(frozen=True)
class RecordPeak(_OfRecords):
    """A response's largest size, averaged over a `RecordSet`.

    Attributes:
        response: "displacement", "drift", "drift_ratio", "acceleration", "storey_shear" or
            "base_shear".
        floor: The floor that is judged; None is the worst.
    """

    kind = "record-peak"

    def _measure(self, history: History) -> dict[str, float]:
        return history.peaks


@lru_cache(maxsize=32)
def _floors_by_name(names: tuple[str, ...], family: str) -> dict[str, int]:
    """Return the floor of each of a family's responses."""
    parts = {name: NameParts.of(name) for name in names}
    return {name: part.floor or 0 for name, part in parts.items() if part.family == family}


def _log(values: Array) -> Array:
    return np.log(np.maximum(values, SMALLEST_VALUE))
