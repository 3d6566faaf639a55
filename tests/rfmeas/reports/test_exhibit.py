"""What the report says and leaves out, and how much of it a page format shows."""

import re

import pytest

import rfmeas
from rfmeas.reports import paging
from rfmeas.reports.document import Formula, Heading, Paragraph, Table
from rfmeas.reports.exhibit import document_of
from rfmeas.rules.regulations import RULE_SETS

#: At 25 mm two routes exempt it: 4 mW against 58.7 mW, and its ERP of 2.438 mW against 12 mW.
BLUETOOTH = {"name": "Bluetooth", "frequency": "2441 MHz", "gain": "0 dBi", "tune_up": "4 mW"}


def document(*sources, **more):
    result = rfmeas.assess({"exposure": {"distance": "25 mm"}, "source": list(sources)} | more)
    return document_of(result, result.device.report, {})


def pages(*sources, **more):
    return paging.for_pages(document(*sources, **more))


def rows_of(report, caption):
    (found,) = (each for each in report.blocks if isinstance(each, Table) and caption in each.caption)
    return [[cell.text for cell in row] for row in found.rows]


def test_a_source_has_one_route_and_one_margin():
    report = pages(BLUETOOTH)
    others = rows_of(report, "not relied on")
    assert ["MPE-based exemption", "Bluetooth", "met: 2.438 mW ≤ 12.00 mW"] in others
    words = list(paging.words_of(report))
    assert sum("MPE-based" in each for each in words) == 1
    assert set(re.findall(r"margin (\S+) dB", " ".join(words))) == {"11.66"}
    assert rows_of(report, "Verdicts under")[0][3:6] == ["SAR-based exemption", "4.000", "58.70"]
    assert not any("λ" in line for each in report.blocks if isinstance(each, Formula) for line in each.lines)


def test_the_steps_to_power_are_rows():
    radio = {"name": "SRD", "frequency": "2402 MHz", "gain": "2 dBi", "field": "95.23 dBuV/m @ 3 m", "duty": "50 %"}
    assert [row[2:] for row in rows_of(pages(radio), "Steps from")] == [
        ["–", "95.23", "dBµV/m"],
        ["−95.23", "0.00", "dBm EIRP"],
        ["−2.00", "−2.00", "dBm"],
        ["−3.01", "−5.01", "dBm"],
    ]


@pytest.mark.parametrize("power", ["4 mW", "400 mW"])
def test_advice_closes_the_report_and_can_be_left_out(power):
    radios = BLUETOOTH | {"tune_up": power}, BLUETOOTH | {"name": "Zigbee"}
    advice = re.compile("still pass|would pass|would take|may have|Highest antenna gain")
    whole, without = pages(*radios), pages(*radios, report={"advice": False})
    assert list(whole.blocks[: len(without.blocks)]) == list(without.blocks)
    assert whole.blocks[len(without.blocks)].text.endswith("Design advice")
    assert advice.search(" ".join(paging.words_of(whole)))
    assert not advice.search(" ".join(paging.words_of(without)))


def test_a_modules_table_of_gains_stays_without_the_advice():
    report = pages(BLUETOOTH | {"eirp_limit": "40 mW"}, report={"advice": False})
    assert rows_of(report, "Highest antenna gain")[0][-1] == "10.00"


def test_a_finding_of_several_rule_sets_appears_once():
    report = pages(BLUETOOTH | {"tune_up": "1.5 mW"}, rules=["fcc", "fcc-d01", "ised-5"], exposure={"distance": "2 mm"})
    (floor,) = (row[2] for row in rows_of(report, "Findings") if row[1] == "distance-floor")
    assert floor.startswith("Bluetooth (fcc, fcc-d01")


def many(count, **more):
    return BLUETOOTH | {"frequency": [f"{2400 + at / 10} MHz" for at in range(count)]} | more


def test_a_long_table_shows_its_worst_rows_and_says_so():
    modes = [{"name": f"m{at}", "tune_up": "90 mW" if at == 450 else "4 mW"} for at in range(500)]
    report = pages({key: value for key, value in BLUETOOTH.items() if key != "tune_up"} | {"mode": modes})
    for caption in ("Assessed power (400 of 500 rows", "worst frequency (400 of 500 rows"):
        assert "m450" in [row[1] for row in rows_of(report, caption)]


def test_however_much_is_assessed_the_pages_stay_within_their_budget():
    uses = [{"name": f"use {at}", "distance": f"{30 - at} mm"} for at in range(9)]
    whole = document(many(100, name="W" * 5000), rules=list(RULE_SETS), exposure=uses)
    report = paging.for_pages(whole)
    assert sum(len(row) for each in report.blocks if isinstance(each, Table) for row in each.rows) <= 30_100
    assert sum(map(len, paging.words_of(report))) < 700_000
    assert len(rows_of(report, "1. Verdicts")) == 54
    assert any(isinstance(each, Paragraph) and "the 48 with the least margin" in each.text for each in report.blocks)
    # What follows a long name is kept.
    assert all(each.text.endswith(" dB") for each in report.blocks if isinstance(each, Heading) and each.level == 3)


def test_of_many_groups_the_worst_are_worked_out():
    radios = [BLUETOOTH | {"name": f"R{at}", "tune_up": "57 mW" if at == 14 else "4 mW"} for at in range(15)]
    report = pages(*radios, simultaneous=[["R0", f"R{at}"] for at in range(1, 15)])
    worked = [each.text for each in report.blocks if isinstance(each, Heading) and " + " in each.text]
    assert len(worked) == 12
    assert worked[-1].startswith("R0 + R14: evaluation required")
