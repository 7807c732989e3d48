"""The kinds of device. A class defined here is known to study files by its `kind`."""

from dataclasses import dataclass
from math import inf
from typing import ClassVar

from tmdi.models.devices.device import LATER_FIELDS, Device, property_factors, quantities
from tmdi.models.devices.elements import Dashpot, Inerter, Mass, Spring


@dataclass(frozen=True, kw_only=True)
class TMDI(Device):
    """Tuned mass-damper-inerter (Marian and Giaralis 2014).

    A `mass` (kg) hangs on `floor` by a `stiffness` (N/m) and a `damping` (N s/m), and an
    `inertance` (kg) ties it to `inerter_floor`.

    `brace` (N/m), `damping_exponent`, `force_cap` (N), `stop`, `direction`, `position` (m) and
    `property_factors` are optional: see `Device`. As it has a mass, it takes no `angle`.

    Args:
        floor: The floor of the spring; 0 is the ground.
        inerter_floor: The floor of the inerter; 0 is the ground.
        mass: The attached mass, in kg.
        inertance: In kg.
        stiffness: Of the spring, in N/m.
        damping: Of the dashpot, in N s/m.

    Example:
        >>> import tmdi
        >>> frame = tmdi.ShearFrame(masses=[5e5] * 6, stiffnesses=4e8, damping=0.03, heights=3.5)
        >>> ratios = dict(inertance_ratio=0.5, frequency_ratio=0.9, damping_ratio=0.3)
        >>> device = tmdi.TMDI.from_ratios(frame, floor=6, inerter_floor=4, mass=3e3, **ratios)
        >>> device.inertance
        1500000.0
    """

    mass: float
    inertance: float
    stiffness: float
    damping: float

    kind = "tmdi"
    network = (
        Mass("mass", "node"),
        Inerter("inertance", "node", "inerter_floor"),
        Spring("stiffness", "node", "floor"),
        Dashpot("damping", "node", "floor"),
    )


@dataclass(frozen=True, kw_only=True)
class TMD(Device):
    """Tuned mass damper: a `mass` (kg) on a `stiffness` (N/m) and a `damping` (N s/m).

    `brace` (N/m), `damping_exponent`, `force_cap` (N), `stop`, `direction`, `position` (m) and
    `property_factors` are optional: see `Device`. As it has a mass, it takes no `angle`.

    Args:
        floor: Where it stands, from 1.
        inerter_floor: Not used.
        mass: The attached mass, in kg.
        stiffness: Of the spring, in N/m.
        damping: Of the dashpot, in N s/m.
    """

    mass: float
    stiffness: float
    damping: float

    kind = "tmd"
    network = (
        Mass("mass", "node"),
        Spring("stiffness", "node", "floor"),
        Dashpot("damping", "node", "floor"),
    )


@dataclass(frozen=True, kw_only=True)
class TID(Device):
    """Tuned inerter damper (Lazar, Neild and Wagg 2014): a TMDI without the mass.

    `brace` (N/m), `damping_exponent`, `force_cap` (N), `stop`, `direction`, `position` (m),
    `property_factors` and `angle` (rad) are optional: see `Device`.

    Args:
        floor: The floor of the spring; 0 is the ground.
        inerter_floor: The floor of the inerter; 0 is the ground.
        inertance: In kg.
        stiffness: Of the spring, in N/m.
        damping: Of the dashpot, in N s/m.
    """

    inertance: float
    stiffness: float
    damping: float

    kind = "tid"
    network = (
        Inerter("inertance", "node", "inerter_floor"),
        Spring("stiffness", "node", "floor"),
        Dashpot("damping", "node", "floor"),
    )


@dataclass(frozen=True, kw_only=True)
class Damper(Device):
    """A viscous damper: one `damping` (N s/m) between two floors.

    `brace` (N/m), `damping_exponent`, `force_cap` (N), `stop`, `direction`, `position` (m),
    `property_factors` and `angle` (rad) are optional: see `Device`.

    Args:
        floor: One of the floors that it joins; 0 is the ground.
        inerter_floor: The other.
        damping: Of the dashpot, in N s/m.
    """

    damping: float

    kind = "damper"
    network = (Dashpot("damping", "floor", "inerter_floor"),)


