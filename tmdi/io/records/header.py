"""What the titles of a record say of its step, its length and its direction, in any words."""

import math
import re

from tmdi.errors import InputError
from tmdi.io import units
from tmdi.io.numbers import NUMBER, header_number
from tmdi.io.tables.qualifiers import find, stated

_VALUE = rf"(?P<value>{NUMBER})(?:\s*/\s*(?P<over>{NUMBER}))?"
_SAMPLES_A_SECOND = r"(?:samples?|points|pts)\s*(?:/|per)\s*s\w*"
_AFTER_A_LABEL = rf"""
    (?: [ \t_,]*                                       # perhaps a unit before the value
        (?: [(\[] \s* (?:in\s+)? (?P<bracketed>[^)\]\n]{{1,20}}) [)\]]
          | (?:in\s+)? (?P<bare>[a-zμ]{{1,12}}) \b ) )??
    [ \t:=,."']*? (?: (?:of|is|at|was|used) \b [ \t:=]* )?
    {_VALUE}
    (?: [ \t]* [(\[]? (?P<after>{_SAMPLES_A_SECOND}|[a-zμ]+) )?   # perhaps a unit after it
"""
_STEP_LABEL = r"""(?<![a-z]) (?:
    d_?t | Δ[ ]?t | delta[ _-]?t | delta(?=\s*[:=])
    | time[ _-]? (?:step|incr\w*|interval|spacing|resolution)
    | sampl\w*[ _-] (?:interval|period|time|step|spacing)
    | step[ _]?size | (?P<vague> step(?=\s*[:=(]) | increment | intervals? )
    | spaced[ ]at | sampled[ ]every | zeitschritt | pas[ ]de[ ]temps )
"""
_RATE_LABEL = r"""(?<![a-z]) (?:
    sampl\w*[ _-]? (?:rate|freq\w*) | samp_?rate | sampled[ ]at | abtastrate
    | (?:f_?s|(?P<vague>rate)|sps|samples[ ]per[ ]sec\w*) (?=\s*[:=(\[]) )
"""
_STEP_FIRST = rf"""(?<![\w.]) {_VALUE} [ -]* (?P<after>m?s|m?sec\w*) \.? [ -]+
    (?:time[ ])? (?:interval|step|increment|spacing)
"""
_RATE_FIRST = rf"""(?<![\w.]) {_VALUE} [ \t]*
    (?: sps\b | {_SAMPLES_A_SECOND} | (?P<after>k?hz) [ -]+ sampl )
"""
_COUNT_AND_STEP = rf"^\s*(\d+)[\s,]+({NUMBER})[\s,]+n(?:pts)?\W+dt\b"
_COUNT = r"""(?x)
    (?: (?<![a-z]) (?:npts|ndata|npoints|nsamples) | ^\W* (?:samples|points) (?=\s*[:=])
      | (?:number|no\.?|num) [ ]of[ ] (?:data[ ])? (?:points|samples|data|values|steps) )
    [ \t:=,]{0,30} (\d+) \b (?![.,]\d{3}\b|\.\d*[1-9]|\s*(?:/|per\b))
    | ^\W* n [ ]* [:=] [ ]* (\d+) [ ]* (?:$|[,;]|dt\b)
    | ^\W* (\d+) [ ] (?:data[ ])? (?:points|samples|values) [ ]* (?:$|[,;.]|at\b)
"""
_COMPONENT = (
    r"\b(?:component|comp|direction|dir|orientation|channel|chan|stream|axis)\b[ \d]*?[ :=.]+"
    r"([\w-]+)|\b(vertical|horizontal|up|u-d)\W+(?:comp|acc|ground|motion)"
)
_SUBJECT = r"""(?imx) ^\W* (?:
    (?:data.?type|quantity|type) \s* [:=] .*
    | (?:ground[ ]|corrected[ ]|relative[ ])?
      (?: veloc\w* | displ\w* | (?:response|fourier)[ ]\w*[ ]?spectr\w* )
      (?: \W*$ | \W+ (?:time|record|data|hist|in\b|of\b) .* ) )
"""


def steps(text: str) -> tuple[float, ...]:
    """Return each time step that the text states, in s."""
    found = [header_number(step) for _, step in re.findall(_COUNT_AND_STEP, text, re.I | re.M)]
    patterns = {
        _STEP_LABEL + _AFTER_A_LABEL: False,
        _STEP_FIRST: False,
        _RATE_LABEL + _AFTER_A_LABEL: True,
        _RATE_FIRST: True,
    }
    for pattern, is_rate in patterns.items():
        for match in re.finditer(pattern, text, re.IGNORECASE | re.VERBOSE):
            found.append(_step(match, is_rate=is_rate))
    return tuple(step for step in found if not math.isnan(step))


def _step(match: re.Match[str], *, is_rate: bool) -> float:
    """Return the step that a statement gives, or NaN if it is about something else."""
    parts = match.groupdict()
    value = header_number(parts["value"]) / (header_number(parts["over"] or "1") or math.nan)
    if parts.get("vague") and not value > 0:
        return math.nan
    if not value > 0:
        raise InputError(f"{match[0].strip()!r} gives no time step above zero: correct it")
    words = [word for key in ("bracketed", "bare", "after") if (word := parts.get(key))]
    for word in words:
        if units.measures(word, "time"):
            return value * units.factor(word, "time")
        if re.match(rf"(?i)sps|{_SAMPLES_A_SECOND}|1/s$", word):
            return 1 / value
        if units.measures(word, "frequency"):
            return 2 * math.pi / (value * units.factor(word, "frequency"))
    if parts.get("vague"):  # With no unit, only its size can show that it is about time.
        step = 1 / value if is_rate else value
        return step if 1e-4 <= step <= 0.05 and not words else math.nan
    if parts.get("bracketed"):
        raise InputError(
            f"the unit of the time step in {match[0].strip()!r} is unknown: write s or ms"
        )
    if parts.get("bare") or any(units.is_unit(word) and len(word) > 1 for word in words):
        return math.nan
    # A "rate" below one is a step, as no record has under one sample a second.
    return 1 / value if is_rate and value >= 1 else value


def count(text: str) -> int | None:
    """Return the number of samples that the text promises."""
    old = re.search(_COUNT_AND_STEP, text, re.IGNORECASE | re.MULTILINE)
    written = old[1] if old else stated(_COUNT, text)
    return None if written is None else int(written[:18])


def component(text: str) -> str:
    """Return the text's name for the direction of the motion, or nothing."""
    named = find(_COMPONENT, text)
    return named[0] if len(set(map(str.lower, named))) == 1 else ""


def subject(text: str) -> str:
    """Return the lines that say what the file holds, and not those that only mention something."""
    return " ".join(re.findall(_SUBJECT, text))
