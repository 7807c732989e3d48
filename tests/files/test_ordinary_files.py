"""Files as common programs write them are read, and a refusal names its true cause."""

import io
import json
import math
import zipfile

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import G, write

POUND, FOOT, INCH = 4.4482216152605, 0.3048, 0.0254
MOTION = 0.2 * np.sin(np.arange(60) / 2) * np.hanning(62)[1:-1]
LEVELS, RATES = [0.05, 0.1, 0.3, 0.9], [0.02, 0.007, 8e-4, 4e-5]


@pytest.mark.parametrize(
    ("mass", "inertia", "torsion", "sizes"),
    [
        ("lb-s²/ft", "lb-ft-s²", "lb-ft/rad", (POUND / FOOT, POUND * FOOT, POUND * FOOT)),
        ("t s2/m", "tm2", "kNm/rad", (1e3 * G, 1e3, 1e3)),
        ("kNs2/mm", "kgm^2", "Nmm/rad", (1e6, 1, 1e-3)),
        ("kg·s²/cm", "kip-in-s2", "kipin/rad", (100 * G, 1e3 * POUND * INCH, 1e3 * POUND * INCH)),
    ],
)
def test_units_that_are_joined_or_have_a_weight_for_a_force(saved, mass, inertia, torsion, sizes):
    values = np.array([5e5, 4e7, 9e10]) / sizes
    text = f"Storey,Mass ({mass}),Inertia ({inertia}),Kt ({torsion}),Kx (MN/m),Ky (MN/m)\n"
    frame = tmdi.read_storeys(saved(text + f"1,{','.join(map(str, values))},200,500\n"), 0.03)
    assert frame.frequencies**2 == approx([400, 1000, 2250])


@pytest.mark.parametrize("form", ["{}_mm", "{} mm", "{} in mm", "{} [mm]"])
def test_the_unit_of_a_mode_shape_wherever_it_stands(cli, form):
    """The first two modes are orthogonal only if the translations are in mm."""
    rows = [f"Story,Mode,{form.format('UX')},{form.format('UY')},RZ_rad"]
    rows += ["1,1,812.345,0,0.0512345", "1,2,512.345,0,-0.0812345", "1,3,0,912.345,0"]
    write("\n".join(rows) + "\n", "s.csv")
    study = "[structure]\nmasses = 1e5\nrotary_inertias = 1e7\nperiods = [1, 0.5, 0.4]\n"
    study += 'damping = 0.03\nmode_shapes = "s.csv"'
    building = tmdi.load_study(write(study)).structure
    assert building.effective_mass_ratios[0] == approx(812.345**2 / (812.345**2 + 512.345**2))


@pytest.mark.parametrize("form", ["{1:.6e}", "{1:.5f}", "{0:.2f},{1:.5f}", "{0:.2f}  {1:.5f}"])
def test_a_record_that_ends_in_a_bare_zero(saved, form):
    lines = [form.format(i / 100, value) for i, value in enumerate(MOTION)]
    last = form.replace("{1:.6e}", "0").replace("{1:.5f}", "0").format(0.6)
    record = tmdi.read_record(saved("\n".join([*lines, last])), units="g", dt=0.01)
    assert record.acceleration == approx(np.append(MOTION, 0) * G, abs=1e-4)


def test_a_curve_that_may_be_cut_to_a_zero_is_refused_with_its_line(saved):
    text = "T (s)  Sa (g)\n" + "".join(f"{i}.0  0.{9 - i}50\n" for i in range(1, 7)) + "7.0  0"
    with pytest.raises(tmdi.InputError, match=r"line 8: .*truncated.*end it with a line break"):
        tmdi.read_spectrum(saved(text))


@pytest.mark.parametrize(
    "comment",
    [
        "# acceleration in g\n# converted afterwards",
        "Units: g\nEvery value was multiplied by 981",
        "# accelerations in g",
    ],
)
def test_the_users_unit_against_a_stale_comment(saved, comment):
    path = saved(comment + "\n" + "".join(f"{value:.5f}\n" for value in 100 * G * MOTION))
    with pytest.warns(tmdi.TmdiWarning, match="a comment gives the unit as g"):
        record = tmdi.read_record(path, units="cm/s^2", dt=0.01)
    assert record.acceleration == approx(G * MOTION, abs=1e-6)


