"""The manual's Python snippets run, and each `expression  # value` line is true."""

import ast
import re
from decimal import Decimal

import pytest
from pytest import approx

from tests.cases import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def snippets(page):
    return re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if snippets(page)], ids=lambda p: p.name)
def test_snippets(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    names, checked = {}, 0
    for snippet in snippets(page):
        for statement in ast.parse(snippet).body:
            code = ast.get_source_segment(snippet, statement)
            comment = snippet.splitlines()[statement.end_lineno - 1].partition("  # ")[2]
            if not (comment and isinstance(statement, ast.Expr)):
                exec(compile(ast.Module([statement], []), page.name, "exec"), names)
                continue
            expected = ast.literal_eval(comment)
            if isinstance(expected, float):
                expected = approx(expected, abs=0.6 * 10.0 ** Decimal(comment).as_tuple().exponent)
            assert eval(code, names) == expected, code
            checked += 1
    assert checked


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    assert page.name == "README.md" or f"(docs/{page.name})" in PAGES[0].read_text(encoding="utf-8")
    for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target
