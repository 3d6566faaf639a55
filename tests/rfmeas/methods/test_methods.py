"""Burst power and duty of real kinds of signal. Expected values are the scene's."""

from contextlib import closing
from itertools import islice

import pytest

import rfmeas
from support.files import NOWHERE, codes, rig
from support.sampling import spread
from support.scenes import ANALYSERS, METERS, MODELS, RECEIVERS, measure_scene

WIDE = {"bandwidth": "20 MHz"}
PULSED = {"on_time": "0.4 ms", "period": "1.25 ms"}
AT_915 = {"frequency": "915 MHz"}


def measured(result):
    (level,) = result.levels
    return level.measured_dbm, level.measurements[0]


@pytest.mark.parametrize("seed", spread(range(60), 30))
def test_seeded_scenes(tmp_path, seed):
    outcome = measure_scene(seed, tmp_path)
    assert outcome.within_bounds, outcome


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize(
    ("on_time", "period", "percent"),
    [("5 us", "0.5 ms", 1), ("1 ms", "100 ms", 1), ("97 ms", "100 ms", 97), ("0.485 ms", "0.5 ms", 97)],
)
@pytest.mark.parametrize("signal", [{}, {"bandwidth": "40 MHz"}], ids=["carrier", "wide"])
@pytest.mark.parametrize("model", ["N9020A", "DSA815", "SSA3021X", "ESR"])
def test_the_corners_of_duty_and_period(tmp_path, model, signal, on_time, period, percent):
    on_air = AT_915 | signal | {"on_time": on_time, "period": period}
    level_dbm, measurement = measured(
        rig(tmp_path, model, source=AT_915 | {"test_duty": "measure"}, on_air=[on_air]).run()
    )
    assert level_dbm == pytest.approx(5, abs=0.3)
    # A filter of 1 MHz takes 0.3 µs from a carrier's burst.
    blurred = on_time == "5 us" and not signal and model in ("DSA815", "SSA3021X")
    assert measurement.test_duty_percent == pytest.approx(percent, rel=0.06 if blurred else 0.02)


@pytest.mark.parametrize(
    ("model", "signal", "method"),
    [
        ("N9020A", {"bandwidth": "1 MHz"}, "burst-mean"),
        ("N9020A", WIDE, "channel-power"),
        ("DSA815", {"bandwidth": "1 MHz"}, "channel-power"),
        ("ESR", {}, "burst-mean"),
        ("ESR", {"bandwidth": "1 MHz"}, "burst-mean"),
        ("ESW", WIDE, "channel-power"),
    ],
)
def test_the_method_follows_from_signal_and_instrument(tmp_path, model, signal, method):
    files = rig(tmp_path, model, source=AT_915 | {"test_duty": None}, on_air=[AT_915 | PULSED | signal])
    level_dbm, measurement = measured(files.run())
    assert (measurement.method, level_dbm) == (method, pytest.approx(5, abs=0.15))


def test_the_method_can_be_named_and_the_device_file_has_the_last_word(tmp_path):
    files = rig(
        tmp_path,
        "FSW",
        source={"method": "channel-power", "test_duty": "32 %"},
        path={"method": "peak"},
        on_air=[PULSED],
    )
    level_dbm, measurement = measured(files.run())
    assert (measurement.method, level_dbm) == ("channel-power", pytest.approx(5, abs=0.15))


@pytest.mark.parametrize(("model", "method"), [("N9020A", "peak"), ("ESR", "receiver")])
def test_a_filter_narrower_than_the_signal_is_refused(tmp_path, model, method):
    with pytest.raises(rfmeas.StationError, match=r"the signal is (19|20)\S* MHz wide.*would read low"):
        rig(tmp_path, model, path={"method": method}, on_air=[WIDE]).run()


