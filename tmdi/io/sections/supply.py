"""The keys of `[device]` that say what is bought, and the `budget` of `[objective]`."""

import re
from collections.abc import Mapping
from typing import Any

from tmdi._checks import finite
from tmdi.assessment.objective import SIZES
from tmdi.errors import InputError, located
from tmdi.hardware.supply import Catalogue
from tmdi.io import power_units, units
from tmdi.io.catalogues import read_catalogue
from tmdi.io.fields import Folder, FromTable, as_table, check_keys
from tmdi.io.sections.structure_files import with_path
from tmdi.models.devices.device import Device

_RATES = {"per_force": "force", "per_mass": "mass", "per_inertance": "mass"}
_TOTALS = {"force": "force", "largest_force": "force", "mass": "mass", "inertance": "mass"}


def catalogue(given: object, folder: Folder, kind: type[Device], exponent: Any) -> Catalogue:
    if isinstance(given, Mapping):
        check_keys(given, ["file", "units", *FromTable.model_fields], required=["file"])
    options = with_path(given, folder)
    shared = exponent if isinstance(exponent, float) else None
    return read_catalogue(options.pop("file"), kind, damping_exponent=shared, **options)


def price(given: object) -> dict[str, float]:
    """Return its rates for sizes in SI. "12 / kN" is 12 times (force / kN)^exponent."""
    table = as_table(given)
    check_keys(table, ["fixed", *_RATES, "exponent"], required=[])
    exponent = units.quantity(table.get("exponent", 1.0), "ratio")
    found = {"exponent": exponent} if "exponent" in table else {}
    for key in (key for key in table if key != "exponent"):
        with located(key):
            found[key] = (
                _rate(table[key], _RATES[key], exponent) if key in _RATES else money(table[key])
            )
    return found


def money(given: object) -> float:
    if isinstance(given, str) and not re.fullmatch(r"\s*[-+]?[\d.]+([eE][-+]?\d+)?\s*", given):
        raise InputError(
            f"{given!r} is no amount: write a plain number, as 8000, in the currency of all others"
        )
    return finite("the amount", units.quantity(given, "ratio"))


def _rate(given: object, dimension: str, exponent: float) -> float:
    amount, *per = re.split(r"/|\bper\b", str(given), maxsplit=1)
    if not per and not isinstance(given, float) and given != 0:
        unit = "kN" if dimension == "force" else "t"
        raise InputError(
            f'{given!r} does not say what it is the price of: write "{given} / {unit}"'
        )
    if not per:
        return money(given)
    return float(money(amount) / units.factor(per[0].strip(), dimension) ** exponent)


def budget(given: object) -> dict[str, float]:
    table = as_table(given)
    check_keys(table, list(SIZES), required=[])
    if not table:
        raise InputError('it is empty: name a total, as { damping = "200 MN s/m" }')
    found = {}
    for name, value in table.items():
        with located(name):
            found[name] = total(name, value)
    return found


def total(name: str, given: object) -> float:
    """Return one of the `SIZES` in SI. A power law's damping is its force at 1 m/s."""
    if name == "cost":
        return money(given)
    if name in _TOTALS:
        return units.quantity(given, _TOTALS[name])
    power = re.search(r"(?:\^|\*\*)\s*\(?(\d*\.?\d+)", str(given))
    return units.quantity(power_units.in_si(given, float(power[1]) if power else 1), "damping")
