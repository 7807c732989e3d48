"""How much sway the people in a building accept, as a limit on the floors' peak acceleration.

The curves are those of NBR 6123, after ISO 10137. They are for the wind of one year.
"""

import math
from typing import Any

import numpy as np

from tmdi._checks import GRAVITY, choice, is_list, positive
from tmdi.errors import InputError
from tmdi.models.structures.main_modes import sway_frequencies
from tmdi.models.structures.structure import Structure

Comfort = str | float | tuple[str | float, ...]
"""An occupancy or a peak in m/s^2: for every floor, or for each."""

MILLI_G = GRAVITY / 1000
OCCUPANCIES = {"residential": 0.0408, "office": 0.0612}
"""The peak that is allowed at 1 Hz, in m/s^2."""
CURVE_RANGE = (0.06, 1.0)
"""In Hz."""
_LARGEST_PEAK = 2.0


def checked_comfort(given: Any) -> Comfort:
    if is_list(given):
        return tuple(math.inf if one == math.inf else _checked(one) for one in given)
    return _checked(given)


def _checked(given: object) -> str | float:
    if isinstance(given, str):
        return choice("occupancy for comfort", given.lower(), OCCUPANCIES)
    peak = positive("the comfort limit", given)
    if peak > _LARGEST_PEAK:
        raise InputError(
            f"a comfort limit of {peak:g} m/s^2 would throw people off their feet: for milli-g "
            f'write "{peak:g} milli-g" in a study, or {peak * MILLI_G:.3g} in Python'
        )
    return peak


def occupancies(comfort: Comfort) -> list[str]:
    """Return those that it names."""
    entries = comfort if isinstance(comfort, tuple) else (comfort,)
    return list(dict.fromkeys(one for one in entries if isinstance(one, str)))


def allowed_peak(comfort: str | float, hertz: Any) -> Any:
    """Return it in m/s^2, for a building that sways at this frequency. A curve is level beyond."""
    if not isinstance(comfort, str):
        return comfort + 0 * hertz
    return OCCUPANCIES[comfort] * np.clip(hertz, *CURVE_RANGE) ** -0.445


def acceleration_limits(comfort: Comfort, structure: Structure) -> dict[str, Any]:
    """Return the limits that it comes to, by their names. Each axis has its own frequency."""

    def at(frequency: float) -> Any:
        hertz = frequency / (2 * math.pi)
        if isinstance(comfort, tuple):
            return [float(allowed_peak(one, hertz)) for one in comfort]
        return float(allowed_peak(comfort, hertz))

    if isinstance(comfort, tuple) and len(comfort) != structure.floor_count:
        raise InputError(
            f"comfort has {len(comfort)} values for {structure.floor_count} floors: give one for "
            "each floor, with inf where nobody stays"
        )
    frequencies = sway_frequencies(structure)
    limits = {"acceleration": at(max(frequencies.values()))}
    if structure.is_spatial:
        limits |= {f"acceleration_{axis}": at(own) for axis, own in frequencies.items()}
    return limits


def comfort_warnings(comfort: Comfort, structure: Structure, years: float | None) -> list[str]:
    """Return why an occupancy's curve may not hold, in a wind of this return period."""
    if not occupancies(comfort):
        return []
    warnings = []
    if years is None:
        warnings.append(
            "the comfort curves are for the wind of 1 year, and this one's speed is taken to be "
            'that: to convert a code\'s basic speed, give the wind return_period = "1 year"'
        )
    elif not math.isclose(years, 1):
        warnings.append(
            f"the comfort curves are for the wind of 1 year, and this is that of {years:g} years, "
            'so the verdict is wrong: give comfort a load case whose wind has return_period = "1 '
            'year"'
        )
    low, high = CURVE_RANGE
    for frequency in sway_frequencies(structure).values():
        if not low <= (hertz := frequency / (2 * math.pi)) <= high:
            warnings.append(
                f"the building sways at {hertz:.3g} Hz, and the comfort curves run from {low:g} to "
                f"{high:g} Hz, so the value at their end is used: or give comfort as a peak"
            )
    return warnings
