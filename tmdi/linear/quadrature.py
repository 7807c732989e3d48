"""Integration over frequency, on panels that shrink towards each sharp peak."""

from functools import cache
from typing import NamedTuple

import numpy as np

from tmdi._checks import Array
from tmdi.linear.panels import panels

_NEEDLE = 1e-9
"""A peak narrower than this share of its frequency would be blurred by the nodes' rounding."""
_WINDOW = 1e-7


class Rule(NamedTuple):
    """Nodes at the frequencies `origins + offsets`, kept apart to resolve the narrowest peaks.

    `origins` is None where they would all be zero.
    """

    origins: Array | None
    offsets: Array
    weights: Array

    @property
    def omega(self) -> Array:
        if self.origins is None:
            return self.offsets
        return self.origins + self.offsets

    def part(self, nodes: slice) -> "Rule":
        origins = None if self.origins is None else self.origins[nodes]
        return Rule(origins, self.offsets[nodes], self.weights[nodes])


_gauss_legendre = cache(np.polynomial.legendre.leggauss)


def gauss_rule(low: Array, high: Array, order: int = 8) -> tuple[Array, Array]:
    """Return Gauss-Legendre nodes and weights, a row for each panel from `low` to `high`."""
    nodes, weights = _gauss_legendre(order)
    half_width = (high - low)[:, None] / 2
    return low[:, None] + half_width * (1 + nodes), half_width * weights


def band_rule(poles: Array, edges: Array, order: int = 8, *, is_rough: bool = False) -> Rule:
    """Return a rule between the first and last of `edges`, for a function with these poles."""
    windows = _windows(poles, edges)
    if not windows:
        edges = panels(poles, edges, order, is_rough=is_rough)
        return _rule(edges[:-1], edges[1:], order)
    ends = [end for _, low, high in windows for end in (low, high)]
    edges = panels(poles, np.union1d(edges, ends), order)
    outside = np.ones(len(edges) - 1, bool)
    rules = []
    for origin, low, high in windows:
        outside &= (edges[:-1] < low) | (edges[1:] > high)
        local = panels(poles - 1j * origin, np.array([low - origin, high - origin]))
        rule = _rule(local[:-1], local[1:], order=8)
        rules.append(rule._replace(origins=np.full(len(rule.offsets), origin)))
    return _joined([_rule(edges[:-1][outside], edges[1:][outside], order), *rules])


def half_line_rule(poles: Array) -> Rule:
    """Return a rule from 0 to infinity, for a rational function with these poles."""
    if not len(poles):
        return Rule(origins=None, offsets=np.zeros(0), weights=np.zeros(0))
    top = 2 * np.abs(poles).max()
    below = band_rule(poles, np.array([0, top]))
    # Beyond every pole the function is smooth in 1 / w.
    beyond = Rule(
        origins=None, offsets=top / _TAIL.offsets, weights=top * _TAIL.weights / _TAIL.offsets**2
    )
    return _joined([below, beyond])


def _windows(poles: Array, edges: Array) -> list[tuple[float, float, float]]:
    """Return the middle and the ends of a short band around each needle of a peak."""
    needles = [p.imag for p in poles.tolist() if 0 < abs(p.real) < _NEEDLE * p.imag]
    windows: list[tuple[float, float, float]] = []
    for origin in sorted(needles):
        low = max(origin * (1 - _WINDOW), edges[0])
        high = min(origin * (1 + _WINDOW), edges[-1])
        if windows:
            _, _, last_high = windows[-1]
            low = max(low, last_high)
        if low < origin < high:
            windows.append((origin, low, high))
    return windows


def _rule(low: Array, high: Array, order: int) -> Rule:
    offsets, weights = gauss_rule(low, high, order)
    return Rule(origins=None, offsets=offsets.ravel(), weights=weights.ravel())


def _joined(rules: list[Rule]) -> Rule:
    origins = None
    if any(rule.origins is not None for rule in rules):
        origins = np.concatenate(
            [
                np.zeros(len(rule.offsets)) if rule.origins is None else rule.origins
                for rule in rules
            ]
        )
    return Rule(
        origins=origins,
        offsets=np.concatenate([rule.offsets for rule in rules]),
        weights=np.concatenate([rule.weights for rule in rules]),
    )


_TAIL = _rule(np.array([0, 0.5]), np.array([0.5, 1]), order=8)