def test_a_filter_only_just_wide_enough_is_a_finding(tmp_path):
    assert "narrow-rbw" in codes(
        rig(tmp_path, "ESR", path={"method": "receiver"}, on_air=[{"bandwidth": "0.5 MHz"}]).run()
    )


def test_a_peak_reading_is_not_corrected_for_the_test_duty(tmp_path):
    assert measured(rig(tmp_path, "N9020A", source={"test_duty": "32 %"}, on_air=[PULSED]).run())[0] == pytest.approx(
        5, abs=0.1
    )


def test_a_wrong_stated_duty_cannot_lower_the_channel_power(tmp_path):
    result = rig(tmp_path, "N9020A", source={"test_duty": "100 %"}, on_air=[WIDE | PULSED]).run()
    assert measured(result)[0] == pytest.approx(5, abs=0.1)
    assert "test-duty-mismatch" in codes(result)


@pytest.mark.parametrize(("on_time", "correction_db"), [("9.9 ms", 0), ("9.7 ms", 0.1323)])
def test_from_98_percent_a_signal_counts_as_continuous(tmp_path, on_time, correction_db):
    files = rig(
        tmp_path, source={"test_duty": "measure"}, duty_model="N9020A", on_air=[{"on_time": on_time, "period": "10 ms"}]
    )
    (step,) = [step for step in files.run().levels[0].steps if step.name.startswith("test-mode duty")]
    assert step.change_db == pytest.approx(correction_db, abs=0.002)


@pytest.mark.parametrize("model", ["N9020A", "DSA815"])
@pytest.mark.parametrize(
    ("bursts", "period_ms"),
    [
        ([(0, 1), (2, 0.5), (7, 2)], 20),
        ([(0, 1), (5, 2)], 10),
        ([(2 * number, 1) for number in range(10)], 100),
        ([(0, 9), (10, 0.6), (11.2, 0.6), (12.4, 0.6), (14.2, 1.2)], 65),
    ],
)
def test_irregular_pulse_trains(tmp_path, model, bursts, period_ms):
    train = {
        "period": f"{period_ms} ms",
        "bursts": [{"start": f"{start} ms", "length": f"{length} ms"} for start, length in bursts],
    }
    result = rig(tmp_path, model, source=AT_915 | {"test_duty": "measure"}, on_air=[AT_915 | WIDE | train]).run()
    timing = result.readings[0].observation.timing
    assert timing.duty == pytest.approx(sum(length for _, length in bursts) / period_ms, rel=0.02)
    # 601 points cannot hold two periods and show each of the closest bursts.
    if model != "DSA815" or len(bursts) == 2:
        assert (timing.period_s, timing.bursts_per_period) == (pytest.approx(period_ms / 1000, rel=0.01), len(bursts))
    assert measured(result)[0] == pytest.approx(5, abs=0.3)


@pytest.mark.sampled(every=4)
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    ("on_time", "period"), [("0.1 s", "1 s"), ("0.8 s", "1.5 s"), ("1 us", "10 ms"), ("20 us", "100 ms")]
)
def test_pulses_too_slow_or_too_short_are_read_right_or_not_quietly(tmp_path, on_time, period, seed):
    model = MODELS[seed]
    files = rig(
        tmp_path,
        model,
        source=AT_915 | {"test_duty": "measure" if seed % 2 or model in METERS else None},
        on_air=[AT_915 | {"on_time": on_time, "period": period, "bandwidth": "10 MHz" if seed % 3 else None}],
        duty_model="DSA815" if model in METERS else None,
        scene={"seed": seed},
    )
    try:
        result = files.run()
    except rfmeas.StationError:
        return
    assert measured(result)[0] > 4.7 or "unsteady" in codes(result)


