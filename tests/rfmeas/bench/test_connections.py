"""The bench file's ways to an instrument, and what a run does when one fails."""

import pytest

import rfmeas
from rfmeas.bench import rack
from rfmeas.bench.locks import instrument_key
from support.files import NOWHERE, codes, rig
from support.peers import Prologix, serial_port


def run_on(folder, bench, **instruments):
    files = rig(
        folder,
        bench={"instrument": instruments},
        duty_model="N9020A" if "timer" in instruments else None,
        source={"test_duty": "measure"} if "timer" in instruments else None,
    )
    return rfmeas.run(files.device, files.bench, set_device=lambda setup: bench.key(None if setup is None else 0))


@pytest.fixture
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr(rack, "sleep", taken.append)
    return taken


def test_a_run_on_a_serial_port(tmp_path):
    with rfmeas.simulate(rig(tmp_path).scene) as bench, serial_port(bench.addresses["main"], 38400) as port:
        result = run_on(tmp_path, bench, main={"address": f"ASRL{port}::INSTR", "baud_rate": 38400})
    assert result.levels[0].measured_dbm == pytest.approx(5, abs=0.1)


def test_a_run_with_two_instruments_on_one_adapter(tmp_path):
    with (
        rfmeas.simulate(rig(tmp_path, duty_model="N9020A").scene) as bench,
        Prologix({0: bench.addresses["main"], 18: bench.addresses["timer"]}) as adapter,
    ):
        on_the_bus = {
            name: {"address": adapter.address, "gpib_address": at} for name, at in (("main", 0), ("timer", 18))
        }
        result = run_on(tmp_path, bench, **on_the_bus)
    assert result.levels[0].measured_dbm == pytest.approx(5, abs=0.1)
    assert "retried" not in codes(result)
    assert {"++addr 0", "++addr 18"} <= set(adapter.heard)


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ({"address": NOWHERE, "baud_rate": 9600}, "baud_rate is for a serial port"),
        ({"address": "ASRL3::INSTR", "baud_rate": 0}, "baud_rate"),
        ({"address": "GPIB0::5::INSTR", "gpib_address": 5}, "gpib_address is for a Prologix adapter"),
        ({"address": "PRLGX-TCPIP::127.0.0.1::INTFC", "gpib_address": 31}, "gpib_address"),
        ({"address": "PRLGX-TCPIP::127.0.0.1::5::INSTR"}, "as gpib_address"),
    ],
)
def test_keys_that_do_not_fit_the_address_are_refused(tmp_path, entry, cause):
    with pytest.raises(rfmeas.InputError, match=rf"bench\.toml.*main.*{cause}"):
        rig(tmp_path, bench={"instrument": {"main": entry}}).run()


def test_retries_pause_for_longer_each_time(tmp_path, pauses):
    scene = rig(tmp_path, placed={"fault": {"kind": "drop", "command": "READ", "times": 2}}).scene
    with rfmeas.simulate(scene) as bench:
        result = run_on(tmp_path, bench, main={"address": bench.addresses["main"]})
    assert result.levels[0].measured_dbm == pytest.approx(5, abs=0.1)
    assert pauses == [0.5, 1.5]


def test_a_simulated_run_retries_at_once(tmp_path, pauses):
    assert "retried" in codes(rig(tmp_path, placed={"fault": {"kind": "drop", "command": "READ"}}).run())
    assert pauses == []


def test_the_queued_error_follows_a_silent_query(tmp_path):
    files = rig(
        tmp_path,
        placed={"fault": {"kind": "error", "command": "FREQ?", "times": 0}},
        bench={"instrument": {"main": {"address": NOWHERE, "timeout": "0.4 s"}}, "station": {"retries": 0}},
    )
    with pytest.raises(rfmeas.StationError, match=r"no reply to \S*FREQ\?.*N1914A reports -300"):
        files.run()


def test_a_scene_refuses_a_fault_that_its_protocol_cannot_show(tmp_path):
    with pytest.raises(rfmeas.InputError, match=r"scene\.toml.*vxi11"):
        rig(tmp_path, placed={"fault": {"kind": "locked"}}).run()


@pytest.mark.parametrize(
    ("spellings", "another"),
    [
        (
            ["USB0::0x0957::0x2A18::X::INSTR", "USB0::2391::10776::X::0::INSTR", "usb::0x957::0x2a18::x"],
            "USB0::2391::10776::Y::INSTR",
        ),
        (
            ["PRLGX-TCPIP::lab::INTFC", "PRLGX-TCPIP0::lab::1234::INTFC", "TCPIP::lab::1234::SOCKET"],
            "PRLGX-TCPIP::lab2::INTFC",
        ),
        (["PRLGX-ASRL::3::INTFC", "ASRL3::INSTR", "ASRL3"], "ASRL4::INSTR"),
        (
            ["TCPIP::fsw.example::5025::SOCKET", "tcpip0::FSW.example::inst0::INSTR", "TCPIP::fsw.example::hislip0"],
            "TCPIP::fsv.example::5025::SOCKET",
        ),
        (["GPIB::20", "GPIB0::20::INSTR"], "GPIB0::21::INSTR"),
        (["TCPIP::localhost::1::SOCKET", "TCPIP::127.0.0.1::1::SOCKET"], NOWHERE),
    ],
)
def test_the_spellings_of_one_address_take_one_lock(spellings, another):
    [key] = set(map(instrument_key, spellings))
    assert key != instrument_key(another)
