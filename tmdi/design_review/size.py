"""What must the devices take, and can they be built to take it?"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tmdi._checks import AXES, Direction, nearest_axis, unit_vector
from tmdi._display import METRES, listed, measure, percent, roughly
from tmdi.design_review.finding import CAUTION, FAIL, OK, Finding, found
from tmdi.design_review.subject import Subject, spanned_floors
from tmdi.hardware.duty import Duty
from tmdi.hardware.supply import total_of
from tmdi.models.devices.device import cosine_of, line_of
from tmdi.models.signals import DEVICE_FORCE
from tmdi.models.structures.springs import backbone_of
from tmdi.models.structures.structure import frames_of, is_isolated
from tmdi.reliability.limits import limited

_ROUNDING = 1e-6
_GIVE_FORCE = "Give what the slab on the isolators can take as `max_force` in [review]."
_GIVE_STRENGTHS = (
    "Give the storeys' `yield_shears`, in [structure] or as a column of its table, with "
    "`yields = false` to keep the model elastic; or give `max_force` in [review]."
)


class _StoreyLoad(NamedTuple):
    """The devices' design force on one storey along an axis, and what it may be, in N.

    Attributes:
        allowed: None if it is not known.
    """

    storey: int
    axis: str | None
    force: float
    allowed: float | None

    @property
    def place(self) -> str:
        return f"storey {self.storey}" + (f" along {self.axis}" if self.axis else "")

    @property
    def share(self) -> float:
        return self.force / self.allowed if self.allowed else 0.0


class _Excess(NamedTuple):
    """A demand that cannot be met: in figures, in plain words, and the key that would allow it."""

    statement: str
    summary: str
    key: str


def size_finding(subjects: Sequence[Subject], duties: Sequence[Duty] | None) -> Finding | None:
    """Set the devices' design values, which are over all load cases, against the thresholds."""
    subject = subjects[0]
    if not subject.devices:
        return None
    if duties is None:
        return _without_duties(subject)
    loads = list(_storey_loads(subject, duties))
    strongest = max(subjects, key=lambda one: max(peak_forces(one)))
    typical_force = max(_horizontal_forces(strongest))
    sentences = [_of_force(strongest, loads), _of_travel(duties), _typically(strongest)]

    excesses = [*_excesses(subject, loads, duties), *_of_their_bulk(subject)]
    if excesses:
        return _cannot_be_built(excesses, sentences, typical_force)
    statement = " ".join(sentences)
    if not all(math.isfinite(duty.force + duty.stroke + duty.speed) for duty in duties):
        return found(
            "size",
            CAUTION,
            f"{statement} What is infinite under this shaking is not checked.",
            value=typical_force,
            summary="The devices' forces and speeds could not all be checked.",
            advice="Use shaking that fades at high frequencies, such as a design spectrum.",
        )
    if unknown := [load.storey for load in loads if load.allowed is None]:
        is_beside_bearings = is_isolated(subject.case.structure) and set(unknown) == {1}
        return found(
            "size",
            CAUTION,
            statement,
            value=typical_force,
            summary="It has not been checked that the storeys can carry the devices' forces.",
            advice=_GIVE_FORCE if is_beside_bearings else _GIVE_STRENGTHS,
        )
    if beyond := _beyond_its_own_limit(subjects, duties):
        stroke, limit = (roughly(one, METRES) for one in beyond)
        return found(
            "size",
            CAUTION,
            f"{statement} A design stroke of {stroke} passes the study's own limit of {limit}, "
            "which a target lets it do now and then.",
            value=typical_force,
            summary=f"Leave room for a device to travel {stroke} each way, and not only {limit}.",
            advice="Give the case that limits the stroke a `target` of 5 % or less.",
        )
    return Finding("size", OK, statement, typical_force)


def _beyond_its_own_limit(
    subjects: Sequence[Subject], duties: Sequence[Duty]
) -> tuple[float, float] | None:
    """Return a design stroke that passes the widest limit that any case puts on it, and that."""
    widest: dict[int, float] = {}
    for subject in subjects:
        for signal in subject.system.signals:
            if signal.family == "stroke" and signal.name in subject.limits:
                widest[signal.place] = max(widest.get(signal.place, 0), subject.limits[signal.name])
    pairs = [(duties[place - 1].stroke, limit) for place, limit in widest.items()]
    return max(((stroke, limit) for stroke, limit in pairs if stroke > 1.01 * limit), default=None)


