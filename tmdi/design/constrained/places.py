"""Which of the places that may stay empty are filled."""

import numpy as np

from tmdi.design.constrained.descent import GHOST, Descent
from tmdi.design.constrained.goal import Goal
from tmdi.design.constrained.layout import Layout, Placed, largest_sizes, shares

NEGLIGIBLE = 0.02
_WORTH_A_DEVICE = 0.005
"""A negligible device stays only if it improves the logarithm of the aim by so much."""


def without_small(layout: Layout, below: float, *, only_tuned: bool = False) -> Layout:
    """Leave out the devices under a share of the largest, or under half of their least size."""

    def stays(placed: Placed, share: float) -> bool:
        if not placed.can_vanish or (only_tuned and len(placed.values) == 1):
            return True
        free = placed.slot.free
        is_too_small = any(2 * size < free[name].min for name, size in placed.sizes.items())
        return share >= below and not (is_too_small and share < 1)

    own_shares = shares(layout)
    kept = tuple(one for one, share in zip(layout, own_shares, strict=True) if stays(one, share))
    return kept or (layout[int(np.argmax(own_shares))],)


def without_ghosts(layout: Layout) -> Layout:
    return tuple(map(Placed.installed, without_small(layout, below=2 * GHOST)))


def with_fewer_devices(descent: Descent, layout: Layout) -> Layout:
    """Settle which places are filled. Where each has a price of its own, fewer may be better."""

    def descended(kept: Layout) -> Layout:
        installed = tuple(map(Placed.installed, kept))
        is_unchanged = len(kept) == len(layout) and not is_lumpy
        return installed if is_unchanged else descent.descend(installed)

    is_lumpy = any(_is_lumpy(placed, descent.goal) for placed in layout)
    few, more = without_small(layout, NEGLIGIBLE), without_small(layout, 2 * GHOST)
    best = descended(few)
    merit = descent.merit(best)
    if len(more) > len(few) and merit > descent.merit(layout) + _WORTH_A_DEVICE:
        other = descended(more)
        if descent.merit(other) + _WORTH_A_DEVICE < merit:
            best, merit = other, descent.merit(other)

    removable = [placed.installed().slot for placed in layout if placed.can_vanish]
    for name in largest_sizes(best):  # One kind of device may do the whole job.
        others = tuple(one for one in best if name not in one.sizes or one.slot not in removable)
        if 0 < len(others) < len(best):
            other = descent.descend(descent.to_the_limit(others))
            if (own := descent.merit(other)) < merit + _WORTH_A_DEVICE:
                best, merit = other, own

    while is_lumpy and len(best) > 1:
        by_size = np.argsort(shares(best)).tolist()
        for place in [i for i in by_size if best[i].slot in removable][:2]:
            fewer = descent.descend(descent.to_the_limit((*best[:place], *best[place + 1 :])))
            if (own := descent.merit(fewer)) < merit:
                best, merit = fewer, own
                break
        else:
            break
    return best


def _is_lumpy(placed: Placed, goal: Goal) -> bool:
    """Whether a small device here costs more than in proportion to its size."""
    slot = placed.slot
    price = slot.supply.price if "cost" in goal.totals and not slot.supply.catalogue else None
    has_least_size = slot.optional and any(slot.free[name].min for name in placed.sizes)
    return has_least_size or (price is not None and (price.fixed > 0 or price.exponent < 1))
