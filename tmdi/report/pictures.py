"""The pictures that apply to a study's results, as images that a page can hold."""

import base64
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from tmdi._checks import Direction, named
from tmdi._display import LEAST_RATE
from tmdi._runtime.progress import with_bar
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.evaluations.base import direction_of_records
from tmdi.assessment.problem import single_case
from tmdi.assessment.results import Assessment, in_governing_case_of
from tmdi.design.designs import Design, Designs
from tmdi.design.tradeoff import TradeOff
from tmdi.errors import later_stage
from tmdi.excitation.earthquake.record import Record
from tmdi.excitation.earthquake.suite import Suite
from tmdi.jobs.histories import Runs
from tmdi.jobs.study import Study
from tmdi.jobs.study_parts import as_in_case, case_name, each_case, records_of, scale_of
from tmdi.models.devices.device import Device
from tmdi.models.signals import NameParts
from tmdi.models.structures.outputs import FLOOR_UNITS, YIELDING_UNITS
from tmdi.models.system import System
from tmdi.reliability.nonlinear.simulation import Stream, generator
from tmdi.report import ranking
from tmdi.report.cases import in_its_case
from tmdi.report.plots import curves, designs, loops, losses, responses
from tmdi.report.plots.building import plot_building, plot_layout, plot_modes
from tmdi.report.plots.comfort import plot_comfort
from tmdi.report.plots.loops import frames_with_backbones
from tmdi.report.plots.plan import plot_plan
from tmdi.report.plots.spectra import plot_spectra, plot_suite
from tmdi.report.plots.style import rendered
from tmdi.report.results import Result, bare_frame, business_case_of, recommended
from tmdi.report.schedules import is_layout, total_in_words
from tmdi.report.wind import comfort_checks
from tmdi.response.history import system_history
from tmdi.seismic_risk.losses.business import BusinessCase
from tmdi.seismic_risk.risk import Risk

_Drawing = tuple[str, Callable[..., Axes]]
_NEGLIGIBLE = math.log(LEAST_RATE)
_MOST_TRACES = 12


class Picture(NamedTuple):
    caption: str
    source: str


class Pictures(NamedTuple):
    """A report's pictures, by the section that they belong to."""

    of_model: list[Picture]
    of_loads: list[Picture]
    of_checks: list[Picture]
    of_devices: list[Picture]
    others: list[Picture]
    for_owner: list[Picture]


def pictures(
    study: Study, results: Sequence[Result], failures: list[str], *, progress: bool = False
) -> Pictures:
    """Return those that can be drawn. Why any other cannot is added to the `failures`."""
    business = business_case_of(results)
    groups = [
        _of_model(study),
        _of_loads(study),
        _of_checks(study, results),
        _of_devices(study, results),
        _others(study, results),
        _of_business(business) if business else iter(()),
    ]
    shown = with_bar(groups, len(groups), "Drawing") if progress else groups
    return Pictures(*[_drawn(drawings, failures) for drawings in shown])


def _of_business(result: BusinessCase) -> Iterator[_Drawing]:
    yield "The loss in one earthquake", partial(losses.plot_losses, result)
    caption = "Where the saving comes from" if result.devices else "Where the loss comes from"
    yield caption, partial(losses.plot_savings, result)
    yield f"{caption}, by storey", partial(losses.plot_savings, result, by="storey")
    if result.curve:
        caption = "The total cost against the devices' size, whatever the targets ask"
        yield caption, partial(losses.plot_cost_curve, result)


def _drawn(drawings: Iterator[_Drawing], failures: list[str]) -> list[Picture]:
    drawn = []
    with later_stage("some pictures are left out", failures):
        for caption, draw in drawings:
            with later_stage(f"the picture {caption!r} is left out", failures):
                drawn.append(Picture(caption, _image(draw)))
    return drawn


def _of_model(study: Study) -> Iterator[_Drawing]:
    yield "The lowest modes of the bare frame", partial(plot_modes, study.structure)
    for name in frames_with_backbones(study.structure):
        caption = f"The backbones of the frame {name}" if name else "The storeys' backbones"
        yield caption, partial(loops.plot_backbones, study.structure, name)


def _of_loads(study: Study) -> Iterator[_Drawing]:
    """Yield each earthquake's spectrum. Cases that only scale the study's share its own."""
    owners: dict[int, Study] = {}
    for alone in each_case(study):
        owners.setdefault(id(alone.source), alone)
    for alone in owners.values():
        where = "" if alone.source is study.source else f", in the case {case_name(alone)!r}"
        source: Any = getattr(alone.source, "stationary", alone.source)
        if isinstance(alone.source, Suite):
            yield f"The suite and its target{where}", partial(plot_suite, alone.source)
        elif hasattr(source, "psa"):
            yield f"The design spectrum{where}", partial(plot_spectra, target=source)
        elif source and not source.is_wind and source.records:
            yield f"The records' spectra{where}", partial(plot_spectra, source.records)


