"""`rfmeas audit` from the table to the exit code, on the packaged example."""

import shutil
from pathlib import Path

import openpyxl
import pytest

from rfmeas.jobs.examples import configs_folder
from support.commands import execute, invoke, invoke_json

EXAMPLE = configs_folder() / "audit" / "exhibit.csv"
HEADINGS, _, _, RIGHT_ROW, _ = EXAMPLE.read_text("utf-8").splitlines()


def table(*rows):
    Path("lab.csv").write_text("\n".join(rows), "utf-8")
    return "lab.csv"


def test_the_example_has_three_slips():
    code, found = invoke_json("audit", EXAMPLE)
    assert (code, found["passed"]) == (1, False)
    assert [(each["cell"], each["effect"], each["right"]) for each in found["slips"]] == [
        ("H5", "verdict", pytest.approx(915 / 1500)),
        ("G3", "understated", pytest.approx(0.03969, rel=1e-3)),
        ("D2", "overstated", pytest.approx(2.512, rel=1e-3)),
    ]


def test_a_right_table_exits_with_0():
    outcome = invoke("audit", table(HEADINGS, RIGHT_ROW))
    assert (outcome.exit_code, outcome.stdout.splitlines()[-1][:7]) == (0, "NO SLIP")


def test_a_table_with_no_results_gets_neither_a_clean_bill_nor_a_copy():
    bare = table("Frequency (MHz),Power (dBm),Gain (dBi),Distance (cm)", "2440,4,2,20")
    code, found = invoke_json("audit", bare, "-o", "marked.html")
    assert (code, found["passed"], Path("marked.html").exists()) == (2, False, False)


def test_the_options_of_evaluate_reach_the_audit():
    code, found = invoke_json("audit", table(HEADINGS, RIGHT_ROW), "--rules", "fcc", "--population", "occupational")
    assert (code, [(each["cell"], each["right"]) for each in found["slips"]]) == (1, [("H2", 5)])


def test_copies_are_written_beside_the_json():
    code, found = invoke_json("audit", EXAMPLE, "-o", "marked.html", "-o", "out/marked.xlsx")
    sheet = openpyxl.load_workbook("out/marked.xlsx")["Table"]
    assert code == 1
    assert all(each["cause"] in sheet[each["cell"]].comment.text for each in found["slips"])
    assert Path("marked.html").read_text("utf-8").count("<small>should be") == 3


def test_no_copy_is_written_if_one_would_replace_the_table():
    shutil.copy(EXAMPLE, "lab.csv")
    outcome = invoke("audit", "lab.csv", "-o", "marked.html", "-o", "./lab.csv")
    assert (outcome.exit_code, Path("marked.html").exists()) == (2, False)
    assert "this is the table that is audited" in outcome.stderr
    assert Path("lab.csv").read_bytes() == EXAMPLE.read_bytes()


def test_a_console_with_only_ascii_can_show_the_workings():
    outcome = execute("audit", EXAMPLE, env={"PYTHONIOENCODING": "ascii"})
    assert (outcome.returncode, outcome.stderr) == (1, b"")
    assert b"\\u" not in outcome.stdout
