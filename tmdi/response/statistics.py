"""All that the reliability formulas need to know of stationary responses."""

from dataclasses import dataclass, field, replace

import numpy as np

from tmdi._checks import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Statistics:
    """The statistics of responses whose two-sided spectra are S(w), with an entry a response.

    For many samples of a system, each array has a first axis over the samples.

    Attributes:
        correlation: The correlation matrix.
        std: The square root of Int S dw.
        frequency: The square root of Int w^2 S dw / Int S dw, in rad/s.
        mean_frequency: Int |w| S dw / Int S dw, in rad/s.
        concentration: Int S^2 dw / (Int S dw)^2, in s/rad.
        route: How they were computed.
        infinite: Why a response's `std` or `frequency` is infinite, by its row.
    """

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
        *,
        covariance: Array,
        first_moment: Array,
        second_moment: Array,
        squared: Array,
        route: str,
    ) -> "Statistics":
        """Normalise the integrals. A response that is always zero gets zeros throughout."""
        variance = np.maximum(covariance.diagonal(), 0)
        per_variance = 1 / np.where(variance > 0, variance, np.inf)
        per_std = np.sqrt(per_variance)
        return cls(
            correlation=covariance * per_std * per_std[:, None],
            std=np.sqrt(variance),
            frequency=np.sqrt(np.maximum(second_moment, 0) * per_variance),
            mean_frequency=first_moment * per_variance,
            concentration=squared * per_variance * per_variance,
            route=route,
        )

    @property
    def bandwidth(self) -> Array:
        """q = s^6 / (4 pi Int |w| S dw Int S^2 dw): a light oscillator's damping ratio."""
        product = self.mean_frequency * self.concentration
        product[product <= 0] = np.inf
        return 1 / (4 * np.pi * product)

    def of_samples(self, samples: slice | Array) -> "Statistics":
        return Statistics(
            correlation=self.correlation[samples],
            std=self.std[samples],
            frequency=self.frequency[samples],
            mean_frequency=self.mean_frequency[samples],
            concentration=self.concentration[samples],
            route=self.route,
        )

    def times(self, factor: float) -> "Statistics":
        return replace(self, std=self.std * factor)

    def with_infinite_std(self, causes: dict[int, str]) -> "Statistics":
        if not causes:
            return self
        std = self.std.copy()
        std[list(causes)] = np.inf
        return replace(self, std=std, infinite=causes | self.infinite)

    def with_infinite_frequency(self, causes: dict[int, str]) -> "Statistics":
        frequency = self.frequency.copy()
        frequency[list(causes)] = np.inf
        return replace(self, frequency=frequency, infinite=causes | self.infinite)
