"""The business case of a layout: its price, and the total cost if it were larger or smaller."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tmdi._checks import Array, assign
from tmdi._display import percent
from tmdi._runtime.workers import Workers
from tmdi.assessment.cases import Case
from tmdi.assessment.intensity import Intensity
from tmdi.assessment.problem import Problem
from tmdi.assessment.scatter import Uncertainty
from tmdi.design.cells import Cell, Slot
from tmdi.design.constrained.goal import Goal
from tmdi.design.constrained.layout import Layout, Placed, devices_of
from tmdi.design.constrained.measuring import Comparison
from tmdi.design.constrained.options import resized
from tmdi.design.constrained.results import design_duties
from tmdi.errors import later_stage
from tmdi.excitation.earthquake.hazard import site_factor
from tmdi.hardware.schedule import ScheduleRow
from tmdi.hardware.supply import total_of
from tmdi.models.devices.device import Device, line_of, side_by_side
from tmdi.models.structures.structure import Structure
from tmdi.seismic_risk.losses.annual import share_of_saving_beyond
from tmdi.seismic_risk.losses.business import (
    BusinessCase,
    CostCurve,
    announced,
    business_case_in,
    with_chances,
)

_FACTORS = np.array([0.1, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5])
_NOTABLE_SHARE = 0.5
_SHARE_TO_SHOW = 0.2
"""Where no device is best, the curve is drawn around devices that cost this share of the losses."""


@dataclass(frozen=True, eq=False)
class Appraisal:
    """All that a business case needs but the devices.

    Attributes:
        problem: Its load cases give the devices' design forces, on which a price may depend.
        losses: The `case_of_losses`.
        cells: They hold the prices.
        of_money: What is uncertain in the prices and the replacement cost.
    """

    problem: Problem
    losses: Case
    cells: Sequence[Cell]
    of_money: Uncertainty | None
    workers: Workers

    def business_case(
        self, devices: tuple[Device, ...], schedule: Sequence[ScheduleRow], earthquakes: int | None
    ) -> BusinessCase:
        pricing = self._pricing(devices, schedule) if devices else None
        cost = pricing.cost if pricing else None
        found = business_case_in(self.losses, devices, cost, self.workers, earthquakes)
        return self._completed(found, pricing)

    def completed(self, found: BusinessCase, schedule: Sequence[ScheduleRow]) -> BusinessCase:
        """Return a search's best with its curve. If that has no device, the curve is of others."""
        if found.devices:
            return self._completed(found, self._pricing(found.devices, schedule))
        usual = (Placed.usual(slot, self.problem.structure) for slot in self.cells[0].slots)
        layout = tuple(placed.installed() for placed in usual)
        return self._completed(found, _Pricing(self.problem, self.losses, layout, self.workers))

    def _pricing(
        self, devices: tuple[Device, ...], schedule: Sequence[ScheduleRow]
    ) -> "_Pricing | None":
        layout = _as_bought(devices, schedule, self.cells, self.problem.structure)
        return None if layout is None else _Pricing(self.problem, self.losses, layout, self.workers)

    def _completed(self, found: BusinessCase, pricing: "_Pricing | None") -> BusinessCase:
        found = with_chances(found, self.losses, self.of_money, self.workers)
        if pricing and found.devices and pricing.rests_on_forces:
            found = replace(found, warnings=(*found.warnings, *self._overloads(found)))
        return announced(pricing.with_curve(found) if pricing else found, self.losses)

    def _overloads(self, found: BusinessCase) -> list[str]:
        """Warn if the devices earn much of their keep in shaking that they are not made for."""
        if found.bare is None:
            return []
        shaken = [case for case in self.problem.cases if not case.is_wind]
        hazard = found.bare.hazard
        intensity = Intensity.of(hazard.measure)
        levels = [intensity.level(case) / site_factor(hazard, case.excitation) for case in shaken]
        # Devices that only a wind has sized are made for no earthquake at all.
        strongest = max(levels, default=hazard.levels[0] / 2)
        share = share_of_saving_beyond(found.bare, found.with_devices, strongest)
        if share <= _NOTABLE_SHARE:
            return []
        return [
            f"about {percent(round(share, 1))} of the saving is made in shaking stronger than the "
            "devices are priced and rated for, where they are taken to hold: add a load case with "
            "a rarer earthquake, which then sets their design forces"
        ]


def _as_bought(
    devices: tuple[Device, ...],
    schedule: Sequence[ScheduleRow],
    cells: Sequence[Cell],
    structure: Structure,
) -> Layout | None:
    """Return the devices with the prices of their places, or None if any has no price.

    Args:
        schedule: If there is one, it says which of a catalogue's models each device is.
    """
    for cell in cells:
        slots = iter(cell.slots)  # The devices are in the order of their places.
        found = [next((one for one in slots if _is_for(one, own)), None) for own in devices]
        if None not in found:
            rows: Sequence[ScheduleRow | None] = list(schedule) or [None] * len(devices)
            layout = tuple(
                _placed(device, slot, row, structure)
                for device, slot, row in zip(devices, filter(None, found), rows, strict=True)
            )
            return layout if all(map(_has_price, layout)) else None
    return None


