"""What the scripts' templates are filled with: a building's parts, as OpenSees takes them."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from tmdi._checks import Array, unit_vector
from tmdi.models.devices.device import Device, all_values, as_horizontal, line_of, whole_network
from tmdi.models.devices.elements import FLOOR, GROUND, INERTER_FLOOR, inner_nodes
from tmdi.models.laws.base import Material, NonlinearElement
from tmdi.models.plan import Line
from tmdi.models.structures.frames_in_plan import FramesInPlan, gravity_by_storey
from tmdi.models.structures.shear_frame import Chain
from tmdi.models.structures.springs import YieldingSpring, backbone_of, law_of

_RIGID = 100.0
"""A friction joint that holds is so many times as stiff as a storey."""


class _Part(NamedTuple):
    """A device's element between two nodes: its kind and value, or "nonlinear" and a material."""

    line: Line
    start: int
    end: int
    kind: str
    value: Any


def planar_model(frame: Chain, devices: tuple[Device, ...]) -> dict[str, Any]:
    parts = list(_parts(devices, frame.floor_count, _RIGID * float(frame.stiffnesses.max())))
    nodes = {node for part in parts for node in (part.start, part.end) if node > frame.floor_count}
    springs = frame.yielding_springs()
    toppling = [spring for spring in springs if spring.collapse_deformation < math.inf]
    return {
        "masses": frame.masses.tolist(),
        "stiffnesses": frame.stiffnesses.tolist(),
        "materials": [(spring.storey, _material(spring)) for spring in springs],
        "softening": frame.softening.tolist() if frame.softening.any() else [],
        "collapse": [(spring.storey, spring.collapse_deformation) for spring in toppling],
        "dashpots": _dashpots(frame.matrices().damping),
        "nodes": sorted(nodes),
        "elements": [(p.kind, p.start, p.end, p.value) for p in parts if p.kind != "nonlinear"],
        "nonlinear": [(p.start, p.end, p.value) for p in parts if p.kind == "nonlinear"],
    }


def model_in_plan(building: FramesInPlan, devices: tuple[Device, ...]) -> dict[str, Any]:
    count = building.floor_count
    floors = building.floors
    rigid = _RIGID * float(max(frame.storeys.stiffnesses.max() for frame in building.placed))
    parts = []
    for part in _parts(devices, count, rigid):
        as_material = {"spring": ("Elastic", part.value), "dashpot": ("Elastic", 0.0, part.value)}
        value = as_material.get(part.kind, part.value)
        parts.append((_numbers(part.line), part.start, part.end, part.kind, value))
    by_floor = np.array([floors.masses, floors.diagonal[2 * count :], *floors.centres]).T
    return {
        "floors": list(map(tuple, by_floor.tolist())),
        "storeys": list(_storeys(building)),
        "bearings": [(*bearing.position, _material(bearing)) for bearing in building.bearings[::2]],
        "softening": list(_softening(building)),
        "dashpots": _dashpots(building.matrices().damping),
        "parts": parts,
        "rigid": rigid,
    }


def _material(spring: YieldingSpring) -> Material:
    return law_of(spring).material(backbone_of(spring))


def _numbers(line: Line) -> tuple[float, ...]:
    return (*map(float, line.position), *unit_vector(line.direction))


def _storeys(building: FramesInPlan) -> Iterator[tuple[Any, ...]]:
    """On isolators, a frame's storey 1 has no stiffness, and only measures their displacement."""
    springs = {(spring.name, spring.storey): spring for spring in building.yielding_springs()}
    for name, line, storeys, _ in building.placed:
        ending = f"{line.direction}_{name}" if isinstance(line.direction, str) else name
        for storey, stiffness in enumerate(storeys.stiffnesses.tolist(), start=1):
            spring = springs.get((name, storey))
            material = _material(spring) if spring else ("Elastic", stiffness)
            collapse = spring.collapse_deformation if spring else math.inf
            if stiffness or (storey == 1 and building.bearings):
                drift = collapse if collapse < math.inf else None
                yield f"drift_{storey}_{ending}", storey, _numbers(line), drift, material


def _softening(building: FramesInPlan) -> Iterator[tuple[float, ...]]:
    for storey, matrix in enumerate(
        gravity_by_storey(building.floors, building.softening).tolist(), start=1
    ):
        if sway := matrix[0][0]:
            x, y = matrix[1][2] / sway, -matrix[0][2] / sway
            yield storey, x, y, sway, matrix[2][2] - sway * (x**2 + y**2)


def _dashpots(damping: Array) -> list[tuple[int, int, float]]:
    """Return a damping matrix as dashpots between its coordinates, and from each to the ground."""
    scales = np.sqrt(damping.diagonal())
    damping = np.where(np.abs(damping) > 1e-12 * np.outer(scales, scales), damping, 0.0)
    links = np.column_stack([damping.sum(axis=1), -np.tril(damping, -1)])
    own, others = np.nonzero(np.abs(links) > 1e-12 * damping.diagonal()[:, None])
    return list(zip(others.tolist(), (own + 1).tolist(), links[own, others].tolist(), strict=True))


def _parts(devices: tuple[Device, ...], floors: int, rigid: float) -> Iterator[_Part]:
    """Yield the devices' elements. Their own nodes are numbered on from the floors."""
    last_node = floors
    for device in map(as_horizontal, devices):
        values = all_values(device)
        parts = [part for part in whole_network(device) if part._acts(values)]
        own = {name: i for i, name in enumerate(inner_nodes(parts), last_node + 1)}
        last_node += len(own)
        tags = {FLOOR: device.floor, INERTER_FLOOR: device.inerter_floor or 0, GROUND: 0, **own}
        for part in parts:
            where = line_of(device), tags[part.start], tags[part.end]
            if isinstance(part, NonlinearElement):
                yield from (_Part(*where, "nonlinear", m) for m in part._materials(values, rigid))
            else:
                yield _Part(*where, type(part).__name__.lower(), values[part.parameter])
