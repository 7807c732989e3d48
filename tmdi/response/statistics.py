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
        moments: A row for each of `std`, `frequency`, `mean_frequency` and `concentration`.
        route: How they were computed.
        infinite: Why a response's `std` or `frequency` is infinite, by its row.
    """

    signals: tuple[Signal, ...]
    correlation: Array
    moments: Array
    route: str
    infinite: dict[int, str] = field(default_factory=dict)

    @property
    def std(self) -> Array:
        """The square root of Int S dw."""
        return self.moments[0]

    @property
    def frequency(self) -> Array:
        """The square root of Int w^2 S dw / Int S dw, in rad/s."""
        return self.moments[1]

    @property
    def mean_frequency(self) -> Array:
        """Int |w| S dw / Int S dw, in rad/s."""
        return self.moments[2]

    @property
    def concentration(self) -> Array:
        """Int S^2 dw / (Int S dw)^2, in s/rad."""
        return self.moments[3]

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
        frequency = np.sqrt(np.maximum(second_moment, 0) * inverse)
        moments = np.sqrt(variance), frequency, first_moment * inverse, squared * inverse * inverse
        return cls(signals, covariance * scale * scale[:, None], np.array(moments), route)

    def with_infinite(self, causes: dict[int, str]) -> "Statistics":
        """Return the statistics with an infinite variance in these rows."""
        moments = self.moments.copy()
        moments[0, list(causes)] = np.inf
        return replace(self, moments=moments, infinite=causes)