def _is_for(slot: Slot, device: Device) -> bool:
    is_there = slot.topology == (device.floor, device.inerter_floor)
    return is_there and slot.kind is type(device) and slot.direction == line_of(device).direction


def _placed(device: Device, slot: Slot, row: ScheduleRow | None, structure: Structure) -> Placed:
    count = row.count if row else slot.count
    model = next((one for one in slot.supply.models if row and one.name == row.model), None)
    placed = Placed(replace(slot, count=count, model=model, optional=False), {}, structure)
    assign(placed, unit=side_by_side(device, 1 / count), device=device)
    return placed


def _has_price(placed: Placed) -> bool:
    slot = placed.slot
    return slot.supply.is_priced and (slot.model is not None or not slot.supply.catalogue)


class _Pricing:
    """What a layout costs, at its own size and at others."""

    def __init__(self, problem: Problem, losses: Case, layout: Layout, workers: Workers) -> None:
        self.layout = layout
        self._problem = problem
        self._goal = Goal("cost", losses=losses)
        self._workers = workers
        self._with_forces = self._goal.needs_forces([placed.slot for placed in layout])

    @property
    def rests_on_forces(self) -> bool:
        """Whether a price, or a catalogue's choice, depends on the design forces."""
        return self._with_forces or any(placed.slot.supply.is_rated for placed in self.layout)

    @cached_property
    def _forces(self) -> Array:
        if not self._with_forces:
            return np.zeros(len(self.layout))
        forces, _, _ = design_duties(self._problem, devices_of(self.layout))
        return forces

    @property
    def cost(self) -> float:
        return self._cost_at(1.0, self._forces)

    def _cost_at(self, factor: float, forces: Array) -> float:
        """A catalogue's price is taken in proportion to the size."""
        total = 0.0
        for placed, force in zip(self.layout, forces.tolist(), strict=True):
            slot = placed.slot
            if slot.model and slot.model.price:
                slot = replace(slot, model=replace(slot.model, price=factor * slot.model.price))
            larger = replace(placed, slot=slot)
            assign(larger, unit=resized(placed.unit, factor))
            total += larger.cost(force)
        return total

    def with_curve(self, business: BusinessCase) -> BusinessCase:
        """Return it with the total cost against the size of these devices, which it may lack."""
        failures: list[str] = []
        with later_stage("the cost at other sizes is left out", failures):
            return replace(business, curve=self._curve(business)) if business.bare else business
        return replace(business, warnings=(*business.warnings, *failures))

    def _curve(self, business: BusinessCase) -> CostCurve:
        devices = devices_of(self.layout)
        bare = business.bare_present_value or 0.0
        middle = 1.0 if business.devices else self._factor_for(_SHARE_TO_SHOW * bare)
        factors = middle * _FACTORS
        comparison = Comparison.near(
            devices, self._problem, self._goal, self._workers, self._with_forces
        )
        of_bare, own, *others = (
            comparison([tuple(resized(device, factor) for device in devices if factor)])[0]
            for factor in (0.0, 1.0, *factors.tolist())
        )
        # The quick estimates are made to pass through the business case's own two figures.
        corrections = [bare / of_bare.losses.max()] * 2
        if business.devices:
            corrections[1] = business.present_value / own.losses.max()
        losses = np.array([one.losses.max() for one in others])
        losses *= np.interp(np.sqrt(factors), [0, 1], corrections)
        per_force = self._forces / np.maximum(own.forces, 1e-300)
        costs = [
            self._cost_at(factor, per_force * one.forces)
            for factor, one in zip(factors.tolist(), others, strict=True)
        ]
        name, size = _size_of(devices)
        return CostCurve(
            size=name,
            sizes=size * np.append(0, factors),
            device_costs=np.append(0, costs),
            present_values=np.append(bare, losses),
            chosen=size if business.devices else 0.0,
        )

    def _factor_for(self, cost: float) -> float:
        """Return about how much larger the devices must be for their size to cost so much more."""
        by_size = self._cost_at(2.0, 2 * self._forces) - self.cost
        return min(cost / by_size, 10.0) if by_size else 1.0


def _size_of(devices: tuple[Device, ...]) -> tuple[str, float]:
    for name in ("inertance", "mass", "damping", "force"):
        if size := math.fsum(total_of(device, name) for device in devices):
            return name, size
    return "stiffness", math.fsum(total_of(device, "stiffness") for device in devices)
