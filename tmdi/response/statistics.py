"""All that the reliability formulas need to know of the responses."""

from dataclasses import dataclass, field, replace

import numpy as np

from tmdi._checks import Array
from tmdi.models.signals import Signal


@dataclass(frozen=True, eq=False)
class Statistics:
    """The stationary statistics of responses whose two-sided spectra are S(w).

    Attributes:
        correlation: The correlation matrix.
        std: The square root of Int S dw.
        frequency: The square root of Int w^2 S dw / Int S dw, in rad/s.
        mean_frequency: Int |w| S dw / Int S dw, in rad/s.
        concentration: Int S^2 dw / (Int S dw)^2, in s/rad.
        route: How they were computed.
        infinite: Why a response's `std` or `frequency` is infinite, by its row.
    """

    signals: tuple[Signal, ...]
    correlation: Array
    std: Array
    frequency: Array
    mean_frequency: Array
    concentration: Array
    route: str
    infinite: dict[int, str] = field(default_factory=dict)

    @classmethod
    def from_integrals(
        cls,
        signals: tuple[Signal, ...],
        covariance: Array,
        first_moment: Array,
        second_moment: Array,
        squared: Array,
        route: str,
    ) -> "Statistics":
        """Normalise the integrals. A response that is always zero gets zeros throughout."""
        variance = np.maximum(covariance.diagonal(), 0)
        inverse = 1 / np.where(variance > 0, variance, np.inf)
        scale = np.sqrt(inverse)
        return cls(
            signals,
            correlation=covariance * scale * scale[:, None],
            std=np.sqrt(variance),
            frequency=np.sqrt(np.maximum(second_moment, 0) * inverse),
            mean_frequency=first_moment * inverse,
            concentration=squared * inverse * inverse,
            route=route,
        )

    def with_infinite(self, causes: dict[int, str]) -> "Statistics":
        """Return the statistics with an infinite variance in these rows."""
        std = self.std.copy()
        std[list(causes)] = np.inf
        return replace(self, std=std, infinite=causes)
