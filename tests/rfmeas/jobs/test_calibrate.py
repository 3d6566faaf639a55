"""Measuring a path's loss. The truth is the scene's."""

import csv
import json
from datetime import date

import pytest

import rfmeas
from rfmeas.cli.commands import measuring
from rfmeas.cli.operator import Prompt
from rfmeas.files.correction_formats import read_correction
from rfmeas.files.inputs import InputFile
from rfmeas.model.frequency_grid import FrequencyGrid
from rfmeas_drivers import PowerMeter
from rfmeas_sims.world import World
from support.calibration import LossRig
from support.commands import invoke, invoke_json
from support.files import codes
from support.sampling import sized
from support.scenes import GENERATORS, MODELS

SAMPLE = ("N1914A", "NRP18S", "E4419B", "N9020A", "DSA815", "ESR")


def table_in(path):
    return read_correction(InputFile.read(path), "loss")


@pytest.fixture
def levels_dbm(monkeypatch):
    """Every level that a simulated generator really gives."""
    seen, generate = [], World.generate

    def noting(world, name, frequency_hz, power_dbm):
        seen.extend([] if power_dbm is None else [power_dbm])
        generate(world, name, frequency_hz, power_dbm)

    monkeypatch.setattr(World, "generate", noting)
    return seen


@pytest.mark.parametrize("ends_db", [(0.3, 0.3), (0.3, 40), *sized([], [(10.3, 12.1), (40, 40)])], ids=str)
@pytest.mark.parametrize("model", sized(SAMPLE, MODELS))
def test_the_loss_is_the_scenes(tmp_path, record_property, model, ends_db):
    (tmp_path / "true.csv").write_text("MHz,Loss (dB)\n400,{}\n1400,{}\n".format(*ends_db))
    for generator in sized([GENERATORS[MODELS.index(model) % 2]], GENERATORS):
        rig = LossRig(tmp_path, model, generator, "true.csv", placed={"offset": "-6 dB"})
        rig.calibrate("400-1400 MHz", points=3)
        found, truth_db = table_in(rig.out), (ends_db[0], sum(ends_db) / 2, ends_db[1])
        assert found.frequencies_mhz == (400, 900, 1400)
        assert found.values_db == pytest.approx(truth_db, abs=0.05)
        record_property("error_db", max(abs(a - b) for a, b in zip(found.values_db, truth_db, strict=True)))


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"frequency": "2400-2500 MHz"}, list(range(2400, 2501, 10))),
        ({"frequency": "2402-2480 MHz"}, [2402, *range(2405, 2481, 5)]),
        ({"frequency": "2402-2480 MHz", "step": "30 MHz"}, [2402, 2432, 2462, 2480]),
        ({"frequency": "2402-2480 MHz", "points": 3}, [2402, 2441, 2480]),
        ({"frequency": "30-6000 MHz"}, [30, *range(100, 6001, 100)]),
        ({"frequency": "13.56 MHz", "points": 5}, [13.56]),
        ({"frequency": ["2480 MHz", "915 MHz, 2480 MHz"]}, [915, 2480]),
    ],
)
def test_the_grid_includes_the_ends(given, expected):
    assert FrequencyGrid(**given).frequencies_mhz == expected


def test_the_file_says_where_it_came_from(tmp_path):
    rig = LossRig(tmp_path, placed={"serial": "MY77"}, source={"serial": "4711"})
    result = rig.calibrate()
    *notes, headings, row = csv.reader(rig.out.read_text().splitlines())
    assert {len(each) for each in notes} == {1}
    assert all(each in str(notes) for each in ("MY77", "4711", "SMB100A", f"{result.taken_utc:%Y-%m-%d}", "SIMULATED"))
    assert len(headings) == len(list(map(float, row))) == 3
    # An instrument's serial number must not pass for the cable's.
    assert table_in(rig.out).serial is None
    assert {json.loads(line)["instrument"] for line in result.transcript.read_text().splitlines()} == {
        "main",
        "generator",
    }


def test_a_preamp_is_not_counted_twice(tmp_path, levels_dbm):
    rig = LossRig(tmp_path, "FSV", loss="4.1 dB", radiated=True, placed={"preamp": "29 dB"}, path={"preamp": "30 dB"})
    asked = []
    # What the amplifier lacks of its stated gain is loss.
    assert rig.calibrate(connect=asked.append).points[0].loss_db == pytest.approx(5.1, abs=0.05)
    assert max(levels_dbm) < -39
    assert [each.through for each in asked] == [True, False]
    assert "off the antenna" in asked[1].instruction


@pytest.mark.parametrize("model", ["N1914A", "FSV"])
def test_the_level_keeps_below_max_input(tmp_path, levels_dbm, model):
    result = LossRig(tmp_path, model, entry={"max_input": "-15 dBm"}).calibrate()
    assert result.points[0].loss_db == pytest.approx(10.3, abs=0.05)
    assert max(levels_dbm) < -15


