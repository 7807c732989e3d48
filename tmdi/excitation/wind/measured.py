"""A user's own wind loads: histories of the floors' forces, or spectra of the base moments."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.fft import rfft

from tmdi._checks import (
    GRAVITY,
    Array,
    Direction,
    assign,
    checked_direction,
    finite,
    instance,
    positive,
    read_only,
)
from tmdi.errors import InputError
from tmdi.excitation.tabulated import PowerSpectrum
from tmdi.excitation.wind.forces import (
    FloorForces,
    WindLoads,
    coherent_gusts,
    floor_levels,
    tributary_heights,
)
from tmdi.excitation.wind.patterns import correlated_gusts
from tmdi.excitation.wind.plan import ACROSS, ALONG, COMPONENTS, TORSION, WindAxes
from tmdi.models.loads import FloorLoad
from tmdi.models.plan import NEEDS_THREE_DIMENSIONS, checked_position
from tmdi.models.structures.main_modes import sway_frequencies
from tmdi.models.structures.structure import Structure

_FEWEST_SAMPLES = 64
_NARROW_BAND = 0.015
_WIDE_BAND = 0.05
"""Spectra are averaged over these shares of the frequency, to either side: the first near the
building's sway, where a resonance would notice more."""
_DAMPED_BAND = 0.1
"""The share of its frequency over which a damped building feels the loads."""
_KNOTS_A_BAND = 3
_FEWEST_PERIODS = 250
_STEPS_A_PERIOD = 8
_FAINTEST = 1e-5
"""Of the building's weight. The gusts of one year are usually over 1e-3 of it."""
_OTHER_HEIGHT = 0.1
_PRESSURE_POWER = 0.5
"""The velocity pressure over a town grows with about this power of the height."""


@dataclass(frozen=True, eq=False, kw_only=True)
class _Measured(WindLoads):
    """Loads of up to three components, in the axes of the test."""

    along: Any = None
    across: Any = None
    torsion: Any = None
    speed: float | None = None
    return_period: float | None = None
    direction: Direction = "x"
    centre: Sequence[float] | None = None
    duration: float | None = None

    def __post_init__(self) -> None:
        if not self._given:
            raise InputError(
                "there are no loads: give those along the wind, across it, or in torsion"
            )
        for name in ("speed", "return_period", "duration"):
            if getattr(self, name) is not None:
                assign(self, **{name: float(positive(f"the wind's {name}", getattr(self, name)))})
        assign(self, direction=checked_direction("the wind's direction", self.direction))
        if self.centre is not None:
            assign(self, centre=checked_position("centre", self.centre))

    @property
    def _given(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in COMPONENTS if getattr(self, name) is not None}

    def _axes(self, structure: Structure) -> WindAxes:
        axes = WindAxes(structure, self.direction, self.centre)  # type: ignore[arg-type]
        axes.check()
        if not structure.is_spatial and list(self._given) not in ([ALONG], [ACROSS]):
            raise InputError(
                f"these loads act {' and '.join(self._given).replace(TORSION, 'in torsion')}, and "
                'a planar building takes one force: choose the `component` "along" or "across". '
                f"All of them need {NEEDS_THREE_DIMENSIONS.partition(',')[0]}"
            )
        return axes


