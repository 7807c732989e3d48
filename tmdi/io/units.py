"""Quantities as people write them, converted to SI."""

import math
import re
import unicodedata
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

from tmdi._checks import Stated, finite, written
from tmdi.errors import InputError

if TYPE_CHECKING:
    import pint

# Only these units exist. Pint's own list takes g for a gram, Hz for 1 rad/s and ton for 907 kg.
_DEFINITIONS = """
micro- = 1e-6 = u- = μ-
milli- = 1e-3 = m-
centi- = 1e-2 = c-
deca- = 10 = da-
kilo- = 1e3 = k-
mega- = 1e6 = M-
giga- = 1e9 = G-
meter = [length] = m = metre
second = [time] = s = sec
kilogram = [mass] = kg
year = [years] = yr
radian = 1 = rad
percent = 0.01 = pct
permille = 0.001
degree = 0.017453292519943295 = deg
minute = 60 * second = min
hour = 3600 * second = h = hr
hertz = 6.283185307179586 / second = Hz = cps
gravity = 9.80665 * meter / second ** 2 = g
galileo = 0.01 * meter / second ** 2 = Gal = gal
tonne = 1000 * kilogram = t = Mg
newton = kilogram * meter / second ** 2 = N
pascal = newton / meter ** 2 = Pa
kilogram_force = kilogram * gravity = kgf
tonne_force = tonne * gravity = tf = tonf
inch = 0.0254 * meter = in = inches
foot = 0.3048 * meter = ft = feet
mile_per_hour = 0.44704 * meter / second = mph
knot = 1852 / 3600 * meter / second
pound = 0.45359237 * kilogram = lb = lbm
pound_force = pound * gravity = lbf
kip = 1000 * pound_force = klbf
slug = pound_force * second ** 2 / foot
"""

SI = {
    "ratio": ("1", "0.03 or '3 %'"),
    "mass": ("kg", "'900 t'"),
    "stiffness": ("N/m", "'780 MN/m'"),
    "damping": ("N s/m", "'50 kN s/m'"),
    "drag": ("N s^2/m^2", "'50 kN s^2/m^2'"),
    "rotary inertia": ("kg m^2", "'90000 t m^2'"),
    "torsional stiffness": ("N m/rad", "'8e7 kN m/rad'"),
    "length": ("m", "'5 cm'"),
    "time": ("s", "'15 s'"),
    "frequency": ("rad/s", "'1.5 Hz'"),
    "acceleration": ("m/s^2", "'0.3 g'"),
    "pressure": ("Pa", "'10 kPa'"),
    "density": ("kg/m^3", "'1000 kg/m^3'"),
    "viscosity": ("Pa s", "'1 mPa s'"),
    "force": ("N", "'500 kN'"),
    "moment": ("N m", "'900 MN m'"),
    "moment spectrum": ("N^2 m^2 s", "'1 (kN m)^2/Hz'"),
    "velocity": ("m/s", "'30 cm/s'"),
    "years": ("year", "'50 years'"),
    "annual rate": ("1/year", "'0.002 1/year'"),
    "power spectrum": ("m^2/s^3", "'0.01 m^2/s^3'"),
}
"""For each dimension, its SI unit and an example of a value."""

_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[-+]?nan\b|[-+]?inf\b)\s*(.*)")
_DECIMAL_COMMA = re.compile(r"^(?![-+]?[1-9]\d{0,2},\d{3}(?!\d))([-+]?\d+),(?=\d)")
_USUAL = """
m mm cm s sec secs second seconds ms msec millisecond milliseconds kg t tonne tonnes N kN MN GN
Hz kHz hertz rad g gal in inch inches ft feet lb lbs lbf kip kips tf tonf kgf meter meters
metre metres year years yr yrs percent pct
"""
_REWRITTEN = {
    r"\*\*": "^",
    r"(?:%|\bper ?cent\b)(?: of\b)?": " percent ",
    "\N{PER MILLE SIGN}": " permille ",
    r"\bg['\N{RIGHT SINGLE QUOTATION MARK}]s\b": "g",
    r"\bmilli-": "milli",
    r"\b([cm]?m)(?:s\^?-2|ps2)\b": r"\1/s^2",
    r"\b([kmg]?n|kips?|lbf|kgf|tf|tonf)([cm]?m|in|ft|s|sec)(?![a-z])": r"\1 \2",
    r"\b(kg|t)([cm]?m)(?=\^?2)": r"\1 \2",
    r"^\s*(?:per\s+|/)": "1/",
    r"\s+per\s+": "/",
    r"[·⋅.]|-(?=[^\W\d])": " ",
    r"(?<=[^\W\d)])(-?\d)": r"^\1",
}
"""Other ways to write a unit, and what they become, in this order."""
_SPELLINGS = {word.lower(): word for word in _USUAL.split()}
_UNIT = re.compile(r"(?:(?:[^\W\d]++|\))(?:\^-?\d)?|^1|[ */(])+")
_LONGEST_UNIT = 40


