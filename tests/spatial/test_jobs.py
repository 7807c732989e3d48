"""Every job on a building in three dimensions."""

import csv
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas
import pytest
import scipy.optimize
import scipy.stats
from matplotlib.figure import Figure
from pytest import approx

import tmdi
from tests.cases import FRAME, QUAKE, ROOT, STIFFNESSES, shaking, write
from tests.cases import LIMITS as PLANAR_LIMITS
from tests.spatial.cases import (
    BOTH,
    BUILDING,
    FIXED_DEVICE,
    LIMITS,
    POINTS,
    SHAKING,
    STRUCTURE,
    STUDY,
    TMD,
    Hand,
    hand_matrices,
)
from tmdi.assessment.evaluations.base import FULL
from tmdi.assessment.governing import pieces
from tmdi.assessment.problem import pose
from tmdi.design import screening
from tmdi.design.search import Optimum
from tmdi.design.space import cells

WORST = tmdi.Directional(QUAKE, "worst", across=0.3)
STIFF_IN_X = tmdi.TorsionalFrame(
    9e5, 9e7, {"x": STIFFNESSES, "y": np.divide(STIFFNESSES, 16), "rotation": 1e11}, 0.03
)


def rate(quake=BOTH, device=TMD, building=BUILDING):
    return tmdi.assess(building, quake, LIMITS, device).rate


def best(building, quake, limits, kind="tmd", topologies=(4,), **settings):
    space = tmdi.DeviceSpace(kind, topologies, **settings)
    return tmdi.optimise(building, quake, limits, space, jobs=1).best


def test_a_study_is_its_library_objects(cli):
    found = cli("assess", write(STUDY + FIXED_DEVICE), "--json", "-o", "saved.json").json
    assert found["rate"] == approx(rate(), rel=1e-6)
    assert (found["devices"][0]["direction"], found["devices"][0]["position"]) == ("y", [-15, 0])
    saved = tmdi.load_result("saved.json")
    assert saved.result.devices == (TMD,)
    assert saved.study.assess().rate == approx(found["rate"])
    printed = cli("assess", "study.toml").out
    assert "along y at (-15, 0) m" in printed
    assert "along 30 deg, 0.85 times that across" in " ".join(printed.split())


def test_the_search_and_the_rule_follow_the_mode_along_the_device():
    planar = best(FRAME, QUAKE, PLANAR_LIMITS, topologies=[10], mass_ratio=0.03)
    spatial = best(STIFF_IN_X, QUAKE, PLANAR_LIMITS, topologies=[10], mass_ratio=0.03)
    assert not spatial.at_bound
    assert spatial.rate == approx(planar.rate, rel=1e-3)
    assert spatial.ratios[0] == approx(planar.ratios[0], rel=0.01)
    assert spatial.rule.device.parameters == approx(planar.rule.device.parameters)


def test_planar_matrices_keep_their_ratios_to_the_first_mode_though_it_has_no_mass():
    own = FRAME.matrices()
    mass = np.kron(np.eye(2), own.mass)
    stiffness = np.kron(np.diag([1, 1 / 16]), own.stiffness)
    building = tmdi.MatrixStructure(mass, stiffness, 0.03, range(1, 11), [1] * 10 + [0] * 10)
    planar = best(FRAME, QUAKE, PLANAR_LIMITS, topologies=[10], mass_ratio=0.03)
    found = best(building, QUAKE, PLANAR_LIMITS, topologies=[10], mass_ratio=0.03)
    assert not found.at_bound
    assert found.rate == approx(planar.rate, rel=1e-3)
    assert found.ratios[0]["frequency_ratio"] == approx(
        4 * planar.ratios[0]["frequency_ratio"], rel=0.01
    )
    assert found.rule.device.parameters == approx(planar.rule.device.parameters)


