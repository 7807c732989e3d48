"""The formula's answers beside simulation's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, pairwise
from typing import TYPE_CHECKING, Any

from tmdi._brief import Brief
from tmdi._runtime.workers import Workers
from tmdi._tabular import Tabular
from tmdi.assessment.objective import FIRST_PASSAGE
from tmdi.assessment.results import Assessment, assessed_fields, expected_probability
from tmdi.models.device import Device
from tmdi.reliability.intervals import Simulation, simulation_record
from tmdi.reliability.mixture import mixed_simulation
from tmdi.reliability.simulation import Sampling, Simulator
from tmdi.uncertainty.nonlinear import simulate_mean, with_spread
from tmdi.uncertainty.problem import UncertainProblem
from tmdi.uncertainty.simulation import simulate_uncertain

if TYPE_CHECKING:
    import pandas

_RESOLVED = 2.0
"""Simulations differ if they are this many standard errors apart."""


@dataclass(frozen=True, repr=False)
class Check(Brief):
    """One design by the formula and by simulation.

    Attributes:
        assessment: The design, with the formula's result.
        simulation: Its true failure probability.
    """

    assessment: Assessment
    simulation: Simulation


@dataclass(frozen=True, repr=False)
class Verification(Tabular):
    """The result of `verify`.

    Attributes:
        checks: The devices that were given, or the best few designs in the formula's order.
        duration: The duration of shaking in s.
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
            rows.append(row)
        return pandas.DataFrame(rows)


def all_checks(checks: Sequence[Check], refined: Check | None) -> list[Check]:
    return [*checks, refined] if refined else list(checks)


def simulate(
    problem: UncertainProblem, devices: tuple[Device, ...], sampling: Sampling, workers: Workers
) -> Simulation:
    """Return the true failure probability, or its mean over what is uncertain."""
    problem = replace(problem.narrowed(devices), objective=FIRST_PASSAGE)
    if alternatives := problem.facing(devices).alternatives:
        parts = [partial(_unless_negligible, one, devices, workers) for one in alternatives]
        return mixed_simulation(parts, sampling)
    if problem.uncertainty:
        return simulate_uncertain(problem, devices, sampling, workers)
    evaluation = problem.evaluate(devices)
    simulator = Simulator(
        formula=problem.formula, sampling=sampling, workers=workers, inputs=[problem, devices]
    )
    return simulator.estimate(
        evaluation.limited_solution(), evaluation.limited.values, problem.duration
    )


def _unless_negligible(
    problem: UncertainProblem, devices: tuple[Device, ...], workers: Workers, sampling: Sampling
) -> Simulation | None:
    if problem.evaluate(devices).is_negligible:
        return None
    return simulate(problem, devices, sampling, workers)


def nonlinear_check(
    problem: UncertainProblem,
    devices: tuple[Device, ...],
    sampling: Sampling,
    workers: Workers,
    design: Assessment | None = None,
) -> Check:
    """Simulate a nonlinear model. Its assessment, or its `design`, then has that probability."""
    problem = problem.narrowed(devices)
    if problem.uncertainty:
        simulation = simulate_mean(problem, devices, sampling, workers)
        # The nominal building only stands beside the mean, and need not be known as well.
        rough = replace(sampling, cov=max(sampling.cov, problem.method.cov))
        result = problem.assess_simulated(problem.simulate(devices, workers, rough))
        result = with_spread(problem, result, workers, mean=simulation)
    else:
        evaluation = problem.simulate(devices, workers, sampling)
        result = problem.assess_simulated(evaluation)
        assert result.simulation is not None
        simulation = result.simulation
    return Check(replace(design, **assessed_fields(result)) if design else result, simulation)


def order_of(simulations: Sequence[Simulation]) -> str | None:
    """Say whether simulations confirm the order that they are in."""
    if len(simulations) < 2:
        return None
    if any(_gap(first, later) < -_RESOLVED for first, later in combinations(simulations, 2)):
        return "reversed"
    if all(_gap(first, second) > _RESOLVED for first, second in pairwise(simulations)):
        return "holds"
    return "unresolved"


def _gap(first: Simulation, second: Simulation) -> float:
    """Return how many standard errors likelier the second is to fail than the first."""
    if first.upper_bound or second.upper_bound or not (first.probability and second.probability):
        return 0.0
    errors = (one.standard_error / one.probability for one in (first, second))
    return (second.log_probability - first.log_probability) / math.hypot(*errors)
