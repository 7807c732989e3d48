"""Text as rows: which character separates its cells."""

import re
from dataclasses import replace
from itertools import islice

from tmdi.errors import InputError
from tmdi.io.numbers import looks_numeric
from tmdi.io.tables.rows import Middle, Rows, end_of_row, is_comment

_CHARACTERS_AT_EACH_END = 40_000
"""Of a long file, so much is split into cells at once. Titles and notes lie within it."""


def from_text(text: str, start: int = 0) -> Rows:
    """Return the rows of a text, from a place in it at which a line starts."""
    first_line = text.count("\n", 0, start) + 1
    if len(text) - start < 4 * _CHARACTERS_AT_EACH_END:
        rows = Rows.split(text[start:], _delimiter(text[start:]), first_line)
    else:
        rows = _with_middle(text, start, first_line)
    if not rows.cells:
        raise InputError("the file is empty, or truncated before its data: get the whole file")
    return rows


def _with_middle(text: str, start: int, first_line: int) -> Rows:
    head_end = end_of_row(text, start, start + _CHARACTERS_AT_EACH_END)
    last_but_one = text.rfind("\n", 0, max(len(text) - _CHARACTERS_AT_EACH_END, 0))
    tail_start = max(end_of_row(text, start, max(last_but_one, 0)), head_end)
    delimiter = _delimiter(text[tail_start:] or text[start:head_end])
    middle = Middle(text, head_end, tail_start, first_line + text.count("\n", start, head_end))
    head = Rows.split(text[start:head_end], delimiter, first_line)
    tail_line = middle.first_line + text.count("\n", head_end, tail_start)
    tail = Rows.split(text[tail_start:], delimiter, tail_line)
    return replace(
        head, cells=head.cells + tail.cells, lines=head.lines + tail.lines, middle=middle
    )


def _delimiter(text: str) -> str:
    """Judge by the last lines that are mostly numbers, as titles and notes follow no rule."""
    text = re.sub(r'(?<![^,;\t|\n])"[^"]{0,300}"', lambda cell: cell[0].replace("\n", " "), text)
    with_digits = (line.strip() for line in reversed(text.split("\n")) if re.search(r"\d", line))
    lines = list(islice((line for line in with_digits if not is_comment([line])), 200))
    sample = [line for line in lines if not _is_prose(line)] or lines
    sample = [line[:5000] for line in sample[: max(2, len(sample) // 2)]]
    counts = {one: _count_numbers(sample, one) for one in ";\t|" if _is_usual(one, sample)}
    if "|" in counts and 2 * counts["|"] < _count_numbers(sample, ","):
        del counts["|"]  # It only parts the values within a cell, as in pelicun's tables.
    best = max(counts, key=counts.__getitem__, default="")
    # Beside one of these, commas are decimal marks. But it may itself only stand in a remark.
    ends_numbers = best and any(re.search(rf'\d"? *[{best}]', line) for line in sample)
    if best and counts[best] and (ends_numbers or counts[best] >= _count_numbers(sample, ",")):
        return _tabs_or_spaces(sample) if best == "\t" else best
    if not _is_usual(",", sample):
        return ""
    if _only_decimal_commas(sample) or _count_numbers(sample, "") > _count_numbers(sample, ","):
        return ""
    return ","


def _is_usual(delimiter: str, lines: list[str]) -> bool:
    return 2 * sum(delimiter in line for line in lines) >= max(len(lines), 1)


def _is_prose(line: str) -> bool:
    """Whether a line has words, and fewer than two cells that could be numbers."""
    cells = re.split(r"[;\t|,]|\s{2,}", line)
    has_words = re.search(r"[^\W\d]{3}", line) is not None
    return has_words and sum(looks_numeric(cell.strip(' "')) for cell in cells) < 2


def _count_numbers(lines: list[str], delimiter: str) -> int:
    rows = Rows.split("\n".join(lines), delimiter, first_line=1)
    with_unit = re.compile(r"[-+]?[\d.,]+ ?[^\W\d][^\s,;]*|[\d.,]+ ?%").fullmatch
    return sum(looks_numeric(cell) or bool(with_unit(cell)) for row in rows.cells for cell in row)


def _tabs_or_spaces(lines: list[str]) -> str:
    """Spaces part the numbers too, unless they only group thousands."""
    cells = [cell.strip() for line in lines for cell in line.split("\t")]
    spaced = [cell for cell in cells if re.fullmatch(r"[-+.,\deE]+( +[-+.,\deE]+)+", cell)]
    return "\t" if all(map(looks_numeric, spaced)) else ""


def _only_decimal_commas(lines: list[str]) -> bool:
    text = "\n".join(lines)
    words = Rows.split(text, "", first_line=1).cells
    number = re.compile(r"[-+]?\d+(,\d+)?([eEdD][-+]?\d+)?").fullmatch
    if '"' in text or not all(number(word) for row in words for word in row):
        return False
    return max(map(len, words)) > 1 or re.search(r",0\d|-0,|,\d+[eEdD]", text) is not None
