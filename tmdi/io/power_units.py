"""The coefficient c of a damper whose force is c |v|^a, and whose unit so depends on a."""

import math
import re
from collections.abc import Mapping
from typing import Any

from tmdi.errors import InputError
from tmdi.io import units

_NUMBER = r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?"
_POWER = r"\s*(?:\^|\*\*)\s*\(?(?P<power>\d*\.?\d+|a|alpha)\)?"
_SECONDS = r"s(?:ec)?"
_FORMS = (
    rf"(?P<force>\w+?)[\s.*·-]*\(\s*{_SECONDS}\s*/\s*(?P<length>\w+)\s*\){_POWER}",
    rf"(?P<force>\w+)\s*/\s*\(\s*(?P<length>\w+)\s*/\s*{_SECONDS}\s*\){_POWER}",
    rf"(?P<force>\w+?)[\s.*·-]*{_SECONDS}{_POWER}\s*/\s*(?P<length>\w+)\s*(?:\^|\*\*)\s*(?P=power)",
)
_OTHER_LENGTHS = r"(?i)(?<![a-z])([mc]m|(milli|centi)met\w+|in|inch\w*|ft|f[oe]+t)\b"


def in_si(setting: Any, exponent: Any) -> Any:
    """Return a setting with each coefficient as the force in N at 1 m/s.

    Args:
        exponent: Its setting: one number, or else something that leaves it open.
    """
    if isinstance(setting, list):
        return [in_si(entry, exponent) for entry in setting]
    if isinstance(setting, Mapping) and "unit" in setting:
        return {**setting, "unit": "N s/m", "values": _times(setting, exponent)}
    if isinstance(setting, Mapping):
        return {key: in_si(entry, exponent) for key, entry in setting.items()}
    match = (
        re.fullmatch(rf"({_NUMBER})\s*(\D.*)", setting.strip()) if type(setting) is str else None
    )
    if match is None:
        return setting
    return units.quantity(match[1], "damping") * _factor(match[2], exponent)


def _times(setting: Mapping[str, Any], exponent: Any) -> Any:
    values = setting.get("values")
    if not isinstance(values, list) or any(isinstance(value, str) for value in values):
        return values  # It is refused with the usual message.
    factor = _factor(str(setting["unit"]), exponent)
    return [units.quantity(value, "damping") * factor for value in values]


def _factor(unit: str, exponent: Any) -> float:
    unit = units.plain_text(unit)
    for form in _FORMS:
        if match := re.fullmatch(form, unit):
            return _of_power(match, exponent)
    if units.measures(unit, "force"):
        return units.factor(unit, "force")
    factor = units.factor(unit, "damping")
    if exponent != 1 and (length := re.search(_OTHER_LENGTHS, unit)):
        raise InputError(
            f"beside an exponent, {unit!r} leaves open at which speed the force is meant: write "
            f"the power too, as 'kN (s/{length[0]})^0.4', or give the force at 1 m/s, as '2000 kN'"
        )
    return factor


def _of_power(match: re.Match[str], exponent: Any) -> float:
    is_one_value = isinstance(exponent, float | int)
    is_written_out = match["power"][-1].isdigit()
    if is_written_out and not (is_one_value and math.isclose(float(match["power"]), exponent)):
        raise InputError(f"the unit has the power {match['power']}, but the exponent is {exponent}")
    force = units.factor(match["force"], "force")
    length = units.factor(match["length"], "length")
    if length == 1:
        return force
    if not is_one_value or not 0 < exponent < 10:
        raise InputError("with several exponents, give the damper's force at 1 m/s, as '2000 kN'")
    return force / length**exponent