@dataclass(frozen=True, kw_only=True)
class IPD(Device):
    """An `inertance` (kg) in parallel with a `damping` (N s/m) (Zhang, Jiang and Neild).

    `brace` (N/m), `damping_exponent`, `force_cap` (N), `stop`, `direction`, `position` (m),
    `property_factors` and `angle` (rad) are optional: see `Device`.

    Args:
        floor: One of the floors that it joins; 0 is the ground.
        inerter_floor: The other.
        inertance: In kg.
        damping: Of the dashpot, in N s/m.
    """

    inertance: float
    damping: float

    kind = "ipd"
    network = (
        Inerter("inertance", "floor", "inerter_floor"),
        Dashpot("damping", "floor", "inerter_floor"),
    )


@dataclass(frozen=True, kw_only=True)
class TVMD(Device):
    """Tuned viscous mass damper (Ikago, Saito and Inoue 2012), also called PVID.

    An IPD in series with a `stiffness` (N/m).

    `brace` (N/m), `damping_exponent`, `force_cap` (N), `stop`, `direction`, `position` (m),
    `property_factors` and `angle` (rad) are optional: see `Device`.

    Args:
        floor: The floor of the spring; 0 is the ground.
        inerter_floor: The floor of the inerter; 0 is the ground.
        inertance: In kg.
        stiffness: Of the spring, in N/m.
        damping: Of the dashpot, in N s/m.
    """

    inertance: float
    stiffness: float
    damping: float

    kind = "tvmd"
    aliases = ("pvid",)
    network = (
        Inerter("inertance", "node", "inerter_floor"),
        Spring("stiffness", "node", "floor"),
        Dashpot("damping", "node", "inerter_floor"),
    )


@dataclass(frozen=True, kw_only=True)
class TTID(Device):
    """A TID with a `tuning_stiffness` (N/m) beside its inerter (Zhang, Jiang and Neild).

    `brace` (N/m), `damping_exponent`, `force_cap` (N), `stop`, `direction`, `position` (m),
    `property_factors` and `angle` (rad) are optional: see `Device`.

    Args:
        floor: The floor of the spring; 0 is the ground.
        inerter_floor: The floor of the inerter; 0 is the ground.
        inertance: In kg.
        stiffness: Of the spring, in N/m.
        damping: Of the dashpot, in N s/m.
        tuning_stiffness: Of the spring beside the inerter, in N/m.
    """

    inertance: float
    stiffness: float
    damping: float
    tuning_stiffness: float

    kind = "ttid"
    network = (*TID.network, Spring("tuning_stiffness", "node", "inerter_floor"))


def _case(*kept: str, **changed: str | float) -> dict[str, str | float]:
    """Describe an FSI whose two series dashpots are rigid."""
    return {"series_damping": inf, "tuning_series_damping": inf, **{n: n for n in kept}, **changed}


@dataclass(frozen=True, kw_only=True)
class FSI(Device):
    """The fixed-sized-inerter layout of Zhang, Jiang and Neild, with seven elements.

    A TTID with a `series_damping` before its spring and dashpot. Its tuning spring has a
    `tuning_damping` beside it, and a `tuning_series_damping` after both (all in N s/m).

    `brace` (N/m), `damping_exponent`, `force_cap` (N), `stop`, `direction`, `position` (m),
    `property_factors` and `angle` (rad) are optional: see `Device`.

    Args:
        floor: The floor of the spring; 0 is the ground.
        inerter_floor: The floor of the inerter; 0 is the ground.
        inertance: In kg.
        stiffness: Of the spring, in N/m.
        damping: Of the dashpot, in N s/m.
        series_damping: In series with the spring and the dashpot, in N s/m.
        tuning_stiffness: Of the spring beside the inerter, in N/m.
        tuning_damping: Beside the tuning spring, in N s/m.
        tuning_series_damping: In series with those two, in N s/m.
    """

    inertance: float
    stiffness: float
    damping: float
    series_damping: float
    tuning_stiffness: float
    tuning_damping: float
    tuning_series_damping: float

    kind = "fsi"
    network = (
        Inerter("inertance", "node", "inerter_floor"),
        Spring("stiffness", "node", "upper"),
        Dashpot("damping", "node", "upper"),
        Dashpot("series_damping", "upper", "floor"),
        Spring("tuning_stiffness", "node", "lower"),
        Dashpot("tuning_damping", "node", "lower"),
        Dashpot("tuning_series_damping", "lower", "inerter_floor"),
    )
    special_cases: ClassVar = {
        Damper: _case("damping", tuning_damping=inf, tuning_stiffness=inf),
        IPD: _case("inertance", tuning_damping="damping", damping=inf, stiffness=inf),
        TID: _case("inertance", "stiffness", "damping"),
        TTID: _case("inertance", "stiffness", "damping", "tuning_stiffness"),
    }


