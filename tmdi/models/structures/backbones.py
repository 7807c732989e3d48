"""Storeys' backbones as points: their checks, and a few points for a long pushover curve."""

from itertools import pairwise
from typing import Any

import numpy as np

from tmdi._checks import Array, finite, is_list
from tmdi.errors import InputError
from tmdi.models.laws.base import MOST_POINTS, Backbone, Points

_AT_THE_ORIGIN = 1e-3
"""A first row within this share of the largest drift and shear is the state under gravity."""
_SUDDEN = 1e-3
"""A sudden drop in shear is spread over this share of its drift."""
_SAME_SLOPE = 0.01
"""Slopes that differ by less than this share of the first one are the same but for rounding."""
_CLOSE_FIT = 0.01
_EFFECTIVE_SHARE = 0.6
"""The stiffness of a rounded curve is its secant at no less than this share of its strength."""
_FITTED_DRIFTS = 200


def checked_curves(given: Any, *, with_p_delta: bool) -> list[Array] | Array:
    """Return one curve for all storeys, or a list with one each. A curve has a row a point.

    Each starts after the origin, and its drifts rise. A storey that stays elastic has no points.
    """
    if not is_list(given) or not len(given):
        raise InputError(
            "backbones must hold, for each storey, a list of points [drift, shear] from its yield "
            f"point on, not {given!r}"
        )
    if all(is_list(entry) and len(entry) and not is_list(entry[0]) for entry in given):
        return _checked_curve("the backbone", given, with_p_delta)
    return [
        _checked_curve(f"the backbone of storey {storey}", points, with_p_delta)
        for storey, points in enumerate(given, start=1)
    ]


def _checked_curve(which: str, given: Any, with_p_delta: bool) -> Array:
    if not is_list(given) or not all(is_list(point) and len(point) == 2 for point in given):
        raise InputError(f"{which} must be a list of points [drift, shear], not {given!r}")
    points = np.array([[finite(f"a value of {which}", one) for one in point] for point in given])
    if not len(points):
        return np.zeros((0, 2))
    is_rest = (np.abs(points) <= _AT_THE_ORIGIN * np.abs(points).max(axis=0)).all(axis=1)
    points = points[int(is_rest.argmin()) :]
    if points[0].min() <= 0:
        raise InputError(
            f"{which} starts at a drift of {points[0, 0]:g} m and a shear of {points[0, 1]:g} N, "
            "but both must be above zero: give the sizes of a push the other way, and measure "
            "them from the state under gravity"
        )

    kept = [points[0]]
    for before, (drift, shear) in pairwise(points):
        if drift < before[0]:
            raise InputError(
                f"{which} runs backward, from a drift of {before[0]:g} m to {drift:g} m: put its "
                "points in order. If the storey unloads while another one fails, leave out the "
                "points after its largest drift"
            )
        if drift == before[0] and shear > before[1]:
            raise InputError(
                f"{which} stiffens without bound at a drift of {drift:g} m, where it has two "
                "shears: keep one, or give the drifts more digits"
            )
        if drift > kept[-1][0]:
            kept.append(np.array([drift, shear]))
        elif shear != before[1]:
            kept.append(np.array([kept[-1][0] * (1 + _SUDDEN), shear]))
    return _until_no_shear(which, np.array(kept), with_p_delta)


def _until_no_shear(which: str, curve: Array, with_p_delta: bool) -> Array:
    if curve[:, 1].min() > 0:
        return curve
    if curve[:, 1].min() < 0 and not with_p_delta:
        raise InputError(
            f"{which} falls below zero, which only P-delta can do: if the curve includes it, say "
            "so with backbones_include_p_delta"
        )
    end = int((curve[:, 1] <= 0).argmax())
    drift = np.interp(0, curve[[end, end - 1], 1], curve[[end, end - 1], 0])
    return np.vstack([curve[:end], [drift, 0.0]])


def corners_of(which: str, curve: Array) -> Points:
    """Return a curve's yield point and later corners: its own, or a few that stand for many."""
    if not len(curve):
        return ()
    corners = _reduced(curve) if len(curve) > MOST_POINTS else curve
    secants = corners[:, 1] / corners[:, 0]
    is_elastic = np.abs(secants / secants[0] - 1) < _SAME_SLOPE
    while len(corners) > 1 and is_elastic[1] and _slopes(corners)[0] > secants[0] / 2:
        corners, is_elastic = corners[1:], is_elastic[1:]

    stiffness = corners[0, 1] / corners[0, 0]
    slopes = _slopes(corners)
    if len(slopes) and slopes.max() >= stiffness:
        raise InputError(
            f"{which} stiffens after a drift of {corners[slopes.argmax(), 0]:g} m, beyond its "
            "stiffness before yield: its first point must be where it yields"
        )
    if len(slopes) > 1 and slopes[-1] > max(slopes[-2], 0) + _SAME_SLOPE * stiffness:
        raise InputError(
            f"{which} stiffens on its last branch, which would go on without bound: end it with a "
            "level or a falling branch"
        )
    return tuple((drift, shear) for drift, shear in corners.tolist())


