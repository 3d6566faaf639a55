import struct

import numpy as np
import pytest
from pytest import approx


@pytest.fixture
def analyser(start):
    def analyser(*more, **scene):
        client = start("SSA3021X", **scene)
        client.write(";:".join([":SYST:PRES", "INIT:CONT OFF", "FREQ:CENT 1.000000000 GHz;SPAN 10MHZ", *more]))
        return client

    return analyser


def trace(client):
    *values, last = client.query("INIT:IMM;:TRAC:DATA? 1").split(",")
    assert (len(values), last) == (751, "")
    return np.array(values, dtype=float)


@pytest.mark.parametrize(
    ("message", "reply"),
    [
        ("FORM?;:SWE:POIN 101;POIN?;:POW:ATT 60;ATT?", "ASCii;751;50"),
        ("SENS:BWID:RES 50KHZ;RES?;:FILT:TYPE EMI;:BWID?", "1.000000000E+05;1.200000000E+05"),
        ("FREQ:SPAN 1;SPAN?;SPAN:ZERO;:FREQ:SPAN?", "1.000000000E+02;0.000000000E+00"),
        ("DET:TRAC1 RMS;TRAC1?;TRAC1 QUAS;TRAC1?;:SWE:MODE?", "POS;QUAS;AUTO"),
        ("BAND?;:SYST:ERR?;:STAT:QUES:COND?;*STB?", "0"),
    ],
)
def test_settings_read_back_and_errors_pass_in_silence(analyser, message, reply):
    assert analyser().query(message) == reply


@pytest.mark.parametrize(("scale", "level_dbm"), [("POW", -6.02), ("VOLT", -12.04)])
def test_the_average_detector_follows_the_average_type(analyser, scale, level_dbm):
    setup = ("FREQ:SPAN 0", "SWE:TIME 751MS", "DET:TRAC1 AVER", f"AVER:TYPE {scale}")
    assert trace(analyser(*setup, period_s=1e-3, bursts=[(0, 0.25e-3)])) == approx(level_dbm, abs=0.03)


def test_a_hold_goes_on_until_its_mode_is_written_again(analyser):
    client = analyser("TRAC1:MODE MAXH")
    trace(client)
    client.bench.key(None)
    assert trace(client).max() == approx(0, abs=0.01)
    assert client.number("CALC:MARK1:STAT ON;MAX;Y?") == approx(0, abs=0.01)
    client.write("TRAC1:MODE MAXH")
    assert trace(client).max() < -50


def test_opc_answers_early(analyser):
    assert analyser("SWE:TIME 1000", real_time=True).query("INIT;*OPC?;:TRAC:SWE:STAT? 1") == "1;0"


def test_the_screenshot_is_a_bare_bmp(analyser):
    client = analyser("HCOP:SDUM:DATA?")
    magic, size = struct.unpack("<2sI", client.stream.read(6))
    assert magic == b"BM"
    assert client.stream.read(size - 6 + 1).endswith(b"\n")
    assert client.query("*OPC?") == "1"
