"""The main job: optimise every cell of a sweep, and rank the results."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from tmdi._checks import Array
from tmdi._parallel import ALONE, Jobs, Workers
from tmdi._tabular import Tabular
from tmdi.design.assessment import Assessment
from tmdi.design.cells import Cell, Range
from tmdi.design.hand_check import HandRule, hand_rule
from tmdi.design.objectives import Objective
from tmdi.design.problem import DEFAULT_METHOD, FIRST_PASSAGE, Problem
from tmdi.design.robust import Sampler, with_spread
from tmdi.design.search import Optimum, improve, minimise
from tmdi.design.space import Spaces, cells
from tmdi.errors import InputError, UnboundedError, warn
from tmdi.excitation.base import Excitation
from tmdi.models import ratios
from tmdi.models.device import Device
from tmdi.models.structure import Structure
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method, RoughMethod
from tmdi.reliability.uncertainty import Uncertainty
from tmdi.reliability.variations import full_name, nominal_values

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, kw_only=True)
class Design(Assessment):
    """The assessment of one cell's optimum. With several devices, names end in their number.

    Attributes:
        fixed: The parameters that were fixed or swept, with their values in this cell.
        bounds: The parameters that were optimised, with their bounds.
        at_bound: Those that ended on a bound. A bound of zero means that the part is left out.
        converged: Whether the descent met its tolerance.
        evaluations: How many times the objective was computed.
        rule: The closed-form rule for this kind of device, if one applies.
        nominal: Under uncertainty, the design that ignores it, on fresh samples like this one.
    """

    fixed: dict[str, float]
    bounds: dict[str, Range]
    at_bound: tuple[str, ...]
    converged: bool
    evaluations: int
    nominal: "Design | None" = None
    rule: HandRule | None = None

    @property
    def held_back_by(self) -> tuple[str, ...]:
        """The parameters on a bound that could be widened, which is any but zero."""
        return tuple(label for label in self.at_bound if self._value(label))

    def _value(self, label: str) -> float:
        device, name = self._parameter(label)
        own = self.ratios[self.devices.index(device)]
        return own.get(name, 0.0) if name in ratios.PHYSICAL else getattr(device, name)

    def _parameter(self, label: str) -> tuple[Device, str]:
        """Return the device that a label belongs to, and the name without the device's number."""
        name, number = (label, "1") if len(self.devices) == 1 else label.rsplit("_", 1)
        return self.devices[int(number) - 1], name


@dataclass(frozen=True)
class Designs(Tabular):
    """The result of `optimise`.

    Attributes:
        bare: The assessment of the structure alone.
        designs: The optimum of each topology and swept value, best first.
        warnings: What a reader of the ranking should know.
    """

    bare: Assessment
    designs: tuple[Design, ...]
    warnings: tuple[str, ...]

    @property
    def best(self) -> Design:
        """The design with the lowest objective."""
        return self.designs[0]

    def to_pandas(self, duration: float | None = None) -> "pandas.DataFrame":
        """Return the designs as a table in SI units, a row each, best first.

        With a `duration` in s, the table has each design's failure probability too.
        """
        import pandas

        return pandas.DataFrame([_row(design, duration) for design in self.designs])


def device_records(
    devices: Sequence[Device], own: Sequence[dict[str, float]]
) -> list[dict[str, Any]]:
    """Return each device's kind, floors, ratios and values; None where it has no such one."""
    blank = dict.fromkeys([*ratios.PHYSICAL, *ratios.PHYSICAL.values()])
    return [
        {"kind": device.kind, "floor": device.floor, "inerter_floor": device.inerter_floor}
        | blank
        | own_ratios
        | device.parameters
        | {"brace": device.brace}
        for device, own_ratios in zip(devices, own, strict=True)
    ]


def _row(design: Design, duration: float | None) -> dict[str, Any]:
    row = {
        name if len(design.devices) == 1 else f"{name}_{number}": value
        for number, record in enumerate(device_records(design.devices, design.ratios), 1)
        for name, value in record.items()
    }
    row |= {"objective": design.objective, "rate": design.rate, "log_rate": design.log_rate}
    if duration and design.rate is not None:
        row["failure_probability"] = design.failure_probability(duration)
    if design.uncertainty:
        row |= {
            "mean": design.uncertainty.mean,
            "standard_error": design.uncertainty.standard_error,
        }
    row |= {f"{demand.name}_std": demand.std for demand in design.demands}
    return row | {"at_bound": " ".join(design.at_bound), "converged": design.converged}


def optimise(
    structure: Structure,
    excitation: Excitation | None,
    limits: Limits | None,
    space: Spaces,
    *,
    objective: Objective = FIRST_PASSAGE,
    method: Method = DEFAULT_METHOD,
    uncertainty: Uncertainty | None = None,
    duration: float | None = None,
    jobs: Jobs = None,
    progress: bool = False,
) -> Designs:
    """Find the best devices for each topology and swept value, and rank them.

    Args:
        structure, excitation, limits, objective, method: As for `assess`.
        space: The choices for a device, or a list of them for devices installed together.
        uncertainty, duration: As for `assess`. The mean is then minimised, on common samples.
        jobs: The number of processes, or a `Workers`; None is one process for each core. It does
            not change the result.
        progress: Whether to show a progress bar on standard error.

    Raises:
        InputError: The input cannot be used.
        UnboundedError: The objective is infinite in every cell. Where it is in some, those are
            left out with a warning.
    """
    problem = Problem(structure, excitation, limits, objective, method, uncertainty, duration)
    tasks = cells(space, structure)
    if not tasks[0].slots:
        raise InputError("there is nothing to design: give a device")
    bare = problem.assess_bare()
    ranked, doubts = rank(problem, tasks, workers := Workers._of(jobs, progress))
    if (without := problem.narrowed(())).uncertainty and bare.log_objective < math.inf:
        bare = with_spread(without, bare, workers)
    designs = tuple(design for design, _ in ranked)
    warn(doubts := doubts + _doubts(designs, problem._notes))
    return Designs(bare, designs, (*doubts, *problem.notes_on_bare(bare), *_bound_notes(designs)))


