"""Records written here in each format, then again as people save them."""

import re

import numpy as np
import pytest
import scipy.io
from pytest import approx

import tmdi
from tests.cases import G, shaking

VALUES = np.round(shaking(203).acceleration * 100 + 0.001, 3)  # In cm/s^2, some over 100.
N, PEAK = len(VALUES), np.abs(VALUES).max()
TIME = 0.01 * np.arange(N)


def wrapped(values, form, width):
    return "".join(
        "".join(format(v, form) for v in values[i : i + width]) + "\n"
        for i in range(0, len(values), width)
    )


def columns(form, time=TIME):
    return "".join(form.format(t, a) + "\n" for t, a in zip(time, VALUES, strict=True))


def peer(line):
    head = "PEER RECORD\nSomewhere\nACCELERATION TIME SERIES IN UNITS OF G\n"
    return f"{head}{line}\n" + wrapped(VALUES / 100 / G, "15.7E", 5)


def v2(channel, values):
    return (
        f"Corrected accelerogram   Chan  {channel}\n"
        f"Peak acceleration = {np.abs(values).max():9.3f}    cm/sec/sec  at 1.0 sec.\n"
        f"  {N} points of accel data equally spaced at  .010 sec, in cm/sec2. (8f10.6)\n"
        + wrapped(values, "10.5f", 8)
        + f"  {N} points of veloc data equally spaced at  .010 sec, in cm/sec.  (8f10.7)\n"
        + wrapped(values / 9, "10.5f", 8)
        + "/&  ---- End of data ----\n"
    )


def smc():
    integers, reals = np.full(48, -32768), np.full(50, 1.7e38)
    integers[15:17], reals[[1, 29, 31]] = (1, N), (100, VALUES.max(), VALUES.min())
    head = "2 CORRECTED ACCELEROGRAM\n" + "*\n" * 10 + wrapped(integers, "10d", 8)
    body = re.sub(r"E([-+])0", r"E\1", wrapped(VALUES, "11.4E", 8))
    return head + wrapped(reals, "15.7E", 5) + "| a comment\n" + body


FILES = {
    "new AT2": peer(f"NPTS=  {N}, DT=   .0100 SEC,"),
    "old AT2": peer(f"{N}    0.0100    NPTS, DT"),
    "ESM": f"EVENT_NAME: X\nSAMPLING_INTERVAL_S: 0.01\nNDATA: {N}\nUNITS: cm/s^2\n"
    f"PGA_CM/S^2: {PEAK}\nDATA_TYPE: ACCELERATION\nUSER5: \n" + wrapped(VALUES, ".6f", 1),
    "K-NET": "Origin Time  2018/01/24\nStation Code X\nSampling Freq(Hz) 100Hz\n"
    "Duration Time(s)  2.03\nScale Factor  2(gal)/2000\n"
    f"Max. Acc. (gal)   {PEAK:.3f}\nMemo.\n" + wrapped(VALUES * 1000 + 777, "9.0f", 8),
    "V2": v2(1, VALUES) + v2(2, VALUES / 2),
    "SMC": smc(),
    "CSV": f"Station X\nnpts = {N}\nTime (s),Acceleration (cm/s^2)\n" + columns("{:.2f},{:.3f}"),
    "units row": f"npts: {N}\nt\tacc\nms\tgal\n" + columns("{:.0f}\t{:.3f}", 1000 * TIME),
    "count first": f"units: cm/s2\n{N} 0.01\n" + wrapped(VALUES, "9.3f", 1),
    "wrapped": f"dt = 0.01 s, units = gal, npts = {N}\n" + wrapped(VALUES, "12.4e", 7),
}
SAVED = {
    "plain": str.encode,
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "marked": lambda text: text.encode("utf-8-sig"),
    "upper case": lambda text: text.upper().encode(),
    "lower case": lambda text: text.lower().encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "Fortran": lambda text: re.sub(r"(?<=\d)[eE](?=[-+])", "D", text).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}


@pytest.fixture
def read(tmp_path):
    def run(data, **options):
        (tmp_path / "motion").write_bytes(data if isinstance(data, bytes) else data.encode())
        return tmdi.read_record(tmp_path / "motion", **options)

    return run


def assert_right(record, dt=0.01):
    assert record.dt == approx(dt, rel=2e-3 if dt != 0.01 else 1e-12)
    assert record.acceleration == approx(VALUES / 100, abs=1e-4)


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", FILES)
def test_formats(read, name, saved):
    assert_right(read(SAVED[saved](FILES[name])))


