"""The content of a report, apart from its look: headed blocks of lines and tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from tmdi.design_review.finding import Finding

Item = TypeVar("Item")

_HALF_A_PAGE = 56
_GAP = 2
"""In letters, like the width of half a page."""


class ResponseName(str):
    """A name such as "drift_3". The terminal shows it as it is, and the page in words."""


@dataclass(frozen=True)
class Block:
    """A heading, lines of text, findings, a table whose first `labels` columns are text, a note.

    Attributes:
        subject: What it is a table of, if a report should have only one such.
        is_prose: Whether its cells are sentences, which wrap.
    """

    heading: str
    lines: Sequence[str] = ()
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    labels: int = 1
    note: str = ""
    findings: Sequence[Finding] = ()
    subject: str = ""
    is_prose: bool = False

    @property
    def is_wide(self) -> bool:
        """Whether its table needs the whole width of a page."""
        columns = list(zip(*self.rows, strict=True))
        letters = sum(max(map(len, column)) for column in columns)
        # A heading wraps between its words.
        letters += sum(
            max(0, max(map(len, title.split() or [""])) - max(map(len, column)))
            for title, column in zip(self.header, columns, strict=False)
        )
        has_figures = len(columns) > self.labels
        return self.is_prose or (has_figures and letters + _GAP * len(columns) > _HALF_A_PAGE)


def without_empty_columns(
    header: Sequence[str], rows: Sequence[Sequence[str]]
) -> tuple[list[str], list[list[str]]]:
    """Leave out each column that holds nothing but dashes."""
    used = [i for i in range(len(header)) if any(row[i] != "-" for row in rows)]
    return [header[i] for i in used], [[row[i] for i in used] for row in rows]


def paired(items: Sequence[Item]) -> list[list[Item]]:
    """Return blocks and pictures in their order, in rows of a wide block or up to two others."""

    def is_narrow(item: Item) -> bool:
        return not (isinstance(item, Block) and item.is_wide)

    rows: list[list[Item]] = []
    for item in items:
        has_room = bool(rows) and len(rows[-1]) == 1 and is_narrow(rows[-1][0])
        if has_room and is_narrow(item):
            rows[-1].append(item)
        else:
            rows.append([item])
    return rows
