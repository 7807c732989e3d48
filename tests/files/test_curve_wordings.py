"""Spectra, hazard curves and matrices in other words. Each kind of wording comes thrice."""

import numpy as np
import openpyxl
import pytest
import scipy.sparse
from pytest import approx

import tmdi
from tests.cases import G, write

PERIODS = np.array([0.1, 0.5, 1, 4])
SA = np.array([0.5, 0.6, 0.25, 0.05])


def table(heading, *columns, mark=","):
    def text(cell):
        return cell if isinstance(cell, str) else f"{cell:.9g}"

    rows = zip(
        *(np.broadcast_to(column, max(map(np.size, columns))).tolist() for column in columns),
        strict=True,
    )
    return heading + "\n" + "".join(mark.join(map(text, row)) + "\n" for row in rows)


SPECTRA = {
    "Sa/g": table("T,Sa/g", PERIODS, SA),
    "Se(T)/g": table("T [s],Se(T)/g", PERIODS, SA),
    "per cent of g": table("Period (s),PSA (%g)", PERIODS, 100 * SA),
    "ms": table("Period (ms),Sa (g)", 1e3 * PERIODS, SA),
    "Hz alone": table("hz\tg", 1 / PERIODS, SA, mark="\t"),
    "1/s": table("Frequency (1/s),Sa (g)", 1 / PERIODS, SA),
    "circular 1/s": table("Circular frequency [s^-1],Sa (g)", 2 * np.pi / PERIODS, SA),
    "kHz": table("f_kHz,Sa_g", 1e-3 / PERIODS, SA),
    "rad/s": table("ω (rad/s),Sa (m/s²)", 2 * np.pi / PERIODS, G * SA),
    "frequency in a title": table(
        "Acceleration in g against frequency in Hz", 1 / PERIODS, SA, mark=" "
    ),
    "frequency without brackets": table(
        "Frequency (Hz)  Spectral acceleration (g)", 1 / PERIODS, SA, mark=" "
    ),
    "both axes": table("f (Hz),T (s),Sa (g)", 1 / PERIODS, PERIODS, SA),
    "index": table(",T (s),Sa (g)", np.arange(4), PERIODS, SA),
    "with Sd and Sv": table("T (s),Sd (m),Sv (m/s),Sa (g)", PERIODS, 0.1, 0.2, SA),
    "several dampings": table("T (s),Sa 2% (g),Sa 5% (g),Sa 10% (g)", PERIODS, 2 * SA, SA, SA / 2),
    "dampings as symbols": table("Units: g\nT,ξ=0.02,ξ=0.05", PERIODS, 2 * SA, SA),
    "dampings as numbers": table("Sa (g) by damping ratio\nT,0.02,0.05", PERIODS, 2 * SA, SA),
    "a column of dampings": table(
        "Damping (%),T (s),Sa (g)", np.repeat([2, 5], 4), np.tile(PERIODS, 2), np.append(2 * SA, SA)
    ),
    "a hazard level": table("T (s),Sa 2% in 50 years (g)", PERIODS, SA),
    "ESM": table(
        "EVENT_NAME: X\nINSTRUMENTAL_DAMPING: 0.7\nLOW_CUT_FREQUENCY_HZ: 0.1\n"
        "UNITS: cm/s^2\nPGA_CM/S^2: 240\nDATA_TYPE: ACCELERATION RESPONSE SPECTRUM\nUSER5:",
        PERIODS,
        100 * G * SA,
        mark=" ",
    ),
    "a row for the PGA": table("Period,Sa (g)\nPGA,0.2", PERIODS, SA),
    "a corner twice": table("T (s),Sa (g)", PERIODS[[0, 1, 1, 2, 3]], SA[[0, 1, 1, 2, 3]]),
    "MATLAB": table("Units: cm/s2\n   1.0e+02 *", PERIODS / 100, G * SA, mark="  "),
}


@pytest.mark.parametrize("name", SPECTRA)
def test_spectra(saved, name):
    spectrum = tmdi.read_spectrum(saved(SPECTRA[name]))
    assert [*spectrum.periods[-4:], *spectrum.accelerations[-4:] / G] == approx([*PERIODS, *SA])
    assert spectrum.damping == 0.05


@pytest.mark.parametrize(
    "heading",
    ["T (s),PSA 10% damped (g)", "Damping ratio = 0.10\nT (s),Sa (g)", "T (s),Sa [g] (zeta 10 %)"],
)
def test_a_stated_damping_is_used_or_contradicts(saved, heading):
    path = saved(table(heading, PERIODS, SA))
    with pytest.warns(tmdi.TmdiWarning, match="10 % damping"):
        assert tmdi.read_spectrum(path).damping == approx(0.1)
    assert tmdi.read_spectrum(path, damping=0.1).damping == approx(0.1)
    with pytest.raises(tmdi.InputError, match=r"damping of 0\.1, not 0\.02"):
        tmdi.read_spectrum(path, damping=0.02)


