import pytest

from rfmeas_drivers import CommandError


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
