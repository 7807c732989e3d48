"""Finished tasks on disk, so that a run that is stopped loses little.

Each file belongs to one kind of work with all its inputs, and is named by their fingerprint, so
changed inputs find no file. A line is a checksum, and then `[1, task, result, edition]` in JSON,
where the task is its fingerprint. A line without an edition is of edition 1.
"""

import json
import re
import time
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

from tmdi._runtime.codec import decode, encode
from tmdi._runtime.fingerprint import fingerprint
from tmdi._runtime.work import Work
from tmdi.errors import warn

EDITION = 4
"""Raise this when a release corrects a result, and say in `Checkpoint._holds` what it touches."""

_CORRECTED_IN_EDITION_3 = ('"p_delta"', '"force_cap"', '"Friction"')
"""Edition 3 counts a collapse after the shaking, and holds a capped force to its cap."""

_CORRECTED_IN_EDITION_4 = ('"RecordSet"', '"SA(')
"""Edition 4 matches a record set's response spectrum, and conditions a fragility on SA."""

_FORMAT = 1
_SECONDS_BETWEEN_WRITES = 1.0
"""A run that is shorter than this writes nothing."""

_IN_USE: ContextVar[dict[Path, set[str]]] = ContextVar("in_use")
"""The tasks of the present run, by their file."""


class Entry(NamedTuple):
    """One saved task. Its result is still encoded."""

    task: str
    result: Any
    edition: int


class Checkpoint:
    """The saved results of some tasks. It raises NotStorableError if they cannot be filed."""

    def __init__(self, folder: Path, work: Work[Any, Any], tasks: Sequence[Any]) -> None:
        name = fingerprint([_FORMAT, 1, [[work.stored_as, None], work.inputs, {}]])
        self.path = folder / f"{name.digest}.jsonl"
        self._work = work
        self._tasks = tasks
        self._name = name
        self._keys = [fingerprint(task).digest for task in tasks]
        _IN_USE.get({}).setdefault(self.path, set()).update(self._keys)
        self._in_release_1 = name.in_release_1 and work.in_release_1
        self._waiting: list[tuple[str, Any]] = []
        self._last_write = time.monotonic()
        self._broken = False

    def resumed(self) -> dict[int, Any]:
        """Return the saved results that hold, by task number, and warn of any that may not."""
        saved = {line.task: line for line in read(self.path)}
        results = {}
        outdated = 0
        for number, key in enumerate(self._keys):
            if key not in saved:
                continue
            result = decode(saved[key].result)
            if self._holds(self._tasks[number], result, saved[key].edition):
                results[number] = result
            else:
                outdated += 1
        if outdated or self._hidden_by_its_old_name():
            message = (
                f"{self.path.parent} holds work from another release of tmdi. What a correction "
                "may have changed is done again"
            )
            warn([message])
        return results

    def _holds(self, task: Any, result: Any, edition: int) -> bool:
        if edition == EDITION:
            return True
        inputs = self._name.text + fingerprint(task).text
        if any(word in inputs for word in _CORRECTED_IN_EDITION_4):
            return False
        if edition == 3:
            return True
        if edition == 2:
            return not any(word in inputs for word in _CORRECTED_IN_EDITION_3)
        if edition != 1 or self._work.still_right is None:
            return False
        return self._work.still_right(task, result)

    def _hidden_by_its_old_name(self) -> bool:
        """Whether release 1 may have saved this work, under a hash of pickled objects."""
        if self._in_release_1 or self.path.exists():
            return False
        first_lines = (next(read(path), None) for path in _files(self.path.parent))
        return any(line.edition == 1 for line in first_lines if line)

    def add(self, number: int, result: Any) -> None:
        self._waiting.append((self._keys[number], result))
        if time.monotonic() - self._last_write > _SECONDS_BETWEEN_WRITES:
            self.flush()

    def flush(self) -> None:
        texts = [json.dumps([_FORMAT, key, encode(found), EDITION]) for key, found in self._waiting]
        self._waiting = []
        self._last_write = time.monotonic()
        if not texts or self._broken:
            return
        # Each line starts with its line break, which ends whatever a killed run left half written.
        lines = [f"\n{zlib.crc32(text.encode()):08x} {text}" for text in texts]
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a", encoding="ascii") as file:
                file.write("".join(lines))
        except OSError as error:
            self._broken = True
            warn([f"progress cannot be saved in {self.path.parent}: {error.strerror}"])


def read(path: Path) -> Iterator[Entry]:
    """Yield a file's lines, without those that are damaged."""
    with suppress(OSError):
        yield from (entry for _, entry in _lines(path))


def _lines(path: Path) -> Iterator[tuple[bytes, Entry]]:
    with path.open("rb") as file:
        for line in map(bytes.strip, file):
            checksum, _, text = line.partition(b" ")
            if text and checksum == b"%08x" % zlib.crc32(text):
                _, task, result, *later = json.loads(text)
                yield line, Entry(task, result, edition=later[0] if later else 1)


def _files(folder: Path) -> list[Path]:
    return [path for path in folder.glob("*.jsonl") if re.fullmatch(r"[0-9a-f]{32}", path.stem)]


@contextmanager
def cleared_when_done() -> Iterator[None]:
    """Remove the saved tasks of the work that is done meanwhile, unless it stops before its end.

    Other tasks belong to other versions of the study, which may yet be resumed.
    """
    used: dict[Path, set[str]] = {}
    before = _IN_USE.set(used)
    try:
        yield
    finally:
        _IN_USE.reset(before)
    for path, tasks in used.items():
        with suppress(OSError):
            _remove(path, tasks)
            path.parent.rmdir()  # It fails while the folder holds anything.


def _remove(path: Path, tasks: set[str]) -> None:
    others = [line for line, entry in _lines(path) if entry.task not in tasks]
    if not others:
        path.unlink()
        return
    partial = path.with_suffix(".partial")
    try:
        partial.write_bytes(b"".join(b"\n" + line for line in others))
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
