"""One source: thresholds met exactly, bands and missing inputs."""

import math

import pytest
from pytest import approx

from support.devices import RULE_SETS, assessed, check_of, radio, source_of
from support.files import codes

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SPHERE_AT_20_CM_M2 = 4 * math.pi * 0.2**2


@pytest.mark.parametrize(
    "level",
    [
        {"power": "0 dBm"},
        {"power": "1 mW"},
        {"power": "0.001 W"},
        {"power": "-30 dBW"},
        {"power": "10 dBm", "duty": "10 %"},
        {"power": "8 mW", "duty": "GSM 1 slot"},
        {"power": "3 mW", "duty": "1/3"},
        {"power": "-0.3 ± 0.3 dBm"},
        {"tune_up": "-0.3 ± 0.3 dBm"},
        {"power": "-0.7 dBm", "tolerance": "0.7 dB"},
        {"power": "0.8 mW", "tolerance": "25 %"},
        {"power": "0.1 mW", "test_duty": "10 %"},
        {"eirp": "3.3 dBm", "gain": "3.3 dBi"},
        {"erp": "0.1 dBm", "gain": "0.1 dBd"},
        {"gain": None, "chain": [{"power": "0.1 mW"}, {"power": "0.2 mW"}, {"power": "0.7 mW"}]},
    ],
    ids=str,
)
def test_one_milliwatt_passes_however_it_is_written(level):
    result = assessed("fcc", "0 mm", radio(frequency="13.56 MHz", **level))
    check = check_of(result, "fcc-1mw")
    assert (result.verdict, check.passed) == ("exempt", True)
    assert 1 - 1e-12 < check.value <= check.limit == 1
    assert check.margin_db >= 0


@pytest.mark.parametrize(
    ("rules", "check", "frequency", "distance", "key", "edge_mw"),
    [
        ("fcc", "fcc-1mw", "2450 MHz", "5 mm", "power", 1),
        ("fcc", "fcc-sar-based", "2450 MHz", "30 cm", "power", 3060),
        ("fcc", "fcc-sar-based", "900 MHz", "30 cm", "power", 1836),
        ("fcc", "fcc-mpe-based", "2450 MHz", "20 cm", "erp", 768),
        ("fcc", "fcc-mpe", "2450 MHz", "20 cm", "eirp", 10_000 * SPHERE_AT_20_CM_M2),
        ("fcc-d01", "d01-sar-exclusion", "4 GHz", "60 mm", "power", 175),
        ("fcc-d01", "d01-sar-exclusion", "10 MHz", "5 mm", "power", 150 / math.sqrt(0.1)),
        ("ised-5", "ised-sar-exemption", "2450 MHz", "5 mm", "power", 4),
        ("ised-6", "ised-sar-exemption", "2450 MHz", "10 mm", "eirp", 7),
        ("ised-5", "ised-eirp-exemption", "100 MHz", "25 cm", "eirp", 600),
        ("ised-6", "ised-1mw", "8 GHz", "5 mm", "power", 1),
        ("ised-6", "ised-reference-level", "10 GHz", "20 cm", "eirp", 10_000 * SPHERE_AT_20_CM_M2),
        ("eu", "eu-low-power", "2450 MHz", "5 mm", "power", 20),
        ("eu", "eu-reference-level", "900 MHz", "20 cm", "eirp", 4500 * SPHERE_AT_20_CM_M2),
        ("icnirp-2020", "icnirp-reference-level", "100 MHz", "20 cm", "eirp", 2000 * SPHERE_AT_20_CM_M2),
    ],
)
def test_a_threshold_includes_its_edge(rules, check, frequency, distance, key, edge_mw):
    sources = [
        radio(str(at), frequency=frequency, **{key: f"{edge_mw * factor!r} mW"})
        for at, factor in enumerate((1 - 1e-9, 1, 1 + 1e-9))
    ]
    result = assessed(rules, distance, *sources, simultaneous=[])
    assert [check_of(result, check, at).passed for at in range(3)] == [True, True, False]


