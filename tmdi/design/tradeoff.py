"""What a larger device buys, and the smallest that is enough."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

from tmdi._checks import choice, instance, vector
from tmdi._display import Tabular, rounded
from tmdi._runtime.fingerprint import Key
from tmdi._runtime.work import Work
from tmdi._runtime.workers import ALONE, Jobs, Workers, as_workers, map_tasks
from tmdi.assessment.acceptance import BY_PROBABILITY
from tmdi.assessment.cases import Case, LoadCase
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.governing import log_score, problem_warnings, unused_target
from tmdi.assessment.problem import DEFAULT_METHOD, Problem, pose
from tmdi.assessment.results import expected_probability, governing_case
from tmdi.assessment.scatter import Uncertainty
from tmdi.design.cells import candidates_of
from tmdi.design.designs import Design, case_columns
from tmdi.design.sizes import FORCE, SIZES, Budgeted, Sized, smallest_enough
from tmdi.design.space import DeviceSpace, cells, unswept_keys
from tmdi.design.topologies import is_any_storey
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.hardware.supply import SUPPLY_KEYS
from tmdi.models.structures.structure import Structure
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method

if TYPE_CHECKING:
    import pandas

BUDGET = "budget"

_SHARES_OF_BUDGET = (0.25, 0.5, 0.75, 1.0, 1.5, 2.0)
_SHARES_OF_BASE_SHEAR = (0.1, 0.2, 0.3, 0.45, 0.7, 1.0)
_SIZE_TOLERANCE = 0.005
_COUNTED_SIZE_TOLERANCE = 0.02
_SIMULATED_SIZE_TOLERANCE = 0.05
_TUNED_TO_RECORDS = (
    "the smallest device only just passes on the records that it was tuned to, and may well miss "
    "on others: `design` says what to expect of a size there"
)
_ONE_PROCESS = Key("Workers", [1, None, None, False])
"""A constant in the checkpoint's name, which format 1 has."""


@dataclass(frozen=True, repr=False)
class TradeOff(Tabular):
    """The result of `trade_off`.

    Attributes:
        over: The size that is varied.
        values: Its values, in SI units. With a target, only the smallest that meets it.
        probabilities: The lowest failure probability at each: with load cases, the governing one's.
        designs: The design that gives it.
        warnings: Why the result may not be trusted.
        target: The failure probability that was asked for, if any.
        curves: Over "force" or "budget", the same for each kind of device by itself, by its `kind`.
        size: Over "budget", the total that the values are of.
    """

    over: str
    values: tuple[float, ...]
    probabilities: tuple[float, ...]
    designs: tuple[Design, ...]
    warnings: tuple[str, ...]
    target: float | None = None
    curves: "dict[str, TradeOff]" = field(default_factory=dict)
    size: str | None = None

    def to_pandas(self) -> "pandas.DataFrame":
        """Tabulate the designs in SI units.

        Returns:
            A row a value, with the best device and its failure probability. With `curves`, a row
            for each kind and value.
        """
        import pandas

        if self.curves and self.target is None:
            tables = [curve.to_pandas().assign(kind=kind) for kind, curve in self.curves.items()]
            return pandas.concat(tables, ignore_index=True)
        devices = pandas.DataFrame(
            design.totals if self.size else design.devices[0].parameters for design in self.designs
        )
        table = devices.assign(
            **{self.over: self.values, "failure_probability": self.probabilities}
        )
        return table.join(pandas.DataFrame(map(case_columns, self.designs)))


