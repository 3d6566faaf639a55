import struct

import numpy as np
import pytest
from pytest import approx


def test_a_reading_comes_as_text_or_as_eight_bare_bytes(meter):
    client = meter(power_dbm=-20)
    assert client.query("CONF1:POW:AC DEF,2,(@1);:READ1?").endswith("E+001")
    assert client.number("UNIT:POW W;:FETC?") == approx(1e-5, rel=0.002)
    client.write("FORM REAL;:FETC?")
    assert struct.unpack(">dc", client.stream.read(9)) == (approx(1e-5, rel=0.002), b"\n")


@pytest.mark.parametrize(
    ("message", "expected_dbm"),
    [
        ("CORR:DCYC 1", 20),
        ("CORR:GAIN3:INP:MAGN 50PCT", 3.01),
        ("CORR:DCYC 1;DCYC:STAT OFF", 0),
        ("CORR:GAIN2 10", 10),
        ("CORR:LOSS2 10", -10),
        ("CORR:GAIN2 10;GAIN2:STAT 0", 0),
        ("CORR:CFAC 50", 3.01),
        ("FREQ 3GHZ", 0.2),
    ],
)
def test_settings_move_the_reading(meter, message, expected_dbm):
    assert meter().set(message).number("READ?") == approx(expected_dbm, abs=0.01)


def test_the_suffix_is_a_window(meter):
    client = meter()
    assert client.number("READ2? DEF,DEF,(@1)") == approx(0, abs=0.01)
    assert client.number("*RST;READ2?") < -65


@pytest.mark.parametrize(
    ("message", "code"),
    [
        ("FETC?", -230),
        ("INIT;:FREQ 2GHZ;:FETC?", -230),
        ("INIT;*RST;FETC?", -230),
        ("INIT:CONT ON;:READ?", -213),
        ("SYST:PRES;:READ?", -213),
        ("TRIG:SOUR BUS;:READ?", -214),
    ],
)
def test_with_no_result_there_is_no_reply(meter, message, code):
    client = meter()
    client.write(message)
    assert client.errors() == [code]


def test_free_run_and_bus_triggers_give_results(meter):
    assert meter().number("INIT:CONT ON;:FETC?") == approx(0, abs=0.01)
    assert meter().numbers("TRIG:SOUR BUS;COUN 3;:INIT;*TRG;:FETC?") == approx([0] * 3, abs=0.01)


def test_a_count_turns_auto_averaging_off_and_configure_turns_it_on(meter):
    assert meter().query("AVER:COUN 8;COUN:AUTO?;:CONF;:AVER:COUN:AUTO?") == "0;1"


@pytest.mark.parametrize(("message", "time_s"), [("MRAT NORM", 51.2), ("MRAT DOUB", 25.6), ("AVER OFF", 0.05)])
def test_the_window_is_the_count_times_the_reading_time(meter, message, time_s):
    client = meter().set("AVER:COUN 1024", message, "INIT")
    assert client.bench.measuring_time_s == approx(time_s)


def test_only_a_whole_number_of_periods_gives_the_true_mean(meter):
    client = meter(period_s=0.1, bursts=[(0, 0.025)]).set("UNIT:POW W", "AVER:COUN 2")
    assert client.number("READ?") == approx(0.25e-3, rel=0.002)
    pair_w = [client.number("AVER:COUN 1;:READ?") for _ in range(2)]
    assert np.mean(pair_w) == approx(0.25e-3, rel=0.002)
    assert abs(pair_w[0] - pair_w[1]) > 1e-5


def test_noise_falls_with_averaging(meter):
    client = meter(power_dbm=-200).set("UNIT:POW W", "TRIG:COUN 200")
    assert client.numbers("AVER:COUN 1;:READ?").mean() == approx(1e-10, rel=0.1)
    assert client.numbers("AVER:COUN 100;:READ?").mean() == approx(1e-11, rel=0.1)


def test_jitter_is_the_standard_deviation(meter):
    assert meter(jitter_db=0.5).numbers("TRIG:COUN 200;:READ?").std() == approx(0.5, rel=0.15)


def test_an_overload_still_gives_a_number(meter):
    client = meter(power_dbm=21)
    assert client.number("READ?") == approx(21, abs=0.01)
    assert client.query("SYST:ERR?;:STAT:QUES:COND?") == '-231,"Data questionable;Input Overload";+8'


def test_zeroing_fails_with_rf_present(meter):
    client = meter()
    reply = client.query("CAL1:ZERO:AUTO ONCE;*OPC?;:SYST:ERR?;:STAT:QUES:COND?")
    assert reply == '+1;-231,"Data questionable; ZERO ERROR";+256'
    client.bench.key(None)
    assert client.query("CAL?;:STAT:QUES:COND?") == "+0;+0"


def test_the_offset_table_outlives_a_reset(meter):
    assert meter().query('CORR:CSET2:SEL "A";STAT ON;*RST;STAT?;:FREQ?') == "1;+5.00000000E+007"


def test_the_u2000_has_one_channel_and_zeroes_internally(start):
    client = start("U2000A").set("FREQ 1GHZ", "CAL:ZERO:AUTO ONCE")
    assert client.number("READ? DEF,DEF,(@1)") == approx(0, abs=0.01)
    client.write("READ? DEF,DEF,(@2);:SENS2:FREQ?;:CAL:ZERO:TYPE EXT;AUTO ONCE")
    assert client.errors() == [-224, -114, -231]


def test_a_thermocouple_shows_its_zero_error_until_it_is_zeroed(start):
    """As an N8482A on an E4419B was seen to."""
    client = start("E4419B", path={"traits": ["n8480-sensor"]}).set("AVER:COUN 4", "TRIG:COUN 100", "UNIT:POW W")
    client.bench.key(None)
    assert 10 * np.log10(client.numbers("READ?").mean()) + 30 == approx(-35.9, abs=0.3)
    assert 10 * np.log10(client.numbers("CAL:ZERO:AUTO ONCE;:READ?").mean()) + 30 == approx(-45.4, abs=1)


def test_the_lower_path_reads_bursts_low_until_the_upper_is_held(meter):
    client = meter(power_dbm=5, period_s=0.01, bursts=[(0, 0.0001)]).set("AVER:COUN 256")
    assert client.number("READ?") < -16
    assert client.query("POW:AC:RANG?;RANG 1;RANG:AUTO?") == "+0;0"
    assert client.number("READ?") == approx(-15, abs=0.15)


@pytest.mark.parametrize(
    ("traits", "message", "codes"),
    [
        ([], "MRAT NORM", [-113]),
        ([], "SPE 40", []),
        ([], "SPE 30", [-224]),
        ([], "READ3?", [-114]),
        ([], "CORR:CFAC?", [-241]),
        ([], "CAL:RCF 99", [-241]),
        (["8480-sensor"], "CAL:RCF 99;:CORR:CFAC 97.2", []),
        (["8480-sensor"], "POW:AC:RANG 1", [-241]),
        (["8480-sensor", "sensor-table"], "*RST;CORR:CFAC 97.2", [-221]),
        (["438a-language"], "*RST;SYST:LANG SCPI", [-113]),
    ],
)
def test_what_the_e4419b_refuses(start, traits, message, codes):
    client = start("E4419B", path={"traits": traits})
    client.write(message)
    assert client.errors() == codes
