"""Would a plain viscous damper, in the same place and at the same peak force, do as well?"""

import math
from functools import cache

import numpy as np

from tmdi._checks import Array
from tmdi._display import LEAST_CHANCE, roughly, times
from tmdi.assessment.evaluate import evaluate
from tmdi.design_review.finding import CAUTION, OK, Finding, found
from tmdi.design_review.size import peak_forces
from tmdi.design_review.subject import Subject, spanned_floors
from tmdi.models.devices.catalogue import Damper
from tmdi.models.devices.device import Device, mounting
from tmdi.models.signals import DEVICE_FORCE

_STEP = math.log(3)
_MOST_STEPS = 12
_SHARING_ROUNDS = 3
_TOLERANCE = 0.01
_PROBE = 0.1


def rival_finding(subject: Subject) -> Finding | None:
    devices = subject.devices
    if not devices or not subject.has_peaks or all(type(one) is Damper for one in devices):
        return None
    forces = np.array(peak_forces(subject))
    own_score = subject.exact(devices)
    if not (np.isfinite(forces) & (forces > 0)).all() or own_score == math.inf:
        return None
    dampers = best_dampers(subject, forces)
    score = subject.exact(dampers)

    rival = "Plain viscous dampers in the same places, at no more force, give"
    if len(devices) == 1:
        lower, upper = spanned_floors(devices[0])
        place = f"from {f'floor {lower}' if lower else 'the ground'} to floor {upper}"
        damping = roughly(dampers[0].parameters["damping"], "N s/m")
        rival = f"A plain viscous damper of {damping} {place}, at no more force, gives"
    what = "a chance of failure" if subject.scores_are_chances else f"a {subject.case.objective}"
    message = (
        f"{rival} {what} of {subject.in_words(score)}, where the same estimate for this design "
        f"is {subject.in_words(own_score)}."
    )
    own = subject.value_of(own_score)
    of_rival = subject.value_of(score)
    is_moot = subject.scores_are_chances and own < LEAST_CHANCE
    if is_moot or own <= subject.thresholds.rival_factor * of_rival:
        return Finding("rival", OK, message, of_rival)
    lead = times(math.log(own / of_rival) if of_rival else math.inf)
    return found(
        "rival",
        CAUTION,
        f"{message} That is {lead} times better.",
        value=of_rival,
        summary="A plain damper would do better, and is simpler.",
        advice="Compare the kinds with `tmdi tradeoff --over force`.",
    )


def best_dampers(subject: Subject, forces: Array) -> tuple[Device, ...]:
    """Return the best dampers whose median peak forces, in N, are at most these."""
    from scipy.optimize import brentq, minimize_scalar

    scorer = subject.for_searching

    def overloads(dampings: Array) -> Array:
        dampers = _dampers(subject.devices, dampings)
        names = [DEVICE_FORCE]
        if len(dampers) > 1:
            names = [f"{DEVICE_FORCE}_{number + 1}" for number in range(len(dampers))]
        peaks = evaluate(scorer.case, dampers, scorer.fidelity).peaks(tuple(names))
        return np.maximum(np.array(list(peaks.values())) / forces, 1e-12)

    structure = subject.case.structure
    shares = np.full(len(forces), 0.1 * structure.total_mass * structure.frequencies[0])
    for _ in range(_SHARING_ROUNDS if len(forces) > 1 else 1):
        shares = shares / overloads(shares).clip(0.01, 100)

    @cache
    def log_overload(log_size: float) -> float:
        return math.log(overloads(shares * math.exp(log_size)).max())

    def score(log_size: float) -> float:
        return min(scorer(_dampers(subject.devices, shares * math.exp(log_size))), 1e6)

    # A damper's force grows with its size until it locks the storeys, and may never reach so much.
    step = -_STEP if log_overload(0.0) > 0 else _STEP
    largest = 0.0
    is_locked = False
    for _ in range(_MOST_STEPS):
        largest += step
        last, before = log_overload(largest), log_overload(largest - step)
        if last * before <= 0:
            largest = brentq(log_overload, largest - step, largest, xtol=_TOLERANCE)
            break
        if is_locked := step > 0 and last - before < _TOLERANCE:
            break
    if is_locked or score(largest - _PROBE) < score(largest):
        within = (min(largest, 0.0) - 3 * _STEP, largest)
        largest = minimize_scalar(score, bounds=within, options={"xatol": 3 * _TOLERANCE}).x
    return _dampers(subject.devices, shares * math.exp(largest))


def _dampers(devices: tuple[Device, ...], dampings: Array) -> tuple[Device, ...]:
    dampers = []
    for device, damping in zip(devices, dampings.tolist(), strict=True):
        lower, upper = spanned_floors(device)
        damper = Damper(
            floor=upper,
            inerter_floor=lower,
            damping=damping,
            brace=device.brace,
            **mounting(device),
        )
        dampers.append(damper)
    return tuple(dampers)
