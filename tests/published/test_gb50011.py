"""GB 50011-2010's spectrum, at the points that its tables and a worked example fix."""

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import BARE_STUDY, FRAME, G, write


def test_a_published_worked_example():
    """With alpha_max 0.08 and T_g 0.40 s, a design toolbox prints 0.0393468 at 0.88 s."""
    assert tmdi.GB50011(7, "II", 2, "frequent").psa(0.88) == approx(0.0393468 * G, rel=2e-6)


@pytest.mark.parametrize(
    ("arguments", "alpha_max", "t_g"),
    [
        ((6, "I0", 1, "frequent"), 0.04, 0.20),
        ((7.5, "III", 2, "design"), 0.34, 0.55),
        ((8, "ii", 1, "rare"), 0.90, 0.40),
        ((8.5, "I1", 3, "rare"), 1.20, 0.40),
        ((9, "IV", 3, "frequent"), 0.32, 0.90),
    ],
)
def test_the_four_branches(arguments, alpha_max, t_g):
    periods = [0, 0.05, 0.1, t_g, 2 * t_g, 5 * t_g, 6, 12]
    at_end = 0.2**0.9 - 0.02 * (6 - 5 * t_g)
    expected = [0.45, 0.725, 1, 1, 0.5**0.9, 0.2**0.9, at_end, at_end / 4]
    assert tmdi.GB50011(*arguments).psa(periods) == approx(G * alpha_max * np.array(expected))


def test_the_motion_matches_it_and_scales():
    spectrum = tmdi.GB50011(8, "II", 2, "design")
    periods = np.geomspace(0.1, 5, 25)
    assert spectrum.median_psa(periods) == approx(spectrum.psa(periods), rel=0.05)
    assert spectrum.scaled(1.5).rms == approx(1.5 * spectrum.rms)


def test_in_a_study(cli):
    keys = 'kind = "gb50011"\nintensity = 8\nsite = "II"\ngroup = 2\nlevel = "design"\n'
    study = BARE_STUDY.split('kind = "clough')[0] + keys + "[limits]\ndrift = 0.04\n"
    expected = tmdi.assess(FRAME, tmdi.GB50011(8, "II", 2, "design"), tmdi.Limits(drift=0.04))
    assert cli("assess", write(study), "--json").json["rate"] == approx(expected.rate, rel=1e-6)
    assert "alpha_max 0.45" in " ".join(cli("check", "study.toml").out.split())


def test_a_building_beyond_its_end_warns():
    with pytest.warns(tmdi.TmdiWarning, match="only up to 6 s"):
        tmdi.assess(
            tmdi.ShearFrame(1e6, 8e5, 0.05),
            tmdi.GB50011(8, "II", 2, "frequent", duration=40),
            tmdi.Limits(drift=1),
        )


@pytest.mark.parametrize(
    "arguments",
    [(5, "II", 1, "rare"), (8, "V", 1, "rare"), (8, "II", 4, "rare"), (8, "II", 1, "big")],
)
def test_what_is_refused(arguments):
    with pytest.raises(tmdi.InputError):
        tmdi.GB50011(*arguments)
