"""A building in three dimensions, from a table of its storeys."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import AXES, Array, assign, is_list, spread, vector
from tmdi.models.plan import MOTIONS, by_key
from tmdi.models.structures.damping import Damping, damping_size, resized_damping
from tmdi.models.structures.floor_masses import FloorMasses, offsets
from tmdi.models.structures.matrices import undamped_modes
from tmdi.models.structures.modal_building import ModalBuilding
from tmdi.models.structures.structure import common_length


@dataclass(frozen=True, eq=False, init=False)
class TorsionalFrame(ModalBuilding):
    """Rigid floors that move by x and y and turn, on storeys that deform in shear and torsion.

    Lists run from the lowest floor up, and a single number stands for every floor. The reference
    point of every floor is on the vertical through the lowest floor's centre of mass.

    Args:
        masses: Floor masses in kg.
        rotary_inertias: About each floor's centre of mass, in kg m^2.
        stiffnesses: Of the storeys, by "x" and "y" in N/m, and by "rotation" in N m/rad about the
            storey's own centre of stiffness.
        damping: The damping ratio in every mode, or a model such as `RayleighDamping`.
        heights: Storey heights in m.
        loss_factor: Hysteretic damping of the whole stiffness.
        eccentricities: By "x" and "y", where each storey's centre of stiffness is from the centre
            of mass of the floor on it, in m. By default zero.
        mass_centres: By "x" and "y", where the floors' centres of mass are, in m from any origin.
            By default, on one vertical.
        points: Named points in plan, as {"corner": (15, 9)}, in m from the reference point.
    """

    masses: Array
    rotary_inertias: Array
    stiffnesses: dict[str, Array]
    damping: float | Damping
    heights: Array | None
    loss_factor: float
    eccentricities: dict[str, Array]
    mass_centres: dict[str, Array]
    points: Any

    def __init__(
        self,
        masses: ArrayLike,
        rotary_inertias: ArrayLike,
        stiffnesses: Mapping[str, ArrayLike],
        damping: float | Damping,
        heights: ArrayLike | None = None,
        loss_factor: float = 0.0,
        *,
        eccentricities: Mapping[str, ArrayLike] | None = None,
        mass_centres: Mapping[str, ArrayLike] | None = None,
        points: Mapping[str, Sequence[float]] | None = None,
    ) -> None:
        springs = {
            f"stiffnesses in {motion}": values
            for motion, values in zip(MOTIONS, by_key("stiffnesses", stiffnesses), strict=True)
        }
        given = {"masses": masses, "rotary_inertias": rotary_inertias, **springs}
        if heights is not None:
            given["heights"] = heights
        lists = {name: vector(name, values) for name, values in given.items()}
        count = common_length({name: len(lists[name]) for name in lists if is_list(given[name])})
        floors = FloorMasses.of(count, masses, rotary_inertias, mass_centres)
        storey_springs = [spread(name, lists[name], count) for name in springs]
        from_centres = offsets("eccentricities", eccentricities, count)
        assign(
            self,
            masses=floors.masses,
            rotary_inertias=floors.rotary_inertias,
            stiffnesses=dict(zip(MOTIONS, storey_springs, strict=True)),
            damping=damping,
            eccentricities=dict(zip(AXES, from_centres, strict=True)),
            mass_centres=dict(zip(AXES, floors.centres, strict=True)),
        )
        self._describe(
            floors=count, spatial=True, heights=heights, points=points, loss_factor=loss_factor
        )

        deformations = _deformations(floors.centres, floors.centres + from_centres)
        stiffness = deformations.T * np.concatenate(storey_springs) @ deformations
        frequencies, shapes = undamped_modes(np.diag(floors.diagonal), stiffness)
        self._hold(floors.modal_model(frequencies**2, shapes, len(shapes)), kept=len(shapes))

    def parameters(self) -> dict[str, Any]:
        """Return its numbers, with names such as `stiffnesses_x` and `eccentricities_y`.

        `stiffnesses` alone is a factor on all three of each storey's. A rotary inertia varies with
        its mass, unless it varies itself.
        """
        return {
            "masses": self.masses,
            "rotary_inertias": self.rotary_inertias,
            "stiffnesses": np.ones(len(self.masses)),
            **{f"stiffnesses_{motion}": one for motion, one in self.stiffnesses.items()},
            **{f"eccentricities_{axis}": one for axis, one in self.eccentricities.items()},
            "heights": self.heights,
            "damping": damping_size(self.damping, self.floor_count),
            "loss_factor": self.loss_factor,
        }

    def varied(self, changes: Mapping[str, Any]) -> "TorsionalFrame":
        values = self._parameters_with(changes)
        if "rotary_inertias" not in changes:
            values["rotary_inertias"] = self.rotary_inertias * values["masses"] / self.masses
        factors = np.asarray(values.pop("stiffnesses"))
        stiffnesses = {motion: factors * values.pop(f"stiffnesses_{motion}") for motion in MOTIONS}
        eccentricities = {axis: values.pop(f"eccentricities_{axis}") for axis in AXES}
        values["damping"] = resized_damping(self.damping, values["damping"])
        return replace(self, stiffnesses=stiffnesses, eccentricities=eccentricities, **values)


def _deformations(mass_centres: Array, stiffness_centres: Array) -> Array:
    """Return the storeys' deformations in x, y and rotation, for each coordinate of the floors."""
    count = mass_centres.shape[1]
    # Each floor above a storey adds its motion at that storey's centre, and the one below takes it.
    signs = np.eye(count) - np.eye(count, k=-1)
    a, b = stiffness_centres[:, :, None] - mass_centres[:, None, :]
    none = np.zeros_like(signs)
    return np.block([[signs, none, -b * signs], [none, signs, a * signs], [none, none, signs]])
