"""One mode of a building as a single storey."""

import math
from dataclasses import dataclass, field

import numpy as np

from tmdi._checks import positive, whole
from tmdi.errors import InputError
from tmdi.models.device import check_floors
from tmdi.models.structure import Structure


@dataclass(frozen=True)
class EquivalentStorey:
    """One mode as a single storey, as a device between two floors feels it (Xu et al. 2021).

    Attributes:
        mass: The modal mass over the square of the mode's motion between the floors, in kg.
        frequency: In rad/s.
        damping_ratio: The structure's own, in that mode.
    """

    floor: int
    inerter_floor: int
    mass: float
    frequency: float
    damping_ratio: float
    _notes: list[str] = field(default_factory=list, repr=False, compare=False)

    def added_damping(self, inertance: float) -> float:
        """Return the damping ratio that Xu's TID of this inertance adds: at most 0.5."""
        mu = positive("inertance", inertance) / self.mass
        index = math.sqrt((mu**2 - mu + 1) * (4 - mu) / (4 * mu)) if mu < 2 else 0
        return (index - math.sqrt(index**2 - 1)) / 2 if index > 1 else 0.5

    def _ratio(
        self, rule: str, size: float, tested: float, possible: float, damping: float = 0.05
    ) -> float:
        """Return a size over the storey's mass. Refuse it, or note a doubt, outside the range."""
        ratio = size / self.mass
        if ratio >= possible:
            raise InputError(
                f"{rule} rule needs a ratio to the modal mass below {possible:g}, "
                f"not {ratio:.3g}: use a smaller device, or optimise"
            )
        if ratio > tested * (1 + 1e-9):
            self._notes.append(
                f"{rule} rule is meant for ratios to the modal mass "
                f"up to {tested:g}, not {ratio:.3g}"
            )
        if self.damping_ratio > damping * (1 + 1e-9):
            self._notes.append(
                f"{rule} rule is meant for structural damping "
                f"up to {damping:g}, not {self.damping_ratio:.2g}"
            )
        return ratio


def equivalent_storey(
    structure: Structure, floor: int | None = None, inerter_floor: int | None = None, mode: int = 1
) -> EquivalentStorey:
    """Return a mode as a single storey. By default the device spans the storey that drifts most."""
    if whole("mode", mode, 1) > len(structure.frequencies):
        raise InputError(
            f"mode {mode} does not exist: choose from 1 to {len(structure.frequencies)}"
        )
    vector, matrices = structure._modes.vectors[:, mode - 1], structure._matrices
    shape, omega = np.append(0, matrices.floors @ vector), float(structure.frequencies[mode - 1])
    floor = int(np.abs(np.diff(shape)).argmax()) + 1 if floor is None else whole("floor", floor)
    other = whole("inerter_floor", floor - 1 if inerter_floor is None else inerter_floor)
    check_floors(structure, floor, other)
    if abs(motion := float(shape[floor] - shape[other])) < 1e-9 * np.abs(shape).max():
        raise InputError(
            f"mode {mode} does not move floor {floor} against floor {other}: choose others"
        )
    loss = vector @ matrices.damping @ vector + (vector @ matrices.stiffness @ vector).imag / omega
    return EquivalentStorey(floor, other, motion**-2, omega, float(loss) / (2 * omega))
