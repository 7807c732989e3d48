"""The bounds of a parameter that is left open."""

from dataclasses import dataclass

from tmdi._checks import assign, non_negative
from tmdi.errors import InputError


@dataclass(frozen=True)
class Range:
    """The bounds within which a parameter is optimised."""

    min: float
    max: float

    def __post_init__(self) -> None:
        assign(self, min=non_negative("min", self.min), max=non_negative("max", self.max))
        if self.min > self.max:
            raise InputError(f"min ({self.min:g}) is above max ({self.max:g}): swap them")