@pytest.mark.parametrize(
    "name", ["several dampings", "dampings as numbers", "a column of dampings"]
)
def test_a_damping_is_chosen(saved, name):
    assert tmdi.read_spectrum(saved(SPECTRA[name]), damping=0.02).psa(0.5) == approx(1.2 * G)


@pytest.mark.parametrize(
    ("heading", "words"),
    [
        ("Frequency,Sa (g)", "unit of its frequency"),
        ("T (s),Sd (cm)", "not a unit of acceleration"),
        ("T (s),Spectral displacement", "no spectrum of acceleration"),
        ("T (s),Sa/PGA", "no spectrum of acceleration"),
        ("T (s),ln Sa (g)", "not the plain quantity"),
        ("T (s),Normalised Sa", "not the plain quantity"),
    ],
)
def test_spectra_that_are_not_understood(saved, heading, words):
    with pytest.raises(tmdi.InputError, match=words):
        tmdi.read_spectrum(saved(table(heading, PERIODS, SA)), units="g")


@pytest.mark.parametrize("mark", [",", " "])
@pytest.mark.parametrize("row", [0, 2, 3])
@pytest.mark.parametrize("cell", ["ca. 0.3", "0.3?", "(0.3)"])
def test_a_bad_cell_never_makes_its_row_a_title(saved, cell, row, mark):
    periods = [cell if i == row else str(period) for i, period in enumerate(PERIODS)]
    with pytest.raises(tmdi.InputError, match=f"line {row + 2}"):
        tmdi.read_spectrum(saved(table(f"T (s){mark}Sa (g)", periods, SA, mark=mark)))


@pytest.mark.parametrize(
    ("heading", "sides"),
    [
        ("f (Hz),Single-sided PSD (g²/Hz)", "one"),
        ("Two sided spectrum\nf (Hz),S (g^2/Hz)", "two"),
        ("f (Hz),PSD (1-sided) [g2/Hz]", "one"),
    ],
)
def test_stated_sides_are_used_or_contradict(saved, heading, sides):
    path = saved(table(heading, [0, 10], [1e-4, 1e-4]))
    variance = {"one": 1e-3, "two": 2e-3}[sides] * G**2
    assert tmdi.read_psd(path).rms ** 2 == approx(variance)
    with pytest.raises(tmdi.InputError, match=f"{sides}-sided"):
        tmdi.read_psd(path, sides={"one": "two", "two": "one"}[sides])


LEVELS = np.array([0.1, 0.2, 0.4])
RATES = np.array([0.01, 0.002, 0.0004])


def chance(years):
    return -np.expm1(-years * RATES)


HAZARDS = {
    "in 50 years": table("PGA (g),PoE in 50 yrs", LEVELS, chance(50)),
    "30-yr": table("PGA (g),30-yr exceedance probability", LEVELS, chance(30)),
    "in brackets": table("PGA [g],Probability (100 years)", LEVELS, chance(100)),
    "with underscores": table("pga_g,poe_50yr", LEVELS, chance(50)),
    "exposure time": table("Exposure time (years): 75\nPGA (g),Probability", LEVELS, chance(75)),
    "in a sentence": table(
        "Probabilities of exceedance within 50 years\nPGA (g),PoE", LEVELS, chance(50)
    ),
    "annual under a span": table(
        "Time span = 50 yr\nPGA (g),Annual probability", LEVELS, chance(1)
    ),
    "per cent": table("PGA (g),Probability in 50 years [per cent]", LEVELS, 100 * chance(50)),
    "per cent in the cells": table("PGA (g),AEP", LEVELS, [f"{100 * p:.7f}%" for p in chance(1)]),
    "per cent in a row": table("PGA,Annual probability\ng,%", LEVELS, 100 * chance(1)),
    "per cent in a title": table(
        "Values in %\nPGA (g),Annual probability", LEVELS, 100 * chance(1)
    ),
    "return period": table("Return period (years),PGA (g)", 1 / RATES, LEVELS),
    "RP": table("PGA (gal),RP", 100 * G * LEVELS, 1 / RATES),
    "by measure": table("Tr [yr],SA(1.0) [g],PGA [g]", 1 / RATES, 2 * LEVELS, LEVELS),
    "rate x10^-3": table("PGA (g),Annual rate (x10^-3)", LEVELS, 1e3 * RATES),
    "1/yr": table("PGA (%g),λ (1/yr)", 100 * LEVELS, RATES),
    "mean and fractiles": table(
        "PGA (g),Rate 16%,Mean rate,Rate 84%", LEVELS, RATES / 2, RATES, 2 * RATES
    ),
    "rate in 50 years": table("PGA (g),Rate in 50 years", LEVELS, 50 * RATES),
    "a column of measures": table(
        "IMT,IML (g),Rate",
        ["PGA"] * 3 + ["SA(1)"] * 3,
        np.tile(LEVELS, 2),
        np.append(RATES, RATES / 3),
    ),
}


