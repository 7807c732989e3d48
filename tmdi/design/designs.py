"""The results of a design study."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from tmdi._display import Brief, Tabular
from tmdi.assessment.results import Assessment, duration_of, own_duration
from tmdi.design.hand_check import HandRule
from tmdi.hardware.schedule import AddedDamping, ScheduleRow
from tmdi.models.devices import ratios
from tmdi.models.devices.device import (
    Device,
    all_values,
    attached_values,
    line_of,
    mounting,
    property_factors,
)
from tmdi.models.plan import POSITION_NAMES
from tmdi.models.ranges import Range
from tmdi.seismic_risk.losses.business import BusinessCase

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, repr=False)
class LinearDesign(Brief):
    """The optimum of the linear model: with no yield, cap or stop, and with linear dampers.

    A power-law damper is given the coefficient that takes the same power as the linear one.

    Attributes:
        assessment: Of those devices on the nonlinear model.
        log_believed: The natural logarithm of the objective that the linear model gives them.
    """

    assessment: Assessment
    log_believed: float


@dataclass(frozen=True, kw_only=True)
class CrossValidation:
    """What a design that is tuned on some records can be expected to do on others like them.

    Attributes:
        folds: Into how many parts the records were dealt. The device was designed anew without
            each part, and then run under it.
        acceptance: Under "probability" the two figures are failure probabilities. Under "mean" or
            "worst" they are that peak over its limit.
        fitted: The design's figure on the records that it was tuned on, at nominal values.
        held_out: The figure to expect on others.
        case: With load cases, the one in which that is largest beside what is allowed.
    """

    folds: int
    acceptance: str
    fitted: float
    held_out: float
    case: str | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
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
        linear: For a nonlinear model, the design that ignores that.
        cross_validation: For the best design on real records, how far it is fitted to them.
        totals: Over all units, in SI units: "damping", "force", "inertance", "mass" and "cost"; and
            the "largest_force" of any one. What is unknown is None. The best of some `Designs` has
            them, and so has every design of a search with constraints.
        schedule: With those, a `ScheduleRow` for each device.
        added_damping: After such a search, an `AddedDamping` for each of the lowest modes.
        size: The total that such a search minimised, or None.
        budget: The totals that it had to keep to.
        continuous: If it chose from a catalogue, the optimum of devices that are made to size.
        equal: Equal devices in every place, of the same total.
        loss: Its business case. Every design for the `LifeCycleCost` has one, and that among its
            totals as "life_cycle_cost". So has the best design of a study that has a loss model.
    """

    fixed: dict[str, float]
    bounds: dict[str, Range]
    at_bound: tuple[str, ...]
    converged: bool
    evaluations: int
    nominal: "Design | None" = None
    rule: HandRule | None = None
    linear: LinearDesign | None = None
    cross_validation: CrossValidation | None = None
    totals: dict[str, float | None] = field(default_factory=dict)
    schedule: tuple[ScheduleRow, ...] = ()
    added_damping: tuple[AddedDamping, ...] = ()
    size: str | None = None
    budget: dict[str, float] = field(default_factory=dict)
    continuous: "Design | None" = None
    equal: "Design | None" = None
    loss: BusinessCase | None = None

    def schedule_table(self) -> "pandas.DataFrame":
        """Return the `schedule` as a table for a supplier, in SI units: a row a place."""
        import pandas

        rows = [_flat(schedule_record(row)) for row in self.schedule]
        return pandas.DataFrame(rows or {"floor": []}).dropna(axis="columns", how="all")

    @property
    def held_back_by(self) -> tuple[str, ...]:
        """The parameters on a bound that could be widened, which is any but zero.

        A position's range ends where the building does, and is not among them.
        """
        movable = (label for label in self.at_bound if not label.startswith(POSITION_NAMES))
        return tuple(label for label in movable if labelled_value(self, label))


