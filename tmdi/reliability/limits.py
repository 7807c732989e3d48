"""What counts as failure."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from tmdi._checks import Array, assign, is_list, positive, spread
from tmdi.errors import InputError
from tmdi.models.outputs import YIELDING_UNITS
from tmdi.models.signals import DEVICE_UNITS, Signal, SignalTable
from tmdi.models.system import Names

Limit = float | Sequence[float] | None


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The building fails when the size of any response first passes its limit.

    Each limit is optional: one value, or a list with one a floor (one a device, for a
    device's stroke and forces). `math.inf` in a list leaves that floor without a limit.

    Attributes:
        drift: Storey drift in m.
        drift_ratio: Storey drift over storey height.
        acceleration: Absolute floor acceleration in m/s^2.
        displacement: Floor displacement relative to the ground, in m.
        stroke: Elongation of a device's damper, in m.
        damper_force: Force in a device's damper, in N.
        inerter_force: Force in a device's inerter, in N.
        storey_shear: The shear that the structure itself carries in a storey, in N.
        base_shear: That of the structure at its base, and what devices take to the ground, in N.
        ductility: A storey's drift over its yield drift.
        residual_drift: The storey drift that remains once the building is at rest, in m.
        residual_drift_ratio: The same over the storey height.
        device_force: The force that a whole device puts on either of its floors, in N.
    """

    drift: Limit = None
    drift_ratio: Limit = None
    acceleration: Limit = None
    displacement: Limit = None
    stroke: Limit = None
    damper_force: Limit = None
    inerter_force: Limit = None
    storey_shear: Limit = None
    base_shear: Limit = None
    ductility: Limit = None
    residual_drift: Limit = None
    residual_drift_ratio: Limit = None
    device_force: Limit = None

    def __post_init__(self) -> None:
        if not given_limits(self):
            families = ", ".join(field.name for field in fields(self))
            raise InputError(f"no limit is given: set at least one of {families}")
        for family, value in given_limits(self).items():
            name = f"the {family} limit"
            if is_list(value):
                values = [math.inf if one == math.inf else positive(name, one) for one in value]
                assign(self, **{family: tuple(values)})
            else:
                assign(self, **{family: positive(name, value)})


class Limited(NamedTuple):
    """The responses that can be the first to pass a limit, and those limits.

    Attributes:
        every: The limit of each response that has one: of those, and of any that lie between them.
    """

    signals: tuple[Signal, ...]
    names: Names
    values: Array
    every: dict[str, float]


def given_limits(limits: Limits) -> dict[str, Any]:
    """Return the limits that are set, by family."""
    values = {field.name: getattr(limits, field.name) for field in fields(limits)}
    return {family: value for family, value in values.items() if value is not None}


@lru_cache(maxsize=64)
def limited(
    limits: Limits | None, table: SignalTable, only: frozenset[str] | None = None
) -> Limited:
    """Return which of a system's responses the limits apply to, of all or of `only` some."""
    given = given_limits(limits) if limits else {}
    floors = {signal.family: signal.place for signal in table.signals if not signal.of_device}
    devices = max((signal.place for signal in table.signals if signal.of_device), default=0)
    for family in given:
        if family not in floors and family not in DEVICE_UNITS:
            raise _no_such_output(family, floors)

    by_place = {}
    for signal in table.signals:
        if signal.family in given and signal.family not in by_place:
            count = floors.get(signal.family, devices)
            what = "device" if signal.of_device else "floor"
            values = np.atleast_1d(given[signal.family])
            by_place[signal.family] = spread(f"the {signal.family} limit", values, count, what)
    signals = [signal for signal in table.signals if signal.family in by_place]
    found = {signal: by_place[signal.family][signal.place - 1] for signal in signals}
    finite = {signal: float(value) for signal, value in found.items() if value < math.inf}
    if only is not None:
        finite = {signal: value for signal, value in finite.items() if signal.name in only}
    outermost = [signal for signal in finite if signal.outermost]
    return Limited(
        signals=tuple(outermost),
        names=tuple(signal.name for signal in outermost),
        values=np.array([finite[signal] for signal in outermost]),
        every={signal.name: value for signal, value in finite.items()},
    )


def check_any(found: Limited) -> None:
    if not found.names:
        raise InputError(
            "a failure rate needs limits, and none applies here: give a limit on the floors, "
            "such as drift or acceleration"
        )


def _no_such_output(family: str, families: Collection[str]) -> InputError:
    if family in YIELDING_UNITS and "ductility" not in families:
        return InputError(
            f"a {family} limit needs storeys that yield: give a shear frame yield_drifts, "
            "or remove that limit"
        )
    if family in ("drift_ratio", "residual_drift_ratio"):
        return InputError(f"a {family} limit needs storey heights: give the structure heights")
    return InputError(f"the structure has no output {family!r}: remove that limit")


def sampled_limits(nominal: Limited, samples: Mapping[str, Array], count: int) -> Array:
    """Return the limits, a row a sample. `samples` has, by family, a value or a list for each."""
    values = np.tile(nominal.values, (count, 1))
    for column, signal in enumerate(nominal.signals):
        if signal.family in samples:
            by_place = samples[signal.family].reshape(count, -1)
            values[:, column] = by_place[:, (signal.place - 1) % by_place.shape[1]]
    return values
