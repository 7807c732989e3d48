"""Statistics by integration over frequency, which any damping and any spectrum allow."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.caching import kept_for_object
from tmdi.excitation.base import Excitation, by_channel
from tmdi.excitation.breakpoints import checked_psd
from tmdi.linear.forms import Form
from tmdi.linear.quadrature import Rule, band_rule, half_line_rule
from tmdi.models.system import Names, System
from tmdi.response.poles import POSITIVE, Band
from tmdi.response.solvers.base import FilteredNoise, Solver
from tmdi.response.statistics import Statistics
from tmdi.response.transfer import Damped, DeclinedError, NotApplicableError, Transfer

_MANY_PANELS = 1000
_GAINS_AT_A_TIME = 2**18
_FEWEST_NODES = 64
_TOLERANCE = 1e-4
_UNFADED = 1e-3
"""An integral with this share in the last decade of an endless spectrum has not converged."""


class SpectralIntegrals(NamedTuple):
    """Int S_ij dw, and each response's Int |w| S dw, Int w^2 S dw and Int S^2 dw."""

    covariance: Array
    first_moment: Array
    second_moment: Array
    squared: Array

    @classmethod
    def of(cls, gains: Array, ground: Array, rule: Rule) -> "SpectralIntegrals":
        """Integrate S = sum over the channels of |gains|^2 ground. It overwrites the gains."""
        weights = 2 * rule.weights  # S is even in the frequency.
        omega = rule.omega
        covariance = np.zeros((gains.shape[1], gains.shape[1]))
        squares = None
        for own, spectrum in zip(gains, ground, strict=True):
            parts = np.ascontiguousarray(own).view(float)
            parts *= np.sqrt(spectrum * weights).repeat(2)
            covariance += parts @ parts.T
            parts *= parts
            squares = parts if squares is None else squares + parts
        assert squares is not None
        weighted = squares[:, ::2] + squares[:, 1::2]
        first_moment = weighted @ omega
        second_moment = weighted @ omega**2
        weighted *= weighted
        return cls(covariance, first_moment, second_moment, squared=weighted @ (1 / weights))

    @classmethod
    def under_white_noise(cls, form: Form, rule: Rule) -> "SpectralIntegrals":
        gains = form.at(rule.offsets, rule.origins)
        return cls.of(gains, np.full((len(gains), 1), 1 / (2 * np.pi)), rule)

    @classmethod
    def under_spectra(
        cls, form: Form, direct: Array, excitation: Excitation, rule: Rule
    ) -> "SpectralIntegrals":
        """Integrate gains whose `direct` term is by pattern and response, a band at a time."""
        channels = excitation.channels().values()
        spectra = np.array([checked_psd(one.psd, rule.omega) for one in channels])
        count = max(_GAINS_AT_A_TIME // max(direct.size, 1), _FEWEST_NODES)
        parts = []
        for first in range(0, len(rule.weights), count):
            nodes = slice(first, first + count)
            band = rule.part(nodes)
            gains = form.at(band.offsets, band.origins)
            gains += direct[:, :, None]
            parts.append(cls.of(by_channel(gains, excitation, band.omega), spectra[:, nodes], band))
        return cls(*(np.sum(own, axis=0) for own in zip(*parts, strict=True)))

    def statistics(self) -> Statistics:
        return Statistics.from_integrals(
            covariance=self.covariance,
            first_moment=self.first_moment,
            second_moment=self.second_moment,
            squared=self.squared,
            route=FrequencySolver.route,
        )


class FrequencySolver(Solver):
    """Integrates on panels that the poles, and the spectrum's breakpoints, make fine enough."""

    route = "frequency"

    def solve(self, system: System, excitation: Excitation, outputs: Names) -> Statistics:
        noise = FilteredNoise.of(system, excitation, outputs)
        if noise is None:
            return self._under_spectra(system, excitation, outputs)
        form, infinite = self._form(noise.transfer, POSITIVE)

        def integrate(poles: Array) -> SpectralIntegrals:
            return SpectralIntegrals.under_white_noise(form, half_line_rule(poles))

        finite = ~noise.rough
        finite[list(infinite)] = False
        integrals = _confirmed(integrate, form, finite)
        return noise.finished(integrals.statistics().with_infinite_std(infinite))

    def _form(self, transfer: Transfer, band: Band) -> Damped:
        return transfer.quick_form(band)

    def _under_spectra(self, system: System, excitation: Excitation, outputs: Names) -> Statistics:
        spectra = ground_spectra(excitation)
        transfer = Transfer(system, outputs, patterns=tuple(excitation.channels()))
        form, infinite = self._form(transfer, band=(spectra.edges[0], spectra.edges[-1]))

        def integrate(poles: Array, edges: Array = spectra.edges) -> SpectralIntegrals:
            rule = band_rule(poles, edges, spectra.order)
            return SpectralIntegrals.under_spectra(form, transfer.state_space.d.T, excitation, rule)

        finite = np.ones(len(outputs), bool)
        finite[list(infinite)] = False
        integrals = _confirmed(integrate, form, finite)
        statistics = integrals.statistics().with_infinite_std(infinite)
        if not spectra.go_on:
            return statistics

        tail = integrate(form.poles, np.geomspace(spectra.edges[-1] / 10, spectra.edges[-1], 9))
        wide = tail.covariance.diagonal() > _UNFADED * integrals.covariance.diagonal()
        rough = tail.second_moment > _UNFADED * integrals.second_moment
        statistics = statistics.with_infinite_std(_unfaded("variance", wide, outputs))
        return statistics.with_infinite_frequency(_unfaded("out-crossing rate", rough, outputs))


class SchurFrequencySolver(FrequencySolver):
    """The same on the Schur form alone: that route's answer where no Lyapunov equation holds."""

    def solve(self, system: System, excitation: Excitation, outputs: Names) -> Statistics:
        if not system.hysteretic and FilteredNoise.of(system, excitation, outputs):
            raise NotApplicableError("the Lyapunov equation holds here")
        return super().solve(system, excitation, outputs)

    def _form(self, transfer: Transfer, band: Band) -> Damped:
        return Damped(*transfer.schur_form(band))


class Spectra(NamedTuple):
    """Independent channels, all their breakpoints, and whether any goes on past the last."""

    channels: list[Excitation]
    edges: Array
    go_on: bool

    @property
    def order(self) -> int:
        """How many points a panel needs."""
        return 4 if len(self.edges) < _MANY_PANELS else 2


@kept_for_object(size=16)
def ground_spectra(excitation: Excitation) -> Spectra:
    channels = list(excitation.channels().values())
    edges = np.unique(np.concatenate([channel.breakpoints() for channel in channels]))
    beyond = edges[-1:] * (1 + 1e-9)
    return Spectra(channels, edges, go_on=any(channel.psd(beyond).any() for channel in channels))


def _confirmed(
    integrate: Callable[[Array], SpectralIntegrals], form: Form, finite: Array
) -> SpectralIntegrals:
    """Integrate. Where the poles are only a guide, do so again on finer panels, and compare."""
    integrals = integrate(form.poles)
    if form.poles_are_exact:
        return integrals
    sharper = form.poles.real / 3 + 1j * form.poles.imag
    finer = integrate(np.concatenate([sharper, sharper / 3, sharper * 3]))
    pairs = [
        (integrals.covariance.diagonal(), finer.covariance.diagonal()),
        (integrals.second_moment, finer.second_moment),
    ]
    for first, second in pairs:
        if not np.allclose(first[finite], second[finite], rtol=_TOLERANCE, atol=0):
            raise DeclinedError("a resonance is too sharp to be integrated")
    return finer


def _unfaded(what: str, rows: Array, outputs: Names) -> dict[int, str]:
    return {
        row: f"the {what} of {outputs[row]} is infinite, because the ground's spectrum does not "
        "fade by the last of its breakpoints: let it fall faster, or remove this limit"
        for row in np.flatnonzero(rows).tolist()
    }
