"""`[uncertainty]` and `[hazard]`."""

from collections.abc import Iterator, Mapping
from typing import Any

from tmdi.assessment.scatter import Scatter, Uncertainty
from tmdi.errors import located
from tmdi.excitation.earthquake.hazard import Hazard
from tmdi.io import units
from tmdi.io.fields import Folder, FromTable, Ratio, Section, Years, as_table
from tmdi.io.hazard import read_hazard


class HazardSection(FromTable):
    file: str
    site: Any = None
    measure: str | None = None
    values: str | None = None
    units: str | None = None
    investigation_time: Years | None = None
    years: Years = Hazard.years
    site_condition: Any = None

    def build(self, folder: Folder) -> Hazard:
        return read_hazard(folder(self.file), **self.arguments("file"))


class _Scatter(Section):
    distribution: str
    cov: Ratio
    correlation: Ratio | None = None


def read_uncertainty(given: object) -> tuple[Uncertainty, dict[str, Any]]:
    """Return the uncertainty that the table describes, and the table with dotted keys."""
    table = as_table(given)
    settings = {"correlation": units.quantity(table.pop("correlation", 0), "ratio")}
    settings |= {"samples": table.pop("samples")} if "samples" in table else {}
    scatters, resolved = {}, {}
    for name, entry in _dotted(table):
        with located(name):
            resolved[name] = _Scatter.read(entry).resolved()
            scatters[name] = Scatter(**resolved[name])
    return Uncertainty(scatters, **settings), resolved | settings  # type: ignore[arg-type]


def _dotted(table: dict[str, Any]) -> Iterator[tuple[str, object]]:
    for name, entry in table.items():
        nested = (
            isinstance(entry, Mapping)
            and entry
            and all(isinstance(v, Mapping) for v in entry.values())
        )
        yield from ((f"{name}.{key}", entry[key]) for key in entry) if nested else [(name, entry)]
