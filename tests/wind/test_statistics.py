"""The responses to wind: against a direct integral, against statics, and against simulation."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import signal

import tmdi
from tests.wind.cases import (
    HOMES,
    SITE,
    TMD,
    TOWER,
    WIND,
    Terrain3,
    direct_integral,
    with_tmdi,
)
from tmdi.excitation.wind.wake import Wake
from tmdi.models.system import System
from tmdi.response.sensitivity import spectral_moments

pytestmark = pytest.mark.filterwarnings("ignore:.*(preliminary|profile ends)")

ANY = tmdi.Limits(drift=1e3, acceleration=50.0, displacement=1e3)


def random_tower(seed, floors):
    random = np.random.default_rng(seed)
    heights = random.uniform(0.7, 1.3, floors) * 170 / floors
    masses = random.uniform(0.7, 1.3, floors) * 3e7 / floors
    stiffnesses = np.linspace(1.3, 0.6, floors) * random.uniform(0.8, 1.2, floors) * 3.5e7 * floors
    frame = tmdi.ShearFrame(masses, stiffnesses, random.uniform(0.008, 0.02), heights)
    omega, inertia = frame.frequencies[0], random.uniform(0.005, 0.03) * 3e7
    device = tmdi.TMDI(
        floor=floors,
        inerter_floor=int(random.integers(1, floors)),
        mass=inertia / 2,
        inertance=inertia / 2,
        stiffness=inertia * omega**2,
        damping=random.uniform(0.05, 0.3) * inertia * omega,
    )
    return frame, device, np.sort(random.uniform(22, 45, floors))[::-1]


def check_against_direct_integral(frame, device, widths, structure=None, **options):
    n = frame.floor_count
    forces = Terrain3(frame.heights, widths, basic_speed=25)
    own = frame.matrices()
    matrices = with_tmdi(own.mass, own.damping + np.diag(forces.damping), own.stiffness, device)

    def responses(s, q):
        drifts = np.diff(q[:n], axis=0, prepend=0)
        inerter = device.inertance * s * s * (q[n] - q[device.inerter_floor - 1])
        return np.vstack([drifts, s * s * q[:n], q[:n], q[n] - q[n - 1], inerter])

    covariance, frequencies = direct_integral(matrices, responses, forces)
    wind = tmdi.Wind(speed=25, terrain="III", width=widths, drag=1.3)
    found = tmdi.assess(structure or frame, wind, ANY, device, **options)
    families = ("drift", "acceleration", "displacement")
    names = [f"{family}_{i + 1}" for family in families for i in range(n)]
    got = [found.response(name) for name in (*names, "stroke", "inerter_force")]
    assert [one.std for one in got] == approx(np.sqrt(covariance.diagonal()), rel=0.005)
    assert [one.frequency for one in got] == approx(frequencies, rel=0.01)
    drifts = np.cumsum(forces.mean[::-1])[::-1] / frame.stiffnesses
    means = [*drifts, *np.zeros(n), *np.cumsum(drifts), 0, 0]
    assert [one.mean for one in got] == approx(means, rel=1e-5, abs=0)


@pytest.mark.parametrize(("seed", "floors"), [(0, 3), (1, 7)])
def test_random_frames_with_devices(seed, floors):
    check_against_direct_integral(*random_tower(seed, floors))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_taller_random_frames_with_devices(seed):
    check_against_direct_integral(*random_tower(seed, [10, 15, 25, 40, 76][seed % 5]))


@pytest.mark.slow
@pytest.mark.parametrize("route", ["schur", "frequency"])
def test_every_route_and_a_building_of_matrices(route):
    frame, device, widths = random_tower(3, 9)
    own = frame.matrices()
    matrices = tmdi.MatrixStructure(own.mass, own.stiffness, frame.damping, heights=frame.heights)
    check_against_direct_integral(frame, device, widths, matrices, method=tmdi.Method(route=route))


@pytest.mark.filterwarnings("ignore:.*meets a face squarely")
@pytest.mark.slow
def test_an_eccentric_building_under_all_three_loads_from_an_angle():
    """The two sways are close, so the air's damping couples them."""
    n, angle, corner = 5, 0.5, (16.0, 16.0)
    building = tmdi.TorsionalFrame(
        masses=[6e6] * n,
        rotary_inertias=1e9,
        stiffnesses={"x": 2e8, "y": 2.02e8, "rotation": 6e10},
        eccentricities={"x": 1.0, "y": -0.5},
        damping=0.01,
        heights=32.0,
        points={"corner": corner},
    )
    wind = tmdi.Wind(speed=25, direction=angle, **SITE)
    found = tmdi.assess(building, wind, ANY)

    along = Terrain3(building.heights, np.full(n, 32.0), basic_speed=25)
    wake = Wake(height=160, width=32, depth=32, speed=along.speeds[-1], air_density=1.25)
    cosine, sine = math.cos(angle), math.sin(angle)
    ahead = np.kron([[cosine], [sine], [0]], np.eye(n))
    lifts = np.kron([-sine, cosine, 0], along.mean / (along.mean @ along.z))
    torques = np.kron([0, 0, 1], along.mean / along.mean.sum())
    own = building.matrices()
    x, y, turn = own.motions
    rows = np.vstack([x, y, turn])

    def cross_spectrum(f):
        omega = np.array([2 * math.pi * f])
        forces = ahead @ along(f) @ ahead.T
        forces += 4 * math.pi * wake.moment_spectrum(omega) * np.outer(lifts, lifts)
        forces += 4 * math.pi * wake.torque_spectrum(omega) * np.outer(torques, torques)
        return rows.T @ forces @ rows

    air = rows.T @ ahead * along.damping @ ahead.T @ rows
    roof = np.array([x[-1] - corner[1] * turn[-1], y[-1] + corner[0] * turn[-1], x[-1]])
    covariance, _ = direct_integral(
        (own.mass, own.damping + air, own.stiffness),
        lambda s, q: np.vstack([s * s * roof @ q, roof @ q]),
        cross_spectrum,
    )
    places = ("5_x_corner", "5_y_corner", "5_x")
    names = [f"{family}_{place}" for family in ("acceleration", "displacement") for place in places]
    stds = [found.response(name).std for name in names]
    assert stds == approx(np.sqrt(covariance.diagonal()), rel=0.005)


