"""The result of a review."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from tmdi._checks import choice
from tmdi._display import Tabular
from tmdi.assessment.acceptance import RecordCheck
from tmdi.assessment.results import CaseResult
from tmdi.errors import plain
from tmdi.models.devices.device import Device

if TYPE_CHECKING:
    import pandas

OK = "ok"
CAUTION = "caution"
FAIL = "fail"
LEVELS = (OK, CAUTION, FAIL)


@dataclass(frozen=True)
class Finding:
    """What a review found on one topic.

    Attributes:
        topic: "target", "corners", "loads", "benefit", "yield", "link", "rival", "worse",
            "scatter", "tuning", "size" or "oversized".
        level: "ok", "caution" or "fail".
        message: The finding, in words.
        value: Its main number, in SI units, or None. In the order of the topics: the failure
            probability, or a mean or worst peak over its limit; the share by which an edge drifts
            more; none; the failure rate (or objective) over that of the bare building; the drift
            ratio at failure, or the largest shear over its known strength; the stiffness that the
            link needs (N/m); the damper's failure probability (or objective); the largest ratio of
            a peak to that of the bare building; the failure probability with scatter; a mistuned
            peak over its limit; the median peak force (N); the largest share that a case uses of
            what it allows.
    """

    topic: str
    level: str
    message: str
    value: float | None = None


@dataclass(frozen=True)
class Peak:
    """The median of a response's largest size in one event, without and with the devices.

    Attributes:
        name: The response, as "drift_3".
        unit: The SI unit of the other three.
        bare: Without the devices. It is infinite in an undamped building.
        with_devices: With them.
        limit: Its limit, or None.
    """

    name: str
    unit: str
    bare: float
    with_devices: float
    limit: float | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Review(Tabular):
    """The result of `review`. Loop over its findings, or ask for one, as `review["link"]`.

    Attributes:
        devices: Those that were reviewed.
        findings: One for each topic that applies.
        peaks: Of the building's responses, if the shaking and its duration are known.
        probability: Of failure, by which the target is judged, or None if there is none.
        interval: Its 95 % interval, if it was sampled.
        simulated: Whether it is the true probability, and not the formula's.
        cases: With load cases or property factors, each case against its target.
        governing: The name of the case that the peaks and the probability are then for.
        records: If the probability is a fit to real records, what each of them does.
        real_probability: Under a design spectrum without `scatter`, the probability with it.
        demand_ratio: Where mean or worst peaks are judged, the largest over its limit. In wind
            there is then no `probability`.
    """

    devices: tuple[Device, ...]
    findings: tuple[Finding, ...]
    peaks: tuple[Peak, ...] = ()
    probability: float | None = None
    interval: tuple[float, float] | None = None
    simulated: bool = False
    cases: tuple[CaseResult, ...] = ()
    governing: str | None = None
    records: RecordCheck | None = None
    real_probability: float | None = None
    demand_ratio: float | None = None

    @property
    def level(self) -> str:
        """The worst level among the findings: "ok", "caution" or "fail"."""
        return max((finding.level for finding in self), key=LEVELS.index, default=OK)

    def __iter__(self) -> Iterator[Finding]:
        return iter(self.findings)

    def __len__(self) -> int:
        return len(self.findings)

    def __bool__(self) -> bool:
        return True

    def __getitem__(self, topic: str) -> Finding:
        by_topic = {finding.topic: finding for finding in self}
        return by_topic[choice("topic", topic, by_topic)]

    def __repr__(self) -> str:
        return "\n".join(["Review", *(line for one in self for line in finding_lines(one))])

    def to_pandas(self) -> "pandas.DataFrame":
        """Tabulate the findings.

        Returns:
            A row a finding, with the columns `topic`, `level`, `message` and `value`.
        """
        import pandas

        return pandas.DataFrame([finding_record(finding) for finding in self])


def finding_lines(finding: Finding, width: int = 100) -> list[str]:
    """Return a finding as indented text."""
    label = f"  {finding.level:8}{finding.topic:9} "
    return textwrap.wrap(
        plain(finding.message),
        width,
        initial_indent=label,
        subsequent_indent=" " * len(label),
        break_on_hyphens=False,
    )


def finding_record(finding: Finding) -> dict[str, Any]:
    """Return a finding's keys in JSON."""
    return {
        "topic": finding.topic,
        "level": finding.level,
        "message": finding.message,
        "value": finding.value,
    }
