"""An upgrade never runs the last release's compiled code."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import tmdi
from tmdi._runtime.compilation import kernel_files

PACKAGE = Path(tmdi.__file__).parent
IMPORT = "from tmdi._runtime.compilation import compiled\n"
CALLER = IMPORT + "from tmdi.callee import answer\n@compiled\ndef ask():\n    return answer()\n"
CALLEE = IMPORT + "@compiled\ndef answer():\n    return {}\n"


@pytest.mark.slow
def test_a_change_to_a_callee_in_another_file_compiles_its_caller_again(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "tmdi", ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "caller.py").write_text(CALLER)

    def run():
        script = "from tmdi.caller import ask; print(ask())"
        done = subprocess.run(
            [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True
        )
        return int(done.stdout), done.stderr.count("compiling")

    (copy / "callee.py").write_text(CALLEE.format(1))
    assert [run(), run()] == [(1, 1), (1, 0)]
    (copy / "callee.py").write_text(CALLEE.format(22))
    assert run() == (22, 1)


def test_kernels_read_nothing_from_files_that_are_not_watched():
    watched = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts) for path in kernel_files()
    }
    assert "tmdi.reliability.spatial" in watched
    kernels = 0
    for path in kernel_files()[1:]:
        unwatched = set()
        for node in ast.parse(path.read_text()).body:
            if isinstance(node, ast.ImportFrom):
                if node.module.startswith("tmdi") and node.module not in watched:
                    unwatched |= {one.asname or one.name for one in node.names} - {"Array"}
            elif isinstance(node, ast.Assign) and names_in(node.value) & unwatched:
                unwatched |= names_in(node.targets[0])
            elif decorators(node) & {"compiled", "inner", "merged", "leaf", "built_in"}:
                kernels += 1
                assert not names_in(node) & unwatched, (path, node.name)
    assert kernels > 40


def names_in(node):
    return {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}


def decorators(node):
    return {ast.unparse(one) for one in getattr(node, "decorator_list", [])}


PARTS = """
import numba, numpy as np
from tmdi._runtime.compilation import compiled, inner, leaf
from tmdi._runtime import kernel_parts
kernel_parts._TESTED_RELEASES = {}

@leaf
def square(x):
    return x * x

@inner
def squares(count):
    found = np.empty(count)
    for i in range(count):
        found[i] = square(i)
    return found

@compiled
def total(count):
    return squares(count).sum()

import gc
print(total(10), bool(kernel_parts.part_options()), gc.isenabled())
"""


@pytest.mark.slow
@pytest.mark.parametrize("is_tested", [True, False])
def test_parts_of_kernels_compile_on_any_release_of_numba(tmp_path, is_tested):
    releases = "(numba.version_info.short,) * 2" if is_tested else "((0, 1), (0, 2))"
    (tmp_path / "parts.py").write_text(PARTS.format(releases))
    for _ in ("fresh", "cached"):
        done = subprocess.run(
            [sys.executable, "parts.py"], cwd=tmp_path, capture_output=True, text=True, check=True
        )
        assert done.stdout.split() == ["285.0", str(is_tested), "True"]


@pytest.mark.slow
def test_a_first_runs_helper_compiles_what_the_job_then_finds_ready(tmp_path):
    def kernels_after(script):
        settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        subprocess.run([sys.executable, "-c", script], env=settings, check=True)
        return sorted(path.name.rpartition("_")[0] for path in tmp_path.rglob("*.nbc"))

    by_helper = kernels_after("from tmdi.cli.first_run import *; compile_after_solver()")
    frame = "tmdi.ShearFrame([5e5] * 6, 4e8, 0.03)"
    job = f"import tmdi; tmdi.verify({frame}, tmdi.Eurocode8(2.0, 'C'), tmdi.Limits(drift=0.04))"
    assert kernels_after(job) == sorted(
        [*by_helper, "residues.solve_samples", "kernel.count_events"]
    )
