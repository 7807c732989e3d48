"""Numbers and devices in an engineer's words and units."""

import math
from collections.abc import Sequence

from tmdi._checks import in_words
from tmdi._display import ANGLE, METRES, exponential, from_log, measure, number
from tmdi.assessment.results import Assessment, Response
from tmdi.design.positions import LINE_NAMES
from tmdi.models.devices.device import (
    Device,
    all_values,
    line_of,
    quantities,
    quantity_of,
    stated_angle,
    stated_line,
    whole_network,
)
from tmdi.models.devices.elements import INERTER_FLOOR
from tmdi.models.laws.power import PowerDamper
from tmdi.models.plan import Point
from tmdi.models.signals import NameParts
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.sums import COUNTING, LOGNORMAL, PLAIN, RECORDS, SUBSETS

STANDARD_ERROR = "+/- is the standard error, itself a probability."

_SAMPLERS = {
    COUNTING: "counting crossings",
    PLAIN: "plain Monte Carlo",
    SUBSETS: "subset simulation",
}
_MOST_LISTED = 40
_UNITS = {
    "mass": "kg",
    "inertance": "kg",
    "stiffness": "N/m",
    "damping": "N s/m",
    "force": "N",
    "length": "m",
    "drag": "N s^2/m^2",
}


def with_unit(name: str, unit: str) -> str:
    words = name.replace("_", " ")
    return f"{words} ({unit})" if unit else words


def parameter_unit(kind: type[Device], name: str) -> str:
    if name == "mass_ratio":
        return "1"
    if name in LINE_NAMES and name not in quantities(kind):
        return ANGLE if name == "direction" else METRES
    return _UNITS.get(quantity_of(kind, name), "")


def parameter(kind: type[Device], name: str, value: float, digits: int = 4) -> str:
    """Return the value of a device's parameter or ratio."""
    return measure(value, parameter_unit(kind, name), digits)


def value_of(device: Device, name: str, digits: int = 4) -> str:
    """Return one of a device's `all_values`."""
    return measure(all_values(device)[name], unit_of(device, name), digits)


def unit_of(device: Device, name: str) -> str:
    """Return the SI unit of one of its values. A power law's coefficient is a force at 1 m/s."""
    power_laws = [part for part in whole_network(device) if isinstance(part, PowerDamper)]
    if any(part.parameter == name for part in power_laws):
        return "N at 1 m/s"
    return parameter_unit(type(device), name)


def without_inerter(device: Device) -> bool:
    """Whether the device's inerter is zero, and was all that reached its second floor."""
    reaching = [part for part in device.network if INERTER_FLOOR in (part.start, part.end)]
    return bool(reaching) and all(
        part.quantity == "inertance" and not getattr(device, part.parameter) for part in reaching
    )


def floors(device: Device) -> str:
    """Return the topology in short, as "8-6"."""
    return "-".join(str(f) for f in (device.floor, device.inerter_floor) if f is not None)


def label(kind: type[Device]) -> str:
    return kind.__name__ if kind.__name__.lower() == kind.kind else kind.kind


def point(place: Point) -> str:
    a, b = (number(round(coordinate, 3) + 0.0) for coordinate in place)
    return f"({a}, {b}) m"


def line(device: Device) -> str:
    """Return its line of action, as "y at (15, 0) m", or nothing if none is given."""
    if not stated_line(device):
        return ""
    direction, position = line_of(device)
    return f"{in_words(direction)} at {point(position)}"


def placement(device: Device) -> str:
    """Return what stands where, in words."""
    words = [_in_elevation(device)]
    if own := line(device):
        words.append(f"along {own}")
    if angle := stated_angle(device).get("angle"):
        words.append(f"at {measure(angle, ANGLE)} from the horizontal")
    return ", ".join(words)


def _in_elevation(device: Device) -> str:
    first, second = (
        "the ground" if floor == 0 else f"floor {floor}"
        for floor in (device.floor, device.inerter_floor)
    )
    name = label(type(device))
    if device.inerter_floor is None:
        return f"{name} on {first}"
    if without_inerter(device):
        return f"{name} with no inerter (a plain mass damper) on {first}"
    far = [part for part in device.network if INERTER_FLOOR in (part.start, part.end)]
    if all(part.quantity == "inertance" for part in far):
        return f"{name} on {first}, with its inerter to {second}"
    return f"{name} between {first} and {second}"


def objective(result: Assessment) -> str:
    """Return a rate with an exponent, and any other objective in plain digits where it is short."""
    if result.criterion.is_failure_rate:
        return from_log(result.log_objective)
    return exponential(result.log_objective, 4)


def worst_floors(responses: Sequence[Response]) -> tuple[list[Response], str]:
    """Return the responses to list, and a note if some are left out.

    In three dimensions they are so many that each direction and point shows its worst floor alone.
    """
    lines: dict[NameParts, list[Response]] = {}
    for response in responses:
        lines.setdefault(NameParts.of(response.name)._replace(floor=None), []).append(response)
    if len(responses) <= _MOST_LISTED or not any(parts.direction for parts in lines):
        return list(responses), ""

    def severity(response: Response) -> float:
        return (response.objective or response.peak or response.std or 0) / (response.limit or 1)

    note = "Only the worst floor of each direction and point is shown: --output writes them all."
    return [max(own, key=severity) for own in lines.values()], note


def with_error(simulation: Simulation) -> str:
    """Return the probability, and its standard error as a probability too."""
    if simulation.method == RECORDS:  # So few samples leave a lopsided interval.
        low, high = (number(end, 2) for end in simulation.interval)
        return f"{from_log_probability(simulation.log_probability, 2)} ({low} to {high})"
    if simulation.upper_bound:
        return f"below {number(simulation.probability)}"
    if not simulation.probability:
        return from_log(simulation.log_probability)
    if not simulation.standard_error:  # One limit alone decides, so every sample scores the same.
        return number(simulation.probability)
    return f"{number(simulation.probability)} +/- {number(simulation.standard_error, 2)}"


def how_simulated(simulation: Simulation) -> str:
    """Return sentences on how it was found, and on what its error means."""
    if simulation.method == RECORDS:
        return (
            f"The probability is a lognormal fit to the capacities of {simulation.samples} "
            "records, and has the 95 % interval that so many leave."
        )
    if simulation.method == LOGNORMAL:
        return (
            f"{simulation.samples:,} samples of the peaks that real records would give, from seed "
            f"{simulation.seed}. {STANDARD_ERROR} The model itself is good to a factor of about 2."
        )
    sampler = _SAMPLERS.get(simulation.method, "importance sampling")
    step = f"{1e3 * simulation.time_step:.3g} ms"
    return (
        f"{simulation.samples:,} samples by {sampler}, in steps of {step}, "
        f"from seed {simulation.seed}. {STANDARD_ERROR}"
    )


def from_log_probability(logarithm: float, digits: int = 3) -> str:
    value = math.exp(logarithm)
    return number(value, digits) if value > 1e-300 else from_log(logarithm, digits)


def share(part: float | None) -> str:
    return "-" if part is None else f"{100 * part:.1f} %"