@pytest.mark.parametrize("direction", ["x", "y", 0.6])
def test_a_square_building_has_one_rule_in_every_direction(direction):
    square = replace(STIFF_IN_X, stiffnesses=STIFF_IN_X.stiffnesses | {"y": STIFFNESSES})
    found = tmdi.xu_tid(square, 1e6, direction=direction)
    assert replace(found, direction=None).parameters == approx(tmdi.xu_tid(FRAME, 1e6).parameters)
    assert found.direction == direction


def test_the_position_is_optimised_as_another_search_finds_it():
    position = (tmdi.Range(-40, 15), tmdi.Range(-9, 9))
    found = best(BUILDING, BOTH, LIMITS, mass=6e4, direction="y", position=position)
    assert list(found.bounds) == ["position_x", "frequency_ratio", "damping_ratio"]

    def log_rate(values):
        place, stiffness, damping = values
        return math.log(
            rate(
                device=replace(
                    TMD, position=(place, 0), stiffness=1e6 * stiffness, damping=1e5 * damping
                )
            )
        )

    bounds = [(-40, 15), (1, 20), (0.1, 10)]
    other = scipy.optimize.minimize(log_rate, [-10, 5, 2], method="Nelder-Mead", bounds=bounds)
    assert found.log_rate <= other.fun + 1e-3
    assert found.devices[0].position[0] == approx(other.x[0], abs=1)


def test_directions_and_positions_are_swept(cli):
    device = FIXED_DEVICE.replace('"y"', '["y", "45 deg"]')
    device = device.replace('["-15 m", "0 m"]', '["corner", [["-15 m", "0 m"], "2 m"]]')
    found = cli("design", write(STUDY + device), "--json", "--jobs=1", "-o", "table.csv").json
    lines = set()
    for design in found["designs"]:
        own = design["devices"][0]
        lines.add((own["direction"], *own["position"]))
        assert design["rate"] == approx(
            rate(device=replace(TMD, direction=own["direction"], position=own["position"]))
        )
    assert lines == {(d, *p) for d in ("y", math.pi / 4) for p in [(15, 9), (-15, 2), (0, 2)]}
    assert {"position_x", "position_y"} <= set(
        next(csv.reader(Path("table.csv").read_text().splitlines()))
    )
    assert "45 deg at" in cli("design", "study.toml", "--jobs=1").out


def test_two_devices_are_designed_together():
    spaces = [
        tmdi.DeviceSpace("tmd", [4], mass=3e4, direction="y", position="far"),
        tmdi.DeviceSpace("tid", [[1, 0]], inertance=4e5, direction="x", position=(0, 9)),
    ]
    found = tmdi.optimise(BUILDING, BOTH, LIMITS, spaces, jobs=1).best
    assert [device.position for device in found.devices] == [POINTS["far"], (0, 9)]
    for i, device in enumerate(found.devices):
        for factor in (0.97, 1.03):
            others = list(found.devices)
            others[i] = replace(device, stiffness=factor * device.stiffness)
            assert rate(device=others) > found.rate


def test_the_worst_direction_against_a_fine_scan():
    found = tmdi.assess(BUILDING, WORST, LIMITS, TMD)
    angles = np.radians(np.arange(0, 180, 1.0))
    rates = [rate(replace(WORST, direction=angle)) for angle in angles]
    assert found.rate == approx(max(rates), rel=2e-3)
    assert found.direction == approx(angles[np.argmax(rates)], abs=0.02)


def test_the_worst_direction_of_one_variance_is_the_principal_axis():
    name = "displacement_4_y"
    hand = Hand(*hand_matrices(), 0.03)
    along_x, along_y, diagonal = (
        hand.statistics(QUAKE, a, 0, [name])[0][0] ** 2 for a in (0, math.pi / 2, math.pi / 4)
    )
    cross = diagonal - (along_x + along_y) / 2

    class Roof(tmdi.Objective):
        def value(self, analysis):
            return analysis.std(name)[0] ** 2

    found = tmdi.assess(BUILDING, tmdi.Directional(QUAKE, "worst"), objective=Roof())
    assert found.direction == approx(
        math.atan2(2 * cross, along_x - along_y) / 2 % math.pi, abs=3e-3
    )


