"""Would the frame have yielded, where the model takes it as elastic?"""

import math

import numpy as np

from tmdi._display import percent, roughly
from tmdi.design_review.finding import CAUTION, FAIL, LEVELS, OK, Finding
from tmdi.design_review.subject import Subject
from tmdi.models.signals import Signal
from tmdi.models.structures.frames_in_plan import FramesInPlan
from tmdi.models.structures.shear_frame import Chain
from tmdi.models.structures.springs import USUAL_HEIGHT, USUAL_YIELD_RATIO, backbone_of
from tmdi.models.structures.structure import Structure
from tmdi.models.system import elastic_drift_ratios
from tmdi.reliability.limits import Limits, limited

_EARLY_YIELD_RATIO = 0.005
_ROUNDING = 1e-6


def yield_finding(subject: Subject, strengths: Limits | None = None) -> Finding | None:
    if not subject.has_peaks:
        return None
    findings = [_against_strengths(subject, strengths)] if strengths else []
    known = limited(strengths, subject.system.table).signals
    ratios = elastic_drift_ratios(subject.system, drifts_of=subject.peaks_of, but=known)
    if ratios:
        findings.append(_of_elastic_storeys(subject, ratios))
    elif not findings:
        findings.append(_of_a_frame_that_yields(subject))
    found = [finding for finding in findings if finding]
    return max(found, key=lambda finding: LEVELS.index(finding.level), default=None)


def _against_strengths(subject: Subject, strengths: Limits) -> Finding | None:
    known = limited(strengths, subject.system.table)
    if not known.names:
        return None
    peaks = subject.peaks_of(known.names)
    ratios = np.array([peaks[name] for name in known.names]) / known.values
    worst = int(ratios.argmax())
    ratio = float(ratios[worst])
    if not math.isfinite(ratio):
        return None
    found = (
        f"{subject.typically}, the shear in {_storey(known.signals[worst])} is "
        f"{roughly(ratio, '')} times its strength of {roughly(known.values[worst], 'N')}"
    )
    remedy = "Let the storeys yield: leave out `yields = false`."
    if not isinstance(subject.case.structure, Chain | FramesInPlan):
        remedy = f"To find what it does, {_remedy(subject.case.structure)}"
    if ratio > 1:
        message = f"{found}. The building yields, so no elastic result here holds. {remedy}"
        return Finding("yield", FAIL, message, ratio)
    if ratio * (_factor_at_failure(subject) or 1.0) > 1 + _ROUNDING:
        message = (
            f"{found}. But it yields before any limit is reached, so the elastic model's chance of "
            f"failure may be far too low. {remedy}"
        )
        return Finding("yield", CAUTION, message, ratio)
    return Finding("yield", OK, f"{found}, and it is still elastic at failure.", ratio)


def _storey(signal: Signal) -> str:
    if signal.point:
        return f"storey {signal.place} of the frame {signal.point}"
    return f"storey {signal.place}" + (f" along {signal.direction}" if signal.direction else "")


def _of_elastic_storeys(subject: Subject, ratios: dict[int, float]) -> Finding | None:
    structure = subject.case.structure
    storey = max(ratios, key=ratios.__getitem__)
    factor = _factor_at_failure(subject)
    ratio = ratios[storey] * (factor or 1.0)
    if not math.isfinite(ratio):
        return None
    when = "At failure" if factor else subject.typically
    found = f"{when}, storey {storey} drifts about {percent(ratio)} of its height"
    if structure.heights is None:
        found += f", if that is {USUAL_HEIGHT:g} m"
    if ratio <= _EARLY_YIELD_RATIO * (1 + _ROUNDING):
        return Finding("yield", OK, f"{found}, at which most frames are still elastic.", ratio)
    message = (
        f"{found}. Most frames yield from {percent(_EARLY_YIELD_RATIO)} to "
        f"{percent(USUAL_YIELD_RATIO)}, but the model stays elastic, so its chance of failure may "
        f"be far too low. To check that, {_remedy(structure)}"
    )
    return Finding("yield", CAUTION, message, ratio)


def _factor_at_failure(subject: Subject) -> float | None:
    """Return how much stronger the shaking must be for a median peak to reach its limit."""
    if subject.case.comfort is not None:  # Discomfort is no failure of the structure.
        return None
    peaks = subject.peaks
    factors = [limit / peaks[name] for name, limit in subject.limits.items() if peaks.get(name)]
    return min(factors, default=None)


def _of_a_frame_that_yields(subject: Subject) -> Finding | None:
    ductilities = [signal for signal in subject.watched if signal.family == "ductility"]
    if not ductilities:
        return None
    worst = max(ductilities, key=lambda signal: subject.peaks[signal.name])
    message = (
        f"The storeys yield in the model. {subject.typically}, {_storey(worst)} reaches "
        f"{roughly(subject.peaks[worst.name], '')} times its yield drift."
    )
    structure = subject.case.structure
    falls = any(backbone_of(one).loses_strength for one in subject.system.building.springs)
    if falls and not structure.gravity_work(structure.matrices().modes[:, 0]):
        message += (
            " They lose strength, but the model has no P-delta, which is what topples such a "
            "building: give `p_delta = true`, or `backbones_include_p_delta = true`."
        )
        return Finding("yield", CAUTION, message)
    return Finding("yield", OK, message)


def _remedy(structure: Structure) -> str:
    key = "yield_drifts" if structure.heights is None else "yield_drift_ratios"
    if isinstance(structure, Chain):
        return f"add `{key}` to [structure]."
    if isinstance(structure, FramesInPlan):
        return f"add `{key}` to each [[structure.frame]]."
    if structure.is_spatial:
        return f"give the building as [[structure.frame]] with `{key}`: this model cannot yield."
    return f"try the design on a planar shear frame with `{key}`: this model cannot yield."
