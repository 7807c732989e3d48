"""The bounds of a parameter that is left open."""

from dataclasses import dataclass

from tmdi._checks import assign, finite
from tmdi.errors import InputError


@dataclass(frozen=True)
class Range:
    """The bounds within which a parameter is optimised. Only a position's may be negative.

    Attributes:
        min: The lower bound, in SI units or as a ratio, like its parameter.
        max: The upper bound.
    """

    min: float
    max: float

    def __post_init__(self) -> None:
        assign(self, min=finite("min", self.min), max=finite("max", self.max))
        if self.min > self.max:
            raise InputError(f"min ({self.min:g}) is above max ({self.max:g}): swap them")
