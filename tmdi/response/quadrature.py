"""Integration over frequency, on panels that shrink towards each sharp peak."""

import numpy as np

from tmdi._checks import Array

_RULES = {order: np.polynomial.legendre.leggauss(order) for order in (2, 4, 8)}
_CLEARANCE = {2: 16.0, 4: 4.0, 8: 2.0}
"""How many half-widths a panel's centre keeps from any pole: six to nine digits, by order."""


def panels(poles: Array, edges: Array, order: int = 8) -> Array:
    """Halve the intervals between `edges` until each is clear of the poles. Return all edges."""
    # |H(i w)|^2 is singular where i w is a pole or its mirror image.
    singular = poles.imag + 1j * np.abs(poles.real)
    found, low, high = [edges], edges[:-1], edges[1:]
    while len(low):
        centre = (low + high) / 2
        distance = np.abs(centre[:, None] - singular).min(axis=1, initial=np.inf)
        split = (distance < _CLEARANCE[order] * (centre - low)) & (centre - low > 1e-14 * centre)
        found.append(centre[split])
        low = np.concatenate([low[split], centre[split]])
        high = np.concatenate([centre[split], high[split]])
    return np.sort(np.concatenate(found))


def gauss_rule(edges: Array, order: int = 8) -> tuple[Array, Array]:
    """Return Gauss-Legendre nodes and weights over the panels between `edges`."""
    (nodes, weights), half = _RULES[order], np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()


def half_line_rule(poles: Array) -> tuple[Array, Array]:
    """Return nodes and weights from 0 to infinity, for a rational function with these poles."""
    if not len(poles):
        return np.zeros(0), np.zeros(0)
    size = np.abs(poles)
    top = 2 * size.max()
    octaves = np.arange(np.ceil(np.log2(top / size.min())) + 1)
    nodes, weights = gauss_rule(panels(poles, np.append(0, top / 2 ** octaves[::-1])))
    # Beyond every pole the function is smooth in 1 / w.
    tail, tail_weights = gauss_rule(np.array([0, 0.5, 1]))
    return np.append(nodes, top / tail), np.append(weights, top * tail_weights / tail**2)
