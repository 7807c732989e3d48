"""Where a spectrum that is known only as a function must be cut to be integrated."""

from collections.abc import Callable

import numpy as np

from tmdi._checks import Array, read_only
from tmdi.errors import InputError
from tmdi.linear.quadrature import gauss_rule

_FIRST_EDGES = np.append(0, np.geomspace(1e-4, 1e6, 81))
_PROBES = 64
"""A panel's integral is compared with the sum over this many parts of it."""
_TOLERANCE = 1e-6
_NARROWEST = 1e-8
_MOST_PANELS = 20_000


def found_breakpoints(psd: Callable[[Array], Array]) -> Array:
    """Halve panels until four Gauss points integrate the spectrum, and its square, on each."""
    found = [_FIRST_EDGES]
    low = _FIRST_EDGES[:-1]
    high = _FIRST_EDGES[1:]
    largest = 0.0
    while len(low):
        parts = np.linspace(low, high, _PROBES + 1, axis=1)
        fine = _integrals(psd, parts[:, :-1].ravel(), parts[:, 1:].ravel())
        fine = fine.reshape(2, len(low), _PROBES).sum(axis=2)
        error = np.abs(_integrals(psd, low, high) - fine)
        largest = max(largest, fine[0].max())
        matters = (fine[0] > 1e-20 * largest) & (high - low > _NARROWEST * np.maximum(high, 1))
        split = (error > _TOLERANCE * fine).any(axis=0) & matters
        centre = (low[split] + high[split]) / 2
        found.append(centre)
        low = np.concatenate([low[split], centre])
        high = np.concatenate([centre, high[split]])
        if sum(map(len, found)) > _MOST_PANELS:
            raise InputError("the power spectrum is too rough to scan: give its `breakpoints`")
    if not largest:
        raise InputError("the power spectrum is zero wherever it is tried: give its `breakpoints`")
    return read_only(np.sort(np.concatenate(found)))


def checked_psd(psd: Callable[[Array], Array], omega: Array) -> Array:
    """Return a spectrum's values, which a user's function may have got wrong."""
    values = np.asarray(psd(omega), float)
    if (
        values.shape != omega.shape
        or not 0 <= values.min(initial=0) <= values.max(initial=0) < np.inf
    ):
        raise InputError("psd must return a finite value, zero or more, for each frequency given")
    return values


def _integrals(psd: Callable[[Array], Array], low: Array, high: Array) -> Array:
    nodes, weights = gauss_rule(low, high, order=4)
    values = checked_psd(psd, nodes.ravel()).reshape(nodes.shape)
    return np.array([(weights * values).sum(axis=1), (weights * values**2).sum(axis=1)])
