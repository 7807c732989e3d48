"""The formula's answers beside simulation's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from tmdi._checks import Array
from tmdi._display import Brief, Tabular
from tmdi._runtime.workers import Workers
from tmdi.assessment.cases import Variant
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.evaluations.base import FULL, Fidelity
from tmdi.assessment.governing import combined, inputs_digest, parts_of
from tmdi.assessment.objective import FIRST_PASSAGE
from tmdi.assessment.problem import Problem, in_case
from tmdi.assessment.results import (
    Assessment,
    assessed_fields,
    expected_probability,
    governing_case,
)
from tmdi.assessment.summary import assessment_of
from tmdi.design.cells import Cell
from tmdi.design.correction import Corrected
from tmdi.design.designs import Design, case_columns, labelled_value
from tmdi.errors import InputError
from tmdi.models.devices.device import Device
from tmdi.reliability.intervals import Simulation, simulation_record
from tmdi.reliability.simulation import NEGLIGIBLE, Sampling
from tmdi.uncertainty.spread import mean_over_uncertainty, with_spread

if TYPE_CHECKING:
    import pandas

_RESOLVED = 2.0
"""Simulations differ if they are this many standard errors apart."""


@dataclass(frozen=True, repr=False)
class Check(Brief):
    """One design by the formula and by simulation.

    Attributes:
        assessment: The design, with the formula's result.
        simulation: Its true failure probability: with load cases, in the governing one. Each of
            the assessment's `cases` has its own as its `check`.
    """

    assessment: Assessment
    simulation: Simulation


@dataclass(frozen=True, repr=False)
class Verification(Tabular):
    """The result of `verify`.

    Attributes:
        checks: The devices that were given, or the best few designs in the formula's order.
        duration: The duration of shaking in s: with load cases, in the governing one.
        order: With several designs, "holds" if simulation confirms their order, "reversed" if it
            contradicts it, or "unresolved" if some differ by less than two standard errors.
        refined: The best design after refinement on the simulated probability, if asked for.
        warnings: Why the result may not be trusted.
    """

    checks: tuple[Check, ...]
    duration: float
    order: str | None
    refined: Check | None
    warnings: tuple[str, ...]

    @property
    def assessment(self) -> Assessment:
        """The formula's result for the given devices, or the best design."""
        return self.checks[0].assessment

    @property
    def simulation(self) -> Simulation:
        """The simulation of the same."""
        return self.checks[0].simulation

    def _shown(self) -> dict[str, Any]:
        return {"assessment": self.assessment, "simulation": self.simulation} | super()._shown()

    def formula(self, check: Check) -> float:
        """Return the formula's probability that a check's simulation should be compared with.

        A nonlinear model has no formula, and this is then the simulated probability itself.

        Args:
            check: One of the `checks`, or the `refined` one.

        Returns:
            A number from 0 to 1.
        """
        return expected_probability(check.assessment, self.duration)

    def to_pandas(self) -> "pandas.DataFrame":
        """Return the formula's and the simulated probability, a row a design."""
        import pandas

        rows = []
        for check in all_checks(self.checks, self.refined):
            row: dict[str, Any] = {"devices": " + ".join(map(repr, check.assessment.devices))}
            row["formula"] = None if check.assessment.simulation else self.formula(check)
            row |= simulation_record(check.simulation)
            for several in ("interval", "first_failures", "warnings"):
                del row[several]
            rows.append(row | case_columns(check.assessment))
        return pandas.DataFrame(rows)


def all_checks(checks: Sequence[Check], refined: Check | None) -> list[Check]:
    return [*checks, refined] if refined else list(checks)


def checked(
    problem: Problem,
    devices: tuple[Device, ...],
    sampling: Sampling,
    workers: Workers,
    design: Assessment | None = None,
) -> Check:
    """Simulate the devices in every case. If they are a `design`, the assessment stays one."""
    variants = problem.variants(devices)
    known = parts_of(design) if design else [None] * len(variants)
    parts = []
    simulations = []
    for variant, earlier in zip(variants, known, strict=True):
        with in_case(variant.case.name):
            part, simulation = _checked_variant(variant, sampling, workers, earlier)
        parts.append(part)
        simulations.append(simulation)

    result = replace(combined(problem, devices, parts, simulations), _inputs=inputs_digest(problem))
    case = governing_case(result)
    simulation = case.check if case else simulations[0]
    if simulation is None:
        raise InputError(NEGLIGIBLE)
    return Check(replace(design, **assessed_fields(result)) if design else result, simulation)


