"""What the readers took from each file, kept so that `tmdi check` can say it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from tmdi.errors import located, warn


class Note(NamedTuple):
    """That in a `file`, something such as the mass was `taken` from such a column."""

    file: str
    what: str
    taken: str


_FILE: ContextVar[str] = ContextVar("file", default="")
_NOTES: ContextVar[list[Note] | None] = ContextVar("notes", default=None)


@contextmanager
def gathered_notes() -> Iterator[list[Note]]:
    """Gather the notes of every file that is read meanwhile."""
    notes: list[Note] = []
    before = _NOTES.set(notes)
    try:
        yield notes
    finally:
        _NOTES.reset(before)


@contextmanager
def reading(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put this file's name on the errors, cautions and notes that arise meanwhile."""
    before = _FILE.set(Path(path).name)
    try:
        with located(path):
            yield
    finally:
        _FILE.reset(before)


def note(what: str, taken: str) -> None:
    notes = _NOTES.get()
    if notes is not None:
        notes.append(Note(_FILE.get(), what, taken))


def caution(message: str) -> None:
    warn([f"{_FILE.get()}: {message}"])
