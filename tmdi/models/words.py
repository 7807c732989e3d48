"""The names of responses, in words."""

from tmdi._display import listed
from tmdi.models.signals import REPEATED, NameParts, is_of_device

_OF_FLOORS = ("acceleration", "displacement", "rotation")
_FAMILIES = {
    "storey_shear": "shear",
    "device_force": "force on the building",
    "collapse_ratio": "drift over that of collapse",
    "slip": "slip of the friction joint",
}


def family_in_words(family: str) -> str:
    """Return what is measured, as "drift ratio"."""
    if repeated := REPEATED.fullmatch(family):
        part, number, quantity = repeated.groups()
        if part == "device":
            return "force on the building, at the second end"
        return f"{quantity} of {part} {number}"
    return _FAMILIES.get(family, family.replace("_", " "))


def places_in_words(family: str, numbers: list[int]) -> str:
    """Return where it is measured, as "storeys 3 and 7 to 9"."""
    noun = "floor" if family in _OF_FLOORS else "storey"
    if is_of_device(family):
        noun = "device"
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    parts: list[str] = []
    for run in runs:
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run)
    return f"{noun}{'s' if len(set(numbers)) > 1 else ''} {listed(parts)}"


def response_in_words(name: str) -> str:
    """Return "drift of storey 3, along y at corner" for `drift_3_y_corner`."""
    family, floor, direction, point = NameParts.of(name)
    words = family_in_words(family)
    if floor is not None:
        words += f" of {places_in_words(family, [floor])}"
    if direction:
        words += f", along {direction}"
    if point:
        words += f" at {point}"
    return words
