"""What a larger device buys, and the smallest that is enough."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TYPE_CHECKING

from tmdi._checks import choice, instance, positive, vector
from tmdi._runtime.workers import ALONE, Jobs, Workers
from tmdi._tabular import Tabular
from tmdi.assessment.problem import DEFAULT_METHOD, FIRST_PASSAGE, Problem
from tmdi.design.cells import Range
from tmdi.design.designs import Design
from tmdi.design.space import DeviceSpace, cells
from tmdi.design.sweep import rank
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.models import ratios
from tmdi.models.structure import Structure
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.uncertainty.scatter import Uncertainty

if TYPE_CHECKING:
    import pandas

SIZES = ("inertance", "inertance_ratio", "mass", "mass_ratio", "inerter_force")


@dataclass(frozen=True)
class TradeOff(Tabular):
    """The best `designs`, and their failure `probabilities`, at `values` of the size `over`.

    With a `target` probability, it holds only the smallest device that meets it.
    """

    over: str
    values: tuple[float, ...]
    probabilities: tuple[float, ...]
    designs: tuple[Design, ...]
    warnings: tuple[str, ...]
    target: float | None = None

    def to_pandas(self) -> "pandas.DataFrame":
        """Return a row a value."""
        import pandas

        devices = pandas.DataFrame(design.devices[0].parameters for design in self.designs)
        return devices.assign(**{self.over: self.values, "failure_probability": self.probabilities})


def trade_off(
    structure: Structure,
    excitation: Excitation | None,
    limits: Limits | None,
    space: DeviceSpace,
    over: str,
    values: Sequence[float],
    *,
    target: float | None = None,
    duration: float | None = None,
    uncertainty: Uncertainty | None = None,
    method: Method = DEFAULT_METHOD,
    jobs: Jobs = None,
    progress: bool = False,
) -> TradeOff:
    """Return the lowest failure probability at each size, with all else in `space` optimised.

    Args:
        over: "inertance", "mass", either's ratio, or "inerter_force": the force that the inerter
            can take, which is a limit like any other.
        values: The sizes, in SI units.
        target: If given, return only the smallest device whose probability is at most this,
            to 0.5 % in size. It is sought between the least and the greatest of `values`.
        structure, excitation, limits, duration, uncertainty, method: As for `assess`.
        space, jobs, progress: As for `optimise`.
    """
    problem = Problem(structure, excitation, limits, FIRST_PASSAGE, method, uncertainty, duration)
    instance("the device", space, DeviceSpace, "one DeviceSpace")
    if problem.duration is None or limits is None:
        raise InputError("a trade-off needs limits and the duration of shaking: give both")
    sizes = sorted(set(vector("values", values, allow_zero=True).tolist()))
    best = partial(_best, problem, space, choice("size", over, SIZES))
    workers = Workers._of(jobs, progress)
    found = dict(zip(sizes, workers._map(partial(best, ALONE), sizes, "Optimising"), strict=True))
    if target is not None:
        at = cache(lambda size: found.get(size) or best(workers, size))
        sizes = [_smallest(problem, at, sizes, positive("target", target), over)]
        found = {sizes[0]: at(sizes[0])}
    designs = tuple(found[size] for size in sizes)
    warn(notes := list(dict.fromkeys(note for design in designs for note in design.warnings)))
    chances = tuple(_probability(problem, design) for design in designs)
    return TradeOff(over, tuple(sizes), chances, designs, tuple(notes), target)


def _best(problem: Problem, space: DeviceSpace, over: str, workers: Workers, size: float) -> Design:
    if over == "inerter_force":
        problem = replace(problem, limits=replace(problem.limits, inerter_force=size))  # type: ignore[type-var]
    else:
        physical = ratios.PHYSICAL.get(over, over)
        kept = {n: v for n, v in space.parameters.items() if ratios.PHYSICAL.get(n, n) != physical}
        space = DeviceSpace(space.kinds, space.topologies, **kept, **{over: Range(size, size)})
    return rank(problem, cells(space, problem.structure), workers)[0][0][0]


def _probability(problem: Problem, design: Design) -> float:
    return (
        design.uncertainty.mean
        if design.uncertainty
        else design.failure_probability(problem.duration or 0)
    )


def _smallest(
    problem: Problem, at: Callable[[float], Design], sizes: list[float], target: float, over: str
) -> float:
    chances = [_probability(problem, at(size)) for size in sizes]
    enough = next((i for i, chance in enumerate(chances) if chance <= target), None)
    if enough is None:
        raise InputError(
            f"no {over} among those given reaches a failure probability of {target:g}; the lowest "
            f"is {min(chances):.3g}: give more or larger values, or other topologies"
        )
    low, high = sizes[max(enough - 1, 0)], sizes[enough]
    while high - low > 0.005 * high and high > 1e-9 * sizes[enough]:
        middle = math.sqrt(low * high) or high / 2
        low, high = (low, middle) if _probability(problem, at(middle)) <= target else (middle, high)
    return high
