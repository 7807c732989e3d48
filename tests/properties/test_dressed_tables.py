"""A known table in random dress gives the same values or a refusal, and never other values."""

import warnings
from collections import Counter

import numpy as np
import openpyxl
import pytest
from pytest import approx

import tmdi
from tests.cases import G

KIP, INCH = 4448.2216152605, 0.0254
UNITS = {
    "mass": {"kg": 1, "t": 1e3, "kN s2/m": 1e3, "kip-s²/in": KIP / INCH, "tonf·s^2/m": 1e3 * G},
    "stiffness": {"N/m": 1, "kN/m": 1e3, "kN/mm": 1e6, "kip/in": KIP / INCH, "tonf/cm": 1e5 * G},
    "length": {"m": 1, "mm": 1e-3, "ft": 0.3048},
    "time": {"s": 1, "sec": 1, "ms": 1e-3, "msec": 1e-3},
    "acceleration": {"g": G, "m/s²": 1, "cm/s2": 0.01, "gal": 0.01, "in/s^2": INCH, "%g": G / 100},
    "rate": {"1/yr": 1, "per year": 1},
}
MULTIPLIERS = ["10^{0} {1}", "x10^{0} {1}", "{1} x 10^{0}", "1e{0} {1}", "{1}*1E{0}"]
HEADINGS = ["{} ({})", "{} [{}]", "{}, {}", "{} in {}", "{} / ({})", "row", "title"]
TITLES = [
    "Project 12, block B",
    "Exported 01.03.2024 10:15",
    "# revision 3",
    "Design spectrum check",
    "",
]
UNUSED = {
    "Checked": ["01.03.2024", "12.11.2023"],
    "Remark": ["ok", "see note; 2", "a, b", "two\nlines", ""],
    "Area (m2)": ["1.250", "12,5", "1,250.5", "n/a"],
}


def pick(rng, options):
    return list(options)[rng.integers(len(options))]


def dressed_column(rng, name, dimension, values, style):
    """Return a heading, the cell under it, a title, and the printed values."""
    if dimension is None:
        return name, "", "", values
    unit = pick(rng, UNITS[dimension])
    size = UNITS[dimension][unit]
    if rng.random() < 0.35:
        power = pick(rng, [3, 6] if dimension in ("mass", "stiffness") else [-2, -3])
        power *= -1 if rng.random() < 0.1 else 1
        unit, size = pick(rng, MULTIPLIERS).format(power, unit), size * 10.0**power
    if style == "row":
        return name, unit, "", values / size
    if style == "title":
        return name, "", f"{name} in {unit}", values / size
    return style.format(name, unit), "", "", values / size


def dress(rng, folder, columns):
    """Write (name, dimension, values) columns to a file in a random way, and return its path."""
    style = pick(rng, HEADINGS)
    count = len(columns[0][2])
    dressed = [dressed_column(rng, *column, style) for column in columns]
    for name, cells in UNUSED.items():
        if rng.random() < 0.3:
            dressed.append((name, "", "", [pick(rng, cells) for _ in range(count)]))
    dressed = [dressed[i] for i in rng.permutation(len(dressed))]
    if rng.random() < 0.2:
        dressed.insert(0, ("", "", "", [str(i) for i in range(count)]))
    headings, units, stated, values = zip(*dressed, strict=True)
    titles = [*(pick(rng, TITLES) for _ in range(rng.integers(3))), *filter(None, stated)]
    rows = [headings, *([units] if any(units) else []), *zip(*values, strict=True)]

    if rng.random() < 0.15:
        book = openpyxl.Workbook()
        for row in [*([title] for title in titles), *rows]:
            book.active.append(row)
        book.save(folder / "table.xlsx")
        return folder / "table.xlsx"
    delimiter = pick(rng, ",;\t")
    mark = "," if delimiter != "," and rng.random() < 0.4 else "."
    form = pick(rng, [".9g", ".8E", ".12f"])

    def text(cell):
        if not isinstance(cell, str):
            return format(cell, form).replace(".", mark)
        return f'"{cell}"' if delimiter in cell or "\n" in cell else cell

    lines = [*titles, *(delimiter.join(map(text, row)) for row in rows), pick(rng, ["", "END\n"])]
    content = "\n".join(lines).replace("\n", pick(rng, ["\n", "\r\n"]))
    (folder / "table.csv").write_bytes(content.encode(pick(rng, ["utf-8", "utf-8-sig", "utf-16"])))
    return folder / "table.csv"


def storeys(rng, folder):
    count = rng.integers(2, 9)
    masses, springs, heights = rng.uniform([[2e5], [2e8], [3]], [[9e5], [9e8], [4]], (3, count))
    names = np.array([pick(rng, ["{}", "L{}", "Story{}"])] * count, object)
    names = np.array([name.format(i + 1) for i, name in enumerate(names)], object)
    levels = ("Elevation", "length", heights.cumsum())
    columns = [
        ("Storey", None, names),
        pick(
            rng,
            [("Mass", "mass", masses), ("Cumulative mass", "mass", masses[::-1].cumsum()[::-1])],
        ),
        ("Stiffness", "stiffness", springs),
        pick(rng, [("Height", "length", heights), levels]),
    ]
    way = pick(rng, [1, -1])
    frame = tmdi.read_storeys(dress(rng, folder, [(n, d, v[::way]) for n, d, v in columns]), 0.03)
    return [frame.masses, frame.stiffnesses, frame.heights], [masses, springs, heights]


def record(rng, folder):
    values = np.convolve(rng.standard_normal(60), np.hanning(7), "same")
    columns = [("Time", "time", 0.02 * np.arange(60)), ("Acceleration", "acceleration", values)]
    found = tmdi.read_record(dress(rng, folder, columns))
    return [found.acceleration, [found.dt]], [values, [0.02]]


def spectrum(rng, folder):
    periods, values = np.geomspace(0.05, 4, 7), rng.uniform(1, 9, 7)
    columns = [("Period", "time", periods), ("Sa", "acceleration", values)]
    found = tmdi.read_spectrum(dress(rng, folder, columns))
    return [found.periods, found.accelerations], [periods, values]


def hazard(rng, folder):
    levels = np.geomspace(0.3, 9, 6)
    rates = rng.uniform(1e-3, 2e-3) * levels**-2.0
    years = pick(rng, [1, 30, 50])
    ways = [
        ("Annual rate", "rate", rates),
        (f"Probability in {years} years", None, -np.expm1(-years * rates)),
        (f"{years}-year PoE (%)", None, -100 * np.expm1(-years * rates)),
        ("Return period", None, 1 / rates),
    ]
    found = tmdi.read_hazard(dress(rng, folder, [("PGA", "acceleration", levels), pick(rng, ways)]))
    return [found.levels, found.rates], [levels, rates]


@pytest.mark.parametrize("reader", [storeys, record, spectrum, hazard])
def test_the_same_values_or_a_refusal(reader, tmp_path, cases=250):
    refusals = Counter()
    for seed in range(cases):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", tmdi.TmdiWarning)
                found, expected = reader(np.random.default_rng(seed), tmp_path)
        except tmdi.InputError as error:
            refusals["meant" if "still to be applied" in str(error) else f"{seed} {error}"] += 1
            continue
        assert np.concatenate(found) == approx(np.concatenate(expected), rel=1e-4, abs=1e-7), seed
    # A multiplier that runs the unusual way is meant to be refused, and little else is.
    del refusals["meant"]
    assert len(refusals) <= 0.02 * cases, list(refusals)
