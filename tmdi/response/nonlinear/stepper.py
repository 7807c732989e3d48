"""The peak responses of one system to many motions."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.models.structures.springs import can_collapse
from tmdi.models.system import Names
from tmdi.response.nonlinear.arrays import Scheme, State
from tmdi.response.nonlinear.kernel import advance
from tmdi.response.nonlinear.plant import Plant
from tmdi.response.nonlinear.scheme import at_rest, scheme_of

MOTIONS_AT_A_TIME = 128
_VALUES_A_PIECE = 2**20
_SETTLING_PERIODS = 8
_AVERAGED_SHARE = 0.7
_LEAKAGE = 0.002
"""A mean below this share of the peak is only what the window lets through."""
_NOTHING_KEPT = np.zeros((0, 0, 0))


class Peaks(NamedTuple):
    """What some motions did, with an entry, or a row, a motion.

    Attributes:
        values: Each response's largest size, until any collapse. For a residual response it is the
            size that remains, or after a collapse the largest.
        first: The response that first passed its limit during the shaking, or -1.
        nearness: The largest drift over that of collapse. Beyond 1, it is 1 and the share of the
            shaking that was still to come, so that an earlier collapse is a worse one.
    """

    values: Array
    first: Array
    nearness: Array


@dataclass(frozen=True, eq=False)
class Stepper:
    """Steps a plant from rest, for the responses of these `names`.

    It divides the motions' time step into `substeps` where a yielding storey is too stiff for it.

    Attributes:
        designs: Plants that differ from it in their nonlinear elements alone. If there are any,
            each gets an equal run of the motions, in their order.
    """

    plant: Plant
    names: Names
    scheme: Scheme
    substeps: int
    designs: tuple[Plant, ...] = ()

    @classmethod
    def of(
        cls,
        plant: Plant,
        names: Names,
        dt: float,
        *,
        exact: bool = False,
        with_motion: bool = False,
    ) -> "Stepper":
        """Return the stepper for motions at this time step. See `scheme_of` for the options."""
        substeps = max(math.ceil(dt * plant.spring_frequency), 1)
        scheme = scheme_of(plant, names, dt / substeps, exact=exact, with_motion=with_motion)
        return cls(plant, names, scheme, substeps)

    @property
    def residual_rows(self) -> Array:
        signals = self.plant.system.outputs(self.names).signals
        return np.flatnonzero([signal.is_residual for signal in signals])

    @property
    def needs_free_vibration(self) -> bool:
        """Whether what follows the shaking matters: a building may still topple then."""
        return len(self.residual_rows) > 0 or can_collapse(self.plant.springs)

    def at_rest(self, motions: int) -> State:
        designs = self.designs or (self.plant,)
        return at_rest(self.scheme, designs, self.names, motions // len(designs))

    def led_in(self, ground: Array) -> State:
        """Return the state at the last sample of some motions, with no peak noted yet."""
        state = self.at_rest(len(ground))
        if ground.shape[2] > 1:
            advance(self.scheme, state, np.ascontiguousarray(ground), 0, _NOTHING_KEPT)
            state.peaks[:, state.steps_stood < 0] = 0
        return state

    def peaks(
        self,
        ground: Array,
        limits: Array | None = None,
        *,
        lead_in: int = 0,
        watch: Callable[[Array], None] | None = None,
    ) -> Peaks:
        """Return the peaks under motions indexed by motion, channel and sample.

        Args:
            limits: Of the first responses, to tell which fails first.
            lead_in: How many samples pass before any peak counts.
            watch: It is given each of the `pieces` after those. No limit is then watched.
        """
        scheme = self.scheme
        residual_rows = self.residual_rows
        if limits is not None:
            inverse_limits = np.zeros(len(self.names))
            inverse_limits[: len(limits)] = 1 / limits
            inverse_limits[residual_rows] = 0
            scheme = scheme._replace(inverse_limits=inverse_limits)
        motions = len(ground)
        ground = subdivided(ground, self.substeps)
        samples = ground.shape[2]
        start = lead_in * self.substeps
        state = self.led_in(ground[:, :, : start + 1])
        if watch:
            for piece in self.pieces(state, ground[:, :, start:], done=start):
                watch(piece)
        else:
            advance(scheme, state, np.ascontiguousarray(ground[:, :, start:]), start, _NOTHING_KEPT)
            advance(scheme, state, _ending(ground), samples - 1, _NOTHING_KEPT)
        values = state.peaks.T[:motions].copy()
        first = state.first[:motions].copy()
        if self.needs_free_vibration:
            values[:, residual_rows] = np.abs(self.residuals(state, motions, done=samples)).T
        self.check(state)

        has_collapsed = state.steps_stood >= 0
        to_come = np.maximum(1 - state.steps_stood / samples, 0)
        nearness = np.where(has_collapsed, 1 + to_come, state.nearness)
        return Peaks(values, first, nearness[:motions])

    def pieces(self, state: State, ground: Array, done: int = 0) -> Iterator[Array]:
        """Yield the responses at every sample, piece by piece, by sample, response and motion."""
        samples = ground.shape[2]
        length = max(_VALUES_A_PIECE // max(state.responses.size, 1), 1)
        for start in range(0, samples, length):
            piece = ground[:, :, start : start + length + 1]
            if start + length >= samples:
                piece = np.concatenate([piece, np.zeros_like(piece[:, :, :1])], axis=2)
            kept = np.empty((piece.shape[2] - 1, len(state.responses), len(ground)))
            advance(self.scheme, state, np.ascontiguousarray(piece), done + start, kept)
            yield kept

    def residuals(self, state: State, motions: int, done: int) -> Array:
        """Let the building vibrate freely, and return what each residual response swings about.

        A mean under Hann's window is nearly blind to the vibration that is left.
        """
        rows = self.residual_rows
        period = self.plant.system.structure.settling_period
        samples = math.ceil(_SETTLING_PERIODS * period / self.scheme.dt)
        weights = np.zeros(samples)
        averaged = math.ceil(_AVERAGED_SHARE * samples)
        weights[-averaged:] = np.hanning(averaged) / np.hanning(averaged).sum()

        channels = self.plant.equations.influence.shape[1]
        still = np.broadcast_to(0.0, (motions, channels, samples))
        means = np.zeros((len(rows), motions))
        for piece in self.pieces(state, still, done):
            means += np.tensordot(weights[: len(piece)], piece[:, rows], axes=1)
            weights = weights[len(piece) :]
        peaks = state.peaks[rows, :motions]
        means[np.abs(means) < _LEAKAGE * peaks] = 0
        return np.where(state.steps_stood[:motions] >= 0, peaks, means)

    def check(self, state: State) -> None:
        """Refuse a run whose numbers cannot be trusted."""
        if not (np.isfinite(state.work).all() and np.isfinite(state.peaks).all()):
            raise InputError(
                "the response overflows: check the units of the shaking and of the device"
            )


def subdivided(ground: Array, substeps: int) -> Array:
    """Return motions at a shorter step, linear between their samples, which are the last axis."""
    if substeps == 1:
        return ground
    shares = np.arange(substeps) / substeps
    between = ground[..., :-1, None] + np.diff(ground)[..., None] * shares
    return np.concatenate([between.reshape(*ground.shape[:-1], -1), ground[..., -1:]], axis=-1)


def _ending(ground: Array) -> Array:
    """Return the last sample, and the ground at rest one step later."""
    last = ground[:, :, -1]
    return np.stack([last, np.zeros_like(last)], axis=2)