def _without_duties(subject: Subject) -> Finding:
    unchecked = "The force, the stroke and the speed are not checked, as the shaking is not known."
    if excesses := list(_of_their_bulk(subject)):
        return _cannot_be_built(excesses, [unchecked], typical_force=None)
    return found(
        "size",
        CAUTION,
        unchecked,
        summary="It has not been checked that the devices can be built.",
        advice="Give [excitation], with its `duration`.",
    )


def _cannot_be_built(
    excesses: list[_Excess], sentences: list[str], typical_force: float | None
) -> Finding:
    causes = listed([one.statement for one in excesses])
    keys = listed([f"`{one.key}`" for one in excesses])
    return found(
        "size",
        FAIL,
        " ".join([f"It cannot be built: {causes}.", *sentences]),
        value=typical_force,
        summary=" ".join(one.summary for one in excesses),
        advice=(
            "Design again with a narrower range of sizes, or with `device_force` or `stroke` in "
            f"[limits]. If more can really be built, give {keys} in [review]."
        ),
    )


def _excesses(
    subject: Subject, loads: list[_StoreyLoad], duties: Sequence[Duty]
) -> Iterator[_Excess]:
    """An infinite demand is an artefact of white noise, and shows nothing."""
    thresholds = subject.thresholds
    worst = max(loads, key=lambda load: load.share, default=None)
    if worst and 1 < worst.share < math.inf:
        what = "what is allowed" if thresholds.max_force else "the storey's strength"
        can = "is allowed" if thresholds.max_force else "it can carry"
        yield _Excess(
            f"the force on {worst.place} is beyond {what}",
            f"The devices would put more force on storey {worst.storey} than {can}.",
            "max_force",
        )
    stroke = max(duty.stroke for duty in duties)
    if thresholds.max_stroke < stroke < math.inf:
        space = roughly(thresholds.max_stroke, METRES)
        yield _Excess(
            f"the stroke is beyond the {space} that is allowed for",
            f"A device would travel {roughly(stroke, METRES)} each way; {space} is allowed.",
            "max_stroke",
        )
    speed = max(duty.speed for duty in duties)
    if thresholds.max_speed < speed < math.inf:
        yield _Excess(
            f"the speed is beyond the {roughly(thresholds.max_speed, 'm/s')} that a damper takes",
            f"A damper would move at {roughly(speed, 'm/s')}, which is too fast for it.",
            "max_speed",
        )


def _of_their_bulk(subject: Subject) -> Iterator[_Excess]:
    inertance = max(total_of(device, "inertance") for device in subject.devices)
    most = subject.thresholds.max_inertance
    if inertance > most:
        yield _Excess(
            f"an inertance of {roughly(inertance, 'kg')} is beyond the {roughly(most, 'kg')} that "
            "one place can hold",
            "An inerter would be far larger than any that can be made.",
            "max_inertance",
        )
    mass = sum(total_of(device, "mass") for device in subject.devices)
    share = mass / subject.case.structure.total_mass
    most = subject.thresholds.max_mass_ratio
    if share > most * (1 + _ROUNDING):
        yield _Excess(
            f"an added mass of {percent(share)} of the building's is beyond the {percent(most)} "
            "that it is trusted to carry",
            f"The added weight, of {roughly(mass, 'kg')}, is more than the building can carry.",
            "max_mass_ratio",
        )


def _of_force(subject: Subject, loads: list[_StoreyLoad]) -> str:
    if not loads:
        return "No storey takes a force from a device."
    unknown = [load for load in loads if load.allowed is None]
    worst = max(loads, key=lambda load: load.share)
    if unknown and worst.share <= 1:
        worst = max(unknown, key=lambda load: load.force)
    opening = f"The design force on {worst.place} is {roughly(worst.force, 'N')}"
    if worst.allowed is None:
        if shear := _bare_shear(subject, worst):
            opening += f", or {roughly(worst.force / shear, '')} times its typical shear when bare"
        return f"{opening}. It is not checked, because that storey's strength is not known."
    allowed = measure(worst.allowed, "N")
    what = (
        f"the {allowed} allowed" if subject.thresholds.max_force else f"its strength of {allowed}"
    )
    others = " No other storey has a larger share." if len(loads) > 1 else ""
    return f"{opening}, which is {percent(worst.share)} of {what}.{others}"


