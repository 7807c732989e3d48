"""One motion, in the words and shapes that people give it. Each kind of wording comes thrice."""

import io
import zipfile

import numpy as np
import pytest
import scipy.io
from pytest import approx

import tmdi
from tests.cases import BARE_STUDY, G, write
from tests.files.test_records import FILES, TIME, VALUES, N, assert_right, columns, wrapped

ONE = columns("{1:.3f}")
IN_G = "".join(f"{value / 100 / G:.8f}\n" for value in VALUES)
IN_MG = "".join(f"{value * 10 / G:.5f}\n" for value in VALUES)
PAIRS = np.column_stack([TIME, VALUES]).ravel()
EIGHTS = wrapped(VALUES, "10.3f", 8)
GAL = "dt = 0.01\nunits: gal\n"


def numbered(form, first=0):
    return "".join(form.format(first + i, TIME[i], VALUES[i]) + "\n" for i in range(N))


@pytest.mark.parametrize(
    "step",
    [
        "dt = 10 msec",
        "Time step [milliseconds] 10",
        "DT_MS=10",
        "delta t: 10000 \N{MICRO SIGN}s",
        "time increment = 2/200 s",
        "Sample period: 1/100",
        "dt (s) = 1 / 100",
        "Sampling frequency: 0.1 kHz",
        "fs = 100",
        "Sample rate (Hz), 100",
        "digitised at 100 samples per second",
        "100 sps",
        "Equally spaced at .010 sec",
        "given at 10 ms intervals",
        "Recorded on 3 May 2021; interval 0,01 s; 2 sensors",
    ],
)
def test_steps(saved, step):
    assert_right(tmdi.read_record(saved(f"Test 4\n{step}\nunits: gal\n{ONE}")))


@pytest.mark.parametrize(
    ("unit", "body"),
    [
        ("All accelerations are in cm/sec/sec.", ONE),
        ("ground motion [Gal]", ONE),
        ("Unit: cm s-2", ONE),
        ("UNITS = CM/S**2", ONE),
        ("Units: s, cm/s²", ONE),
        ("Output in g's", IN_G),
        ("a/g", IN_G),
        ("acc_g", IN_G),
        ("units: mg", IN_MG),
        ("Units of g/1000", IN_MG),
        ("acceleration (10^-3 g)", IN_MG),
        ("acceleration [g \N{MULTIPLICATION SIGN} 10⁻³]", IN_MG),
        ("in units of 0.01 m/s2", ONE),
        ("Acceleration (thousandths of g)", IN_MG),
        ("units: g\nScale factor = 1.0E-3", IN_MG),
        ("Multiply the values by 0.01 to get them in m/s2", ONE),
        ("units: m/s2\nValues must be divided by 100", ONE),
        ("units: g\nMultiply by 9.81 to get m/s2", IN_G),
        ("acc (gal)\n# divide by 100 for SI", ONE),
        ("Divide by 980.665 to convert to g", ONE),
        ("units: gal\nCalibration factor: 0.980665", IN_MG),
        ("Values in per cent of g", IN_MG.replace("\n", "e-1\n")),
        ("units: gal\nScale factor: 1.0", ONE),
        ("units: gal\nRecord scaled by 1.8 to 0.3 g", ONE),
        ("units: gal\nPGA (g): 0.2\nImportance factor 1.2, model scale 1:4", ONE),
        ("units: m/s2\n\n   1.0e-02 *\n", ONE),
    ],
    ids=lambda value: value if len(value) < 80 else "",
)
def test_units_and_multipliers(saved, unit, body):
    assert_right(tmdi.read_record(saved(f"dt = 0.01\n{unit}\n{body}")))


@pytest.mark.parametrize(
    "title",
    [
        "Processing step: 2",
        "Confidence interval 95",
        "Rate: 3 stars",
        "N = 7 records in the set",
        "100 values of interest",
        "Millions Road site",
        "E-1 building",
        "Max 1000 rows",
        "Values for a 10^4 year event",
        "Accelerometer range 2 g, sensitivity 1000 mV/g",
    ],
)
@pytest.mark.parametrize("body", [ONE, columns("{:.2f} {:.3f}")], ids=["values", "with time"])
def test_a_number_in_a_title_that_is_about_something_else(saved, title, body):
    assert_right(tmdi.read_record(saved(f"{title}\n{body}"), units="gal", dt=0.01))


