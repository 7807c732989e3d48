"""Quantities as people write them, converted to SI."""

import re
import unicodedata
from functools import cache
from typing import TYPE_CHECKING, Any

from tmdi._checks import finite
from tmdi.errors import InputError

if TYPE_CHECKING:
    import pint

# Only these units exist. Pint's own list takes g for a gram, Hz for 1 rad/s and ton for 907 kg.
_DEFINITIONS = """
micro- = 1e-6 = u- = μ-
milli- = 1e-3 = m-
centi- = 1e-2 = c-
kilo- = 1e3 = k-
mega- = 1e6 = M-
giga- = 1e9 = G-
meter = [length] = m = metre
second = [time] = s = sec
kilogram = [mass] = kg
radian = 1 = rad
percent = 0.01
degree = 0.017453292519943295 = deg
minute = 60 * second = min
hertz = 6.283185307179586 / second = Hz
gravity = 9.80665 * meter / second ** 2 = g
galileo = 0.01 * meter / second ** 2 = Gal = gal
tonne = 1000 * kilogram = t = Mg
newton = kilogram * meter / second ** 2 = N
newton_second = newton * second = Ns
pascal = newton / meter ** 2 = Pa
kilogram_force = kilogram * gravity = kgf
tonne_force = tonne * gravity = tf
inch = 0.0254 * meter = in = inches
foot = 0.3048 * meter = ft = feet
pound = 0.45359237 * kilogram = lb = lbm
pound_force = pound * gravity = lbf
kip = 1000 * pound_force
slug = pound_force * second ** 2 / foot
"""

SI = {
    "ratio": ("1", "0.03 or '3 %'"),
    "mass": ("kg", "'900 t'"),
    "stiffness": ("N/m", "'780 MN/m'"),
    "damping": ("N s/m", "'50 kN s/m'"),
    "length": ("m", "'5 cm'"),
    "time": ("s", "'15 s'"),
    "frequency": ("rad/s", "'1.5 Hz'"),
    "acceleration": ("m/s^2", "'0.3 g'"),
    "pressure": ("Pa", "'10 kPa'"),
    "density": ("kg/m^3", "'1000 kg/m^3'"),
    "viscosity": ("Pa s", "'1 mPa s'"),
    "force": ("N", "'500 kN'"),
    "velocity": ("m/s", "'30 cm/s'"),
    "power spectrum": ("m^2/s^3", "'0.01 m^2/s^3'"),
}
"""For each dimension, its SI unit and an example of a value."""

_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[-+]?nan\b|[-+]?inf\b)\s*(.*)")
_DECIMAL_COMMA = re.compile(r"^(?![-+]?[1-9]\d{0,2},\d{3}(?!\d))([-+]?\d+),(?=\d)")
_USUAL = "m mm cm s sec ms kg t N kN MN GN Ns kNs MNs Hz rad g gal in ft lb lbf kip kips tf kgf"
_SPELLINGS = {word.lower(): word for word in (*_USUAL.split(), "tonne", "tonnes")}
_UNIT = re.compile(r"(?:[^\W\d]+(?:\^-?\d)?|^1|[ */()])+")


def quantity(value: object, dimension: str) -> float:
    """Return a bare number as it is, and a string such as "5 cm" in SI."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    # A comma is a decimal mark, unless it could be separating thousands.
    text = _DECIMAL_COMMA.sub(r"\1.", _plain(value)) if isinstance(value, str) else ""
    match = _QUANTITY.fullmatch(text)
    if match is None or match[2][:1] in tuple(",.0123456789"):
        raise InputError(
            f"{value!r} is not a quantity: write a number with a decimal point and no "
            f"separators, and its unit, as {SI[dimension][1]}"
        )
    number = finite("the value", float(match[1]))
    return number * factor(match[2], dimension) if match[2] else number


@cache
def factor(unit: str, dimension: str) -> float:
    """Return the size of `unit` in SI."""
    target, example = SI[dimension]
    if re.search(r"\btons?\b", unit, re.IGNORECASE):
        raise InputError("the unit 'ton' is ambiguous: write t for 1000 kg, or use kg or kip")
    given, wanted = _parse(unit), _parse(target)
    if given is None:
        raise InputError(f"unknown unit {unit!r}: write it as {example}")
    if given.dimensionality != wanted.dimensionality:
        note = " (g is the acceleration of gravity, never a gram)" if unit == "g" else ""
        raise InputError(f"{unit!r} is not a unit of {dimension}{note}: write it as {example}")
    return float((given / wanted).to_base_units().magnitude)


def _plain(text: str) -> str:
    text = re.sub(r"[⁻¹²³⁴]+", r"^\g<0>", text)
    return unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").strip()


def _spelling(word: str) -> str:
    """Forgive the letter case of the usual units, which tables often have in capitals."""
    return word if word == "mN" else _SPELLINGS.get(word.lower(), word)


def measures(unit: str, dimension: str) -> bool:
    """Whether `unit` is a known unit of that dimension."""
    given = _parse(unit)
    return given is not None and given.dimensionality == _parse(SI[dimension][0]).dimensionality


def _parse(unit: str) -> Any:
    text = _plain(unit).replace("**", "^").replace("%", "percent")
    text = re.sub(r"(?<=[^\W\d])(\d)", r"^\1", re.sub(r"[·⋅.]|-(?=[^\W\d])", " ", text))
    text = re.sub(r"[A-Za-z]+", lambda word: _spelling(word[0]), text)
    if not _UNIT.fullmatch(text):
        return None
    try:
        return _registry().Quantity(1.0, text)
    except Exception:  # Pint's parser raises many unrelated kinds of error.
        return None


@cache
def _registry() -> "pint.UnitRegistry[Any]":
    import pint

    registry: pint.UnitRegistry[Any] = pint.UnitRegistry(None)
    for line in _DEFINITIONS.strip().splitlines():
        registry.define(line)
    return registry