def test_a_design_for_the_worst_direction_beats_one_for_a_fixed_direction():
    settings = {"mass": 6e4, "direction": "y", "position": (-15, 0)}
    guarded = best(BUILDING, WORST, LIMITS, **settings)
    along_x = best(BUILDING, replace(WORST, direction="x"), LIMITS, **settings)
    assert guarded.rate == approx(
        rate(replace(WORST, direction=guarded.direction), guarded.devices)
    )
    assert guarded.rate < rate(WORST, along_x.devices)


@pytest.mark.slow
@pytest.mark.parametrize(
    "quake",
    [
        BOTH,
        tmdi.Directional(tmdi.Eurocode8(4.0, "B"), "y", 0.85),
        tmdi.Transient(BOTH.scaled(1.1), tmdi.Jennings(1, 5, 0.8), tmdi.VelocityPulse(0.1, 1, 3)),
    ],
)
def test_two_independent_simulations_agree(quake):
    """An idle force cap hands the same model to the nonlinear stepping."""
    if not quake.transient:
        quake = tmdi.Transient(quake, tmdi.Jennings(1, 7, 2.0))
    options = {"duration": 9, "cov": 0.05, "jobs": 1}
    linear = tmdi.verify(BUILDING, quake, LIMITS, TMD, **options)
    stepped = tmdi.verify(BUILDING, quake, LIMITS, replace(TMD, force_cap=1e10), **options)
    first, second = linear.simulation, stepped.simulation
    assert abs(first.probability - second.probability) < 3.5 * math.hypot(
        first.standard_error, second.standard_error
    )
    assert 0.6 < linear.formula(linear.checks[0]) / first.probability < 1.6


def test_samples_in_one_loop_are_those_assessed_alone():
    samples = {
        "rms": [0.7, 0.9, 1.0],
        "across": [0.85, 0.3, 0.0],
        "device.stiffness": [3e6, 4e6, 5e6],
    }
    found = tmdi.assess_batch(BUILDING, BOTH, LIMITS, TMD, samples, jobs=1).objective
    for own, rms, across, stiffness in zip(found, *samples.values(), strict=True):
        quake = tmdi.Directional(replace(QUAKE, rms=rms), BOTH.direction, across)
        assert own == approx(rate(quake, replace(TMD, stiffness=stiffness)), rel=1e-6)


def test_samples_of_the_building_and_of_the_direction():
    samples = {
        "masses": [[6e5] * 4],
        "stiffnesses": [1.2],
        "eccentricities_x": [1.0],
        "direction": [2.0],
    }
    (found,) = tmdi.assess_batch(BUILDING, BOTH, LIMITS, TMD, samples, jobs=1).objective
    building = replace(
        BUILDING,
        masses=6e5,
        rotary_inertias=6e7,
        stiffnesses={name: 1.2 * one for name, one in BUILDING.stiffnesses.items()},
        eccentricities=BUILDING.eccentricities | {"x": 1.0},
    )
    assert found == approx(rate(replace(BOTH, direction=2.0), building=building), rel=1e-6)


@pytest.mark.filterwarnings("ignore:the building twists")
def test_factors_on_matrices_are_those_matrices():
    mass, stiffness = hand_matrices()
    floors = {"x": [1, 4, 7, 10], "y": [2, 5, 8, 11], "rotation": [3, 6, 9, 12]}
    building = tmdi.MatrixStructure(mass, stiffness, 0.004 * stiffness, floors, modes=6)
    varied = building.varied({"mass": 1.3, "stiffness": 1.6, "damping": 2.0})
    built = tmdi.MatrixStructure(1.3 * mass, 1.6 * stiffness, 0.008 * stiffness, floors, modes=6)
    found, expected = (tmdi.assess(one, BOTH, LIMITS, TMD) for one in (varied, built))
    assert found.rate == approx(expected.rate, rel=1e-6)
    assert found.reduction.change == approx(expected.reduction.change, abs=1e-6)


