"""The findings that go with a verdict."""

import pytest

from support.devices import RULE_SETS, assessed, radio
from support.files import codes

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize(
    ("code", "rules", "distance", "source", "keys"),
    [
        ("distance-floor", "fcc", "0 mm", {"power": "2 mW"}, {}),
        ("distance-floor", "fcc-d01", "4 mm", {}, {}),
        ("near-field", "fcc", "20 cm", {"frequency": "13.56 MHz"}, {}),
        ("near-field", "icnirp-2020", "5 mm", {"power": "1 W"}, {}),
        ("at-20-cm", "ised-6", "20 cm", {}, {}),
        ("beyond-table", "ised-5", "10 mm", {"frequency": "5825 MHz"}, {}),
        ("nerve-stimulation", "ised-6", "5 mm", {"frequency": "125 kHz"}, {}),
        ("nerve-stimulation", "eu", "5 mm", {"frequency": "125 kHz"}, {}),
        ("power-density-evaluation", "ised-6", "5 mm", {"frequency": "60 GHz"}, {}),
        ("exempt-but-over-limit", "fcc", "20 cm", {"gain": "40 dBi"}, {}),
        ("evaluation-unused", "fcc", "5 mm", {"power": "1 W", "evaluated": {"power_density": "1 W/m2"}}, {}),
        ("mixed-fcc-guidance", ["fcc", "fcc-d01"], "5 mm", {}, {}),
        ("unconfirmed-figure", "fcc", "5 mm", {"power": "6 mW"}, {"body": "extremity"}),
        ("unconfirmed-figure", "ised-6", "5 mm", {"frequency": "2402 MHz"}, {}),
        ("unconfirmed-figure", "ised-6", "5 mm", {"frequency": "60 GHz", "evaluated": {"power_density": "1 W/m2"}}, {}),
        ("special-subframe", "fcc", "5 mm", {"duty": "LTE TDD 0"}, {}),
    ],
)
def test_finding(code, rules, distance, source, keys):
    assert code in codes(assessed(rules, distance, radio(**{"power": "1 mW"} | source), **keys))


@pytest.mark.parametrize(
    ("rules", "distance", "keys"),
    [
        *((rules, "5 mm", {}) for rules in RULE_SETS[:5]),
        ("fcc", "5 mm", {"body": "extremity"}),
        ("ised-5", "21 cm", {}),
        ("icnirp-2020", "20 cm", {}),
    ],
)
def test_a_verdict_from_confirmed_figures_has_no_finding(rules, distance, keys):
    assert codes(assessed(rules, distance, radio(tune_up="0 dBm"), **keys)) <= {"rules-superseded"}


@pytest.mark.parametrize(("power", "over"), [("590 mW", False), ("610 mW", True)])
def test_an_exempt_group_whose_estimates_add_to_more_than_the_limit(power, over):
    # 2 · 2.56 · 1.641 · P / (4π · (20 cm)²) is 1 mW/cm² at 598 mW.
    sources = (radio(name, tune_up=power, gain="2.15 dBi") for name in "AB")
    result = assessed("fcc", "20 cm", *sources, exposure={"distance": "20 cm", "ground_reflection": True})
    assert (result.verdict, "exempt-but-over-limit" in codes(result)) == ("exempt", over)


@pytest.mark.parametrize(
    "keys",
    [
        {"small_antenna": True},
        {"streams": 2},
        {"bandwidth": "20 MHz"},
        {"method": "peak"},
        {"gain": None, "feed_loss": "1 dB"},
    ],
)
def test_a_key_with_no_effect_is_named(keys):
    findings = assessed("fcc", "5 mm", radio(tune_up="0 dBm", **keys)).findings
    assert [each.code for each in findings] == ["key-unused"]
    assert list(keys)[-1] in findings[0].message


@pytest.mark.parametrize(
    ("rules", "distance", "sources", "body"),
    [
        ("fcc", "5 mm", [radio(power="2 mW"), radio("NFC", frequency="13.56 MHz", power="0.01 mW")], "head-body"),
        ("fcc-d01", "5 mm", [radio(frequency="6489.6 MHz", power="0.03 mW")], "head-body"),
        ("fcc-d01", "0 mm", [radio(frequency="403 MHz", power="0.1 mW")], "implant"),
        ("eu", "0 mm", [radio(frequency="403 MHz", power="0.1 mW")], "implant"),
        ("ised-5", "6.69 mm", [radio(frequency="2405 MHz", power="4.3 mW")], "head-body"),
    ],
)
def test_the_letter_of_a_rule_is_kept_and_the_way_out_named(rules, distance, sources, body):
    result = assessed(rules, distance, *sources, body=body)
    assert not result.passed
    assert "To settle it" in next(each.message for each in result.findings if each.code == "letter-of-rule")
