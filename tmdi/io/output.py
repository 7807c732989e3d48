"""Writing files, so that a failure never leaves half of one."""

import gc
import io
import os
import sys
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from tmdi.errors import InputError, plain
from tmdi.excitation.earthquake.record import Record

if TYPE_CHECKING:
    import pandas


def check_output(path: Path, endings: tuple[str, ...]) -> None:
    """Refuse a path that cannot take the result, before the work of computing it."""
    if path.suffix.lower() not in endings:
        raise InputError(f"{path}: the output's ending must be one of {', '.join(endings)}")
    if path.is_dir() or not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: cannot be written: name a file in a writable folder that exists")


def write_atomically(path: Path, data: bytes) -> None:
    target = path.resolve()
    partial = target.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            partial.chmod(target.stat().st_mode)
        partial.replace(target)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}): close it, or choose another path"
        ) from None
    finally:
        partial.unlink(missing_ok=True)


def write_table(path: Path, table: "pandas.DataFrame") -> None:
    """Write CSV or xlsx, by the path's ending."""
    text = table.select_dtypes(exclude=["number", "bool"])
    table = table.assign(**{name: text[name].map(_inert) for name in text}).rename(columns=_inert)
    if path.suffix.lower() == ".xlsx" and (len(table) >= 2**20 or table.shape[1] > 2**14):
        raise InputError(f"{path}: the table is too large for a worksheet: write CSV instead")
    buffer = io.BytesIO()
    if path.suffix.lower() == ".csv":
        table.to_csv(buffer, index=False, lineterminator="\n")
    else:
        _to_workbook(path, table, buffer)
    write_atomically(path, buffer.getvalue())


def _to_workbook(path: Path, table: "pandas.DataFrame", buffer: io.BytesIO) -> None:
    """A workbook's sheets pass through the temporary folder, which may be full too."""
    try:
        table.to_excel(buffer, index=False)
        return
    except OSError as error:
        cause = error.strerror
        # The half-written sheet fails once more when it is collected, where nothing can catch that.
        usual_hook = sys.unraisablehook
        sys.unraisablehook = lambda _: None
    gc.collect()
    sys.unraisablehook = usual_hook
    raise InputError(f"{path}: cannot be written ({cause}): make room in the temporary folder")


def check_new_files(paths: Iterable[Path]) -> None:
    for path in paths:
        if path.exists():
            raise InputError(f"{path} exists already, and is left as it is: use another folder")


def write_records(files: Mapping[Path, Record]) -> None:
    """Write each record to its file, in a folder that is made if it is missing."""
    for path, record in files.items():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{path.parent}: cannot be made ({error.strerror})") from None
        write_atomically(path, record_as_text(record).encode())


def record_as_text(record: Record) -> str:
    pairs = zip(record.time, record.acceleration, strict=True)
    rows = "".join(f"{time:.10g},{value:.8e}\n" for time, value in pairs)
    return f"# npts = {len(record.acceleration)}\ntime (s),acceleration (m/s^2)\n{rows}"


def _inert(cell: object) -> object:
    """Keep a spreadsheet from taking text for a formula."""
    if not isinstance(cell, str):
        return cell
    text = plain(cell)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
