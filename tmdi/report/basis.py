"""What a report rests on: its inputs and assumptions."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from tmdi._checks import AXES
from tmdi._display import METRES, STOREY_STIFFNESS, measure
from tmdi.assessment.governing import merged_warnings
from tmdi.jobs.study import Study, case_name, each_case, problem_of
from tmdi.models.plan import MOTIONS
from tmdi.models.structures.isolation import IsolatedFrame
from tmdi.models.structures.modal_structure import ModalStructure
from tmdi.models.structures.shear_frame import Chain
from tmdi.models.structures.springs import can_collapse
from tmdi.models.structures.structure import Structure, points_of
from tmdi.models.structures.torsional_frame import TorsionalFrame
from tmdi.report.blocks import Block
from tmdi.report.figures import point

_MOST_MODES = 30


def readings(study: Study) -> Iterator[Block]:
    """Yield the columns and units that were taken from each file."""
    for file, notes in groupby(study.readings, key=lambda note: note[0]):
        yield Block(f"Read from {file}", [f"{what}: {taken}" for _, what, taken in notes])


def storeys_and_modes(frame: Structure) -> Iterator[Block]:
    yield from _storeys(frame)
    yield from _storeys_in_plan(frame)
    if points := points_of(frame):
        rows = [[name, point(place)] for name, place in points.items()]
        yield Block("Points in plan, from the reference point", rows=rows, labels=2)
    yield _modes(frame)


def _modes(frame: Structure) -> Block:
    """List the first modes, and as many more as it takes to reach the main ones."""
    shares = {"effective mass": frame.effective_mass_ratios}
    if frame.is_spatial:
        shares = {f"mass in {one}": frame.effective_mass_ratios_along(one) for one in MOTIONS}
    last_main = max(int(own.argmax()) for own in shares.values())
    count = min(max(9 if frame.is_spatial else 5, last_main + 1), _MOST_MODES, len(frame.periods))
    rows = [
        [str(i + 1), f"{frame.periods[i]:#.3g} s", *(_percent(own[i]) for own in shares.values())]
        for i in range(count)
    ]
    sums = [_percent(own.sum()) for own in shares.values()]
    if set(sums) != {_percent(1.0)}:
        rows.append([f"all {len(frame.periods)}", "", *sums])
    return Block("Modes of the bare frame", header=["mode", "period", *shares], rows=rows)


def _percent(share: float) -> str:
    return f"{100 * share:.1f} %"


def _storeys_in_plan(frame: Structure) -> Iterator[Block]:
    if not isinstance(frame, TorsionalFrame):
        return
    rows = [
        [
            str(i + 1),
            measure(frame.masses[i], "kg", 5),
            measure(frame.rotary_inertias[i], "kg m^2", 5),
            *(measure(frame.stiffnesses[axis][i], STOREY_STIFFNESS, 5) for axis in AXES),
            measure(frame.stiffnesses["rotation"][i], "N m/rad", 5),
            point((frame.eccentricities["x"][i], frame.eccentricities["y"][i])),
        ]
        for i in reversed(range(frame.floor_count))
    ]
    header = ["storey", "mass", "rotary inertia", "stiffness x", "y", "torsion", "eccentricity"]
    yield Block("Storeys", header=header, rows=rows)


def _storeys(frame: Structure) -> Iterator[Block]:
    """Yield the table of storeys, if the structure is given by them."""
    if frame.is_spatial:
        return
    given = vars(frame) if isinstance(frame, Chain) else frame.parameters()
    if np.ndim(given.get("masses", 0)) != 1 or np.ndim(given.get("stiffnesses", 0)) != 1:
        return
    columns = {
        "mass": (given["masses"], "kg"),
        "stiffness": (given["stiffnesses"], STOREY_STIFFNESS),
    }
    if frame.heights is not None:
        columns["height"] = [one if one < np.inf else None for one in frame.heights], METRES
    if storeys := {spring.storey: spring for spring in frame.yielding_springs()}:
        laws = [storeys.get(number) for number in range(1, frame.floor_count + 1)]
        columns["yield shear"] = [law and law.strength for law in laws], "N"
        columns["yield drift"] = [law and law.strength / law.stiffness for law in laws], "m"
        columns["hardening"] = [law and law.hardening for law in laws], "1"
    rows = [
        [str(i + 1), *(measure(values[i], unit, 5) for values, unit in columns.values())]
        for i in reversed(range(frame.floor_count))
    ]
    yield Block("Storeys", header=["storey", *columns], rows=rows)


def nonlinear_parts(structure: Structure) -> str:
    """Return in a few words how the building itself yields, and whether it has P-delta."""
    if isinstance(structure, IsolatedFrame):
        of_frame = nonlinear_parts(structure.frame) or "elastic"
        return f"storey 1 is the isolators; the frame on them: {of_frame}"
    parts = []
    if storeys := structure.yielding_springs():
        drifts = [storey.strength / storey.stiffness for storey in storeys]
        ends = dict.fromkeys(measure(drift, "m") for drift in (min(drifts), max(drifts)))
        parts.append(f"{storeys[0].hysteresis}, yields at {' to '.join(ends)}")
    if getattr(structure, "p_delta", False):
        parts.append("P-delta")
    return ", ".join(parts)


def assumptions(study: Study) -> list[str]:
    """Return them in sentences, each with its load case's name unless it holds in all."""
    named = [(case_name(one) or "", list(_assumptions(one))) for one in each_case(study)]
    return [line[0].upper() + line[1:] for line in merged_warnings(named)]


