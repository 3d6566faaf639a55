"""A lab's tables as files, evaluated or audited."""

import csv
import io
from pathlib import Path

import openpyxl
import pytest

import rfmeas
from support.files import codes

F, D = "Frequency (MHz)", "Distance (mm)"

CLEAN = """Source,Mode,Frequency (MHz),Power (dBm),Tolerance (dB),Gain (dBi),Duty (%),Distance (mm)
BLE,1M,2402,-1.5,1.5,2.15,100,20
Wi-Fi,11b,2412,9,1,-2.5,50,25.4
Wi-Fi,11a,5825,9,1,0,12.5,25.4
"""
#: Source, lowest frequency, power, EIRP and distance, worked out by hand.
EXPECTED = [("BLE", 2402, 1, 1.6406, 20), ("Wi-Fi", 2412, 5, 2.8117, 25.4), ("Wi-Fi", 5825, 1.25, 1.25, 25.4)]
HEAD = "Frequency (MHz),Power (dBm),Gain (dBi),Distance (mm)"


def evaluated(content, name="powers.csv", **options):
    """The result of a file with this text or these bytes."""
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return rfmeas.evaluate(name, **options)


def assert_clean(result):
    """The result is that of `CLEAN`."""
    found = [(each.band_mhz[0], each.power_mw, each.eirp_mw, each.distance_mm) for each in result.levels]
    assert [each.source for each in result.levels] == [row[0] for row in EXPECTED]
    assert found == [pytest.approx(row[1:], rel=1e-4) for row in EXPECTED]
    assert result.passed
    assert not codes(result)


def workbook(change):
    """`CLEAN` as an .xlsx file, after a change to its sheet."""
    book = openpyxl.Workbook()
    for row in csv.reader(CLEAN.splitlines()):
        book.active.append([float(cell) if cell.lstrip("-").replace(".", "").isdigit() else cell for cell in row])
    change(book.active)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def evaluated_rows(rows, **options):
    """The result of a table that is written with " / " between its rows."""
    return evaluated(rows.replace(" / ", "\n"), **options)


def audited(*lines, **options):
    """The audit of a file with these lines."""
    Path("lab.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return rfmeas.audit("lab.csv", **options)