def _of_checks(study: Study, results: Sequence[Result]) -> Iterator[_Drawing]:
    """With load cases, the responses up the height are those of the governing one."""
    _, lead = recommended(results)
    if lead is None:
        return
    bare = bare_frame(results)
    if comfort_checks(lead):
        yield "Comfort in wind", partial(plot_comfort, lead, bare)
    alone = as_in_case(study, lead.governing)
    bare = bare and in_governing_case_of(lead, bare)
    for family in FLOOR_UNITS | YIELDING_UNITS:
        if responses.by_floor(lead, family):
            caption = f"{family.replace('_', ' ').capitalize()} up the height{in_its_case(lead)}"
            yield caption, partial(responses.plot_profile, lead, family, alone.duration, bare)


def _of_devices(study: Study, results: Sequence[Result]) -> Iterator[_Drawing]:
    devices, lead = recommended(results)
    if isinstance(lead, Design) and is_layout(lead) and devices[1:]:
        yield "The layout", partial(plot_layout, study.structure, lead)
    else:
        title = "The building and its device" if devices else "The building"
        yield title, partial(plot_building, study.structure, devices)
    if study.structure.is_spatial:
        direction = _direction(_governing(study, lead), devices, lead)
        yield "In plan", partial(plot_plan, study.structure, devices, direction)


def _others(study: Study, results: Sequence[Result]) -> Iterator[_Drawing]:
    """With load cases, a picture of the responses is of the governing one."""
    devices, lead = recommended(results)
    alone = _governing(study, lead)
    direction = _direction(alone, devices, lead)
    for result in results:
        yield from _of_result(result)
    if lead:
        yield from _of_design(study, lead)
    where = f", in the case {case_name(alone)!r}" if study.cases[1:] else ""
    if (
        lead
        and not lead.demand_ratio
        and sum((one.share or 0) > 0.01 for one in lead.responses) > 1
    ):
        yield f"Which limits govern{where}", partial(responses.plot_shares, lead)
    for caption, draw in _of_loops(alone, devices, direction):
        yield caption + where, draw
    yield from _of_motion(alone, devices, direction)


def _governing(study: Study, lead: Assessment | None) -> Study:
    return as_in_case(study, lead.governing) if lead else each_case(study)[-1]


def _direction(study: Study, devices: tuple[Device, ...], lead: Assessment | None) -> Direction:
    """Return that of the shaking, which may be the worst for these devices."""
    if lead and lead.direction is not None:
        return named(lead.direction)
    case = single_case(study.structure, study.excitation, study.limits, duration=study.duration)
    return direction_of_records(study.structure, evaluate(case, devices).case.excitation)


def _of_result(result: Result) -> Iterator[_Drawing]:
    match result:
        case Designs(best=best) if not is_layout(best):
            places = {(d.devices[0].floor, d.devices[0].inerter_floor) for d in result.designs}
            if len(places) > 1 and len(best.devices) == 1 and not _is_negligible(best):
                yield "The best design in each place", partial(designs.plot_topologies, result)
            if ranking.swept(result) and not _is_negligible(best):
                yield "The best designs along the sweep", partial(designs.plot_sweep, result)
        case Risk():
            where = f", for the case {result.case!r}" if result.case else ""
            yield f"Fragility{where}", partial(curves.plot_fragility, result)
            if result.collapse:
                of_bare = result.bare.collapse if result.bare else None
                draw = partial(curves.plot_fragility, replace(result.collapse, bare=of_bare))
                yield "Fragility of collapse alone", draw
            if result.ida:
                yield (
                    f"Each record, scaled up until it fails{where}",
                    partial(loops.plot_ida, result),
                )
        case TradeOff() if any(any(curve.probabilities[1:]) for curve in result.curves.values()):
            same = total_in_words(result.size) if result.size else "peak force"
            yield f"Each kind of device at the same {same}", partial(curves.plot_trade_off, result)
        case Runs():
            for run in result.runs[:_MOST_TRACES]:
                if run.trace:
                    yield f"Under {run.name}", partial(responses.plot_trace, run.trace)
        case TradeOff() if len(result.values) > 1 and any(result.probabilities):
            yield "What a larger device buys", partial(curves.plot_trade_off, result)
        case Assessment() if result.uncertainty and result.uncertainty.sensitivity:
            yield "Which uncertainty matters", partial(curves.plot_sensitivity, result)


