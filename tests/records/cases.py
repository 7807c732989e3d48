"""Made-up earthquakes, the far-field set, random frames, and a second way to a spectrum."""

import csv
import warnings
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.optimize import brentq

import tmdi
from tests.cases import G
from tmdi.assessment.evaluate import evaluate
from tmdi.assessment.problem import single_case

FRAME = tmdi.ShearFrame([4e5] * 3, [2.2e8, 1.8e8, 1.3e8], damping=0.03, heights=3.5)
YIELDING = replace(FRAME, yield_drifts=0.012, hardening=0.05)
CODE = tmdi.Eurocode8(2.0, "C", duration=15)
TID = tmdi.TID(floor=1, inerter_floor=0, inertance=3e5, stiffness=2.6e7, damping=1.2e6)
KINDS = ("bare", "tmd", "tid", "dampers")


def earthquake(seed, dt=0.01):
    """Return a short record with a frequency content, a length and a strength of its own."""
    random = np.random.default_rng([7, seed])
    count = int(random.uniform(6, 10) / dt)
    omega = 2 * np.pi * np.fft.rfftfreq(count, dt)
    ratio = omega / random.uniform(8, 20)
    gain = (1 + 1.2j * ratio) / (1 - ratio**2 + 1.2j * ratio) * omega**2 / (omega**2 + 4)
    values = np.fft.irfft(np.fft.rfft(random.standard_normal(count)) * gain, count)
    values *= np.hanning(count) * random.lognormal(1.3, 0.4)
    return tmdi.Record(values, dt, f"quake_{seed:02}")


def pool(count):
    return [earthquake(seed, dt=0.02 if seed % 5 == 4 else 0.01) for seed in range(count)]


def pairs(count):
    return [earthquake(seed).paired(earthquake(100 + seed)) for seed in range(count)]


def oscillator(values, dt, period, damping=0.05):
    """Return the pseudo-acceleration over time by the Fourier transform, at a tenth of the step."""
    fine = np.interp(np.arange(0, len(values), 0.1), np.arange(len(values)), values, right=0)
    size = 2 ** int(np.ceil(np.log2(len(fine) + 200 * period / dt)))
    ratio = np.fft.rfftfreq(size, dt / 10) * period
    return np.fft.irfft(np.fft.rfft(fine, size) / (1 - ratio**2 + 2j * damping * ratio), size)


def spectrum(record, periods):
    """Return it without the package's solver. That of a pair is the largest over 180 angles."""
    peaks = []
    for period in periods:
        main = oscillator(record.acceleration, record.dt, period)
        if record.across is not None:
            across = oscillator(record.across, record.dt, period)
            near = np.hypot(main, across) > 0.7 * np.abs(main).max()
            angles = np.radians(np.arange(180))[:, None]
            main = main[near] * np.cos(angles) + across[near] * np.sin(angles)
        peaks.append(np.abs(main).max())
    return np.array(peaks)


def largest_drift(frame, record, devices=None):
    peaks = tmdi.history(frame, record, devices, keep=False).peaks
    return max(peaks[f"drift_{storey + 1}"] for storey in range(frame.floor_count))


@cache
def far_field(samples):
    """Return the 44 records of FEMA P-695's far-field set, with its normalisation."""
    folder = samples / "p695_far_field"
    with (folder / "index.csv").open() as file:
        rows = list(csv.DictReader(file))
    records = []
    for row in rows:
        in_g = np.loadtxt(folder / row["file"], delimiter=",", skiprows=1)[:, 1]
        values = G * float(row["normalisation"]) * in_g
        records.append(tmdi.Record(values, float(row["dt"]), row["file"]))
    return records


def own_spectrum(records, duration=15.0):
    """Return the records' geometric mean spectrum as a design spectrum."""
    periods = np.geomspace(0.02, 10, 140)
    logs = np.log([tmdi.response_spectrum(record, periods) for record in records])
    return tmdi.TabulatedSpectrum(periods, np.exp(logs.mean(axis=0)), duration=duration)


def random_frame(random, periods=(0.3, 3.0)):
    """Return one of 3 to 15 storeys, with 2 to 5 % of damping."""
    count = int(random.integers(3, 16))
    period = float(np.exp(random.uniform(*np.log(periods))))
    masses = 5e5 * random.uniform(0.8, 1.2, count)
    taper = np.linspace(1, random.uniform(0.35, 1), count) * random.uniform(0.9, 1.1, count)
    frame = tmdi.ShearFrame(masses, 1e8 * taper, damping=random.uniform(0.02, 0.05), heights=3.5)
    return replace(frame, stiffnesses=frame.stiffnesses * (frame.periods[0] / period) ** 2)


