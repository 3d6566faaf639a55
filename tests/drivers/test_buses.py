"""Serial ports, Prologix adapters, and buses whose package is missing."""

from concurrent.futures import ThreadPoolExecutor

import pytest
import pyvisa

from rfmeas_drivers import LinkError, LinkTimeoutError, ReplyError, Sweep, UnsupportedError, connect
from rfmeas_sims import Fault
from support.peers import Prologix, peer, serial_port

SWEEP = Sweep(centre_hz=915e6, span_hz=10e6, rbw_hz=1e6, time_s=0.01)
MINUS_7_DBM = pytest.approx(0.1995, rel=0.02)


def test_a_serial_port_runs_at_the_given_speed(serve):
    with serial_port(serve("N1914A").addresses["it"], 115200) as port:
        with (
            pytest.raises(LinkTimeoutError, match="baud_rate"),
            connect(f"ASRL{port}::INSTR", baud_rate=57600, timeout_s=0.1),
        ):
            pass
        with connect(f"ASRL{port}::INSTR", baud_rate=115200) as meter:
            assert meter.measure(915e6).power_mw == MINUS_7_DBM


def test_the_time_on_a_serial_line_is_allowed_for():
    # 1,440 bytes take 1.5 s at 9600 baud.
    payload = (bytes(range(240)) + bytes(120) + b"\n" * 120) * 3
    with (
        peer(lambda *_: b"#41440%b\n" % payload) as address,
        serial_port(address, 9600, paced=True) as port,
        connect(f"ASRL{port}::INSTR", timeout_s=0.7) as instrument,
    ):
        assert instrument.link.query_block("TRAC?") == payload


def test_a_second_reply_on_a_serial_line_is_noticed():
    with (
        peer(lambda *_: b"1\n2\n") as address,
        serial_port(address, 9600) as port,
        connect(f"ASRL{port}::INSTR") as instrument,
    ):
        with pytest.raises(ReplyError, match="more came than one"):
            instrument.query("FREQ?")
        assert instrument.query("*IDN?") == instrument.link.identity


@pytest.fixture
def adapter(serve):
    bus = {13: serve("N1914A").addresses["it"], 18: serve("N9020A", {"power_dbm": -20.0}).addresses["it"]}
    with Prologix(bus) as adapter:
        yield adapter


def test_two_instruments_share_an_adapter(adapter):
    with (
        connect(adapter.address, gpib_address=13) as meter,
        connect(adapter.socket_address, gpib_address=18) as analyser,
    ):
        for _ in range(2):
            assert meter.measure(915e6).power_mw == MINUS_7_DBM
            assert analyser.sweep(SWEEP).levels_dbm.max() == pytest.approx(-20, abs=0.2)
        assert meter.link.address != analyser.link.address
        with ThreadPoolExecutor(2) as pool:
            heard = pool.map(lambda each: {each.query("*IDN?") for _ in range(30)}, (meter, analyser))
        assert list(heard) == [{meter.link.identity}, {analyser.link.identity}]
        assert meter.link.losses == analyser.link.losses == 0


def test_an_adapter_on_a_serial_port(adapter):
    with (
        serial_port(adapter.socket_address, 115200) as port,
        connect(f"PRLGX-ASRL::{port}::INTFC", gpib_address=18) as analyser,
    ):
        assert analyser.sweep(SWEEP).levels_dbm.max() == pytest.approx(-20, abs=0.2)


def test_without_a_gpib_address_the_adapter_keeps_its_own_and_cannot_be_shared(adapter):
    with connect(adapter.address) as meter:
        with pytest.raises(LinkError, match="each need a gpib_address"), connect(adapter.address, gpib_address=18):
            pass
        assert meter.measure(915e6).power_mw == MINUS_7_DBM


def test_a_plus_sign_gets_through_an_adapter(adapter):
    with connect(adapter.address, gpib_address=13) as meter:
        meter.write("FREQ 1E+9")
        assert float(meter.query("FREQ?")) == 1e9
    assert "FREQ 1E\x1b+9" in adapter.heard


