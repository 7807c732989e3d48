"""The true failure probability, by simulating until it is known well enough."""

import math
import time
from collections.abc import Callable
from dataclasses import astuple, dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.special import betaincinv

from tmdi._checks import choice, positive, whole
from tmdi._runtime import workers as _parallel
from tmdi.assessment.analysis import Analysis
from tmdi.errors import InputError
from tmdi.reliability.trials import Tally, Trials

PLAIN, WEIGHTED = "monte-carlo", "importance-sampling"
_LIKELY = 0.25
"""Above this probability plain Monte Carlo is the cheaper."""


@dataclass(frozen=True, kw_only=True)
class Sampling:
    """How a simulation is run. `verify` documents the fields."""

    cov: float = 0.02
    seed: int = 0
    sampler: str = "auto"
    max_samples: int = 2_000_000
    max_seconds: float | None = None
    time_step: float | None = None
    fewest: int = 500

    def __post_init__(self) -> None:
        if positive("cov", self.cov) >= 1:
            raise InputError(f"cov must be below 1: for {self.cov:g} % write {self.cov / 100:g}")
        whole("seed", self.seed)
        whole("max_samples", self.max_samples, 2)
        choice("sampler", self.sampler, ["auto", PLAIN, WEIGHTED])
        for name in ("max_seconds", "time_step"):
            if getattr(self, name) is not None:
                positive(name, getattr(self, name))


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """A failure probability found by simulation.

    Attributes:
        probability: The estimate; if `upper_bound`, the bound that holds with 95 % confidence.
        log_probability: Its natural logarithm.
        standard_error: Of the estimate.
        interval: The 95 % confidence interval.
        upper_bound: Whether no failure was seen.
        samples: The number of earthquakes simulated.
        time_step: In s.
        time_step_bias: The estimated share of failures that pass unseen between steps.
        method: "monte-carlo" or "importance-sampling".
        converged: Whether the requested accuracy was reached within the budget.
        first_failures: For each limited response, the share of failures in which it is first.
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


def prepare(analysis: Analysis, duration: float, sampling: Sampling) -> Trials:
    found = analysis.crossings
    likely = max(found.log_rate, found.log_alone) + math.log(duration) > math.log(_LIKELY)
    weighted = not likely if sampling.sampler == "auto" else sampling.sampler == WEIGHTED
    return Trials.of(analysis, duration, sampling.cov / 4, sampling.time_step, weighted=weighted)


def simulate(
    analysis: Analysis, duration: float, sampling: Sampling, workers: _parallel.Workers
) -> Simulation:
    with _parallel.one_thread():
        trials = prepare(analysis, duration, sampling)
    tally = accumulate(partial(trials.run, sampling.seed), trials.batch, sampling, workers)
    shares = np.zeros(len(analysis.limited[0]))
    shares[trials.rows] = tally.by_first
    return summary(
        Tally(tally.count, tally.total, tally.squares, shares),
        [signal.name for signal in analysis.statistics.signals],
        sampling,
        log_scale=None if trials.log_picks is None else trials.log_scale,
        step=(trials.process.dt, trials.bias),
    )


def accumulate(
    run: Callable[[int, int], Tally], batch: int, sampling: Sampling, workers: _parallel.Workers
) -> Tally:
    """Add up numbered batches, as far as the first that meets the accuracy or a budget.

    Later batches of the same wave are dropped, so that the result does not depend on the workers.
    """
    started, most = time.monotonic(), -(-sampling.max_samples // batch)
    task = partial(_numbered, run, batch, sampling.max_samples)
    with _parallel.one_thread():
        tally, done = Tally(*task(0)), 1
    pace = time.monotonic() - started
    while done < most and not _enough(tally, sampling):
        left = (sampling.max_seconds or math.inf) - (time.monotonic() - started)
        if left <= 0:
            break
        wanted = done * np.clip((_cov(tally) / sampling.cov) ** 2 - 1, 0, 4) + 1
        wave = range(done, min(done + math.ceil(min(wanted, min(left, 60) / pace)), most))
        for more in workers._map(task, wave, "Simulating"):
            if not _enough(tally, sampling):
                tally, done = tally + Tally(*more), done + 1
    return tally


def _numbered(
    run: Callable[[int, int], Tally], batch: int, most: int, number: int
) -> tuple[Any, ...]:
    return astuple(run(number, min(batch, most - number * batch)))


def _cov(tally: Tally) -> float:
    if not tally.total or tally.count < 2:
        return math.inf
    spread = tally.count * tally.squares / tally.total**2 - 1
    return math.sqrt(max(spread, 0) / (tally.count - 1))


def _enough(tally: Tally, sampling: Sampling) -> bool:
    return tally.count >= sampling.fewest and _cov(tally) <= sampling.cov


def summary(
    tally: Tally,
    names: list[str],
    sampling: Sampling,
    *,
    log_scale: float | None,
    step: tuple[float, float],
) -> Simulation:
    """Describe a tally. Its scores are in units of exp(`log_scale`), or plain counts if None."""
    n, k, cov, notes = tally.count, tally.total, _cov(tally), []
    if not k:
        bound = -math.expm1(math.log(0.05) / n)
        log_probability, interval, error = math.log(bound), (0.0, bound), bound / 3
        notes.append(f"no failure was seen in {n:,} samples, so the probability is an upper bound")
    else:
        log_probability = min(math.log(k / n) + (log_scale or 0.0), 0.0)
        p = math.exp(log_probability)
        error = p * cov
        interval = (p * math.exp(-1.96 * cov), min(p * math.exp(1.96 * cov), 1.0))
        if log_scale is None:  # Clopper and Pearson's interval holds with few failures, or all.
            upper = betaincinv(k + 1, n - k, 0.975) if k < n else 1.0
            interval, error = (float(betaincinv(k, n - k + 1, 0.025)), float(upper)), error or 1 / n
    if not (converged := _enough(tally, sampling)):
        budget = "sample" if n >= sampling.max_samples else "time"
        reached = f"of {cov:.2g}" if k else "that is unknown"
        notes.append(
            f"the {budget} budget ran out after {n:,} samples, with a coefficient of variation "
            f"{reached} where {sampling.cov:g} was asked for: raise the budget"
        )
    if step[1] > sampling.cov:
        notes.append(
            f"the time step may hide {100 * min(step[1], 1):.0f} % of failures: shorten it"
        )
    return Simulation(
        probability=math.exp(log_probability),
        log_probability=log_probability,
        standard_error=error,
        interval=interval,
        upper_bound=not k,
        samples=n,
        time_step=step[0],
        time_step_bias=step[1],
        method=PLAIN if log_scale is None else WEIGHTED,
        converged=converged,
        seed=sampling.seed,
        first_failures=dict(zip(names, (tally.by_first / (k or 1)).tolist(), strict=False)),
        warnings=tuple(notes),
    )
