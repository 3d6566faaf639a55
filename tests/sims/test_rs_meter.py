import struct

import pytest
from pytest import approx

READ = "INIT;*WAI;:FETCH?"


@pytest.fixture(params=["NRP18S", "NRX"])
def sensor(request, start):
    return lambda **scene: start(request.param, **scene).set("SENS:FREQ 1e9", "UNIT:POW DBM")


@pytest.mark.parametrize(
    ("model", "value", "normal", "swapped"), [("NRP18S", 1e-4, "<f", ">d"), ("NRX", -10, ">f", "<d")]
)
def test_the_default_unit_and_the_byte_order_differ(start, model, value, normal, swapped):
    client = start(model, power_dbm=-10).set("SENS:FREQ 1GHZ")
    assert client.number(READ) == approx(value, rel=0.002)
    assert struct.unpack(normal, client.block("FORM REAL,32;:FETC?")) == approx([value], rel=0.002)
    assert struct.unpack(swapped, client.block("FORM REAL,64;:FORM:BORD SWAP;:FETC?")) == approx([value], rel=0.002)


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("UNIT:POW DBUV", 106.99),
        ("SENS1:CORR:OFFS 10", 0),
        ("CORR:OFFS 10;OFFS:STAT ON", 10),
        ("CORR:DCYC 50", 0),
        ("CORR:DCYC:STAT ON", 20),
        ("SENS:CORR:SPD:STAT ON;:SENS:AVER:RES;:TRIG:SOUR IMM;:FORMAT ASCII", 0),
    ],
)
def test_settings_move_the_reading(sensor, message, expected):
    assert sensor().set(message).number(READ) == approx(expected, abs=0.01)


@pytest.mark.parametrize("message", ["AVER:COUN 65537", "CORR:DCYC 0", "FREQ 27GHZ"])
def test_a_value_out_of_range_is_refused_and_quoted(sensor, message):
    query = message.split()[0] + "?"
    client = sensor()
    before = client.query(query)
    assert client.query(f"{message};:SYST:ERR?") == f'-222,"Data out of range;{message}"'
    assert client.query(f"{query};:SYST:ERR?") == f'{before};0,"No error"'


@pytest.mark.parametrize(
    ("message", "time_s"),
    [("COUN:AUTO OFF", 0.64), ("COUN:AUTO ON", 0.04), ("COUN:AUTO ONCE", 0.04), ("STAT OFF", 0.01), ("TCON MOV", 0.01)],
)
def test_a_reading_takes_twice_the_count_times_the_aperture(sensor, message, time_s):
    client = sensor().set("SENS:POW:AVG:APER 5e-3", "SENS:AVER:COUN 64", f"AVER:{message}", "INIT:IMM")
    assert client.bench.measuring_time_s == approx(time_s)


def test_burst_mode_needs_a_burst(sensor):
    client = sensor(period_s=1e-3, bursts=[(0, 0.25e-3)])
    assert client.set('SENS:FUNC "POW:AVG"').number(READ) == approx(-6.02, abs=0.01)
    assert client.set("SENS:FUNC 'POWer:BURSt:AVG'").number(READ) == approx(0, abs=0.01)
    client.bench.key(None)
    assert client.number(READ) == 9.91e37
    assert client.query("STAT:QUES:POW:COND?") == "2"


def test_an_overload_compresses_with_no_flag(sensor):
    assert sensor(power_dbm=23).number(READ) == approx(23, abs=0.01)
    client = sensor(power_dbm=29).set()
    assert client.number(READ) < 27
    assert client.set().query("STAT:QUES:COND?") == "0"


def test_the_sensor_gives_its_last_result_while_it_measures(start):
    client = start("NRP18S", real_time=True).set("FREQ 1e9", "AVER OFF")
    first = client.query(READ)
    assert client.query("AVER ON;:APER 2;:INIT;:FETC?;:STAT:OPER:COND?") == f"{first};16"
    client.write("READ?;MEAS?")
    assert client.errors() == [-113, -113]


def test_the_base_unit_shows_what_each_channel_does(start):
    client = start("NRX", real_time=True).set("SENS1:FREQ:CW 1e9", "INIT1:CONT OFF", "SENS1:AVER:STAT OFF")
    assert client.number("MEAS?") == approx(0, abs=0.01)
    assert client.query("SENS1:APER 2;:INIT1:IMM;:STAT:OPER:MEAS:SUMM:COND?") == "2"
    assert client.query("CAL1:ZERO ONCE;ZERO:AUTO?;:STAT:OPER:MEAS:SUMM:COND?") == "ON;0"
    assert "NRP18S" in client.query("SENS:CAT?")


@pytest.mark.parametrize(("model", "queued"), [("NRP18S", []), ("NRX", [-231])])
def test_zeroing_fails_with_rf_present(start, model, queued):
    client = start(model)
    zero = "CAL:ZERO:AUTO ONCE;*OPC?;:STAT:QUES:CAL:COND?;:SYST:SERR?"
    assert client.query(zero).startswith("1;2;-231")
    assert client.errors() == queued
    client.bench.key(None)
    assert client.query(zero) == '1;0;0,"No error"'


def test_the_trigger_level_is_in_watts_and_a_carrier_never_reaches_it(start):
    setup = ('SENS:FUNC "XTIM:POW"', "TRAC:REAL ON", "TRAC:POIN 4", "TRAC:TIME 1e-3", "TRIG:SOUR INT", "TRIG:LEV 5e-4")
    client = start("NRP18S", period_s=1e-3, bursts=[(0, 0.25e-3)]).set(*setup)
    assert client.numbers(READ) == approx([1e-3, 0, 0, 0], abs=1e-5)
    client.write("TRIG:LEV -20")
    assert client.errors() == [-222]
    assert start("NRP18S").set(*setup, "*CLS", "INIT", "*OPC").query("*ESR?") == "0"


@pytest.mark.parametrize("function", ["POW:BURS:AVG", "XTIM:POW"])
def test_a_thermal_sensor_reads_only_the_mean(start, function):
    client = start("NRP18S", path={"traits": ["thermal-sensor"]})
    client.write(f'SENS:FUNC "{function}"')
    assert client.errors() == [-224]
    assert ",NRP18T," in client.query("*IDN?")
