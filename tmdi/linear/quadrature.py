"""Integration over frequency, on panels that shrink towards each sharp peak."""

from typing import NamedTuple

import numpy as np

from tmdi._checks import Array

_GAUSS_LEGENDRE = {order: np.polynomial.legendre.leggauss(order) for order in (2, 4, 8)}
_CLEARANCE = {2: 16.0, 4: 4.0, 8: 2.0}
"""How many half-widths a panel's centre keeps from any pole: six to nine digits, by order."""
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


def panels(poles: Array, edges: Array, order: int = 8) -> Array:
    """Halve the intervals between `edges` until each is clear of the poles. Return all edges."""
    # |H(i w)|^2 is singular where i w is a pole or its mirror image.
    singular = poles.imag + 1j * np.abs(poles.real)
    found = [edges]
    low = edges[:-1]
    high = edges[1:]
    while len(low):
        centre = (low + high) / 2
        half_width = centre - low
        distance = np.abs(centre[:, None] - singular).min(axis=1, initial=np.inf)
        too_near = distance < _CLEARANCE[order] * half_width
        split = too_near & (half_width > 1e-14 * np.abs(centre))
        found.append(centre[split])
        low = np.concatenate([low[split], centre[split]])
        high = np.concatenate([centre[split], high[split]])
    return np.sort(np.concatenate(found))


def gauss_rule(low: Array, high: Array, order: int = 8) -> tuple[Array, Array]:
    """Return Gauss-Legendre nodes and weights, a row for each panel from `low` to `high`."""
    nodes, weights = _GAUSS_LEGENDRE[order]
    half_width = (high - low)[:, None] / 2
    return low[:, None] + half_width * (1 + nodes), half_width * weights


def band_rule(poles: Array, edges: Array, order: int = 8) -> Rule:
    """Return a rule between the first and last of `edges`, for a function with these poles."""
    windows = _windows(poles, edges)
    if not windows:
        edges = panels(poles, edges, order)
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
    sizes = np.abs(poles)
    top = 2 * sizes.max()
    octaves = np.arange(np.ceil(np.log2(top / sizes.min())) + 1)
    below = band_rule(poles, np.append(0, top / 2 ** octaves[::-1]))
    # Beyond every pole the function is smooth in 1 / w.
    beyond = Rule(
        origins=None, offsets=top / _TAIL.offsets, weights=top * _TAIL.weights / _TAIL.offsets**2
    )
    return _joined([below, beyond])


def _windows(poles: Array, edges: Array) -> list[tuple[float, float, float]]:
    """Return the middle and the ends of a short band around each needle of a peak."""
    needles = (np.abs(poles.real) < _NEEDLE * poles.imag) & (poles.real != 0)
    windows: list[tuple[float, float, float]] = []
    for origin in np.sort(poles.imag[needles]).tolist():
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
