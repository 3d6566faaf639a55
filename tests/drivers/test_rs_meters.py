"""The NRP sensors and their base units."""

import pytest

from rfmeas_drivers import CommandError, ReplyError, connect
from support.drivers import listen, posing_as, read_dbm
from support.peers import tampered


@pytest.mark.parametrize(
    ("model", "trait", "bottom_dbm", "top_dbm"),
    [
        ("NRP18S", "thermal-sensor", -35, 20),
        ("NRP18S", "25-db-sensor", -45, 45),
        ("NRX", "thermal-sensor", -35, 20),
        ("NRX", "25-db-sensor", -45, 45),
        ("NRX", "nrp-z91-sensor", -67, 23),
    ],
)
def test_each_sensor_has_its_own_range(attach, model, trait, bottom_dbm, top_dbm):
    meter, _ = attach(model, traits=[trait])
    meter.reset()
    assert (meter.sensor.bottom_dbm, meter.sensor.top_dbm) == (bottom_dbm, top_dbm)


def test_a_base_unit_that_calls_its_data_corrupt_gives_no_reading(attach):
    meter, _ = attach("NRX", traits=["corrupt-data"])
    with pytest.raises(CommandError, match="corrupt"):
        meter.measure(915e6)


def test_an_nrp_sensor_that_asks_to_be_zeroed_is_refused_until_it_is(attach):
    meter, bench = attach("NRP18S", on_air={"power_dbm": -37}, traits=["zero-needed"])
    meter.write("INIT:IMM")
    assert float(meter.query("FETCH?")) == pytest.approx(1e-7, rel=0.1)  # half of the truth
    with pytest.raises(CommandError, match="transmitter off"):
        meter.zero()
    with pytest.raises(CommandError, match="zero is no longer correct"):
        read_dbm(meter)
    bench.key(None)
    meter.zero()
    bench.key(0)
    assert read_dbm(meter) == pytest.approx(-37, abs=0.1)


def test_an_nrp_sensor_with_a_static_error_is_refused(attach):
    meter, _ = attach("NRP18S", traits=["static-error"])
    assert meter.errors() == []
    with pytest.raises(CommandError, match="static error -231"):
        read_dbm(meter)


@pytest.mark.parametrize(("reply", "error"), [(b'-240,"Hardware error"\n', CommandError), (b"0.5\n", ReplyError)])
def test_a_static_error_that_begins_between_readings_is_noticed(serve, reply, error):
    replies = [reply, b"0\n"]

    def later(line, forward):
        return replies.pop() if line == "SYST:SERR?" else forward(line)

    with tampered(serve("NRP18S").addresses["it"], later) as address, connect(address) as meter:
        read_dbm(meter)
        with pytest.raises(error):
            read_dbm(meter)


@pytest.mark.parametrize(
    ("model", "commands"), [("NRX", ["CAL1:ZERO ONCE"]), ("NRP2", ["CAL1:ZERO:AUTO ONCE", "CAL1:ZERO:AUTO?"])]
)
def test_each_base_unit_is_zeroed_in_its_own_words(serve, model, commands):
    bench = serve("NRX")
    bench.key(None)
    unit = posing_as(f"Rohde&Schwarz,{model},1,1")
    with tampered(bench.addresses["it"], unit) as address, connect(address) as meter:
        sent = listen(meter)
        meter.zero()
    assert [each for each in sent if each.startswith("CAL")] == commands
