"""The sentence for the user manual. At 2480 MHz the FCC allows 2.717 mW at 5 mm or closer, and RSS-102 Issue 5 4 mW."""

import pytest

import rfmeas
from rfmeas.jobs.examples import configs_folder
from rfmeas.reports.exhibit import document_of
from rfmeas.rules.regulations import RULE_SETS

NONE = "none is needed. The device passes in contact with the body."


def radio(name="BLE", power="2 mW", **more):
    return {"name": name, "frequency": "2480 MHz", "gain": "0 dBi", "tune_up": power} | more


def said(result):
    assert result.passed
    gist = document_of(result, result.device.report, {}).gist
    return [each.text.removeprefix("Separation distance for the user manual") for each in gist if "manual" in each.text]


def said_of(*sources, distance="10 mm", exposure=None, **more):
    exposure = exposure if isinstance(exposure, list) else {"distance": distance} | (exposure or {})
    return said(rfmeas.assess({"exposure": exposure, "source": list(sources)} | more))


def keep(distance, antennas="antenna"):
    return f": keep at least {distance} between the {antennas} and the body."


def test_hg005_needs_no_distance():
    assert said(rfmeas.evaluate(configs_folder() / "reports" / "hg005.toml")) == [f": {NONE}"]


@pytest.mark.parametrize("rules", RULE_SETS)
def test_under_every_rule_set_only_a_device_that_fails_at_contact_needs_one(rules):
    assert said_of(radio(power="0.5 mW"), distance="30 cm", rules=rules)[0].startswith(keep("20 cm"))
    assert said_of(radio(power="0.5 mW"), rules=rules) == [f": {NONE}"]
    assert said_of(radio(power="500 mW"), distance="30 cm", rules=rules) == [keep("30 cm")]


def test_the_strictest_rule_set_counts():
    assert said_of(radio(power="3.5 mW"), rules="ised-5") == [f": {NONE}"]
    assert said_of(radio(power="3.5 mW"), rules=["ised-5", "fcc"]) == [keep("10 mm")]


def test_sources_that_pass_at_contact_only_one_at_a_time_need_it_together():
    assert said_of(radio("A"), radio("B")) == [keep("10 mm", "antennas")]
    assert said_of(radio("A"), radio("B"), simultaneous=[]) == [f": {NONE}"]


def test_each_antenna_has_its_own_distance():
    sources = radio("A"), radio("B", "5 mW"), radio("C", "1 W", distance="25 cm")
    assert said_of(*sources, simultaneous=[]) == [
        ": keep at least 25 cm between the body and the antenna of C; and 10 mm between the body and the antenna of B."
        " None is needed for A."
    ]


def test_a_stated_evaluation_holds_only_from_its_own_distance():
    evaluated = radio(power="200 mW", evaluated={"sar": "0.5 W/kg", "rules": ["fcc"]})
    assert said_of(evaluated, distance="5 mm") == [keep("5 mm")]
    assert said_of(evaluated, distance="0 mm") == [f": {NONE}"]


def test_each_condition_has_its_sentence():
    uses = [{"name": "worn", "distance": "10 mm"}, {"name": "held", "distance": "5 mm", "body": "extremity"}]
    assert said_of(radio(power="5 mW"), exposure=uses) == [
        " (worn)" + keep("10 mm"),
        " (held): none is needed. The device passes in contact with the limbs.",
    ]


def test_of_many_conditions_the_farthest_counts():
    uses = [{"name": f"use {mm}", "distance": f"{mm} mm"} for mm in range(10, 20)]
    assert said_of(radio(power="5 mW"), exposure=uses) == [" (every condition)" + keep("19 mm")]


def test_a_narrower_use_must_be_said():
    assert "Head and body were not assessed" in said_of(radio(), exposure={"body": "extremity"})[1]
    assert "at work" in said_of(radio(), exposure={"population": "occupational"})[1]
    assert said_of(radio(power="0.5 mW"), exposure={"body": "implant"}) == [": none applies to an implant."]


def test_an_exempt_source_is_kept_as_far_away_as_its_limit_needs():
    # 1 mW into 40 dBi is 10 W, which meets 1 mW/cm² at √(10000 / 4π) = 28.21 cm.
    dish = radio(power="1 mW", gain="40 dBi", frequency="60 GHz")
    assert said_of(dish, distance="20 cm")[0].startswith(keep("28.3 cm"))
    assert said_of(dish, distance="50 cm") == [keep("50 cm")]


@pytest.mark.parametrize(("power", "distance"), [("1500 mW", "31.7 cm"), ("1000 mW", "25.9 cm"), ("500 mW", "20 cm")])
def test_exempt_sources_are_kept_as_far_away_as_their_sum_needs(power, distance):
    # Two of P into a dipole, with the ground's 2.56, meet 1 mW/cm² at √(2 · 2.56 · 1.641 · P / 4π): 31.66, 25.85 and
    # 18.28 cm. At 1000 mW, neither is over the limit by itself.
    sources = [radio(name, power, gain="2.15 dBi") for name in "AB"]
    (sentence,) = said_of(*sources, distance="20 cm", exposure={"ground_reflection": True})
    assert sentence.startswith(keep(distance, "antennas"))


def test_a_stated_evaluation_leaves_the_others_only_the_rest_of_the_limit():
    # 1000 mW as above meets half of the limit at 25.85 cm.
    sources = radio("A", "1000 mW", gain="2.15 dBi"), radio("B", "9 W", evaluated={"power_density": "0.5 mW/cm2"})
    (sentence,) = said_of(*sources, distance="20 cm", exposure={"ground_reflection": True})
    assert sentence.startswith(": keep at least 25.9 cm between the body and the antenna of A; and 20 cm between")


def test_a_strong_source_far_away_does_not_push_a_weak_one_out():
    sources = radio("A", "100 mW", distance="20 cm"), radio("B", "100 W", distance="3 m")
    assert said_of(*sources) == [
        ": keep at least 3 m between the body and the antenna of B; and 20 cm between the body and the antenna of A."
    ]
