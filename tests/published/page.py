"""The tables of `docs/validation.md`, so that tests hold the very figures that it prints."""

import re
from decimal import Decimal

from pytest import approx

from tests.cases import ROOT

TEXT = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")


def rows(*first_headings):
    """Return the cells of the one table whose header begins so."""
    header = re.escape(f"| {' | '.join(first_headings)} |")
    (body,) = re.findall(rf"^{header}.*\n\|[-|]+\n((?:\|.*\n)+)", TEXT, re.MULTILINE)
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in body.splitlines()]


def printed(text, slack=0.0):
    """Match what rounds to this text, or is off by a share of `slack` more."""
    half_a_digit = 0.5 * 10.0 ** Decimal(text).as_tuple().exponent
    return approx(float(text), abs=1.0001 * half_a_digit + slack * abs(float(text)))


def says(sentence):
    return sentence in " ".join(TEXT.split())
