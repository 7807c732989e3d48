"""The studies that users run, in units of one `control.lyap` call. Every call has a new device."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

import tmdi
from benchmarks.core import SCHUR, unit
from benchmarks.inputs import peak_memory
from benchmarks.measure import Call, Row, ratio
from tests.cases import DEVICE, FRAME, LIMITS, QUAKE, RATIOS, STIFFNESSES, reference_case
from tests.review import cases as office

CODE = tmdi.Eurocode8(3.5, "B")
JENNINGS = tmdi.Jennings(2, 10, 0.3)
TRUE = tmdi.Method(estimator="simulation")
_calls = itertools.count()


def new_device() -> tmdi.Device:
    ratios = RATIOS | {"frequency_ratio": RATIOS["frequency_ratio"] + 1e-9 * next(_calls)}
    return tmdi.TMDI.from_ratios(FRAME, floor=8, inerter_floor=6, **ratios)


def new_model() -> tuple:
    frame = tmdi.ShearFrame(9e5, STIFFNESSES, damping=0.03)
    quake = tmdi.CloughPenzien(3 * math.pi, 0.4, math.pi / 2, 0.8, rms=QUAKE.rms)
    return frame, quake, LIMITS, new_device()


def in_units(work: str, call: Call, target: float, accuracy: str) -> Row:
    units, time = ratio(call, unit(FRAME, DEVICE), rounds=15)
    detail = f"{time * 1e3:.2f} ms; {peak_memory(call) / 1e6:.2f} MB; {accuracy}"
    return Row(work, f"{units:.1f} units", f"<= {target}", units <= target, detail)


def assessment(work: str, model: Callable[[], tuple], target: float) -> Row:
    given = model()
    error = tmdi.assess(*given).rate / tmdi.assess(*given, method=SCHUR).rate - 1
    accuracy = f"{error:.0e} from the Schur route"
    return in_units(work, lambda: tmdi.assess(*model()), target, accuracy)


def under(quake: tmdi.Excitation) -> Callable[[], tuple]:
    return lambda: (FRAME, quake, LIMITS, new_device())


def at_a_new_level() -> tuple:
    return FRAME, CODE.scaled(1 + 1e-4 * (next(_calls) % 2000)), LIMITS, new_device()


def verified(quake: tmdi.Excitation, device: tmdi.Device | None, **options: object) -> Call:
    def run() -> tmdi.Simulation:
        seed = next(_calls)
        own = device and replace(device, stiffness=device.stiffness * (1 + 1e-9 * seed))
        given = {"duration": 15, "seed": seed} | options
        return tmdi.verify(FRAME, quake, LIMITS, own, **given).simulation

    return run


def verifications() -> Iterator[Row]:
    _, tmd = reference_case("tmd_10")
    for work, call, target in [
        ("verify at 3e-8", verified(QUAKE.scaled(2 / 3), DEVICE), 200),
        ("verify at 3e-3", verified(QUAKE, DEVICE), 200),
        ("verify at 0.1", verified(QUAKE.scaled(1.3), DEVICE), 200),
        ("verify at 0.1, with a TMD", verified(QUAKE, tmd), 200),
        ("verify at 0.1, bare", verified(QUAKE.scaled(0.83), None), 200),
        ("verify under Eurocode 8", verified(CODE, DEVICE), 200),
    ]:
        found = call()
        error = found.standard_error / found.probability
        yield in_units(work, call, target, f"{found.probability:.2g} to {error:.1%}")

    for name, quake, duration in [
        ("a filter", QUAKE, 15),
        ("a Jennings envelope", tmdi.Transient(QUAKE, JENNINGS), None),
    ]:
        counted = verified(quake, DEVICE, duration=duration, jobs=1)
        stepped = verified(quake, DEVICE, duration=duration, jobs=1, sampler="importance-sampling")
        share, time = ratio(counted, stepped, rounds=3)
        work = f"verify against importance sampling, {name}"
        yield Row(work, f"{1 / share:.0f} x faster", "> 1", share < 1, f"{time * 1e3:.0f} ms")


def ten_times_the_duration() -> Iterator[Row]:
    def shaken(factor: float) -> tmdi.Transient:
        return tmdi.Transient(QUAKE, tmdi.Jennings(2 * factor, 10 * factor, 0.3 / factor))

    def assessed(quake: tmdi.Transient) -> Call:
        return lambda: tmdi.assess(FRAME, quake, LIMITS, new_device())

    for work, short, long in [
        ("verify", verified(QUAKE, DEVICE), verified(QUAKE, DEVICE, duration=150)),
        ("verify, envelope", *(verified(shaken(f), DEVICE, duration=None) for f in (1, 10))),
        ("assess, envelope", assessed(shaken(1)), assessed(shaken(10))),
    ]:
        times, _ = ratio(long, short)
        growth = peak_memory(long) / peak_memory(short)
        measured = f"{times:.1f} x, {growth:.1f} x"
        name = f"Ten times the duration, time and memory: {work}"
        yield Row(name, measured, "<= 10", max(times, growth) <= 10)


def searches() -> Iterator[Row]:
    def usual(**options: object) -> Call:
        space = tmdi.DeviceSpace("tmdi", [[8, 6]], mass_ratio=0.01)
        return lambda: tmdi.optimise(FRAME, QUAKE, LIMITS, space, jobs=1, **options).best

    frame = tmdi.ShearFrame(9e5, np.linspace(1, 0.4, 40) * 3.2e9, 0.03)
    quake = tmdi.ASCE7(sds=10.0, sd1=6.0, tl=8.0)
    bare = tmdi.assess(frame, quake, tmdi.Limits(drift=1.0, acceleration=99.0)).responses
    drift, acceleration = (3.2 * max(r.std for r in bare[i : i + 40]) for i in (0, 40))
    limits = tmdi.Limits(drift=drift, acceleration=acceleration, stroke=1.0)
    space = tmdi.DeviceSpace("tmdi", [[32, 24]], mass_ratio=0.01)

    def tall() -> tmdi.Design:
        return tmdi.optimise(frame, quake, limits, space, jobs=1).best

    times, time = ratio(tall, usual())
    best = tall()
    error = best.rate / tmdi.assess(frame, quake, limits, best.devices, method=SCHUR).rate - 1
    detail = f"{time:.2f} s; {peak_memory(tall) / 1e6:.0f} MB; {error:.0e} from the Schur route"
    work = "A cell of 40 storeys under ASCE 7, over one of ten"
    yield Row(work, f"{times:.1f} x", "<= 10", times <= 10, detail)

    times, time = ratio(usual(duration=15, method=TRUE), usual())
    work = "A cell by the true probability, over the formula"
    yield Row(work, f"{times:.1f} x", "<= 10", times <= 10, f"{time:.2f} s")


def review() -> Row:
    space = tmdi.DeviceSpace(
        ["tmd", "tid"], [[6, 5], [1, 0], [2, 0]], mass_ratio=0.02, inertance_ratio=[0.25, 0.5]
    )
    given = office.OFFICE, office.CODE, office.OFFICE_LIMITS
    designs = tmdi.optimise(*given, space, jobs=1)
    share, time = ratio(
        lambda: tmdi.review(*given, designs), lambda: tmdi.optimise(*given, space, jobs=1)
    )
    work = "The review of a TID for six storeys, over that design"
    return Row(work, f"{share:.2f} x", "< 1 s", time < 1, f"{time:.2f} s")


def run() -> Iterator[Row]:
    yield from verifications()
    yield assessment("assess", under(QUAKE), 4)
    ready = [new_model() for _ in range(10_000)]
    yield assessment("assess, with a frame and a filter not seen before", ready.pop, 4)
    yield assessment("The same, with the time to build them", new_model, 4)
    yield assessment("Under Eurocode 8", under(CODE), 4)
    yield assessment("The same at a level not seen before", at_a_new_level, 5)
    yield assessment("With a repeated filter pole", under(replace(QUAKE, zeta_f=1.0)), 5)
    yield assessment("With a Jennings envelope", under(tmdi.Transient(QUAKE, JENNINGS)), 20)
    yield assessment("The same under Eurocode 8", under(tmdi.Transient(CODE, JENNINGS)), 60)
    yield from ten_times_the_duration()
    yield from searches()
    yield review()
