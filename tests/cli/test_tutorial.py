"""The tutorial works word for word, from an empty folder."""

import re
import shlex
from pathlib import Path

import pytest
from pytest import approx

from tests.cases import ROOT

NUMBER = r"\d[\d,]*\.?\d*(?:e-?\d+)?"


def parsed(line):
    numbers = [
        float(number.replace(",", "")) for number in re.findall(NUMBER, line.partition("+/-")[0])
    ]
    return re.sub(NUMBER, "#", line).split(), numbers


def patched(text, diff):
    lines = diff.splitlines(keepends=True)
    old, new = ("".join(line[1:] for line in lines if line[0] != sign) for sign in "+-")
    assert text.count(old) == 1
    return text.replace(old, new)


@pytest.mark.slow
def test_the_tutorial(cli):
    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    checked = 0
    for lead, kind, body in re.findall(r"(.*?)```(\w+)\n(.*?)```", text, re.DOTALL):
        if kind == "sh":
            run = cli(*shlex.split(body)[1:])
            assert (run.code, run.err) == (0, "")
        elif kind == "text":
            printed = list(map(parsed, run.out.splitlines()))
            for words, numbers in map(parsed, filter(None, body.splitlines())):
                # A flat optimum and a simulation move a little from one machine to another.
                assert (words, approx(numbers, rel=0.06)) in printed
                checked += 1
        elif kind == "diff":
            path = Path(re.findall("`(.*?)`", lead.replace("`-`", "").replace("`+`", ""))[-1])
            path.write_text(patched(path.read_text(), body))
        else:
            with Path(re.findall("`(.*?)`", lead)[-1]).open("a") as file:
                file.write(body)
    assert checked > 10
    assert Path("force.png").read_bytes().startswith(b"\x89PNG")
    assert "Recommended: Damper" in Path("office.html").read_text(encoding="utf-8")