def test_an_adapter_is_told_to_read_again_while_the_instrument_is_busy(serve):
    bench = serve("N1914A", faults=[Fault("delay", command="*OPC?", delay_s=0.9)])
    with Prologix({5: bench.addresses["it"]}) as adapter, connect(adapter.address, timeout_s=0.6) as meter:
        assert meter.link.query("*OPC?", busy_s=30) == "+1"
        assert meter.errors() == []
    assert adapter.heard.count("++read eoi") > 3


def test_a_fault_of_one_instrument_on_an_adapter_shifts_no_reply_of_another(adapter):
    with (
        connect(adapter.address, gpib_address=13, timeout_s=0.4) as meter,
        connect(adapter.address, gpib_address=18) as analyser,
    ):
        with pytest.raises(LinkTimeoutError):
            meter.query("NO:SUCH?")
        assert meter.measure(915e6).power_mw == MINUS_7_DBM
        with pytest.raises(LinkError, match="another instrument"):
            analyser.query("*OPC?")
        assert (analyser.query("*OPC?"), meter.query("*OPC?")) == ("1", "+1")


def test_a_wrong_gpib_address_is_suspected(adapter):
    with (
        pytest.raises(LinkTimeoutError, match=r"GPIB 4: .*gpib_address"),
        connect(adapter.address, gpib_address=4, timeout_s=0.2),
    ):
        pass


@pytest.mark.parametrize("auto", [0, 1])
def test_an_adapter_given_as_a_plain_socket_is_recognised(adapter, auto):
    adapter.settings["auto"] = auto
    with (
        pytest.raises((LinkError, UnsupportedError), match=r"Prologix.*PRLGX-TCPIP"),
        connect(adapter.socket_address, timeout_s=0.4) as meter,
    ):
        meter.measure(915e6)


def test_a_silent_socket_is_not_called_an_adapter():
    with (
        peer(lambda *_: None, identity=None) as address,
        pytest.raises(LinkTimeoutError, match=r"within 0.1 s$"),
        connect(address, timeout_s=0.1),
    ):
        pass


@pytest.mark.parametrize(
    ("form", "options", "cause"),
    [
        ("TCPIP::127.0.0.1::{}::SOCKET", {"baud_rate": 9600}, "serial port"),
        ("TCPIP::127.0.0.1,{}::INSTR", {"gpib_address": 5}, "Prologix"),
        ("PRLGX-TCPIP::127.0.0.1::{}::INTFC", {"gpib_address": 31}, "0 to 30"),
        ("PRLGX-TCPIP::127.0.0.1::{}::5::INSTR", {}, "as gpib_address"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(form, options, cause):
    with (
        peer(lambda *_: None) as address,
        pytest.raises(UnsupportedError, match=cause),
        connect(form.format(address.split("::")[2]), **options),
    ):
        pass


@pytest.mark.parametrize(
    ("complaint", "remedy"),
    [
        # As pyvisa-py 0.8 words them.
        ("Please install PySerial (>=3.0) to use this resource type.\nNo module named 'serial'", r"rfmeas\[serial\]"),
        ("Please install PyUSB to use this resource type.\nNo module named 'usb'", r"pyusb.*rfmeas\[usb\]"),
        ("PyUSB does not seem to be properly installed.\n", r"libusb.*rfmeas\[usb\]"),
        ("Please install linux-gpib (Linux) or gpib-ctypes (Windows, Linux) to use this resource type.", "@ivi"),
    ],
)
def test_a_missing_package_is_named_and_the_cable_is_not_blamed(monkeypatch, complaint, remedy):
    def refuse(*_, **__):
        raise ValueError(complaint)

    monkeypatch.setattr(pyvisa.ResourceManager, "open_resource", refuse)
    with pytest.raises(LinkError, match=remedy) as caught, connect("bus"):
        pass
    assert "cable" not in str(caught.value)
