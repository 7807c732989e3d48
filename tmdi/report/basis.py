"""What a report rests on: its inputs and assumptions."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from tmdi._checks import AXES, in_words
from tmdi._display import METRES, STOREY_STIFFNESS, listed, measure
from tmdi.assessment.cases import Case
from tmdi.jobs.study import Study
from tmdi.jobs.study_parts import case_name, each_case, problem_of
from tmdi.models.laws.base import Backbone
from tmdi.models.plan import MOTIONS
from tmdi.models.structures.framed_building import IsolatedBuilding
from tmdi.models.structures.frames_in_plan import FramesInPlan
from tmdi.models.structures.isolation import IsolatedFrame
from tmdi.models.structures.modal_structure import ModalStructure
from tmdi.models.structures.shear_frame import Chain
from tmdi.models.structures.springs import YieldingSpring, backbone_of, can_collapse
from tmdi.models.structures.structure import Structure, frames_of, is_isolated, points_of
from tmdi.models.structures.torsional_frame import TorsionalFrame
from tmdi.models.system import System
from tmdi.reliability.limits import limited
from tmdi.report.blocks import Block
from tmdi.report.business import loss_assumptions
from tmdi.report.figures import point
from tmdi.report.wind import wind_assumptions

_MOST_MODES = 30

_Columns = dict[str, tuple[Any, str]]
"""By heading, a value for each storey, and their unit."""


def readings(study: Study) -> Iterator[Block]:
    """Yield the columns and units that were taken from each file."""
    for file, notes in groupby(study.readings, key=lambda note: note[0]):
        yield Block(f"Read from {file}", [f"{what}: {taken}" for _, what, taken in notes])


def storeys_and_modes(study: Study) -> Iterator[Block]:
    frame = study.structure
    yield from _storeys(frame)
    yield from _storeys_in_plan(frame)
    yield from _frames(frame)
    yield from _strengths(study)
    if points := points_of(frame):
        rows = [[name, point(place)] for name, place in points.items()]
        yield Block("Points in plan, from the reference point", rows=rows, labels=2)
    yield _modes(frame)


def _strengths(study: Study) -> Iterator[Block]:
    """Yield the yield shears of the storeys that the model keeps elastic."""
    known = limited(study.strengths, System(study.structure, ()).table)
    columns: _Columns = {}
    for signal, shear in zip(known.signals, known.values.tolist(), strict=True):
        blank = [None] * study.structure.floor_count, "N"
        values, _ = columns.setdefault(signal.point or signal.direction or "yield shear", blank)
        values[signal.place - 1] = shear
    if columns:
        yield _by_storey("Strengths, for the review", columns)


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
    note = ""
    if is_isolated(frame):
        sliding = f"{frame.swaying_period:#.3g} s"
        note = f"These are before the isolators yield. Once they have, the period is {sliding}."
    return Block(
        "Modes of the bare frame", header=["mode", "period", *shares], rows=rows, note=note
    )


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
    columns: _Columns = {
        "mass": (given["masses"], "kg"),
        "stiffness": (given["stiffnesses"], STOREY_STIFFNESS),
    }
    if frame.heights is not None:
        columns["height"] = frame.heights, METRES
    columns |= _yield_columns(frame.yielding_springs(), frame.floor_count)
    yield _by_storey("Storeys", columns)


def _frames(building: Structure) -> Iterator[Block]:
    if not isinstance(building, FramesInPlan):
        return
    floors = building.floors
    columns: _Columns = {
        "mass": (floors.masses, "kg"),
        "rotary inertia": (floors.rotary_inertias, "kg m^2"),
        "centre x": (floors.centres[0], METRES),
        "y": (floors.centres[1], METRES),
    }
    if building.heights is not None:
        columns["height"] = building.heights, METRES
    yield _by_storey("Storeys", columns)
    for name, line, storeys, _ in building.placed:
        springs = [spring for spring in building.yielding_springs() if spring.name == name]
        columns = {"stiffness": ([one or None for one in storeys.stiffnesses], STOREY_STIFFNESS)}
        columns |= _yield_columns(springs, building.floor_count)
        where = f"along {in_words(line.direction)} through {point(line.position)}"
        yield _by_storey(f"The frame {name}, {where}", columns)


def _yield_columns(springs: Sequence[YieldingSpring], count: int) -> _Columns:
    backbones = {spring.storey: backbone_of(spring) for spring in springs}

    def column(of: Callable[[Backbone], float], unit: str) -> tuple[Any, str]:
        return [of(backbones[i]) if i in backbones else None for i in range(1, count + 1)], unit

    def peak(backbone: Backbone) -> tuple[float, float]:
        """On a plateau, it is where the strength starts to fall."""
        return max(reversed(backbone.points), key=lambda corner: corner[1])

    columns = {}
    if backbones:
        columns["yield shear"] = column(lambda one: one.strength, "N")
        columns["yield drift"] = column(lambda one: one.yield_drift, "m")
    if any(one.corners for one in backbones.values()):
        columns["peak shear"] = column(lambda one: peak(one)[1], "N")
        columns["at drift"] = column(lambda one: peak(one)[0], "m")
        columns["last shear"] = column(lambda one: one.points[-1][1], "N")
    elif backbones:
        columns["hardening"] = column(lambda one: one.hardening, "1")
    if can_collapse(springs):
        drifts = {spring.storey: spring.collapse_deformation for spring in springs}
        columns["collapse drift"] = [drifts.get(i) for i in range(1, count + 1)], "m"
    return columns


def _by_storey(heading: str, columns: _Columns) -> Block:
    def cell(value: float | None, unit: str) -> str:
        digits = {"m": 3, "1": 3, "N": 4}.get(unit, 5)  # Drifts and shears are mostly derived.
        return measure(None if value == np.inf else value, unit, digits)

    cells = [[cell(value, unit) for value in values] for values, unit in columns.values()]
    rows = [[str(storey), *row] for storey, row in enumerate(zip(*cells, strict=True), start=1)]
    return Block(heading, header=["storey", *columns], rows=rows[::-1])


def nonlinear_parts(structure: Structure) -> str:
    """Return in a few words how the building itself yields, and whether it has P-delta."""
    if isinstance(structure, IsolatedFrame | IsolatedBuilding):
        above = structure.frame if isinstance(structure, IsolatedFrame) else structure.building
        return (
            f"storey 1 is the isolators; the frame on them: {nonlinear_parts(above) or 'elastic'}"
        )
    parts = []
    if springs := structure.yielding_springs():
        drifts = [spring.strength / spring.stiffness for spring in springs]
        ends = dict.fromkeys(measure(drift, "m") for drift in (min(drifts), max(drifts)))
        laws = " and ".join(dict.fromkeys(spring.hysteresis for spring in springs))
        parts.append(f"{laws}, yields at {' to '.join(ends)}")
    if _loses_strength(structure):
        parts.append("loses strength")
    if isinstance(structure, Chain | FramesInPlan) and structure.softening.any():
        parts.append("P-delta")
    return ", ".join(parts)


def _loses_strength(structure: Structure) -> bool:
    return any(backbone_of(spring).loses_strength for spring in structure.yielding_springs())


def assumptions(study: Study) -> list[str]:
    """Return them in sentences, each with its load case's name unless it holds in all."""
    cases_of: dict[str, list[str]] = {}
    for alone in each_case(study):
        for line in _assumptions(alone):
            cases_of.setdefault(line, []).append(repr(case_name(alone)))
    by_cases: dict[tuple[str, ...], list[str]] = {}
    for line, names in cases_of.items():
        by_cases.setdefault(tuple(names), []).append(line)
    lines = []
    for group, own in by_cases.items():
        if len(group) == len(each_case(study)):
            lines += own
        else:
            lines.append(
                f"In the case{'s' * bool(group[1:])} {listed(list(group))}: {' '.join(own)}"
            )
    return [*lines, *loss_assumptions(study)]


