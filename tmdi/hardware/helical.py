"""The helical fluid inerter (Deastra 2021, Eqs. 4.1 and 4.2, with the areas corrected)."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, non_negative, positive
from tmdi.errors import InputError
from tmdi.hardware.duty import Motion
from tmdi.hardware.part import Part
from tmdi.models.devices.device import Device
from tmdi.models.devices.draft import Draft, dashpots_beside
from tmdi.models.ranges import Range

_PISTONS = Range(0.02, 1.0)
_CHANNELS = Range(0.002, 0.25)
_VELOCITIES = {"velocity_range", "velocity_std"}


class _Bound(NamedTuple):
    """A channel radius that cannot be passed, and the bound that it is due to, in words."""

    radius: float
    cause: str


@dataclass(frozen=True, kw_only=True)
class HelicalInerter(Part):
    """A piston that drives fluid through a channel wound tightly along its cylinder. Sizes in m.

    Attributes:
        piston_radius, channel_radius, rod_radius: r_2, r_3 and r_1.
        length: Of the cylinder.
        gap: Between the cylinder and the channel.
        density, viscosity: Of the fluid, in kg/m^3 and Pa s.
        housing_mass: The mass in kg of all but the fluid.
        velocity_range, velocity_std: In m/s, for `damping`. Give one: to fit a line over that
            range, or to linearise statistically at that standard deviation.
    """

    piston_radius: float
    channel_radius: float
    length: float = 1.5
    gap: float = 0.1
    rod_radius: float = 0.014
    density: float = 1000.0
    viscosity: float = 0.001
    housing_mass: float = 0.0
    velocity_range: float | None = None
    velocity_std: float | None = None

    _provides = "inertance"

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name in ("gap", "rod_radius", "viscosity", "housing_mass"):
                non_negative(name, value)
            elif value is not None:
                positive(name, value)
        if self.piston_radius <= self.rod_radius:
            raise InputError("the piston must be wider than its rod: raise piston_radius")

    @property
    def helix_radius(self) -> float:
        """r_4, in m."""
        return self.piston_radius + self.gap + self.channel_radius

    @property
    def channel_length(self) -> float:
        """In m."""
        return math.pi * self.helix_radius * self.length / self.channel_radius

    @property
    def inertance(self) -> float:
        """In kg."""
        piston, channel = self._areas
        slope = self.channel_radius / (math.pi * self.helix_radius)
        return self.density * self.channel_length * piston**2 / channel / (1 + slope**2)

    @property
    def mass(self) -> float:
        """The fluid's and the housing's, in kg."""
        piston, channel = self._areas
        return self.housing_mass + self.density * (
            piston * self.length + channel * self.channel_length
        )

    def damping_force(self, velocity: ArrayLike) -> Array:
        """Return the force of the channel's losses.

        Args:
            velocity: Of the piston, in m/s.

        Returns:
            The force at each, in N.
        """
        linear, quadratic = self._coefficients
        v = np.asarray(velocity, float)
        return (linear + quadratic * np.abs(v)) * v

    @property
    def damping(self) -> float:
        """The equivalent viscous coefficient, in N s/m."""
        if (self.velocity_range is None) == (self.velocity_std is None):
            raise InputError(
                "the damping is nonlinear: give one of velocity_range and velocity_std"
            )
        linear, quadratic = self._coefficients
        if self.velocity_range is not None:
            return linear + quadratic * (0.75 * self.velocity_range)
        return linear + quadratic * (math.sqrt(8 / math.pi) * (self.velocity_std or 0))

    @property
    def _areas(self) -> tuple[float, float]:
        piston = math.pi * (self.piston_radius**2 - self.rod_radius**2)
        channel = math.pi * self.channel_radius**2
        return piston, channel

    @property
    def _coefficients(self) -> tuple[float, float]:
        """The force's factors on the velocity, and on its square."""
        piston, channel = self._areas
        diameter = 2 * self.channel_radius
        common = 2 * self.channel_length * piston**2 / channel
        bend = 0.03426 * self.density * piston / channel / math.sqrt(diameter * self.helix_radius)
        return common * 17.54 * self.viscosity / diameter**2, common * bend

    def _travel_warnings(self, stroke: float) -> list[str]:
        if 2 * stroke <= self.length:
            return []
        return [f"a stroke of {stroke:.3g} m each way does not fit the cylinder: raise its length"]

    def _install(self, draft: Draft, provided: Collection[str]) -> None:
        draft.set_inerter(inertance=self.inertance, mass=self.mass, damping=self.damping)

    def _install_with_true_law(self, draft: Draft, provided: Collection[str]) -> None:
        linear, quadratic = self._coefficients
        draft.set_inerter(inertance=self.inertance, mass=self.mass, damping=quadratic)
        draft.set_drag(damping=linear, drag=quadratic)

    @classmethod
    def _sizing_arguments(
        cls, device: Device, motion: Motion | None, fixed: dict[str, Any]
    ) -> dict[str, Any]:
        arguments = {}
        beside = dashpots_beside(Draft(device).first("inertance"), device.network)
        if beside:
            arguments["damping"] = device.parameters[beside[0].parameter]
        if motion and _VELOCITIES.isdisjoint(fixed):
            arguments["velocity_std"] = motion.velocity_std
        return arguments

    def _under(self, motion: Motion, fixed: dict[str, Any]) -> Self:
        if self.velocity_std is None or not _VELOCITIES.isdisjoint(fixed):
            return self
        if abs(motion.velocity_std / self.velocity_std - 1) < 1e-6:
            return self
        return replace(self, velocity_std=motion.velocity_std)

    @classmethod
    def sized(
        cls,
        inertance: float,
        damping: float | None = None,
        *,
        piston_radius: Range = _PISTONS,
        channel_radius: Range = _CHANNELS,
        **fixed: Any,
    ) -> "HelicalInerter":
        """Find the two radii that give an inertance and a damping.

        Args:
            inertance: In kg.
            damping: In N s/m. By default, the least that is possible.
            piston_radius: The `Range` to find it in, in m.
            channel_radius: The same for the channel.
            **fixed: Any of the other fields.

        Returns:
            The part.
        """
        base = cls(piston_radius=piston_radius.max, channel_radius=channel_radius.max, **fixed)
        least_piston = max(piston_radius.min, 1.001 * base.rod_radius, 1e-4)
        positive("inertance", inertance)

        def excess(piston: float, channel: float) -> float:
            part = replace(base, piston_radius=piston, channel_radius=channel)
            return math.log(part.inertance / inertance)

        def with_channel(channel: float) -> HelicalInerter:
            piston = _root(lambda radius: excess(radius, channel), least_piston, piston_radius.max)
            return replace(base, piston_radius=piston, channel_radius=channel)

        narrow, wide = _channel_bounds(
            excess, inertance, least_piston, piston_radius.max, channel_radius
        )
        if damping is None:
            return with_channel(wide.radius)
        least = with_channel(wide.radius).damping
        most = with_channel(narrow.radius).damping
        if positive("damping", damping) < least:
            raise _damping_out_of_reach(f"less than {least:.4g}", wide)
        if damping > most:
            raise _damping_out_of_reach(f"more than {most:.4g}", narrow)
        channel = _root(lambda r: with_channel(r).damping - damping, narrow.radius, wide.radius)
        return with_channel(channel)


