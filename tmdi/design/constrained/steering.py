"""The smooth linear model by which a search finds its way, whatever the true model is.

The building stays elastic, and a power-law damper becomes the linear one that takes the same power.
A failure rate is the sum of Rice's rates, and a peak is a multiple of its standard deviation. Each
is calibrated on the true model. One adjoint solution gives all of a design's neighbours.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.assessment.acceptance import BY_PROBABILITY
from tmdi.assessment.cases import Case
from tmdi.assessment.evaluate import by_direction
from tmdi.assessment.objective import SMALLEST_VALUE
from tmdi.assessment.problem import Problem
from tmdi.design.cells import Cell
from tmdi.design.constrained.goal import Goal, Measures
from tmdi.design.constrained.measuring import EVERY_THIRD_DIRECTION, Devices, by_device
from tmdi.design.linear_start import same_power_factor
from tmdi.design.objectives import Variance
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.models.devices.device import Device, attached_values
from tmdi.models.signals import DEVICE_FORCE, NameParts
from tmdi.models.structures.springs import COLLAPSE_RATIO
from tmdi.models.structures.structure import Structure, damping_ratios
from tmdi.models.system import Names, System, element_values
from tmdi.reliability.limits import Limits, given_limits, limited
from tmdi.response.sampling import steady_responses
from tmdi.response.sensitivity import Moments, spectral_moments

_USUAL_SPEED = 0.1
_PEAK_FACTOR = 3.0
_SPEED_ROUNDS = 3
_SPACINGS = (0.01, 0.04)
"""Of the frequencies' logarithm. Within these it is the least damping ratio, which resolves it."""
_LOWEST_SHARE = 0.05
_HIGHEST_FREQUENCY = 160.0
_FARTHEST_CALIBRATION = 4.0
_LASTING_SHARE = 0.3
_STAND_IN_DRIFT = 0.05
_LEAST_LEFT = 0.01


def can_steer(problem: Problem, cell: Cell) -> bool:
    objective = problem.first.objective
    is_of_moments = objective.uses_limits or type(objective) is Variance
    has_stand_ins = all(part._linear for slot in cell.slots for part in slot.kind.network)
    is_shaken = all(case.excitation is not None for case in problem.cases)
    return is_of_moments and has_stand_ins and is_shaken


@lru_cache(maxsize=2048)
def equivalent_linear(device: Device, speed: float) -> Device:
    """Return it with no cap or stop, and with the linear damper for this RMS speed in m/s."""
    attached = attached_values(device)
    changes: dict[str, float | None] = {
        name: None for name in ("force_cap", "damping_exponent") if name in attached
    }
    if "stop_stroke" in attached:
        changes["stop"] = None
    if "damping_exponent" in attached:
        factor = same_power_factor(speed, attached["damping_exponent"])
        changes["damping"] = device.parameters["damping"] / factor
    return replace(device, **changes, property_factors=None) if changes else device  # type: ignore[arg-type]


class _Grid(NamedTuple):
    """Frequencies in rad/s, and the width that each stands for on both sides of zero."""

    omega: Array
    widths: Array

    @classmethod
    def of(cls, structure: Structure) -> "_Grid":
        frequencies = structure.frequencies
        least_damping = damping_ratios(structure.lowest_modes).min()
        spacing = float(np.clip(least_damping, *_SPACINGS))
        highest = max(min(2 * frequencies[-1], _HIGHEST_FREQUENCY), 6 * frequencies[0])
        lowest = _LOWEST_SHARE * frequencies[0]
        omega = lowest * np.exp(np.arange(0, math.log(highest / lowest), spacing))
        return cls(omega, 2 * spacing * omega)


