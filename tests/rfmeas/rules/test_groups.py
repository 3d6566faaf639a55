"""Sources that transmit together."""

import math

import pytest
from pytest import approx

from support.devices import assessed, group_of, radio
from support.files import codes

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
PTH_MW = 2.7438  # 2450 MHz, 5 mm


def nfc(name, power):
    return radio(name, frequency="13.56 MHz", power=power)


def measured(name, sar_w_kg, rules, power="1 W"):
    return radio(name, power=power, evaluated={"sar": f"{sar_w_kg} W/kg", "rules": rules})


def terms(result):
    return [(term.check, term.ratio and approx(term.ratio, rel=1e-4)) for term in group_of(result).terms]


@pytest.mark.parametrize(
    ("powers", "spacing", "passed"),
    [
        (("0.5 mW", "0.499 mW"), None, True),
        (("0.5 mW", "0.5 mW"), None, False),
        (("0.3 mW", "0.7 mW"), None, False),
        (("1 mW", "1 mW"), "19.99 mm", False),
        (("1 mW", "1 mW"), "2 cm", True),
        (("1 mW", "1.001 mW"), "2 cm", False),
    ],
)
@pytest.mark.parametrize("body", ["head-body", "implant"])
def test_fcc_one_milliwatt_sources(powers, spacing, passed, body):
    result = assessed("fcc", "5 mm", *map(nfc, "AB", powers), antenna_spacing=spacing, body=body)
    assert group_of(result).verdict == ("exempt" if passed else "evaluation-required")


def test_antenna_spacing_must_be_known_for_every_pair():
    sources = [nfc(name, "1 mW") for name in "ABC"]
    pairs = [{"sources": list(names), "antenna_spacing": "3 cm"} for names in ("AB", "AC", "BC")]
    assert assessed("fcc", "5 mm", *sources, pair=pairs).passed
    assert not assessed("fcc", "5 mm", *sources, pair=[*pairs[:2], pairs[0]]).passed
    close = pairs[0] | {"antenna_spacing": "1 cm"}
    assert not assessed("fcc", "5 mm", *sources, pair=close, antenna_spacing="3 cm").passed


def test_a_spacing_holds_only_in_the_exposure_that_it_names():
    exposures = [{"name": name, "distance": "5 mm"} for name in ("open", "folded")]
    pair = {"sources": ["A", "B"], "antenna_spacing": "8 cm", "exposure": "open"}
    result = assessed("fcc", "", nfc("A", "1 mW"), nfc("B", "1 mW"), exposure=exposures, pair=pair)
    assert [each.verdict for each in result.assessments] == ["exempt", "evaluation-required"]


def test_a_one_milliwatt_source_is_never_dropped_from_a_sum():
    result = assessed("fcc", "5 mm", nfc("NFC", "0.1 mW"), radio("BT", power="2 mW"))
    assert [source.verdict for source in result.assessments[0].sources] == ["exempt", "exempt"]
    assert (result.verdict, group_of(result).ratio, result.margin_db) == ("evaluation-required", None, None)
    assert "no valid term for NFC" in group_of(result).sums[-1].reason
    assert group_of(result).power_cut_db == approx(10 * math.log10(2.1), abs=1e-5)


def test_fcc_sum_takes_each_source_at_its_worst_mode_by_its_best_term():
    result = assessed(
        "fcc",
        "5 mm",
        radio("A", mode=[{"power": "0.2 mW"}, {"power": "0.5 mW"}]),
        radio("B", frequency="28 GHz", erp="4.8 mW", distance="5 cm"),
        radio("C", power="306 mW", distance="20 cm"),
        measured("D", 0.8, "fcc"),
    )
    assert terms(result) == [
        ("fcc-sar-based", 0.5 / PTH_MW),
        ("fcc-mpe-based", 0.1),
        ("fcc-sar-based", 0.1),
        ("stated-sar", 0.5),
    ]
    assert (group_of(result).verdict, group_of(result).ratio) == ("exempt", approx(0.7 + 0.5 / PTH_MW, rel=1e-4))


