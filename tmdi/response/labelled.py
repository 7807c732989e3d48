"""The system as a python-control object with named signals."""

from typing import TYPE_CHECKING

from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.models.assembly import assemble, state_names
from tmdi.models.device import Devices, as_devices
from tmdi.models.structure import Structure

if TYPE_CHECKING:
    import control


def to_control(
    structure: Structure, excitation: Excitation | None = None, devices: Devices = None
) -> "control.StateSpace":
    """Return the structure with its devices as a `control.StateSpace`, in SI units.

    The outputs are the responses by name: `drift_3`, `acceleration_10`, `stroke` and so on.
    With an excitation, its filter's states are added and the input `noise` is white noise with
    the autocorrelation delta(t). Without one, the input is `ground_acceleration`.
    """
    import control

    installed = as_devices(devices)
    system, states = assemble(structure, installed), state_names(structure, installed)
    if system.hysteretic:
        raise InputError(
            "hysteretic damping has no real state-space form: use viscous damping in its place"
        )
    if excitation is not None:
        system = system.driven_by(excitation._filter)
        states += [f"filter_{i}" for i in range(1, len(system.b) - len(states) + 1)]
    return control.ss(
        system.a,
        system.b[:, None],
        system.c,
        system.d[:, None],
        inputs="ground_acceleration" if excitation is None else "noise",
        outputs=[signal.name for signal in system.signals],
        states=states,
    )
