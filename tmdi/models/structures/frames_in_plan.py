"""The equations of rigid floors on plane frames.

The coordinates are the motions of the floors' own centres of mass. A frame's storey is a spring on
the drift along the frame's line. With P-delta, each piece of weight dW above a storey of height h
gives up dW s^2 / 2h as its own place in plan drifts by s. Over a floor, that is the drift at its
centre of mass, and the twist times its radius of gyration.
"""

from abc import abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tmdi._checks import AXES, Array
from tmdi.models.plan import MOTIONS, Line
from tmdi.models.structures.floor_masses import FloorMasses
from tmdi.models.structures.matrices import Matrices, Modes, undamped_modes
from tmdi.models.structures.outputs import (
    FLOOR_UNITS,
    Output,
    in_order_of_families,
    lines_through,
    motions_in_plan,
    shear_outputs,
    storey_drifts,
    sums_from_above,
)
from tmdi.models.structures.springs import Bearing, YieldingSpring, ductilities, residual_drifts
from tmdi.models.structures.storeys import Storeys
from tmdi.models.structures.structure import Structure


class PlacedFrame(NamedTuple):
    """A frame's storeys on its line, and the drifts in m at which the building has collapsed."""

    name: str
    line: Line
    storeys: Storeys
    collapse_drifts: Array


def gravity_by_storey(floors: FloorMasses, softening: Array) -> Array:
    """Return what the weight takes from each storey's stiffness on its x, y and rotation."""
    masses = floors.masses
    inertias = floors.diagonal[2 * len(masses) :]
    by_floor = []
    for mass, inertia, centre in zip(masses, inertias, floors.centres.T, strict=True):
        rows = np.array([Line(axis, tuple(centre)).weights for axis in AXES])
        by_floor.append(mass * rows.T @ rows + np.diag([0, 0, inertia]))
    gravity_over_height = softening / sums_from_above(masses)
    return gravity_over_height[:, None, None] * sums_from_above(np.array(by_floor))


