"""The formats of strong-motion agencies. Each reader returns None for text that is not its own."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.excitation.earthquake.record import MAX_SAMPLES, check_length
from tmdi.io.numbers import looks_numeric
from tmdi.io.records import header
from tmdi.io.records.content import (
    ACCELERATION,
    Content,
    check_channel,
    refuse_other_quantities,
    required,
)
from tmdi.io.records.shapes import without_padding
from tmdi.io.tables.data import without_end_markers
from tmdi.io.tables.delimited import from_text
from tmdi.io.tables.qualifiers import is_vertical, stated
from tmdi.io.tables.scale import Scale
from tmdi.io.tables.titles import Titles
from tmdi.io.understood import note

_HEAD = 100_000
_UNDEFINED = 1e38
_GAL = Scale("cm/s^2")
_NOT_READ = {
    "COSMOS": r"\(format v\d+\.\d+ with|^\s*cosmos\b.*\bv(?:ol\w*)?\.? ?[0-3]",
    "GeoNet": r"accelerogram.*(?:\bgns\b|geological (?:&|and) nuclear|geonet)",
    "ASA": r"archivo est[aá]ndar de aceleraci[oó]n",
    "CSMIP volume 1": r"\Auncorrected accelerogram(?s:.*)\bchan\s+\d(?s:.*)(?:points|pts)",
}


@dataclass(frozen=True, eq=False)
class Text:
    """A file's text, of which only the `head` is split into lines."""

    whole: str

    @cached_property
    def head(self) -> list[str]:
        return self.whole[:_HEAD].split("\n")

    def find(self, pattern: str, within: int) -> int | None:
        """Return the first of so many lines that has the pattern."""
        search = re.compile(pattern, re.IGNORECASE).search
        return next((i for i, line in enumerate(self.head[:within]) if search(line)), None)

    def lines(self, stop: int) -> str:
        return "\n".join(self.head[:stop])

    def values(self, start: int, stop: int | None = None) -> Array:
        """Return the numbers from one line up to another, or to the end."""
        text = self.whole if stop is None else self.lines(stop)
        rows = from_text(text, start=min(len(self.lines(start)) + 1, len(text)))
        return without_end_markers(rows).flat(limit=2 * MAX_SAMPLES)


def from_agency(whole: str, channel: int) -> Content | None:
    text = Text(whole)
    for name, mark in _NOT_READ.items():
        if re.search(mark, text.lines(40), re.IGNORECASE | re.MULTILINE):
            raise InputError(
                f"this is a {name} file, which tmdi does not read: get the record as AT2, ESM ASC "
                "or CSMIP V2, or save its time and acceleration as columns"
            )
    for name, reader in _READERS.items():
        if (content := reader(text, channel)) is not None:
            note("format", name)
            return content
    return None


def _peer(text: Text, channel: int) -> Content | None:
    """PEER's AT2: "NPTS= 7999, DT= .005 SEC", or in old files "4096 0.01 NPTS, DT"."""
    last = text.find(r"\bnpts\b.*\bdt\b", within=20)
    kind = text.find(r"units of|(accel|veloc|displ)\w* time", within=20)
    if last is None or kind is None:
        return None
    after = next((line for line in text.head[last + 1 :] if line.strip()), "")
    if re.search(r"[,;]|^\s*[^-+.\d\s]", after) or len(after.split()) == 2:
        return None  # It is a table under such a header.
    refuse_other_quantities(re.split(r"[,.]|units", text.head[kind].lower())[0])
    count = header.count(text.head[last])
    if count is None:
        raise InputError("the header lacks NPTS: the file is damaged or truncated")
    check_length(count)
    values = without_padding(text.values(last + 1), count)

    titles = Titles(tuple(text.head[: last + 1]))
    names = [line.rpartition(",")[2].strip() for line in text.head[:kind] if "," in line]
    component = names[-1] if names else header.component(titles.text)
    return Content(
        values,
        scale=titles.scale(ACCELERATION),
        steps=header.steps(text.head[last]),
        count=count,
        peak=stated(r"pga\s*=\s*(#)", text.head[kind]),
        component=component,
        vertical=is_vertical(component.partition(" ")[0]) or component.upper() == "V",
    )


