"""Frequency responses as results for users."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, Direction, checked_direction, choice, vector
from tmdi._display import Tabular
from tmdi.linear.quadrature import band_rule
from tmdi.models.devices.device import Devices, as_devices
from tmdi.models.structures.structure import Structure
from tmdi.models.system import Patterns, System
from tmdi.response.peaks import GainCurves
from tmdi.response.transfer import Transfer

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False, repr=False)
class FrequencyResponse(Tabular):
    """Complex responses to harmonic ground motion. `result["drift_1"]` is one row of `values`.

    Attributes:
        omega: The frequencies in rad/s.
        names: The responses.
        values: A row a response and a column a frequency.
    """

    omega: Array
    names: tuple[str, ...]
    values: Array
    _transfer: Transfer = field(repr=False)

    def __getitem__(self, name: str) -> Array:
        return self.values[self.names.index(choice("response", name, self.names))]

    def peaks(self, name: str) -> list[tuple[float, float]]:
        """Return the frequency (rad/s) and true height of each of a response's resonances.

        They do not depend on `omega`. An undamped resonance raises `UnboundedError`.

        Args:
            name: The response, as "drift_3".

        Returns:
            The frequency in rad/s and the height of each, lowest frequency first.
        """
        gains = GainCurves.of(
            replace(self._transfer, names=(choice("response", name, self.names),))
        )
        _, omega, heights = gains.summits(above=1e-9 * gains.values.max())
        # Far outside the poles a response is flat, and rounding makes ripples.
        sizes = np.abs(gains.form.poles)
        real = (omega > sizes.min() / 10) & (omega < sizes.max() * 10)
        return list(zip(omega[real].tolist(), heights[real].tolist(), strict=True))

    def to_pandas(self) -> "pandas.DataFrame":
        """Return the magnitudes, a row a frequency."""
        import pandas

        columns = dict(zip(self.names, np.abs(self.values), strict=True))
        return pandas.DataFrame({"omega": self.omega} | columns)


def frequency_response(
    structure: Structure,
    devices: Devices = None,
    *,
    omega: ArrayLike | None = None,
    responses: str | Sequence[str] | None = None,
    direction: Direction | None = None,
) -> FrequencyResponse:
    """Return responses per unit ground acceleration.

    Args:
        structure: The building.
        devices: One device, several, or None.
        omega: Frequencies in rad/s. By default, a grid that resolves every peak.
        responses: Names such as "drift_3" or "base_shear". By default, all but the shears.
        direction: In three dimensions, that of the ground: "x" (the default), "y" or an angle.

    Returns:
        A `FrequencyResponse`, with complex values by name, in SI units per m/s^2.

    Example:
        >>> import tmdi
        >>> frame = tmdi.ShearFrame(masses=[5e5] * 6, stiffnesses=4e8, damping=0.03, heights=3.5)
        >>> result = tmdi.frequency_response(frame, responses="acceleration_6")
        >>> omega, height = result.peaks("acceleration_6")[0]
        >>> round(omega, 1), round(height)
        (6.8, 21)
    """
    system = System(structure, as_devices(devices))
    names = system.names_or_listed(responses)
    return _evaluate(Transfer(system, names, _along(direction)), omega)


def transmissibility(
    structure: Structure,
    devices: Devices = None,
    *,
    omega: ArrayLike | None = None,
    responses: str | Sequence[str] | None = None,
    direction: Direction | None = None,
) -> FrequencyResponse:
    """As `frequency_response`, with displacements, drifts and strokes per unit ground displacement.

    These are the gains of `PeakGain`. A floor's absolute motion over the ground's is its
    "acceleration" response.

    Args:
        structure: The building.
        devices: One device, several, or None.
        omega: Frequencies in rad/s. By default, a grid that resolves every peak.
        responses: Names such as "drift_3" or "base_shear". By default, all but the shears.
        direction: In three dimensions, that of the ground: "x" (the default), "y" or an angle in
            rad.

    Returns:
        A `FrequencyResponse`, with complex values by name.
    """
    system = System(structure, as_devices(devices))
    names = system.names_or_listed(responses)
    return _evaluate(Transfer(system, names, _along(direction), per_displacement=True), omega)


def _along(direction: Direction | None) -> Patterns | None:
    return None if direction is None else (checked_direction("direction", direction),)


def _evaluate(transfer: Transfer, omega: ArrayLike | None) -> FrequencyResponse:
    form = transfer.whole_form()
    grid = _grid(form.poles) if omega is None else vector("omega", omega, allow_zero=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        values = (form.at(grid) + transfer.direct)[0]
    values[~np.isfinite(values)] = np.inf
    return FrequencyResponse(omega=grid, names=transfer.names, values=values, _transfer=transfer)


def _grid(poles: Array) -> Array:
    sizes = np.abs(poles)
    swinging = poles.imag > 1e-6 * np.median(sizes)
    if swinging.any():
        sizes = sizes[swinging]
    visible = np.maximum(np.abs(poles.real), 1e-4 * np.abs(poles)) + 1j * poles.imag
    return band_rule(visible, np.geomspace(sizes.min() / 10, sizes.max() * 3, 40)).omega