@dataclass(frozen=True, eq=False)
class _Watched:
    """One case's responses in one system: first those that are judged, then the devices' forces."""

    case: Case
    system: System
    judged: Names
    limits: Array
    forces: Names

    def pieces(self, moments: Array, shift: Array | float) -> Array:
        """Return the objective's logarithms, from moments by direction, order and response."""
        count = len(self.judged)
        variances, of_speeds = np.maximum(moments[..., :count], SMALLEST_VALUE).swapaxes(0, 1)
        log_ratios = np.log(variances) / 2 + np.log(self.case.scale / self.limits) + shift
        if not self.case.objective.uses_limits:
            return 2 * log_ratios.max(axis=0)
        if self.case.acceptance != BY_PROBABILITY:
            return log_ratios.max(axis=0) + math.log(_PEAK_FACTOR)
        squared_barriers = np.exp(np.minimum(-2 * log_ratios, 20))
        log_rates = np.log(np.sqrt(of_speeds / variances) / np.pi) - squared_barriers / 2
        return np.logaddexp.reduce(log_rates, axis=1).max(keepdims=True)

    def peak_forces(self, moments: Array) -> Array:
        variances = np.maximum(moments[:, 0, len(self.judged) :].max(axis=0), 0)
        peaks = _PEAK_FACTOR * self.case.scale * np.sqrt(variances)
        return by_device(
            self.system, dict(zip(self.forces, peaks.tolist(), strict=True)), DEVICE_FORCE
        )


class Steering:
    """A `Measure`. It holds the dampers' speeds and its calibration, by case and bound."""

    def __init__(self, problem: Problem, goal: Goal, *, with_forces: bool) -> None:
        self.problem = problem
        self.goal = goal
        self.with_forces = with_forces
        self.structure = problem.structure.with_fewer_modes().before_yield()
        self.grid = _Grid.of(self.structure)
        self.speeds: dict[int, list[float]] = {}
        self.shifts: dict[int, Array | float] = {}
        self.force_factor = 1.0
        self._spectra: dict[Excitation, Array] = {}

    def __call__(self, designs: Sequence[Devices]) -> list[Measures]:
        scores = []
        forces = []
        for number, (watched, by_design) in enumerate(self._moments(designs)):
            shift = self.shifts.get(number, 0.0)
            pieces = [watched.pieces(moments, shift) for moments in by_design]
            scores.append([self.goal.scores(watched.case, own) for own in pieces])
            forces.append(list(map(watched.peak_forces, by_design)))
        largest = self.force_factor * np.max(forces, axis=0)
        pairs = zip(zip(*scores, strict=True), largest, strict=True)
        return [Measures(own, force, strokes=np.zeros(len(force))) for own, force in pairs]

    def linear_devices(self, number: int, devices: Devices) -> Devices:
        """Return what stands in for the devices of the variant of this number."""
        speeds = self.speeds.get(number) or [_USUAL_SPEED] * len(devices)
        return tuple(map(equivalent_linear, devices, speeds))

    def settle_speeds(self, devices: Devices) -> None:
        """Find how fast each power-law damper of this design moves."""
        self.speeds = {}
        if not any("damping_exponent" in attached_values(device) for device in devices):
            return
        for number, variant in enumerate(self.problem.variants(devices)):
            for _ in range(_SPEED_ROUNDS):
                system = self._system(variant.case, self.linear_devices(number, variant.devices))
                names = tuple(one.name for one in system.signals if one.family == "stroke")
                found = self._solve(variant.case, system, names, with_slopes=False)
                variances = np.max([one.values[1] for one in found], axis=0)
                speeds = variant.case.scale * np.sqrt(variances)
                self.speeds[number] = np.maximum(speeds, 1e-6).tolist()

    def calibrate(self, devices: Devices, true: Measures) -> None:
        """Make each case's shaking as strong as gives this design its true score."""
        self.settle_speeds(devices)
        for number, (watched, (moments,)) in enumerate(self._moments([devices])):
            self.shifts[number] = self._shift(watched, moments, true.scores[number])
        if self.with_forces:
            (own,) = self([devices])
            self.force_factor *= true.forces.sum() / own.forces.sum()

    def _shift(self, watched: _Watched, moments: Array, true: Array) -> Array | float:
        from scipy.optimize import brentq

        case = watched.case

        def scores(shift: float) -> Array:
            return self.goal.scores(case, watched.pieces(moments, shift))

        is_by_response = case.acceptance != BY_PROBABILITY and len(by_direction(case)) == 1
        if is_by_response and case.limits == _linear_limits(case.limits):
            # Yield gathers in one storey, and moves on once that is damped. So only a part of
            # what sets a response apart from the worst is taken to stay with it.
            own = true[: len(watched.judged)] - scores(0.0)
            if not case.structure.is_nonlinear:
                return own
            own *= _LASTING_SHARE
            return own + true[: len(own)].max() - (scores(0.0) + own).max()
        far = _FARTHEST_CALIBRATION
        if not scores(-far).max() < true.max() < scores(far).max():
            return 0.0
        return float(brentq(lambda shift: scores(shift).max() - true.max(), -far, far, xtol=1e-4))

    def _moments(self, designs: Sequence[Devices]) -> list[tuple[_Watched, Array]]:
        """Return each variant's moments, by design, direction, order and response."""
        solved: dict[tuple[object, ...], Array] = {}
        found = []
        for number, variants in enumerate(zip(*map(self._variants, designs), strict=True)):
            case = variants[0][0]
            linear = [self.linear_devices(number, devices) for _, devices in variants]
            watched = self._watched(case, self._system(case, linear[0]))
            names = (*watched.judged, *watched.forces)
            key = id(case.excitation), linear[0], names
            if key not in solved:
                by_directions = self._solve(case, watched.system, names, len(designs) > 1)
                solved[key] = _extrapolated(by_directions, linear)
            found.append((watched, solved[key]))
        return found

    def _system(self, case: Case, devices: Devices) -> System:
        return replace(case, structure=self.structure).system(devices)

    def _variants(self, devices: Devices) -> list[tuple[Case, Devices]]:
        return [(one.case, one.devices) for one in self.problem.variants(devices)]

    def _watched(self, case: Case, system: System) -> _Watched:
        if case.objective.uses_limits:
            found = limited(_linear_limits(case.limits), system.table)
            judged = found.names
            # A wind's mean takes a part of each limit, and the rest is for its gusts.
            means = case.scale * np.abs(steady_responses(system, case.shaking(), judged))
            limits = np.maximum(found.values - means, _LEAST_LEFT * found.values)
        else:
            judged = case.objective.responses(system.table.names)
            limits = np.ones(len(judged))
        if not judged:
            raise InputError("no limit applies to the elastic building")
        forces = [one.name for one in system.signals if one.family == DEVICE_FORCE]
        return _Watched(case, system, judged, limits, tuple(forces) if self.with_forces else ())

    def _solve(self, case: Case, system: System, names: Names, with_slopes: bool) -> list[Moments]:
        omega, widths = self.grid
        found = []
        for one in by_direction(case)[EVERY_THIRD_DIRECTION]:
            channels = one.shaking().channels()
            for channel in channels.values():
                if channel not in self._spectra:
                    self._spectra[channel] = channel.psd(omega) * widths
            of_ground = np.array([self._spectra[channel] for channel in channels.values()])
            found.append(
                spectral_moments(
                    system,
                    names,
                    tuple(channels),
                    omega,
                    of_ground,
                    mixing=one.shaking().mixing(omega),
                    with_slopes=with_slopes,
                )
            )
        return found


