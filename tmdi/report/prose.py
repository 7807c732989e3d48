"""A study in plain sentences, for a reader who is no specialist."""

from collections.abc import Iterator

import numpy as np

from tmdi._checks import in_words
from tmdi._display import counted, listed, measure, number
from tmdi.assessment.acceptance import BY_PROBABILITY
from tmdi.assessment.cases import Case
from tmdi.excitation.directional import WORST
from tmdi.excitation.earthquake.suite import Suite
from tmdi.jobs.study import Study
from tmdi.jobs.study_parts import problem_of, scale_of
from tmdi.models.devices.device import Device
from tmdi.models.structures.springs import COLLAPSE_RATIO, can_collapse
from tmdi.models.structures.structure import is_isolated
from tmdi.models.words import response_in_words
from tmdi.reliability.limits import given_limits
from tmdi.report import figures
from tmdi.report.inputs import as_given
from tmdi.report.suites import records_counted, rule_in_words
from tmdi.report.understood import limit_unit, shaking_values
from tmdi.report.wind import comfort_in_words, wind_in_a_sentence, wind_in_prose

FULL_NAMES = {
    "TMDI": "tuned mass-damper-inerter",
    "TMD": "tuned mass damper",
    "TID": "tuned inerter damper",
    "IPD": "inerter in parallel with a damper",
    "TVMD": "tuned viscous mass damper",
    "TTID": "tuned inerter damper with a tuning spring",
    "FSI": "layout around an inerter of fixed size",
    "HTMD": "hysteretic tuned mass damper",
    "TIhD": "tuned inerter hysteretic damper",
    "TMhDI": "tuned mass hysteretic damper inerter",
    "TVIhD": "tuned viscous inerter hysteretic damper",
}
_PARTS = {
    "mass": ("added weight", "The weight swings against the building's sway."),
    "inertance": (
        "inerter",
        "An inerter is a small flywheel, geared so that it resists like a far larger mass, which "
        "is called its inertance.",
    ),
    "stiffness": ("spring", ""),
    "damping": ("damper", "A damper turns motion into heat."),
    "force": ("friction joint", ""),
}
_SHAKING = {
    "white-noise": "Random shaking that is equally strong at every frequency",
    "kanai-tajimi": "Random shaking of the Kanai-Tajimi kind, with a root mean square of {rms}",
    "clough-penzien": "Random shaking of the Clough-Penzien kind, with a root mean square of {rms}",
    "ec8": (
        "The design earthquake of Eurocode 8 (type {type}) on ground of type {ground}, with a peak "
        "ground acceleration of {pga} on rock"
    ),
    "asce7": (
        "The design earthquake of the United States standard ASCE 7, with spectral accelerations "
        "of {sds} at short periods and {sd1} at 1 s"
    ),
    "gb50011": (
        "The {level} earthquake of the Chinese code GB 50011, at intensity {intensity:g}, on a "
        "site of class {site} in group {group}"
    ),
    "spectrum": "Shaking that matches the given response spectrum, whose peak is {peak}",
    "psd": "Random shaking with the given power spectrum, with a root mean square of {rms}",
    "records": "Shaking like {count} of ground motion, of which the strongest reaches {peak}",
}
_FAILURES = {
    "drift": "a storey's sway passes {}",
    "drift_ratio": "a storey's sway passes {} of its height",
    "acceleration": "a floor's acceleration passes {}",
    "displacement": "a floor moves more than {} against the ground",
    "storey_shear": "a storey's shear force passes {}",
    "base_shear": "the shear force at the base passes {}",
    "ductility": "a storey drifts {} times as far as it takes to yield",
    "residual_drift": "a storey is left leaning by more than {}",
    "residual_drift_ratio": "a storey is left leaning by more than {} of its height",
    "stroke": "the device's damper travels more than {}",
    "damper_force": "the force in the device's damper passes {}",
    "inerter_force": "the force in the device's inerter passes {}",
    "device_force": "the device's force on the building passes {}",
}


def placement(device: Device) -> str:
    """Return what stands where, with the acronym spelt out."""
    short = figures.label(type(device))
    placed = figures.placement(device)
    if short not in FULL_NAMES:
        return placed
    return placed.replace(short, f"{short} ({FULL_NAMES[short]})", 1)


def _count_of(quantity: str, devices: tuple[Device, ...]) -> int:
    return sum(
        part.quantity == quantity and bool(device.parameters[part.parameter])
        for device in devices
        for part in device.network
    )


def what_its_parts_do(devices: tuple[Device, ...]) -> str:
    sentences = [text for quantity, (_, text) in _PARTS.items() if _count_of(quantity, devices)]
    return " ".join(filter(None, sentences))


def the_device(devices: tuple[Device, ...]) -> str:
    parts = []
    for quantity, (noun, _) in _PARTS.items():
        if count := _count_of(quantity, devices):
            article = "an" if noun[0] in "aeiou" else "a"
            parts.append(f"{article} {noun}" if count == 1 else counted(count, noun))
    subject = "It has" if len(devices) == 1 else f"Together, the {len(devices)} devices have"
    made_of = f"{subject} {listed(parts)}." if parts else ""
    if len(devices) > 1 and all(len(device.network) == 1 for device in devices):
        made_of = f"There are {listed(parts)}."
    return f"{made_of} {what_its_parts_do(devices)}".strip()


