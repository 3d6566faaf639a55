"""Bursts and gaps about as short as an analyser's shortest point: 10 µs on an ESA, 1.7 µs on a Rigol."""

import pytest

import rfmeas
from support.files import codes, rig


def run(folder, model, on_us, period_us, test_duty="measure"):
    on_air = {"frequency": "915 MHz", "on_time": f"{on_us} us", "period": f"{period_us} us"}
    return rig(folder, model, source={"frequency": "915 MHz", "test_duty": test_duty}, on_air=[on_air]).run()


@pytest.mark.parametrize(
    ("model", "on_us", "period_us"), [("E4407B", 2, 10), ("E4407B", 40, 50), ("E4407B", 100, 110), ("DSA815", 8, 10)]
)
def test_they_are_not_taken_for_a_continuous_signal(tmp_path, model, on_us, period_us):
    with pytest.raises(rfmeas.StationError, match="too short to resolve"):
        run(tmp_path, model, on_us, period_us)


def test_with_their_duty_stated_they_are_measured(tmp_path):
    assert run(tmp_path, "E4407B", 40, 50, "80 %").levels[0].measured_dbm == pytest.approx(5, abs=0.3)


def test_those_that_two_tones_could_imitate_give_a_warning(tmp_path):
    assert "peaks-above-mean" in codes(run(tmp_path, "E4407B", 5, 10))
