"""Burst power and duty from a power sensor with no analyser."""

import pytest
from pytest import approx

import rfmeas
from support.commands import invoke
from support.files import codes, rig
from support.scenes import BLE, RADIOS, WIFI, sweep_times_s, truth_of

SENSORS = ("NRP18S", "U2021XA")
PULSES = {"on_time": "20 us", "period": "200 us"}


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    """A simulator knows at once that no trigger will come."""
    monkeypatch.setattr("rfmeas_drivers.link.link.Link.pause", lambda link, duration_s: None)


def alone(folder, model, signal, test_duty="measure", **changes):
    return rig(folder, model, source={"test_duty": test_duty}, on_air=[{"power": "10 dBm"} | signal], **changes)


def level_dbm(result):
    return result.levels[0].measured_dbm


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("model", SENSORS)
@pytest.mark.parametrize("radio", RADIOS)
def test_each_radio_gives_its_level_and_duty(tmp_path, model, radio):
    files = alone(tmp_path, model, RADIOS[radio])
    (level,) = files.run().levels
    assert level.measured_dbm == approx(10, abs=0.15)
    assert level.measurements[0].test_duty_percent == approx(100 * truth_of(files).duty, rel=0.07)


@pytest.mark.parametrize("model", SENSORS)
@pytest.mark.parametrize("modulation", [{}, WIFI])
def test_one_short_burst_among_forty_weaker_ones_sets_the_level(tmp_path, model, modulation):
    weaker = [{"start": f"{2 * at} ms", "length": "1 ms", "level": "-2 dB"} for at in range(40)]
    signal = modulation | {"bursts": [*weaker, {"start": "81 ms", "length": "200 us"}], "period": "82 ms"}
    assert level_dbm(alone(tmp_path, model, signal).run()) == approx(10, abs=0.2)


@pytest.mark.parametrize("radio", ["BLE", "Wi-Fi", "LTE TDD, 10 MHz", "NB-IoT"])
def test_a_trace_of_single_samples_gives_the_level_too(tmp_path, radio):
    files = alone(tmp_path, "U2021XA", RADIOS[radio], placed={"traits": ["sampled-trace"]})
    assert level_dbm(files.run()) == approx(10, abs=0.3)


@pytest.mark.parametrize("model", SENSORS)
@pytest.mark.parametrize(("stated", "expected_dbm"), [("100 %", 10), ("80 %", 10), ("30.08 %", 13.01)])
def test_of_a_stated_and_a_measured_duty_the_lower_is_used(tmp_path, model, stated, expected_dbm):
    result = alone(tmp_path, model, BLE, stated).run()
    assert level_dbm(result) == approx(expected_dbm, abs=0.1)
    assert "test-duty-mismatch" in codes(result)


@pytest.mark.parametrize("model", SENSORS)
def test_a_carrier_that_is_stated_to_be_one_costs_little_and_raises_no_doubt(tmp_path, model):
    files = alone(tmp_path, model, {}, "100 %")
    assert not {code for code in codes(files.run()) if "duty" in code}
    assert sweep_times_s(files, 1)[0] < 1.2


@pytest.mark.parametrize(
    ("signal", "traits", "stated", "cause"),
    [
        (PULSES, [], "10 %", "too short to resolve"),
        ({"on_time": "1 us", "period": "7 us"}, [], "14.286 %", "too short to resolve"),
        (BLE | {"power": "-25 dBm"}, [], "60.16 %", "too weak"),
        (BLE, ["thermal-sensor"], "60.16 %", "cannot (time bursts|measure the duty)"),
    ],
)
def test_bursts_that_cannot_be_timed_need_a_stated_duty(tmp_path, signal, traits, stated, cause):
    with pytest.raises(rfmeas.RfmeasError, match=cause):
        alone(tmp_path, "NRP18S", signal, placed={"traits": traits}).run()
    files = alone(tmp_path, "NRP18S", signal, stated, placed={"traits": traits})
    result = files.run()
    assert level_dbm(result) == approx(truth_of(files).power_dbm, abs=0.1)
    assert "duty-unknown" in codes(result)


@pytest.mark.parametrize(("on_time", "period"), [("1 us", "10 us"), ("5 us", "10 us"), ("1 us", "5 us")])
def test_pulses_in_step_with_the_points_are_not_taken_for_a_carrier(tmp_path, on_time, period):
    pulses = {"on_time": on_time, "period": period}
    with pytest.raises(rfmeas.StationError, match="too short to resolve"):
        alone(tmp_path, "NRP18S", pulses).run()
    assert "duty-unknown" in codes(alone(tmp_path, "NRP18S", pulses, "100 %").run())


def test_bursts_too_rare_to_average_are_not_blamed_on_a_transmitter_that_is_off(tmp_path):
    with pytest.raises(rfmeas.StationError, match=r"bursts of -0\.3 dBm, but their mean .* under its floor of -35"):
        alone(tmp_path, "U2021XA", {"on_time": "100 us", "period": "1 s"}).run()


def test_bursts_that_cannot_be_timed_still_rule_out_a_stated_duty(tmp_path):
    with pytest.raises(rfmeas.StationError, match="which the 100 % of test_duty does not allow"):
        alone(tmp_path, "NRP18S", PULSES, "100 %").run()


def test_traces_that_disagree_with_the_ungated_mean_give_no_duty(tmp_path, monkeypatch):
    from rfmeas_sims.physics.video import Video

    true_mw = Video.trace_mw
    monkeypatch.setattr(Video, "trace_mw", lambda *arguments, **options: 0.8 * true_mw(*arguments, **options))
    with pytest.raises(rfmeas.StationError, match="two readings disagree"):
        alone(tmp_path, "NRP18S", BLE).run()


def test_the_report_says_that_the_sensor_timed_the_bursts(tmp_path):
    alone(tmp_path, "U2021XA", BLE).run(out=tmp_path / "run")
    assert invoke("report", tmp_path / "run", "--out", tmp_path / "report.html").exit_code == 0
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "the power sensor recorded the power against time" in report
    assert "zero span" not in report.lower()


def test_the_safe_input_is_that_of_the_sensor_on_a_base_unit(tmp_path):
    strong = {"source": {"tune_up": "40 dBm"}, "on_air": [{"power": "40 dBm"}]}
    assert level_dbm(rig(tmp_path, "NRX", placed={"traits": ["25-db-sensor"]}, **strong).run()) == approx(40, abs=0.1)
    with pytest.raises(rfmeas.StationError, match=r"not keyed.*safe input is 20 dBm"):
        rig(tmp_path, "NRX", **strong).run()