def _is_negligible(design: Design) -> bool:
    """Whether it fails so rarely that no picture of that would mean anything."""
    return design.criterion.is_failure_rate and ranking.log_shown(design) < _NEGLIGIBLE


def _of_design(study: Study, lead: Assessment) -> Iterator[_Drawing]:
    if not isinstance(lead, Design) or is_layout(lead):
        return
    if designs.tuned(lead)[1:] and not _is_negligible(lead):
        draw = partial(
            designs.plot_contour,
            study.structure,
            study.excitation,
            study.limits,
            lead,
            points=7 if lead.route in ("simulation", "records") else 15,
            method=study.method,
            duration=study.duration,
            cases=study.cases,
        )
        yield "The cost of mistuning; the cross is the design", draw


def _of_loops(
    study: Study, devices: tuple[Device, ...], direction: Direction
) -> Iterator[_Drawing]:
    """Yield the loops of the storey that yields most, and of the first device."""
    system = System(study.structure, devices)
    if not system.nonlinear or (record := _strong_motion(study, system, direction)) is None:
        return
    run = system_history(system, system.table.listed, record, keep=True, direction=direction)
    if run.energy and run.energy.by_storey:
        storey = max(run.energy.by_storey, key=run.energy.by_storey.__getitem__)
        shears = [name for name in run.loops if name.startswith("storey")]
        own = [name for name in shears if NameParts.of(name).floor == storey]
        of_frames = [name for name in own if NameParts.of(name).point and run.peaks[name]]
        shear = max(of_frames or own, key=lambda name: np.trapezoid(*run.loops[name][::-1]))
        names = shear.replace("storey_shear", "drift"), shear
        bare = None
        if devices:
            without = System(study.structure, ())
            bare = system_history(without, names, record, keep=True, direction=direction)
        frame = f" of the frame {NameParts.of(shear).point}" if of_frames else ""
        yield (
            f"Storey {storey}{frame} under {record.name}",
            partial(loops.plot_loop, run, shear, bare),
        )
    of_devices = [name for name in run.loops if not name.startswith("storey") and run.peaks[name]]
    for name in of_devices[:2]:
        caption = f"The {name.replace('_', ' ')} under {record.name}"
        yield caption, partial(loops.plot_loop, run, name)


def _strong_motion(study: Study, system: System, direction: Direction) -> Record | None:
    """Return the strongest record, or else one of the simulated motions that drift most."""
    if records := records_of(study):
        return max(records, key=lambda record: record.arias_intensity)
    if study.excitation is None or study.duration is None or study.excitation.is_wind:
        return None
    excitation = study.excitation.from_direction(direction)
    case = single_case(study.structure, excitation, limits=None, duration=study.duration)
    drifts = tuple(signal.name for signal in system.signals if signal.family == "drift")
    model = evaluate(case, system.devices).scaled(scale_of(study)).from_rest(drifts).finer()
    noise = model.motions.noise(generator(study.method.seed, Stream.DESCRIBING), 20)
    strongest = model.peaks(noise).values.max(axis=1).argmax()
    ground, *others = model.motions.accelerations(noise, model.strength)[strongest]
    across = others[0] if others and study.structure.is_spatial else None
    return Record(ground, model.motions.dt, "the worst of 20 simulated motions", across=across)


def _of_motion(
    study: Study, devices: tuple[Device, ...], direction: Direction
) -> Iterator[_Drawing]:
    if study.source and study.source.is_wind:
        return
    frame = study.structure
    source: Any = getattr(study.source, "stationary", study.source)
    if source and study.cases:
        source = source.scaled(scale_of(study))
    if not System(frame, devices).nonlinear:
        yield (
            "The roof's motion under harmonic shaking",
            partial(responses.plot_frequency_response, frame, devices, direction=direction),
        )
    if source and source.records:
        record = max(source.records, key=lambda record: record.arias_intensity)
        roof = responses.roof_response(frame, "displacement", direction)
        run, bare = (
            system_history(System(frame, given), (roof,), record, keep=True, direction=direction)
            for given in (devices, ())
        )
        caption = f"The roof under the strongest record, {record.name}"
        yield caption, partial(responses.plot_history, run, roof, bare if devices else None)


def _image(draw: Callable[..., Axes]) -> str:
    """Return a drawing as a data address."""
    return "data:image/svg+xml;base64," + base64.b64encode(rendered(draw, "svg")).decode()
