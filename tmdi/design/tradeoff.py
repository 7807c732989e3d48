"""What a larger device buys, and the smallest that is enough."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

from tmdi._checks import choice, instance, positive, vector
from tmdi._numbers import rounded
from tmdi._runtime.fingerprint import Key
from tmdi._runtime.work import Work
from tmdi._runtime.workers import ALONE, Jobs, Workers, as_workers, map_tasks
from tmdi._tabular import Tabular
from tmdi.assessment.peaks import typical_peaks
from tmdi.assessment.problem import DEFAULT_METHOD
from tmdi.assessment.results import expected_probability
from tmdi.design.designs import Design
from tmdi.design.sizes import FORCE, SIZES, Sized, smallest_enough
from tmdi.design.space import DeviceSpace
from tmdi.design.sweep import suited_to_cells
from tmdi.errors import InputError, warn
from tmdi.excitation.base import Excitation
from tmdi.models.structure import Structure
from tmdi.models.system import System
from tmdi.reliability.formula import known_duration
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.uncertainty.problem import UncertainProblem
from tmdi.uncertainty.scatter import Uncertainty

if TYPE_CHECKING:
    import pandas

_SHARES_OF_BASE_SHEAR = (0.1, 0.2, 0.3, 0.45, 0.7, 1.0)
_SIZE_TOLERANCE = 0.005
_COUNTED_SIZE_TOLERANCE = 0.02
_SIMULATED_SIZE_TOLERANCE = 0.05
_ONE_PROCESS = Key("Workers", [1, None, None, False])
"""A constant in the checkpoint's name, which format 1 has."""


@dataclass(frozen=True, repr=False)
class TradeOff(Tabular):
    """The result of `trade_off`.

    Attributes:
        over: The size that is varied.
        values: Its values, in SI units. With a target, only the smallest that meets it.
        probabilities: The lowest failure probability at each.
        designs: The design that gives it.
        warnings: Why the result may not be trusted.
        target: The failure probability that was asked for, if any.
        curves: Over "force", the same for each kind of device by itself, by its `kind`.
    """

    over: str
    values: tuple[float, ...]
    probabilities: tuple[float, ...]
    designs: tuple[Design, ...]
    warnings: tuple[str, ...]
    target: float | None = None
    curves: "dict[str, TradeOff]" = field(default_factory=dict)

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
        devices = pandas.DataFrame(design.devices[0].parameters for design in self.designs)
        return devices.assign(**{self.over: self.values, "failure_probability": self.probabilities})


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
            design that passes them fails. Over "force", each kind gets a curve of its own.
        values: The sizes, in SI units. Forces are by default a tenth to the whole of the bare
            building's median base shear.
        target: If given, return only the smallest device whose probability is at most this, to 0.5
            % in size, 2 % by the estimator "simulation", or 5 % on a nonlinear model. It is sought
            within `values`.
        duration: Of the shaking, in s. By default the excitation's own, if it has one.
        uncertainty: What is not known exactly, if anything. The result is then for the mean.
        method: The route, the corrections, the estimator and the seed.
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
    problem = UncertainProblem(
        structure, excitation, limits, method=method, duration=duration, uncertainty=uncertainty
    )
    instance("the device", space, DeviceSpace, "one DeviceSpace")
    if problem.duration is None or limits is None:
        raise InputError("a trade-off needs limits and the duration of shaking: give both")
    duration = problem.duration
    sized = Sized(problem, limits, space, over=choice("size", over, SIZES))
    if values is None:
        values = _usual_forces(problem, over)
    sizes = sorted(set(vector("values", values, allow_zero=over != FORCE).tolist()))
    problem = suited_to_cells(problem, sized.cells_at(sizes[-1]))
    sized = replace(sized, problem=problem)
    workers = as_workers(jobs, progress=progress)
    curves: dict[str, TradeOff] = {}
    messages: list[str] = []
    if over == FORCE:
        curves, messages = _curves(sized, sizes, workers)
        found = _lowest(curves)
    else:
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
        sizes = [
            smallest_enough(probability_at, sizes, positive("target", target), over, tolerance)
        ]
    designs = tuple(found[size] for size in sizes)
    messages += [*(message for design in designs for message in design.warnings), *problem.warnings]
    warnings = tuple(dict.fromkeys(messages))
    warn(warnings)
    return TradeOff(
        over=over,
        values=tuple(sizes),
        probabilities=tuple(map(probability_at, sizes)),
        designs=designs,
        warnings=warnings,
        target=target,
        curves=curves,
    )


def _usual_forces(problem: UncertainProblem, over: str) -> list[float]:
    if over != FORCE:
        raise InputError(f"no values of the {over} are given: list some")
    names = tuple(
        signal.name
        for signal in System(problem.structure, ()).signals
        if signal.family == "base_shear"
    )
    base_shear = max(typical_peaks(problem.by_formula, (), names).values(), default=math.inf)
    if not 0 < base_shear < math.inf:
        raise InputError("the bare building has no finite base shear to go by: list some forces")
    return [rounded(share * base_shear) for share in _SHARES_OF_BASE_SHEAR]


def _curves(
    sized: Sized, sizes: list[float], workers: Workers
) -> tuple[dict[str, TradeOff], list[str]]:
    """Return each kind's own trade-off, and why any kind or place is left out."""
    work = Work(
        function=sized.best_of_each_kind,
        label="Optimising",
        stored_as="best of each kind",
        inputs=[sized.problem, sized.space, sized.over],
        in_release_1=False,
    )
    points: dict[str, dict[float, Design]] = {kind.kind: {} for kind in sized.space.kinds}
    messages = []
    for size, (designs, left_out) in zip(sizes, map_tasks(work, sizes, workers), strict=True):
        messages += left_out
        for design in designs:
            points[design.devices[0].kind][size] = design
    duration = known_duration(sized.problem.duration)
    curves = {
        kind: TradeOff(
            over=sized.over,
            values=tuple(own),
            probabilities=tuple(expected_probability(one, duration) for one in own.values()),
            designs=tuple(own.values()),
            warnings=tuple(dict.fromkeys(note for one in own.values() for note in one.warnings)),
        )
        for kind, own in points.items()
        if own
    }
    return curves, messages


def _lowest(curves: dict[str, TradeOff]) -> dict[float, Design]:
    """Return the best design of any kind at each size."""
    points = [
        (chance, design.log_objective, size, design)
        for curve in curves.values()
        for size, chance, design in zip(
            curve.values, curve.probabilities, curve.designs, strict=True
        )
    ]
    found: dict[float, Design] = {}
    for *_, size, design in sorted(points, key=lambda point: point[:2]):
        found.setdefault(size, design)
    return found
