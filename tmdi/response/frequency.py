"""The frequency back end: statistics by integration, for what has no real state-space form."""

import numpy as np

from tmdi._checks import Array
from tmdi.excitation.tabulated import Tabulated
from tmdi.linear.state_space import StateSpace
from tmdi.response.modal import Band, ModalForm
from tmdi.response.modal_sums import CANCELLATION
from tmdi.response.quadrature import gauss_rule, half_line_rule, panels
from tmdi.response.schur import SchurForm, damped_part
from tmdi.response.statistics import Statistics

POSITIVE: Band = (0.0, np.inf)
Form = ModalForm | SchurForm


def transfer_form(
    system: StateSpace, band: Band = POSITIVE, *, schur: bool = False
) -> tuple[Form, dict[int, str]]:
    """Return a form that is quick to evaluate, and why any response is infinite in the band."""
    form = None if schur else ModalForm.of(system, band)
    if form is not None:
        terms = 1 / ((0.05 + 1j) * np.abs(form.poles) - form.poles[:, None] + 1e-300)
        sums = np.abs(form.residues @ terms).max(axis=1)
        if ((np.abs(form.residues) @ np.abs(terms)).max(axis=1) <= CANCELLATION * sums).all():
            return form, {}
    return damped_part(system, band)


def frequency_statistics(system: StateSpace, *, schur: bool) -> Statistics:
    """Return the statistics under unit white noise."""
    form, causes = transfer_form(system, schur=schur)
    omega, weights = half_line_rule(form.poles)
    amplitudes = form.at(1j * omega) / np.sqrt(2 * np.pi)
    return _integrated(system, amplitudes, omega, weights).with_infinite(causes)


def tabulated_statistics(system: StateSpace, excitation: Tabulated, *, schur: bool) -> Statistics:
    """Return the statistics under a spectrum that is linear between the table's frequencies."""
    edges, _ = excitation._table
    form, causes = transfer_form(system, (edges[0], edges[-1]), schur=schur)
    order = 4 if len(edges) < 1000 else 2
    omega, weights = gauss_rule(panels(form.poles, edges, order), order)
    amplitudes = (form.at(1j * omega) + system.d[:, None]) * np.sqrt(excitation.psd(omega))
    return _integrated(system, amplitudes, omega, weights).with_infinite(causes)


def _integrated(system: StateSpace, amplitudes: Array, omega: Array, weights: Array) -> Statistics:
    """Integrate the spectra |amplitudes|^2, which are even in the frequency."""
    weights = 2 * weights
    spectra = amplitudes.real**2 + amplitudes.imag**2
    parts = (amplitudes * np.sqrt(weights)).view(float)
    return Statistics.from_integrals(
        system.signals,
        covariance=parts @ parts.T,
        first_moment=spectra @ (weights * omega),
        second_moment=spectra @ (weights * omega**2),
        squared=spectra**2 @ weights,
        route="frequency",
    )
