"""The assembled matrices that SAP2000 writes for a load case: its TXK, TXM, TXE and TXC files.

Its TXA file describes them. The joints' local axes are taken to be the global ones.
"""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tmdi._checks import Array, choice, is_list, suggestion
from tmdi.errors import InputError, located
from tmdi.io import matrices
from tmdi.io.finite_elements import FiniteElementModel, UnitSystem
from tmdi.io.tables.sheet import Selection, Sheet, text_rows
from tmdi.io.text import decode, read_bytes
from tmdi.io.understood import note, reading
from tmdi.models.structures.damping import Damping
from tmdi.models.structures.matrix_structure import MatrixStructure

_DOFS = ("U1", "U2", "U3", "R1", "R2", "R3")
_TRANSLATIONS = {"x": 0, "y": 1, "z": 2}
_OF_RIGID_FLOORS = [0, 1, 5]


def read_sap2000(
    path: str | os.PathLike[str],
    floor_joints: Sequence[int | str],
    damping: float | Damping,
    *,
    units: str,
    along: str | None = None,
    heights: ArrayLike | None = None,
    points: Mapping[str, Sequence[float]] | None = None,
    modes: int | None = None,
    loss_factor: float = 0.0,
) -> MatrixStructure:
    """Read a building from SAP2000's assembled stiffness and mass matrices.

    Args:
        path: The TXK file. The TXM and TXE files, and any TXC file, must be beside it.
        floor_joints: The label of a joint on each floor, lowest first. In three dimensions they are
            the reference points, and so must be on one vertical.
        damping: The damping ratio in every mode, or a model such as `RayleighDamping`.
        units: The model's own units of force and length, as "kN, m". The files do not state them.
        along: "x", "y" or "z", for a planar building that is shaken along that axis. By default it
            is in three dimensions if the joints belong to rigid diaphragms, and else along x.
        heights: Storey heights in m.
        points: In three dimensions, named points in plan, as {"corner": (15, 9)}, in m.
        modes: How many modes to keep, if the model is large. By default 25, or 75 in three
            dimensions.
        loss_factor: Hysteretic damping of the whole stiffness.

    Returns:
        The building, in SI units.
    """
    system = UnitSystem.of(units)
    files = companions(Path(path))
    stiffness, mass = (matrices.read_matrix(files[ending]) for ending in ("TXK", "TXM"))
    with reading(files["TXE"]):
        joints = _equations(decode(read_bytes(files["TXE"])), size=stiffness.shape[0])
        of_floors = _of_floors(joints, floor_joints)
    with located(path):
        if mass.shape != stiffness.shape:
            raise InputError(
                f"the TXK file has {stiffness.shape[0]} equations and the TXM file "
                f"{mass.shape[0]}: one is truncated, or they are of different models"
            )
        numbers = np.array(list(joints.values()))
        motions = _motions(files.get("TXC"), size=mass.shape[0], constraints=-int(numbers.min()))
        dofs = _floor_dofs(
            of_floors, along, inertias=(motions @ mass).multiply(motions).sum(axis=1)
        )
        influence = np.zeros((mass.shape[0], min(len(dofs), 2)))
        for column, dof in enumerate(dofs[:2]):
            influence[numbers[numbers[:, dof] > 0, dof] - 1, column] = 1
        model = FiniteElementModel(
            mass=mass,
            stiffness=stiffness,
            influence=influence,
            floors=motions[of_floors[:, dofs].T.ravel()],
            units=system,
        )
        with reading(files["TXE"]):
            which = ", ".join(_DOFS[dof] for dof in dofs)
            note("floors", f"{which} of {len(of_floors)} joints, among {len(influence)} equations")
        return model.structure(
            damping, heights=heights, points=points, modes=modes, loss_factor=loss_factor
        )


def companions(path: Path) -> dict[str, Path]:
    """Return the set's files by their endings in capitals. Only the TXC file may be missing."""
    stem = path.stem if re.fullmatch(r"(?i)\.tx[kmeca]", path.suffix) else path.name
    files = {}
    for ending in ("TXK", "TXM", "TXE", "TXC"):
        spellings = [path.with_name(f"{stem}.{one}") for one in (ending, ending.lower())]
        present = [one for one in spellings if os.path.isfile(one)]  # noqa: PTH113  It never raises.
        if present or ending != "TXC":
            files[ending] = (present or spellings)[0]
    return files


