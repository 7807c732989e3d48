"""A linear model's fragility: the formula's in each case, corrected on the nominal building."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.work import Work
from tmdi._runtime.workers import Workers, map_tasks
from tmdi.assessment.analysis import Analysis
from tmdi.assessment.evaluation import Evaluation
from tmdi.models.device import Device
from tmdi.reliability.formula import known_duration
from tmdi.reliability.trials import Trials
from tmdi.seismic_risk.fragility import LIKELY_COUNTS, RARE_COUNTS, Correction, Curve, own_level
from tmdi.uncertainty.problem import UncertainProblem
from tmdi.uncertainty.samples import Case


def linear_curves(
    problem: UncertainProblem,
    devices: tuple[Device, ...],
    cases: list[Case],
    *,
    period: float,
    earthquakes: int,
    workers: Workers,
) -> list[Curve]:
    """Return each case's curve against the level of the motion at this period."""
    by_formula = problem.by_formula
    work = Work(
        function=partial(_stored_curve, by_formula, period),
        label="Sampling",
        stored_as="_curve",
        inputs=[by_formula, period],
    )
    curves = [Curve(*stored) for stored in map_tasks(work, cases, workers)]
    if not (earthquakes or problem.counts_crossings):
        return curves

    nominal = by_formula.evaluate(devices)
    own = Curve.of(Analysis(nominal))
    counts = RARE_COUNTS if earthquakes else (*RARE_COUNTS, *LIKELY_COUNTS)
    correction = own.counted(nominal.sampled_by(problem.linear_sampling), counts)
    if earthquakes:
        at_median = nominal.scaled(own.scale_at(0.5))
        likely = _from_capacities(by_formula, at_median, earthquakes, workers)
        correction = correction.followed_by(likely)
    return [curve.corrected(correction) for curve in curves]


def _from_capacities(
    problem: UncertainProblem, at_median: Evaluation, earthquakes: int, workers: Workers
) -> Correction:
    """Simulate the building at its median level. Being linear, it shows every level."""
    trials = Trials.of(
        at_median.estimate(), at_median.limited.values, weighted=False, allowed_bias=0.005
    )
    work = Work(
        function=partial(trials.capacities, problem.method.seed),
        label="Simulating",
        stored_as="capacities",
        inputs=[problem, at_median.system.devices, trials.batch],
        in_release_1=False,
    )
    batches = range(math.ceil(earthquakes / trials.batch))
    capacities = np.concatenate(map_tasks(work, batches, workers))
    return Curve.of(Analysis(at_median)).correction(capacities)


def _stored_curve(problem: UncertainProblem, period: float, case: Case) -> tuple[Array, Array]:
    """Return a case's curve against the level of the motion, whatever its own strength is."""
    analysis = Analysis(problem.evaluate_case(replace(case, scale=1.0)))
    curve = Curve.of(analysis)
    level = own_level(case.excitation, period, known_duration(problem.duration))
    return curve.scales * level, curve.log_counts
