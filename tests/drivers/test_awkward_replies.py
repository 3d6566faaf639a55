"""Replies that end, arrive or are written in an unusual way."""

from types import SimpleNamespace

import pytest
import pyvisa
from pyvisa.constants import InterfaceType, StatusCode

from rfmeas_drivers import LinkError, ReplyError, Sweep, UnsupportedError, connect
from rfmeas_drivers.link.link import Link
from rfmeas_drivers.link.visa import VisaChannel
from rfmeas_sims import PROTOCOLS, Fault
from support.peers import METER, peer, tampered

SWEEP = Sweep(centre_hz=915e6, span_hz=10e6, rbw_hz=1e6, time_s=0.01)


def peak_dbm(analyser, sweep=SWEEP):
    return analyser.sweep(sweep).levels_dbm.max()


@pytest.mark.parametrize(
    ("protocol", "kind", "command"),
    [
        *((protocol, kind, None) for protocol in PROTOCOLS for kind in ("blank-line", "late-blank-line")),
        *((protocol, "no-line-feed", command) for protocol in ("vxi11", "hislip") for command in (None, "TRAC:DATA?")),
        ("socket", "late-blank-line", "TRAC:DATA?"),
        ("vxi11", "parts", None),
    ],
)
def test_a_sweep_is_read_however_its_replies_end(attach, protocol, kind, command):
    analyser, _ = attach("N9020A", protocol=protocol, faults=[Fault(kind, command=command, times=None)])
    assert [peak_dbm(analyser) for _ in range(2)] == pytest.approx([-7, -7], abs=0.2)
    assert analyser.link.losses == 0


def test_a_part_of_a_line_is_not_taken_for_the_line(attach):
    analyser, _ = attach("N9020A", protocol="vxi11", faults=[Fault("parts", times=None)])
    assert analyser.query(";".join(["*OPC?"] * 100)) == ";".join("1" * 100)


def test_a_first_reply_in_parts_is_read_whole(attach):
    meter, _ = attach("N1914A", protocol="vxi11", serial="7" * 60, faults=[Fault("parts", times=None)])
    assert meter.identity.serial == "7" * 60
    assert meter.identity.simulated


@pytest.mark.parametrize("protocol", ["vxi11", "hislip"])
def test_a_line_without_the_line_feed_that_the_others_have_is_refused(attach, protocol):
    meter, _ = attach("N1914A", timeout_s=0.3, protocol=protocol, faults=[Fault("no-line-feed", command="*OPC?")])
    with pytest.raises(ReplyError, match="without its terminator"):
        meter.query("*OPC?")


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_the_time_of_many_pieces_is_counted_once(attach, protocol):
    # 40 pieces take 0.3 s. Taking the time so far off the timeout after each would use up 6 s.
    faults = [Fault("pieces", command="TRAC:DATA?", delay_s=0.008)]
    analyser, _ = attach("N9020A", protocol=protocol, faults=faults)
    assert peak_dbm(analyser, Sweep(915e6, 10e6, 1e6, 0.01, points=10001)) == pytest.approx(-7, abs=0.2)


def test_a_locked_device_is_named(serve):
    bench = serve("N1914A", protocol="vxi11", faults=[Fault("locked")])
    with pytest.raises(LinkError, match="locked by another") as caught, connect(bench.addresses["it"]):
        pass
    assert "cable" not in str(caught.value)


class UsbDevice:
    """A USB resource as pyvisa-py gives it: no device clear, and END with each transfer."""

    resource_class, interface_type, session = "INSTR", InterfaceType.usb, 1

    def __init__(self, replies, waiting=()):
        self.replies, self.waiting = replies, list(waiting)
        self.visalib = SimpleNamespace(read=self.read)

    def clear(self):
        raise pyvisa.VisaIOError(StatusCode.error_nonsupported_operation)

    def write_raw(self, message):
        self.waiting += self.replies[message.strip()]

    def read(self, session, count):
        if not self.waiting:
            raise pyvisa.VisaIOError(StatusCode.error_timeout)
        return self.waiting.pop(0), StatusCode.success


