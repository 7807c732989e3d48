"""Public files, where TMDI_SAMPLES names a folder of them with its manifest."""

import csv
import gzip
import json
from decimal import Decimal

import numpy as np
import pytest
from pytest import approx

import tmdi
from tests.cases import G


def manifest(samples, *expected):
    with (samples / "MANIFEST.tsv").open(encoding="utf-8") as file:
        rows = [r for r in csv.DictReader(file, delimiter="\t") if r["expect"].startswith(expected)]
    assert rows
    return rows


def options(row):
    given = {"units": row["units"].split()[0]} if "inferred" in row["units"] else {}
    return given | ({"dt": float(row["dt_s"].split()[0])} if "inferred" in row["dt_s"] else {})


def as_printed(text):
    """Match to a part in a million, or to the last digit of a figure that has fewer."""
    return approx(float(text), rel=1e-6, abs=0.5 * 10.0 ** Decimal(text).as_tuple().exponent)


def test_every_record(samples):
    for row in manifest(samples, "record"):
        record = tmdi.read_record(samples / row["path"], **options(row))
        assert record.dt == approx(float(row["dt_s"].split()[0])), row["path"]
        assert record.pga == as_printed(row["pga_m_s2"]), row["path"]
        if row["npts"]:
            assert len(record.acceleration) == int(row["npts"]), row["path"]
        if options(row):
            with pytest.raises(tmdi.InputError, match="does not state"):
                tmdi.read_record(samples / row["path"])


def test_every_refusal(samples):
    for row in manifest(samples, "refuse", "spectrum"):
        with pytest.raises(tmdi.InputError, match=r"this is a (velocity|spectrum)"):
            tmdi.read_record(samples / row["path"], units="g")


def test_no_record_with_a_count_is_read_when_truncated(samples, tmp_path):
    for row in manifest(samples, "record"):
        if any(name in row["path"] for name in ("ElCentro", "KNG007", "LA02")):
            continue
        data = (samples / row["path"]).read_bytes().rstrip()
        last = 400 if row["path"].endswith("V2") else 2
        for size in (300, len(data) // 2, data.rindex(b"\n"), len(data) - last):
            (tmp_path / "cut").write_bytes(data[:size])
            if size == len(data) - 2 and "ChiChi" in row["path"]:
                continue  # Its numbers vary in length, so nothing marks two lost digits.
            with pytest.raises(tmdi.InputError):
                tmdi.read_record(tmp_path / "cut", **options(row))


def test_channels(samples):
    with pytest.warns(tmdi.TmdiWarning, match="channel 2: this is a vertical"):
        peaks = [tmdi.read_record(samples / "v2/CE58667.V2", channel=i).pga for i in (2, 3)]
    assert peaks == approx([0.112437, 0.264113], rel=1e-5)


def test_peers_spectra(samples):
    with gzip.open(samples / "spectra/peer_nga_west2.json.gz") as file:
        event = next(entry for entry in json.load(file) if entry["rsn"] == 8883)
    spectra = next(entry for entry in event["spectra"] if entry["damping"] == 0.05)
    for name, key in zip(event["fnames"], ["h1", "h2"], strict=True):
        psa = tmdi.response_spectrum(tmdi.read_record(samples / "at2" / name), event["period"])
        ratios = psa / G / np.array(spectra[key])
        assert 0.9995 < ratios.min() <= ratios.max() < 1.0125


def test_a_tabulated_asce7_spectrum(samples):
    spectrum = tmdi.read_spectrum(samples / "spectra/ASCE7.txt", units="g")
    sds, sd1, far = spectrum.psa([0.3, 1.0, 14.0])
    code, periods = tmdi.ASCE7(sds, sd1, tl=far * 14**2 / sd1), np.geomspace(0.01, 14, 50)
    assert spectrum.psa(periods) == approx(code.psa(periods), rel=2e-3)