@pytest.mark.parametrize("name", FILES)
def test_a_truncated_file_is_never_read_as_whole(read, name):
    text = FILES[name].rstrip()
    ends = [*range(0, len(text) - 40, 37), *range(len(text) - 40, len(text))]
    for end in ends[:-25] if name == "V2" else ends:
        if name != "V2" or "/&" not in text[end - 40 : end]:
            with pytest.raises(tmdi.InputError):
                read(text[:end])


@pytest.mark.parametrize("form", ["{:.2f};{:.3f}", "{:.2f} {:.3f}", "{:.2f}\t{:.3f}", "{1:.4f}"])
def test_decimal_commas(read, form):
    assert_right(read(columns(form).replace(".", ","), units="cm/s2", dt=0.01))


def test_numbers_that_touch_without_a_sign(read):
    values = np.array([-1.5, 2.5, 3.5, 123.25, 456.75, -0.5, 1, 2, 3] * 3)
    text = "units: gal\n27 0.01\n" + wrapped(values, "7.3f", 9)
    assert "123.250456.750" in text
    assert read(text).acceleration == approx(values / 100)


def test_rounded_times_are_even(read):
    assert_right(read(columns("{:.3f} {:.3f}", np.arange(N) / 256), units="gal"), dt=1 / 256)


def test_uneven_times_are_resampled(read):
    rows = columns("{:.2f} {:.3f}").splitlines()
    with pytest.warns(tmdi.TmdiWarning, match="uneven"):
        record = read("\n".join(rows[:50] + rows[51:]), units="gal")
    assert (len(record.time), record.dt) == (N, approx(0.01))
    assert record.acceleration[50] == approx((VALUES[49] + VALUES[51]) / 200)


def test_channels_and_columns(read):
    assert read(FILES["V2"], channel=2).pga == approx(PEAK / 200)
    three = "time,vel (cm/s),acc (gal)\n" + columns("{0:.2f},{0:.2f},{1:.3f}")
    assert_right(read(three))
    assert_right(read("acc (gal),note,time (s)\n" + columns("{1:.3f},ok,{0:.2f}")))
    with pytest.warns(tmdi.TmdiWarning, match="channels"):
        assert_right(read(columns("-{0:.2f} {1:.3f}"), units="gal", dt=0.01, channel=2))


@pytest.mark.parametrize(
    ("variables", "options"),
    [
        ({"acc": VALUES, "vel": VALUES, "dt": 0.01, "units": "cm/s^2"}, {}),
        ({"motion": {"t": TIME, "x": VALUES}}, {"units": "gal"}),
        ({"data": np.column_stack([TIME, VALUES])}, {"units": "gal"}),
    ],
)
def test_mat(tmp_path, variables, options):
    scipy.io.savemat(tmp_path / "motion.mat", variables)
    assert_right(tmdi.read_record(tmp_path / "motion.mat", **options))


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (columns("{} {}"), {}, r"does not state its units"),
        (columns("{1}"), {"units": "g"}, r"does not state its time step"),
        (columns("{:.0f} {}", np.arange(N)), {"units": "g"}, r"does not state its time step"),
        (FILES["new AT2"], {"units": "m/s^2"}, "own unit"),
        (FILES["new AT2"], {"dt": 0.02}, "own time step"),
        (FILES["new AT2"], {"channel": 2}, "no channel 2"),
        (FILES["ESM"].replace("ACCELERATION", "DISPLACEMENT"), {}, "a displacement file"),
        (FILES["SMC"].replace("2 CORRECTED ACCELEROGRAM", "3 VELOCITY"), {}, "a velocity file"),
        (FILES["CSV"].replace("Acceleration (cm/s^2)", "x (cm/s)"), {}, "a velocity file"),
        (FILES["ESM"].replace(f"{PEAK}\nDATA", f"{2 * PEAK}\nDATA"), {}, "gives the peak"),
        (FILES["CSV"].replace("\n0.50,", "\n0.49,"), {}, "does not advance after 0.49"),
        (FILES["CSV"].replace("\n0.50,", "\n0.50,x"), {}, "line 54"),
        ("0 N/A\n" + columns("{} {}", TIME + 0.01), {"units": "g"}, "line 1: 'N/A'"),
        ("t,a\n0,#N/A\n" + columns("{},{}", TIME + 0.01), {"units": "g"}, "line 2: '#N/A'"),
        (
            "t,a\n,0.5\n" + columns("{},{}", TIME + 0.01),
            {"units": "g"},
            "line 2: a value is missing",
        ),
        (FILES["wrapped"] + " nan\n", {}, "not a finite number|values where"),
        (b"\x00\x01\x02\xff" * 99, {}, "not a text file"),
    ],
    ids=range(17),
)
def test_refusals(read, text, options, words):
    with pytest.raises(tmdi.InputError, match=words):
        read(text, **options)
