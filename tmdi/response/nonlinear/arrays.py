"""The arrays of the compiled loop. Each has a column a motion, so that the loops vectorise."""

from typing import NamedTuple

from tmdi._checks import Array
from tmdi._runtime.compilation import built_in
from tmdi.response.nonlinear.products import Product


@built_in
class Rows(NamedTuple):
    """Where each group of rows begins in `State.work`, whose first rows are the linear states.

    Attributes:
        ground, next_ground: The ground's accelerations at the step's start, and at its end.
        forces, last_forces: In the exact scheme, the parts' added forces, as means over this step
            and over the last one.
        shears: The springs' shears at the step's start.
        spans: With central differences, how far each coordinate moves in the last step and this.
        end: The count of rows.
    """

    ground: int
    next_ground: int
    forces: int
    last_forces: int
    shears: int
    spans: int
    end: int


@built_in
class Springs(NamedTuple):
    """The springs that yield, with an entry, or a row, each.

    Attributes:
        laws: Its place in the list of laws, or -1 if the spring before it steps it too.
    """

    laws: Array
    constants: Array
    stiffnesses: Array
    collapse_drifts: Array


@built_in
class Elements(NamedTuple):
    """The devices' nonlinear elements, with an entry each.

    Attributes:
        laws: Its place in the list of laws.
        stand_ins: The dashpot that stands in for it.
        device_ends: Zero, and then where each device's elements end.
        compliance: How much a unit force in the element of each column shortens that of each row.
        sweeps: How often the devices are taken in turn, at most.
        are_local: Whether so many sweeps are always enough, because the devices hardly feel each
            other within a step.
        tolerance: The share of its travel by which an element may miss its law.
    """

    laws: Array
    stand_ins: Array
    device_ends: Array
    compliance: Array
    sweeps: int
    are_local: bool
    tolerance: float


@built_in
class Matrices(NamedTuple):
    """The linear part of one step, as products with `State.work`.

    Attributes:
        transition: Gives the next states or, with central differences, the effective loads.
        flexibility: With central differences, gives the spans from those loads.
        weak_flexibility: Its many small entries, which are kept apart in single precision.
        drifts, elongations: Give those of the springs, and of the elements, at the step's end.
        output: Gives the responses at the step's start.
    """

    rows: Rows
    transition: Product
    flexibility: Product
    weak_flexibility: Array
    drifts: Product
    elongations: Product
    output: Product


@built_in
class Scheme(NamedTuple):
    """One time step of a system, whose parts are its yielding springs and then its elements.

    Attributes:
        inverse_limits: One over each response's limit, or zero.
        capped_rows: The responses that a friction joint caps.
    """

    dt: float
    is_exact: bool
    matrices: Matrices
    springs: Springs
    elements: Elements
    inverse_limits: Array
    capped_rows: Array


@built_in
class State(NamedTuple):
    """What is carried from step to step, and what has been seen so far.

    Attributes:
        constants: Those of each element, by element, constant and motion. So motions may belong to
            different designs.
        caps: The slip force that caps each of the `capped_rows`.
        following: What `Matrices.transition` gives.
        singles: For `Matrices.weak_flexibility`, the same and its product, in single precision.
        starts, ends: Each part's elongation at the step's start, and at its end.
        shears, memory: In the exact scheme each spring's shear; and what its law remembers.
        responses, peaks: Each response now, and its largest size.
        worst: The largest size of any response over its limit.
        first: The response that first passed its limit, or -1.
        nearness: The largest drift of any spring over that at which the building collapses.
        steps_stood: How many steps had been taken at the collapse, or -1. All is zero after it.
        values: Those of the law of the element in hand. Afterwards, the first row holds by how
            much its force must change to meet that law.
        trials: What the search for an element's force notes, by element and motion.
    """

    constants: Array
    caps: Array
    work: Array
    following: Array
    singles: Array
    starts: Array
    ends: Array
    shears: Array
    memory: Array
    responses: Array
    peaks: Array
    worst: Array
    first: Array
    nearness: Array
    steps_stood: Array
    values: Array
    trials: Array
