"""Shaking from any angle, and in two components."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from tmdi._checks import (
    AXES,
    Direction,
    angle_of,
    assign,
    checked_direction,
    instance,
    ordinary,
    turned,
)
from tmdi._runtime.caching import kept_for_object
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation, Wrapper
from tmdi.excitation.earthquake.record import Record

WORST = "worst"
_MOST_ACROSS = 3.0


@dataclass(frozen=True, eq=False, init=False)
class Directional(Wrapper):
    """A stationary motion along a direction in plan, with perhaps a second at right angles to it.

    Levels, such as a hazard curve's, are those of the main component. For an envelope or a pulse,
    wrap this in a `Transient`: the envelope shapes both components, and the pulse joins the main.

    Args:
        motion: The main component. Pairs of records bring their own second one.
        direction: "x", "y", an angle in rad anticlockwise from x, or "worst": for any devices, the
            one that makes the objective largest. An `Assessment` then says which that is.
        across: How many times as strong the second component is. It has the same spectrum, and is
            uncorrelated with the first.
    """

    motion: Excitation
    direction: Direction
    across: float

    def __init__(self, motion: Excitation, direction: Direction = "x", across: float = 0.0) -> None:
        instance("the motion", motion, Excitation, "an excitation such as CloughPenzien")
        if motion.transient:
            raise InputError(
                "the motion is transient: direct its stationary part, as "
                "Transient(Directional(stationary, ...), envelope)"
            )
        if isinstance(motion, Directional) or not set(motion.channels()) <= set(AXES):
            raise InputError("the motion has a direction already: give the one that it is made of")
        if direction != WORST:
            direction = checked_direction("the shaking's direction", direction)
        across = ordinary("across", across)
        if across > _MOST_ACROSS:
            raise InputError(
                f"across is {across:g}, but must be at most {_MOST_ACROSS:g}: "
                f"for {across:g} % write {across / 100:g}"
            )
        if across and len(motion.channels()) > 1:
            raise InputError("the motion has two components already: leave out `across`")
        assign(self, motion=motion, direction=direction, across=across)

    @property
    def _inner(self) -> Excitation:
        return self.motion

    def _around(self, inner: Excitation) -> "Directional":
        return replace(self, motion=inner)

    def channels(self) -> Mapping[Any, Excitation]:
        if self.direction == WORST:
            raise InputError(
                "the worst direction depends on the building and its limits: give a direction "
                "here, such as the `direction` that `assess` finds"
            )
        return self._channels

    def parameters(self) -> dict[str, float]:
        """Return the motion's, `across`, and the `direction` in rad unless the worst is sought."""
        own = {"across": self.across}
        if self.direction != WORST:
            own["direction"] = angle_of(self.direction)
        return self.motion.parameters() | own

    def varied(self, changes: Mapping[str, float]) -> "Directional":
        of_motion = dict(changes)
        return Directional(
            direction=of_motion.pop("direction", self.direction),
            across=of_motion.pop("across", self.across),
            motion=self.motion.varied(of_motion) if of_motion else self.motion,
        )

    @cached_property
    def seeks_worst_direction(self) -> bool:
        return self.direction == WORST

    def from_direction(self, direction: Direction) -> "Directional":
        return replace(self, direction=direction) if self.direction == WORST else self

    @cached_property
    def _channels(self) -> dict[Direction, Excitation]:
        components = dict(self.motion.channels())
        if self.across:
            components["y"] = _weaker(self.motion, self.across)
        return {turned(axis, by=self.direction): one for axis, one in components.items()}


@kept_for_object(size=16)
def _weaker(motion: Excitation, factor: float) -> Excitation:
    """Every direction shares this, as a code's spectrum takes a while to match."""
    return motion.scaled(factor)


def unpaired_warnings(excitation: Excitation | None, records: Sequence[Record]) -> list[str]:
    """Return a warning if the shaking has two components, and some of these records only one."""
    if excitation is None or len(excitation.from_direction("x").channels()) == 1:
        return []
    if all(record.across is not None for record in records):
        return []
    return [
        "the shaking has two components, but a history under a single record has only one: give "
        "the records in pairs"
    ]