@pytest.mark.parametrize(
    ("second_mw", "verdict"),
    [(2039.99, "exempt"), (2040, "exempt"), (2040.01, "compliant"), (4006, "compliant"), (4007, "exceeds-limit")],
)
def test_fcc_sum_includes_its_edge(second_mw, verdict):
    result = assessed("fcc", "20 cm", radio(power="1020 mW"), radio("B", power=f"{second_mw} mW"))
    assert group_of(result).verdict == verdict


def test_only_the_named_groups_add_up():
    sources = [radio(name, power=power) for name, power in zip("ABC", ("2 mW", "2 mW", "0.5 mW"), strict=True)]
    assert not assessed("fcc", "5 mm", *sources).passed
    assert assessed("fcc", "5 mm", *sources, simultaneous=[]).assessments[0].groups == ()
    assert assessed("fcc", "5 mm", *sources, simultaneous=[["A", "C"], ["B", "C"]]).passed
    assert not assessed("fcc", "5 mm", *sources, simultaneous=[["A", "C"], ["A", "B"]]).passed


def test_implants_cannot_use_the_sum_of_exemptions():
    assert not assessed("fcc", "5 mm", radio(power="0.6 mW"), radio("B", power="0.6 mW"), body="implant").passed


@pytest.mark.parametrize("rules", ["fcc", "fcc-d01", "ised-5", "ised-6", "eu"])
def test_an_exemption_does_not_hide_stated_sar_that_adds_up_to_too_much(rules):
    result = assessed(rules, "5 mm", *(measured(name, 1.2, rules, "0.4 mW") for name in "AB"))
    assert group_of(result).verdict == "evaluation-required"
    assert [term.check for term in group_of(result).terms] == ["stated-sar"] * 2


@pytest.mark.parametrize("rules", ["fcc", "fcc-d01", "ised-6", "eu", "icnirp-2020"])
def test_an_estimate_does_not_hide_a_stated_power_density(rules):
    sources = [radio(name, frequency="10 GHz", power="10 mW", evaluated={"power_density": "6 W/m2"}) for name in "AB"]
    group = group_of(assessed(rules, "20 cm", *sources))
    assert (group.verdict, group.ratio) == ("exceeds-limit", approx(1.2))


def test_under_fcc_a_source_may_claim_its_exemption_in_place_of_its_evaluation():
    result = assessed("fcc", "5 mm", measured("A", 1.2, "fcc", "1.1 mW"), radio("B", power="1.1 mW"))
    assert terms(result) == [("fcc-sar-based", 1.1 / PTH_MW)] * 2


def test_an_excess_stays_one_beside_a_source_with_no_term():
    sources = [radio(name, power="4 W") for name in "AB"]
    assert assessed("fcc", "20 cm", *sources, radio("C", power="1 W", gain=None)).verdict == "exceeds-limit"


@pytest.mark.parametrize(
    ("body", "distance", "sar_w_kg", "limit"),
    [
        ("head-body", "0 mm", 10 / 5 / 7.5, 1.6),
        ("head-body", "50 mm", 10 / 50 / 7.5, 1.6),
        ("head-body", "51 mm", 0.4, 1.6),
        ("extremity", "5 mm", 10 / 5 / 18.75, 4),
        ("extremity", "51 mm", 1.0, 4),
    ],
)
def test_d01_estimated_sar(body, distance, sar_w_kg, limit):
    first = radio(frequency="900-1000 MHz", power="10 mW")
    result = assessed("fcc-d01", distance, first, measured("B", 1.0, "fcc-d01"), body=body)
    assert terms(result) == [("d01-sar-exclusion", sar_w_kg / limit), ("stated-sar", 1 / limit)]
    assert (group_of(result).deciding_sum, group_of(result).verdict) == ("d01-sar-sum", "exempt")
    assert "unconfirmed-figure" in codes(result)


def test_d01_estimates_no_sar_for_a_source_that_is_not_excluded():
    assert terms(assessed("fcc-d01", "5 mm", radio(power="11 mW"), radio("B", power="1 mW")))[0] == (None, None)


