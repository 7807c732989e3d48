"""What a report rests on: its inputs and assumptions."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from tmdi.jobs.study import Study
from tmdi.models.structure import Structure
from tmdi.report.blocks import Block
from tmdi.report.figures import measure


def inputs(study: Study) -> Iterator[Block]:
    """Yield each section of the study as it was understood."""
    for name, section in study.resolved.items():
        tables = section if isinstance(section, list) else [section]
        for table in (table for table in tables if isinstance(table, Mapping)):
            rows = [[key, _text(value)] for key, value in table.items() if value is not None]
            yield Block(name.capitalize(), rows=rows, labels=2)
    yield from storeys_and_modes(study.structure)


def storeys_and_modes(frame: Structure) -> Iterator[Block]:
    yield from _storeys(frame)
    modes = zip(frame.periods[:5], frame.effective_mass_ratios, strict=False)
    rows = [[str(i), f"{t:#.3g} s", f"{100 * m:.1f} %"] for i, (t, m) in enumerate(modes, 1)]
    yield Block("Modes of the bare frame", header=["mode", "period", "effective mass"], rows=rows)


def _storeys(frame: Structure) -> Iterator[Block]:
    """Yield the table of storeys, if the structure is given by them."""
    given = frame.parameters()
    if np.ndim(given.get("masses", 0)) != 1 or np.ndim(given.get("stiffnesses", 0)) != 1:
        return
    columns = {"mass": (given["masses"], "kg"), "stiffness": (given["stiffnesses"], "N/m")}
    if frame.heights is not None:
        columns["height"] = frame.heights, "m"
    rows = [
        [str(i + 1), *(measure(values[i], unit, 5) for values, unit in columns.values())]
        for i in reversed(range(frame.floor_count))
    ]
    yield Block("Storeys", header=["storey", *columns], rows=rows)


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(
            f"{key} {_text(entry)}" for key, entry in value.items() if entry is not None
        )
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_text, value))}]"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def assumptions(study: Study) -> Iterator[str]:
    yield "The building and its devices stay linear, and are shaken in one horizontal direction."
    if study.excitation:
        course = "starts, builds up and fades as the inputs describe"
        if not study.excitation.envelope:
            course = "keeps one strength throughout, with the building already in motion"
        yield f"The random ground motion is Gaussian. It {course}."
    if study.fit:
        yield (
            "A fitted filter stands for the motion. It errs by up to "
            f"{100 * study.fit.error:.1f} % in an oscillator's standard deviation."
        )
    if study.limits:
        yield (
            "Failure is the first time that any response passes its limit, not collapse. "
            "Its probability is for one such earthquake, unless years are stated."
        )
        yield "The formula's rate is an approximation; simulation checks it on the same model."
    yield (
        "The parameters scatter as the inputs describe, and the device is the same in every sample."
        if study.uncertainty
        else "Every parameter is taken as known exactly."
    )