def _esm(text: Text, channel: int) -> Content | None:
    """The Engineering Strong-Motion database's ASC (DYNA 1.2): lines of "KEY: value"."""
    if text.find(r"^\s*(sampling_interval_s|event_name|header_format)\s*:", within=150) is None:
        return None
    keyed = (
        i for i, line in enumerate(text.head[:150]) if re.match(r"\s*[A-Za-z][^\s:]*\s*:", line)
    )
    start = max(keyed) + 1
    head = text.lines(start)
    refuse_other_quantities(stated(r"^\s*data_type\s*:(.*)", head) or "")
    stream = stated(r"^\s*(?:stream|component)\s*: *(\S*)", head) or ""
    return Content(
        text.values(start),
        scale=Titles(tuple(re.findall(r"(?im)^\s*units\s*:.*", head))).unit(ACCELERATION),
        steps=(required(r"sampling_interval_s\s*: *(#)", head, "SAMPLING_INTERVAL_S"),),
        count=_count(required(r"^\s*ndata\s*: *(\d+)", head, "NDATA")),
        peak=stated(r"^\s*pga_cm/s\^2\s*: *(#)", head),
        component=stream,
        vertical=is_vertical(stream),
    )


def _knet(text: Text, channel: int) -> Content | None:
    """K-NET and KiK-net: counts with an offset, and a scale factor to gal."""
    if text.find(r"^\s*origin time", 20) is None or text.find(r"^\s*station code", 40) is None:
        return None
    last = text.find(r"^\s*memo\.", within=60)
    if last is None:
        raise InputError("the header lacks its Memo line: the file is damaged or truncated")
    head = text.lines(last)
    rate = required(r"sampling freq\(hz\)\s*(#)", head, "the sampling frequency")
    full_scale = required(r"scale factor\s*(#)\s*\(gal\)", head, "the scale factor in gal")
    counts = required(r"scale factor.*/\s*(#)", head, "the scale factor")
    if min(rate, counts) <= 0:
        raise InputError("the header's sampling frequency or scale is zero: the file is damaged")
    values = text.values(last + 1) * (full_scale / counts)
    direction = stated(r"^\s*dir\.[ \t]*(\S*)", head) or ""
    return Content(
        values - values.mean(),
        scale=Scale("gal"),
        steps=(1 / rate,),
        count=_count(rate * required(r"duration time\(s\)\s*(#)", head, "the duration")),
        peak=stated(r"max\. acc\. \(gal\)\s*(#)", head),
        component=direction,
        # KiK-net numbers NS, EW and UD from 1 in the borehole, and from 4 at the surface.
        vertical=is_vertical(direction) or direction in ("3", "6"),
    )


def _csmip(text: Text, channel: int) -> Content | None:
    """CSMIP's volume 2: for each channel a header, then acceleration, velocity, displacement."""
    if text.find(r"^\s*response and fourier", within=5) is not None:
        refuse_other_quantities("spectrum")
    if text.find(r"^\s*(un)?corrected accelerogram", within=5) is None:
        return None
    markers = list(re.finditer(r"(?im)^.*points of accel\w* data equally spaced.*$", text.whole))
    if not markers and text.find(r"\bchan\s+\d", within=30) is None:
        return None  # Other agencies use the same title.
    if not markers or not re.search(r"(?i)/&|end of data", text.whole.rstrip().rpartition("\n")[2]):
        raise InputError(
            "the file is truncated, as its last channel has no end: get the whole file"
        )
    check_channel(channel, len(markers))

    marker = markers[channel - 1]
    before = text.whole[markers[channel - 2].end() if channel > 1 else 0 : marker.start()]
    head = re.split(r"(?i)/&|end of data", before)[-1]
    end = re.compile(r"(?im)^.*(points of|/&|end of data)").search(text.whole, marker.end() + 1)
    rows = from_text(text.whole[: end.start() if end else None], start=marker.end() + 1)
    unit = stated(r"sec\b.*?(?:\bin|units:)\s+([a-z][a-z/^*\d]*)", marker[0])
    component = stated(r"\bchan\s*\d+\s*:[ \t]*(\S+)", head) or ""
    return Content(
        rows.flat(limit=MAX_SAMPLES),
        scale=Scale(unit) if unit else _GAL,
        steps=(required(r"spaced at\s*(#)", marker[0], "the time step"),),
        count=_count(required(r"(\d+)\s*points", marker[0], "the count")),
        peak=stated(r"peak acceleration\s*=\s*(#)", head),
        channels=len(markers),
        component=component,
        vertical=is_vertical(component),
    )


