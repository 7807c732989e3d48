"""The buildings and studies that many tests share."""

import csv
import json
import math
from pathlib import Path

import numpy as np

import tmdi

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
G = 9.80665

STIFFNESSES = [782.22e6] * 4 + [626.1e6] * 3 + [469.57e6] * 3
FRAME = tmdi.ShearFrame(9e5, STIFFNESSES, damping=0.03)
QUAKE = tmdi.CloughPenzien(3 * math.pi, 0.4, math.pi / 2, 0.8, rms=0.09 * G)
LIMITS = tmdi.Limits(drift=0.05, acceleration=G, stroke=1.0)
RATIOS = {"mass_ratio": 0.001, "inertance_ratio": 1.8, "frequency_ratio": 0.6, "damping_ratio": 1.0}
DEVICE = tmdi.TMDI.from_ratios(FRAME, floor=8, inerter_floor=6, **RATIOS)
REFERENCE = json.loads((DATA / "ten_storey_cases.json").read_text())
THREE_STOREYS = tmdi.ShearFrame([1e3] * 3, 1.5e6, damping=0)

BARE_STUDY = (ROOT / "examples" / "ten_storey.toml").read_text().split("[device]")[0]
FREE_STUDY = BARE_STUDY + '[device]\nkind = "tmdi"\ntopologies = [[8, 6]]\nmass_ratio = "0.1 %"\n'
FIXED_STUDY = FREE_STUDY + "inertance_ratio = 1.8\nfrequency_ratio = 0.6\ndamping_ratio = 1.0\n"


def reference_case(name):
    """Return the excitation and the device of a case in the reference file."""
    case = REFERENCE[name]
    quake = tmdi.CloughPenzien(3 * math.pi, 0.4, math.pi / 2, 0.8, rms=case["rms_g"] * G)
    return quake, case["device"] and tmdi.TMDI.from_ratios(FRAME, **case["device"])


def write(text, name="study.toml"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def table(name):
    with (DATA / name).open() as file:
        return [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]


def shaking(samples=1500, dt=0.01, seed=0):
    """Return a smooth, random record that starts and ends at zero."""
    noise = np.random.default_rng(seed).standard_normal(samples)
    values = np.convolve(noise, np.hanning(9), "same") * np.hanning(samples)
    return tmdi.Record(values - values.sum() * np.hanning(samples) / np.hanning(samples).sum(), dt)
