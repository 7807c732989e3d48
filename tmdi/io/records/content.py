"""What a record file says, before the user's options fill its gaps."""

import re
from dataclasses import dataclass

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.io.numbers import header_number
from tmdi.io.tables.qualifiers import stated
from tmdi.io.tables.scale import NO_SCALE, Scale
from tmdi.io.tables.titles import General, Quantity

TIME = Quantity(
    "time",
    r"^(t|time|zeit|temps|tiempo|tempo)\b(?![ -]?(series|hist|step|incr|interv|stamp))|\belapsed",
    "time",
    general=General.IS_NOT_FOR_IT,
    usual_unit="s",
)
ACCELERATION = Quantity(
    "acceleration", r"acc|acel|beschl|^a[g ]|^a$", "acceleration", general=General.APPLIES
)

_NOT_ACCELERATION = {
    "a spectrum": r"spectr(?:um|al|a)\b|\bpsa\b|\bsa\b|^period|^freq",
    "a velocity": r"\bvel(?:oc\w*)?\b",
    "a displacement": r"\bdisp(?:l\w*)?\b",
}


@dataclass(frozen=True, eq=False)
class Content:
    """The samples of one channel, as they are printed.

    Attributes:
        steps: Each time step that the file states, in s.
        time: The time of each sample in s, where the file lists it.
        count, peak: What the header says of the samples, the peak as it is printed.
        component: The file's name for the direction, and `vertical` whether that is upward.
        digitised: Whether it was traced from film, where a time may repeat.
    """

    values: Array
    scale: Scale = NO_SCALE
    steps: tuple[float, ...] = ()
    time: Array | None = None
    count: int | None = None
    peak: str | None = None
    channels: int = 1
    component: str = ""
    vertical: bool = False
    digitised: bool = False


def other_quantity(description: str) -> str | None:
    """Return what a file or a column calls itself, if that is not acceleration over time."""
    for what, pattern in _NOT_ACCELERATION.items():
        if re.search(pattern, description.strip(), re.IGNORECASE):
            return what
    return None


def refuse_other_quantities(description: str) -> None:
    if what := other_quantity(description):
        raise InputError(
            f"this is {what} file, not acceleration over time: give the acceleration record"
        )


def check_channel(channel: int, channels: int) -> None:
    if channel > channels:
        raise InputError(f"there is no channel {channel}: choose one from 1 to {channels}")


def required(pattern: str, text: str, what: str) -> float:
    if (found := stated(pattern, text)) is None:
        raise InputError(f"the header lacks {what}: the file is damaged or truncated")
    return header_number(found)
