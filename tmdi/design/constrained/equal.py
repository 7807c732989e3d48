"""Equal devices of the same total, which show what a layout's placement is worth."""

from dataclasses import replace

import numpy as np

from tmdi.design.constrained.continuous import Search
from tmdi.design.constrained.descent import Descent
from tmdi.design.constrained.goal import Goal
from tmdi.design.constrained.layout import SUMMED, Layout, Placed, scaled
from tmdi.design.constrained.measuring import Shifted
from tmdi.design.constrained.options import strength
from tmdi.design.constrained.results import design_of
from tmdi.design.designs import Design
from tmdi.seismic_risk.losses.objective import LIFE_CYCLE_COST


def equal_design(search: Search, layout: Layout, design: Design) -> Design | None:
    """Return their assessment, if the layout has several places for one kind of device."""
    equal = _equal_layout(search, layout, design)
    if equal is None:
        return None
    return _unpriced(design_of(search, equal, is_for_comparison=True), design)


def _equal_layout(search: Search, layout: Layout, design: Design) -> Layout | None:
    """Return the same total in equal devices in all the places, each tuned like the largest."""
    places = search.start
    is_one_kind = len({(one.slot.kind, tuple(one.sizes)) for one in places}) == 1
    if len(places) < 2 or not is_one_kind or not places[0].sizes:
        return None
    largest = max(layout, key=lambda placed: strength(placed.device))
    unit = largest.unit
    like = {**unit.ratios(search.problem.structure), **unit.parameters, **largest.values}

    def alike(placed: Placed) -> Placed:
        values = {name: like[name] for name in placed.values if name in like}
        return placed.with_values(values).installed()

    equal = tuple(map(alike, places))
    name = next(iter(search.goal.totals), None)
    if name not in (*SUMMED, "force"):
        name = next(one for one in ("inertance", "mass", "damping", "force") if design.totals[one])
    wanted = design.totals[name] or 0.0
    if name in SUMMED:
        return scaled(equal, wanted / sum(placed.sums[name] for placed in equal))

    comparison = replace(search.comparison, with_duty=True)
    (own,) = comparison([design.devices])
    forces = np.array([(row.force or 0.0) * row.count for row in design.schedule])
    shifted = Shifted(
        comparison,
        own._replace(forces=own.forces.sum(keepdims=True)),
        own._replace(forces=forces.sum(keepdims=True)),
    )
    return Descent(shifted, Goal(budget={name: wanted}), search.accuracy).to_the_limit(equal)


def _unpriced(equal: Design, design: Design) -> Design:
    """Equal devices are in no catalogue, and so have no price to set beside that of its models."""
    if not any(row.model for row in design.schedule):
        return equal
    schedule = tuple(replace(row, cost=None) for row in equal.schedule)
    costs = {name: None for name in ("cost", LIFE_CYCLE_COST) if name in equal.totals}
    business = equal.loss and replace(equal.loss, device_cost=None)
    return replace(equal, totals=equal.totals | costs, schedule=schedule, loss=business)