@pytest.mark.parametrize("quake", [BOTH, WORST])
def test_the_mean_under_uncertainty_against_quadrature(quake):
    uncertainty = tmdi.Uncertainty({"rms": tmdi.Scatter("lognormal", 0.08)})
    found = tmdi.assess(BUILDING, quake, LIMITS, TMD, uncertainty=uncertainty, duration=10, jobs=1)
    fixed = replace(quake, direction=found.direction or quake.direction)
    scores, weights = np.polynomial.hermite_e.hermegauss(9)
    sigma = math.sqrt(math.log(1 + 0.08**2))
    rates = np.array([rate(fixed.scaled(math.exp(sigma * z - sigma**2 / 2))) for z in scores])
    assert found.uncertainty.mean == approx(
        weights @ -np.expm1(-10 * rates) / weights.sum(), rel=0.02
    )


@pytest.mark.filterwarnings("ignore:the answer rests on drifts")
@pytest.mark.slow
def test_risk_and_pelicuns_two_directions(cli):
    write(STUDY.replace('"30 deg"', '"y"').replace("0.85", "0.5") + FIXED_DEVICE)
    options = "--json", "--jobs=1", "--count=300"
    found = cli("risk", "study.toml", "--demands=worst.csv", *options).json
    cli("risk", "study.toml", "--demands=corner.csv", "--point=corner", *options)
    worst, corner = (
        pandas.read_csv(f"{n}.csv", index_col=0, skiprows=[1]) for n in ("worst", "corner")
    )
    expected = {
        f"{kind}-{floor}-{d}"
        for kind, first in [("PFA", 0), ("PID", 1)]
        for floor in range(first, 5)
        for d in (1, 2)
    }
    assert set(worst) == set(corner) == expected
    assert np.median(worst["PFA-0-1"]) == approx(0.5 * np.median(worst["PFA-0-2"]), rel=0.04)
    assert (worst["PID-1-2"] >= corner["PID-1-2"]).all()

    study = tmdi.load_study("study.toml")
    drift = study.assess().response("drift_1_y_corner").median_peak(10)
    assert np.median(corner["PID-1-2"]) * 3.5 == approx(drift, rel=0.06)
    planar_level = tmdi.risk(
        FRAME, QUAKE, PLANAR_LIMITS, duration=10, earthquakes=0, jobs=1
    ).own_level
    assert found["own_level"] == approx(planar_level, rel=1e-3)
    assert cli("risk", "study.toml", "--point=edge").code == 2


def records(count):
    names = [f"record_{seed}.txt" for seed in range(count)]
    for seed, name in enumerate(names):
        record = shaking(300, seed=seed)
        np.savetxt(name, np.c_[record.time, record.acceleration], header="time (s) a (m/s^2)")
    return names


def peaks_of(run):
    return {one["name"]: one["peak"] for one in run["responses"]}


def test_histories_under_pairs(cli):
    first, second = records(2)
    expected = tmdi.history(
        BUILDING, shaking(300), TMD, direction=math.pi / 6, across=shaking(300, seed=1)
    )
    given = cli("history", write(STUDY + FIXED_DEVICE), first, "--across", second, "--json").json
    assert peaks_of(given["records"][0]) == approx(expected.peaks)
    assert "only one" in cli("history", "study.toml", first).err
    assert "give one for each" in cli("history", "study.toml", first, second, "--across", first).err

    own = (
        f'[excitation]\nkind = "records"\nfiles = [["{first}", "{second}"]]\ndirection = "30 deg"\n'
    )
    objective = '[objective]\nkind = "record-peak"\nresponse = "drift"\nfloor = 2\n'
    write(STUDY.split("[excitation]")[0] + own + objective + FIXED_DEVICE)
    assert peaks_of(cli("history", "study.toml", "--json").json["records"][0]) == approx(
        expected.peaks
    )
    largest = max(peak for name, peak in expected.peaks.items() if name.startswith("drift_2"))
    assert cli("assess", "study.toml", "--json").json["objective"] == approx(largest)


