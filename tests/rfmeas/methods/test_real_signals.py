"""Modulated, irregular and crowded signals. Expected values are the scene's: 5 dBm during the strongest bursts."""

import pytest

import rfmeas
from support.files import NOWHERE, codes, rig
from support.scenes import BLE, RADIOS, SETUPS, WIFI, budget_s, sweep_times_s

MEASURE = {"test_duty": "measure"}
FAST = {"on_time": "1 us", "period": "3 us"}
BUSY = WIFI | {"frequency": "2404 MHz", "on_time": "248 us", "period": "300 us", "gap_jitter": "6 ms"}


def level_dbm(result):
    return result.levels[0].measured_dbm


def run_uncontrolled(files):
    """With the device already on, and no way to switch it off."""
    with rfmeas.simulate(files.scene) as simulators:
        return rfmeas.run(files.device, files.bench_on(simulators), no_prompt=True)


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("setup", SETUPS)
@pytest.mark.parametrize("radio", RADIOS)
def test_each_radio_reads_its_burst_power(tmp_path, radio, setup):
    result = rig(tmp_path, source=MEASURE, on_air=[RADIOS[radio]], **SETUPS[setup]).run()
    assert level_dbm(result) == pytest.approx(5, abs=0.15)
    assert not codes(result) & {"unsteady", "off-frequency", "near-noise", "ambient"}
    terms = {term.name for term in result.levels[0].measurements[0].uncertainty.terms}
    assert terms >= {"method", "duty"}


@pytest.mark.parametrize("radio", RADIOS)
def test_a_channel_keeps_to_its_budget_and_a_later_unit_to_half(tmp_path, radio):
    files = rig(tmp_path, "N9020A", source=MEASURE, on_air=[RADIOS[radio]])
    first_s, later_s = sweep_times_s(files)
    assert first_s <= budget_s(files)
    assert later_s <= first_s / 2


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize(
    "changed",
    [
        {"on_time": "0.1 ms"},
        {"frequency": "2403.4 MHz"},
        {"tones": ["0 MHz", "9 MHz"]},
        WIFI,
        {"on_time": "0.376 s", "period": "0.625 s"},
        RADIOS["Wi-Fi at two levels"] | {"modulation": "gfsk", "bandwidth": "1.03 MHz", "on_time": None},
    ],
    ids=range(6),
)
@pytest.mark.parametrize("setup", SETUPS)
def test_a_later_unit_that_differs_is_learnt_anew(tmp_path, setup, changed):
    files = rig(tmp_path, source=MEASURE, on_air=[BLE, BLE | changed], **SETUPS[setup])
    with rfmeas.simulate(files.scene) as simulators:
        unit = 0
        with rfmeas.Station(files.bench_on(simulators), set_device=lambda on: simulators.key(on and unit)) as station:
            for unit in (0, 1, 0):
                assert level_dbm(station.measure(files.device)) == pytest.approx(5, abs=0.15), unit


def test_the_peak_method_says_when_the_peak_stands_above_the_mean(tmp_path):
    def peak(radio):
        return rig(tmp_path, "N9020A", path={"method": "peak"}, on_air=[RADIOS[radio]]).run()

    edr, ble = peak("Bluetooth EDR"), peak("BLE")
    # The crest factor of Bluetooth's DPSK is 3.4 dB.
    assert (level_dbm(edr), "peaks-above-mean" in codes(edr)) == (pytest.approx(8.4, abs=0.5), True)
    assert (level_dbm(ble), "peaks-above-mean" in codes(ble)) == (pytest.approx(5, abs=0.15), False)


def test_a_receiver_reads_the_peak_when_it_is_asked_to(tmp_path):
    assert level_dbm(rig(tmp_path, "ESR", path={"method": "receiver"}).run()) == pytest.approx(5, abs=0.1)


@pytest.mark.parametrize("power_dbm", [-10, -16, -22])
def test_noise_does_not_raise_a_faint_burst(tmp_path, power_dbm):
    result = rig(tmp_path, "N9020A", radiated=True, on_air=[BLE | {"power": f"{power_dbm} dBm"}]).run()
    assert level_dbm(result) == pytest.approx(power_dbm, abs=0.2)


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("apart", ["500 Hz", "50 kHz", "1 MHz", "8 MHz"])
@pytest.mark.parametrize("timing", [{}, {"on_time": "10 ms", "period": "25 ms"}], ids=["continuous", "bursts"])
def test_tones_are_summed(tmp_path, apart, timing):
    result = rig(tmp_path, "N9020A", source=MEASURE, on_air=[{"tones": [f"-{apart}", apart]} | timing]).run()
    assert level_dbm(result) == pytest.approx(5, abs=0.2)


def test_one_resource_block_at_the_edge_of_a_channel(tmp_path):
    block = {"modulation": "sc-fdma", "bandwidth": "180 kHz"}
    channels = ["704 MHz", "707.5 MHz", "711 MHz"]
    on_air = [block | {"frequency": each, "tones": ["-4.41 MHz"]} for each in channels]
    result = rig(tmp_path, "N9020A", source={"frequency": channels}, on_air=on_air).run()
    assert [level.measured_dbm for level in result.levels] == pytest.approx([5] * 3, abs=0.1)


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("setup", SETUPS)
@pytest.mark.parametrize(
    "hopping",
    [
        {"hops": {"from": "2402 MHz", "to": "2480 MHz", "step": "1 MHz"}, "hop_order": "random"},
        {"hops": {"from": "2410 MHz", "to": "2470 MHz", "step": "4 MHz"}, "hop_order": "cyclic"},
        {"hops": ["2442 MHz", "2452 MHz"], "hop_order": "cyclic"},
    ],
    ids=range(3),
)
def test_hopping_is_named(tmp_path, setup, hopping):
    at = {"frequency": "2442 MHz"}
    files = rig(tmp_path, source=at | MEASURE, on_air=[at | BLE | hopping], **SETUPS[setup])
    with pytest.raises(rfmeas.StationError, match="Turn hopping off"):
        files.run()


