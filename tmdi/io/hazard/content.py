"""What a hazard file says, before the user's options fill its gaps."""

from collections.abc import Sequence
from dataclasses import dataclass

from tmdi._checks import Array
from tmdi.io.tables.column import Column
from tmdi.io.tables.titles import General, Quantity

LEVEL = Quantity(
    "level",
    r"\b(pga|p?sa|iml?|intensity|levels?)(?![a-z])|acc|ground motion",
    "acceleration",
    general=General.IS_UNCLEAR,
)
RATE = Quantity(
    "rate", r"\brates?\b|freq|lambda|λ|\bm?af[eo]?\b", "annual rate", usual_unit="1/year"
)
PROBABILITY = Quantity(
    "probability", r"prob|\bpoe|\b(aep|ape|pe)\b|chance|^p\b|wahrsch", "ratio", usual_unit="1"
)
RETURN_PERIOD = Quantity(
    "return_period",
    r"return|recurrence|wiederkehr|\b(rp|t ?r|ari|mri)\b",
    "years",
    usual_unit="year",
)
KINDS = {kind.name: kind for kind in (RETURN_PERIOD, PROBABILITY, RATE)}


@dataclass(frozen=True, eq=False, kw_only=True)
class HazardTable:
    """A curve's `levels` in m/s^2, and its `values` as fractions, a year, or in years.

    Attributes:
        lines: The line of each level, where each has its own.
        kind: What the values are, from the file or the user.
        measures, spans, dampings: All that the file states of each.
        unexplained: Text about the values, with a number in it that may be a span of years.
        constants: Unused columns with one number throughout, which may be that too.
    """

    levels: Array
    values: Array
    kind: Quantity
    measures: set[str]
    spans: set[float]
    dampings: set[float]
    unexplained: str = ""
    lines: Array | None = None
    constants: Sequence[Column] = ()
