"""The gallery: a page for each example. A study is run, for its output and its picture."""

import ast
import html
import shutil
import subprocess
import sys
from pathlib import Path

from matplotlib.figure import Figure

import tmdi

_NOT_DESIGNED = {"layout_map.toml": "layout", "equal_force.toml": "tradeoff --over force"}
"""The studies that are for another command."""
_PICTURES = {
    "plot_a_design_study.py": "design_study.png",
    "does_it_still_help.py": "still_helps.png",
    "equal_force.toml": "equal_force.png",
}
"""What an example draws, among the manual's own pictures."""


def write(examples: Path, folder: Path) -> None:
    folder.mkdir()
    studies = sorted(examples.glob("*.toml"))
    scripts = sorted(examples.glob("*.py"))
    cards = [_study_page(path, folder) for path in studies]
    lines = [_script_page(path, folder) for path in scripts]
    pages = [path.stem for path in (*studies, *scripts)]
    parts = [
        "# Gallery",
        "These are the files in `examples/`.",
        "## Studies",
        "\n".join(['<div class="gallery">', *cards, "</div>"]),
        "## Scripts",
        "\n".join(lines),
        "\n".join(["```{toctree}", ":hidden:", *pages, "```"]),
    ]
    _write(folder / "index.md", parts)


def _study_page(path: Path, folder: Path) -> str:
    """Write a study's page, and return its card."""
    source = path.read_text(encoding="utf-8")
    study = tmdi.load_study(path)
    command = _NOT_DESIGNED.get(path.name, "design")
    figure = Figure(figsize=(4.8, 3.5), layout="constrained")
    output = []
    devices: tuple[tmdi.Device, ...] = ()
    if command == "design":
        printed, designs = _designed(path, folder)
        output = [_fenced("text", printed)]
        devices = designs.best.devices
    tmdi.plot_building(study.structure, devices, ax=figure.subplots())
    figure.savefig(folder / f"{path.stem}_building.png", dpi=120)
    parts = [
        f"# {study.title}",
        source.partition("\n")[0].removeprefix("# "),
        f"![The building]({path.stem}_building.png)",
        _fenced("toml", source),
        _fenced("sh", f"tmdi {command} examples/{path.name}"),
        *output,
        *_own_picture(path),
    ]
    _write(folder / f"{path.stem}.md", parts)
    picture = f'<img src="../_images/{path.stem}_building.png" alt="">'
    return f'<a href="{path.stem}.html">{picture}{html.escape(study.title)}</a>'


def _designed(path: Path, folder: Path) -> tuple[str, tmdi.Designs]:
    """Run a copy of the study, so that no checkpoint is written among the examples."""
    copies = folder.parents[1] / "examples"
    shutil.copytree(path.parent, copies, dirs_exist_ok=True)
    command = [sys.executable, "-m", "tmdi", "design", path.name, "--output", "result.json"]
    run = subprocess.run(command, cwd=copies, capture_output=True, encoding="utf-8")
    if run.returncode:
        raise SystemExit(run.stderr)
    return run.stdout, tmdi.load_result(copies / "result.json").result


def _script_page(path: Path, folder: Path) -> str:
    """Write a script's page, and return its line in the list."""
    source = path.read_text(encoding="utf-8")
    summary = (ast.get_docstring(ast.parse(source)) or "").partition("\n")[0]
    title = path.stem.replace("_", " ").capitalize()
    parts = [f"# {title}", summary, *_own_picture(path), _fenced("python", source)]
    _write(folder / f"{path.stem}.md", parts)
    return f"- [{title}]({path.stem}.md). {summary}"


def _own_picture(path: Path) -> list[str]:
    if path.name not in _PICTURES:
        return []
    return [f"![What it draws](../docs/{_PICTURES[path.name]})"]


def _fenced(language: str, text: str) -> str:
    return f"```{language}\n{text.rstrip()}\n```"


def _write(path: Path, parts: list[str]) -> None:
    path.write_text("\n\n".join(parts) + "\n", encoding="utf-8")
