"""The formula's answer beside simulation's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from tmdi._checks import Array, whole
from tmdi._runtime.workers import Jobs, Workers
from tmdi._tabular import Tabular
from tmdi.assessment.problem import DEFAULT_METHOD, FIRST_PASSAGE, Problem
from tmdi.assessment.results import Assessment
from tmdi.design.cells import Cell
from tmdi.design.designs import Design
from tmdi.design.objectives import FirstPassage, Objective
from tmdi.design.search import Variable, minimise
from tmdi.design.space import DeviceSpace, Spaces, cells
from tmdi.design.sweep import rank
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.models.device import Device, Devices, as_devices
from tmdi.models.structure import Structure
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.reliability.simulation import Sampling, Simulation, simulate
from tmdi.uncertainty.means import with_spread
from tmdi.uncertainty.scatter import Uncertainty
from tmdi.uncertainty.simulation import simulate_uncertain

if TYPE_CHECKING:
    import pandas

_REACH = 0.25
"""How far, in logarithms, the refinement probes and may move each parameter."""


@dataclass(frozen=True)
class Check:
    """One design by the formula and by simulation."""

    assessment: Assessment
    simulation: Simulation


@dataclass(frozen=True)
class Verification(Tabular):
    """The result of `verify`.

    Attributes:
        checks: The devices that were given, or the best few designs in the formula's order.
        duration: The duration of shaking in s.
        order: With several designs, "holds" if simulation confirms their order, "reversed" if it
            contradicts it, or "unresolved" if some differ by less than two standard errors.
        refined: The best design after refinement on the simulated probability, if asked for.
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

    def formula(self, check: Check) -> float:
        """Return the formula's probability that a check's simulation should be compared with."""
        spread = check.assessment.uncertainty
        if spread and spread.of_probability:
            return spread.mean
        return check.assessment.failure_probability(self.duration)

    def to_pandas(self) -> "pandas.DataFrame":
        """Return the formula's and the simulated probability, a row a design."""
        import pandas

        return pandas.DataFrame(
            {"devices": " + ".join(map(repr, check.assessment.devices))}
            | {"formula": self.formula(check)}
            | {k: v for k, v in vars(check.simulation).items() if not isinstance(v, dict | tuple)}
            for check in (*self.checks, *filter(None, [self.refined]))
        )


def verify(
    structure: Structure,
    excitation: Excitation | None,
    limits: Limits | None,
    devices: Devices | Spaces = None,
    *,
    duration: float | None = None,
    cov: float = Sampling.cov,
    seed: int = Sampling.seed,
    sampler: str = Sampling.sampler,
    max_samples: int = Sampling.max_samples,
    max_seconds: float | None = None,
    time_step: float | None = None,
    best: int = 3,
    refine: bool = False,
    objective: Objective = FIRST_PASSAGE,
    method: Method = DEFAULT_METHOD,
    uncertainty: Uncertainty | None = None,
    jobs: Jobs = None,
    progress: bool = False,
) -> Verification:
    """Return the true failure probability by simulation, beside the formula's.

    The shaking starts from the stationary state, or from rest if it has an envelope.

    Args:
        devices: Fixed devices, or a `DeviceSpace`, which is then optimised first.
        duration: Of the shaking, in s. By default the excitation's own, if it has one.
        cov: The coefficient of variation to reach.
        seed: The same seed gives the same result for any `jobs`, unless time runs out.
        sampler: "monte-carlo", "importance-sampling", or "auto" to choose by the probability.
        max_samples, max_seconds: The budget of each simulation. One that runs out says so.
        time_step: In s. By default, one whose bias is a quarter of `cov`.
        best: How many of the best designs to simulate.
        refine: Whether to refine the best design on the simulated probability.
        uncertainty: If given, the parameters are sampled too.
        structure, excitation, limits, objective, method, jobs, progress: As for `optimise`.
    """
    sampling = Sampling(
        cov=cov,
        seed=seed,
        sampler=sampler,
        max_samples=max_samples,
        max_seconds=max_seconds,
        time_step=time_step,
    )
    problem = Problem(structure, excitation, limits, objective, method, uncertainty, duration)
    if excitation is None or limits is None or problem.duration is None:
        raise InputError(
            "a simulation needs an excitation, its duration, and limits: give all three"
        )
    if refine and uncertainty:
        raise InputError(
            "refinement is of the nominal probability: leave out it or the uncertainty"
        )
    checker = _Checker(problem, problem.duration, Workers._of(jobs, progress))
    candidates, notes = _candidates(problem, devices, whole("best", best, 1), checker.workers)
    checks = tuple(Check(one, checker.simulate(one.devices, sampling)) for one, _ in candidates)
    refined = None
    if refine:
        if (cell := candidates[0][1]) is None or not cell.bounds:
            raise InputError("there is nothing to refine: leave a device's parameter free")
        refined = checker.refine(checks[0], cell, sampling)
    order = _order([check.simulation for check in checks])
    if order == "reversed" and isinstance(objective, FirstPassage):
        notes.append("simulation reverses the formula's order of the best designs")
    for check in (*checks, *filter(None, [refined])):
        notes += [*check.assessment.warnings, *check.simulation.warnings]
    warn(notes := list(dict.fromkeys(notes)))
    return Verification(checks, checker.duration, order, refined, tuple(notes))


