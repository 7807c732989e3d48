"""What the rules share: their doubts, and the range of sizes that each is meant for."""

from collections.abc import Callable
from functools import update_wrapper
from typing import Any, Generic, ParamSpec, TypeVar, cast

from tmdi.errors import InputError, warn
from tmdi.hardware.equivalent_storey import EquivalentStorey
from tmdi.models.structure import Structure, can_yield

P = ParamSpec("P")
R = TypeVar("R")


class Rule(Generic[P, R]):
    """A function that gives its doubts as warnings, or through `quiet` as a list."""

    def __init__(self, quiet: Callable[P, tuple[R, list[str]]]) -> None:
        self.quiet = quiet
        update_wrapper(self, quiet)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        result, notes = self.quiet(*args, **kwargs)
        if can_yield(cast(Structure, args[0] if args else kwargs["structure"])):
            notes.append("a hand rule tunes to the frame before it yields: optimise for the rest")
        warn(notes)
        return result


def size_ratio(
    storey: EquivalentStorey, rule: str, size: float, *, meant_for: float, possible: float
) -> tuple[float, list[str]]:
    """Return a size over the storey's mass, and a doubt if the rule is not meant for so much."""
    ratio = size / storey.mass
    if ratio >= possible:
        raise InputError(
            f"{rule} rule needs a ratio to the modal mass below {possible:g}, "
            f"not {ratio:.3g}: use a smaller device, or optimise"
        )
    if ratio > meant_for * (1 + 1e-9):
        return ratio, [
            f"{rule} rule is meant for ratios to the modal mass up to {meant_for:g}, "
            f"not {ratio:.3g}"
        ]
    return ratio, []


def checked_ratio(
    storey: EquivalentStorey,
    rule: str,
    size: float,
    *,
    meant_for: float,
    possible: float,
    damping: float = 0.05,
) -> tuple[float, list[str]]:
    """As `size_ratio`, with a doubt too if the structure has more than this `damping`."""
    ratio, doubts = size_ratio(storey, rule, size, meant_for=meant_for, possible=possible)
    if storey.damping_ratio > damping * (1 + 1e-9):
        doubts.append(
            f"{rule} rule is meant for structural damping up to {damping:g}, "
            f"not {storey.damping_ratio:.2g}"
        )
    return ratio, doubts


def place_of(storey: EquivalentStorey) -> dict[str, Any]:
    return {"floor": storey.floor, "direction": storey.direction, "position": storey.position}
