"""Which of the scene's transmitters a radio becomes, and how what it was told changes that."""

import pytest

from rfmeas_sims import Transmitter
from rfmeas_sims.world import Sending


@pytest.fixture
def it(air):
    return air(
        Transmitter(frequency_hz=2402.05e6, power_dbm=3),
        Transmitter(frequency_hz=2440e6, power_dbm=7, period_s=0.01, bursts=[(0, 0.001)]),
    )


@pytest.mark.parametrize(
    ("told_mhz", "heard"), [(2402, (2402.05, 3)), (2440, (2440, 7)), (2442, (2442, 7)), (2480, None)]
)
def test_unarmed_it_is_the_nearest_transmitter(it, told_mhz, heard):
    it.world.send("radio", Sending(frequency_hz=told_mhz * 1e6))
    assert it.heard == heard
    assert it.world.transmitting


@pytest.mark.parametrize(("told_mhz", "heard_mhz"), [(2402, 2402.05), (2440, 2440.05)])
def test_armed_a_wrong_channel_shows_as_an_offset(it, told_mhz, heard_mhz):
    it.world.arm({None: 0}, 2402e6)
    assert it.heard is None
    it.world.send("radio", Sending(frequency_hz=told_mhz * 1e6))
    assert it.heard == (heard_mhz, 3)


def test_the_highest_power_is_the_armed_transmitters(it):
    assert it.world.highest_dbm == 7
    it.world.arm({None: 0}, 2402e6)
    assert it.world.highest_dbm == 3


def test_a_back_off_lowers_the_level_and_a_stop_ends_it(it):
    it.world.send("radio", Sending(frequency_hz=2440e6, below_highest_db=4.5))
    assert it.heard == (2440, 2.5)
    it.world.send("another", None)
    assert it.heard
    it.world.send("radio", None)
    assert (it.heard, it.world.transmitting) == (None, False)


@pytest.mark.parametrize(("told_mhz", "duty"), [(2402, 0.5), (2440, 0.1)])
def test_a_transmitter_keeps_its_own_timing(it, told_mhz, duty):
    it.world.send("radio", Sending(frequency_hz=told_mhz * 1e6, on_s=0.001, period_s=0.002))
    assert it.duty == pytest.approx(duty)


def test_a_frequency_too_low_for_the_signal_sends_nothing(air):
    it = air(Transmitter(frequency_hz=2440e6, power_dbm=7, bandwidth_hz=1e6))
    it.world.arm({None: 0}, 2440e6)
    it.world.send("radio", Sending(frequency_hz=2440))
    assert it.heard is None
