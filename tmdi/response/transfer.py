"""The transfer function from the ground, or from a filter's noise, to some responses.

It comes in forms that are quick to evaluate. Where rounding could have spoilt one, it is compared
with the equations of motion solved directly, and is declined if it differs.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.caching import kept_for_object
from tmdi.errors import InputError
from tmdi.linear.forms import Form, ModalForm, SchurForm
from tmdi.linear.state_space import StateSpace
from tmdi.linear.time_scales import separated
from tmdi.models.assembly import assemble
from tmdi.models.devices.device import Device
from tmdi.models.equations import Equations
from tmdi.models.structures.structure import Structure
from tmdi.models.system import Names, Patterns, System
from tmdi.response.poles import EVERYWHERE, POSITIVE, Band, Poles, infinite_responses

_CANCELLATION = 1e6
"""How many times the terms of a sum may exceed it: this leaves about nine digits."""
_TOLERANCE = 1e-5
_ROUNDING = 1e-14
_SAFE_SPREAD = 1e8
_MOST_PROBES = 16


class DeclinedError(InputError):
    """A route cannot vouch for its digits. The message is its reason."""


class NotApplicableError(DeclinedError):
    """A solver is not meant for this kind of system or excitation."""


class Damped(NamedTuple):
    """A form without the undamped modes, and why each response that they reach is infinite."""

    form: Form
    infinite: dict[int, str]


@kept_for_object(size=4)
def _assembled(
    system: System, names: Names, patterns: Patterns | None
) -> tuple[Equations, StateSpace]:
    system.check_linear("a transfer function", "leave out the nonlinear keys, or use `history`")
    equations = Equations(system, patterns)
    state_space = assemble(equations, system.outputs(names))
    return equations, separated(state_space, lowest_frequency=system.structure.frequencies[0])


@dataclass(frozen=True, eq=False)
class Transfer:
    """From the ground's accelerations to the responses of these `names`.

    Attributes:
        patterns: The load patterns that are the inputs. None is the structure's first.
        source: A filter that makes those accelerations, and whose noise is then the input.
        per_displacement: Whether lengths and drift ratios are per unit ground displacement.
    """

    system: System
    names: Names
    patterns: Patterns | None = None
    source: StateSpace | None = None
    per_displacement: bool = False

    @cached_property
    def state_space(self) -> StateSpace:
        _, plant = _assembled(self.system, self.names, self.patterns)
        if self.per_displacement:
            velocity = plant.c @ plant.a
            plant = replace(
                plant,
                c=np.where(self._lengths[:, None], velocity @ plant.a, plant.c),
                d=np.where(self._lengths[:, None], velocity @ plant.b, plant.d),
            )
        if self.source is None:
            return plant
        return plant.driven_by(self.source)

    @property
    def direct(self) -> Array:
        """The direct term, shaped to be added to a form's values."""
        return self.state_space.d.T[:, :, None]

    def poles(self, computed: Array | None = None) -> Poles:
        """Return the poles, from an eigensolver's values, with their damping made sure of."""
        if computed is None:
            computed = np.linalg.eigvals(self.state_space.a)
        return Poles.of(computed, self.state_space.fast_from, self._equations)

    def modal_form(self, band: Band = EVERYWHERE) -> ModalForm:
        try:
            form = ModalForm.of(self.state_space)
        except np.linalg.LinAlgError:
            raise DeclinedError("its modes are not independent") from None
        poles = self.poles(form.poles)
        if poles.undamped(band).any():
            raise DeclinedError("a mode is undamped")
        form = ModalForm(poles.values, form.residues)
        self._check([form], band)
        return form

    def schur_form(self, band: Band = EVERYWHERE) -> tuple[SchurForm, dict[int, str]]:
        """Return the damped part, and why each response that has another is infinite."""
        damped, undamped, infinite = self._split(band)
        self._check([damped, undamped], band)
        return damped, infinite

    def quick_form(self, band: Band = POSITIVE) -> Damped:
        """Return the quickest form that can be vouched for within a band of frequencies."""
        try:
            return Damped(self.uncancelled_modal_form(band), infinite={})
        except DeclinedError:
            pass
        try:
            return Damped(*self.schur_form(band))
        except DeclinedError:
            damped, _, infinite = self._split(band)
            return Damped(DirectForm(self._without_direct_term, damped.poles), infinite)

    def whole_form(self) -> Form:
        """Return a form that keeps its undamped modes, and is infinite at their frequencies."""
        form, infinite = self.quick_form()
        if not infinite:
            return form
        whole, _ = self._schur
        return whole

    @property
    def _equations(self) -> Equations:
        equations, _ = _assembled(self.system, self.names, self.patterns)
        return equations

    @property
    def _lengths(self) -> Array:
        signals = self.system.outputs(self.names).signals
        return np.array([signal.unit in ("m", "1", "rad") for signal in signals])

    @cached_property
    def _schur(self) -> tuple[SchurForm, Poles]:
        form = SchurForm.of(self.state_space)
        poles = self.poles(form.poles)
        return form.with_poles(poles.values), poles

    def _split(self, band: Band) -> tuple[SchurForm, SchurForm, dict[int, str]]:
        form, poles = self._schur
        damped, undamped = form.split(~poles.undamped(band))
        infinite = infinite_responses(damped, undamped, poles.slow_scale, self.names)
        if infinite and not poles.swinging(band).any() and not self.system.wiring.can_drift:
            raise DeclinedError(
                "a node creeps so slowly that its motion is lost in rounding: make the device's "
                "softest spring stiffer, or its largest dashpot smaller"
            )
        return damped, undamped, infinite

    def uncancelled_modal_form(self, band: Band) -> ModalForm:
        form = self.modal_form(band)
        terms = 1 / ((0.05 + 1j) * np.abs(form.poles) - form.poles[:, None] + 1e-300)
        sums = np.abs(form.residues @ terms).max(axis=-1)
        sizes = (np.abs(form.residues) @ np.abs(terms)).max(axis=-1)
        if (sizes / _CANCELLATION > sums).any():
            raise DeclinedError("its modal sums cancel")
        return form

    def _exact(self, omega: Array) -> tuple[Array, Array]:
        """Return the values from the equations of motion, and the sizes of their terms."""
        s = 1j * omega
        values, sizes = self._equations.responses(self.system.outputs(self.names), s)
        if self.per_displacement:
            factors = np.where(self._lengths[:, None], s**2, 1)
            values = values * factors
            sizes = sizes * np.abs(factors)
        if self.source is not None:
            gains = self.source.at(s)
            values = np.einsum("npk,pok->nok", gains, values)
            sizes = np.einsum("npk,pok->nok", np.abs(gains), sizes)
        return values, sizes

    def _without_direct_term(self, omega: Array) -> Array:
        values, _ = self._exact(omega)
        return values - self.direct

    def _check(self, parts: list[Form], band: Band) -> None:
        """Decline unless the parts, of which the first is damped, add up to the exact values."""
        poles = parts[0].poles
        if not len(poles):
            return
        # Rounding moves a pole by about 1e-16 of the largest. That may be far below any damping.
        is_narrow = np.abs(poles).max() < _SAFE_SPREAD * np.abs(poles.real).min()
        if is_narrow and not self.system.wiring.stiff:
            return

        omega = _probes(poles, band)
        exact, terms = self._exact(omega)
        found = sum(part.at(omega) for part in parts) + self.direct
        errors = np.maximum(np.abs(found - exact) - 1e-13 * terms, 0)
        errors[:, self._still(exact)] = 0
        for weights in self._probe_weights(poles, omega):
            allowed = _TOLERANCE * (np.abs(exact) * weights).max(axis=(0, 2))
            if not ((errors * weights).max(axis=(0, 2)) <= allowed).all():
                raise DeclinedError("the system is so stiff that its form is spoilt by rounding")

    def _still(self, exact: Array) -> Array:
        """Return which of the structure's responses symmetry keeps at zero, but for rounding."""
        table = self.system.outputs(self.names)
        units = np.array([signal.unit for signal in table.signals])
        sizes = np.abs(exact).max(axis=(0, 2))
        largest_alike = np.where(units[:, None] == units, sizes, 0).max(axis=1)
        return (table.structure_rows >= 0) & (sizes <= _ROUNDING * largest_alike)

    def _probe_weights(self, poles: Array, omega: Array) -> list[Array]:
        """Return how much an error at each probe counts: in a peak, and in each variance."""
        weights = [np.ones(len(omega))]
        if self.source is not None:
            distances = np.abs(1j * omega[:, None] - poles)
            decays = np.abs(poles.real[distances.argmin(axis=1)])
            root_widths = distances.min(axis=1) / np.sqrt(np.maximum(decays, 1e-300))
            weights += [root_widths, root_widths * omega]
        return weights


