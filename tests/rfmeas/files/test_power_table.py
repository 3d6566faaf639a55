"""Every way of saving one table gives the result of the clean file."""

import csv
import io
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pytest
import xlwt

import rfmeas
from rfmeas.files import grid, text
from rfmeas.files.power_table.headings import column_of
from support.commands import invoke
from support.files import codes, write

CLEAN = """Source,Mode,Frequency (MHz),Power (dBm),Tolerance (dB),Gain (dBi),Duty (%),Distance (mm)
BLE,1M,2402,-1.5,1.5,2.15,100,20
Wi-Fi,11b,2412,9,1,-2.5,50,25.4
Wi-Fi,11a,5825,9,1,0,12.5,25.4
"""
#: Source, lowest frequency, power, EIRP and distance, worked out by hand.
EXPECTED = [("BLE", 2402, 1, 1.6406, 20), ("Wi-Fi", 2412, 5, 2.8117, 25.4), ("Wi-Fi", 5825, 1.25, 1.25, 25.4)]
HEAD = "Frequency (MHz),Power (dBm),Gain (dBi),Distance (mm)"


def read(content, name="powers.csv", **options):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return rfmeas.evaluate(name, **options)


def assert_clean(result):
    found = [(each.band_mhz[0], each.power_mw, each.eirp_mw, each.distance_mm) for each in result.levels]
    assert [each.source for each in result.levels] == [row[0] for row in EXPECTED]
    assert found == [pytest.approx(row[1:], rel=1e-4) for row in EXPECTED]
    assert result.passed
    assert not codes(result)


def workbook(change):
    book = openpyxl.Workbook()
    for row in csv.reader(CLEAN.splitlines()):
        book.active.append([float(cell) if cell.lstrip("-").replace(".", "").isdigit() else cell for cell in row])
    change(book.active)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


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
    assert_clean(read(FORMS[form]))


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
    assert_clean(read(workbook(change), "powers.xlsx"))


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
    result = read(CLEAN.replace("BLE", name).encode(page))
    assert result.levels[0].source == name
    assert page in result.provenance.notes[0]


@pytest.mark.parametrize(
    ("heading", "key", "unit"),
    [
        ("Max. Peak Output Power [dBm]", "power", "dBm"),
        ("POWER (MW)", "power", "mW"),
        ("Max Power / tolerance [dBm]", "power", "dBm"),
        ("Tune-up tolerance (dB)", "tolerance", "dB"),
        ("Tune up tolerance (dBm)", "tolerance", "dBm"),
        ("RF output power including tune up (mW)", "tune_up_max", "mW"),
        ("Tune-up limit (dBm)", "tune_up_max", "dBm"),
        ("E.I.R.P. [mW]", "eirp", "mW"),
        ("Field strength @ 3 m (dBµV/m)", "field", "dBuV/m"),
        ("Channel (MHz)", "frequency", "MHz"),
        ("f (GHz)", "frequency", "GHz"),
        ("Antenna Distance (in)", "distance", "inch"),
        ("Min. test separation distance (mm)", "distance", "mm"),
        ("Radio Access Technology", "source", ""),
        ("Power density at 20 cm [mW/cm²]", "density", "mW/cm2"),
        ("Safe distance (cm)", "result", "cm"),
        ("Power limit (dBm)", "limit", "dBm"),
        ("Frequency tolerance (ppm)", "harmless", ""),
        ("Radiated power (dBm)", None, "dBm"),
    ],
)
def test_headings(heading, key, unit):
    column = column_of(0, heading)
    assert (column.key, column.unit) == (key, unit)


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
        (f'Mode,{HEAD}\n"a,2402,0,0,5\nb,2480,30,0,5\n', "line 2: a quotation mark is not closed"),
        ("Frequency (MHz),Power,Distance (mm)\n2402,0,5\n", 'cell B2.*no unit.*"B1=power dBm"'),
        ("Frequency (MHz),Moc (dBm),Distance (mm)\n2402,0,5\n", "no column for the power"),
        (f"{HEAD}\n", "no rows"),
        (b"PK\x03\x04 torn", "cannot be read as a spreadsheet"),
    ],
    ids=range(14),
)
def test_what_is_ambiguous_or_wrong_names_the_cell_and_the_cause(content, message):
    with pytest.raises(rfmeas.InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("value", "message"), [(date(2025, 1, 8), "holds a date"), ("=1/8", "no stored value"), ("#DIV/0!", "#DIV/0!")]
)
def test_cells_that_a_spreadsheet_spoils(value, message):
    with pytest.raises(rfmeas.InputError, match=f'sheet "Sheet", cell G3.*{message}'):
        read(workbook(lambda sheet: sheet.cell(3, 7, value)), "powers.xlsx")


