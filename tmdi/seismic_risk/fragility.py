"""The failure probability against the strength of shaking. A level scales the whole motion."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tmdi._checks import Array
from tmdi.assessment.analysis import Analysis
from tmdi.excitation.base import Excitation
from tmdi.excitation.spectra import DesignSpectrum
from tmdi.excitation.tabulated import RecordSet
from tmdi.models.shear_frame import ShearFrame
from tmdi.reliability.crossing import believed
from tmdi.reliability.limits import Limits
from tmdi.reliability.method import Method
from tmdi.response.history import response_spectrum

_BARRIERS = np.array(
    [30, 12, 8, 6, 5, 4.3, 3.8, 3.4, 3, 2.7, 2.4, 2.1, 1.8, 1.5, 1.1, 0.6, 0.2, 0.02]
)


@dataclass(frozen=True, eq=False)
class Curve:
    """The logarithm of the expected count of failures, at rising factors on the motion."""

    scales: Array
    log_counts: Array

    @classmethod
    def of(cls, analysis: Analysis) -> "Curve":
        """Evaluate the formula from faint to certain failure, and never let it fall."""
        limits = analysis.limited[1]
        analysis.crossings  # noqa: B018  It refuses what has no rate.
        std = analysis.std[: len(limits)]
        mean = np.abs(analysis.moments[2]).max(axis=0)[: len(limits)] if analysis.transient else 0
        scales = 1 / ((_BARRIERS[:, None] * std + mean) / limits).max(axis=1)
        scales = np.append(scales, scales[-1] * np.array([1.5, 5, 100]))
        found = [analysis.crossings_at(scale) for scale in scales.tolist()]
        logs = np.array([believed(one.log_rate, one.log_alone) for one in found])
        return cls(scales, np.maximum.accumulate(logs) + math.log(analysis.known_duration()))

    def __call__(self, scales: Array) -> Array:
        """Return the failure probability at these factors."""
        return -np.expm1(-np.exp(self._at(scales).clip(None, 10))) * (scales >= self.scales[0])

    def _at(self, scales: Array) -> Array:
        from scipy.interpolate import PchipInterpolator

        # Against this the logarithm is nearly straight, and the interpolant keeps it rising.
        across = -((self.scales[0] / np.clip(scales, self.scales[0], self.scales[-1])) ** 2)
        return PchipInterpolator(-((self.scales[0] / self.scales) ** 2), self.log_counts)(across)

    def correction(self, capacities: Array) -> tuple[Array, Array]:
        """Return points of the map from the formula's logarithm to that of simulated capacities."""
        chances = np.array([0.05, 0.2, 0.5, 0.8, 0.95])
        return self._at(np.quantile(capacities, chances)), np.log(-np.log1p(-chances))

    def corrected(self, formula: Array, simulated: Array) -> "Curve":
        """Apply such a map. Beyond its points, the nearest one's factor holds."""
        scales = np.union1d(self.scales, np.interp(formula, self._at(self._fine), self._fine))
        logs = self._at(scales)
        return Curve(
            scales, np.maximum.accumulate(logs + np.interp(logs, formula, simulated - formula))
        )

    @property
    def _fine(self) -> Array:
        return np.geomspace(self.scales[0], self.scales[-1], 6000)

    def scale_at(self, probability: float) -> float:
        return float(np.interp(probability, self(self._fine), self._fine))


@lru_cache(maxsize=32)
def own_level(excitation: Excitation, period: float, duration: float) -> float:
    """Return the motion's PGA (if the period is zero) or 5 % spectral acceleration, in m/s^2.

    That is a design spectrum's own value, records' geometric mean, or else the median peak in the
    duration. A filter's PGA is taken below 25 Hz, as a recorded one would be.
    """
    if isinstance(excitation, DesignSpectrum) and excitation._damping == 0.05:
        return float(excitation.psa(period or getattr(excitation, "periods", [0])[0]))
    if isinstance(excitation, RecordSet):
        return float(
            np.exp(np.mean([np.log(response_spectrum(r, period)) for r in excitation.records]))
        )
    stiffness = (2 * np.pi / (period or 0.04)) ** 2
    oscillator = ShearFrame(1.0, stiffness, 0.05 if period else math.sqrt(0.5))
    analysis = Analysis(
        oscillator, (), excitation, Limits(drift=1 / stiffness), Method(), lambda _: (), duration
    )
    return 1 / Curve.of(analysis).scale_at(0.5)