def over_usb(replies, waiting=()):
    link = Link("USB", lambda: VisaChannel(UsbDevice({b"*IDN?": [METER]} | replies, waiting), 5.0), 5.0)
    assert link.query("*IDN?") == METER.decode().strip()
    return link


def test_a_reply_left_on_usb_is_discarded_on_opening():
    assert over_usb({b"READ?": [b"2\n"]}, waiting=[b"#14ab", b"cd\n", b"1\n"]).query("READ?") == "2"


def test_a_number_in_two_transfers_is_one_number():
    assert over_usb({b"READ?": [b"-7.1", b"5E+01\n"]}).query("READ?") == "-7.15E+01"


@pytest.mark.parametrize("reply", [b"#14ab\n", b"#14abc\n"])
def test_a_short_block_is_refused_even_if_its_line_feed_makes_up_the_length(reply):
    with pytest.raises(ReplyError, match="cut short"):
        over_usb({b"TRAC?": [reply]}).query_block("TRAC?")


def test_a_reply_behind_empty_lines_is_still_one_too_many():
    with (
        peer(lambda *_: b"1\n\n2\n") as address,
        connect(address) as meter,
        pytest.raises(ReplyError, match="more came than one"),
    ):
        meter.query("FREQ?")


def test_a_repeated_identity_shows_that_replies_have_shifted():
    with peer(lambda *_: METER) as address, connect(address) as meter, pytest.raises(ReplyError, match="earlier"):
        meter.query("FREQ?")


@pytest.mark.parametrize(
    "greeting", [b"Welcome to the SCPI instrument\r\n>>", b"Welcome to the SCPI parser\r\n", b"\xff\xfb\x01SCPI> x\n"]
)
def test_a_telnet_port_is_named_with_its_greeting(greeting):
    with (
        peer(lambda *_: None, greeting) as address,
        pytest.raises(UnsupportedError, match=r"telnet port.*SCPI.*5025"),
        connect(address, driver="keysight-meter"),
    ):
        pass


@pytest.mark.parametrize(
    ("query", "reply", "given"),
    [
        ("FREQ?", "9.15E+08 Hz", 915e6),
        ("BAND?", "120KHZ", 120e3),
        ("FREQ:CENT?", "2402.5 MHz", 2402.5e6),
        ("FREQ:STOP?", "+1.1 GHz", 1.1e9),
    ],
)
def test_a_frequency_may_carry_its_unit(query, reply, given):
    with peer(lambda *_: f"{reply}\n".encode()) as address, connect(address) as meter:
        assert float(meter.query(query)) == given


@pytest.mark.parametrize(
    ("reply", "cause"),
    [(b"915 Hz\n", '"915 Hz"'), (b"-7 dBm\n", '"-7 dBm"'), (b"+0\n", "bare"), (b"1,995E-04\n", "decimal comma")],
)
def test_what_is_no_plain_reading_is_refused_and_shown(serve, reply, cause):
    def change(line, forward):
        return reply if line.startswith("READ") else forward(line)

    with (
        tampered(serve("N1914A").addresses["it"], change) as address,
        connect(address) as meter,
        pytest.raises((ReplyError, UnsupportedError), match=cause),
    ):
        meter.measure(915e6)


@pytest.mark.parametrize("model", ["N1914A", "NRP18S"])
def test_a_decimal_comma_is_named(serve, model):
    def change(line, forward):
        reply = forward(line)
        return reply and reply.replace(b".", b",")

    with (
        tampered(serve(model).addresses["it"], change) as address,
        connect(address) as meter,
        pytest.raises(UnsupportedError, match="decimal comma"),
    ):
        meter.measure(915e6)


@pytest.mark.parametrize("reply", ["1,0", "0,1E-3", "10,20", "-1.5E+01,2.0E+00"])
def test_a_list_of_two_is_no_decimal_comma(reply):
    with peer(lambda *_: f"{reply}\n".encode()) as address, connect(address) as meter:
        assert meter.query("LIST?") == reply
