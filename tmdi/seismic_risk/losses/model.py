"""The loss of a building, given the peak responses of its storeys.

With R the mean repair cost over the replacement cost where no storey collapses, and K the chance
that the building neither collapses nor is demolished, the mean loss ratio is K R + 1 - K. Given
their peaks, the storeys are damaged independently.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import (
    GRAVITY,
    Array,
    assign,
    instance,
    is_list,
    non_negative,
    positive,
    spread,
    vector,
)
from tmdi.errors import InputError, warn
from tmdi.seismic_risk.losses.components import (
    ACCELERATION,
    DRIFT_RATIO,
    LEAST_PEAK,
    RESIDUAL_DRIFT_RATIO,
    ComponentFragility,
    LossFunction,
    RepairCost,
    exceeded,
)
from tmdi.seismic_risk.losses.contents import Content, HazusClass, contents_of_tables

COLLAPSE = "collapse"
DEMOLITION = "demolition"

_WEAKEST_LAST_POINT = 0.4 * GRAVITY
_HIGHEST_DISCOUNT_RATE = 0.3
_LARGEST_RESIDUAL = 0.2
_EXACT = np.zeros(1)


class Peaks(NamedTuple):
    """One response of every storey, along the last axis, and the scatter of its logarithm."""

    values: Array
    scatter: Array = _EXACT

    def of_storeys(self, first: int, count: int) -> "Peaks":
        own = slice(first, first + count)
        scatter = self.scatter if self.scatter is _EXACT else self.scatter[..., own]
        return Peaks(np.maximum(self.values[..., own], LEAST_PEAK), scatter)


StoreyPeaks = Mapping[str, Peaks]
"""By response. Accelerations are from the ground up, and an elastic building has no residuals."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Loss:
    """What damage costs. Give a class of Hazus, or pelicun's two tables, or your own `functions`.

    Attributes:
        replacement_cost: Of the whole building, in the currency of the devices' prices. Collapse
            and demolition cost that much. Only the ratios can do without it.
        system: Hazus's name for the structure, as "S1" or "C2".
        code_level: "high", "moderate", "low" or "pre".
        occupancy: Hazus's name for its use, as "COM4" or "RES3".
        fragilities: From `read_fragilities`. With a `system`, Hazus's rows are taken from these.
        consequences: From `read_consequences`.
        components: Which of those rows a storey holds, and how many units of each: one number, or
            one for each storey. By default it holds one of every row.
        functions: Some `LossFunction`s, as from `read_loss_functions`. Or the points of one for
            each response, as {"drift_ratio": [(0.005, 0.02), (0.04, 0.5)]}.
        shares: Each storey's part of the value, from the lowest up, in any unit. By default they
            are equal. Bearings are no storey.
        discount_rate: A year, without inflation.
        demolition: The median residual drift ratio at which the building is pulled down, or False.
        demolition_dispersion: The standard deviation of the logarithm of that.

    Example:
        >>> import tmdi
        >>> hazus = {"system": "S1", "code_level": "high", "occupancy": "COM4"}
        >>> office = tmdi.Loss(replacement_cost=2e7, **hazus)
        >>> round(office.repair_ratio([0.01, 0.015, 0.008], [2.94, 4.41, 5.39, 6.86]), 3)
        0.068
    """

    replacement_cost: float | None = None
    system: str | None = None
    code_level: str | None = None
    occupancy: str | None = None
    fragilities: Mapping[str, ComponentFragility] | None = None
    consequences: Mapping[str, RepairCost] | None = None
    components: Mapping[str, Any] | None = None
    functions: Sequence[LossFunction] | Mapping[str, Any] | None = None
    shares: Any = None
    discount_rate: float = 0.03
    demolition: float | bool = 0.015
    demolition_dispersion: float = 0.3

    def __post_init__(self) -> None:
        if self.replacement_cost is not None:
            assign(self, replacement_cost=positive("replacement_cost", self.replacement_cost))
        _check_share("discount_rate", self.discount_rate, _HIGHEST_DISCOUNT_RATE)
        if self.demolition is not False:
            _check_share("demolition", positive("demolition", self.demolition), _LARGEST_RESIDUAL)
        positive("demolition_dispersion", self.demolition_dispersion)
        if self.shares is not None:
            assign(self, shares=vector("shares", self.shares, allow_zero=True))
            positive("the sum of the shares", self.shares.sum())
        _check_one_source(self)
        if self.functions is not None:
            assign(self, functions=_checked_functions(self.functions))
        if self.components is not None:
            assign(self, components=_checked_quantities(self.components))
        if (self.system, self.code_level, self.occupancy) != (None, None, None):
            assign(self, **HazusClass.of(self.system, self.code_level, self.occupancy)._asdict())
        if not all(one.is_ratio for one in self._contents) and self.replacement_cost is None:
            raise InputError("the components' costs are money: give the replacement_cost too")
        warn(_doubts(self))

    @cached_property
    def _contents(self) -> list[Content]:
        if self.functions is not None:
            return [Content(one) for one in _checked_functions(self.functions)]
        if self.fragilities is None or self.consequences is None:
            tables = HazusClass.of(self.system, self.code_level, self.occupancy).tables()
            return contents_of_tables(*tables, used_rows(self), quantities={})
        rows = used_rows(self)
        return contents_of_tables(self.fragilities, self.consequences, rows, self.components or {})

    def repair_ratio(self, drift_ratios: ArrayLike, accelerations: ArrayLike) -> Any:
        """Return the mean repair cost over the replacement cost, without collapse or demolition.

        Args:
            drift_ratios: Each storey's peak, from the lowest up. Or a row of those an earthquake.
            accelerations: The floors' peaks in m/s^2, from the ground's up to the roof's.

        Returns:
            A number, or one for each row.
        """
        peaks = _given_peaks(drift_ratios, accelerations)
        return _plain(sum(one.repair.sum(axis=-1) for one in _damage(self, peaks)))

    def loss_ratio(
        self,
        drift_ratios: ArrayLike,
        accelerations: ArrayLike,
        residual_drift_ratios: ArrayLike | None = None,
    ) -> Any:
        """Return the mean loss over the replacement cost, with collapse and demolition.

        Args:
            drift_ratios: Each storey's peak, from the lowest up. Or a row of those an earthquake.
            accelerations: The floors' peaks in m/s^2, from the ground's up to the roof's.
            residual_drift_ratios: Each storey's. Without them, nothing is demolished.

        Returns:
            A number, or one for each row.
        """
        peaks = _given_peaks(drift_ratios, accelerations, residual_drift_ratios)
        return _plain(sum(one.sum(axis=-1) for one in loss_by_group(self, peaks).values()))


