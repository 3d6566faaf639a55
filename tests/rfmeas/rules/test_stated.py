"""Evaluations that the device file states: SAR, power density and probe readings."""

import math

import pytest
from pytest import approx

from rfmeas import InputError
from rfmeas.rules.assessing import result_of
from support.devices import RULE_SETS, assessed, channel_of, device, group_of, radio, source_of
from support.files import codes

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

CHARGER = {"frequency": "111-148 kHz", "gain": None, "power": "15 W"}
WIFI_6E = {"frequency": "5955-7115 MHz", "tune_up": "12 dBm", "gain": "3 dBi"}


@pytest.mark.parametrize("rules", ["fcc", "fcc-d01", "ised-6"])
def test_each_part_of_a_band_passes_by_its_own_evaluation(rules):
    sar, density = {"sar": "0.5 W/kg", "rules": rules}, {"power_density": "5 W/m2"}
    result = assessed(rules, "5 mm", radio(**WIFI_6E, evaluated=[sar, density]))
    assert result.verdict == "compliant"
    assert [part.band_mhz for part in channel_of(result).parts] == [(5955, 6000), (6000, 7115)]
    for one in (sar, density):
        assert not assessed(rules, "5 mm", radio(**WIFI_6E, evaluated=one)).passed
    assert assessed(rules, "5 mm", radio(**WIFI_6E | {"frequency": "6000-7115 MHz"}, evaluated=density)).passed


def test_a_stated_sar_counts_just_above_6_ghz():
    def wifi(sar):
        stated = [{"sar": sar, "rules": "fcc"}, {"power_density": "3 W/m2"}]
        return radio(**WIFI_6E | {"frequency": "6105-7115 MHz"}, evaluated=stated)

    assert assessed("fcc", "5 mm", wifi("2.5 W/kg")).verdict == "exceeds-limit"
    other = radio("B", power="15 dBm", evaluated={"sar": "1 W/kg", "rules": "fcc"})
    assert group_of(assessed("fcc", "5 mm", wifi("1.4 W/kg"), other)).ratio == approx(1.5)


@pytest.mark.parametrize("rules", ["ised-5", "ised-6", "icnirp-2020"])
def test_a_portable_above_6_ghz_has_the_local_limit(rules):
    handset = radio(frequency="27.5-28.35 GHz", power="10 dBm", gain="10 dBi", evaluated={"power_density": "15 W/m2"})
    assert channel_of(assessed(rules, "2 mm", handset)).limit == approx(30.43, abs=0.01)
    assert assessed(rules, "20 cm", handset).verdict == "exceeds-limit"


@pytest.mark.parametrize(
    ("rules", "population", "frequency", "e_v_m", "h_a_m"),
    [
        ("fcc", "general", "111-148 kHz", 614, 1.63),
        ("fcc", "general", "85 kHz", 83, 90),
        ("fcc-d01", "general", "13.56 MHz", 60.77, 0.1615),
        ("fcc", "occupational", "13.56 MHz", 135.84, 0.3606),
        ("ised-6", "general", "111-148 kHz", 83, 4.932),
        ("ised-5", "general", "13.56 MHz", 27.46, 0.0728),
        ("eu", "general", "111-148 kHz", 87, 5),
        ("eu", "general", "13.56 MHz", 28, 0.073),
        ("eu", "occupational", "20 kHz", 610, 24.4),
        ("icnirp-2020", "general", "111-148 kHz", 83, 14.86),
        ("icnirp-2020", "general", "13.56 MHz", 48.36, 0.1622),
    ],
)
def test_probe_readings_are_held_to_the_field_limits(rules, population, frequency, e_v_m, h_a_m):
    def judged(e, h):
        stated = {"e_field": e and f"{e * e_v_m} V/m", "h_field": h and f"{h * h_a_m} A/m"}
        return assessed(
            rules, "20 cm", radio(**CHARGER | {"frequency": frequency}, evaluated=stated), population=population
        )

    assert [each.limit for each in source_of(judged(0.5, 0.9)).evaluations] == approx([e_v_m, h_a_m], rel=1e-3)
    assert (judged(0.5, 0.9).verdict, judged(0.5, 0.9).margin_db) == ("compliant", approx(0.915, abs=0.01))
    assert judged(1.01, 0.1).verdict == judged(None, 1.01).verdict == "exceeds-limit"
    assert judged(None, 0.1).verdict == "evaluation-required"


def test_a_probe_may_read_microtesla():
    result = assessed("fcc", "20 cm", radio(**CHARGER, evaluated={"e_field": "1 V/m", "h_field": "0.30 µT"}))
    assert channel_of(result).ratio == approx(0.146, abs=0.001)


@pytest.mark.parametrize(
    ("distance", "h_field", "power", "code"),
    [
        ("20 cm", "0.81 A/m", "15 W", "charger-under-half"),
        ("20 cm", "0.82 A/m", "15 W", "charger-review"),
        ("10 cm", "0.1 A/m", "15 W", "charger-review"),
        ("20 cm", "0.1 A/m", "16 W", "charger-review"),
    ],
)
def test_the_half_limit_test_for_chargers(distance, h_field, power, code):
    result = assessed(
        "fcc", distance, radio(**CHARGER | {"power": power}, evaluated={"e_field": "9 V/m", "h_field": h_field})
    )
    assert result.passed
    assert {each for each in codes(result) if each.startswith("charger")} == {code}


