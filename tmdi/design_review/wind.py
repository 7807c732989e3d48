"""What only wind asks of a design: does it stay in tune, and can its loads be trusted?"""

import math

from tmdi._display import percent
from tmdi.assessment.acceptance import BY_MEAN, largest_demand
from tmdi.design_review.finding import CAUTION, OK, Finding
from tmdi.design_review.subject import Subject
from tmdi.models.devices.device import Device, with_values
from tmdi.models.devices.elements import Order

_FREQUENCY_ERROR = 0.1
_NOTICEABLE = 1.1
_SETS_THE_FREQUENCY = ("stiffness", "mass", "period")


def loads_finding(subject: Subject) -> Finding | None:
    steady = subject.case.excitation.steady if subject.case.excitation else None
    if steady is None or not steady.is_preliminary:
        return None
    message = (
        "The loads across the wind, and any in torsion, are from empirical formulas for a "
        "rectangular tower that stands alone. The design is preliminary until a wind tunnel's "
        "loads confirm it."
    )
    return Finding("loads", CAUTION, message)


def tuning_finding(subject: Subject) -> Finding | None:
    """Say what the peaks come to if the building's frequency is not the model's."""
    if not (subject.case.is_wind and subject.limits and any(map(_tuning, subject.devices))):
        return None
    if _frequency_is_uncertain(subject):
        message = "The building's frequency scatters as [uncertainty] says, and that is included."
        return Finding("tuning", OK, message)

    def demand(factor: float) -> float:
        devices = tuple(_retuned(device, factor) for device in subject.devices)
        return largest_demand(subject.with_devices(devices).peak_ratios(), BY_MEAN).ratio

    tuned = demand(1.0)
    mistuned = max(demand(1 / (1 + error)) for error in (-_FREQUENCY_ERROR, _FREQUENCY_ERROR))
    message = (
        f"If the building's frequency is {percent(_FREQUENCY_ERROR)} off the device's, the peak "
        f"that is nearest its limit goes from {percent(tuned)} to {percent(mistuned)} of that."
    )
    is_missed = mistuned > 1 if subject.case.by_wind_peaks else mistuned > _NOTICEABLE * tuned
    if not is_missed or mistuned <= tuned or not math.isfinite(mistuned):
        return Finding("tuning", OK, message, mistuned)
    remedy = (
        "A model's frequency is seldom closer: add the scatter of the stiffness and of the damping "
        "to [uncertainty], or tune the device once the building has been measured."
    )
    return Finding("tuning", CAUTION, f"{message} {remedy}", mistuned)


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


def _frequency_is_uncertain(subject: Subject) -> bool:
    names = subject.case.uncertainty.parameters if subject.case.uncertainty else ()
    return any(word in name for name in names for word in _SETS_THE_FREQUENCY)