def _bare_shear(subject: Subject, load: _StoreyLoad) -> float | None:
    """Return the storey's median peak shear without the devices, in N, if that is finite."""
    name = "_".join(filter(None, ["storey_shear", str(load.storey), load.axis]))
    shear = subject.bare_peaks.get(name, 0.0)
    return shear if 0 < shear < math.inf and load.force < math.inf else None


def _of_travel(duties: Sequence[Duty]) -> str:
    stroke = roughly(max(duty.stroke for duty in duties), "m")
    speed = roughly(max(duty.speed for duty in duties), "m/s")
    longest = "longest " if len(duties) > 1 else ""
    return f"The {longest}design stroke is {stroke}, at up to {speed}."


def _typically(subject: Subject) -> str:
    force = roughly(max(_horizontal_forces(subject)), "N")
    energy = roughly(subject.nominal.absorbed_energy(), "J")
    is_single = len(subject.devices) == 1
    takes = f"the device takes {force}" if is_single else f"no place takes over {force} in all"
    absorbs = f"it absorbs {energy}" if is_single else f"together they absorb {energy}"
    sentence = f"{subject.typically} {takes}, and {absorbs}."
    if subject.case.is_real and subject.case.has_formula:  # That model has peaks, and no energy.
        sentence = f"{subject.typically} {takes}. In steady shaking, {absorbs}."
    return subject.introduced(sentence)


def _storey_loads(subject: Subject, duties: Sequence[Duty]) -> Iterator[_StoreyLoad]:
    """Devices that span one storey are taken to reach their peaks together."""
    is_spatial = subject.case.structure.is_spatial
    forces: dict[tuple[int, str], float] = {}
    for device, duty in zip(subject.devices, duties, strict=True):
        lower, upper = spanned_floors(device)
        direction = line_of(device).direction
        axis = nearest_axis(direction)
        force = duty.force * cosine_of(device) * _share_along(axis, direction)
        for storey in range(max(lower, 0) + 1, upper + 1):
            forces[storey, axis] = forces.get((storey, axis), 0.0) + force
    for (storey, axis), force in forces.items():
        allowed = subject.thresholds.max_force or _strength(subject, storey, axis, force)
        yield _StoreyLoad(storey, axis if is_spatial else None, force, allowed)


def _strength(subject: Subject, storey: int, axis: str, force: float) -> float | None:
    """Return a storey's yield shear along an axis, in N, if enough of it is known.

    The frames of known strength may be only a part of the storey. That is enough if they alone can
    take the force.
    """
    structure = subject.case.structure
    if storey == 1 and is_isolated(structure):
        return None  # Bearings yield by design. What takes the force is the slab on them.
    by_frame: dict[str | None, float] = {}
    for spring in subject.system.building.springs:
        if spring.storey == storey:
            by_frame[spring.name] = by_frame.get(spring.name, 0.0) + backbone_of(spring).strength
    given = limited(subject.strengths, subject.system.table)
    for signal, shear in zip(given.signals, given.values.tolist(), strict=True):
        if signal.place == storey and (signal.point or signal.direction in (None, axis)):
            by_frame[signal.point] = shear

    frames = frames_of(structure)
    if not frames or None in by_frame:
        return by_frame.get(None) or sum(by_frame.values()) or None
    shares = {name: _share_along(axis, line.direction) for name, line in frames.items()}
    strength = sum(share * by_frame.get(name, 0.0) for name, share in shares.items())
    is_whole = all(name in by_frame for name, share in shares.items() if share > 1e-6)
    return strength if strength and (is_whole or force <= strength) else None


def _share_along(axis: str, direction: Direction) -> float:
    return abs(float(unit_vector(direction)[list(AXES).index(axis)]))


def _horizontal_forces(subject: Subject) -> list[float]:
    pairs = zip(peak_forces(subject), subject.devices, strict=True)
    return [axial * cosine_of(device) for axial, device in pairs]


def peak_forces(subject: Subject) -> list[float]:
    """Return each device's median peak force, in N, on the floor where it is larger."""
    forces = [0.0] * len(subject.devices)
    for signal in subject.watched:
        if signal.family == DEVICE_FORCE:
            forces[signal.place - 1] = max(forces[signal.place - 1], subject.peaks[signal.name])
    return forces
