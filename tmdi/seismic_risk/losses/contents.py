"""The components of every storey: from Hazus, or from pelicun's two tables."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from tmdi._checks import GRAVITY, Array, suggestion
from tmdi.errors import InputError, located
from tmdi.seismic_risk.losses import hazus
from tmdi.seismic_risk.losses.components import (
    ACCELERATION,
    DRIFT_RATIO,
    GROUPS,
    STRUCTURE,
    Component,
    ComponentFragility,
    DamageStates,
    RepairCost,
)

_CODE_LEVELS = {"high": "HC", "moderate": "MC", "low": "LC", "pre": "PC"}
_OF_HAZUS_STRUCTURE = "STR."
_OF_ANY_STRUCTURE = (_OF_HAZUS_STRUCTURE, "B.10.")
"""How the names of structural components start, in Hazus and in FEMA P-58."""


class Content(NamedTuple):
    """A component, and how much of it each storey holds.

    Attributes:
        quantities: One number for all storeys, or one for each.
        is_ratio: Whether its costs are shares of the storey's value, and not money.
    """

    component: Component
    quantities: Array | float = 1.0
    is_ratio: bool = True


class HazusClass(NamedTuple):
    """A kind of building, in Hazus's names."""

    system: str
    code_level: str
    occupancy: str

    @classmethod
    def of(cls, system: object, code_level: object, occupancy: object) -> "HazusClass":
        """Check them, and forgive their letter case."""
        system = _known("system", system, hazus.STRUCTURE_DRIFTS)
        code_level = _known("code_level", code_level, _CODE_LEVELS)
        if code_level not in hazus.STRUCTURE_DRIFTS[system]:
            raise InputError(
                f"Hazus has no {system} of the code_level {code_level!r}: use one of "
                f"{', '.join(hazus.STRUCTURE_DRIFTS[system])}"
            )
        return cls(system, code_level, _known("occupancy", occupancy, hazus.REPAIR_COSTS))

    @property
    def rows(self) -> dict[str, str]:
        """The name of each of its fragilities in pelicun's tables, and that of its consequence."""
        level = _CODE_LEVELS[self.code_level]
        return {
            f"STR.{self.system}.{level}": f"STR.{self.occupancy}",
            "NSD": f"NSD.{self.occupancy}",
            f"NSA.{level}": f"NSA.{self.occupancy}",
        }

    def tables(self) -> tuple[dict[str, ComponentFragility], dict[str, RepairCost]]:
        """Return those rows, with Hazus's own figures."""
        collapse = hazus.COLLAPSE_SHARES[self.system]
        drifts = hazus.STRUCTURE_DRIFTS[self.system][self.code_level]
        fragilities = (
            ComponentFragility(
                response=DRIFT_RATIO,
                medians=[drift / 100 for drift in drifts],
                dispersions=[hazus.STRUCTURE_DISPERSION] * 4,
                weights=[[1.0], [1.0], [1.0], [1 - collapse, collapse]],
            ),
            ComponentFragility(
                response=DRIFT_RATIO,
                medians=[drift / 100 for drift in hazus.DRIFT_SENSITIVE_DRIFTS],
                dispersions=[hazus.DRIFT_SENSITIVE_DISPERSION] * 4,
            ),
            ComponentFragility(
                response=ACCELERATION,
                medians=[GRAVITY * one for one in hazus.ACCELERATIONS[self.code_level]],
                dispersions=[hazus.ACCELERATION_SENSITIVE_DISPERSION] * 4,
            ),
        )
        of_structure, *others = hazus.REPAIR_COSTS[self.occupancy]
        with_collapse = (*of_structure, of_structure[-1])
        costs = [RepairCost(means=[one / 100 for one in own]) for own in (with_collapse, *others)]
        return (
            dict(zip(self.rows, fragilities, strict=True)),
            dict(zip(self.rows.values(), costs, strict=True)),
        )


def _known(what: str, given: object, known: Collection[str]) -> str:
    by_lower_case = {name.lower(): name for name in known}
    if isinstance(given, str) and given.strip().lower() in by_lower_case:
        return by_lower_case[given.strip().lower()]
    cause = f"the {what} is missing" if given is None else f"unknown {what} {given!r}"
    raise InputError(f"{cause}: use one of {', '.join(known)}")


def contents_of_tables(
    fragilities: Mapping[str, ComponentFragility],
    consequences: Mapping[str, RepairCost],
    rows: Mapping[str, str],
    quantities: Mapping[str, Array],
) -> list[Content]:
    """Return the components that `rows` names, each with the name of its consequence."""
    contents = []
    for name, of_consequence in rows.items():
        if name not in fragilities:
            raise InputError(f"the fragilities have no {name!r}: {_nearest(name, fragilities)}")
        if of_consequence not in consequences:
            raise InputError(
                f"the consequences have no row '{of_consequence}-Cost': add one. Or choose among "
                "the rows by `components`, or in Hazus's tables by system, code_level and occupancy"
            )
        cost = consequences[of_consequence]
        with located(f"the component {name}"):
            if not cost.is_ratio and name not in quantities:
                raise InputError(
                    "its costs are money for one unit: say in `components` how many a storey holds"
                )
            states = _damage_states(name, fragilities[name], cost)
        contents.append(Content(states, quantities.get(name, 1.0), cost.is_ratio))
    return contents


def _nearest(name: str, known: Collection[str]) -> str:
    remedy = suggestion(name, [one.lower() for one in known])
    return remedy if len(remedy) < 200 else "use an ID of that table"


def _damage_states(name: str, fragility: ComponentFragility, cost: RepairCost) -> DamageStates:
    if reason := fragility.unusable or cost.unusable:
        raise InputError(f"{reason}: correct its row, or leave it out of `components`")
    counts = [len(own) for own in fragility.weights]
    if len(cost.means) != sum(counts):
        raise InputError(
            f"it has {sum(counts)} damage states, but {len(cost.means)} costs: give one for each"
        )
    by_limit_state = np.split(np.array(cost.means), np.cumsum(counts)[:-1])
    pairs = zip(by_limit_state, fragility.weights, strict=True)
    # Hazus splits a structure's last limit state into complete damage and collapse.
    can_collapse = name.startswith(_OF_HAZUS_STRUCTURE) and counts[-1] > 1
    return DamageStates(
        group=STRUCTURE if name.startswith(_OF_ANY_STRUCTURE) else GROUPS[fragility.response],
        response=fragility.response,
        medians=np.array(fragility.medians),
        dispersions=np.array(fragility.dispersions),
        costs=np.array([np.average(own, weights=weights) for own, weights in pairs]),
        offset=fragility.offset,
        collapse_share=fragility.weights[-1][-1] if can_collapse else 0.0,
        collapse_cost=cost.means[-1] if can_collapse else 0.0,
    )