def the_building(study: Study) -> str:
    structure = study.structure
    lowest = 2 if is_isolated(structure) else 1
    yields = any(spring.storey >= lowest for spring in structure.yielding_springs())
    model = "Its storeys can yield." if yields else "Its storeys are taken to stay elastic."
    if structure.is_spatial:
        model = f"It is modelled in three dimensions, so that it can twist. {model}"
    mass = measure(structure.total_mass, "kg")
    sway = f"One sway to and fro takes {structure.periods[0]:#.3g} s"
    if not is_isolated(structure):
        floors = counted(structure.floor_count, "floor")
        return f"It has {floors}, and a mass of {mass}. {sway}. {model}"
    return (
        f"It has {counted(structure.floor_count - 1, 'storey')} on a slab that stands on "
        f"isolators, which count as storey 1. Its mass is {mass}. {sway} until the isolators give "
        f"way, and then {structure.swaying_period:#.3g} s. {model}"
    )


def the_load(study: Study, *, in_detail: bool = True) -> str:
    table = study.resolved.get("excitation")
    if study.source is None or not table:
        return ""
    if study.source.is_wind:
        return wind_in_prose(problem_of(study).first, with_components=in_detail)
    sentences = [_SHAKING[table["kind"]].format(**shaking_values(study)) + "."]
    for case in study.cases:
        if case.return_period:
            level = f"the level that is passed once in {case.return_period:g} years"
            sentences.append(f"It is scaled to {level}, by a factor of {number(scale_of(study))}.")
        elif case.scale:
            sentences.append(f"It is taken {number(case.scale)} times as strong.")
    if isinstance(study.source, Suite):
        sentences.append(f"It is represented by {records_counted(study.source)} of ground motion.")
        if in_detail:
            sentences.append(rule_in_words(study.source))
    elif study.source.scattered:
        sentences.append("Real earthquakes of that strength differ, and the chances allow for it.")
    if study.method.estimator == "records":
        sentences.append("The building is shaken by each record in turn.")
    elif study.duration and "envelope" in table:
        sentences.append(f"It builds up and fades, over {study.duration:.3g} s.")
    elif study.duration:
        sentences.append(f"Strong shaking lasts {study.duration:.3g} s.")
    if "pulse" in table:
        sentences.append("It holds a pulse, as near a fault.")
    if study.structure.is_spatial:
        direction = table.get("direction", "x")
        along = "from the worst angle" if direction == WORST else f"along {in_words(direction)}"
        across = (
            f", and {number(table['across'])} times as hard across" if "across" in table else ""
        )
        sentences.append(f"The ground shakes {along}{across}.")
    if study.source.alternatives and study.method.estimator != "records":
        sentences.append("Each record is taken as equally likely.")
    return " ".join(sentences)


def the_event(alone: Study, whole: Study) -> str:
    """Return a load case's wind or earthquake in a sentence. The study's own is described apart."""
    case = problem_of(alone).first
    if case.is_wind:
        return wind_in_a_sentence(case)
    if alone.source is not whole.source:
        table = alone.resolved.get("excitation")
        what = _SHAKING[table["kind"]].format(**shaking_values(alone)) if table else "An earthquake"
    else:
        what = "The earthquake below"
    if years := alone.cases[0].return_period:
        return f"{what}, at the strength that is passed once in {years:g} years."
    return f"{what}, {number(case.scale)} times as strong." if case.scale != 1 else f"{what}."


def the_limits(study: Study) -> str:
    if study.limits is None:
        return ""
    ways = list(_ways_to_fail(study))
    if study.limits.comfort is not None:
        ways.insert(
            0, f"a floor sways too much for comfort {comfort_in_words(study.limits.comfort)}"
        )
    if _can_collapse(study):
        ways.append("a storey collapses")
    *first, last = ways or ["nothing"]
    either = f"{', '.join(first)}, or {last}" if first else last
    return f"A limit is passed if {either}."


def what_failure_means(study: Study) -> str:
    case = problem_of(study).first
    if study.limits is None or case.acceptance != BY_PROBABILITY:
        return the_limits(study)
    remark = "" if _can_collapse(study) or case.is_wind else ", though it need not be collapse"
    return (
        f"{the_limits(study)} That is called failure{remark}. Chances are for one such "
        f"{case.event}."
    )


def _can_collapse(study: Study) -> bool:
    by_peaks = problem_of(study).first.by_wind_peaks
    return not by_peaks and can_collapse(study.structure.yielding_springs())


def how_real(case: Case) -> str:
    """Return how far the load that a case is judged under can be trusted."""
    if case.is_wind:
        return "The wind is steady, and blows from one direction."
    if case.by_records:
        return "Future earthquakes are taken to be like the records that were used."
    if case.is_real:
        return (
            "The chances allow for how real earthquakes vary. They are good to a factor of about 2 "
            "down to 2 %, and are rougher below that."
        )
    return "The earthquakes are idealised. Real ones vary more, and gain less from a device."


def _ways_to_fail(study: Study) -> Iterator[str]:
    assert study.limits is not None
    table = study.resolved.get("limits", {})
    for family, values in given_limits(study.limits).items():
        by_floor = np.atleast_1d(values).tolist()
        if family == "drift" and by_floor[1:] and is_isolated(study.structure):
            of_bearings, *by_floor = by_floor
            if of_bearings < np.inf:
                yield f"the isolators travel more than {measure(of_bearings, 'm')}"
        finite = [value for value in by_floor if value < np.inf]
        if not finite or (family == COLLAPSE_RATIO and values == 1):
            continue
        if family in table and np.ndim(values) == 0 and table[family] == values:
            text = as_given(table[family])
        else:
            ends = (measure(end, limit_unit(study, family)) for end in (min(finite), max(finite)))
            text = " to ".join(dict.fromkeys(ends))
        if family == "drift_1" and is_isolated(study.structure):
            yield f"the isolators travel more than {text}"
        elif family in _FAILURES:
            yield _FAILURES[family].format(text)
        else:
            yield f"the {response_in_words(family)} passes {text}"
