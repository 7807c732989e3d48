"""What the rules share: their doubts, and the range of sizes that each is meant for."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, Protocol, TypeVar, cast, get_args

from tmdi.errors import InputError, warn
from tmdi.hardware.equivalent_storey import EquivalentStorey
from tmdi.models.structures.structure import Structure

P = ParamSpec("P")
R = TypeVar("R", covariant=True)


class TuningRule(Protocol[P, R]):
    """A function that gives its doubts as warnings, or through `quiet` as a list."""

    __name__: str

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R: ...

    def quiet(self, *args: P.args, **kwargs: P.kwargs) -> tuple[R, list[str]]: ...


def as_rule(quiet: Callable[P, tuple[R, list[str]]]) -> TuningRule[P, R]:
    """Make a `TuningRule` of a function that returns its doubts beside its device."""

    @wraps(quiet)
    def with_warnings(*args: P.args, **kwargs: P.kwargs) -> R:
        result, notes = quiet(*args, **kwargs)
        building = args[0] if args else kwargs.get("structure", kwargs.get("frame"))
        if cast(Structure, building).is_nonlinear:
            notes.append("a hand rule tunes to the frame before it yields: optimise for the rest")
        warn(notes)
        return result

    signature = inspect.signature(quiet)
    device, _ = get_args(signature.return_annotation)
    vars(with_warnings).update(
        quiet=quiet, __signature__=signature.replace(return_annotation=device)
    )
    with_warnings.__annotations__ = quiet.__annotations__ | {"return": device}
    return cast(TuningRule[P, R], with_warnings)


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