def test_with_no_source_column_all_rows_are_alternatives_and_a_finding_says_so():
    result = read(f"{HEAD}\n2402,4,0,5\n2480,4,0,5\n")
    assert (result.passed, result.assessments[0].groups) == (True, ())
    assert "no-source-column" in codes(result)
    assert not read(f"Source,{HEAD}\nA,2402,4,0,5\nB,2480,4,0,5\n").passed


def test_the_output_says_how_each_column_and_row_was_read():
    Path("powers.csv").write_text("Unit 7\nFreq (MHz),Power (dBm),Operator\nBluetooth\n2402,0,A\n")
    shown = invoke("evaluate", "powers.csv", "--distance", "5 mm").stdout
    for words in (
        '"Freq (MHz)": read as frequency in MHz',
        '"Operator": ignored',
        'row 1 ("Unit 7")',
        "[rows-not-read]",
    ):
        assert words in shown


@pytest.mark.parametrize(("tune_up", "burst_dbm"), [("9", 9), ("8.5", 9.5), ("8.5±1", 9.5)])
def test_a_tune_up_beside_a_tolerance_is_the_maximum_only_if_it_is_seen_to_be(tune_up, burst_dbm):
    assert read(f"{HEAD},Tolerance (dB),Tune-up (dBm)\n2402,8,0,5,1,{tune_up}\n").levels[0].burst_dbm == burst_dbm


def test_a_field_strength_takes_its_distance_from_the_heading_or_a_column():
    for headings, cells in (("E at 3 m (dBuV/m)", "94.47"), ("Field (dBuV/m),Measurement distance (m)", "94.47,3")):
        assert read(f"Frequency (MHz),Gain (dBi),Distance (mm),{headings}\n2402,0,5,{cells}\n").levels[
            0
        ].power_mw == pytest.approx(0.83969, abs=1e-5)


def test_a_device_file_takes_its_rows_from_a_table_and_gives_what_they_leave_out():
    Path("powers.csv").write_text("Source,Frequency (MHz),Power (dBm),Distance (mm)\nBLE,2402,0,\nBLE,2480,3,10\n")
    own = {"name": "NFC", "frequency": "13.56 MHz", "tune_up": "0.1 mW"}
    device = {
        "table": "powers.csv",
        "simultaneous": [],
        "exposure": {"distance": "5 mm"},
        "source": [{"name": "BLE", "gain": "3 dBi", "tolerance": "1 dB"}, own],
    }
    result = rfmeas.evaluate(write(Path("device.toml"), device))
    assert [level.eirp_mw for level in result.levels] == pytest.approx([2.512, 5.012, None], abs=1e-3)
    assert [channel.distance_mm for channel in result.assessments[0].sources[0].channels] == [5, 10]


def test_the_template_of_init_is_a_table_that_passes():
    rfmeas.init()
    assert invoke("evaluate", "powers.csv").exit_code == 0


def test_limits_are_stated_when_they_are_passed(monkeypatch):
    with pytest.raises(rfmeas.InputError, match="limit of 250,000 rows"):
        read(HEAD + "\n2402,0,0,5" * (grid.MAX_ROWS + 2000))
    with Path("huge.csv").open("wb") as file:
        file.truncate(text.MAX_FILE_BYTES + 1)
    with pytest.raises(rfmeas.InputError, match="limit of 64 MiB"):
        rfmeas.evaluate("huge.csv")
    monkeypatch.setattr("rfmeas.files.table_formats.office.MAX_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile("swollen.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 2**21)
    with pytest.raises(rfmeas.InputError, match="unpacked"):
        rfmeas.evaluate("swollen.xlsx")