def _equations(text: str, size: int) -> dict[str, list[int]]:
    """Return each joint's six equation numbers. A record may wrap onto a line that opens a tab."""
    header, _, body = text.partition("\n")
    if "joint" not in header.lower():
        raise InputError("this is not a TXE file of SAP2000, which opens with 'Note: Joint label'")
    joints = {}
    for record in filter(str.strip, re.sub(r"\n *\t", "\t", body).split("\n")):
        label, *cells = (
            cell.strip() for cell in record.strip().split("\t" if "\t" in record else None)
        )
        if len(cells) != len(_DOFS) or not all(re.fullmatch(r"-?\d{1,9}", one) for one in cells):
            raise InputError(
                f"the joint {label[:40]!r} does not have six equation numbers: the file is damaged"
            )
        joints[label] = list(map(int, cells))
    active = sorted(number for numbers in joints.values() for number in numbers if number > 0)
    if active != list(range(1, size + 1)):
        raise InputError(
            f"it numbers {len(active)} equations, but the TXK file has {size}, each of which must "
            "be there once: one file is truncated, or they are of different models"
        )
    return joints


def _of_floors(joints: dict[str, list[int]], floor_joints: Any) -> Array:
    labels = [str(one) for one in (floor_joints if is_list(floor_joints) else [floor_joints])]
    if not labels:
        raise InputError("floor_joints is empty: name a joint on each floor")
    for label in labels:
        if label not in joints:
            raise InputError(f"there is no joint {label!r}: {suggestion(label, list(joints)[:40])}")
    return np.array([joints[label] for label in labels])


def _motions(path: Path | None, size: int, constraints: int) -> Any:
    """Return the row of the motion that each equation number stands for, counted as Python does.

    So row 0 is zero, as a restraint is, and the constraints' negative numbers count from the end.
    """
    import scipy.sparse

    constrained = scipy.sparse.csr_array((max(constraints, 0), size))
    if constraints > 0:
        if path is None:
            raise InputError("the model has constraints, but no TXC file is beside it: add that")
        with reading(path):
            _, _, body = decode(read_bytes(path)).partition("\n")
            sheet = Sheet.of_numbers(text_rows(f"\n{body}"), Selection())
            terms = sheet.numbers(sheet.columns).T
        numbers = -terms[:, 0]
        is_whole = set(numbers.tolist()) == set(range(1, constraints + 1))
        if terms.shape[1] != 3 or not is_whole or not np.isin(terms[:, 1], range(size + 1)).all():
            raise InputError(
                f"{path.name} must have terms for each of {constraints} constraints, on equations "
                f"up to {size}: it is truncated, or of another model"
            )
        terms = terms[terms[:, 1] > 0]
        places = (constraints + terms[:, 0]).astype(int), terms[:, 1].astype(int) - 1
        constrained = scipy.sparse.csr_array((terms[:, 2], places), shape=(constraints, size))
    restrained = scipy.sparse.csr_array((1, size))
    return scipy.sparse.vstack([restrained, scipy.sparse.eye_array(size), constrained]).tocsr()


def _floor_dofs(of_floors: Array, along: str | None, inertias: Array) -> list[int]:
    """Return which of the joints' six degrees of freedom are the floors' motions."""
    if along is None and (inertias[of_floors[:, _OF_RIGID_FLOORS]] > 0).all():
        return _OF_RIGID_FLOORS
    dof = _TRANSLATIONS[choice("axis for `along`", along or "x", _TRANSLATIONS)]
    if not of_floors[:, dof].all():
        floor = int(np.flatnonzero(of_floors[:, dof] == 0)[0]) + 1
        raise InputError(
            f"the joint of floor {floor} cannot move in {_DOFS[dof]}: name one that is free, or "
            "give the axis of shaking as `along`"
        )
    return [dof]
