"""A record as text that states its own units and length."""

from tmdi.excitation.earthquake.record import Record


def as_text(record: Record) -> str:
    pairs = zip(record.time, record.acceleration, strict=True)
    rows = "".join(f"{time:.10g},{value:.8e}\n" for time, value in pairs)
    return f"# npts = {len(record.acceleration)}\ntime (s),acceleration (m/s^2)\n{rows}"
