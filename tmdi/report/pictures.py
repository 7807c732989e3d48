"""The pictures that apply to a study's results, as images that a page can hold."""

import base64
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from tmdi._checks import Direction, named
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
from tmdi.jobs.study import Study, as_in_case, case_name, each_case, records_of, scale_of
from tmdi.models.devices.device import Device
from tmdi.models.signals import NameParts
from tmdi.models.structures.outputs import FLOOR_UNITS, YIELDING_UNITS
from tmdi.models.system import System
from tmdi.reliability.nonlinear.simulation import Stream, generator
from tmdi.report import ranking
from tmdi.report.plots import curves, designs, loops, losses, responses
from tmdi.report.plots.building import plot_building, plot_layout
from tmdi.report.plots.comfort import plot_comfort
from tmdi.report.plots.loops import frames_with_backbones
from tmdi.report.plots.plan import plot_plan
from tmdi.report.plots.spectra import plot_spectra, plot_suite
from tmdi.report.plots.style import rendered
from tmdi.report.results import Result, bare_frame, recommended
from tmdi.report.schedules import is_layout, total_in_words
from tmdi.report.wind import comfort_checks
from tmdi.response.history import system_history
from tmdi.seismic_risk.losses.business import BusinessCase
from tmdi.seismic_risk.risk import Risk

_Drawing = tuple[str, Callable[..., Axes]]
_UNDERFLOW = -700
_MOST_TRACES = 12


class Picture(NamedTuple):
    caption: str
    source: str


def pictures(study: Study, results: Sequence[Result], failures: list[str]) -> list[Picture]:
    """Return those that can be drawn. Why any other cannot is added to the `failures`."""
    return _drawn(_drawings(study, results), failures)


def owners_pictures(result: BusinessCase, failures: list[str]) -> list[Picture]:
    """As `pictures`, for the page of the business case."""
    return _drawn(_of_business(result), failures)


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


def _drawings(study: Study, results: Sequence[Result]) -> Iterator[_Drawing]:
    """With load cases, a picture of the shaking or the responses is of the governing one."""
    devices, lead = recommended(results)
    title = "The building and its device" if devices else "The building"
    if isinstance(lead, Design) and is_layout(lead) and devices[1:]:
        yield "The layout", partial(plot_layout, study.structure, lead)
    else:
        yield title, partial(plot_building, study.structure, devices)
    alone = as_in_case(study, lead.governing) if lead else each_case(study)[-1]
    direction = _direction(alone, devices, lead)
    if study.structure.is_spatial:
        yield "In plan", partial(plot_plan, study.structure, devices, direction)
    for name in frames_with_backbones(study.structure):
        caption = f"The backbones of the frame {name}" if name else "The storeys' backbones"
        yield caption, partial(loops.plot_backbones, study.structure, name)
    for result in results:
        yield from _of_result(result)
    if lead and comfort_checks(lead):
        yield "Comfort in wind", partial(plot_comfort, lead, bare_frame(results))
    if lead:
        yield from _of_design(study, lead)

    where = f", in the case {case_name(alone)!r}" if study.cases[1:] else ""
    for caption, draw in chain(
        _of_assessment(alone, lead, bare_frame(results)) if lead else (),
        _of_loops(alone, devices, direction),
    ):
        yield caption + where, draw
    yield from _of_motion(alone, devices, direction)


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
            if len(places) > 1 and len(best.devices) == 1:
                yield "The best design in each place", partial(designs.plot_topologies, result)
            if ranking.swept(result) and ranking.log_shown(best) > _UNDERFLOW:
                yield "The best designs along the sweep", partial(designs.plot_sweep, result)
        case Risk():
            where = f", for the case {result.case!r}" if result.case else ""
            yield f"Fragility{where}", partial(curves.plot_fragility, result)
            if result.collapse:
                of_bare = result.bare.collapse if result.bare else None
                draw = partial(curves.plot_fragility, replace(result.collapse, bare=of_bare))
                yield "Fragility of collapse alone", draw
            if result.ida:
                yield "Each record, scaled up until it fails", partial(loops.plot_ida, result)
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


def _of_design(study: Study, lead: Assessment) -> Iterator[_Drawing]:
    if not isinstance(lead, Design) or is_layout(lead):
        return
    if designs.tuned(lead)[1:] and lead.log_objective > _UNDERFLOW:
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


def _of_assessment(study: Study, lead: Assessment, bare: Assessment | None) -> Iterator[_Drawing]:
    bare = bare and in_governing_case_of(lead, bare)
    for family in FLOOR_UNITS | YIELDING_UNITS:
        if responses.by_floor(lead, family):
            caption = f"{family.replace('_', ' ').capitalize()} up the height"
            yield caption, partial(responses.plot_profile, lead, family, study.duration, bare)
    if any(response.share for response in lead.responses):
        yield "Which limits govern", partial(responses.plot_shares, lead)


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
    if isinstance(study.source, Suite):
        yield "The suite and its target", partial(plot_suite, study.source, scale=scale_of(study))
    elif hasattr(source, "psa"):
        yield "The design spectrum", partial(plot_spectra, target=source)
    elif source and source.records:
        yield "The records' spectra", partial(plot_spectra, source.records)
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
