"""Design spectra and power spectra from two-column tables."""

import os
from pathlib import Path

import numpy as np

from tmdi._checks import Array, choice
from tmdi.errors import InputError
from tmdi.excitation.spectra import TabulatedSpectrum
from tmdi.excitation.tabulated import PowerSpectrum
from tmdi.io import units as known_units
from tmdi.io.table import Heading, read_table, scale
from tmdi.io.text import located, read_bytes


def read_curve(path: Path, sheet: str | None, dimension: str) -> tuple[list[Heading], Array, Array]:
    """Return the headings and the two columns of a table."""
    head, body = read_table(read_bytes(path), sheet).split()
    rows = body.matrix()
    headings = head.headings(rows.shape[1])
    across = [i for i, h in enumerate(headings) if h.mentions(r"period|freq|omega")][:1] or [0]
    up = [i for i in range(len(headings)) if i not in across]
    if len(up) > 1:
        up = [i for i in up if known_units.measures(headings[i].unit or "?", dimension)]
    if len(up) != 1:
        raise InputError(f"the table has {rows.shape[1]} columns of numbers: keep exactly two")
    return [headings[across[0]], headings[up[0]]], rows[:, across[0]], rows[:, up[0]]


def read_spectrum(
    path: str | os.PathLike[str],
    *,
    units: str | None = None,
    duration: float = TabulatedSpectrum.duration,
    damping: float = TabulatedSpectrum.damping,
    sheet: str | None = None,
) -> TabulatedSpectrum:
    """Read a response spectrum: columns of period (s) and pseudo-acceleration.

    The first column may be frequency instead, if its heading says so with the unit.

    Args:
        units: The unit of acceleration, if the heading does not state it.
        duration, damping: As for `TabulatedSpectrum`.
        sheet: Which sheet of a workbook that has several.
    """
    with located(path):
        (across, up), periods, psa = read_curve(Path(path), sheet, "acceleration")
        if across.mentions("freq") or known_units.measures(across.unit or "s", "frequency"):
            omega = periods * scale(Heading("", across.unit), None, "frequency", "periods instead")
            periods, psa = 2 * np.pi / omega[omega != 0], psa[omega != 0]
        else:
            periods = periods * known_units.factor(across.unit or "s", "time")
        order = slice(None, None, -1 if len(periods) and periods[0] > periods[-1] else 1)
        psa = psa * scale(up, units, "acceleration", "units")
        return TabulatedSpectrum(periods[order], psa[order], duration=duration, damping=damping)


def read_psd(
    path: str | os.PathLike[str],
    *,
    sides: str,
    units: str | None = None,
    frequency_units: str | None = None,
    sheet: str | None = None,
) -> PowerSpectrum:
    """Read a power spectrum of ground acceleration: columns of frequency and density.

    Args:
        sides: "one" if the integral over positive frequencies is the variance; "two" if half.
        units: The density's unit, if the heading does not state it: "g^2/Hz", or "m^2/s^3" for
            (m/s^2)^2 per rad/s.
        frequency_units: "Hz" or "rad/s", if the heading does not state it.
        sheet: Which sheet of a workbook that has several.
    """
    with located(path):
        sides = {"1": "one", "2": "two"}.get(str(sides), str(sides).removesuffix("-sided"))
        share = {"one": 0.5, "two": 1.0}[choice("number of sides", sides, ["one", "two"])]
        (across, up), frequency, density = read_curve(Path(path), sheet, "power spectrum")
        per = scale(across, frequency_units, "frequency", "frequency_units")
        size = scale(up, units, "power spectrum", "units")
        named = (up.unit or units or "").lower()
        if per != 1 and "hz" not in named and "rad" not in named:
            raise InputError(
                f"beside frequencies in Hz, {named} may be per Hz or per rad/s: "
                "write the unit as (m/s^2)^2/Hz or (m/s^2)^2/(rad/s)"
            )
        return PowerSpectrum(frequency * per, density * size * share)