def test_a_history_from_its_worst_direction(cli):
    first, second = records(2)
    write(STUDY.replace('"30 deg"', '"worst"').replace("acceleration = 18.0", "") + FIXED_DEVICE)
    (found,) = cli("history", "study.toml", first, "--across", second, "--json").json["records"]

    def largest(peaks):
        return max(
            peak
            for name, peak in peaks.items()
            if name.startswith("drift_") and "ratio" not in name
        )

    pair = shaking(300).paired(shaking(300, seed=1))
    scan = [
        largest(tmdi.history(BUILDING, pair, TMD, direction=a).peaks)
        for a in np.radians(range(0, 180, 4))
    ]
    assert largest(peaks_of(found)) == approx(max(scan), rel=2e-3)


def test_the_spectra_of_pairs_are_those_of_each_component():
    firsts, seconds = ([shaking(400, seed=seed) for seed in seeds] for seeds in ([0, 1], [2, 3]))
    seconds = [tmdi.Record(0.5 * one.acceleration, one.dt) for one in seconds]
    pairs = tmdi.RecordSet([a.paired(b) for a, b in zip(firsts, seconds, strict=True)])
    channels = tmdi.Directional(pairs, "y").channels()
    assert list(channels) == ["y", math.pi]
    for channel, own in zip(channels.values(), (firsts, seconds), strict=True):
        alone = tmdi.RecordSet(own).lasting(pairs.duration)
        assert channel.psd([3.0, 20.0, 50.0]) == approx(alone.psd([3.0, 20.0, 50.0]))


def test_a_part_keeps_its_devices_line():
    device = tmdi.TID(
        floor=1,
        inerter_floor=0,
        inertance=4e5,
        stiffness=3e7,
        damping=2e6,
        direction="y",
        position=(-15, 0),
    )
    sizing = tmdi.size_part(
        BUILDING, WORST, LIMITS, device, tmdi.BallScrew, duration=10, radius=0.3, lead=0.02
    )
    assert sizing.built.devices[0].position == device.position
    assert sizing.built.rate == approx(sizing.designed.rate, rel=0.02)


def test_a_network_may_still_call_a_parameter_direction():
    kind = tmdi.network([tmdi.Dashpot("direction", "floor", "inerter_floor")])
    own = best(FRAME, QUAKE, PLANAR_LIMITS, kind, [[1, 0]], direction=3e7)
    assert own.rate == approx(
        tmdi.assess(
            FRAME, QUAKE, PLANAR_LIMITS, tmdi.Damper(floor=1, inerter_floor=0, damping=3e7)
        ).rate
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::tmdi.TmdiWarning")
def test_a_nonlinear_damper_from_the_worst_direction_in_every_job():
    line = {"direction": "y", "position": (-15, 0)}
    space = tmdi.DeviceSpace(
        "damper", [[1, 0]], damping=tmdi.Range(1e5, 1e7), damping_exponent=0.5, **line
    )
    options = {"duration": 6, "method": tmdi.Method(cov=0.1), "jobs": 1}
    design = tmdi.optimise(BUILDING, WORST.scaled(1.6), LIMITS, space, **options).best
    quake = replace(WORST.scaled(1.6), direction=design.direction)
    for turn in (0.8, 1.6):
        other = tmdi.assess(
            BUILDING,
            replace(quake, direction=design.direction + turn),
            LIMITS,
            design.devices,
            **options,
        )
        assert other.simulation.probability < 1.3 * design.simulation.probability

    pairs = [shaking(600, seed=i).paired(shaking(600, seed=9 - i)) for i in range(2)]
    found = tmdi.risk(
        BUILDING, quake, LIMITS, design.devices, earthquakes=500, records=pairs, **options
    )
    factor = found.ida.capacities[0] / pairs[0].pga
    scaled = tmdi.Record(factor * pairs[0].acceleration, 0.01, across=factor * pairs[0].across)
    peaks = tmdi.history(BUILDING, scaled, design.devices, direction=design.direction).peaks
    limits = {response.name: response.limit for response in design.responses}
    assert max(peaks[name] / limit for name, limit in limits.items()) == approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('direction = "30 deg"', "direction = 3", 'an angle as "30 deg"'),
        ('direction = "30 deg"', 'direction = "30 %"', "is no direction"),
        ('direction = "30 deg"', "direction = 30.0", "over a full turn"),
        ('direction = "y"', 'direction = "worst"', 'must be "x", "y" or an angle'),
        ('["-15 m", "0 m"]', '"edge"', "unknown point 'edge'"),
        ('["-15 m", "0 m"]', '["-15 m"]', "two coordinates"),
        ('["-15 m", "0 m"]', '[{ min = "1 m" }, 0]', "'max' is missing"),
        ('mass = "60 t"', "mass = { min = -1, max = 5 }", "cannot be negative"),
        (
            "damping = 0.03",
            'damping = 0.03\nyield_drifts = "3 cm"',
            "needs storeys of a planar frame",
        ),
        ("rotary_inertias =", "# ", "'rotary_inertias' is missing"),
        ("damping = 0.03", "damping = 0.03\nperiods = [1]", "one way only"),
    ],
)
def test_what_a_study_refuses(cli, old, new, message):
    run = cli("check", write((STUDY + FIXED_DEVICE).replace(old, new)))
    assert run.code == 2
    assert message in " ".join(run.err.split())


