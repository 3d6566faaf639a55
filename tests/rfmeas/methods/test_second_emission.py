"""Two emissions in one channel, each with its own rhythm."""

import pytest

import rfmeas
from support.files import rig
from support.scenes import BLE, RADIOS, WIFI, sweep_times_s

KEYED = {"on_time": "2 ms", "period": "8 ms"}


def run_both(folder, first, second, mhz=2440, offset_mhz=5, model="N9020A", seed=1, **options):
    """A scene keys one transmitter, so the second is a cabled ambient, and the device is never seen off."""
    at = {"frequency": f"{mhz} MHz"}
    other = {"frequency": f"{mhz + offset_mhz} MHz", "power": "5 dBm", "cabled": True} | second
    scene = {"seed": seed, "ambient": [other]}
    files = rig(folder, model, source=at | {"test_duty": "measure"}, on_air=[at | first], scene=scene, **options)
    with rfmeas.simulate(files.scene) as simulators:
        simulators.key(0)
        return rfmeas.run(files.device, files.bench_on(simulators, zero=False), no_prompt=True)


#: The first emission, the second, and the MHz between them.
APART = {
    "a keyed tone beside a carrier": ({}, KEYED, 5),
    "within the filter": ({}, KEYED, 1),
    "weak, on the filter's slope": ({}, KEYED | {"power": "-4 dBm"}, 2),
    "at the edge of the channel": ({}, KEYED, -30),
    "seldom": ({}, {"on_time": "1 ms", "period": "40 ms"}, 7),
    "fast": ({}, {"on_time": "2 us", "period": "10 us"}, 7),
    "slower than the first one's bursts": (BLE, KEYED, 5),
    "a carrier beside bursts": (BLE, {}, 6),
    "a carrier far from bursts, which is not hopping": (KEYED, {}, 20),
    "within continuous OFDM": (WIFI, KEYED, 4),
    "within Wi-Fi": (RADIOS["Wi-Fi"], KEYED, 4),
}


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("case", APART)
def test_emissions_that_are_not_keyed_together_are_refused(tmp_path, case, seed):
    first, second, offset_mhz = APART[case]
    with pytest.raises(rfmeas.StationError, match="not keyed together"):
        run_both(tmp_path, first, second, offset_mhz=offset_mhz, seed=seed)


@pytest.mark.parametrize(
    ("model", "duty_model"), [("FSV", None), ("DSA815", None), ("SSA3021X", None), ("ESR", None), ("N1914A", "N9020A")]
)
def test_every_family_refuses_a_keyed_tone_beside_a_carrier(tmp_path, model, duty_model):
    with pytest.raises(rfmeas.StationError, match="not keyed together"):
        run_both(tmp_path, {}, KEYED, 915, model=model, duty_model=duty_model)


@pytest.mark.parametrize(("second", "total_dbm"), [({}, 8.01), (KEYED | {"power": "-15 dBm"}, 5.04)])
def test_a_second_carrier_is_summed_and_a_faint_keyed_one_does_no_harm(tmp_path, second, total_dbm):
    assert run_both(tmp_path, {}, second).levels[0].measured_dbm == pytest.approx(total_dbm, abs=0.1)


@pytest.mark.parametrize("signal", [{}, BLE])
def test_beacons_on_a_neighbouring_channel_are_no_second_emission(tmp_path, signal):
    beacons = WIFI | {"frequency": "2427 MHz", "power": "5 dBm", "on_time": "1.4 ms", "period": "100 ms"}
    files = rig(
        tmp_path,
        "N9020A",
        radiated=True,
        source={"test_duty": "measure"},
        on_air=[signal],
        scene={"ambient": [beacons]},
    )
    assert files.run().levels[0].measured_dbm == pytest.approx(5, abs=0.1)


def test_a_keyed_tone_beside_a_carrier_is_refused_over_the_air(tmp_path):
    with pytest.raises(rfmeas.StationError, match=r"not keyed together.*ambient"):
        run_both(tmp_path, {}, KEYED, radiated=True)


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("seed", [1, 3, 5])
@pytest.mark.parametrize("radio", ["OOK remote", "Wi-Fi at two levels"])
def test_a_search_that_differs_by_chance_does_not_make_a_later_unit_slow(tmp_path, radio, seed):
    files = rig(tmp_path, "N9020A", source={"test_duty": "measure"}, on_air=[RADIOS[radio]], scene={"seed": seed})
    first_s, later_s = sweep_times_s(files)
    assert later_s <= first_s / 2
