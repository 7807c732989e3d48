"""The content of a report, apart from its look: headed blocks of lines and tables."""

from collections.abc import Sequence
from dataclasses import dataclass

from tmdi.design_review.finding import Finding

_HALF_A_PAGE = 46


class ResponseName(str):
    """A name such as "drift_3". The terminal shows it as it is, and the page in words."""


@dataclass(frozen=True)
class Block:
    """A heading, lines of text, findings, a table whose first `labels` columns are text, a note."""

    heading: str
    lines: Sequence[str] = ()
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    labels: int = 1
    note: str = ""
    findings: Sequence[Finding] = ()

    @property
    def is_wide(self) -> bool:
        """Whether its table needs the whole width of a page."""
        columns = list(zip(*self.rows, strict=True))
        letters = sum(max(map(len, column)) for column in columns)
        return len(columns) > 3 or (len(columns) > self.labels and letters > _HALF_A_PAGE)


def without_empty_columns(
    header: Sequence[str], rows: Sequence[Sequence[str]]
) -> tuple[list[str], list[list[str]]]:
    """Leave out each column that holds nothing but dashes."""
    used = [i for i in range(len(header)) if any(row[i] != "-" for row in rows)]
    return [header[i] for i in used], [[row[i] for i in used] for row in rows]