@pytest.mark.parametrize("key", ["across = 0.5", 'direction = "y"', 'direction = "worst"'])
def test_a_planar_study_refuses_a_second_direction(cli, key):
    planar = "[structure]\nmasses = 1e5\nstiffnesses = 1e8\ndamping = 0.02\n"
    run = cli(
        "check", write(f'{planar}[excitation]\nkind = "white-noise"\nintensity = 0.01\n{key}\n')
    )
    assert "needs a building in three dimensions" in " ".join(run.err.split())


CORNERS = POINTS | {"north": (-15, 9), "inside": (3, 2)}


def test_points_between_others_are_listed_and_change_no_rate():
    found = tmdi.assess(replace(BUILDING, points=CORNERS), BOTH, LIMITS, TMD)
    alone = tmdi.assess(replace(BUILDING, points={"inside": (3, 2)}), BOTH, LIMITS, TMD)
    assert found.rate == approx(rate(), rel=1e-9)
    inside, expected = (one.response("drift_1_y_inside") for one in (found, alone))
    assert (inside.limit, inside.rate, inside.share) == (0.06, 0, 0)
    assert (inside.std, inside.rice_rate) == approx((expected.std, expected.rice_rate))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["tmd", "tmdi"])
def test_the_search_on_few_modes_and_limits_finds_the_whole_models_optimum(monkeypatch, kind):
    springs = np.linspace(3e9, 1e9, 20)
    stiffnesses = {"x": springs, "y": 1.2 * springs, "rotation": 180 * springs}
    building = tmdi.TorsionalFrame(
        1e6, 1e8, stiffnesses, 0.02, eccentricities={"x": 2, "y": -1}, points=CORNERS
    )
    limits = tmdi.Limits(drift=0.045, acceleration=14.0, stroke=1.5)
    settings = {"mass_ratio": 0.01, "direction": "y", "position": "far"}
    found = best(building, BOTH, limits, kind, [[20, 16]], **settings)
    monkeypatch.setattr(screening, "_MANY_LIMITS", 10**6)
    monkeypatch.setattr(tmdi.TorsionalFrame, "with_fewer_modes", lambda structure: structure)
    plain = best(building, BOTH, limits, kind, [[20, 16]], **settings)
    assert found.rate == approx(plain.rate, rel=3e-3)


