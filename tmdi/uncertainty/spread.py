"""The distribution of an objective over what is uncertain.

For the true probability, the formula still judges every sample. Simulation has only its error to
find, which varies far less than the probability does, on a few typical samples.
"""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.special import ndtri

from tmdi._checks import Array
from tmdi._runtime.work import Work
from tmdi._runtime.workers import Workers, map_tasks
from tmdi.assessment.analysis import Analysis
from tmdi.assessment.results import Assessment, Spread
from tmdi.reliability.mixture import own_seed
from tmdi.reliability.simulation import Sampling
from tmdi.uncertainty.means import LEVELS, Draw, Sampler
from tmdi.uncertainty.problem import UncertainProblem
from tmdi.uncertainty.samples import Case

Result = TypeVar("Result", bound=Assessment)

_ROUGH_COV = 0.05
_TYPICAL_SAMPLES = 32


class _Summary(NamedTuple):
    log_mean: float
    relative_error: float
    log_quantiles: Array


def with_spread(
    problem: UncertainProblem, result: Result, workers: Workers, *, sensitivity: bool = False
) -> Result:
    """Return the assessment with the distribution of its objective over fresh samples."""
    sampler = Sampler(problem, result.devices, workers)
    draw = sampler.checked()
    found = _Summary(draw.log_mean, draw.relative_error, draw.logs[draw.at_levels])
    if problem.counts_crossings and problem.objective.uses_limits and math.isfinite(draw.log_mean):
        found = _corrected(found, sampler, draw)
    log_nominal = float(sampler.averaged(np.array(result.log_objective)))
    quantiles = np.exp(found.log_quantiles).tolist()
    spread = Spread(
        log_mean=found.log_mean,
        standard_error=math.exp(found.log_mean) * found.relative_error,
        of_probability=problem.objective.is_failure_rate,
        quantiles=dict(zip(LEVELS.round(2).tolist(), quantiles, strict=True)),
        loss_index=math.exp(min(log_nominal - found.log_mean, 700)),
        samples=len(draw.batch.ok),
        effective_samples=draw.effective_samples,
        impossible=draw.impossible,
        sensitivity=sampler.sensitivity() if sensitivity else None,
    )
    warnings = (*result.warnings, *sampler.variables.warnings, *draw.warnings)
    return replace(result, uncertainty=spread, warnings=warnings)


def formula_error(problem: UncertainProblem, case: Case, sampling: Sampling) -> float:
    """Return the logarithm of a case's true objective over the formula's."""
    by_formula = problem.by_formula.evaluate_case(case)
    log_formula = problem.objective.log_value(Analysis(by_formula))
    return problem.objective.log_value(Analysis(by_formula.sampled_by(sampling))) - log_formula


def _corrected(found: _Summary, sampler: Sampler, draw: Draw) -> _Summary:
    """Simulate typical samples for the mean, and the sample at each level for the quantiles."""
    problem = sampler.problem
    count = math.ceil(_TYPICAL_SAMPLES * (Sampling.cov / problem.linear_sampling.cov) ** 2)
    rows = np.append(draw.typical(count), draw.at_levels)
    cases = sampler.cases(draw, rows)(sampler.devices)
    work = Work(
        function=partial(_numbered_error, problem),
        label="Simulating",
        stored_as="formula's error",
        inputs=[problem],
        in_release_1=False,
    )
    errors = np.array(map_tasks(work, list(enumerate(cases)), sampler.workers))
    log_objectives = draw.batch.log_objective[draw.batch.ok][rows]
    log_ratios = sampler.averaged(log_objectives + errors) - draw.logs[rows]

    ratios = np.exp(log_ratios[:count])
    ratio_error = ratios.std(ddof=1) / ratios.mean() / math.sqrt(count)
    scores = ndtri(LEVELS)
    trend = np.polynomial.Polynomial.fit(scores, errors[count:], deg=2)(scores)
    log_quantiles = sampler.averaged(log_objectives[count:] + trend)
    log_mean = found.log_mean + math.log(ratios.mean())
    return _Summary(
        log_mean=min(log_mean, 0) if problem.objective.is_failure_rate else log_mean,
        relative_error=math.hypot(found.relative_error, ratio_error),
        log_quantiles=np.maximum.accumulate(log_quantiles),
    )


def _numbered_error(problem: UncertainProblem, numbered: tuple[int, Case]) -> float:
    """Each has a seed of its own, so that their errors average out."""
    number, case = numbered
    seed = own_seed(problem.method.seed, number)
    return formula_error(problem, case, replace(problem.sampling, cov=_ROUGH_COV, seed=seed))
