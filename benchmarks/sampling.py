"""Batches of the ten-storey frame with uncertain stiffnesses."""

from collections.abc import Iterator

import numpy as np

import tmdi
from benchmarks.inputs import peak_memory
from benchmarks.measure import Call, Row, ratio
from tests.cases import DEVICE, FRAME, LIMITS, QUAKE


def batch(count: int, jobs: int) -> Call:
    springs = FRAME.stiffnesses * np.random.default_rng(0).lognormal(0, 0.1, (count, 10))
    return lambda: tmdi.assess_batch(
        FRAME, QUAKE, LIMITS, DEVICE, {"stiffnesses": springs}, jobs=jobs
    )


def run() -> Iterator[Row]:
    small, large = batch(10_000, 1), batch(100_000, 1)
    times, time = ratio(large, small, rounds=1)
    yield Row(
        "100,000 samples over 10,000: time", f"{times:.1f} x", "<= 12", times <= 12, f"{time:.0f} s"
    )
    # The copy of the inputs and the three results, twice over while they are joined, must grow.
    working = [
        peak_memory(call) - n * 8 * (10 + 6) for call, n in ((small, 10_000), (large, 100_000))
    ]
    growth, detail = working[1] / working[0], f"{working[0] / 1e6:.1f} MB beside inputs and results"
    yield Row(
        "100,000 samples over 10,000: working memory",
        f"{growth:.1f} x",
        "<= 1.5",
        growth <= 1.5,
        detail,
    )
    gain, _ = ratio(batch(30_000, 1), batch(30_000, 2), rounds=3)
    yield Row("Two cores against one", f"{gain:.2f} x faster", ">= 1.7", gain >= 1.7)