def test_no_distance_is_offered_closer_than_a_stated_evaluation():
    assert (
        source_of(
            assessed("fcc", "50 cm", radio(power="27 dBm", evaluated={"power_density": "9 W/m2"}))
        ).min_distance_mm
        == 500
    )


@pytest.mark.parametrize(
    ("rules", "keys", "frequency", "distance", "evaluation", "verdict"),
    [
        ("fcc", {}, "2450 MHz", "5 mm", {"sar": "1.6 W/kg"}, "compliant"),
        ("fcc", {}, "2450 MHz", "5 mm", {"sar": "1.61 W/kg"}, "exceeds-limit"),
        ("fcc", {"body": "extremity"}, "2450 MHz", "5 mm", {"sar": "4 W/kg"}, "compliant"),
        ("fcc", {"population": "occupational"}, "2450 MHz", "5 mm", {"sar": "8 W/kg"}, "compliant"),
        ("fcc", {"population": "occupational"}, "2450 MHz", "5 mm", {"sar": "8.1 W/kg"}, "exceeds-limit"),
        ("fcc", {}, "2450 MHz", "5 mm", {"sar": "1 W/kg", "rules": "eu"}, "evaluation-required"),
        ("fcc", {}, "2450 MHz", "5 mm", {"power_density": "0.1 mW/cm2"}, "evaluation-required"),
        ("fcc", {}, "28 GHz", "1 mm", {"power_density": "1 mW/cm2"}, "compliant"),
        ("fcc", {}, "28 GHz", "1 mm", {"sar": "0.1 W/kg"}, "evaluation-required"),
        ("fcc", {}, "2450 MHz", "20 cm", {"power_density": "1.1 mW/cm2"}, "exceeds-limit"),
        ("fcc", {}, "5925-7125 MHz", "5 mm", {"sar": "1 W/kg"}, "evaluation-required"),
        ("fcc", {}, "5925-7125 MHz", "10 cm", {"sar": "2 W/kg"}, "exceeds-limit"),
        ("fcc", {}, "5925-7125 MHz", "10 cm", {"power_density": "2 mW/cm2"}, "exceeds-limit"),
        ("eu", {}, "2450 MHz", "5 mm", {"sar": "2 W/kg"}, "compliant"),
        ("eu", {}, "2450 MHz", "5 mm", {"power_density": "1 W/m2"}, "evaluation-required"),
        ("eu", {}, "28 GHz", "1 mm", {"power_density": "1 W/m2"}, "compliant"),
        ("icnirp-2020", {}, "28 GHz", "1 mm", {"power_density": "1 W/m2"}, "evaluation-required"),
        ("icnirp-2020", {}, "10 MHz", "5 mm", {"sar": "1 W/kg"}, "evaluation-required"),
        *((rules, {}, "6.78 MHz", "5 mm", {"sar": "1 W/kg"}, "evaluation-required") for rules in RULE_SETS[2:]),
    ],
)
def test_stated_evaluation(rules, keys, frequency, distance, evaluation, verdict):
    source = radio(frequency=frequency, power="100 mW", evaluated={"rules": rules} | evaluation)
    assert assessed(rules, distance, source, **keys).verdict == verdict


@pytest.mark.parametrize(
    ("distance", "evaluation"), [("5 mm", {"sar": "0.8 W/kg"}), ("20 cm", {"power_density": "5 W/m2"})]
)
def test_a_stated_evaluation_caps_the_margin(distance, evaluation):
    result = assessed("fcc", distance, radio(power="0.1 mW", evaluated={"rules": "fcc"} | evaluation))
    assert result.margin_db == approx(10 * math.log10(2))
    assert source_of(result).max_power_dbm is None


def test_a_stated_evaluation_holds_farther_away_but_not_closer():
    stated = device("fcc", "10 mm", radio(power="100 mW", evaluated={"sar": "1 W/kg", "rules": "fcc"}))
    assert source_of(result_of(stated)).min_distance_mm == 10
    assert [result_of(stated.reassessed(None, mm)).passed for mm in (10, 15)] == [True, True]
    with pytest.raises(InputError, match="made farther away"):
        stated.reassessed(None, 9.9)


def test_each_exposure_has_its_own_distances_and_evaluations():
    exposures = [
        {"name": "head", "distance": "5 mm", "distances": {"B": "25 mm"}},
        {"name": "wrist", "distance": "5 mm", "body": "extremity"},
    ]
    first = radio(power="6 mW", evaluated={"sar": "1.7 W/kg", "rules": "fcc", "exposure": "head"})
    result = assessed("fcc", "", first, radio("B", power="50 mW"), exposure=exposures, simultaneous=[])
    assert {each.exposure: [(s.distance_mm, s.verdict) for s in each.sources] for each in result.assessments} == {
        "head": [(5, "exceeds-limit"), (25, "exempt")],
        "wrist": [(5, "exempt"), (5, "evaluation-required")],
    }
