"""`[limits]`, `[objective]`, `[method]` and `[review]`: what is judged, and how."""

import math
from dataclasses import fields
from typing import Annotated, Any

from pydantic import PlainValidator

from tmdi.assessment.cases import checked_target
from tmdi.assessment.objective import FirstPassage, Objective, Smallest
from tmdi.design.objectives import (
    AnnualRate,
    OfFloors,
    PeakGain,
    RecordPeak,
    RecordRms,
    Variance,
)
from tmdi.design_review.thresholds import Thresholds
from tmdi.errors import InputError, located
from tmdi.io import units
from tmdi.io.fields import (
    Folder,
    Kind,
    Ratio,
    Section,
    as_table,
    by_kind,
    check_keys,
    one,
    values,
)
from tmdi.io.sections import supply
from tmdi.models.signals import usual_unit
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.seismic_risk.losses.objective import LifeCycleCost

_DIMENSIONS = {"m": "length", "m/s^2": "acceleration", "N": "force"}


def read_limits(given: object) -> tuple[Limits, dict[str, Any]]:
    """Return the limits that a table describes, and the table in SI units."""
    table = as_table(given)
    usual = [field.name for field in fields(Limits) if field.name != "others"]
    check_keys(table, [*usual, "rotation", *filter(usual_unit, table)], required=[])
    resolved: dict[str, Any] = {}
    for name in dict.fromkeys(name for name in (*usual, *table) if name in table):
        with located(name):
            resolved[name] = _limit(name, table[name])
    return Limits(**resolved), resolved


def _limit(name: str, given: Any) -> Any:
    if name == "collapse" or (name == "comfort" and isinstance(given, str) and given.isalpha()):
        return given
    if name != "comfort":
        return values(given, _DIMENSIONS.get(usual_unit(name) or "", "ratio"))
    if isinstance(given, list):  # JSON has no infinity, so a resolved study writes null for it.
        return [math.inf if entry is None else _limit(name, entry) for entry in given]
    return values(given, "acceleration")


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


class ReviewSection(Section):
    max_force: Annotated[float | None, one("force")] = None
    max_stroke: Annotated[float | None, one("length")] = None
    max_speed: Annotated[float | None, one("velocity")] = None
    max_inertance: Annotated[float | None, one("mass")] = None
    max_brace: Annotated[float | None, one("stiffness")] = None
    max_mass_ratio: Ratio | None = None
    max_span: Ratio | None = None
    elastic_drift_ratio: Ratio | None = None
    max_ductility: Ratio | None = None
    max_growth: Ratio | None = None
    rival_factor: Ratio | None = None
    frequency_error: Ratio | None = None

    def build(self, folder: Folder) -> Thresholds:
        return Thresholds(**self.arguments())


def resolved_method(method: Method) -> dict[str, Any]:
    """Return a method as the keys of `[method]`."""
    return {key: getattr(method, key) for key in MethodSection.model_fields}


def _target(given: object) -> float:
    probability = units.quantity(given, "ratio")
    checked_target(probability)
    return probability


Target = Annotated[float, PlainValidator(_target)]


class _Objective(Kind):
    target: Target | None = None
    budget: Annotated[Any, PlainValidator(supply.budget)] = None


class _FirstPassage(_Objective):
    acceptance: Any = None

    def build(self, folder: Folder) -> Objective:
        return FirstPassage(**self.arguments("target", "budget"))


class _Smallest(_FirstPassage):
    size: Any = None

    def build(self, folder: Folder) -> Objective:
        return Smallest(**self.arguments("budget"))


class _LifeCycleCost(_FirstPassage):
    def build(self, folder: Folder) -> None:  # type: ignore[override]
        return None


class _AnnualRate(_Objective):
    def build(self, folder: Folder) -> None:
        return None


class _OfFloors(_Objective):
    response: Any = OfFloors.response
    floor: Any = None

    def build(self, folder: Folder) -> Objective:
        return _OF_FLOORS[self.kind](**self.arguments("target", "budget"))


_OF_FLOORS = {
    objective.kind: objective for objective in (Variance, PeakGain, RecordRms, RecordPeak)
}


def read_objective(given: object) -> Section:
    if "size" in as_table(given) and "kind" not in as_table(given):
        raise InputError('`size` is what the smallest devices minimise: add kind = "smallest"')
    kinds: dict[str, type[Section]] = {
        FirstPassage.kind: _FirstPassage,
        Smallest.kind: _Smallest,
        LifeCycleCost.kind: _LifeCycleCost,
        AnnualRate.kind: _AnnualRate,
    }
    return by_kind(given, kinds | dict.fromkeys(_OF_FLOORS, _OfFloors), default=FirstPassage.kind)
