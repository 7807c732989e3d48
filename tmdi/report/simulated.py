"""The blocks that only a nonlinear model has."""

import math
from collections.abc import Iterator, Sequence

from tmdi._numbers import from_log, measure, number
from tmdi.assessment.results import Assessment
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.nonlinear.rig import COLLAPSE
from tmdi.reliability.sums import COUNTING, PLAIN, SUBSETS
from tmdi.report.blocks import Block, ResponseName, without_empty_columns
from tmdi.report.figures import worst_floors
from tmdi.response.history import History
from tmdi.seismic_risk.risk import Risk

STANDARD_ERROR = "+/- is the standard error, itself a probability."

_SAMPLERS = {
    COUNTING: "counting crossings",
    PLAIN: "plain Monte Carlo",
    SUBSETS: "subset simulation",
}
_ENERGIES = {
    "hysteresis": "yielding of the storeys",
    "damping": "the building's damping",
    "devices": "the devices",
    "vibration": "left in vibration",
}


def with_error(simulation: Simulation) -> str:
    """Return the probability, and its standard error as a probability too."""
    if simulation.upper_bound:
        return f"below {number(simulation.probability)}"
    if not simulation.probability:
        return from_log(simulation.log_probability)
    return f"{number(simulation.probability)} +/- {number(simulation.standard_error, 2)}"


def how_simulated(simulation: Simulation) -> str:
    sampler = _SAMPLERS.get(simulation.method, "importance sampling")
    step = f"{1e3 * simulation.time_step:.3g} ms"
    return (
        f"{simulation.samples:,} samples by {sampler}, in steps of {step}, "
        f"from seed {simulation.seed}."
    )


def responses(result: Assessment, heading: str, *, governing_only: bool = False) -> Iterator[Block]:
    # An isolator has no ductility, and nor has a storey that stays elastic.
    listed = [r for r in result.responses if r.peak != 0 or r.name.startswith("residual")]
    note = ""
    if governing_only:
        listed = sorted(
            (r for r in listed if (r.share or 0) >= 0.01), key=lambda r: -(r.share or 0)
        )
    else:
        listed, note = worst_floors(listed)
    rows = [
        [
            ResponseName(r.name),
            measure(r.peak, r.unit),
            measure(r.limit, r.unit),
            _share(r.share),
            number(r.objective, 4),
        ]
        for r in listed[: 8 if governing_only else None]
    ]
    if result.simulation and (collapses := result.simulation.first_failures.get(COLLAPSE)):
        rows.append([COLLAPSE, "-", "-", _share(collapses), "-"])
    header = ["response", "median peak", "limit", "first to fail", result.criterion.kind]
    if rows:
        header, rows = without_empty_columns(header, rows)
        yield Block(heading, header=header, rows=rows, note=note)


def _share(share: float | None) -> str:
    return "-" if share is None else f"{100 * share:.1f} %"


def energy_shares(run: History, bare: History) -> Iterator[Block]:
    columns = {"bare frame": bare, "with device": run} if run is not bare else {"": run}
    found = {name: one.energy for name, one in columns.items() if one.energy}
    if not found or run.time_step is None:
        return
    rows = [["put in", *(measure(one.input + one.gravity, "J") for one in found.values())]]
    for key, words in _ENERGIES.items():
        shares = [one.shares[key] for one in found.values()]
        if max(map(abs, shares)) >= 5e-4:
            rows.append([words, *(_share(max(share, 0)) for share in shares)])
    if any(one.collapse_time for one in columns.values()):
        times = (measure(columns[name].collapse_time, "s") for name in found)
        rows.append(["collapse after", *times])
    error = max(abs(one.error) for one in found.values())
    closure = number(max(100 * error, 0.001), 1)
    note = f"The balance closes within {closure} %, in steps of {1e3 * run.time_step:.3g} ms."
    yield Block("Energy", header=["", *found], rows=rows, note=note)


def incremental(columns: dict[str, Risk]) -> Iterator[Block]:
    found = {name: risk.ida for name, risk in columns.items() if risk.ida}
    if not found:
        return
    measure_name = next(iter(columns.values())).measure
    names: Sequence[str] = next(iter(found.values())).names
    rows = [
        [name, *(_capacity(one.capacities[i]) for one in found.values())]
        for i, name in enumerate(names)
    ]
    fits = [one.fragility for one in found.values()]
    rows.append(["median", *(measure(fit.median if fit else None, "m/s^2") for fit in fits)])
    rows.append(["dispersion", *(number(fit.dispersion if fit else None) for fit in fits)])
    if any(one.annual_rate is not None for one in found.values()):
        rows.append(["annual failure rate", *(number(one.annual_rate) for one in found.values())])
    heading = f"Incremental dynamic analysis: each record's own {measure_name} at failure"
    note = "The curve above is for random motions of the records' mean spectrum."
    yield Block(heading, header=["", *found], rows=rows, note=note)


def _capacity(level: float) -> str:
    return measure(level, "m/s^2") if math.isfinite(level) else "none found"
