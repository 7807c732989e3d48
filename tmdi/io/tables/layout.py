"""Where in a file the titles, the headings and the data are."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from tmdi.errors import InputError
from tmdi.io.numbers import is_missing, looks_numeric
from tmdi.io.tables.column import BRACKETS, is_no_unit, unit_in_cell
from tmdi.io.tables.rows import Row, Rows, is_comment
from tmdi.io.tables.scale import parse_scale

_MOST_TITLE_ROWS = 300
_NO_NUMBERS = "the file holds no rows of numbers: check that it is the right one"
_KEY = re.compile(r"(?i)\W*(?:units?|dt|npts|scale|factor|damping|direction|component)\W*")
_PROSE = re.compile(r"(?i)in|of|the|at|for|from|with|and|series|history")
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


def is_number(cell: str) -> bool:
    """Whether a cell is a number, perhaps with a unit."""
    return looks_numeric(cell) or bool(unit_in_cell(cell))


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
    end = len(without_end_markers(rows).cells)
    candidates = [row for row in rows.cells[:end][-100:] if _may_be_data(row, rows.delimiter)]
    sample = candidates[(len(candidates) - 1) // 2 :]
    shape = _Shape.of(sample, rows.delimiter)
    while not shape.is_data(rows.cells[end - 1]) and not shape.is_damaged(rows.cells[end - 1]):
        end -= 1
        if not end:
            raise InputError(_NO_NUMBERS)

    start = _first_data_row(rows.cells[:end], shape)
    comments = [row for row in rows.cells[start:end] if is_comment(row)]
    body = rows.kept(range(start, end)).without_comments()
    notes = [*comments, *rows.cells[end:]]
    return _with_headings(rows.cells[:start], notes, body, shape)


def without_end_markers(rows: Rows) -> Rows:
    """Leave out the lines of words after the last numbers."""
    end = len(rows.cells)
    while end and not _may_be_data(rows.cells[end - 1], rows.delimiter):
        end -= 1
    if not end:
        raise InputError(_NO_NUMBERS)
    return rows.kept(range(end))


def _may_be_data(row: Row, delimiter: str) -> bool:
    if is_comment(row):
        return False
    if delimiter:
        return any(map(is_number, row)) or all(map(is_missing, row)) or row[0][:1].isdigit()
    starts_as_a_number = re.match(r"[-+]?[.,]?\d", row[0]) or looks_numeric(row[0])
    all_have_digits = len(row) > 1 and all(re.search(r"\d", cell) for cell in row)
    return bool(starts_as_a_number) or all_have_digits or 2 * sum(map(is_number, row)) > len(row)


@dataclass(frozen=True)
class _Shape:
    """The rows of data: their usual width, their columns of numbers, and if those have units."""

    width: int
    numeric: tuple[int, ...]
    delimiter: str
    has_units: bool

    @classmethod
    def of(cls, sample: list[Row], delimiter: str) -> "_Shape":
        widths = Counter(map(len, sample))
        width = max(widths, key=lambda one: (widths[one], one))
        counts = Counter(i for row in sample for i, cell in enumerate(row) if is_number(cell))
        numeric = sorted(i for i, count in counts.items() if 2 * count >= len(sample) and i < width)
        if not numeric:
            raise InputError(_NO_NUMBERS)
        has_units = any(
            unit_in_cell(row[i])
            for row in sample
            for i in numeric
            if i < len(row) and not looks_numeric(row[i])
        )
        return cls(width, tuple(numeric), delimiter, has_units)

    def is_of_units(self, row: Row) -> bool:
        """Whether a row such as "1e-3 s, 1/yr" has units, though its cells begin as numbers do."""
        return not self.has_units and not any(map(looks_numeric, row)) and is_units_row(row)

    def is_data(self, row: Row) -> bool:
        if is_comment(row) or self.is_of_units(row):
            return False
        if all(map(is_number, row)):
            return True
        cells = [row[i] if i < len(row) else "" for i in self.numeric]
        if not self.delimiter and len(row) != self.width:
            return False
        if len(row) <= self.numeric[-1] and not is_number(row[0]):
            return False
        return any(map(is_number, cells)) and all(is_number(c) or is_missing(c) for c in cells)

    def is_damaged(self, row: Row) -> bool:
        """Whether a row is data with a bad cell, and so must not be passed over as a title."""
        first = row[self.numeric[0]] if self.numeric[0] < len(row) else ""
        if is_comment(row) or self.is_of_units(row):
            return False
        if len(row) > self.width:  # Without delimiters, a stray word makes one more cell.
            rest_is_data = len(row) == self.width + 1 > 2 and all(map(looks_numeric, row[1:]))
            return not self.delimiter and rest_is_data and not _KEY.fullmatch(row[0])
        if len(row) == 1 and is_missing(first):
            return bool(first)
        words = [cell for cell in row if re.match(r"[^\W\d]{2}", cell) and not is_missing(cell)]
        is_a_count = bool(words) and re.fullmatch(r"[1-9]\d+|[2-9]", first)
        if re.fullmatch(r"[-+]?[.,]?\d\S*", first):
            return not is_a_count
        cells = [row[i] for i in self.numeric if i < len(row)]
        all_have_digits = all(re.search(r"\d", cell) or is_missing(cell) for cell in cells)
        is_whole_row = len(row) == self.width and any(map(looks_numeric, cells))
        return is_whole_row and all_have_digits


def _first_data_row(rows: list[Row], shape: _Shape) -> int:
    for start, row in enumerate(rows[:-1]):
        if not shape.is_data(row):
            continue
        after = rows[start + 1]
        is_lone_integer = len(row) == 1 and row[0].isdigit()
        if is_lone_integer and not shape.is_data(after) and not shape.is_damaged(after):
            continue  # A count or a year, above the headings.
        if _counts_the_columns(row) and (not row[0] or "." in "".join(after)):
            return start + 1
        break
    else:
        start = len(rows) - 1
    while start and shape.is_damaged(rows[start - 1]):
        start -= 1
    return start


def _counts_the_columns(row: Row) -> bool:
    """Whether the row is the 0, 1, 2 with which pandas heads columns that have no names."""
    cells = row[1:] if not row[0] else row
    return len(cells) > 1 and cells == tuple(map(str, range(len(cells))))


def _with_headings(head: list[Row], notes: list[Row], body: Rows, shape: _Shape) -> Layout:
    """Look upward from the data for rows of units, and then for the row of names."""
    below: list[Row] = []
    passed: list[Row] = []
    above = list(head)
    headings: Row = ()
    while above and len(passed) < 4 and not headings:
        row = above.pop()
        cells = _aligned(row, shape.width, shape.delimiter)
        is_under_a_row = bool(above) and len(above[-1]) > 1 and not _is_statement(above[-1], shape)
        if shape.delimiter and is_under_a_row and is_units_row(row) and not _may_be_names(row):
            below.insert(0, row)
        elif _is_statement(row, shape):
            passed.append(row)
        elif is_units_row(cells or row) and _fits(cells or row, shape) and not _may_be_names(cells):
            below.insert(0, cells or _flush_right(row, shape.width))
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


def _fits(row: Row, shape: _Shape) -> bool:
    """Without delimiters, a row of units may have fewer words than there are columns."""
    return not shape.delimiter and len(_flush_right(row, 0)) <= shape.width


def _with_row_above(layout: Layout, row: Row) -> Layout:
    """Take in the upper row of a heading that has two."""
    if not layout.body.delimiter or not 1 < len(row) <= layout.width:
        return layout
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


def _is_statement(row: Row, shape: _Shape) -> bool:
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
    is_pair = len(row) == 2 and _KEY.fullmatch(row[0])
    return bool(is_commented_data or is_pair or re.match(r"[^(\[]*[:=]", row[0]))


def _aligned(row: Row, width: int, delimiter: str) -> Row:
    """Return a row's cells, if they can head a table of this width."""
    if delimiter:
        if len(row) >= width and sum(map(bool, row)) >= min(width, 2) - (not row[0]):
            return row
        return row if len(row) > 1 and re.search(BRACKETS, " ".join(row)) else ()
    text = " ".join(row).lstrip("#%/!$ ")
    groups = rf"(?:\s*{BRACKETS})+"
    ways = (
        re.findall(rf"[^\s(\[][^(\[]*{groups}|[^\s(\[][^(\[]*$", text),
        re.findall(rf"[^\s(\[]+(?:{groups})?", text),
        re.findall(rf"{BRACKETS}|[^\s(\[]+", text),
        re.split(r"\s*[,;|]\s*", text),
    )
    fitting = (cells for cells in ways if len(cells) == width)
    return next((tuple(cells) for cells in fitting if not any(map(_is_prose, cells))), ())