def test_the_example_is_designed_and_reported_with_its_plan(cli):
    path = ROOT / "examples" / "torsion.toml"
    assert cli("report", path, "-o", "page.html", "--cov=0.2", "--jobs=1").code == 0
    page = Path("page.html").read_text(encoding="utf-8")
    assert "Recommended: TMD (tuned mass damper) on floor 6, along y at (-15, 0) m" in page
    assert "In plan" in page
    assert "two uncorrelated horizontal components" in page


def test_the_plan_shows_each_point_and_device_where_it_is():
    ax = tmdi.plot_plan(BUILDING, TMD, "y", ax=Figure().subplots())
    marks = {tuple(line.get_xydata()[0]) for line in ax.lines if len(line.get_xydata())}
    assert marks == {(0, 0), TMD.position, *POINTS.values()}
    assert set(POINTS) <= {text.get_text() for text in ax.texts}


@pytest.mark.slow
def test_the_other_commands_on_a_capped_device_from_the_worst_direction(cli):
    study = STUDY.replace('"30 deg"', '"worst"').replace("0.85", "0.4") + "[method]\ncov = 0.2\n"
    write(study + FIXED_DEVICE + 'force_cap = "600 kN"\n')
    assert cli("report", "study.toml", "--cov=0.2", "--jobs=1").code == 0
    assert "The worst direction of shaking is" in Path("study.html").read_text(encoding="utf-8")
    free = FIXED_DEVICE.split('mass = "60 t"')[0]
    uncertain = (
        '[uncertainty]\nsamples = 32\nstiffnesses = { distribution = "lognormal", cov = 0.05 }\n'
    )
    write(study + free + 'mass = "60 t"\n' + uncertain)
    found = cli("verify", "study.toml", "--cov=0.15", "--json", "--jobs=1").json
    assert found["simulation"]["probability"] == approx(found["uncertainty"]["mean"], rel=0.5)
    write(study + free)
    found = cli(
        "tradeoff", "study.toml", "--over=mass_ratio", "--values=0.01,0.04", "--json", "--jobs=1"
    ).json
    assert found["probabilities"][1] < found["probabilities"][0]


@pytest.mark.slow
def test_layouts_on_a_symmetric_building_are_those_of_its_planar_model():
    planar = tmdi.ShearFrame([1e5], 1e8, 0.02)
    spatial = tmdi.TorsionalFrame([1e5], 1e7, {"x": 3e7, "y": 1e8, "rotation": 2e10}, 0.02)
    options = {"objective": tmdi.PeakGain(), "jobs": 1}
    space = tmdi.DeviceSpace("fsi", [[1, 0]], inertance=4e4)
    (expected,) = tmdi.select_layout(planar, QUAKE, None, space, **options).choices
    space = tmdi.DeviceSpace("fsi", [[1, 0]], inertance=4e4, direction="y")
    (found,) = tmdi.select_layout(
        spatial, tmdi.Directional(QUAKE, "y"), None, space, **options
    ).choices
    assert found.kind == expected.kind
    assert found.design.objective == approx(expected.design.objective, rel=1e-3)


@pytest.mark.filterwarnings("ignore:.*two standard deviations")
def test_a_direction_that_is_equally_likely_all_round():
    uncertainty = tmdi.Uncertainty({"direction": tmdi.Scatter("uniform", 3**-0.5)}, samples=128)
    quake = tmdi.Directional(QUAKE.scaled(0.9), math.pi / 2)
    found = tmdi.assess(BUILDING, quake, LIMITS, TMD, uncertainty=uncertainty, duration=10, jobs=1)
    rates = np.array([rate(replace(quake, direction=a)) for a in np.radians(range(0, 180, 5))])
    assert found.uncertainty.mean == approx(np.mean(-np.expm1(-10 * rates)), rel=0.03)


def test_scatter_on_a_zero_is_said_to_do_nothing():
    uncertainty = tmdi.Uncertainty({"across": tmdi.Scatter("normal", 0.3)}, samples=32)
    quake = tmdi.Directional(QUAKE, "y")
    with pytest.warns(tmdi.TmdiWarning, match="across is zero"):
        tmdi.assess(BUILDING, quake, LIMITS, TMD, uncertainty=uncertainty, duration=10, jobs=1)


