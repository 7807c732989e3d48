"""How stiff must the connection be? A model without a brace takes it as rigid."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tmdi._display import STOREY_STIFFNESS, roughly
from tmdi.design_review.finding import CAUTION, OK, Finding
from tmdi.design_review.subject import Subject, spanned_floors
from tmdi.models.devices.device import Device, cosine_of, line_of, possible_attachments
from tmdi.models.structures.structure import Structure
from tmdi.models.words import places_in_words

_LOST = 0.1
"""The share of the benefit that a link may cost. The benefit is the fall of the score."""
_NO_BENEFIT = 1e-4
_STEP = math.log(4)
_PRACTICALLY_RIGID = 1000.0
_PRACTICALLY_ABSENT = 1e-6
_TOLERANCE = 0.01


def link_finding(subject: Subject) -> Finding | None:
    devices = subject.devices
    if not devices or any("brace" not in possible_attachments(type(one)) for one in devices):
        return None
    score = subject.for_searching
    benefit = score(()) - score(devices)
    if not benefit > _NO_BENEFIT:
        return None
    allowed = _LOST * benefit if benefit < math.inf else math.log1p(_LOST)

    def excess(log_stiffness: float) -> float:
        stiffness = math.exp(log_stiffness)
        linked = [replace(one, brace=min(stiffness, one.brace or math.inf)) for one in devices]
        return min(score(tuple(linked)) - score(devices) - allowed, 1e6)

    structure = subject.case.structure
    softest = min(devices, key=lambda device: span_stiffness(structure, device))
    of_storeys = span_stiffness(structure, softest)
    stiffest = max(one.brace or _PRACTICALLY_RIGID * of_storeys for one in devices)
    needed = _last_enough(excess, start=stiffest, end=_PRACTICALLY_ABSENT * of_storeys)

    lower, upper = spanned_floors(softest)
    storeys = places_in_words("drift", list(range(lower + 1, upper + 1)))
    have = "together have" if upper - lower > 1 else "has"
    subject_words = "The connection" if len(devices) == 1 else "Each connection"
    message = (
        f"{subject_words} needs a stiffness of {roughly(needed, STOREY_STIFFNESS)} to keep nine "
        f"tenths of the benefit; {storeys} {have} {roughly(of_storeys, STOREY_STIFFNESS)}."
    )
    braces = [one.brace for one in devices if one.brace]
    if len(braces) == len(devices):
        modelled = roughly(min(braces), STOREY_STIFFNESS)
        return Finding("link", OK, f"{message} The model gives it {modelled}.", needed)
    if needed <= of_storeys:
        return Finding("link", OK, f"{message} The model takes it as rigid.", needed)
    remedy = "The model takes it as rigid: give its real stiffness as `brace`, and design again."
    return Finding("link", CAUTION, f"{message} {remedy}", needed)


def _last_enough(excess: Callable[[float], float], start: float, end: float) -> float:
    """Soften the link until it first costs too much. A far softer one may be in tune again."""
    from scipy.optimize import brentq

    stiffer = math.log(start)
    if excess(stiffer) > 0:
        return start
    while stiffer > math.log(end):
        softer = stiffer - _STEP
        if excess(softer) > 0:
            return math.exp(brentq(excess, softer, stiffer, xtol=_TOLERANCE))
        stiffer = softer
    return end


def span_stiffness(structure: Structure, device: Device) -> float:
    """Return the building's stiffness, in N/m, against a pair of forces along a device."""
    lower, upper = spanned_floors(device)
    attached = tuple(floor for floor in (lower, upper) if floor)
    matrices = structure.before_yield().matrices(attached)
    weights = line_of(device).weights if structure.is_spatial else [1.0]
    along = np.tensordot(weights, matrices.motions, axes=1)
    stretch = cosine_of(device) * (along[upper - 1] - (along[lower - 1] if lower else 0))
    return 1 / float(stretch @ np.linalg.solve(matrices.stiffness.real, stretch))