def _is_prose(cell: str) -> bool:
    is_a_sentence = len(cell.split()) > 3 and not re.search(rf"{BRACKETS}$", cell)
    return is_a_sentence or _PROSE.fullmatch(cell) is not None


def _flush_right(row: Row, width: int) -> Row:
    """Without delimiters, the columns that lack a unit are taken to be the first."""
    cells = tuple(cell for cell in row if not re.fullmatch(r"[#%!]|//", cell))
    return ("",) * (width - len(cells)) + cells


def _may_be_names(row: Row) -> bool:
    """Whether a row opens with the t of time or the T of period, which is no tonne here."""
    return bool(row) and row[0].strip("# ") in ("t", "T")


def is_units_row(row: Row) -> bool:
    """Whether most cells of a row are units or multipliers."""
    cells = [cell.strip("#") for cell in row]
    filled = [cell for cell in cells if not is_no_unit(cell.strip())]
    if not filled:
        return False
    unwrapped = (cell[1:-1] if re.fullmatch(BRACKETS, cell) else cell for cell in filled)
    known = sum(parse_scale(cell) is not None for cell in unwrapped)
    return known == len(filled) or 2 * known > len(filled) or (known > 0 and not cells[0])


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
        cells = row if rows.delimiter else _flush_right(row, len(headings))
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


def _readings(row: Row, widths: list[int], delimiter: str) -> list[Row]:
    """Return the ways in which a row could be the headings."""
    if delimiter:
        return [row] if len(row) > 1 else []
    found = (
        _aligned(row, width, delimiter) for width in sorted({*widths, *(w - 1 for w in widths)})
    )
    return [cells for cells in found if len(cells) > 1]
