"""The pictures that apply to a study's results, as images that a page can hold."""

import base64
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from matplotlib.axes import Axes

from tmdi._directions import Direction, named
from tmdi.assessment.analysis import direction_of_records
from tmdi.assessment.problem import Problem
from tmdi.assessment.results import Assessment
from tmdi.design.designs import Design, Designs
from tmdi.design.tradeoff import TradeOff
from tmdi.excitation.base import facing
from tmdi.excitation.record import Record
from tmdi.jobs.histories import Runs
from tmdi.jobs.study import Study
from tmdi.models.device import Device
from tmdi.models.outputs import FLOOR_UNITS, YIELDING_UNITS
from tmdi.models.structure import is_spatial
from tmdi.models.system import System
from tmdi.reliability.nonlinear.simulation import Stream, generator
from tmdi.report import ranking
from tmdi.report.plots import designs, responses, risk, yielding
from tmdi.report.plots.building import plot_building
from tmdi.report.plots.plan import plot_plan
from tmdi.report.plots.spectra import plot_spectra
from tmdi.report.plots.style import rendered
from tmdi.report.results import Result, bare_frame, recommended
from tmdi.response.history import system_history
from tmdi.seismic_risk.risk import Risk

_Drawing = tuple[str, Callable[..., Axes]]
_UNDERFLOW = -700
_MOST_TRACES = 12


class Picture(NamedTuple):
    caption: str
    source: str


def pictures(study: Study, results: Sequence[Result]) -> list[Picture]:
    devices, lead = recommended(results)
    title = "The building and its device" if devices else "The building"
    drawings: list[_Drawing] = [(title, partial(plot_building, study.structure, devices))]
    direction = _direction(study, devices, lead)
    if is_spatial(study.structure):
        drawings.append(("In plan", partial(plot_plan, study.structure, devices, direction)))
    for result in results:
        drawings += _of_result(study, result)
    if lead:
        drawings += _of_assessment(study, lead, bare_frame(results))
    drawings += _of_loops(study, devices, direction)
    drawings += _of_motion(study, devices, direction)
    return [Picture(caption, _image(draw)) for caption, draw in drawings]


def _direction(study: Study, devices: tuple[Device, ...], lead: Assessment | None) -> Direction:
    """Return that of the shaking, which may be the worst for these devices."""
    if lead and lead.direction is not None:
        return named(lead.direction)
    problem = Problem(study.structure, study.excitation, study.limits, duration=study.duration)
    return direction_of_records(study.structure, problem.facing(devices).excitation)


def _of_result(study: Study, result: Result) -> Iterator[_Drawing]:
    match result:
        case Designs(best=best):
            places = {(d.devices[0].floor, d.devices[0].inerter_floor) for d in result.designs}
            if len(places) > 1 and len(best.devices) == 1:
                yield "The best design in each place", partial(designs.plot_topologies, result)
            if ranking.swept(result) and ranking.log_score(best) > _UNDERFLOW:
                yield "The best designs along the sweep", partial(designs.plot_sweep, result)
        case Risk():
            yield "Fragility", partial(risk.plot_fragility, result)
            if result.ida:
                yield "Each record, scaled up until it fails", partial(yielding.plot_ida, result)
        case TradeOff() if any(any(curve.probabilities[1:]) for curve in result.curves.values()):
            yield "Each kind of device at the same peak force", partial(risk.plot_trade_off, result)
        case Runs():
            for run in result.runs[:_MOST_TRACES]:
                if run.trace:
                    yield f"Under {run.name}", partial(responses.plot_trace, run.trace)
        case TradeOff() if len(result.values) > 1 and any(result.probabilities):
            yield "What a larger device buys", partial(risk.plot_trade_off, result)
        case Assessment() if result.uncertainty and result.uncertainty.sensitivity:
            yield "Which uncertainty matters", partial(risk.plot_sensitivity, result)


def _of_assessment(study: Study, lead: Assessment, bare: Assessment | None) -> Iterator[_Drawing]:
    if isinstance(lead, Design) and designs.tuned(lead)[1:] and lead.log_objective > _UNDERFLOW:
        draw = partial(
            designs.plot_contour,
            study.structure,
            study.excitation,
            study.limits,
            lead,
            points=7 if lead.route == "simulation" else 15,
            method=study.method,
            duration=study.duration,
        )
        yield "The cost of mistuning; the cross is the design", draw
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
        names = f"drift_{storey}", f"storey_shear_{storey}"
        bare = None
        if devices:
            bare = system_history(System(study.structure, ()), names, record, keep=True)
        yield (
            f"Storey {storey} under {record.name}",
            partial(yielding.plot_loop, run, names[1], bare),
        )
    of_devices = [name for name in run.loops if not name.startswith("storey") and run.peaks[name]]
    for name in of_devices[:2]:
        caption = f"The {name.replace('_', ' ')} under {record.name}"
        yield caption, partial(yielding.plot_loop, run, name)


def _strong_motion(study: Study, system: System, direction: Direction) -> Record | None:
    """Return the strongest record, or else one of the simulated motions that drift most."""
    if study.source and study.source.records:
        return max(study.source.records, key=lambda record: record.arias_intensity)
    if study.excitation is None or study.duration is None:
        return None
    problem = Problem(
        study.structure, facing(study.excitation, direction), limits=None, duration=study.duration
    )
    drifts = tuple(signal.name for signal in system.signals if signal.family == "drift")
    rig = problem.simulate(system.devices).rig(drifts).finer()
    noise = rig.motions.noise(generator(study.method.seed, Stream.DESCRIBING), 20)
    strongest = rig.peaks(noise).values.max(axis=1).argmax()
    ground, *others = rig.motions.accelerations(noise)[strongest]
    across = others[0] if others and is_spatial(study.structure) else None
    return Record(ground, rig.motions.dt, "the worst of 20 simulated motions", across=across)


def _of_motion(
    study: Study, devices: tuple[Device, ...], direction: Direction
) -> Iterator[_Drawing]:
    frame = study.structure
    source: Any = getattr(study.source, "stationary", study.source)
    if not System(frame, devices).nonlinear:
        yield (
            "The roof's motion under harmonic shaking",
            partial(responses.plot_frequency_response, frame, devices, direction=direction),
        )
    if hasattr(source, "psa"):
        yield "The design spectrum", partial(plot_spectra, target=source)
    if source and source.records:
        yield "The records' spectra", partial(plot_spectra, source.records)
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
