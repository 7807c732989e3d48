"""Every topic, in the order in which a reader meets them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from tmdi.design_review.finding import CAUTION, Finding, Peak, Review
from tmdi.design_review.link import link_finding
from tmdi.design_review.rival import rival_finding
from tmdi.design_review.scatter import scatter_finding
from tmdi.design_review.size import size_finding
from tmdi.design_review.subject import Subject
from tmdi.design_review.target import target_finding
from tmdi.design_review.worse import worse_finding
from tmdi.design_review.yielding import yield_finding
from tmdi.errors import InputError
from tmdi.models.device import Device

_TOPICS: dict[str, Callable[[Subject], Finding | None]] = {
    "target": target_finding,
    "yield": yield_finding,
    "link": link_finding,
    "rival": rival_finding,
    "worse": worse_finding,
    "scatter": scatter_finding,
    "size": size_finding,
}


def reviewed(subject: Subject, devices: tuple[Device, ...]) -> Review:
    """Return the review of `devices`. A topic that cannot be checked says so, and stops none."""
    findings = []
    for topic, check in _TOPICS.items():
        try:
            finding = check(subject)
        except InputError as error:
            finding = Finding(topic, CAUTION, f"This could not be checked, because {error}.")
        if finding:
            findings.append(finding)
    result = Review(devices=devices, findings=tuple(findings), peaks=_peaks(subject))
    if (chance := subject.chance) is None:
        return result
    return replace(
        result, probability=chance.probability, interval=chance.interval, simulated=chance.simulated
    )


def _peaks(subject: Subject) -> tuple[Peak, ...]:
    with suppress(InputError):  # The findings have said why.
        return tuple(
            Peak(
                name=signal.name,
                unit=signal.unit,
                bare=subject.bare_peaks[signal.name],
                with_devices=subject.peaks[signal.name],
                limit=subject.limits.get(signal.name),
            )
            for signal in subject.watched
            if subject.has_peaks and not signal.of_device
        )
    return ()
