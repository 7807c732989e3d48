"""The helical fluid inerter (Deastra 2021, Eqs. 4.1 and 4.2, with the areas corrected)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, non_negative, positive
from tmdi.design.cells import Range
from tmdi.errors import InputError

_PISTONS, _CHANNELS = Range(0.02, 1.0), Range(0.002, 0.25)


@dataclass(frozen=True, kw_only=True)
class HelicalInerter:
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

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            may_be_zero = name in ("gap", "rod_radius", "viscosity", "housing_mass")
            if value is not None:
                (non_negative if may_be_zero else positive)(name, value)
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
        """Return the force in N at piston velocities in m/s."""
        (linear, quadratic), v = self._coefficients, np.asarray(velocity, float)
        return (linear + quadratic * np.abs(v)) * v

    @property
    def damping(self) -> float:
        """The equivalent viscous coefficient, in N s/m."""
        if (self.velocity_range is None) == (self.velocity_std is None):
            raise InputError(
                "the damping is nonlinear: give one of velocity_range and velocity_std"
            )
        speed = 0.75 * (self.velocity_range or 0) + math.sqrt(8 / math.pi) * (
            self.velocity_std or 0
        )
        return self._coefficients[0] + self._coefficients[1] * speed

    @property
    def _areas(self) -> tuple[float, float]:
        return math.pi * (
            self.piston_radius**2 - self.rod_radius**2
        ), math.pi * self.channel_radius**2

    @property
    def _coefficients(self) -> tuple[float, float]:
        (piston, channel), diameter = self._areas, 2 * self.channel_radius
        common = 2 * self.channel_length * piston**2 / channel
        bend = 0.03426 * self.density * piston / channel / math.sqrt(diameter * self.helix_radius)
        return common * 17.54 * self.viscosity / diameter**2, common * bend

    def _travel_warnings(self, stroke: float) -> list[str]:
        message = f"a stroke of {stroke:.3g} m each way does not fit the cylinder: raise its length"
        return [message] * (2 * stroke > self.length)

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
        """Return the part with this inertance (kg) and damping (N s/m), or else the least damping.

        The two radii are found within their ranges; `fixed` has any of the other fields.
        """
        base = cls(piston_radius=piston_radius.max, channel_radius=channel_radius.max, **fixed)
        pistons = max(piston_radius.min, 1.001 * base.rod_radius, 1e-4), piston_radius.max
        ends = {"narrow": max(channel_radius.min, 1e-5), "wide": channel_radius.max}
        blocked = {
            "narrow": f"the least channel_radius ({ends['narrow']:g} m)",
            "wide": f"the greatest channel_radius ({ends['wide']:g} m)",
        }

        def excess(piston: float, channel: float) -> float:
            part = replace(base, piston_radius=piston, channel_radius=channel)
            return math.log(part.inertance / positive("inertance", inertance))

        # The inertance grows with the piston and falls with the channel, so each piston bound
        # is a bound on the channel too.
        for end, other, piston, sign, word in (
            ("wide", "narrow", pistons[1], 1, "greatest"),
            ("narrow", "wide", pistons[0], -1, "least"),
        ):
            name = f"the {word} piston_radius ({piston:g} m)"
            if sign * excess(piston, ends[other]) < 0:
                raise InputError(
                    f"an inertance of {inertance:g} kg is out of reach of {name} and "
                    f"{blocked[other]}: widen either, or change the length"
                )
            if sign * excess(piston, ends[end]) < 0:
                ends[end] = _root(partial(excess, piston), ends["narrow"], ends["wide"]) * (
                    1 - sign * 1e-9
                )
                blocked[end] = name

        def with_channel(channel: float) -> HelicalInerter:
            piston = _root(lambda radius: excess(radius, channel), *pistons)
            return replace(base, piston_radius=piston, channel_radius=channel)

        if damping is None:
            return with_channel(ends["wide"])
        for end, sign, word in (("wide", 1, "less"), ("narrow", -1, "more")):
            if (
                sign * ((reached := with_channel(ends[end]).damping) - positive("damping", damping))
                > 0
            ):
                raise InputError(
                    f"at this inertance the damping cannot be {word} than {reached:.4g} N s/m, "
                    f"because of {blocked[end]}: widen that bound, or change the length"
                )
        return with_channel(
            _root(lambda r: with_channel(r).damping - damping, ends["narrow"], ends["wide"])
        )


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq

    return float(brentq(function, low, high, xtol=1e-15))