_HYSTERETIC = Spring("stiffness", "node", "floor", loss_factor="loss_factor")


@dataclass(frozen=True, kw_only=True)
class HTMD(Device):
    """Hysteretic TMD: a `mass` (kg) on a `stiffness` (N/m) that has a `loss_factor`.

    `brace` (N/m), `damping_exponent`, `force_cap` (N), `stop`, `direction`, `position` (m) and
    `property_factors` are optional: see `Device`. As it has a mass, it takes no `angle`.

    Args:
        floor: Where it stands, from 1.
        inerter_floor: Not used.
        mass: The attached mass, in kg.
        stiffness: Of the spring, in N/m.
        loss_factor: Of the spring, whose stiffness is then k (1 + i loss_factor).
    """

    mass: float
    stiffness: float
    loss_factor: float

    kind = "htmd"
    network = (Mass("mass", "node"), _HYSTERETIC)


@dataclass(frozen=True, kw_only=True)
class TIhD(Device):
    """Tuned inerter hysteretic damper (Deastra 2021): a TID with a `loss_factor` as its damping.

    `brace` (N/m), `damping_exponent`, `force_cap` (N), `stop`, `direction`, `position` (m),
    `property_factors` and `angle` (rad) are optional: see `Device`.

    Args:
        floor: The floor of the spring; 0 is the ground.
        inerter_floor: The floor of the inerter; 0 is the ground.
        inertance: In kg.
        stiffness: Of the spring, in N/m.
        loss_factor: Of the spring, whose stiffness is then k (1 + i loss_factor).
    """

    inertance: float
    stiffness: float
    loss_factor: float

    kind = "tihd"
    network = (Inerter("inertance", "node", "inerter_floor"), _HYSTERETIC)


@dataclass(frozen=True, kw_only=True)
class TMhDI(Device):
    """Tuned mass hysteretic damper inerter (Deastra 2021): a TIhD with a `mass` (kg).

    With `inerter_floor=0` the inerter is grounded; with `floor=0` the spring is.

    `brace` (N/m), `damping_exponent`, `force_cap` (N), `stop`, `direction`, `position` (m) and
    `property_factors` are optional: see `Device`. As it has a mass, it takes no `angle`.

    Args:
        floor: The floor of the spring; 0 is the ground.
        inerter_floor: The floor of the inerter; 0 is the ground.
        mass: The attached mass, in kg.
        inertance: In kg.
        stiffness: Of the spring, in N/m.
        loss_factor: Of the spring, whose stiffness is then k (1 + i loss_factor).
    """

    mass: float
    inertance: float
    stiffness: float
    loss_factor: float

    kind = "tmhdi"
    network = (Mass("mass", "node"), *TIhD.network)


@dataclass(frozen=True, kw_only=True)
class TVIhD(Device):
    """A TVMD whose spring has a `loss_factor` (Deastra 2021).

    `brace` (N/m), `damping_exponent`, `force_cap` (N), `stop`, `direction`, `position` (m),
    `property_factors` and `angle` (rad) are optional: see `Device`.

    Args:
        floor: The floor of the spring; 0 is the ground.
        inerter_floor: The floor of the inerter; 0 is the ground.
        inertance: In kg.
        stiffness: Of the spring, in N/m.
        damping: Of the dashpot, in N s/m.
        loss_factor: Of the spring, whose stiffness is then k (1 + i loss_factor).
    """

    inertance: float
    stiffness: float
    damping: float
    loss_factor: float

    kind = "tvihd"
    network = (*TIhD.network, Dashpot("damping", "node", "inerter_floor"))


KINDS: dict[str, type[Device]] = {
    name: cls
    for cls in Device.__subclasses__()
    if cls.__module__ == __name__
    for name in (cls.kind, *cls.aliases)
}


def without_absent_inerter(device: Device) -> Device:
    """Return the plain mass damper that a TMDI or a TMhDI is, if it has no inertance."""
    plain = {TMDI: TMD, TMhDI: HTMD}.get(type(device))
    if plain is None or device.parameters["inertance"] or not device.floor:
        return device
    if device.brace or device.force_cap:  # These are at the inerter's end, and so do nothing.
        return device
    values = {name: getattr(device, name) for name in (*quantities(plain), *LATER_FIELDS)}
    factors = {name: ends for name, ends in property_factors(device).items() if name != "inertance"}
    return plain(floor=device.floor, **values | {"property_factors": factors or None})
