"""The design spectrum of China's code for the seismic design of buildings, GB 50011-2010."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import GRAVITY, LEVELS, Array, assign, choice, positive, within
from tmdi.errors import InputError
from tmdi.excitation.earthquake.spectra import DesignSpectrum

_INTENSITIES = (6, 7, 7.5, 8, 8.5, 9)
_ALPHA_MAX = {
    "frequent": (0.04, 0.08, 0.12, 0.16, 0.24, 0.32),
    "design": (0.12, 0.23, 0.34, 0.45, 0.68, 0.90),
    "rare": (0.28, 0.50, 0.72, 0.90, 1.20, 1.40),
}
"""The plateau of the seismic influence coefficient at each of the intensities."""
_CHARACTERISTIC_PERIODS = {
    "I0": (0.20, 0.25, 0.30),
    "I1": (0.25, 0.30, 0.35),
    "II": (0.35, 0.40, 0.45),
    "III": (0.45, 0.55, 0.65),
    "IV": (0.65, 0.75, 0.90),
}
"""T_g in s for each site class, in the design groups 1 to 3."""
_LONGER_IF_RARE = 0.05
_DECAY = 0.9
_SLOPE = 0.02
_END = 6.0


@dataclass(frozen=True)
class GB50011(DesignSpectrum):
    """The horizontal spectrum of GB 50011-2010 (5.1.4 and 5.1.5) at 5 % damping.

    Over alpha_max g, it rises from 0.45 to 1 at 0.1 s, stays there up to T_g, falls as
    (T_g / T)^0.9 up to 5 T_g, and then by 0.02 a second. The code ends at 6 s. From there it falls
    as 1 / T^2, with a warning for such a building.

    Attributes:
        intensity: The fortification intensity: 6, 7, 8 or 9; 7.5 for 7 with 0.15 g; 8.5 for 8
            with 0.30 g.
        site: The site class: "I0", "I1", "II", "III" or "IV".
        group: The design earthquake group: 1, 2 or 3.
        level: The earthquake: "frequent", "design" or "rare". A rare one adds 0.05 s to T_g.
        factor: On the whole spectrum, as for a site near a fault.
        duration: The length of strong shaking in s.
        scatter: Whether probabilities and peaks are those of real records scaled to it.
    """

    intensity: float
    site: str
    group: int
    level: str
    factor: float = 1.0

    def __post_init__(self) -> None:
        if self.intensity not in _INTENSITIES:
            raise InputError(
                f"the intensity must be 6, 7, 8 or 9, or 7.5 for 7 with 0.15 g, or 8.5 for 8 with "
                f"0.30 g, not {self.intensity!r}"
            )
        if isinstance(self.group, bool) or self.group not in (1, 2, 3):
            raise InputError(f"the design earthquake group must be 1, 2 or 3, not {self.group!r}")
        assign(
            self,
            site=choice("site class", str(self.site).upper(), _CHARACTERISTIC_PERIODS),
            group=int(self.group),
            level=choice("level of earthquake", self.level, _ALPHA_MAX),
            factor=within("factor", self.factor, *LEVELS),
        )
        self._check_shaking()

    @property
    def alpha_max(self) -> float:
        """The spectrum's plateau, in g."""
        return self.factor * _ALPHA_MAX[self.level][_INTENSITIES.index(self.intensity)]

    @property
    def characteristic_period(self) -> float:
        """T_g, in s."""
        period = _CHARACTERISTIC_PERIODS[self.site][self.group - 1]
        return period + _LONGER_IF_RARE if self.level == "rare" else period

    def psa(self, periods: ArrayLike) -> Array:
        t = np.asarray(periods, float)
        t_g = self.characteristic_period
        rising = np.minimum(0.45 + 0.55 * t / 0.1, 1)
        curved = (t_g / np.clip(t, t_g, 5 * t_g)) ** _DECAY
        straight = _SLOPE * (np.clip(t, 5 * t_g, _END) - 5 * t_g)
        beyond = (_END / np.maximum(t, _END)) ** 2
        return GRAVITY * self.alpha_max * (rising * curved - straight) * beyond

    def scaled(self, factor: float) -> "GB50011":
        return replace(self, factor=self.factor * positive("the factor", factor))

    def warnings(self, periods: Array) -> list[str]:
        warnings = super().warnings(periods)
        if periods[0] > _END:
            warnings.append(
                f"GB 50011 gives this spectrum only up to {_END:g} s, but the building's period is "
                f"{periods[0]:.3g} s, for which it asks for a special study: give a spectrum for "
                "the site"
            )
        return warnings

    def parameters(self) -> dict[str, float]:
        """Return the `factor`. The intensity has only the code's steps."""
        return {"factor": self.factor}

    def strength_powers(self) -> dict[str, float]:
        return {"factor": 1.0}
