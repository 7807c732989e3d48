"""The public surface as plain data: names, arguments, options and JSON keys.

`python -m tests.promises.surface` adds what is new to the stored list. It never removes anything.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import shutil
import tempfile
from pathlib import Path

import numpy as np
import typer

import tmdi
from tests.cases import DATA, shaking
from tests.layouts import test_study_files as layouts
from tests.nonlinear.cases import FIXED_DEVICE, FREE_DEVICE
from tests.nonlinear.cases import STUDY as YIELDING
from tests.spatial import cases as spatial
from tmdi.cli import app, main

STORED = DATA / "public_surface.json"

_FIXED = "frequency_ratio = 0.9\ndamping_ratio = 0.2\n"
_UNCERTAIN = '[uncertainty]\nsamples = 16\nrms = { distribution = "lognormal", cov = 0.05 }\n'
_ENVELOPE = 'envelope = { kind = "jennings", t1 = 2, t2 = 6, decay = 0.5 }'
_SPECTRUM = 'kind = "ec8"\npga = 2\nground = "B"\nfit = true\n'
_ATTACHMENTS = "damping_exponent = 0.5\nforce_cap = 1e6\nstop = { stroke = 0.1, stiffness = 1e8 }\n"
_CASES = """property_factors = { min = 0.85, max = 1.2 }
[[case]]
name = "rare"
scale = 1.2
target = 0.1
"""
_RECORDS = """kind = "records"
files = ["record.txt", "other.txt"]
[limits]
drift = 0.05
[hazard]
file = "hazard.csv"
"""
_SUITE = """kind = "ec8"
pga = 2
ground = "B"
suite = { files = ["record.txt", "other.txt", "record.txt"], count = 3, rule = "ec8" }
[limits]
drift = 0.05
[device]
kind = "damper"
topologies = [[1, 0]]
[[case]]
name = "code"
acceptance = "mean"
"""
_COMMANDS = [
    "check hazard.toml",
    "assess uncertain.toml --sensitivity",
    "assess transient.toml",
    "assess fitted.toml",
    "assess reduced.toml",
    "design robust.toml",
    "verify free.toml --cov 0.2 --refine",
    "risk hazard.toml",
    "tradeoff free.toml --over mass_ratio --values 0.01",
    "layout layout.toml",
    "record record.txt",
    "history fixed.toml record.txt",
    "size ball-screw fixed.toml -s radius=0.3 -s lead=0.02",
    "report fixed.toml --cov 0.2",
    "check yielding.toml",
    "design yielding.toml",
    "history capped.toml record.txt",
    "risk records.toml",
    "size helical short.toml --true-law",
    "check reduced.toml",
    "tradeoff free.toml --over force --values 1e6",
    "assess scattered.toml",
    "check spatial.toml",
    "design spatial.toml",
    "history spatial.toml record.txt --across other.txt",
    "check cases.toml",
    "design cases.toml",
    "verify cases.toml --cov 0.2 --best 1",
    "tradeoff cases.toml --over mass_ratio --values 0.01",
    "risk cases.toml --case rare",
    "history cases.toml record.txt --case rare",
    "size ball-screw cases.toml -s radius=0.3 -s lead=0.02 --case rare",
    "report cases.toml --cov 0.2",
    "suite suite.toml --case code",
    "design suite.toml",
    "risk suite.toml --case code",
    "design bought.toml",
    "tradeoff bought.toml --over budget --values 50000",
]


def arguments(function):
    """Return each argument as "name", "name=default", or with "*" before it if keyword only."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    listed = []
    for parameter in parameters:
        prefix = {parameter.KEYWORD_ONLY: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        default = ""
        if isinstance(parameter.default, str) and parameter.default == tmdi.__version__:
            default = "=<version>"
        elif isinstance(parameter.default, str | int | float | tuple | None):
            default = f"={parameter.default!r}"
        elif parameter.default is not parameter.empty:
            default = f"=<{type(parameter.default).__name__}>"
        if not parameter.name.startswith("_"):
            listed.append(f"{prefix}{parameter.name}{default}")
    return listed


def library():
    """Return the arguments of every public name, and of every public member of a class."""
    found = {}
    for name in tmdi.__all__:
        thing = getattr(tmdi, name)
        if not isinstance(thing, type):
            found[name] = arguments(thing)
            continue
        found[name] = arguments(thing.__init__)[1:]
        members = set(dir(thing)) - set(dir(Warning)) - set(dir(tuple))
        if dataclasses.is_dataclass(thing):
            members |= {field.name for field in dataclasses.fields(thing)}
        for member in sorted(one for one in members if not one.startswith("_")):
            found[f"{name}.{member}"] = arguments(getattr(thing, member, None))
    return found


def options():
    """Return each command's arguments, in order, and then its options."""
    found = {}
    for name, command in typer.main.get_command(app).commands.items():
        found[name] = []
        for parameter in command.params:
            for spelling in (*parameter.opts, *parameter.secondary_opts):
                keyword_only = "*" if spelling.startswith("-") else ""
                default = "" if parameter.required else f"={parameter.default!r}"
                found[name].append(f"{keyword_only}{spelling}{default}")
    return found


def _write_studies():
    shutil.copy(DATA / "format_1" / "storeys.csv", ".")
    free = (DATA / "format_1" / "study.toml").read_text()
    fixed = free.replace("[[1, 0], [3, 2]]", "[[3, 2]]") + _FIXED
    before_shaking = fixed.split('kind = "clough')[0]
    after_shaking = fixed[fixed.index("[limits]") :]
    matrices = 'mass_matrix = "m.txt"\nstiffness_matrix = "k.txt"\nheights = 3\nmodes = 1'
    studies = {
        "yielding": YIELDING + FREE_DEVICE + "frequency_ratio = 0.95\n",
        "capped": YIELDING + FIXED_DEVICE + _ATTACHMENTS,
        "short": YIELDING + FIXED_DEVICE,
        "records": YIELDING.split('kind = "clough')[0] + _RECORDS,
        "scattered": before_shaking + _RECORDS.replace("[limits]", "scatter = true\n[limits]"),
        "spatial": spatial.STUDY.replace('"30 deg"', '"worst"') + spatial.FIXED_DEVICE,
        "suite": before_shaking + _SUITE,
        "bought": layouts.BUILDING + layouts.DAMPERS + layouts.BOUGHT + layouts.SMALLEST,
        "free": free,
        "fixed": fixed,
        "cases": fixed + _CASES,
        "uncertain": fixed + _UNCERTAIN,
        "robust": free + _UNCERTAIN,
        "transient": fixed.replace('duration = "15 s"', _ENVELOPE),
        "fitted": before_shaking + _SPECTRUM + after_shaking,
        "reduced": fixed.replace('table = "storeys.csv"', matrices),
        "hazard": fixed + '[hazard]\nfile = "hazard.csv"\n',
        "layout": "[structure]\nmasses = 1e3\nstiffnesses = 1e6\ndamping = 0.02\n"
        '[excitation]\nkind = "white-noise"\nintensity = 1\n[objective]\nkind = "variance"\n'
        '[device]\nkind = "fsi"\ntopologies = [[1, 0]]\ninertance = 100\n',
    }
    for name, text in studies.items():
        Path(f"{name}.toml").write_text(text)
    Path("dampers.csv").write_text(layouts.CATALOGUE, encoding="utf-8")
    np.savetxt("m.txt", 4e5 * np.eye(3))
    np.savetxt("k.txt", 4e8 * np.array([[2, -1, 0], [-1, 2, -1], [0, -1, 1]]))
    for seed, name in enumerate(["record.txt", "other.txt"]):
        record = shaking(200, seed=seed)
        np.savetxt(name, np.c_[record.time, record.acceleration], header="time (s) a (m/s^2)")
    Path("hazard.csv").write_text("PGA (g),annual rate\n0.01,0.1\n0.3,1e-3\n5,1e-7\n")


def _paths(value, path):
    if isinstance(value, list):
        for entry in value:
            yield from _paths(entry, path)
    elif isinstance(value, dict):
        for key, entry in value.items():
            yield f"{path}/{key}"
            if key != "saved":  # Its contents are for `load_result` alone.
                yield from _paths(entry, f"{path}/{key}")


def json_keys():
    """Run every command that prints JSON, and return the path to each key, by command."""
    found = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        _write_studies()
        for line in _COMMANDS:
            command, *given = line.split()
            if command not in ("check", "record", "size"):
                given.append("--jobs=1")
            with (
                contextlib.redirect_stdout(io.StringIO()) as printed,
                contextlib.redirect_stderr(io.StringIO()),
                contextlib.suppress(SystemExit),
            ):
                main([command, *given, "--json"])
            found.setdefault(command, set()).update(_paths(json.loads(printed.getvalue()), ""))
    return {command: sorted(paths) for command, paths in found.items()}


def _name(argument):
    return argument.partition("=")[0]


def broken(stored, found):
    """Return the stored signatures that a call written against them could no longer use."""
    faults = []
    for name, before in stored.items():
        now = found.get(name)
        if now is None:
            faults.append(f"{name} is gone")
            continue
        positional = [one for one in before if not one.startswith("*")]
        leading = [one for one in now if not one.startswith("*")][: len(positional)]
        if list(map(_name, leading)) != list(map(_name, positional)):
            faults.append(f"{name} took {positional}, and now takes {now}")
        kept = {*now, *map(_name, now)}  # It may have gained a default.
        faults += [f"{name} lost {one}" for one in before if one not in kept]
        required = [one for one in now if "=" not in one and not one.startswith("**")]
        faults += [f"{name} now needs {one}" for one in required if one not in before]
    return faults


def _store():
    stored = json.loads(STORED.read_text()) if STORED.exists() else {}
    found = {"library": library(), "options": options(), "json": json_keys()}
    for part in ("library", "options"):
        if faults := broken(stored.get(part, {}), found[part]):
            raise SystemExit("\n".join(faults))
    for command, paths in stored.get("json", {}).items():
        found["json"][command] = sorted({*paths, *found["json"][command]})
    parts = []
    for part, entries in found.items():
        lines = [f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items()]
        parts.append(f'"{part}": {{\n' + ",\n".join(lines) + "\n}")
    STORED.write_text("{" + ",\n".join(parts) + "}\n")


if __name__ == "__main__":
    _store()
