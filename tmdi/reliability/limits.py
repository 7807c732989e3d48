"""What counts as failure."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from tmdi._checks import Array, assign, instance, is_list, positive, spread, suggestion
from tmdi.errors import InputError
from tmdi.models.plan import NEEDS_THREE_DIMENSIONS
from tmdi.models.signals import (
    DEVICE_UNITS,
    GROUND_ACCELERATION,
    NameParts,
    Signal,
    SignalTable,
    is_of_device,
)
from tmdi.models.structures.outputs import YIELDING_UNITS
from tmdi.models.structures.springs import COLLAPSE_RATIO
from tmdi.models.system import Names
from tmdi.reliability.comfort import Comfort, checked_comfort

Limit = float | Sequence[float] | None


@dataclass(frozen=True, init=False)
class Limits:
    """The building fails when the size of any response first passes its limit.

    Each limit is optional: one value, or a list with one a floor (one a device, for a
    device's stroke and forces). `math.inf` in a list leaves that floor without a limit.

    Any other keyword names a further family of responses, such as `rotation` or one of your own
    structure's, or a single response, such as `drift_3_y_corner`. In three dimensions,
    `drift_y` names a family along one axis. The more particular limit replaces the other.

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
        collapse: True makes collapse a limit state by itself, so that no other limit is needed. A
            collapse is a failure in any case. The responses `collapse_ratio` then have the limit 1.
        comfort: In wind, a limit on the floors' expected peak acceleration: "office",
            "residential", or a peak in m/s^2. The load case is then judged by its mean peaks.
        others: The further limits, as pairs of a name and a value in SI units.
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
    others: tuple[tuple[str, Limit], ...] = ()
    collapse: bool = False
    comfort: Comfort | None = None

    def __init__(
        self,
        *,
        drift: Limit = None,
        drift_ratio: Limit = None,
        acceleration: Limit = None,
        displacement: Limit = None,
        stroke: Limit = None,
        damper_force: Limit = None,
        inerter_force: Limit = None,
        storey_shear: Limit = None,
        base_shear: Limit = None,
        ductility: Limit = None,
        residual_drift: Limit = None,
        residual_drift_ratio: Limit = None,
        device_force: Limit = None,
        collapse: bool = False,
        comfort: str | float | Sequence[str | float] | None = None,
        **others: Any,
    ) -> None:
        usual = {
            "drift": drift,
            "drift_ratio": drift_ratio,
            "acceleration": acceleration,
            "displacement": displacement,
            "stroke": stroke,
            "damper_force": damper_force,
            "inerter_force": inerter_force,
            "storey_shear": storey_shear,
            "base_shear": base_shear,
            "ductility": ductility,
            "residual_drift": residual_drift,
            "residual_drift_ratio": residual_drift_ratio,
            "device_force": device_force,
        }
        # `dataclasses.replace` passes the further limits back under the field's name.
        others = dict(others.pop("others", ())) | others
        further = [(name, _checked(name, one)) for name, one in others.items() if one is not None]
        assign(self, **{name: _checked(name, one) for name, one in usual.items()})
        assign(self, others=tuple(further))
        assign(self, collapse=instance("the collapse limit", collapse, bool, "true or false"))
        assign(self, comfort=None if comfort is None else checked_comfort(comfort))
        if comfort is not None and acceleration is not None:
            raise InputError("comfort is a limit on the acceleration too: keep one of them")
        if comfort is None and not given_limits(self):
            raise InputError(f"no limit is given: set at least one of {', '.join(usual)}")


def _checked(name: str, given: Any) -> Limit:
    label = f"the {name} limit"
    if given is None:
        return None
    if is_list(given):
        return tuple(math.inf if one == math.inf else positive(label, one) for one in given)
    return positive(label, given)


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
    """Return the limits that are set, by the name of their family or their response.

    A comfort limit is not among them: a load case turns that into limits on the acceleration.
    """
    values = dict(vars(limits))
    values.pop("comfort", None)
    if values.pop("collapse", False):
        values[COLLAPSE_RATIO] = 1.0
    values.update(values.pop("others"))
    return {name: value for name, value in values.items() if value is not None}


@lru_cache(maxsize=64)
def limited(
    limits: Limits | None, table: SignalTable, only: frozenset[str] | None = None
) -> Limited:
    """Return which of a system's responses the limits apply to, of all or of `only` some."""
    given = given_limits(limits) if limits else {}
    signals = [signal for signal in table.signals if signal.family != GROUND_ACCELERATION]
    _check_names(given, signals)

    floors = {signal.family: signal.place for signal in signals if not signal.of_device}
    devices = max((signal.place for signal in signals if signal.of_device), default=0)
    by_place = {}
    for name, family in {_limit_name(one, given): one.family for one in signals}.items():
        if name in given:
            what = "floor" if family in floors else "device"
            values = np.atleast_1d(given[name])
            by_place[name] = spread(f"the {name} limit", values, floors.get(family, devices), what)

    found = {}
    uneven = set()
    for signal in signals:
        if signal.name != signal.family and signal.name in given:
            found[signal] = positive(f"the {signal.name} limit", given[signal.name])
            uneven.add(signal.family)
        elif (name := _limit_name(signal, given)) in by_place:
            found[signal] = float(by_place[name][signal.place - 1])
    finite = {signal: value for signal, value in found.items() if value < math.inf}
    if only is not None:
        finite = {signal: value for signal, value in finite.items() if signal.name in only}

    # A response between two others cannot fail first, unless their limits differ.
    outermost = [signal for signal in finite if signal.outermost or signal.family in uneven]
    return Limited(
        signals=tuple(outermost),
        names=tuple(signal.name for signal in outermost),
        values=np.array([finite[signal] for signal in outermost]),
        every={signal.name: value for signal, value in finite.items()},
    )


def _limit_name(signal: Signal, given: Collection[str]) -> str:
    """Return that of its family along its own axis if that has a limit, or else of its family."""
    along_its_axis = f"{signal.family}_{signal.direction}"
    is_own = along_its_axis in given and along_its_axis != signal.name
    return along_its_axis if is_own else signal.family


def check_any(found: Limited) -> None:
    if not found.names:
        raise InputError(
            "a failure rate needs limits, and none applies here: give a limit on the floors, "
            "such as drift or acceleration"
        )


def _check_names(given: Collection[str], signals: Sequence[Signal]) -> None:
    """Refuse a limit on what the structure lacks. One on a device's response may go unused."""
    known = dict.fromkeys([*(one.family for one in signals), *(one.name for one in signals)])
    known |= {f"{one.family}_{one.direction}": None for one in signals if one.direction}
    has_devices = any(signal.of_device for signal in signals)
    for name in given:
        family = NameParts.of(name).family
        if name in known or name in DEVICE_UNITS or (is_of_device(family) and not has_devices):
            continue
        if family == COLLAPSE_RATIO and family not in known:
            raise InputError(
                "collapse is a limit, but this model cannot collapse: its storeys must yield, and "
                "have p_delta, ultimate drifts, or heights and backbones that fall. `yields = "
                "false` leaves those out"
            )
        if family in YIELDING_UNITS and "ductility" not in known:
            raise InputError(
                f"a {name} limit needs storeys that yield: give a shear frame yield_drifts, "
                "and no `yields = false`, or remove that limit"
            )
        if family in ("drift_ratio", "residual_drift_ratio") and family not in known:
            raise InputError(f"a {name} limit needs storey heights: give the structure heights")
        if family == "rotation" and family not in known:
            raise InputError(f"a {name} limit needs {NEEDS_THREE_DIMENSIONS}")
        if get_close_matches(name, known):
            raise InputError(f"the structure has no output {name!r}: {suggestion(name, known)}")
        raise InputError(f"the structure has no output {name!r}: remove that limit")


def sampled_limits(
    limits: Limits, nominal: Limited, samples: Mapping[str, Array], count: int
) -> Array:
    """Return the limits, a row a sample. `samples` has, by name, a value or a list for each."""
    given = given_limits(limits)
    values = np.tile(nominal.values, (count, 1))
    for column, signal in enumerate(nominal.signals):
        name = signal.name if signal.name in given else _limit_name(signal, given)
        if name in samples:
            by_place = samples[name].reshape(count, -1)
            values[:, column] = by_place[:, (signal.place - 1) % by_place.shape[1]]
    return values