def test_the_one_failing_row_of_many_decides():
    rows = ["2402,0,0,5"] * 5000
    rows[3777] = "2480,4.35,0,5"
    result = read("\n".join([HEAD, *rows]))
    assert len(result.to_dict()["assessments"][0]["sources"][0]["channels"]) == 5000
    assert (len(result.levels), result.passed, result.assessments[0].sources[0].checks[2].level) == (5000, False, 3777)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "gbk"])
def test_a_device_file_is_read_in_any_encoding_too(encoding):
    device = '[exposure]\r\ndistance = "5 mm"\r\n[[source]]\r\nname = "BLE"\r\nfrequency = "2402 MHz"\r\ntune_up = "-1 ± 1 dBm"\r\n'
    assert read(device.encode(encoding), "device.toml").levels[0].power_mw == 1


F = "Frequency (MHz)"


@pytest.mark.parametrize(
    "rows",
    [
        f"{F},Target power (dBm),Tune-up tolerance (dBm),Gain (dBi)/2480,4,2,0",
        f"{F},Target power (dBm),Tune-up tolerance (±dBm),Gain (dBi)/2480,4,2,0",
        f"{F},Target power (dBm),Tune-up (dBm),Gain (dBi)/2480,8,2,0",
        f"{F},Power (dBm),Nominal Power (dBm),Tolerance (dB),Gain (dBi)/2480,2,8,1,0",
        f"{F},Power (dBm),Gain (dBi),Duty factor/2480,20,0,1.02",
        f"{F},Power (dBm),Gain (dBi),Duty Cycle (1:x)/2480,15,0,8",
        f"{F},Power (dBm),Gain (dBi),Duty (%)/2402,0,0,100%/2480,20,0,0.98",
        f"{F},EIRP incl. duty cycle (dBm),Gain (dBi),Duty (%)/2480,10,0,10",
        f"{F},EIRP (dBm),Tune-up (dBm)/2480,20,1±1",
        f"{F},Power (dBm),Gain (dBi),Field (dBuV|m)/2480,0,0,120 @ 3 m",
        f"{F},Field at 3 m (dBuV|m),EIRP (dBm),Gain (dBi)/2480,80,20,0",
        f"{F},EIRP (dBm),ERP (dBm),Gain (dBi)/2480,0,20,0",
        f"{F},Conducted Power Result (dBm),Tune-up (dBm),Gain (dBi)/2480,12,0±1,0",
        *(
            f"{F},Power (dBm),Gain (dBi),{heading}/2480,2,0,10"
            for heading in (
                "Maximum (dBm)",
                "Upper limit (dBm)",
                "Total (dBm)",
                "Radiated Power (dBm)",
                "Max. allowed tune-up power (dBm)",
                "Min-max tune-up (dBm)",
                "Tune-up margin (dB)",
                "Calculated EIRP (dBm)",
            )
        ),
        *(
            f"Source,{F},Power (dBm),Gain (dBi)/BLE,2480,3,0/{rows}"
            for rows in (
                "LTE Band Four,TBD,TBD,TBD",
                "#REF!,#REF!,#REF!,#REF!",
                "*WiFi,ch 36,20,3",
                "WLAN main radio,,,/,2412,3,0",
                ",MHz,W,dBi/BLE,2412,2,0",
                f"Source,{F},Level now (dBm)/WLAN,2437,20",
            )
        ),
        f"{F},Power (dBm),Gain (dBi),Test cable loss (dB)/2402,2,6,10",
        f"{F},EIRP (dBm),Preamp gain (dB)/2402,20,30",
        f"Module,Technology,{F},Power (dBm),Gain (dBi)/ESP32,BLE,2480,3,0/ESP32,WLAN,2412,3,0",
    ],
)
def test_a_table_that_hides_a_higher_power_never_passes(rows):
    """Rows are written with / between them. At 5 mm, 2.7 mW or 4.3 dBm is the most that may pass."""
    Path("powers.csv").write_text(rows.replace("/", "\n").replace("|", "/"), "utf-8")
    assert invoke("evaluate", "powers.csv", "--distance", "5 mm").exit_code in (1, 2)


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
        read(f"{F},{rows}")


