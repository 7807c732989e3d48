"""The main job: optimise every cell of a sweep, and rank the results."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from tmdi._parallel import Workers
from tmdi.design.assessment import Assessment
from tmdi.design.cells import Cell, Range
from tmdi.design.objectives import Objective
from tmdi.design.problem import DEFAULT_METHOD, FIRST_PASSAGE, Problem
from tmdi.design.search import minimise
from tmdi.design.space import Spaces, cells
from tmdi.errors import InputError, UnboundedError, warn
from tmdi.excitation.base import Excitation
from tmdi.models import ratios
from tmdi.models.device import Device
from tmdi.models.structure import Structure
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method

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
    """

    fixed: dict[str, float]
    bounds: dict[str, Range]
    at_bound: tuple[str, ...]
    converged: bool
    evaluations: int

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
class Designs:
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
    jobs: int | None = None,
    progress: bool = False,
) -> Designs:
    """Find the best devices for each topology and swept value, and rank them.

    Args:
        structure, excitation, limits, objective, method: As for `assess`.
        space: The choices for a device, or a list of them for devices installed together.
        jobs: The number of processes; None is one for each core. It does not change the result.
        progress: Whether to show a progress bar on standard error.

    Raises:
        InputError: The input cannot be used.
        UnboundedError: The objective is infinite in every cell. Where it is in some, those are
            left out with a warning.
    """
    problem = Problem(structure, excitation, limits, objective, method)
    tasks = cells(space, structure)
    if not tasks[0].slots:
        raise InputError("there is nothing to design: give a device")
    bare = problem.assess_bare()
    ranked, doubts = rank(problem, tasks, Workers(jobs, progress))
    designs = tuple(design for design, _ in ranked)
    warn(doubts := doubts + _doubts(designs, problem._notes))
    notes = [f"without a device, {m}" for m in bare.warnings if m not in problem._notes]
    return Designs(bare, designs, (*doubts, *notes, *_bound_notes(designs)))


def rank(
    problem: Problem, tasks: list[Cell], workers: Workers
) -> tuple[list[tuple[Design, Cell]], list[str]]:
    """Return each cell's optimum, best first, and why any cell is left out."""
    found = workers.labelled("Optimising").map(partial(solve, problem), tasks)
    pairs = list(zip(found, tasks, strict=True))
    solved = sorted(((*one, c) for one, c in pairs if isinstance(one, tuple)), key=lambda s: s[0])
    failed = [(error, cell) for error, cell in pairs if isinstance(error, UnboundedError)]
    if not solved:
        raise failed[0][0]
    doubts = dict.fromkeys(f"{cell} is left out: {error}" for error, cell in failed)
    return [(design, cell) for _, design, cell in solved], list(doubts)


def special_cases(problem: Problem, cell: Cell) -> list[Design]:
    """Return the optima of the simpler kinds that a cell's one device contains."""
    if len(cell.slots) > 1 or not cell.bounds:
        return []
    slots = cell.slots[0].special_cases(problem.structure)
    found = (solve(problem, Cell((slot,))) for slot in slots)
    return [one[1] for one in found if isinstance(one, tuple)]


def solve(
    problem: Problem, cell: Cell, simpler: Sequence[Design] | None = None
) -> tuple[float, Design] | UnboundedError:
    """Return a cell's optimum with its score, or why the objective is infinite all over it."""
    structure = problem.structure
    simpler = special_cases(problem, cell) if simpler is None else simpler
    starts = [v for d in simpler for v in cell.slots[0].values_near(d.devices[0], structure)]
    try:
        optimum = minimise(
            lambda values: problem.pieces(cell.devices(structure, values)),
            cell.variables(structure),
            [*starts, *cell.guesses(structure)],
            problem.objective._tolerance,
            None if problem.method.search == "scan" else problem.method.seed,
        )
        result = problem.assess(cell.devices(structure, optimum.values))
    except UnboundedError as error:
        return error
    ends = zip(cell.bounds.items(), optimum.values, strict=True)
    return optimum.score, Design(
        **vars(result),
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
