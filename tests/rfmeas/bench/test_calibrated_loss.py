"""What a measured loss file does to the runs and evaluations that use it."""

import json
import math
from pathlib import Path

import pytest

import rfmeas
from rfmeas.files.correction_formats import read_correction
from rfmeas.files.correction_formats.calibrated import calibrated_text
from rfmeas.files.inputs import InputFile
from rfmeas_drivers import Identity
from support.commands import invoke
from support.files import NOWHERE, OVER_THE_AIR, codes, rig, write


def loss_file(simulated, low_mhz=2400):
    text = calibrated_text([(low_mhz, 10.3, 0.06), (2404, 10.3, 0.12)], {"Path": "conducted"}, 4, simulated)
    Path("cable.csv").write_text(text)
    return text


@pytest.fixture
def as_if_real(monkeypatch, simulated_bench):
    """Serve a rig's scene on instruments that do not say that they are simulated."""
    monkeypatch.setattr(Identity, "simulated", property(lambda _: False))

    def serve(files):
        address = simulated_bench(files.scene).addresses["main"]
        files.bench.write_text(files.bench.read_text().replace(NOWHERE, address))
        return ["run", files.device, "--bench", files.bench, "--no-prompt", "--out", "run", "--junit", "run.xml"]

    return serve


def test_the_repeatability_is_a_term_of_the_budget():
    loss_file(False)
    result = rig(Path(), path={"loss": "cable.csv"}).run()
    (term,) = (each for each in result.levels[0].measurements[0].uncertainty.terms if "cable.csv" in each.name)
    assert (term.standard_db, term.degrees_of_freedom) == (pytest.approx(0.09 / math.sqrt(4)), 3)
    assert result.levels[0].measured_dbm == pytest.approx(5, abs=0.05)
    assert not {"simulated-loss", "loss-counted-twice", "loss-not-measured"} & codes(result)


@pytest.mark.parametrize("simulated", [True, False])
def test_a_simulated_loss_marks_every_output_of_a_run(as_if_real, simulated):
    loss_file(simulated)
    outcome = invoke(*as_if_real(rig(Path(), path={"loss": "cable.csv"})))
    Path("cable.csv").unlink()
    marks = {
        "terminal": "SIMULATED" in outcome.stdout,
        "junit": "(simulated)" in Path("run.xml").read_text(),
        "report": "SIMULATED" in Path("run/report.html").read_text(encoding="utf-8"),
        "again": rfmeas.evaluate("run").simulated,
        "verify": rfmeas.verify("run").simulated,
        **{name: json.loads(Path("run", name).read_text())["simulated"] for name in ("run.json", "result.json")},
    }
    assert marks == dict.fromkeys(marks, simulated)
    assert rfmeas.verify("run").passed


@pytest.mark.parametrize("used", [True, False])
def test_only_the_path_that_is_used_counts(as_if_real, used):
    loss_file(True)
    other = {"radiated": {"instrument": "main"} | OVER_THE_AIR | ({} if used else {"loss": "cable.csv"})}
    invoke(*as_if_real(rig(Path(), "FSV", path={"loss": "cable.csv"} if used else {}, bench=other)))
    assert (rfmeas.evaluate("run").simulated, rfmeas.verify("run").simulated) == (used, used)


@pytest.mark.parametrize("simulated", [True, False])
def test_a_simulated_loss_marks_a_saved_trace(simulated):
    loss_file(simulated)
    rows = (f"{2402e6 + 1e5 * at:.0f},Hz,{max(-10 - 0.12 * at**2, -70):.2f},dBm,\n" for at in range(-50, 51))
    Path("trace.csv").write_text("Trace1,\nFreq,,Amp,,\n" + "".join(rows))
    trace = {"file": "trace.csv", "detector": "peak", "rbw": "1 MHz", "loss": "cable.csv"}
    source = {"name": "Radio", "frequency": "2402 MHz", "gain": "0 dBi", "tolerance": "0 dB", "trace": trace}
    result = rfmeas.evaluate(write(Path("device.toml"), {"exposure": {"distance": "25 cm"}, "source": [source]}))
    assert (result.simulated, "simulated-loss" in codes(result)) == (simulated, simulated)


@pytest.mark.parametrize(
    ("path", "advised"),
    [
        ({"loss": "cable.csv"}, True),
        ({"loss": ["10 dB", "cable.csv"]}, False),
        ({"loss": "cable.s2p"}, False),
        ({"preamp": "cable.csv"}, False),
    ],
)
def test_a_missing_file_points_to_calibrate_if_that_could_write_it(path, advised):
    with pytest.raises(rfmeas.InputError, match="no such file") as caught:
        rig(Path(), path=path).run()
    assert ("rfmeas calibrate" in str(caught.value)) == advised


def test_further_parts_and_wide_gaps_are_noted():
    loss_file(False, low_mhz=915)
    assert {"loss-counted-twice", "loss-not-measured"} <= codes(rig(Path(), path={"loss": ["3 dB", "cable.csv"]}).run())


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        lambda text: "".join(line + ",," * line.startswith("#") + "\n" for line in text.splitlines()),
        lambda text: "".join(line + "\n" for line in text.splitlines() if not line.startswith("#")),
        lambda text: text.replace("(std dev in dB)", "std_dev_in_db"),
    ],
    ids=["German spreadsheet", "padded", "without its notes", "heading typed anew"],
)
def test_the_mark_outlives_a_spreadsheet(saved):
    table = read_correction(InputFile(Path("cable.csv"), saved(loss_file(True)).encode()), "loss")
    assert (table.simulated, table.values_db, table.repeatability.values_db) == (True, (10.3, 10.3), (0.06, 0.12))