def test_a_hidden_amplifier_is_found_at_a_harmless_level(tmp_path, monkeypatch):
    rig, read_mw, measure = LossRig(tmp_path, loss="1 dB", placed={"preamp": "36 dB"}), [], PowerMeter.measure
    monkeypatch.setattr(PowerMeter, "measure", lambda *given: read_mw.append(measure(*given)) or read_mw[-1])
    with pytest.raises(rfmeas.StationError, match=r"path shows a gain of 3[45]"):
        rig.calibrate()
    assert max(each.power_mw for each in read_mw) < 100


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"loss": "120 dB"}, "path seems open"),
        ({"loss": "120 dB", "model": "FSV"}, "path seems open"),
        ({"loss": "1 dB", "placed": {"preamp": "1.5 dB"}}, "shows a gain of 0.5"),
        ({"loss": "0 dB"}, "nothing seems to have been reconnected"),
        ({"entry": {"max_input": "-58 dBm"}}, "no range to measure in"),
        ({"entry": {"calibration_due": date(2001, 1, 1)}, "station": {"overdue": "stop"}}, "overdue"),
    ],
)
def test_a_refusal_leaves_the_last_file_and_its_transcript(tmp_path, changes, cause):
    rig = LossRig(tmp_path, **changes)
    kept = [rig.out, tmp_path / "cable.transcript.jsonl"]
    for each in kept:
        each.write_text("old")
    outcome = invoke(*rig.arguments, "--sim", rig.scene)
    assert (outcome.exit_code, cause in outcome.stderr) == (3, True), outcome.stderr
    assert [each.read_text() for each in kept] == ["old", "old"]
    assert (tmp_path / "cable.failed.jsonl").exists()


@pytest.mark.parametrize(
    ("loss", "move", "cause"),
    [
        ("2 dB", lambda through: True, "reconnected"),
        ("2 dB", lambda through: False, "reconnected"),
        ("2 dB", lambda through: not through, "shows a gain"),
        ("10 dB", lambda through: False, "not direct"),
    ],
)
def test_an_operators_slip_gives_no_file(tmp_path, loss, move, cause):
    rig = LossRig(tmp_path, loss=loss)
    with rig.served() as simulators:
        with pytest.raises(rfmeas.StationError, match=cause):
            rig.by_hand(simulators, move)
        assert not simulators.world.transmitting
    assert not rig.out.exists()


@pytest.mark.parametrize("options", [[], ["--no-prompt"]])
def test_with_nobody_to_move_the_cables_nothing_is_touched(tmp_path, options):
    rig = LossRig(tmp_path)
    with rig.served() as simulators:
        outcome = invoke(*rig.arguments, *options)
        assert (outcome.exit_code, simulators.received("generator")) == (2, 0)
    assert "nobody can be asked" in outcome.stderr


def test_the_operator_is_told_what_to_connect(tmp_path, monkeypatch):
    rig, asked = LossRig(tmp_path), []
    with rig.served() as simulators:

        def obey(_, request):
            asked.append(request)
            simulators.world.route("main", through="straight to the input" in request)

        monkeypatch.setattr(Prompt, "_wait", obey)
        monkeypatch.setattr(measuring, "prompt_for", Prompt)
        outcome = invoke(*rig.arguments)
    assert "Loss of the conducted path: 10.30 dB at 900-930 MHz" in outcome.stdout
    assert "SIMULATED" in outcome.stdout
    assert len(asked) == 2


@pytest.mark.parametrize(
    ("changes", "options", "cause"),
    [
        ({"path": {"loss": ["10 dB", "cable.csv"]}}, [], "10 dB would be counted twice"),
        ({"path": {"loss": "1 dB", "preamp": "cable.csv"}}, [], "under conducted, preamp"),
        ({"path": {"loss": {"file": "cable.csv", "column": "C"}}}, [], "take them out"),
        ({"path": {"generator": None}}, [], "generator is missing"),
        ({"path": {"generator": "main"}}, [], "is no signal generator"),
        ({"path": {"instrument": "generator"}}, [], "is no power meter"),
        ({}, ["--path", "radiated"], 'no path "radiated"'),
        ({}, ["--step", "1 MHz"], "one of step and points"),
        ({}, ["--points", "1"], "points"),
        ({}, ["--frequency", "2500-2400 MHz"], "backwards"),
        ({}, ["-o", "bench.toml"], "ends in .csv"),
    ],
)
def test_bad_input(tmp_path, changes, options, cause):
    rig = LossRig(tmp_path, **changes)
    outcome = invoke(*rig.arguments, "--sim", rig.scene, *options)
    assert (outcome.exit_code, cause in outcome.stderr) == (2, True), outcome.stderr
    assert not rig.out.exists()


def test_a_file_that_the_bench_does_not_name_replaces_all_of_its_loss(tmp_path):
    rig = LossRig(tmp_path, path={"loss": ["10 dB", "absent.csv"]})
    assert 'replace every part of loss with:\n  loss = "cable.csv"' in invoke(*rig.arguments, "--sim", rig.scene).stdout


def test_json(tmp_path):
    rig = LossRig(tmp_path, entry={"calibration_due": date(2001, 1, 1)})
    code, document = invoke_json(*rig.arguments, "--sim", rig.scene, "--no-prompt")
    assert (code, document["passed"], document["simulated"], document["in_use"]) == (0, True, True, True)
    assert [each["loss_db"] for each in document["points"]] == pytest.approx([10.3] * 3, abs=0.05)
    assert [each["code"] for each in document["findings"]] == ["calibration-overdue"]


def test_a_reading_near_the_floor_is_noted(tmp_path):
    assert "near-noise" in codes(LossRig(tmp_path, loss="40 dB", entry={"min_input": "-30 dBm"}).calibrate())
