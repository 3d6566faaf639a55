"""Faults on a radio's line, and what a scene may ask of a radio."""

import json
import socket
import time

import pytest

import rfmeas
from rfmeas_sims import Fault, Placement, RadioPlacement
from support.commands import started

TRANSMIT = bytes.fromhex("93 94")


def test_it_transmits_on_after_the_port_closes(radio):
    it = radio("dtm-2wire")
    it.exchange("93 94 -> 00 00")
    it.socket.close()
    it.connect()
    it.exchange("80 94 -> 00 01")
    assert it.heard == (2440, 0)


@pytest.mark.parametrize(("kind", "reply", "heard"), [("drop", b"", None), ("cut", b"\0", (2440, 0))])
def test_the_line_closes(radio, kind, reply, heard):
    it = radio("dtm-2wire", faults=[Fault(kind, at=2)])
    it.exchange("00 00 -> 00 00")
    it.socket.sendall(TRANSMIT)
    assert (it.until(b".."), it.heard) == (reply, heard)
    it.connect()
    it.exchange("C0 00 -> 80 00")
    assert it.server.received == 3


def test_a_silent_command_is_lost(radio):
    it = radio("dtm-2wire", faults=[Fault("silent", command="09 7F")])
    it.exchange("04 00 -> 00 16", "09 7F 93 94 -> 00 00")
    assert it.heard == (2440, 0)
    it.exchange("09 7F -> 04 10")


def test_a_delayed_command_is_carried_out_late(radio):
    it = radio("dtm-2wire", faults=[Fault("delay", delay_s=0.1)])
    before_s = time.monotonic()
    it.exchange("93 94 -> 00 00")
    assert time.monotonic() - before_s >= 0.09
    assert it.heard == (2440, 0)


def test_closing_does_not_wait_for_a_delay(radio):
    it = radio("dtm-2wire", faults=[Fault("delay", at=2, delay_s=3600)])
    it.exchange("00 00 93 94 -> 00 00")
    it.server.close()
    assert (it.until(b".."), it.heard) == (b"", None)


@pytest.mark.parametrize(
    ("protocol", "start", "stop", "refusal"),
    [
        ("dtm-2wire", TRANSMIT, b"\xc0\0", b"\0\x01"),
        ("dtm-hci", bytes.fromhex("011E2003132500"), bytes.fromhex("011F2000"), b"\x1f\x20\x12"),
        ("nordic-radio-test", b"start_tx_carrier\n", b"cancel\n", b"cancel: bad parameters count"),
        ("espressif", b"esp_tx\n", b"cmdstop\n", b"non-zero error code"),
        ("railtest", b"setTxStream 1\n", b"setTxStream 0\n", b"Incorrect argument type"),
        ("openthread", b"diag start\ndiag cw start\n", b"diag stop\n", b"Error 7: InvalidArgs"),
        ("console", b"go\n", b"halt\n", b"ERROR"),
    ],
)
def test_a_refused_stop_leaves_it_on(radio, protocol, start, stop, refusal):
    fault = Fault("error", at=3 if protocol == "openthread" else 2)
    it = radio(protocol, faults=[fault], on=[("go", "OK")], off=[("halt", "OK")])
    it.socket.sendall(start + stop)
    assert it.until(refusal).endswith(refusal)
    assert it.heard


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"faults": [Fault("overload")]}, "no fault of the kind 'overload'"),
        ({"traits": ["zephyr"]}, "for dtm-2wire, expected a list of any of no-power-control"),
        ({"traits": None}, "traits is None"),
        ({"port": 70000}, "port is 70000"),
        ({"spacing_hz": 0}, "spacing_hz"),
    ],
)
def test_what_a_radio_cannot_have_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        RadioPlacement(protocol="dtm-2wire", **options)


def test_an_instrument_cannot_be_silent():
    with pytest.raises(ValueError, match="'silent' needs a radio"):
        Placement(model="N9020A", faults=[Fault("silent")])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("[radio.ble]", "radio, ble: with no bench file, it needs a protocol"),
        ('[radio.ble]\nprotocol = "console"', "takes its lines from a bench file"),
        ('[radio.main]\nprotocol = "dtm-hci"', "an instrument has this name too"),
        ('[radio.ble]\nprotocol = "dtm-hci"\ntraits = "no-echo"', "radio, ble: traits is"),
    ],
)
def test_a_scene_alone_must_say_what_its_radios_are(tmp_path, table, message):
    (tmp_path / "scene.toml").write_text(f'[instrument.main]\nmodel = "N9020A"\n{table}\n', encoding="utf-8")
    with pytest.raises(rfmeas.InputError, match=message):
        rfmeas.simulate(tmp_path / "scene.toml")


def test_sim_lists_a_radios_port(tmp_path):
    scene = tmp_path / "scene.toml"
    scene.write_text('[instrument.main]\nmodel = "N9020A"\n[radio.ble]\nprotocol = "dtm-2wire"\n', encoding="utf-8")
    with started("sim", scene, "--json") as process:
        listed = json.loads(process.stdout.readline())
        assert set(listed) == {"main", "ble"}
        with socket.create_connection(
            ("127.0.0.1", int(listed["ble"].removeprefix("socket://127.0.0.1:"))), 20
        ) as line:
            line.sendall(b"\xc0\0")
            assert line.recv(1) == b"\x80"
