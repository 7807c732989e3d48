"""What a building does in wind, as the codes and the comfort criteria judge it."""

from dataclasses import dataclass

from tmdi._display import Brief
from tmdi.assessment.acceptance import BY_PROBABILITY


@dataclass(frozen=True, kw_only=True)
class ComfortCheck:
    """The floor that comes nearest to its comfort limit, along one axis.

    Attributes:
        response: Its acceleration's name, as "acceleration_40_y_corner".
        frequency: At which the bare building sways along that axis, in rad/s.
        std: Of that acceleration, in m/s^2.
        peak_factor: Davenport's, at that frequency and over the wind's averaging time.
        limit: On the `peak`, in m/s^2.
        occupancy: Whose curve the limit is from, or None if it was given as a number.
    """

    response: str
    frequency: float
    std: float
    peak_factor: float
    limit: float
    occupancy: str | None

    @property
    def peak(self) -> float:
        """The peak acceleration that is judged, in m/s^2."""
        return self.peak_factor * self.std


@dataclass(frozen=True, kw_only=True, repr=False)
class WindCheck(Brief):
    """The peaks behind an assessment in wind, at nominal values.

    Attributes:
        mean_peaks: Each response's expected peak, with its mean, by name and in SI units.
        comfort: Under a comfort limit, a check for each axis.
        preliminary: Whether any load is from the formulas across the wind or in torsion.
        acceptance: What the building is judged by: "probability", or the "mean" peaks.
        demand_ratio: Under "mean", the largest such peak over its limit.
        demand: Which response that is.
    """

    mean_peaks: dict[str, float]
    comfort: tuple[ComfortCheck, ...] = ()
    preliminary: bool = False
    acceptance: str = BY_PROBABILITY
    demand_ratio: float | None = None
    demand: str | None = None

    @property
    def met(self) -> bool | None:
        """Whether the mean peaks keep to their limits. None under "probability"."""
        return None if self.demand_ratio is None else self.demand_ratio <= 1
