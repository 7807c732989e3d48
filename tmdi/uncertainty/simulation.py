"""Simulation that samples the uncertain parameters as well as the earthquakes.

The formula says which parameters matter, so they are picked in proportion to its probability.
Simulation then has only the formula's error to average, which varies far less.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.workers import Workers
from tmdi.models.device import Device
from tmdi.reliability.intervals import Simulation, summary
from tmdi.reliability.simulation import Sampling, accumulate
from tmdi.reliability.sums import COUNTING, Sums
from tmdi.uncertainty.means import Sampler
from tmdi.uncertainty.problem import UncertainProblem
from tmdi.uncertainty.samples import Samples

_EARTHQUAKES_A_PICK = 64
_FORCINGS_A_PICK = 256
"""Forced crossings cost little beside getting ready for them."""
_PICKS_A_BATCH = 4
_FEWEST_PICKS = 40


def simulate_uncertain(
    problem: UncertainProblem, devices: tuple[Device, ...], sampling: Sampling, workers: Workers
) -> Simulation:
    problem = replace(problem, method=replace(problem.method, seed=sampling.seed))
    sampler = Sampler(problem, devices, workers)
    draw = sampler.checked(error=0.6 * sampling.cov)
    nominal = problem.evaluate(devices)
    trials = sampling.trials(nominal.estimate(), nominal.limited.values)
    each = _FORCINGS_A_PICK if trials.method == COUNTING else _EARTHQUAKES_A_PICK
    may_count = sampling.sampler in ("auto", COUNTING)
    pool = _Pool(
        each=each,
        problem=problem,
        devices=devices,
        sampling=sampling,
        samples=sampler.variables.samples(draw.z),
        cumulative_shares=np.cumsum(draw.shares),
        log_formula=draw.logs,
    )
    of_picks = replace(
        sampling,
        cov=math.sqrt(max(sampling.cov**2 - draw.relative_error**2, sampling.cov**2 / 4)),
        fewest=_FEWEST_PICKS,
        max_samples=max(sampling.max_samples // each, 2),
    )
    sums = accumulate(
        run=pool.ratios,
        batch=_PICKS_A_BATCH,
        sampling=of_picks,
        workers=workers,
        inputs=[problem, devices, sampling, *([COUNTING] if may_count else [])],
    )

    outcome = replace(of_picks.outcome(sums, trials), other_cov=draw.relative_error)
    cov = math.hypot(sums.cov, draw.relative_error)
    if outcome.converged and cov > 1.001 * sampling.cov:
        message = (
            f"the parameters' samples limit the coefficient of variation to {cov:.2g}: "
            "raise `samples`"
        )
        outcome = replace(outcome, converged=False, warnings=[*outcome.warnings, message])
    found = summary(outcome, nominal.limited.names, log_unit=draw.log_mean)
    return replace(found, samples=found.samples * each)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Pool:
    """Samples of the parameters, with their shares in the formula's mean and its value for each.

    `each` says how many earthquakes a pick gets.
    """

    problem: UncertainProblem
    devices: tuple[Device, ...]
    sampling: Sampling
    each: int
    samples: Samples
    cumulative_shares: Array
    log_formula: Array

    def ratios(self, number: int, count: int) -> Sums:
        """Return the simulated over the formula's probability, for so many picks."""
        random = np.random.default_rng([self.sampling.seed, number, 1])
        rows = self.cumulative_shares.searchsorted(
            random.random(count) * self.cumulative_shares[-1]
        )
        first, *others = (
            self._ratio(row, number * _PICKS_A_BATCH + i) for i, row in enumerate(rows.tolist())
        )
        return sum(others, start=first)

    def _ratio(self, row: int, number: int) -> Sums:
        case = self.samples.case(self.problem.case(self.devices), row)
        evaluation = self.problem.evaluate_case(case)
        trials = self.sampling.trials(evaluation.estimate(), evaluation.limited.values)
        sums = trials.run(self.sampling.seed, number, min(self.each, trials.batch))
        factor = math.exp(trials.log_unit - self.log_formula[row]) / sums.count
        ratio = sums.scores * factor
        return Sums(count=1, scores=ratio, squares=ratio**2, by_first=sums.by_first * factor)