def trade_off(
    structure: Structure,
    excitation: Excitation | None,
    limits: Limits | None,
    space: DeviceSpace,
    over: str,
    values: Sequence[float] | None = None,
    *,
    target: float | None = None,
    duration: float | None = None,
    uncertainty: Uncertainty | None = None,
    method: Method = DEFAULT_METHOD,
    cases: Sequence[LoadCase] = (),
    smallest: bool = False,
    size: str | None = None,
    budget: Mapping[str, float] | None = None,
    jobs: Jobs = None,
    progress: bool = False,
) -> TradeOff:
    """Return the lowest failure probability at each size, with all else in `space` optimised.

    Args:
        structure: The building.
        excitation: The ground motion.
        limits: What counts as failure.
        space: The kinds, places and parameters to choose among.
        over: "inertance", "mass", either's ratio, "force_cap", "inerter_force", or "force": that
            which the device puts on the building. The last two are limits like any other, so a
            design that passes them fails. Or "budget": the total of all devices, in any layout.
            Over "force" and "budget", each kind gets a curve of its own.
        values: The sizes, in SI units. Forces are by default a tenth to the whole of the bare
            building's median base shear. Budgets are a quarter to twice of the `budget`.
        target: If given, return only the smallest device whose probability is at most this, to 0.5
            % in size, 2 % by the estimator "simulation", or 5 % on a nonlinear model. It is sought
            within `values`.
        duration: Of the shaking, in s. By default the excitation's own, if it has one.
        uncertainty: What is not known exactly, if anything. The result is then for the mean.
        method: The route, the corrections, the estimator and the seed.
        cases: Load cases, each with its own shaking, limits and target. Each probability is
            then the governing case's, and `target` is for those that have none.
        smallest: Whether to return only the smallest device that meets every case's target.
        size: Over "budget", which total it is of, as for `Smallest`. By default it is the cost if
            the devices have prices, and else the force.
        budget: Over "budget", any limits on totals, as in `optimise`.
        jobs: The number of processes, or a `Workers`. None is one process for each core.
        progress: Whether to show a progress bar on standard error.

    Returns:
        A `TradeOff`, with the best design and its failure probability at each size.

    Example:
        >>> import tmdi
        >>> frame = tmdi.ShearFrame(masses=[5e5] * 6, stiffnesses=4e8, damping=0.03, heights=3.5)
        >>> quake = tmdi.Eurocode8(pga=2.0, ground="C", duration=15)
        >>> limits = tmdi.Limits(drift_ratio=0.01)
        >>> space = tmdi.DeviceSpace(["tid", "damper"], [(2, 0)], inertance_ratio=0.2)
        >>> result = tmdi.trade_off(frame, quake, limits, space, "force", [2e6, 6e6], jobs=1)
        >>> {kind: round(curve.probabilities[0], 2) for kind, curve in result.curves.items()}
        {'tid': 0.02, 'damper': 0.01}
    """
    instance("the device", space, DeviceSpace, "one DeviceSpace")
    choice("size", over, (*SIZES, BUDGET))
    posed = partial(
        pose,
        structure,
        excitation,
        limits,
        method=method,
        duration=duration,
        uncertainty=uncertainty,
        cases=cases,
    )
    bare = posed()
    if bare.first.duration is None or bare.first.limits is None:
        raise InputError("a trade-off needs limits and the duration of shaking: give both")
    if over == BUDGET:
        if smallest or target is not None:
            raise InputError('`design` finds the least budget: give it the objective "smallest"')
        tasks = cells(space, structure)
        budgeted = Budgeted.of(posed(candidates_of(tasks)), tasks, size, budget)
        return _over_budgets(budgeted, values, as_workers(jobs, progress=progress))
    is_bought = any(
        key in space.parameters for key in unswept_keys(space.kinds) if key in SUPPLY_KEYS
    )
    if size or budget or is_bought or is_any_storey(space.topologies):
        raise InputError(
            f'a layout, a price or a total is traded off over "{BUDGET}", and not over the {over} '
            "of one device: use that"
        )
    if values is None:
        values = _usual_forces(bare, over)
    sizes = sorted(set(vector("values", values, allow_zero=over != FORCE).tolist()))
    problem = posed(candidates_of(Sized(bare, space, over).cells_at(sizes[-1])), target=target)
    sized = Sized(problem, space, over)
    duration = problem.first.duration
    is_sought = smallest or target is not None
    if is_sought and not all(case.has_target for case in problem.cases):
        raise InputError("the smallest device is the one that just meets a target: give one")
    if target is not None and all(case.acceptance != BY_PROBABILITY for case in problem.cases):
        raise InputError(
            f'the acceptance "{problem.first.acceptance}" has no probability for a target: '
            "ask for the `smallest` device instead"
        )
    workers = as_workers(jobs, progress=progress)
    curves: dict[str, TradeOff] = {}
    messages: list[str] = []
    if over == FORCE:
        by_kind = Work(
            function=sized.best_of_each_kind,
            label="Optimising",
            stored_as="best of each kind",
            inputs=[problem, space, over],
            in_release_1=False,
        )
        by_size = map_tasks(by_kind, sizes, workers)
        messages = [message for _, left_out in by_size for message in left_out]
        best = [{one.devices[0].kind: one for one in designs} for designs, _ in by_size]
        curves = _curves(
            problem, over, [kind.kind for kind in space.kinds], dict(zip(sizes, best, strict=True))
        )
        found = _lowest(curves, problem)
    else:
        work = Work(
            function=partial(sized.best, workers=ALONE),
            label="Optimising",
            stored_as="_best",
            inputs=[problem, space, over, _ONE_PROCESS],
            still_right=sized.still_right,
        )
        found = dict(zip(sizes, map_tasks(work, sizes, workers), strict=True))

    def is_enough(size: float) -> bool:
        if size not in found:
            found[size] = sized.best(size, workers)
        return _over_target(found[size], problem) <= 1

    if is_sought:
        least = smallest_enough(is_enough, sizes, _size_tolerance(problem.first))
        if least is None:
            raise InputError(_out_of_reach(problem, over, list(found.values())))
        if smallest and 0 < least == sizes[0]:
            messages.append(f"the least {over} that is given is enough: give a smaller one too")
        if found[least].records and found[least].bounds:
            messages.append(_TUNED_TO_RECORDS)
        sizes = [least]
    messages += unused_target(problem, target)
    designs = tuple(found[size] for size in sizes)
    messages += [message for design in designs for message in design.warnings]
    messages += problem_warnings(problem)
    if is_sought:
        governing = governing_case(designs[0])
        target = governing.target if governing else target
    warnings = tuple(dict.fromkeys(messages))
    warn(warnings)
    return TradeOff(
        over=over,
        values=tuple(sizes),
        probabilities=tuple(_probability(design, duration) for design in designs),
        designs=designs,
        warnings=warnings,
        target=target,
        curves=curves,
    )


