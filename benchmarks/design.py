"""The ten-storey frame, against the paper's recipe written plainly."""

import csv
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import tmdi
from benchmarks.measure import Row, process, ratio
from benchmarks.recipe import plain_rate
from tests.cases import DATA, DEVICE, FRAME, LIMITS, QUAKE, ROOT

RESULT = tmdi.assess(FRAME, QUAKE, LIMITS, DEVICE)
SYSTEM = tmdi.to_control(FRAME, QUAKE, DEVICE)[[r.name for r in RESULT.responses], :]
ROBUST = (ROOT / "examples" / "ten_storey.toml").read_text().split("mass_ratio =")[0] + (
    "mass_ratio = 0.01\n[uncertainty]\nsamples = 256\n"
    'stiffnesses = { distribution = "lognormal", cov = 0.1 }\n'
)


def recipe(spatial: bool = True) -> float:
    limits = np.array([response.limit for response in RESULT.responses])
    return plain_rate(SYSTEM, limits, spatial)


def table(jobs: int) -> tuple[float, float, str]:
    """Return the 120-cell table's time in calls of the recipe, its memory, and its accuracy."""
    study, runs = str(ROOT / "examples" / "ten_storey.toml"), []
    command = ("-m", "tmdi", "design", study, "--json", f"--jobs={jobs}")
    calls, time = ratio(lambda: runs.append(process(*command)), recipe, rounds=3)
    output, memory = runs[-1]
    rates = {
        (d["devices"][0]["floor"], d["devices"][0]["inerter_floor"], d["fixed"]["mass_ratio"]): d
        for d in json.loads(output)["designs"]
    }
    with (DATA / "ten_storey_optima.csv").open() as file:
        cells = [list(map(float, row)) for row in list(csv.reader(file))[1:]]
    found = {(floor, other, round(mass, 6)): d["rate"] for (floor, other, mass), d in rates.items()}
    worst = max(found[tuple(cell[:3])] / cell[5] for cell in cells)
    return calls, memory, f"{time:.1f} s; worst cell {worst:.4f} of the reference"


def run() -> Iterator[Row]:
    share, time = ratio(lambda: tmdi.assess(FRAME, QUAKE, LIMITS, DEVICE), recipe)
    detail = f"{time * 1e3:.2f} ms; rates differ by {abs(RESULT.rate / recipe() - 1):.2%}"
    yield Row("One assessment", f"{1 / share:.0f} x faster", ">= 300", share <= 1 / 300, detail)
    rest, _ = ratio(lambda: recipe(spatial=False), recipe)
    detail = f"the other {1 - rest:.0%} of the recipe is SciPy's multivariate normal CDF"
    yield Row(
        "The same, against the recipe without its CDF",
        f"{rest / share:.0f} x faster",
        "",
        True,
        detail,
    )
    calls, memory, detail = table(jobs=1)
    yield Row(
        "The table, whole process, one core", f"{calls:.0f} calls", "< 100", calls < 100, detail
    )
    yield Row("Its peak memory", f"{memory:.0f} MB", "< 500", memory < 500)
    calls, memory, detail = table(jobs=2)
    detail += f"; {memory:.0f} MB a process"
    yield Row(
        "The table, whole process, two cores", f"{calls:.1f} calls", "< 15", calls < 15, detail
    )

    with tempfile.TemporaryDirectory() as folder:
        study, runs = Path(folder, "robust.toml"), []
        study.write_text(ROBUST)
        command = "-m", "tmdi", "design", str(study), "--json", "--jobs=2"
        calls, time = ratio(lambda: runs.append(process(*command)), recipe, rounds=1)
    designs = json.loads(runs[-1][0])["designs"]
    gains = [d["uncertainty"]["mean"] / d["nominal"]["uncertainty"]["mean"] for d in designs]
    detail = f"{time:.0f} s, {runs[-1][1]:.0f} MB; "
    detail += f"mean {min(gains):.2f} to {max(gains):.2f} of nominal's"
    yield Row(
        "Robust design, 12 topologies by 256 samples",
        f"{calls:.0f} calls",
        "< 150",
        calls < 150,
        detail,
    )
