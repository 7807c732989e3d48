"""The gains from the ground to some responses, in the quickest form that can be vouched for."""

from dataclasses import dataclass

from tmdi._checks import Array
from tmdi.linear.forms import Form
from tmdi.models.system import Names, Patterns, System
from tmdi.response.solvers.routes import ROUTES
from tmdi.response.solvers.secular.solver import SECULAR
from tmdi.response.transfer import DeclinedError, Transfer


@dataclass(frozen=True, eq=False)
class Gains:
    """A `form`, and the `direct` term that it leaves out."""

    form: Form
    direct: Array | float

    @classmethod
    def of(cls, system: System, outputs: Names, patterns: Patterns, route: str) -> "Gains":
        if SECULAR in ROUTES[route]:
            try:
                return cls(SECULAR.form(system, outputs, patterns), direct=0.0)
            except DeclinedError:
                pass
        transfer = Transfer(system, outputs, patterns)
        return cls(transfer.whole_form(), transfer.direct)

    def at(self, omega: Array) -> Array:
        """Return the gains by pattern, response and frequency."""
        return self.form.at(omega) + self.direct
