"""What must hold of any device. RFMEAS_EXAMPLES=2000 makes a longer search."""

import math
import os
from copy import deepcopy

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from rfmeas.files.toml import CONTEXT
from rfmeas.model.device import Device
from rfmeas.rules.assessing import result_of, ruling_of
from rfmeas.rules.engine.outcome import passes
from support.devices import RULE_SETS, check_of, group_of, source_of
from support.sampling import sized

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def examples(usual):
    return settings(
        max_examples=int(os.environ.get("RFMEAS_EXAMPLES", sized(usual, 30))),
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )


# A test that feeds answers back assesses each device many times.
seeded, fed_back = examples(30), examples(15)
RANK = {"exempt": 0, "compliant": 1, "evaluation-required": 2, "exceeds-limit": 3}
EDGES_MHZ = [0.003, 0.065, 0.1, 0.3, 1.34, 10, 13.56, 20, 30, 48, 100, 300, 400, 450, 835, 1500, 2000, 2450, 5800]
EDGES_MHZ += [6000, 7125, 10_000, 30_000]
EDGES_MM = [0, 5, 10, 20, 50, 51, 199, 200, 201, 400, 401]
# Hypothesis supplies the seed alone: its own floats crowd around zero, far from any threshold.
seeds = st.integers(0, 2**32).map(np.random.default_rng)


def pick(rng, options):
    return options[rng.integers(len(options))]


def spread(rng, low, high):
    return round(math.exp(rng.uniform(math.log(low), math.log(high))), 3)


def any_band(rng):
    low = pick(
        rng, [pick(rng, EDGES_MHZ), spread(rng, 0.003, 120_000), spread(rng, 0.003, 30), *[spread(rng, 250, 7000)] * 3]
    )
    return low, round(low * pick(rng, [1, 1, 1.03, 1.3, 3]), 3)


def any_source(rng, name, rules, stated, radiated):
    def mode():
        low, high = any_band(rng)
        duty = pick(rng, [100, 100, 25, spread(rng, 0.01, 100)])
        read_at_m = pick(rng, [None, None, 3, 30]) if radiated else None
        return {
            "low": low,
            "high": high,
            "dbm": round(rng.uniform(-50 if read_at_m else -12, 38), 2),
            "duty": duty,
            "period_s": pick(rng, [None, None, spread(rng, 1, 20_000)]) if radiated else None,
            "read_at_m": read_at_m,
        }

    evaluations = [{"sar": f"{spread(rng, 0.2, 2.5)} W/kg"}, {"power_density": f"{spread(rng, 0.5, 12)} W/m2"}]
    evaluations.append({"e_field": f"{spread(rng, 2, 200)} V/m", "h_field": f"{spread(rng, 0.01, 5)} A/m"})
    return {
        "name": name,
        "cap": pick(rng, [None, None, round(rng.uniform(10, 40), 2)]),
        "dbi": None if rng.random() < 0.08 else round(rng.uniform(-6, 12), 2),
        "modes": [mode() for _ in range(pick(rng, [1, 1, 2]))],
        "evaluated": [each | {"rules": rules} for each in evaluations if stated and rng.random() < 0.2],
    }


def any_device(rng, sources=1, stated=False):
    """With `stated`, it also has radiated levels and slow duties, which not every answer can be fed back into."""
    rules = pick(rng, RULE_SETS)
    return {
        "rules": rules,
        "mm": pick(rng, [pick(rng, EDGES_MM), spread(rng, 1, 3000)]),
        "population": pick(rng, ["general", "general", "occupational"]),
        "body": pick(rng, ["head-body"] * 6 + ["extremity"] * 3 + ["implant"]),
        "ground": pick(rng, [False, False, True]),
        "spacing": pick(rng, [None, "25 mm"]),
        "peaks": pick(rng, [None, f"{spread(rng, 10, 150)} mm"]),
        "sources": [any_source(rng, f"S{number}", rules, stated, stated) for number in range(sources)],
    }


