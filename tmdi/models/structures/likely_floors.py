"""Whether matrices have one degree of freedom a floor, and if not, which the floors may be.

Matrices do not say what their rows are, so this is a guess that is shown to the user, never used.
"""

from typing import Any, NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.models.plan import MOTIONS

_MOST_MASSES = 1500
_MOST_LISTED = 120
_FOLLOWS = 0.4
"""A mass sways with others if it goes this share of the way when they are all moved by one."""
_SAME_FLOOR = 0.15
"""Masses are on one floor if they move apart by less than this share of a usual storey."""


class LikelyFloors(NamedTuple):
    """A guess at `floor_dofs`, all the degrees of freedom that sway, and their mass in kg."""

    floor_dofs: list[int] | dict[str, list[int]]
    swaying: list[int]
    mass: float

    @property
    def advice(self) -> str:
        if isinstance(self.floor_dofs, dict):
            entries = ", ".join(f"{name} = {dofs}" for name, dofs in self.floor_dofs.items())
            return f"They are likely rigid floors with floor_dofs = {{ {entries} }}"
        advice = f"The likely floors are floor_dofs = {self.floor_dofs}"
        if len(self.floor_dofs) < len(self.swaying) <= _MOST_LISTED:
            advice += f", with an `influence` of 1 at {self.swaying} and 0 elsewhere"
        return f"{advice}: {len(self.floor_dofs)} floors, of {self.mass / 1000:,.4g} t"


def doubts_as_floors(mass: Any, stiffness: Any) -> list[str]:
    """Return a warning if these cannot be the floors of one building, from the lowest up."""
    if _sways_as_floors(np.linalg.solve(stiffness.toarray(), mass.sum(axis=1))):
        return []
    size = mass.shape[0]
    message = (
        f"THESE ARE NOT {size} FLOORS: without floor_dofs, each degree of freedom is taken as a "
        "floor, from the lowest up, but a uniform push does not move them as it would floors. "
        "The mass, the drifts and every result are then wrong: give floor_dofs"
    )
    likely = likely_floors(mass, stiffness)
    return [f"{message}. {likely.advice}" if likely else message]


def _sways_as_floors(deflections: Array) -> bool:
    """Whether each one goes further than the one below, as floors do under a uniform push."""
    drifts = np.diff(deflections, prepend=0)
    usual = np.abs(drifts).mean()
    is_rigid = np.abs(drifts) < 1e-3 * usual
    # An isolated building's storeys are all nearly rigid, but then the first takes the sway.
    on_isolators = drifts[0] > 0.9 * deflections[-1]
    return bool(drifts.min() > -0.2 * usual and (is_rigid.mean() < 0.4 or on_isolators))


def likely_floors(mass: Any, stiffness: Any) -> LikelyFloors | None:
    """Return None if there is nothing to go by, or the model is too large to look through."""
    import scipy.sparse.linalg

    heavy = np.flatnonzero(mass.diagonal() > 0)
    if len(heavy) > _MOST_MASSES or len(heavy) * mass.shape[0] > 2e7:
        return None
    unit_forces = np.zeros((mass.shape[0], len(heavy)))
    unit_forces[heavy, np.arange(len(heavy))] = 1
    try:
        flexibility = scipy.sparse.linalg.splu(stiffness.tocsc()).solve(unit_forces)[heavy]
    except RuntimeError:
        return None
    masses = mass.diagonal()[heavy]
    if not np.isfinite(flexibility).all() or flexibility.diagonal().min() <= 0:
        return None
    if (rigid := _rigid_floors(masses, flexibility)) is not None:
        dofs = dict(zip(MOTIONS, (heavy[rigid] + 1).tolist(), strict=True))
        return LikelyFloors(dofs, dofs["x"], float(masses[rigid[0]].sum()))
    swaying, floors = _planar_floors(masses, flexibility)
    return LikelyFloors(
        floor_dofs=(heavy[floors] + 1).tolist(),
        swaying=(heavy[swaying] + 1).tolist(),
        mass=float(masses[swaying].sum()),
    )


def _rigid_floors(masses: Array, flexibility: Array) -> Array | None:
    """Look for threes, of one mass twice and a rotary inertia: floor by floor, or kind by kind."""
    if len(masses) % 3:
        return None
    places = np.arange(len(masses))
    for rows in (places.reshape(-1, 3).T, places.reshape(3, -1)):
        for x, y, rotation in (rows, rows[[0, 2, 1]], rows[[1, 2, 0]]):
            is_one_mass = np.allclose(masses[x], masses[y], rtol=1e-3, atol=0)
            if is_one_mass and (masses[rotation] > 2 * masses[x]).all():
                upward = flexibility.diagonal()[x].argsort()
                return np.array([x, y, rotation])[:, upward]
    return None


def _planar_floors(masses: Array, flexibility: Array) -> tuple[Array, Array]:
    """Return the masses that sway in the first mode, and the heaviest of each floor, upward."""
    if _sways_as_floors(flexibility @ masses):
        return np.arange(len(masses)), np.arange(len(masses))
    roots = np.sqrt(masses)
    _, vectors = np.linalg.eigh(flexibility * roots * roots[:, None])
    modes = vectors[:, ::-1] / roots[:, None]
    first = modes[:, 0] / modes[np.abs(vectors[:, -1]).argmax(), 0]
    energies = masses * first**2
    swaying = _with_followers((first > 0.3) & (energies > 0.05 * energies.max()), flexibility)

    effective_masses = (masses[swaying] @ modes[swaying]) ** 2
    sway_modes = modes[np.ix_(swaying, effective_masses > 1e-3 * effective_masses.sum())]
    labels = _floor_labels(sway_modes)
    groups = [swaying[labels == label] for label in np.unique(labels)]
    heaviest = max(masses[group].sum() for group in groups)
    floors = [one[masses[one].argmax()] for one in groups if masses[one].sum() > 0.1 * heaviest]
    return swaying, np.array(sorted(floors, key=first.__getitem__))


def _with_followers(sways: Array, flexibility: Array) -> Array:
    """Return the places of these masses, and of the lower ones that they drag along, in turn."""
    while True:
        forces = np.linalg.lstsq(flexibility[np.ix_(sways, sways)], np.ones(sways.sum()))[0]
        follows = flexibility[:, sways] @ forces > _FOLLOWS
        if not (follows & ~sways).any():
            return np.flatnonzero(sways)
        sways = sways | follows


def _floor_labels(sway_modes: Array) -> Array:
    """Label the masses, alike where they move together in every mode that sways."""
    from scipy.cluster.hierarchy import fcluster, linkage
    from scipy.spatial.distance import pdist

    with_ground = np.vstack([sway_modes, np.zeros(sway_modes.shape[1])])
    tree = linkage(pdist(with_ground), method="single")
    links = tree[:, 2]
    usual_storey = links @ links / links.sum()
    return fcluster(tree, _SAME_FLOOR * usual_storey, criterion="distance")[:-1]
