"""The counting that suits the shaking."""

from tmdi._checks import Array
from tmdi.reliability.counting.base import Counting
from tmdi.reliability.counting.grid import Grid
from tmdi.reliability.counting.stationary import StationaryCounting
from tmdi.reliability.counting.transient import TransientCounting, fewest_steps
from tmdi.reliability.formula import RateEstimate


def counting(
    estimate: RateEstimate, limits: Array, allowed_bias: float, time_step: float | None
) -> Counting:
    """Prepare for a step that keeps within the allowed bias, and within `time_step` if given.

    Raises:
        DeclinedError: Another sampler must be used.
    """
    is_stationary = estimate.solution.evolution is None
    grid = Grid.of(
        estimate,
        limits,
        allowed_bias=allowed_bias,
        time_step=time_step,
        fewest_steps=0 if is_stationary else fewest_steps(estimate),
    )
    if is_stationary:
        return StationaryCounting.of(estimate, grid)
    return TransientCounting.of(estimate, limits, grid)
