"""The forces along the wind, by the quasi-steady theory of buffeting.

A floor that takes the face area A feels the force rho c A (U + u - v)^2 / 2, where u is the gust
and v its own velocity. To first order that is a mean, a fluctuation rho c A U u, and a damping rho
c A U.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tmdi._checks import Array
from tmdi.excitation.wind.profiles import Profile, admittance


@dataclass(frozen=True, eq=False, kw_only=True)
class Buffeting:
    """Each array has an entry a floor, in SI units.

    Attributes:
        levels: The floors' heights above the ground.
        drag_masses: rho c A, in kg/m.
        decay: The coherence of gusts a distance d apart is exp(-decay f d / U).
    """

    profile: Profile
    levels: Array
    widths: Array
    depths: Array
    drag_masses: Array
    decay: float

    @cached_property
    def speeds(self) -> Array:
        return self.profile.mean_speed(self.levels)

    @property
    def mean_forces(self) -> Array:
        return self.drag_masses * self.speeds**2 / 2

    @property
    def damping(self) -> Array:
        """In N s/m, which is also the force for a gust of 1 m/s."""
        return self.drag_masses * self.speeds

    def cross_spectrum(self, omega: float) -> Array:
        """Return that of the floors' forces: two-sided, in N^2 per rad/s."""
        hertz = omega / (2 * math.pi)
        of_gusts = self.profile.gust_spectrum(self.levels, hertz) / (4 * math.pi)
        of_width = admittance(self.decay * hertz * self.widths / (2 * self.speeds))
        of_depth = self.profile.depth_factor(hertz * self.depths / self.speeds)
        amplitudes = self.damping * np.sqrt(of_gusts * of_width * of_depth)
        return amplitudes * amplitudes[:, None] * np.exp(-self.decay * hertz * self._lags)

    @cached_property
    def _lags(self) -> Array:
        """The distance between each two floors over their mean speed, in s."""
        mean_speeds = (self.speeds + self.speeds[:, None]) / 2
        return np.abs(self.levels - self.levels[:, None]) / mean_speeds
