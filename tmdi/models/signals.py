"""The names and units of responses."""

from typing import NamedTuple

FLOOR_FAMILIES = {"drift": "m", "drift_ratio": "1", "acceleration": "m/s^2", "displacement": "m"}
DEVICE_FAMILIES = {"stroke": "m", "damper_force": "N", "inerter_force": "N"}
_UNITS = FLOOR_FAMILIES | DEVICE_FAMILIES


class Signal(NamedTuple):
    """One response: `drift_3` is of the family `drift`, and its place is floor 3.

    The place of a device's response is the device's number, from 1.
    """

    name: str
    family: str
    place: int

    @property
    def unit(self) -> str:
        return _UNITS[self.family]


GROUND = Signal("acceleration_0", "acceleration", 0)


def floor_signals(floors: int, *, with_heights: bool) -> tuple[Signal, ...]:
    return tuple(
        Signal(f"{family}_{floor}", family, floor)
        for family in FLOOR_FAMILIES
        if with_heights or family != "drift_ratio"
        for floor in range(1, floors + 1)
    )


def device_signal(family: str, repeat: int, device: int, devices: int) -> Signal:
    """Name the `repeat`-th response of a family in a device, as `damper_2_force_3`."""
    name = family if repeat == 1 else family.replace("_", f"_{repeat}_")
    return Signal(name if devices == 1 else f"{name}_{device}", family, device)
