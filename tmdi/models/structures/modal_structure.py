"""A building that is known by its masses, periods and mode shapes.

The modes that are not given cannot be left out: their mass would follow the ground rigidly, and
pass its acceleration straight to the floors. As in the reduction of matrices, they are taken to
ring where the given ones end, at twice the highest frequency. Only the mixtures of them that the
ground or a device loads then take part.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import (
    AXES,
    LEVELS,
    Array,
    Direction,
    assign,
    ordinary,
    read_only,
    spread,
    vector,
    within,
)
from tmdi._runtime.fingerprint import Key
from tmdi.errors import InputError, warn
from tmdi.models.plan import Line, Point, by_key
from tmdi.models.structures.damping import Damping, damping_size, resized_damping
from tmdi.models.structures.floor_masses import FloorMasses
from tmdi.models.structures.modal_building import ModalBuilding
from tmdi.models.structures.modal_model import ModalModel
from tmdi.models.structures.rounded_shapes import rounding_doubts
from tmdi.models.structures.structure import check_floor_count

_REST_OVER_HIGHEST = 2.0
_ENOUGH_MASS = 0.9
_ORTHOGONAL = 0.05
_MISSING_FLEXIBILITY = 0.1


class ModalStructure(ModalBuilding):
    """A building from the modes that another program, or a measurement, has given.

    The shapes are made orthogonal to the masses, from the lowest mode up. It warns if they were
    not, if they hold under 90 % of the mass, if their digits are too few for the drifts, and of a
    device that needs modes that are missing.

    Args:
        masses: Floor masses in kg, lowest first. A single number stands for every floor.
        periods: Of the modes, in s.
        mode_shapes: A row a floor and a column a mode, at any scale. In three dimensions, such an
            array for each of "x", "y" and "rotation", at the floors' centres of mass, with metres
            beside radians.
        damping: The damping ratio in every mode, or a model such as `RayleighDamping`.
        heights: Storey heights in m.
        loss_factor: Hysteretic damping of the whole stiffness.
        rotary_inertias, mass_centres, points: In three dimensions, as for `TorsionalFrame`.
    """

    masses: Array
    rotary_inertias: Array | None
    _floors: FloorMasses
    _periods: Array
    _shapes: Array

    def __init__(
        self,
        masses: ArrayLike,
        periods: ArrayLike,
        mode_shapes: ArrayLike | Mapping[str, ArrayLike],
        damping: float | Damping,
        heights: ArrayLike | None = None,
        loss_factor: float = 0.0,
        *,
        rotary_inertias: ArrayLike | None = None,
        mass_centres: Mapping[str, ArrayLike] | None = None,
        points: Mapping[str, Sequence[float]] | None = None,
    ) -> None:
        periods = vector("periods", periods)
        given = _checked_shapes(mode_shapes, modes=len(periods))
        shapes = read_only(given / np.abs(given).max(axis=(0, 1)))
        spatial = len(shapes) > 1
        if spatial != (rotary_inertias is not None):
            raise InputError(
                "in three dimensions a building needs rotary_inertias, and mode shapes with x, y "
                "and rotation: give both, or neither"
            )
        count = shapes.shape[1]
        floors = FloorMasses.of(count, masses, rotary_inertias, mass_centres)
        assign(self, masses=floors.masses, rotary_inertias=floors.rotary_inertias, damping=damping)
        assign(self, _floors=floors, _periods=periods, _shapes=shapes)
        self._describe(
            floors=count, spatial=spatial, heights=heights, points=points, loss_factor=loss_factor
        )

        warn(rounding_doubts(floors, periods, given))
        _check_upright(_weighted(floors, shapes)[:, periods.argmax()], floors)
        self._hold(_completed(floors, periods, shapes), kept=len(periods))
        warn([*self._overlap_doubts(), *self._mass_doubts(), *self._order_doubts()])

    def stored_key(self) -> Key:
        """Return the inputs that a checkpoint is filed under."""
        floors = [self._floors.diagonal, self._floors.centres, self.heights, self.points]
        modes = [self._periods, self._shapes, self.damping, self.loss_factor]
        return Key("ModalStructure", [*floors, *modes])

    def parameters(self) -> dict[str, Any]:
        """Return the periods as they were given, the damping and the loss factor.

        `mass` and `stiffness` are factors on the whole of each, and so change the periods too.
        """
        return {
            "mass": 1.0,
            "stiffness": 1.0,
            "periods": self._periods,
            "damping": damping_size(self.damping, self.floor_count),
            "loss_factor": self.loss_factor,
        }

    def varied(self, changes: Mapping[str, Any]) -> "ModalStructure":
        values = self._parameters_with(changes)
        on_mass = within("the factor on the mass", values["mass"], *LEVELS)
        on_stiffness = within("the factor on the stiffness", values["stiffness"], *LEVELS)
        periods = spread(
            "periods", vector("periods", values["periods"]), len(self._periods), "mode"
        )
        periods = periods * (on_mass / on_stiffness) ** 0.5
        floors = replace(self._floors, masses=self.masses * on_mass)
        if self.rotary_inertias is not None:
            floors = replace(floors, rotary_inertias=self.rotary_inertias * on_mass)
        return self._with(
            masses=floors.masses,
            rotary_inertias=floors.rotary_inertias,
            damping=resized_damping(self.damping, values["damping"]),
            loss_factor=ordinary("loss_factor", values["loss_factor"]),
            _floors=floors,
            _periods=periods,
            _model=_completed(floors, periods, self._shapes),
        )

    def loaded_motions(self, attached: tuple[int, ...] = ()) -> Array:
        # Forces load the given modes alone. The rest would ring at a frequency that is a guess.
        _, deformations = self._truncated(attached)
        given = self._model.exact_modes
        return self._model.motions[..., :given] @ deformations[:given]

    def _overlap_doubts(self) -> list[str]:
        weighted = _weighted(self._floors, self._shapes)
        overlaps = np.abs(np.triu(weighted.T @ weighted, k=1))
        if overlaps.max() <= _ORTHOGONAL:
            return []
        first, second = np.unravel_index(overlaps.argmax(), overlaps.shape)
        remedy = "check the masses, and that the rows run from the lowest floor up"
        if self.is_spatial:
            remedy += ", and the units and signs of the rotations"
        return [
            f"the shapes of modes {first + 1} and {second + 1} are not orthogonal to the masses "
            f"(they overlap by {overlaps.max():.2f}), and are changed to be so: {remedy}"
        ]

    def _mass_doubts(self) -> list[str]:
        doubts = []
        for axis in list(AXES)[: len(self.load_patterns)]:
            held = self.effective_mass_ratios_along(axis).sum()
            along = f" along {axis}" if self.is_spatial else ""
            if held < _ENOUGH_MASS:
                doubts.append(
                    f"the modes hold an effective mass of only {100 * held:.1f} %{along}, and the "
                    "rest is a guess that accelerations and shears feel most: give more modes, up "
                    f"to {100 * _ENOUGH_MASS:.0f} % or more"
                )
        return doubts

    def _order_doubts(self) -> list[str]:
        """Rising periods, of which the shortest has the most mass, are likely frequencies."""
        rises = len(self._periods) > 1 and (np.diff(self._periods) > 0).all()
        held = (self._model.loads[: self._kept] ** 2).sum(axis=1)
        if rises and held[-1] > 2 * held[0]:
            return [
                "the periods rise from mode to mode, while the effective masses fall: if they are "
                "frequencies in Hz, give one over each"
            ]
        return []

    def device_warnings(
        self, floors: tuple[int, int], direction: Direction, position: Point
    ) -> list[str]:
        line = Line(direction, position)
        motions = self._model.motions
        along = np.insert(np.tensordot(line.weights[: len(motions)], motions, axes=1), 0, 0, axis=0)
        flexibilities = (along[floors[0]] - along[floors[1]]) ** 2 / self._model.eigenvalues
        missing = flexibilities[self._kept :].sum() / flexibilities.sum()
        if missing <= _MISSING_FLEXIBILITY:
            return []
        upper, lower = sorted(floors, reverse=True)
        span = f"floors {upper} and {lower}" if lower else f"floor {upper} and the ground"
        return [
            f"a device between {span} needs modes that are not given: about {100 * missing:.0f} % "
            f"of the flexibility there is in those beyond the first {self._kept}, and is a guess. "
            "Give more modes, or the building's matrices"
        ]


def _checked_shapes(given: Any, modes: int) -> Array:
    """Return the shapes by motion, floor and mode."""
    try:
        shapes = np.array(by_key("mode_shapes", given) if isinstance(given, Mapping) else given)
        shapes = shapes.astype(float, casting="same_kind")
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError("mode_shapes must hold real numbers, in rows of equal length") from None
    if modes == 1 and shapes.ndim == (2 if isinstance(given, Mapping) else 1):
        shapes = shapes[..., None]
    if shapes.ndim == 2:
        shapes = shapes[None]
    if shapes.ndim != 3 or len(shapes) not in (1, 3) or not shapes.size:
        raise InputError("mode_shapes must have a row a floor, and a column a mode")
    motions, floors, columns = shapes.shape
    check_floor_count(floors, "lump floors together")
    if columns != modes:
        raise InputError(
            f"there are {modes} periods, but mode_shapes has {columns} columns: give a column "
            "for each period, and a row a floor"
        )
    if modes > motions * floors:
        raise InputError(
            f"{floors} floors have only {motions * floors} modes, but {modes} are given: leave out "
            "those that are vertical or local, and check that the rows are the floors"
        )
    largest = np.abs(shapes).max(axis=(0, 1))
    if not np.isfinite(largest).all() or not largest.all():
        raise InputError("a mode shape holds NaN or infinity, or is zero throughout: correct it")
    return shapes


def _weighted(floors: FloorMasses, shapes: Array) -> Array:
    """Return the shapes times the roots of the masses, each of length one."""
    weighted = np.concatenate(shapes) * np.sqrt(floors.diagonal)[:, None]
    return weighted / np.linalg.norm(weighted, axis=0)


def _check_upright(weighted: Array, floors: FloorMasses) -> None:
    sway = (weighted**2).reshape(-1, len(floors.masses)).sum(axis=0) / floors.masses
    if sway[0] > 2 * sway[-1] and sway[0] > 0.8 * sway.max():
        raise InputError(
            "the mode with the longest period moves most at the lowest floor, so its rows seem to "
            "run from the roof down: turn them over, or give the file a column of storeys"
        )


def _completed(floors: FloorMasses, periods: Array, shapes: Array) -> ModalModel:
    """Return the model of the given modes, lowest first, and then of all that they leave out."""
    order = np.argsort(-periods, kind="stable")
    basis, triangle = np.linalg.qr(_weighted(floors, shapes)[:, order], mode="complete")
    novelty = np.abs(triangle.diagonal())
    if novelty.min() < 0.1:
        units = ", or check that metres stand beside radians" if len(shapes) > 1 else ""
        raise InputError(
            f"the shape of mode {order[novelty.argmin()] + 1} only repeats those of lower modes at "
            f"the floors, as a vertical or a local mode does, or one with too few digits: leave it "
            f"out{units}"
        )
    given = (2 * np.pi / periods[order]) ** 2
    rest = np.full(len(basis) - len(given), _REST_OVER_HIGHEST**2 * given[-1])
    unit_shapes = basis / np.sqrt(floors.diagonal)[:, None]
    return floors.modal_model(np.append(given, rest), unit_shapes, exact_modes=len(given))
