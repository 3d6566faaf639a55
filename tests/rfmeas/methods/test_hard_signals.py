"""Signals and faults that could give a wrong level unnoticed. The strongest bursts of each scene hold 5 dBm."""

import json
from contextlib import suppress

import pytest

import rfmeas
from support.files import rig
from support.sampling import spread
from support.scenes import ANALYSERS, BLE, METERS, RECEIVERS, SETUPS, budget_s, measure_scene, sweep_times_s


def duty_measured(folder, signal, frequency="915 MHz", **options):
    at = {"frequency": frequency}
    return rig(folder, source=at | {"test_duty": "measure"}, on_air=[at | signal], **options)


def level_dbm(files):
    return files.run().levels[0].measured_dbm


@pytest.mark.parametrize(("on_time", "period"), [("1 ms", "4 ms"), ("20 ms", "300 ms")])
def test_a_dip_in_any_one_sweep_gives_the_right_level_or_none(tmp_path, on_time, period):
    """The DSA815 has no overload flag, so a compressed sweep only reads low."""

    def files(fault):
        signal = {"bandwidth": "10 MHz", "on_time": on_time, "period": period}
        return duty_measured(tmp_path, signal, model="DSA815", placed={"fault": fault})

    transcript = files(None).run(out=tmp_path / "clean").folder / "transcript.jsonl"
    sent = [json.loads(line)["send"] for line in transcript.read_text().splitlines()]
    sweeps = [at for at, command in enumerate(sent, 1) if command == "INIT:IMM"]
    assert sweeps
    for at in spread(sweeps, 6):
        with suppress(rfmeas.StationError):
            assert level_dbm(files({"kind": "overload", "at": at})) == pytest.approx(5, abs=0.15), at


@pytest.mark.parametrize("setup", SETUPS)
@pytest.mark.parametrize("period_us", [10_000, 100_000])
def test_a_short_step_up_in_a_carrier_is_the_strongest_burst(tmp_path, setup, period_us):
    bursts = [
        {"start": "0 us", "length": "100 us"},
        {"start": "100 us", "length": f"{period_us - 100} us", "level": "-3 dB"},
    ]
    files = duty_measured(tmp_path, {"bursts": bursts, "period": f"{period_us} us"}, **SETUPS[setup])
    assert level_dbm(files) == pytest.approx(5, abs=0.15)


@pytest.mark.parametrize("seed", [112, 181])
def test_the_peaks_of_a_modulation_are_not_steps(tmp_path, seed):
    # A seed's scene depends on the list of models.
    outcome = measure_scene(seed, tmp_path, METERS[:4] + ANALYSERS[:6] + RECEIVERS[:2])
    assert (outcome.signal, outcome.within_bounds) == ("LTE, 1.4 MHz", True), outcome


@pytest.mark.parametrize("setup", SETUPS)
def test_bursts_that_each_have_their_own_spectrum_are_refused(tmp_path, setup):
    bursts = [{"start": "0 us", "length": "400 us", "level": "-3 dB"}, {"start": "625 us", "length": "400 us"}]
    hops = {"hops": ["2440 MHz", "2442 MHz"], "hop_order": "cyclic"}
    signal = BLE | hops | {"on_time": None, "bursts": bursts, "period": "1250 us"}
    with pytest.raises(rfmeas.StationError, match="one kind of burst"):
        duty_measured(tmp_path, signal, "2440 MHz", **SETUPS[setup]).run()


@pytest.mark.parametrize("seed", spread(range(6), 2))
def test_slow_bursts_at_a_low_frequency_keep_to_the_budget(tmp_path, seed):
    signal = {"on_time": "29 ms", "period": "300 ms", "bandwidth": "1 MHz"}
    files = duty_measured(tmp_path, signal, "13.56 MHz", model="N9020A", scene={"seed": seed})
    assert level_dbm(files) == pytest.approx(5, abs=0.15)
    assert sweep_times_s(files, 1)[0] <= budget_s(files)


def test_slow_bursts_are_sought_over_the_whole_channel_in_a_wider_filter(tmp_path):
    signal = {"on_time": "5 ms", "period": "300 ms", "tones": ["0 MHz", "4.5 MHz"]}
    assert level_dbm(duty_measured(tmp_path, signal, "433.92 MHz", model="N9020A")) == pytest.approx(5, abs=0.2)
