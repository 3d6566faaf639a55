"""Setting the device, and switching it off whatever happens."""

import json
import os
import signal
import sys
import time
from pathlib import Path

import pytest

import rfmeas
from rfmeas.bench import programs
from support.commands import invoke, started
from support.files import NOWHERE, codes, rig
from support.sampling import sized

CHANNELS = {"frequency": ["2402 MHz", "2480 MHz"]}
RADIO = "import sys, time; open('calls', 'a').write(repr(sys.argv[1:]) + '\\n'); time.sleep(60 * ('hang' in sys.argv)); sys.exit('no port' if 'fail' in sys.argv else 0)"
UNZEROED = {"instrument": {"main": {"address": NOWHERE, "zero": False}}}
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal or signals")


@pytest.fixture
def live(tmp_path):
    """Files for a run on a meter that is served outside it, whose transmitter is always on."""
    with rfmeas.simulate(rig(tmp_path).scene) as simulators:

        def files(on=None, off=("off",), zero=False, control=None, **settings):
            bench = {"instrument": {"main": {"address": simulators.addresses["main"], "zero": zero}}}
            if on:
                bench["control"] = {
                    "on": [sys.executable, "-c", RADIO, *on],
                    "off": [sys.executable, "-c", RADIO, *off],
                } | settings
            elif control:
                bench["control"] = control
            made = rig(tmp_path, source=CHANNELS | {"name": "R&D; $(x)"}, bench=bench)
            return ["run", made.device, "--bench", made.bench]

        files.simulators = simulators
        yield files


def calls():
    return Path("calls").read_text().splitlines()


def test_a_command_sets_each_step_with_no_shell_and_then_switches_off(live):
    assert invoke(*live(["{source}", "{frequency_mhz}", "{frequency_hz}", "{serial}"]), "--serial", "7").exit_code == 0
    assert calls() == [str(["R&D; $(x)", f"{mhz}", f"{mhz}000000", "7"]) for mhz in (2402, 2480)] + ["['off']"]


def test_a_python_script_needs_no_interpreter_named(live, tmp_path):
    (tmp_path / "radio.py").write_text(RADIO)
    arguments = live(control={"on": ["radio.py", "{frequency_mhz}"], "off": ["radio.py", "{serial}"]})
    assert invoke(*arguments, "--serial", "7").exit_code == 0
    assert calls() == ["['2402']", "['2480']", "['7']"]


def test_a_name_that_a_batch_file_cannot_take_is_refused_before_any_command_runs(live, monkeypatch):
    monkeypatch.setattr(programs, "_WINDOWS", True)
    outcome = invoke(*live(control={"on": ["radio.bat", "{source}"], "off": [sys.executable, "-c", RADIO]}))
    assert (outcome.exit_code, Path("calls").exists()) == (2, False)
    assert "'&' in {source}, 'R&D; $(x)'" in outcome.stderr


@pytest.mark.parametrize(("word", "message"), [("fail", "exit code 1. no port"), ("hang", "did not finish within 2 s")])
def test_a_command_that_fails_stops_the_run_and_the_device(live, word, message):
    outcome = invoke(*live([word], timeout="2 s"))
    assert (outcome.exit_code, calls()[-1]) == (3, "['off']")
    assert message in outcome.stderr


def test_a_device_that_cannot_be_switched_off_is_never_passed_over(live):
    outcome = invoke(*live(["{frequency_mhz}"], off=["fail"]))
    assert outcome.exit_code == 3
    assert "may still be transmitting" in outcome.stderr


def test_a_command_that_cannot_tell_the_steps_apart_is_a_finding(live):
    assert "device-not-set" in invoke(*live(["on"])).stdout


@posix
@pytest.mark.parametrize("name", sized(["SIGINT"], ["SIGINT", "SIGTERM"]))
def test_an_interrupted_run_switches_off(live, name):
    with started(*live(["hang"])) as process:
        while not Path("calls").exists() and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(getattr(signal, name))
        assert process.wait(30) == 130
        assert "Traceback" not in process.stderr.read()
    assert calls()[-1] == "['off']"


def test_with_no_terminal_a_run_that_needs_an_operator_says_so_at_the_start(live):
    outcome = invoke(*live())
    assert (outcome.exit_code, live.simulators.received("main")) == (2, 0)
    assert "--no-prompt" in outcome.stderr
    outcome = invoke(*live(), "--no-prompt")
    assert outcome.exit_code == 0
    assert "device-not-set" in outcome.stdout
    assert "[2/2] measuring" in outcome.stderr


@posix
def test_an_operator_is_asked_for_each_step(live):
    keyboard, terminal = os.openpty()
    with started(*live(zero=True), "--json", stdin=terminal) as process:
        asked = []
        for line in process.stderr:
            if "Enter" in line:
                asked.append(line)
                live.simulators.key(None if "zeroed" in line else 0)
                os.write(keyboard, b"\n")
            elif "transmitter off" in line:
                asked.append(line)
        assert json.loads(process.stdout.read())["passed"]
    os.close(keyboard), os.close(terminal)
    assert all(word in line for word, line in zip(("zeroed", "2402 MHz", "2480 MHz", "off"), asked, strict=True))


def test_a_callback_gets_each_setup_and_none_for_off_also_after_an_error(tmp_path):
    seen = []
    files = rig(tmp_path, source=CHANNELS, on_air=[{}, {"frequency": "2480 MHz"}])
    assert "device-not-set" not in codes(files.run(set_device=seen.append))
    assert [setup and setup.frequency_mhz for setup in seen] == [None, 2402, 2480, None]

    def broken(setup):
        seen.append(setup)
        if setup:
            raise OSError("COM3 is busy")

    with pytest.raises(rfmeas.StationError, match="COM3 is busy"):
        files.run(set_device=broken)
    assert [setup and setup.frequency_mhz for setup in seen[4:]] == [None, 2402, None]


def test_ctrl_c_while_switching_off_tries_again_and_else_warns(tmp_path):
    def run(interrupts):
        seen = []

        def set_device(setup):
            seen.append(setup)
            if not setup and seen.count(None) <= interrupts:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt) as caught:
            rig(tmp_path, bench=UNZEROED).run(set_device=set_device)
        return seen.count(None), "may still be transmitting" in str(getattr(caught.value, "__notes__", ""))

    assert (run(1), run(2)) == ((2, False), (2, True))


def test_served_simulators_and_a_meter_that_was_not_zeroed_are_reported(live):
    result = json.loads(invoke(*live(zero=True), "--no-prompt", "--json").stdout)
    assert result["simulated"]
    assert "not-zeroed" in {finding["code"] for finding in result["findings"]}


@posix
def test_watch_ended_by_ctrl_c_still_gives_its_maximum_hold(tmp_path):
    with started("watch", *rig(tmp_path).arguments[1:], "--json") as process:
        for _ in range(2):
            assert "max hold" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert json.loads(process.stdout.read())["max_hold_dbm"] == pytest.approx(5, abs=0.1)
        assert process.wait(30) == 130
