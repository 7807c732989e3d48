"""What an objective may ask about a building with given devices."""

import math
from collections.abc import Sequence

import numpy as np

from tmdi._checks import Array, positive
from tmdi._directions import Direction
from tmdi.assessment.evaluation import Evaluation
from tmdi.assessment.simulated import SimulatedEvaluation
from tmdi.errors import InputError, UnboundedError
from tmdi.excitation.base import Excitation, main_direction
from tmdi.excitation.record import Record
from tmdi.models.device import Device
from tmdi.models.structure import Structure, is_spatial
from tmdi.response.history import History, system_history
from tmdi.response.peaks import peak_gains
from tmdi.response.solution import Solution
from tmdi.response.transfer import Transfer


class Analysis:
    """A structure with given devices under an excitation. An `Objective` is handed one.

    Nothing is computed until it is asked for. Responses go by their names, such as "drift_3" or
    "stroke", and values are in SI units. Where a method takes `names`, one name will do too.
    A nonlinear model has no `std`, `largest_mean` or `peak_gains`.
    """

    def __init__(self, _evaluation: Evaluation | SimulatedEvaluation) -> None:
        self._evaluation = _evaluation

    @property
    def structure(self) -> Structure:
        """The building."""
        return self._evaluation.system.structure

    @property
    def devices(self) -> tuple[Device, ...]:
        """Those that are installed."""
        return self._evaluation.system.devices

    @property
    def excitation(self) -> Excitation | None:
        """The ground motion, at this analysis's strength, or None."""
        excitation = self._evaluation.excitation
        if excitation is None or self._evaluation.strength == 1:
            return excitation
        return excitation.scaled(self._evaluation.strength)

    @property
    def duration(self) -> float | None:
        """Of the shaking, in s, if it is known."""
        return self._evaluation.duration

    @property
    def names(self) -> tuple[str, ...]:
        """The name of every response."""
        return self._evaluation.system.table.names

    @property
    def limits(self) -> dict[str, float]:
        """The limit on each response that has one."""
        return dict(self._evaluation.limited.every)

    def log_rate(self) -> float:
        """Return the natural logarithm of the failure rate in 1/s."""
        return self._evaluation.answer().log_rate

    def failure_probability(self) -> float:
        """Return the probability of failure within the duration."""
        return math.exp(self._evaluation.answer().log_probability)

    def std(self, names: str | Sequence[str]) -> Array:
        """Return each response's standard deviation, at its largest over time.

        Args:
            names: One response, as "drift_3", or several.

        Returns:
            An array with an entry a name, in SI units.

        Raises:
            UnboundedError: One is infinite.
        """
        solution, rows = self._solved(names)
        for row in rows:
            if solution.statistics.std[row] == math.inf:
                raise UnboundedError(solution.statistics.infinite[row])
        return solution.std[rows]

    def largest_mean(self, names: str | Sequence[str]) -> Array:
        """Return the largest size over time of each response's mean, which only a pulse gives.

        Args:
            names: One response, as "drift_3", or several.

        Returns:
            An array with an entry a name, in SI units.
        """
        solution, rows = self._solved(names)
        return solution.largest_mean[rows]

    def peak_gains(self, names: str | Sequence[str]) -> Array:
        """Return each response's largest `transmissibility` (down) around each mode (across).

        In three dimensions, the ground moves along the excitation's main direction, or else x.

        Args:
            names: One response, as "drift_3", or several.

        Returns:
            An array with a row a name.
        """
        system = self._evaluation.system
        if isinstance(self._evaluation, SimulatedEvaluation):
            raise InputError(
                "a nonlinear model has no peak gain, as its response is not in proportion to the "
                "shaking: judge it by the failure probability, or leave out the nonlinear keys"
            )
        patterns = (self._direction,) if is_spatial(system.structure) else None
        wanted = system.names_or_listed(names)
        return peak_gains(Transfer(system, wanted, patterns, per_displacement=True))

    def history(self, record: Record, names: str | Sequence[str], *, keep: bool = True) -> History:
        """Return the responses to a record that has the excitation's direction.

        Args:
            record: The ground motion.
            names: One response, as "drift_3", or several.
            keep: Whether to keep the histories, or only their peaks and root mean squares.

        Returns:
            The `History`.
        """
        system = self._evaluation.system
        wanted = system.names_or_listed(names)
        return system_history(system, wanted, record, keep=keep, direction=self._direction)

    def scaled(self, factor: float) -> "Analysis":
        """Return the analysis under the same shaking, made stronger or weaker.

        Args:
            factor: How many times as strong.

        Returns:
            The new `Analysis`.
        """
        return Analysis(self._evaluation.scaled(positive("the factor", factor)))

    @property
    def _direction(self) -> Direction:
        return direction_of_records(self.structure, self._evaluation.excitation)

    def _solved(self, names: str | Sequence[str]) -> tuple[Solution, Array]:
        wanted = self._evaluation.system.names_or_listed(names)
        solution = self._evaluation.solution(wanted)
        row_of = {name: row for row, name in enumerate(solution.outputs)}
        return solution, np.array([row_of[name] for name in wanted], int)


def direction_of_records(structure: Structure, excitation: Excitation | None) -> Direction:
    """Return the excitation's main direction, which a planar building takes no notice of."""
    if excitation is None or not is_spatial(structure):
        return "x"
    return main_direction(excitation)


def governing_limits(analysis: Analysis) -> dict[str, float]:
    """Return the limits of the responses that can be the first to pass them."""
    limited = analysis._evaluation.limited
    return dict(zip(limited.names, limited.values.tolist(), strict=True))


def simulated_fragility(analysis: Analysis) -> tuple[Array, Array] | None:
    """Return factors on the motion and the reliability index at each, if the model is simulated."""
    evaluation = analysis._evaluation
    return evaluation.fragility if isinstance(evaluation, SimulatedEvaluation) else None


def linear_evaluation(analysis: Analysis) -> Evaluation:
    evaluation = analysis._evaluation
    assert isinstance(evaluation, Evaluation)
    return evaluation


def by_record(analysis: Analysis) -> list[Analysis]:
    """Return the analyses over which failure is averaged: one for each record, or else itself."""
    return [Analysis(one) for one in analysis._evaluation.alternatives] or [analysis]