SHAPES = {
    "pandas index": ",time (s),EW (gal)\n" + numbered("{},{:.2f},{:.3f}"),
    "named index": "No.;t [s];a [cm/s2]\n" + numbered("{};{:.2f};{:.3f}", 1),
    "bare index": "units: gal\n" + numbered("{} {:.2f} {:.3f}", 1),
    "index and no time": GAL + numbered("{0} {2:.3f}", 1),
    "pandas numbers": "units: gal\n,0,1\n" + numbered("{},{:.2f},{:.3f}"),
    "card numbers": GAL
    + "".join(f"{x} {i}\n" for i, x in enumerate(wrapped(VALUES, "9.3f", 7).splitlines(), 1)),
    "lone count": f"{GAL}{N}\n{ONE}",
    "lone count, wrapped": f"{GAL}{N}\n{EIGHTS}",
    "count, then step": f"units: gal\n{N}\n0.01\n{ONE}",
    "step beside count": f"units: gal\n0.01 {N}\n{ONE}",
    "count above headings": f"{N}\ntime (s),acc (gal)\n" + columns("{:.2f},{:.3f}"),
    "two pairs": "units: gal\n" + wrapped(PAIRS, "10.3f", 4),
    "four pairs": "units: gal\n" + wrapped(PAIRS, "10.3f", 8),
    "headed pairs": "units: gal\nt a t a t a\n" + wrapped(PAIRS, "10.3f", 6),
    "a time for each channel": "units: gal\n" + columns("{0:.2f} {1:.3f} {0:.2f} 0.5"),
    "END": f"{GAL}{EIGHTS}END\n",
    "a closing note": "t (s),a (gal)\n" + columns("{:.2f},{:.3f}") + "End of file, channel 1\n",
    "-999": f"{GAL}{ONE}-999\n",
    "9999 alone": "units: gal\n" + columns("{:.2f} {:.3f}") + "9999\n",
    "-1 -1": "units: gal\n" + columns("{:.2f} {:.3f}") + "-1 -1\n",
    "marker after AT2": FILES["new AT2"] + "*** END ***\n",
    "# comments": GAL + ONE.replace("\n", "\n# checked\n", 3),
    "% comments": "% t (s)  a (gal)\n" + columns("{:.2f} {:.3f}").replace("\n", "\n% 1 2\n", 2),
    "remarks": "units: gal\n" + columns("{:.2f} {:.3f}").replace("\n", "  # start\n", 1),
    "NUL padding": GAL + ONE + "\0" * 300,
    "zero padding": f"npts = {N}\n{GAL}" + wrapped([*VALUES, 0, 0, 0, 0, 0], "10.3f", 8),
    "empty cells": "t (s),a (gal),,\n" + columns("{:.2f},{:.3f},,") + ",,,\n" * 3,
    "line break in a heading": '"Time\n(s)","Acceleration\n(gal)"\n' + columns("{:.2f},{:.3f}"),
    "units in cells": "time,acc\n" + columns("{:.0f} ms,{:.3f} gal", 1000 * TIME),
    "units beside cells": columns("{:.0f} ms {:.3f} gal", 1000 * TIME),
    "a column of units": "t (s),acc,unit\n" + columns("{:.2f},{:.3f},gal"),
    "far point": "t (s),a (gal)\n" + columns("{:.2f},{:.3f}") + "100,0\n",
    "very far point": "units: gal\n" + columns("{:.2f} {:.3f}") + "1e6 0.0\n",
    "far point in ms": "t (ms);a (gal)\n" + columns("{:.0f};{:.3f}", 1000 * TIME) + "60000;0\n",
    "an unused decimal comma": "t (s);a (gal);T (°C)\n" + columns("{:.2f};{:.3f};20,5"),
    "an unused gap": "t (s),gauge,acc (gal)\n"
    + columns("{:.2f},,{:.3f}").replace(",,", ",1,", 150),
    "a stamp": "date,t (s),a (gal)\n" + columns("01.03.2024,{:.2f},{:.3f}"),
    "ms in the title": "Time in ms, acceleration in gal\n" + columns("{:.0f} {:.3f}", 1000 * TIME),
    "spectrum in a title": "Spectrum-compatible motion 3\n" + GAL + ONE,
    "velocity in a title": "Site with a shear-wave velocity of 300 m/s\n" + GAL + ONE,
    "displacement in a title": "Displacement control\nt (s),x (gal)\n" + columns("{:.2f},{:.3f}"),
    "old AT2 in words": f"Motion 7\nACCELERATION IN CM/SEC2\n{N}  .0100  NPTS, DT\n{EIGHTS}",
    "NRC": f"MATCHED\nINPUT ACCELERATION TIME HISTORY (GAL)\nNPTS= {N}, DT= .01 SEC\n{EIGHTS}",
    "ITACA": f"Time Increment (s) : 0.010\nNumber of Data : {N}\nPGA (m/s/s) : 1.1\n"
    "Accelaration time series in cm/s/s\n" + wrapped(VALUES, "14.7E", 5),
}