def _probability(design: Design, duration: float | None) -> float:
    """A nonlinear model that is judged by its peaks in wind has none."""
    return math.nan if design.log_rate is None else expected_probability(design, duration)


def _over_target(design: Design, problem: Problem) -> float:
    if design.cases:
        return math.exp(log_score(design))
    return expected_probability(design, problem.first.duration) / (problem.first.target or 1)


def _size_tolerance(case: Case) -> float:
    """A size is known no better than the probabilities that it rests on."""
    if not case.has_formula:
        return _SIMULATED_SIZE_TOLERANCE
    return _COUNTED_SIZE_TOLERANCE if case.corrects_formula else _SIZE_TOLERANCE


def _out_of_reach(problem: Problem, over: str, designs: list[Design]) -> str:
    nearest = min(designs, key=lambda design: _over_target(design, problem))
    case = governing_case(nearest) or problem.first
    where = f" in the case {case.name!r}" if case.name else ""
    if nearest.demand_ratio is not None:
        return (
            f"no {over} among those given keeps the {nearest.acceptance} peaks within their limits"
            f"{where}; at best one is {nearest.demand_ratio:.3g} times its limit: give more or "
            "larger values, or other topologies"
        )
    lowest = expected_probability(nearest, case.duration)
    return (
        f"no {over} among those given reaches a failure probability of {case.target:g}{where}; the "
        f"lowest is {lowest:.3g}: give more or larger values, or other topologies"
    )


def _usual_forces(problem: Problem, over: str) -> list[float]:
    if over != FORCE:
        raise InputError(f"no values of the {over} are given: list some as `values`")
    shears: list[float] = []
    for case in problem.cases:
        bare = evaluate(case, ())
        names = tuple(one.name for one in bare.system.signals if one.family == "base_shear")
        shears += bare.peaks(names).values()
    base_shear = max(shears, default=math.inf)
    if not 0 < base_shear < math.inf:
        raise InputError("the bare building has no finite base shear to go by: list some forces")
    return [rounded(share * base_shear) for share in _SHARES_OF_BASE_SHEAR]


def _over_budgets(budgeted: Budgeted, values: Sequence[float] | None, workers: Workers) -> TradeOff:
    problem, size = budgeted.problem, budgeted.size
    if values is None and size not in budgeted.budget:
        raise InputError(f"no budgets of the {size} are given: list some as `values`")
    if values is None:
        values = [share * budgeted.budget[size] for share in _SHARES_OF_BUDGET]
    budgets = sorted(set(vector("values", values).tolist()))
    best, messages = budgeted.best_of_each_kind(budgets, workers)
    curves = _curves(problem, BUDGET, budgeted.kinds, best)
    if not curves:
        raise InputError(messages[-1])
    found = dict(sorted(_lowest(curves, problem).items()))
    messages += [message for design in found.values() for message in design.warnings]
    warnings = tuple(dict.fromkeys([*messages, *problem_warnings(problem)]))
    warn(warnings)
    curves = {kind: replace(curve, size=size) for kind, curve in curves.items()}
    return replace(_curve(problem, BUDGET, found), warnings=warnings, curves=curves, size=size)


def _curves(
    problem: Problem, over: str, kinds: list[str], best: dict[float, dict[str, Design]]
) -> dict[str, TradeOff]:
    """Return each kind's own trade-off, from its best design at each size."""
    points = {
        kind: {size: own[kind] for size, own in best.items() if kind in own} for kind in kinds
    }
    return {kind: _curve(problem, over, own) for kind, own in points.items() if own}


def _curve(problem: Problem, over: str, designs: dict[float, Design]) -> TradeOff:
    duration = problem.first.duration
    return TradeOff(
        over=over,
        values=tuple(designs),
        probabilities=tuple(_probability(one, duration) for one in designs.values()),
        designs=tuple(designs.values()),
        warnings=tuple(dict.fromkeys(note for one in designs.values() for note in one.warnings)),
    )


def _lowest(curves: dict[str, TradeOff], problem: Problem) -> dict[float, Design]:
    """Return the best design of any kind at each size."""
    points = [pair for one in curves.values() for pair in zip(one.values, one.designs, strict=True)]
    points.sort(key=lambda point: (_over_target(point[1], problem), point[1].log_objective))
    found: dict[float, Design] = {}
    for size, design in points:
        found.setdefault(size, design)
    return found
