"""What only wind asks of a design: does it stay in tune, and can its loads be trusted?"""

import math

import numpy as np

from tmdi._display import percent
from tmdi.assessment.acceptance import BY_MEAN, largest_demand
from tmdi.design_review.finding import CAUTION, OK, Finding, found
from tmdi.design_review.subject import Subject
from tmdi.models.devices.device import Device, with_values
from tmdi.models.devices.elements import Order
from tmdi.uncertainty.variables import possible_samples

_NOTICEABLE = 1.1
_NO_SCATTER = 5e-4
_SAMPLES = 32


def loads_finding(subject: Subject) -> Finding | None:
    steady = subject.case.steady
    if steady is None or not steady.is_preliminary:
        return None
    message = (
        "The loads across the wind, and any in torsion, are from empirical formulas for a "
        "rectangular tower that stands alone. The design is preliminary until a wind tunnel's "
        "loads confirm it."
    )
    summary = "The wind loads are estimates, which a wind tunnel test must confirm."
    return found("loads", CAUTION, message, summary=summary)


def tuning_finding(subject: Subject) -> Finding | None:
    """Say what the peaks come to if the building's frequency is not the model's."""
    if not (subject.case.is_wind and subject.limits and any(map(_tuning, subject.devices))):
        return None
    scatter = _frequency_scatter(subject)
    error = subject.thresholds.frequency_error
    if scatter >= error / 2:
        message = f"The building's frequency scatters by {percent(scatter)}, and that is included."
        return Finding("tuning", OK, message)

    def demand(factor: float) -> float:
        devices = tuple(_retuned(device, factor) for device in subject.devices)
        return largest_demand(subject.with_devices(devices).peak_ratios(), BY_MEAN).ratio

    tuned = demand(1.0)
    mistuned = max(demand(1 / (1 + sign * error)) for sign in (-1, 1))
    message = (
        f"If the building's frequency is {percent(error)} off the device's, the peak "
        f"that is nearest its limit goes from {percent(tuned)} to {percent(mistuned)} of that."
    )
    is_missed = mistuned > 1 if subject.case.by_wind_peaks else mistuned > _NOTICEABLE * tuned
    if not is_missed or mistuned <= tuned or not math.isfinite(mistuned):
        return Finding("tuning", OK, message, mistuned)
    remedy = (
        "A model's frequency is seldom closer: give [uncertainty] a stiffness that scatters by "
        "about 20 % with `correlation = 1`, or tune the device once the building has been measured."
    )
    if scatter > _NO_SCATTER:
        remedy = f"[uncertainty] scatters it by only {100 * scatter:.1f} %. {remedy}"
    summary = "The device must be tuned to the finished building, once its sway has been measured."
    return found("tuning", CAUTION, message, value=mistuned, summary=summary, advice=remedy)


def _tuning(device: Device) -> list[str]:
    """Return the springs that give a device a frequency of its own."""
    present = [part for part in device.network if device.parameters[part.parameter]]
    if not any(part.order == Order.INERTIAL for part in present):
        return []
    return [part.parameter for part in present if part.quantity == "stiffness" and part._linear]


def _retuned(device: Device, factor: float) -> Device:
    return with_values(
        device, {name: factor**2 * device.parameters[name] for name in _tuning(device)}
    )


def _frequency_scatter(subject: Subject) -> float:
    """Return the coefficient of variation of the building's first frequency."""
    if subject.case.uncertainty is None:
        return 0.0
    samples = possible_samples(subject.devices, [], subject.case, _SAMPLES)[:_SAMPLES]
    frequencies = [sample.case.structure.frequencies[0] for sample in samples]
    return float(np.std(frequencies) / np.mean(frequencies))
