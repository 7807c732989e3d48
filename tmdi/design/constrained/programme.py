"""The integer program that picks one option for each place."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Lock
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array

_MOST_NODES = 200
_GAP = 1e-3
_STANDARD_OUTPUT = 1
_ONE_AT_A_TIME = Lock()


class Picked(NamedTuple):
    choice: tuple[int, ...]
    value: float


class Programme:
    """Each option has a column, which is 1 if it is picked. A row has a term for each column.

    Attributes:
        places: The place of each column.
        scores: Rows with a level each. The score is the largest of their sums.
        sizes: Rows, of whose sums the size is the largest.
    """

    def __init__(self, option_counts: list[int]) -> None:
        self.places = np.repeat(np.arange(len(option_counts)), option_counts)
        self.scores: list[tuple[Array, float]] = []
        self.sizes: list[Array] = []
        self._firsts = np.cumsum([0, *option_counts[:-1]])
        self._limits: list[tuple[Array, float]] = []
        self._groups: list[tuple[int, Array]] = []

    def columns(self, choice: tuple[int, ...]) -> Array:
        return self._firsts + choice

    def at_most(self, row: Array, most: float) -> None:
        self._limits.append((row, most))

    def exclude(self, choice: tuple[int, ...]) -> None:
        row = np.zeros(len(self.places))
        row[self.columns(choice)] = 1
        self.at_most(row, len(choice) - 1)

    def change_at_most(self, count: float, choice: tuple[int, ...]) -> None:
        row = np.ones(len(self.places))
        row[self.columns(choice)] = 0
        self.at_most(row, count)

    def if_chosen(self, column: int, row: Array, most: float) -> None:
        """Limit a row only where one option is picked."""
        beyond = np.maximum.reduceat(row, self._firsts).sum() - most
        if beyond > 0:
            self.at_most(row + beyond * (np.arange(len(row)) == column), most + beyond)

    def use_at_most(self, count: int, groups: Array) -> None:
        """Let the picked options come from only so many groups, each a row of true and false."""
        self._groups.append((count, groups))

    def least_size(self, below: float) -> Picked | None:
        """Return the smallest choice whose score is at most zero."""
        return self._solve(by_size=True, score_up_to=0.0, size_up_to=below)

    def lowest_score(self, size_up_to: float = math.inf) -> Picked | None:
        return self._solve(by_size=False, score_up_to=math.inf, size_up_to=size_up_to)

    def _solve(self, by_size: bool, score_up_to: float, size_up_to: float) -> Picked | None:
        """The unknowns are the options, whether each group is used, the score, and the size."""
        from scipy.optimize import Bounds, LinearConstraint, milp

        options = len(self.places)
        whole = options + sum(len(groups) for _, groups in self._groups)
        unit = max((row.max() for row in self.sizes), default=0.0) or 1.0

        def padded(row: Array, score: float = 0.0, size: float = 0.0) -> Array:
            return np.concatenate([row, np.zeros(whole - len(row)), [score, size]])

        rows = [(padded(row), most) for row, most in self._limits]
        rows += [(padded(row, score=-1), -level) for row, level in self.scores]
        rows += [(padded(row / unit, size=-1), 0.0) for row in self.sizes]
        first = options
        for count, groups in self._groups:
            used = np.eye(whole + 2)[first : first + len(groups)]
            rows.append((used.sum(axis=0), count))
            for group, is_used in zip(groups, used, strict=True):
                in_places = (group & (self.places == place) for place in range(len(self._firsts)))
                rows += [(padded(own) - is_used, 0.0) for own in in_places if own.any()]
            first += len(groups)
        one_each = [padded(self.places == place) for place in range(len(self._firsts))]

        matrix, most = zip(*rows, strict=True)
        with _silenced():
            result = milp(
                padded(np.zeros(0), score=not by_size, size=by_size),
                integrality=padded(np.ones(whole)),
                bounds=Bounds(
                    padded(np.zeros(0), score=-math.inf),
                    padded(np.ones(whole), score=score_up_to, size=size_up_to / unit),
                ),
                constraints=[LinearConstraint(matrix, ub=most), LinearConstraint(one_each, 1, 1)],
                options={"node_limit": _MOST_NODES, "mip_rel_gap": _GAP},
            )
        if result.x is None:
            return None
        picked = np.flatnonzero(result.x[:options] > 0.5)
        return Picked(
            tuple((picked - self._firsts).tolist()), result.fun * (unit if by_size else 1)
        )


@contextmanager
def _silenced() -> Iterator[None]:
    """SciPy's HiGHS now and then prints a line of its own, which would spoil a result in JSON."""
    with _ONE_AT_A_TIME, Path(os.devnull).open("wb") as nowhere:
        kept = os.dup(_STANDARD_OUTPUT)
        os.dup2(nowhere.fileno(), _STANDARD_OUTPUT)
        try:
            yield
        finally:
            os.dup2(kept, _STANDARD_OUTPUT)
            os.close(kept)