def judge(spec, other_units=False):
    def mode(each):
        keys = in_units(each)
        if each["period_s"]:
            keys["duty"] = f"{each['period_s'] * (each['duty'] / 100)!r} s / {each['period_s']!r} s"
        if each["read_at_m"]:
            field = each["dbm"] + 104.77 - 20 * math.log10(each["read_at_m"])
            keys |= {"power": None, "field": f"{field!r} dBuV/m @ {each['read_at_m']} m"}
        return keys | ({"gain": f"{each['dbi']!r} dBi"} if "dbi" in each else {})

    def in_units(each):
        if other_units:
            band = f"{each['low']}e-3 GHz to {each['high']}e-3 GHz"
            return {"frequency": band, "power": f"{10 ** (each['dbm'] / 10 - 3)!r} W", "duty": f"{each['duty']}/100"}
        band = f"{each['low']!r} MHz to {each['high']!r} MHz"
        return {"frequency": band, "power": f"{each['dbm']!r} dBm", "duty": f"{each['duty']!r} %"}

    def source(each):
        keys = {"name": each["name"], "mode": [mode(one) for one in each["modes"]], "evaluated": each["evaluated"]}
        keys["eirp_limit"] = each["cap"] and f"{each['cap']} dBm"
        if each["dbi"] is None:
            return keys
        return keys | {"gain": f"{each['dbi'] - 2.15!r} dBd" if other_units else f"{each['dbi']!r} dBi"}

    names = [each["name"] for each in spec["sources"]]
    pairs = [[first, second] for first in names for second in names if first < second and spec["peaks"]]
    distance = f"{spec['mm']}e-3 m" if other_units else f"{spec['mm']!r} mm"
    file = {
        "rules": spec["rules"],
        "antenna_spacing": spec["spacing"],
        "pair": [{"sources": pair, "sar_peak_spacing": spec["peaks"]} for pair in pairs],
        "exposure": {
            "distance": distance,
            "population": spec["population"],
            "body": spec["body"],
            "ground_reflection": spec["ground"],
        },
        "source": [source(each) for each in spec["sources"]],
    }
    return result_of(Device.model_validate(file, context=CONTEXT))


def changed(spec, key, change):
    """A copy with `change` applied to the distance, to every gain, or to every mode's power or duty."""
    spec = deepcopy(spec)
    modes = [mode for source in spec["sources"] for mode in source["modes"]]
    for holder in {"mm": [spec], "dbi": spec["sources"]}.get(key, modes):
        holder[key] = change(holder[key])
    return spec


def ranks(result):
    (assessment,) = result.assessments
    return [RANK[part.verdict] for part in (assessment, *assessment.sources, *assessment.groups)]


@seeded
@given(seeds)
def test_more_power_or_duty_never_improves_a_verdict(rng):
    spec = any_device(rng, pick(rng, [1, 2, 3]), stated=True)
    before, step_db = ranks(judge(spec)), spread(rng, 0.01, 15)
    for more in (
        changed(spec, "dbm", lambda dbm: dbm + step_db),
        changed(spec, "duty", lambda duty: min(100, duty * (1 + step_db))),
    ):
        assert all(after >= was for after, was in zip(ranks(judge(more)), before, strict=True)), spec


@seeded
@given(seeds)
def test_another_source_never_improves_a_verdict(rng):
    spec = any_device(rng, pick(rng, [2, 3]), stated=True)
    fewer = spec | {"sources": spec["sources"][:-1]}
    assert RANK[judge(spec).verdict] >= RANK[judge(fewer).verdict], spec


@seeded
@given(seeds)
def test_units_and_order_do_not_matter(rng):
    spec = any_device(rng, pick(rng, [1, 2, 3]), stated=True)
    first = judge(spec).assessments[0]
    second = judge(spec | {"sources": spec["sources"][::-1]}, other_units=True).assessments[0]
    for one, other in zip(
        (first, *first.sources, *first.groups), (second, *second.sources[::-1], *second.groups), strict=True
    ):
        assert one.verdict == other.verdict, spec
        assert one.margin_db == pytest.approx(other.margin_db, abs=1e-9), spec
        assert one.min_distance_mm == pytest.approx(other.min_distance_mm, abs=1e-5), spec


