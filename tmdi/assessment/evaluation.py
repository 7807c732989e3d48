"""One system under one excitation, computed as far as it is asked."""

from dataclasses import dataclass, field, replace

from tmdi._runtime.workers import ALONE
from tmdi.assessment.simulated import SteadyEstimate, log_rate_over
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.models.system import Names, System
from tmdi.reliability.formula import Formula, RateEstimate, known_duration
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.limits import Limited, check_any
from tmdi.reliability.mixture import mixed_simulation
from tmdi.reliability.simulation import Sampling, Simulator, is_negligible
from tmdi.response.solution import Solution, solve


@dataclass(eq=False, kw_only=True)
class Evaluation:
    """Solves for responses when they are first needed, and keeps the solutions.

    Attributes:
        strength: A factor on the whole excitation.
        sampling: With it, the `answer` is simulated.
        together: Responses that are all solved for as soon as one is. The limited ones lead.
        alternatives: The evaluations under each record, if the `answer` is their mean.
    """

    system: System
    excitation: Excitation | None
    limited: Limited
    duration: float | None
    route: str
    formula: Formula
    strength: float = 1.0
    sampling: Sampling | None = None
    together: Names = ()
    alternatives: "tuple[Evaluation, ...]" = ()
    _solutions: dict[Names, Solution] = field(default_factory=dict)
    _estimate: RateEstimate | None = None
    _truth: SteadyEstimate | None = None

    def solution(self, names: Names) -> Solution:
        """Return a solution that holds these responses, and maybe others."""
        if self.together and set(names).issubset(self.together):
            names = self.together
        if names not in self._solutions:
            if self.excitation is None:
                raise InputError("this job needs an excitation: describe the ground motion")
            self._solutions[names] = solve(self.system, self.excitation, names, self.route)
        if self.strength == 1:
            return self._solutions[names]
        return self._solutions[names].scaled(self.strength)

    def limited_solution(self) -> Solution:
        """Return a solution whose first outputs are the limited responses."""
        check_any(self.limited)
        return self.solution(self.limited.names)

    def estimate(self) -> RateEstimate:
        """Return the formula's. Of records, it is for their mean spectrum."""
        if self._estimate is None:
            solution = self.limited_solution()
            self._estimate = self.formula.estimate(solution, self.limited.values, self.duration)
        return self._estimate

    def by_formula(self) -> SteadyEstimate | RateEstimate:
        """Return the formula's answer."""
        if not self.alternatives:
            return self.estimate()
        return SteadyEstimate.mean_of(self.log_rates_by_record(), known_duration(self.duration))

    def log_rates_by_record(self) -> list[float]:
        """Return the formula's rate for each alternative, spread over the common duration."""
        return [
            log_rate_over(known_duration(self.duration), one.estimate().log_rate, one.duration)
            for one in self.alternatives
        ]

    def truth(self) -> SteadyEstimate | None:
        """Return the simulated estimate, if that is asked for and failure is not negligible."""
        if self.sampling is None:
            return None
        if self._truth is None and (simulation := self._simulation(self.sampling)):
            self._truth = SteadyEstimate.of(simulation, known_duration(self.duration))
        return self._truth

    @property
    def is_negligible(self) -> bool:
        """Whether failure is too near underflow to simulate."""
        return all(is_negligible(one.estimate()) for one in self.alternatives or [self])

    def _simulation(self, sampling: Sampling) -> Simulation | None:
        if self.is_negligible:
            return None
        if self.alternatives:
            return mixed_simulation([one._simulation for one in self.alternatives], sampling)
        simulator = Simulator(formula=self.formula, sampling=sampling, workers=ALONE, inputs=[])
        return simulator.guided_by(self.estimate(), self.limited.values)

    def answer(self) -> SteadyEstimate | RateEstimate:
        return self.truth() or self.by_formula()

    def sampled_by(self, sampling: Sampling | None) -> "Evaluation":
        """Return the evaluation that answers so, or else by the formula, on these solutions."""
        alternatives = tuple(one.sampled_by(sampling) for one in self.alternatives)
        return replace(self, sampling=sampling, alternatives=alternatives, _truth=None)

    def scaled(self, factor: float) -> "Evaluation":
        """Return the evaluation under stronger shaking, which shares this one's solutions."""
        return replace(
            self,
            strength=self.strength * factor,
            alternatives=tuple(one.scaled(factor) for one in self.alternatives),
            _estimate=None,
            _truth=None,
        )
