"""A filter that stands in for any spectrum, so that the state-space routes apply."""

from dataclasses import dataclass

import numpy as np

from tmdi._checks import Array, assign, instance, positive
from tmdi.excitation.base import Excitation
from tmdi.excitation.earthquake.filters import CloughPenzien
from tmdi.excitation.earthquake.oscillators import Oscillators


@dataclass(frozen=True)
class FilterFit:
    """A fitted `filter`, and how well it does over the `periods` (s) of the fit.

    `error` is the largest relative error in the standard deviation of a 5 % damped oscillator.
    A failure rate is far more sensitive: at r standard deviations it errs by about r^2 times that.
    """

    filter: CloughPenzien
    error: float
    periods: tuple[float, float]


class StandIn(CloughPenzien):
    """A fitted filter that knows the design spectrum it stands for, whose real scatter it lacks."""

    _spectrum: Excitation | None = None

    @classmethod
    def of(cls, fitted: CloughPenzien, spectrum: Excitation) -> "StandIn":
        stand_in = cls(**fitted.parameters())
        assign(stand_in, _spectrum=spectrum)
        return stand_in

    def stored_key(self) -> CloughPenzien:
        return CloughPenzien(**self.parameters())

    def with_scatter(self) -> Excitation:
        """Once it is varied or scaled, it stands for no spectrum."""
        return self._spectrum.with_scatter() if self._spectrum else self


def fit_filter(excitation: Excitation, periods: tuple[float, float] = (0.1, 4.0)) -> FilterFit:
    """Fit a Clough-Penzien filter to the responses of oscillators.

    Args:
        excitation: The motion to imitate, such as a design spectrum.
        periods: The shortest and the longest period of the oscillators, in s.

    Returns:
        A `FilterFit`, with the filter and its largest error.
    """
    from scipy.optimize import least_squares

    instance("the excitation", excitation, Excitation, "one such as Eurocode8")
    shortest, longest = sorted(positive("each of the periods", period) for period in periods)
    natural = 2 * np.pi / np.geomspace(shortest, longest, 40)
    oscillators = Oscillators(natural, 0.05)
    target = oscillators.std(excitation.psd(oscillators.omega))

    def log_ratios(logs: Array) -> Array:
        trial = CloughPenzien(*np.exp(logs).tolist(), rms=1.0)  # type: ignore[misc]
        return np.log(oscillators.std(trial.psd(oscillators.omega)) / target)

    def misfit(logs: Array) -> Array:
        ratios = log_ratios(logs)
        return ratios - ratios.mean()

    peak = float(natural[target.argmax()])
    bounds = np.log([[peak / 30, 0.05, peak / 1000, 0.2], [peak * 30, 5, peak * 3, 5]])
    starts = (np.log([peak, 0.6, peak / share, 0.8]) for share in (20, 5))
    best = min((least_squares(misfit, x, bounds=bounds) for x in starts), key=lambda r: r.cost)
    rms = float(np.exp(-log_ratios(best.x).mean()))
    fitted = CloughPenzien(*np.exp(best.x).tolist(), rms=rms)  # type: ignore[misc]
    return FilterFit(fitted, float(np.abs(np.expm1(best.fun)).max()), (shortest, longest))
