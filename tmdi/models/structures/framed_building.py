"""A building in three dimensions, made of plane frames that may yield."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from tmdi._checks import (
    AXES,
    Array,
    Direction,
    assign,
    checked_direction,
    choice,
    instance,
    is_list,
    spread,
    unit_vector,
    vector,
)
from tmdi.errors import InputError, located
from tmdi.models.plan import POINT_NAME, Line, checked_points, checked_position
from tmdi.models.structures.damping import (
    Damping,
    StoreyDamping,
    Vibration,
    damping_matrix,
    damping_size,
    resized_damping,
)
from tmdi.models.structures.floor_masses import FloorMasses, offsets
from tmdi.models.structures.frames_in_plan import FramesInPlan, PlacedFrame, gravity_by_storey
from tmdi.models.structures.isolation import (
    Isolator,
    checked_isolator,
    isolator_parameters,
    sliding_period,
    varied_on_bearings,
)
from tmdi.models.structures.springs import Bearing
from tmdi.models.structures.storeys import (
    WITHOUT_YIELD,
    StoreyKeys,
    Storeys,
    collapse_drifts,
    geometric_stiffnesses,
    refuse_buckling,
    stiffnesses_as_given,
    storey_parameters,
    varied_keys,
)
from tmdi.models.structures.structure import common_length

_FURTHEST_CENTRE = 2.0
"""In radii of gyration. A uniform rectangle's corner is at 1.7."""
_NO_RESISTANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Frame(StoreyKeys):
    """A plane frame or wall of a `FramedBuilding`. It resists only along its own line.

    Lists run from the lowest storey up, and a single number stands for every storey.

    Attributes:
        name: A word, which ends the names of its responses, as in `drift_2_y_west`.
        direction: "x", "y" or an angle from x in rad.
        position: Any point on its line, in m.
        stiffnesses: Of its storeys, in N/m. Where the frame does not reach, give zero.
        yield_drifts, yield_drift_ratios, yield_shears, hardening, hysteresis: As in `ShearFrame`.
        smoothness, backbones, backbones_include_p_delta: As in `ShearFrame`.
        ultimate_drifts, ultimate_drift_ratios: As in `ShearFrame`.
    """

    name: str
    direction: Direction
    position: Any
    stiffnesses: Any = None

    _lengths: ClassVar[dict[str, int]]

    def __post_init__(self) -> None:
        is_word = isinstance(self.name, str) and re.fullmatch(POINT_NAME, self.name)
        if not is_word or re.fullmatch(r"[xy](_.*)?", self.name):
            raise InputError(f"{self.name!r} cannot name a frame: use a word such as west")
        with located(f"the frame {self.name}"):
            assign(self, direction=checked_direction("direction", self.direction))
            assign(self, position=checked_position("position", self.position))
            lengths = self._check_keys()
            if self.stiffnesses is not None:
                stiffnesses = vector("stiffnesses", self.stiffnesses, allow_zero=True)
                if is_list(self.stiffnesses):
                    lengths["stiffnesses"] = len(stiffnesses)
                assign(
                    self,
                    stiffnesses=stiffnesses if "stiffnesses" in lengths else stiffnesses.item(),
                )
        assign(self, _lengths={f"{key} of {self.name}": count for key, count in lengths.items()})


def _line_of(frame: Frame) -> Line:
    """A frame resists both ways, so one that is turned to lie along an axis is along that."""
    for axis, cosine in zip(AXES, unit_vector(frame.direction), strict=True):
        if abs(cosine) == 1:
            return Line(axis, frame.position)
    return Line(frame.direction, frame.position)


def _cosine(line: Line, other: Line) -> float:
    return float(np.dot(line.weights[:2], other.weights[:2]))


