import numpy as np
import pytest
from pytest import approx

SETUP = ("INST:SEL SAN", "INIT:CONT OFF", "FREQ:CENT 1GHZ;SPAN 10MHZ", "BAND 1MHZ")


@pytest.fixture(params=["FSV", "FSW", "ESR", "ESW"])
def analyser(request, start):
    return lambda *more, **scene: start(request.param, **scene).set(*SETUP, *more)


def test_settings_read_back(analyser):
    client = analyser()
    for message, reply in [
        ("INST?;:FORM?;FORM REAL,32;FORM?", "SAN;ASC,0;REAL,32"),
        ("FREQ:STAR?;OFFS 1GHZ;CENT?;SPAN 1;SPAN?", "995000000;2000000000;10"),
        ("BWID:RES 40KHZ;RES?;:BAND:VID 10MHZ;VID?", "50000;10000000"),
        ("BAND:TYPE CISP;TYPE?;:BAND 120KHZ;BAND?;BAND:TYPE NORM;:BAND?", "PULS;120000;200000"),
        ("DISP:TRAC:Y:RLEV 30;:INP:ATT?;ATT 10 DB;ATT:AUTO?;:DISP:WIND:TRAC:Y:SCAL:RLEV?", "40;0;10"),
        ("DET?;:DISP:TRAC:MODE MAXH;:DET?;:DISP:TRAC:MODE AVER;:DET?;DET RMS;DET:AUTO?", "APE;POS;SAMP;0"),
        ("DISP:WIND1:TRAC2:MODE MINH;:DISP:TRAC2:MODE?;:WIND1:DET2?;:DISP:TRAC1:MODE?", "MINH;NEG;AVER"),
        ("CALC:UNIT:POW DBUV_M;:UNIT:POW?;:AVER:TYPE POW;TYPE?", "DBUV_M;POW"),
        ("INP:GAIN:STAT ON;VAL 15;VAL?;:INP:COUP DC;COUP?;:SYST:DISP:UPD ON;UPD?", "15;DC;1"),
    ]:
        assert client.query(message) == reply
    assert client.errors() == []


def test_what_it_cannot_do_is_refused(analyser):
    client = analyser()
    client.write(
        "FREQ:CENT 27GHZ;:INP:ATT 80;:DISP:TRAC:Y:RLEV 31;:SWE:POIN 100;:BAND 20MHZ;:FORM:BORD SWAP;:TRAC2? TRACE1"
    )
    assert client.errors() == [-222] * 5 + [-113, -114]
    assert client.query("FREQ:CENT?;:BAND?") == "1000000000;1000000"


@pytest.mark.parametrize(
    ("model", "reply", "codes"),
    [("FSV", "691;32001;7000000000;VID", [-113] * 3), ("FSW", "1001;100001;26500000000;LOG;0.0264;'';", [])],
)
def test_the_models_differ(start, model, reply, codes):
    client = start(model).set("SWE:TIME 26.4MS")
    query = "SWE:POIN?;POIN? MAX;:FREQ:STOP?;:AVER:TYPE?;:SWE:DUR?;:CORR:TRAN:ACT?;:TRAC:X? TRACE1"
    assert client.query(query).startswith(reply)
    assert client.errors() == codes


def test_binary_traces_are_little_endian(analyser):
    client = analyser(power_dbm=-7)
    text = client.sweep()
    assert np.frombuffer(client.block("FORMAT REAL,32;TRACe1:DATA? TRACe1"), "<f4") == approx(text, abs=0.001)
    assert client.number("CALC:MARK:STAT ON;MAX;Y?") == approx(-7, abs=0.01)
    assert client.number("CALC:MARK:X?") == approx(1e9, abs=2e4)


@pytest.mark.parametrize(("detector", "level_dbm"), [("APE", 0), ("RMS", -6.02), ("AVER", -12.04), ("CAV", -12.04)])
def test_detectors_weigh_bursts(analyser, detector, level_dbm):
    client = analyser("FREQ:SPAN 0", "SWE:POIN 101;TIME 101MS", f"DET {detector}", period_s=1e-3, bursts=[(0, 0.25e-3)])
    assert client.sweep() == approx(level_dbm, abs=0.02)


def test_init_restarts_a_hold_and_conmeas_continues_it(analyser):
    client = analyser("DISP:TRAC:MODE MAXH", "SWE:TIME 1;COUN 3", "INIT")
    assert client.bench.measuring_time_s == approx(3)
    client.bench.key(None)
    assert client.numbers("INIT:CONM;*WAI;:TRAC? TRACE1").max() == approx(0, abs=0.01)
    assert client.set("DISP:TRAC:MODE VIEW").sweep().max() == approx(0, abs=0.01)
    assert client.set("DISP:TRAC:MODE MAXH").numbers("TRAC? TRACE1").max() == -200
    assert -90 < client.sweep().max() < -60


def test_continuous_mode_cannot_signal_the_end_of_a_sweep(analyser):
    client = analyser("SWE:TIME 1000", "INIT:CONT ON", real_time=True)
    assert client.query("INIT;*OPC?;:STAT:OPER:COND?") == "1;24"
    assert client.numbers("TRAC? TRACE1").max() == -200


def test_overload_and_haste_are_flagged(analyser):
    client = analyser("INP:ATT 0")
    assert client.sweep().max() < -1
    assert client.query("STAT:QUES:POW:COND?;EVEN?;EVEN?;:STAT:QUES:COND?") == "1;1;0;8"
    # Above the bandwidths at which an FFT takes the sweep's place.
    assert (
        client.query("INP:ATT 10;:FREQ:SPAN 1GHZ;:BAND 50KHZ;:SWE:TIME 1MS;:INIT;:STAT:QUES:POW:COND?;:STAT:QUES:TIME?")
        == "0;2"
    )


def test_channel_power(analyser):
    setup = ("BAND 30KHZ", "CALC:MARK:FUNC:POW:SEL CPOW", "POW:ACH:BWID 4MHZ", "INIT")
    assert analyser(*setup, bandwidth_hz=8e6).number("CALC:MARK:FUNC:POW:RES? CPOW") == approx(-3.01, abs=0.01)


def test_files_can_be_stored_and_collected(analyser):
    client = analyser("INIT", "HCOP:DEV:LANG PNG", 'HCOP:DEST "MMEM"', r"MMEM:NAME 'c:\temp\x.png'", "HCOP:IMM")
    assert client.block(r"MMEM:DATA? 'c:\temp\x.png'").startswith(b"\x89PNG")
    client.set("SWE:POIN 101", "INIT", "FORM:DEXP:DSEP COMM;HEAD ON;FORM DAT", "MMEM:STOR1:TRAC 1,'t.dat'")
    lines = client.block("MMEM:DATA? 't.dat'").decode("latin-1").splitlines()
    assert {"Detector;AUTOPEAK;", "SWT;0,001;s"} < set(lines)
    assert len(lines[lines.index("Values;101;") + 1 :]) == 101
