"""Timing that a busy machine disturbs little, and the rows in which it is printed."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

Call = Callable[[], object]
_MEASURE = """
import os, sys
child = os.posix_spawn(sys.executable, [sys.executable, *sys.argv[1:]], os.environ)
_, status, usage = os.wait4(child, 0)
print(f"\\n{usage.ru_maxrss}")
sys.exit(bool(status))
"""


class Row(NamedTuple):
    work: str
    measured: str
    target: str
    met: bool
    detail: str = ""


def seconds(call: Call, at_least: float = 0.1) -> float:
    """Return the mean time of a call, repeated until `at_least` seconds have passed."""
    start, count = time.perf_counter(), 0
    while (elapsed := time.perf_counter() - start) < at_least or not count:
        call()
        count += 1
    return elapsed / count


def ratio(first: Call, second: Call, rounds: int = 7) -> tuple[float, float]:
    """Return the median ratio of two calls' times, taken in turns, and the first call's time."""
    first(), second()
    pairs = [(seconds(first), seconds(second)) for _ in range(rounds)]
    return statistics.median(a / b for a, b in pairs), statistics.median(a for a, _ in pairs)


def process(*arguments: str) -> tuple[str, float]:
    """Run Python with these arguments. Return its output and its peak memory in MB."""
    # A child inherits its parent's peak, so a small process in between does the measuring.
    run = subprocess.run(
        [sys.executable, "-c", _MEASURE, *arguments], capture_output=True, text=True, check=True
    )
    output, _, peak = run.stdout.rstrip().rpartition("\n")
    return output, int(peak) / (2**20 if sys.platform == "darwin" else 2**10)
