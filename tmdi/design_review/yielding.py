"""Would the frame have yielded, where the model takes it as elastic?"""

import math

import numpy as np

from tmdi._display import percent, roughly
from tmdi.design_review.finding import CAUTION, FAIL, LEVELS, OK, Finding, found
from tmdi.design_review.subject import Subject
from tmdi.models.signals import Signal
from tmdi.models.structures.frames_in_plan import FramesInPlan
from tmdi.models.structures.shear_frame import Chain
from tmdi.models.structures.springs import USUAL_HEIGHT, backbone_of
from tmdi.models.structures.structure import Structure
from tmdi.models.system import elastic_drift_ratios
from tmdi.reliability.limits import Limited, limited

_ROUNDING = 1e-6
_MAY_YIELD = "The frame is taken to stay elastic. If it yields, the risk is higher than is shown."


def yield_finding(subject: Subject) -> Finding | None:
    if not subject.has_peaks:
        return None
    known = limited(subject.strengths, subject.system.table)
    ratios = elastic_drift_ratios(subject.system, drifts_of=subject.peaks_of, but=known.signals)
    findings = [_against_strengths(subject, known)] if known.names else []
    if ratios:
        findings.append(_of_elastic_storeys(subject, ratios))
    findings.append(_of_a_frame_that_yields(subject))
    return max(filter(None, findings), key=lambda one: LEVELS.index(one.level), default=None)


def _against_strengths(subject: Subject, known: Limited) -> Finding | None:
    peaks = subject.peaks_of(known.names)
    ratios = np.array([peaks[name] for name in known.names]) / known.values
    worst = int(ratios.argmax())
    ratio = float(ratios[worst])
    if not math.isfinite(ratio):
        return None
    shear = (
        f"{subject.typically}, the shear in {_storey(known.signals[worst])} is "
        f"{roughly(ratio, '')} times its strength of {roughly(known.values[worst], 'N')}"
    )
    advice = "Let the storeys yield: leave out `yields = false`."
    if not isinstance(subject.case.structure, Chain | FramesInPlan):
        advice = f"To find what it does once it yields, {_remedy(subject.case.structure)}"
    if ratio > 1:
        statement = f"{shear}. The building yields, so no elastic result here holds."
        summary = "The building would yield, which the calculation does not allow for."
        return found("yield", FAIL, statement, value=ratio, summary=summary, advice=advice)
    if ratio * (_factor_at_failure(subject) or 1.0) > 1 + _ROUNDING:
        statement = (
            f"{shear}. But it yields before any limit is reached, so the elastic model's chance of "
            "failure may be far too low."
        )
        return found("yield", CAUTION, statement, value=ratio, summary=_MAY_YIELD, advice=advice)
    at_failure = ", and it is still elastic at failure" if _factor_at_failure(subject) else ""
    return Finding("yield", OK, f"{shear}{at_failure}.", ratio)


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
    drift = f"{when}, storey {storey} drifts about {percent(ratio)} of its height"
    if structure.heights is None:
        drift += f", if that is {USUAL_HEIGHT:g} m"
    elastic = subject.thresholds.elastic_drift_ratio
    trusted = f"A frame is trusted to stay elastic up to {percent(elastic)}"
    if ratio <= elastic * (1 + _ROUNDING):
        return Finding("yield", OK, f"{drift}. {trusted}.", ratio)
    statement = (
        f"{drift}. {trusted} only, and its strength is not known, so the elastic model's chance of "
        "failure may be far too low."
    )
    advice = f"To check for yielding, {_remedy(structure)}"
    return found("yield", CAUTION, statement, value=ratio, summary=_MAY_YIELD, advice=advice)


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
    ductility = subject.peaks[worst.name]
    statement = (
        f"The storeys yield in the model. {subject.typically}, {_storey(worst)} reaches "
        f"{roughly(ductility, '')} times its yield drift."
    )
    structure = subject.case.structure
    springs = subject.system.building.springs
    falls = any(backbone_of(one).loses_strength for one in springs)
    if falls and not structure.gravity_work(structure.matrices().modes[:, 0]):
        return found(
            "yield",
            CAUTION,
            f"{statement} They lose strength, but the model has no P-delta, which is what topples "
            "such a building.",
            summary="The calculation leaves out how a leaning building's weight pulls it over.",
            advice="Give `p_delta = true`, or `backbones_include_p_delta = true`.",
        )
    most = subject.thresholds.max_ductility
    if ductility > most and not falls:
        return found(
            "yield",
            CAUTION,
            f"{statement} Beyond {most:g} times, a real frame loses strength, and the model does "
            "not.",
            summary="The frame would be bent further than the calculation can vouch for.",
            advice="Give the storeys' `backbones`, with their falling branches.",
        )
    return Finding("yield", OK, statement)


def _remedy(structure: Structure) -> str:
    key = "yield_drifts" if structure.heights is None else "yield_drift_ratios"
    if isinstance(structure, Chain):
        return f"add `{key}` to [structure]."
    if isinstance(structure, FramesInPlan):
        return f"add `{key}` to each [[structure.frame]]."
    if structure.is_spatial:
        return f"give the building as [[structure.frame]] with `{key}`: this model cannot yield."
    return f"try the design on a planar shear frame with `{key}`: this model cannot yield."
