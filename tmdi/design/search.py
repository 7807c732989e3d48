"""The one global search: scan the box, then descend from the scan's lowest local minima.

It knows nothing of devices. The same function always gives the same optimum.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.design.descent import STEP, WALL, minimax, neighbours
from tmdi.errors import InputError

_SAME_MINIMUM = 0.2
"""Points whose logarithms differ by less than this lead to the same minimum."""
_CLOSE_SECOND = 0.03
"""A descent within this of the best score so far is followed to its end, however slow."""
_ROUGH_STEP = 0.04
"""Over this distance a rough function shows its trend."""
_PATIENCE = 8
"""So many steps on a rough function may gain nothing, before the descent ends."""


Together = Callable[[list[list[float]]], list[Array]]
"""Gives a function at several neighbouring points, more quickly than one at a time."""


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
    local_minima: list[list[float]]
    """The optimum, and the other minima that come close to it."""


class _Minimum(NamedTuple):
    score: float
    point: Array
    converged: bool


class _Effort(NamedTuple):
    points_a_variable: int
    descents: int


_ON_A_FACE = _Effort(points_a_variable=8, descents=2)
_USUAL = _Effort(points_a_variable=12, descents=3)
_THOROUGH = _Effort(points_a_variable=40, descents=16)


class _FutileError(Exception):
    """A descent can only find what is known already."""


class _StalledError(Exception):
    """A descent gains nothing more, as the slopes of a rough function are too coarse for that."""


def minimise(
    function: Callable[[list[float]], Array],
    variables: Sequence[Variable],
    guesses: Sequence[Sequence[float]],
    tolerance: float,
    evolution_seed: int | None = None,
    noise: float = 0.0,
    bias: float = 0.0,
    together: Together | None = None,
) -> Optimum:
    """Return the point found at which the largest entry of `function` is lowest.

    The function raises InputError where it has no value. With a seed, differential evolution
    runs first, and its result joins the guesses. A function with `noise` is rough in the small,
    and may misjudge distant points by so much. One with a `bias` is smooth, but may do so too.

    Setting a variable to zero removes a part, and the simpler device has minima of its own that
    are too narrow for the scan. So the faces of the box where that happens are searched as well.
    """
    search = _Search(function, variables, tolerance, noise, bias, together)
    starts = search.points(guesses)
    if evolution_seed is not None and variables:
        starts = np.vstack([search.evolve(starts[0], evolution_seed), starts])
    removable = [i for i, variable in enumerate(variables) if variable.low == 0]
    search.explore(starts, pinned=[])
    if len(removable) == 2:
        for variable in removable:
            search.explore(starts, pinned=[variable])
    if removable:
        search.explore(starts, pinned=removable)
    return search.optimum()


def improve(
    function: Callable[[list[float]], Array],
    variables: Sequence[Variable],
    starts: Sequence[Sequence[float]],
    tolerance: float,
    noise: float = 0.0,
    together: Together | None = None,
) -> Optimum:
    """As `minimise`, for a costly function: descend only from `starts`, which are good."""
    search = _Search(function, variables, tolerance, noise, together=together)
    for point in sorted(search.points(starts), key=search.score):
        with suppress(_FutileError):
            search.minima.append(
                search.descend(
                    point, np.ones(len(variables), bool), scale=1.0, both_ways=bool(noise)
                )
            )
    return search.optimum()


def apart_from(
    values: list[float], others: Sequence[list[float]], variables: Sequence[Variable]
) -> list[list[float]]:
    """Return those of the other points that lead to other minima."""
    _, _, knee = np.array(variables).T
    distances = np.abs(np.log((others + knee) / (values + knee))).max(axis=1)
    return [other for other, apart in zip(others, distances, strict=True) if apart >= _SAME_MINIMUM]


class _Search:
    """A point's coordinates run from 0 to `span`: log((value + knee) / (low + knee))."""

    def __init__(
        self,
        function: Callable[[list[float]], Array],
        variables: Sequence[Variable],
        tolerance: float,
        noise: float,
        bias: float = 0.0,
        together: Together | None = None,
    ) -> None:
        self.together = together
        self.function = function
        self.tolerance = tolerance
        self.noise = noise
        self.doubt = noise + bias
        self.low, self.high, self.knee = np.array(variables, float).reshape(-1, 3).T
        self.span = np.log((self.high + self.knee) / (self.low + self.knee))
        self.ranges = np.array([self.low, self.high, self.knee, self.span]).T.tolist()
        self.known: dict[bytes, Array] = {}
        self.minima: list[_Minimum] = []
        self.errors: list[InputError] = []

    def points(self, values: Sequence[Sequence[float]] | Array) -> Array:
        inside = np.clip(np.array(values, float), self.low, self.high)
        return np.log((inside + self.knee) / (self.low + self.knee))

    def values(self, point: Array) -> list[float]:
        return [
            high if x >= span else low + (low + knee) * math.expm1(x)
            for x, (low, high, knee, span) in zip(point.tolist(), self.ranges, strict=True)
        ]

    def pieces(self, point: Array) -> Array:
        key = point.tobytes()
        if key not in self.known:
            try:
                self.known[key] = self.function(self.values(point))
            except InputError as error:
                self.known[key] = np.array([math.inf])
                if not self.errors or (point > 0).all():  # A face may be the cause by itself.
                    self.errors.append(error)
        return self.known[key]

    def prepare(self, points: Array) -> None:
        """Find the function at a point's neighbours at once. If that fails, each is tried."""
        unknown = [point for point in points if point.tobytes() not in self.known]
        if self.together is None or len(unknown) < 2:
            return
        with suppress(InputError):
            found = self.together([self.values(point) for point in unknown])
            self.known.update(zip((point.tobytes() for point in unknown), found, strict=True))

    def score(self, point: Array) -> float:
        return float(self.pieces(point).max())

    def optimum(self) -> Optimum:
        if not self.minima:
            raise self.errors[-1]
        best = self.snap(min(self.minima, key=lambda minimum: minimum.score))
        margin = _CLOSE_SECOND / 3 + self.doubt
        close = [best, *(one for one in self.minima if one.score < best.score + margin)]
        if self.doubt:
            close = _distinct(sorted(close, key=lambda minimum: minimum.score))
        local_minima = [self.values(one.point) for one in close]
        return Optimum(
            values=local_minima[0],
            score=best.score,
            converged=best.converged,
            evaluations=len(self.known),
            local_minima=local_minima,
        )

    def evolve(self, guess: Array, seed: int) -> Array:
        from scipy.optimize import differential_evolution

        bounds = [(0, end) for end in self.span]
        settings = {"tol": 0, "atol": 1e-3, "maxiter": 150, "polish": False, "rng": seed}
        inside = np.clip(guess, 1e-9, self.span - 1e-9)
        return differential_evolution(
            lambda point: min(self.score(point), 1e100), bounds, x0=inside, **settings
        ).x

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
        effort = _ON_A_FACE if pinned else _effort(dimensions)
        scan = np.zeros((effort.points_a_variable * dimensions, len(free)))
        scan[:, free] = spread_points(len(scan), dimensions) * self.span[free]
        scan = np.concatenate([guesses * free, scan])
        scores = np.array([self.score(point) for point in scan])
        feasible = np.flatnonzero(scores < math.inf)
        if not len(feasible):
            return
        if not len(free) or scores.min() == -math.inf:
            self.minima.append(_Minimum(scores.min(), scan[scores.argmin()], converged=True))
            return
        scale = float(np.median(scores[feasible]) - scores.min()) or 1.0
        for start in local_minima_of(scan[feasible] / self.span, scores[feasible])[
            : effort.descents
        ]:
            point = scan[feasible[start]]
            try:
                if pinned and dimensions:
                    point = self.descend(point, free, scale).point
                self.minima.append(self.descend(point, np.ones_like(free), scale))
            except _FutileError:
                continue

    def futile(self, reached: _Minimum, history: list[float]) -> bool:
        """Whether a descent has come near a known minimum, or slowed far above one."""
        memory = 2 + len(self.span)
        pace = history[-memory] - history[-1] if len(history) >= memory else math.inf
        for known in self.minima:
            if not known.converged or known.score > reached.score:
                continue
            is_near_it = np.abs(known.point - reached.point).max() < _SAME_MINIMUM
            far_above = reached.score - known.score > _CLOSE_SECOND + self.doubt + 10 * pace
            if is_near_it or far_above:
                return True
        return False

    def can_move(self, point: Array, free: Array) -> Array:
        """Return the `free` variables, without those that a wall holds on their bound.

        With a limit on a grounded inerter's force, say, any inertance but zero has no finite rate.
        """
        beside, _ = neighbours(point, self.span)
        movable = free.copy()
        for i in np.flatnonzero(free & ((point <= 0) | (point >= self.span))):
            movable[i] = self.score(beside[i]) < math.inf
        return movable

    def descend(self, start: Array, free: Array, scale: float, both_ways: bool = False) -> _Minimum:
        """Run a quasi-Newton descent, and return the lowest point that it visits."""
        first = self.score(start)
        count = len(self.pieces(start))
        free = self.can_move(start, free)
        if not free.any():
            return _Minimum(first, start, converged=True)
        best = _Minimum(first, start, converged=False)
        history: list[float] = []

        def scaled(x: Array) -> Array:
            nonlocal best
            point = start.copy()
            point[free] = x
            pieces = self.pieces(point)
            score = max(pieces.tolist())
            if score < best.score:
                best = _Minimum(score, point, converged=False)
            return np.minimum((_resized(pieces, count) - first) / scale, WALL)

        def check(neighbours: Array) -> None:
            history.append(best.score)
            if self.futile(best, history):
                raise _FutileError
            if (
                self.noise
                and len(history) > _PATIENCE
                and history[-_PATIENCE] - best.score < self.tolerance
            ):
                raise _StalledError
            if self.together:
                points = np.tile(start, (len(neighbours), 1))
                points[:, free] = neighbours
                self.prepare(points)

        # Under weak shaking the logarithm is huge, and only its leading digits can matter.
        tolerance = self.tolerance * max(1.0, abs(first) / 100) / scale
        step = _ROUGH_STEP if self.noise else STEP
        try:
            converged = minimax(
                scaled, start[free], self.span[free], tolerance, check, step, both_ways
            )
        except _StalledError:
            converged = True
        return best._replace(converged=converged)