def _assumptions(study: Study) -> Iterator[str]:
    case = problem_of(study).first
    nonlinear = case.nonlinear
    if study.structure.is_nonlinear:
        yield "The storeys yield as the inputs describe, and lose no strength in doing so."
    how = "in one horizontal direction"
    if study.excitation and len(study.excitation.from_direction("x").channels()) > 1:
        how = f"by two {'' if case.by_records else 'uncorrelated '}horizontal components"
    if nonlinear:
        elastic = "" if study.structure.is_nonlinear else " stays elastic,"
        yield f"The building{elastic} starts at rest, and is shaken {how}."
    else:
        yield f"The building and its devices stay linear. They are shaken {how}."
    if study.structure.is_spatial:
        yield (
            "The floors are rigid in their planes. Limits hold along x and y, at the reference "
            "point and the named points alone. A device acts only along its own direction."
        )
    if isinstance(study.structure, ModalStructure):
        yield "Any modes beyond those given are taken to have half the shortest given period."
    if case.by_records:
        yield (
            "Each record is scaled until the building fails, and those factors are taken as "
            "lognormal. The interval of a probability is for the number of records alone."
        )
    elif case.is_real:
        yield (
            "The earthquakes are like far-field records that are each scaled to the spectrum's "
            "average around the building's period. Their probabilities are good to a factor of "
            "about 2 down to 1 in 50, and are extrapolated below that."
        )
    elif study.excitation:
        course = "starts, builds up and fades as the inputs describe"
        if not study.excitation.envelope:
            course = "keeps one strength throughout"
            if not nonlinear:
                course += ", with the building already in motion"
        yield f"The random ground motion is Gaussian. It {course}."
    if study.excitation and study.excitation.alternatives and not case.by_records:
        yield (
            "Each record's spectrum and duration are equally likely. Standard deviations and "
            "typical peaks are those under the records' mean spectrum."
        )
    if study.fit:
        yield (
            "A fitted filter stands for the motion. It errs by up to "
            f"{100 * study.fit.error:.1f} % in an oscillator's standard deviation."
        )
    if study.limits:
        collapse = (
            "or that a storey collapses"
            if can_collapse(study.structure.yielding_springs())
            else "not collapse"
        )
        yield (
            f"Failure is the first time that any response passes its limit, {collapse}. "
            "Its probability is for one such earthquake, unless years are stated."
        )
        if case.has_formula:
            yield "The formula's rate is an approximation; simulation checks it on the same model."
    yield (
        "The parameters scatter as the inputs describe, and the device is the same in every sample."
        if study.uncertainty
        else "Every parameter is taken as known exactly."
    )