def _channel_bounds(
    excess: Callable[[float, float], float],
    inertance: float,
    least_piston: float,
    greatest_piston: float,
    channels: Range,
) -> tuple[_Bound, _Bound]:
    """Return the narrowest and the widest channel with which some piston gives the inertance.

    The inertance grows with the piston and falls with the channel, so each bound on the piston is
    a bound on the channel too.
    """

    def out_of_reach(piston: str, channel: _Bound) -> InputError:
        return InputError(
            f"an inertance of {inertance:g} kg is out of reach of {piston} and {channel.cause}: "
            "widen either, or change the length"
        )

    narrowest = max(channels.min, 1e-5)
    narrow = _Bound(narrowest, f"the least channel_radius ({narrowest:g} m)")
    wide = _Bound(channels.max, f"the greatest channel_radius ({channels.max:g} m)")

    cause = f"the greatest piston_radius ({greatest_piston:g} m)"
    if excess(greatest_piston, narrow.radius) < 0:
        raise out_of_reach(cause, narrow)
    if excess(greatest_piston, wide.radius) < 0:
        radius = _root(partial(excess, greatest_piston), narrow.radius, wide.radius)
        wide = _Bound(radius * (1 - 1e-9), cause)

    cause = f"the least piston_radius ({least_piston:g} m)"
    if excess(least_piston, wide.radius) > 0:
        raise out_of_reach(cause, wide)
    if excess(least_piston, narrow.radius) > 0:
        radius = _root(partial(excess, least_piston), narrow.radius, wide.radius)
        narrow = _Bound(radius * (1 + 1e-9), cause)
    return narrow, wide


def _damping_out_of_reach(beyond: str, bound: _Bound) -> InputError:
    return InputError(
        f"at this inertance the damping cannot be {beyond} N s/m, because of {bound.cause}: "
        "widen that bound, or change the length"
    )


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq

    return float(brentq(function, low, high, xtol=1e-15))
