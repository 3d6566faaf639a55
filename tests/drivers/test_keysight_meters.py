"""Keysight's meters and USB sensors, and the sensors that plug into them."""

from contextlib import ExitStack

import pytest

from rfmeas_drivers import CommandError, UnsupportedError, connect, probe
from support.drivers import posing_as, read_dbm
from support.peers import tampered


@pytest.fixture
def posing(serve):
    """Connect to a simulator that gives another model's name, or other replies."""
    with ExitStack() as stack:

        def start(model, simulated, replies=None, channel=1):
            replies = {"*IDN?": f"Agilent Technologies,{model},MY1,A1.01"} | (replies or {})
            address = stack.enter_context(
                tampered(
                    serve(simulated).addresses["it"],
                    lambda line, forward: f"{replies[line]}\n".encode() if line in replies else forward(line),
                )
            )
            return stack.enter_context(connect(address, channel=channel))

        yield start


@pytest.mark.parametrize(
    ("model", "simulated", "floor_dbm", "safe_dbm"),
    [
        ("E4416A", "E4419B", -54, 20),
        ("E4417A", "E4419B", -54, 20),
        ("E4418B", "E4419B", -54, 20),
        ("U2001H", "U2000A", -44, 30),
        ("U2000B", "U2000A", -24, 44),
        ("U8485A", "U2000A", -29, 20),
        ("L2051XA", "U2000A", -54, 26),
    ],
)
def test_a_relative_gets_its_driver_and_its_range(posing, model, simulated, floor_dbm, safe_dbm):
    meter = posing(model, simulated)
    assert read_dbm(meter) == pytest.approx(-7, abs=0.1)
    assert (meter.floor_dbm, meter.max_input_dbm) == (floor_dbm, safe_dbm)


@pytest.mark.parametrize(
    ("sensor", "bottom_dbm", "top_dbm", "switch_dbm"),
    [("N8482A", -35, 20, None), ("N8481B", -5, 44, None), ("E9301H", -50, 30, 0), ("E9300B", -30, 44, 20)],
)
def test_a_meter_takes_the_range_of_its_sensor(posing, sensor, bottom_dbm, top_dbm, switch_dbm):
    meter = posing("E4419B", "E4419B", {"SERV:SENS1:TYPE?": f'"{sensor}"'})
    meter.reset()
    assert (meter.sensor.bottom_dbm, meter.max_input_dbm, meter.sensor.switch_dbm) == (bottom_dbm, top_dbm, switch_dbm)


@pytest.mark.parametrize("model", ["E4416A", "E4418B", "N1911A", "N1913A"])
def test_a_one_channel_meter_has_no_second(posing, model):
    with pytest.raises(UnsupportedError, match="no channel 2"):
        posing(model, "E4419B", channel=2)


def test_a_meter_left_in_an_older_language_is_brought_back(attach):
    meter, _ = attach("E4419B", traits=["438a-language"])
    assert read_dbm(meter) == pytest.approx(-7, abs=0.1)


@pytest.mark.parametrize("model", ["N1914A", "E4419B", "U2000A"])
def test_step_detection_is_off(attach, model):
    meter, _ = attach(model)
    assert meter.query("AVER:SDET?") == "1"
    meter.reset()
    assert meter.query("AVER:SDET?") == "0"


def test_a_u2000_is_zeroed_at_its_input(attach):
    meter, bench = attach("U2000A")
    with pytest.raises(CommandError, match="transmitter off"):
        meter.zero()
    bench.key(None)
    meter.zero()
    assert meter.query("CAL:ZERO:TYPE?") == "EXT"
    assert meter.floor_dbm == -60


def test_the_upper_path_is_given_back_and_can_be_held_again(attach):
    meter, _ = attach("N1914A", on_air={"power_dbm": -20})
    for held in (True, False, True):
        meter.upper_path = held
        meter.measure(915e6)
        meter.confirm_settings()
        assert int(meter.query("POW:AC:RANG?")) == held


@pytest.mark.parametrize("trait", ["8480-sensor", "n8480-cft-sensor"])
def test_a_sensor_without_calibration_factors_is_refused(attach, trait):
    meter, bench = attach("N1914A", traits=[trait])
    assert float(meter.query("FREQ 915MHZ;:READ?")) == pytest.approx(-7.3, abs=0.05)
    for _ in range(2):
        with pytest.raises(CommandError, match="holds no calibration factors"):
            read_dbm(meter)
    assert "cal_factors" in probe(bench.addresses["it"]).notes[0]


@pytest.mark.parametrize("reply", ["B", '"D"', "H", "8481A", "HP8482A", "R8486D"])
def test_every_form_of_an_8480_sensors_type_is_refused(serve, reply):
    def sensor(line, forward):
        return reply.encode() + b"\n" if line == "SERV:SENS2:TYPE?" else forward(line)

    with (
        tampered(serve("N1914A").addresses["it"], sensor) as address,
        connect(address, channel=2) as meter,
        pytest.raises(CommandError, match="8480-series"),
    ):
        meter.reset()


@pytest.mark.parametrize(("traits", "sensor"), [([], "E9304A"), (["n8480-sensor"], "N8481A")])
def test_a_sensor_with_calibration_factors_is_taken_and_recorded(attach, traits, sensor):
    meter, _ = attach("N1914A", traits=traits)
    assert read_dbm(meter) == pytest.approx(-7, abs=0.1)
    assert meter.settings["SERV:SENS1:TYPE"] == sensor


@pytest.mark.parametrize(("traits", "mode"), [(["peak-sensor"], "AVER"), ([], "absent")])
def test_an_x_series_sensor_is_put_in_average_mode_if_it_has_another(serve, traits, mode):
    sensor = posing_as("Keysight Technologies,U2044XA,MY1,A1.01")
    with tampered(serve("U2000A", traits=traits).addresses["it"], sensor) as address, connect(address) as meter:
        assert read_dbm(meter) == pytest.approx(-7, abs=0.1)
        assert meter.settings["DET:FUNC"] == mode
