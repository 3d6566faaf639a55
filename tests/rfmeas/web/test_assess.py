"""The Assess view over HTTP. What it should say comes from the command line."""

import csv
import io
import json
import re
from pathlib import Path
from unittest.mock import patch

import docx
import openpyxl
import pytest
from pytest import approx

import rfmeas
from rfmeas.jobs.examples import configs_folder
from support.assess_view import Tab
from support.commands import invoke
from support.web import visited

HEADINGS = "Source,Frequency (MHz),Power (dBm),Gain (dBi),Distance (mm)\n"
# The FCC's SAR-based threshold at 2450 MHz is 2.7 mW at 5 mm and 38 mW at 20 mm.
TABLE = HEADINGS + "BLE,2450,10,0,20\n"
DEVICE = """format = 1
[exposure]
distance = "20 mm"
[[source]]
name = "BLE"
frequency = "2450 MHz"
power = "10 dBm"
gain = "0 dBi"
"""
EXAMPLES = ["starter/powers.csv", "audit/exhibit.csv"]
EXAMPLES += sorted(f"reports/{each.name}" for each in (configs_folder() / "reports").glob("*.toml"))


@pytest.fixture
def tab():
    Path("powers.csv").write_text(TABLE)
    Path("device.toml").write_text(DEVICE)
    with visited(".") as client:
        yield Tab(client)


def evaluated(*arguments):
    """The exit code and the assessments, with figures that compare to nine digits."""
    run = invoke("evaluate", "--json", *arguments)
    found = json.loads(run.stdout, parse_float=lambda text: approx(float(text), rel=1e-9, abs=1e-9))
    return run.exit_code, found["assessments"]


def assert_device_file_gives(tab, *arguments):
    Path("elsewhere").mkdir(exist_ok=True)
    Path("elsewhere/saved.toml").write_bytes(tab.download("device.toml").raise_for_status().content)
    run = invoke("evaluate", "--json", "elsewhere/saved.toml")
    assert (run.exit_code, json.loads(run.stdout)["assessments"]) == evaluated(*arguments)
    assert tab.verdict == ["PASS", "NOT PASSED"][run.exit_code]


def refusal(path, **options):
    with pytest.raises(rfmeas.InputError) as error:
        rfmeas.evaluate(path, **options)
    return error.value.problems[0]


def test_the_start_states_the_limit_and_offers_only_what_can_be_assessed(tab):
    Path("bench.toml").write_text("[instrument.meter]\n")
    Path("cable.csv").write_text("Frequency (MHz),Loss (dB)\n2000,0.3\n3000,0.4\n")
    Path("horn.txt").write_text("Frequency (MHz)\tAF (dB/m)\n2000\t27.4\n3000\t30.1\n", encoding="utf-16")
    Path("either.csv").write_text("Frequency (MHz),Power (dBm),Cable loss (dB)\n2402,3,1\n2480,3,1.1\n")
    assert "at most 20 MB" in tab.reload().text
    assert all(name in tab.text for name in ("powers.csv", "device.toml", "either.csv"))
    assert not any(name in tab.text for name in ("bench.toml", "cable.csv", "horn.txt"))


def test_a_figure_is_not_broken_across_lines(tab):
    tab.upload("a.csv", TABLE.encode())
    assert re.search(r"10\.00~mW~≤~38\.\d+~mW at~2450~MHz", tab.html.replace("\N{NO-BREAK SPACE}", "~"))


def test_a_table_is_the_same_pasted_or_uploaded_in_each_format(tab):
    rows = list(csv.reader(io.StringIO(TABLE)))
    book, document = openpyxl.Workbook(), docx.Document()
    table = document.add_table(0, len(rows[0]))
    for row in rows:
        book.active.append(row)
        for cell, text in zip(table.add_row().cells, row, strict=True):
            cell.text = text
    book.save("powers.xlsx")
    document.save("powers.docx")
    Path("edited.csv").write_text(HEADINGS + "BLE,2450,10,0,5\n")
    for name in ("powers.csv", "powers.xlsx", "powers.docx", None):
        tab.upload(name) if name else tab.paste(TABLE.replace(",", "\t"))
        assert_device_file_gives(tab, "powers.csv")
        assert_device_file_gives(tab.edit("cell:0-2-4", "5"), "edited.csv")


