"""Timing that a busy machine disturbs little, and the rows in which it is printed."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

Call = Callable[[], object]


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
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, *arguments], text=True, **streams) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"{arguments} failed")
    return output, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