def checked_corners(backbone: Backbone) -> Points:
    """Return those of a spring's backbone, which follow its yield point."""
    points = np.array(backbone.points, float)
    is_in_order = np.isfinite(points).all() and (np.diff(points[:, 0]) > 0).all()
    if not is_in_order or len(points) > MOST_POINTS or points[:, 1].min() < 0:
        raise InputError(
            f"a spring has at most {MOST_POINTS - 1} corners, whose deformations rise from that at "
            "yield, and whose forces are not negative: check them"
        )
    if _slopes(points).max() >= backbone.stiffness:
        raise InputError("a spring's corners make it stiffer than it is before yield: check them")
    return tuple((drift, shear) for drift, shear in points[1:].tolist())


def _slopes(points: Array) -> Array:
    return np.diff(points[:, 1]) / np.diff(points[:, 0])


def backbone_through(corners: Points, softening: float = 0.0) -> Backbone:
    """Return the law's backbone. A rising last branch goes on, and after a falling one it is level.

    Args:
        softening: The P / h, in N/m, that the corners have lost already, and that is given back.
    """
    (yield_drift, strength), *later = [(d, shear + softening * d) for d, shear in corners]
    stiffness = strength / yield_drift
    last_slope = _slopes(np.array([(yield_drift, strength), *later]))[-1] if later else 0.0
    return Backbone(stiffness, strength, max(float(last_slope), 0.0) / stiffness, tuple(later))


def misfit(corners: Points, curve: Array) -> float:
    """Return by how much of its largest shear the corners miss a curve, at worst.

    Where a curve is steep, a miss along the drift axis counts instead, so a sudden drop is none.
    """
    scale = curve.max(axis=0)
    ends = np.vstack([[0, 0], corners]) / scale
    branches = np.diff(ends, axis=0)
    offsets = (curve / scale)[:, None] - ends[:-1]
    shares = ((offsets * branches).sum(axis=2) / (branches**2).sum(axis=1)).clip(0, 1)
    return float(np.linalg.norm(offsets - shares[..., None] * branches, axis=2).min(axis=1).max())


def _reduced(curve: Array) -> Array:
    """Add the worst-fitted point as a corner, and refit all by least squares, until they fit."""
    scale = curve.max(axis=0)
    drifts, shears = np.vstack([[0, 0], curve / scale]).T
    peak = int((shears > 1 - 1e-9).argmax())
    before_peak = np.linspace(0, drifts[peak], _FITTED_DRIFTS)
    grid = np.union1d(before_peak, np.linspace(drifts[peak], 1, _FITTED_DRIFTS))
    wanted = np.interp(grid, drifts, shears)
    can_be_corner = grid >= grid[(wanted >= _EFFECTIVE_SHARE).argmax()]

    corners = np.unique([[drifts[peak], 1.0], [1.0, shears[-1]]], axis=0)
    while len(corners) < MOST_POINTS:
        misses = np.abs(_shears_at(grid, corners) - wanted) * can_be_corner
        worst = int(misses.argmax())
        if misses[worst] < _CLOSE_FIT or np.abs(corners[:, 0] - grid[worst]).min() < 1e-6:
            break
        corners = np.unique(np.vstack([corners, [grid[worst], wanted[worst]]]), axis=0)
        corners = _refitted(corners, grid, wanted)

    # A residual strength must not seem to rise by the fit's error, and so go on rising.
    last_two = corners[-2:, 1]
    if peak < len(shears) - 1 and 0 < last_two[-1] - last_two[0] < 2 * _CLOSE_FIT:
        last_two[:] = last_two.mean()
    return corners * scale


def _shears_at(drifts: Array, corners: Array) -> Array:
    return np.interp(drifts, np.append(0, corners[:, 0]), np.append(0, corners[:, 1]))


def _refitted(corners: Array, grid: Array, wanted: Array) -> Array:
    """Move all corners but the last, each less than half way to its neighbours."""
    from scipy.optimize import least_squares

    free, last = corners[:-1], corners[-1]
    gaps = 0.45 * np.diff(corners[:, 0], prepend=0)
    low = np.column_stack([free[:, 0] - gaps[:-1], np.zeros(len(free))])
    high = np.column_stack([free[:, 0] + gaps[1:], np.ones(len(free))])
    low[0, 1] = _EFFECTIVE_SHARE

    def moved(values: Array) -> Array:
        return np.vstack([values.reshape(-1, 2), last])

    fit = least_squares(
        lambda values: _shears_at(grid, moved(values)) - wanted,
        free.clip(low, high).ravel(),
        bounds=(low.ravel(), high.ravel()),
        x_scale=(high - low).ravel(),
    )
    return moved(fit.x)
