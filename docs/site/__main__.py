"""Build the manual as a searchable site: `python -m docs.site [FOLDER]`.

The pages stay plain Markdown. They are copied beside the generated reference and gallery, and
Sphinx builds the copy. Any warning is an error.
"""

import re
import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

from docs.site import gallery, reference

HERE = Path(__file__).parent
ROOT = HERE.parents[1]


def contents(caption: str, pages: list[str]) -> str:
    return "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```", ""])


def copy_pages(source: Path) -> None:
    """The README is the front page, and its table of pages gives their groups and order."""
    shutil.copytree(ROOT / "docs", source / "docs", ignore=shutil.ignore_patterns("site"))
    for page in (source / "docs").glob("*.md"):
        text = page.read_text(encoding="utf-8").replace("../README.md", "../index.md")
        page.write_text(text, encoding="utf-8")
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    front = readme
    for group, links in re.findall(r"^\| (.+?) \| (\[.*)", readme.partition("## Manual")[2], re.M):
        front += contents(group, re.findall(r"\((docs/[\w-]+)\.md\)", links))
    front += contents("Examples", ["gallery/index"])
    front += contents("Python names", reference.write(source / "reference"))
    (source / "index.md").write_text(front, encoding="utf-8")


def main(target: Path) -> int:
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "source"
        copy_pages(source)
        gallery.write(ROOT / "examples", source / "gallery")
        strictly = ["--fail-on-warning", "--quiet", "--doctree-dir", f"{folder}/trees"]
        return build_main([*strictly, "--conf-dir", str(HERE), str(source), str(target)])


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1] if sys.argv[1:] else "site")))
