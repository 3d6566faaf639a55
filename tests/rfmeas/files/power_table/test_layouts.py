"""Ordinary layouts and headings are read."""

from pathlib import Path

import pytest
from pytest import approx

import rfmeas
from rfmeas.files.power_table.headings import column_of
from support.commands import invoke
from support.files import codes
from support.tables import HEAD, F, evaluated, evaluated_rows


@pytest.mark.parametrize(
    ("rows", "burst_dbm", "gain_dbi", "duty_percent"),
    [
        ("Parameter,Value / Frequency (MHz),2462 / Power (dBm),17 / Gain (dBi),2", 17, 2, 100),
        (
            "Item,Min,Typ,Max,Unit / Frequency,2412,,2462,MHz / Output power,,14,17,dBm / Antenna gain,,2,,dBi",
            17,
            2,
            100,
        ),
        (f"Mode,{F},Target (dBm),Tolerance (dB),Gain (dBi) / b,2462,12,±2,2 / g,2462,15,,2*", 17, 2, 100),
        ("Mode,Power (dBm),,Gain (dBi) / ,CH1,CH11, / ,2412 MHz,2462 MHz, / 11b,14,17,2", 17, 2, 100),
        ("Output power:,0.05,watts / Antenna gain,1.585,(numeric) / Frequency,2.462,GHz", 16.99, 2, 100),
        (f"Antenna gain: 2 dBi / Tolerance: ±2 dB / {F},Power (dBm) / 2462,15", 17, 2, 100),
        (f"{F},Tune-up (dBm),,,Gain (dBi) / ,Min,Target,Max, / 2462,13,15,17,2", 17, 2, 100),
        (f"{F},Power (dBm) Low,Mid,High,Gain (dBi) / 2462,13,17,14,2", 17, 2, 100),
        (f"{F},Ant 1 power (dBm),Ant 2,Total,Gain (dBi) / 2462,14,14,17.01,2", 17.01, 2, 100),
        (f"{F},Power per chain (dBm),Number of chains,Gain (dBi) / 2462,11,4,2", 17.02, 2, 100),
        (f"Mode,Antenna,{F},Power (dBm),Gain (dBi) / HT20 MIMO,1,2462,14,2 / HT20 MIMO,2,2462,14,2", 17.01, 2, 100),
        (f"{F},Power (dBm),Gain (dBi),Beamforming gain (dB) / 2462,17,3,3", 17, 6, 100),
        (f"{F},Power (dBm),Gain (dBi),Array gain (dB),Directional gain (dBi) / 2462,17,3,3,6", 17, 6, 100),
        (f"{F},Power,Gain / 2462,17 dBm (50.1 mW),20.0 (13 dBi)", 17, 13, 100),
        (f"{F},Power (Watts) (dBm),Gain (dBi) / 2462,25,2", 43.98, 2, 100),
        (f"{F},Power (dBm),Unit,Gain (dBi) / 2462,2,W,2", 33.01, 2, 100),
        (f"{F},Tune-up ±2 (dBm),Gain (dBi) / 2462,15,2", 17, 2, 100),
        (f"{F},Tune-up (dBm),,,Gain (dBi) / 2462,15,±,2,2", 17, 2, 100),
        (f"{F},Power (dBm),Tolerance (dB),Gain (dBi) / 2462,13,2,2 / 2462,15,,2", 17, 2, 100),
        (f"{F},Power (dBm),Tune-up EIRP (dBm),Gain (dBi) / 2462,15,19,2", 17, 2, 100),
        (f"{F},Power (dBm/MHz),Bandwidth (MHz),Gain (dBi) / 2462,4,20,2", 17.01, 2, 100),
        (f"{F},Time-averaged power (dBm),Duty (%),Gain (dBi) / 2462,7,10,2", 17, 2, 10),
        (f"{F},Burst power (dBm),Frame-averaged power (dBm),Gain (dBi) / 2462,17,7,2", 17, 2, 10),
        (f"{F},Power (dBm),Duty (%),t average (%),Gain (dBi) / 2462,17,40,50,2", 17, 2, 20),
        (f"{F},Power (dBm),Duty factor (dB),Gain (dBi) / 2462,14,3,2", 17, 2, 100),
        (f"{F},Limit (mW) / 2462,38 / Power (dBm),Gain (dBi) / 17,2", 17, 2, 100),
        ("Mode,Power (dBm),,Gain (dBi) / ,2412,2462, / 11b,14,17,2", 17, 2, 100),
        ("Mode,2412 MHz power (dBm),2462 MHz power (dBm),Gain (dBi) / 11b,14,17,2", 17, 2, 100),
        ("Channel (MHz),BW (MHz),Downlink (MHz),Power (dBm),Gain (dBi) / 11 (2462),20,2600,17,2", 17, 2, 100),
        ("Band,Channel,Power (dBm),Gain (dBi) / Wi-Fi 2.4 GHz,11,17,2", 17, 2, 100),
        ("頻率 (MHz),功率 (dBm),天線增益 (dBi) / 2462,17,2", 17, 2, 100),
        ("周波数 (MHz),出力電力 (dBm),アンテナ利得 (dBi) / 2462,17,2", 17, 2, 100),
        ("주파수 (MHz),출력 (dBm),안테나 이득 (dBi) / 2462,17,2", 17, 2, 100),
        ("Frequenz (MHz);Sendeleistung (dBm);Toleranz (dB);Antennengewinn (dBi) / 2462;15,5;1,5;2", 17, 2, 100),
    ],
)
def test_ordinary_layouts(rows, burst_dbm, gain_dbi, duty_percent):
    level = evaluated_rows(rows, distance="20 cm").levels[-1]
    assert level.band_mhz[1] == 2462
    assert (level.burst_dbm, level.gain_dbi, level.duty_percent) == approx(
        (burst_dbm, gain_dbi, duty_percent), abs=0.01
    )


def test_a_chain_at_0_dbm_adds_its_power_and_not_its_eirp():
    """1 mW and 2 mW are 3 mW, which into 6 dBi is an ERP of 7.3 mW. At 8 mm, 6.7 mW pass."""
    result = evaluated_rows(
        f"Mode,Antenna,{F},Power (dBm),Gain (dBi) / MIMO,1,2462,0,6 / MIMO,2,2462,3.01,0", distance="8 mm"
    )
    assert [level.power_mw for level in result.levels] == approx([3, 3], abs=0.001)
    assert not result.passed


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


def test_with_no_source_column_all_rows_are_alternatives_and_a_finding_says_so():
    result = evaluated(f"{HEAD}\n2402,4,0,5\n2480,4,0,5\n")
    assert (result.passed, result.assessments[0].groups) == (True, ())
    assert "no-source-column" in codes(result)
    assert not evaluated(f"Source,{HEAD}\nA,2402,4,0,5\nB,2480,4,0,5\n").passed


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


def test_the_template_of_init_is_a_table_that_passes():
    rfmeas.init()
    assert invoke("evaluate", "powers.csv").exit_code == 0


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
    (level,) = evaluated(rows, distance="5 mm").levels
    assert (level.band_mhz, level.burst_dbm) == (band_mhz, burst_dbm)
