import csv
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

import rfmeas
from rfmeas_drivers.identity import Identity
from support.commands import invoke, invoke_json
from support.files import rig

#: Their mean is 5.2 dBm, and their standard deviation 0.6633 dB.
POWERS = {"A": 4.6, "B": 4.9, "=C": 4.9, "D": 5.3, "E": 6.3}
TUNE_UP = {"tune_up": "5 ± 1 dBm"}


@pytest.fixture
def lot(tmp_path):
    for number, (serial, power) in enumerate(POWERS.items()):
        station = f"line {number % 2}"
        files = rig(
            tmp_path / "in", source=TUNE_UP, on_air=[{"power": f"{power} dBm"}], bench={"station": {"name": station}}
        )
        files.run(out=Path("runs", station, str(number)), serial=serial)
    return files


def test_yield_spread_cpk_and_the_worst_unit(lot):
    code, summary = invoke_json("summary", "runs/line 0", "runs", "runs/line 1/1")
    (found,) = summary["lots"]
    (channel,) = found["channels"]
    assert (code, found["runs"], found["yield_percent"], found["stations"]) == (0, 5, 80, ["line 0", "line 1"])
    assert (found["worst"]["serial"], found["worst"]["margin_db"]) == ("E", pytest.approx(-0.3, abs=0.01))
    figures = [channel[key] for key in ("mean_dbm", "std_db", "min_dbm", "max_dbm", "cpk", "supported_tolerance_db")]
    assert figures == pytest.approx([5.2, 0.6633, 4.6, 6.3, 0.8 / (3 * 0.6633), 4 * 0.6633], abs=0.01)
    assert channel["bin_counts"] == [3, 0, 1, 0, 1]


def test_table_csv_and_histogram(lot):
    shutil.rmtree("runs/line 0/4"), shutil.rmtree("runs/line 1"), shutil.rmtree("runs/line 0/0")
    text = invoke("summary", "runs", "--csv", "out.csv", "--histogram", "out.svg").stdout
    assert "(SIMULATED): yield 100.0 %, 1 of 1 runs passed" in text
    assert "####" in text
    (row,) = csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines())
    assert (row["highest_serial"], row["cpk"], float(row["mean_dbm"])) == ("'=C", "", pytest.approx(4.9, abs=0.01))
    assert "SIMULATED" in "".join(ElementTree.parse("out.svg").getroot().itertext())


def test_damaged_unfinished_and_copied_runs_are_listed_and_not_counted(lot):
    shutil.copytree("runs/line 0/4", "runs/spare")
    Path("runs/line 0/0/manifest.json").unlink()
    Path("runs/line 0/2/readings/0001.json").write_text("{}")
    Path("runs/line 1/1/run.json").unlink()
    summary = rfmeas.summarise("runs")
    assert summary.lots[0].runs == 2
    for word, each in zip(
        ("unfinished", "0001.json: changed", "run.json: missing", "copy"), summary.left_out, strict=True
    ):
        assert word in each.reason


def test_simulated_runs_are_never_mixed_with_real_ones(lot, tmp_path, monkeypatch):
    with rfmeas.simulate(rig(tmp_path / "in").scene) as simulators:
        files = rig(
            tmp_path / "in", source=TUNE_UP, bench={"instrument": {"main": {"address": simulators.addresses["main"]}}}
        )
        assert rfmeas.run(files.device, files.bench, out="runs/served").simulated
        monkeypatch.setattr(Identity, "simulated", False)
        rfmeas.run(files.device, files.bench, out="runs/real")
    assert [(each.simulated, each.runs) for each in rfmeas.summarise("runs").lots] == [(False, 1), (True, 6)]


def test_no_runs_is_bad_input(tmp_path):
    assert invoke("summary", tmp_path).exit_code == invoke("summary", "absent").exit_code == 2
