"""The formats of strong-motion agencies. Each reader returns None for text that is not its own."""

import re
from collections.abc import Callable

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.io.numbers import looks_numeric
from tmdi.io.records.content import (
    Content,
    check_channel,
    refuse_other_quantities,
    required,
    stated,
)
from tmdi.io.table import from_lines

_UNDEFINED = 1e38


def _find(pattern: str, lines: list[str], within: int | None = None) -> int | None:
    search = re.compile(pattern, re.IGNORECASE).search
    return next((i for i, line in enumerate(lines[:within]) if search(line)), None)


def _values(lines: list[str], start: int, stop: int | None = None) -> Array:
    return from_lines(lines[start:stop], start + 1).values()


def _peer(lines: list[str], channel: int) -> Content | None:
    """PEER's AT2: "NPTS= 7999, DT= .005 SEC", or in old files "4096 0.01 NPTS, DT"."""
    last = _find(r"\bnpts\b.*\bdt\b", lines, 20)
    kind = _find(r"units of|(accel|veloc|displ)\w* time", lines, 20)
    if last is None or kind is None:
        return None
    refuse_other_quantities(lines[kind])
    old = stated(r"^\s*(\d+)", lines[last]) is not None
    count = required(r"^\s*(\d+)" if old else r"npts\s*=?\s*(\d+)", lines[last], "NPTS")
    dt = required(r"^\s*\d+[\s,]+(#)" if old else r"\bdt\s*=?\s*(#)", lines[last], "DT")
    values = _values(lines, last + 1)
    if 0 < len(values) - count < 8 and not values[int(count) :].any():
        values = values[: int(count)]  # Some files fill their last line with zeros.
    unit = stated(r"units of\s+([a-z][a-z/^*\d]*)", lines[kind])
    return Content(values, unit, dt, count=int(count), peak=stated(r"pga\s*=\s*(#)", lines[kind]))


def _esm(lines: list[str], channel: int) -> Content | None:
    """The Engineering Strong-Motion database's ASC (DYNA 1.2): lines of "KEY: value"."""
    if _find(r"^\s*(sampling_interval_s|event_name|header_format)\s*:", lines, 150) is None:
        return None
    start = max(
        i for i, line in enumerate(lines[:150]) if re.match(r"\s*[A-Za-z][^\s:]*\s*:", line)
    )
    header = "\n".join(lines[: start + 1])
    refuse_other_quantities(stated(r"^\s*data_type\s*:(.*)", header) or "")
    return Content(
        _values(lines, start + 1),
        unit=stated(r"^\s*units\s*:(.*)", header) or None,
        dt=required(r"sampling_interval_s\s*: *(#)", header, "SAMPLING_INTERVAL_S"),
        count=int(required(r"^\s*ndata\s*: *(\d+)", header, "NDATA")),
        peak=stated(r"^\s*pga_cm/s\^2\s*: *(#)", header),
    )


def _knet(lines: list[str], channel: int) -> Content | None:
    """K-NET and KiK-net: counts with an offset, and a scale factor to gal."""
    if (
        _find(r"^\s*origin time", lines, 20) is None
        or _find(r"^\s*station code", lines, 40) is None
    ):
        return None
    last = _find(r"^\s*memo\.", lines, 60)
    if last is None:
        raise InputError("the header lacks its Memo line: the file is damaged or truncated")
    header = "\n".join(lines[:last])
    rate = required(r"sampling freq\(hz\)\s*(#)", header, "the sampling frequency")
    full_scale = required(r"scale factor\s*(#)\s*\(gal\)", header, "the scale factor in gal")
    counts = required(r"scale factor.*/\s*(#)", header, "the scale factor")
    if min(rate, counts) <= 0:
        raise InputError("the header's sampling frequency or scale is zero: the file is damaged")
    values = _values(lines, last + 1) * (full_scale / counts)
    return Content(
        values - values.mean(),
        unit="gal",
        dt=1 / rate,
        count=round(rate * required(r"duration time\(s\)\s*(#)", header, "the duration")),
        peak=stated(r"max\. acc\. \(gal\)\s*(#)", header),
    )


