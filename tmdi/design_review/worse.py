"""Which responses does the device make worse?"""

from tmdi._display import listed, percent, roughly
from tmdi.design_review.finding import CAUTION, OK, Finding, found
from tmdi.design_review.subject import Subject
from tmdi.models.signals import Signal
from tmdi.models.words import family_in_words, places_in_words

_FAMILIES = ("drift", "acceleration", "displacement", "base_shear")
"""Drift ratios, ductilities and storey shears follow the drifts."""
_PLAINLY = {
    "drift": "sway of a storey",
    "acceleration": "shaking of a floor",
    "displacement": "movement of a floor",
    "base_shear": "force on the foundations",
}
_NOTICEABLE = 1.03
_SLIGHT = 0.1
"""A response under this share of the largest of its family is of no concern."""


def worse_finding(subject: Subject) -> Finding | None:
    if not subject.devices or not subject.has_peaks:
        return None
    by_family = {family: _ratios(subject, family) for family in _FAMILIES}
    every = [ratio for ratios in by_family.values() for ratio in ratios.values()]
    if not every:
        return None
    allowed = 1 + subject.thresholds.max_growth
    noticeable = min(_NOTICEABLE, allowed)
    sentences = []
    for family, ratios in by_family.items():
        if worse := {signal: ratio for signal, ratio in ratios.items() if ratio > noticeable}:
            sentences.append(_sentence(subject, family, worse))
    message = " ".join(sentences) or "No drift, acceleration, displacement or base shear grows."
    level = CAUTION if max(every) > allowed else OK
    growths = [
        f"the {_PLAINLY[family]} by {percent(max(ratios.values()) - 1)}"
        for family, ratios in by_family.items()
        if max(ratios.values(), default=0) > allowed
    ]
    summary = f"In places, the devices raise {listed(growths)}." if growths else ""
    return found("worse", level, message, value=max(every), summary=summary)


def _ratios(subject: Subject, family: str) -> dict[Signal, float]:
    """Return each median peak over that of the bare building."""
    peaks = {one: subject.peaks[one.name] for one in subject.watched if one.family == family}
    least = _SLIGHT * max(peaks.values(), default=0.0)
    return {
        signal: peak / subject.bare_peaks[signal.name]
        for signal, peak in peaks.items()
        if least < peak < float("inf") and subject.bare_peaks[signal.name] > 1e-9 * peak
    }


def _sentence(subject: Subject, family: str, ratios: dict[Signal, float]) -> str:
    worst = max(ratios, key=ratios.__getitem__)
    growth = f"by {percent(ratios[worst] - 1)}"
    if ratios[worst] >= 1.95:
        growth = f"by a factor of {roughly(ratios[worst], '')}"
    before = roughly(subject.bare_peaks[worst.name], worst.unit)
    after = roughly(subject.peaks[worst.name], worst.unit)
    change = f"{growth}, from {before} to {after}"
    if worst.direction:
        change += f" along {worst.direction}"
    what = family_in_words(family)
    places = [signal.place for signal in ratios]
    if family == "base_shear":
        return f"The {what} grows {change}."
    if len(set(places)) == 1:
        return f"The {what} of {places_in_words(family, places)} grows {change}."
    most = places_in_words(family, [worst.place])
    every = places_in_words(family, places)
    return f"The {what} of {every} grows, and that of {most} the most: {change}."