def test_too_few_points_in_a_burst_are_a_finding(tmp_path):
    options = {"source": AT_915 | {"test_duty": "measure"}, "on_air": [AT_915 | {"on_time": "1 ms", "period": "50 ms"}]}
    assert "duty-resolution" in codes(rig(tmp_path, "DSA815", **options).run())
    assert "duty-resolution" not in codes(rig(tmp_path, "N9020A", **options).run())


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("signal", [{}, PULSED, {"on_time": "1 ms", "period": "100 ms"}])
@pytest.mark.parametrize("model", ["N9020A", "DSA815", "ESR"])
def test_an_emission_off_its_channel_is_found_and_reported(tmp_path, model, signal):
    files = rig(
        tmp_path,
        model,
        radiated=True,
        source=AT_915 | {"test_duty": None},
        on_air=[signal | {"frequency": "918.3 MHz"}],
    )
    result = files.run()
    assert measured(result)[0] == pytest.approx(5, abs=0.3)
    assert "off-frequency" in codes(result)


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("power_dbm", [-45, 0, 27])
@pytest.mark.parametrize("model", ANALYSERS + RECEIVERS)
def test_the_analyser_ranges_itself(tmp_path, model, power_dbm):
    files = rig(tmp_path, model, source=AT_915, on_air=[AT_915 | {"power": f"{power_dbm} dBm"}])
    assert measured(files.run())[0] == pytest.approx(power_dbm, abs=0.3)


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("on_air", [[], [AT_915 | {"power": "-150 dBm"}]], ids=["off", "leaking"])
def test_a_transmitter_that_is_off_gets_no_verdict(tmp_path, model, on_air):
    with pytest.raises(rfmeas.StationError, match="no signal"):
        rig(tmp_path, model, source=AT_915 | {"tune_up": "5 dBm"}, on_air=on_air).run()


@pytest.mark.parametrize("model", MODELS)
def test_an_overload_that_ranging_cannot_mend_gets_no_verdict(tmp_path, model):
    with pytest.raises(rfmeas.StationError, match=r"overloaded|above the highest reference level"):
        rig(tmp_path, model, source=AT_915, on_air=[AT_915 | {"power": "52 dBm"}]).run()


@pytest.mark.parametrize("model", ["N1914A", "N9020A", "DSA815"])
@pytest.mark.parametrize("signal", [{}, WIDE | PULSED], ids=["carrier", "wide"])
def test_towards_the_noise_a_reading_is_right_or_flagged_or_refused(tmp_path, model, signal):
    seen = set()
    for power_dbm in spread(range(-30, -100, -3), 8, model):
        source = AT_915 | {"test_duty": "32 %" if signal else "100 %"}
        try:
            result = rig(tmp_path, model, source=source, on_air=[AT_915 | signal | {"power": f"{power_dbm} dBm"}]).run()
        except rfmeas.StationError:
            seen.add("refused")
            continue
        seen.add("read")
        assert measured(result)[0] > power_dbm - 0.5
        assert "near-noise" in codes(result) or measured(result)[0] == pytest.approx(power_dbm, abs=0.3)
    assert seen == {"read", "refused"}


def test_an_unsteady_reading_is_a_finding_and_a_wild_one_no_verdict(tmp_path):
    many = {"station": {"repeats": 10}}
    result = rig(tmp_path, on_air=[{"jitter": "0.4 dB"}], bench=many).run()
    assert "unsteady" in codes(result)
    assert measured(result)[0] == pytest.approx(max(result.readings[0].observation.values_dbm) + 10.3)
    with pytest.raises(rfmeas.StationError, match="unsteady"):
        rig(tmp_path, on_air=[{"jitter": "4 dB"}], bench=many).run()


def test_an_unsafe_level_is_refused_before_keying(tmp_path):
    keyed = []
    with pytest.raises(rfmeas.StationError, match=r"not keyed.*25\.70 dBm"):
        rig(tmp_path, source={"tune_up": "35 ± 1 dBm"}).run(set_device=keyed.append)
    assert not any(keyed)
    sturdy = {"instrument": {"main": {"address": NOWHERE, "max_input": "30 dBm"}}}
    assert rig(tmp_path, source={"tune_up": "35 ± 1 dBm"}, bench=sturdy).run().levels[0].burst_dbm == 36


