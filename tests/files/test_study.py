import pytest
from pytest import approx

import tmdi
from tests.cases import FIXED_STUDY, FRAME, REFERENCE, write

RATE = approx(REFERENCE["tmdi_8_6"]["rate"], rel=2e-3)


@pytest.mark.filterwarnings("ignore:.*not UTF-8")
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    text = FIXED_STUDY.replace("Ten-storey frame", "Bâtiment").replace("\n", newline)
    (tmp_path / "study.toml").write_bytes(text.encode(encoding))
    study = tmdi.load_study(tmp_path / "study.toml")
    assert (study.title, study.assess().rate) == ("Bâtiment", RATE)


@pytest.mark.parametrize(
    ("table", "model"),
    [
        ('{kind = "rayleigh", ratio = "5 %", modes = [1, 3]}', tmdi.RayleighDamping(0.05, (1, 3))),
        ('{kind = "stiffness", ratio = 0.02}', tmdi.StiffnessDamping(0.02)),
        ('{kind = "storey", coefficients = "2 MN s/m"}', tmdi.StoreyDamping(2e6)),
    ],
)
def test_damping_models(cli, table, model):
    study = tmdi.load_study(write(FIXED_STUDY.replace("damping = 0.03", f"damping = {table}")))
    assert study.structure.damping == model
    assert list(study.structure.stiffnesses) == approx(list(FRAME.stiffnesses))


def test_the_resolved_study_is_a_study(cli):
    by_floor = 'drift = [inf, "5 cm", 0.05, 0.05, 0.05, 0.05, 0.05, 0.05, 0.05, 0.04]'
    first = cli("assess", write(FIXED_STUDY.replace('drift = "5 cm"', by_floor)), "--json").json
    assert first["study"]["structure"]["masses"] == 9e5
    assert [r["name"] for r in first["responses"][:2]] == ["drift_2", "drift_3"]
    assert tmdi.load_study(first["study"]).assess().rate == first["rate"]
