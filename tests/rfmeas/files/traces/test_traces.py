"""Real exports where they are at hand. The files written here are synthetic, after the makers' layouts."""

import gzip
from pathlib import Path

import numpy as np
import pytest

import rfmeas
from support.commands import invoke, invoke_json
from support.files import codes, rig, write

HZ = np.linspace(2382e6, 2422e6, 401)
#: -20 dBm through a Gaussian filter 1 MHz wide, over a floor of -80 dBm.
CARRIER = np.maximum(-20 - 3.0103 * ((HZ - 2402e6) / 0.5e6) ** 2, -80)
#: -30 dBm in each 1.0645 MHz over 16.1 MHz, which is -18.20 dBm in all.
FLAT = np.where(abs(HZ - 2402e6) <= 8e6, -30.0, -80.0)


def rs(levels=CARRIER, unit="dBm", detector="MAXPEAK", transducer="OFF", offset=0, mode="CLR/WRITE"):
    rows = "".join(f"{hz:.6f};{level:.6f};\r\n" for hz, level in zip(HZ, levels, strict=True))
    head = f"Type;FSW-26;\r\nMode;ANALYZER;\r\nTransducer; {transducer}\r\nLevel Offset;{offset};dB\r\nRBW;1000000;Hz\r\nx-Unit;Hz;\r\ny-Unit;{unit};\r\nWindow;1;Frequency Sweep\r\n"
    return f"{head}Trace 1;;\r\nTrace Mode;{mode};\r\nDetector;{detector};\r\nValues;401;\r\n{rows}Trace 2;;\r\nTrace Mode;BLANK;\r\n"


RIGOL = "Trace1,\nFreq,,Amp,,\n" + "".join(
    f"  {hz:.0f},Hz,{level:.2f}, dBm,\n" for hz, level in zip(HZ, CARRIER, strict=True)
)


@pytest.mark.parametrize(
    ("name", "unit", "points", "peaks"),
    [
        ("keysight_n9038a_one_trace.csv", "dBuV", 1001, [(160.95e6, 56.9081)]),
        (
            "keysight_n9038a_all_traces.csv",
            "dBuV",
            1001,
            [(215.76e6, 21.1461), (251.4e6, 18.7797), (245.73e6, 20.4737), (96.42e6, 51.8623)],
        ),
        ("agilent_e4411b_trace.csv", None, 401, [(882.5e6, 21.1733)]),
        ("agilent_n9340b_trace.csv", "dBm", 461, [(100e3, -43.73)]),
        ("siglent_ssa3021x_trace.csv", "dBm", 751, [(28569333, -0.49)]),
        ("rs_esrp7_receiver_scan.DAT.gz", "dBuV", 13268, [(29177250, 9.28602), (150e3, -3.11287), (150e3, 2.25782)]),
    ],
)
def test_real_exports(samples, name, unit, points, peaks):
    code, document = invoke_json("trace", samples / name)
    assert code == 0
    assert [(each["unit"], each["points"]) for each in document["traces"]] == [(unit, points)] * len(peaks)
    assert [(each["peak_hz"], each["peak_level"]) for each in document["traces"]] == [
        pytest.approx(peak, abs=1e-4) for peak in peaks
    ]


def test_an_unknown_unit_is_asked_for(samples):
    assert "--unit" in invoke("trace", samples / "agilent_e4411b_trace.csv").stderr
    assert rfmeas.read_traces(samples / "agilent_e4411b_trace.csv", unit="dBµV")[0].unit == "dBuV"


@pytest.mark.parametrize(
    "content",
    [rs().encode(), rs().replace(".", ",").encode("utf-16"), gzip.compress(rs().encode()), RIGOL.encode()],
    ids=["dat", "comma", "gzip", "rigol"],
)
def test_synthetic_exports(content):
    Path("saved").write_bytes(content)
    (trace,) = rfmeas.read_traces("saved")
    assert (trace.points, trace.unit, trace.peak_hz, trace.peak_level) == (401, "dBm", 2402e6, -20)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (rs()[:5000].encode(), "cut short|cell is empty"),
        (rs().replace("-20.000000", "oops").encode(), 'line 213, cell B213: "oops" is not a number'),
        (rs(np.full(401, -999.0)).encode(), "every trace in the file is empty"),
        (gzip.compress(rs().encode())[:200], "cut short"),
        (b"a,b\n1,2\n", "no export"),
    ],
    ids=range(5),
)
def test_damaged_exports(content, message):
    Path("saved").write_bytes(content)
    with pytest.raises(rfmeas.InputError, match=message):
        rfmeas.read_traces("saved")


def standing_in(content, source=None, **trace):
    Path("saved.dat").write_text(content, "utf-8")
    radio = {
        "name": "Radio",
        "frequency": "2402 MHz",
        "gain": "0 dBi",
        "tolerance": "0 dB",
        "trace": {"file": "saved.dat"} | trace,
    }
    return rfmeas.evaluate(
        write(Path("device.toml"), {"exposure": {"distance": "20 cm"}, "source": [radio | (source or {})]})
    )


FIELD = rs(CARRIER + 114.47, "dBµV/m", transducer="HORN")


