"""Lower and upper bounds on a device's properties, which age, heat and manufacture change."""

from collections.abc import Mapping
from typing import Any

from tmdi._checks import positive
from tmdi.errors import InputError
from tmdi.models.ranges import Range

PropertyFactors = tuple[tuple[str, Range], ...]
"""The least and the largest factor on each parameter that has them."""

_EXAMPLE = "as { min = 0.85, max = 1.2 }, or a table of such by parameter"


def factors_by_parameter(given: Any, quantities: Mapping[str, str], kind: str) -> PropertyFactors:
    """Return factors as a user gave them. One pair by itself is for the dampers' coefficients.

    Args:
        quantities: What each of the device's parameters measures.
    """
    if isinstance(given, Range) or (isinstance(given, Mapping) and {"min", "max"} & set(given)):
        dampers = [name for name, what in quantities.items() if what in ("damping", "drag")]
        if not dampers:
            raise InputError(
                f"the {kind} has no dashpot for its property_factors: give them by parameter, as "
                "{ stiffness = { min = 0.85, max = 1.2 } }"
            )
        return tuple((name, _checked(given)) for name in dampers)

    if isinstance(given, tuple) and all(isinstance(one, tuple) and len(one) == 2 for one in given):
        given = dict(given)
    if not isinstance(given, Mapping) or not given:
        raise InputError(f"property_factors must be given {_EXAMPLE}, not {given!r}")
    return tuple((name, _checked(factors)) for name, factors in given.items())


def _checked(given: Any) -> Range:
    if isinstance(given, Mapping) and set(given) == {"min", "max"}:
        given = Range(**given)
    if not isinstance(given, Range):
        raise InputError(f"property_factors must be given {_EXAMPLE}, not {given!r}")
    if not positive("the least property factor", given.min) <= 1 <= given.max:
        raise InputError(
            f"the property_factors run from {given.min:g} to {given.max:g}, but the nominal value, "
            f"1, must lie between them: give them {_EXAMPLE}"
        )
    return given