@dataclass(frozen=True, eq=False)
class FramedBuilding(FramesInPlan):
    """Rigid floors that move by x and y and turn, on any number of plane frames.

    Lists run from the lowest floor up, and a single number stands for every floor. Frames, centres
    of mass, points and devices are all placed from one reference point, which lies within the plan.
    If a frame yields, every job simulates the building from rest.

    Attributes:
        masses: Floor masses in kg.
        rotary_inertias: About each floor's centre of mass, in kg m^2.
        frames: Each a `Frame`.
        damping: The damping ratio in every mode, or a model such as `RayleighDamping`.
        heights: Storey heights in m.
        mass_centres: By "x" and "y", where the floors' centres of mass are, in m. By default zero.
        points: Further named points in plan, as {"corner": (15, 9)}, in m.
        p_delta: Whether the weight above each storey softens it, in sway and in twist.

    Example:
        >>> import tmdi
        >>> frames = [
        ...     tmdi.Frame("west", "y", (-15, 0), stiffnesses=3e8, yield_drifts=0.02),
        ...     tmdi.Frame("east", "y", (15, 0), stiffnesses=2e8, yield_drifts=0.02),
        ...     tmdi.Frame("core", "x", (0, 0), stiffnesses=6e8),
        ... ]
        >>> building = tmdi.FramedBuilding([5e5] * 4, 5e7, frames, damping=0.03, heights=3.5)
        >>> building.periods[:3].round(2).tolist()
        [0.59, 0.52, 0.38]
    """

    masses: Any
    rotary_inertias: Any
    frames: Sequence[Frame]
    damping: float | Damping
    heights: Any = None
    _: KW_ONLY
    mass_centres: Any = None
    points: Any = None
    p_delta: bool = False

    def __post_init__(self) -> None:
        self._check_frames()
        instance("p_delta", self.p_delta, bool, "true or false")
        if isinstance(self.damping, StoreyDamping):
            raise InputError("storey damping needs a planar shear frame: give a damping ratio")
        given = {"masses": self.masses, "rotary_inertias": self.rotary_inertias}
        if self.heights is not None:
            given["heights"] = self.heights
        lists = {name: vector(name, values) for name, values in given.items()}
        lengths = {name: len(lists[name]) for name in lists if is_list(given[name])}
        for frame in self.frames:
            lengths |= frame._lengths
        count = common_length(lengths)
        assign(self, **{name: spread(name, values, count) for name, values in lists.items()})
        centres = offsets("mass_centres", self.mass_centres, count)
        assign(self, mass_centres=dict(zip(AXES, centres, strict=True)))
        self._check_reference_point()

        has_p_delta = self.p_delta or any(one.backbones_include_p_delta for one in self.frames)
        softening = np.zeros(count)
        if has_p_delta:
            softening = geometric_stiffnesses(self.masses, self.heights)
        assign(
            self,
            floors=FloorMasses(self.masses, self.rotary_inertias, centres),
            placed=self._placed(softening),
            softening=softening,
            bearings=(),
            is_nonlinear=any(frame._yields for frame in self.frames),
        )
        self._check_support()
        self.matrices()  # Damping that does not fit the building is refused now.

    def _check_frames(self) -> None:
        if not is_list(self.frames) or not len(self.frames):
            raise InputError("frames must be a list of the building's frames: give at least three")
        frames = tuple(instance("each frame", one, Frame, "a Frame") for one in self.frames)
        assign(self, frames=frames, points=checked_points(self.points))
        names = [*(frame.name for frame in frames), *self.points]
        for name in names:
            if names.count(name) > 1:
                raise InputError(f"two frames or points are called {name}: give each its own name")

    def _check_reference_point(self) -> None:
        """Limits hold at the reference point too, so it must be a point of the building."""
        distance = math.hypot(*(centres[0] for centres in self.mass_centres.values()))
        if distance > _FURTHEST_CENTRE * math.sqrt(self.rotary_inertias[0] / self.masses[0]):
            raise InputError(
                f"the lowest floor's centre of mass is {distance:.4g} m from the reference point, "
                "which is then outside the plan: measure all positions from a point within it"
            )

    def _placed(self, softening: Array) -> tuple[PlacedFrame, ...]:
        count = len(softening)
        lines = [_line_of(frame) for frame in self.frames]
        stiffnesses = []
        for frame in self.frames:
            with located(f"the frame {frame.name}"):
                stiffnesses.append(stiffnesses_as_given(frame, frame.stiffnesses, count))
        storeys = []
        for frame, line, own in zip(self.frames, lines, stiffnesses, strict=True):
            # A frame is taken to hold the weight up in proportion to its stiffness.
            of_all = np.array([_cosine(line, other) ** 2 for other in lines]) @ stiffnesses
            share = own / np.where(own > 0, of_all, 1)
            with located(f"the frame {frame.name}"):
                storeys.append(
                    Storeys.of(frame, frame.stiffnesses, self.heights, share * softening)
                )
                if not own.any():
                    raise InputError("it has no stiffness in any storey: leave it out")

        placed = []
        for frame, line, own_storeys in zip(self.frames, lines, storeys, strict=True):
            beside = [(one, _cosine(line, at)) for one, at in zip(storeys, lines, strict=True)]
            collapses = collapse_drifts(beside, softening, self.heights)
            placed.append(PlacedFrame(frame.name, line, own_storeys, collapses))
        return tuple(placed)

    def _check_support(self) -> None:
        """Each storey's frames must resist any motion of its floor, with the weight upon them."""
        rows = np.array([frame.line.weights for frame in self.placed])
        radius = math.sqrt(self.rotary_inertias[0] / self.masses[0])
        scales = np.outer([1, 1, radius], [1, 1, radius])
        for i, of_weight in enumerate(gravity_by_storey(self.floors, self.softening)):
            own = rows.T * [frame.storeys.stiffnesses[i] for frame in self.placed] @ rows
            smallest, _, largest = np.linalg.eigvalsh(own / scales)
            if smallest <= _NO_RESISTANCE * largest:
                raise InputError(
                    f"storey {i + 1} is free to move or to twist: it needs at least three frames, "
                    "which are neither all parallel nor all through one point"
                )
            if np.linalg.eigvalsh((own - of_weight) / scales)[0] <= 0:
                raise refuse_buckling(i + 1)

    def _damping_matrix(self) -> Array:
        frequencies, shapes = self._undamped
        momenta = self.floors.diagonal[:, None] * shapes
        return damping_matrix(self.damping, Vibration(momenta, frequencies, lowest=frequencies))

    def _without_yield(self) -> "FramedBuilding":
        frames = [
            replace(frame, **WITHOUT_YIELD, stiffnesses=placed.storeys.stiffnesses)
            for frame, placed in zip(self.frames, self.placed, strict=True)
        ]
        return replace(self, frames=frames, p_delta=bool(self.softening.any()))

    def parameters(self) -> dict[str, Any]:
        """Return its numbers, with names such as `mass_centres_x` and `yield_shears_west`.

        `stiffnesses` and the yield values without a frame's name are factors on those of all
        frames. A rotary inertia varies with its mass, unless it varies itself.
        """
        values = {
            "masses": self.masses,
            "rotary_inertias": self.rotary_inertias,
            **{f"mass_centres_{axis}": one for axis, one in self.mass_centres.items()},
            "heights": self.heights,
            "damping": damping_size(self.damping, self.floor_count),
        }
        for frame, placed in zip(self.frames, self.placed, strict=True):
            for name, own in storey_parameters(placed.storeys, frame, self.heights).items():
                if own is not None:
                    values[name] = np.ones(len(self.masses))
                    values[f"{name}_{frame.name}"] = own
        return values

    def varied(self, changes: Mapping[str, Any]) -> "FramedBuilding":
        values = self.parameters()
        for name in changes:
            choice("parameter", name, values)
        values |= changes
        frames = []
        for frame, placed in zip(self.frames, self.placed, strict=True):
            own = {
                name: np.multiply(values[name], values[f"{name}_{frame.name}"])
                for name, value in storey_parameters(placed.storeys, frame, self.heights).items()
                if value is not None and (name in changes or f"{name}_{frame.name}" in changes)
            }
            frames.append(replace(frame, **varied_keys(placed.storeys, frame, self.heights, own)))
        if "rotary_inertias" not in changes:
            values["rotary_inertias"] = self.rotary_inertias * values["masses"] / self.masses
        return replace(
            self,
            masses=values["masses"],
            rotary_inertias=values["rotary_inertias"],
            frames=frames,
            damping=resized_damping(self.damping, values["damping"]),
            heights=values["heights"],
            mass_centres={axis: values[f"mass_centres_{axis}"] for axis in AXES},
        )


