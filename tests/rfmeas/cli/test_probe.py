"""`rfmeas probe`: what it prints, what it saves and how it exits."""

import re
import socket
from contextlib import ExitStack
from pathlib import Path

import pytest

from rfmeas_drivers import replay_probe
from rfmeas_sims import Placement, Scene, SimulatedBench, Transmitter
from support.commands import invoke, invoke_json
from support.peers import METER, tampered


@pytest.fixture
def serve():
    """The address of a simulated instrument, with RF on unless told otherwise."""
    with ExitStack() as stack:

        def start(model, rf=True, **placement):
            on_air = [Transmitter(frequency_hz=100e6, power_dbm=-7)] if rf else []
            scene = Scene(transmitters=on_air, instruments={"it": Placement(model=model, **placement)})
            return stack.enter_context(SimulatedBench(scene)).addresses["it"]

        yield start


def words(outcome):
    return " ".join(outcome.stdout.split())


def test_a_pass_names_the_instrument_and_saves_a_transcript_that_replays(serve):
    outcome = invoke("probe", serve("N1914A"), "--out", "meter.jsonl")
    assert outcome.exit_code == 0
    assert outcome.stdout.startswith("PASS: 0 of ")
    for expected in ("SIMULATED", "N1914A", "Driver: keysight-meter", "reset: works", "reading: works", "meter.jsonl"):
        assert expected in words(outcome)
    assert "screenshot: not available, and not needed" in words(outcome)
    assert replay_probe("meter.jsonl").passed


def test_json(serve):
    code, document = invoke_json("probe", serve("FSV", traits=["no-preamp"]))
    assert (code, document["passed"], document["simulated"], document["refused"]) == (0, True, True, [])
    assert (document["driver"], document["identity"]["model"]) == ("rs-analyser", "FSV-7")
    assert document["operations"][0] == {"name": "reset", "failure": None, "optional": False}
    assert [(each["name"], each["optional"]) for each in document["commands"] if each["failure"]] == [
        ("INP:GAIN:STAT OFF", True)
    ]
    assert Path(document["transcript"]).is_file()


def test_hardware_is_not_called_simulated(serve):
    with tampered(serve("N1914A"), lambda line, forward: METER if line == "*IDN?" else forward(line)) as address:
        assert invoke_json("probe", address)[1]["simulated"] is False
        assert "SIMULATED" not in invoke("probe", address).stdout


@pytest.mark.parametrize("model", ["N1914A", "NRP18S", "NRX"])
def test_zeroing_works_only_with_rf_off(serve, model):
    outcome = invoke("probe", serve(model), "--zero")
    assert outcome.exit_code == 3
    assert outcome.stdout.startswith("FAILED")
    assert "reset: works" in words(outcome)
    assert "zero: works" not in words(outcome)
    outcome = invoke("probe", serve(model, rf=False), "--zero")
    assert outcome.exit_code == 0
    assert "zero: works" in words(outcome)


def test_nothing_works_with_the_wrong_driver(serve):
    arguments = ("probe", serve("FSV"), "--driver", "keysight-meter", "--timeout", "0.3 s")
    outcome = invoke(*arguments)
    assert outcome.exit_code == 3
    assert "works" not in words(outcome)
    assert "reset: failed at CONF1:POW:AC" in words(outcome)
    code, document = invoke_json(*arguments)
    assert (code, document["passed"]) == (3, False)
    assert "SENS1:MRAT NORM" in document["refused"]
    assert all(each["failure"] for each in document["operations"])
    assert not replay_probe(document["transcript"], driver="keysight-meter").passed


def test_a_failure_with_no_refused_command_says_why(serve):
    outcome = invoke("probe", serve("NRP18S", traits=["zero-needed"]))
    assert outcome.exit_code == 3
    assert "1 of 3 operations failed" in words(outcome)
    assert "zero it with the transmitter off" in words(outcome)


def test_nobody_there_is_exit_3_and_leaves_no_transcript():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        outcome = invoke("probe", f"TCPIP::127.0.0.1::{deaf.getsockname()[1]}::SOCKET", "--timeout", "0.3 s")
    assert outcome.exit_code == 3
    assert not list(Path().glob("*.jsonl"))


@pytest.mark.parametrize("options", [("--driver", "nonesuch"), ("--timeout", "5"), ("--out", "kept.jsonl")])
def test_bad_options_are_exit_2(serve, options):
    Path("kept.jsonl").write_text("kept")
    assert invoke("probe", serve("N1914A"), *options).exit_code == 2
    assert Path("kept.jsonl").read_text() == "kept"


@pytest.mark.parametrize(
    ("model", "refused", "operation"),
    [
        ("N9020A", r"POW:ATT 20$", "every attenuation"),
        ("FSV", r"BAND 3000000$", "a step at 100 MHz"),
        ("FSV", r"SWE:POIN 10001$", "short and long sweeps"),
        ("N1914A", r"SENS1:AVER:COUN 64$", "short and long readings"),
    ],
)
def test_a_setting_that_only_a_run_uses_fails_the_probe(serve, model, refused, operation):
    def refusing(line, forward):
        return forward("NONSENSE" if re.match(refused, line) else line)

    with tampered(serve(model), refusing) as address:
        code, document = invoke_json("probe", address)
    assert code == 3
    assert operation in [each["name"] for each in document["operations"] if each["failure"] and not each["optional"]]


def test_a_channel_beyond_the_instrument_is_listed_and_fails_nothing(serve):
    outcome = invoke("probe", serve("DSA815"), "--out", "rigol.jsonl")
    assert outcome.exit_code == 0
    assert "a step at 915 MHz: works" in words(outcome)
    assert "a step at 2440 MHz: not available, and not needed (outside its frequency range)" in words(outcome)
    assert replay_probe("rigol.jsonl").passed


@pytest.mark.parametrize(("model", "trait"), [("E4419B", "8480-sensor"), ("N1914A", "n8480-cft-sensor")])
def test_a_sensor_with_no_factors_passes_and_is_said_to_need_them(serve, model, trait):
    outcome = invoke("probe", serve(model, traits=[trait]), "--out", "meter.jsonl")
    assert outcome.exit_code == 0
    assert "a step at 2440 MHz: works" in words(outcome)
    assert "A run stops unless the bench file gives those on its label as cal_factors" in words(outcome)
    assert replay_probe("meter.jsonl").passed


def test_a_sensor_with_its_own_factors_needs_none(serve):
    code, document = invoke_json("probe", serve("N1914A"))
    assert (code, document["notes"]) == (0, [])


@pytest.mark.parametrize("rf", [True, False])
@pytest.mark.parametrize("model", ["NRP18S", "U2021XA"])
def test_burst_power_is_rehearsed_with_or_without_a_signal(serve, model, rf):
    outcome = invoke("probe", serve(model, rf=rf))
    assert outcome.exit_code == 0
    assert "burst power: works" in words(outcome)


@pytest.mark.parametrize(
    ("model", "refused"), [("NRP18S", "SENS:TRAC:REAL "), ("NRP18S", "TRIG:LEV "), ("U2021XA", "SENS:TRAC:OFFS:TIME -")]
)
def test_a_refused_trace_setting_fails_the_probe_even_with_no_signal(serve, model, refused):
    def refusing(line, forward):
        return forward("NONSENSE" if line.startswith(refused) else line)

    with tampered(serve(model, rf=False), refusing) as address:
        code, document = invoke_json("probe", address)
    assert code == 3
    assert [each["name"] for each in document["operations"] if each["failure"] and not each["optional"]] == [
        "burst power"
    ]