def test_the_verdict_follows_a_cell_and_the_file_stays_as_it_is(tab):
    assert tab.open("powers.csv").verdict == "PASS"
    assert tab.edit("cell:0-2-4", "5").verdict == "NOT PASSED"
    assert "<svg" in tab.html
    assert Path("powers.csv").read_text() == TABLE
    assert tab.edit("undo", "").verdict == "PASS"


def test_a_source_is_shown_by_one_route_with_its_figures_and_margin(tab):
    tab.open("powers.csv").edit("cell:0-2-4", "15")
    # The FCC's table has 22 mW here.
    assert re.search(r"SAR-based exemption 10.00 mW ≤ 22.\d+ mW at 2450 MHz ✓ exempt margin 3.4\d dB", tab.text)


def test_a_row_can_be_added(tab):
    tab.open("powers.csv")
    for at, text in enumerate(("Wi-Fi", "2450", "20", "0", "20")):
        tab.edit(f"cell:0-3-{at}", text)
    Path("edited.csv").write_text(TABLE + "Wi-Fi,2450,20,0,20\n")
    assert_device_file_gives(tab, "edited.csv")


def test_a_wrong_cell_has_the_command_lines_message_under_it_and_gives_no_download(tab):
    assert tab.open("powers.csv").edit("cell:0-2-2", "ten").verdict == "NO VERDICT"
    Path("powers.csv").write_text(TABLE.replace(",10,", ",ten,"))
    assert refusal("powers.csv") in tab.text
    assert refusal("powers.csv").partition("cell ")[2] in tab.under(2)
    assert [tab.download(kind).status_code for kind in ("report.html", "device.toml")] == [400, 400]


def test_a_wrong_control_has_the_command_lines_message(tab):
    assert tab.open("powers.csv").edit("option:distance", "5").verdict == "NO VERDICT"
    assert refusal("powers.csv", distance="5") in tab.text
    assert 'aria-describedby="option-problems"' in tab.html


def test_a_doubt_is_settled_from_its_menu(tab):
    Path("powers.csv").write_text(
        "Source,Frequency (MHz),Power (dBm),Gain (dBi),Distance (mm),Xq\nBLE,2450,10,0,20,9\n"
    )
    assert tab.open("powers.csv").verdict == "NO VERDICT"
    assert 'aria-label="Meaning of F1, Xq, in doubt"' in tab.html
    for meaning, verdict in (("ignore", "PASS"), ("tolerance dB", "NOT PASSED")):
        assert tab.edit("column:F1", meaning).verdict == verdict
        assert_device_file_gives(tab, "powers.csv", "--column", f"F={meaning}")


def test_each_control_is_its_option(tab):
    Path("powers.csv").write_text("Source,Power (dBm)\nBLE,10\nWi-Fi,14\n")
    options = {"frequency": "2450 MHz", "gain": "3 dBi", "distance": "15 mm", "rules": "fcc,ised-6,eu"}
    options |= {"population": "occupational", "body": "extremity"}
    tab.open("powers.csv")
    for name, value in options.items():
        tab.edit(f"option:{name}", value)
    arguments = [f"--{name}={value}" for name, value in options.items()]
    assert_device_file_gives(tab, "powers.csv", *arguments)
    assert_device_file_gives(tab.edit("option:separate", "yes"), "powers.csv", *arguments, "--separate")


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_device_file_of_each_example_gives_its_result(tab, name):
    path = configs_folder() / name
    assert_device_file_gives(tab.upload(path), path)
    tab.edit("option:distance", "12 mm").edit("option:rules", "fcc-d01,ised-6")
    assert_device_file_gives(tab, path, "--distance", "12 mm", "--rules", "fcc-d01,ised-6")


def test_a_device_file_that_would_give_another_result_is_refused(tab):
    tab.open("powers.csv")
    with patch("rfmeas.web.assess.downloads.device_text", return_value=DEVICE.replace("10 dBm", "9.99 dBm")):
        assert "would not give the same result" in tab.download("device.toml").text


def test_a_device_files_figure_is_edited_and_its_problem_stands_beside_it(tab):
    assert 'name="figure:2" value="10 dBm"' in tab.open("device.toml").html
    Path("edited.toml").write_text(DEVICE.replace("10 dBm", "20 dBm"))
    assert_device_file_gives(tab.edit("figure:2", "20 dBm"), "edited.toml")
    Path("edited.toml").write_text(DEVICE.replace("10 dBm", "20"))
    assert tab.edit("figure:2", "20").verdict == "NO VERDICT"
    assert refusal("edited.toml").partition("power: ")[2] in tab.text.partition("Why there is no verdict")[0]