def test_a_comment_with_nothing_against_it_still_contradicts(saved):
    path = saved("# acceleration in g\n" + "".join(f"{value:.5f}\n" for value in MOTION))
    with pytest.raises(tmdi.InputError, match='overrule the file with "1 m/s'):
        tmdi.read_record(path, units="m/s^2", dt=0.01)


def spectra(heading, factor):
    rows = [f"{t},{factor * a},{0.9 * factor * a}" for t, a in [(0.1, 0.9), (1, 0.45), (5, 0.09)]]
    return "\n".join([heading, *rows, "", ""])


SEARCH = (
    " Search criteria\nMagnitude Min:, 6.0\nDamping Ratio:, 0.05\n\n -- Selected records --\n"
    "Result ID, Ordinate, Record Sequence Number, Scale Factor, Earthquake Name, Year\n"
    + "".join(f'{i}, SRSS, {i}00, 2.{i}, "Quake, {i}", 199{i}\n' for i in (1, 2, 3))
    + "\n -- Scaled spectra --\n"
    + spectra("Period (sec),Target pSa (g),Mean pSa (g)", 1)
    + " -- Unscaled spectra --\n"
    + spectra("Period (sec),RSN-100 H1 pSa (g),RSN-100 H2 pSa (g)", 0.4)
)


@pytest.mark.parametrize(
    ("heading", "peak"), [("Target pSa", 0.9), ("Mean pSa (g)", 0.81), ("RSN-100 H1 pSa", 0.36)]
)
def test_one_of_several_tables(saved, heading, peak):
    found = tmdi.read_spectrum(saved(SEARCH), columns={"acceleration": heading})
    assert (len(found.periods), found.accelerations.max()) == approx((3, peak * G))


def test_each_table_has_the_unit_of_its_own_caption(saved):
    text = "Accelerations in m/s2\n" + spectra("Period (s),SLS,Low", 2)
    path = saved(text + "Accelerations in g\n" + spectra("Period (s),ULS,High", 1))
    peaks = [
        tmdi.read_spectrum(path, columns={"acceleration": one}).accelerations.max()
        for one in ("SLS", "ULS")
    ]
    assert peaks == approx([1.8, 0.9 * G])


def test_several_tables_with_none_chosen(saved):
    with pytest.raises(tmdi.InputError, match="several tables, which start at line 6, line 12"):
        tmdi.read_spectrum(saved(SEARCH))


@pytest.mark.parametrize(
    ("cells", "damping", "peak"),
    [
        ((5, "", "", 2, "", ""), 0.05, 0.6),
        ((5, "", "", 2, "", ""), 0.02, 0.8),
        ((0.05, 0.05, "", 0.02, "", ""), 0.02, 0.8),
    ],
)
def test_a_damping_that_stands_only_in_its_first_row(saved, cells, damping, peak):
    rows = zip((0.1, 1, 3) * 2, (0.6, 0.3, 0.1, 0.8, 0.4, 0.15), cells, strict=True)
    text = "Period (s),Sa (g),Damping\n" + "".join(f"{t},{a},{c}\n" for t, a, c in rows)
    assert tmdi.read_spectrum(saved(text), damping=damping).accelerations.max() == approx(peak * G)


@pytest.mark.parametrize(("padding", "imt"), [(6, "SA(0.5)"), (6, "SA(1.0)"), (3, "SA(0.5)")])
def test_openquakes_padded_first_line(saved, padding, imt):
    text = f"#{',' * padding}\"generated_by='OpenQuake', investigation_time=50.0, imt='{imt}'\"\n"
    text += "lon,lat,depth," + ",".join(f"poe-{level:.7f}" for level in LEVELS) + "\n10,45,0,"
    text += ",".join(f"{-math.expm1(-50 * rate):.8E}" for rate in RATES) + "\n"
    hazard = tmdi.read_hazard(saved(text))
    assert (hazard.measure, list(hazard.rates)) == (imt, approx(RATES))


def older_usgs(imt, factor, x="xvalues", y="yvalues"):
    parts = [
        {"component": "Grid", y: [1, 1, 1, 1]},
        {"component": "Total", y: [factor * r for r in RATES]},
    ]
    return {"metadata": {"imt": {"value": imt}, x: LEVELS}, "data": parts}


def newer_usgs(imt, factor):
    values = {"xs": [*LEVELS, 7.0], "ys": [*(factor * rate for rate in RATES), None]}
    return {"imt": {"value": imt}, "data": [{"component": "Total", "values": values}]}


