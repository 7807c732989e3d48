"""The result of a review."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from tmdi._checks import choice
from tmdi._display import Tabular, wrapped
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
        topic: "target", "corners", "directions", "loads", "benefit", "bounds", "yield",
            "isolators", "link", "rival", "worse", "scatter", "tuning", "size" or "oversized".
        level: "ok" if it was checked and passed; "caution" if it was not checked, or deserves a
            second thought; "fail" if the design misses a target or cannot be built.
        message: The finding in words, and then any `advice`.
        value: Its main number, in SI units, or None. The manual's page on the review says which
            that is for each topic.
        summary: Unless it is "ok", the gist of it for a reader who is no engineer.
        advice: What to change in the study, if anything.
    """

    topic: str
    level: str
    message: str
    value: float | None = None
    summary: str = ""
    advice: str = ""

    @property
    def statement(self) -> str:
        """The `message` without the `advice`."""
        return self.message.removesuffix(self.advice).strip()


def found(
    topic: str,
    level: str,
    statement: str,
    *,
    value: float | None = None,
    summary: str = "",
    advice: str = "",
) -> Finding:
    """Return a finding whose message ends in its advice. What has passed needs no summary."""
    message = f"{statement} {advice}".strip()
    return Finding(topic, level, message, value, "" if level == OK else summary, advice)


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
        stated = (replace(finding, message=finding.statement) for finding in self)
        return "\n".join(["Review", *(line for one in stated for line in finding_lines(one))])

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
    return wrapped(plain(finding.message), width, first_indent=label, indent=" " * len(label))


def finding_record(finding: Finding) -> dict[str, Any]:
    """Return a finding's keys in JSON."""
    return {
        "topic": finding.topic,
        "level": finding.level,
        "message": finding.message,
        "value": finding.value,
    }
