"""What is not known exactly."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import gammaincinv, ndtr

from tmdi._checks import Array, assign, choice, instance, non_negative, ordinary, positive, whole
from tmdi.errors import InputError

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
        if ordinary("cov", self.cov) > 3:
            raise InputError(
                f"a cov of {self.cov:g} is not plausible: for {self.cov:g} % write a hundredth"
            )


def scatter_factors(scatter: Scatter, z: Array) -> Array:
    """Return the factors, with mean 1, at these standard normal values."""
    cov = scatter.cov
    distribution = scatter.distribution
    chance = ndtr(z).clip(1e-15, 1 - 1e-15)
    if cov is None:
        quantile = getattr(distribution, "ppf", None) or distribution.icdf
        return quantile(chance) / distribution.mean()
    if distribution == "lognormal":
        variance = math.log1p(cov**2)
        return np.exp(math.sqrt(variance) * z - variance / 2)
    if distribution == "gamma" and cov:
        return gammaincinv(cov**-2, chance) * cov**2
    if distribution == "normal":
        return 1 + cov * z
    return 1 + cov * (math.sqrt(12) * (chance - 0.5))


def _check_correlation(value: object) -> None:
    if non_negative("correlation", value) > 1:
        raise InputError(f"correlation must be from 0 to 1, not {value}")


@dataclass(frozen=True)
class Uncertainty:
    """The parameters that are not known exactly.

    Attributes:
        parameters: A `Scatter` for each name: one of the structure, excitation, limits or device,
            dotted where it occurs twice ("device.damping"). "scale" is the motion's strength.
            A job with losses also takes "price", of all devices, and "replacement_cost".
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


_OF_MONEY = {
    "price": "price",
    "device.price": "price",
    "replacement_cost": "replacement_cost",
    "loss.replacement_cost": "replacement_cost",
}


def money_apart(uncertainty: Uncertainty | None) -> tuple[Uncertainty | None, Uncertainty | None]:
    """Return what is uncertain in the model, and what in the "price" and "replacement_cost"."""
    if not isinstance(uncertainty, Uncertainty):
        return uncertainty, None
    of_model: dict[str, Scatter] = {}
    of_money: dict[str, Scatter] = {}
    for name, scatter in uncertainty.parameters.items():
        if name not in _OF_MONEY:
            of_model[name] = scatter
        elif _OF_MONEY[name] in of_money:
            raise InputError(f"{_OF_MONEY[name]} is uncertain twice: keep one")
        else:
            of_money[_OF_MONEY[name]] = scatter
    if not of_money:
        return uncertainty, None
    return replace(uncertainty, parameters=of_model) if of_model else None, Uncertainty(of_money)


def with_money(of_model: Uncertainty | None, of_money: Uncertainty | None) -> Uncertainty | None:
    """Join again what `money_apart` has parted."""
    if of_model is None or of_money is None:
        return of_model or of_money
    return replace(of_model, parameters={**of_model.parameters, **of_money.parameters})