@seeded
@given(seeds)
def test_a_margin_has_the_sign_of_its_verdict_and_the_result_can_be_written(rng):
    spec = any_device(rng, pick(rng, [1, 2, 3]), stated=True)
    result = judge(spec)
    (assessment,) = result.assessments
    for part in (assessment, *assessment.sources, *assessment.groups):
        assert part.margin_db is None or (part.margin_db >= 0) == passes(part.verdict), spec
    for source in assessment.sources:
        for check in source.checks:
            assert check.applies == (check.reason is None), spec
            assert not check.applies or check.passed == (check.value <= check.limit) == (check.margin_db >= 0), spec
        for channel in source.channels:
            assert channel.ratio is None or (channel.ratio <= 1) == passes(channel.verdict), spec
    assert result.to_dict()["passed"] == passes(result.verdict)
    assert ruling_of(result.device) == (result.verdict, result.margin_db), spec


def assert_answers_are_tight(spec, answers, passed, floor_mm=0.0):
    trials = [
        ("mm", answers.min_distance_mm, lambda mm: mm - 1e-5 if mm > floor_mm + 1e-5 else None),
        ("dbm", answers.max_power_dbm, lambda dbm: dbm + 1e-6),
        ("dbi", answers.max_gain_dbi, lambda dbi: dbi + 1e-6),
        ("duty", answers.max_duty_percent, lambda duty: duty * 1.000001 if duty < 99.99 else None),
    ]
    for key, answer, step in trials:
        if answer is None or (key != "mm" and abs(answer) > 100):
            continue
        assert passed(judge(changed(spec, key, lambda _, to=answer: to))), (key, answer, spec)
        if (beyond := step(answer)) is not None:
            assert not passed(judge(changed(spec, key, lambda _, to=beyond: to))), (key, answer, spec)


@fed_back
@given(seeds)
def test_the_answers_of_a_check_pass_and_a_step_beyond_does_not(rng):
    spec = any_device(rng)
    for check in source_of(judge(spec)).checks:
        assert_answers_are_tight(spec, check, lambda result, name=check.id: check_of(result, name).passed, 5.0)


@fed_back
@given(seeds)
def test_the_answers_of_a_source_pass_and_a_step_beyond_does_not(rng):
    spec = any_device(rng)
    assert_answers_are_tight(spec, source_of(judge(spec)), lambda result: result.passed)


@fed_back
@given(seeds)
def test_the_answers_of_a_group_pass_and_a_step_beyond_does_not(rng):
    spec = any_device(rng, pick(rng, [2, 3]))
    result = judge(spec)
    group = group_of(result)
    for mm in {group.min_distance_mm, result.assessments[0].min_distance_mm} - {None}:
        assert judge(spec | {"mm": mm}).passed, spec
        assert mm == 0 or not judge(spec | {"mm": mm - 1e-6}).passed, spec
    if cut_db := group.power_cut_db:
        assert judge(changed(spec, "dbm", lambda dbm: dbm - cut_db)).passed, spec
        assert not judge(changed(spec, "dbm", lambda dbm: dbm - cut_db + 1e-5)).passed, spec


def fits(result, at):
    """The device passes, and one source keeps to its cap."""
    over = [each for each in result.findings if each.code == "above-service-limit"]
    return result.passed and not any(each.message.startswith(f"S{at},") for each in over)


def modest_device(rng):
    """Several sources with so little power that the device often passes, some with a stated evaluation."""
    spec = changed(any_device(rng, pick(rng, [2, 2, 3])), "dbm", lambda dbm: dbm / 2 - 8)
    if rng.random() < 0.3:
        spec["sources"][-1] = any_source(rng, spec["sources"][-1]["name"], spec["rules"], True, False)
    return spec


