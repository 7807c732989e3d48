"""`[limits]`, `[objective]` and `[method]`: what is judged, and how."""

from typing import Annotated, Any

from pydantic import PlainValidator

from tmdi.assessment.objective import FirstPassage, Objective
from tmdi.design.objectives import (
    AnnualRate,
    OfFloors,
    PeakGain,
    RecordPeak,
    RecordRms,
    Variance,
)
from tmdi.io import units
from tmdi.io.fields import Folder, Forces, Kind, Lengths, Ratio, Ratios, Section, by_kind, several
from tmdi.jobs.reviewing import checked_target
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method


class LimitsSection(Section):
    drift: Lengths = None
    drift_ratio: Ratios = None
    acceleration: Annotated[Any, several("acceleration")] = None
    displacement: Lengths = None
    stroke: Lengths = None
    damper_force: Forces = None
    inerter_force: Forces = None
    storey_shear: Forces = None
    base_shear: Forces = None
    ductility: Ratios = None
    residual_drift: Lengths = None
    residual_drift_ratio: Ratios = None
    device_force: Forces = None

    def build(self, folder: Folder) -> Limits:
        return Limits(**self.arguments())


class MethodSection(Section):
    route: Any = Method.route
    temporal: Any = Method.temporal
    spatial: Any = Method.spatial
    search: Any = Method.search
    seed: Any = Method.seed
    cov: Ratio = Method.cov
    max_samples: Any = Method.max_samples
    estimator: Any = Method.estimator

    def build(self, folder: Folder) -> Method:
        return Method(**self.arguments())


def resolved_method(method: Method) -> dict[str, Any]:
    """Return a method as the keys of `[method]`."""
    return {key: getattr(method, key) for key in MethodSection.model_fields}


def _target(given: object) -> float:
    probability = units.quantity(given, "ratio")
    checked_target(probability)
    return probability


class _Objective(Kind):
    target: Annotated[float, PlainValidator(_target)] | None = None


class _FirstPassage(_Objective):
    def build(self, folder: Folder) -> Objective:
        return FirstPassage()


class _AnnualRate(_Objective):
    def build(self, folder: Folder) -> None:
        return None


class _OfFloors(_Objective):
    response: Any = OfFloors.response
    floor: Any = None

    def build(self, folder: Folder) -> Objective:
        return _OF_FLOORS[self.kind](**self.arguments("target"))


_OF_FLOORS = {
    objective.kind: objective for objective in (Variance, PeakGain, RecordRms, RecordPeak)
}


def read_objective(given: object) -> Section:
    kinds: dict[str, type[Section]] = {
        FirstPassage.kind: _FirstPassage,
        AnnualRate.kind: _AnnualRate,
    }
    return by_kind(given, kinds | dict.fromkeys(_OF_FLOORS, _OfFloors), default=FirstPassage.kind)
