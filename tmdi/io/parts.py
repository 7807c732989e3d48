"""A part's kind and settings, as the command line gives them."""

from dataclasses import MISSING, fields
from typing import Any

from tmdi._checks import choice
from tmdi.errors import InputError
from tmdi.hardware.helical import HelicalInerter
from tmdi.hardware.parts import (
    BallScrew,
    EddyCurrentDamper,
    GelDamper,
    PivotedFlywheel,
    RackAndPinion,
)
from tmdi.io.fields import check_keys
from tmdi.io.text import located
from tmdi.io.units import quantity
from tmdi.models.ranges import Range

# Each kind's class, the field that is solved for, and its targets with the needed one first.
_KINDS: dict[str, tuple[Any, str, list[str]]] = {
    "helical": (HelicalInerter, "", ["inertance", "damping"]),
    "pivoted": (PivotedFlywheel, "mass", ["inertance", "stroke"]),
    "rack-and-pinion": (RackAndPinion, "mass", ["inertance"]),
    "ball-screw": (BallScrew, "mass", ["inertance"]),
    "gel": (GelDamper, "area", ["stiffness"]),
    "eddy-current": (EddyCurrentDamper, "count", ["damping"]),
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
    kind, solved, targets = _KINDS[choice("part", name, _KINDS)]
    own = [field for field in fields(kind) if field.name != solved]
    needed = [f.name for f in own if f.default is MISSING and f.name not in _RANGES]
    texts = {
        key.strip().replace("-", "_"): value
        for key, _, value in (s.partition("=") for s in settings)
    }
    given: dict[str, Any] = {}
    with located("--set"):
        known = [*targets[with_design:], *(field.name for field in own)]
        check_keys(texts, known, needed + targets[: not with_design])
        for key, text in texts.items():
            dimension = next((d for d, names in _DIMENSIONS.items() if key in names), "length")
            with located(key):
                values = [quantity(end, dimension) for end in text.split("..")]
                if len(values) != 1 + (key in _RANGES):
                    raise InputError(
                        "give a range, as 0.1..2" if key in _RANGES else "give one value"
                    )
            given[key] = (
                Range(*values)
                if key in _RANGES
                else round(values[0])
                if key == "layers"
                else values[0]
            )
    return kind, given
