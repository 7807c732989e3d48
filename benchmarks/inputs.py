"""Large models and long records."""

import tracemalloc
from collections.abc import Iterator

import scipy.signal

import tmdi
from benchmarks.measure import Call, Row, ratio
from tests.beams import cantilever
from tests.cases import DEVICE, FRAME, LIMITS, QUAKE, shaking


def peak_memory(call: Call) -> int:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def run() -> Iterator[Row]:
    space, tower = tmdi.DeviceSpace("tmdi", [[8, 6]], mass_ratio=0.01), cantilever(10, 100)
    found = []
    times, time = ratio(
        lambda: found.append(tmdi.optimise(tmdi.MatrixStructure(**tower), QUAKE, LIMITS, space)),
        lambda: tmdi.optimise(FRAME, QUAKE, LIMITS, space),
        rounds=3,
    )
    detail = f"{time:.2f} s; twice the modes change it by {found[0].best.reduction.change:.2%}"
    yield Row(
        "Design, 2,000 degrees of freedom over ten storeys",
        f"{times:.1f} x",
        "<= 10",
        times <= 10,
        detail,
    )

    system, record = tmdi.to_control(FRAME, None, DEVICE), shaking(16_000, dt=0.005)
    matrices = system.A, system.B, system.C, system.D
    share, time = ratio(
        lambda: tmdi.history(FRAME, record, DEVICE),
        lambda: scipy.signal.lsim(matrices, record.acceleration, record.time),
    )
    yield Row(
        "A history against lsim",
        f"{1 / share:.1f} x faster",
        ">= 5",
        share <= 0.2,
        f"{time * 1e3:.1f} ms",
    )

    short, long = (
        lambda n=n: tmdi.history(FRAME, n, DEVICE) for n in map(shaking, (200_000, 2_000_000))
    )
    times, time = ratio(long, short, rounds=3)
    yield Row(
        "Ten times the samples (to 2 million): time",
        f"{times:.1f} x",
        "<= 12",
        times <= 12,
        f"{time:.1f} s",
    )
    growth = peak_memory(long) / peak_memory(short)
    yield Row("Ten times the samples: memory", f"{growth:.1f} x", "<= 12", growth <= 12)