def test_ports_are_measured_in_turn_and_summed(tmp_path):
    source = {"gain": None, "chain": [{"gain": "2 dBi"}, {"gain": "2 dBi"}]}
    (level,) = rig(tmp_path, source=source, on_air=[{"power": "10 mW"}, {"power": "5 mW"}]).run().levels
    assert level.power_mw == pytest.approx(15, rel=0.005)
    # Two correlated chains add 3.01 dB to 2 dBi.
    assert level.eirp_mw == pytest.approx(15 * 2 * 1.5849, rel=0.005)


def test_the_highest_polarisation_and_position_counts(tmp_path):
    path = {"polarisations": ["H", "V"], "positions": ["flat", "upright"]}
    on_air = [{"power": "-8 dBm"}, {"polarisation": "V", "position": "flat"}]
    (level,) = rig(tmp_path, "FSV", radiated=True, path=path, on_air=on_air).run().levels
    assert [round(each.level_dbm) for each in level.measurements] == [-8, 5, -8, -8]
    assert level.measured_dbm == pytest.approx(5, abs=0.1)


def test_a_band_is_measured_at_three_channels_and_judged_whole(tmp_path):
    on_air = [{"frequency": f"{mhz} MHz", "power": f"{dbm} dBm"} for mhz, dbm in ((2402, 4), (2440, 1), (2480, 2))]
    result = rig(
        tmp_path, source={"frequency": "2402-2480 MHz"}, on_air=on_air, device={"exposure": {"distance": "5 mm"}}
    ).run()
    check = next(each for each in result.assessments[0].sources[0].checks if each.id == "fcc-sar-based")
    assert (check.frequency_mhz, check.value) == (2480, pytest.approx(2.512, rel=0.005))


@pytest.mark.parametrize(("frequency", "size"), [("13.56 MHz", None), ("5800 MHz", "30 cm")])
def test_a_range_inside_the_near_field_is_a_finding(tmp_path, frequency, size):
    at = {"frequency": frequency}
    result = rig(tmp_path, "FSW", radiated=True, source=at, on_air=[at], path={"antenna_size": size}).run()
    assert any(each.code == "near-field" and "3 m is inside" in each.message for each in result.findings)


def test_a_cable_that_varies_is_interpolated_and_never_extrapolated(tmp_path):
    (tmp_path / "cable.csv").write_text("Frequency (MHz),Loss (dB)\n2000,1\n3000,3\n")
    path = {"loss": ["10 dB", "cable.csv"]}
    assert measured(rig(tmp_path, path=path, placed={"loss": "11.804 dB"}).run())[0] == pytest.approx(5, abs=0.02)
    with pytest.raises(rfmeas.InputError, match=r"cable\.csv.*2000-3000 MHz.*915 MHz"):
        rig(tmp_path, path=path, source=AT_915).run()


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize(("on_time", "period"), [("1 us", "3 us"), ("0.4 us", "4 us"), ("0.5 us", "5 us")])
@pytest.mark.parametrize("model", ["N9020A", "DSA815"])
def test_bursts_too_fast_to_resolve_are_not_taken_as_continuous(tmp_path, model, on_time, period):
    on_air = AT_915 | WIDE | {"on_time": on_time, "period": period}
    with pytest.raises(rfmeas.StationError, match=r"too short to resolve.*test_duty"):
        rig(tmp_path, model, source=AT_915 | {"test_duty": "measure"}, on_air=[on_air]).run()


@pytest.mark.parametrize("model", ["DSA815", "SSA3021X"])
def test_99_percent_is_measured_with_few_points(tmp_path, model):
    on_air = AT_915 | WIDE | {"on_time": "19.8 ms", "period": "20 ms"}
    level_dbm, measurement = measured(
        rig(tmp_path, model, source=AT_915 | {"test_duty": "measure"}, on_air=[on_air]).run()
    )
    assert (level_dbm, measurement.test_duty_percent) == (pytest.approx(5, abs=0.1), pytest.approx(99, abs=1))


