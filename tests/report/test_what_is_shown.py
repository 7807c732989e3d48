"""What is printed or stored leaves nothing out, and puts nothing in the wrong place."""

import html
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import tmdi
from tests.cases import write
from tmdi._runtime import checkpoint

STUDY = """
[structure]
masses = 9e5
stiffnesses = [7e8, 7e8, 7e8]
damping = 0.03
heights = 3.5
{structure}
[excitation]
kind = "clough-penzien"
duration = 8
omega_g = 9.42
zeta_g = 0.4
omega_f = 1.57
zeta_f = 0.8
rms = 0.5
[limits]
drift = 0.025
{more}
"""
FRAME = tmdi.ShearFrame(9e5, [7e8] * 3, damping=0.03)
QUAKE = tmdi.CloughPenzien(rms=0.5, omega_g=9.42, zeta_g=0.4, omega_f=1.57, zeta_f=0.8)
SHAKE = np.random.default_rng(0).standard_normal(500) * np.hanning(500)
DAMPER = '[[device]]\nkind = "damper"\ntopologies = {}\ndamping = "5123 kN s/m"\n'


def study(more="", structure=""):
    return write(STUDY.format(more=more, structure=structure))


def words(path="study.html"):
    text = re.sub(r"<(style|svg).*?</\1>|<[^>]+>", " ", Path(path).read_text(), flags=re.S)
    return " ".join(html.unescape(text).split())


@pytest.mark.parametrize(
    ("devices", "count"),
    [
        (DAMPER.format('"every-storey"'), 3),
        (DAMPER.format("[[1, 0]]") + DAMPER.format("[[3, 2]]"), 2),
        (DAMPER.format("[[2, 1]]") * 2, 2),
    ],
    ids=["in every storey", "in two", "side by side"],
)
def test_equal_devices_are_each_listed_once(cli, devices, count):
    assert cli("report", study(devices), "--jobs=1").code == 0
    assert words().rpartition("The schedule of")[2].split("The method")[0].count("5,123") == count


def test_the_review_gives_the_largest_force_of_equal_dampers():
    dampers = [tmdi.Damper(floor=i + 1, inerter_floor=i, damping=5e6) for i in range(3)]
    found = tmdi.review(FRAME, QUAKE, tmdi.Limits(drift=0.025), dampers, duration=8)["size"]
    force = tmdi.assess(FRAME, QUAKE, tmdi.Limits(drift=0.025), dampers).response("damper_force_1")
    assert found.value == pytest.approx(force.median_peak(8), rel=0.01)
    assert "The design force on storey 1 is" in found.message


def two_records():
    for folder, strength in (("a", 25), ("b", 0.5)):
        Path(folder).mkdir()
        np.savetxt(f"{folder}/rec.txt", strength * SHAKE)
    return "--units=m/s^2", "--dt=0.01"


@pytest.mark.filterwarnings("ignore::tmdi.TmdiWarning")
@pytest.mark.parametrize("way", ["one run", "two runs", "the library"])
def test_two_records_with_one_name_are_two(cli, way):
    path = study()
    options = two_records()
    if way == "one run":
        cli("history", path, "b/rec.txt", "a/rec.txt", *options, "-o", "h.json")
        cli("report", "h.json", "-o", "study.html")
    elif way == "two runs":
        for folder in "ab":
            cli("history", path, f"{folder}/rec.txt", *options, "-o", f"{folder}.json")
        cli("report", "b.json", "a.json", "-o", "study.html")
    else:
        loaded = tmdi.load_study(path)
        runs = [
            tmdi.history(loaded.structure, tmdi.Record(s * SHAKE, 0.01, "rec.txt"))
            for s in (0.5, 25)
        ]
        Path("study.html").write_text(tmdi.to_html(loaded, *runs))
    failing = "a/rec.txt" if way == "one run" else "rec.txt (2)"
    assert f"shaken by 2 records, and passed a limit under {failing}." in words()


def test_a_studys_records_are_told_apart(cli):
    two_records()
    text = STUDY.split("[excitation]")[0].format(structure="") + '[excitation]\nkind = "records"\n'
    text += 'units = "m/s^2"\ndt = 0.01\n'
    text += 'files = ["a/*.txt", "b/*.txt", {file = "b/rec.txt", scale = 2}]'
    names = [one.name for one in tmdi.load_study(write(text)).source.records]
    assert names == ["a/rec.txt", "b/rec.txt", "b/rec.txt (2)"]


