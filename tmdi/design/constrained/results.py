"""A layout as a design: assessed afresh, with its schedule and what it does for the modes."""

import math
from dataclasses import replace

import numpy as np

from tmdi._checks import Array, assign
from tmdi.assessment.acceptance import BY_PROBABILITY
from tmdi.assessment.cases import Variant
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.evaluations.base import Evaluation
from tmdi.assessment.governing import assess_problem, revised
from tmdi.assessment.objective import SIZES
from tmdi.assessment.problem import Problem
from tmdi.design.cells import Slot
from tmdi.design.constrained.continuous import Search
from tmdi.design.constrained.goal import Goal, Measures, total
from tmdi.design.constrained.layout import Layout, Placed, cell_of, devices_of
from tmdi.design.constrained.measuring import (
    WHOLE_RECORDS,
    Devices,
    by_device,
    duty,
    duty_names,
    from_every_direction,
)
from tmdi.design.constrained.options import utilisations
from tmdi.design.constrained.steering import Steering
from tmdi.design.designs import Design
from tmdi.design.optimum import as_design, with_true_probability
from tmdi.hardware.duty import RATED_CHANCE
from tmdi.hardware.schedule import AddedDamping, ScheduleRow
from tmdi.linear.quadrature import half_line_rule
from tmdi.models.devices.device import Device, all_values, property_factors, whole_network
from tmdi.models.devices.draft import Sensor
from tmdi.models.devices.elements import Dashpot
from tmdi.models.laws.power import PowerDamper
from tmdi.models.signals import stroke_element
from tmdi.models.structures.matrices import Modes
from tmdi.models.structures.structure import damping_ratios
from tmdi.models.system import Names, System
from tmdi.response.sensitivity import receptances
from tmdi.response.transfer import Transfer
from tmdi.seismic_risk.losses.business import business_case_in
from tmdi.seismic_risk.losses.objective import LIFE_CYCLE_COST, LifeCycleCost
from tmdi.uncertainty.spread import with_spreads

_MODES_A_MOTION = 3


def design_of(search: Search, layout: Layout, *, is_for_comparison: bool = False) -> Design:
    """Assess a layout. An answer of the formula's has a simulation beside it."""
    problem, goal, effort, workers = search.problem, search.goal, search.effort, search.workers
    by_peaks = [case.name for case in problem.cases if case.acceptance != BY_PROBABILITY]
    fidelities = dict.fromkeys(by_peaks if is_for_comparison else (), WHOLE_RECORDS)
    result = assess_problem(problem, devices_of(layout), workers, fidelities)
    if not isinstance(result.criterion, LifeCycleCost):  # Its business case has the mean.
        result = with_spreads(problem, result, workers)
    result = revised(problem, result, with_true_probability)
    values = [placed.values[name] for placed in layout for name in placed.slot.free]
    design = as_design(result, cell_of(layout), values, effort.converged, effort.evaluations)
    design = _scheduled(problem, replace(design, size=goal.minimised, budget=goal.budget), layout)
    if goal.losses is None:
        return design
    business = business_case_in(goal.losses, design.devices, design.totals["cost"], workers)
    totals = design.totals | {LIFE_CYCLE_COST: business.life_cycle_cost}
    return replace(design, totals=totals, loss=business)


def with_schedule(problem: Problem, design: Design) -> Design:
    """Return the optimum of a search without constraints, with each device as one unit."""
    layout = []
    for device in design.devices:
        slot = Slot(type(device), (device.floor, device.inerter_floor), fixed={}, free={})
        placed = Placed(slot, values={}, structure=problem.structure)
        assign(placed, unit=device)
        layout.append(placed)
    return _scheduled(problem, design, tuple(layout))


def _scheduled(problem: Problem, design: Design, layout: Layout) -> Design:
    has_peaks = all(case.excitation and case.duration for case in problem.cases)
    forces = strokes = speeds = np.zeros(len(layout))
    if has_peaks and layout:
        forces, strokes, speeds = design_duties(problem, design.devices)
    used = utilisations(layout, Measures((), forces, strokes)).max(axis=1)
    is_priced = all(placed.slot.supply.is_priced for placed in layout)

    def known(value: float) -> float | None:
        return float(value) if has_peaks else None

    schedule = [
        ScheduleRow(
            unit=placed.unit,
            model=placed.slot.model.name if placed.slot.model else None,
            count=placed.slot.count,
            force=known(forces[i] / placed.slot.count),
            stroke=known(strokes[i]),
            speed=known(speeds[i]),
            utilisation=float(used[i]) or None,
            cost=placed.cost(float(forces[i])) if placed.slot.supply.is_priced else None,
        )
        for i, placed in enumerate(layout)
    ]
    totals: dict[str, float | None] = {
        name: float(total(name, layout, forces).max()) for name in SIZES
    }
    if not has_peaks:
        totals |= {"force": None, "largest_force": None}
    if not is_priced:
        totals["cost"] = None
    return replace(design, totals=totals, schedule=tuple(schedule))