@pytest.mark.parametrize("bandwidth", ["160 MHz", "320 MHz"])
def test_the_widest_wifi_channels(tmp_path, bandwidth):
    channel = {"frequency": "5250 MHz"}
    result = rig(tmp_path, "FSW", source=channel, on_air=[channel | {"bandwidth": bandwidth}]).run()
    assert measured(result)[0] == pytest.approx(5, abs=0.1)


def test_a_duty_instrument_checks_the_duty_stated_for_a_meter(tmp_path):
    result = rig(tmp_path, duty_model="N9020A", on_air=[{"on_time": "1 ms", "period": "10 ms"}]).run()
    assert measured(result)[0] == pytest.approx(5, abs=0.1)
    assert "test-duty-mismatch" in codes(result)


@pytest.mark.parametrize(("test_duty", "read"), [("100 %", ["main"]), ("measure", ["main", "timer"])])
def test_only_the_instruments_that_were_read_are_recorded(tmp_path, test_duty, read):
    result = rig(tmp_path, "FSV", duty_model="N9020A", source={"test_duty": test_duty}).run()
    assert [each.name for each in result.readings[0].instruments] == read


def test_a_duty_instrument_must_be_an_analyser_even_if_it_is_not_read(tmp_path):
    with pytest.raises(rfmeas.InputError, match='duty_instrument: "timer" is not an analyser'):
        rig(tmp_path, "FSV", duty_model="N1914A").run()


def test_a_channel_does_not_take_its_neighbours_transmitter(tmp_path):
    with pytest.raises(rfmeas.StationError, match="2412 MHz: no signal"):
        rig(tmp_path, source={"frequency": ["2402 MHz", "2412 MHz"]}).run()


def test_an_emission_on_another_steps_channel_gives_no_verdict(tmp_path):
    with rfmeas.simulate(rig(tmp_path, "FSV").scene) as simulators:
        bench = {"instrument": {"main": {"address": simulators.addresses["main"]}}}
        files = rig(tmp_path, "FSV", source={"frequency": ["2402 MHz", "2404 MHz"]}, bench=bench)
        with pytest.raises(rfmeas.StationError, match=r"2404 MHz: .* another step's channel"):
            rfmeas.run(files.device, files.bench, no_prompt=True)


def test_a_measured_level_over_the_safe_input_stops_the_run(tmp_path):
    bench = {"instrument": {"main": {"address": NOWHERE, "max_input": "-10 dBm"}}}
    with pytest.raises(rfmeas.StationError, match="safe input is -10 dBm"):
        rig(tmp_path, "N9020A", bench=bench).run()


def test_a_sensor_with_no_overload_flag_is_doubted_above_its_usual_limit(tmp_path):
    bench = {"instrument": {"main": {"address": NOWHERE, "max_input": "30 dBm"}}}
    assert "overload-unknown" in codes(rig(tmp_path, "NRP18S", bench=bench, on_air=[{"power": "35 dBm"}]).run())


def test_a_channel_beyond_the_analyser_names_its_range(tmp_path):
    with pytest.raises(rfmeas.StationError, match="cannot be tuned around 2402 MHz; check its frequency range"):
        rig(tmp_path, "SSA3021X").run()


def test_watching_slow_bursts_on_a_meter_holds_the_true_level(tmp_path):
    files = rig(tmp_path, source={"test_duty": "10 %"}, on_air=[{"on_time": "7.5 ms", "period": "75 ms"}])
    with closing(rfmeas.watch(files.device, files.bench, sim=files.scene)) as samples:
        assert [each.level_dbm for each in islice(samples, 8)] == pytest.approx([5] * 8, abs=0.12)
