"""The choice of a time step, by simulating the same motions at a step and at half of it."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tmdi._checks import MOST_STEPS, Array
from tmdi.models.signals import GROUND_ACCELERATION
from tmdi.reliability.nonlinear.model import ShakenModel
from tmdi.reliability.nonlinear.tails import margins, reliability_index, tail_scales

_MOTIONS = 128
_STREAM = 0x5EED
"""The check has motions of its own, the same whatever the seed of the simulation."""
_MOST_REFINEMENT = 32
_SMALL = 0.1
"""A peak under this share of the largest of its kind is judged as if it were that large."""
_WHOLE_OVER_CHANGE = 4 / 3
"""An error of second order is this much of the change that halving the step makes."""


class Checked(NamedTuple):
    """A model, the relative `error` that its time step leaves, and the `motions` spent."""

    model: ShakenModel
    error: float
    motions: int


def for_probability(model: ShakenModel, allowed_bias: float, *, fixed: bool = False) -> Checked:
    """Shorten the step until it changes the failure probability by less than this share.

    The motions are made strong enough to come near failure, where the step matters.
    """
    noise = model.motions.noise(np.random.default_rng(_STREAM), _MOTIONS)
    ratios = model.outcomes(noise).ratios
    index = float(np.clip(reliability_index(ratios), -1, 6))
    factor = float(np.clip(1 / max(np.quantile(ratios.max(axis=1), 0.75), 1e-9), 1, 3))
    # By so much log P changes when every margin moves by one normal score.
    steepness = max(index, 0) + 0.8 * math.exp(min(index, 0))

    def bias(model: ShakenModel) -> float:
        noise = _common_noise(model)
        coarse, fine = (one.outcomes(noise, factor).ratios for one in (model, model.finer()))
        scales = tail_scales(fine)
        before, after = margins(coarse, scales), margins(fine, scales)
        spread = float(np.std(after)) or 1.0
        nearer_half = after >= np.median(after)
        return steepness * _steady_change((after - before)[nearer_half]) / min(spread, 1.0)

    checked = _refined(model, bias, allowed_bias, fixed=fixed)
    return checked._replace(motions=checked.motions + _MOTIONS)


def at_factor(model: ShakenModel, factor: float) -> ShakenModel:
    """Return the model at a step that suits a fragility curve, whose median is at this factor."""
    stronger = replace(model, strength=model.strength * factor)
    return replace(model, motions=for_probability(stronger, allowed_bias=0.01).model.motions)


def for_peaks(model: ShakenModel, allowed_error: float) -> Checked:
    """Shorten the step until it changes no response's typical peak by more than this share.

    A residual drift is as good as the drifts are. The ground's own peak is that of its samples.
    """
    signals = model.system.outputs(model.names).signals
    rows = [not one.is_residual and one.family != GROUND_ACCELERATION for one in signals]

    def error(model: ShakenModel) -> float:
        noise = _common_noise(model, model.enough(_MOTIONS))
        coarse, fine = (one.peaks(noise).values for one in (model, model.finer()))
        means = fine.mean(axis=0)
        of_kind = model.stepper.plant.sizes_to_judge(model.names, means)
        sizes = np.max([means, _SMALL * of_kind, model.least_sizes / allowed_error], axis=0)
        changes = ((fine - coarse) / sizes)[:, rows]
        return max(map(_steady_change, changes.T), default=0.0)

    return _refined(model, error, allowed_error, fixed=False)


def peak_warnings(checked: Checked, allowed_error: float) -> list[str]:
    if checked.error <= allowed_error:
        return []
    return [
        f"some peaks still change by {100 * checked.error:.0f} % with a time step of "
        f"{1e3 * checked.model.motions.dt:.2g} ms. "
        f"{checked.model.stepper.plant.hard_to_resolve}"
    ]


def _common_noise(model: ShakenModel, count: int = _MOTIONS) -> Array:
    return model.motions.finer().noise(np.random.default_rng(_STREAM), count)


def _steady_change(changes: Array) -> float:
    """Return the mean, without what chance explains: impacts scatter single motions widely."""
    clipped = np.clip(changes, *np.quantile(changes, [0.05, 0.95]))
    chance = clipped.var() / len(clipped)
    return math.sqrt(max(clipped.mean() ** 2 - chance, 0))


def _refined(
    model: ShakenModel, change_at: Callable[[ShakenModel], float], allowed: float, *, fixed: bool
) -> Checked:
    most_steps = min(_MOST_REFINEMENT * model.motions.steps, MOST_STEPS // 2)
    motions = 0
    while True:
        error = _WHOLE_OVER_CHANGE * change_at(model)
        motions += 2 * _MOTIONS
        if fixed or error <= allowed or model.motions.steps >= most_steps:
            return Checked(model, error, motions)
        growth = min(1.15 * (error / allowed) ** 0.4, 4)
        model = model.at_steps(min(math.ceil(growth * model.motions.steps), most_steps))
