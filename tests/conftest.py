import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

import tmdi
from tests.cases import DEVICE, FRAME, LIMITS, QUAKE, shaking
from tmdi._runtime import pool
from tmdi.cli import main
from tmdi.reliability import simulation

os.environ["MPLBACKEND"] = "agg"
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def one_blas_thread():
    """The test workers already fill the cores."""
    import scipy.linalg  # noqa: F401  It brings a BLAS of its own.

    with threadpool_limits(1):
        yield


@pytest.fixture(autouse=True, scope="session")
def compiled_kernels():
    """A first run says that it is compiling, which would land in some test's standard error."""
    tmdi.assess(FRAME, QUAKE, LIMITS, DEVICE)
    shaped = tmdi.Transient(tmdi.Eurocode8(2.0, "B"), tmdi.Jennings(2, 8, 0.5))
    tmdi.verify(FRAME, shaped, LIMITS, DEVICE, cov=0.1, jobs=1)
    tmdi.history(FRAME, shaking(20), replace(DEVICE, force_cap=1e9))


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out, parse_constant=lambda word: pytest.fail(f"{word} in JSON"))


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def with_opensees():
    """OpenSeesPy is installed with the tests, but does not load everywhere."""
    code = "import openseespy.opensees"
    if subprocess.run([sys.executable, "-c", code], capture_output=True).returncode:
        pytest.skip("OpenSeesPy does not load here: on Linux it needs libblas3 and liblapack3")


@pytest.fixture
def ops(with_opensees):
    import openseespy.opensees as module

    module.wipe()
    yield module
    module.wipe()


@pytest.fixture
def samples():
    if "TMDI_SAMPLES" not in os.environ:
        pytest.skip("TMDI_SAMPLES does not name a folder of public sample files")
    return Path(os.environ["TMDI_SAMPLES"]).resolve()


@pytest.fixture
def ready_helpers(monkeypatch):
    """Make a helper process take tasks, however short the work, and check that it did."""
    collected, collect, begin = [], pool._Pool.collect, pool._Pool.next_result

    def after_a_helper(running):
        deadline = time.monotonic() + 60
        while not collected and time.monotonic() < deadline:
            time.sleep(0.01)
        return begin(running)

    monkeypatch.setattr(
        pool._Pool, "collect", lambda *given: (collect(*given), collected.append(1))
    )
    monkeypatch.setattr(pool._Pool, "next_result", after_a_helper)
    monkeypatch.setattr(simulation, "_WORTH_SHARING", 0)
    yield
    assert collected