def rank(
    problem: Problem, tasks: list[Cell], workers: Workers
) -> tuple[list[tuple[Design, Cell]], list[str]]:
    """Return each cell's optimum, best first, and why any cell is left out."""
    _check_uncertain_names(problem, tasks)
    found = workers._map(partial(solve, problem), tasks, "Optimising")
    pairs = list(zip(found, tasks, strict=True))
    solved = sorted(((*one, c) for one, c in pairs if isinstance(one, tuple)), key=lambda s: s[0])
    failed = [(error, cell) for error, cell in pairs if isinstance(error, UnboundedError)]
    if not solved:
        raise failed[0][0]
    doubts = dict.fromkeys(f"{cell} is left out: {error}" for error, cell in failed)
    return [(design, cell) for _, design, cell in solved], list(doubts)


def _check_uncertain_names(problem: Problem, tasks: list[Cell]) -> None:
    """Refuse a name that no kind of device in the comparison has."""
    if problem.uncertainty:
        known: dict[str, Array] = {}
        for cell in {tuple(slot.kind for slot in one.slots): one for one in tasks}.values():
            usual = [max(r.max, 1e-9) for r in cell.bounds.values()]
            known |= nominal_values(problem.case(cell.devices(problem.structure, usual)))
        for name in problem.uncertainty.parameters:
            full_name(name, known)


def special_cases(problem: Problem, cell: Cell) -> list[Design]:
    """Return the optima of the simpler kinds that a cell's one device contains."""
    if len(cell.slots) > 1 or not cell.bounds:
        return []
    slots = cell.slots[0].special_cases(problem.structure)
    found = (solve(replace(problem, uncertainty=None), Cell((slot,))) for slot in slots)
    return [one[1] for one in found if isinstance(one, tuple)]


def solve(
    problem: Problem, cell: Cell, simpler: Sequence[Design] | None = None
) -> tuple[float, Design] | UnboundedError:
    """Return a cell's optimum with its score, or why the objective is infinite all over it."""
    structure = problem.structure
    simpler = special_cases(problem, cell) if simpler is None else simpler
    starts = [v for d in simpler for v in cell.slots[0].values_near(d.devices[0], structure)]
    variables, guesses = cell.variables(structure), [*starts, *cell.guesses(structure)]
    seed = None if problem.method.search == "scan" else problem.method.seed
    tolerance, coarse = problem.objective._tolerance, problem.objective._uses_limits
    rough = replace(problem, method=RoughMethod(**vars(problem.method)))

    def of_values(
        function: Callable[[tuple[Device, ...]], Array],
    ) -> Callable[[list[float]], Array]:
        return lambda values: function(cell.devices(structure, values))

    try:
        optimum = minimise(
            of_values(rough.pieces), variables, guesses, tolerance * 10**coarse, seed
        )
        if coarse and variables:
            fine = improve(of_values(problem.pieces), variables, optimum.valleys, tolerance)
            optimum = replace(fine, evaluations=fine.evaluations + optimum.evaluations)
        nominal = _design(problem, cell, optimum)
    except UnboundedError as error:
        return error
    if (problem := problem.narrowed(nominal.devices)).uncertainty is None:
        return optimum.score, nominal

    nominal = robust = with_spread(problem, nominal, ALONE)
    if variables:
        # A few samples are enough to find the valley; all of them are needed to find its floor.
        sampler = Sampler(problem, nominal.devices, ALONE)
        few = minimise(of_values(sampler.mean_objective(8)), variables, [optimum.values], 1e-3)
        both = [optimum.values, few.values]
        optimum = improve(of_values(sampler.mean_objective()), variables, both, 1e-4)
        robust = with_spread(problem, _design(problem, cell, optimum), ALONE)
    assert robust.uncertainty is not None
    return robust.uncertainty.log_mean, replace(robust, nominal=nominal)


def _design(problem: Problem, cell: Cell, optimum: Optimum) -> Design:
    ends = zip(cell.bounds.items(), optimum.values, strict=True)
    result = problem.assess(cell.devices(problem.structure, optimum.values))
    return Design(
        **vars(result),
        rule=hand_rule(problem, result) if cell.bounds else None,
        fixed=cell.fixed,
        bounds=cell.bounds,
        at_bound=tuple(name for (name, r), value in ends if value in (r.min, r.max)),
        converged=optimum.converged,
        evaluations=optimum.evaluations,
    )


def _doubts(designs: tuple[Design, ...], common: list[str]) -> list[str]:
    doubts = common + [f"in the best design, {m}" for m in designs[0].warnings if m not in common]
    if others := sum(len(design.warnings) > len(common) for design in designs[1:]):
        doubts.append(f"{others} of the other designs carry warnings of their own")
    if stuck := sum(not design.converged for design in designs):
        doubts.append(
            f"the search did not converge in {stuck} of {len(designs)} designs, so better "
            "values may exist there: narrow the ranges around the values found, and run again"
        )
    return doubts


def _bound_notes(designs: tuple[Design, ...]) -> list[str]:
    counts = Counter(name for design in designs for name in design.held_back_by)
    return [
        f"{name} ended on a bound in {count} of {len(designs)} designs"
        f"{', the best among them' if name in designs[0].held_back_by else ''}: "
        "a wider range may do better"
        for name, count in counts.items()
    ]