@pytest.mark.parametrize(
    ("power", "frequency", "distance", "body", "value", "passed"),
    [
        ("9.49 mW", "2480 MHz", "5 mm", "head-body", 2.8, True),
        ("9.5 mW", "2480 MHz", "5 mm", "head-body", 3.1, False),
        ("0.49 mW", "2480 MHz", "5 mm", "head-body", 0.0, True),
        ("2.5 mW", "1 GHz", "5 mm", "head-body", 0.6, True),
        ("15 mW", "1 GHz", "0 mm", "head-body", 3.0, True),
        ("61 mW", "1 GHz", "20 mm", "head-body", 3.1, False),
        ("76 mW", "1 GHz", "25 mm", "head-body", 3.0, True),
        ("18 mW", "1 GHz", "5.5 mm", "head-body", 3.0, True),
        ("18 mW", "1 GHz", "5.4 mm", "head-body", 3.6, False),
        ("75 mW", "1 GHz", "10 mm", "extremity", 7.5, True),
        ("76 mW", "1 GHz", "10 mm", "extremity", 7.6, False),
    ],
)
def test_d01_rounds_halves_up_before_it_compares(power, frequency, distance, body, value, passed):
    result = assessed("fcc-d01", distance, radio(power=power, frequency=frequency), body=body)
    check = check_of(result, "d01-sar-exclusion")
    assert (check.value, check.passed) == (value, passed)


@pytest.mark.parametrize(
    ("rules", "frequency", "distance", "power", "verdict"),
    [
        ("fcc", "2450 MHz", "5 mm", "3 mW", "evaluation-required"),
        ("fcc", "2450 MHz", "199 mm", "3.1 W", "evaluation-required"),
        ("fcc", "2450 MHz", "20 cm", "3.1 W", "compliant"),
        ("fcc", "2450 MHz", "20 cm", "5.1 W", "exceeds-limit"),
        ("fcc", "60 GHz", "10 mm", "10 mW", "compliant"),
        ("fcc", "60 GHz", "10 mm", "13 mW", "exceeds-limit"),
        ("fcc", "8 GHz", "5 mm", "1.1 mW", "evaluation-required"),
        ("fcc", "200 GHz", "1 m", "0.1 mW", "evaluation-required"),
        ("fcc-d01", "2450 MHz", "20 cm", "1 mW", "compliant"),
        ("ised-6", "60 GHz", "10 cm", "0.1 mW", "evaluation-required"),
        ("ised-6", "2450 MHz", "1 m", "10 W", "compliant"),
        ("ised-5", "1 MHz", "5 mm", "0.1 mW", "evaluation-required"),
        ("ised-5", "1 MHz", "1 m", "0.1 mW", "evaluation-required"),
        ("ised-6", "1 MHz", "1 m", "0.1 mW", "evaluation-required"),
        ("eu", "2450 MHz", "5 mm", "21 mW", "evaluation-required"),
        ("eu", "2450 MHz", "50 mm", "100 mW", "evaluation-required"),
        ("eu", "2450 MHz", "50 mm", "1 W", "evaluation-required"),
        ("icnirp-2020", "2450 MHz", "5 mm", "0.001 mW", "compliant"),
        ("icnirp-2020", "2450 MHz", "20 cm", "5.1 W", "exceeds-limit"),
    ],
)
def test_verdict(rules, frequency, distance, power, verdict):
    result = assessed(rules, distance, radio(frequency=frequency, power=power))
    assert result.verdict == verdict
    assert source_of(result).device_class == ("mobile" if distance in ("20 cm", "1 m") else "portable")


@pytest.mark.parametrize(
    ("rules", "check", "band", "distance", "worst_mhz", "limit"),
    [
        ("fcc", "fcc-sar-based", "2402-2480 MHz", "5 mm", 2480, 2.7172),
        ("fcc", "fcc-sar-based", "902-928 MHz", "10 cm", 902, 666.87),
        ("fcc", "fcc-mpe-based", "20-400 MHz", "3 m", 30, 3830 * 9),
        ("ised-5", "ised-sar-exemption", "700-1900 MHz", "50 mm", 835, 130),
        ("ised-6", "ised-eirp-exemption", "30-400 MHz", "1 m", 48, 600),
        # 150/√f + (100 - 50)·f/150 is least where its slope is zero.
        ("fcc-d01", "d01-sar-exclusion", "150-900 MHz", "100 mm", 369.93, 369.93),
    ],
)
def test_a_band_is_judged_at_its_worst_frequency(rules, check, band, distance, worst_mhz, limit):
    found = check_of(assessed(rules, distance, radio(frequency=band, power="1 mW")), check)
    assert (found.frequency_mhz, found.limit) == approx((worst_mhz, limit), rel=5e-5)


