"""Which of a system's modes are undamped, and which responses they make infinite."""

from dataclasses import dataclass

import numpy as np

from tmdi._checks import Array
from tmdi.linear.forms import Form
from tmdi.models.equations import Equations
from tmdi.models.system import Names

Band = tuple[float, float]
EVERYWHERE: Band = (-np.inf, np.inf)
POSITIVE: Band = (0.0, np.inf)

_ROUNDING = 1e-12
"""Rounding moves a simple pole by less than this share of the largest in its block."""
_DOUBLE_ROUNDING = 1e-6
"""And a double pole by less than this."""
_DOUBTFUL = 1e-9
"""A real part below this share has too few digits, and is found from the mode's energy."""
_UNSEEN = 1e-8
"""Undamped motion that is this small a share of a response is rounding."""


@dataclass(frozen=True, eq=False)
class Poles:
    """A system's poles. The real part of an undamped vibration's is exactly zero.

    Attributes:
        at_origin: Which are zero but for rounding, as when a node has no spring.
        slow_scale: The size of the largest of those that are not split off as fast.
    """

    values: Array
    at_origin: Array
    slow_scale: float

    @classmethod
    def of(cls, computed: Array, fast_from: float, equations: Equations) -> "Poles":
        values = computed.astype(complex)
        sizes = np.abs(values)
        slow_scale = float(sizes[sizes < fast_from].max())
        if (np.abs(values.real) > _DOUBLE_ROUNDING * sizes.max()).all():
            return cls(values, at_origin=np.zeros(len(values), bool), slow_scale=slow_scale)

        small = sizes <= _DOUBLE_ROUNDING * slow_scale
        at_origin = small & (np.abs(values.real) <= _ROUNDING * slow_scale)
        if small.any():
            # Rounding splits a free mass's double pole into an opposite pair, in any direction.
            sums = np.abs(values[small, None] + values[small])
            at_origin[small] |= (sums <= _ROUNDING * slow_scale).any(axis=1)

        doubtful = np.abs(values.real) <= _DOUBTFUL * np.maximum(sizes, slow_scale)
        vibrating = np.abs(values.real) <= 1e-3 * sizes
        for k in np.flatnonzero(doubtful & vibrating & ~at_origin):
            values[k] = complex(equations.real_part(values[k]), values[k].imag)
        return cls(values, at_origin, slow_scale)

    def swinging(self, band: Band) -> Array:
        """Return which are undamped vibrations within a band of frequencies."""
        low, high = band
        within = (self.values.imag >= low) & (self.values.imag <= high)
        return (self.values.real == 0) & ~self.at_origin & within

    def undamped(self, band: Band = EVERYWHERE) -> Array:
        """Return which lie on the frequency axis, within the band that is excited."""
        low, high = band
        if low <= 0 <= high:
            return self.swinging(band) | self.at_origin
        return self.swinging(band)


def infinite_responses(
    damped: Form, undamped: Form, slow_scale: float, names: Names
) -> dict[int, str]:
    """Return why each response that the undamped part reaches is infinite, by its row.

    An undamped mode, or the drift of a mass without a spring, is harmless to a response as long
    as the input does not excite it or the response does not see it.
    """
    if not len(undamped.poles):
        return {}
    lowest = _DOUBLE_ROUNDING * slow_scale
    swings = np.abs(undamped.poles)[np.abs(undamped.poles) > lowest]
    omega = np.maximum(np.append(np.abs(damped.poles), swings), lowest)
    beside_axis = omega * (1 - 0.05j)
    seen = np.abs(undamped.at(beside_axis)).max(axis=0)
    reached = seen.max(axis=1) > _UNSEEN * np.abs(damped.at(beside_axis)).max(axis=(0, 2))
    causes = {}
    for row in np.flatnonzero(reached).tolist():
        if len(swings):
            hertz = swings[seen[row, len(damped.poles) :].argmax()] / (2 * np.pi)
            causes[row] = (
                f"the system is undamped at {hertz:.4g} Hz, so {names[row]} grows without bound: "
                "give the structure damping, or a device that damps that mode"
            )
        else:
            causes[row] = (
                f"{names[row]} is infinite, because a node without a spring drifts with the "
                "ground's lowest frequencies: give the device stiffness, or use a Clough-Penzien "
                "filter"
            )
    return causes
