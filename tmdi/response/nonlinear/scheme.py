"""The scheme that suits a system, and its state at rest."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.linalg import block_diag

from tmdi._checks import Array
from tmdi.errors import InputError
from tmdi.models.laws.base import MEMORY_ROWS, VALUE_ROWS
from tmdi.models.laws.known import ELEMENTS, SPRING_LAWS
from tmdi.models.structures.springs import backbone_of, law_of
from tmdi.models.system import Names
from tmdi.response.nonlinear.arrays import Elements, Scheme, Springs, State
from tmdi.response.nonlinear.central import central_step
from tmdi.response.nonlinear.exact import exact_step
from tmdi.response.nonlinear.plant import Plant
from tmdi.response.nonlinear.settling import TRIAL_COLUMNS

_FEWEST_COORDINATES = 5
"""With fewer, the exact scheme is as quick as central differences."""
_FASTEST_MODE = 1.5
"""Over `Plant.spring_frequency`, whose inverse no step exceeds. At 2 the scheme is unstable."""

_LEFT_OF_A_CHANGE = 0.03
"""Local elements may miss their laws by this share of what their forces change in one step."""
_MOST_LOCAL_SWEEPS = 4
_MOST_SWEEPS = 50
_UNFELT = 1e-4
_TOLERANCE = 1e-8
_TOLERANCE_OF_SWEEPS = 1e-6
"""Between dampers that feel each other, each further digit costs further sweeps."""

_VECTOR = 8
_JUST_UNDER = 1 - 1e-12
"""A force that stays at its cap has not passed a limit of the same value."""


def needs_exact_scheme(plant: Plant) -> bool:
    """Whether some part is stiff. A nonlinear element is, whenever it locks or meets a stop.

    No device's size enters, so the designs that a search compares all get the same scheme.
    """
    wiring = plant.system.wiring
    if plant.elements or wiring.viscous or wiring.elastic or wiring.stiff:
        return True
    if plant.equations.own < _FEWEST_COORDINATES:
        return True
    fastest = math.sqrt(plant.system.building.modes.eigenvalues.max())
    return fastest > _FASTEST_MODE * plant.spring_frequency


def scheme_of(
    plant: Plant, names: Names, dt: float, *, exact: bool = False, with_motion: bool = False
) -> Scheme:
    """Return the step that gives these responses, of which none has a limit yet.

    Args:
        exact: Whether to use the exact scheme even if nothing is stiff.
        with_motion: Whether to add the rows that `exact_step` describes, for the energy balance.
    """
    is_exact = exact or with_motion or needs_exact_scheme(plant)
    if is_exact:
        matrices, compliance = exact_step(plant, names, dt, with_motion=with_motion)
    else:
        matrices, compliance = central_step(plant, names, dt), np.zeros((0, 0))
    output = matrices.output
    return Scheme(
        dt=float(dt),
        is_exact=is_exact,
        matrices=matrices,
        springs=_springs(plant),
        elements=_elements(plant, compliance, dt),
        inverse_limits=np.zeros(len(output.dense) or len(output.ends) - 1),
        capped_rows=np.flatnonzero(plant.force_caps(names) < np.inf),
    )


def _springs(plant: Plant) -> Springs:
    laws = np.full(len(plant.springs), -1, np.int64)
    given = [law_of(spring).constants(backbone_of(spring)) for spring in plant.springs]
    constants = np.zeros((len(given), max(map(len, given), default=0)))
    for row, own in zip(constants, given, strict=True):
        row[: len(own)] = own
    place = 0
    while place < len(laws):
        law = law_of(plant.springs[place])
        laws[place] = SPRING_LAWS.index(law)
        place += law.springs
    return Springs(
        laws=laws,
        constants=constants,
        stiffnesses=plant.spring_stiffnesses,
        collapse_drifts=np.array([one.collapse_deformation for one in plant.springs], float),
    )


def _elements(plant: Plant, compliance: Array, dt: float) -> Elements:
    stand_ins = plant.system.values[[part.row for part in plant.elements]].astype(float)
    _, counts = np.unique([part.device for part in plant.elements], return_counts=True)
    device_ends = np.append(0, np.cumsum(counts)).astype(np.int64)
    has_stops = any(part.element._stores_energy for part in plant.elements)

    sweeps = _local_sweeps(compliance, stand_ins / dt, device_ends)
    are_local = sweeps <= _MOST_LOCAL_SWEEPS and not has_stops
    if are_local:
        own = np.sqrt(compliance.diagonal())
        is_unfelt = np.abs(compliance) < _UNFELT * _LEFT_OF_A_CHANGE * np.outer(own, own)
        compliance = np.where(is_unfelt, 0.0, compliance)
    elif len(counts) > 1:
        sweeps = _MOST_SWEEPS
    return Elements(
        laws=np.array([_number_of(type(part.element)) for part in plant.elements], np.int64),
        stand_ins=stand_ins,
        device_ends=device_ends,
        compliance=np.ascontiguousarray(compliance),
        sweeps=sweeps,
        are_local=are_local,
        tolerance=_TOLERANCE_OF_SWEEPS if sweeps == _MOST_SWEEPS and not has_stops else _TOLERANCE,
    )


def _local_sweeps(compliance: Array, resistances: Array, device_ends: Array) -> int:
    """Return how many sweeps over the devices leave them near enough to their laws.

    Each sweep shrinks the error by the largest eigenvalue of what a device makes of the others'
    forces. That is largest with every element either locked, or free of any force.
    """
    if len(device_ends) <= 2:
        return 1
    spans = [slice(*device_ends[i : i + 2]) for i in range(len(device_ends) - 1)]
    others = compliance - block_diag(*(compliance[span, span] for span in spans))
    shrinking = 0.0
    for within in (compliance, np.diag(1 / resistances) - compliance):
        # Elements in series, or side by side, leave a device's own matrix singular.
        inverses = [np.linalg.pinv(within[span, span], rtol=1e-9) for span in spans]
        shrinking = max(shrinking, np.abs(np.linalg.eigvals(block_diag(*inverses) @ others)).max())
    for sweeps in range(1, _MOST_LOCAL_SWEEPS + 1):
        if shrinking**sweeps <= _LEFT_OF_A_CHANGE:
            return sweeps
    return _MOST_SWEEPS


def _number_of(kind: type) -> int:
    if kind not in ELEMENTS:
        raise InputError(f"the stepper has no law for a {kind.__name__}: use one of tmdi's own")
    return ELEMENTS.index(kind)


def at_rest(scheme: Scheme, designs: Sequence[Plant], names: Names, motions: int) -> State:
    """Return the state of so many motions for each design, which differ in their elements alone.

    Idle motions fill it up to a whole number of vectors.
    """
    width = len(designs) * motions
    if width > 2:
        width = math.ceil(width / _VECTOR) * _VECTOR
    design_of = np.minimum(np.arange(width) // motions, len(designs) - 1)
    constants = np.array([plant.element_constants for plant in designs])
    caps = np.array([plant.force_caps(names)[scheme.capped_rows] for plant in designs])

    rows = scheme.matrices.rows
    springs = len(scheme.springs.laws)
    elements = len(scheme.elements.laws)
    responses = len(scheme.inverse_limits)
    return State(
        constants=np.ascontiguousarray(np.moveaxis(constants[design_of], 0, -1)),
        caps=np.ascontiguousarray(_JUST_UNDER * caps[design_of].T),
        work=_aligned_zeros(rows.end, width),
        following=_aligned_zeros(rows.ground if scheme.is_exact else rows.ground // 2, width),
        singles=np.zeros((2, len(scheme.matrices.weak_flexibility), width), np.float32),
        starts=_aligned_zeros(springs + elements, width),
        ends=_aligned_zeros(springs + elements, width),
        shears=_aligned_zeros(springs, width),
        memory=_aligned_zeros(springs * MEMORY_ROWS, width),
        responses=_aligned_zeros(responses, width),
        peaks=_aligned_zeros(responses, width),
        worst=np.zeros(width),
        first=np.full(width, -1, np.int64),
        nearness=np.zeros(width),
        steps_stood=np.full(width, -1, np.int64),
        values=_aligned_zeros(VALUE_ROWS, width),
        trials=np.zeros((elements, width, TRIAL_COLUMNS)),
    )


def _aligned_zeros(rows: int, columns: int) -> Array:
    """Return an array that begins on a cache line, which vector code reads a third faster."""
    spare = np.zeros(rows * columns + 8)
    first = -spare.ctypes.data % 64 // 8
    return spare[first : first + rows * columns].reshape(rows, columns)
