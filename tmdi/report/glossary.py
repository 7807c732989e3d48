"""The short terms that a report uses, spelt out."""

import re
from collections.abc import Iterable

from tmdi.report.blocks import Block
from tmdi.report.prose import FULL_NAMES

_TERMS = {
    **FULL_NAMES,
    "g": "the acceleration of gravity, 9.81 m/s^2",
    "PGA": "peak ground acceleration",
    "SA": "spectral acceleration: the peak of a simple oscillator of the period in brackets",
    "milli-g": "a thousandth of the acceleration of gravity",
    "RMS": "root mean square",
    "std": "standard deviation",
    "median peak": "the largest size in one event, which is passed in half of them",
    "Rice": "how often a response crosses its limit, by Rice's formula",
    "temporal": "the share of those crossings that begin a clump",
    "spatial": "the share of those at which no other limit is passed already",
    "dispersion": "the standard deviation of the logarithm",
    "+/-": "the standard error of a simulated probability, in the same terms as the probability",
}


def glossary(blocks: Iterable[Block]) -> Block:
    """Return the terms that these blocks hold."""
    cells = (
        cell
        for block in blocks
        for row in ([block.heading], block.lines, block.header, *block.rows)
        for cell in row
    )
    text = " ".join(cells)
    rows = [
        [term, meaning]
        for term, meaning in _TERMS.items()
        if re.search(rf"(?<!\w){re.escape(term)}(?!\w)", text)
    ]
    return Block("Terms", rows=rows, labels=2)
