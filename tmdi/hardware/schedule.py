"""What a supplier is asked for, and what it does for the building's modes."""

from dataclasses import dataclass

from tmdi.models.devices.device import Device


@dataclass(frozen=True, kw_only=True)
class ScheduleRow:
    """The units in one place.

    The force, the stroke and the speed are design values for one unit: the largest over all load
    cases and both bounds of the properties. In each case they are the peak that an earthquake
    passes with a chance of 5 %, or else the mean or worst peak, as the case's acceptance has it.
    Without the duration of shaking they are None.

    Attributes:
        unit: One of the units.
        model: Its name in the catalogue, or None.
        count: How many stand side by side.
        force: Along the unit's axis, in N.
        stroke: Each way, in m.
        speed: Of that stroke, in m/s.
        utilisation: The larger of the force and the stroke over the model's rating, or None.
        cost: Of all the units together, or None without prices.
    """

    unit: Device
    model: str | None
    count: int
    force: float | None
    stroke: float | None
    speed: float | None
    utilisation: float | None
    cost: float | None

    @property
    def floor(self) -> int:
        """The floor of the unit's first terminal."""
        return self.unit.floor

    @property
    def inerter_floor(self) -> int | None:
        """That of its second, if it has one."""
        return self.unit.inerter_floor


@dataclass(frozen=True, kw_only=True)
class AddedDamping:
    """What the devices do for one mode of the elastic building.

    Attributes:
        mode: Its number, from 1.
        period: Without the devices, in s.
        bare: Its own damping ratio.
        added: The further ratio that would calm it as much as the devices do, under a broad-band
            force. A power-law damper counts at its speed in the strongest load case.
    """

    mode: int
    period: float
    bare: float
    added: float
