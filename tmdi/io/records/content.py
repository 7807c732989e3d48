"""What a record file says, before the user's options fill its gaps."""

import re
from dataclasses import dataclass

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.io.numbers import NUMBER, header_number

_NOT_ACCELERATION = {
    "a spectrum": r"spectr(?:um|al|a)\b|\bpsa\b|\bsa\b|^period|^freq",
    "a velocity": r"\bvel(?:oc\w*)?\b",
    "a displacement": r"\bdisp(?:l\w*)?\b",
}


@dataclass(frozen=True, eq=False)
class Content:
    """The samples of one channel, in the file's own unit.

    Attributes:
        time: The time of each sample, where the file lists it.
        count, peak: What the header says of the samples, the peak as it is printed.
    """

    values: Array
    unit: str | None = None
    dt: float | None = None
    time: Array | None = None
    count: int | None = None
    peak: str | None = None
    channels: int = 1


def refuse_other_quantities(description: str) -> None:
    """Refuse a file or column that describes itself as anything but acceleration over time."""
    for what, pattern in _NOT_ACCELERATION.items():
        if re.search(pattern, description.strip(), re.IGNORECASE):
            raise InputError(
                f"this is {what} file, not acceleration over time: give the acceleration record"
            )


def check_channel(channel: int, channels: int) -> None:
    if channel > channels:
        raise InputError(f"there is no channel {channel}: choose one from 1 to {channels}")


def stated(pattern: str, text: str) -> str | None:
    """Return what the pattern's group finds in a header. In a pattern, "#" is a number."""
    match = re.search(pattern.replace("#", NUMBER), text, re.IGNORECASE | re.MULTILINE)
    return match[1].strip() if match else None


def required(pattern: str, text: str, what: str) -> float:
    if (found := stated(pattern, text)) is None:
        raise InputError(f"the header lacks {what}: the file is damaged or truncated")
    return header_number(found)
