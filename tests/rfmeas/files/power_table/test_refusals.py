"""What cannot be read beyond doubt is refused, with its place and cause."""

import zipfile
from datetime import date
from pathlib import Path

import pytest

import rfmeas
from rfmeas.files import grid, text
from support.tables import HEAD, F, evaluated, evaluated_rows, workbook


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f'{HEAD}\n"2,402",0,0,5\n', r"line 2, cell A2.*can mean 2402 or 2.402"),
        ("Frequency (MHz);Power (dBm);Distance (mm)\n2.402;0;5\n", "cell A2.*can mean"),
        (f"{HEAD},Duty factor\n2402,0,0,5,3\n", "raise the power or to lower it"),
        (f"{HEAD}\n2402,0,0,5\n2480,TBD,0,5\n", 'cell B3.*"TBD"'),
        (f"{HEAD}\n2402,0,0,5\nTBD,TBD\n", "cell A3"),
        (f"{HEAD}\n2402,0,0,5\n,30,0,5\n", "cell A3.*the frequency is missing"),
        (f"{HEAD}\n2402,0,0,5\n2480,,0,5\n", "cell B3.*the level is missing"),
        (f"{HEAD}\n2402,0,0,5\n2480,0,0,\n", "line 3: the distance is missing"),
        (f"{HEAD}\n2402,1,5,0,5\n", "decimal comma"),
        (f"{HEAD}\n2402,1.5,0,5,0.31,0.30\n", "more cells than headings; give each column a heading"),
        (f'Mode,{HEAD}\n"a,2402,0,0,5\nb,2480,30,0,5\n', "line 2: a quotation mark is not closed"),
        ("Frequency (MHz),Power,Distance (mm)\n2402,0,5\n", 'cell B2.*no unit.*"B1=power dBm"'),
        ("Frequency (MHz),Moc (dBm),Distance (mm)\n2402,0,5\n", "no column for the power"),
        (f"{HEAD}\n", "no rows"),
        (b"PK\x03\x04 torn", "cannot be read as a spreadsheet"),
    ],
    ids=range(15),
)
def test_what_is_ambiguous_or_wrong_names_the_cell_and_the_cause(content, message):
    with pytest.raises(rfmeas.InputError, match=message):
        evaluated(content)


@pytest.mark.parametrize(
    ("value", "message"), [(date(2025, 1, 8), "holds a date"), ("=1/8", "no stored value"), ("#DIV/0!", "#DIV/0!")]
)
def test_cells_that_a_spreadsheet_spoils(value, message):
    with pytest.raises(rfmeas.InputError, match=f'sheet "Sheet", cell G3.*{message}'):
        evaluated(workbook(lambda sheet: sheet.cell(3, 7, value)), "powers.xlsx")


def test_limits_are_stated_when_they_are_passed(monkeypatch):
    with pytest.raises(rfmeas.InputError, match="limit of 250,000 rows"):
        evaluated(HEAD + "\n2402,0,0,5" * (grid.MAX_ROWS + 2000))
    with Path("huge.csv").open("wb") as file:
        file.truncate(text.MAX_FILE_BYTES + 1)
    with pytest.raises(rfmeas.InputError, match="limit of 64 MiB"):
        rfmeas.evaluate("huge.csv")
    monkeypatch.setattr("rfmeas.files.table_formats.office.MAX_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile("swollen.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 2**21)
    with pytest.raises(rfmeas.InputError, match="unpacked"):
        rfmeas.evaluate("swollen.xlsx")


@pytest.mark.parametrize(
    "rows",
    [
        "EIRP (dBm),Test distance (m)\n2480,20,3",
        "Field @ 3 m (dBuV/m),Distance (m)\n2480,115,3",
        "Power (dBm),Antenna separation (mm)\n2480,0,300",
    ],
)
def test_another_distance_is_never_taken_for_that_to_the_body(rows):
    with pytest.raises(rfmeas.InputError, match="distance"):
        evaluated(f"{F},{rows}")


def test_a_sheet_whose_power_is_not_understood_is_not_passed_over():
    def second_radio(sheet):
        other = sheet.parent.create_sheet("WLAN")
        other.append(["Source", F, "Moc (dBm)"]), other.append(["WLAN", 2437, 20])

    with pytest.raises(rfmeas.InputError, match='sheet "WLAN", row 1: there is no column for the power'):
        evaluated(workbook(second_radio), "powers.xlsx")


def test_a_dish_is_out_of_scope():
    with pytest.raises(rfmeas.InputError, match="out of the scope"):
        evaluated_rows("Antenna diameter,1.2 m / Power,125 W / Gain,43.5 dBi / Frequency,14.25 GHz", distance="10 m")
