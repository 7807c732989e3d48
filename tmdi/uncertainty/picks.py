"""Simulation that samples the uncertain parameters as well as the earthquakes.

The formula says which parameters matter, so they are picked in proportion to its probability.
Simulation then has only the formula's error to average, which varies far less.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from tmdi._checks import Array
from tmdi.assessment.cases import Variant
from tmdi.assessment.evaluations.base import Evaluation
from tmdi.assessment.evaluations.linear import LinearEvaluation
from tmdi.reliability.intervals import Simulation, summary
from tmdi.reliability.simulation import Sampling, accumulate, is_negligible
from tmdi.reliability.sums import COUNTING, Sums
from tmdi.uncertainty.means import Sampler
from tmdi.uncertainty.samples import Samples

_EARTHQUAKES_A_PICK = 64
_FORCINGS_A_PICK = 256
"""Forced crossings cost little beside getting ready for them."""
_PICKS_A_BATCH = 4
_FEWEST_PICKS = 40


def simulate_picks(evaluation: Evaluation, sampling: Sampling) -> Simulation | None:
    """Return a linear model's true mean probability, or None if it is too near underflow."""
    case = replace(evaluation.case, method=replace(evaluation.case.method, seed=sampling.seed))
    devices = evaluation.devices
    workers = evaluation.workers
    assert isinstance(evaluation, LinearEvaluation)
    nominal = evaluation.of(Variant(case, devices))
    if is_negligible(nominal.rates):
        return None
    sampler = Sampler(case, devices, workers)
    draw = sampler.checked(error=0.6 * sampling.cov)
    trials = nominal.trials(sampling)
    each = _FORCINGS_A_PICK if trials.method == COUNTING else _EARTHQUAKES_A_PICK
    may_count = sampling.sampler in ("auto", COUNTING)
    picks = _Picks(
        kind=type(nominal),
        each=each,
        nominal=Variant(case, devices),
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
        run=picks.ratios,
        batch=_PICKS_A_BATCH,
        sampling=of_picks,
        workers=workers,
        inputs=[case, devices, sampling, *([COUNTING] if may_count else [])],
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
class _Picks:
    """Samples of the parameters, with their shares in the formula's mean and its value for each.

    `each` says how many earthquakes a pick gets.
    """

    kind: type[LinearEvaluation]
    nominal: Variant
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
        trials = self.kind.of(self.samples.variant(self.nominal, row)).trials(self.sampling)
        sums = trials.run(self.sampling.seed, number, min(self.each, trials.batch))
        factor = math.exp(trials.log_unit - self.log_formula[row]) / sums.count
        ratio = sums.scores * factor
        return Sums(count=1, scores=ratio, squares=ratio**2, by_first=sums.by_first * factor)
