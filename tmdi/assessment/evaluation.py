"""One system under one excitation, computed as far as it is asked."""

from dataclasses import dataclass, field, replace

from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.models.system import Names, System
from tmdi.reliability.formula import Formula, RateEstimate
from tmdi.reliability.limits import Limited, check_any
from tmdi.response.solution import Solution, solve


@dataclass(eq=False, kw_only=True)
class Evaluation:
    """Solves for responses when they are first needed, and keeps the solutions.

    Attributes:
        strength: A factor on the whole excitation.
        together: Responses that are all solved for as soon as one is. The limited ones lead.
    """

    system: System
    excitation: Excitation | None
    limited: Limited
    duration: float | None
    route: str
    formula: Formula
    strength: float = 1.0
    together: Names = ()
    _solutions: dict[Names, Solution] = field(default_factory=dict)
    _estimate: RateEstimate | None = None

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
        if self._estimate is None:
            solution = self.limited_solution()
            self._estimate = self.formula.estimate(solution, self.limited.values, self.duration)
        return self._estimate

    def scaled(self, factor: float) -> "Evaluation":
        """Return the evaluation under stronger shaking, which shares this one's solutions."""
        return replace(self, strength=self.strength * factor, _estimate=None)
