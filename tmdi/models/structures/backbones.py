"""Storeys' backbones as points: their checks, and a few points for a long pushover curve."""

from collections.abc import Iterator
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
"""The stiffness of a rounded curve is its secant at no less than this share of its knee's shear."""
_STIFFER = 1.15
_WORTH_A_CORNER = 1.5
"""More corners are kept only if they cut the squared error by this factor. Else they fit noise."""
_FITTED_DRIFTS = 120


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
                "points after its largest drift. If a file holds several curves for it, choose one "
                "with `where`"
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
    corners = _reduced(which, curve) if len(curve) > MOST_POINTS else curve
    secants = corners[:, 1] / corners[:, 0]
    is_elastic = np.abs(secants / secants[0] - 1) < _SAME_SLOPE
    while len(corners) > 1 and is_elastic[1] and _slopes(corners)[0] > secants[0] / 2:
        corners, is_elastic = corners[1:], is_elastic[1:]

    slopes = _slopes(corners)
    if len(slopes) and slopes.max() >= corners[0, 1] / corners[0, 0]:
        raise _stiffens(which, corners[slopes.argmax(), 0])
    if _stiffens_at_its_end(corners):
        raise InputError(
            f"{which} stiffens on its last branch, which would go on without bound: end it with a "
            "level or a falling branch"
        )
    return tuple((drift, shear) for drift, shear in corners.tolist())


def _stiffens(which: str, drift: float) -> InputError:
    return InputError(
        f"{which} stiffens after a drift of {drift:g} m, beyond its stiffness until there: it must "
        "be steepest before it yields"
    )


def _stiffens_at_its_end(corners: Array) -> bool:
    slopes = _slopes(corners) / (corners[0, 1] / corners[0, 0])
    return len(slopes) > 1 and bool(slopes[-1] > max(slopes[-2], 0) + _SAME_SLOPE)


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


def _reduced(which: str, curve: Array) -> Array:
    """Return the fewest corners that fit a curve closely, or else the best that there may be."""
    scale = curve.max(axis=0)
    drifts, shears = np.vstack([[0, 0], curve / scale]).T
    peak = int((shears > 1 - 1e-9).argmax())
    # The knee is where the curve stands highest above its chord to the peak.
    knee = int((shears - drifts / drifts[peak])[: peak + 1].argmax()) or peak
    ends = [0, drifts[knee], drifts[peak], 1]
    grid = np.unique([np.linspace(*span, _FITTED_DRIFTS) for span in pairwise(ends)])
    wanted = np.interp(grid, drifts, shears)
    earliest = int((wanted >= _EFFECTIVE_SHARE * shears[knee]).argmax())
    secants = wanted[earliest:] / grid[earliest:]
    if secants.max() > _STIFFER * secants[0]:
        raise _stiffens(which, scale[0] * grid[earliest])

    found = []
    for places in _best_chords(grid, wanted, earliest):
        corners = _refitted(np.column_stack([grid[places], wanted[places]]), grid, wanted)
        if _stiffens_at_its_end(corners):  # Nothing is known beyond the curve: it stays level.
            corners = np.vstack([corners, corners[-1] * [1.1, 1]])
        if len(corners) > MOST_POINTS or (_slopes(corners) >= corners[0, 1] / corners[0, 0]).any():
            continue
        misses = _shears_at(grid, corners) - wanted
        found.append((float(misses @ misses), corners))
        if np.abs(misses[earliest:]).max() < _CLOSE_FIT:
            break
    least = min(error for error, _ in found)
    corners = next(corners for error, corners in found if error <= _WORTH_A_CORNER * least)

    # A residual strength must not seem to rise by the fit's error, and so go on rising.
    last_two = corners[-2:, 1]
    if last_two[0] < 1 - 2 * _CLOSE_FIT and 0 < last_two[-1] - last_two[0] < 2 * _CLOSE_FIT:
        last_two[:] = last_two.mean()
    return corners * scale


def _best_chords(x: Array, y: Array, earliest: int) -> Iterator[list[int]]:
    """Yield the places of the one, two, three... corners whose chords have the least squared error.

    The first is at the `earliest` place or later, and the last is at the end. The best way to a
    place by n chords is one chord from the best way to an earlier place by n - 1.
    """
    errors = np.full((len(x), len(x)), np.inf)
    for start in range(len(x) - 1):
        run, rise = x[start + 1 :] - x[start], y[start + 1 :] - y[start]
        slopes = rise / run
        of_squares = np.cumsum(rise**2) + slopes**2 * np.cumsum(run**2)
        errors[start, start + 1 :] = of_squares - 2 * slopes * np.cumsum(run * rise)
    errors[0, :earliest] = np.inf

    least = errors[0]
    ways = [[place] for place in range(len(x))]
    for _ in range(MOST_POINTS):
        yield ways[-1]
        totals = least[:, None] + errors
        least = totals.min(axis=0)
        ways = [[*ways[before], place] for place, before in enumerate(totals.argmin(axis=0))]


def _shears_at(drifts: Array, corners: Array) -> Array:
    return np.interp(drifts, np.append(0, corners[:, 0]), np.append(0, corners[:, 1]))


def _refitted(corners: Array, grid: Array, wanted: Array) -> Array:
    """Move all corners but the last, a little: a sharp one lies between the rows."""
    from scipy.optimize import least_squares

    free, last = corners[:-1], corners[-1]
    if not len(free):
        return corners
    gaps = 0.3 * np.diff(corners[:, 0], prepend=0)
    low = np.column_stack([free[:, 0] - gaps[:-1], np.zeros(len(free))])
    high = np.column_stack([free[:, 0] + gaps[1:], np.ones(len(free))])
    low[0] = 0.999 * free[0]  # Or the first would slide back down a rounded knee.

    def moved(values: Array) -> Array:
        return np.vstack([values.reshape(-1, 2), last])

    fit = least_squares(
        lambda values: _shears_at(grid, moved(values)) - wanted,
        free.clip(low, high).ravel(),
        bounds=(low.ravel(), high.ravel()),
        x_scale=(high - low).ravel(),
    )
    return moved(fit.x)
