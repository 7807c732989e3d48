"""What a heading or a title says of its numbers, beside their unit."""

import re

from tmdi.io.numbers import NUMBER, header_number

_YEARS = r"(?:years?|yrs?|y|a|jahren?|ans|anni|años)\b"
_DAMPING = r"(?:damp\w*(?:\s+ratio)?|d[aä]e?mpf\w*|amort\w*|smorz\w*|\b(?:xi|ksi|zeta)|[ξζβ])"
_PER_CENT = r"(?:%|pct|pc\b|per ?cent)"
_A_CHANCE = r"\s*(?:in\b|/\s*\d|prob|poe|pe\b|chance|exceed|percentile|fractile|quantile)"
_UNDER_TWENTY = (
    "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen "
    "sixteen seventeen eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_NUMERALS = {
    **{word: number for number, word in enumerate(_UNDER_TWENTY.split(), start=1)},
    **{word: 10 * number for number, word in enumerate(_TENS.split(), start=2)},
    "hundred": 100,
    "thousand": 1000,
}
_NUMERAL = "|".join(sorted(_NUMERALS, key=len, reverse=True))
_YEARS_IN_WORDS = re.compile(rf"(?i)\b(?:a )?((?:(?:{_NUMERAL})(?: and |[- ]))+)(?=years?\b)")
_VERTICAL = re.compile(
    r"(?i)(?<![^\W\d_])(?:up|dwn|down|u-?d\d?|ver|vrt|vert|vertical|vertikal|z|[bhes][nhgl]z"
    r"|(?:a|acc|accel)_?z)(?![^\W\d_])"
)


def find(pattern: str, text: str) -> list[str]:
    """Return what the pattern's groups find anywhere in a text. In a pattern, "#" is a number."""
    matches = re.finditer(pattern.replace("#", NUMBER), text, re.IGNORECASE | re.MULTILINE)
    return [next(group for group in match.groups() if group is not None) for match in matches]


def stated(pattern: str, text: str) -> str | None:
    """Return the first thing that `find` finds."""
    found = find(pattern, text)
    return found[0].strip() if found else None


def dampings(text: str) -> set[float]:
    """Return the damping ratios, as of "5 % damped", "damping = 0.02" or "xi (%): 10"."""
    text = re.sub(r"(?i)(instr|sensor|transducer)\w*?[\W_]+damp\w*", "", text)
    per_cent = find(
        rf"(#)\s*{_PER_CENT}\W*(?:(?:of|viscous|critical)\s+)*{_DAMPING}"
        rf"|{_DAMPING}\W*(?:(?:of|is)\s+)?(#)\s*{_PER_CENT}"
        rf"|{_DAMPING}\W*{_PER_CENT}\W*?(#)",
        text,
    )
    if per_cent:
        return {header_number(number) / 100 for number in per_cent}
    bare = [header_number(one) for one in find(rf"{_DAMPING}[\s:=_]*(?:of\s+)?(#)", text)]
    return {number / 100 if number >= 1 else number for number in bare}


def column_dampings(name: str) -> set[float]:
    """As `dampings`, in a heading, where a lone "2 %" can mean nothing else."""
    lone = [header_number(one) for one in find(rf"(#)\s*{_PER_CENT}(?!{_A_CHANCE})", name)]
    return dampings(name) or {number / 100 for number in lone if number <= 30}


def sides(text: str) -> set[str]:
    """Return "one" or "two" for what a text says of a power spectrum."""
    words = {
        "one": r"\b(one|single|1)[-_ ]?side|unilateral|einseitig",
        "two": r"\b(two|double|2|both)[-_ ]?side|bilateral|zweiseitig",
    }
    return {count for count, pattern in words.items() if re.search(pattern, text, re.IGNORECASE)}


def years_in_digits(text: str) -> str:
    """Return a text with "thirty years" or "two hundred and fifty years" in digits."""

    def digits(match: re.Match[str]) -> str:
        thousands = rest = 0
        for word in re.findall(_NUMERAL, match[1].lower()):
            if word == "thousand":
                thousands, rest = 1000 * (rest or 1), 0
            elif word == "hundred":
                rest = 100 * (rest or 1)
            else:
                rest += _NUMERALS[word]
        return f"{thousands + rest} "

    return _YEARS_IN_WORDS.sub(digits, text)


