"""The true failure probability, simulated until it is known well enough."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from tmdi._checks import Array, choice, positive, whole
from tmdi._runtime.fingerprint import Key
from tmdi._runtime.progress import report_share
from tmdi._runtime.threads import one_thread
from tmdi._runtime.work import Work
from tmdi._runtime.workers import ALONE, Workers, map_tasks
from tmdi.errors import InputError
from tmdi.models.system import Names
from tmdi.reliability.counting import counting
from tmdi.reliability.formula import RateEstimate, known_duration
from tmdi.reliability.intervals import Outcome, Simulation, summary
from tmdi.reliability.sums import COUNTING, PLAIN, SUBSETS, WEIGHTED, LinearSampler, Sums
from tmdi.reliability.trials import Trials
from tmdi.response.transfer import DeclinedError

NEGLIGIBLE = "failure is less likely than 1e-300, so there is nothing to simulate"

_LIKELY = {COUNTING: 1.8, WEIGHTED: 0.25}
"""Where more failures than this are expected, plain Monte Carlo is cheaper than each sampler."""
_MANY_LIMITS = 64
_LIKELY_AMONG_MANY = 8.0
"""Counting leaves out the responses that hardly fail, so among many it stays cheaper for longer."""
_LEAST_LOG_RATE = -690.0
_MOST_GROWTH = 4
"""A wave adds at most so many times the batches that are done."""
_MOST_SECONDS_A_WAVE = 60.0
_WORTH_SHARING = 0.05
"""A wave of fewer seconds is over before it could be handed out, saved or shown."""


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
        whole("max_samples", self.max_samples, minimum=2)
        choice("sampler", self.sampler, ["auto", COUNTING, PLAIN, WEIGHTED, SUBSETS])
        for name in ("max_seconds", "time_step"):
            if getattr(self, name) is not None:
                positive(name, getattr(self, name))

    def stored_key(self) -> Key:
        return Key(
            "Sampling", [self.cov, self.seed, self.sampler, self.max_samples, self.time_step]
        )

    def is_enough(self, sums: Sums) -> bool:
        return sums.count >= self.fewest and sums.cov <= self.cov

    def budget_warnings(self, sums: Sums) -> list[str]:
        if self.is_enough(sums):
            return []
        is_timed = self.max_seconds is not None and sums.samples < 0.9 * self.max_samples
        budget = "time" if is_timed else "sample"
        reached = f"of {sums.cov:.2g}" if sums.scores else "that is unknown"
        return [
            f"the {budget} budget ran out after {sums.samples:,} samples, with a coefficient of "
            f"variation {reached} where {self.cov:g} was asked for: raise the budget"
        ]

    def trials(self, estimate: RateEstimate, limits: Array) -> LinearSampler:
        """Prepare the earthquakes, guided by the formula's estimate."""
        if self.sampler == SUBSETS:
            raise InputError(
                f'subset simulation is for nonlinear models: use "{COUNTING}" or "{WEIGHTED}", '
                "which are far faster"
            )
        if is_negligible(estimate):
            raise InputError(NEGLIGIBLE)
        failures = math.exp(estimate.log_rate) * known_duration(estimate.duration)
        is_auto = self.sampler == "auto"
        most_counted = _LIKELY_AMONG_MANY if len(limits) > _MANY_LIMITS else _LIKELY[COUNTING]
        if self.sampler == COUNTING or (is_auto and failures <= most_counted):
            try:
                return counting(estimate, limits, self.cov / 5, self.time_step)
            except DeclinedError as declined:
                if not is_auto:
                    raise DeclinedError(
                        f'the sampler "{COUNTING}" declines, because {declined}: use "auto"'
                    ) from None
        weighted = self.sampler == WEIGHTED or (is_auto and failures <= _LIKELY[WEIGHTED])
        return Trials.of(
            estimate, limits, weighted=weighted, allowed_bias=self.cov / 4, time_step=self.time_step
        )

    def outcome(self, sums: Sums, trials: LinearSampler) -> Outcome:
        return Outcome(
            sums=sums,
            wanted_cov=self.cov,
            seed=self.seed,
            converged=self.is_enough(sums),
            time_step=trials.time_step,
            time_step_bias=trials.bias,
            method=trials.method,
            warnings=self.budget_warnings(sums),
        )


def is_negligible(estimate: RateEstimate) -> bool:
    """Whether failure is too near underflow to simulate."""
    return bool(estimate.crossings.log_rice.max() < _LEAST_LOG_RATE)


def simulate_linear(
    trials: LinearSampler, names: Names, sampling: Sampling, workers: Workers, inputs: list[Any]
) -> Simulation:
    """Return the true probability.

    Args:
        names: Of the limited responses.
        inputs: What defines the solution and the limits, for the checkpoint.
    """
    sampling = replace(sampling, fewest=trials.fewest)
    is_counting = trials.method == COUNTING
    sums = accumulate(
        run=partial(trials.run, sampling.seed),
        batch=trials.batch,
        sampling=sampling,
        workers=workers,
        inputs=[*inputs, COUNTING] if is_counting else inputs,
    )
    outcome = sampling.outcome(sums, trials)
    if is_counting:  # Even if every crossing came alone, the next might not.
        outcome = replace(outcome, other_cov=1 / sums.samples)
    log_unit = None if trials.method == PLAIN else trials.log_unit
    return summary(outcome, names, log_unit)


def accumulate(
    *,
    run: Callable[[int, int], Sums],
    batch: int,
    sampling: Sampling,
    workers: Workers,
    inputs: list[Any],
) -> Sums:
    """Add up numbered batches, as far as the first that meets the accuracy or a budget.

    Later batches of the same wave are dropped, so that the result does not depend on the workers.
    """
    work = Work(
        function=partial(_stored_batch, run, batch, sampling.max_samples),
        label="Simulating",
        stored_as="simulate",
        inputs=[*inputs, sampling, batch],
        in_release_1=False,
    )
    most_batches = math.ceil(sampling.max_samples / batch)
    started = time.monotonic()
    with one_thread():
        sums = Sums(*work.function(0))
    seconds_a_batch = time.monotonic() - started
    done = 1
    while done < most_batches and not sampling.is_enough(sums):
        seconds_left = (sampling.max_seconds or math.inf) - (time.monotonic() - started)
        if seconds_left <= 0:
            break
        needed = done * np.clip((sums.cov / sampling.cov) ** 2 - 1, 0, _MOST_GROWTH) + 1
        affordable = min(seconds_left, _MOST_SECONDS_A_WAVE) / seconds_a_batch
        wave = range(done, min(done + math.ceil(min(needed, affordable)), most_batches))
        for stored in _results(work, wave, workers, seconds=len(wave) * seconds_a_batch):
            more = sums + Sums(*stored)
            if more.samples > sampling.max_samples:
                return sums
            sums = more
            done += 1
            if sampling.is_enough(sums):
                return sums
        report_share(max(done / most_batches, (sampling.cov / max(sums.cov, 1e-9)) ** 2))
    return sums


def _results(work: Work[int, Any], wave: range, workers: Workers, seconds: float) -> Iterator[Any]:
    if workers != ALONE and seconds > _WORTH_SHARING:
        yield from map_tasks(work, wave, workers)
        return
    for number in wave:  # Here, no batch is run before it is known to be needed.
        with one_thread():
            stored = work.function(number)
        yield stored


def _stored_batch(
    run: Callable[[int, int], Sums], batch: int, most_samples: int, number: int
) -> tuple[int, float, float, Array, int]:
    sums = run(number, min(batch, most_samples - number * batch))
    return sums.count, sums.scores, sums.squares, sums.by_first, sums.more_samples