@fed_back
@given(seeds)
def test_the_answers_of_a_source_in_its_device_pass_and_a_step_beyond_does_not(rng):
    spec = modest_device(rng)
    for at, source in enumerate(judge(spec).assessments[0].sources):
        answers = source.in_device
        for key, answer in (
            ("dbm", answers.max_power_dbm),
            ("dbi", answers.max_gain_dbi),
            ("duty", answers.max_duty_percent),
        ):
            if answer is None or abs(answer) > 100:
                continue
            for step, expected in ((0, True), (1e-5, False)):
                if step and (spec["peaks"] or answer == 100):
                    continue
                value = answer * (1 + step) if key == "duty" else answer + step
                own = changed({"sources": [spec["sources"][at]]}, key, lambda _, to=value: to)["sources"]
                result = judge(spec | {"sources": [*spec["sources"][:at], *own, *spec["sources"][at + 1 :]]})
                assert (result.passed if key == "duty" else fits(result, at)) == expected, (key, at, value, spec)


@fed_back
@given(seeds)
def test_the_highest_gain_of_each_level_passes_and_a_step_beyond_does_not(rng):
    spec = modest_device(rng)
    for at, source in enumerate(judge(spec).assessments[0].sources):
        gains = [each.max_gain_dbi for each in source.channels]
        if None in gains or max(map(abs, gains)) > 100:
            continue
        fed = deepcopy(spec)
        for mode, gain_dbi in zip(fed["sources"][at]["modes"], gains, strict=True):
            mode["dbi"] = gain_dbi
        assert fits(judge(fed), at), (at, spec)
        fed["sources"][at]["modes"][0]["dbi"] += 1e-5
        assert spec["peaks"] or not fits(judge(fed), at), (at, spec)


@seeded
@given(seeds)
def test_ground_reflection_and_a_longer_period_never_improve_a_verdict(rng):
    spec = any_device(rng, pick(rng, [1, 2]), stated=True) | {"ground": False}
    before = ranks(judge(changed(spec, "period_s", lambda _: None)))
    for worse in (spec, changed(spec | {"ground": True}, "period_s", lambda _: None)):
        assert all(after >= was for after, was in zip(ranks(judge(worse)), before, strict=True)), spec


@seeded
@given(seeds)
def test_a_band_is_as_bad_as_the_worst_of_its_channels(rng):
    spec = any_device(rng)
    (source,) = spec["sources"]
    low = any_band(rng)[0] * rng.uniform(0.6, 1)
    high = low * pick(rng, [1.1, 2, 6])
    near_edges = [edge * side for edge in [*EDGES_MHZ, 1900, 3500] for side in (1 - 1e-9, 1, 1 + 1e-9)]
    sweep = [low, high, *np.geomspace(low, high, 150)[1:-1].tolist(), *(f for f in near_edges if low < f < high)]
    mode = source["modes"][0]
    source["modes"] = [mode | {"low": low, "high": high}]
    band = source_of(judge(spec))
    source["modes"] = [mode | {"low": f, "high": f} for f in sweep]
    channels = source_of(judge(spec))
    # Channels may pass by different routes, where each part of a band needs one that covers it whole.
    assert passes(channels.verdict) or not passes(band.verdict), spec
    for whole, swept in zip(band.checks, channels.checks, strict=True):
        assert (whole.applies, whole.passed) == (swept.applies, swept.passed), spec
        if whole.applies:
            assert swept.ratio * (1 - 1e-12) <= whole.ratio <= swept.ratio * (1 + 1e-4), spec
            assert whole.margin_db == pytest.approx(swept.margin_db, abs=1e-3), spec


@seeded
@given(seeds)
def test_extreme_inputs_give_a_result_with_no_warning(rng):
    spec = any_device(rng, pick(rng, [1, 2]), stated=True) | {"mm": pick(rng, [0, 1e-29, 1e-7, 5, 1e8])}
    for source in spec["sources"]:
        source["dbi"] = pick(rng, [None, -150, 0, 100])
        source["evaluated"] = pick(
            rng, [[], [{"sar": "0 W/kg", "rules": spec["rules"]}], [{"power_density": "1e29 W/m2"}]]
        )
        for mode in source["modes"]:
            low, high = sorted(pick(rng, [1e-6, 0.003, 2450, 300_000, 1e7]) for _ in range(2))
            mode.update(low=low, high=high, read_at_m=None, dbm=pick(rng, [-300, 0, 120]), duty=pick(rng, [1e-9, 100]))
    assert judge(spec).to_dict()["verdict"] in RANK
