"""The reference: every public name, from its docstring, on the page of its folder."""

import inspect
from pathlib import Path

import tmdi

PAGES = {
    "Jobs": ["jobs", "_runtime"],
    "Buildings and devices": ["models"],
    "Shaking": ["excitation"],
    "Limits and assessments": ["reliability", "assessment"],
    "Design and review": ["design", "design_review"],
    "Responses": ["response"],
    "Uncertainty and risk": ["uncertainty", "seismic_risk"],
    "Hardware": ["hardware"],
    "Files": ["io"],
    "Reports and plots": ["report"],
    "Errors": ["errors"],
}


def write(folder: Path) -> list[str]:
    """Write the pages, and return their names."""
    title_of = {package: title for title, packages in PAGES.items() for package in packages}
    entries: dict[str, list[str]] = {title: [] for title in PAGES}
    public = {name: getattr(tmdi, name) for name in tmdi.__all__ if name != "__version__"}
    for name in sorted(public, key=lambda name: (inspect.isclass(public[name]), name.lower())):
        package = public[name].__module__.split(".")[1]
        entries[title_of[package]].append(_entry(name, public[name]))

    folder.mkdir()
    pages = []
    for title, own in entries.items():
        page = title.lower().replace(" ", "-")
        parts = [f"{title}\n{'=' * len(title)}", ".. currentmodule:: tmdi", *own]
        (folder / f"{page}.rst").write_text("\n\n".join(parts) + "\n", encoding="utf-8")
        pages.append(f"{folder.name}/{page}")
    return pages


def _entry(name: str, thing: object) -> str:
    if not inspect.isclass(thing):
        return f".. autofunction:: {name}"
    lines = [f".. autoclass:: {name}", "   :members:"]
    bases = [base.__name__ for base in thing.__mro__[1:]]
    public_bases = [base for base in bases if base in tmdi.__all__]
    lines.append(f"   :inherited-members: {', '.join([*public_bases, 'BaseException', 'object'])}")
    if public_bases:
        lines += ["", f"   It also has the members of `{public_bases[0]}`."]
    return "\n".join(lines)
