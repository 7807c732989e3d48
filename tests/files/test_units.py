import math

import pytest
from pytest import approx

import tmdi
from tmdi.io.units import quantity


@pytest.mark.parametrize(
    ("text", "dimension", "value"),
    [
        (3, "mass", 3.0),
        ("900 t", "mass", 9e5),
        ("2 tonnes", "mass", 2e3),
        ("1 kip s^2/in", "mass", 175126.835),
        ("0.5 g", "acceleration", 4.903325),
        ("100 gal", "acceleration", 1.0),
        ("3 cm/s²", "acceleration", 0.03),
        ("1 ft/s2", "acceleration", 0.3048),
        ("2 m s^-2", "acceleration", 2.0),
        ("1.5 Hz", "frequency", 3 * math.pi),
        ("4 rad/s", "frequency", 4.0),
        ("0.1%", "ratio", 0.001),
        ("782.22 MN/m", "stiffness", 782.22e6),
        ("1 kip/in", "stiffness", 175126.835),
        ("2 kN/mm", "stiffness", 2e6),
        ("2 kN s/m", "damping", 2e3),
        ("2 kNs/m", "damping", 2e3),
        ("2 kN·s/m", "damping", 2e3),
        ("2 kN-s/m", "damping", 2e3),
        ("1 g^2/Hz", "power spectrum", 9.80665**2 / (2 * math.pi)),
        ("5\N{NO-BREAK SPACE}cm", "length", 0.05),
        ("1e3 ms", "time", 1.0),
    ],
)
def test_conversion(text, dimension, value):
    assert quantity(text, dimension) == approx(value)


@pytest.mark.parametrize(
    ("text", "dimension", "cause"),
    [
        ("900 ton", "mass", "ambiguous"),
        ("900 g", "mass", "never a gram"),
        ("900 kN", "mass", "not a unit of mass"),
        ("5 parsec", "length", "unknown unit"),
        ("5 cm + 3 m", "length", "unknown unit"),
        ("5 m^9^9^9", "length", "unknown unit"),
        ("1,500 kg", "mass", "decimal point"),
        ("1 500 kg", "mass", "decimal point"),
        ("cm", "length", "not a quantity"),
        (True, "length", "not a quantity"),
        ("nan m", "length", "NaN"),
        ("5 %", "length", "not a unit of length"),
    ],
)
def test_refusal(text, dimension, cause):
    with pytest.raises(tmdi.InputError, match=cause):
        quantity(text, dimension)