def used_rows(loss: Loss) -> dict[str, str]:
    """Return the names of the fragilities that a storey holds, each with its consequence's."""
    rows = {name: name for name in loss.components or ()}
    if loss.system is None:
        return rows or {name: name for name in loss.fragilities or ()}
    return rows | HazusClass.of(loss.system, loss.code_level, loss.occupancy).rows


def present_value_of_one(discount_rate: float, years: float) -> float:
    """Return what 1 a year, for so many years, is worth today."""
    if not discount_rate:
        return years
    return -math.expm1(-discount_rate * years) / discount_rate


def storey_shares(loss: Loss, storeys: int) -> Array:
    """Return each storey's share of the value."""
    shares = spread("shares", np.ones(1) if loss.shares is None else loss.shares, storeys, "storey")
    return shares / shares.sum()


class _Damage(NamedTuple):
    """One component's mean repair ratio in each storey, and the same where that still stands."""

    group: str
    repair: Array
    repair_if_standing: Array
    collapse: Array


def _damage(loss: Loss, peaks: StoreyPeaks) -> Iterator[_Damage]:
    storeys = peaks[DRIFT_RATIO].values.shape[-1]
    shares = storey_shares(loss, storeys)
    for component, quantities, is_ratio in loss._contents:
        if component.response not in peaks:  # An elastic building has no residual drift.
            continue
        worth = spread("a quantity in components", np.atleast_1d(quantities), storeys, "storey")
        worth = worth * shares if is_ratio else worth / (loss.replacement_cost or 1)
        own = peaks[component.response].of_storeys(component.offset, storeys)
        repair, collapse = component.repair_and_collapse(own.values, own.scatter)
        if_standing = (repair - collapse * component.collapse_cost) / np.maximum(
            1 - collapse, 1e-12
        )
        yield _Damage(component.group, worth * repair, worth * if_standing, collapse * (worth > 0))


def loss_by_group(
    loss: Loss, peaks: StoreyPeaks, has_collapsed: Array | float = 0.0
) -> dict[str, Array]:
    """Return each group's mean loss over the replacement cost, with the storeys along a last axis.

    Collapse and demolition are two more groups, to which each storey adds its own value.

    Args:
        has_collapsed: 1 where the structural model itself has collapsed.
    """
    repairs: dict[str, Any] = defaultdict(float)
    stands = (1.0 - has_collapsed) * np.ones(peaks[DRIFT_RATIO].values.shape[:-1])
    for damage in _damage(loss, peaks):
        repairs[damage.group] += damage.repair_if_standing
        stands = stands * np.prod(1 - damage.collapse, axis=-1)
    # Nobody pays more for repairs than for a new building.
    excess = np.maximum(sum(repair.sum(axis=-1, keepdims=True) for repair in repairs.values()), 1)
    repairs = {group: repair / excess for group, repair in repairs.items()}
    is_kept = stands
    if loss.demolition and RESIDUAL_DRIFT_RATIO in peaks:
        values, scatter = peaks[RESIDUAL_DRIFT_RATIO]
        values = np.maximum(values, LEAST_PEAK)
        too_large = exceeded(values, scatter, loss.demolition, loss.demolition_dispersion)
        is_kept = stands * np.prod(1 - too_large, axis=-1)

    shares = storey_shares(loss, peaks[DRIFT_RATIO].values.shape[-1])
    return {group: is_kept[..., None] * repair for group, repair in repairs.items()} | {
        DEMOLITION: (stands - is_kept)[..., None] * shares,
        COLLAPSE: (1 - stands)[..., None] * shares,
    }


