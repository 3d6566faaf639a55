"""What sets the FSP, FSU, ESCI and ESU apart from the later R&S models."""

from contextlib import closing

import numpy as np
import pytest
from pytest import approx

OLDER = ("FSP", "FSU", "ESCI", "ESU")
SWEEP = ("INST:SEL SAN", "INIT:CONT OFF", "FREQ:CENT 1GHZ;SPAN 10MHZ", "BAND 1MHZ", "DET POS")


@pytest.mark.parametrize(
    ("model", "header", "asked", "taken"),
    [
        ("FSP", "SWE:POIN", 625, 1001),
        ("FSU", "SWE:POIN", 1001, 1251),
        ("ESCI", "SWE:POIN", 5001, 8001),
        ("ESU", "SWE:POIN", 2001, 2501),
        ("FSP", "INP:ATT", 15, 20),
        ("ESCI", "INP:ATT", 12, 15),
        ("FSP", "BAND", 2e6, 3e6),
        ("FSU", "BAND", 2e6, 2e6),
        ("FSP", "SWE:TIME", 0.021, 0.025),
    ],
)
def test_a_setting_rises_to_the_next_step(start, model, header, asked, taken):
    assert start(model).set(*SWEEP, f"{header} {asked}").number(f"{header}?") == taken


@pytest.mark.parametrize(
    ("model", "command", "code"),
    [
        ("FSP", "SWE:POIN 10001", -222),
        ("FSP", "INP:ATT 75", -222),
        ("FSP", "FREQ:CENT 7.1GHZ", -222),
        ("FSP", "INP:GAIN:STAT OFF", -200),
        ("FSU", "DET CRMS", -224),
        ("ESCI", "FREQ:CENT 3.1GHZ", -222),
        ("ESCI", "BAND 10MHZ", -222),
        ("ESCI", "INP:TYPE INPUT1", -113),
    ],
)
def test_what_a_model_lacks_is_refused(start, model, command, code):
    client = start(model).set(*SWEEP)
    client.write(command)
    assert client.errors() == [code]


@pytest.mark.parametrize("model", OLDER)
def test_newer_commands_are_refused(start, model):
    client = start(model).set(*SWEEP)
    for command, code in {
        "STAT:QUES:TIME:COND?": -113,
        "SWE:TYPE SWE": -113,
        "SWE:DUR?": -113,
        "TRAC:X? TRACE1": -113,
        "HCOP:DEV:LANG PNG": -224,
        "DISP:TRAC4:MODE WRIT": -114,
        "MMEM:STOR:TRAC 4,'a.dat'": -222,
    }.items():
        client.write(command)
        assert client.errors() == [code], command


def test_a_missing_preamplifier_is_a_function_that_is_not_available(start):
    client = start("FSU", path={"traits": ["no-preamp"]})
    client.write("INP:GAIN:STAT ON")
    assert client.query("SYST:ERR?") == '-200,"Function not available;INP:GAIN:STAT ON"'


@pytest.mark.parametrize(
    ("attenuation_db", "reference_dbm", "mode", "bits"),
    [(20, 0, "WRIT", 0), (0, 0, "WRIT", 0b1), (20, -10, "WRIT", 0b100), (20, -10, "MAXH", 0b1100)],
)
def test_the_overload_bits(start, attenuation_db, reference_dbm, mode, bits):
    levels = (f"INP:ATT {attenuation_db}", f"DISP:TRAC:Y:RLEV {reference_dbm}", f"DISP:TRAC:MODE {mode}")
    client = start("FSP").set(*SWEEP, *levels)
    client.sweep()
    assert client.number("STAT:QUES:POW:COND?") == bits


@pytest.mark.parametrize(("model", "bandwidth_hz"), [("ESCI", 120e3), ("ESU", 1e6)])
def test_the_cispr_bandwidth_above_1_ghz(start, model, bandwidth_hz):
    assert start(model).set("FREQ:CENT 2GHZ", "DET:REC CAV").number("BAND?") == bandwidth_hz


@pytest.mark.parametrize(("model", "points"), [("FSP", 501), ("FSU", 625)])
def test_the_fsl_driver_of_pymeasure_reads_the_level(serve, model, points):
    from pymeasure.instruments.rohdeschwarz.fsseries import FSL

    address = serve(model, power_dbm=-22.5).addresses["it"]
    analyser = FSL(address, visa_library="@py", read_termination="\n", write_termination="\n")
    with closing(analyser.adapter):
        analyser.freq_center, analyser.freq_span, analyser.res_bandwidth = 1.001e9, 10e6, "AUTO"
        analyser.continuous_sweep_enabled = False
        analyser.single_sweep()
        frequencies_hz, levels_dbm = analyser.read_trace()
        assert len(levels_dbm) == points
        assert frequencies_hz[np.argmax(levels_dbm)] == approx(1e9, abs=2e4)
        marker = analyser.create_marker()
        marker.to_peak()
        assert [levels_dbm.max(), marker.y] == approx([-22.5] * 2, abs=0.05)
        assert analyser.check_errors() == []
