"""The blocks and sentences of a business case."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from tmdi._display import amount, counted, measure, number, percent, rounded
from tmdi.excitation.earthquake.hazard import level_of_return_period
from tmdi.jobs.study import Study
from tmdi.models.structures.structure import is_isolated
from tmdi.report.blocks import Block
from tmdi.seismic_risk.losses.annual import AnnualLoss
from tmdi.seismic_risk.losses.business import BusinessCase
from tmdi.seismic_risk.losses.model import Loss

_RETURN_PERIODS = (50, 100, 250, 475, 975, 2475)
_NO_CHANGE = 0.002


def business_verdict(result: BusinessCase) -> str:
    """Return in plain words whether the devices pay."""
    if not result.devices or result.bare is None:
        return (
            f"Earthquakes are expected to cost {amount(result.annual)} a year, which over "
            f"{result.years:g} years is worth {amount(result.present_value)} today."
        )
    saving = result.bare.annual - result.annual
    if abs(saving) < _NO_CHANGE * result.annual:
        return (
            f"The devices leave the expected loss at {amount(result.annual)} a year, so they never "
            "pay for themselves. Check that they act where, and along the line that, damage arises."
        )
    if saving <= 0:
        return (
            f"The devices raise the expected loss from {amount(result.bare.annual)} to "
            f"{amount(result.annual)} a year, so they never pay for themselves."
        )
    saves = (
        f"The devices save {amount(saving)} a year in expected losses, which over "
        f"{result.years:g} years is worth {amount(result.benefit)} today."
    )
    if result.payback_years is None:
        return f"{saves} They pay for themselves if they cost less than that."
    costs = f"{saves} They cost {amount(result.device_cost)}, and"
    if result.payback_years == math.inf:
        return f"{costs} never pay for themselves: the interest on that is more than they save."
    if not result.pays:
        return f"{costs} do not pay for themselves within the service life."
    return f"{costs} pay for themselves in {_years(result.payback_years)}."


def _years(years: float) -> str:
    if years == math.inf:
        return "never"
    return "under a year" if years < 1 else f"{number(rounded(years))} years"


def business_blocks(result: BusinessCase | None) -> Iterator[Block]:
    yield from loss_parts(result)
    yield from business_summary(result)


def business_summary(result: BusinessCase | None, *, with_verdict: bool = True) -> Iterator[Block]:
    if result is None:
        return
    bare = result.bare_present_value
    figures = {
        "expected loss in a year": (result.bare_annual, result.annual),
        f"its present value over {result.years:g} years": (bare, result.present_value),
    }
    if result.device_cost:
        figures["cost of the devices"] = 0.0, result.device_cost
        figures["life-cycle cost"] = bare, result.device_cost + result.present_value
    rows = [[name, *map(amount, pair)] for name, pair in figures.items()]
    if result.benefit_cost_ratio is not None and result.payback_years is not None:
        rows.append(["benefit / cost", "", number(round(result.benefit_cost_ratio, 3), 2)])
        rows.append(["payback time", "", _years(result.payback_years)])
    if result.chance_to_pay is not None:
        low, *_, high = (number(one, 2) for one in result.ratio_quantiles.values())
        rows.append(["benefit / cost, in 9 cases of 10", "", f"{low} to {high}"])
        rows.append(["chance that the devices pay", "", f"{100 * result.chance_to_pay:.0f} %"])
    header = ["", "bare frame", "with devices"]
    if not result.devices:
        header, *rows = (row[:2] for row in (header, *rows))
    note = (
        f"The building costs {amount(result.replacement_cost)} to replace, and money is discounted "
        f"at {percent(result.discount_rate)} a year. {_how_found(result.with_devices)} Only "
        "repairs and replacement are counted, and no injury or loss of use."
    )
    lines = [business_verdict(result)] if with_verdict else []
    yield Block("Business case", lines=lines, header=header, rows=rows, note=note)


def _how_found(loss: AnnualLoss) -> str:
    if loss.standard_error is None:
        return "The peaks are by the formula."
    error = percent(loss.standard_error / loss.annual if loss.annual else 0.0)
    noun = "record" if loss.estimator == "records" else "simulated earthquake"
    source = counted(loss.earthquakes, noun)
    return f"Each level has {source}, which leave a standard error of {error} in the annual loss."


def loss_parts(result: BusinessCase | None) -> Iterator[Block]:
    """Yield the loss against the level of shaking, and the annual loss split in three ways."""
    if result is None:
        return
    columns = {"bare frame": result.bare} if result.devices else {}
    columns["with devices" if result.devices else "bare frame"] = result.with_devices
    found = {name: one for name, one in columns.items() if one}
    own = result.with_devices
    rows = [
        [
            f"{years:,} years",
            measure(level_of_return_period(own.hazard, years), "m/s^2"),
            *(amount(float(one.at(years))) for one in found.values()),
        ]
        for years in _RETURN_PERIODS
        if own.return_periods[0] <= years <= own.return_periods[-1]
    ]
    if rows:
        header = ["return period", result.measure, *found]
        yield Block("Mean loss in one earthquake", header=header, rows=rows)
    yield _split("group", {name: one.by_group for name, one in found.items()})
    yield _split(
        "storey", {name: dict(reversed(one.by_storey.items())) for name, one in found.items()}
    )
    yield _split("return period", {name: one.by_return_period for name, one in found.items()})


def _split(by: str, columns: Mapping[str, Mapping[Any, float]]) -> Block:
    """Every part is rounded to the digit at which the largest is."""
    first, *others = columns.values()
    largest = max(max(own.values()) for own in columns.values())
    digits = 2 - math.floor(math.log10(largest)) if largest else 0
    rows = []
    for part in first:
        amounts = [own[part] for own in columns.values()]
        if any(amounts):
            amounts += [first[part] - own[part] for own in others]
            rows.append([str(part), *(amount(round(one, digits) + 0.0) for one in amounts)])
    header = [by, *columns, *["saving"] * len(others)]
    return Block(f"Annual loss by {by}", header=header, rows=rows)


def loss_assumptions(study: Study) -> list[str]:
    loss = study.loss
    if loss is None:
        return []
    shares = "an equal share" if loss.shares is None else "its given share"
    lines = [
        f"Repair costs are {_source(loss)}. Each storey holds {shares} of the value, and is "
        "damaged by its own drift and by the acceleration of the floor below it."
    ]
    structure = study.structure
    if structure.is_spatial:
        lines.append(
            "For losses, each storey takes the larger of the two directions, at the worst of its "
            "named points and frames."
        )
    if is_isolated(structure):
        lines.append("The bearings are no storey: they hold no value, and are never damaged.")
    if loss.demolition and structure.is_nonlinear:
        lines.append(
            "The building is replaced if it collapses, or is demolished for a residual drift ratio "
            f"of about {percent(loss.demolition)}."
        )
    else:
        lines.append("The building is replaced if it collapses, and is never demolished.")
    lines.append("The devices are never damaged, even beyond their ratings, and need no upkeep.")
    return lines


def _source(loss: Loss) -> str:
    if loss.functions:
        return "those of the study's own loss functions"
    if loss.fragilities:
        return "those of the study's tables of fragilities and consequences"
    return f"Hazus's, for the system {loss.system}, {loss.code_level} code, and {loss.occupancy}"