def design_duties(problem: Problem, devices: Devices) -> Array:
    """Return the devices' design forces, strokes and speeds over all cases, a row each."""
    return np.max(list(map(_duties, problem.variants(devices))), axis=0)


def _duties(variant: Variant) -> Array:
    """Return the devices' forces, strokes and speeds in one case, a row each."""
    case, devices = variant.case, variant.devices
    system = System(case.structure, devices)
    of_dampers = [one.name for one in system.signals if one.family == "damper_force"]
    first_dampers = tuple(name for name in of_dampers if name.startswith("damper_force"))
    names = (*duty_names(system), *first_dampers)
    evaluations = from_every_direction(case, devices, WHOLE_RECORDS, names)
    return np.max([_duties_of(one, first_dampers) for one in evaluations], axis=0)


def _duties_of(evaluation: Evaluation, first_dampers: Names) -> Array:
    system, devices = evaluation.system, evaluation.devices
    forces, strokes = duty(evaluation, duty_names(system))
    peaks = evaluation.design_peaks(first_dampers, RATED_CHANCE) if first_dampers else {}
    speeds = []
    for place, force in enumerate(by_device(system, peaks, "damper_force").tolist()):
        speed = _speed_at(devices[place], force)
        if speed is None:
            element = stroke_element(devices[place].network)
            sensor = Sensor.beside(element, system.structure, devices, place)
            sensed = evaluate(evaluation.case, sensor.devices, WHOLE_RECORDS)
            (of_sensor,) = sensed.design_peaks((sensor.force,), RATED_CHANCE).values()
            speed = of_sensor / sensor.damping
        speeds.append(speed)
    return np.array([forces, strokes, speeds])


def _speed_at(device: Device, force: float) -> float | None:
    """Return the speed at which its damper has this force, if its law tells."""
    damper = stroke_element(whole_network(device))
    values = all_values(device)
    if not isinstance(damper, Dashpot | PowerDamper) or not values[damper.parameter]:
        return None
    exponent = values[damper.exponent] if isinstance(damper, PowerDamper) else 1.0
    return float((force / values[damper.parameter]) ** (1 / exponent))


def added_damping(problem: Problem, devices: Devices) -> tuple[AddedDamping, ...]:
    """Return what the devices do for the lowest modes, at their nominal properties.

    Under a white force on it, a mode of frequency w and damping ratio z has Int |H|^2 = pi / (4 z
    w^3). The same integral with the devices gives the ratio that would do as much.
    """
    nominal = tuple(
        replace(one, property_factors=None) if property_factors(one) else one for one in devices
    )
    steering = Steering(problem, Goal(), with_forces=False)
    steering.settle_speeds(nominal)
    fastest = max(steering.speeds, key=lambda number: sum(steering.speeds[number]), default=0)
    system = System(steering.structure, steering.linear_devices(fastest, nominal))
    matrices = system.building.matrices
    count = _MODES_A_MOTION * (3 if system.structure.is_spatial else 1)
    modes = Modes.of(matrices)
    lowest = np.argsort(modes.eigenvalues.real)[:count]
    frequencies, shapes = np.sqrt(modes.eigenvalues.real[lowest]), matrices.modes[:, lowest]
    bare = damping_ratios(modes)[lowest]

    rule = half_line_rule(Transfer(system, names=()).poles().values)
    gains = receptances(system, matrices.mass @ shapes, rule.omega)
    ratios = np.pi / (4 * frequencies**3 * (rule.weights @ np.abs(gains) ** 2))
    rows = np.column_stack([2 * math.pi / frequencies, bare, ratios - bare]).tolist()
    return tuple(
        AddedDamping(mode=number, period=period, bare=own, added=added)
        for number, (period, own, added) in enumerate(rows, start=1)
    )
