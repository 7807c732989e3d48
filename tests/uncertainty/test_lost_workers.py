"""Ctrl-C, and workers that die, are missing or are not what they should be."""

import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import pytest

import tmdi
from tests.cases import write
from tests.uncertainty.test_long_runs import STUDY, wait_for
from tmdi._runtime import cluster
from tmdi._runtime.work import Work
from tmdi._runtime.workers import map_tasks

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def dies_once(parent, folder, task):
    """The first helper to get a task kills itself. This process waits for a second one."""
    if os.getpid() == parent:
        time.sleep(0 if (folder / "replaced").exists() else 0.05)
    elif (folder / "killed").exists():
        (folder / "replaced").touch()
    else:
        (folder / "killed").touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return 2 * task


def test_a_killed_helper_is_replaced_and_its_tasks_are_done_again(tmp_path):
    work = Work(
        function=partial(dies_once, os.getpid(), tmp_path), label="", stored_as="", inputs=[]
    )
    assert map_tasks(work, range(1000), tmdi.Workers(processes=2)) == list(range(0, 2000, 2))
    assert (tmp_path / "replaced").exists()


def test_an_interrupt_that_numba_wraps_is_an_interrupt(cli, monkeypatch):
    def interrupted(*_, **__):
        raise SystemError("returned a result with an exception set") from KeyboardInterrupt()

    monkeypatch.setattr(tmdi.Study, "assess", interrupted)
    run = cli("assess", write(STUDY))
    assert (run.code, run.err) == (1, "stopped: nothing was saved\n")


def launched(stack, *arguments, **options):
    # Tests that run in the background ignore Ctrl-C, and a child would inherit that.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL, **options)
    signal.signal(signal.SIGINT, before)
    stack.enter_context(process)
    stack.callback(process.kill)
    return process


def has_saved():
    return any(path.stat().st_size for path in Path("study.design.checkpoint").glob("*.jsonl"))


@pytest.mark.slow
def test_ctrl_c_in_a_terminal_reaches_every_process_and_gives_one_line(cli):
    with ExitStack() as stack:
        command = "-m", "tmdi", "design", write(STUDY), "--jobs=2"
        process = launched(stack, *command, stderr=subprocess.PIPE, start_new_session=True)
        wait_for(has_saved)
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate(timeout=60)[1] == b"stopped: run the same command to resume\n"


@pytest.fixture
def stack(cli):
    pytest.importorskip("distributed")
    write(STUDY)
    with ExitStack() as processes:
        yield processes


def dask(stack, role, *options, **settings):
    command = "-m", "dask", role, *options, *LOOPBACK, "--scheduler-file", "s.json"
    return launched(stack, *command, stderr=subprocess.DEVNULL, **settings)


def scheduler(stack):
    process = dask(stack, "scheduler", "--port=0")
    wait_for(lambda: Path("s.json").exists() and Path("s.json").read_text().rstrip().endswith("}"))
    return process, json.loads(Path("s.json").read_text())["address"]


def worker(stack, package=None):
    environment = os.environ | ({"PYTHONPATH": str(Path(package).absolute())} if package else {})
    return dask(stack, "worker", "--nthreads=1", "--no-nanny", env=environment)


@pytest.mark.slow
def test_workers_that_cannot_do_the_work_are_named(cli, stack, monkeypatch):
    _, address = scheduler(stack)
    with monkeypatch.context() as patch:
        patch.setattr(cluster, "_SECONDS_WITHOUT_WORKERS", 0.5)
        run = cli("design", "study.toml", "--scheduler", address)
    assert (run.code, "start `dask worker`" in run.err) == (2, True)

    Path("broken/tmdi").mkdir(parents=True)
    write("raise ImportError('no tmdi here')", "broken/tmdi/__init__.py")
    shutil.copytree(
        Path(tmdi.__file__).parent, "other/tmdi", ignore=shutil.ignore_patterns("__pycache__")
    )
    with Path("other/tmdi/errors.py").open("a") as file:
        file.write("# Another build of the same version.\n")
    for package, words in (("broken", "cannot import tmdi"), ("other", "another version of tmdi")):
        process = worker(stack, package)
        run = cli("design", "study.toml", "--scheduler", address)
        assert (run.code, words in run.err) == (2, True), run.err
        process.kill()


@pytest.mark.slow
def test_a_lost_cluster_says_how_to_resume(cli, stack):
    process, address = scheduler(stack)
    worker(stack)
    killer = threading.Thread(target=lambda: (wait_for(has_saved), process.kill()))
    killer.start()
    run = cli("design", "study.toml", "--scheduler", address)
    killer.join()
    assert (run.code, "Traceback" in run.err, has_saved()) == (1, False, True)
    assert run.err.splitlines()[-1].endswith("run the same command to resume")
