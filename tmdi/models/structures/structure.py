"""What the rest of the package needs to know of a building."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from tmdi._checks import Array, Direction, checked_direction, read_only, unit_vector
from tmdi._runtime.caching import Frozen
from tmdi.errors import InputError
from tmdi.models.plan import NEEDS_THREE_DIMENSIONS, Line, Point, checked_points
from tmdi.models.structures.matrices import Matrices, Modes
from tmdi.models.structures.outputs import Output, holding_forces, rigid_floor_outputs
from tmdi.models.structures.springs import (
    USUAL_HEIGHT,
    YieldingSpring,
    checked_springs,
    ductilities,
    residual_drifts,
    with_spring_forces,
)

_ALONG = 0.5
"""The least cosine between a frame and a push that it resists."""
MAX_FLOORS = 1000


class Structure(Frozen, ABC):
    """A building model. Floors count from 1 upward, and 0 is the ground.

    To write your own, define `matrices`, and `yielding_springs` if it is to yield. The other
    methods have defaults. An attribute cannot be changed once it is set, because results are kept
    for each structure.

    Attributes:
        heights: The storey heights in m, or None.
        load_patterns: The directions in which the ground can move it, in the order of the columns
            of `Matrices.influence`. Floors and devices move along the first, unless the floors have
            x, y and rotation: the patterns are then "x" and "y".
        points: In three dimensions, the named points in plan that have responses and limits of
            their own, in m from the floors' reference point.
    """

    heights: Array | None = None
    load_patterns: tuple[str, ...] = ("x",)
    points: Mapping[str, Point] | None = None

    @abstractmethod
    def matrices(self, attached: tuple[int, ...] = ()) -> Matrices:
        """Return the equations of motion.

        Args:
            attached: The floors that devices touch. Only a reduced model needs to know.

        Returns:
            The `Matrices`.
        """

    def outputs(self, attached: tuple[int, ...] = ()) -> tuple[Output, ...]:
        """Return the named responses, as weights on the coordinates of `matrices(attached)`.

        Args:
            attached: The floors that devices touch.

        Returns:
            An `Output` for each family of responses.
        """
        matrices = self.matrices(attached)
        rows = np.concatenate(matrices.motions)
        flexibility = rows @ np.linalg.solve(matrices.stiffness, rows.T)
        outputs = rigid_floor_outputs(
            motions=matrices.motions,
            floor_forces=holding_forces(matrices.motions, flexibility),
            base_shears=matrices.influence.T @ matrices.stiffness,
            heights=None if self.heights is None else np.asarray(self.heights, float),
            points=points_of(self),
        )
        springs = checked_springs(self.yielding_springs(attached), matrices)
        if not springs:
            return outputs

        # A spring's force loads the building as the displacements that it would cause do.
        displacements = np.linalg.solve(
            matrices.stiffness, np.transpose([s.weights for s in springs])
        )
        outputs = with_spring_forces(outputs, lambda shear: shear.weights @ displacements)
        return (*outputs, *ductilities(springs, self.floor_count), *residual_drifts(outputs))

    def yielding_springs(self, attached: tuple[int, ...] = ()) -> tuple[YieldingSpring, ...]:
        """Return the springs that yield. `matrices` must hold their stiffness before they do.

        Args:
            attached: The floors that devices touch.

        Returns:
            The springs, on the coordinates of `matrices(attached)`.
        """
        return ()

    def loaded_motions(self, attached: tuple[int, ...] = ()) -> Array:
        """Return the floors' motions on which forces such as the wind's do work.

        Args:
            attached: The floors that devices touch.

        Returns:
            The `motions` of `matrices(attached)`, but zero in any coordinate that only stands in
            for the mass of modes that are left out.
        """
        return self.matrices(attached).motions

    def before_yield(self) -> "Structure":
        """Return the structure that stays elastic, with the same responses."""
        return _Elastic(self) if self.is_nonlinear else self

    def gravity_work(self, displacements: Array) -> float:
        """Return the energy that the weight gives up through P-delta, for the energy balance.

        Args:
            displacements: A value for each coordinate.

        Returns:
            The energy in J.
        """
        return 0.0

    def with_fewer_modes(self) -> "Structure":
        """Return a quicker model, on which a search finds its candidates. By default, this one."""
        return self

    def device_warnings(
        self, floors: tuple[int, int], direction: Direction, position: Point
    ) -> list[str]:
        """Return why the model may misjudge a device, as when it has too few modes.

        Args:
            floors: The two that the device joins; 0 is the ground.
            direction: Its line of action in plan: "x", "y" or an angle from x in rad.
            position: Where it stands in plan, in m.

        Returns:
            The messages.
        """
        return []

    def stacked(self, samples: Mapping[str, Array]) -> "tuple[Structure, Array] | None":
        """Return many samples as one structure, whose arrays have a first axis over the samples.

        Args:
            samples: Values of some of its `parameters`, a row a sample.

        Returns:
            That structure, and which samples are right in it. With None, each is built by `varied`.
        """
        return None

    def refined(self) -> "Structure | None":
        """Return the same building with twice the modes, or None if no mode is left out."""
        return None

    def parameters(self) -> dict[str, Any]:
        """Return, by name, the numbers that may be uncertain: each one value, or one a floor."""
        return {}

    def varied(self, changes: Mapping[str, Any]) -> "Structure":
        """Return the structure with other values of some of its `parameters`.

        Args:
            changes: The new values by name, in SI units.

        Returns:
            The new structure.
        """
        raise InputError(f"{type(self).__name__} has parameters, so it must define `varied` too")

    @cached_property
    def is_nonlinear(self) -> bool:
        """Whether it can yield. Every job then simulates it from rest."""
        return bool(self.yielding_springs())

    @cached_property
    def is_spatial(self) -> bool:
        """Whether the floors move by x, y and rotation."""
        return len(self.matrices().motions) > 1

    @cached_property
    def swaying_period(self) -> float:
        """The first period in strong shaking, in s. On isolators it is that after they yield."""
        return float(self.periods[0])

    @cached_property
    def settling_period(self) -> float:
        """The period, in s, of which a few must pass before the building has come to rest.

        Once isolators no longer slide, it is half their period that has to pass.
        """
        return max(float(self.periods[0]), self.swaying_period / 2)

    @cached_property
    def lowest_modes(self) -> Modes:
        """The undamped modes that belong to `frequencies`, at unit modal mass."""
        return Modes.of(self.matrices())

    @cached_property
    def floor_count(self) -> int:
        """The number of floors above the ground."""
        return len(self.matrices().floors)

    @cached_property
    def total_mass(self) -> float:
        """The mass that the ground motion moves, in kg."""
        matrices = self.matrices()
        influence = matrices.influence[:, 0]
        return float(influence @ matrices.mass @ influence)

    @cached_property
    def frequencies(self) -> Array:
        """The undamped natural frequencies in rad/s, lowest first."""
        return read_only(np.sqrt(self.lowest_modes.eigenvalues.real))

    @property
    def periods(self) -> Array:
        """The undamped natural periods in s, longest first."""
        return 2 * np.pi / self.frequencies

    @property
    def mode_shapes(self) -> Array:
        """The floors' displacements, a column a mode, each with its largest entry equal to 1.

        In three dimensions there is a first axis of x, y and rotation, and a rotation counts as
        the displacement that it gives at the building's radius of gyration.
        """
        shapes = self.lowest_modes.motions / self._largest_entries
        return shapes if self.is_spatial else shapes[0]

    @property
    def participation_factors(self) -> Array:
        """The factors that belong to `mode_shapes`: the shapes so weighted sum to 1 along x."""
        return self.lowest_modes.loads[:, 0] * self._largest_entries

    @property
    def effective_mass_ratios(self) -> Array:
        """Each mode's share of the total mass, along x."""
        return self.lowest_modes.loads[:, 0] ** 2 / self.total_mass

    def effective_mass_ratios_along(self, direction: Direction) -> Array:
        """Return each mode's share of the mass that the ground moves along a direction.

        Args:
            direction: "x", "y" or an angle from x in rad. "rotation" gives the shares of the
                floors' rotary inertia about the reference point.

        Returns:
            An array with an entry a mode.
        """
        if direction != "rotation" and checked_direction("direction", direction) == "x":
            return self.effective_mass_ratios
        if not self.is_spatial:
            raise InputError(f"the direction {direction!r} needs {NEEDS_THREE_DIMENSIONS}")
        if direction == "rotation":
            turn = self._rigid_rotation
            return turn[: len(self.frequencies)] ** 2 / (turn @ turn)
        along = unit_vector(checked_direction("direction", direction))
        matrices = self.matrices()
        influence = matrices.influence @ along
        return (self.lowest_modes.loads @ along) ** 2 / (influence @ matrices.mass @ influence)

    @property
    def _frame_lines(self) -> dict[str, Line]:
        return {}

    @property
    def _largest_entries(self) -> Array:
        motions = self.lowest_modes.motions
        if self.is_spatial:
            motions = motions * np.reshape([1, 1, radius_of_gyration(self)], (3, 1, 1))
        shapes = np.concatenate(motions)
        largest = shapes[np.abs(shapes).argmax(axis=0), np.arange(shapes.shape[1])]
        return np.where(largest == 0, 1.0, largest)

    @property
    def _every_motion(self) -> Array:
        """The `motions` of every modal coordinate, of which the lowest modes are the first."""
        return self.lowest_modes.motions

    @cached_property
    def _rigid_rotation(self) -> Array:
        """Those coordinates when every floor turns by one radian, with the least inertia."""
        turned = np.repeat([0.0, 0.0, 1.0], self.floor_count)
        return np.linalg.lstsq(np.concatenate(self._every_motion), turned)[0]


