"""No table passes on a cell that was not understood."""

import csv
import io
import random
import re
from pathlib import Path

import openpyxl
import pytest

import rfmeas
from support.commands import invoke
from support.files import codes, write
from support.sampling import sized
from support.tables import D, F, evaluated_rows


def assert_never_passes(path="powers.csv", **options):
    """Not as it is, and not once the advice of each refusal is followed."""
    columns = []
    for _ in range(4):
        try:
            assert not rfmeas.evaluate(path, columns=columns, **options).passed, columns
            return
        except rfmeas.InputError as error:
            columns += re.findall(r'--column "([^"]+)"', str(error))


#: At 2462 MHz and 20 mm, 15.8 dBm is the most that passes. Each of these passes as it stands, but may be higher.
DOUBTS = [
    f"{F},Power (dBm),Gain (dBi),{D},Qty / 2462,14,2,20,2",
    f"{F},Power (dBm),Gain (dBi),{D},Zysk / 2462,14,2,20,2.5",
    f"{F},Power (dBm),,Gain (dBi),{D} / 2462,14,17,2,20",
    f"{F},Power (dBm),Gain (dBi),{D},Max. allowed power (dBm) / 2462,14,2,20,17",
    f"{F},Power (dBm),Gain (dBi),{D},Offset (dB) / 2462,14,2,20,3",
    f"{F},Power (dBm),Gain (dBi),{D},Odstup (mm) / 2462,14,2,20,10",
    f"{F},Mean power (dBm),Duty (%),Gain (dBi),{D} / 2462,17,25,2,20",
    f"{F},Power (dBm),Duty (%),Gain (dBi),{D} / 2462,17,0.98,2,20",
    f"{F},Ant 1 power (dBm),Ant 2 power (dBm),Gain (dBi),{D} / 2462,14,14,2,20",
    f"Mode,{F},Power (dBm),Gain (dBi),{D} / BLE,2462,14,2,20 / 802.11b,2462,14,2,20",
    f"Nadajnik,{F},Power (dBm),Gain (dBi),{D} / A,2462,14,2,20 / B,2462,14,2,20",
    f"Left / {F},Power (dBm),Gain (dBi),{D} / 2462,14,2,20 / Right / 2462,14,2,20",
    f"{F},Power (dBm),Gain (dBi),{D} / 2462,15,2,20 / 备注：最大功率为18dBm",
    f"{F},Power (dBm),Gain (dBi),{D} / 2462,15,2,20 / Note: beamforming adds 3 dB",
    f"{F},Power (dBm),Gain (dBi),{D} / 2462,15,2,20 / Note: in the holster the distance is about 5 mm",
    f"Per chain in 2x2 MIMO / {F},Power (dBm),Gain (dBi),{D} / 2462,14,2,20",
    f"{F},Power (dBm),Gain (dBi),{D},Remark / 2462,15,2,20,tune-up 17 dBm",
    f"Antenna,{F},Power (dBm),Gain (dBi),{D} / Dipole 5dBi,2462,15,2,20",
    f"{F},Power (dBm),Plimit (dBm),Gain (dBi),{D} / 2462,15,17,2,20",
    f"{F},Chain 0 (dBm),Chain 1 (dBm),Gain (dBi),{D} / 2462,14,14,2,20",
    f"{F},Measured power (dBm),Cable loss (dB),Gain (dBi),{D} / 2462,15,1.5,2,20",
    f"Time-averaged output / {F},Power (dBm),Duty (%),Gain (dBi),{D} / 2462,17,50,2,20",
    f"Source,{F},Power (dBm),Gain (dBi),{D} / A,2462,14,2,20 / A,2462,14,2,20 / Both modules send at the same time",
    f"Antenna,{F},Power (dBm),Gain (dBi),{D} / Main,2462,14,2,20 / Aux,2462,14,2,20",
    f"{F},Power (dBm),Duty (%),Duty factor (dB),Gain (dBi),{D} / 2462,14,50,3.01,2,20",
    f"{F},Field at 3 m (dBuV/m),{D},Limit (mW) / 2462,105,20,38",
    f"{F},Power (dBm),Gain (dBi),{D} / 2462,14,2,20 / The second module sends 17 dBm",
]


@pytest.mark.parametrize("rows", DOUBTS)
def test_a_doubt_stops_a_pass_that_depends_on_it_and_warns_of_one_that_does_not(rows):
    with pytest.raises(rfmeas.InputError, match=r"powers\.csv.*The pass depends on it.*--column"):
        evaluated_rows(rows)
    assert_never_passes()
    farther = evaluated_rows(rows, distance="50 cm")
    assert farther.passed
    assert "table-doubt" in codes(farther)


def test_doubts_are_tested_together():
    with pytest.raises(rfmeas.InputError, match="other doubts together"):
        evaluated_rows(f"{F},Power (dBm),Gain (dBi),{D},Offset (dB),Extra (dB) / 2462,14,2,20,1.2,1.2")


def test_a_printed_failure_is_a_doubt_at_the_tables_own_distance():
    rows = f"{F},Power (dBm),Gain (dBi),{D},Density (mW/cm2),Limit (mW/cm2) / 2437,29,6,200,1.26,1"
    with pytest.raises(rfmeas.InputError, match=r"cell E2.*prints a failure"):
        evaluated_rows(rows)
    assert evaluated_rows(rows, distance="1 m").passed


