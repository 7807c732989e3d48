"""Sphinx's settings."""

import re
from typing import Any

from sphinx.application import Sphinx

import tmdi

project = "tmdi"
release = tmdi.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

html_theme = "furo"
html_title = "tmdi"
html_show_copyright = False
html_copy_source = False
html_static_path = ["static"]
html_css_files = ["gallery.css"]

myst_heading_anchors = 3
default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
napoleon_use_ivar = True

_PLURAL = re.compile(r"(`\w+`)(?=[a-z])")
_SECTIONS = ("Args:", "Attributes:", "Returns:", "Raises:", "Example:")


def _as_markup(app: Sphinx, what: str, name: str, obj: Any, options: Any, lines: list[str]) -> None:
    """Docstrings are written for `help()`: an indented line is a formula, and | is no markup."""
    marked: list[str] = []
    in_formula = in_sections = False
    for line in lines:
        in_sections = in_sections or line in _SECTIONS
        is_formula = line.startswith("    ") and not in_sections
        if is_formula and not in_formula:
            marked += ["::", ""]
        if line:
            in_formula = is_formula
        if not is_formula:
            line = _PLURAL.sub(r"\1\\ ", line.replace("|", r"\|"))
        marked.append(line)
    lines[:] = marked


def setup(app: Sphinx) -> None:
    from pygments.lexers.special import TextLexer

    app.add_lexer("csv", TextLexer)
    app.connect("autodoc-process-docstring", _as_markup, priority=100)
