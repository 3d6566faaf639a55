"""The end of the terminal's output. Thresholds are worked by hand from 47 CFR 1.1307(b)(3)."""

import re
from pathlib import Path

import pytest

import rfmeas
from rfmeas.jobs.examples import configs_folder
from rfmeas.reports.closing import closing_lines
from rfmeas.reports.exhibit import document_of
from rfmeas.reports.lines import Screen
from support.commands import invoke


def table_of(*sources, distance="25 mm", **keys):
    result = rfmeas.assess({"format": 1, "exposure": {"distance": distance}, "source": list(sources)} | keys)
    return result, [re.split(r" {2,}", line.text) for line in closing_lines(result)]


def radio(name="BT", tune_up="5 mW", frequency="2441 MHz", **keys):
    return {"name": name, "frequency": frequency, "tune_up": tune_up, "gain": "0 dBi"} | keys


def test_a_source_that_two_routes_clear_is_shown_by_the_one_that_gives_its_margin():
    # ERP 3.05 mW against 19.2 · 0.025² W = 12 mW, and 5 mW against 3060 · (2.5/20)^1.901 = 58.7 mW.
    result, (_, row, *_, verdict) = table_of(radio())
    assert result.assessments[0].sources[0].decided_by == ("fcc-mpe-based",)
    assert row == ["BT", "fcc", "SAR-based exemption", "5.000 mW ≤ 58.70 mW", "10.69 dB"]
    assert verdict == ["PASS: exempt, margin 10.69 dB"]


def test_a_route_that_would_need_a_warning_is_not_shown_for_its_margin():
    # For a limb, the SAR-based threshold rests on a factor that is not confirmed.
    result, (_, row, *_) = table_of(radio(tune_up="0.5 mW"), exposure={"distance": "5 mm", "body": "extremity"})
    assert "unconfirmed-figure" not in [finding.code for finding in result.findings]
    assert row == ["BT", "fcc", "1 mW exemption", "0.5000 mW ≤ 1.000 mW", "3.01 dB"]
    assert result.margin_db > 11
    head = document_of(result, result.device.report, {}).blocks[0]
    assert list(closing_lines(result))[-1].text == head.text == "PASS: exempt, margin 3.01 dB"


def test_columns_line_up_as_they_are_printed():
    result, _ = table_of(radio("蓝牙模块"), radio("Zigbee"))
    assert [line.text[: line.text.index("fcc")] for line in list(closing_lines(result))[1:3]] == [
        "蓝牙模块      ",
        "Zigbee        ",
    ]
    in_ascii = Screen(spelled=lambda text: text.encode("ascii", "backslashreplace").decode())
    assert len({len(line.text) for line in list(closing_lines(result, in_ascii))[:4]}) == 1


@pytest.mark.parametrize("name", ["Wi-Fi", "Wi-Fi on the second antenna, in the lid"])
def test_a_narrow_screen_cuts_no_row_in_two_and_loses_nothing(name):
    result, (_, row, *_) = table_of(radio(name, "100 mW"), radio())
    lines = list(closing_lines(result, Screen(80)))
    assert max(line.indent + len(line.text) for line in lines) < 80
    assert row[-1] == "evaluation required"
    assert all(cell in " ".join(line.text for line in lines[1:3]) for cell in row)


def test_long_names_hide_neither_a_groups_members_nor_a_warning():
    first, last = (
        "The cellular modem on the main antenna, in the lid",
        "The satellite modem on its own antenna, in the base",
    )
    sources = [{"name": name, "frequency": "2441 MHz", "power": "1 mW"} for name in (first, "BT", "UWB", last)]
    _, rows = table_of(*sources, simultaneous=[[first, "BT", last], [first, "UWB", last]])
    assert " + BT + " in rows[5][0] and " + UWB + " in rows[6][0]
    (warning,) = (row[0] for row in rows if "[no-tune-up]" in row[0])
    assert warning.endswith("the highest power of any unit made.")


def test_channels_that_need_different_routes_are_not_put_down_to_one():
    # The SAR-based exemption ends at 6 GHz.
    modes = [
        {"name": "low", "frequency": "2441 MHz", "tune_up": "40 mW"},
        {"name": "high", "frequency": "6500 MHz", "tune_up": "0.5 mW"},
    ]
    _, (_, row, *_) = table_of({"name": "Wi-Fi", "gain": "0 dBi", "mode": modes})
    assert row[2:] == ["SAR-based exemption and others", "40.00 mW ≤ 58.70 mW", "1.66 dB"]


def test_a_failure_is_named_in_its_row_and_stays_among_many_sources():
    sources = [radio(f"R{n}", "0.1 mW") for n in range(30)] + [radio("loud", "100 mW")]
    _, rows = table_of(*sources)
    assert rows[1] == ["loud", "fcc", "SAR-based exemption", "100.0 mW > 58.70 mW", "-2.32 dB", "evaluation required"]
    assert rows[13][0] == "All together" and rows[13][-1] == "evaluation required"
    assert "19 more rows" in rows[14][0]


def test_a_power_above_its_tune_up_maximum_is_given_in_full():
    result, rows = table_of(radio(power="8 mW"))
    (error,) = [finding for finding in result.findings if finding.severity == "error"]
    assert [f"error [{error.code}] {error.message}"] in rows
    assert rows[-1][0].startswith("NOT PASSED")


@pytest.mark.parametrize("command", [["report", "-o", "report.html"], ["evaluate", "--brief"]])
def test_a_doubt_about_the_input_is_shown(command):
    Path("t.csv").write_text("Frequency (MHz),Tune-up (dBm),Gain (dBi),Distance (mm),Odd\n2441,0,0,200,3\n")
    assert "warning [table-doubt]" in invoke(*command, "t.csv").stdout


def test_a_report_says_how_its_table_was_read():
    text = invoke("report", configs_folder() / "starter" / "powers.csv", "-o", "report.html").stdout
    assert 'column D, "Power (dBm)": read as conducted burst power in dBm' in text