class _Elastic(Structure):
    def __init__(self, structure: Structure) -> None:
        self.whole = structure
        self.heights = structure.heights
        self.load_patterns = structure.load_patterns
        self.points = structure.points

    def matrices(self, attached: tuple[int, ...] = ()) -> Matrices:
        return self.whole.matrices(attached)

    def outputs(self, attached: tuple[int, ...] = ()) -> tuple[Output, ...]:
        return self.whole.outputs(attached)

    def loaded_motions(self, attached: tuple[int, ...] = ()) -> Array:
        return self.whole.loaded_motions(attached)

    @cached_property
    def lowest_modes(self) -> Modes:
        return self.whole.lowest_modes


def is_isolated(structure: Structure) -> bool:
    """Whether its storey 1 is bearings, which alone have no height."""
    return structure.heights is not None and bool(np.isinf(structure.heights[0]))


def points_of(structure: Structure) -> dict[str, Point]:
    return checked_points(structure.points) if structure.is_spatial else {}


def frames_of(structure: Structure) -> dict[str, Line]:
    """Return the lines of its frames in plan by name, if it is made of any."""
    return structure._frame_lines


def response_lines(structure: Structure) -> int:
    """Return how many drifts a storey has: one along each axis at each point, and one a frame."""
    if not structure.is_spatial:
        return 1
    return 2 * (1 + len(points_of(structure))) + len(frames_of(structure))