def test_history_gives_the_bare_frames_peak_its_own_storey(cli):
    options = two_records()
    stiff = DAMPER.format("[[1, 0]]").replace("5123", "200000")
    out = cli("history", study(stiff), "b/rec.txt", *options).out
    bare = tmdi.history(FRAME, tmdi.Record(0.5 * SHAKE, 0.01)).peaks
    row = next(line.split() for line in out.splitlines() if re.match(r"\s*drift +\d", line))
    assert (row[1], row[4]) == ("1", "2")
    assert float(row[2]) * {"mm": 1e-3, "cm": 1e-2}[row[3]] == pytest.approx(bare["drift_1"], 0.01)


@pytest.mark.parametrize(
    ("device", "is_useless"),
    [
        (tmdi.TMD(floor=3, mass=2700, stiffness=2700 * 35**2, damping=4000), True),
        (tmdi.Damper(floor=3, inerter_floor=2, damping=1e4), True),
        (tmdi.TMD(floor=3, mass=2e5, stiffness=1e10, damping=1e5), True),
        (tmdi.Damper(floor=1, inerter_floor=0, damping=2e6), False),
    ],
    ids=["out of tune", "too small", "a dead weight", "modest"],
)
def test_a_useless_device_is_a_caution(device, is_useless):
    found = tmdi.review(FRAME, QUAKE, tmdi.Limits(drift=0.025), device, duration=8)
    assert ("benefit" in [one.topic for one in found]) == is_useless


@pytest.mark.filterwarnings("ignore::tmdi.TmdiWarning")
def test_a_device_that_serves_one_case_is_not_useless():
    cases = [
        tmdi.LoadCase("stroke", limits=tmdi.Limits(stroke=0.015, drift=1.0), target=0.01),
        tmdi.LoadCase("drift", limits=tmdi.Limits(drift=0.025), target=0.5),
    ]
    damper = tmdi.Damper(floor=1, inerter_floor=0, damping=5e6)
    found = tmdi.review(FRAME, QUAKE, None, damper, duration=8, cases=cases)
    assert "benefit" not in [one.topic for one in found]


@pytest.mark.parametrize(
    ("stated", "option", "wanted"),
    [
        ("cov = 0.2", (), 0.2),
        ("cov = 0.05", (), 0.05),
        ("", (), 0.02),
        ("cov = 0.2", ["--cov=0.02"], 0.02),
    ],
)
def test_the_report_keeps_the_studys_accuracy(cli, stated, option, wanted):
    path = study(f"[method]\nmax_samples = 20\n{stated}", structure="yield_drifts = 0.01")
    assert f"where {wanted} was asked for" in cli("report", path, "--jobs=1", *option).err


FULL = """
import resource, signal
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))
from tmdi.cli import main
main()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the size of files as Linux does")
@pytest.mark.parametrize(
    "arguments",
    [["check"], ["check", "--json"], ["history", "b/rec.txt", "-o", "out.xlsx"]],
    ids=["text", "JSON", "xlsx"],
)
def test_a_full_disk_is_one_message(cli, arguments):
    options = two_records() if arguments[0] == "history" else ()
    command = [sys.executable, "-B", "-c", FULL, arguments[0], study(), *arguments[1:], *options]
    with Path("printed.txt").open("w") as printed:
        stdout = subprocess.DEVNULL if options else printed
        run = subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, text=True)
    assert run.returncode
    assert re.fullmatch(r"error: [^\n]*cannot be written[^\n]*\n", run.stderr)
    assert not list(Path().glob("*.xlsx")) + list(Path().glob(".*partial"))


@pytest.mark.parametrize(
    "change", [("ratio = 0.02", "ratio = 0.03"), ("rms = 0.5", "rms = 0.6"), ("[2, 3]", "[1]")]
)
def test_a_finished_run_keeps_the_checkpoint_of_another_version(cli, monkeypatch, change):
    monkeypatch.setattr(checkpoint, "_SECONDS_BETWEEN_WRITES", 0)
    text = STUDY.format(
        structure="", more='[device]\nkind = "tmd"\ntopologies = [2, 3]\nmass_ratio = 0.02'
    )
    folder = Path("study.design.checkpoint")

    def saved():
        return {path: path.read_text() for path in folder.iterdir()}

    tmdi.load_study(write(text)).design(jobs=tmdi.Workers(processes=1, checkpoint=folder))
    before = saved()
    assert cli("design", write(text.replace(*change)), "--jobs=1").code == 0
    assert saved() == before
    assert cli("design", write(text), "--jobs=1").code == 0
    assert not folder.exists()


@pytest.mark.parametrize("exponent", [0.05, 0.1])
def test_a_locked_damper_gives_no_false_warning(exponent):
    time = np.arange(150) * 0.02
    record = tmdi.Record(0.05 * np.sin(9 * time) * np.sin(np.pi * time / 3) ** 2, dt=0.02)
    damper = tmdi.Damper(floor=1, inerter_floor=0, damping=5e6, damping_exponent=exponent)
    assert tmdi.history(FRAME, record, damper).peaks["stroke"] == 0
