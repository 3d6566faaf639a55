"""A formula decides only where it is valid. Values are worked out apart."""

import pytest
from pytest import approx

import rfmeas
from support.devices import RULE_SETS, assessed, check_of, radio
from support.files import codes

READER = {"frequency": "13.56 MHz", "field": "84 dBuV/m @ 30 m"}


@pytest.mark.parametrize("rules", RULE_SETS)
@pytest.mark.parametrize("distance", ["0 mm", "20 cm"])
@pytest.mark.parametrize("level", [{"field": "85 dBuV/m @ 3 m"}, {"eirp": "0.1 mW"}])
def test_a_chargers_field_gives_no_power(rules, distance, level):
    result = assessed(rules, distance, radio(frequency="111-148 kHz", **level))
    assert (result.verdict, result.levels[0].power_mw) == ("evaluation-required", None)
    assert {"key-unused", "field-evaluation"} <= codes(result)


@pytest.mark.parametrize("rules", ["fcc", "fcc-d01", "eu", "icnirp-2020"])
@pytest.mark.parametrize("distance", ["19 cm", "20 cm"])
@pytest.mark.parametrize("gain", [None, "0 dBi", "10 dBi"])
def test_a_long_range_reader_needs_an_evaluation(rules, distance, gain):
    assert assessed(rules, distance, radio(**READER, gain=gain)).verdict == "evaluation-required"


def test_a_reader_given_by_its_power_and_true_gain_does_too():
    assert not assessed("fcc", "20 cm", radio(frequency="13.56 MHz", power="4 W", gain="-40 dBi")).passed


def test_an_nfc_lock_passes_by_the_loop_bound():
    """0.0010 A·m² gives 0.020 A/m at 20 cm, against 2.19 / 13.56 A/m."""
    result = assessed("fcc", "20 cm", radio(frequency="13.56 MHz", field="60 dBuV/m @ 3 m", gain=None))
    assert (result.verdict, result.margin_db) == ("compliant", approx(18.0, abs=0.2))
    assert check_of(result, "fcc-mpe").value == approx(0.0003 / 5026.5, rel=1e-3)


@pytest.mark.parametrize(
    ("rules", "frequency", "verdict"),
    [
        ("eu", "2450 MHz", "evaluation-required"),
        ("eu", "10 GHz", "evaluation-required"),
        ("eu", "24 GHz", "compliant"),
        ("fcc-d01", "6115-7115 MHz", "evaluation-required"),
        ("fcc-d01", "8 GHz", "compliant"),
    ],
)
def test_an_estimate_clears_no_portable_where_sar_is_asked_for(rules, frequency, verdict):
    result = assessed(rules, "25 mm", radio(frequency=frequency, power="21 dBm", gain="-3 dBi"))
    assert (result.verdict, "portable-estimate" in codes(result)) == (verdict, verdict == "compliant")


def test_ground_reflection():
    """200 W into 2.2 dBi at 2 m is 1.6904 mW/cm²."""
    station = radio(frequency="50 MHz", power="200 W", gain="2.2 dBi")
    result = assessed("fcc", "2 m", station, exposure={"distance": "2 m", "ground_reflection": True})
    assert check_of(result, "fcc-mpe").value == approx(1.6904, abs=1e-4)


def test_a_band_name_cannot_be_measured():
    with pytest.raises(rfmeas.InputError, match="list its channels"):
        rfmeas.assess({"exposure": {"distance": "5 mm"}, "source": radio(frequency="BLE", measure="conducted")})
