"""Finished tasks on disk, so that a run that is stopped loses little.

Each file belongs to one function with all its inputs, and is named by their fingerprint: changed
inputs find no file. A line has a checksum, a task's fingerprint and its result.
"""

import json
import re
import time
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from tmdi._runtime.codec import decode, encode, fingerprint
from tmdi.errors import warn

_FORMAT = 1
_EDITION = 1
"""Raise this with any change that corrects a result, so that the wrong one is not resumed."""
_PAUSE = 1.0
"""Results are written this many seconds apart, so a short run writes nothing."""


class Checkpoint:
    def __init__(self, folder: Path, function: object) -> None:
        self.path = folder / f"{fingerprint([_FORMAT, _EDITION, function])}.jsonl"
        self.saved = read(self.path)
        self._waiting: list[tuple[str, Any]] = []
        self._written, self._broken = time.monotonic(), False

    def add(self, key: str, result: Any) -> None:
        self._waiting.append((key, result))
        if time.monotonic() - self._written > _PAUSE:
            self.flush()

    def flush(self) -> None:
        lines = [json.dumps([_FORMAT, key, encode(result)]) for key, result in self._waiting]
        self._waiting, self._written = [], time.monotonic()
        if not lines or self._broken:
            return
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a", encoding="ascii") as file:
                # The first line break ends whatever a killed run left half written.
                file.write("".join(f"\n{zlib.crc32(line.encode()):08x} {line}" for line in lines))
        except OSError as error:
            self._broken = True
            warn([f"progress cannot be saved in {self.path.parent}: {error.strerror}"])


def read(path: Path) -> dict[str, Any]:
    """Return the results by task, without those whose lines are damaged."""
    found = {}
    with suppress(OSError), path.open("rb") as file:
        for line in file:
            checksum, _, text = line.strip().partition(b" ")
            if text and checksum == b"%08x" % zlib.crc32(text):
                _, key, result = json.loads(text)
                found[key] = decode(result)
    return found


def clear(folder: Path) -> None:
    """Remove a folder's checkpoints, and the folder if it holds nothing else."""
    with suppress(OSError):
        for path in folder.iterdir():
            if re.fullmatch(r"[0-9a-f]{32}\.jsonl", path.name):
                path.unlink()
        folder.rmdir()