@pytest.mark.parametrize(
    ("content", "source", "trace", "expected_dbm"),
    [
        (rs(), None, {"loss": "10 dB"}, -10),
        (rs(), {"test_duty": "10 %"}, {"loss": "10 dB"}, -10),
        (rs(CARRIER + 106.99, "dBuV"), None, {"loss": "10 dB"}, -10),
        (rs(FLAT, detector="RMS"), {"test_duty": "50 %"}, {"loss": "0 dB"}, -18.20 + 3.01),
        (rs(FLAT), None, {"loss": "0 dB"}, -18.20),
        (RIGOL, None, {"loss": "1 dB", "rbw": "1 MHz", "detector": "peak"}, -19),
        (rs(CARRIER - 24.82), None, {"distance": "3 m", "antenna_factor": "28.2 dB/m", "loss": "4.1 dB"}, -0.76),
        (FIELD, None, {"distance": "3 m"}, -0.76),
        (FIELD, None, {"distance": "3 m", "antenna_factor": "28.2 dB/m"}, -0.76),
        (FIELD, None, {"distance": "3 m", "loss": "4 dB", "included": ["loss"]}, -0.76),
        (FIELD, None, {"distance": "3 m", "loss": "4 dB", "included": []}, 3.24),
        (rs(offset=10), None, {"loss": "10 dB", "included": "loss"}, -20),
    ],
    ids=range(12),
)
def test_a_saved_trace_stands_in_for_a_reading(content, source, trace, expected_dbm):
    assert standing_in(content, source, **trace).levels[0].measured_dbm == pytest.approx(expected_dbm, abs=0.02)


@pytest.mark.parametrize(
    ("content", "trace", "message"),
    [
        (rs(), {}, "the path must be given"),
        (rs(offset=10), {"loss": "10 dB"}, "already holds level offset 10 dB"),
        (FIELD, {}, "give the distance"),
        (rs(), {"loss": "0 dB", "distance": "3 m"}, "antenna_factor is needed"),
        (rs(unit=""), {"loss": "0 dB"}, "does not state its unit"),
        (rs(), {"loss": "0 dB", "unit": "dBuV"}, "is in dBm, not in dBuV"),
        (rs(detector="AVERAGE"), {"loss": "0 dB"}, "average detector"),
        (rs(detector="RMS"), {"loss": "0 dB"}, "needs test_duty"),
        (rs(np.full(401, -80.0)), {"loss": "0 dB"}, "no emission"),
        (rs(np.where(HZ > 2395e6, -30.0, -80.0)), {"loss": "0 dB"}, "wider span"),
        (RIGOL, {"loss": "0 dB"}, "detector.*RBW"),
        (rs(), {"loss": "0 dB", "name": "Trace1"}, 'did you mean "Trace 1"'),
    ],
    ids=range(12),
)
def test_a_saved_trace_that_cannot_give_a_level(content, trace, message):
    with pytest.raises(rfmeas.InputError, match=message):
        standing_in(content, **trace)


def test_a_trace_must_cover_the_whole_band():
    with pytest.raises(rfmeas.InputError, match="not all of 2402-2480 MHz"):
        standing_in(rs(), {"frequency": "2402-2480 MHz"}, loss="0 dB")


def test_an_average_of_sweeps_holds_only_for_a_continuous_signal():
    with pytest.raises(rfmeas.InputError, match="average of sweeps"):
        standing_in(rs(mode="AVERAGE"), loss="0 dB")
    assert standing_in(rs(mode="AVERAGE"), {"test_duty": "100 %"}, loss="0 dB").passed


def test_a_run_records_the_trace_that_it_used(tmp_path):
    Path("saved.dat").write_text(rs())
    files = rig(
        tmp_path,
        source={
            "mode": [
                {"name": "live"},
                {"name": "saved", "trace": {"file": "saved.dat", "loss": "10 dB"}, "tune_up": "-11 dBm"},
            ]
        },
    )
    assert "above-tune-up" in codes(files.run(out="run"))
    Path("saved.dat").unlink()
    assert [level.measured_dbm for level in rfmeas.evaluate("run").levels] == pytest.approx([5, -10], abs=0.02)


def test_a_trace_of_a_neighbouring_channel_is_a_finding():
    for frequency, off in (("2402 MHz", False), ("2412 MHz", True)):
        result = standing_in(rs(), {"frequency": frequency}, loss="0 dB")
        assert ("off-frequency" in {finding.code for finding in result.findings}) == off


def test_all_tones_in_a_saved_trace_are_summed():
    tones = np.maximum(np.roll(CARRIER, 60), np.roll(CARRIER, -60))
    result = standing_in(rs(tones), loss="0 dB")
    assert result.levels[0].measured_dbm == pytest.approx(-20 + 3.01, abs=0.02)
    assert "several-emissions" in codes(result)


def test_the_two_tones_of_a_real_export(samples):
    radio = {"name": "R", "frequency": "1420.405 MHz", "gain": "0 dBi"}
    trace = {"file": str(samples / "rs_fsva3044_two_tone.DAT"), "loss": "0 dB"}
    result = rfmeas.evaluate(
        write(Path("d.toml"), {"exposure": {"distance": "8 mm"}, "source": [radio | {"trace": trace}]})
    )
    assert (result.levels[0].measured_dbm, result.passed) == (pytest.approx(10.55, abs=0.005), False)
