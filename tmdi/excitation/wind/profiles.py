"""The wind over the height, as the codes give it: its mean speed, and its gusts."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from tmdi._checks import Array


class Profile(ABC):
    """Every method takes heights above the ground in m.

    Attributes:
        averaging_time: Of the mean speed, in s.
        basic_return_period: That of the code's basic speed, in years.
        highest: The code's profile ends at this height, in m.
    """

    averaging_time: ClassVar[float]
    basic_return_period: ClassVar[float]
    highest: ClassVar[float] = math.inf

    @abstractmethod
    def mean_speed(self, z: Array) -> Array:
        """Return U in m/s."""

    @abstractmethod
    def gust_std(self, z: Array) -> Array:
        """Return the standard deviation of the speed along the wind, in m/s."""

    @abstractmethod
    def length_scale(self, z: Array) -> Array:
        """Return L in m."""

    @abstractmethod
    def spectral_shape(self, x: Array) -> Array:
        """Return the gusts' spectrum against x = f L / U, whose integral is about 1."""

    def gust_spectrum(self, z: Array, hertz: float) -> Array:
        """Return that of the speed along the wind: one-sided, in (m/s)^2 per Hz."""
        time_scale = self.length_scale(z) / self.mean_speed(z)
        return self.gust_std(z) ** 2 * time_scale * self.spectral_shape(hertz * time_scale)

    def depth_factor(self, reduced_frequency: Array) -> Array | float:
        """Return the share of the gusts' power that the two faces leave, against f D / U."""
        return 1.0


def admittance(eta: Array) -> Array:
    """Return the mean coherence exp(-2 eta |a - b|) of two points a and b on a unit length."""
    eta = np.maximum(eta, 1e-5)
    return 1 / eta + np.expm1(-2 * eta) / (2 * eta**2)


def speed_ratio(return_period: float) -> float:
    """Return the speed of a return period in years over the 50-year one, after EN 1991-1-4.

    The period is read as the mean time between exceedances, since the code's own form is singular
    at one year.
    """
    of_fifty_years = 1 - 0.2 * math.log(-math.log(0.98))
    return math.sqrt((1 + 0.2 * math.log(return_period)) / of_fifty_years)


class Terrain(NamedTuple):
    """The roughness length z0, and the height below which nothing changes: both in m."""

    roughness: float
    lowest: float


TERRAINS = {
    "0": Terrain(0.003, 1.0),
    "I": Terrain(0.01, 1.0),
    "II": Terrain(0.05, 2.0),
    "III": Terrain(0.3, 5.0),
    "IV": Terrain(1.0, 10.0),
}


@dataclass(frozen=True)
class EN1991(Profile):
    """EN 1991-1-4 on flat ground, for the basic 10-minute mean `speed` in m/s."""

    speed: float
    terrain: Terrain

    averaging_time = 600.0
    basic_return_period = 50.0
    highest = 200.0

    @property
    def _terrain_factor(self) -> float:
        return 0.19 * (self.terrain.roughness / 0.05) ** 0.07

    def mean_speed(self, z: Array) -> Array:
        z = np.maximum(z, self.terrain.lowest)
        return self._terrain_factor * self.speed * np.log(z / self.terrain.roughness)

    def gust_std(self, z: Array) -> Array:
        return np.full(np.shape(z), self._terrain_factor * self.speed)

    def length_scale(self, z: Array) -> Array:
        power = 0.67 + 0.05 * math.log(self.terrain.roughness)
        return 300 * (np.maximum(z, self.terrain.lowest) / 200) ** power

    def spectral_shape(self, x: Array) -> Array:
        return 6.8 / (1 + 10.2 * x) ** (5 / 3)


class Exposure(NamedTuple):
    """ASCE 7's constants, in m. Each of the first three is the value at 10 m."""

    speed_factor: float
    intensity: float
    length: float
    speed_power: float
    length_power: float
    lowest: float


EXPOSURES = {
    "7-16": {
        "B": Exposure(0.45, 0.30, 97.54, speed_power=1 / 4, length_power=1 / 3, lowest=9.14),
        "C": Exposure(0.65, 0.20, 152.4, speed_power=1 / 6.5, length_power=1 / 5, lowest=4.57),
        "D": Exposure(0.80, 0.15, 198.1, speed_power=1 / 9, length_power=1 / 8, lowest=2.13),
    },
    "7-22": {
        "B": Exposure(0.47, 0.30, 97.54, speed_power=1 / 4.5, length_power=1 / 3, lowest=9.14),
        "C": Exposure(0.66, 0.20, 152.4, speed_power=1 / 6.4, length_power=1 / 5, lowest=4.57),
        "D": Exposure(0.78, 0.15, 198.1, speed_power=1 / 8, length_power=1 / 8, lowest=2.13),
    },
}


@dataclass(frozen=True)
class ASCE7Profile(Profile):
    """ASCE 7's hourly mean on flat ground, for the basic 3-second gust `speed` in m/s."""

    speed: float
    exposure: Exposure

    averaging_time = 3600.0
    basic_return_period = 700.0

    def _over_ten(self, z: Array) -> Array:
        return np.maximum(z, self.exposure.lowest) / 10

    def mean_speed(self, z: Array) -> Array:
        exposure = self.exposure
        return exposure.speed_factor * self.speed * self._over_ten(z) ** exposure.speed_power

    def gust_std(self, z: Array) -> Array:
        return self.exposure.intensity * self._over_ten(z) ** (-1 / 6) * self.mean_speed(z)

    def length_scale(self, z: Array) -> Array:
        return self.exposure.length * self._over_ten(z) ** self.exposure.length_power

    def spectral_shape(self, x: Array) -> Array:
        return 7.47 / (1 + 10.3 * x) ** (5 / 3)

    def depth_factor(self, reduced_frequency: Array) -> Array:
        return 0.53 + 0.47 * admittance(15.4 * reduced_frequency)
