import numpy as np
import pytest
from pytest import approx

QUARTER = {"period_s": 1e-3, "bursts": [(0, 0.25e-3)]}
TRIGGERED = ("TRIG:SOUR INT", "TRIG:LEV:AUTO OFF", "TRIG:LEV -10", "TRIG:SLOP POS")
GATED = 'CALC1:FEED1 "POW:AVER ON SWEEP1"'


@pytest.mark.parametrize(
    "messages",
    [
        [GATED],
        ["TRIG:SLOP POS"],
        ["DET:FUNC AVER", "TRIG:SOUR INT"],
        ["DET:FUNC AVER", "TRAC:STAT ON"],
        ["TRIG:SOUR INT", "DET:FUNC AVER"],
    ],
)
def test_settings_in_the_wrong_order_conflict(start, messages):
    client = start("U2021XA").set(*messages[:-1])
    client.write(messages[-1])
    assert client.errors() == [-221]


@pytest.mark.parametrize(("gate_s", "expected_dbm"), [(0.25e-3, 0), (0.5e-3, -3.01)])
def test_a_gate_longer_than_the_burst_reads_low(start, gate_s, expected_dbm):
    client = start("U2021XA", **QUARTER).set(*TRIGGERED, GATED, f"SWE1:TIME {gate_s}")
    assert client.number("INIT;:FETC1?") == approx(expected_dbm, abs=0.02)


@pytest.mark.parametrize(("signal", "complete"), [({}, 0), (QUARTER, 1)])
def test_a_steady_carrier_never_triggers(start, signal, complete):
    client = start("U2021XA", **signal).set(*TRIGGERED, "*CLS", "INIT", "*OPC")
    assert client.number("*ESR?") == complete


def test_the_trace_is_big_endian_and_starts_before_the_trigger(start):
    client = start("U2021XA", **QUARTER).set(*TRIGGERED, "TRAC:STAT ON", "SENS:TRAC:TIME 1e-3")
    levels_dbm = np.frombuffer(client.set("SENS:TRAC:OFFS:TIME -1e-4", "INIT").block("TRAC:DATA? MRES"), ">f4")
    assert np.flatnonzero(levels_dbm > -3).tolist() == list(range(100, 350))
