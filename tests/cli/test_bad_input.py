import math
from dataclasses import replace

import control
import numpy as np
import pytest

import tmdi
from tests.cases import BARE_STUDY, DEVICE, FIXED_STUDY, FRAME, FREE_STUDY, LIMITS, QUAKE, write

WHITE = (
    BARE_STUDY.split("[excitation]")[0]
    + '[excitation]\nkind = "white-noise"\nintensity = 0.01\n[limits]\nacceleration = "1 g"\n'
)


def changed(old, new):
    assert old in FIXED_STUDY
    return FIXED_STUDY.replace(old, new)


# The study, words of the message, and the same fault made through the library.
FAULTS = {
    "negative mass": (
        changed('"900 t"', '"-900 t"'),
        "masses must be positive",
        lambda: replace(FRAME, masses=-9e5),
    ),
    "no such floor": (
        changed("[[8, 6]]", "[[11, 6]]"),
        "floor 11 does not exist",
        lambda: tmdi.assess(FRAME, QUAKE, LIMITS, replace(DEVICE, floor=11)),
    ),
    "unequal lists": (
        changed('"900 t"', "[9e5, 9e5]"),
        "unequal length",
        lambda: tmdi.ShearFrame([9e5, 9e5], FRAME.stiffnesses, 0.03),
    ),
    "NaN": (
        changed("zeta_g = 0.4", "zeta_g = nan"),
        "NaN",
        lambda: replace(QUAKE, zeta_g=math.nan),
    ),
    "no inertia": (
        changed('"0.1 %"', "0").replace("inertance_ratio = 1.8", "inertance = 0"),
        "no mass and no inertance",
        lambda: replace(DEVICE, mass=0, inertance=0),
    ),
    "undamped": (
        changed("damping = 0.03", "damping = 0").replace("damping_ratio = 1.0", "damping = 0"),
        "undamped",
        lambda: tmdi.assess(replace(FRAME, damping=0), QUAKE, LIMITS, replace(DEVICE, damping=0)),
    ),
    "infinite rate": (
        WHITE,
        "rate of acceleration_1 is infinite",
        lambda: tmdi.assess(FRAME, tmdi.WhiteNoise(0.01), LIMITS),
    ),
    "per cent as a ratio": (
        changed("damping = 0.03", "damping = 3"),
        "write 0.03",
        lambda: replace(FRAME, damping=3),
    ),
    "limits of another frame": (
        changed('"5 cm"', "[0.05, 0.05]"),
        "2 values for 10 floors",
        lambda: tmdi.assess(FRAME, QUAKE, tmdi.Limits(drift=[0.05, 0.05])),
    ),
    "no heights": (
        changed('drift = "5 cm"', "drift_ratio = 0.01"),
        "needs storey heights",
        lambda: tmdi.assess(FRAME, QUAKE, tmdi.Limits(drift_ratio=0.01)),
    ),
    "both forms": (
        FIXED_STUDY + "damping = 5",
        "both damping_ratio and damping",
        lambda: tmdi.DeviceSpace("tid", damping=5, damping_ratio=1),
    ),
    "a parameter of another kind": (
        changed('"tmdi"', '"tid"'),
        "the tid has no parameter 'mass_ratio'",
        lambda: tmdi.DeviceSpace("tid", mass_ratio=0.01),
    ),
    "wrong unit": (changed('"5 cm"', '"5 kg"'), "[limits]: drift: 'kg' is not a unit of", None),
    "misspelt key": (changed("stiffnesses", "stifnesses"), "did you mean 'stiffnesses'", None),
    "misspelt section": (changed("[limits]", "[limit]"), "did you mean 'limits'", None),
    "misspelt parameter": (changed("mass_ratio", "mas_ratio"), "did you mean 'mass_ratio'", None),
    "misspelt kind": (changed("clough-penzien", "clough"), "did you mean 'clough-penzien'", None),
    "missing key": (changed("zeta_g = 0.4", ""), "'zeta_g' is missing", None),
    "missing mass": (changed('mass_ratio = "0.1 %"', ""), "no default", None),
    "flat topology": (changed("[[8, 6]]", "[8, 6]"), "pair of floors", None),
    "one floor twice": (changed("[[8, 6]]", "[[8, 8]]"), "two different floors", None),
    "reversed range": (changed("= 1.8", "= {min = 2, max = 1}"), "above max", None),
    "negative duration": (changed('"15 s"', "-1"), "duration must be positive", None),
    "not TOML": (changed('"5 cm"', "5 cm"), "line 21", None),
    "newer format": ("format = 99\n" + FIXED_STUDY, "upgrade", None),
}


