"""The rows of the CSV files in cases/, each taken through the whole engine."""

import csv
from functools import cache
from pathlib import Path

import pytest

import rfmeas
from support.devices import assessed, check_of, radio, source_of
from support.files import codes

REPORTS = Path(__file__).parents[3] / "configs" / "reports"


def rows(name):
    with (Path(__file__).parent / "cases" / name).open(encoding="utf-8", newline="") as file:
        return [pytest.param(row, id=f"line {line}") for line, row in enumerate(csv.DictReader(file), 2)]


@cache
def report(name, rules):
    return rfmeas.evaluate(REPORTS / f"{name}.toml", rules=[rules])


@pytest.mark.parametrize("row", rows("reports.csv"))
def test_figure_of_a_reference_report(row):
    result = report(row["file"], row["rules"])
    kind, _, number = row["of"].partition(" ")
    if number:
        holder = {"level": result.levels, "channel": source_of(result).channels}[kind][int(number) - 1]
    else:
        holder = check_of(result, kind)
    assert float(f"{getattr(holder, row['figure']):.5g}") == float(row["right"])


@pytest.mark.parametrize(
    ("name", "rules", "decided_by", "findings"),
    [
        ("ignite-s1-goggle", "fcc", "fcc-1mw", {"no-tune-up"}),
        ("ble-two-antennas", "fcc", "fcc-mpe-based", set()),
        ("ble-two-antennas", "ised-5", "ised-eirp-exemption", {"at-20-cm", "rules-superseded"}),
        ("bluetooth-5mm", "fcc", "fcc-sar-based", set()),
        ("gen2", "fcc", "fcc-1mw", set()),
        ("hg005", "fcc-d01", "d01-sar-exclusion", set()),
        ("hg005", "fcc", "fcc-1mw", set()),
    ],
)
def test_reference_report_is_exempt(name, rules, decided_by, findings):
    result = report(name, rules)
    assert (result.passed, result.verdict) == (True, "exempt")
    assert source_of(result).decided_by[0] == decided_by
    assert codes(result) == findings


@pytest.mark.parametrize("row", rows("filings.csv"))
def test_figure_of_a_filing(row):
    keys = {key: row[key] or None for key in ("frequency", "tolerance", "gain", "duty")}
    source = radio(**keys, **{row["level_is"]: row["level"]})
    exposure = {"population": row["population"], "body": row["body"]}
    result = assessed(row["rules"], row["distance"], source, **exposure)
    check, (level,) = check_of(result, row["check"]), result.levels
    assert check.passed == {"yes": True, "no": False, "": None}[row["passes"]]
    if not check.applies:
        # The limit and the distance at which it is met are the same at any distance that the rule accepts.
        check = check_of(assessed(row["rules"], "20 cm", source, **exposure), row["check"])
    figures = {
        "power_mw": level.power_mw,
        "erp_mw": level.erp_mw,
        "eirp_mw": level.eirp_mw,
        "value": check.unrounded,
        "value_rounded": check.value,
        "threshold_mw": check.threshold_mw or check.limit,
        "density_mw_cm2": check.value,
        "limit_mw_cm2": check.limit,
        "min_distance_cm": check.limit_distance_mm and check.limit_distance_mm / 10,
        "max_gain_dbi": check.max_gain_dbi,
    }
    assert figures[row["figure"]] == pytest.approx(float(row["right"]), rel=1e-6)


@pytest.mark.parametrize("row", rows("published_tables.csv"))
def test_cell_of_a_published_table(row):
    result = assessed(row["rules"], row["distance"], radio(frequency=row["frequency"], power="1 mW"))
    check = check_of(result, row["check"])
    decimals = len(row["threshold_mw"].partition(".")[2])
    assert f"{check.threshold_mw or check.limit:.{decimals}f}" == row["threshold_mw"]


@pytest.mark.parametrize("row", rows("edges.csv"))
def test_edge_of_a_range(row):
    sides = {"below": 1 - 1e-8, "on": 1, "above": 1 + 1e-8}
    sources = []
    for side, factor in sides.items():
        at = {"frequency": float(row["frequency_mhz"]), "distance": float(row["distance_mm"])}
        at[row["edge_in"]] *= factor
        frequency, distance = f"{at['frequency']!r} MHz", f"{at['distance']!r} mm"
        sources.append(radio(side, frequency=frequency, distance=distance, power="1 mW"))
    result = assessed(row["rules"], "1 m", *sources, population=row["population"], body=row["body"], simultaneous=[])
    for at, side in enumerate(sides):
        check = check_of(result, row["check"], at)
        if row[side] == "-":
            assert (check.applies, check.passed, check.value, check.limit) == (False, None, None, None), side
            assert check.reason
            assert "{" not in check.reason
        else:
            assert check.limit == pytest.approx(float(row[side]), rel=1e-5), side
            assert check.reason is None