def _smc(text: Text, channel: int) -> Content | None:
    """The USGS's SMC: 11 lines of text, 48 integers, 50 reals, comments, then cm/s^2."""
    kinds = r"^\s*\d\s+(unknown|(un)?corrected accel|velocity|displacement|response spec|fourier)"
    first = text.find(kinds, within=5)
    if first is None:
        return None
    refuse_other_quantities(text.head[first])
    filled = [i for i, line in enumerate(text.head[: first + 1000]) if i > first and line.strip()]
    tops = (i for i in filled if re.fullmatch(r"\s*-?\d+(\s+-?\d+){7}\s*", text.head[i]))
    top = next(tops, len(text.head))
    block = [i for i in filled if i >= top]
    if len(block) < 17:
        raise InputError("the file is truncated within its header: get the whole file")
    integers = text.values(top, block[6])
    reals = text.values(block[6], block[16])
    if (len(integers), len(reals)) != (48, 50):
        raise InputError("the SMC header does not have 48 integers and 50 reals: it is damaged")
    data = (
        i
        for i in block[16:]
        if re.match(r"\s*[-+]?\.?\d", text.head[i]) and _has_no_words(text.head[i])
    )
    start = next(data, len(text.head))
    values = text.values(start)

    scale = _GAL
    if "unknown" in text.head[first].lower():  # Then only its comments, or the user, can say.
        in_comments = Titles(tuple(text.head[block[16] : start])).unit(ACCELERATION)
        scale = replace(in_comments, may_be_stale=True)
    component = stated(r"component\s*=[ \t]*(\S+)", text.lines(top)) or ""
    degrees_from_up = integers[12]
    vertical = is_vertical(component) or (not component and degrees_from_up in (0, 180))
    count = _count(integers[16])
    rate = reals[1]
    if 0 < rate < _UNDEFINED:
        peaks = [abs(reals[i]) for i in (29, 31) if abs(reals[i]) < _UNDEFINED]
        peak = f"{max(peaks):.4f}" if len(peaks) == 2 else None
        return Content(
            values,
            scale,
            (1 / rate,),
            count=count,
            peak=peak,
            component=component,
            vertical=vertical,
        )

    # Without a sampling rate, times and values alternate. The count is of either, or of both.
    if len(values) % 2 or len(values) not in (count, 2 * count):
        cause = "more" if len(values) > count else "fewer"
        raise InputError(
            f"there are {len(values)} numbers, {cause} than the header's {count}: "
            "the file is truncated or damaged, so get it again"
        )
    return Content(
        values[1::2],
        scale,
        time=values[::2],
        component=component,
        vertical=vertical,
        digitised=True,
    )


def _has_no_words(line: str) -> bool:
    return all(looks_numeric(word) or re.fullmatch(r"[-+.\deEdD]+", word) for word in line.split())


def _count(stated_count: float) -> int:
    return round(min(max(stated_count, 0), 1e18))


_READERS: dict[str, Callable[[Text, int], Content | None]] = {
    "ESM ASC": _esm,
    "K-NET or KiK-net": _knet,
    "CSMIP V2": _csmip,
    "USGS SMC": _smc,
    "PEER AT2": _peer,
}
