"""A part's kind and settings, as the command line gives them."""

from dataclasses import MISSING, fields
from typing import Any, NamedTuple

from tmdi._checks import choice
from tmdi.errors import InputError, located
from tmdi.hardware.helical import HelicalInerter
from tmdi.hardware.parts import (
    BallScrew,
    EddyCurrentDamper,
    GelDamper,
    PivotedFlywheel,
    RackAndPinion,
)
from tmdi.io.fields import check_keys
from tmdi.io.units import quantity
from tmdi.models.ranges import Range


class _Kind(NamedTuple):
    """A part's class, the field that is solved for, and the target that a design can give."""

    part: Any
    solved_for: str
    target: str
    other_targets: tuple[str, ...] = ()


_KINDS = {
    "helical": _Kind(HelicalInerter, "", target="inertance", other_targets=("damping",)),
    "pivoted": _Kind(PivotedFlywheel, "mass", target="inertance", other_targets=("stroke",)),
    "rack-and-pinion": _Kind(RackAndPinion, "mass", target="inertance"),
    "ball-screw": _Kind(BallScrew, "mass", target="inertance"),
    "gel": _Kind(GelDamper, "area", target="stiffness"),
    "eddy-current": _Kind(EddyCurrentDamper, "count", target="damping"),
}
_RANGES = ("piston_radius", "channel_radius")
_DIMENSIONS = {
    "mass": ("inertance", "housing_mass"),
    "damping": ("damping", "unit_damping"),
    "stiffness": ("stiffness",),
    "velocity": ("velocity_range", "velocity_std"),
    "ratio": ("loss_factor", "gear_ratio", "layers"),
    "pressure": ("shear_modulus",),
    "density": ("density",),
    "viscosity": ("viscosity",),
}


def read(name: str, settings: list[str], *, with_design: bool) -> tuple[Any, dict[str, Any]]:
    """Return the part's class and the arguments of its `sized`, from texts such as "gap=5 cm"."""
    kind = _KINDS[choice("part", name, _KINDS)]
    own = [field for field in fields(kind.part) if field.name != kind.solved_for]
    known = [*kind.other_targets, *(field.name for field in own)]
    needed = [field.name for field in own if field.default is MISSING and field.name not in _RANGES]
    if not with_design:
        known.insert(0, kind.target)
        needed.append(kind.target)

    texts = {}
    for setting in settings:
        key, _, text = setting.partition("=")
        texts[key.strip().replace("-", "_")] = text
    with located("--set"):
        check_keys(texts, known, needed)
        return kind.part, {key: _value(key, text) for key, text in texts.items()}


def _value(key: str, text: str) -> Range | float:
    dimension = next((one for one, keys in _DIMENSIONS.items() if key in keys), "length")
    with located(key):
        values = [quantity(end, dimension) for end in text.split("..")]
        if key in _RANGES and len(values) != 2:
            raise InputError("give a range, as 0.1..2")
        if key not in _RANGES and len(values) != 1:
            raise InputError("give one value")
    if key in _RANGES:
        return Range(*values)
    if key == "layers":
        return round(values[0])
    return values[0]