def _distinct(minima: list[_Minimum]) -> list[_Minimum]:
    """Return the first of each group that lie close together."""
    kept: list[_Minimum] = []
    for one in minima:
        if all(np.abs(one.point - other.point).max() >= _SAME_MINIMUM for other in kept):
            kept.append(one)
    return kept


def _effort(dimensions: int) -> _Effort:
    """Return how hard to search the whole box.

    Local minima multiply with the variables, until no scan can find them and the guesses must do.
    """
    return _THOROUGH if 5 <= dimensions <= 12 else _USUAL


def _resized(pieces: Array, count: int) -> Array:
    """Return `count` pieces with the same largest: a part that is removed takes modes with it."""
    if len(pieces) == count:
        return pieces
    if len(pieces) > count:
        return np.append(pieces[: count - 1], pieces[count - 1 :].max())
    return np.append(pieces, np.full(count - len(pieces), pieces.min() - 1))


def spread_points(count: int, dimensions: int) -> Array:
    """Return evenly spread points in the unit cube: Roberts's additive sequence."""
    root = 2.0
    for _ in range(40):
        root = (1 + root) ** (1 / (dimensions + 1))
    return (0.5 + np.arange(count)[:, None] / root ** np.arange(1, dimensions + 1)) % 1


def local_minima_of(points: Array, scores: Array) -> list[int]:
    """Return the points that are lower than their nearest neighbours, lowest first."""
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    nearest = distances.argsort(axis=1, kind="stable")[:, : 2 + points.shape[1] // 2]
    lowest = scores <= scores[nearest].min(axis=1)
    return [i for i in scores.argsort(kind="stable").tolist() if lowest[i]]
