"""The objective of many samples: in one compiled loop where the fastest solver applies."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.assessment.analysis import Analysis
from tmdi.assessment.cases import Case, Variant
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.evaluations.base import FULL, Fidelity
from tmdi.assessment.evaluations.linear import LinearEvaluation
from tmdi.errors import InputError, UnboundedError
from tmdi.excitation.base import Excitation
from tmdi.models.devices.device import Device
from tmdi.models.system import Building, System, element_values
from tmdi.reliability.formula import known_duration
from tmdi.reliability.limits import check_any, sampled_limits
from tmdi.response.solvers.routes import ROUTES
from tmdi.response.solvers.secular.residues import Filters
from tmdi.response.solvers.secular.solver import (
    SECULAR,
    Arrays,
    Shaking,
    View,
    arrays_of,
    filter_modes,
    stacked_filters,
)
from tmdi.uncertainty.samples import Samples, row_of

_MOST_VIEWS = 8
_MOST_GROWTH = 1e3
"""An element that grows by more than this may need the wiring of a stiff one."""


class Values(NamedTuple):
    """The fields of a `Batch`."""

    log_objective: Array
    log_alone: Array
    barrier: Array
    errors: dict[int, str]


class _Frames(NamedTuple):
    arrays: Arrays
    possible: Array | bool


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Samples of a case. What does not depend on the devices' values is worked out once."""

    case: Case
    samples: Samples
    fidelity: Fidelity = FULL
    _frames: dict[View, _Frames | None] = field(default_factory=dict)

    def values(self, devices: tuple[Device, ...]) -> Values:
        nominal = evaluate(self.case, devices, self.fidelity)
        if nominal.case is not self.case:  # The nominal building's worst direction holds for all.
            return Ensemble(nominal.case, self.samples, self.fidelity).values(devices)
        count = len(self.samples)
        found = Values(
            log_objective=np.full(count, np.nan),
            log_alone=np.full(count, np.nan),
            barrier=np.full(count, np.nan),
            errors={},
        )
        if self.case.objective.is_failure_rate:
            check_any(nominal.limited)  # What no sample can put right is refused now.
            if nominal.sampling():
                self.case.shaking()
                known_duration(self.case.duration)
            elif isinstance(nominal, LinearEvaluation):
                self._fill_at_once(nominal, found)
        for row in np.flatnonzero(np.isnan(found.log_objective)).tolist():
            self._fill_one(devices, row, found)
        return found

    def _fill_one(self, devices: tuple[Device, ...], row: int, found: Values) -> None:
        objective = self.case.objective
        try:
            sample = self.samples.variant(Variant(self.case, devices), row)
            evaluation = evaluate(sample.case, sample.devices, self.fidelity)
            found.log_objective[row] = objective.log_value(Analysis(evaluation))
            if objective.is_failure_rate and (crossings := evaluation.crossings()):
                found.log_alone[row] = crossings.log_alone[0]
                found.barrier[row] = crossings.barriers.min()
        except UnboundedError:
            found.log_objective[row] = found.log_alone[row] = math.inf
            if objective.is_failure_rate:
                found.barrier[row] = 0
        except InputError as error:
            found.errors[row] = str(error)

    def _fill_at_once(self, nominal: LinearEvaluation, found: Values) -> None:
        """Fill in the samples that the fastest solver can vouch for."""
        system = nominal.system
        excitation = self.case.excitation
        if (
            excitation is None
            or excitation.transient
            or excitation.is_wind
            or SECULAR not in ROUTES[self.case.method.route]
        ):
            return
        values = self._element_values(system)
        if not SECULAR.suits(system) or values.dtype.kind == "c":
            return
        view = View.of(system, nominal.limited.names, tuple(excitation.channels()))
        if view not in self._frames:
            if len(self._frames) >= _MOST_VIEWS:  # A search that moves a device has no end of them.
                self._frames.clear()
            self._frames[view] = self._frames_of(system, view)
        frames = self._frames[view]
        if frames is None or np.isnan(self._filters.levels).all():
            return

        assert self.case.limits is not None
        limits = sampled_limits(
            self.case.limits, nominal.limited, self.samples.of("limits"), len(values)
        )
        statistics, solved = SECULAR.solve_samples(frames.arrays, values, self._filters)
        # A part that is zero in one and not in the other changes the wiring.
        same_wiring = (np.sign(values) == np.sign(system.values)).all(axis=1)
        same_wiring &= (values <= _MOST_GROWTH * system.values).all(axis=1)
        has_limits = ((limits > 0) & np.isfinite(limits)).all(axis=1)
        has_shaking = (self._filters.levels > 0) & np.isfinite(self._filters.levels)
        right = solved & frames.possible & same_wiring & has_limits & has_shaking
        if not right.any():
            return
        rows = slice(None) if right.all() else right
        crossings = nominal.formula.crossings(statistics.of_samples(rows), limits[rows])
        found.log_objective[rows] = crossings.log_rate
        found.log_alone[rows] = crossings.log_alone
        found.barrier[rows] = crossings.barriers.min(axis=1)

    def _element_values(self, system: System) -> Array:
        """Return the value of every device's elements, a row a sample."""
        columns = []
        for number, device in enumerate(system.devices, start=1):
            columns += element_values(device, self.samples.of_device(device, number))
        values = np.empty((len(self.samples), len(columns)), np.result_type(float, *columns))
        for element, column in enumerate(columns):
            values[:, element] = column
        return values

    def _frames_of(self, system: System, view: View) -> _Frames | None:
        building = system.building
        possible: Array | bool = True
        if changes := self.samples.of("structure"):
            stack = system.structure.stacked(changes)
            if stack is None:
                return None
            structures, possible = stack
            building = Building.of(structures, system.wiring.attached)
        arrays = arrays_of(building, view)
        return arrays and _Frames(arrays, possible)

    @cached_property
    def _filters(self) -> Filters:
        excitation = self.case.shaking()
        scale, shape = self.samples.shaking(excitation)
        distinct = len(scale) if shape else 1
        each = [_shaking(excitation, row_of(shape, row)) for row in range(distinct)]
        filters = stacked_filters(each, patterns=tuple(excitation.channels()))
        return filters._replace(levels=filters.levels * scale * self.case.scale)


def _shaking(excitation: Excitation, changes: dict[str, float]) -> Shaking | None:
    try:
        return filter_modes(excitation.varied(changes) if changes else excitation)
    except InputError:
        return None
