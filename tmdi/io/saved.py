"""Results that a command wrote as JSON, read back as the same objects."""

import hashlib
import json
import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from tmdi._runtime.codec import decode, encode
from tmdi.errors import InputError
from tmdi.io import text
from tmdi.io.fields import Folder
from tmdi.io.study import FORMAT, build_study
from tmdi.jobs.study import Study


@dataclass(frozen=True, eq=False)
class Saved:
    """A saved result.

    Attributes:
        command: The command that made it.
        version: The version of tmdi that made it.
        result: What the library call behind the command returned, such as `Designs`.
    """

    command: str
    version: str
    result: Any
    warnings: tuple[str, ...]
    _document: dict[str, Any] = field(repr=False)
    _path: Path = field(repr=False)

    @cached_property
    def study(self) -> Study:
        """The study. The files that it names must be unchanged, in place or beside the result."""
        saved = self._document["saved"]
        with text.located(self._path):
            if self._document["study"] is None:
                raise InputError("this result has no study")
            beside = self._path.absolute().parent
            for root in (beside / saved["folder"], beside, Path.cwd()):
                if all(_digest(root / name) == digest for name, digest in saved["files"].items()):
                    return build_study(self._document["study"], Folder(root))
            raise InputError(
                f"the study's files {list(saved['files'])} are missing or have changed: "
                "put them beside this result, or compute it again"
            )


def of_one_study(first: Saved, second: Saved) -> bool:
    """Whether two results have the same inputs. Options may have changed the method."""

    def inputs(saved: Saved) -> tuple[Any, Any]:
        study = (saved._document["study"] or {}) | {"method": None}
        return study, saved._document["saved"]["files"]

    return inputs(first) == inputs(second)


def stored(result: object, study: Study | None) -> dict[str, Any]:
    """Return what a document needs to be loaded again."""
    root = study.folder if study else Path()
    inputs = [path for path in (study.files if study else ()) if path.is_file()]
    names = [path.relative_to(root) if path.is_relative_to(root) else path for path in inputs]
    files = {name.as_posix(): _digest(path) for name, path in zip(names, inputs, strict=True)}
    return {"result": encode(result), "folder": root.as_posix() if files else ".", "files": files}


def _digest(path: Path) -> str | None:
    return hashlib.sha256(text.read_bytes(path)).hexdigest() if path.is_file() else None


def is_saved(path: Path) -> bool:
    with text.located(path):
        return text.decode(text.read_bytes(path)).lstrip().startswith("{")


def load_result(path: str | os.PathLike[str]) -> Saved:
    """Read the JSON that `--json` or `--output` gave, from this or any earlier version."""
    with text.located(path):
        content = text.decode(text.read_bytes(Path(path)))
        try:
            document = json.loads(content)
            if document["format"] != FORMAT:
                raise InputError(
                    f"format {document['format']!r} is not known to this version: upgrade tmdi"
                )
            result, notes = decode(document["saved"]["result"]), tuple(document["warnings"])
            return Saved(
                document["command"], document["version"], result, notes, document, Path(path)
            )
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(
                "this is not a whole result of tmdi: write it again with --output"
            ) from None
