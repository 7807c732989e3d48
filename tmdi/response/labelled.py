"""The system as a python-control object with named signals."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from tmdi._checks import Direction, in_words, instance
from tmdi.errors import InputError
from tmdi.excitation.base import Excitation
from tmdi.linear.state_space import StateSpace, side_by_side
from tmdi.models.assembly import assemble, state_names
from tmdi.models.devices.device import Devices, as_devices
from tmdi.models.equations import Equations
from tmdi.models.structures.structure import Structure
from tmdi.models.system import System

if TYPE_CHECKING:
    import control


def to_control(
    structure: Structure,
    excitation: Excitation | None = None,
    devices: Devices = None,
    *,
    responses: str | Sequence[str] | None = None,
) -> "control.StateSpace":
    """Return the structure with its devices as a `control.StateSpace`, in SI units.

    Args:
        structure: The building.
        excitation: If given, its filter's states are added, and the input `noise` is white noise
            with the autocorrelation delta(t). Otherwise the input is `ground_acceleration`. Several
            inputs have their load patterns' names added, as in `noise_x`.
        devices: One device, several, or None.
        responses: The outputs, such as "drift_3" or "base_shear". By default, all but the shears.

    Returns:
        The system, with its inputs and outputs named.
    """
    import control

    system = System(structure, as_devices(devices))
    system.check_linear("a state-space form", "leave out the nonlinear keys for its elastic part")
    if system.hysteretic:
        raise InputError(
            "hysteretic damping has no real state-space form: use viscous damping in its place"
        )
    source = None if excitation is None else _source(excitation)
    patterns = tuple(structure.load_patterns if excitation is None else excitation.channels())
    outputs = system.names_or_listed(responses)
    whole = assemble(Equations(system, patterns), system.outputs(outputs))
    states = state_names(system)
    inputs = ["ground_acceleration"]
    if source is not None:
        whole = whole.driven_by(source)
        states += [f"filter_{i + 1}" for i in range(len(source.a))]
        inputs = ["noise"]
    if len(patterns) > 1:
        inputs = [f"{inputs[0]}_{_label(pattern)}" for pattern in patterns]
    return control.ss(
        whole.a, whole.b, whole.c, whole.d, inputs=inputs, outputs=list(outputs), states=states
    )


def _label(pattern: Direction) -> str:
    """python-control allows no point in a signal's name."""
    return in_words(pattern).replace(" ", "").replace(".", "p")


def _source(excitation: Excitation) -> StateSpace:
    instance("the excitation", excitation, Excitation, "one such as CloughPenzien")
    if excitation.transient:
        raise InputError(
            "transient shaking varies in time, and a state-space system does not: "
            "give its `stationary` part"
        )
    filters = []
    for channel in excitation.channels().values():
        own = channel.filter_system
        if own is None:
            raise InputError(
                "a spectrum that is tabulated, or known only by its values, has no state-space "
                "form: use fit_filter to get one"
            )
        filters.append(own)
    return side_by_side(filters)
