"""Numbers and devices in an engineer's words and units."""

import math
from collections.abc import Callable, Sequence

from tmdi._checks import in_words
from tmdi._display import (
    ANGLE,
    LEAST_CHANCE,
    METRES,
    chance,
    counted,
    exponential,
    measure,
    number,
    rate,
    rounded,
)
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
from tmdi.models.words import places_in_words
from tmdi.reliability.intervals import Simulation
from tmdi.reliability.sums import COUNTING, LOGNORMAL, PLAIN, RECORDS, SUBSETS

STANDARD_ERROR = "+/- is the standard error, itself a probability."
_OF_THE_MODEL = (
    "The model of real earthquakes is good to a factor of about 2 down to 0.02, and is "
    "extrapolated below that."
)

_SAMPLERS = {
    COUNTING: "counting crossings",
    PLAIN: "plain Monte Carlo",
    SUBSETS: "subset simulation",
}
_MOST_LISTED = 40
_LEAST_CALIBRATED = 0.02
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


def in_brief(devices: Sequence[Device], units: int | None = None) -> str:
    """Return what stands where in a few words, as "6 dampers in storeys 1 to 3 and 5"."""
    names = {label(type(device)) for device in devices}
    noun = "device" if len(names) > 1 else min(names).replace("Damper", "damper")
    where = places_in_words("drift", [device.floor for device in devices])
    if all(device.inerter_floor == device.floor - 1 for device in devices):
        return f"{counted(units or len(devices), noun)} in {where}"
    return f"{counted(units or len(devices), noun)} at {where.replace('storey', 'floor')}"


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
    """Return a failure rate to two digits, and any other objective to three."""
    if result.criterion.is_failure_rate:
        return from_log_rate(result.log_objective)
    return exponential(result.log_objective)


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

    note = "Only the worst floor of each direction and point is shown. The JSON has all."
    return [max(own, key=severity) for own in lines.values()], note


def with_error(simulation: Simulation, of: Assessment) -> str:
    """Return the probability of an assessment, and how well it is known."""
    probability = simulation.probability
    if simulation.upper_bound:
        return chance(0.0) if probability < LEAST_CHANCE else f"below {number(probability, 2)}"
    if not LEAST_CHANCE <= probability < 0.995:
        return chance(probability)
    if simulation.method == RECORDS or has_modelled_scatter(of):  # The interval is lopsided.
        return f"{chance(probability)} ({interval(simulation, of)})"
    # The error is rounded up to the last digit that is shown.
    last_digit = 10.0 ** (math.floor(math.log10(rounded(probability))) - 1)
    error = math.hypot(simulation.standard_error, simulation.time_step_bias * probability)
    error = last_digit * max(math.ceil(error / last_digit), 1)
    return f"{chance(probability)} +/- {number(error, 2).replace('.0e', 'e')}"


def has_modelled_scatter(result: Assessment) -> bool:
    return result.log_whole_probability is not None and not result.records


def interval(simulation: Simulation, of: Assessment) -> str:
    """Return the 95 % interval, rounded outward. It is no narrower than the model's own error."""
    low, high = simulation.interval
    if has_modelled_scatter(of):
        probability = simulation.probability
        if probability < _LEAST_CALIBRATED:
            return "extrapolated"
        # The model is good to a factor of about 2 on the odds of failure.
        low = min(low, probability / (2 - probability))
        high = max(high, 2 * probability / (1 + probability))
    if high < LEAST_CHANCE:
        return chance(high)
    lowest = number(_rounded_towards(low, math.floor), 2) if low >= LEAST_CHANCE else "0"
    return f"{lowest} to {number(_rounded_towards(high, math.ceil), 2)}"


def _rounded_towards(value: float, whole: Callable[[float], int]) -> float:
    last_digit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return last_digit * whole(round(value / last_digit, 6))


def how_simulated(simulation: Simulation, of: Assessment) -> str:
    """Return sentences on how it was found, and on what its error means."""
    if simulation.method == RECORDS:
        return (
            f"The probability is a lognormal fit to the capacities of {simulation.samples} "
            "records, and has the 95 % interval that so many leave."
        )
    meaning = _OF_THE_MODEL if has_modelled_scatter(of) else STANDARD_ERROR
    if simulation.method == LOGNORMAL:
        return (
            f"{simulation.samples:,} samples of the peaks that real records would give, from seed "
            f"{simulation.seed}. {meaning}"
        )
    sampler = _SAMPLERS.get(simulation.method, "importance sampling")
    step = f"{1e3 * simulation.time_step:.3g} ms"
    return (
        f"{simulation.samples:,} samples by {sampler}, in steps of {step}, "
        f"from seed {simulation.seed}. {meaning}"
    )


def from_log_probability(logarithm: float) -> str:
    return chance(math.exp(logarithm))


def from_log_rate(logarithm: float) -> str:
    return rate(math.exp(logarithm))


def share(part: float | None) -> str:
    return "-" if part is None else f"{100 * part:.0f} %"