def test_the_mean_passes_springs_and_neither_dampers_nor_loss_factors():
    shears = np.cumsum(Terrain3(TOWER.heights, 32.0, WIND.design_speed).mean[::-1])[::-1]
    drifts = shears / TOWER.stiffnesses
    braced = tmdi.Damper(floor=3, inerter_floor=2, damping=1e7, brace=1e8)
    limits = tmdi.Limits(drift=1.0, storey_shear=1e9, base_shear=1e9)
    found = tmdi.assess(replace(TOWER, loss_factor=0.3), WIND, limits, braced)
    means = {one.name: one.mean for one in (*found.responses, *found.demands)}
    assert [means["drift_3"], means["stroke"]] == approx([drifts[2]] * 2, rel=1e-5)
    assert means["damper_force"] == 0
    assert [means["storey_shear_3"], means["base_shear"]] == approx(shears[[2, 0]], rel=1e-5)


def test_another_speed_and_a_scale_are_what_the_wind_itself_would_give():
    forces = WIND.acting_on(TOWER)
    faster = tmdi.assess(TOWER, forces.varied({"speed": 33}), ANY, TMD)
    anew = tmdi.assess(TOWER, replace(WIND, speed=33, cutoff=6 * math.pi * 33 / 27), ANY, TMD)
    doubled, own = (tmdi.assess(TOWER, one, ANY, TMD) for one in (WIND.scaled(2), WIND))
    for name in ("drift_1", "acceleration_8", "stroke"):
        one, other = faster.response(name), anew.response(name)
        assert (one.std, one.mean) == approx((other.std, other.mean), rel=0.003)
        assert doubled.response(name).std == approx(2 * own.response(name).std)
        assert doubled.response(name).mean == approx(2 * own.response(name).mean)


