"""Each plot draws the library's numbers, in the units that its axes name."""

import runpy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from matplotlib.figure import Figure
from pytest import approx

import tmdi
from tests.cases import DEVICE, FRAME, LIMITS, QUAKE, RATIOS, ROOT, G
from tests.properties.test_networks import example
from tests.strategies import generators, random_network
from tmdi.models.devices.catalogue import KINDS

PROBLEM = FRAME, QUAKE, LIMITS


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="module")
def designs():
    space = tmdi.DeviceSpace("tmdi", [(10, 8), (8, 6)], mass_ratio=[0.001, 0.05])
    return tmdi.optimise(*PROBLEM, space, jobs=1)


def curve(ax, label):
    (line,) = [line for line in ax.lines if line.get_label() == label]
    return line.get_xydata().T


def letters(ax):
    return sorted(t.get_text()[0] for t in ax.texts if len(t.get_text().split(",")[0]) == 1)


def test_the_building_shows_the_parts_that_exist(ax):
    assert tmdi.plot_building(FRAME, DEVICE, ax=ax) is ax
    assert letters(ax) == ["b", "c", "k", "m"]
    assert {"floor 8", "floor 6"} < {text.get_text() for text in ax.texts}
    own = tmdi.plot_building(FRAME, replace(DEVICE, inertance=0))
    assert letters(own) == ["c", "k", "m"]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_is_drawn_with_its_brace(kind, ax):
    device = example(kind, brace=1e8)
    assert len(letters(tmdi.plot_building(FRAME, device, ax=ax))) == len(device.network) + 1


@settings(max_examples=15)
@given(generators)
def test_any_network_is_drawn(rng):
    device = random_network(rng, FRAME)
    ax = tmdi.plot_building(FRAME, device, ax=Figure().subplots())
    assert len(letters(ax)) == len(device.network) + bool(device.brace)


def test_the_map_holds_each_topologys_best(designs, ax):
    cells = np.exp(tmdi.plot_topologies(designs, ax=ax).images[0].get_array())
    assert cells.diagonal().tolist() == approx([2.2e-4, 1.5e-4], rel=0.04)
    assert cells.mask.tolist() == [[False, True], [True, False]]


def test_the_sweep_marks_where_the_tmd_takes_over(designs, ax):
    x, y = curve(tmdi.plot_sweep(designs, ax=ax), "TMDI 10-8")
    assert (x, y) == (approx([0.1, 5]), approx([3.23e-3, 1.5e-4], rel=0.04))
    hollow = [line.get_xdata() for line in ax.lines if line.get_markerfacecolor() == "white"]
    assert np.concatenate(hollow) == approx([5])


def test_the_contour_is_the_rate_over_the_designs(designs, ax, monkeypatch):
    seen, draw = [], ax.contourf
    monkeypatch.setattr(ax, "contourf", lambda *a, **k: seen.extend(a) or draw(*a, **k))
    design = next(d for d in designs.designs if d.devices[0].inerter_floor == 6)
    tmdi.plot_contour(*PROBLEM, design, points=7, ax=ax)
    x, y, rise, _ = seen
    assert (rise[3, 3], rise.argmin()) == (approx(0, abs=1e-9), 24)
    moved = design.ratios[0] | {"frequency_ratio": x[4], "damping_ratio": y[2]}
    device = tmdi.TMDI.from_ratios(FRAME, floor=8, inerter_floor=6, **moved)
    assert rise[2, 4] == approx(tmdi.assess(*PROBLEM, device).log_rate - design.log_rate)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("frequency ratio", "damping ratio")


def test_an_oscillators_resonance_is_in_hertz(ax):
    storey = tmdi.ShearFrame(1, (4 * np.pi) ** 2, damping=0.01)
    hertz, gain = curve(tmdi.plot_frequency_response(storey, ax=ax), "bare frame")
    assert (hertz[gain.argmax()], gain.max()) == approx((2, 50), rel=0.01)


def test_the_profile_is_in_the_limits_units(ax):
    result = tmdi.assess(*PROBLEM, DEVICE)
    peaks, floors = curve(tmdi.plot_profile(result, "drift", 15, ax=ax), "with device")
    assert ax.get_xlabel() == "drift (mm), median peak in 15 s"
    assert (floors[4], peaks[4]) == approx((5, 1e3 * result.response("drift_5").median_peak(15)))
    assert [segment[0, 0] for segment in ax.collections[0].get_segments()] == approx([50] * 10)


