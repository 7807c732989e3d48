"""`help()` is enough to use any public name, its examples are true, and results print shortly."""

import doctest
import inspect
import pydoc
import re

import pytest

import tmdi
from tests.cases import FRAME, LIMITS, QUAKE, shaking

PUBLIC = {name: getattr(tmdi, name) for name in tmdi.__all__ if name != "__version__"}
CLASSES = {name: one for name, one in PUBLIC.items() if inspect.isclass(one)}
FUNCTIONS = {name: one for name, one in PUBLIC.items() if name not in CLASSES}
MAIN = "assess optimise verify review trade_off risk assess_batch history load_study ShearFrame"


def arguments(function):
    names = inspect.signature(function).parameters
    return [name for name in names if name not in ("self", "cls") and not name.startswith("_")]


def described(docstring):
    """Return the arguments that have an entry of their own."""
    section = re.search(r"^Args:\n((?:    .*\n?)+)", docstring, re.MULTILINE)
    entries = re.findall(r"^    ([\w*][\w*, ]*): (.*)", section[1] if section else "", re.MULTILINE)
    own = [names for names, text in entries if not text.startswith(("As for", "Likewise"))]
    return {name.strip(" *") for names in own for name in names.split(",")}


def members(kind):
    for name, member in inspect.getmembers(kind):
        is_ours = any(name in vars(base) for base in kind.__mro__ if "tmdi" in base.__module__)
        if is_ours and (not name.startswith("_") or name == "__call__"):
            yield name, member


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_each_argument_and_what_it_returns(name):
    function = FUNCTIONS[name]
    docstring = inspect.getdoc(function)
    assert described(docstring) == set(arguments(function))
    assert "\nReturns:\n" in docstring
    assert f"\n{name}(" in pydoc.render_doc(function, renderer=pydoc.plaintext)


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_names_its_fields_and_describes_its_methods(name):
    kind = CLASSES[name]
    assert kind.__doc__ and not kind.__doc__.startswith(f"{name}(")
    if inspect.isfunction(kind.__init__):
        text = kind.__doc__ + (tmdi.Assessment.__doc__ if kind is tmdi.Design else "")
        assert [one for one in arguments(kind.__init__) if not re.search(rf"\b{one}\b", text)] == []
    for member_name, member in members(kind):
        if inspect.isfunction(member) or inspect.ismethod(member):
            docstring = inspect.getdoc(member) or ""
            assert described(docstring) == set(arguments(member)), member_name
            assert docstring.startswith("Return") or "\nReturns:\n" in docstring, member_name
        elif isinstance(member, property):
            assert inspect.getdoc(member), member_name


@pytest.mark.parametrize("name", [name for name, one in PUBLIC.items() if ">>>" in one.__doc__])
def test_examples(name):
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 1) == (0, True)


def test_the_main_names_have_examples():
    assert [name for name in MAIN.split() if ">>>" not in PUBLIC[name].__doc__] == []


def test_a_hand_rule_says_what_it_returns():
    assert inspect.signature(tmdi.xu_tid).return_annotation is tmdi.TID


def test_results_fit_a_screen():
    space = tmdi.DeviceSpace("tmd", [8, 9, 10], mass_ratio=[0.01, 0.02])
    common = {"duration": 15, "jobs": 1}
    designs = tmdi.optimise(FRAME, QUAKE, LIMITS, space, **common)
    devices = designs.best.devices
    shaped = tmdi.Transient(QUAKE, tmdi.Jennings(2, 10, 0.3))
    verified = tmdi.verify(FRAME, QUAKE, LIMITS, devices, **common)
    results = [
        designs,
        designs.best,
        verified,
        verified.checks[0],
        verified.simulation,
        tmdi.assess(FRAME, shaped, LIMITS, devices),
        tmdi.assess(FRAME, shaped, LIMITS, devices).course,
        tmdi.review(FRAME, QUAKE, LIMITS, designs, **common),
        tmdi.trade_off(FRAME, QUAKE, LIMITS, space, "force", [1e6, 2e6], **common),
        tmdi.assess_batch(FRAME, QUAKE, LIMITS, None, {"rms": [0.5] * 500}, jobs=1),
        tmdi.peak_demands(FRAME, QUAKE, count=20, **common),
        tmdi.history(FRAME, shaking(), devices),
        tmdi.frequency_response(FRAME, devices),
    ]
    for result in results:
        lines = repr(result).splitlines()
        assert len(lines) <= 24 and max(map(len, lines)) <= 100, repr(result)
    assert f"rate={designs.best.rate:.4g}" in repr(designs.best)
    assert "TMD(floor=10" in repr(designs)
