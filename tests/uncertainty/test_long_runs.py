"""Clusters and checkpoints, with real processes that are really killed."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
import tomllib
from contextlib import ExitStack
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import tmdi
from tests.cases import BARE_STUDY, DEVICE, FRAME, LIMITS, QUAKE, write
from tmdi._runtime import checkpoint
from tmdi._runtime.work import Work
from tmdi._runtime.workers import map_tasks
from tmdi.design import optimum
from tmdi.io import documents

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
STUDY = (
    BARE_STUDY
    + '[device]\nkind = "tmdi"\ntopologies = "adjacent"\nmass_ratio = [0.005, 0.01, 0.02]'
)


@cache
def uninterrupted():
    study = tmdi.load_study(tomllib.loads(STUDY))
    body = documents.designs(study.design(jobs=1), study.duration)
    return json.loads(documents.dumps("design", study, body, []))["designs"]


def started(stack, *arguments):
    process = subprocess.Popen(
        [sys.executable, "-m", *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    stack.callback(process.wait)
    stack.callback(process.kill)
    return process


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_serial_numbers(cli):
    distributed = pytest.importorskip("distributed")
    write(STUDY)
    common = (
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        "s.json",
    )
    with ExitStack() as stack:
        started(stack, "dask", "scheduler", "--port", "0", *common)
        workers = [
            started(stack, "dask", "worker", "--nthreads=1", "--no-nanny", *common) for _ in "ab"
        ]
        wait_for(
            lambda: Path("s.json").exists() and Path("s.json").read_text().rstrip().endswith("}")
        )
        address = json.loads(Path("s.json").read_text())["address"]
        client = stack.enter_context(distributed.Client(address))
        client.wait_for_workers(2, timeout=60)

        def kill_one_at_work():
            wait_for(lambda: all(client.processing().values()))
            time.sleep(1.5)
            left.append(sum(map(len, client.processing().values())))
            workers[0].kill()

        left, killer = [], threading.Thread(target=kill_one_at_work)
        killer.start()
        spread = cli("design", "study.toml", "--json", "--scheduler", address).json
        killer.join()
        assert left[0] > 0
        assert spread["designs"] == uninterrupted()
        given = FRAME, QUAKE, LIMITS, DEVICE, {"rms": np.linspace(0.5, 1, 600)}
        batch = tmdi.assess_batch(*given, jobs=tmdi.Workers(scheduler=client))
        assert (batch.objective == tmdi.assess_batch(*given, jobs=1).objective).all()


@pytest.mark.slow
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_a_stopped_run_resumes_and_repeats_nothing_that_was_saved(cli, monkeypatch, stop):
    folder, study = Path("study.design.checkpoint"), write(STUDY)
    with ExitStack() as stack:
        # Tests that run in the background ignore Ctrl-C, and a child would inherit that.
        stack.callback(
            signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler)
        )
        process = started(stack, "tmdi", "design", study, "--jobs=1")
        wait_for(lambda: any(path.stat().st_size for path in folder.glob("*.jsonl")))
        process.send_signal(getattr(signal, stop))
        assert process.wait() == {"SIGKILL": -9, "SIGINT": 1}[stop]
    (path,) = folder.iterdir()
    with path.open("a") as file:
        file.write('\n0badc0de [1, "half a li')
    saved, searches, real = len(list(checkpoint.read(path))), [], optimum.minimise
    monkeypatch.setattr(optimum, "minimise", lambda *a, **k: searches.append(1) or real(*a, **k))
    resumed = cli("design", study, "--json", "--jobs=1").json
    assert 0 < len(searches) == 57 - saved < 57
    assert not folder.exists()
    assert resumed["designs"] == uninterrupted()


def test_a_changed_study_never_uses_a_checkpoint(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoint, "_SECONDS_BETWEEN_WRITES", 0)
    space, workers = (
        tmdi.DeviceSpace("tmd", [10], mass_ratio=0.01),
        tmdi.Workers(checkpoint=tmp_path),
    )
    stiffer = replace(FRAME, stiffnesses=FRAME.stiffnesses * 1.000001)
    for given in [
        (FRAME, QUAKE, LIMITS, space),
        (stiffer, QUAKE, LIMITS, space),
        (FRAME, replace(QUAKE, zeta_f=0.7), LIMITS, space),
        (FRAME, QUAKE, replace(LIMITS, stroke=0.9), space),
        (FRAME, QUAKE, LIMITS, replace(space, kinds="htmd")),
        (FRAME, QUAKE, LIMITS, space),
    ]:
        assert tmdi.optimise(*given, jobs=workers) == tmdi.optimise(*given)
    assert len(list(tmp_path.iterdir())) == 4


def process_id(_):
    time.sleep(0.01)
    return os.getpid()


def test_helpers_serve_one_map_after_another(ready_helpers):
    workers = tmdi.Workers(processes=2)
    work = Work(function=process_id, label="", stored_as="", inputs=[])
    first, second = (set(map_tasks(work, range(60), workers)) for _ in range(2))
    assert len(first | second) == 2
    assert second > {os.getpid()}


SPAWNING = """
import multiprocessing, os, time
import loky.backend.context
import tmdi
from tmdi._runtime.work import Work
from tmdi._runtime.workers import map_tasks

def process_id(_):
    time.sleep(0.05)
    return os.getpid()

if __name__ == "__main__":
    multiprocessing.set_start_method("spawn")
    loky.backend.context.set_start_method("spawn")
    work = Work(function=process_id, label="", stored_as="", inputs=[])
    while len(set(map_tasks(work, range(20), tmdi.Workers(processes=2)))) < 2:
        pass
"""


def test_helpers_start_under_spawn(tmp_path):
    (tmp_path / "main.py").write_text(SPAWNING)
    run = subprocess.run([sys.executable, tmp_path / "main.py"], capture_output=True, timeout=60)
    assert (run.returncode, run.stderr) == (0, b"")
