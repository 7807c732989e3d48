"""The spectra of a linear model's responses, whose overlap says how alike their peaks are."""

import numpy as np

from tmdi._checks import Array
from tmdi._runtime.caching import kept_for_object
from tmdi.assessment.evaluations.base import Evaluation
from tmdi.excitation.base import Excitation
from tmdi.excitation.earthquake.variability import CALIBRATED, frequencies_between
from tmdi.models.system import Names
from tmdi.reliability.formula import known_duration
from tmdi.response.solvers.routes import response_spectra

_OMEGA = frequencies_between(0.2, 320.0)


def blurred_spectra(evaluation: Evaluation, names: Names) -> Array:
    """Return them over log frequency, as the duration blurs them, a row a response."""
    excitation = evaluation.case.shaking()
    decay = CALIBRATED.decay / known_duration(evaluation.case.duration)
    patterns = tuple(excitation.channels())
    return response_spectra(
        evaluation.system, names, patterns, _OMEGA - 1j * decay, _of_ground(excitation)
    )


@kept_for_object(size=32)
def _of_ground(excitation: Excitation) -> Array:
    return np.array([_OMEGA * channel.psd(_OMEGA) for channel in excitation.channels().values()])


def rms_frequencies(spectra: Array) -> Array:
    """Return each one's root mean square frequency below 50 Hz, in rad/s."""
    return np.sqrt(spectra @ _OMEGA**2 / np.maximum(spectra.sum(axis=1), 1e-300))
