"""What a larger device buys, and the smallest that is enough."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from tmdi._checks import choice, instance, positive, vector
from tmdi._runtime.fingerprint import Key
from tmdi._runtime.work import Work
from tmdi._runtime.workers import ALONE, Jobs, Workers, as_workers, map_tasks
from tmdi._tabular import Tabular
from tmdi.assessment.problem import DEFAULT_METHOD
from tmdi.assessment.results import expected_probability
from tmdi.design.cells import Cell
from tmdi.design.designs import Design
from tmdi.design.optimum import is_still_optimal
from tmdi.design.space import DeviceSpace, cells
from tmdi.design.sweep import rank, suited_to_cells
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.models import ratios
from tmdi.models.ranges import Range
from tmdi.models.structure import Structure
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.uncertainty.problem import UncertainProblem
from tmdi.uncertainty.scatter import Uncertainty

if TYPE_CHECKING:
    import pandas

SIZES = ("inertance", "inertance_ratio", "mass", "mass_ratio", "inerter_force", "force_cap")

_SIZE_TOLERANCE = 0.005
_COUNTED_SIZE_TOLERANCE = 0.02
_SIMULATED_SIZE_TOLERANCE = 0.05
_ONE_PROCESS = Key("Workers", [1, None, None, False])
"""A constant in the checkpoint's name, which format 1 has."""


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
        over: "inertance", "mass", either's ratio, "force_cap", or "inerter_force": the force that
            the inerter can take, which is a limit like any other.
        values: The sizes, in SI units.
        target: If given, return only the smallest device whose probability is at most this,
            to 0.5 % in size, 2 % by the estimator "simulation", or 5 % on a nonlinear model. It is
            sought within `values`.
        structure, excitation, limits, duration, uncertainty, method: As for `assess`.
        space, jobs, progress: As for `optimise`.
    """
    problem = UncertainProblem(
        structure, excitation, limits, method=method, duration=duration, uncertainty=uncertainty
    )
    instance("the device", space, DeviceSpace, "one DeviceSpace")
    if problem.duration is None or limits is None:
        raise InputError("a trade-off needs limits and the duration of shaking: give both")
    duration = problem.duration
    sizes = sorted(set(vector("values", values, allow_zero=True).tolist()))
    sized = _Sized(problem, limits, space, over=choice("size", over, SIZES))
    problem = suited_to_cells(problem, sized.cells_at(sizes[-1]))
    sized = replace(sized, problem=problem)
    workers = as_workers(jobs, progress=progress)
    work = Work(
        function=partial(sized.best, workers=ALONE),
        label="Optimising",
        stored_as="_best",
        inputs=[problem, space, over, _ONE_PROCESS],
        still_right=sized.still_right,
    )
    found = dict(zip(sizes, map_tasks(work, sizes, workers), strict=True))

    def probability_at(size: float) -> float:
        if size not in found:
            found[size] = sized.best(size, workers)
        return expected_probability(found[size], duration)

    if target is not None:
        tolerance = _COUNTED_SIZE_TOLERANCE if problem.counts_crossings else _SIZE_TOLERANCE
        if problem.simulated:
            tolerance = _SIMULATED_SIZE_TOLERANCE
        sizes = [_smallest(probability_at, sizes, positive("target", target), over, tolerance)]
    designs = tuple(found[size] for size in sizes)
    messages = [*(message for design in designs for message in design.warnings), *problem.warnings]
    warnings = tuple(dict.fromkeys(messages))
    warn(warnings)
    return TradeOff(
        over=over,
        values=tuple(sizes),
        probabilities=tuple(map(probability_at, sizes)),
        designs=designs,
        warnings=warnings,
        target=target,
    )


@dataclass(frozen=True)
class _Sized:
    """A design problem in which the size `over` is to be set."""

    problem: UncertainProblem
    limits: Limits
    space: DeviceSpace
    over: str

    def cells_at(self, size: float) -> list[Cell]:
        return cells(self._space_at(size), self.problem.structure)

    def best(self, size: float, workers: Workers) -> Design:
        return rank(self._problem_at(size), self.cells_at(size), workers).designs[0]

    def still_right(self, size: float, saved: Design) -> bool:
        return is_still_optimal(self._problem_at(size), saved)

    def _problem_at(self, size: float) -> UncertainProblem:
        if self.over != "inerter_force":
            return self.problem
        return replace(self.problem, limits=replace(self.limits, inerter_force=size))

    def _space_at(self, size: float) -> DeviceSpace:
        if self.over == "inerter_force":
            return self.space
        physical = ratios.PHYSICAL.get(self.over, self.over)
        settings = {
            name: setting
            for name, setting in self.space.parameters.items()
            if ratios.PHYSICAL.get(name, name) != physical
        }
        settings[self.over] = Range(size, size)
        return DeviceSpace(self.space.kinds, self.space.topologies, **settings)


def _smallest(
    probability_at: Callable[[float], float],
    sizes: list[float],
    target: float,
    over: str,
    tolerance: float,
) -> float:
    """Bisect between the first of the sizes that meets the target and the one before."""
    chances = [probability_at(size) for size in sizes]
    if min(chances) > target:
        raise InputError(
            f"no {over} among those given reaches a failure probability of {target:g}; the lowest "
            f"is {min(chances):.3g}: give more or larger values, or other topologies"
        )
    enough = next(i for i, chance in enumerate(chances) if chance <= target)
    low = sizes[max(enough - 1, 0)]
    high = sizes[enough]
    while high - low > tolerance * high and high > 1e-9 * sizes[enough]:
        middle = math.sqrt(low * high) if low else high / 2
        if probability_at(middle) <= target:
            high = middle
        else:
            low = middle
    return high
