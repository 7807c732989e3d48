"""The one global search: scan the box, then descend from the scan's best valleys.

It knows nothing of devices, and holds no randomness: the same function gives the same optimum.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.errors import InputError

_MAX_ITERATIONS = 200
_STEP = 1e-6
_SAME_VALLEY = 0.1
"""Points whose logarithms differ by less than this lead to the same minimum."""
_CLOSE_SECOND = 0.03
"""A descent within this of the best score so far is followed to its end, however slow."""


class Variable(NamedTuple):
    """A value to find. The search moves in log(value + knee), so `knee` lets `low` be zero."""

    low: float
    high: float
    knee: float


@dataclass(frozen=True)
class Optimum:
    values: list[float]
    score: float
    converged: bool
    evaluations: int


class _Minimum(NamedTuple):
    score: float
    point: Array
    converged: bool


class _Futile(Exception):
    pass


def minimise(
    function: Callable[[list[float]], float],
    variables: Sequence[Variable],
    guesses: Sequence[Sequence[float]],
    tolerance: float,
) -> Optimum:
    """Return the lowest point found. `function` raises InputError where it has no value.

    Setting a variable to zero removes a part, and the simpler device has valleys of its own that
    are too narrow for the scan. So the faces of the box where that happens are searched as well.
    """
    search = _Search(function, variables, tolerance)
    starts = search.points(guesses)
    removable = [i for i, variable in enumerate(variables) if variable.low == 0]
    faces = [[i] for i in removable] if len(removable) == 2 else []
    for pinned in [[], *faces, *([removable] if removable else [])]:
        search.explore(starts, pinned)
    if not search.minima:
        raise search.errors[-1]
    best = search.snap(min(search.minima, key=lambda minimum: minimum.score))
    return Optimum(search.values(best.point), best.score, best.converged, len(search.scores))


class _Search:
    def __init__(
        self,
        function: Callable[[list[float]], float],
        variables: Sequence[Variable],
        tolerance: float,
    ) -> None:
        self.function, self.tolerance = function, tolerance
        self.low, self.high, self.knee = np.array(variables, float).reshape(-1, 3).T
        self.span = np.log((self.high + self.knee) / (self.low + self.knee))
        self.scores: dict[bytes, float] = {}
        self.minima: list[_Minimum] = []
        self.errors: list[InputError] = []

    def points(self, values: Sequence[Sequence[float]] | Array) -> Array:
        inside = np.clip(np.array(values, float), self.low, self.high)
        return np.log((inside + self.knee) / (self.low + self.knee))

    def values(self, point: Array) -> list[float]:
        values = self.low + (self.low + self.knee) * np.expm1(point)
        return list(np.where(point >= self.span, self.high, values).tolist())

    def score(self, point: Array) -> float:
        key = point.tobytes()
        if key not in self.scores:
            try:
                self.scores[key] = self.function(self.values(point))
            except InputError as error:
                self.scores[key] = math.inf
                if not self.errors or (point > 0).all():  # A face may be the cause by itself.
                    self.errors.append(error)
        return self.scores[key]

    def snap(self, minimum: _Minimum) -> _Minimum:
        """Put each value that stopped just short of a bound on it, if that costs nothing."""
        for i, end in enumerate(self.span):
            point = minimum.point.copy()
            point[i] = 0 if point[i] < end / 2 else end
            near = abs(point[i] - minimum.point[i]) < 0.01
            if near and self.score(point) <= minimum.score + self.tolerance:
                minimum = _Minimum(self.score(point), point, minimum.converged)
        return minimum

    def explore(self, guesses: Array, pinned: list[int]) -> None:
        """Search the face of the box where the `pinned` variables are zero."""
        free = np.ones(len(self.span), bool)
        free[pinned] = False
        dimensions = int(free.sum())
        scan = np.zeros(((8 if pinned else 12) * dimensions, len(free)))
        scan[:, free] = _spread_points(len(scan), dimensions) * self.span[free]
        scan = np.concatenate([guesses * free, scan])
        scores = np.array([self.score(point) for point in scan])
        feasible = np.flatnonzero(scores < math.inf)
        if not len(feasible):
            return
        if not len(free) or scores.min() == -math.inf:
            self.minima.append(_Minimum(scores.min(), scan[scores.argmin()], converged=True))
            return
        scale = float(np.median(scores[feasible]) - scores.min()) or 1.0
        count = 2 if pinned else 3 + dimensions // 4
        for start in _valleys(scan[feasible] / self.span, scores[feasible])[:count]:
            point = scan[feasible[start]]
            try:
                if pinned and dimensions:
                    point = self.descend(point, free, scale).point
                self.minima.append(self.descend(point, np.ones_like(free), scale))
            except _Futile:
                continue

    def futile(self, reached: _Minimum, history: list[float]) -> bool:
        """Whether a descent has entered a known valley, or slowed far above a known minimum."""
        memory = 2 + len(self.span)
        pace = history[-memory] - history[-1] if len(history) >= memory else math.inf
        return any(
            known.converged
            and known.score <= reached.score
            and (
                np.abs(known.point - reached.point).max() < _SAME_VALLEY
                or reached.score - known.score > _CLOSE_SECOND + 10 * pace
            )
            for known in self.minima
        )

    def descend(self, start: Array, free: Array, scale: float) -> _Minimum:
        """Run a quasi-Newton descent, and return the lowest point that it visits."""
        from scipy.optimize import minimize

        first = self.score(start)
        best = _Minimum(first, start, converged=False)
        span = self.span[free]
        history: list[float] = []

        def value(x: Array) -> float:
            nonlocal best
            point = start.copy()
            point[free] = np.clip(x, 0, span)
            score = self.score(point)
            if score < best.score:
                best = _Minimum(score, point, converged=False)
            return min((score - first) / scale, 100.0)

        def gradient(x: Array) -> Array:
            history.append(best.score)
            if self.futile(best, history):
                raise _Futile
            steps = np.where(x + _STEP > span, -_STEP, _STEP)
            here = value(x)
            return np.array([value(x + step) - here for step in np.diag(steps)]) / steps

        # Under weak shaking the logarithm is huge, and only its leading digits can matter.
        tolerance = self.tolerance * max(1.0, abs(first) / 100) / scale
        result = minimize(
            value,
            start[free],
            jac=gradient,
            method="SLSQP",
            bounds=[(0, end) for end in span],
            options={"ftol": tolerance, "maxiter": _MAX_ITERATIONS},
        )
        return best._replace(converged=bool(result.success))


def _spread_points(count: int, dimensions: int) -> Array:
    """Return evenly spread points in the unit cube: Roberts's additive sequence."""
    root = 2.0
    for _ in range(40):
        root = (1 + root) ** (1 / (dimensions + 1))
    return (0.5 + np.arange(count)[:, None] / root ** np.arange(1, dimensions + 1)) % 1


def _valleys(points: Array, scores: Array) -> list[int]:
    """Return the points that are lower than their nearest neighbours, lowest first."""
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    neighbours = distances.argsort(axis=1, kind="stable")[:, : 2 + points.shape[1] // 2]
    lowest = scores <= scores[neighbours].min(axis=1)
    return [i for i in scores.argsort(kind="stable").tolist() if lowest[i]]
