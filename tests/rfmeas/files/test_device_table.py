"""A device file that takes its rows from a table."""

from pathlib import Path

import pytest

import rfmeas
from support.files import write
from support.tables import F


def test_a_device_file_takes_its_rows_from_a_table_and_gives_what_they_leave_out():
    Path("powers.csv").write_text("Source,Frequency (MHz),Power (dBm),Distance (mm)\nBLE,2402,0,\nBLE,2480,3,10\n")
    own = {"name": "NFC", "frequency": "13.56 MHz", "tune_up": "0.1 mW"}
    device = {
        "table": "powers.csv",
        "simultaneous": [],
        "exposure": {"distance": "5 mm"},
        "source": [{"name": "BLE", "gain": "3 dBi", "tolerance": "1 dB"}, own],
    }
    result = rfmeas.evaluate(write(Path("device.toml"), device))
    assert [level.eirp_mw for level in result.levels] == pytest.approx([2.512, 5.012, None], abs=1e-3)
    assert [channel.distance_mm for channel in result.assessments[0].sources[0].channels] == [5, 10]


def test_a_table_never_silently_replaces_what_the_device_file_says():
    Path("powers.csv").write_text(f"{F},Target power (dBm),Gain (dBi)\n2402,4,0\n")
    device = {"table": "powers.csv", "exposure": {"distance": "5 mm"}, "source": [{"name": "BLE", "tolerance": "2 dB"}]}
    assert rfmeas.evaluate(write(Path("device.toml"), device)).levels[0].burst_dbm == 6
    device["source"][0]["gain"] = "10 dBi"
    with pytest.raises(rfmeas.InputError, match="gain: every row of the table has its own"):
        rfmeas.evaluate(write(Path("device.toml"), device))


def with_device(table, **source):
    Path("powers.csv").write_text(table)
    device = {"table": "powers.csv", "exposure": {"distance": "5 mm"}, "source": [{"name": "BLE"} | source]}
    return rfmeas.evaluate(write(Path("device.toml"), device))


def test_the_device_files_feed_loss_does_not_lower_a_rows_eirp():
    result = with_device("Frequency (MHz),Power (dBm),Gain (dBi),EIRP (dBm)\n2480,3,6,9\n", feed_loss="3 dB")
    assert (result.levels[0].eirp_mw, result.passed) == (pytest.approx(10**0.9), False)


def test_a_gain_from_a_rows_eirp_does_not_replace_the_device_files():
    with pytest.raises(rfmeas.InputError, match=r"line 2.*gives a gain, and so does"):
        with_device("Frequency (MHz),Power (dBm),EIRP (dBm)\n2480,4,4\n2402,-5,\n", gain="6 dBi")