@dataclass(frozen=True, eq=False)
class IsolatedBuilding(FramesInPlan):
    """A building of frames on isolators, which resist along their direction of travel.

    The bearings are storey 1, as in `IsolatedFrame`. The slab has the lowest floor's centre of mass
    and radius of gyration.

    Attributes:
        building: The `FramedBuilding` above the slab, as if its base were fixed.
        isolator: A `LeadRubber` or a `FrictionPendulum`.
    """

    building: FramedBuilding
    isolator: Isolator

    is_nonlinear = True

    def __post_init__(self) -> None:
        above = instance("the building", self.building, FramedBuilding, "a FramedBuilding")
        slab = checked_isolator(self.isolator).mass
        floors = FloorMasses(
            masses=np.append(slab, above.masses),
            rotary_inertias=np.append(
                slab * above.rotary_inertias[0] / above.masses[0], above.rotary_inertias
            ),
            centres=np.column_stack([above.floors.centres[:, 0], above.floors.centres]),
        )
        placed = [
            one._replace(
                storeys=one.storeys.on_bearings(),
                collapse_drifts=np.append(math.inf, one.collapse_drifts),
            )
            for one in above.placed
        ]
        assign(
            self,
            floors=floors,
            placed=tuple(placed),
            softening=np.append(0.0, above.softening),
            heights=None if above.heights is None else np.append(math.inf, above.heights),
            points=above.points,
        )
        assign(self, bearings=self._bearings())
        self.matrices()

    def _bearings(self) -> tuple[Bearing, ...]:
        masses = self.floors.masses
        positions = self.isolator.positions
        if positions is None:
            # Four, which have the weight's own centre and radius of gyration.
            centre = self.floors.centres @ masses / masses.sum()
            about_centre = masses @ ((self.floors.centres.T - centre) ** 2).sum(axis=1)
            inertia = self.floors.diagonal[2 * len(masses) :].sum() + about_centre
            corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
            positions = (centre + corners * math.sqrt(inertia / masses.sum() / 2)).tolist()
        law = self.isolator._law(float(masses.sum()))
        return tuple(
            Bearing(
                storey=1,
                weights=self._drifts_along(Line(axis, tuple(position)))[0],
                stiffness=law.stiffness / len(positions),
                strength=law.strength / len(positions),
                hardening=law.hardening,
                name=f"bearing_{number}_{axis}",
                position=tuple(position),
            )
            for number, position in enumerate(positions, start=1)
            for axis in AXES
        )

    def _damping_matrix(self) -> Array:
        """The building's own acts on its motion relative to the slab."""
        count = len(self.floors.masses)
        x, y, rotation = np.eye(3 * count).reshape(3, count, -1)
        a, b = (self.floors.centres - self.floors.centres[:, :1])[:, 1:, None]
        with_slab = [x[0] - b * rotation[0], y[0] + a * rotation[0], rotation[0]]
        moves = x[1:], y[1:], rotation[1:]
        relative = np.concatenate(
            [own - rigid for own, rigid in zip(moves, with_slab, strict=True)]
        )
        rows = np.array([bearing.weights for bearing in self.bearings])
        of_bearings = self.isolator.damping / (len(rows) / 2) * rows.T @ rows
        return relative.T @ self.building.matrices().damping @ relative + of_bearings

    @cached_property
    def swaying_period(self) -> float:
        sliding = sliding_period(self.isolator._law(self.total_mass), self.total_mass)
        return max(float(self.periods[0]), sliding)

    def parameters(self) -> dict[str, Any]:
        """Return the building's, and the isolator's as `isolator_friction` and the like."""
        return self.building.parameters() | isolator_parameters(self.isolator)

    def varied(self, changes: Mapping[str, Any]) -> "IsolatedBuilding":
        return IsolatedBuilding(*varied_on_bearings(self.building, self.isolator, changes))
