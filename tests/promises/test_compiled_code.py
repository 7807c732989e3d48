"""An upgrade never runs the last release's compiled code."""

import ast
import shutil
import subprocess
import sys
from pathlib import Path

import tmdi
from tmdi._runtime.compilation import kernel_files

PACKAGE = Path(tmdi.__file__).parent
IMPORT = "from tmdi._runtime.compilation import compiled\n"
CALLER = IMPORT + "from tmdi.callee import answer\n@compiled\ndef ask():\n    return answer()\n"
CALLEE = IMPORT + "@compiled\ndef answer():\n    return {}\n"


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


def test_kernels_take_nothing_but_types_from_files_that_are_not_watched():
    watched = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts) for path in kernel_files()
    }
    assert "tmdi.reliability.spatial" in watched
    for path in kernel_files()[1:]:
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("tmdi"):
                assert node.module in watched or [one.name for one in node.names] == ["Array"], path