def test_a_band_across_100_mhz_shows_milliwatts_as_milliwatts():
    result = assessed("fcc-d01", "50 mm", radio(frequency="88-108 MHz", power="200 mW"))
    for shown in (check_of(result, "d01-sar-exclusion"), source_of(result).channels[0]):
        assert (shown.value, shown.limit, shown.unit) == (approx(200), approx(237.17, abs=0.01), "mW")


def test_a_check_fails_if_any_channel_fails_by_however_little():
    channels = [
        {"frequency": "1 GHz", "power": "15 mW", "distance": "5 mm"},
        {"frequency": "4 GHz", "power": "175.0001 mW", "distance": "60 mm"},
    ]
    assert check_of(assessed("fcc-d01", "5 mm", radio(channel=channels)), "d01-sar-exclusion").passed is False


@pytest.mark.parametrize(
    ("rules", "check"), [("fcc", "fcc-sar-based"), ("fcc-d01", "d01-sar-exclusion"), ("ised-6", "ised-sar-exemption")]
)
def test_a_check_that_covers_part_of_a_band_does_not_clear_it(rules, check):
    result = assessed(rules, "5 mm", radio(frequency="5925-7125 MHz", power="1.1 mW"))
    assert "7125 MHz is outside" in check_of(result, check).reason
    assert result.verdict == "evaluation-required"


def test_channels_may_pass_by_different_routes():
    channels = [{"frequency": "13.56 MHz", "power": "0.5 mW"}, {"power": "2 mW"}]
    source = source_of(assessed("fcc", "5 mm", radio(channel=channels)))
    assert (source.verdict, source.decided_by) == ("exempt", ("fcc-1mw", "fcc-sar-based"))


def test_erp_counts_where_it_is_above_the_power():
    result = assessed("fcc", "5 mm", radio(frequency="2480 MHz", power="2.5 mW", gain="10 dBi"))
    assert check_of(result, "fcc-sar-based").value == approx(25 / 10**0.215)
    assert not result.passed


@pytest.mark.parametrize(
    ("rules", "distance", "level"),
    [
        *((rules, "1 m", {"power": "1.1 mW"}) for rules in RULE_SETS if rules != "eu"),
        *((rules, "5 mm", {"eirp": "0.1 mW"}) for rules in RULE_SETS if rules != "eu"),
    ],
)
def test_no_gain_is_assumed(rules, distance, level):
    result = assessed(rules, distance, radio(gain=None, **level))
    assert result.verdict == "evaluation-required"
    assert any("antenna gain" in (check.reason or "") for check in source_of(result).checks)


def test_power_stands_in_for_the_erp_of_a_small_antenna_under_fcc_alone():
    result = assessed(["fcc", "ised-6"], "5 mm", radio(gain=None, small_antenna=True, power="2 mW"))
    assert [each.verdict for each in result.assessments] == ["exempt", "evaluation-required"]
    assert "power-for-erp" in codes(result)


def test_an_array_of_small_antennas_is_not_a_small_antenna():
    array = radio(gain=None, small_antenna=True, chain=[{"power": "1 mW"}, {"power": "1 mW"}])
    assert not assessed("fcc", "5 mm", array).passed
    assert assessed("fcc", "5 mm", array | {"signals": "uncorrelated"}).passed


@pytest.mark.parametrize("rules", RULE_SETS)
@pytest.mark.parametrize("distance", ["0 mm", "1 m"])
def test_an_implant_has_no_route_above_one_milliwatt(rules, distance):
    result = assessed(rules, distance, radio(frequency="403 MHz", power="1.01 mW"), body="implant")
    assert result.verdict == "evaluation-required"


@pytest.mark.parametrize("rules", ["fcc", "ised-5", "ised-6"])
def test_an_implant_is_exempt_at_one_milliwatt(rules):
    assert assessed(rules, "0 mm", radio(frequency="403 MHz", power="1 mW"), body="implant").verdict == "exempt"


def test_the_extremity_factor_does_not_clear_a_mobile_device_that_is_over_the_mpe():
    assert assessed("fcc", "20 cm", radio(power="7 W"), body="extremity").verdict == "exceeds-limit"


def test_eu_limits_a_pulse_to_a_thousand_times_the_level():
    result = assessed("eu", "1 m", radio(power="200 kW", duty="0.01 %"))
    assert check_of(result, "eu-reference-level").value == approx(200 / (4 * math.pi))
    assert result.verdict == "exceeds-limit"
