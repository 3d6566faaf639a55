import math

import pytest

from rfmeas_sims import Placement, Scene, Transmitter

METER = Placement(model="N1914A")


@pytest.mark.parametrize(
    "wrong",
    [
        {"frequency_hz": 0},
        {"frequency_hz": "1 GHz"},
        {"power_dbm": math.nan},
        {"gain_dbi": math.inf},
        {"bandwidth_hz": -1},
        {"jitter_db": -1},
        {"period_s": 0},
        {"bursts": [(0, 1)]},
        {"period_s": 1, "bursts": [(0, 0)]},
        {"period_s": 1, "bursts": [(-0.1, 0.5)]},
        {"period_s": 1, "bursts": [(0.6, 0.5)]},
        {"period_s": 1, "bursts": [(0, 0.5), (0.4, 0.2)]},
        {"period_s": 1, "bursts": (0, 0.5)},
    ],
)
def test_a_nonsensical_transmitter_is_refused(wrong):
    with pytest.raises(ValueError):
        Transmitter(**{"frequency_hz": 1e9, "power_dbm": 0, **wrong})


@pytest.mark.parametrize(
    "wrong",
    [
        {"model": "N0000A"},
        {"distance_m": 3},
        {"antenna_factor_db_m": 30},
        {"distance_m": 0, "antenna_factor_db_m": 30},
        {"loss_db": []},
        {"loss_db": "3 dB"},
        {"loss_db": [(2e9, 1), (1e9, 2)]},
        {"preamp_db": math.nan},
        {"serial": "a,b"},
        {"port": 65536},
        {"protocol": "gpib"},
        {"faults": ["drop"]},
    ],
)
def test_a_nonsensical_placement_is_refused(wrong):
    with pytest.raises(ValueError):
        Placement(**{"model": "N1914A", **wrong})


@pytest.mark.parametrize(
    "wrong",
    [
        {"instruments": {}},
        {"instruments": {"a": "N1914A"}},
        {"instruments": dict.fromkeys("ab", Placement(model="N1914A", port=5025))},
        {"transmitters": [1]},
        {"seed": -1},
    ],
)
def test_a_nonsensical_scene_is_refused(wrong):
    with pytest.raises(ValueError):
        Scene(**{"transmitters": [], "instruments": {"a": METER}, **wrong})


@pytest.mark.parametrize(("frequency_hz", "loss_db"), [(0.5e9, 2), (1.5e9, 3), (3e9, 4)])
def test_a_curve_is_interpolated_and_held_at_its_ends(meter, frequency_hz, loss_db):
    client = meter(frequency_hz=frequency_hz, gain_dbi=6, path={"loss_db": [(1e9, 2), (2e9, 4)]})
    assert client.number(f"FREQ {frequency_hz};:READ?") == pytest.approx(-loss_db, abs=0.01)


def test_over_the_air_0_dbm_eirp_gives_95_23_dbuv_m_at_3_m(meter):
    path = {"distance_m": 3, "antenna_factor_db_m": 28.2, "loss_db": 4.1, "preamp_db": 30}
    reading_dbm = meter(power_dbm=-2, gain_dbi=2, path=path).number("READ?")
    assert reading_dbm + 106.99 + 28.2 + 4.1 - 30 == pytest.approx(95.23, abs=0.01)


PULSED = {"period_s": 2e-3, "bursts": [(0, 1e-3)]}


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"modulation": "qam"}, "modulation is 'qam'; expected one of gfsk"),
        ({"gap_jitter_s": -1, **PULSED}, "gap_jitter_s is -1"),
        ({"gap_jitter_s": 1e-4}, "gap_jitter_s is given for a continuous signal"),
        ({"droop_db": -1, **PULSED}, "droop_db is -1"),
        ({"droop_db": 1}, "droop_db is given for a continuous signal"),
        ({"period_s": 1, "bursts": [(0, 0.5, 1)]}, "level_db is 1"),
        ({"period_s": 1, "bursts": [(0, 0.5, -1, 0)]}, "bursts is"),
        ({"tones_hz": 5e4}, "tones_hz is 50000.0; expected a list"),
        ({"tones_hz": [1e3, 1e3]}, "all different"),
        ({"tones_hz": [1e9]}, "offsets from the frequency"),
        ({"hops_hz": [1e9, 2e9]}, "hops_hz is given for a continuous signal"),
        ({"hops_hz": [1e9], **PULSED}, "hops_hz has 1 different"),
        ({"hops_hz": [-1e6, 1e6], **PULSED}, "above 0 Hz"),
        ({"hop_order": "up"}, "hop_order is 'up'"),
    ],
)
def test_a_refused_signal_is_named_with_its_cause(wrong, words):
    with pytest.raises(ValueError, match=words):
        Transmitter(frequency_hz=1e9, power_dbm=0, **wrong)


@pytest.mark.parametrize(
    ("timing", "duty", "spacing_s"),
    [
        ({}, 1, None),
        ({"period_s": 1, "bursts": [(0, 1)]}, 1, None),
        (PULSED, 0.5, 2e-3),
        ({"gap_jitter_s": 1e-3, **PULSED}, 0.4, 2.5e-3),
        ({"period_s": 10, "bursts": [(0, 1), (2, 2, -5)], "gap_jitter_s": 2}, 0.25, 6),
        ({"period_s": 10, "bursts": [(0, 1), (1, 2, -5)], "gap_jitter_s": 4}, 0.25, 6),
        ({"period_s": 1, "bursts": [(0, 1)], "hops_hz": [1e9, 2e9]}, 1, 1),
        ({"modulation": "ook"}, 49 / 128, 44.8e-3),
        ({"modulation": "ook", "period_s": 0.448, "bursts": [(0, 0.0896)]}, 49 / 128 / 5, 0.448),
    ],
)
def test_a_transmitter_gives_its_true_timing(timing, duty, spacing_s):
    transmitter = Transmitter(frequency_hz=1e9, power_dbm=0, **timing)
    assert (transmitter.duty, transmitter.mean_spacing_s) == pytest.approx((duty, spacing_s))


@pytest.mark.parametrize("traits", [["no-preamp"], "zero-needed", None])
def test_a_trait_that_the_model_cannot_have_is_refused(traits):
    with pytest.raises(ValueError, match="expected a list of any of zero-needed, static-error"):
        Placement(model="NRP18S", traits=traits)
