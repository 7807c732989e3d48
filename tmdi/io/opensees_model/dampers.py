"""The elements of an OpenSeesPy model whose forces depend on speed, and what its matrices hold."""

import re
import tempfile
from collections.abc import Iterator
from enum import IntEnum
from pathlib import Path
from typing import Any, NamedTuple

from tmdi._display import listed
from tmdi.errors import InputError
from tmdi.io.numbers import NUMBER

_AS_A_DEVICE = "as a device, such as `tmdi.Damper` with its `damping_exponent` and `brace`"
_ENTRY = re.compile(r'(?m)^\s*(?:\{\s*"name": "?(\d+)"?, "type": "(\w+)"|(\w+),? tag: (\d+))')
"""The start of an entry of `printModel`. Some classes write plain text into its JSON."""


class Held(IntEnum):
    """How OpenSees's matrices hold a material that resists speed, from the best to the worst."""

    AS_DASHPOT = 1
    NOT_AT_ALL = 2
    LOCKED_IN_DAMPING = 3
    LOCKED_IN_STIFFNESS = 4


class _Damper(NamedTuple):
    held: Held
    material: str


class _Entry(NamedTuple):
    tag: int
    kind: str
    text: str

    def parts(self, key: str) -> list[int]:
        """Return the tags of the materials, or the sections, that it is made of."""
        lists = re.findall(rf'"{key}s?": (\[[^\]]*\]|"?\d+)', self.text)
        return [int(tag) for one in lists for tag in re.findall(r"\d+", one)]

    def value(self, key: str, default: float) -> float:
        found = re.search(rf'(?i)\b{key}"?: ({NUMBER})', self.text)
        return float(found[1].rstrip(",")) if found else default


def damper_warnings(ops: Any, *, uses_own_damping: bool) -> list[str]:
    """Return a warning of the dampers that are left out. Refuse those that would lock a storey."""
    dampers = _dampers(_printed(ops))
    locked = {Held.LOCKED_IN_STIFFNESS}
    if uses_own_damping:
        locked.add(Held.LOCKED_IN_DAMPING)
    if found := {tag: one for tag, one in dampers.items() if one.held in locked}:
        raise InputError(
            f"OpenSees's matrices hold the viscous damper of {_named(found)} as if it were locked: "
            f'take each such element out, as by ops.remove("element", {min(found)}), and add it '
            f"{_AS_A_DEVICE}"
        )
    warnings = []
    if lost := {tag: one for tag, one in dampers.items() if one.held > Held.AS_DASHPOT}:
        warnings.append(
            f"no matrix can hold the damper of {_named(lost)}, so THE BUILDING IS WITHOUT IT: "
            f"add each {_AS_A_DEVICE}"
        )
    dashpots = {tag: one for tag, one in dampers.items() if one.held is Held.AS_DASHPOT}
    if dashpots and not uses_own_damping:
        warnings.append(
            f"`damping` replaces the model's own, so THE BUILDING IS WITHOUT the viscous damper of "
            f"{_named(dashpots)}: leave `damping` out, or add each as a `tmdi.Damper`"
        )
    return warnings


def _named(dampers: dict[int, _Damper]) -> str:
    tags: dict[str, list[str]] = {}
    for tag, damper in dampers.items():
        tags.setdefault(damper.material, []).append(str(tag))
    return listed(
        [f"element{'s' * (len(own) > 1)} {', '.join(own)} ({kind})" for kind, own in tags.items()]
    )


def _printed(ops: Any) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.json"
        ops.printModel("-JSON", "-file", str(path))
        return path.read_text(encoding="latin-1")


def _entries(printed: str, start: str, end: str) -> Iterator[_Entry]:
    text = printed.partition(f'"{start}": [')[2].partition(f'"{end}": [')[0]
    found = list(_ENTRY.finditer(text))
    stops = [match.start() for match in found[1:]] + [len(text)]
    for match, stop in zip(found, stops, strict=False):
        yield _Entry(int(match[1] or match[4]), match[2] or match[3], text[match.end() : stop])


def _dampers(printed: str) -> dict[int, _Damper]:
    """Return the elements that have such a material, however deeply it is wrapped."""
    materials = list(_entries(printed, "uniaxialMaterials", "ndMaterials"))
    by_material = {one.tag: _Damper(held, one.kind) for one in materials if (held := _held(one))}
    if not by_material:
        return {}
    while wrappers := _containing(
        [one for one in materials if one.tag not in by_material], by_material
    ):
        by_material |= wrappers
    by_section = _containing(list(_entries(printed, "sections", "crdTransformations")), by_material)
    elements = list(_entries(printed, "elements", "no further list"))
    return _containing(elements, by_section, key="section") | _containing(elements, by_material)


def _containing(
    entries: list[_Entry], dampers: dict[int, _Damper], key: str = "material"
) -> dict[int, _Damper]:
    found = {}
    for entry in entries:
        if inside := [dampers[tag] for tag in entry.parts(key) if tag in dampers]:
            worst = max(inside)
            if entry.kind.startswith("Series"):  # It passes on no tangent to speed.
                worst = worst._replace(held=Held.NOT_AT_ALL)
            found[entry.tag] = worst
    return found


def _held(material: _Entry) -> Held | None:
    if material.kind.startswith("Maxwell"):  # Its tangent is that of its spring alone.
        return Held.LOCKED_IN_STIFFNESS
    if material.kind in ("Viscous", "ViscousMaterial"):  # Its tangent is taken at 1e-11 m/s.
        exponent = material.value("alpha", default=1.0)
        if exponent == 1:
            return Held.AS_DASHPOT
        return Held.LOCKED_IN_DAMPING if exponent < 1 else Held.NOT_AT_ALL
    if re.search(r"Visco|OilDamper", material.kind):
        return Held.NOT_AT_ALL
    if material.kind.startswith("Elastic") and material.value("eta", default=0.0):
        return Held.AS_DASHPOT
    return None