def radius_of_gyration(structure: Structure) -> float:
    """Return that of a building in three dimensions, about its reference point, in m."""
    return float(np.linalg.norm(structure._rigid_rotation)) / structure.total_mass**0.5


def centre_of_mass(structure: Structure) -> Point:
    """Return that of a building in three dimensions, in m from its reference point."""
    turn = structure._rigid_rotation[: len(structure.frequencies)]
    # A turn about the reference point moves the centre by -b along x, and by a along y.
    along_x, along_y = turn @ structure.lowest_modes.loads / structure.total_mass
    return float(along_y), -float(along_x)


def least_collapse_ratio(structure: Structure, direction: Direction) -> float:
    """Return the least drift ratio at which a push collapses a storey, or infinity if none can."""
    heights = structure.heights
    if heights is None:
        heights = np.full(structure.floor_count, USUAL_HEIGHT)
    across = [
        name
        for name, line in frames_of(structure).items()
        if abs(np.dot(line.weights[:2], unit_vector(direction))) < _ALONG
    ]
    ratios = [
        spring.collapse_deformation / float(heights[spring.storey - 1])
        for spring in structure.yielding_springs()
        if spring.collapse_deformation < np.inf and spring.name not in across
    ]
    return min(ratios, default=np.inf)


def damping_ratios(modes: Modes) -> Array:
    """Return each mode's own. A loss factor counts as half as much."""
    squares = modes.eigenvalues.real
    return (np.sqrt(squares) * modes.damping.diagonal() + modes.eigenvalues.imag) / (2 * squares)


def leading_frequencies(structure: Structure) -> Array:
    """Return the lowest three frequencies for each way that the floors can move, in rad/s."""
    return structure.frequencies[: 9 if structure.is_spatial else 3]


def check_floor_count(count: int, remedy: str) -> None:
    if count > MAX_FLOORS:
        raise InputError(
            f"the building has {count} floors, and the limit is {MAX_FLOORS}: {remedy}"
        )


def check_floors(structure: Structure, *floors: int | None) -> None:
    for floor in floors:
        if floor is not None and floor > structure.floor_count:
            raise InputError(
                f"floor {floor} does not exist: choose a floor from 0 (the ground) "
                f"to {structure.floor_count}"
            )


def common_length(lengths: dict[str, int]) -> int:
    """Return the count of floors, from the length of each list that has a value a floor."""
    if len(set(lengths.values())) > 1:
        counts = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(
            f"the lists are of unequal length ({counts}): give one value a floor in each, "
            "or a single number for every floor"
        )
    count = max(lengths.values(), default=1)
    check_floor_count(count, "lump floors together")
    return count