@pytest.mark.parametrize(
    ("rows", "band_mhz", "burst_dbm"),
    [
        (f"{F},Max power (dBm) w/ tolerance\n2412 (CH1),10", (2412, 2412), 10),
        ("Channel/Frequency (MHz),Power (dBm),Power + tolerance (dBm)\n1/2412,10,11", (2412, 2412), 11),
        ("Low Freq (MHz),High Freq (MHz),Power (dBm) w/o tolerance,Tolerance (dB)\n2402,2480,3,-2/+1", (2402, 2480), 4),
        (f"{F},Tune-up (dBm),\n,Target,Tolerance\n2402,8,1", (2402, 2402), 9),
        (f"{F},Conducted power (dBm),\n,Measured,Limit\n2402,8,30", (2402, 2402), 8),
        (f"{F},Tune-up,Gain\n2402,8 +1.5/-1 dBm,3 dBi (2)", (2402, 2402), 9.5),
    ],
)
def test_more_of_what_labs_write(rows, band_mhz, burst_dbm):
    (level,) = read(rows, distance="5 mm").levels
    assert (level.band_mhz, level.burst_dbm) == (band_mhz, burst_dbm)


def test_power_beside_eirp_gives_the_gain():
    assert read(f"{F},Power (dBm),Tolerance (dB),EIRP (dBm)\n2402,0,1,3", distance="5 mm").levels[
        0
    ].eirp_mw == pytest.approx(2.512, abs=1e-3)


def test_a_sheet_whose_power_is_not_understood_is_not_passed_over():
    def second_radio(sheet):
        other = sheet.parent.create_sheet("WLAN")
        other.append(["Source", F, "Moc (dBm)"]), other.append(["WLAN", 2437, 20])

    with pytest.raises(rfmeas.InputError, match='sheet "WLAN", row 1: there is no column for the power'):
        read(workbook(second_radio), "powers.xlsx")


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


def test_a_table_never_silently_replaces_what_the_device_file_says():
    Path("powers.csv").write_text(f"{F},Target power (dBm),Gain (dBi)\n2402,4,0\n")
    device = {"table": "powers.csv", "exposure": {"distance": "5 mm"}, "source": [{"name": "BLE", "tolerance": "2 dB"}]}
    assert rfmeas.evaluate(write(Path("device.toml"), device)).levels[0].burst_dbm == 6
    device["source"][0]["gain"] = "10 dBi"
    with pytest.raises(rfmeas.InputError, match="gain: every row of the table has its own"):
        rfmeas.evaluate(write(Path("device.toml"), device))


def test_a_feed_loss_never_lowers_the_eirp_that_a_row_states():
    table = "Frequency (MHz),Power (dBm),EIRP (dBm),Feed loss (dB),Distance (mm){}\n2402,10,13,2,250{}\n"
    assert read(table.format("", "")).levels[0].eirp_mw == pytest.approx(10**1.3)
    raised = read(table.format(",Gain (dBi)", ",3"))
    assert (raised.levels[0].burst_dbm, raised.levels[0].eirp_mw) == pytest.approx((12, 10**1.3))
    assert "raised-to-radiated" in codes(raised)


def with_device(table, **source):
    Path("powers.csv").write_text(table)
    device = {"table": "powers.csv", "exposure": {"distance": "5 mm"}, "source": [{"name": "BLE"} | source]}
    return rfmeas.evaluate(write(Path("device.toml"), device))


def test_the_device_files_feed_loss_does_not_lower_a_rows_eirp():
    result = with_device("Frequency (MHz),Power (dBm),Gain (dBi),EIRP (dBm)\n2480,3,6,9\n", feed_loss="3 dB")
    assert (result.levels[0].eirp_mw, result.passed) == (pytest.approx(10**0.9), False)


def test_a_gain_from_a_rows_eirp_does_not_replace_the_device_files():
    with pytest.raises(rfmeas.InputError, match=r"line 2.*gives a gain, and so does"):
        with_device("Frequency (MHz),Power (dBm),EIRP (dBm)\n2480,4,4\n2402,-5,\n", gain="6 dBi")
