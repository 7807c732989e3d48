"""A program written against any release keeps working, and nothing becomes public by accident."""

import json

import pytest

from tests.promises import surface

STORED = json.loads(surface.STORED.read_text())
MEND = "if this is meant to be public, run: python -m tests.promises.surface"


@pytest.mark.parametrize("part", ["library", "options"])
def test_names_and_arguments_are_those_stored(part):
    found = getattr(surface, part)()
    assert surface.broken(STORED[part], found) == []
    assert found == STORED[part], MEND


def test_json_keys_are_those_stored():
    assert surface.json_keys() == STORED["json"], MEND


@pytest.mark.parametrize(
    "now",
    [
        {},
        {"f": ["b=1", "a", "*c=2"]},
        {"f": ["a", "b=3", "*c=2"]},
        {"f": ["a", "new=0", "b=1", "*c=2"]},
        {"f": ["a", "b=1"]},
        {"f": ["a", "b=1", "*c=2", "*d"]},
    ],
)
def test_each_kind_of_break_is_seen(now):
    stored = {"f": ["a", "b=1", "*c=2"]}
    assert surface.broken(stored, now)
    assert not surface.broken(stored, {"f": ["a", "b=1", "new=0", "*d=1", "*c=2"]})
