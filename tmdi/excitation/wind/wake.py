"""The loads that its wake puts on a rectangular tower: across the wind, and in torsion.

These are the empirical spectra of the Thai and Taiwanese codes, as three open programs have them.
They are for a first design, and a wind tunnel must confirm them. Each is f S(f) over the square of
a coefficient times the velocity pressure at the top, with S one-sided and per Hz.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tmdi._checks import Array
from tmdi.errors import InputError

PRELIMINARY = (
    "the loads across the wind, and any in torsion, are from empirical formulas, so these results "
    "are preliminary: confirm them with a wind tunnel's loads"
)

_ASPECTS = (3.0, 6.0)
_SIDE_RATIOS = (0.2, 5.0)
_HIGHEST_REDUCED_SPEED = 10.0
_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class Wake:
    """That of a tower whose `width` faces the wind, with the mean `speed` at its top. All in SI."""

    height: float
    width: float
    depth: float
    speed: float
    air_density: float

    @property
    def _side_ratio(self) -> float:
        return self.depth / self.width

    @property
    def _size(self) -> float:
        return math.sqrt(self.width * self.depth)

    @property
    def _pressure(self) -> float:
        return self.air_density * self.speed**2 / 2

    def check_range(self, hertz: float, remedy: str) -> None:
        """Refuse a tower that the formulas were not fitted to, given its lowest frequency."""
        found = {
            "height over sqrt(width depth)": (self.height / self._size, *_ASPECTS),
            "depth over width": (self._side_ratio, *_SIDE_RATIOS),
            "speed at the top over (frequency sqrt(width depth))": (
                self.speed / (hertz * self._size),
                0.0,
                _HIGHEST_REDUCED_SPEED,
            ),
        }
        for name, (value, low, high) in found.items():
            if not low - _ROUNDING <= value <= high + _ROUNDING:
                raise InputError(
                    f"the formulas across the wind hold only where the {name} is in the range from "
                    f"{low:g} to {high:g}, and here it is {value:.3g}: {remedy}"
                )

    def warnings(self, hertz: float) -> list[str]:
        reduced_speed = self.speed / (hertz * self.width)
        if reduced_speed <= _HIGHEST_REDUCED_SPEED:
            return []
        return [
            f"the speed at the top is {reduced_speed:.3g} times the frequency times the width. "
            "Above about 10, vortices lock on to the sway and feed it, which these loads leave "
            "out: test a flexible model in a wind tunnel"
        ]

    def moment_spectrum(self, omega: Array) -> Array:
        """Return that of the base moment across the wind: two-sided, in (N m)^2 per rad/s."""
        r = self._side_ratio
        coefficient = 0.0082 * r**3 - 0.071 * r**2 + 0.22 * r
        bandwidth = (r**4 + 2.3 * r**2) / (2.4 * r**4 - 9.2 * r**3 + 18 * r**2 + 9.5 * r - 0.15)
        peaks = [(0.85, 0.12 / (1 + 0.38 * r**2) ** 0.89, bandwidth + 0.12 / r)]
        if r >= 3:  # The flow reattaches to the long sides, and sheds a second time.
            peaks.append((0.02, 0.56 / r**0.85, 0.28 / r**0.34))

        per_hertz = np.zeros(len(omega))
        for weight, strouhal, b in peaks:
            shedding = strouhal * self.speed / self.width
            y = omega / (2 * math.pi * shedding)
            shape = y / ((1 - y**2) ** 2 + 4 * b**2 * y**2)
            per_hertz += 4 * weight * (1 + 0.6 * b) * b / math.pi * shape / shedding
        moment = coefficient * self._pressure * self.width * self.height**2
        return moment**2 * per_hertz / (4 * math.pi)

    def torque_spectrum(self, omega: Array) -> Array:
        """Return that of the base torque: two-sided, in (N m)^2 per rad/s.

        The formula holds only near resonance, and grows without end towards zero. So below its
        range the spectrum is level, plus a parabola that gives the torque its stated variance.
        """
        lowest = self._lowest_hertz
        hertz = omega / (2 * math.pi)
        in_range = np.maximum(hertz, lowest)
        per_hertz = self._torque_shape(in_range) / in_range
        per_hertz += self._missing_share * 3 / lowest * np.maximum(1 - hertz / lowest, 0) ** 2
        coefficient = (0.0066 + 0.015 * self._side_ratio**2) ** 0.78
        torque = coefficient * self._pressure * self.width**2 * self.height
        return torque**2 * per_hertz / (4 * math.pi)

    @property
    def torque_kinks(self) -> Array:
        """The frequencies, in rad/s, at which that spectrum changes its formula."""
        return 2 * math.pi * self.speed / (self._size * np.array([_HIGHEST_REDUCED_SPEED, 6, 4.5]))

    @property
    def _lowest_hertz(self) -> float:
        return self.speed / (_HIGHEST_REDUCED_SPEED * self._size)

    @cached_property
    def _missing_share(self) -> float:
        logs = np.linspace(0, 8, 400)
        shape = self._torque_shape(self._lowest_hertz * np.exp(logs))
        return max(1 - float(shape[0] + np.trapezoid(shape, logs)), 0.0)

    def _torque_shape(self, hertz: Array) -> Array:
        r = self._side_ratio
        v = self.speed / (hertz * self._size)
        slow_k = (0.97 - 1.1 * r) / (r**2 + 0.85 * r + 3.3) + 0.17
        slow_b = (r + 3.6) / (r**2 - 5.1 * r + 9.1) + 0.14 / r + 0.14
        fast_k = (0.077 * r - 0.16) / (r**2 - 0.96 * r + 0.42) + 0.35 / r + 0.095
        fast_b = (0.44 * r**2 - 0.0064) / (r**4 - 0.26 * r**2 + 0.1) + 0.2
        slow = slow_k**2 * np.minimum(v, 4.5) ** (2 * slow_b)
        fast = fast_k**2 * np.maximum(v, 6) ** (2 * fast_b)
        share_of_fast = np.clip(np.log(v / 4.5) / math.log(6 / 4.5), 0, 1)
        of_plan = 0.14 * r * (1 + r**2) ** 2 / (math.pi * max(1, r) ** 2)
        return of_plan * slow ** (1 - share_of_fast) * fast**share_of_fast