def _extrapolated(by_directions: list[Moments], designs: Sequence[Devices]) -> Array:
    """Return the moments of each design, along the slopes at the first."""
    values = np.array([one.values for one in by_directions])
    if len(designs) == 1:
        return values[None]
    first = designs[0]
    own = list(map(element_values, first))
    starts = np.cumsum([0, *map(len, own)])
    changes = np.zeros((len(designs), starts[-1]), complex)
    for row, devices in zip(changes, designs, strict=True):
        for place, device in enumerate(devices):
            if device is not first[place]:
                row[starts[place] : starts[place + 1]] = np.subtract(
                    element_values(device), own[place]
                )
    slopes = np.array([one.slopes for one in by_directions])
    return values + np.moveaxis((slopes @ changes.T).real, -1, 0)


@lru_cache(maxsize=64)
def _linear_limits(limits: Limits) -> Limits:
    """Return those that an elastic building has. A drift stands in for any others."""
    given = given_limits(limits)
    nonlinear = (COLLAPSE_RATIO, "residual", "slip", "friction", "stop")
    kept = {
        name: one
        for name, one in given.items()
        if not NameParts.of(name).family.startswith(nonlinear)
    }
    if len(kept) == len(given):
        return limits
    return Limits(**kept or {"drift": _STAND_IN_DRIFT})