def _assumptions(study: Study) -> Iterator[str]:
    case = problem_of(study).first
    nonlinear = case.nonlinear
    if _loses_strength(study.structure):
        yield "The storeys lose strength as their backbones fall, and not from cycle to cycle."
    elif study.structure.is_nonlinear:
        yield "The storeys yield as the inputs describe, and lose no strength in doing so."
    if not nonlinear:
        yield "The building and its devices stay linear."
    elif not study.structure.is_nonlinear:
        yield "The building stays elastic."
    if study.structure.is_spatial:
        yield (
            "The floors are rigid in their planes. Limits hold along x and y, at the reference "
            "point and the named points alone. A device acts only along its own direction."
        )
    if frames_of(study.structure):
        yield "Each frame resists only along its own line, where the limits hold too."
    if isinstance(study.structure, ModalStructure):
        yield "Any modes beyond those given are taken to have half the shortest given period."
    yield from wind_assumptions(case) if case.is_wind else _of_the_shaking(study, case)
    if study.limits and not case.by_wind_peaks:
        collapse = (
            "or that a storey collapses"
            if can_collapse(study.structure.yielding_springs())
            else "not collapse"
        )
        yield (
            f"Failure is the first time that any response passes its limit, {collapse}. "
            f"Its probability is for one such {case.event}, unless years are stated."
        )
        if case.has_formula:
            yield "The formula's rate is an approximation; simulation checks it on the same model."
    yield (
        "The parameters scatter as the inputs describe, and the device is the same in every sample."
        if study.uncertainty
        else "Every parameter is taken as known exactly."
    )


def _of_the_shaking(study: Study, case: Case) -> Iterator[str]:
    nonlinear = case.nonlinear
    how = "in one horizontal direction"
    if study.excitation and len(study.excitation.from_direction("x").channels()) > 1:
        how = f"by two {'' if case.by_records else 'uncorrelated '}horizontal components"
    yield f"The building {'starts at rest, and ' * nonlinear}is shaken {how}."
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