def labelled_parameter(design: Design, label: str) -> tuple[int, str]:
    """Return the place of the device that a label belongs to, and the name without its number."""
    if len(design.devices) == 1:
        return 0, label
    name, _, number = label.rpartition("_")
    return int(number) - 1, name


def labelled_value(design: Design, label: str) -> float:
    index, name = labelled_parameter(design, label)
    if name in ratios.PHYSICAL:
        return design.ratios[index].get(name, 0.0)
    device = design.devices[index]
    position = dict(zip(POSITION_NAMES, line_of(device).position, strict=True))
    return (position | all_values(device))[name]


@dataclass(frozen=True, repr=False)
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

    def _shown(self) -> dict[str, Any]:
        return {"best": self.best, "best.devices": self.best.devices} | super()._shown()

    def to_pandas(self, duration: float | None = None) -> "pandas.DataFrame":
        """Return the designs as a table in SI units.

        Args:
            duration: In s, for each design's failure probability. By default it is that of the
                job's shaking. If there is none, the table has no probabilities.

        Returns:
            A row a design, best first.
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
        | attached_values(device)
        | mounting(device)
        | _factors_record(device)
        for device, own_ratios in zip(devices, own, strict=True)
    ]


def schedule_record(row: ScheduleRow) -> dict[str, Any]:
    """Return a row's keys in JSON. All but the count and the cost are for one unit."""
    unit = row.unit
    return {
        "kind": unit.kind,
        "floor": row.floor,
        "inerter_floor": row.inerter_floor,
        **mounting(unit),
        "model": row.model,
        "count": row.count,
        **all_values(unit),
        "force": row.force,
        "stroke": row.stroke,
        "speed": row.speed,
        "utilisation": row.utilisation,
        "cost": row.cost,
    }


def _factors_record(device: Device) -> dict[str, Any]:
    factors = property_factors(device)
    pairs = {name: {"min": ends.min, "max": ends.max} for name, ends in factors.items()}
    return {"property_factors": pairs} if pairs else {}


def case_columns(result: Assessment) -> dict[str, Any]:
    """Return which load case governs, and what each is judged by, for a row of a table."""
    by_case = {f"probability_{case.name}": case.probability for case in result.cases}
    by_case |= {
        f"demand_ratio_{case.name}": case.demand_ratio
        for case in result.cases
        if case.demand_ratio is not None
    }
    return {"governing": result.governing, **by_case} if by_case else {}


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """Return a device's record with a key for each coordinate of its position."""
    flat = {key: value for key, value in record.items() if key != "property_factors"}
    if isinstance(flat.get("position"), tuple):
        flat.update(zip(POSITION_NAMES, flat.pop("position"), strict=True))
    return flat


def _row(design: Design, duration: float | None) -> dict[str, Any]:
    row = {
        name if len(design.devices) == 1 else f"{name}_{number}": value
        for number, record in enumerate(device_records(design.devices, design.ratios), 1)
        for name, value in _flat(record).items()
    }
    row |= {"objective": design.objective, "rate": design.rate, "log_rate": design.log_rate}
    duration = duration_of(design, duration) or own_duration(design)
    if duration and design.rate is not None:
        row["failure_probability"] = design.failure_probability(duration)
    if design.direction is not None:
        row["worst_direction"] = design.direction
    if design.simulation and design.estimator != "formula":
        row["simulation_error"] = design.simulation.standard_error
    row |= case_columns(design)
    if design.size or design.budget:
        row |= {f"total_{name}": total for name, total in design.totals.items()}
    if design.uncertainty:
        row["mean"] = design.uncertainty.mean
        row["standard_error"] = design.uncertainty.standard_error
    for demand in design.demands:
        if demand.peak is None:
            row[f"{demand.name}_std"] = demand.std
        else:
            row[f"{demand.name}_peak"] = demand.peak
    return row | {"at_bound": " ".join(design.at_bound), "converged": design.converged}