def test_the_shares_add_up(ax):
    tmdi.plot_shares(tmdi.assess(*PROBLEM, DEVICE), ax=ax)
    assert sum(bar.get_width() for bar in ax.patches) == approx(100, abs=0.5)


def test_spectra_and_histories(ax):
    target = tmdi.Eurocode8(pga=0.2 * G, ground="C", duration=15)
    records = tmdi.artificial_records(target, 2)
    tmdi.plot_spectra(records, target, ax=ax)
    assert curve(ax, "target")[1].max() == approx(0.2 * 1.15 * 2.5)
    assert np.median(curve(ax, "mean of 2 records")[1] / curve(ax, "target")[1]) == approx(1, 0.1)
    run = tmdi.history(FRAME, records[0], DEVICE)
    ax = tmdi.plot_history(run, "acceleration_10", ax=Figure().subplots())
    assert ax.get_ylabel() == "acceleration of floor 10 (g)"
    assert curve(ax, "with device")[1] == approx(run["acceleration_10"] / G)


def test_fragility_trade_off_and_sensitivity():
    first, second, third = Figure().subplots(3)
    with pytest.warns(tmdi.TmdiWarning, match="taken as linear"):
        found = tmdi.risk(*PROBLEM, DEVICE, duration=15, earthquakes=200, jobs=1)
    level, chance = curve(tmdi.plot_fragility(found, ax=first), "with device")
    assert np.interp(0.5, chance, level) == approx(found.fragility.lognormal.median / G, rel=0.02)

    space = tmdi.DeviceSpace("tmd", [10])
    sizes = tmdi.trade_off(*PROBLEM, space, "mass", [2e5, 4e5], duration=15, jobs=1)
    tonnes, chances = tmdi.plot_trade_off(sizes, ax=second).lines[0].get_xydata().T
    assert (second.get_xlabel(), tonnes.tolist()) == ("mass (t)", [200, 400])
    assert chances == approx(sizes.probabilities)

    scatter = {"rms": tmdi.Scatter("normal", 0.05), "device.mass": tmdi.Scatter("normal", 0.05)}
    options = {"uncertainty": tmdi.Uncertainty(scatter), "duration": 15, "sensitivity": True}
    tmdi.plot_sensitivity(tmdi.assess(*PROBLEM, DEVICE, jobs=1, **options), ax=third)
    assert third.get_yticklabels()[-1].get_text() == "rms"
    assert [bar.get_width() for bar in third.containers[0]] == approx([0, 1], abs=0.03)


def test_a_plot_that_does_not_apply_says_what_to_do():
    result = tmdi.assess(FRAME, objective=tmdi.PeakGain("drift"))
    one = tmdi.optimise(*PROBLEM, tmdi.DeviceSpace("tmdi", [(8, 6)], **RATIOS))
    for draw, mend in [
        (lambda: tmdi.plot_shares(result), "give limits"),
        (lambda: tmdi.plot_profile(result, "acceleration"), "give it a limit"),
        (lambda: tmdi.plot_sensitivity(result), "sensitivity=True"),
        (lambda: tmdi.plot_sweep(one), "list of values"),
        (lambda: tmdi.plot_contour(*PROBLEM, one.best), "leave two open"),
        (tmdi.plot_spectra, "give records"),
    ]:
        with pytest.raises(tmdi.InputError, match=mend):
            draw()


def test_results_are_tables_in_jupyter(designs):
    assert designs._repr_html_().count("<td>tmdi</td>") == 4
    assert f"failure rate (1/s): {designs.best.rate:.4g}" in designs.best._repr_html_()
    assert "&lt;b&gt;" in replace(designs, warnings=("<b>",))._repr_html_()


def test_the_readmes_picture(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = runpy.run_path(ROOT / "examples" / "plot_a_design_study.py")
    assert example["light"].rate == approx(2.2e-4, rel=0.02)
    assert (tmp_path / "design_study.png").read_bytes().startswith(b"\x89PNG")
