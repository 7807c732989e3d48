"""Responses at equal steps in time: their random part, and their mean."""

import math
from typing import Protocol

import numpy as np

from tmdi._checks import MOST_STEPS, MOST_VALUES, Array, at_most
from tmdi.excitation.base import Excitation
from tmdi.excitation.earthquake.response_spectrum import USUAL_DAMPING
from tmdi.linear.state_space import StateSpace, side_by_side
from tmdi.linear.stepping import from_rest
from tmdi.models.equations import Equations
from tmdi.models.system import Names, System
from tmdi.response.markov import MarkovProcess
from tmdi.response.spectral import SpectralProcess
from tmdi.response.stepping import respond
from tmdi.response.transfer import Transfer

SHORT_PULSE = "lengthen the pulse's period, or shorten the duration"
_STEPS_A_PULSE = 400
_LEAST_DAMPING = 1e-11
"""With a lower damping ratio, stepping's own rounding would decide the stationary state."""


class Process(Protocol):
    """Responses at the times 0, dt, ..., steps dt, as a linear map of `size` normal numbers."""

    dt: float
    size: int

    def responses(self, noise: Array) -> Array:
        """Return the responses by time, response and sample. The noise has a column a sample."""
        ...

    def directions(self, times: Array, rows: Array) -> Array:
        """Return, a column each, the noise vectors whose products give these responses."""
        ...

    def covariances(self, every: int) -> Array:
        """Return the responses' covariance at every so many steps."""
        ...


def step_count(duration: float, longest_step: float, responses: int, remedy: str) -> int:
    """Return how many steps fill a duration. It refuses more than memory should hold."""
    steps = duration / max(longest_step, 1e-200)
    at_most("the time steps", steps, min(MOST_STEPS, MOST_VALUES // max(responses, 1)), remedy)
    return max(math.ceil(steps - 1e-9), 1)


def is_markov(system: System, excitation: Excitation, outputs: Names, route: str) -> bool:
    """Whether the responses can be stepped exactly in time, and need no Fourier transform."""
    channels = excitation.channels()
    if (
        system.hysteretic
        or route == "frequency"
        or not all(one.filter_system for one in channels.values())
    ):
        return False
    if excitation.envelope:
        return True
    # A node that drifts freely has no stationary state to start from, though the responses do.
    poles = Transfer(system, outputs, patterns=tuple(channels)).poles()
    damped = np.abs(poles.values.real) > _LEAST_DAMPING * np.abs(poles.values)
    return bool((damped & ~poles.at_origin).all())


def sampled(
    system: System,
    excitation: Excitation,
    outputs: Names,
    factors: Array,
    duration: float,
    steps: int,
    route: str,
) -> Process:
    """Return the random part of the responses, each times its factor, over the duration."""
    channels = excitation.channels()
    transfer = Transfer(system, outputs, patterns=tuple(channels))
    dt = duration / steps
    if not is_markov(system, excitation, outputs, route):
        return SpectralProcess(transfer, factors, excitation, dt, steps)
    source = side_by_side([one.filter_system for one in channels.values() if one.filter_system])
    plant = transfer.state_space.times(factors[:, None])
    return MarkovProcess(plant, source, excitation.envelope, dt, steps)


def steady_responses(system: System, excitation: Excitation, outputs: Names) -> Array:
    """Return the responses to a wind's mean forces, which are zero under any other excitation."""
    steady = excitation.steady
    if steady is None or steady.load is None:
        return np.zeros(len(outputs))
    (responses,) = Equations(system, (steady.load,)).at_rest(system.outputs(outputs))
    return steady.strength * responses


def mean_responses(
    system: System, excitation: Excitation, outputs: Names, duration: float, steps: int
) -> Array:
    """Return the responses to the pulse alone, or to a wind's mean, a row a time."""
    if excitation.pulse is None:
        return np.tile(steady_responses(system, excitation, outputs), (steps + 1, 1))
    step_count(duration, excitation.pulse.period / _STEPS_A_PULSE, len(outputs), SHORT_PULSE)
    finer = math.ceil(_STEPS_A_PULSE * duration / steps / excitation.pulse.period)
    times, dt = np.linspace(0, duration, steps * finer + 1, retstep=True)
    transfer = Transfer(system, outputs, patterns=tuple(excitation.channels())[:1])
    pieces = respond(transfer, excitation.pulse.acceleration(times)[None], float(dt))
    return np.concatenate(list(pieces))[::finer, 0]


def sampled_with_oscillators(
    system: System,
    excitation: Excitation,
    outputs: Names,
    periods: Array,
    duration: float,
    steps: int,
) -> tuple[Process, Array]:
    """Return the random part and the mean of some responses, and then of a response spectrum."""
    transfer = Transfer(system, outputs, patterns=tuple(excitation.channels()))
    omega = 2 * np.pi / periods
    dt = duration / steps
    process = SpectralProcess(transfer, np.ones(len(outputs)), excitation, dt, steps, omega)
    means = [mean_responses(system, excitation, outputs, duration, steps)]
    pulse = excitation.pulse
    ground = pulse.acceleration(dt * np.arange(steps + 1)) if pulse else np.zeros(steps + 1)
    for natural in omega.tolist():
        oscillator = StateSpace(
            a=natural * np.array([[0, 1], [-1, -2 * USUAL_DAMPING]]),
            b=np.array([[0], [-natural]]),
            c=np.eye(1, 2),
            d=np.zeros((1, 1)),
        )
        means.append(np.concatenate(list(from_rest(oscillator, ground[:, None], dt)))[:, 0])
    return process, np.concatenate(means, axis=1)
