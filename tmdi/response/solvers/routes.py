"""The solvers in the order in which they are tried: the fastest first."""

import numpy as np

from tmdi._checks import Array
from tmdi.excitation.base import Excitation
from tmdi.models.system import Names, Patterns, System
from tmdi.response.solvers.base import Solver
from tmdi.response.solvers.frequency import FrequencySolver, SchurFrequencySolver
from tmdi.response.solvers.modal import ModalSolver
from tmdi.response.solvers.schur import SchurSolver
from tmdi.response.solvers.secular.quadrature import SecularQuadrature
from tmdi.response.solvers.secular.solver import SECULAR
from tmdi.response.statistics import Statistics
from tmdi.response.transfer import DeclinedError, NotApplicableError, Transfer

ROUTES: dict[str, tuple[Solver, ...]] = {
    "auto": (SECULAR, SecularQuadrature(), ModalSolver(), SchurSolver(), FrequencySolver()),
    "schur": (SchurSolver(), SchurFrequencySolver()),
    "frequency": (FrequencySolver(),),
}


def stationary_statistics(
    system: System, excitation: Excitation, outputs: Names, route: str
) -> Statistics:
    """Return the statistics from the first of a route's solvers that can vouch for them."""
    reason = ""
    for solver in ROUTES[route]:
        try:
            return solver.solve(system, excitation, outputs)
        except NotApplicableError:
            continue
        except DeclinedError as declined:
            reason = str(declined)
    if route == "auto":
        raise DeclinedError(
            f"no route can vouch for its digits, because {reason}: soften the stiffest element, "
            "for one a million times stiffer than a storey already acts as rigid"
        )
    raise DeclinedError(f'the route "{route}" declines, because {reason}: use the route "auto"')


def response_spectra(
    system: System, outputs: Names, patterns: Patterns, omega: Array, of_ground: Array
) -> Array:
    """Return the sum of |H|^2 times the ground's spectrum over the patterns, a row a response.

    Args:
        omega: The frequencies, which may be complex.
        of_ground: Its spectrum at each, a row a pattern.
    """
    try:
        form, _ = SECULAR.form(system, outputs, patterns)
        gains = form.at(omega)
    except DeclinedError:
        transfer = Transfer(system, outputs, patterns)
        gains = transfer.whole_form().at(omega) + transfer.direct
    return np.einsum("prw,pw->rw", gains.real**2 + gains.imag**2, of_ground)
