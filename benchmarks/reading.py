"""Reading a long record, and refusing what is too large."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import openpyxl
import scipy.io
import scipy.sparse

import tmdi
from benchmarks.measure import Row, process, ratio
from tests.cases import BARE_STUDY

_LINES = 2_000_000
_ENDS_WELL = """
import sys
from tmdi.cli import main
try:
    main(sys.argv[2:])
except SystemExit as end:
    sys.exit(end.code != int(sys.argv[1]))
"""


def write_record(path: Path, lines: int) -> Path:
    block = np.random.default_rng(0).standard_normal(1000) / 10
    tails = [f"{i:03} {value:.6e}\n" for i, value in enumerate(block)]
    with path.open("w") as file:
        file.write("# time (s)  acceleration (g)\n")
        for second in range(lines // 1000 + 1):
            count = min(1000, lines - 1000 * second)
            file.write("".join(f"{second}.{tail}" for tail in tails[:count]))
    return path


def oversized(folder: Path) -> dict[str, list[str]]:
    """Return the exit code and the arguments of a command for each oversized input."""

    def study(name: str, text: str) -> str:
        (folder / name).write_text(text)
        return str(folder / name)

    book = openpyxl.Workbook()
    for row in (["Storey", "Mass (t)", "Stiffness (MN/m)"], [1, 500, 400], [2, 500, 400]):
        book.active.append(row)
    book.active["Z1048576"].number_format = "0.00"
    book.save(folder / "far.xlsx")
    size = 200_000
    chain = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(size, size))
    scipy.io.mmwrite(folder / "k.mtx", chain)
    scipy.io.mmwrite(folder / "m.mtx", scipy.sparse.eye_array(size))

    lasting = 'duration = "15 s"'
    pulse = f"{lasting}\npulse = {{ amplitude = 0.1, period = 1e-7, time = 5 }}"
    envelope = 'envelope = { kind = "jennings", t1 = 2, t2 = 8, decay = 1e-6 }'
    structure = "[structure]\ndamping = 0.03\n"
    matrices = (
        'mass_matrix = "m.mtx"\nstiffness_matrix = "k.mtx"\ninfluence = 1\nfloor_dofs = [9]\n'
    )
    return {
        "far cell": ["0", "check", study("far.toml", structure + 'table = "far.xlsx"')],
        "pulse": ["2", "assess", study("pulse.toml", BARE_STUDY.replace(lasting, pulse))],
        "envelope": ["2", "assess", study("envelope.toml", BARE_STUDY.replace(lasting, envelope))],
        "modes": ["2", "assess", study("modes.toml", structure + matrices + "modes = 5000")],
        "count": ["2", "risk", study("bare.toml", BARE_STUDY), "--count=1000000000"],
        "record": ["2", "record", str(write_record(folder / "over.txt", 10_000_001))],
    }


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        path = write_record(folder / "long.txt", _LINES)
        times, seconds = ratio(lambda: tmdi.read_record(path), lambda: np.loadtxt(path), rounds=3)
        work = "A record of 2 million lines, over numpy.loadtxt"
        yield Row(work, f"{times:.1f} x", "< 3", times < 3, f"{seconds:.1f} s")
        _, memory = process("-c", "import sys, tmdi; tmdi.read_record(sys.argv[1])", str(path))
        yield Row("Its process's peak memory", f"{memory:.0f} MB", "< 400", memory < 400)

        for case, arguments in oversized(folder).items():
            start = time.perf_counter()
            _, memory = process("-c", _ENDS_WELL, *arguments)
            seconds = time.perf_counter() - start
            measured = f"{seconds:.1f} s, {memory:.0f} MB"
            met = seconds < 5 and memory < 1000
            yield Row(f"Oversized input, whole process: {case}", measured, "5 s, 1 GB", met)
