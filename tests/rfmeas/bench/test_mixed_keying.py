"""Radios, commands, a program and an operator in one run: one source at a time, and none at the end."""

import json
import os
import signal
import sys
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import pytest

import rfmeas
from support.commands import invoke, invoke_json, started
from support.files import codes, rig

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell and a pseudo-terminal")

SOURCE = {"frequency": "2402 MHz", "gain": "0 dBi", "measure": "conducted", "test_duty": "100 %", "tolerance": "0 dB"}
CONTROL = {"on": ["sh", "-c", 'echo "$0" >> log', "{source}"], "off": ["sh", "-c", "echo off >> log"]}


@pytest.fixture
def mixed(tmp_path):
    """A served meter, and a radio for the source BLE. With no radio, the scene's transmitter is always on."""
    with ExitStack() as stack:

        def bench(names, commanded=(), fault=(), control=None):
            scene = {"radio": {"ble": {"protocol": "dtm-2wire", "fault": list(fault)}}} if "BLE" in names else None
            simulators = stack.enter_context(rfmeas.simulate(rig(tmp_path, scene=scene).scene))
            tables = {"instrument": {"main": {"address": simulators.addresses["main"], "zero": False}}}
            tables["station"] = {"retries": 0}
            if "BLE" in names:
                port = simulators.radio_ports["ble"]
                tables["radio"] = {"ble": {"protocol": "dtm-2wire", "port": port, "sources": ["BLE"], "timeout": "1 s"}}
            if commanded:
                tables["control"] = CONTROL | {"sources": commanded} | (control or {})
            sources = [SOURCE | {"name": name} | ({"test_duty": None} if name == "BLE" else {}) for name in names]
            files = rig(tmp_path, device={"source": sources}, bench=tables)
            return SimpleNamespace(
                simulators=simulators,
                world=simulators.world,
                files=(files.device, files.bench),
                arguments=["run", files.device, "--bench", files.bench],
            )

        yield bench


def log():
    return Path("log").read_text().split()


def test_one_source_is_switched_off_before_the_commands_key_another(mixed):
    assert invoke(*mixed(["A", "B"], ["A", "B"]).arguments).exit_code == 0
    assert log() == ["A", "off", "B", "off"]


def test_a_program_takes_the_place_of_the_commands(mixed):
    seen = []
    rfmeas.run(*mixed(["A", "B"], ["A"]).files, set_device=lambda setup: seen.append(setup and setup.source))
    assert (seen, Path("log").exists()) == (["A", None, "B", None], False)


def test_a_source_that_the_commands_leave_out_needs_an_operator(mixed):
    assert (invoke(*mixed(["A", "B"], ["A"]).arguments).exit_code, Path("log").exists()) == (2, False)


def test_a_misspelt_source_is_not_taken_as_keyed_in_silence(mixed):
    (finding,) = (
        each for each in rfmeas.run(*mixed(["WiFi"], ["WiFo"]).files).findings if each.code == "device-not-set"
    )
    assert "WiFo" in finding.message


def test_a_test_mode_that_no_radio_sets_is_a_finding(tmp_path):
    assert "test-mode-not-set" in codes(rig(tmp_path, source={"test_mode": {"phy": "1M"}}).run())


def test_a_radio_and_a_program_are_never_on_together(mixed):
    bench, seen = mixed(["A", "BLE", "B"]), []

    def set_device(setup):
        if setup:
            assert not bench.world.transmitting
        bench.simulators.key(0 if setup else None)
        seen.append(setup and setup.source)

    result = rfmeas.run(*bench.files, set_device=set_device)
    assert (result.passed, seen, bench.world.transmitting) == (True, [None, "A", None, "B", None], False)


def test_a_radio_commands_and_an_operator_take_turns(mixed):
    bench = mixed(["BLE", "Hand", "Tool"], ["Tool"])
    keyboard, terminal = os.openpty()
    asked = []
    with started(*bench.arguments, "--json", stdin=terminal) as process:
        for line in process.stderr:
            if "Enter" in line:
                asked.append((line.split()[0], bench.world.transmitting, log() if "Set" in line or asked else None))
                # The commands reach no simulator, so the signal of their step is put on here too.
                bench.simulators.key(0 if asked[1:] else None)
                os.write(keyboard, b"\n")
        assert json.loads(process.stdout.read())["passed"]
    os.close(keyboard), os.close(terminal)
    assert asked == [("Switch", False, None), ("Set", False, ["off"]), ("Switch", True, ["off"])]
    assert log() == ["off", "Tool", "off"]


@pytest.mark.parametrize("kind", ["error", "silent"])
def test_a_radio_that_fails_gives_no_verdict_and_the_commands_still_switch_off(mixed, kind):
    bench = mixed(["Tool", "BLE"], ["Tool"], fault=[{"kind": kind, "times": 0}])
    code, document = invoke_json(*bench.arguments)
    assert (code, document["passed"], log()) == (3, False, ["off"])
    assert "may still be transmitting" in " ".join(document["error"]["problems"])


def test_a_radio_goes_off_though_the_commands_cannot(mixed):
    bench = mixed(["BLE", "Tool"], ["Tool"], control={"off": ["sh", "-c", "test ! -e broken"]})

    def progress(number, *_):
        if number == 2:
            assert bench.world.transmitting
            Path("broken").touch()
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        rfmeas.run(*bench.files, progress=progress)
    assert not bench.world.transmitting
    assert "may still be transmitting" in caught.value.__notes__[0]


def test_a_signal_switches_a_radio_off(mixed):
    bench = mixed(["BLE"])
    with started("watch", *bench.arguments[1:]) as process:
        assert "max hold" in process.stdout.readline()
        assert bench.world.transmitting
        process.send_signal(signal.SIGQUIT)
        assert (process.wait(30), bench.world.transmitting) == (130, False)
