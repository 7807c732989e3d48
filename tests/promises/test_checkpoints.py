"""Checkpoints outlive changes to the code, and a wrong result does not outlive its correction."""

import dataclasses
import shutil
import warnings

import control
import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import DATA, FRAME, LIMITS, QUAKE
from tests.promises import earlier_runs, release_2_runs
from tmdi._runtime import checkpoint, stored_fields, workers
from tmdi._runtime.codec import decode, encode
from tmdi._runtime.fingerprint import fingerprint

FOLDER = DATA / "format_1_checkpoints"
DONE_AGAIN = "What a correction may have changed is done again"


@pytest.fixture
def computed(monkeypatch):
    """List the tasks that are computed, and not resumed."""
    tasks, real = [], workers._numbered
    monkeypatch.setattr(workers, "_numbered", lambda *given: tasks.append(1) or real(*given))
    monkeypatch.setattr(checkpoint, "_SECONDS_BETWEEN_WRITES", 0)
    return tasks


def with_warnings(run, folder):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = run(tmdi.Workers(processes=1, checkpoint=folder))
    return result, " ".join(str(one.message) for one in caught)


@pytest.mark.parametrize("name", earlier_runs.STILL_RIGHT)
def test_work_of_release_1_resumes(name, tmp_path, computed):
    shutil.copytree(FOLDER / name, tmp_path, dirs_exist_ok=True)
    _, said = with_warnings(earlier_runs.STILL_RIGHT[name], tmp_path)
    assert (len(computed), DONE_AGAIN in said) == (0, False)


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] if name == "layout" else [])
        for name in earlier_runs.CORRECTED
    ],
)
def test_work_that_a_correction_touches_is_done_again_once_and_the_run_says_so(
    name, tmp_path, computed
):
    shutil.copytree(FOLDER / name, tmp_path, dirs_exist_ok=True)
    run = earlier_runs.CORRECTED[name]
    result, said = with_warnings(run, tmp_path)
    assert computed and DONE_AGAIN in said
    computed.clear()
    _, said = with_warnings(run, tmp_path)
    assert not computed and DONE_AGAIN not in said
    afresh, _ = with_warnings(run, None)
    assert encode(result) == encode(afresh)


@pytest.mark.parametrize("name", release_2_runs.STILL_RIGHT)
def test_work_of_release_2_resumes(name, tmp_path, computed):
    shutil.copytree(DATA / "release_2" / "checkpoints" / name, tmp_path, dirs_exist_ok=True)
    _, said = with_warnings(release_2_runs.STILL_RIGHT[name], tmp_path)
    assert (len(computed), DONE_AGAIN in said) == (0, False)


@pytest.mark.parametrize("name", release_2_runs.CORRECTED)
def test_work_of_release_2_with_collapse_or_a_cap_is_done_again(name, tmp_path, computed):
    shutil.copytree(DATA / "release_2" / "checkpoints" / name, tmp_path, dirs_exist_ok=True)
    _, said = with_warnings(release_2_runs.CORRECTED[name], tmp_path)
    assert computed and DONE_AGAIN in said


def test_samples_that_release_1_saved_are_not_mixed_with_counted_ones(tmp_path):
    shutil.copytree(FOLDER / "verify", tmp_path, dirs_exist_ok=True)
    result, _ = with_warnings(earlier_runs.verify, tmp_path)
    afresh, _ = with_warnings(earlier_runs.verify, None)
    assert encode(result) == encode(afresh)


def test_the_stiff_design_that_release_1_saved_was_wrong(tmp_path):
    (path,) = (FOLDER / "stiff").iterdir()
    (line,) = checkpoint.read(path)
    _, saved = decode(line.result)
    today, _ = with_warnings(earlier_runs.CORRECTED["stiff"], tmp_path)
    assert saved.rate != approx(today.rate, rel=0.01)


def test_every_field_of_a_stored_class_is_listed():
    for name, listed in stored_fields.FIELDS.items():
        fields = {field.name for field in dataclasses.fields(getattr(tmdi, name))}
        assert fields == {*listed.split(), *stored_fields.ADDED.get(name, {})}, name


def test_a_later_field_changes_a_fingerprint_only_when_it_is_used():
    """Release 1 gave these limits this digest, before there were shears."""
    assert fingerprint(tmdi.Limits(drift=0.05)).digest == "9670464f78a2566654e5fc1833f45721"
    limits = tmdi.Limits(drift=0.05, base_shear=1e7)
    assert fingerprint(limits) != fingerprint(dataclasses.replace(limits, base_shear=2e7))
    assert decode(encode(limits)) == limits


def test_objects_of_other_libraries_are_filed_by_their_numbers(tmp_path, computed):
    def run(gain, stiffness):
        model = tmdi.MatrixStructure(FRAME.masses, stiffness * FRAME.matrices().stiffness, 0.03)
        quake = tmdi.ShapingFilter(control.tf([gain, 90], [1, 8, 90]), rms=QUAKE.rms)
        tmdi.assess_batch(model, quake, LIMITS, None, {"scale": np.array([0.5])}, jobs=saving)
        return len(computed)

    saving = tmdi.Workers(checkpoint=tmp_path)
    assert [run(8, 1), run(8, 1), run(7, 1), run(8, 1.01), run(8, 1.01)] == [1, 1, 2, 3, 3]


@pytest.mark.parametrize("tag", ["Workers", "Study", "load_study", "Structure"])
def test_a_file_builds_only_listed_classes(tag):
    with pytest.raises(tmdi.InputError, match="not something that this version stores"):
        decode({"$": tag, "value": {}})
