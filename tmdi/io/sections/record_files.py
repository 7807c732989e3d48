"""The records that a study names."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tmdi._checks import at_most, ordinary
from tmdi.errors import InputError, warn
from tmdi.excitation.earthquake.record import Record
from tmdi.io import records
from tmdi.io.fields import Folder, FromTable, Ratio, Time
from tmdi.io.tables.sheet import Selection

_MOST_SAMPLES_IN_A_SET = 50_000_000


class _RecordFile(FromTable):
    file: str
    units: str | None = None
    dt: Time | None = None
    channel: Any = 1
    scale: Ratio = 1.0


class RecordFiles(FromTable):
    """Each of `files` is a file's name, a pattern, a table with the key `file`, or a pair."""

    files: Any
    units: str | None = None
    dt: Time | None = None

    def read_all(self, folder: Folder) -> list[Record]:
        listed = self.files if isinstance(self.files, list) else [self.files]
        if not any(isinstance(entry, list) for entry in listed):
            return records.told_apart(*self._single(listed, folder))
        pairs = []
        places = []
        for entry in listed:
            for first, second, path in self._pairs(entry, folder):
                pairs.append(first.paired(second))
                places.append(path)
                _check_size(pairs)
        return records.told_apart(pairs, places)

    def _pairs(self, entry: Any, folder: Folder) -> list[tuple[Record, Record, Path]]:
        """Two patterns that match as many files each are paired in the order of their names."""
        if isinstance(entry, list) and len(entry) == 2:
            (firsts, paths), (seconds, _) = (self._single([one], folder) for one in entry)
            if len(firsts) == len(seconds):
                return list(zip(firsts, seconds, paths, strict=True))
        elif isinstance(entry, list):
            both, paths = self._single(entry, folder)
            if len(both) == 2:
                return [(both[0], both[1], paths[0])]
        raise InputError(
            f"{entry!r} is not two horizontal records: give every entry of `files` as a pair, such "
            'as ["a.AT2", "b.AT2"], or as two patterns that match as many files each; or give none'
        )

    def _single(self, listed: list[Any], folder: Folder) -> tuple[list[Record], list[Path]]:
        entries = [
            _RecordFile.read(one if isinstance(one, Mapping) else {"file": one}) for one in listed
        ]
        found = [(path, entry) for entry in entries for path in folder.matching(entry.file)]
        kept = []
        paths = []
        vertical = []
        for path, entry in found:
            reading = self._read(path, entry, has_company=len(found) > 1)
            if reading.vertical and path != folder(entry.file):
                vertical.append(path.name)
                continue
            record = records.with_any_direction(reading)
            if entry.scale != 1:
                ordinary("scale", abs(entry.scale))
                record = record.scaled(entry.scale)
            kept.append(record)
            paths.append(path)
            _check_size(kept)
        if vertical and not kept:
            raise InputError(
                f"{', '.join(vertical)}: every record is vertical: give horizontal ones"
            )
        if vertical:
            warn([f"vertical components are left out of the records: {', '.join(vertical)}"])
        return kept, paths

    def _read(self, path: Path, entry: _RecordFile, *, has_company: bool) -> records.Reading:
        selection = Selection.of(
            sheet=entry.sheet or self.sheet,
            columns=entry.columns or self.columns,
            where=entry.where or self.where,
            known=records.COLUMN_KEYS,
        )
        return records.read(
            path,
            units=entry.units or self.units,
            dt=self.dt if entry.dt is None else entry.dt,
            channel=entry.channel,
            selection=selection,
            shared=has_company and not (entry.units or entry.dt),
        )


def _check_size(kept: list[Record]) -> None:
    samples = sum(len(one.acceleration) for one in kept)
    at_most("the samples of all records", samples, _MOST_SAMPLES_IN_A_SET, "use fewer")