@dataclass(frozen=True, eq=False, kw_only=True)
class WindTunnel(_Measured):
    """Histories of the forces on a building's floors, at full scale. `read_wind_tunnel` reads them.

    `history` runs them as they are. Every other job takes their mean, and their cross-spectra, as
    those of a Gaussian wind. A rigid model has no aerodynamic damping, and none is added.

    Attributes:
        dt: The time step in s.
        along: The forces along the test's x, in N, with a row a floor from the lowest up, and a
            column a sample. Each component may be left out.
        across: Those along its y, in the same form.
        torsion: The torques, anticlockwise seen from above, in N m.
        speed: The speed that they are for, in m/s. Only an uncertain speed needs it.
        return_period: That of the speed, in years, if it is known.
        direction: In three dimensions, that of the test's x: "x", "y" or an angle in rad.
        centre: In three dimensions, the point that the torques are about, in m from the reference
            point.
        duration: How long failure is watched for, in s. By default 600 s.
        height: Of the building that they are for, in m, if it is known. It only checks the scale.
        name: What tables call it.
    """

    dt: float
    height: float | None = None
    name: str = "the wind tunnel's loads"

    def __post_init__(self) -> None:
        super().__post_init__()
        assign(self, dt=float(positive("the time step", self.dt)))
        assign(self, **{name: _histories(name, own) for name, own in self._given.items()})
        if len({own.shape for own in self._given.values()}) > 1:
            raise InputError("the components of the loads need the same floors and samples")
        if not np.ptp(self._rows, axis=1).any():
            raise InputError("the loads never change: give their histories, and not their means")

    @property
    def time(self) -> Array:
        """The times of the samples, in s."""
        return self.dt * np.arange(self._rows.shape[1])

    def scaled(self, factor: float) -> "WindTunnel":
        if positive("the factor", factor) == 1:
            return self
        return replace(self, **{name: factor * rows for name, rows in self._given.items()})

    @cached_property
    def _rows(self) -> Array:
        """Every history, component by component."""
        return np.concatenate(list(self._given.values()))

    def _loads(self, structure: Structure) -> Array:
        """Return what a unit value of each of those puts on the floors."""
        floors = len(next(iter(self._given.values())))
        if floors != structure.floor_count:
            raise InputError(
                f"the number of floors is {floors} in the wind loads, but {structure.floor_count} "
                "in the building: give a history for each floor, from the lowest up"
            )
        axes = self._axes(structure)
        return np.concatenate([axes.forces(name, np.eye(floors)) for name in self._given], axis=-1)

    def _forces(self, structure: Structure) -> FloorForces:
        loads = self._loads(structure)
        sways = sway_frequencies(structure).values()
        estimate = _CrossSpectra.of(self._rows, self.dt, near=(min(sways) / 2, 4 * max(sways)))
        places = np.arange(_KNOTS_A_BAND * (len(estimate.omega) - 1) + 1) / _KNOTS_A_BAND
        knots = np.interp(places, np.arange(len(estimate.omega)), estimate.omega)
        gusts = correlated_gusts(structure, loads, estimate.at, knots, edges=estimate.omega)
        return FloorForces(
            source=self,
            structure=structure,
            gusts=(gusts,),
            mean=FloorLoad(loads @ self._rows.mean(axis=1)),
            doubts=(*self._axes(structure).warnings(), *self._doubts(structure)),
        )

    def _doubts(self, structure: Structure) -> list[str]:
        periods = 2 * math.pi / np.array(list(sway_frequencies(structure).values()))
        if 2 * self.dt >= periods.min():
            raise InputError(
                f"the loads' time step is {self.dt:.3g} s, too long to show the building's period "
                f"of {periods.min():.3g} s: check the scales"
            )
        doubts = []
        if _STEPS_A_PERIOD * self.dt > periods.min():
            doubts.append(
                f"the loads' time step of {self.dt:.3g} s is long beside the building's period of "
                f"{periods.min():.3g} s, so higher modes are missed: check the scales"
            )
        if self.height and structure.heights is not None:
            top = float(floor_levels(structure)[-1])
            if not math.isclose(self.height, top, rel_tol=_OTHER_HEIGHT):
                doubts.append(
                    f"the wind loads are for a height of {self.height:.4g} m, and the building is "
                    f"{top:.4g} m high: check the length_scale"
                )
        swing = float(self._rows.sum(axis=0).std())
        if swing < _FAINTEST * GRAVITY * structure.total_mass:
            doubts.append(
                f"the loads together vary by only {swing:.2g} N, which is nothing to this "
                "building: they may be a model's, so give the scales, and check the `units`"
            )
        cycles = self.time[-1] / periods.max()
        if cycles < _FEWEST_PERIODS:
            doubts.append(
                f"the loads last only {cycles:.0f} of the building's periods, which leaves the "
                f"resonance uncertain by about {50 / math.sqrt(max(_DAMPED_BAND * cycles, 1)):.0f} "
                "%: check the scales, or use a longer test"
            )
        return doubts


def components_of(wind: WindLoads) -> list[str]:
    """Return those that measured loads have."""
    assert isinstance(wind, _Measured)
    return list(wind._given)


def floor_histories(
    tunnel: WindTunnel, structure: Structure
) -> tuple[tuple[FloorLoad, ...], Array]:
    """Return a load pattern for each history, and the histories in their units, a row each."""
    loads = tunnel._loads(structure) * structure.total_mass
    return tuple(map(FloorLoad, np.moveaxis(loads, -1, 0))), tunnel._rows / structure.total_mass


def _histories(name: str, given: Any) -> Array:
    try:
        rows = np.array(given, float, ndmin=2)
    except (TypeError, ValueError):
        rows = np.zeros(())
    if rows.ndim != 2 or rows.shape[1] < _FEWEST_SAMPLES:
        raise InputError(
            f"the loads {name} need a row a floor, each of {_FEWEST_SAMPLES} samples or more"
        )
    if not np.isfinite(rows).all():
        floor, sample = np.argwhere(~np.isfinite(rows))[0] + 1
        raise InputError(f"the loads {name} hold NaN or infinity at floor {floor}, sample {sample}")
    return read_only(rows)


