"""The secular poles under any spectrum: a code's, a table, or a filter with a repeated pole."""

from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.caching import kept_for_object
from tmdi.excitation.base import Excitation
from tmdi.excitation.breakpoints import checked_psd
from tmdi.linear.quadrature import band_rule, half_line_rule
from tmdi.models.system import Names, System
from tmdi.response.solvers.base import Solver
from tmdi.response.solvers.frequency import FrequencySolver, SpectralIntegrals, ground_spectra
from tmdi.response.solvers.modal import as_statistics
from tmdi.response.solvers.modal_sums import empty_sums
from tmdi.response.solvers.secular.solver import SECULAR
from tmdi.response.solvers.spectrum_sums import spectrum_sums
from tmdi.response.statistics import Statistics
from tmdi.response.transfer import DeclinedError, NotApplicableError


class SecularQuadrature(Solver):
    """On the panels of `FrequencySolver`, with neither an eigensolver nor a response's spectrum."""

    route = FrequencySolver.route

    def solve(self, system: System, excitation: Excitation, outputs: Names) -> Statistics:
        ground = _ground(excitation)
        if ground is None:
            raise NotApplicableError("the ground's spectrum may not fade")
        form, direct = SECULAR.form(system, outputs, patterns=tuple(excitation.channels()))
        if ground.filter_poles is None:
            spectra = ground_spectra(excitation)
            rule = band_rule(form.poles, spectra.edges, spectra.order, is_rough=excitation.is_wind)
        else:
            rule = half_line_rule(np.concatenate([form.poles, ground.filter_poles]))
        if excitation.is_wind:  # The sums below know neither correlation nor a direct term.
            return SpectralIntegrals.under_spectra(form, direct, excitation, rule).statistics()
        omega = rule.omega
        densities = np.array([checked_psd(channel.psd, omega) for channel in ground.channels])
        sums = empty_sums(samples=1, responses=len(outputs))
        if not spectrum_sums(form.poles, form.residues, omega, rule.weights, densities, sums):
            raise DeclinedError("its sums cancel, as at repeated poles")
        sums.std[0] *= ground.level
        return as_statistics(sums, sample=0, route=self.route)


class _Ground(NamedTuple):
    """The channels over a `level`, which keeps any strength of a filter within float range."""

    channels: list[Excitation]
    level: float
    filter_poles: Array | None


@kept_for_object(size=16)
def _ground(excitation: Excitation) -> _Ground | None:
    channels = list(excitation.channels().values())
    filters = [one.filter_system for one in channels if one.filter_system is not None]
    if len(filters) < len(channels):
        if ground_spectra(excitation).go_on:
            return None
        return _Ground(channels, level=1.0, filter_poles=None)
    if any(one.d.any() for one in filters):
        return None
    level = min(max(float(np.abs(one.b).max()) for one in filters), 1.0)
    return _Ground(
        channels=[channel.scaled(1 / level) for channel in channels],
        level=level,
        filter_poles=np.concatenate([np.linalg.eigvals(one.a) for one in filters]),
    )