@pytest.mark.parametrize(
    "response",
    [
        [older_usgs("PGA", 3), older_usgs("SA0P2", 1)],
        [older_usgs("SA0P2", 1, "xvals", "yvals"), older_usgs("SA2P0", 3, "xvals", "yvals")],
        {"hazardCurves": [newer_usgs("PGV", 3), newer_usgs("PGA", 2), newer_usgs("SA0P2", 1)]},
    ],
)
def test_the_json_of_the_usgs(saved, response):
    path = saved(json.dumps({"status": "success", "response": response}, indent=1))
    hazard = tmdi.read_hazard(path, measure="SA(0.2)")
    assert [*hazard.levels / G, *hazard.rates] == approx(LEVELS + RATES)
    with pytest.raises(tmdi.InputError, match="give `measure`"):
        tmdi.read_hazard(path)
    with pytest.raises(tmdi.InputError, match="contradicts the file"):
        tmdi.read_hazard(path, measure="SA(0.3)")


def test_the_only_curve_of_use_among_the_usgss_needs_no_measure(saved):
    response = {"hazardCurves": [newer_usgs("PGV", 3), newer_usgs("SA1P0", 1)]}
    hazard = tmdi.read_hazard(saved(json.dumps({"response": response})))
    assert (hazard.measure, list(hazard.rates)) == ("SA(1.0)", approx(RATES))


@pytest.mark.parametrize(
    ("title", "heading", "years"),
    [
        ("Chance of being exceeded over a period of thirty years\n", "Probability", 30),
        ("Probabilities in a hundred and twenty-five years\n", "Probability", 125),
        ("", "Fifty-year probability of exceedance", 50),
        ("", "Probability of exceedance in fifty years", 50),
        ("Exposure time: one thousand years\n", "PoE", 1000),
    ],
)
def test_a_span_in_words(saved, title, heading, years):
    rows = [
        f"{level},{-math.expm1(-years * rate / 10)}\n"
        for level, rate in zip(LEVELS, RATES, strict=True)
    ]
    hazard = tmdi.read_hazard(saved(f"{title}PGA (g),{heading}\n{''.join(rows)}"))
    assert 10 * hazard.rates == approx(RATES)


def archive(name):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as packed:
        packed.writestr(name, "0.0\n0.1\n")
    return buffer.getvalue()


def storeys(path):
    return tmdi.read_storeys(path, 0.03)


CURVE = "PGA (g),Probability\n0.1,0.5\n0.2,0.1\n0.4,0.02\n"
HEADINGS = "Storey,Mass (t),Stiffness (MN/m)\n"


@pytest.mark.parametrize(
    ("reader", "content", "cause"),
    [
        (tmdi.read_hazard, "For half a century\n" + CURVE, "unclear to how many years"),
        (tmdi.read_hazard, "Over the design life\n" + CURVE, "unclear to how many years"),
        (tmdi.read_hazard, CURVE + "0.5,0.021\n", "line 5: .* never rise.* at 0.5 g"),
        (tmdi.read_hazard, "PGA (g),Return period\n0.4,900\n0.2,950\n0.1,50\n", "line 2: .*rise"),
        (tmdi.read_hazard, '{"features": [1, 2]}', "JSON file is no hazard curve"),
        (tmdi.read_hazard, '{"response": [{"data": [1, 2', "JSON file is damaged"),
        (tmdi.read_spectrum, '{"periods": [1, 2],\n"sa": [3, 4]}', "is a JSON file"),
        (tmdi.read_record, archive("xl/chan01.txt"), "zip archive: unpack"),
        (tmdi.read_record, archive("docProps/a.txt"), "zip archive: unpack"),
        (storeys, archive("pixl/storeys.csv"), "zip archive: unpack"),
        (
            storeys,
            HEADINGS + "[1],[200],[100]\n[2],[180],[80]\n",
            r"line 2: '\[1\]' is not a storey",
        ),
        (storeys, HEADINGS + "1,200,100\n<2>,<180>,<80>\n", "line 3: '<2>' is not a storey"),
        (storeys, HEADINGS + "1,200,100\n2,(180),80\n", r"line 3: '\(180\)' is not a finite"),
    ],
    ids=range(13),
)
def test_a_refusal_names_its_true_cause(saved, reader, content, cause):
    with pytest.raises(tmdi.InputError, match=cause):
        reader(saved(content))
