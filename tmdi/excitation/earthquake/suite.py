"""Real records, selected and scaled to a design spectrum."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from tmdi._checks import Array, assign, choice, instance, positive, vector, whole
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation, Wrapper
from tmdi.excitation.earthquake.measures import Measure, geometric_mean
from tmdi.excitation.earthquake.record import Record, checked_set, components
from tmdi.excitation.earthquake.response_spectrum import (
    USUAL_DAMPING,
    component_spectra,
    largest_spectrum,
)
from tmdi.excitation.earthquake.selection import RULES, Pool, Selected, select
from tmdi.excitation.earthquake.spectra import DesignSpectrum

_PERIODS = 100
_FINER = 4
"""A code's rule must hold between those periods too, so it is checked at so many times more."""
_USUAL_FACTORS = (0.1, 10.0)
_NOTABLE_MISFIT = 1.5


@dataclass(frozen=True, eq=False, init=False)
class Suite(Wrapper):
    """Real records that are selected and scaled to a design spectrum, for one building.

    As an excitation, its failure probability comes from the records' own time histories. Under
    the estimator "formula" or "simulation" it is the spectrum itself. The spectrum of a pair of
    records is their RotD100: the largest in any direction.

    Args:
        spectrum: The target: `Eurocode8`, `ASCE7`, `GB50011` or `TabulatedSpectrum`.
        pool: The `Record`s to choose from: all single, or all pairs.
        first_period: The building's, in s, without its devices: its `swaying_period`. In three
            dimensions, a list of that along x and that along y.
        count: How many to select. By default, all.
        rule: "average" gives each record the spectrum's geometric mean over the `periods`, and
            "first-period" its value at that period. "asce7" and "ec8" begin as "average", and then
            raise all factors together until the mean spectrum meets the code. "none" leaves the
            records as they are.
        periods: The shortest and the longest period that is matched, in s. By default 0.2 and 2
            times the first period.
        max_scale: The largest factor that a record may be given.

    Raises:
        InputError: The pool is too small, or would need a factor over `max_scale`.

    Example:
        >>> import tmdi
        >>> spectrum = tmdi.Eurocode8(pga=2.0, ground="C", duration=10)
        >>> pool = tmdi.artificial_records(tmdi.Eurocode8(1.0, "C", duration=10), count=5)
        >>> suite = tmdi.Suite(spectrum, pool, first_period=0.9, count=3)
        >>> len(suite.records), round(suite.scales[0])
        (3, 2)
    """

    spectrum: DesignSpectrum
    pool: tuple[Record, ...]
    first_period: tuple[float, ...]
    count: int | None
    rule: str
    periods: tuple[float, float] | None
    max_scale: float | None

    default_estimator = "records"

    def __init__(
        self,
        spectrum: DesignSpectrum,
        pool: Iterable[Record],
        first_period: float | Sequence[float],
        *,
        count: int | None = None,
        rule: str = "average",
        periods: Sequence[float] | None = None,
        max_scale: float | None = None,
    ) -> None:
        instance("the spectrum", spectrum, DesignSpectrum, "a design spectrum such as Eurocode8")
        if max_scale is not None and rule == "none":
            raise InputError('the rule "none" scales no record: leave out it, or max_scale')
        assign(
            self,
            spectrum=spectrum,
            pool=checked_set(pool),
            first_period=tuple(vector("first_period", first_period).tolist()),
            count=None if count is None else whole("count", count, minimum=1),
            rule=choice("rule", rule, RULES),
            periods=None if periods is None else _checked_range(periods),
            max_scale=None if max_scale is None else positive("max_scale", max_scale),
        )
        self._selected  # noqa: B018  What cannot be selected is refused at once.

    @cached_property
    def records(self) -> tuple[Record, ...]:  # type: ignore[override]
        """Those that are selected, as they are scaled, in the order of the pool."""
        pairs = zip(self._selected.rows.tolist(), self.scales, strict=True)
        return tuple(self.pool[row].scaled(scale) for row, scale in pairs)

    @property
    def scales(self) -> tuple[float, ...]:
        """The factor on each of the `records`."""
        return tuple(self._selected.scales.tolist())

    @cached_property
    def matched_periods(self) -> Array:
        """The periods, in s, at which the records are compared with the spectrum."""
        usual = Measure.around(min(self.first_period), max(self.first_period))
        return np.geomspace(*(self.periods or usual), _PERIODS)

    @property
    def target(self) -> Array:
        """The design spectrum at the `matched_periods`, in m/s^2."""
        return self._target(self.matched_periods)

    @property
    def spectra(self) -> Array:
        """The scaled records' spectra at the `matched_periods`, in m/s^2, a row a record."""
        rows, scales = self._selected
        return scales[:, None] * self._pool_spectra[rows]

    @property
    def mean(self) -> Array:
        """The arithmetic mean of the `spectra`, which is what codes set against the target."""
        return self.spectra.mean(axis=0)

    def channels(self) -> Mapping[Any, Excitation]:
        return self._channels

    def stated_level(self, period: float) -> float | None:
        return self._channels["x"].stated_level(period)  # A hazard curve is for one component.

    @cached_property
    def _channels(self) -> dict[str, Excitation]:
        """One component of a pair is weaker than its RotD100, by as much as in these records."""
        if self.pool[0].across is None:
            return {"x": self.spectrum}
        rows, _ = self._selected
        of_components = [component_spectra(self.pool[row], self.matched_periods) for row in rows]
        largest = [
            largest_spectrum(self.pool[row], tuple(self.matched_periods.tolist()), USUAL_DAMPING)
            for row in rows
        ]
        shares = np.array(of_components) / np.array(largest)[:, None]
        component = self.spectrum.scaled(float(geometric_mean(shares.ravel())))
        return {"x": component, "y": component}

    def record_warnings(self, periods: Array, scale: float) -> list[str]:
        of_motion = self.spectrum._motion_warnings(periods)
        warnings = [one for one in self.spectrum.warnings(periods) if one not in of_motion]
        if self.spectrum.scatter:
            warnings.append("`scatter` has no effect beside a suite's own records: leave it out")
        warnings += Excitation.record_warnings(self, periods, scale)
        warnings += self._factor_warnings(scale)
        shortest, longest = self.matched_periods[[0, -1]]
        if not shortest <= periods[0] <= longest:
            warnings.append(
                f"the records are matched from {shortest:.3g} to {longest:.3g} s, but the "
                f"building's period is {periods[0]:.3g} s: match them around that"
            )
        ratios = geometric_mean(self.spectra, axis=0) / self.target
        worst = int(ratios.argmin())
        if ratios[worst] < 1 / _NOTABLE_MISFIT:
            warnings.append(
                f"at {self.matched_periods[worst]:.3g} s the records typically reach only "
                f"{100 * ratios[worst]:.0f} % of the spectrum, so they may understate the "
                'response: select a `count` from a larger pool, or scale by "asce7" or "ec8"'
            )
        return warnings

    def scaled(self, factor: float) -> Excitation:
        return Excitation.scaled(self, factor)  # The same records stay selected.

    @property
    def _inner(self) -> Excitation:
        return self.spectrum

    def _around(self, inner: Excitation) -> "Suite":
        assert isinstance(inner, DesignSpectrum)
        return replace(self, spectrum=inner)

    @cached_property
    def _selected(self) -> Selected:
        first_period = np.array([geometric_mean(np.array(self.first_period))])
        finer = np.geomspace(self.matched_periods[0], self.matched_periods[-1], _FINER * _PERIODS)
        pool = Pool(
            names=[record.name for record in self.pool],
            ratios=self._pool_spectra / self.target,
            at_first_period=lambda: self._ratios(range(len(self.pool)), first_period)[:, 0],
            finely=lambda rows: self._ratios(rows, finer),
            pga_ratios=self._pga_ratios,
        )
        return select(pool, rule=self.rule, count=self.count, max_scale=self.max_scale)

    @cached_property
    def _pool_spectra(self) -> Array:
        return self._spectra(range(len(self.pool)), self.matched_periods)

    def _spectra(self, rows: Iterable[int], periods: Array) -> Array:
        damping = self.spectrum.damping_ratio
        listed = tuple(periods.tolist())
        return np.array([largest_spectrum(self.pool[row], listed, damping) for row in rows])

    def _ratios(self, rows: Iterable[int], periods: Array) -> Array:
        return self._spectra(rows, periods) / self._target(periods)

    def _pga_ratios(self, rows: Iterable[int]) -> Array:
        """A table that starts above a period of zero has its first value for the PGA."""
        target = self.spectrum.stated_level(0.0) or self._target(self.spectrum.matched_periods[0])
        peaks = [np.linalg.norm(components(self.pool[row]), axis=0).max() for row in rows]
        return np.array(peaks) / target

    def _target(self, periods: Any) -> Array:
        try:
            return self.spectrum.psa(periods)
        except InputError as error:
            raise InputError(
                f"the records are matched from {np.min(periods):.3g} to {np.max(periods):.3g} s, "
                f"but {error}: extend it, or give the suite's `periods`"
            ) from None

    def _factor_warnings(self, further: float) -> list[str]:
        largest = further * max(self.scales)
        if self.max_scale and largest > self.max_scale:
            return [
                f"a further scale of {further:.3g} takes the largest factor to {largest:.3g}, over "
                f"max_scale = {self.max_scale:g}: give that level a spectrum and a suite of its own"
            ]
        least, most = _USUAL_FACTORS
        unusual = [
            f"{record.name} by {scale:.3g}"
            for record, scale in zip(self.records, self.scales, strict=True)
            if not least <= scale <= max(most, self.max_scale or 0)
        ]
        if not unusual:
            return []
        more = f", and {len(unusual) - 3} more" if unusual[3:] else ""
        return [
            f"some records are scaled very far ({', '.join(unusual[:3])}{more}): "
            "check their units, or give `max_scale` and a `count`"
        ]


def _checked_range(periods: Sequence[float]) -> tuple[float, float]:
    ends = vector("periods", periods).tolist()
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError("a suite's periods are a range: give the shortest and then the longest")
    return ends[0], ends[1]
