import socket
import time
from contextlib import suppress

import pytest
import pyvisa
from pytest import approx

from rfmeas_sims import PROTOCOLS, Fault

every_protocol = pytest.mark.parametrize("protocol", PROTOCOLS)
LINK_ERRORS = (pyvisa.VisaIOError, OSError, RuntimeError)  # pyvisa-py raises the last when HiSLIP drops


@pytest.mark.parametrize(
    ("when", "spoilt"),
    [
        ({}, [1]),
        ({"at": 3}, [3]),
        ({"at": 2, "times": 2}, [2, 3]),
        ({"at": 4, "times": None}, [4, 5]),
        ({"command": "*ese 4"}, [4]),
        ({"at": 5, "command": "*ESE"}, [5]),
    ],
)
def test_when_a_fault_fires(start, when, spoilt):
    client = start("FSV", path={"faults": [Fault("error", **{"command": "*ESE " if when else None, **when})]})
    for number in range(1, 6):
        client.write(f"*ESE {number};*ESE?")
    client.write("*OPC?")
    answered = [number for number in range(1, 6) if number not in spoilt]
    assert [int(client.stream.readline()) for _ in range(len(answered) + 1)] == [*answered, 1]
    assert client.errors() == [-300] * len(spoilt)


@every_protocol
def test_an_error_is_queued_in_place_of_the_message(serve, visa, protocol):
    with visa(serve("NRX", path={"protocol": protocol, "faults": [Fault("error")]})) as resource:
        resource.write("FREQ 1GHZ;FREQ?")
        assert resource.query("FREQ?;:SYST:ERR?") == '50000000;-300,"Device-specific error"'


@every_protocol
def test_a_late_reply_answers_the_next_query_only_on_a_raw_socket(serve, visa, protocol):
    bench = serve("NRX", path={"protocol": protocol, "faults": [Fault("delay", delay_s=0.4)]})
    started_s = time.monotonic()
    with visa(bench, timeout_ms=20) as resource:
        with pytest.raises(pyvisa.VisaIOError, match="TMO"):
            resource.query("*OPC?")
        resource.timeout = 10_000
        assert resource.query("FREQ?") == ("1" if protocol == "socket" else "50000000")
    assert time.monotonic() - started_s >= 0.39


def test_other_connections_are_served_during_a_delay(start, connect):
    client = start("NRX", path={"faults": [Fault("delay", command="GHZ", delay_s=1000)]})
    client.write("FREQ 1GHZ")
    assert connect(client.bench).query("FREQ?") == "50000000"


@every_protocol
@pytest.mark.parametrize(("kind", "frequency"), [("drop", "50000000"), ("cut", "1000000000")])
def test_a_lost_link_gives_no_reply_and_can_be_opened_again(serve, visa, protocol, kind, frequency):
    bench = serve("NRX", path={"protocol": protocol, "faults": [Fault(kind)]})
    resource = visa(bench, timeout_ms=100)
    with pytest.raises(LINK_ERRORS):
        resource.query("FREQ 1GHZ;FREQ?")
    if protocol == "vxi11":
        # pyvisa-py would spin for 5 s on the reply to its farewell.
        with suppress(OSError):
            resource.visalib.sessions[resource.session].interface.sock.shutdown(socket.SHUT_WR)
    with suppress(*LINK_ERRORS):
        resource.close()
    with visa(bench) as resource:
        assert resource.query("FREQ?") == frequency
    assert bench.received("it") == 2


def test_a_cut_waits_for_a_reply_and_sends_half(start, connect):
    client = start("NRX", path={"faults": [Fault("cut", times=2)]})
    client.write("FREQ 1234567890\n*CLS\nFREQ?")
    assert client.stream.read() == b"12345"
    assert [connect(client.bench).query("FREQ?") for _ in range(2)] == ["12345", "1234567890"]


SWEEP = "INIT:CONT OFF;:FREQ:CENT 1GHZ;:INIT;*WAI;:CALC:MARK:MAX;Y?"


@pytest.mark.parametrize(
    ("model", "read", "flag", "shown"),
    [
        ("N1914A", "FREQ 1GHZ;:READ?", "STAT:QUES:COND?", 8),
        ("NRX", "FREQ 1GHZ;:MEAS?", "STAT:QUES:COND?", 0),
        ("N9020A", SWEEP, "STAT:QUES:INT:COND?", 16),
        ("FSW", SWEEP, "STAT:QUES:POW:COND?", 1),
        ("ESR", "FREQ:CENT 1GHZ;:UNIT:POW DBM;:TRAC? SING", "STAT:QUES:POW:COND?", 1),
        ("SSA3021X", f"POW:ATT 10;:{SWEEP}", "*STB?", 0),
    ],
)
def test_an_overload_spoils_the_next_measurement_only(start, model, read, flag, shown):
    client = start(model, power_dbm=-20, path={"faults": [Fault("overload")]})
    client.write("*RST")
    assert (client.number(read), client.number(flag)) == (approx(-26, abs=0.05), shown)
    assert (client.number(read), client.number(flag)) == (approx(-20, abs=0.05), 0)


@pytest.mark.parametrize(
    "wrong", [{"kind": "fire"}, {"at": 0}, {"at": 1.5}, {"times": 0}, {"command": " "}, {"delay_s": -1}]
)
def test_a_nonsensical_fault_is_refused(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        Fault(**{"kind": "delay", **wrong})


@pytest.mark.parametrize(
    ("kind", "replies"),
    [("no-line-feed", [b"1", b"1\n"]), ("blank-line", [b"1\n\n", b"1\n"]), ("late-blank-line", [b"1\n", b"\n1\n"])],
)
def test_how_a_reply_ends(serve, visa, kind, replies):
    with visa(serve("NRX", path={"protocol": "vxi11", "faults": [Fault(kind)]})) as resource:
        resource.read_termination = None
        for reply in replies:
            resource.write("*OPC?")
            assert resource.read_raw() == reply


def test_each_part_of_a_reply_is_marked_as_its_end(serve, visa):
    with visa(serve("NRX", path={"protocol": "vxi11", "faults": [Fault("parts")]})) as resource:
        resource.read_termination = None
        resource.write(";".join(["*OPC?"] * 40))
        assert [resource.read_raw(), resource.read_raw()] == [b"1;" * 32, b"1;" * 7 + b"1\n"]


@every_protocol
def test_pieces_take_their_time(serve, visa, protocol):
    with visa(serve("NRX", path={"protocol": protocol, "faults": [Fault("pieces", delay_s=0.05)]})) as resource:
        started_s = time.monotonic()
        assert resource.query(";".join(["*OPC?"] * 1100)) == ";".join("1" * 1100)
    assert time.monotonic() - started_s >= 0.13
