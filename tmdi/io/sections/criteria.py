"""`[limits]`, `[objective]` and `[method]`: what is judged, and how."""

from typing import Annotated, Any

from tmdi.design.objectives import FirstPassage, Objective
from tmdi.io.fields import Forces, Kind, Lengths, Ratios, Section, by_kind, several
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

    def build(self) -> Limits:
        return Limits(**self.arguments())


class MethodSection(Section):
    route: Any = Method.route
    temporal: Any = Method.temporal
    spatial: Any = Method.spatial

    def build(self) -> Method:
        return Method(**self.arguments())


class _FirstPassage(Kind):
    def build(self) -> Objective:
        return FirstPassage()


def read_objective(given: object) -> Section:
    return by_kind(given, {"first-passage": _FirstPassage}, default="first-passage")
