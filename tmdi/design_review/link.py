"""How stiff must the connection be? A model without a brace takes it as rigid."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tmdi._display import STOREY_STIFFNESS, roughly
from tmdi.design_review.finding import CAUTION, FAIL, OK, Finding, found
from tmdi.design_review.subject import Subject, spanned_floors
from tmdi.models.devices.device import (
    Device,
    cosine_of,
    line_of,
    possible_attachments,
    stated_angle,
)
from tmdi.models.structures.springs import USUAL_HEIGHT
from tmdi.models.structures.structure import Structure
from tmdi.models.words import places_in_words

_LOST = 0.1
"""The share of the benefit that a link may cost. The benefit is the fall of the score."""
_NO_BENEFIT = 1e-4
_STEP = math.log(4)
_PRACTICALLY_RIGID = 1000.0
_PRACTICALLY_ABSENT = 1e-6
_TOLERANCE = 0.01
_STEEL_MODULUS = 2e11
_BRACE_AREA = 0.1
"""In m^2: four heavy rolled sections, of 200 kg/m each."""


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
    is_oblique = stated_angle(softest) or structure.is_spatial
    along = " along the device's own line" if is_oblique else ""
    subject_words = "The connection" if len(devices) == 1 else "Each place's connection"
    message = (
        f"{subject_words} needs a stiffness of {roughly(needed, STOREY_STIFFNESS)} to keep nine "
        f"tenths of the benefit; {storeys} {have} {roughly(of_storeys, STOREY_STIFFNESS)}{along}."
    )
    finding = _verdict(subject, needed, of_storeys, message)
    span = max(upper - lower for lower, upper in map(spanned_floors, devices))
    if finding.level != OK or span <= subject.thresholds.max_span:
        return finding
    return found(
        "link",
        CAUTION,
        f"{finding.message} But it crosses {span} storeys, and its buckling is not checked.",
        value=needed,
        summary=f"A connection would cross {span} storeys, which is hard to build.",
        advice="Try `topologies` that are shorter, or give `max_span` in [review].",
    )


def _verdict(subject: Subject, needed: float, of_storeys: float, message: str) -> Finding:
    devices = subject.devices
    available = [stiffest_brace(subject, device) for device in devices]
    modelled = [device.brace or math.inf for device in devices]
    beyond = [most for most, own in zip(available, modelled, strict=True) if own > most]
    if beyond and needed > min(beyond):
        return found(
            "link",
            FAIL,
            f"It cannot be built. {message} No brace there gives more than about "
            f"{roughly(min(beyond), STOREY_STIFFNESS)}.",
            value=needed,
            summary="The connection to the building would have to be stiffer than steel can be.",
            advice=(
                "Give a stiffness that can be built as `brace`, and design again. If a stiffer one "
                "can really be built, give `max_brace` in [review]."
            ),
        )
    if math.inf not in modelled:
        message += f" The model gives it {roughly(min(modelled), STOREY_STIFFNESS)} in all."
        if not beyond:
            return Finding("link", OK, message, needed)
        message += f" But no brace there gives over {roughly(min(beyond), STOREY_STIFFNESS)}."
    else:
        message += " The model takes it as rigid."
        if needed <= of_storeys:
            return Finding("link", OK, message, needed)
    return found(
        "link",
        CAUTION,
        message,
        value=needed,
        summary="A real connection to the building will be softer than the one that is assumed.",
        advice="Give its real stiffness as `brace`, and design again.",
    )


def stiffest_brace(subject: Subject, device: Device) -> float:
    """Return the stiffness along a device, in N/m, of the stiffest brace that can be built.

    The storeys themselves show that their own stiffness can be, as in a building of many bays.
    """
    if subject.thresholds.max_brace:
        return subject.thresholds.max_brace
    structure = subject.case.structure
    return max(_steel_diagonal(structure, device), span_stiffness(structure, device))


def _steel_diagonal(structure: Structure, device: Device) -> float:
    """Return the stiffness along a device, in N/m, of a heavy diagonal across its storeys.

    A diagonal at an angle a across a height h has E A sin(a) / h along itself, and cos(a)^2 of that
    horizontally. A device that has no angle of its own is horizontal, on a diagonal at 45 degrees.
    """
    lower, upper = spanned_floors(device)
    heights = structure.heights
    height = USUAL_HEIGHT * (upper - lower)
    if heights is not None:  # Bearings have no height, and a device beside them needs no diagonal.
        height = sum(one for one in heights[lower:upper].tolist() if one < math.inf)
    if not height:
        return math.inf
    rigidity = _STEEL_MODULUS * _BRACE_AREA
    if angle := stated_angle(device).get("angle"):
        return rigidity * math.sin(angle) / height
    return rigidity * math.sin(math.pi / 4) / height / 2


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
