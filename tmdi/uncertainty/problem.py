"""A problem whose parameters may be uncertain."""

from dataclasses import dataclass, replace

from tmdi._checks import Array, instance
from tmdi._runtime.fingerprint import Key
from tmdi.assessment.evaluation import Evaluation
from tmdi.assessment.problem import Problem
from tmdi.models.device import Device
from tmdi.uncertainty.samples import Case, nominal_values, spellings
from tmdi.uncertainty.scatter import Uncertainty


@dataclass(frozen=True, eq=False)
class UncertainProblem(Problem):
    """The nominal problem, and what is not known exactly in it, if anything."""

    uncertainty: Uncertainty | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.uncertainty is not None:
            instance("the uncertainty", self.uncertainty, Uncertainty, "an Uncertainty")

    def stored_key(self) -> Key:
        return self._key(self.uncertainty)

    def case(self, devices: tuple[Device, ...]) -> Case:
        """Return the nominal sample. Its worst direction, if that is sought, holds for all."""
        return Case(self.structure, self.facing(devices).excitation, self.limits, devices)

    def nominal_values(self, devices: tuple[Device, ...]) -> dict[str, Array]:
        """Return each parameter that may vary, by its dotted name."""
        return nominal_values(Case(self.structure, self.excitation, self.limits, devices))

    def of_case(self, case: Case) -> "UncertainProblem":
        """Return a sample's problem, without its devices and its scale."""
        return replace(
            self, structure=case.structure, excitation=case.excitation, limits=case.limits
        )

    def evaluate_case(self, case: Case) -> Evaluation:
        return self.of_case(case).evaluate(case.devices).scaled(case.scale)

    def narrowed(self, devices: tuple[Device, ...]) -> "UncertainProblem":
        """Return the problem without the uncertainty of parts that these devices lack."""
        if self.uncertainty is None:
            return self
        known = spellings(self.nominal_values(devices))
        kept = {name: one for name, one in self.uncertainty.parameters.items() if name in known}
        if not kept:
            return replace(self, uncertainty=None)
        return replace(self, uncertainty=replace(self.uncertainty, parameters=kept))