@pytest.mark.parametrize("name", HAZARDS)
def test_hazards(saved, name):
    hazard = tmdi.read_hazard(saved(HAZARDS[name]), measure="PGA")
    assert [*hazard.levels / G, *hazard.rates] == approx([*LEVELS, *RATES], rel=1e-5)


@pytest.mark.parametrize(
    "heading",
    [
        "Sa (T = 0.2 s) (g),Annual rate",
        "SA0P2 [g],Annual rate",
        "5 Hz spectral acceleration (g),Annual rate",
        "Hazard for SA at 0.2 sec\nLevel (g),Annual rate",
        "Period: 0.2 s\nSa (g),Annual rate",
    ],
)
def test_a_stated_measure_is_used_or_contradicts(saved, heading):
    path = saved(table(heading, LEVELS, RATES))
    hazard = tmdi.read_hazard(path)
    assert (hazard.measure, hazard.levels[0]) == ("SA(0.2)", approx(0.1 * G))
    with pytest.raises(tmdi.InputError, match=r"SA\(0.2\)"):
        tmdi.read_hazard(path, measure="PGA")


@pytest.mark.parametrize(
    ("heading", "words"),
    [
        ("PGA (g),PoE in some years", "some years"),
        ("PGA (g),PoE 50", "how many years"),
        ("Design life 50 years\nPGA (g),Probability", "how many years"),
        ("PGA (g),Probability of non-exceedance", "not of exceedance"),
        ("PGV,Annual rate", "of PGV"),
        ("Sa (g),Annual rate", "speaks of SA"),
        ("SA(1.0) at 2% damping (g),Annual rate", "2 % damping"),
        ("PGA (g),log10 annual rate", "not the plain quantity"),
    ],
)
def test_hazards_that_are_not_understood(saved, heading, words):
    with pytest.raises(tmdi.InputError, match=words):
        tmdi.read_hazard(saved(table(heading, LEVELS, RATES)), units="g")


def test_a_cell_that_shows_per_cent_is_not_divided_twice(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["PGA (g)", "Annual probability (%)"])
    for row, cells in enumerate(zip(LEVELS, chance(1), strict=True), start=2):
        book.active.append(cells)
        book.active.cell(row, 2).number_format = "0.00%"
    book.create_sheet("Other").append([1, 2])
    book.save(tmp_path / "h.xlsx")
    assert list(tmdi.read_hazard(tmp_path / "h.xlsx", sheet="Sheet").rates) == approx(list(RATES))


K = 1e8 * np.array([[7.5, -3.5, 0], [-3.5, 6.5, -3], [0, -3, 3]])
MATRICES = {
    "MATLAB": table("K =\n\n   1.0e+09 *\n", *K / 1e9, mark="   "),
    "MATLAB in blocks": table("  1.0e+008 *\n Columns 1 through 2", *K[:2] / 1e8, mark=" ")
    + table(" Column 3", K[2] / 1e8),
    "a title": table("Stiffness matrix (x10^6)", *K / 1e6),
    "a multiplier": table("Multiplier: 1e8", *K / 1e8),
    "pandas": table(",0,1,2", np.arange(3), *K),
    "numbered from 1": table("0 1 2 3", np.arange(1, 4), *K, mark=" "),
    "named": table("dof,u1,u2,u3", ["u1", "u2", "u3"], *K),
    "entries": table(
        "row,col,value", [1, 2, 2, 3, 3], [1, 1, 2, 2, 3], K[[0, 1, 1, 2, 2], [0, 0, 1, 1, 2]]
    ),
}


@pytest.mark.parametrize("name", MATRICES)
def test_matrices(saved, name):
    found = tmdi.read_matrix(saved(MATRICES[name]))
    assert scipy.sparse.coo_array(found).toarray() == approx(K)


def test_a_study_takes_a_matrixs_unit_from_its_file(cli):
    write(table("Mass (t)", [500, 480, 450]), "m.txt")
    text = '[structure]\ndamping = 0.03\nmass_matrix = "m.txt"\nstiffness_matrix = '
    write(table("Stiffness in kN/mm", *K / 1e6), "k.csv")
    model = tmdi.load_study(write(text + '"k.csv"')).structure
    assert (model.total_mass, model.stiffness[0, 0]) == approx((1.43e6, 7.5e8))
    assert "own unit is kN/mm" in cli("check", write(text + '{ file = "k.csv", unit = "N/m" }')).err
    write(table("Units: kN, m", *K / 1e3), "k.csv")
    assert "give `unit`" in cli("check", write(text + '"k.csv"')).err