@pytest.mark.parametrize("command", ["assess", "design"])
@pytest.mark.parametrize("name", FAULTS)
def test_fault(cli, command, name):
    text, words, call = FAULTS[name]
    if command == "design" and "[device]" not in text:
        text += '[device]\nkind = "tmd"\ntopologies = [10]\nmass_ratio = 0.01'
    run = cli(command, write(text))
    assert (run.code, run.out) == (2, "")
    assert run.err.startswith("error: study.toml: ")
    assert words in run.err
    if call:
        with pytest.raises(tmdi.InputError) as raised:
            call()
        assert run.err.endswith(f"{raised.value}\n")


@pytest.mark.parametrize(
    ("arguments", "text", "words"),
    [
        (["assess"], FREE_STUDY, "tmdi design"),
        (["design"], BARE_STUDY, "give a device"),
        (["design", "--output", "a.txt"], FREE_STUDY, ".csv"),
        (["design", "--output", "nowhere/a.csv"], FREE_STUDY, "cannot be written"),
        (["design", "--jobs", "0"], FREE_STUDY, "--jobs"),
        (["assess", "--temporal", "vanmarke"], BARE_STUDY, "did you mean 'vanmarcke'"),
    ],
)
def test_wrong_use(cli, arguments, text, words):
    run = cli(*arguments, write(text))
    assert run.code == 2
    assert words in run.err


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tmdi.assess(FRAME, LIMITS, QUAKE), "the excitation must be"),
        (lambda: tmdi.assess(FRAME, QUAKE, None), "needs limits"),
        (lambda: tmdi.assess(FRAME, None, LIMITS), "needs an excitation"),
        (lambda: tmdi.TMD(floor=1, mass=1, stiffness=1), "needs a value for damping"),
        (lambda: tmdi.TMD(floor=1, mass_ratio=0.1), "from_ratios"),
        (lambda: replace(FRAME, masses="900 t"), "must be a number"),
        (lambda: replace(FRAME, damping=tmdi.RayleighDamping(0.05, (1, 11))), "mode 11"),
        (lambda: tmdi.ShapingFilter(control.tf(1, [1, -1])), "not stable"),
        (lambda: tmdi.ShapingFilter(control.tf(1, [1, 0.5], 0.1)), "continuous"),
        (lambda: tmdi.ShapingFilter(control.tf([1, 0], [1, 1]), rms=1), "infinite"),
    ],
)
def test_wrong_call(call, words):
    with pytest.raises(tmdi.InputError, match=words):
        call()


NETWORK = (
    BARE_STUDY
    + """[device]
kind = "network"
topologies = [[8, 6]]
elements = [
    { kind = "spring", parameter = "k", nodes = ["floor", "a"] },
    { kind = "dashpot", parameter = "c", nodes = ["a", "inerter_floor"] },
]
k = "900 MN/m"
c = "40 MN s/m"
"""
)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('["a", "inerter_floor"]', '["b", "inerter_floor"]', "node 'a' is floating"),
        ("inerter_floor", "inerter_flor", "node 'inerter_flor' is floating"),
        ("]\nk =", '{kind = "spring", parameter = "k", nodes = ["x", "y"]}]\nk =', "'x' is float"),
        ('"40 MN s/m"', "-4", "the device's c cannot be negative"),
        ('"40 MN s/m"', '"4 kg"', "c: 'kg' is not a unit of damping"),
        ('c = "', 'loss_factor = 1\nc = "', "has no parameter 'loss_factor'"),
        ('parameter = "c"', 'parameter = "k"', "'k' would be both"),
        ('parameter = "c"', 'parameter = "floor"', "'floor' cannot name a parameter"),
        ('"dashpot"', '"dashpit"', "element 2: unknown kind of element"),
        ('["floor", "a"]', '["a", "a"]', "'k' is wrongly joined"),
    ],
)
def test_faulty_network(cli, old, new, words):
    assert old in NETWORK
    run = cli("assess", write(NETWORK.replace(old, new)))
    assert run.code == 2
    assert words in run.err


def test_the_sound_network_is_a_braced_damper(cli):
    damper = tmdi.Damper(floor=8, inerter_floor=6, damping=40e6, brace=900e6)
    expected = tmdi.assess(FRAME, QUAKE, LIMITS, damper).rate
    assert cli("assess", write(NETWORK), "--json").json["rate"] == pytest.approx(expected)


@pytest.mark.parametrize(
    "call",
    [
        lambda: tmdi.ShearFrame([1e5] * 1001, 1e8, 0.03),
        lambda: tmdi.Record(np.zeros(10_000_001), 0.01),
        lambda: tmdi.optimise(
            FRAME, QUAKE, LIMITS, tmdi.DeviceSpace("tmdi", "all", mass=np.arange(1, 2002))
        ),
    ],
)
def test_sizes_past_the_limits_are_refused(call):
    with pytest.raises(tmdi.InputError, match=r"1000|10,000,000|200,000"):
        call()
