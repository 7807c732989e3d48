"""Whatever sizes work has a limit, and is refused before it is allocated."""

import subprocess
import sys
import tracemalloc

import openpyxl
import pytest
import scipy.sparse

import tmdi
from tests.cases import BARE_STUDY, write
from tests.files.test_tables import CLEAN, assert_right
from tmdi.excitation.earthquake import record
from tmdi.io import records

LASTING = 'duration = "15 s"'
SPECTRUM = BARE_STUDY.split("[excitation]")[0] + '[excitation]\nkind = "ec8"\npga = 2\nground = "B"'
PULSE = "duration = 15\npulse = { amplitude = 0.1, period = 1e-7, time = 5 }"
ENVELOPE = 'envelope = { kind = "jennings", t1 = 2, t2 = 8, decay = 1e-6 }'


@pytest.fixture
def little_memory():
    tracemalloc.start()
    yield
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 200e6


@pytest.mark.parametrize(
    ("study", "arguments", "words"),
    [
        (BARE_STUDY.replace(LASTING, PULSE), "assess", "pulse's period"),
        (BARE_STUDY.replace(LASTING, ENVELOPE), "assess", "fade faster"),
        (BARE_STUDY, "verify --time-step 1e-320", "time steps"),
        (BARE_STUDY, "verify --time-step 1e-7", "time steps"),
        (BARE_STUDY, "verify --cov 1e-12", "time steps"),
        (BARE_STUDY.replace("15 s", "1e8 s"), "verify", "time steps"),
        (BARE_STUDY, "risk --demands d.csv --count 1000000000", "count of earthquakes"),
        (SPECTRUM, "synthesise out --count 1000000000", "count of records"),
        (SPECTRUM, "synthesise out --dt 1e-320", "time steps"),
        (BARE_STUDY + "#" * 3_000_000, "assess", "limit of 2 MB"),
    ],
    ids=range(10),
)
def test_commands(cli, little_memory, study, arguments, words):
    command, *options = arguments.split()
    run = cli(command, write(study), *options)
    assert run.code == 2 and words in run.err and "limit" in run.err


def test_too_many_modes(little_memory):
    size = 200_000
    chain = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(size, size))
    with pytest.raises(tmdi.InputError, match="fewer `modes`"):
        tmdi.MatrixStructure(scipy.sparse.eye_array(size), chain, 0.03, [size], 1, modes=5000)


def test_a_formatted_cell_far_away_costs_nothing(tmp_path):
    book = openpyxl.Workbook()
    for line in CLEAN.splitlines():
        book.active.append(line.split(","))
    book.active["Z1048576"].number_format = "0.00"
    book.save(tmp_path / "t.xlsx")
    assert_right(tmdi.read_storeys(tmp_path / "t.xlsx", 0.03))


def test_a_record_over_the_limit_is_refused_before_it_is_read(tmp_path, monkeypatch):
    path = tmp_path / "long.txt"
    path.write_bytes(b"dt = 0.01\nunits: g\n" + b"0.1\n-0.1\n" * (record.MAX_SAMPLES // 2) + b"0\n")
    monkeypatch.delattr(records, "read_bytes")
    with pytest.raises(tmdi.InputError, match="10,000,001 samples"):
        tmdi.read_record(path)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pipe with a path")
def test_a_study_may_come_through_a_pipe():
    command = [sys.executable, "-m", "tmdi", "check", "/dev/stdin"]
    run = subprocess.run(command, input=BARE_STUDY, capture_output=True, text=True, check=False)
    assert (run.returncode, "10 floors" in run.stdout) == (0, True)