@pytest.mark.parametrize("setup", SETUPS)
def test_bursts_too_fast_need_their_duty_stated(tmp_path, setup):
    with pytest.raises(rfmeas.StationError, match="test_duty"):
        rig(tmp_path, source=MEASURE, on_air=[FAST], **SETUPS[setup]).run()
    stated = rig(tmp_path, source={"test_duty": "33.3 %"}, on_air=[FAST], **SETUPS[setup]).run()
    assert level_dbm(stated) == pytest.approx(5, abs=0.15)


@pytest.mark.parametrize("setup", SETUPS)
def test_a_stated_duty_that_fast_bursts_rule_out_is_refused(tmp_path, setup):
    with pytest.raises(rfmeas.StationError, match="not the 100 % of test_duty"):
        rig(tmp_path, on_air=[FAST], **SETUPS[setup]).run()


@pytest.mark.parametrize("period_s", [0.35, 1.8, 2, 2.5])
@pytest.mark.parametrize("model", ["N1914A", "NRP18S"])
def test_a_meter_alone_averages_packets_of_seconds(tmp_path, model, period_s):
    on_air = {"on_time": f"{period_s / 5} s", "period": f"{period_s} s"}
    result = rig(tmp_path, model, source={"test_duty": "20 %"}, on_air=[on_air]).run()
    assert level_dbm(result) == pytest.approx(5, abs=0.15)


def test_a_signal_that_fills_every_span_is_too_wide(tmp_path):
    at = {"frequency": "1200 MHz"}
    with pytest.raises(rfmeas.StationError, match="too wide for the analyser"):
        rig(tmp_path, "DSA815", source=at, on_air=[at | {"bandwidth": "1000 MHz", "power": "20 dBm"}]).run()


@pytest.mark.parametrize("ambient", [BUSY, {"frequency": "2402.2 MHz"}], ids=["bursts", "carrier"])
class TestAmbients:
    def files(self, folder, ambient, power_dbm, on_air=(BLE,)):
        scene = {"ambient": [ambient | {"power": f"{power_dbm} dBm"}]}
        return rig(folder, "N9020A", radiated=True, source={"test_duty": None}, on_air=on_air, scene=scene)

    def test_one_is_never_taken_for_a_dead_device(self, tmp_path, ambient):
        with pytest.raises(rfmeas.StationError, match="ambient"):
            self.files(tmp_path, ambient, 5, on_air=[]).run()

    def test_a_strong_one_stops_the_run(self, tmp_path, ambient):
        with pytest.raises(rfmeas.StationError, match="ambient"):
            self.files(tmp_path, ambient, 2).run()

    def test_a_strong_one_is_named_even_if_the_device_stays_on(self, tmp_path, ambient):
        with pytest.raises(rfmeas.StationError, match="ambient"):
            run_uncontrolled(self.files(tmp_path, ambient, 6 if "period" in ambient else 2))

    def test_a_weak_one_does_no_harm(self, tmp_path, ambient):
        assert level_dbm(self.files(tmp_path, ambient, -18).run()) == pytest.approx(5, abs=0.1)

    def test_one_in_the_next_channel_is_left_out(self, tmp_path, ambient):
        files = self.files(tmp_path, ambient | {"frequency": "2432 MHz"}, 5)
        assert level_dbm(files.run()) == pytest.approx(5, abs=0.1)
        assert level_dbm(run_uncontrolled(files)) == pytest.approx(5, abs=0.1)


def test_what_a_sensor_shows_with_the_device_off_is_not_taken_for_it(tmp_path):
    scene = {"ambient": [{"frequency": "900 MHz", "power": "-25 dBm", "cabled": True}]}
    unzeroed = {"instrument": {"main": {"address": NOWHERE, "zero": False}}}
    with pytest.raises(rfmeas.StationError, match="with the device off"):
        rig(tmp_path, on_air=[], scene=scene, bench=unzeroed).run()
    assert level_dbm(rig(tmp_path, scene=scene, bench=unzeroed).run()) == pytest.approx(5, abs=0.02)


def test_the_x_series_reads_levels_in_no_more_than_3_mhz(tmp_path):
    for radio in ("BLE", "Wi-Fi", "LoRa"):
        (reading,) = rig(tmp_path, "N9020A", source=MEASURE, on_air=[RADIOS[radio]]).run().readings
        assert float(reading.instruments[0].settings["BAND"]) <= 3e6
        assert reading.observation.envelope.rbw_hz <= 3e6


def test_slow_work_is_announced_with_its_time(tmp_path):
    announced = []
    files = rig(tmp_path, "N9020A", source=MEASURE, on_air=[RADIOS["LoRa"]])
    files.run(activity=lambda what, time_s: announced.append((what, time_s)))
    assert dict(announced)["reading the level"] == pytest.approx(3 * 2, rel=0.1)
    assert sum(time_s for _, time_s in announced) == pytest.approx(sweep_times_s(files, 1)[0], rel=0.15)