@pytest.mark.parametrize("name", SHAPES)
def test_shapes_and_titles(saved, name):
    assert_right(tmdi.read_record(saved(SHAPES[name])))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (GAL + "Scale factor: 2.5\n" + ONE, "unclear whether the factor"),
        ("dt = 0.01\nMultiply by 981\n" + IN_G, "bears on the unit"),
        (GAL + "Multiply by 0.1 to get m/s2\n" + ONE, "bears on the unit"),
        ("t (s),acc*9.81\n" + columns("{:.2f},{:.3f}"), "may be a multiplier"),
        (GAL + "Values were multiplied by 1000\n" + ONE, "unclear whether the factor"),
        ("dt = 0.01\nacceleration (g x 1000)\n" + IN_MG, "still to be applied"),
        ("dt = 0.01\nunits: counts\n" + ONE, "'counts' is unknown"),
        ("t (s),acc (volts)\n" + columns("{:.2f},{:.3f}"), "no physical unit"),
        ("t (s),acc (gal)\n" + columns("{:.2f},{:.3f} g"), "its cells say g"),
        ("dt (ticks): 10\nunits: gal\n" + ONE, "unit of the time step"),
        ("dt = 0.01\nfs = 200 Hz\nunits: gal\n" + ONE, "time steps 0.01 and 0.005"),
        ("dt = 0.02\nunits: gal\n" + columns("{:.2f} {:.3f}"), "times advance by 0.01"),
        (f"{GAL}{N + 5}\n{ONE}", "count is 208"),
        (GAL + ONE + "-999\n" + ONE, "missing value"),
        ("Ground velocity record\ndt = 0.01\n" + ONE, "a velocity file"),
        ("Raw acceleration counts (Format v01.20 with 13 text lines)\n" + EIGHTS, "COSMOS"),
        ("Corrected accelerogram 2016_ABCD_20 GNS Science\n" + EIGHTS, "GeoNet"),
        ("ARCHIVO ESTANDAR DE ACELERACION:\n" + EIGHTS, "an? ASA"),
        (b"\x1f\x8b\x08" + bytes(40), "gzip"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_what_is_not_understood_is_named(saved, text, words):
    with pytest.raises(tmdi.InputError, match=words) as refusal:
        tmdi.read_record(saved(text), units="gal")
    assert "count" in words or "truncated" not in str(refusal.value)


def test_a_zip_is_called_that(saved):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("a.AT2", FILES["new AT2"])
    for read in (tmdi.read_record, tmdi.read_matrix, tmdi.read_storeys, tmdi.read_hazard):
        with pytest.raises(tmdi.InputError, match="a zip archive"):
            read(saved(buffer.getvalue()))


def test_a_unit_with_its_factor_settles_a_doubt(saved):
    assert_right(tmdi.read_record(saved(GAL + "Scale factor: 2.5\n" + ONE), units="1 gal"))
    assert_right(tmdi.read_record(saved("dt = 0.01\nunits: counts\n" + IN_MG), units="0.001 g"))


def test_columns_and_rows_can_be_chosen(saved):
    text = "Run,Clock,Table,Roof\n" + columns("A,{:.2f},1.5,-2") + columns("B,{:.2f},0.5,{:.3f}")
    chosen = {"columns": {"time": "Clock", "acceleration": 4}, "where": {"run": "b"}}
    assert_right(tmdi.read_record(saved(text), units="gal", **chosen))


@pytest.mark.parametrize(
    "variables",
    [
        {"acc": VALUES, "fs": 100, "units": "gal"},
        {"t_ms": 1000 * TIME, "acc_gal": VALUES},
        {"acc": VALUES, "dt": 0.01, "unit": "m/s2", "scale_factor": 0.01},
    ],
)
def test_arrays_say_the_same_things(tmp_path, variables):
    scipy.io.savemat(tmp_path / "a.mat", variables, format="4")
    np.savez(tmp_path / "a.npz", **variables)
    assert_right(tmdi.read_record(tmp_path / "a.mat"))
    assert_right(tmdi.read_record(tmp_path / "a.npz"))


@pytest.mark.parametrize(
    "form",
    ["{:.3f} {:.6f}", "{:.3f};{:.6f}", "{:.3f},{:.6f},ok", "{:12.5E}{:12.5E}", "{:.3f}\t{:.6f}\t"],
)
def test_a_long_file_is_read_in_chunks_as_a_short_one_is(saved, form):
    values = np.random.default_rng(0).standard_normal(90_000)
    lines = [form.format(0.005 * i, value) for i, value in enumerate(values)]
    if ";" in form:
        lines = [line.replace(".", ",") for line in lines]
    lines[70_000:70_000] = ["# a pause", ""]
    record = tmdi.read_record(saved("\n".join(["units: m/s2", *lines, "END"])))
    assert (record.dt, np.abs(record.acceleration - values).max()) == approx((0.005, 0), abs=1e-5)
    lines[20_000] = lines[20_000].replace("0", "O", 1)
    with pytest.raises(tmdi.InputError, match="line 20002"):
        tmdi.read_record(saved("\n".join(["units: m/s2", *lines, "END"])))


VERTICAL = {
    "a.AT2": FILES["new AT2"].replace("Somewhere", "Event, 1/1/2000, Station, UP"),
    "b.AT2": FILES["old AT2"].replace("Somewhere", "EVENT 01/01/80, STATION, DWN (USGS)"),
    "c.AT2": FILES["new AT2"].replace("Somewhere", "Event, 1/1/2000, Station, V"),
    "d.ASC": FILES["ESM"].replace("USER5", "STREAM: HNZ\nUSER5"),
    "e.knet": FILES["K-NET"].replace("Memo", "Dir.   U-D\nMemo"),
    "f.kik": FILES["K-NET"].replace("Memo", "Dir.   6\nMemo"),
    "g.V2": FILES["V2"].replace("Chan  1", "Chan  1:  Up"),
    "h.smc": FILES["SMC"].replace("*\n", "station = X component= up\n", 1),
    "i.csv": FILES["CSV"].replace("Acceleration", "Vertical acceleration"),
    "j.txt": "Component: Z\n" + FILES["wrapped"],
    "k-UP.txt": FILES["wrapped"],
}


@pytest.mark.parametrize("name", VERTICAL)
def test_a_pattern_leaves_verticals_out_and_says_so(cli, name):
    level = FILES["new AT2"].replace("Somewhere", "Up North, 1/1/2000, Down Town, 90")
    write(level, "set_level.AT2")
    write(VERTICAL[name], f"set_{name}")
    building = BARE_STUDY.split("[excitation]")[0] + '[excitation]\nkind = "records"\n'
    with pytest.warns(tmdi.TmdiWarning, match=f"vertical components are left out.*set_{name}"):
        study = tmdi.load_study(write(building + 'files = "set_*"'))
    assert [record.name for record in study.source.records] == ["set_level.AT2"]
    with pytest.warns(tmdi.TmdiWarning, match="this is a vertical component"):
        assert tmdi.load_study(write(building + f'files = "set_{name}"')).source.records