@pytest.mark.parametrize(
    ("body", "sar_w_kg", "spacing_mm", "passed"),
    [
        ("head-body", 1.125, 75.1, True),
        ("head-body", 1.125, 75, False),
        ("extremity", 3.125, 149, True),
        ("extremity", 3.125, 148, False),
    ],
)
def test_d01_splsr_is_rounded_to_two_decimals(body, sar_w_kg, spacing_mm, passed):
    sources = [measured(name, sar_w_kg, "fcc-d01") for name in "AB"]
    pair = {"sources": ["A", "B"], "sar_peak_spacing": f"{spacing_mm} mm"}
    group = group_of(assessed("fcc-d01", "5 mm", *sources, pair=pair, body=body))
    assert (group.deciding_sum, group.verdict == "exempt") == ("d01-splsr" if passed else "d01-sar-sum", passed)


def test_d01_splsr_margin_is_the_rise_in_power_that_still_passes():
    def group(sar_w_kg):
        pair = {"sources": ["A", "B"], "sar_peak_spacing": "100 mm"}
        return group_of(assessed("fcc-d01", "5 mm", *(measured(name, sar_w_kg, "fcc-d01") for name in "AB"), pair=pair))

    highest = 0.9 * 10 ** (group(0.9).margin_db / 10)
    assert [group(highest * side).verdict for side in (0.9999, 1.0001)] == ["exempt", "evaluation-required"]


def test_d01_splsr_needs_every_pair():
    pair = {"sources": ["A", "B"], "sar_peak_spacing": "1 m"}
    result = assessed("fcc-d01", "5 mm", *(measured(name, 1, "fcc-d01") for name in "ABC"), pair=pair)
    assert not result.passed
    assert "no sar_peak_spacing is given for A and C" in [each.reason for each in group_of(result).sums]


def test_d01_sums_of_mpe():
    far = radio("far", power="1 W", distance="20 cm")
    mpe_ratio = 1000 / (4 * math.pi * 400)
    mobile = group_of(assessed("fcc-d01", "20 cm", far, radio(power="2 W")))
    assert (mobile.deciding_sum, mobile.verdict, mobile.ratio) == ("d01-mpe-sum", "compliant", approx(3 * mpe_ratio))
    mixed = group_of(assessed("fcc-d01", "5 mm", far, measured("B", 0.8, "fcc-d01")))
    assert (mixed.deciding_sum, mixed.verdict, mixed.ratio) == ("d01-mixed-sum", "compliant", approx(0.5 + mpe_ratio))


@pytest.mark.parametrize(("rules", "term"), [("ised-5", 2 / 4), ("ised-6", 2 / 3 * 0.25)])
def test_ised_total_exposure_ratio(rules, term):
    uwb, far = radio("UWB", frequency="8 GHz", power="0.5 mW"), radio("far", frequency="100 MHz", power="60 mW")
    result = assessed(rules, "5 mm", radio(power="2 mW"), uwb, far | {"distance": "1 m"})
    assert terms(result) == [("ised-sar-exemption", term), ("ised-1mw", 0.05), ("ised-eirp-exemption", 0.1)]
    assert result.verdict == "exempt"


def test_ised_estimates_no_sar_for_a_source_that_is_not_exempt():
    assert terms(assessed("ised-6", "5 mm", radio(power="3.1 mW"), radio("B", power="1 mW")))[0] == (None, None)


@pytest.mark.parametrize(("second", "passed"), [("8 mW", True), ("8.01 mW", False)])
def test_eu_low_power_sum(second, passed):
    assert assessed("eu", "5 mm", radio(power="12 mW"), radio("B", power=second)).passed == passed


def test_fields_below_10_mhz_are_not_summed_as_powers():
    # Each has 0.45 of the level in power and so 0.67 in field strength, and it is the fields that add.
    eirp = f"{0.45 * 87**2 / 30 * 100**2} W"
    result = assessed("eu", "100 m", *(radio(name, frequency="900 kHz", power=eirp) for name in "AB"))
    assert [source.verdict for source in result.assessments[0].sources] == ["compliant"] * 2
    assert result.verdict == "evaluation-required"


