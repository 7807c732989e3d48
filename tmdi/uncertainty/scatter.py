"""What is not known exactly, and samples of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammaincinv, ndtr, ndtri

from tmdi._checks import Array, assign, choice, instance, non_negative, positive, whole
from tmdi.errors import InputError
from tmdi.uncertainty.samples import Case, Samples, full_name, nominal_values

REPLICATES = 8
_DISTRIBUTIONS = ("lognormal", "normal", "gamma", "uniform")


@dataclass(frozen=True)
class Scatter:
    """How a parameter scatters about its own value, which stays its mean.

    Attributes:
        distribution: "lognormal", "normal", "gamma" or "uniform". Or any frozen SciPy
            distribution, which is then scaled to that mean.
        cov: The coefficient of variation, for the named distributions.
        correlation: Between storeys, from 0 to 1. By default, that of the `Uncertainty`.
    """

    distribution: Any
    cov: float | None = None
    correlation: float | None = None

    def __post_init__(self) -> None:
        if self.correlation is not None:
            _check_correlation(self.correlation)
        if hasattr(self.distribution, "mean") and self.cov is None:
            positive("the distribution's mean", self.distribution.mean())
            return
        choice("distribution", self.distribution, _DISTRIBUTIONS)
        if non_negative("cov", self.cov) > 3:
            raise InputError(
                f"a cov of {self.cov:g} is not plausible: for {self.cov:g} % write a hundredth"
            )

    def _factors(self, z: Array) -> Array:
        """Return the factors, with mean 1, at these standard normal values."""
        cov, chance = self.cov, ndtr(z).clip(1e-15, 1 - 1e-15)
        if cov is None:
            quantile = getattr(self.distribution, "ppf", None) or self.distribution.icdf
            return quantile(chance) / self.distribution.mean()
        if self.distribution == "lognormal":
            variance = math.log1p(cov**2)
            return np.exp(math.sqrt(variance) * z - variance / 2)
        if self.distribution == "gamma" and cov:
            return gammaincinv(cov**-2, chance) * cov**2
        return 1 + cov * (z if self.distribution == "normal" else math.sqrt(12) * (chance - 0.5))


def _check_correlation(value: object) -> None:
    if non_negative("correlation", value) > 1:
        raise InputError(f"correlation must be from 0 to 1, not {value}")


@dataclass(frozen=True)
class Uncertainty:
    """The parameters that are not known exactly.

    Attributes:
        parameters: A `Scatter` for each name: one of the structure, excitation, limits or device,
            dotted where it occurs twice ("device.damping"). "scale" is the motion's strength.
        correlation: Between the storeys of each of the structure's lists (a Gaussian copula).
        samples: How many, rounded up to a power of two. By default 256 in a search, and in an
            assessment as many as give a standard error of 2 %, from 1,024 to 16,384.
    """

    parameters: Mapping[str, Scatter]
    correlation: float = 0.0
    samples: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.parameters, Mapping) or not self.parameters:
            raise InputError("no uncertain parameter is given: name at least one")
        example = 'a Scatter, as Scatter("lognormal", 0.1)'
        assign(
            self,
            parameters={k: instance(k, v, Scatter, example) for k, v in self.parameters.items()},
        )
        _check_correlation(self.correlation)
        if self.samples is not None and whole("samples", self.samples, 2 * REPLICATES) > 2**22:
            raise InputError(
                f"samples may be at most {2**22:,}: use assess_batch in parts for more"
            )


class Space:
    """The uncertain parameters as functions of independent standard normal variables, `labels`."""

    def __init__(self, uncertainty: Uncertainty, case: Case) -> None:
        self.nominal = nominal_values(case)
        self.labels: list[str] = []
        self.parts: dict[str, tuple[Scatter, float, slice]] = {}
        self.notes: list[str] = []
        for name, scatter in uncertainty.parameters.items():
            key = full_name(name, self.nominal)
            if key in self.parts:
                raise InputError(f"{key} is uncertain twice: keep one")
            storeys = self.nominal[key].size
            usual = uncertainty.correlation if key.startswith("structure") else 1.0
            rho = (
                1.0
                if storeys == 1
                else usual
                if scatter.correlation is None
                else scatter.correlation
            )
            own = [name] * (rho > 0) + [f"{name}_{i + 1}" for i in range(storeys) if rho < 1]
            self.parts[key] = scatter, rho, slice(len(self.labels), len(self.labels) + len(own))
            self.labels += own
            if scatter.cov is None:
                mean = float(scatter.distribution.mean())
                if not np.isclose(mean, np.append(self.nominal[key], 1), rtol=0.01).any():
                    self.notes.append(
                        f"the distribution of {name} has the mean {mean:g}, and is scaled "
                        "to the model's own value"
                    )

    def samples(self, z: Array) -> Samples:
        values = {}
        for key, (scatter, rho, columns) in self.parts.items():
            own, nominal = z[:, columns], self.nominal[key]
            if 0 < rho < 1:
                own = math.sqrt(rho) * own[:, :1] + math.sqrt(1 - rho) * own[:, 1:]
            factors = scatter._factors(own if nominal.ndim else own[:, 0])
            values[key] = factors if key.startswith("device") else factors * nominal
        return Samples(values, relative=True)

    def points(self, count: int, *seed: int, spare: int = 0) -> Array:
        """Return `REPLICATES` scrambled Sobol sets, interleaved, with `spare` more columns."""
        from scipy.stats import qmc

        width = len(self.labels) + spare
        power = math.ceil(math.log2(count / REPLICATES))
        sets = [
            qmc.Sobol(width, rng=np.random.default_rng([*seed, i])).random_base2(power)
            for i in range(REPLICATES)
        ]
        return ndtri(np.stack(sets, axis=1).reshape(-1, width) + 2.0**-31)
