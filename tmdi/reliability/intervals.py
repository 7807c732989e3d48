"""From a simulation's sums to its probability, error and interval."""

import math
from dataclasses import dataclass
from typing import Any

from scipy.special import betaincinv, stdtrit

from tmdi._display import Brief
from tmdi.models.system import Names
from tmdi.reliability.sums import COUNTING, PLAIN, WEIGHTED, Sums

_NORMAL_95 = 1.96
_MOST_UNSEEN = 0.5


@dataclass(frozen=True, kw_only=True, repr=False)
class Simulation(Brief):
    """A failure probability found by simulation.

    Attributes:
        probability: The estimate; if `upper_bound`, the bound that holds with 95 % confidence.
        log_probability: Its natural logarithm.
        standard_error: Of the estimate, from sampling alone.
        interval: The 95 % confidence interval. It allows for `time_step_bias`.
        upper_bound: Whether no failure was seen.
        samples: The number of earthquakes simulated.
        time_step: In s.
        time_step_bias: The estimated share of failures that pass unseen between steps. When
            crossings are counted, or the model is nonlinear, the share by which a step of zero
            would change the probability, either way.
        method: "crossing-count", "monte-carlo", "importance-sampling" or "subset-simulation".
            It is "lognormal-peaks" for a linear model under a design spectrum with `scatter`. It is
            "records" for a fit to real records, whose number then sets the error and the interval.
        converged: Whether the requested accuracy was reached within the budget.
        seed: Of its random numbers.
        first_failures: For each limited response, the share of failures in which it is first. Where
            P-delta can topple the building, "collapse" is among them.
        warnings: Why the result may not be trusted.
    """

    probability: float
    log_probability: float
    standard_error: float
    interval: tuple[float, float]
    upper_bound: bool
    samples: int
    time_step: float
    time_step_bias: float
    method: str
    converged: bool
    seed: int
    first_failures: dict[str, float]
    warnings: tuple[str, ...]

    def _caption(self) -> str:
        return f"probability {self.probability:.4g}, standard error {self.standard_error:.2g}"


def simulation_record(simulation: Simulation) -> dict[str, Any]:
    """Return a simulation's keys in JSON."""
    return {
        "probability": simulation.probability,
        "log_probability": simulation.log_probability,
        "standard_error": simulation.standard_error,
        "interval": simulation.interval,
        "upper_bound": simulation.upper_bound,
        "samples": simulation.samples,
        "time_step": simulation.time_step,
        "time_step_bias": simulation.time_step_bias,
        "method": simulation.method,
        "converged": simulation.converged,
        "seed": simulation.seed,
        "first_failures": simulation.first_failures,
        "warnings": simulation.warnings,
    }


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What a simulation found, and how it ran.

    Attributes:
        other_cov: A further, independent coefficient of variation of the estimate.
        method: By default, importance sampling if the scores are weighted.
        bound: If no failure was seen: a lower bound than the count of samples gives.
    """

    sums: Sums
    wanted_cov: float
    seed: int
    converged: bool
    time_step: float
    time_step_bias: float
    warnings: list[str]
    other_cov: float = 0.0
    method: str | None = None
    bound: float | None = None


def summary(outcome: Outcome, names: Names, log_unit: float | None) -> Simulation:
    """Describe an outcome. Its scores are in units of exp(`log_unit`), or plain counts if None."""
    sums = outcome.sums
    warnings = []
    if sums.scores:
        log_probability = min(math.log(sums.scores / sums.count) + (log_unit or 0.0), 0.0)
        cov = math.hypot(sums.cov, outcome.other_cov)
        error = math.exp(log_probability) * cov
        reach = _NORMAL_95 * cov
        if outcome.method == COUNTING:  # Its error is known from only a few dozen groups.
            reach = float(stdtrit(max(sums.count - 1, 1), 0.975)) * cov
        low = math.exp(log_probability - reach)
        high = math.exp(min(log_probability + reach, 0))
        if log_unit is None:
            low, high = _clopper_pearson(failures=sums.scores, count=sums.count)
            error = error or 1 / sums.count
        if outcome.method == COUNTING:  # Its bias may have either sign.
            low /= 1 + outcome.time_step_bias
        high = _with_unseen_failures(high, outcome.time_step_bias)
    else:
        low = 0.0
        # The bias is a share of failures of which none was seen, so it is only roughly known.
        bias = min(outcome.time_step_bias, _MOST_UNSEEN)
        high = _with_unseen_failures(1 - 0.05 ** (1 / sums.count), bias)
        high = outcome.bound or high
        log_probability = math.log(high)
        error = high / 3
        warnings.append(
            f"no failure was seen in {sums.samples:,} samples, so the probability is an upper bound"
        )
    warnings += outcome.warnings
    if outcome.time_step_bias > outcome.wanted_cov:
        hidden = 100 * min(outcome.time_step_bias, 1)
        warnings.append(f"the time step may hide {hidden:.0f} % of failures: shorten it")
    shares = sums.by_first / (sums.scores or 1)
    return Simulation(
        probability=math.exp(log_probability),
        log_probability=log_probability,
        standard_error=error,
        interval=(low, high),
        upper_bound=not sums.scores,
        samples=sums.samples,
        time_step=outcome.time_step,
        time_step_bias=outcome.time_step_bias,
        method=outcome.method or (PLAIN if log_unit is None else WEIGHTED),
        converged=outcome.converged,
        seed=outcome.seed,
        first_failures=dict(zip(names, shares.tolist(), strict=True)),
        warnings=tuple(warnings),
    )


def _clopper_pearson(failures: float, count: int) -> tuple[float, float]:
    """Return the interval of a count of failures, which holds with few of them, or all."""
    low = float(betaincinv(failures, count - failures + 1, 0.025))
    if failures == count:
        return low, 1.0
    return low, float(betaincinv(failures + 1, count - failures, 0.975))


def _with_unseen_failures(probability: float, bias: float) -> float:
    """Return the probability if this share of failures passed between the time steps."""
    if probability >= 1 - bias:
        return 1.0
    return probability / (1 - bias)
