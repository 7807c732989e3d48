"""The blocks that describe records and time histories."""

from collections.abc import Iterator, Sequence

from tmdi._checks import Array
from tmdi._directions import in_words
from tmdi.excitation.record import Record
from tmdi.models.signals import NameParts
from tmdi.report.blocks import Block
from tmdi.report.figures import measure, number
from tmdi.report.simulated import energy_shares
from tmdi.response.history import History, signals_of


def record_report(record: Record, periods: Array, psa: Array) -> Iterator[Block]:
    facts = [
        ["samples", f"{len(record.acceleration):,} at {record.dt:g} s"],
        ["peak acceleration", f"{measure(record.pga, 'm/s^2')} ({number(record.pga, 4)} m/s^2)"],
        ["duration", measure(record.duration, "s", 4)],
        ["significant duration (5-95 %)", measure(record.significant_duration, "s")],
        ["Arias intensity", measure(record.arias_intensity, "m/s")],
    ]
    yield Block(record.name, rows=facts, labels=2)
    rows = [[f"{t:g} s", measure(value, "m/s^2")] for t, value in zip(periods, psa, strict=True)]
    yield Block("Response spectrum at 5 % damping", header=["period", "PSA"], rows=rows)


def history_report(pairs: Sequence[tuple[History, History]]) -> Iterator[Block]:
    """Yield, for each record, the worst floor of each family and the devices' responses."""
    for run, bare in pairs:
        families: dict[str, list[str]] = {}
        for signal in signals_of(run):
            group = signal.name
            if signal.name in bare.peaks:
                group = " ".join(filter(None, [signal.family, signal.direction, signal.point]))
            families.setdefault(group, []).append(signal.name)
        units = {signal.name: signal.unit for signal in signals_of(run)}
        rows = []
        for family, names in families.items():
            worst = max(names, key=run.peaks.__getitem__)
            floor = NameParts.of(worst).floor
            row = [
                family.replace("_", " "),
                str(floor) if worst in bare.peaks and floor else "",
            ]
            for values in (bare.peaks, run.peaks, bare.rms, run.rms):
                largest = max(values[name] for name in names) if worst in values else None
                row.append(measure(largest, units[worst]))
            if family.startswith("residual"):
                row[-2:] = "-", "-"
            rows.append(row)
        header = ["worst", "floor", "peak, bare", "peak", "RMS, bare", "RMS"]
        columns = [0, 1, 3, 5] if run is bare else range(6)
        header, *rows = ([row[i] for i in columns] for row in (header, *rows))
        heading = f"{run.record.name} (peak {measure(run.record.pga, 'm/s^2')})"
        if run.direction != "x":
            heading += f", along {in_words(run.direction)}"
        yield Block(heading, header=header, rows=rows)
        yield from energy_shares(run, bare)