def _checked_variant(
    variant: Variant, sampling: Sampling, workers: Workers, earlier: Assessment | None
) -> tuple[Assessment, Simulation | None]:
    """Return the assessment by the formula, or else by this very simulation; and the simulation."""
    case = variant.case
    devices = variant.devices
    evaluation = evaluate(case, devices, Fidelity(sampling=sampling), workers)
    of_failure = replace(case, objective=FIRST_PASSAGE)
    if mean := mean_over_uncertainty(of_failure, devices, workers):
        simulation = mean.simulate(sampling)
        # The nominal building only stands beside the mean, and need not be known as well.
        rough = replace(sampling, cov=max(sampling.cov, case.method.cov))
        evaluation = evaluation.at(Fidelity(sampling=rough))
    elif case.objective == FIRST_PASSAGE:
        simulation = evaluation.estimate().simulation
    else:  # The worst direction for failure may be another than the objective's.
        simulation = evaluate(of_failure, devices, evaluation.fidelity, workers).simulate(sampling)

    if earlier and earlier.simulation is None:
        return earlier, simulation
    nominal = assessment_of(evaluation.by_formula() or evaluation, posed=case)
    return with_spread(variant, nominal, workers, simulated=simulation), simulation


def refined_check(
    problem: Problem, design: Design, cell: Cell, sampling: Sampling, workers: Workers
) -> Check:
    """Minimise the formula times a measured trend in its error; keep that if it proves better."""
    structure = problem.structure
    of_failure = problem.with_each(lambda case: replace(case, objective=FIRST_PASSAGE))
    simulated = Fidelity(sampling=replace(sampling, seed=sampling.seed + 1))

    def log_ratios(values: list[float], fidelity: Fidelity = FULL) -> Array:
        logs = []
        for variant in of_failure.variants(cell.devices(structure, values)):
            estimate = evaluate(variant.case, variant.devices, fidelity, workers).estimate()
            logs.append(estimate.log_probability - math.log(variant.case.target or 1))
        return np.array(logs)

    def log_errors(values: list[float]) -> Array:
        return log_ratios(values, simulated) - log_ratios(values)

    corrected = Corrected(log_ratios, log_errors, cell.variables(structure))
    start = corrected.at([labelled_value(design, label) for label in cell.bounds])
    devices = cell.devices(structure, corrected.descended(start).values)
    fresh = replace(sampling, seed=sampling.seed + 2)
    moved = checked(problem, devices, fresh, workers)
    unmoved = checked(problem, design.devices, fresh, workers, design)
    return min(unmoved, moved, key=_log_ratio)


def order_of(checks: Sequence[Check]) -> str | None:
    """Say whether simulation confirms the order that some designs are in."""
    if len(checks) < 2:
        return None
    if any(_gap(first, later) < -_RESOLVED for first, later in combinations(checks, 2)):
        return "reversed"
    if all(_gap(first, second) > _RESOLVED for first, second in pairwise(checks)):
        return "holds"
    return "unresolved"


def _gap(first: Check, second: Check) -> float:
    """Return by how many standard errors the second is worse than the first."""
    simulations = (first.simulation, second.simulation)
    if any(one.upper_bound or not one.probability for one in simulations):
        return 0.0
    errors = (one.standard_error / one.probability for one in simulations)
    return (_log_ratio(second) - _log_ratio(first)) / math.hypot(*errors)


def _log_ratio(check: Check) -> float:
    """Return the logarithm of the simulated probability, over its target if it is a load case's."""
    case = governing_case(check.assessment)
    target = case.target if case else None
    return check.simulation.log_probability - math.log(target or 1)