class FramesInPlan(Structure):
    """Its periods and its damping are those of the elastic building without P-delta.

    Attributes:
        softening: P / h of each storey in N/m, which is zero without P-delta.
        bearings: The springs of any isolators, which are then storey 1.
    """

    floors: FloorMasses
    placed: tuple[PlacedFrame, ...]
    softening: Array
    bearings: tuple[Bearing, ...]
    load_patterns = tuple(AXES)
    is_spatial = True

    @abstractmethod
    def _damping_matrix(self) -> Array: ...

    def matrices(self, attached: tuple[int, ...] = ()) -> Matrices:
        return self._matrices

    def yielding_springs(self, attached: tuple[int, ...] = ()) -> tuple[YieldingSpring, ...]:
        return self._springs

    def outputs(self, attached: tuple[int, ...] = ()) -> tuple[Output, ...]:
        return self._outputs

    def gravity_work(self, displacements: Array) -> float:
        return float(displacements @ self._geometric_stiffness @ displacements) / 2

    @property
    def _frame_lines(self) -> dict[str, Line]:
        return {frame.name: frame.line for frame in self.placed}

    def _drifts_along(self, line: Line) -> Array:
        """Return the rows of the storeys' drifts along a line."""
        return storey_drifts(np.tensordot(line.weights, self._motions, axes=1))

    @cached_property
    def lowest_modes(self) -> Modes:
        return Modes.of(self._without_gravity)

    @cached_property
    def _motions(self) -> Array:
        return self.floors.motions_of(np.eye(len(self.floors.diagonal)))

    @cached_property
    def _springs(self) -> tuple[YieldingSpring, ...]:
        springs: list[YieldingSpring] = list(self.bearings)
        for name, line, storeys, collapse_drifts in self.placed:
            springs += storeys.springs(self._drifts_along(line), collapse_drifts, name)
        return tuple(springs)

    @cached_property
    def _elastic_stiffness(self) -> Array:
        rows = [self._drifts_along(frame.line) for frame in self.placed]
        stiffnesses = [frame.storeys.stiffnesses for frame in self.placed]
        rows += [bearing.weights[None] for bearing in self.bearings]
        stiffnesses += [np.array([bearing.stiffness]) for bearing in self.bearings]
        drifts = np.concatenate(rows)
        return drifts.T * np.concatenate(stiffnesses) @ drifts

    @cached_property
    def _geometric_stiffness(self) -> Array:
        drifts = storey_drifts(self._motions)
        forces = np.einsum("sab,bsq->asq", gravity_by_storey(self.floors, self.softening), drifts)
        return np.concatenate(drifts).T @ np.concatenate(forces)

    @cached_property
    def _undamped(self) -> tuple[Array, Array]:
        return undamped_modes(np.diag(self.floors.diagonal), self._elastic_stiffness)

    @cached_property
    def _without_gravity(self) -> Matrices:
        _, shapes = self._undamped
        return self._with_stiffness(self._elastic_stiffness, modes=shapes)

    @cached_property
    def _matrices(self) -> Matrices:
        if not self.softening.any():
            return self._without_gravity
        return self._with_stiffness(self._elastic_stiffness - self._geometric_stiffness, modes=None)

    def _with_stiffness(self, stiffness: Array, modes: Array | None) -> Matrices:
        return Matrices(
            mass=np.diag(self.floors.diagonal),
            damping=self._damping_matrix(),
            stiffness=stiffness,
            influence=np.eye(3, 2).repeat(len(self.floors.masses), axis=0),
            floors=dict(zip(MOTIONS, self._motions, strict=True)),
            modes=modes,
        )

    @cached_property
    def _outputs(self) -> tuple[Output, ...]:
        outputs = [*self._motion_outputs(), *self._shear_outputs()]
        outputs.append(Output("rotation", "rad", self._motions[2]))
        if self.is_nonlinear:
            outputs += ductilities(self._springs[len(self.bearings) :], len(self.softening))
            outputs += residual_drifts(outputs)
        return in_order_of_families(outputs)

    def _motion_outputs(self) -> list[Output]:
        """A frame has no responses where it does not reach, but has those of the bearings."""
        lines = [*lines_through(self.points or {}), *self._frame_lines.items()]
        reaches = {frame.name: frame.storeys.stiffnesses > 0 for frame in self.placed}
        for own in reaches.values():
            own[0] |= bool(self.bearings)
        has_setbacks = not np.all(list(reaches.values()))
        outputs = motions_in_plan(self._motions, self.heights, lines)
        if not has_setbacks:
            return outputs
        return [
            replace(
                one,
                weights=one.weights * np.reshape(reaches.get(one.point or "", True), (-1, 1)),
                outermost=True,
            )
            for one in outputs
        ]

    def _shear_outputs(self) -> list[Output]:
        """Return each frame's storey shears, and their sums with the bearings' along x and y."""
        count = len(self.softening)
        in_storey = np.eye(count)[:, [spring.storey - 1 for spring in self._springs]]
        sums = np.zeros((2, count, 3 * count))
        sums_on_springs = np.zeros((2, *in_storey.shape))
        for number, bearing in enumerate(self.bearings):
            sums[number % 2, 0] += bearing.stiffness * bearing.weights
            sums_on_springs[number % 2, 0, number] = 1

        of_frames = []
        for name, line, storeys, _ in self.placed:
            shears = storeys.stiffnesses[:, None] * self._drifts_along(line)
            on_springs = in_storey * [spring.name == name for spring in self._springs]
            sums += np.multiply.outer(line.weights[:2], shears)
            sums_on_springs += np.multiply.outer(line.weights[:2], on_springs)
            output = Output(
                "storey_shear",
                FLOOR_UNITS["storey_shear"],
                shears,
                listed=self.is_nonlinear,
                direction=line.direction if isinstance(line.direction, str) else None,
                point=name,
                spring_weights=on_springs,
            )
            of_frames.append(output)

        outputs = []
        for axis, shears, on_springs in zip(AXES, sums, sums_on_springs, strict=True):
            outputs += [
                replace(one, direction=axis, spring_weights=on_springs[: len(one.weights)])
                for one in shear_outputs(shears, shears[:1], listed=self.is_nonlinear)
            ]
        return outputs + of_frames
