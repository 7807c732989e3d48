"""The true failure probability of a linear model, by counting crossings.

Let N count the out-crossings of all limited responses in the duration, and the responses that start
outside. Failure means N > 0, so that exactly

    P = E[N] * mean(1 / N, over motions in which one such event is forced).

Rice's formula gives E[N]. An event is forced by adding, to a random motion, the regression on that
response's value and slope then. As N is a small number however rare failure is, 1 / N scatters
little, and one random motion serves many forcings. The same holds if each response's events are
counted with a weight of its own.
"""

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
        return StationaryCounting.of(estimate, limits, grid)
    return TransientCounting.of(estimate, limits, grid)