def random_devices(frame, random):
    """Return a TMD of 1 to 5 %, a TID of 10 to 50 %, and dampers that add 5 to 25 %, by kind."""
    count = frame.floor_count
    mass = frame.total_mass
    with warnings.catch_warnings(action="ignore"):  # A hand rule may be outside its range.
        tmd = tmdi.warburton_tmd(frame, mass=random.uniform(0.01, 0.05) * mass)
        inertance = random.uniform(0.1, 0.5) * mass
        tid = tmdi.xu_tid(frame, inertance=inertance, floor=max(1, count // 4), inerter_floor=0)
    dampings = 2 * random.uniform(0.05, 0.25) / frame.frequencies[0] * frame.stiffnesses
    dampers = [tmdi.Damper(floor=i + 1, inerter_floor=i, damping=dampings[i]) for i in range(count)]
    return dict(zip(KINDS, [(), (tmd,), (tid,), tuple(dampers)], strict=True))


def with_yield(frame, target, random):
    """Return it with storeys that yield at a quarter to two thirds of their elastic peaks."""
    result = tmdi.assess(frame, target.with_scatter(), tmdi.Limits(drift=1.0))
    peaks = np.array([response.peak for response in result.responses])
    drifts = (0.7 * peaks + 0.3 * peaks.mean()) / random.uniform(1.5, 4)
    return replace(frame, yield_drifts=drifts, hardening=random.uniform(0.02, 0.1))


def drifts_at(chances, frame, quake, devices, motions):
    """Return the drift limits that the model says are passed with these chances."""
    if frame.is_nonlinear:
        peaks = tmdi.peak_demands(frame, quake, devices, count=motions, jobs=1).peaks
        largest = np.max([peaks[f"drift_{i + 1}"] for i in range(frame.floor_count)], axis=0)
        return np.quantile(largest, 1 - np.array(chances))

    def excess(log_limit, chance):
        result = tmdi.assess(frame, quake, tmdi.Limits(drift=np.exp(log_limit)), devices)
        return result.failure_probability(quake.duration) - chance

    with warnings.catch_warnings(action="ignore"):  # Some of the limits that are tried are low.
        return np.exp([brentq(excess, -9, 0.5, args=(one,), xtol=1e-3) for one in chances])


def real_drifts(frames, records, target):
    """Return the largest drift under each scaled record, by kind of device, for each frame.

    Args:
        frames: Pairs of a frame and its devices by kind.
    """
    found = []
    for frame, by_kind in frames:
        suite = tmdi.Suite(target, records, frame.periods[0])
        found.append({})
        for kind, devices in by_kind.items():
            runs = evaluate(single_case(frame, suite, tmdi.Limits(drift=1.0), devices), devices)
            if frame.is_nonlinear:  # Side by side at a fine step, they take a fiftieth as long.
                runs = runs.at(runs.fidelity_to_compare(motions=0, bias=0.0))
            found[-1][kind] = np.max(list(runs.peak_ratios().values()), axis=0)
    return found


def against_records(frames, drifts, quake, motions=1500):
    """Return by kind the real median over the model's, and the shares that pass 0.1 and 0.02."""
    found = {kind: [] for kind in KINDS}
    for (frame, by_kind), real in zip(frames, drifts, strict=True):
        for kind, devices in by_kind.items():
            median, *limits = drifts_at([0.5, 0.1, 0.02], frame, quake, devices, motions)
            shares = [np.mean(real[kind] > limit) for limit in limits]
            found[kind].append([np.log(np.median(real[kind]) / median), *shares])
    means = {kind: np.mean(rows, axis=0) for kind, rows in found.items()}
    return {kind: (np.exp(log_ratio), *shares) for kind, (log_ratio, *shares) in means.items()}


def random_frames(count, seed, target=None):
    """Return frames with their devices. Given a target spectrum, they yield under it."""
    random = np.random.default_rng(seed)
    frames = []
    for _ in range(count):
        frame = random_frame(random)
        by_kind = random_devices(frame, random)
        frames.append((with_yield(frame, target, random) if target else frame, by_kind))
    return frames
