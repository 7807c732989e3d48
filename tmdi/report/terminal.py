"""Blocks printed to a terminal, within 100 columns."""

from collections.abc import Iterable, Iterator

from rich.console import Console
from rich.text import Text

from tmdi._display import wrapped
from tmdi.design_review.finding import finding_lines
from tmdi.errors import plain
from tmdi.report.blocks import Block

WIDTH = 100
_INDENT = "  "
_COLOURS = {"ok": "", "caution": "yellow", "fail": "bold red"}


def show(blocks: Iterable[Block]) -> None:
    console = Console(width=WIDTH, highlight=False, soft_wrap=True)
    for number, block in enumerate(blocks):
        if number:
            console.print()
        for line, style in _lines(block):
            console.print(Text(line, style))


def _lines(block: Block) -> Iterator[tuple[str, str]]:
    yield from ((line, "bold") for line in _wrap(block.heading, ""))
    for text in block.lines:
        yield from ((line, "") for line in _wrap(text, _INDENT))
    for finding in block.findings:
        yield from ((line, _COLOURS[finding.level]) for line in finding_lines(finding, WIDTH))
    if block.rows:
        yield from _table(block)
    yield from ((line, "dim") for line in _wrap(block.note, _INDENT))


def _wrap(text: str, indent: str) -> list[str]:
    return wrapped(plain(text), WIDTH, first_indent=indent, indent=indent)


def _table(block: Block) -> Iterator[tuple[str, str]]:
    """Yield the table's lines. Columns that do not fit go below, beside the labels again."""
    rows = [[plain(cell) for cell in row] for row in (block.header, *block.rows) if row]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    gap = 2 if sum(widths) + 2 * len(widths) <= WIDTH else 1
    labels = list(range(block.labels))
    pages = [labels.copy()]
    for column in range(block.labels, len(widths)):
        if len(_INDENT) + sum(widths[i] + gap for i in pages[-1]) + widths[column] > WIDTH:
            pages.append(labels.copy())
        pages[-1].append(column)
    for page in pages:
        for number, row in enumerate(rows):
            cells = [(str.ljust if i in labels else str.rjust)(row[i], widths[i]) for i in page]
            line = (_INDENT + (" " * gap).join(cells)).rstrip()
            yield line, "cyan" if block.header and not number else ""
