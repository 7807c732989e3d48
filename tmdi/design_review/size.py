"""What must the device take, and can the building take that from it?"""

import math

from tmdi._checks import nearest_axis
from tmdi._display import percent, roughly
from tmdi.design_review.finding import CAUTION, OK, Finding
from tmdi.design_review.subject import Subject, spanned_floors
from tmdi.hardware.duty import travel
from tmdi.models.devices.device import Device, cosine_of, line_of
from tmdi.models.signals import DEVICE_FORCE, stroke_element


def size_finding(subject: Subject) -> Finding | None:
    devices = subject.devices
    if not devices or not subject.has_peaks:
        return None
    pairs = zip(peak_forces(subject), devices, strict=True)
    forces = [axial * cosine_of(device) for axial, device in pairs]
    shears = [_least_shear(subject, device) for device in devices]
    shares = [force / shear for force, (shear, _) in zip(forces, shears, strict=True)]
    place = max(range(len(devices)), key=lambda i: (shares[i], forces[i]))
    force = forces[place]
    shear, storey = shears[place]
    stroke, speed = travel(subject.nominal, stroke_element(devices[place].network), place)
    energy = roughly(subject.nominal.absorbed_energy(), "J")

    which = "the device" if len(devices) == 1 else f"device {place + 1}"
    message = f"{subject.typically} {which} puts {roughly(force, 'N')} on the building"
    if math.isfinite(shear):
        message += f": {percent(shares[place])} of the shear in storey {storey} without it"
    message += f". Its stroke is {roughly(stroke, 'm')}, at up to {roughly(speed, 'm/s')}"
    message += f", and it absorbs {energy}." if len(devices) == 1 else f". All absorb {energy}."
    strongest = forces.index(max(forces))
    if forces[strongest] > 1.01 * force:
        largest = roughly(forces[strongest], "N")
        message += (
            f" Its share is the largest, but device {strongest + 1} takes the most: {largest}."
        )
    elif len(devices) > 1:
        message += " No other has a larger force."
    if shares[place] <= 1:
        return Finding("size", OK, message, force)
    remedy = "Check the floor and columns there; `tmdi size --rated-force` counts the units."
    return Finding("size", CAUTION, f"{message} {remedy}", force)


def peak_forces(subject: Subject) -> list[float]:
    """Return each device's median peak force, in N, on the floor where it is larger."""
    forces = [0.0] * len(subject.devices)
    for signal in subject.watched:
        if signal.family == DEVICE_FORCE:
            forces[signal.place - 1] = max(forces[signal.place - 1], subject.peaks[signal.name])
    return forces


def _least_shear(subject: Subject, device: Device) -> tuple[float, int]:
    """Return the least median peak among the bare storeys that a device spans, and its storey."""
    lower, upper = spanned_floors(device)
    axis = nearest_axis(line_of(device).direction)
    shears = [
        (subject.bare_peaks[one.name] or math.inf, one.place)
        for one in subject.watched
        if one.family == "storey_shear" and lower < one.place <= upper
        if one.direction in (None, axis) and one.point is None
    ]
    return min(shears, default=(math.inf, upper))