def column_spans(name: str) -> set[float]:
    """Return the years to which a heading's probability or rate refers."""
    years = {header_number(one) for one in find(rf"(#)\s*-?\s*{_YEARS}|\bt\s*=\s*(#)", name)}
    annual = (
        r"annu|yearly|j[aä]e?hrl|per (year|yr)|(a|one) year|/\s*(year|yr)|\b(aep|ape|m?af[eo]?)\b"
    )
    if not years and re.search(annual, name):
        return {1.0}
    return years


def title_spans(text: str) -> set[float]:
    """Return the years to which the titles say that probabilities refer."""
    label = (
        r"(?:investigation|exposure|reference|observation)[ _](?:time|period)"
        r"|time[ _]?(?:span|window|frame)"
    )
    chance = r"(?:probabilit|poes?\b|exceed)"
    found = find(
        rf"(?:{label})\W*(?:(?:{_YEARS}|of|is)\W*)*?(#)"
        rf"|(#)[- ]*{_YEARS}\s*(?:{chance}|{label})"
        rf"|{chance}[^\d%\n]*\b(?:in|within|over|for|during)\s+(?:an? (?:\w+ ){{1,2}}of |an? )?"
        rf"(#)[- ]*{_YEARS}",
        years_in_digits(text),
    )
    spans = {header_number(number) for number in found}
    if re.search(rf"(?i)(annual|yearly)\s+{chance}", text):
        spans.add(1.0)
    return spans


def measures(text: str) -> set[str]:
    """Return the measures: "PGA", "SA(1.0)", "AvgSA(0.2, 2.0)", or a name with no period."""
    text = re.sub(r"(?i)(?<=sa)(\d+)p(\d+)", r" \1.\2", text).replace("_", " ")
    ordinate = r"(?:\bp?s ?a(?![a-z])|\bs ?e\b|spectral acc\w*)"
    link = r"[\s(\[,=:]*(?:(?:at|for|period|of|t ?\d?)[\s=(]+)*"
    found, text = _averages(text)
    for hertz in find(rf"{ordinate}{link}(#)\s*hz|(#)\s*hz\W*{ordinate}", text):
        found.add(f"SA({1 / (header_number(hertz) or float('inf'))})")
    periods = find(
        rf"{ordinate}{link}((?>#))(?!\s*(?:hz|%))|(#)[- ]*s(?:ec\w*)?\W+(?:period\s+)?{ordinate}",
        text,
    )
    for period in map(header_number, periods):
        found.add(f"SA({period})" if period else "PGA")
    if not found and re.search(rf"(?i){ordinate}", text):
        found.add("SA")
    if re.search(r"(?i)\bpga\b|peak (ground |horizontal )+acc", text):
        found.add("PGA")
    others = r"\b(pg[vd]|mmi|cav|arias|peak ground (?:vel|disp)\w*)\b"
    return found | {name.upper() for name in find(others, text)}


def _averages(text: str) -> tuple[set[str], str]:
    """Return the average spectral accelerations that a text names, and the text without them.

    In plain words, an "average SA" with no range of periods may be the mean curve of an SA.
    """
    symbol = r"\b(?:avg ?sa|sa,? ?avg)\b"
    in_words = r"\b(?:(?:avg\.?|average) (?:sa|spectral acc\w*)|sa,? average)\b"
    ends = rf"\W*(?:t\W*)?({NUMBER})\s*s?\s*(?:,|;|-|to)\s*({NUMBER})\s*(?:s\b|[)\]])"
    with_range = re.compile(rf"(?i)(?:{symbol}|{in_words}){ends}")
    found = {
        f"AvgSA({header_number(shortest)}, {header_number(longest)})"
        for shortest, longest in with_range.findall(text)
    }
    text, without_range = re.subn(f"(?i){symbol}", " ", with_range.sub(" ", text))
    return found | ({"AvgSA"} if without_range else set()), text


def is_vertical(name: str) -> bool:
    """Whether the name of a component says that it is vertical."""
    return _VERTICAL.search(name) is not None


def is_cumulative(text: str) -> bool:
    words = r"cumul|\bcum\b|kumul|acumul|running (total|sum)|summed|\bsum\b|[Σ∑]|\babove\b"
    return re.search(rf"{words}|\b(supported|carried)\b", text, re.IGNORECASE) is not None
