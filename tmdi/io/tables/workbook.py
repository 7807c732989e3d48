"""A sheet of an xlsx workbook as rows."""

import contextlib
import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from tmdi._checks import at_most
from tmdi.errors import InputError
from tmdi.io.numbers import Exact, looks_numeric
from tmdi.io.tables.rows import Rows
from tmdi.io.text import plain_spaces
from tmdi.io.understood import note

MAX_UNPACKED_BYTES = 200 * 10**6
MAX_CELLS = 10_000_000


def is_workbook(data: bytes) -> bool:
    """Whether the bytes are a zip archive with the entries of a workbook, or the start of one."""
    if not data.startswith(b"PK\x03\x04"):
        return False
    with contextlib.suppress(Exception), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return any(name.startswith("xl/workbook") for name in archive.namelist())
    first_name = data[30:60]
    return first_name.startswith((b"xl/", b"[Content_Types].xml", b"docProps/", b"_rels/"))


def check_unpacked_size(data: bytes, limit: int) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
    at_most("the bytes unpacked", size, limit, "keep only the part that is used")


def from_workbook(data: bytes, sheet: str | None) -> Rows:
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions.
            check_unpacked_size(data, MAX_UNPACKED_BYTES)
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            page = _chosen(book.worksheets, sheet)
            rows = Rows.of(_numbered_rows(page), delimiter="\t")
    except InputError:
        raise
    except Exception:  # A damaged archive raises whatever its first bad part does.
        raise InputError("this is not a whole xlsx workbook: save it again") from None
    if not rows.cells:
        raise InputError(f"the sheet {page.title!r} is empty: choose another with `sheet`")
    note("sheet", page.title)
    return rows


def sheet_names(data: bytes) -> list[str]:
    """Return none if it cannot be opened, which `from_workbook` explains."""
    import openpyxl

    with contextlib.suppress(Exception), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        check_unpacked_size(data, MAX_UNPACKED_BYTES)
        return list(openpyxl.load_workbook(io.BytesIO(data), read_only=True).sheetnames)
    return []


def _chosen(pages: list[Any], name: str | None) -> Any:
    if name is not None:
        exact = [page for page in pages if page.title == name]
        alike = [page for page in pages if page.title.strip().lower() == name.strip().lower()]
        if not alike:
            titles = [page.title for page in pages]
            raise InputError(f"unknown sheet {name!r}: use one of {titles}")
        return (exact or alike)[0]
    if len(pages) == 1:
        return pages[0]
    filled = [page for page in pages if _has_numbers(page)]
    if len(filled) > 1:
        titles = [page.title for page in filled]
        raise InputError(f"the workbook has the sheets {titles}: choose one with `sheet`")
    return (filled or pages)[0]


def _has_numbers(page: Any) -> bool:
    return any(looks_numeric(cell) for _, row in _numbered_rows(page) for cell in row)


def _numbered_rows(page: Any) -> Iterator[tuple[int, list[str]]]:
    page.reset_dimensions()  # Else one formatted cell far away pads every row up to it.
    count = 0
    for line, row in enumerate(page.iter_rows(), start=1):
        if row:
            count += len(row)
            at_most("the sheet's cells", count, MAX_CELLS, "copy the table alone to a new workbook")
            yield line, [_text(cell) for cell in row]


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return plain_spaces(str(value)).replace("\n", " ").strip()
    style = cell.number_format or ""
    if "%" in style and '%"' not in style and "\\%" not in style:
        # It is stored as a fraction, but its heading speaks of the per cent that is shown.
        return Exact(f"{100 * value:.15g}%")
    return Exact(value)
