"""The gains from the ground to some responses, in the quickest form that can be vouched for."""

from contextlib import suppress
from dataclasses import dataclass

from tmdi._checks import Array
from tmdi.linear.forms import Form, PairForm
from tmdi.models.system import Names, Patterns, System
from tmdi.response.poles import EVERYWHERE
from tmdi.response.solvers.routes import ROUTES
from tmdi.response.solvers.secular.solver import SECULAR
from tmdi.response.transfer import DeclinedError, NotApplicableError, Transfer


@dataclass(frozen=True, eq=False)
class Gains:
    """A `form`, and the `direct` term that it leaves out, by pattern and response."""

    form: Form
    direct: Array

    @classmethod
    def of(cls, system: System, outputs: Names, patterns: Patterns, route: str) -> "Gains":
        with suppress(DeclinedError):
            return cls(*poles_and_residues(system, outputs, patterns, route))
        transfer = Transfer(system, outputs, patterns)
        return cls(transfer.whole_form(), transfer.state_space.d.T)

    def at(self, omega: Array) -> Array:
        """Return the gains by pattern, response and frequency."""
        return self.form.at(omega) + self.direct[:, :, None]


def poles_and_residues(
    system: System, outputs: Names, patterns: Patterns, route: str
) -> tuple[PairForm, Array]:
    """Return the gains as damped modes, and their direct term, or raise DeclinedError."""
    if system.hysteretic or SECULAR not in ROUTES[route]:
        raise NotApplicableError('it needs viscous damping, and the route "auto"')
    with suppress(DeclinedError):
        return SECULAR.form(system, outputs, patterns)
    transfer = Transfer(system, outputs, patterns)
    upper = transfer.uncancelled_modal_form(EVERYWHERE).upper_half()
    return PairForm(upper.poles, upper.residues), transfer.state_space.d.T
