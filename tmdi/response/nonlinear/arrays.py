"""The arrays of the compiled loop. Each has a column a motion, so that the loops vectorise."""

from typing import NamedTuple

from tmdi._checks import Array
from tmdi._runtime.compilation import built_in


@built_in
class Product(NamedTuple):
    """A sparse matrix on the rows of `State.work`. Each row has a multiple of four entries."""

    ends: Array
    columns: Array
    values: Array


@built_in
class Offsets(NamedTuple):
    """Where each group of rows begins in `State.work`, whose first rows are the linear states.

    Attributes:
        ground, next_ground: The ground's accelerations at the step's start, and at its end.
        last_forces, forces: The parts' added forces, as means over the last step and over this one.
        shears: The storeys' shears at the step's start.
        free: The states at the step's end if no force were added.
    """

    ground: int
    next_ground: int
    last_forces: int
    forces: int
    shears: int
    free: int


@built_in
class Scheme(NamedTuple):
    """One time step of a system, whose parts are its yielding springs and its devices' elements.

    Attributes:
        transition: The state-transition and ground input matrices, which give the free states.
        deformation: Gives each part's elongation at the step's end.
        output: The output matrix: it gives the responses at the step's start.
        force_input: Adds the effect of the parts' forces, for the states at the step's end.
        compliance: How much a unit force in the part of each column shortens the part of each row.
        laws, constants: Each part's place in its list of laws, and its values.
        stand_ins: The dashpot that stands in for each part, which is zero for a storey.
        device_ends: Where the storeys end, and then where each device's elements do.
        collapse_drifts: One for each storey.
        inverse_limits: One over each response's limit, or zero.
        capped_rows, caps: The responses that a friction joint caps, and its slip force.
    """

    dt: float
    rows: Offsets
    transition: Product
    deformation: Product
    output: Product
    force_input: Product
    compliance: Array
    laws: Array
    constants: Array
    stand_ins: Array
    device_ends: Array
    collapse_drifts: Array
    inverse_limits: Array
    capped_rows: Array
    caps: Array


@built_in
class State(NamedTuple):
    """What is carried from step to step, and what has been seen so far.

    Attributes:
        starts, ends: Each part's elongation at the step's start, and at its end.
        shears, memory: Each storey's shear, and what its law remembers.
        responses, peaks: Each response now, and its largest size.
        worst: The largest size of any response over its limit.
        first: The response that first passed its limit, or -1.
        nearness: The largest drift of any storey over that at which it collapses.
        steps_stood: How many steps had been taken at the collapse, or -1. All is zero after it.
        mispredicted: What the storey that was last deformed added, less what was predicted.
        surprises: Positive where the storeys' forces have moved an element since it was settled.
        trials: For each part, what `settle_elements` notes while it works on one motion.
    """

    work: Array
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
    mispredicted: Array
    surprises: Array
    trials: Array
