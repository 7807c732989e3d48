"""Would the frame have yielded, where the model takes it as elastic?"""

import math

from tmdi._display import percent, roughly
from tmdi.design_review.finding import CAUTION, OK, Finding
from tmdi.design_review.subject import Subject
from tmdi.models.structures.isolation import IsolatedFrame
from tmdi.models.structures.shear_frame import ShearFrame
from tmdi.models.structures.springs import USUAL_HEIGHT, USUAL_YIELD_RATIO
from tmdi.models.structures.structure import Structure
from tmdi.models.system import elastic_drift_ratios

_EARLY_YIELD_RATIO = 0.005
_ROUNDING = 1e-6


def yield_finding(subject: Subject) -> Finding | None:
    if not subject.has_peaks:
        return None
    structure = subject.case.structure
    ratios = elastic_drift_ratios(subject.system, drifts_of=lambda names: subject.peaks)
    if not ratios:
        return _of_a_frame_that_yields(subject)

    storey = max(ratios, key=ratios.__getitem__)
    factor = _factor_at_failure(subject)
    ratio = ratios[storey] * (factor or 1.0)
    if not math.isfinite(ratio):
        return None
    when = "At failure" if factor else "In a typical earthquake"
    found = f"{when}, storey {storey} drifts about {percent(ratio)} of its height"
    if structure.heights is None:
        found += f", if that is {USUAL_HEIGHT:g} m"
    usual = percent(USUAL_YIELD_RATIO)
    if ratio <= _EARLY_YIELD_RATIO:
        return Finding("yield", OK, f"{found}, at which most frames are still elastic.", ratio)
    if ratio <= USUAL_YIELD_RATIO * (1 + _ROUNDING):
        message = (
            f"{found}. The model stays elastic, but frames yield from about "
            f"{percent(_EARLY_YIELD_RATIO)} to {usual}. If yours yields sooner, "
            f"{_remedy(structure)}"
        )
        return Finding("yield", OK, message, ratio)
    message = (
        f"{found}. Most frames yield by {usual}, but the model stays elastic, so its chance of "
        f"failure may be far too low. To check that, {_remedy(structure)}"
    )
    return Finding("yield", CAUTION, message, ratio)


def _factor_at_failure(subject: Subject) -> float | None:
    """Return how much stronger the shaking must be for a median peak to reach its limit."""
    peaks = subject.peaks
    factors = [limit / peaks[name] for name, limit in subject.limits.items() if peaks.get(name)]
    return min(factors, default=None)


def _of_a_frame_that_yields(subject: Subject) -> Finding | None:
    ductilities = {
        signal.place: subject.peaks[signal.name]
        for signal in subject.watched
        if signal.family == "ductility"
    }
    if not ductilities:
        return None
    storey = max(ductilities, key=ductilities.__getitem__)
    message = (
        f"The storeys yield in the model. In a typical earthquake, storey {storey} reaches "
        f"{roughly(ductilities[storey], '')} times its yield drift."
    )
    return Finding("yield", OK, message)


def _remedy(structure: Structure) -> str:
    key = "yield_drifts" if structure.heights is None else "yield_drift_ratios"
    if isinstance(structure, ShearFrame | IsolatedFrame):
        return f"add `{key}` to [structure]."
    return f"try the design on a planar shear frame with `{key}`: this model cannot yield."