def test_the_table_that_a_device_file_names_is_edited_too(tab):
    Path("device.toml").write_text('format = 1\ntable = "powers.csv"\n')
    tab.open("device.toml").edit("cell:0-2-2", "20")
    Path("powers.csv").write_text(TABLE.replace(",10,", ",20,"))
    assert_device_file_gives(tab, "device.toml")


def test_an_audit_marks_its_cells_and_a_mended_one_loses_its_mark(tab):
    tab.upload(configs_folder() / "audit/exhibit.csv")
    # 4 dBm is 2.51 mW.
    assert "D2 should be 2.51" in tab.under(2)
    assert "2.51" in tab.download("marked.html").text
    assert "D2 should be" not in tab.edit("cell:0-2-3", "2.51").under(2)


def test_each_report_is_of_the_edited_table(tab):
    tab.open("powers.csv").edit("cell:0-2-0", "Renamed")
    assert "Renamed" in tab.download("report.html").text
    for kind, start in (("pdf", b"%PDF"), ("docx", b"PK"), ("xlsx", b"PK")):
        assert tab.download(f"report.{kind}").content.startswith(start)


def test_a_reload_or_a_second_tab_has_the_changes(tab):
    tab.open("powers.csv").edit("option:distance", "5 mm")
    other = Tab(tab.client)
    assert other.verdict == "NOT PASSED"
    assert 'value="5 mm"' in other.html


def test_a_stale_tab_is_brought_up_to_date_and_gets_no_download(tab):
    tab.open("powers.csv")
    assert tab.client.get("/assess/changes", params={"revision": tab.revision}).text == ""
    Tab(tab.client).edit("cell:0-2-2", "20")
    assert "NOT PASSED" in tab.client.get("/assess/changes", params={"revision": tab.revision}).text
    assert "Another tab" in tab.download("report.html").text
    assert tab.edit("cell:0-2-0", "Renamed").verdict == "NOT PASSED"
    assert 'value="20" name="cell:0-2-2"' in tab.html


def test_a_stale_tab_does_not_edit_a_file_that_was_opened_since(tab):
    tab.open("powers.csv")
    Tab(tab.client).paste(HEADINGS + "Wi-Fi,2450,20,0,20\n")
    assert tab.edit("cell:0-2-2", "0").verdict == "NOT PASSED"
    assert "your last change was not made" in tab.text


def test_a_fault_in_the_library_leaves_no_verdict(tab):
    tab.open("powers.csv")
    with patch("rfmeas.web.assess.judging.assessed", side_effect=ZeroDivisionError):
        assert tab.edit("cell:0-2-2", "20").verdict == "NO VERDICT"


@pytest.mark.parametrize("data", [b"", b"PK\3\4 cut short", b"\0\1\2", b"format = = 1\n[[source]]\n"])
def test_a_file_that_cannot_be_read_takes_the_place_of_the_last_verdict(tab, data):
    for name in ("upload.xlsx", "upload.toml", "upload.csv"):
        assert tab.open("powers.csv").upload(name, data).verdict == "NO VERDICT"
        assert name in tab.text.partition("Why there is no verdict")[2]
        assert "unexpectedly" not in tab.text


def test_a_cell_is_never_markup(tab):
    assert "<i>" not in tab.paste(TABLE.replace("BLE", "<i>BLE</i>")).html
    assert tab.verdict == "PASS"


def test_nothing_outside_the_served_folder_is_read():
    Path("served").mkdir()
    Path("beside.csv").write_text(TABLE.replace("BLE", "Private"))
    with visited("served") as client:
        tab = Tab(client)
        for name in ("../beside.csv", Path("beside.csv").resolve().as_posix()):
            assert "outside the served folder" in client.post("/assess/open", json={"name": name}).text
            for text in (f"format = 1\ntable = '{name}'\n", f"{DEVICE}[report]\nlogo = '{name}'\n"):
                assert "outside the served folder" in tab.upload("../device.toml", text.encode()).text
                assert "Private" not in tab.html
        tab.upload("device.toml", DEVICE.replace('power = "10 dBm"', 'trace = { file = "a.csv" }').encode())
        assert "outside the served folder" in tab.edit("figure:2", "../beside.csv").text
