"""Whole runs on analysers that have no overload flag, with strong inputs."""

import pytest

import rfmeas
from support.files import rig
from support.scenes import RADIOS

both = pytest.mark.parametrize("model", ["E4440A", "E4407B"])


def run(folder, model, radio, input_dbm):
    on_air = [RADIOS[radio] | {"power": f"{input_dbm + 10.3} dBm"}]
    return rig(folder, model, source={"test_duty": "measure"}, on_air=on_air).run()


@both
@pytest.mark.parametrize(("radio", "input_dbm"), [("BLE", 29), ("Wi-Fi, 80 MHz", 25)])
def test_a_strong_input_is_not_compressed(tmp_path, model, radio, input_dbm):
    assert run(tmp_path, model, radio, input_dbm).levels[0].measured_dbm == pytest.approx(input_dbm + 10.3, abs=0.3)


@both
def test_more_than_the_safe_input_is_refused(tmp_path, model):
    with pytest.raises(rfmeas.StationError, match="Add an attenuator"):
        run(tmp_path, model, "BLE", 33)
