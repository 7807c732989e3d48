"""An elastic model's shears are compared with the strengths that the study knows."""

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import ROOT, write

SHAKING = """
[excitation]
kind = "ec8"
pga = "0.2 g"
ground = "C"
duration = "15 s"
[limits]
drift_ratio = "0.8 %"
"""
LISTS = '[structure]\nmasses = "400 t"\nstiffnesses = [3e8, 2e8]\nheights = 3.5\ndamping = 0.03\n'
IN_PLAN = LISTS.replace(
    "stiffnesses = [3e8, 2e8]",
    "stiffnesses = { x = [3e8, 2e8], y = 5e8, rotation = 9e10 }\nrotary_inertias = 4e7",
)
COLUMNS = "Storey,Mass (t),Height (m),Stiffness X (kN/mm),Yield shear X (kN)"
MORE_COLUMNS = (
    ",Stiffness Y (kN/mm),Torsional stiffness (GN m/rad),Rotary inertia (kg m^2),Yield shear Y (kN)"
)


def study_of(form, strength):
    """Return the same two storeys along x, in one of the ways to give them."""
    if form == "lists":
        return f"{LISTS}yield_shears = [{strength}, 9e7]\n"
    if form == "backbones":
        return f"{LISTS}backbones = [[[{strength / 3e8}, {strength}]], [[0.45, 9e7]]]\n"
    if form == "in plan":
        return f"{IN_PLAN}yield_shears = {{ x = [{strength}, 9e7], y = 1e5 }}\n"
    more = ",500,90,4e7,100" if form == "table in plan" else ""
    rows = [
        COLUMNS + MORE_COLUMNS * bool(more),
        f"1,400,3.5,300,{strength / 1e3}{more}",
        f"2,400,3.5,200,90000{more}",
    ]
    write("\n".join(rows) + "\n", "table.csv")
    return '[structure]\ntable = "table.csv"\ndamping = 0.03\n'


@pytest.mark.parametrize("form", ["lists", "backbones", "in plan", "table", "table in plan"])
@pytest.mark.parametrize(("strength", "level"), [(1.5e6, "fail"), (7e6, "caution"), (9e6, "ok")])
def test_the_verdict(form, strength, level, tmp_path, monkeypatch):
    """The drift limit is reached at a shear of 8,400 kN."""
    monkeypatch.chdir(tmp_path)
    study = tmdi.load_study(write(study_of(form, strength) + "yields = false\n" + SHAKING))
    assert not study.structure.is_nonlinear
    assert "not used" not in [what for _, what, _ in study.readings]
    review = study.review(jobs=1)
    drift = max(one.with_devices for one in review.peaks if one.name in ("drift_1", "drift_1_x"))
    assert (review["yield"].level, review["yield"].value) == (
        level,
        approx(3e8 * drift / strength, rel=0.01),
    )
    assert (review.level == "fail") == (level == "fail")


def test_yield_values_beside_a_table_warn_that_they_still_yield(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = study_of("table", 9e6) + "yields = false\nyield_drifts = 0.02\n"
    with pytest.warns(tmdi.TmdiWarning, match="still make the frame yield"):
        assert tmdi.load_study(write(text)).structure.is_nonlinear


def test_the_weakest_frame_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "examples" / "frames.toml").read_text().split("[device]")[0]
    study = tmdi.load_study(write(text.replace("p_delta", "yields = false\np_delta")))
    found = study.review(jobs=1)["yield"]
    assert found.level == "fail" and "storey 1 of the frame east" in found.message


def test_strength_loss_without_p_delta_is_a_caution():
    quake = tmdi.Eurocode8(pga=2.0, ground="C", duration=4)
    levels = []
    for p_delta in (False, True):
        points = np.array([[0.02, 2e6], [0.15, 5e5]])
        frame = tmdi.ShearFrame(2e5, None, 0.03, 3.5, backbones=points, p_delta=p_delta)
        rough = tmdi.Method(cov=0.3)
        levels.append(
            tmdi.review(frame, quake, tmdi.Limits(drift=0.015), method=rough, jobs=1)["yield"].level
        )
    assert levels == ["caution", "ok"]


def test_strengths_are_shears():
    frame = tmdi.ShearFrame(2e5, 1e8, 0.03)
    with pytest.raises(tmdi.InputError, match="storey_shear"):
        tmdi.review(frame, None, None, strengths=tmdi.Limits(drift=0.02))