def test_the_answers_of_a_group_follow_the_closed_forms():
    group = group_of(assessed("icnirp-2020", "20 cm", radio(power="4 W"), radio("B", frequency="1 GHz", power="3 W")))
    ratio = (4 / 10 + 3 / 5) / (4 * math.pi * 0.2**2)
    assert (group.ratio, group.min_distance_mm) == approx((ratio, 200 * math.sqrt(ratio)))
    assert (group.power_cut_db, -group.margin_db) == approx((10 * math.log10(ratio),) * 2, abs=1e-5)


def test_the_least_distance_of_a_device_passes_for_all_of_its_sources():
    # A is excluded from SAR testing at 10 cm but over the MPE at 20 cm, which B needs.
    first, second = radio(power="500 mW", gain="13 dBi"), radio("B", power="2 W")
    (assessment,) = assessed("fcc-d01", "10 cm", first, second, simultaneous=[]).assessments
    assert max(source.min_distance_mm for source in assessment.sources) == 200
    assert assessment.min_distance_mm == approx(10 * math.sqrt(500 * 10**1.3 / (4 * math.pi)))


def coil(name, h_a_m):
    """Under `eu`, H is limited to 5 A/m at these frequencies."""
    return radio(name, frequency="111-148 kHz", power="15 W", evaluated={"e_field": "1 V/m", "h_field": f"{h_a_m} A/m"})


def test_fields_enter_a_sum_squared_unless_several_can_stimulate():
    assert group_of(assessed("eu", "20 cm", coil("A", 3), radio("B", power="1 mW"))).terms[0].ratio == approx(0.36)
    assert group_of(assessed("eu", "20 cm", coil("A", 3), coil("B", 3))).ratio == approx(1.2)


@pytest.mark.parametrize(("h_a_m", "margin_db"), [(1.25, 6.0206), (2.5, 0), (3, -1.5836)])
def test_the_margin_of_fields_that_add_is_that_of_their_power(h_a_m, margin_db):
    group = group_of(assessed("eu", "20 cm", coil("A", h_a_m), coil("B", h_a_m)))
    assert group.margin_db == approx(margin_db, abs=1e-4)
    assert (group.margin_db >= 0) == (group.verdict == "exempt")
    assert group.power_cut_db == (approx(-margin_db, abs=1e-4) if margin_db < 0 else None)


def test_the_margin_of_fields_beside_a_power():
    # With four times the power, the terms are 0.2 + 0.2 + 12 mW / 20 mW.
    group = group_of(assessed("eu", "20 cm", coil("A", 0.5), coil("B", 0.5), radio("C", power="3 mW", distance="5 mm")))
    assert (group.ratio, group.margin_db) == approx((0.35, 10 * math.log10(4)))


@pytest.mark.parametrize(
    ("rules", "spacing", "passed"),
    [("fcc", 200, True), ("fcc", 60, False), ("ised-6", 200, True), ("ised-6", 140, False), ("ised-5", 200, False)],
)
def test_peaks_that_lie_apart(rules, spacing, passed):
    """(1.1 + 1.0)^1.5 is 3.043."""
    main, aux = (
        radio(name, power="15 dBm", evaluated={"sar": sar, "rules": rules})
        for name, sar in (("A", "1.1 W/kg"), ("B", "1 W/kg"))
    )
    result = assessed(rules, "5 mm", main, aux, pair={"sources": ["A", "B"], "sar_peak_spacing": f"{spacing} mm"})
    assert (result.passed, "key-unused" in codes(result)) == (passed, rules == "ised-5")


def test_a_power_density_close_to_a_sar_peak_is_not_set_apart():
    near = radio("A", power="15 dBm", evaluated={"sar": "1.5 W/kg", "rules": "fcc-d01"})
    other = radio("B", frequency="28 GHz", power="15 dBm", evaluated={"power_density": "9 W/m2"})
    assert not assessed("fcc-d01", "5 mm", near, other, pair={"sources": ["A", "B"], "sar_peak_spacing": "5 mm"}).passed
