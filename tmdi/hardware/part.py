"""What every real part can do: be sized for a device, and take an ideal element's place."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from typing import Any, ClassVar, NamedTuple, Self

from tmdi.errors import InputError
from tmdi.hardware.duty import Motion
from tmdi.models.devices.device import Device
from tmdi.models.devices.draft import Draft

_MOST_ITERATIONS = 20


class Part(ABC):
    """The base of the kinds of part."""

    _provides: ClassVar[str]
    """The quantity for which it stands: "inertance", "stiffness" or "damping"."""
    sized: ClassVar[Callable[..., Any]]

    @abstractmethod
    def _install(self, draft: Draft, provided: Collection[str]) -> None:
        """Put itself into a device, in which real parts stand for all that is `provided`."""

    def _install_with_true_law(self, draft: Draft, provided: Collection[str]) -> None:
        """As `_install`, but with nothing linearised."""
        self._install(draft, provided)

    @classmethod
    def _sizing_arguments(
        cls, device: Device, motion: Motion | None, fixed: dict[str, Any]
    ) -> dict[str, Any]:
        """Return the arguments of `sized` that follow from the design, unless they are fixed."""
        return {}

    def _under(self, motion: Motion, fixed: dict[str, Any]) -> Self:
        """Return the part as it acts under this motion: itself, if that changes nothing."""
        return self

    def _travel_warnings(self, stroke: float) -> list[str]:
        return []


def as_built(device: Device, *parts: Part, true_law: bool = False) -> Device:
    """Return the device with real parts in place of its ideal elements.

    An inerter brings its own mass, to its inner node, and its own damping, beside it. A gel
    damper replaces the spring and any dashpot beside that. The result is of a catalogue kind if
    one has that network: a TID with a flywheel is a TMDI. With `true_law`, a helical inerter has
    its own `damping_force` and no equivalent dashpot, which makes the device nonlinear.

    Args:
        device: The ideal device.
        *parts: Such as a `BallScrew` or a `GelDamper`.
        true_law: Whether a helical inerter keeps its nonlinear force.

    Returns:
        The new device.
    """
    draft = Draft(device)
    provided = [part._provides for part in parts]
    # A new spring takes a dashpot away with it, so it comes before parts that add one.
    for part in sorted(parts, key=lambda one: one._provides != "stiffness"):
        if true_law:
            part._install_with_true_law(draft, provided)
        else:
            part._install(draft, provided)
    return draft.device()


class Fitted(NamedTuple):
    """A sized part, the motion that it takes if it is an inerter, and doubts about its travel."""

    part: Part
    motion: Motion | None
    warnings: list[str]


def fitted(
    kind: type[Part],
    device: Device,
    motion_of: Callable[[Device], Motion] | None,
    fixed: dict[str, Any],
) -> Fitted:
    """Size a part for a device. `motion_of` gives an inerter's motion, if the shaking is known."""
    target = device.parameters.get(kind._provides)
    if not target:
        raise InputError(
            f"this {device.kind} has no {kind._provides} to size a part for: choose another part"
        )
    if motion_of is None or kind._provides != "inertance":
        part = kind.sized(target, **(kind._sizing_arguments(device, None, fixed) | fixed))
        return Fitted(part, motion=None, warnings=[])

    part = kind.sized(target, **(kind._sizing_arguments(device, motion_of(device), fixed) | fixed))
    # The part's damping may depend on the velocity, which depends on the damping.
    for _ in range(_MOST_ITERATIONS):
        motion = motion_of(as_built(device, part))
        adjusted = part._under(motion, fixed)
        if adjusted is part:
            break
        part = adjusted
    return Fitted(part, motion, warnings=part._travel_warnings(motion.stroke))