def test_responses_that_symmetry_keeps_at_zero_do_not_slow_a_stiff_device():
    planar = tmdi.ShearFrame([1e5] * 2, 1e8, 0.02)
    spatial = tmdi.TorsionalFrame([1e5] * 2, 1e7, {"x": 3e7, "y": 1e8, "rotation": 1e10}, 0.02)
    values = {"inertance": 4e4, "stiffness": 1.4e8, "damping": 1.4e7, "tuning_stiffness": 1.5e11}
    device = tmdi.TTID(floor=1, inerter_floor=0, **values)
    limits = tmdi.Limits(drift=0.02)
    expected = tmdi.assess(planar, QUAKE, limits, device)
    quake = tmdi.Directional(QUAKE, "y")
    found = tmdi.assess(spatial, quake, limits, replace(device, direction="y"))
    assert found.route == "modal"
    assert found.rate == approx(expected.rate, rel=1e-6)


def test_a_kind_whose_special_cases_have_rigid_parts_is_designed_on_many_limits(monkeypatch):
    monkeypatch.setattr(screening, "_MANY_LIMITS", 1)
    cell = cells(tmdi.DeviceSpace("fsi", [[1, 0]], inertance=4e5, direction="y"), BUILDING)[0]
    tid = tmdi.xu_tid(BUILDING, 4e5, floor=1, inerter_floor=0, direction="y")
    starts = cell.slots[0].values_near(tid, BUILDING)
    assert np.isinf(starts).any()

    def search(fidelities):
        values = np.clip(starts[0], *np.array(cell.variables(BUILDING)).T[:2]).tolist()
        score = pieces(problem, cell.devices(BUILDING, values), fidelities).max()
        return Optimum(values, score, converged=True, evaluations=1, local_minima=[values])

    problem = pose(BUILDING, BOTH, LIMITS)
    found = screening.screened(search, problem, FULL, cell, starts, screening.FOR_REFINING)
    assert found.score == approx(math.log(rate(device=tid)), abs=0.05)


def test_a_floors_rotation_can_be_limited_in_a_study_file(cli):
    text = STRUCTURE + SHAKING.split("[limits]")[0] + '[limits]\nrotation = "0.25 deg"\n'
    found = cli("verify", write(text), "--json", "--cov=0.05", "--jobs=1").json
    assert [one["limit"] for one in found["responses"]] == approx([math.radians(0.25)] * 4)
    assert found["failure_probability"] == approx(found["simulation"]["probability"], rel=0.3)
    assert cli("report", "study.toml", "--jobs=1").code == 0


TOWER = tmdi.TorsionalFrame(
    masses=[6.2e5] * 60,
    rotary_inertias=6.3e7,
    stiffnesses={"x": 9e9, "y": 7e9, "rotation": 8.5e11},
    eccentricities={"x": 4, "y": 1},
    damping=0.03,
    heights=3.5,
)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the building twists")
def test_a_damper_that_locks_a_storey_of_a_tower_changes_no_more_as_it_grows():
    def rate_with(damping):
        damper = tmdi.Damper(floor=60, inerter_floor=59, direction="y", damping=damping)
        return tmdi.assess(TOWER, BOTH, tmdi.Limits(drift=0.02), damper).rate

    assert [rate_with(1e12), rate_with(1e13)] == approx([rate_with(1e11)] * 2, rel=1e-3)
    with pytest.raises(tmdi.InputError, match="largest dashpot smaller"):
        rate_with(1e17)


@pytest.mark.slow
def test_the_rival_of_a_towers_mass_damper_is_found_though_no_damper_reaches_its_force():
    tmd = tmdi.warburton_tmd(TOWER, mass=7e5, direction="y")
    review = tmdi.review(TOWER, BOTH, tmdi.Limits(drift=0.025), tmd, duration=15, jobs=1)
    assert review["rival"].value > review.probability
