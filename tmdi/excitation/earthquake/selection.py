"""Which records of a pool make a suite, and the factor on each.

Each record first gets its own factor, and those that then fit the target best are taken. Swaps
with the rest improve the fit of their mean (Jayaram, Lin and Baker 2011). A code's rule then
raises all factors together, until the mean spectrum is high enough everywhere.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._display import counted
from tmdi.errors import InputError
from tmdi.excitation.earthquake.measures import geometric_mean


class _Code(NamedTuple):
    name: str
    fewest: int
    checks_pga: bool


CODES = {
    "asce7": _Code("ASCE 7", fewest=11, checks_pga=False),
    "ec8": _Code("EN 1998-1", fewest=3, checks_pga=True),
}
RULES = ("average", "first-period", *CODES, "none")

LEAST_SHARE = 0.9
_MARGIN = 1.003
"""Another program's spectrum, at other periods, may be lower by so much."""
_MOST_PASSES = 10


class Pool(NamedTuple):
    """The candidates. Each spectrum is given over the target, and before any scaling.

    Attributes:
        ratios: Their spectra, a row a record.
        at_first_period: Gives each one's spectrum there.
        finely, pga_ratios: Give, for some rows, the spectra at many more periods, and the PGAs.
    """

    names: list[str]
    ratios: Array
    at_first_period: Callable[[], Array]
    finely: Callable[[Iterable[int]], Array]
    pga_ratios: Callable[[Iterable[int]], Array]


class Selected(NamedTuple):
    """The rising `rows` of the pool, and the factor on each."""

    rows: Array
    scales: Array


def select(pool: Pool, *, rule: str, count: int | None, max_scale: float | None) -> Selected:
    """Return the suite, or refuse with how far the pool falls short."""
    wanted = count or len(pool.names)
    _check_size(len(pool.names), wanted, CODES.get(rule))
    own = _own_scales(pool, rule)
    scaled = own[:, None] * pool.ratios
    limit = max_scale or math.inf

    def among(candidates: Array) -> Selected:
        rows = candidates[_best_fitting(scaled[candidates], wanted)]
        return Selected(rows, own[rows] * _common_factor(pool, rows, own[rows], CODES.get(rule)))

    # A code's common factor may take a record over the limit. All that need as much then go.
    candidates = np.flatnonzero(own <= limit)
    while len(candidates) >= wanted:
        found = among(candidates)
        is_over = found.scales > limit
        if not is_over.any():
            return found
        candidates = candidates[own[candidates] < own[found.rows[is_over]].min()]

    strongest = among(np.sort(np.argsort(own, kind="stable")[:wanted]))
    if strongest.scales.max() <= limit:
        return strongest
    raise InputError(_over_the_limit(pool, strongest, limit))


def _check_size(size: int, wanted: int, code: _Code | None) -> None:
    if code and size < code.fewest:
        raise InputError(
            f"{code.name} asks for at least {code.fewest} records or pairs, and the pool has "
            f"{size}: add {code.fewest - size} more"
        )
    if wanted > size:
        raise InputError(
            f"{wanted} records are to be selected, but the pool has only {size}: add "
            f"{wanted - size} more, or lower `count`"
        )
    if code and wanted < code.fewest:
        raise InputError(
            f"{code.name} asks for at least {code.fewest} records or pairs: raise `count` by "
            f"{code.fewest - wanted}"
        )


def _own_scales(pool: Pool, rule: str) -> Array:
    if rule == "none":
        return np.ones(len(pool.names))
    if rule == "first-period":
        return 1 / pool.at_first_period()
    return 1 / geometric_mean(pool.ratios)


def _best_fitting(ratios: Array, count: int) -> Array:
    """Return the rising rows whose mean spectrum is nearest to the target, in its logarithm."""
    own_misfits = (np.log(ratios) ** 2).mean(axis=1)
    chosen = np.argsort(own_misfits, kind="stable")[:count]
    for _ in range(_MOST_PASSES if count < len(ratios) else 0):
        before = chosen.copy()
        for place in range(count):
            others = np.delete(chosen, place)
            means = (ratios[others].sum(axis=0) + ratios) / count
            misfits = (np.log(means) ** 2).mean(axis=1)
            misfits[others] = np.inf
            chosen[place] = misfits.argmin()
        if np.array_equal(chosen, before):
            break
    return np.sort(chosen)


def _common_factor(pool: Pool, rows: Array, scales: Array, code: _Code | None) -> float:
    """The mean must match the target on average, and nowhere fall under nine tenths of it."""
    if code is None:
        return 1.0
    mean = scales @ pool.finely(rows.tolist()) / len(rows)
    needed = [1 / geometric_mean(mean), _MARGIN * LEAST_SHARE / mean.min()]
    if code.checks_pga:
        needed.append(_MARGIN * len(rows) / (scales @ pool.pga_ratios(rows.tolist())))
    return float(max(needed))


def _over_the_limit(pool: Pool, strongest: Selected, limit: float) -> str:
    rows, scales = strongest
    over = np.count_nonzero(scales > limit)
    largest = float(scales.max())
    name = pool.names[rows[scales.argmax()]]
    enough = math.ceil(100 * largest) / 100
    excess = 100 * (largest / limit - 1)
    return (
        f"even of the {counted(len(rows), 'strongest record')}, {over} would need a factor over "
        f"max_scale = {limit:g}. {name} needs {enough:g}, which is {excess:.0f} % more: raise "
        "max_scale to that, add stronger records, or lower `count`"
    )
