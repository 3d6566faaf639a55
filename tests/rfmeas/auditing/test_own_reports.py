"""The audit finds nothing in the reports that rfmeas writes, and would if they were wrong."""

import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest

import rfmeas
from rfmeas.jobs.examples import configs_folder
from rfmeas.rules.regulations import RULE_SETS
from support.commands import invoke
from support.sampling import THOROUGH

STATED = sorted(f"reports/{path.name}" for path in (configs_folder() / "reports").glob("*.toml"))
STATED += ["starter/powers.csv"]
MEASURED = ["gateway", "demo", "starter", "hands-free"]
FORMS = ["xlsx", "docx"]
if THOROUGH:
    CASES = [(example, [*RULE_SETS, ",".join(RULE_SETS)], FORMS) for example in STATED + MEASURED]
else:
    # The examples take turns with the rule sets and the forms.
    CASES = [(example, [list(RULE_SETS)[at % len(RULE_SETS)]], [FORMS[at % 2]]) for at, example in enumerate(STATED)]
    CASES += [("gateway", [",".join(RULE_SETS)], ["xlsx"])]


def assessable(example):
    """The example's file, or the folder of a simulated run of it."""
    if example in STATED:
        return configs_folder() / example
    shutil.copytree(configs_folder() / example, Path(), dirs_exist_ok=True)
    for line in Path("device.toml").read_text(encoding="utf-8").splitlines():
        if "rfmeas calibrate" in line:
            assert invoke(*shlex.split(line.split("rfmeas ")[1])).exit_code == 0
    rfmeas.run("device.toml", "bench.toml", sim="scene.toml", out="run", no_prompt=True)
    return Path("run")


@pytest.mark.parametrize(("example", "rule_sets", "suffixes"), CASES)
def test_our_reports_raise_nothing(example, rule_sets, suffixes):
    given = assessable(example)
    for rules in rule_sets:
        result = rfmeas.evaluate(given, rules=rules)
        for name in (f"{rules}.{suffix}" for suffix in suffixes):
            rfmeas.write_report(result, name)
            audit = rfmeas.audit(name)
            assert audit.slips == (), name
            assert audit.checked > 0, name


@pytest.mark.parametrize("heading", ["P (mW)", "ERP (mW)", "EIRP (mW)", "Limit", "Ratio"])
def test_a_figure_changed_in_our_report_is_named(heading):
    rfmeas.write_report(rfmeas.evaluate(configs_folder() / "reports" / "bluetooth-5mm.toml"), "report.xlsx")
    book = openpyxl.load_workbook("report.xlsx")
    cells = (cell for sheet in book for row in sheet.iter_rows() for cell in row)
    changed = next(cell.offset(row=1) for cell in cells if cell.value == heading)
    changed.value *= 0.7 if heading != "Limit" else 1.4
    book.save("changed.xlsx")
    named = [(slip.sheet, slip.cell) for slip in rfmeas.audit("changed.xlsx").slips]
    assert named == [(changed.parent.title, changed.coordinate)]
