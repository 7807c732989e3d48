"""Frequency responses as results for users."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, choice, vector
from tmdi._tabular import Tabular
from tmdi.linear.state_space import StateSpace
from tmdi.models.assembly import assemble
from tmdi.models.device import Devices, as_devices
from tmdi.models.structure import Structure
from tmdi.response.frequency import transfer_form
from tmdi.response.peaks import Gains, transmissible
from tmdi.response.quadrature import gauss_rule, panels

if TYPE_CHECKING:
    import pandas

_NOWHERE = (np.inf, np.inf)


@dataclass(frozen=True, eq=False)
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
    _system: StateSpace = field(repr=False)

    def __getitem__(self, name: str) -> Array:
        return self.values[self.names.index(choice("response", name, self.names))]

    def peaks(self, name: str) -> list[tuple[float, float]]:
        """Return the frequency (rad/s) and true height of each of a response's resonances.

        They do not depend on `omega`. An undamped resonance raises `UnboundedError`.
        """
        gains = Gains.of(self._system.named([name]))
        _, omega, heights = gains.summits(1e-9 * gains.values.max())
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
) -> FrequencyResponse:
    """Return responses per unit ground acceleration.

    Args:
        structure: The building.
        devices: One device, several, or None.
        omega: Frequencies in rad/s. By default, a grid that resolves every peak.
        responses: Names such as "drift_3" or "stroke". By default, all.
    """
    return _evaluate(assemble(structure, as_devices(devices)), omega, responses)


def transmissibility(
    structure: Structure,
    devices: Devices = None,
    *,
    omega: ArrayLike | None = None,
    responses: str | Sequence[str] | None = None,
) -> FrequencyResponse:
    """As `frequency_response`, with displacements, drifts and strokes per unit ground displacement.

    These are the gains of `PeakGain`. A floor's absolute motion over the ground's is its
    "acceleration" response.
    """
    return _evaluate(transmissible(assemble(structure, as_devices(devices))), omega, responses)


def _evaluate(
    system: StateSpace, omega: ArrayLike | None, responses: str | Sequence[str] | None
) -> FrequencyResponse:
    if responses is not None:
        system = system.named([responses] if isinstance(responses, str) else responses)
    form, undamped = transfer_form(system)
    if undamped:
        form, _ = transfer_form(system, _NOWHERE, schur=True)
    grid = _grid(form.poles) if omega is None else vector("omega", omega, allow_zero=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        values = form.at(1j * grid) + system.d[:, None]
    values[~np.isfinite(values)] = np.inf
    return FrequencyResponse(grid, tuple(signal.name for signal in system.signals), values, system)


def _grid(poles: Array) -> Array:
    size = np.abs(poles)
    swinging = poles.imag > 1e-6 * size.max()
    size = size[swinging] if swinging.any() else size
    visible = np.maximum(np.abs(poles.real), 1e-4 * np.abs(poles)) + 1j * poles.imag
    return gauss_rule(panels(visible, np.geomspace(size.min() / 10, size.max() * 3, 40)))[0]
