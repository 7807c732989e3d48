"""The kinds of device. A class defined here is known to study files by its `kind`."""

from dataclasses import dataclass

from tmdi.models.device import Device
from tmdi.models.elements import Dashpot, Inerter, Mass, Spring


@dataclass(frozen=True, kw_only=True)
class TMDI(Device):
    """Tuned mass-damper-inerter (Marian and Giaralis 2014).

    A `mass` (kg) hangs on `floor` by a `stiffness` (N/m) and a `damping` (N s/m), and an
    `inertance` (kg) ties it to `inerter_floor`.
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
    """Tuned mass damper: a `mass` (kg) on a `stiffness` (N/m) and a `damping` (N s/m)."""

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
    """Tuned inerter damper (Lazar, Neild and Wagg 2014): a TMDI without the mass."""

    inertance: float
    stiffness: float
    damping: float

    kind = "tid"
    network = (
        Inerter("inertance", "node", "inerter_floor"),
        Spring("stiffness", "node", "floor"),
        Dashpot("damping", "node", "floor"),
    )


KINDS: dict[str, type[Device]] = {
    cls.kind: cls for cls in Device.__subclasses__() if cls.__module__ == __name__
}
