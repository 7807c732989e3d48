"""What may be added to any kind of device: a power law, a force cap, a brace, and end stops."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from tmdi._checks import LEVELS, within
from tmdi.errors import InputError
from tmdi.models.devices.elements import FLOOR, INERTER_FLOOR, Element, Spring
from tmdi.models.laws.friction import Friction
from tmdi.models.laws.power import PowerDamper
from tmdi.models.laws.stop import Stop

QUANTITIES = {
    "brace": "stiffness",
    "damping_exponent": "exponent",
    "force_cap": "force",
    "stop_stroke": "length",
    "stop_stiffness": "stiffness",
}
"""What each measures. The two values of `stop` have a name each, so that they can be varied."""

NONLINEAR_FIELDS = ("damping_exponent", "force_cap", "stop")
STOP_NAMES = ("stop_stroke", "stop_stiffness")
NONLINEAR_NAMES = ("damping_exponent", "force_cap", *STOP_NAMES)
RIGID_IF_INFINITE = ("brace", "force_cap")


class EndStops(NamedTuple):
    """The free `stroke` each way in m, and the buffers' `stiffness` in N/m."""

    stroke: float
    stiffness: float


def as_end_stops(given: Any) -> EndStops:
    if isinstance(given, tuple) and len(given) == 2:
        given = EndStops(*given)._asdict()
    values = stop_settings(given)
    return EndStops(*(within(f"the {name}", values[name], *LEVELS) for name in values))


def stop_settings(given: Any) -> dict[str, Any]:
    """Return the entries of `stop` under their own names."""
    if not isinstance(given, Mapping) or set(given) != set(EndStops._fields):
        raise InputError(
            f'a stop needs its stroke and its stiffness, as {{ stroke = "0.4 m", '
            f'stiffness = "200 MN/m" }}, not {given!r}'
        )
    return {f"stop_{name}": given[name] for name in EndStops._fields}


def possible(network: tuple[Element, ...]) -> tuple[str, ...]:
    """Return the attachments that a network can have. Its own parameters keep their names."""
    own = {name for part in network for name in part.quantities}
    groups = [{"brace"}, {"force_cap"}]
    if damper := damper_of(network):
        groups.append({"stop", *STOP_NAMES})
        if damper._linear:
            groups.append({"damping_exponent"})
    free = set().union(*(group for group in groups if group.isdisjoint(own)))
    return tuple(name for name in QUANTITIES if name in free)


def damper_of(network: tuple[Element, ...]) -> Element | None:
    """Return the damper to which a power law and end stops belong."""
    dampers = (part for part in network if part._gauge == "damper_force")
    return next((part for part in dampers if "damping" in part.quantities), None)


@lru_cache(maxsize=64)
def with_attachments(network: tuple[Element, ...], given: tuple[str, ...]) -> tuple[Element, ...]:
    """Return the network with the elements of the attachments that are named."""
    if "force_cap" in given:
        network = _in_series(network, Friction, "force_cap")
    if "brace" in given:
        network = _in_series(network, Spring, "brace")
    damper = damper_of(network)
    if damper and "stop_stroke" in given:
        network += (Stop("stop_stiffness", damper.start, damper.end, stroke="stop_stroke"),)
    if damper and "damping_exponent" in given:
        power = PowerDamper("damping", damper.start, damper.end, exponent="damping_exponent")
        network = tuple(power if part is damper else part for part in network)
    return network


def _in_series(network: tuple[Element, ...], kind: type[Element], name: str) -> tuple[Element, ...]:
    """Put an element between the network and its last terminal."""
    two_ended = any(INERTER_FLOOR in (part.start, part.end) for part in network)
    terminal = INERTER_FLOOR if two_ended else FLOOR
    node = f" {name}"  # No user's node can have this name.
    moved = {terminal: node}
    parts = [
        replace(part, start=moved.get(part.start, part.start), end=moved.get(part.end, part.end))
        for part in network
    ]
    return (*parts, kind(name, node, terminal))
