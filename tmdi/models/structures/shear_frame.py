"""The shear frame: a chain of floor masses and storey springs."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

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
from tmdi.models.structures.springs import YieldingSpring, residual_drifts, with_spring_forces
from tmdi.models.structures.storeys import (
    ULTIMATE_FORMS,
    WITHOUT_YIELD,
    YIELD_FORMS,
    StoreyKeys,
    Storeys,
    collapse_drifts,
    corners_by_storey,
    geometric_stiffnesses,
    refuse_buckling,
    storey_parameters,
    varied_keys,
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
class ShearFrame(Chain, StoreyKeys):
    """A building with one horizontal degree of freedom a floor.

    Lists run from the lowest floor up, and a single number stands for every floor. With a yield
    value the frame is nonlinear, and every job simulates it from rest.

    Args:
        masses: Floor masses in kg.
        stiffnesses: Storey stiffnesses in N/m. With `backbones` they may be left out.
        damping: The damping ratio in every mode, or a model such as `RayleighDamping`.
        heights: Storey heights in m. Drift ratios and `p_delta` need them.
        loss_factor: Hysteretic damping of the storeys, k (1 + i loss_factor sign(w)).
        yield_drifts: The drifts in m at which the storeys yield; `math.inf` stays elastic.
        yield_drift_ratios, yield_shears: The same over the heights, or in N. Give one of the three.
        hardening: The stiffness after yield over that before. By default zero.
        hysteresis: "bilinear" (kinematic, the default), "bouc-wen" or "peak-oriented".
        p_delta: Whether the weight above each storey softens it, by P / h. The damping, the periods
            and a device's ratios stay those of the frame without it.
        smoothness: The exponent of "bouc-wen", from 1 to 50. By default 2.
        backbones: In place of a yield value and the hardening: for each storey, a list of points
            [drift in m, shear in N] from its yield point on. Their law is "peak-oriented". A curve
            of over seven points, as from `read_backbones`, is reduced to at most seven.
        backbones_include_p_delta: Whether their shears have lost P / h times the drift already.
            The frame then has P-delta, once, whatever `p_delta` says.
        ultimate_drifts, ultimate_drift_ratios: Where a storey has collapsed, whatever strength it
            has left: in m, or over the heights.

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
    p_delta: bool

    _storeys: ClassVar[Storeys]

    def __init__(
        self,
        masses: ArrayLike,
        stiffnesses: ArrayLike | None = None,
        damping: float | Damping | None = None,
        heights: ArrayLike | None = None,
        loss_factor: ArrayLike = 0.0,
        *,
        yield_drifts: ArrayLike | None = None,
        yield_drift_ratios: ArrayLike | None = None,
        yield_shears: ArrayLike | None = None,
        hardening: ArrayLike | None = None,
        hysteresis: str | None = None,
        p_delta: bool = False,
        smoothness: float | None = None,
        backbones: Any = None,
        backbones_include_p_delta: bool = False,
        ultimate_drifts: ArrayLike | None = None,
        ultimate_drift_ratios: ArrayLike | None = None,
    ) -> None:
        if damping is None:
            raise InputError("the frame has no damping: give its damping ratio, as damping=0.03")
        given = {"masses": masses, "stiffnesses": stiffnesses, "loss_factor": loss_factor}
        given["heights"] = heights
        lists = {
            name: vector(name, value, allow_zero=name == "loss_factor")
            for name, value in given.items()
            if value is not None or name in ("masses", "loss_factor")
        }
        assign(
            self,
            yield_drifts=yield_drifts,
            yield_drift_ratios=yield_drift_ratios,
            yield_shears=yield_shears,
            hardening=hardening,
            hysteresis=hysteresis,
            smoothness=smoothness,
            backbones=backbones,
            backbones_include_p_delta=backbones_include_p_delta,
            ultimate_drifts=ultimate_drifts,
            ultimate_drift_ratios=ultimate_drift_ratios,
        )
        lengths = {name: len(lists[name]) for name in lists if is_list(given[name])}
        count = common_length(lengths | self._check_keys())
        for name in (*YIELD_FORMS, *ULTIMATE_FORMS, "hardening"):
            if getattr(self, name) is not None:
                lists[name] = np.atleast_1d(getattr(self, name))
        assign(self, damping=damping, heights=None, stiffnesses=None)
        assign(self, **{name: spread(name, values, count) for name, values in lists.items()})
        assign(self, p_delta=instance("p_delta", p_delta, bool, "true or false"))
        if backbones is not None:
            assign(self, backbones=corners_by_storey(self, count))

        self._set_storeys()
        frequencies, vectors = undamped_modes(np.diag(self.masses), storey_matrix(self.stiffnesses))
        assign(self, _frequencies=read_only(frequencies), _mode_vectors=vectors)
        self.matrices()  # Damping that does not fit the frame is refused now.

    def _set_storeys(self) -> None:
        softening = np.zeros(len(self.masses))
        if self.p_delta or self.backbones_include_p_delta:
            softening = geometric_stiffnesses(self.masses, self.heights)
        storeys = Storeys.of(self, self.stiffnesses, self.heights, softening)
        if not storeys.stiffnesses.all():
            raise InputError(
                f"storey {storeys.stiffnesses.argmin() + 1} has no backbone: give it one, or give "
                "stiffnesses if it stays elastic"
            )
        if (softening >= storeys.stiffnesses).any():
            raise refuse_buckling(int((softening / storeys.stiffnesses).argmax()) + 1)
        assign(self, stiffnesses=storeys.stiffnesses, softening=softening, _storeys=storeys)
        assign(self, storey_yield_drifts=storeys.yield_drifts)
        if self._yields:
            self._refuse_hysteretic_damping()
            drifts = storey_drifts(np.eye(len(softening)))
            collapses = collapse_drifts([(storeys, 1.0)], softening, self.heights)
            assign(self, _yielding=storeys.springs(drifts, collapses), is_nonlinear=True)

    def _damping_matrix(self) -> Array:
        return damping_matrix(self.damping, self._vibration)

    def _without_yield(self) -> "ShearFrame":
        return replace(self, **WITHOUT_YIELD, p_delta=bool(self.softening.any()))

    def parameters(self) -> dict[str, Any]:
        """Return its numbers. Yield may vary in any form, whichever one it is given in."""
        return {
            "masses": self.masses,
            "stiffnesses": self.stiffnesses,
            "heights": self.heights,
            "damping": damping_size(self.damping, self.floor_count),
            "loss_factor": self.loss_factor,
        } | storey_parameters(self._storeys, self, self.heights)

    def varied(self, changes: Mapping[str, Any]) -> "ShearFrame":
        values = varied_keys(self._storeys, self, self.heights, changes)
        if "damping" in values:
            values["damping"] = resized_damping(self.damping, values["damping"])
        return replace(self, **values)

    def stacked(self, samples: Mapping[str, Array]) -> tuple[Structure, Array] | None:
        if "loss_factor" in samples or self.softening.any():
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