def _probes(poles: Array, band: Band) -> Array:
    """Return frequencies at the lowest and the highest resonances, just clear of any needle."""
    omega = np.unique(np.clip(np.abs(poles) * (1 + 1e-8), *band))
    if len(omega) > _MOST_PROBES:
        return np.append(omega[: _MOST_PROBES // 2], omega[-_MOST_PROBES // 2 :])
    return omega


@dataclass(frozen=True, eq=False)
class DirectForm:
    """The equations of motion, solved at each frequency. Its poles only guide where to look."""

    values: Callable[[Array], Array]
    poles: Array
    row: int | None = None

    poles_are_exact: ClassVar[bool] = False

    def at(self, omega: Array, origin: Array | None = None) -> Array:
        values = self.values(omega if origin is None else origin + omega)
        return values if self.row is None else values[:, [self.row]]

    def output(self, row: int) -> "DirectForm":
        return replace(self, row=row)


def was_solved_well(structure: Structure, devices: tuple[Device, ...]) -> bool:
    """Whether the model is whole and far from stiff, so that release 1 solved it rightly."""
    widest_spread = 300.0  # Of the fastest pole over the first frequency.
    if structure.refined() is not None:
        return False
    system = System(structure, devices)
    poles = np.linalg.eigvals(Transfer(system, names=()).state_space.a)
    fastest = np.abs(poles).max() / structure.frequencies[0]
    return bool(fastest < widest_spread) and not system.wiring.stiff
