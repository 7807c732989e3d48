"""The storeys of one frame: how stiff each is, how it yields, and at what drift it collapses."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar

import numpy as np

from tmdi._checks import (
    GRAVITY,
    Array,
    assign,
    instance,
    is_list,
    read_only,
    spread,
    vector,
    within,
)
from tmdi.errors import InputError, warn
from tmdi.models.laws.base import USUAL_SMOOTHNESS, Backbone, Points
from tmdi.models.laws.bouc_wen import BOUC_WEN, SMOOTHNESSES
from tmdi.models.laws.peak_oriented import PEAK_ORIENTED
from tmdi.models.structures.backbones import backbone_through, checked_curves, corners_of, misfit
from tmdi.models.structures.outputs import sums_from_above
from tmdi.models.structures.springs import YieldingSpring, hysteresis_named

YIELD_FORMS = ("yield_drifts", "yield_drift_ratios", "yield_shears")
ULTIMATE_FORMS = ("ultimate_drifts", "ultimate_drift_ratios")

_SAME_STIFFNESS = 0.02
_POOR_FIT = 0.05
_NO_STRENGTH = 1e-9


@dataclass(frozen=True, eq=False, kw_only=True)
class StoreyKeys:
    """What says how a frame's storeys yield. `ShearFrame` describes each."""

    yield_drifts: Any = None
    yield_drift_ratios: Any = None
    yield_shears: Any = None
    hardening: Any = None
    hysteresis: str | None = None
    smoothness: float | None = None
    backbones: Any = None
    backbones_include_p_delta: bool = False
    ultimate_drifts: Any = None
    ultimate_drift_ratios: Any = None

    _curves: ClassVar[tuple[Array, ...]] = ()
    """The curves that the backbones were given as, before they were reduced."""

    def _check_keys(self) -> dict[str, int]:
        """Check them, and return the length of each that is a list with an entry a storey."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        for names in ((*YIELD_FORMS, "backbones"), ULTIMATE_FORMS, ("hardening", "backbones")):
            if len(both := [name for name in names if name in given]) > 1:
                raise InputError(f"both {both[0]} and {both[1]} are given: keep one of them")
        lists = {
            name: _positive_or_infinite(name, given[name])
            for name in (*YIELD_FORMS, *ULTIMATE_FORMS)
            if name in given
        }
        if "hardening" in given:
            lists["hardening"] = _checked_hardening(self.hardening)
        lengths = {name: len(values) for name, values in lists.items() if is_list(given[name])}
        assign(
            self, **{name: own if name in lengths else own.item() for name, own in lists.items()}
        )
        lengths |= self._check_backbones()
        self._check_law()
        return lengths

    def _check_backbones(self) -> dict[str, int]:
        name = "backbones_include_p_delta"
        with_p_delta = instance(name, self.backbones_include_p_delta, bool, "true or false")
        if self.backbones is None:
            if with_p_delta:
                raise InputError(f"{name} is given, but no backbones: add them, or leave it out")
            return {}
        curves = checked_curves(self.backbones, with_p_delta=with_p_delta)
        if not isinstance(curves, list):
            assign(self, backbones=_fitted("the backbone", curves), _curves=(curves,))
            return {}
        corners = [_fitted(f"the backbone of storey {i}", one) for i, one in enumerate(curves, 1)]
        assign(self, backbones=tuple(corners), _curves=tuple(curves))
        return {"backbones": len(curves)}

    def _check_law(self) -> None:
        if not self._yields:
            for name in ("hardening", "hysteresis", "smoothness", *ULTIMATE_FORMS):
                if getattr(self, name) is not None:
                    raise InputError(
                        f"{name} is given, but no storey yields: add {', '.join(YIELD_FORMS)} or "
                        "backbones, or leave it out"
                    )
        if self.backbones is not None:
            if self.hysteresis is not None and hysteresis_named(self.hysteresis) != PEAK_ORIENTED:
                raise InputError(
                    f'backbones have the law "{PEAK_ORIENTED.name}", and not "{self.hysteresis}": '
                    "leave out hysteresis"
                )
            assign(self, hysteresis=PEAK_ORIENTED.name)
        law = hysteresis_named(self.hysteresis)
        if self.smoothness is not None:
            assign(self, smoothness=within("smoothness", self.smoothness, *SMOOTHNESSES))
            if law != BOUC_WEN:
                raise InputError(f'smoothness is for hysteresis = "{BOUC_WEN.name}": leave it out')

    @property
    def _yields(self) -> bool:
        return any(getattr(self, name) is not None for name in (*YIELD_FORMS, "backbones"))


STOREY_KEYS = tuple(field.name for field in fields(StoreyKeys))
WITHOUT_YIELD: dict[str, Any] = {field.name: field.default for field in fields(StoreyKeys)}


def _fitted(which: str, curve: Array) -> Points:
    corners = corners_of(which, curve)
    if corners and (missed := misfit(corners, curve)) > _POOR_FIT:
        warn(
            [
                f"{which} is reduced to {len(corners)} points, which miss it by "
                f"{100 * missed:.0f} % of its strength: look at their plot, or give your own"
            ]
        )
    return corners


def _checked_hardening(given: Any) -> Array:
    listed = given if is_list(given) else [given]
    if any(isinstance(value, float | int) and value < 0 for value in listed):
        raise InputError(
            "hardening cannot be negative: give zero or more, with p_delta for gravity's "
            "softening, or backbones for storeys that lose strength"
        )
    hardening = vector("hardening", given, allow_zero=True)
    if (largest := hardening.max()) >= 1:
        raise InputError(
            f"hardening is {largest:g}, but must be below 1: for {largest:g} % write "
            f"{largest / 100:g}, and for a storey that stays elastic give inf as its yield value"
        )
    return hardening


def _positive_or_infinite(name: str, given: Any) -> Array:
    listed = list(given) if is_list(given) else [given]
    elastic = [isinstance(value, float) and value == math.inf for value in listed]
    finite = [1.0 if stays else value for value, stays in zip(listed, elastic, strict=True)]
    try:
        values = vector(name, finite if is_list(given) else finite[0])
    except InputError as error:
        raise InputError(f"{error} (a storey that stays elastic has inf)") from None
    return read_only(np.where(elastic, math.inf, values))


def corners_by_storey(keys: StoreyKeys, count: int) -> tuple[Points, ...]:
    """Return the backbones, which may be given as one for all storeys."""
    if keys.backbones is None:
        return ((),) * count
    is_one = bool(keys.backbones[0]) and not is_list(keys.backbones[0][0])
    return (keys.backbones,) * count if is_one else tuple(keys.backbones)


def given_curves(keys: StoreyKeys) -> tuple[Array, ...]:
    """Return the curves that the backbones were given as: one for all storeys, or one each."""
    return keys._curves


def stiffnesses_as_given(keys: StoreyKeys, stiffnesses: Any, count: int) -> Array:
    """Return each storey's stiffness: its backbone's, else the given one, and else zero."""
    if stiffnesses is None and keys.backbones is None:
        raise InputError("the key 'stiffnesses' is missing: add it, or give backbones")
    own = np.zeros(count)
    if stiffnesses is not None:
        own = spread("stiffnesses", np.atleast_1d(stiffnesses), count).copy()
    for storey, corners in enumerate(corners_by_storey(keys, count)):
        if corners:
            own[storey] = backbone_through(corners).stiffness
    return own


@dataclass(frozen=True, eq=False, kw_only=True)
class Storeys:
    """The storeys of one frame, from the lowest up.

    Attributes:
        stiffnesses: Before yield and without P-delta, in N/m.
        backbones: Without P-delta. A storey that stays elastic has None.
        hysteresis: The name of their law.
        ultimate_drifts: In m, or infinite.
    """

    stiffnesses: Array
    backbones: tuple[Backbone | None, ...]
    hysteresis: str
    ultimate_drifts: Array

    @classmethod
    def of(
        cls, keys: StoreyKeys, stiffnesses: Any, heights: Array | None, softening: Array
    ) -> "Storeys":
        """Return those that the keys describe.

        Args:
            softening: The P / h, in N/m, of the weight that this frame holds up in each storey.
        """
        count = len(softening)
        own = stiffnesses_as_given(keys, stiffnesses, count)
        in_curves = softening if keys.backbones_include_p_delta else np.zeros(count)
        yield_drifts = _in_metres(keys, "yield_drift", heights, count)
        if keys.yield_shears is not None:
            yield_drifts = _by_storey(keys, "yield_shears", count) / np.where(own > 0, own, 1)
        hardening = _by_storey(keys, "hardening", count, default=0.0)

        backbones: list[Backbone | None] = []
        for i, corners in enumerate(corners_by_storey(keys, count)):
            backbone = None
            if corners:
                backbone = backbone_through(corners, float(in_curves[i]))
                if stiffnesses is not None:
                    given = float(np.broadcast_to(stiffnesses, count)[i])
                    _check_stiffness(i + 1, given, (float(own[i]), backbone.stiffness))
                own[i] = backbone.stiffness
            elif own[i] > 0 and yield_drifts[i] < math.inf:
                backbone = Backbone(
                    stiffness=float(own[i]),
                    strength=float(own[i] * yield_drifts[i]),
                    hardening=float(hardening[i]),
                    smoothness=keys.smoothness or USUAL_SMOOTHNESS,
                )
            backbones.append(backbone)
        storeys = cls(
            stiffnesses=read_only(own),
            backbones=tuple(backbones),
            hysteresis=hysteresis_named(keys.hysteresis).name,
            ultimate_drifts=_in_metres(keys, "ultimate_drift", heights, count),
        )
        storeys._check_ultimate_drifts(heights)
        return storeys

    def _check_ultimate_drifts(self, heights: Array | None) -> None:
        reach = math.inf if heights is None else heights
        if (is_late := np.isfinite(self.ultimate_drifts) & (self.ultimate_drifts > reach)).any():
            raise InputError(
                f"the ultimate drift of storey {is_late.argmax() + 1} is more than its height: "
                "check the unit, and write 4 % as 0.04"
            )
        is_early = np.isfinite(self.ultimate_drifts) & (self.ultimate_drifts < self.yield_drifts)
        if (is_early := is_early & (self.stiffnesses > 0)).any():
            raise InputError(
                f"storey {is_early.argmax() + 1} reaches its ultimate drift before it yields: "
                "check the unit, and give inf for a storey that stays elastic"
            )

    @property
    def yield_drifts(self) -> Array:
        """In m, and infinite where a storey stays elastic."""
        return np.array([one.yield_drift if one else math.inf for one in self.backbones])

    def on_bearings(self) -> "Storeys":
        """Return them with a first storey in which the frame has no part."""
        return replace(
            self,
            stiffnesses=np.append(0.0, self.stiffnesses),
            backbones=(None, *self.backbones),
            ultimate_drifts=np.append(math.inf, self.ultimate_drifts),
        )

    def shears_at(self, place: int, drifts: Array) -> Array:
        """Return the shears in N of the storey at this place from 0, as it is pushed so far."""
        backbone = self.backbones[place]
        return backbone.shear_at(drifts) if backbone else self.stiffnesses[place] * drifts

    def springs(
        self, drifts: Array, collapse_drifts: Array, name: str | None = None
    ) -> tuple[YieldingSpring, ...]:
        """Return those that yield, from the rows of their drifts."""
        return tuple(
            YieldingSpring(
                storey=i + 1,
                weights=drifts[i],
                **backbone._asdict(),
                hysteresis=self.hysteresis,
                collapse_deformation=float(min(collapse_drifts[i], self.ultimate_drifts[i])),
                name=name,
            )
            for i, backbone in enumerate(self.backbones)
            if backbone
        )


def _by_storey(keys: StoreyKeys, name: str, count: int, default: float = math.inf) -> Array:
    given = getattr(keys, name)
    return spread(name, np.atleast_1d(default if given is None else given), count)


def _in_metres(keys: StoreyKeys, what: str, heights: Array | None, count: int) -> Array:
    """Return the drifts of a key such as `yield_drifts`, or of its twin for ratios."""
    if getattr(keys, f"{what}_ratios") is None:
        return _by_storey(keys, f"{what}s", count)
    if heights is None:
        raise InputError(f"{what}_ratios need storey heights: give the structure heights")
    return _by_storey(keys, f"{what}_ratios", count) * heights


def _check_stiffness(storey: int, given: float, of_backbone: tuple[float, float]) -> None:
    if min(abs(given / one - 1) for one in of_backbone) > _SAME_STIFFNESS:
        raise InputError(
            f"storey {storey} has a stiffness of {given:.4g} N/m, but its backbone starts at "
            f"{of_backbone[0]:.4g} N/m: leave out the stiffnesses, which the backbones give"
        )


def geometric_stiffnesses(masses: Array, heights: Array | None) -> Array:
    """Return P / h, by which the weight above each storey lessens its stiffness, in N/m."""
    if heights is None:
        raise InputError("p_delta needs storey heights: give the structure heights")
    return GRAVITY * sums_from_above(masses) / heights


def refuse_buckling(storey: int) -> InputError:
    return InputError(
        f"storey {storey} buckles under the weight above it: check the units of its stiffness "
        "and its height, or leave out p_delta"
    )


def collapse_drifts(
    frames: Sequence[tuple[Storeys, float]], softening: Array, heights: Array | None
) -> Array:
    """Return the drift at which each storey, pushed along one line, has no strength left.

    The weight's overturning takes P / h times the drift from the frames' shears. A storey that
    softens, and still holds out, has collapsed when it has drifted by its height.

    Args:
        frames: Each with the cosine between its own direction and that line.
    """
    found = np.full(len(softening), math.inf)
    along = [(storeys, abs(cosine)) for storeys, cosine in frames if abs(cosine) > 1e-9]
    for i, overturning in enumerate(softening.tolist()):
        backbones = [(one, cosine) for storeys, cosine in along if (one := storeys.backbones[i])]
        if not backbones:
            continue
        corners = sorted({drift / cosine for one, cosine in backbones for drift, _ in one.points})
        drifts = np.array([*corners, 1e6 * corners[-1]])
        shears = sum(cosine * storeys.shears_at(i, cosine * drifts) for storeys, cosine in along)
        left = shears - overturning * drifts
        if (is_gone := left <= _NO_STRENGTH * left[0]).any():
            around = [is_gone.argmax(), is_gone.argmax() - 1]
            found[i] = np.interp(0, left[around], drifts[around])
        softens = overturning or any(one.loses_strength for one, _ in backbones)
        if softens and heights is not None:
            found[i] = min(found[i], heights[i])
    return found


def storey_parameters(storeys: Storeys, keys: StoreyKeys, heights: Array | None) -> dict[str, Any]:
    """Return the numbers that may be uncertain. Yield may vary in any form."""
    values: dict[str, Any] = {"stiffnesses": storeys.stiffnesses}
    if not keys._yields:
        return values
    drifts = storeys.yield_drifts
    values["yield_drifts"] = drifts
    values["yield_shears"] = np.array(
        [one.strength if one else np.inf for one in storeys.backbones]
    )
    values["hardening"] = keys.hardening
    if heights is not None:
        values["yield_drift_ratios"] = drifts / heights
    if np.isfinite(storeys.ultimate_drifts).any():
        values["ultimate_drifts"] = storeys.ultimate_drifts
    return values


def varied_keys(
    storeys: Storeys, keys: StoreyKeys, heights: Array | None, changes: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the changes as a frame's arguments. One form of a value replaces the others.

    A backbone keeps its shape, and is stretched to pass through the new yield point. A change in
    stiffness alone leaves its strength as it is.
    """
    values = dict(changes)
    if "ultimate_drifts" in values:
        values["ultimate_drift_ratios"] = None
    if keys.backbones is None:
        if not values.keys().isdisjoint(YIELD_FORMS):
            values = dict.fromkeys(YIELD_FORMS) | values
        return values

    count = len(storeys.backbones)
    nominal = storey_parameters(storeys, keys, heights)
    stiffnesses = np.array(np.broadcast_to(values.get("stiffnesses", storeys.stiffnesses), count))
    backbones: list[Any] = []
    for i, corners in enumerate(corners_by_storey(keys, count)):
        backbones.append(corners)
        if not corners:
            continue
        stiffer = stiffnesses[i] / storeys.stiffnesses[i]
        stronger = 1.0
        for form in changes.keys() & set(YIELD_FORMS):
            stronger = np.broadcast_to(changes[form], count)[i] / nominal[form][i]
            if form != "yield_shears":
                stronger *= stiffer
        backbones[i] = np.array(corners) * [stronger / stiffer, stronger]
        stiffnesses[i] = stiffer * backbone_through(corners).stiffness
    kept = {name: value for name, value in values.items() if name not in YIELD_FORMS}
    return kept | {"stiffnesses": stiffnesses, "backbones": backbones}
