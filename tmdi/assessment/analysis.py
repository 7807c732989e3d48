"""What an objective may ask about a building with given devices."""

import math
from collections.abc import Sequence

import numpy as np

from tmdi._checks import Array, Direction, positive
from tmdi.assessment.evaluations.base import Evaluation, direction_of_records
from tmdi.errors import InputError, UnboundedError
from tmdi.excitation.base import Excitation
from tmdi.excitation.earthquake.record import Record
from tmdi.models.devices.device import Device
from tmdi.models.structures.structure import Structure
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

    def __init__(self, _evaluation: Evaluation) -> None:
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
        """The ground motion or the wind, at this analysis's strength, or None."""
        excitation = self._evaluation.case.excitation
        if excitation is None or self._evaluation.case.scale == 1:
            return excitation
        return excitation.scaled(self._evaluation.case.scale)

    @property
    def duration(self) -> float | None:
        """Of the shaking, in s, if it is known."""
        return self._evaluation.case.duration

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
        return self._evaluation.estimate().log_rate

    def failure_probability(self) -> float:
        """Return the probability of failure within the duration."""
        return math.exp(self._evaluation.estimate().log_probability)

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
        """Return the largest size over time of each response's mean, which a pulse or a wind gives.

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
        if self._evaluation.case.nonlinear:
            raise InputError(
                "a nonlinear model has no peak gain, as its response is not in proportion to the "
                "shaking: judge it by the failure probability, or leave out the nonlinear keys"
            )
        patterns = (self._direction,) if system.structure.is_spatial else None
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
        return direction_of_records(self.structure, self._evaluation.case.excitation)

    def _solved(self, names: str | Sequence[str]) -> tuple[Solution, Array]:
        wanted = self._evaluation.system.names_or_listed(names)
        solution = self._evaluation.solution(wanted)
        row_of = {name: row for row, name in enumerate(solution.outputs)}
        return solution, np.array([row_of[name] for name in wanted], int)


def evaluation_of(analysis: Analysis) -> Evaluation:
    """Return what stands behind an analysis, for the objectives that tmdi has itself."""
    return analysis._evaluation