def test_a_printed_density_shows_ground_reflection():
    rows = f"{F},Power (W),Gain (dBi),Distance (m),Power density (mW/cm2) / 50,200,2.2,2,1.6905"
    assert evaluated_rows(rows).assessments[0].ground_reflection


def test_a_tables_distance_does_not_replace_a_smaller_one_unasked():
    Path("powers.csv").write_text(f"{F},Power (dBm),Gain (dBi),Distance (cm)\n2462,17,2,20\n")
    device = {"table": {"file": "powers.csv"}, "exposure": {"distance": "5 mm"}}
    with pytest.raises(rfmeas.InputError, match="would replace the device file's 5 mm"):
        rfmeas.evaluate(write(Path("device.toml"), device))
    assert_never_passes("device.toml")
    device["table"]["columns"] = {"D": "distance"}
    assert rfmeas.evaluate(write(Path("device.toml"), device)).passed


def test_a_sheet_of_figures_that_is_not_read_stops_a_pass():
    book = openpyxl.Workbook()
    book.active.append([F, "Power (dBm)", "Gain (dBi)", D]), book.active.append([2462, 14, 2, 20])
    other = book.create_sheet("Antennas")
    other.append(["Antenna", "Gain (dBi)"]), other.append(["Dipole", 9])
    book.save("powers.xlsx")
    with pytest.raises(rfmeas.InputError, match=r'sheet "Antennas".*not read'):
        rfmeas.evaluate("powers.xlsx")
    assert rfmeas.evaluate("powers.xlsx", columns={"Antennas": "ignore"}).passed


def test_the_options_say_what_a_table_does_not():
    Path("powers.csv").write_text("Nadajnik,Moc\nA,0.02\nB,0.02\n")
    options = ["--column", "A=source", "--column", "Moc=power W", "--frequency", "2462 MHz", "--gain", "2 dBi"]
    for more, code in (([], 1), (["--separate"], 0), (["--body", "extremity"], 0), (["--column", "Z=gain"], 2)):
        assert invoke("evaluate", "powers.csv", "--distance", "20 mm", *options, *more).exit_code == code
    assert "did you mean" in invoke("evaluate", "powers.csv", "--column", "B=powr").output


UNKNOWN = ["Wartość", "Kolonne", "Xyz", "Valeur", "Misura", ""]
HARMLESS = [("No.", "7"), ("Data rate (Mbps)", "54"), ("Temperature (°C)", "25"), ("Channel", "11"), ("Voltage", "3.3")]
HARMLESS += [
    ("Remark", "retested"),
    ("Limit (dBm)", "30"),
    ("Result", "Pass"),
    ("BW (MHz)", "20"),
    ("Date", "2025-01-02"),
]


def written(draw, columns):
    """Columns of heading and cell in any order, across or down, with any delimiter and perhaps a title."""
    columns = draw.sample(columns, len(columns))
    rows = list(zip(*columns, strict=True)) if draw.random() < 0.7 else columns
    text = io.StringIO()
    csv.writer(text, delimiter=draw.choice(",;\t")).writerows([*[["Unit 7"]] * draw.randint(0, 1), *rows])
    Path("powers.csv").write_text(text.getvalue(), "utf-8")


@pytest.mark.parametrize("seed", range(sized(3, 8)))
def test_a_failing_device_never_passes_whatever_its_headings(seed):
    """14 dBm and 2 dBi pass at 20 mm. Each further column makes the device fail, under a known heading or not."""
    draw = random.Random(seed)
    reasons = [
        (["Tolerance", "公差", "Toleranz"], "dB", "3"),
        (["Max. tune-up power", "Maximum output", "最大功率", "EIRP"], "dBm", "19.5"),
        (["Max. power", "Tune-up"], "mW", "50"),
        (["Beamforming gain", "Array gain"], "dB", "3"),
        (["Directional gain", "Peak gain"], "dBi", "6"),
        (["Number of chains", "Qty"], "", "2"),
        (["Separation", "Abstand"], "mm", "10"),
    ]
    for _ in range(40):
        names, unit, cell = draw.choice(reasons)
        name = draw.choice([*names, *UNKNOWN])
        with_unit = unit and (draw.random() < 0.7 or unit == "mm")
        columns = [(f"{name} ({unit})" if with_unit else name, cell), *draw.sample(HARMLESS, draw.randint(0, 3))]
        for known, own_unit, value in (
            ("Frequency", "MHz", "2462"),
            ("Power", "dBm", "14"),
            ("Gain", "dBi", "2"),
            ("Distance", "mm", "20"),
        ):
            columns.append((f"{known if draw.random() < 0.9 else draw.choice(UNKNOWN)} ({own_unit})", value))
        written(draw, columns)
        try:
            assert_never_passes()
        except AssertionError:
            pytest.fail(Path("powers.csv").read_text("utf-8"))


@pytest.mark.parametrize("seed", range(sized(2, 4)))
def test_harmless_columns_change_nothing(seed):
    draw = random.Random(seed)
    columns = [(F, "2462"), ("Tune-up max. (dBm)", "15.5"), ("Gain (dBi)", "2"), (D, "20")]
    written(draw, columns)
    plain = rfmeas.evaluate("powers.csv")
    for _ in range(25):
        written(draw, columns + draw.sample(HARMLESS, draw.randint(1, 6)))
        result = rfmeas.evaluate("powers.csv")
        assert (result.margin_db, codes(result)) == (plain.margin_db, codes(plain)), Path("powers.csv").read_text(
            "utf-8"
        )
