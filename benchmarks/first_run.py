"""The first run after an install, and later ones, beside release 2. It needs a git clone."""

import compileall
import os
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Row
from tests.cases import ROOT

RELEASE_2 = "606b0d5"
ROUNDS = 3
LATER_RUNS = 5


def installed(folder: Path) -> tuple[Path, Path]:
    """Return copies of this tree and of release 2, with their bytecode, as pip would leave them."""
    ours, earlier = folder / "ours", folder / "earlier"
    for name in ("tmdi", "examples"):
        shutil.copytree(ROOT / name, ours / name, ignore=shutil.ignore_patterns("__pycache__"))
    archive = folder / "earlier.tar"
    subprocess.run(["git", "archive", "-o", archive, RELEASE_2], cwd=ROOT, check=True)
    with tarfile.open(archive) as files:
        files.extractall(earlier, filter="data")
    compileall.compile_dir(folder, quiet=2)
    return ours, earlier


def first_and_later(tree: Path, example: str) -> tuple[float, float]:
    """Return the seconds that `tmdi design` takes with no compiled code, and then with it."""
    command = [sys.executable, "-m", "tmdi", "design", f"examples/{example}"]
    times = []
    with tempfile.TemporaryDirectory() as cache:
        settings = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(tree)}
        for _ in range(1 + LATER_RUNS):
            start = time.perf_counter()
            subprocess.run(command, cwd=tree, env=settings, capture_output=True, check=True)
            times.append(time.perf_counter() - start)
    return times[0], statistics.median(times[1:])


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        ours, earlier = installed(Path(folder))
        jobs = [(earlier, "office.toml"), (ours, "office.toml"), (ours, "dampers.toml")]
        rounds = [[first_and_later(*job) for job in jobs] for _ in range(ROUNDS)]

    def row(work: str, job: int, which: int, target: float) -> Row:
        share = statistics.median(times[job][which] / times[0][which] for times in rounds)
        own, before = (statistics.median(times[i][which] for times in rounds) for i in (job, 0))
        detail = f"{own:.1f} s against {before:.1f} s"
        return Row(work, f"{share:.2f} x", f"<= {target:g}", share <= target, detail)

    yield row("The first design of office.toml, over release 2's", job=1, which=0, target=0.5)
    yield row("The first design of the README, over release 2's", job=2, which=0, target=0.5)
    yield row("A later design of office.toml, over release 2's", job=1, which=1, target=1)
