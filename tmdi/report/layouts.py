"""The blocks that describe a layout selection."""

from collections.abc import Iterator

from tmdi._display import measure
from tmdi.design.designs import Design
from tmdi.design.layouts import LayoutChoice, LayoutMap
from tmdi.jobs.study import Study
from tmdi.report import ranking
from tmdi.report.assessment import hardware
from tmdi.report.blocks import Block
from tmdi.report.cases import cases_table


def layout_report(study: Study, result: LayoutMap) -> Iterator[Block]:
    best = best_selected(result)
    yield from hardware(study, best.devices, "Best selected layout: ")
    yield from cases_table(best)

    braces = list(dict.fromkeys(map(_brace, result.choices)))
    selected: dict[str, dict[str, str]] = {}
    for choice in result.choices:
        selected.setdefault(measure(choice.inertance, "kg", 4), {})[_brace(choice)] = choice.kind
    yield Block(
        f"Simplest layout within {100 * result.allowed_loss:g} % of the best, by brace",
        header=["inertance", *braces],
        rows=[[size, *(row[brace] for brace in braces)] for size, row in selected.items()],
    )

    kinds = list(dict.fromkeys(kind for choice in result.choices for kind in choice.designs))
    rows = [
        [measure(c.inertance, "kg", 4), _brace(c), c.kind, f"{100 * c.loss:.1f} %"]
        + [ranking.score(c.designs[kind]) if kind in c.designs else "-" for kind in kinds]
        for c in result.choices
    ]
    header = ["inertance", "brace", "selected", "loss", *kinds]
    yield Block(f"Each layout's {ranking.criterion(best)}", header=header, rows=rows, labels=3)


def best_selected(result: LayoutMap) -> Design:
    return min((choice.design for choice in result.choices), key=ranking.log_shown)


def _brace(choice: LayoutChoice) -> str:
    return "rigid" if choice.brace is None else measure(choice.brace, "N/m", 4)
