"""What a release recorded from each of its simulated models still replays whole, and gives the same values."""

import json
import lzma
from pathlib import Path

import pytest

from released.record_transcripts import session, summary
from rfmeas_drivers import connect, replay, replay_probe
from rfmeas_sims import Placement, Scene, SimulatedBench

with lzma.open(Path(__file__).with_name("45d395f-transcripts.jsonl.xz"), "rt") as recorded:
    CASES = {case["name"]: case for case in map(json.loads, recorded)}


def saved(tmp_path, lines):
    path = tmp_path / "transcript.jsonl"
    path.write_text("\n".join(lines))
    return path


def lines_of(name):
    return CASES[name]["transcript"].splitlines()


@pytest.mark.parametrize("name", CASES)
def test_a_released_transcript_gives_the_same_values(tmp_path, name):
    path, kind = saved(tmp_path, lines_of(name)), CASES[name]["kind"]
    if kind.startswith("probe"):
        values = summary(replay_probe(path, zero=kind.endswith("zero")))
    else:
        with replay(path) as instrument:
            values = session(instrument)
    assert values == CASES[name]["values"]


def test_one_instrument_of_a_run(tmp_path):
    models = ("FSV", "N1914A")
    lines = [
        json.dumps({"instrument": model} | json.loads(line))
        for model in models
        for line in lines_of(f"{model} session")
    ]
    for model in models:
        with replay(saved(tmp_path, lines), instrument=model) as instrument:
            assert session(instrument) == CASES[f"{model} session"]["values"]


def test_a_probe_claims_nothing_of_a_command_that_the_instrument_never_met(tmp_path):
    lines = lines_of("N1914A probe")
    report = replay_probe(saved(tmp_path, lines))
    assert {each.name for each in report.commands} == {json.loads(line)["send"] for line in lines} - {"SYST:ERR?"}


def test_another_call_still_fails(tmp_path):
    path = saved(tmp_path, lines_of("N1914A session"))
    with pytest.raises(AssertionError, match="SENS1:FREQ 200000000"), replay(path) as meter:
        meter.measure(200e6)
    with pytest.raises(AssertionError, match="left over"), replay(path) as meter:
        meter.measure(100e6)


@pytest.mark.parametrize("name", ["N1914A session", "NRX session", "FSV session"])
def test_any_missing_line_still_fails(tmp_path, name):
    lines = lines_of(name)
    for at in range(1, 60):
        with pytest.raises(AssertionError), replay(saved(tmp_path, lines[:at] + lines[at + 1 :])) as instrument:
            session(instrument)


def test_nothing_is_supplied_to_a_new_transcript(tmp_path):
    exchanges = []
    with (
        SimulatedBench(Scene(transmitters=[], instruments={"it": Placement(model="NRX")})) as bench,
        connect(bench.addresses["it"], record=exchanges.append) as meter,
    ):
        meter.reset()
    path = saved(tmp_path, [each.to_json() for each in exchanges if "INFO" not in each.send])
    with pytest.raises(AssertionError, match="INFO"), replay(path) as meter:
        meter.reset()


def test_a_siglent_with_modes_was_not_asked_for_one(tmp_path):
    lines = [line.replace("SSA3021X", "SSA3021X Plus") for line in lines_of("SSA3021X session")]
    with replay(saved(tmp_path, lines)) as analyser:
        assert session(analyser) == CASES["SSA3021X session"]["values"]
