"""Results that a command wrote as JSON, read back as the same objects."""

import hashlib
import json
import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from tmdi._checks import Stated, written
from tmdi._display import Brief
from tmdi._runtime.codec import decode, encode
from tmdi.errors import InputError, located, warn
from tmdi.io import text
from tmdi.io.fields import Folder, relative_name
from tmdi.io.nesting import Place, leaves, parse_json, with_leaves
from tmdi.io.study import FORMAT, build_study
from tmdi.jobs.study import Study

DAMAGE = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError)
"""What code raises when it is handed a result that no run of tmdi gave."""

_KEYS = {"command": str, "version": str, "warnings": list, "study": dict | None, "saved": dict}
_SAVED_KEYS = {"result": object, "folder": str, "files": dict}


@dataclass(frozen=True, eq=False, repr=False)
class Saved(Brief):
    """A saved result.

    Attributes:
        command: The command that made it.
        version: The version of tmdi that made it.
        result: What the library call behind the command returned, such as `Designs`.
        warnings: Those that the command gave.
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
        with located(self._path):
            if self._document["study"] is None:
                raise InputError("this result has no study")
            beside = self._path.resolve().parent
            # A result that was printed, and not written, knows only where the command was run.
            for root in (
                beside / saved["folder"],
                beside,
                Path.cwd() / saved["folder"],
                Path.cwd(),
            ):
                if all(_digest(root / name) == digest for name, digest in saved["files"].items()):
                    return self._built(root)
            raise InputError(
                f"the study's files {list(saved['files'])} are missing or have changed: "
                "put them beside this result, or compute it again"
            )

    def _built(self, root: Path) -> Study:
        saved = self._document["saved"]
        with_units = saved.get("with_units", [])

        texts = saved.get("as_written", {})

        def as_written(place: Place, value: Any) -> Any:
            if isinstance(value, float) and _dotted(place) in with_units:
                return written(value, dimension="", text=str(texts.get(_dotted(place), "")))
            return value

        tables = with_leaves(self._document["study"], as_written)
        building = tables.get("structure")
        if self.version.startswith("0.1.") and isinstance(building, dict) and "table" in building:
            building["yields"] = False  # That release read no yield values.
        study = build_study(tables, Folder(root))
        known = {(root / name).resolve() for name in saved["files"]}
        added = [
            path.name for path in study.files if path.is_file() and path.resolve() not in known
        ]
        if added:
            raise InputError(
                f"the study now reads {added} too, which this result did not: compute it again"
            )
        return study


def is_as_written(saved: Saved) -> bool:
    """Whether the file's checksum shows that nobody has changed its study or its result."""
    document = saved._document
    return document["saved"].get("checksum") == _checksum(
        document["study"], document["saved"]["result"]
    )


def of_one_study(first: Saved, second: Saved) -> bool:
    """Whether two results have the same inputs. Options may have changed the method."""

    def inputs(saved: Saved) -> tuple[Any, Any]:
        study = (saved._document["study"] or {}) | {"method": None}
        return study, saved._document["saved"]["files"]

    return inputs(first) == inputs(second)


def stored(result: object, study: Study | None, beside: Path) -> dict[str, Any]:
    """Return what a document needs to be loaded again. `beside` is the folder that it goes to."""
    root = study.folder if study else Path()
    inputs = [path for path in (study.files if study else ()) if path.is_file()]
    files = {relative_name(path, root): _digest(path) for path in inputs}
    resolved = study.resolved if study else None
    encoded = encode(result)
    texts = {_dotted(place): one.text for place, one in leaves(resolved) if isinstance(one, Stated)}
    return {
        "result": encoded,
        "folder": relative_name(root.resolve(), beside.resolve()) if files else ".",
        "files": files,
        "with_units": list(texts),
        "as_written": texts,
        "checksum": _checksum(resolved, encoded),
    }


def _dotted(place: Place) -> str:
    return ".".join(map(str, place))


def _checksum(study: Any, result: Any) -> str:
    """Digest the values alone, so that it outlives a change of layout, or of 1.0 to 1."""
    written = json.dumps([study, result])
    values = json.loads(written, parse_int=float, parse_constant=lambda infinity: None)
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()


def _digest(path: Path) -> str | None:
    try:
        return hashlib.sha256(text.read_bytes(path)).hexdigest() if path.is_file() else None
    except OSError:  # The name is too long, say.
        return None


def is_saved(path: Path) -> bool:
    """Whether a file is JSON. A study in TOML cannot begin with a brace."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.read(4096)
    except OSError:
        return False
    return start.decode(text.encoding(start), "ignore").lstrip("\ufeff \t\r\n").startswith("{")


def load_result(path: str | os.PathLike[str]) -> Saved:
    """Read the JSON that `--json` or `--output` gave, from this or any earlier version.

    Args:
        path: The file.

    Returns:
        What was `Saved`: the `result` as the library's objects, and its `study`.
    """
    with located(path):
        document = parse_json(text.decode(text.read_bytes(Path(path))))
        _check_keys(document, {"format": object})
        if document["format"] != FORMAT:
            raise InputError(
                f"format {document['format']!r} is not known to this version: upgrade tmdi"
            )
        _check_keys(document, _KEYS)
        _check_keys(document["saved"], _SAVED_KEYS)
        later_keys = {"with_units": [], "as_written": {}} | document["saved"]
        _check_keys(later_keys, {"with_units": list, "as_written": dict})
        try:
            result = decode(document["saved"]["result"])
        except InputError:
            raise
        except DAMAGE as error:
            raise damaged(repr(error)) from None
    saved = Saved(
        command=document["command"],
        version=document["version"],
        result=result,
        warnings=tuple(map(str, document["warnings"])),
        _document=document,
        _path=Path(path),
    )
    if "checksum" in document["saved"] and not is_as_written(saved):
        warn([f"{Path(path).name} has been changed since tmdi wrote it: compute it again"])
    return saved


def _check_keys(table: Any, kinds: dict[str, Any]) -> None:
    for key, kind in kinds.items():
        if not isinstance(table, dict) or key not in table or not isinstance(table[key], kind):
            raise damaged(f"the key {key!r} is missing or wrong")


def damaged(cause: str) -> InputError:
    return InputError(f"this is not a whole result of tmdi ({cause}): write it again with --output")