def _csmip(lines: list[str], channel: int) -> Content | None:
    """CSMIP's volume 2: for each channel a header, then acceleration, velocity, displacement."""
    if _find(r"^\s*(un)?corrected accelerogram|^\s*response and fourier", lines, 5) is None:
        return None
    marker = re.compile(r"points of accel\w* data equally spaced", re.IGNORECASE).search
    starts = [i for i, line in enumerate(lines) if marker(line)]
    if not starts:
        raise InputError(
            "this CSMIP file has no corrected acceleration (it is truncated, or holds raw data "
            "or a spectrum): give the whole V2 file"
        )
    last = next(line for line in reversed(lines) if line.strip())
    if not re.search(r"/&|end of data", last, re.IGNORECASE):
        raise InputError(
            "the file is truncated, as its last channel has no end: get the whole file"
        )
    check_channel(channel, len(starts))
    start = starts[channel - 1]
    header = "\n".join(lines[starts[channel - 2] if channel > 1 else 0 : start][-80:])
    length = _find(r"points of|/&|end of data", lines[start + 1 :]) or 0
    return Content(
        _values(lines, start + 1, start + 1 + length),
        unit=stated(r"sec\b.*?(?:\bin|units:)\s+([a-z][a-z/^*\d]*)", lines[start]) or "cm/s^2",
        dt=required(r"spaced at\s*(#)", lines[start], "the time step"),
        count=int(required(r"(\d+)\s*points", lines[start], "the count")),
        peak=stated(r"peak acceleration\s*=\s*(#)", header),
        channels=len(starts),
    )


def _smc(lines: list[str], channel: int) -> Content | None:
    """The USGS's SMC: 11 lines of text, 48 integers, 50 reals, comments, then cm/s^2."""
    kinds = r"^\s*\d\s+(unknown|(un)?corrected accel|velocity|displacement|response spec|fourier)"
    first = _find(kinds, lines, 5)
    if first is None:
        return None
    refuse_other_quantities(lines[first])
    if "unknown" in lines[first].lower():
        raise InputError("this SMC file does not say what it holds: give an accelerogram")
    filled = [i for i in range(first + 1, min(len(lines), first + 400)) if lines[i].strip()]
    rows = (
        i
        for i in filled
        if re.fullmatch(r"(\s*-?\d+){8}\s*", lines[i][:100]) and len(lines[i].split()) == 8
    )
    top = next(rows, len(lines))
    block = [i for i in filled if i >= top]
    if len(block) < 17:
        raise InputError("the file is truncated within its header: get the whole file")
    integers, reals = _values(lines, top, block[6]), _values(lines, block[6], block[16])
    if (len(integers), len(reals)) != (48, 50):
        raise InputError("the SMC header does not have 48 integers and 50 reals: it is damaged")
    data = (i for i in block[16:] if all(map(looks_numeric, lines[i].split())))
    values = _values(lines, next(data, len(lines)))
    peaks = [abs(reals[i]) for i in (29, 31) if abs(reals[i]) < _UNDEFINED]
    if not 0 < reals[1] < _UNDEFINED:  # No sampling rate: times and values alternate.
        if len(values) % 2 or len(values) not in (integers[16], 2 * integers[16]):
            raise InputError("the samples do not match the header's count: the file is truncated")
        return Content(values[1::2], "cm/s^2", time=values[::2])
    peak = f"{max(peaks):.4f}" if len(peaks) == 2 else None
    return Content(values, "cm/s^2", 1 / reals[1], count=int(integers[16]), peak=peak)


READERS: tuple[Callable[[list[str], int], Content | None], ...] = (_esm, _knet, _csmip, _smc, _peer)