class _CrossSpectra(NamedTuple):
    """Matrices at rising frequencies from zero, between which the cross-spectrum is straight."""

    omega: Array
    matrices: Array

    @classmethod
    def of(cls, rows: Array, dt: float, near: tuple[float, float]) -> "_CrossSpectra":
        """Average the periodogram under triangles that add up to 1, which keeps every covariance.

        Unlike segments of one length, they resolve the slow gusts, and are finest `near` the
        resonances, between two frequencies in rad/s.
        """
        count = rows.shape[1]
        amplitudes = rfft(rows - rows.mean(axis=1, keepdims=True)) * math.sqrt(
            dt / (2 * math.pi * count)
        )
        last = amplitudes.shape[1] - 1
        spacing = 2 * math.pi / (count * dt)
        lines = [0]
        while lines[-1] < last:
            band = _NARROW_BAND if near[0] < spacing * lines[-1] < near[1] else _WIDE_BAND
            lines.append(min(lines[-1] + max(round(band * lines[-1]), 1), last))

        matrices = []
        for before, line, after in zip([0, *lines], lines, [*lines[1:], last], strict=False):
            under = np.arange(before, after + 1)
            weights = np.interp(under, [before - 1e-9, line, after + 1e-9], [0, 1, 0])
            own = amplitudes[:, under]
            matrices.append(own * weights @ own.conj().T / ((after - before) / 2))
        return cls(spacing * np.array(lines), np.array(matrices))

    def at(self, omega: float) -> Array:
        place = float(np.interp(omega, self.omega, np.arange(len(self.omega))))
        before = min(int(place), len(self.omega) - 2)
        share = place - before
        return (1 - share) * self.matrices[before] + share * self.matrices[before + 1]


@dataclass(frozen=True, eq=False, kw_only=True)
class BaseMoments(_Measured):
    """Spectra of the moments at a building's base, as a force balance in a wind tunnel gives them.

    The components are taken as uncorrelated. Each is shared among the floors in proportion to the
    root of their height. For a mode that is straight, any other sharing would give the same.

    Attributes:
        along: The `PowerSpectrum` of the overturning moment from the forces along the wind. It is
            two-sided, in (N m)^2 per rad/s. Each component may be left out.
        across: The same from the forces across the wind.
        torsion: The same of the torque.
        mean: The mean of the first moment, in N m.
        speed: The speed that they are for, in m/s. Only an uncertain speed needs it.
        return_period: That of the speed, in years, if it is known.
        direction: In three dimensions, where the wind blows to: "x", "y" or an angle in rad.
        centre: In three dimensions, the balance's axis, in m from the reference point.
        duration: How long failure is watched for, in s. By default 600 s.
    """

    mean: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, own in self._given.items():
            instance(f"the spectrum {name}", own, PowerSpectrum, "a PowerSpectrum")
        assign(self, mean=float(finite("the mean moment", self.mean)))
        if self.mean and self.along is None:
            raise InputError("the mean is of the moment along the wind: give its spectrum too")

    def _forces(self, structure: Structure) -> FloorForces:
        axes = self._axes(structure)
        levels = floor_levels(structure)
        pressures = levels**_PRESSURE_POWER * tributary_heights(levels)
        by_floor = dict.fromkeys(COMPONENTS, pressures / (pressures @ levels))
        by_floor[TORSION] = pressures / pressures.sum()
        gusts = []
        for name, spectrum in self._given.items():
            _check_covers(name, spectrum, structure)
            forces = axes.forces(name, by_floor[name])
            gusts.append(coherent_gusts(structure, forces, spectrum.psd, spectrum.omega))
        doubts = axes.warnings()
        if self.along is not None and not self.mean:
            doubts.append("the base moments have no `mean`, so drifts and shears leave it out")
        return FloorForces(
            source=self,
            structure=structure,
            gusts=tuple(gusts),
            mean=FloorLoad(axes.forces(ALONG, self.mean * by_floor[ALONG])) if self.mean else None,
            doubts=tuple(doubts),
        )


def _check_covers(name: str, spectrum: PowerSpectrum, structure: Structure) -> None:
    low, high = spectrum.omega[[0, -1]] / (2 * math.pi)
    for frequency in sway_frequencies(structure).values():
        if not low < (hertz := frequency / (2 * math.pi)) < high:
            raise InputError(
                f"the spectrum {name} runs from {low:.3g} to {high:.3g} Hz, and the building sways "
                f"at {hertz:.3g} Hz: extend it, or check that it is at full scale"
            )
