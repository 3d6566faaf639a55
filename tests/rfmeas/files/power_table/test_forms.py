"""Every way of saving one table gives the result of the clean file."""

import csv

import pytest
import xlwt

import rfmeas
from support.tables import CLEAN, HEAD, assert_clean, evaluated, workbook

FORMS = {
    "clean": CLEAN,
    "bom and crlf": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "unicode text from excel": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "points for thousands": CLEAN.replace(",", ";").replace(".", ",").replace("2402", "2.402"),
    "commas for thousands": CLEAN.replace("2402", '"2,402"'),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "titles and notes": f"Output power, unit 7\nDate:,2025-01-01\n,,\n{CLEAN}\n,,,\nNote 1: at 25 °C, 3.3 V, 50 %\nAll figures were checked twice.\n".encode(
        "cp1252"
    ),
    "headings again": CLEAN.replace("Wi-Fi,11b", CLEAN.splitlines()[0] + "\nWi-Fi,11b"),
    "name written once": CLEAN.replace("Wi-Fi,11a", ",11a"),
    "name in another case": CLEAN.replace("Wi-Fi,11a", "WI-FI ,11a"),
    "row of units": "Radio,Modulation,Freq.,Conducted Power,Tol.,Ant. Gain,Duty Cycle,Separation\n,,[MHz],[dBm],[dB],[dBi],[%],[mm]\n"
    + CLEAN.split("\n", 1)[1],
    "program's names": "source,mode,frequency_mhz,power_dbm,tolerance_db,gain_dbi,duty_percent,distance_mm\n"
    + CLEAN.split("\n", 1)[1],
    "units in the cells": 'Technology,Frequency,Tune-up,Gain,Duty,Distance\nBLE,2402~2480㎒,−1.5±1.5 dBm,0 dBd,100%,2 cm\nWi-Fi,2 412 MHz,9 +/- 1 dBm,-2.5dBi,1/2,1 inch\nWi-Fi,5.825 GHz,-15 dBm to 10 dBm,1 numeric,1/8,"1"""\n',
    "other units": "Source,Frequency / GHz,Max tune-up power in mW,Gain (numeric),Duty (fraction),Distance [cm]\nBLE,2.402,1,1.6406,1,2\nWi-Fi,2.412,10,0.56234,0.5,2.54\nWi-Fi,5.825,10,1,0.125,2.54\n",
    "as in an exhibit": "Source,Ch.,Freq. (MHz),Measured power (dBm),Target power (dBm),Tolerance ±(dB),Max. tune-up (dBm),Max. tune-up (mW),Antenna (dBi),Duty (%),EIRP (dBm),Distance (mm),Limit (mW),Result\n"
    "BLE,0,2402,-1.7,-1.5,1.5,0,1.00,2.15,100,2.15,20,38,Pass\nWi-Fi,1,2412,9.2,9,1,10,10.0,-2.5,50,7.5,25.4,60,Pass\nWi-Fi,165,5825,9.9,9,1,10,10,0,12.5,10,25.4,41,Pass\n",
    **{
        page: CLEAN.replace("Tolerance (dB)", "Tolerance (± dB)").encode(page)
        for page in ("cp1252", "cp1251", "gbk", "cp932", "cp949", "cp950", "cp850", "mac_roman")
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_text(form):
    assert_clean(evaluated(FORMS[form]))


def percent_cells(sheet):
    for row, duty in ((2, 1), (3, 0.5), (4, 0.125)):
        sheet.cell(row, 7, duty).number_format = "0.0%"


def merged_cells(sheet):
    sheet.insert_rows(1)
    sheet["A1"] = "Conducted power of unit 7"
    for cells in ("A1:H1", "A4:A5", "D4:D5", "E4:E5", "H4:H5"):
        sheet.merge_cells(cells)


def two_rows_of_headings(sheet):
    sheet.insert_rows(1)
    sheet["D1"], sheet["D2"], sheet["E2"] = "Output power", "Measured (dBm)", "Tolerance (dB)"
    sheet.merge_cells("D1:E1")
    for column in "ABCFGH":
        sheet[f"{column}1"] = sheet[f"{column}2"].value
        sheet.merge_cells(f"{column}1:{column}2")


def cover_sheet(sheet):
    sheet.parent.create_sheet("Cover", 0)["A1"] = "Report 7"
    sheet.move_range("A1:H4", rows=3, cols=2)


@pytest.mark.parametrize("change", [lambda sheet: None, percent_cells, merged_cells, two_rows_of_headings, cover_sheet])
def test_each_form_of_workbook(change):
    assert_clean(evaluated(workbook(change), "powers.xlsx"))


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Réseau µ", "cp1252"),
        ("蓝牙模块", "gbk"),
        ("Модуль", "cp1251"),
        ("無線モジュール", "cp932"),
        ("무선 모듈", "cp949"),
        ("Łącze", "cp1250"),
    ],
)
def test_names_in_legacy_code_pages_are_read_and_the_guess_is_stated(name, page):
    result = evaluated(CLEAN.replace("BLE", name).encode(page))
    assert result.levels[0].source == name
    assert page in result.provenance.notes[0]


def test_the_one_failing_row_of_many_decides():
    """More rows than the engine takes in one call, and than its JSON is indented for."""
    rows = ["2402,0,0,5"] * 2100
    rows[2077] = "2480,4.35,0,5"
    result = evaluated("\n".join([HEAD, *rows]))
    assert len(result.to_dict()["assessments"][0]["sources"][0]["channels"]) == 2100
    assert (len(result.levels), result.passed, result.assessments[0].sources[0].checks[2].level) == (2100, False, 2077)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "gbk"])
def test_a_device_file_is_read_in_any_encoding_too(encoding):
    device = '[exposure]\r\ndistance = "5 mm"\r\n[[source]]\r\nname = "BLE"\r\nfrequency = "2402 MHz"\r\ntune_up = "-1 ± 1 dBm"\r\n'
    assert evaluated(device.encode(encoding), "device.toml").levels[0].power_mw == 1


def test_the_old_excel_format_with_its_merged_percent_and_error_cells():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Power", cell_overwrite_ok=True)
    for at, row in enumerate(csv.reader(CLEAN.splitlines())):
        for column, cell in enumerate(row):
            sheet.write(at, column, float(cell) if at and column > 1 else cell)
    sheet.write(2, 6, 0.5, xlwt.easyxf(num_format_str="0%"))
    sheet.write_merge(2, 3, 4, 4, 1)
    book.save("powers.xls")
    assert_clean(rfmeas.evaluate("powers.xls"))
    sheet.row(1).set_cell_error(4, "#DIV/0!")
    book.save("powers.xls")
    with pytest.raises(rfmeas.InputError, match=r"cell E2.*#DIV/0!"):
        rfmeas.evaluate("powers.xls")