def _given_peaks(drift_ratios: Any, accelerations: Any, residuals: Any = None) -> StoreyPeaks:
    given = {DRIFT_RATIO: drift_ratios, ACCELERATION: accelerations}
    if residuals is not None:
        given[RESIDUAL_DRIFT_RATIO] = residuals
    peaks = {response: Peaks(_sizes(f"{response}s", own)) for response, own in given.items()}
    *rows, storeys = peaks[DRIFT_RATIO].values.shape
    if peaks[ACCELERATION].values.shape != (*rows, storeys + 1):
        raise InputError(
            f"{storeys} storeys need {storeys + 1} accelerations in each earthquake: give the "
            "ground's first, and the roof's last"
        )
    if residuals is not None and peaks[RESIDUAL_DRIFT_RATIO].values.shape != (*rows, storeys):
        raise InputError("each drift ratio needs its residual one: give as many of both")
    return peaks


def _sizes(name: str, given: Any) -> Array:
    try:
        values = np.atleast_1d(np.array(given, float))
    except (TypeError, ValueError):
        values = np.zeros(0)
    if not (values.size and np.isfinite(values).all() and values.min() >= 0):
        raise InputError(f"{name} must be peaks in SI units: finite numbers, zero or more")
    return values


def _plain(ratios: Any) -> Any:
    return ratios if np.ndim(ratios) else float(ratios)


def _check_share(name: str, given: object, most: float) -> None:
    value = non_negative(name, given)
    if value > most:
        raise InputError(f"{name} is {value:g}: for {value:g} % write {value / 100:g}")


def _check_one_source(loss: Loss) -> None:
    of_hazus = (loss.system, loss.code_level, loss.occupancy) != (None, None, None)
    has_tables = loss.fragilities is not None or loss.consequences is not None
    if (loss.functions is not None) == (of_hazus or has_tables):
        raise InputError(
            "a loss model needs one source: give Hazus's system, code_level and occupancy; or "
            "fragilities and consequences; or functions"
        )
    if loss.components is not None and not has_tables:
        raise InputError("components are rows of fragilities and consequences: give those too")
    tables = {"fragilities": ComponentFragility, "consequences": RepairCost}
    for name, kind in tables.items() if has_tables else ():
        table = getattr(loss, name)
        if table is None:
            raise InputError(f"pelicun's tables come in pairs: give the {name} too")
        if not (isinstance(table, Mapping) and table):
            raise InputError(f"the {name} must be a table of rows, from read_{name}")
        for row in table.values():
            instance(f"each of the {name}", row, kind, f"a {kind.__name__}")
        assign(loss, **{name: dict(table)})


def _checked_functions(given: Any) -> tuple[LossFunction, ...]:
    if isinstance(given, Mapping):
        given = [_through(response, points) for response, points in given.items()]
    listed = list(given) if is_list(given) else [given]
    if not listed:
        raise InputError("functions is empty: give a loss function")
    example = "a LossFunction, as from read_loss_functions"
    return tuple(instance("each of the functions", one, LossFunction, example) for one in listed)


def _through(response: str, points: Any) -> LossFunction:
    if not (is_list(points) and all(is_list(one) and len(one) == 2 for one in points)):
        raise InputError(f"the function of {response} must be a list of points, as [peak, loss]")
    peaks, losses = np.reshape(np.array(points, object), (-1, 2)).T
    return LossFunction(response, peaks, losses)


def _checked_quantities(given: object) -> dict[str, Array]:
    if not (isinstance(given, Mapping) and given):
        raise InputError('components must give a quantity by name, as { "C.10.11.001a" = 12 }')
    for name, own in given.items():
        if isinstance(own, Mapping):
            raise InputError(f'put an ID with dots in quotes, as "{name}.10.11.001a" = 12')
    return {
        name: vector(f"the quantity of {name}", own, allow_zero=True) for name, own in given.items()
    }


def _doubts(loss: Loss) -> Iterator[str]:
    if loss.functions is not None:
        total = sum(one.losses[-1] for one in _checked_functions(loss.functions))
        if total > 1.001:
            yield (
                f"the loss functions add up to {total:.3g} times a storey's value: give each as a "
                "share of the whole storey's, and not of its own group's"
            )
        for one in _checked_functions(loss.functions):
            last = one.peaks[-1]
            if one.response == ACCELERATION and last < _WEAKEST_LAST_POINT:
                yield (
                    f"the loss function {one.group!r} ends at {last:g} m/s^2, which is only "
                    f'{last / GRAVITY:.2g} g. If {last:g} g is meant, write "{last:g} g"'
                )
    if loss.shares is not None and not any(one.is_ratio for one in loss._contents):
        yield (
            "the components' costs are money, so `shares` does not change the repairs: give each "
            "storey its own quantities in `components`"
        )
    costs = loss.consequences or {}
    if any(costs[name].falls_with_quantity for name in used_rows(loss).values() if name in costs):
        yield (
            "the consequences give lower prices for larger repairs, but the highest is used "
            "throughout, so the losses are too high: give each damage state one price"
        )