def _candidates(
    problem: Problem, given: Any, count: int, workers: Workers
) -> tuple[list[tuple[Assessment, Cell | None]], list[str]]:
    listed = given if isinstance(given, Sequence) else [given]
    if not any(isinstance(entry, DeviceSpace) for entry in listed):
        result = problem.assess(as_devices(given))
        return [
            (with_spread(problem, result, workers) if problem.uncertainty else result, None)
        ], []
    ranked, doubts = rank(problem, cells(given, problem.structure), workers)
    distinct: list[tuple[Assessment, Cell | None]] = []
    for design, cell in ranked:
        # Topologies that differ only in an inerter that is left out are one design.
        if not distinct or abs(design.log_objective - distinct[-1][0].log_objective) > 1e-5:
            distinct.append((design, cell))
    return distinct[:count], doubts


def _gap(first: Simulation, second: Simulation) -> float:
    """Return how many standard errors likelier the second is to fail than the first."""
    if first.upper_bound or second.upper_bound or not (first.probability and second.probability):
        return 0.0
    errors = (one.standard_error / one.probability for one in (first, second))
    return (second.log_probability - first.log_probability) / math.hypot(*errors)


def _order(simulations: list[Simulation]) -> str | None:
    if len(simulations) < 2:
        return None
    if any(_gap(a, b) < -2 for i, a in enumerate(simulations) for b in simulations[i + 1 :]):
        return "reversed"
    return "holds" if all(_gap(*pair) > 2 for pair in pairwise(simulations)) else "unresolved"


@dataclass(frozen=True)
class _Checker:
    problem: Problem
    duration: float
    workers: Workers

    def simulate(self, devices: tuple[Device, ...], sampling: Sampling) -> Simulation:
        problem = replace(self.problem.narrowed(devices), objective=FIRST_PASSAGE)
        if problem.uncertainty:
            return simulate_uncertain(problem, devices, sampling, self.workers)
        return simulate(problem.analyse(devices), self.duration, sampling, self.workers)

    def refine(self, start: Check, cell: Cell, sampling: Sampling) -> Check:
        """Minimise the formula times a measured trend in its error; keep that if it proves better.

        The formula gives the curvature for nothing, so simulation has only slopes to find.
        """
        problem, structure = replace(self.problem, objective=FIRST_PASSAGE), self.problem.structure
        assert isinstance(start.assessment, Design)
        centre = np.array([start.assessment._value(label) for label in cell.bounds])
        low, high, knee = np.array(cell.variables(structure)).T
        ends = np.clip((centre + knee) * np.exp([[-_REACH], [_REACH]]) - knee, low, high)
        ends[:, centre == 0] = 0  # A part that is left out stays out.
        common = replace(sampling, time_step=start.simulation.time_step, seed=sampling.seed + 1)

        def formula(values: Array) -> float:
            rate = math.exp(log_rate := problem.pieces(cell.devices(structure, values.tolist()))[0])
            return (
                math.log(-math.expm1(-rate * self.duration) / self.duration)
                if rate > 1e-9
                else log_rate
            )

        def error(values: Array) -> float:
            found = self.simulate(cell.devices(structure, values.tolist()), common)
            return found.log_probability - formula(values)

        slopes = np.zeros(len(centre))
        for i in np.flatnonzero(ends[1] > ends[0]):
            down, up = (error(np.where(np.arange(len(centre)) == i, end, centre)) for end in ends)
            slopes[i] = (up - down) / np.log((ends[1, i] + knee[i]) / (ends[0, i] + knee[i]))

        def corrected(values: list[float]) -> Array:
            point = np.where(centre == 0, 0, values)
            return np.array([formula(point) + slopes @ np.log(point + knee)])

        box = [Variable(a, max(b, a + 1e-9 * k), k) for a, b, k in zip(*ends, knee, strict=True)]
        moved = np.where(centre == 0, 0, minimise(corrected, box, [centre.tolist()], 1e-6).values)
        devices = cell.devices(structure, moved.tolist())
        fresh = replace(common, seed=sampling.seed + 2)
        new, old = (self.simulate(one, fresh) for one in (devices, start.assessment.devices))
        if new.log_probability < old.log_probability:
            return Check(self.problem.assess(devices), new)
        return Check(start.assessment, old)
