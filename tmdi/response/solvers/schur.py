"""The Lyapunov equation solved in Schur form: the route that repeated poles do not trouble."""

import numpy as np

from tmdi._checks import Array
from tmdi.excitation.base import Excitation
from tmdi.linear.quadrature import half_line_rule
from tmdi.models.system import Names, System
from tmdi.response.solvers.base import FilteredNoise, Solver
from tmdi.response.solvers.frequency import SpectralIntegrals
from tmdi.response.statistics import Statistics
from tmdi.response.transfer import DeclinedError

_VARIANCE_TOLERANCE = 1e-5
_DERIVATIVE_TOLERANCE = 1e-3
"""It may be wider: the sum is the value kept, and it loses half as many digits as P does."""


class SchurSolver(Solver):
    """The covariance solves A P + P A' + E E' = 0.

    The spectral moments are summed over frequency, which costs less than a solve for each
    response. The variance and the derivative's variance come both ways, and must agree.
    """

    route = "schur"

    def solve(self, system: System, excitation: Excitation, outputs: Names) -> Statistics:
        noise = FilteredNoise.for_lyapunov(system, excitation, outputs)
        form, infinite = noise.transfer.schur_form()
        state_covariance = form.covariance()
        covariance = (form.c @ state_covariance @ form.c.conj().T).real
        derivative = form.c @ form.t
        second_moment = (derivative @ state_covariance * derivative.conj()).sum(axis=1).real

        summed = SpectralIntegrals.under_white_noise(form, half_line_rule(form.poles))
        variance = summed.covariance.diagonal()
        terms = (np.abs(form.c) ** 2).sum(axis=1) * np.abs(state_covariance).max(initial=0)
        moves = variance > 1e-40 * terms
        moves[list(infinite)] = False
        if _differ(covariance.diagonal(), variance, _VARIANCE_TOLERANCE)[moves].any():
            raise DeclinedError("the system is so stiff that rounding spoils a variance")
        spoilt = _differ(second_moment, summed.second_moment, _DERIVATIVE_TOLERANCE)
        if spoilt[moves & ~noise.rough].any():
            raise DeclinedError(
                "the system is so stiff that rounding spoils a derivative's variance"
            )

        statistics = Statistics.from_integrals(
            covariance=covariance,
            first_moment=summed.first_moment,
            second_moment=summed.second_moment,
            squared=summed.squared,
            route=self.route,
        )
        return noise.finished(statistics.with_infinite_std(infinite))


def _differ(found: Array, expected: Array, tolerance: float) -> Array:
    return ~(np.abs(found - expected) <= tolerance * expected)
