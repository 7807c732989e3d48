"""The shear frame: a chain of floor masses and storey springs."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, assign, instance, is_list, read_only, spread, vector
from tmdi.errors import InputError
from tmdi.models.structures.damping import (
    NO_LOSS_FACTOR,
    Damping,
    Vibration,
    damping_matrix,
    damping_size,
    resized_damping,
    storey_matrix,
)
from tmdi.models.structures.matrices import Matrices, Modes, resolved, undamped_modes
from tmdi.models.structures.outputs import Output, floor_outputs, storey_drifts
from tmdi.models.structures.springs import (
    YIELD_FORMS,
    YieldingSpring,
    checked_yield_values,
    geometric_stiffnesses,
    hysteresis_named,
    residual_drifts,
    storeys_that_yield,
    with_spring_forces,
)
from tmdi.models.structures.structure import Structure, common_length


class Chain(Structure):
    """The equations of a shear frame, or of many: each array may have a first axis of samples.

    Its periods and its damping are those of the elastic frame without P-delta.

    Attributes:
        softening: P / h of each storey in N/m, which is zero without P-delta.
        storey_yield_drifts: In m, and infinite where a storey has no ductility.
    """

    masses: Array
    stiffnesses: Array
    loss_factor: Array
    softening: Array
    storey_yield_drifts: Array
    _frequencies: Array
    _mode_vectors: Array
    _yielding: tuple[YieldingSpring, ...] = ()
    is_spatial = False
    is_nonlinear = False

    def matrices(self, attached: tuple[int, ...] = ()) -> Matrices:
        return self._matrices

    def outputs(self, attached: tuple[int, ...] = ()) -> tuple[Output, ...]:
        floors = self._matrices.floors
        drifts = storey_drifts(floors)
        shears = self._springs[..., None] * drifts
        outputs = floor_outputs(
            displacements=floors,
            storey_shears=shears,
            base_shear=shears[..., :1, :],
            heights=self.heights,
            yields=self.is_nonlinear,
        )
        if not self.is_nonlinear:
            return outputs

        # A storey's shear is its own spring's force, and the base shear that of the first storey.
        in_storey = np.eye(len(drifts))[:, [spring.storey - 1 for spring in self._yielding]]
        outputs = with_spring_forces(outputs, lambda shear: in_storey[: len(shear.weights)])
        ductility = Output("ductility", "", drifts / self.storey_yield_drifts[:, None])
        return (*outputs, ductility, *residual_drifts(outputs))

    def yielding_springs(self, attached: tuple[int, ...] = ()) -> tuple[YieldingSpring, ...]:
        return self._yielding

    @cached_property
    def frequencies(self) -> Array:
        """The undamped natural frequencies in rad/s, lowest first."""
        return self._frequencies

    @abstractmethod
    def _damping_matrix(self) -> Array: ...

    @property
    def _vibration(self) -> Vibration:
        return Vibration(
            momenta=self.masses[..., None] * self._mode_vectors,
            frequencies=self._frequencies,
            lowest=self._frequencies,
        )

    @property
    def _springs(self) -> Array:
        if self.loss_factor.any():
            return self.stiffnesses * (1 + 1j * self.loss_factor)
        return self.stiffnesses

    @cached_property
    def _without_gravity(self) -> Matrices:
        return Matrices(
            mass=self.masses[..., None] * np.eye(self.masses.shape[-1]),
            damping=self._damping_matrix(),
            stiffness=storey_matrix(self._springs),
            modes=self._mode_vectors,
        )

    @cached_property
    def _matrices(self) -> Matrices:
        plain = self._without_gravity
        if not self.softening.any():
            return plain
        return Matrices(plain.mass, plain.damping, storey_matrix(self._springs - self.softening))

    @cached_property
    def lowest_modes(self) -> Modes:
        return Modes.of(self._without_gravity)

    def gravity_work(self, displacements: Array) -> float:
        return float(self.softening @ np.diff(displacements, prepend=0) ** 2) / 2

    def _refuse_hysteretic_damping(self) -> None:
        if self.loss_factor.any():
            raise InputError(f"the frame yields, and {NO_LOSS_FACTOR}")


@dataclass(frozen=True, eq=False, init=False)
class ShearFrame(Chain):
    """A building with one horizontal degree of freedom a floor.

    Lists run from the lowest floor up, and a single number stands for every floor. With a yield
    value the frame is nonlinear, and every job simulates it from rest.

    Args:
        masses: Floor masses in kg.
        stiffnesses: Storey stiffnesses in N/m.
        damping: The damping ratio in every mode, or a model such as `RayleighDamping`.
        heights: Storey heights in m. Drift ratios and `p_delta` need them.
        loss_factor: Hysteretic damping of the storeys, k (1 + i loss_factor sign(w)).
        yield_drifts: The drifts in m at which the storeys yield; `math.inf` stays elastic.
        yield_drift_ratios, yield_shears: The same over the heights, or in N. Give one of the three.
        hardening: The stiffness after yield over that before. By default zero.
        hysteresis: "bilinear" (kinematic, the default), "bouc-wen" or "peak-oriented".
        p_delta: Whether the weight above each storey softens it, by P / h. The damping, the periods
            and a device's ratios stay those of the frame without it.

    Example:
        >>> import tmdi
        >>> frame = tmdi.ShearFrame(masses=[5e5] * 6, stiffnesses=4e8, damping=0.03, heights=3.5)
        >>> frame.periods[:2].round(3).tolist()
        [0.921, 0.313]
    """

    masses: Array
    stiffnesses: Array
    damping: float | Damping
    heights: Array | None
    loss_factor: Array
    yield_drifts: Array | None
    yield_drift_ratios: Array | None
    yield_shears: Array | None
    hardening: Array | None
    hysteresis: str | None
    p_delta: bool

    def __init__(
        self,
        masses: ArrayLike,
        stiffnesses: ArrayLike,
        damping: float | Damping,
        heights: ArrayLike | None = None,
        loss_factor: ArrayLike = 0.0,
        *,
        yield_drifts: ArrayLike | None = None,
        yield_drift_ratios: ArrayLike | None = None,
        yield_shears: ArrayLike | None = None,
        hardening: ArrayLike | None = None,
        hysteresis: str | None = None,
        p_delta: bool = False,
    ) -> None:
        given = {"masses": masses, "stiffnesses": stiffnesses, "loss_factor": loss_factor}
        if heights is not None:
            given["heights"] = heights
        lists = {
            name: vector(name, value, allow_zero=name == "loss_factor")
            for name, value in given.items()
        }
        of_yield: dict[str, Any] = {
            "yield_drifts": yield_drifts,
            "yield_drift_ratios": yield_drift_ratios,
            "yield_shears": yield_shears,
            "hardening": hardening,
        }
        lists |= checked_yield_values(of_yield)
        given |= of_yield
        count = common_length({name: len(lists[name]) for name in lists if is_list(given[name])})
        assign(self, damping=damping, heights=None, **dict.fromkeys(of_yield))
        assign(self, **{name: spread(name, values, count) for name, values in lists.items()})
        assign(self, hysteresis=hysteresis)
        assign(self, p_delta=instance("p_delta", p_delta, bool, "true or false"))

        softening = np.zeros(count)
        if p_delta:
            softening = geometric_stiffnesses(self.masses, self.stiffnesses, self.heights)
        assign(self, softening=softening)
        self._set_yielding()
        frequencies, vectors = undamped_modes(np.diag(self.masses), storey_matrix(self.stiffnesses))
        assign(self, _frequencies=read_only(frequencies), _mode_vectors=vectors)
        self.matrices()  # Damping that does not fit the frame is refused now.

    def _set_yielding(self) -> None:
        yield_drifts = self._as_yield_drifts()
        if yield_drifts is None:
            for name in ("hardening", "hysteresis"):
                if getattr(self, name) is not None:
                    raise InputError(
                        f"{name} is given, but no storey yields: add {', '.join(YIELD_FORMS[:-1])} "
                        f"or {YIELD_FORMS[-1]}, or leave it out"
                    )
            assign(self, storey_yield_drifts=np.full(len(self.masses), np.inf))
            return
        self._refuse_hysteretic_damping()
        storeys = storeys_that_yield(
            stiffnesses=self.stiffnesses,
            yield_drifts=yield_drifts,
            hardening=np.zeros(len(self.masses)) if self.hardening is None else self.hardening,
            hysteresis=hysteresis_named(self.hysteresis),
            softening=self.softening,
            heights=self.heights,
        )
        assign(self, storey_yield_drifts=yield_drifts, _yielding=storeys, is_nonlinear=True)

    def _as_yield_drifts(self) -> Array | None:
        if self.yield_shears is not None:
            return self.yield_shears / self.stiffnesses
        if self.yield_drift_ratios is None:
            return self.yield_drifts
        if self.heights is None:
            raise InputError("yield_drift_ratios need storey heights: give the structure heights")
        return self.yield_drift_ratios * self.heights

    def _damping_matrix(self) -> Array:
        return damping_matrix(self.damping, self._vibration)

    def parameters(self) -> dict[str, Any]:
        """Return its numbers. Yield may vary in any form, whichever one it is given in."""
        values = {
            "masses": self.masses,
            "stiffnesses": self.stiffnesses,
            "heights": self.heights,
            "damping": damping_size(self.damping, self.floor_count),
            "loss_factor": self.loss_factor,
        }
        if self.is_nonlinear:
            values["yield_drifts"] = self.storey_yield_drifts
            values["yield_shears"] = self.storey_yield_drifts * self.stiffnesses
            values["hardening"] = self.hardening
            if self.heights is not None:
                values["yield_drift_ratios"] = self.storey_yield_drifts / self.heights
        return values

    def varied(self, changes: Mapping[str, Any]) -> "ShearFrame":
        values = dict(changes)
        if "damping" in values:
            values["damping"] = resized_damping(self.damping, values["damping"])
        if not values.keys().isdisjoint(YIELD_FORMS):
            values = dict.fromkeys(YIELD_FORMS) | values
        return replace(self, **values)

    def stacked(self, samples: Mapping[str, Array]) -> tuple[Structure, Array] | None:
        if "loss_factor" in samples or self.p_delta:
            return None
        stack = _Stack(self, samples)
        return stack, stack.possible


class _Stack(Chain):
    """Samples of a shear frame. Those that are not `possible` have the frame's own values."""

    def __init__(self, frame: ShearFrame, samples: Mapping[str, Array]) -> None:
        columns = {name: column.reshape(len(column), -1) for name, column in samples.items()}
        table = np.concatenate(list(columns.values()), axis=1)
        possible = (np.isfinite(table) & (table > 0)).all(axis=1)
        values = frame.parameters()
        if "damping" in columns and np.ndim(values["damping"]) == 0:
            possible &= columns["damping"][:, 0] < 1
        for name, column in columns.items():
            values[name] = np.where(possible[:, None], column, values[name])

        shape = len(possible), frame.floor_count
        self.masses = np.broadcast_to(values["masses"], shape)
        self.stiffnesses = np.broadcast_to(values["stiffnesses"], shape)
        self.heights = values["heights"]
        self.loss_factor = frame.loss_factor
        self.softening = frame.softening
        self.damping = frame.damping
        self._damping_size = values["damping"]

        root_masses = np.sqrt(self.masses)[:, :, None]
        scaled_stiffness = storey_matrix(self.stiffnesses) / root_masses / root_masses.mT
        eigenvalues, vectors = np.linalg.eigh(scaled_stiffness)
        self._frequencies = np.sqrt(np.abs(eigenvalues))
        self._mode_vectors = vectors / root_masses
        self.possible = possible & resolved(eigenvalues)

    def _damping_matrix(self) -> Array:
        return damping_matrix(self.damping, self._vibration, self._damping_size)
