"""The tutorials work word for word, from an empty folder."""

import json
import re
import shlex
from pathlib import Path

import pytest
from pytest import approx

from tests.cases import ROOT, write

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


def followed(cli, page):
    """Do what a page says. Return how many lines of its output were checked, and its warnings."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    checked = 0
    warnings = ""
    for lead, kind, body in re.findall(r"(.*?)```(\w+)\n(.*?)```", text, re.DOTALL):
        if kind == "sh":
            run = cli(*shlex.split(body)[1:])
            assert run.code == 0
            warnings += run.err
        elif kind == "text":
            printed = list(map(parsed, run.out.splitlines()))
            for words, numbers in map(parsed, filter(None, body.splitlines())):
                # A flat optimum and a simulation move a little from one machine to another.
                assert (words, approx(numbers, rel=0.06)) in printed
                checked += 1
        elif kind == "diff":
            path = Path(re.findall("`(.*?)`", lead.replace("`-`", "").replace("`+`", ""))[-1])
            path.write_text(patched(path.read_text(), body))
        elif kind != "python":  # Those are run with the rest of the manual.
            with Path(re.findall("`(.*?)`", lead)[-1]).open("a") as file:
                file.write(body)
    return checked, warnings


@pytest.mark.slow
def test_the_tutorial(cli):
    checked, warnings = followed(cli, "tutorial.md")
    assert checked > 15 and not warnings
    assert Path("schedule.xlsx").exists()
    page = Path("office.html").read_text(encoding="utf-8")
    assert "Recommended: 4 dampers" in page and "Every check was made, and passed." in page

    # What it says of a design that ignores the scatter of real earthquakes.
    write(Path("office.toml").read_text().replace("scatter = true", ""))
    ideal = cli("design", "study.toml", "--json").json
    real = json.loads(Path("design.json").read_text())
    costs = [one["designs"][0]["totals"]["cost"] for one in (ideal, real)]
    (scatter,) = [one["value"] for one in ideal["review"] if one["topic"] == "scatter"]
    assert (costs[0] / costs[1], scatter) == approx((0.5, 0.2), rel=0.2)


@pytest.mark.slow
def test_the_papers_study(cli):
    checked, warnings = followed(cli, "paper.md")
    assert checked == 3 and "on a bound" in warnings