def quantity(value: object, dimension: str) -> float:
    """Return a bare number as it is, and a string such as "5 cm" in SI."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        number = value if isinstance(value, float) else finite("the value", value)
        return written(number, dimension, value.text if isinstance(value, Stated) else None)
    # A comma is a decimal mark, unless it could be separating thousands.
    text = _DECIMAL_COMMA.sub(r"\1.", plain_text(value)) if isinstance(value, str) else ""
    match = _QUANTITY.fullmatch(text)
    if match is None or match[2][:1] in tuple(",.0123456789"):
        raise InputError(
            f"{value!r} is not a quantity: write a number with a decimal point and no "
            f"separators, and its unit, as {SI[dimension][1]}"
        )
    number = finite("the value", float(match[1]))
    if not match[2]:
        return written(number, dimension)
    return written(number * factor(match[2], dimension), dimension, f"{match[1]} {match[2]}")


@cache
def factor(unit: str, dimension: str) -> float:
    """Return the size of `unit` in SI."""
    target, example = SI[dimension]
    if ton := re.search(r"\b(?:tons?|mt)\b", unit, re.IGNORECASE):
        raise InputError(f"the unit {ton[0]!r} is ambiguous: write t for 1000 kg, or use kg or kip")
    given, wanted = _parse(unit), _parse(target)
    if given is None:
        raise InputError(f"unknown unit {unit!r}: write it as {example}")
    if given.dimensionality != wanted.dimensionality:
        note = " (g is the acceleration of gravity, never a gram)" if unit == "g" else ""
        raise InputError(f"{unit!r} is not a unit of {dimension}{note}: write it as {example}")
    return float((given / wanted).to_base_units().magnitude)


def plain_text(text: str) -> str:
    """Return the text with ordinary signs, and with ^ before a superscript."""
    text = re.sub(r"[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^\g<0>", text)
    return unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").strip()


def _spelling(word: str) -> str:
    """Forgive the letter case of the usual units, which tables often have in capitals."""
    return word if word == "mN" else _SPELLINGS.get(word.lower(), word)


def measures(unit: str, dimension: str) -> bool:
    """Whether `unit` is a known unit of that dimension."""
    given = _parse(unit)
    return given is not None and given.dimensionality == _parse(SI[dimension][0]).dimensionality


def is_same(first: str, second: str) -> bool:
    """Whether two texts are one unit, as "gal" and "cm/s^2" are."""
    shared = (one for one in SI if measures(first, one) and measures(second, one))
    return any(math.isclose(factor(first, one), factor(second, one)) for one in shared)


def is_unit(text: str) -> bool:
    """Whether the text is a unit of anything that files hold, or the ambiguous ton."""
    return text.lower() in ("ton", "tons") or any(measures(as_meant(text), one) for one in SI)


def length_in(unit: str) -> float | None:
    """Return the size in m of the unit of length within one such as kip/in, if it has one."""
    lengths = [word for word in re.findall(r"[^\W\d]+", unit) if measures(word, "length")]
    return factor(lengths[-1], "length") if lengths else None


@lru_cache(maxsize=4096)
def as_meant(unit: str) -> str:
    """Return a table's unit, with its lb, kg or t as a force where that makes it a building's.

    So t/m is a stiffness, and lb s^2/ft a mass.
    """
    of_buildings = ("mass", "stiffness", "damping", "rotary inertia", "torsional stiffness")
    is_compound = re.search(r"/|s\W?[2²]", unit)
    if is_compound and any(measures(as_force(unit), one) for one in of_buildings):
        return as_force(unit)
    return unit


def as_force(unit: str) -> str:
    """Return a unit such as t/m with its mass read as that mass's weight."""
    return f"({unit})*g"


@lru_cache(maxsize=4096)
def _parse(unit: str) -> Any:
    if len(unit) > _LONGEST_UNIT:
        return None
    text = plain_text(unit)
    for pattern, replacement in _REWRITTEN.items():
        text = re.sub(pattern, replacement, text, flags=re.IGNORECASE)
    text = re.sub(r"[A-Za-z]+", lambda word: _spelling(word[0]), text)
    if not _UNIT.fullmatch(text) or not re.search(r"[^\W\d]|^1$", text):
        return None
    try:
        return _registry().Quantity(1.0, text.strip())
    except Exception:  # Pint's parser raises many unrelated kinds of error.
        return None


@cache
def _registry() -> "pint.UnitRegistry[Any]":
    import pint

    registry: pint.UnitRegistry[Any] = pint.UnitRegistry(None)
    for line in _DEFINITIONS.strip().splitlines():
        registry.define(line)
    return registry
