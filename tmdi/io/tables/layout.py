"""Where in a file the titles, the headings and the data are."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from tmdi.io.numbers import looks_numeric
from tmdi.io.tables.column import BRACKETS, is_no_unit
from tmdi.io.tables.data import Shape, find_data, is_number
from tmdi.io.tables.headings import KEY, aligned, flush_right, is_units_row, may_be_names
from tmdi.io.tables.rows import Row, Rows, is_comment

_MOST_TITLE_ROWS = 300
_FIRST_HEADING = re.compile(r"(?i)\W*(?:t\w?\b|per|f\b|freq|time)")


@dataclass(frozen=True, eq=False, kw_only=True)
class Layout:
    """A table cut into its parts. The cells of `headings`, `below` and `above` are by column."""

    titles: list[Row]
    body: Rows
    width: int
    headings: Row = ()
    below: list[Row] = field(default_factory=list)
    above: Row = ()


def without_margin(rows: Rows) -> Rows:
    """A sheet's table need not start in the first column."""
    lower_half = rows.cells[len(rows.cells) // 2 :]
    with_numbers = [row for row in lower_half if any(map(looks_numeric, row))] or lower_half
    margin = min(next(i for i, cell in enumerate(row) if cell) for row in with_numbers)
    if not margin or rows.middle:
        return rows
    return replace(rows, cells=[row if any(row[:margin]) else row[margin:] for row in rows.cells])


def numeric_layout(rows: Rows) -> Layout:
    """Find a table by its numbers. It need not have headings."""
    start, end, shape = find_data(rows)
    comments = [row for row in rows.cells[start:end] if is_comment(row)]
    body = rows.kept(range(start, end)).without_comments()
    notes = [*comments, *rows.cells[end:]]
    return _with_headings(rows.cells[:start], notes, body, shape)


def _with_headings(head: list[Row], notes: list[Row], body: Rows, shape: Shape) -> Layout:
    """Look upward from the data for rows of units, and then for the row of names."""
    below: list[Row] = []
    passed: list[Row] = []
    above = list(head)
    headings: Row = ()
    while above and len(passed) < 4 and not headings:
        row = above.pop()
        cells = aligned(row, shape.width, shape.delimiter)
        is_under_a_row = bool(above) and len(above[-1]) > 1 and not _is_statement(above[-1], shape)
        if shape.delimiter and is_under_a_row and is_units_row(row) and not may_be_names(row):
            below.insert(0, row)
        elif _is_statement(row, shape):
            passed.append(row)
        elif is_units_row(cells or row) and _fits(cells or row, shape) and not may_be_names(cells):
            below.insert(0, cells or flush_right(row, shape.width))
        elif cells:
            headings = cells
            if not shape.delimiter and not re.search(BRACKETS, " ".join(row)):
                passed.append(row)  # It may be a title with as many words as there are columns.
        else:
            above.append(row)
            break
    if not headings and below and not re.search(BRACKETS, " ".join(below[0])):
        headings = below.pop(0)
    layout = Layout(
        titles=[*above, *reversed(passed), *notes],
        body=body,
        width=max(shape.width, len(headings)),
        headings=headings,
        below=below,
    )
    if headings and above and not _is_statement(above[-1], shape):
        return _with_row_above(layout, above[-1])
    return layout


def _fits(row: Row, shape: Shape) -> bool:
    """Without delimiters, a row of units may have fewer words than there are columns."""
    return not shape.delimiter and len(flush_right(row, 0)) <= shape.width


def _with_row_above(layout: Layout, row: Row) -> Layout:
    """Take in the upper row of a heading that has two."""
    if not layout.body.delimiter or not 1 < len(row) <= layout.width:
        return layout
    filled = [cell for cell in row if cell.strip("#")]
    if is_comment(row) and (len(filled) == 1 or "=" in "".join(filled)):
        return layout  # It is a remark, padded to the table's width.
    has_gaps = not all(layout.headings) or len(layout.headings) < layout.width
    has_the_units = re.search(BRACKETS, " ".join(row)) and not re.search(
        BRACKETS, " ".join(layout.headings)
    )
    if len(row) < layout.width or not (has_gaps or has_the_units):
        return replace(layout, above=row)
    lower = layout.headings + ("",) * layout.width
    joined = tuple(f"{upper} {cell}".strip() for upper, cell in zip(row, lower, strict=False))
    titles = [title for title in layout.titles if title is not row]
    return replace(layout, headings=joined, titles=titles)


def _is_statement(row: Row, shape: Shape) -> bool:
    """Whether a row gives a key and its value, or is a row of data that is commented out."""
    outside_brackets = re.sub(BRACKETS, "", " ".join(row))
    if not shape.delimiter:
        has_a_value = re.search(r"[:=]", outside_brackets) or looks_numeric(row[-1])
        return bool(has_a_value) and not re.match(
            rf"\W*\w+\s*{BRACKETS}\s+\w.*{BRACKETS}", " ".join(row)
        )
    if _FIRST_HEADING.match(row[0]) and not re.search(r"(?i)step|incr|interv|span", row[0]):
        return len(row) == 1
    if len(row) == 2 and row[0] and (looks_numeric(row[1]) or row[0].endswith((":", "="))):
        return True
    is_commented_data = is_comment(row) and len(row) > 1 and all(map(looks_numeric, row[1:]))
    is_pair = len(row) == 2 and KEY.fullmatch(row[0])
    return bool(is_commented_data or is_pair or re.match(r"[^(\[]*[:=]", row[0]))


def headed_layout(rows: Rows, score: Callable[[Row], int]) -> Layout | None:
    """Find a table by its headings: the row with the highest score above zero, or the last such."""
    rows = rows.whole()
    widths = [len(row) for row in rows.cells[-20:] if any(map(is_number, row))]
    best = start = 0
    headings: Row = ()
    for i, row in enumerate(rows.cells[:-1][:_MOST_TITLE_ROWS]):
        for cells in _readings(row, widths, rows.delimiter):
            if (points := score(cells)) >= max(best, 1):
                best, start, headings = points, i, cells
    if not headings:
        return None

    below = []
    for row in rows.cells[start + 1 : start + 4]:
        cells = row if rows.delimiter else flush_right(row, len(headings))
        if any(map(looks_numeric, row)) or not (is_units_row(cells) or is_no_unit(cells[0])):
            break
        below.append(cells)
    rest = rows.kept(range(start + 1 + len(below), len(rows.cells)))
    layout = Layout(
        titles=[*rows.cells[:start], *filter(is_comment, rest.cells)],
        body=rest.without_comments(),
        width=len(headings),
        headings=headings,
        below=below,
    )
    return _with_row_above(layout, rows.cells[start - 1]) if start else layout


def layout_by_position(rows: Rows, width: int) -> Layout | None:
    """Find a table of at least this width by its first row of numbers, whatever heads it."""
    rows = rows.whole()
    for start, row in enumerate(rows.cells[:_MOST_TITLE_ROWS]):
        numeric = tuple(i for i, cell in enumerate(row) if is_number(cell))
        if len(row) >= width and len(numeric) > len(row) // 3 and not is_comment(row):
            body = rows.kept(range(start, len(rows.cells)))
            comments = list(filter(is_comment, body.cells))
            shape = Shape(len(row), numeric, rows.delimiter, has_units=False)
            return _with_headings(rows.cells[:start], comments, body.without_comments(), shape)
    return None


def _readings(row: Row, widths: list[int], delimiter: str) -> list[Row]:
    """Return the ways in which a row could be the headings."""
    if delimiter:
        return [row] if len(row) > 1 else []
    found = (
        aligned(row, width, delimiter) for width in sorted({*widths, *(w - 1 for w in widths)})
    )
    return [cells for cells in found if len(cells) > 1]