@pytest.mark.slow
@pytest.mark.parametrize("yields", [False, True])
def test_simulated_histories_have_those_statistics(yields):
    """A stop that is never met, or storeys that never yield, make the time stepper run."""
    frame = replace(TOWER, yield_drifts=0.4) if yields else TOWER
    device = TMD if yields else replace(TMD, stop={"stroke": 5.0, "stiffness": 1e6})
    limits = tmdi.Limits(comfort="office", drift=0.05)
    linear = tmdi.assess(TOWER, WIND, limits, TMD)
    stepped = tmdi.assess(frame, WIND, limits, device, jobs=1)
    assert stepped.route == "simulation" and stepped.simulation is None
    for name in ("drift_1", "drift_8", "acceleration_2", "acceleration_8", "stroke"):
        one, other = stepped.response(name), linear.response(name)
        assert one.std == approx(other.std, rel=0.025)
        assert one.mean == approx(other.mean, abs=0.04 * other.std)
        assert 0.91 < one.peak / other.median_peak(600) < 1.06  # This is the formula's own error.
    assert stepped.demand_ratio == approx(linear.demand_ratio, rel=0.02)


def plain_monte_carlo(frame, device, drift, acceleration, count):
    """Return the share of winds in which a limit is passed, by sums of harmonics."""
    n, samples, dt = frame.floor_count, 2**15, 0.04
    forces = Terrain3(frame.heights, np.full(n, 32.0), basic_speed=WIND.design_speed)
    own = frame.matrices()
    m, c, k = with_tmdi(own.mass, own.damping + np.diag(forces.damping), own.stiffness, device)
    hertz = np.arange(1, 3 * samples * dt) / (samples * dt)
    roots = np.linalg.cholesky([forces(f) for f in hertz]) * math.sqrt(hertz[0])
    s = 2j * np.pi * hertz[:, None, None]
    motions = np.linalg.solve(s * s * m + s * c + k, np.pad(roots, ((0, 0), (0, 1), (0, 0))))[:, :n]
    drifts = np.diff(motions, axis=1, prepend=0)
    gains = np.concatenate([drifts / drift, s * s * motions / acceleration], axis=1)
    means = np.append(np.cumsum(forces.mean[::-1])[::-1] / frame.stiffnesses / drift, np.zeros(n))
    random = np.random.default_rng(0)
    failures = 0
    for _ in range(count // 50):
        noise = random.standard_normal((len(hertz), n, 100)).view(complex)
        amplitudes = np.pad(gains @ noise / 2, ((1, 0), (0, 0), (0, 0))).T
        histories = np.fft.irfft(amplitudes, samples, norm="forward")[..., : round(600 / dt)]
        failures += (np.abs(histories + means[:, None]).max(axis=(1, 2)) > 1).sum()
    return failures / count


@pytest.mark.slow
@pytest.mark.parametrize(("drift", "acceleration"), [(0.0225, 1.0), (1.0, 0.088), (0.022, 0.091)])
def test_first_passage_against_plain_monte_carlo(drift, acceleration):
    frame = tmdi.ShearFrame(8e6, [2e8, 1.8e8, 1.4e8, 0.8e8], damping=0.01, heights=40.0)
    device = tmdi.TMDI(
        floor=4, inerter_floor=2, mass=1e5, inertance=2e5, stiffness=8e5, damping=6e4
    )
    limits = tmdi.Limits(drift=drift, acceleration=acceleration)
    count = 4000
    plain = plain_monte_carlo(frame, device, drift, acceleration, count)
    assert 0.02 < plain < 0.5
    error = math.sqrt(plain * (1 - plain) / count)
    for sampler, cov in {
        "crossing-count": 0.01,
        "importance-sampling": 0.04,
        "monte-carlo": 0.07,
    }.items():
        found = tmdi.verify(frame, WIND, limits, device, sampler=sampler, cov=cov, jobs=1)
        simulation = found.simulation
        assert abs(simulation.probability - plain) < 3 * math.hypot(
            error, simulation.standard_error
        )
    assert 0.7 < found.assessment.failure_probability(600) / plain < 1.8

    stopped = replace(device, stop={"stroke": 5.0, "stiffness": 1e6})
    stepped = tmdi.verify(frame, WIND, limits, stopped, cov=0.08, jobs=1).simulation
    assert abs(stepped.probability - plain) < 3 * math.hypot(error, stepped.standard_error)


def turbulent(floors, samples, seed):
    """Return histories whose gusts reach each floor a little later than the one below."""
    random = np.random.default_rng(seed)
    gusts = signal.lfilter([1], [1, -0.9], random.standard_normal((floors + 1, samples)))
    common = np.array([np.roll(gusts[-1], 3 * floor) for floor in range(floors)])
    return 3e4 * (gusts[:-1] + 2 * common) + 2e5


@pytest.mark.filterwarnings("ignore:the loads last only")
def test_a_tunnel_s_histories_are_stepped_as_they_are():
    forces, dt = turbulent(8, 3000, seed=0), 0.2
    run = tmdi.history(TOWER, tmdi.WindTunnel(along=forces, dt=dt), TMD)
    own = TOWER.matrices()
    device = tmdi.TMDI(inerter_floor=1, inertance=0, floor=8, **TMD.parameters)
    m, c, k = with_tmdi(own.mass, own.damping, own.stiffness, device)
    inverse = np.linalg.inv(m)
    a = np.block([[np.zeros((9, 9)), np.eye(9)], [-inverse @ k, -inverse @ c]])
    b = np.vstack([np.zeros((9, 8)), inverse[:, :8]])
    plant = a, b, np.array([np.eye(18)[7], a[16]]), np.array([np.zeros(8), b[16]])
    _, twice, _ = signal.lsim(plant, np.tile(forces, 2).T, dt * np.arange(6000))
    for name, expected in zip(["displacement_8", "acceleration_8"], twice[3000:].T, strict=True):
        assert np.abs(run[name] - expected).max() < 0.05 * expected.std()
        assert (run.std[name], run.peaks[name]) == approx(
            (expected.std(), abs(expected).max()), rel=0.02
        )

    stopped = replace(TMD, stop={"stroke": 0.5 * run.peaks["stroke"], "stiffness": 1e8})
    held = tmdi.history(TOWER, tmdi.WindTunnel(along=forces[:, :600], dt=dt), stopped)
    assert held.peaks["stroke"] < 0.6 * run.peaks["stroke"] and abs(held.energy.error) < 0.003


@pytest.mark.slow
def test_their_cross_spectra_give_the_same_statistics():
    tunnel = tmdi.WindTunnel(along=turbulent(8, 200_000, seed=1), dt=0.05)
    run = tmdi.history(TOWER, tunnel, TMD, keep=False)
    for one in tmdi.assess(TOWER, tunnel, ANY, TMD).responses:
        assert one.std == approx(run.std[one.name], rel=0.06)
        assert one.mean == approx(abs(run.mean[one.name]), rel=1e-3, abs=0.01 * one.std)


@pytest.mark.filterwarnings("ignore:.*(states no unit|loads last only)")
@pytest.mark.parametrize("component", ["along", "across"])
@pytest.mark.parametrize(("hertz", "damping"), [(0.5, 0.02), (1.0, 0.02), (2.0, 0.01), (0.5, 0.05)])
def test_a_real_history_in_time_and_by_its_spectrum(samples, component, hertz, damping):
    path = samples / "wind/DEDM_HRP_EVENT_0deg.json"
    tunnel = tmdi.read_wind_tunnel(path, component=component)
    stiffness = 1e3 * (2 * math.pi * hertz) ** 2
    storey = tmdi.ShearFrame(masses=1e3, stiffnesses=stiffness, damping=damping, heights=10)
    run = tmdi.history(storey, tunnel)
    for one in tmdi.assess(storey, tunnel, ANY).responses:
        assert one.std == approx(run.std[one.name], rel=0.06)


def test_the_steering_model_s_moments_and_slopes():
    forces = replace(WIND, aerodynamic_damping=False).acting_on(TOWER)
    omega = np.exp(np.arange(math.log(1e-3), math.log(6 * math.pi), 0.01))
    patterns = tuple(forces.channels())

    def moments(device):
        widths = np.tile(0.02 * omega, (len(patterns), 1))
        system, names = System(TOWER, (device,)), ("acceleration_8", "stroke")
        return spectral_moments(
            system, names, patterns, omega, widths, mixing=forces.mixing(omega), with_slopes=True
        )

    found = tmdi.assess(TOWER, forces, HOMES, TMD)
    variances = [found.response(name).std ** 2 for name in ("acceleration_8", "stroke")]
    own = moments(TMD)
    assert own.values[0] == approx(variances, rel=0.003)
    change = moments(replace(TMD, damping=TMD.damping + 1)).values - own.values
    place = [part.parameter for part in TMD.network].index("damping")
    assert own.slopes[..., place].real == approx(change, rel=1e-3)
