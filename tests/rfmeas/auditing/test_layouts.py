"""Layouts in which a slip is easily missed or misplaced. The right figures were worked out apart from rfmeas."""

import openpyxl
import pytest

import rfmeas
from rfmeas.reports.audit import phrases
from support.tables import audited

RATIOS = "Mode,Frequency (MHz),EIRP (mW),Distance (cm),Power density (mW/cm2),Limit (mW/cm2),Ratio"
TWO_RULES = (
    "Frequency (MHz),EIRP (mW),Distance (cm),FCC,,ISED,,Result\n"
    ",,,Power density (mW/cm2),Limit (mW/cm2),Power density (W/m2),Limit (W/m2),"
)
TWO_POPULATIONS = (
    "Frequency (MHz),EIRP (W),Controlled,,Uncontrolled,\n"
    ",,Limit (mW/cm2),Safe distance (cm),Limit (mW/cm2),Safe distance (cm)"
)
DUTY = "Frequency (MHz),Power (dBm),Gain (dBi),Duty cycle (%),Distance (cm),EIRP (mW),Power density (mW/cm2)"
OPTION_B = "Frequency (MHz),Distance (mm),Power (mW),Gain (dBi),ERP (mW),Max. Power (mW),Pth (mW)"
OPTION_C = "Frequency (MHz),λ/2π (mm),Distance (m),Exemption ERP (mW),ERP (mW),MPE-based exemption"
BY_ERP = "Frequency (MHz),Distance (m),ERP (mW),ERPth (mW),ERP/ERPth"
BOTH_LIMITS = "Frequency (MHz),EIRP (W),R (m),Pd (mW/cm2),Controlled limit (mW/cm2),Uncontrolled limit (mW/cm2)"
D01 = "Frequency (MHz),Power (mW),Distance (mm),Result,Limit (1-g SAR)"
RSS = "RSS-102 Issue 5\nFrequency (MHz),Distance (mm),Power (mW),Gain (dBi),e.i.r.p. (mW),Exemption limit (mW),Exempt?"
ONE_MW = "1-mW exemption\nFrequency (MHz),Power (mW),Gain (dBi),Limit (mW),Result"
FIELDS = "EN 62311\nFrequency (MHz),EIRP (W),Distance (m),E (V/m),E limit (V/m),H (A/m),H limit (A/m)"
LOW_POWER = "EN 62479\nFrequency (MHz),EIRP (dBm),EIRP (mW),Pmax (mW),Verdict"
SAFETY = "Frequency (MHz),EIRP (mW),Safety Distance (cm),Power Density (mW/cm2),Limit (mW/cm2),Outcome"
TARGET = "Frequency (MHz),Tune up tolerance (dBm),Maximum tune-up Power (dBm),Maximum tune-up Power (mW)"
ADDED = "Frequency (MHz),Power (dBm),Tolerance (dB),Tune-up Power (dBm),Gain (dBi),EIRP (dBm)"
PEP = "Frequency (MHz),Transmitter PEP (W),Feed line loss (dB),PEP at antenna (W)"
MARGIN = "Frequency (MHz),EIRP (mW),R (cm),S (W/m2),Limit (W/m2),% of limit"
AT_25_CM = "Frequency (MHz),EIRP (mW),S at R = 25 cm (mW/cm2)"
NET = "Frequency (MHz),Power (dBm),Gain (dBi),Cable loss (dB),Net gain (dBi),EIRP (dBm)"
DIRECTIONAL = "Frequency (MHz),Ant 1 gain (dBi),Ant 2 gain (dBi),Directional gain (dBi),Power (dBm),EIRP (mW)"
ARRAY = "Frequency (MHz),Gain (dBi),No. of chains,Power (dBm),EIRP (mW),Limit (mW/cm2),Safe distance (cm)"
ROOT = "Frequency (MHz),Power (mW),Distance (mm),√f (GHz),Result,Numeric threshold,Testing needed?"
HIGHEST = "Frequency (MHz),Power (dBm),Distance (cm),Limit (mW/cm2),Max. permitted EIRP (dBm),Max. permitted gain (dBi)"
TO_ANTENNA = "Frequency (MHz),Tune-up power (dBm),Power to antenna (mW)"
UNDER_LIMIT = "EN 62311\nMode,Frequency,EIRP,Distance,Calculated,,Limit,\n,(MHz),W,m,S (W/m2),E (V/m),S (W/m2),E (V/m)"
IN_TITLE = "EN 62311 assessment at 0.5 m\nFrequency (MHz),EIRP (W),E-field (V/m),Limit (V/m),Result"
FAR_D01 = "Frequency (MHz),Power (mW),Distance (mm),Power allowed at 50 mm (mW),Exclusion threshold (mW),SAR testing"
LESS_LOSS = "Frequency (MHz),Power (dBm),Gain (dBi),Cable loss (dB),Gain less cable loss (dBi),Gain as a ratio"
AS_RATIO = "Frequency (MHz),Power (mW),Distance (mm),Exclusion ratio,Criterion,Verdict"
TWO_ROWS = "A,2412,1000,20,0.199,1,0.199\nB,900,1000,20,0.199,0.6,0.332"


@pytest.mark.parametrize(
    ("headings", "row", "right", "wrong", "cell", "figure", "effect"),
    [
        # A limit of 1 is no rounding of 1.3.
        (RATIOS, "A,2412,1000,20,0.199,1,{}", "0.199", "0.153", "G2", 0.1989, "understated"),
        (NET, "2412,20,6,1.5,{},24.5", "4.5", "3.5", "E2", 4.5, "understated"),
        # The loss is in the net gain already.
        (NET, "2412,20,6,1.5,4.5,{}", "24.5", "23.0", "F2", 24.5, "understated"),
        # The EIRP holds the four chains, and so must the distance.
        (ARRAY, "2412,0,4,30,4000,1.0,{}", "17.9", "8.9", "G2", 17.84, "understated"),
        (ROOT, "2450,4,5,{},1.25,3.0,No", "1.565", "1.365", "D2", 1.565, "understated"),
        (ROOT, "2450,4,5,1.565,1.25,3.0,{}", "No", "Yes", "G2", "No", "verdict"),
        (f"{D01},Estimated SAR (W/kg)", "2450,4,5,1.25,3.0,{}", "0.167", "0.05", "F2", 0.16696, "understated"),
        (HIGHEST, "2412,24,20,1.0,37.01,{}", "13.01", "15.01", "F2", 13.01, "understated"),
        (TO_ANTENNA, "2412,20,{}", "100.0", "80.0", "C2", 100, "understated"),
        (UNDER_LIMIT, "A,2412,1,0.5,0.318,10.95,10,{}", "61", "87", "H4", 61, "understated"),
        (FAR_D01, "2450,100,60,96,{},Not required", "196", "296", "E2", 195.83, "understated"),
        (FAR_D01, "2450,100,60,96,196,{}", "Not required", "Required", "F2", "Pass", "verdict"),
        (LESS_LOSS, "2412,20,6,1.5,4.5,{}", "2.82", "2.28", "F2", 2.818, "understated"),
        (AS_RATIO, "2450,4,5,{},3.0,Excluded", "1.25", "0.25", "D2", 1.252, "understated"),
        (IN_TITLE, "2412,1,10.95,61,{}", "P", "F", "E3", "Pass", "verdict"),
        (TWO_RULES, "2412,4000,20,0.796,1.0,7.96,{},Fail", "5.37", "4.37", "G3", 5.366, "overstated"),
        (TWO_RULES, "2412,4000,20,0.796,1.0,7.96,5.37,{}", "Fail", "Pass", "H3", "Fail", "verdict"),
        (TWO_POPULATIONS, "146,100,1.0,89.3,0.2,{}", "199.5", "89.3", "F3", 199.47, "understated"),
        # The EIRP holds the duty already.
        (DUTY, "2412,30,0,50,20,500,{}", "0.0995", "0.0497", "G2", 0.09947, "understated"),
        (OPTION_B, "2480,5,2.00,5.16,4.00,{},2.72", "4.00", "2.00", "F2", 4.0, "verdict"),
        (OPTION_C, "2480,19.24,0.2,{},100,Yes", "768", "384", "D2", 768, "overstated"),
        (OPTION_C, "2480,{},0.2,768,100,Yes", "19.24", "12.09", "B2", 19.24, "understated"),
        (OPTION_C, "2480,19.24,0.2,768,900,{}", "No", "Yes", "F2", "No", "verdict"),
        (BY_ERP, "2480,0.2,100,768,{}", "0.130", "0.230", "E2", 0.1302, "overstated"),
        (f"EIRP (mW),{BY_ERP}", "164,2480,0.2,100,{},0.130", "768", "461", "E2", 768, "overstated"),
        (BOTH_LIMITS, "146,1000,5,{},1.0,0.2", "0.318", "0.118", "D2", 0.3183, "verdict"),
        (D01, "2450,4,5,1.3,{}", "3.0", "30.0", "E2", 3, "understated"),
        (RSS, "835,15,10.0,0,10.0,{},Yes", "42", "55", "F3", 42, "understated"),
        # The higher of the conducted power and the EIRP counts, whichever it is.
        (RSS, "2450,5,3.00,2.0,4.75,4,{}", "No", "Yes", "G3", "No", "verdict"),
        (RSS, "2450,5,5.00,-3.0,2.51,4,{}", "No", "Yes", "G3", "No", "verdict"),
        (ONE_MW, "2450,1.26,0,1,{}", "Not exempt", "Exempt", "E3", "not exempt", "verdict"),
        (FIELDS, "2450,1.000,0.2,27.39,61,{},0.16", "0.0726", "0.0426", "F3", 0.07264, "understated"),
        (LOW_POWER, "2450,14.0,25.12,20,{}", "Fail", "Pass", "E3", "Fail", "verdict"),
        (SAFETY, "2412,1000,20,{},1.0,Complies", "0.199", "0.120", "D2", 0.1989, "understated"),
        (SAFETY, "2412,9000,20,1.790,1.0,{}", "Does not comply", "Complies", "F2", "Fail", "verdict"),
        (AT_25_CM, "900,500,{}", "0.064", "0.099", "C2", 0.06366, "overstated"),
        ("Frequency (MHz),EIRP (mW),MPE @20cm (mW/cm2)", "900,1000,{}", "0.199", "0.120", "C2", 0.1989, "understated"),
        (TARGET, "2412,3.5±1,{},2.82", "4.5", "3.5", "C2", 4.5, "understated"),
        (ADDED, "2412,18.34,1,{},3,22.34", "19.34", "18.64", "D2", 19.34, "understated"),
        (PEP, "14.2,100,1.5,{}", "70.8", "60.8", "D2", 70.79, "understated"),
        # The ratio shows whose limit was meant.
        (MARGIN, "824.7,428.5,20,0.8525,{},15.51", "5.50", "3.85", "E2", 5.498, "overstated"),
        (RATIOS, f"{TWO_ROWS}\nA + B: 0.199 + 0.332 = {{}} < 1", "0.531", "0.431", "A4", 0.531, "understated"),
        (RATIOS, f"{TWO_ROWS}\nSum = 0.199/1 + 0.199/0.6 = {{}}", "0.531", "0.398", "A4", 0.5307, "understated"),
    ],
)
def test_the_right_figure_raises_nothing_and_the_wrong_one_only_its_cell(
    headings, row, right, wrong, cell, figure, effect
):
    clean = audited(headings, row.format(right))
    assert (clean.slips, clean.unchecked) == ((), ())
    (slip,) = audited(headings, row.format(wrong)).slips
    expected = figure if isinstance(figure, str) else pytest.approx(figure, rel=1e-3)
    assert (slip.cell, slip.right, slip.effect) == (cell, expected, effect)


def test_a_wrong_limit_of_the_second_regulator_can_change_the_verdict():
    (slip,) = audited(TWO_RULES, "2412,4000,20,0.796,1.0,7.96,10.0,Pass").slips
    assert (slip.cell, slip.heading, slip.effect) == ("G3", "ISED Limit (W/m2)", "verdict")


def test_a_last_row_is_a_sum_or_is_listed():
    assert [each.cell for each in audited(RATIOS, TWO_ROWS, "Worst combination,,,,,,0.431").slips] == ["G4"]
    audit = audited(RATIOS, TWO_ROWS, "Overall,,,,,,0.431")
    assert [each.cell for remark in audit.unchecked for each in remark.addresses] == ["G4"]


def test_a_verdict_in_unknown_words_is_listed():
    audit = audited(f"{RATIOS},Result", "A,2412,1000,20,0.199,1,0.199,Pass", "B,2412,9000,20,1.79,1,1.79,Fine")
    assert [each.cell for remark in audit.unchecked for each in remark.addresses] == ["H3"]


def test_a_tune_up_that_is_not_power_plus_tolerance_is_listed():
    audit = audited(ADDED, "2412,18.34,1,20,3,23")
    assert [each.cell for remark in audit.unchecked for each in remark.addresses] == ["D2"]


def sheet_with(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book, book.active


def test_headings_merged_over_two_rows_keep_their_upper_half():
    book, sheet = sheet_with(
        ["Frequency (MHz)", "Max. power (mW)", "Gain (dBi)", "Distance (cm)", "EIRP"],
        [None, None, None, None, "dBm", "mW"],
        [2412, 100, 3, 20, 22, 158.49],
    )
    for cells in ("A1:A2", "B1:B2", "C1:C2", "D1:D2", "E1:F1"):
        sheet.merge_cells(cells)
    book.save("lab.xlsx")
    assert [(each.cell, each.heading, each.right) for each in rfmeas.audit("lab.xlsx").slips] == [
        ("E3", "EIRP dBm", 23)
    ]


def test_a_sheets_figure_has_the_digits_that_its_format_shows():
    book, sheet = sheet_with(["Frequency (MHz)", "Power (dBm)", "Power (mW)"], [2412, 3.8, 2], [2412, 3.8, 2 / 1.1])
    sheet["C2"].number_format = "0.00"
    book.save("lab.xlsx")
    slips = rfmeas.audit("lab.xlsx").slips
    assert [(each.cell, phrases.printed_figure(each)) for each in slips] == [("C2", "2"), ("C3", "1.81818")]


# 2.4 m at 14.25 GHz, with 40 W and 49.2 dBi, by OET Bulletin 65.
DISH = {
    "Antenna diameter (m)": "2.4",
    "Frequency (MHz)": "14250",
    "Power (W)": "40",
    "Gain (dBi)": "49.2",
    "Wavelength (m)": "0.02104",
    "Near field extent (m)": "68.4",
    "Far field distance (m)": "164.3",
    "Near field power density (mW/cm2)": "2.290",
    "Transition region power density (mW/cm2)": "2.290",
    "Far field power density (mW/cm2)": "0.981",
    "Between reflector and ground (mW/cm2)": "0.884",
}


def named(audit):
    return [(each.cell, each.effect) for each in audit.slips]


def test_every_region_of_a_dish_is_recomputed():
    audit = audited(",".join(DISH), ",".join(DISH.values()))
    assert (audit.checked, audit.slips, audit.unchecked) == (7, (), ())


@pytest.mark.parametrize(
    ("at", "wrong", "effect"),
    [
        (5, "58.4", "understated"),
        (8, "1.290", "understated"),
        (9, "0.781", "understated"),
        (9, "1.981", "verdict"),
        (10, "0.442", "understated"),
    ],
)
def test_a_slip_in_a_region_of_a_dish_is_named(at, wrong, effect):
    row = list(DISH.values())
    right, row[at] = row[at], wrong
    audit = audited(",".join(DISH), ",".join(row))
    assert named(audit) == [(f"{'ABCDEFGHIJK'[at]}2", effect)]
    assert audit.slips[0].right == pytest.approx(float(right), rel=0.002)


DENSITY = "Frequency (MHz),EIRP (mW),Distance (cm),Power density (mW/cm2)"
SAFE = "Frequency (MHz),EIRP (mW),Distance (cm),Limit (mW/cm2),Safe distance (cm)"


@pytest.mark.parametrize(
    ("lines", "cell", "effect"),
    [
        # With no verdict printed, the figures give it: 1.79 mW/cm², and 26.8 cm.
        ((DENSITY, "2412,9000,20,0.179"), "D2", "verdict"),
        ((DENSITY, "2412,9000,20,1.290"), "D2", "understated"),
        ((DENSITY, "2412,900,20,1.790"), "D2", "verdict"),
        ((SAFE, "2412,9000,20,1.0,16.8"), "E2", "verdict"),
        ((SAFE, "2412,9000,20,1.0,22.8"), "E2", "understated"),
        (
            ("Frequency (MHz),Power (mW),Gain (dBi),Power density (mW/cm2)", "2412,100,3,0.0297",
             "The separation distance is 20 cm."),
            "D2", "understated",
        ),
        (("Frequency (MHz),Power (mW),Gain (lin),P x G (mW)", "2412,100,2.00,100"), "D2", "understated"),
        ((f"{DENSITY},Limit (mW/cm2),Below limit?", "2412,9000,20,1.790,1.0,Yes"), "F2", "verdict"),
        ((f"{DENSITY},Limit (mW/cm2),Remark", "2412,9000,20,1.790,1.0,Pass"), "F2", "verdict"),
        (("Frequency (MHz),Pcond (dBm),Gain (dBi),EIRP (dBm)", "2412,20.0,3.0,21.0"), "D2", "understated"),
        (("Frequency (MHz),Chain 0 (dBm),Chain 1 (dBm),Total Power (dBm)", "2412,17.0,17.0,18.0"), "D2", "understated"),
        *(
            ((f"Frequency (MHz),Distance (m),ERP (mW),Threshold ERP (mW),{ratio}", "2480,0.2,100,768,0.030"),
             "E2", "understated")
            for ratio in ("Fraction", "ERP / Threshold")
        ),
        ((f"{DENSITY},Slimit (mW/cm2),S/Slimit", "900,1000,20,0.199,0.6,0.232"), "F2", "understated"),
        # The power is the higher in the first row, and the ERP in the second.
        (
            ("Frequency (MHz),Distance (mm),Power (mW),Gain (dBi),ERP (mW),Higher of P or ERP (mW),Pth (mW)",
             "2480,5,2.00,0,1.22,2.00,2.72", "2480,5,1.00,5.16,2.00,1.00,2.72"),
            "F3", "understated",
        ),
        # The density follows the dBm, so the mW before them are the slip.
        (
            ("Frequency (MHz),Power (mW),Power (dBm),Gain (dBi),Distance (cm),Power density (mW/cm2)",
             "2412,100.0,20.00,3,20,0.0397", "2437,53.1,18.00,3,20,0.0250", "2462,50.1,17.00,3,20,0.0199"),
            "B3", "understated",
        ),
    ],
)  # fmt: skip
def test_one_slip_is_named_with_its_effect(lines, cell, effect):
    assert named(audited(*lines)) == [(cell, effect)]


def test_an_answer_to_an_unclear_question_is_not_checked():
    audit = audited(f"{DENSITY},Limit (mW/cm2),Accepted", "2412,9000,20,1.790,1.0,Yes")
    assert [each.cell for remark in audit.unchecked for each in remark.addresses] == ["F2"]


def test_a_limit_with_a_slipped_point_keeps_its_rule():
    [slip] = audited("Frequency (MHz),EIRP (mW),R (cm),S (W/m2),Limit (W/m2)", "2412,1000,20,1.99,53.66").slips
    assert (slip.cell, slip.right) == ("E2", pytest.approx(5.366, abs=0.001))


def test_dbm_taken_for_mw_is_named_in_a_column_of_watts():
    [slip] = audited("Frequency (MHz),Power (dBm),Power (W)", "2412,25.0,0.0250").slips
    assert (slip.cell, slip.kind) == ("C2", "dbm-as-mw")


def test_rows_that_are_off_by_one_factor_have_one_cause():
    # Each is half of the right density, which in the first row is also the density without its gain.
    audit = audited(
        "Frequency (MHz),Power (mW),Gain (dBi),Distance (cm),Power density (mW/cm2)",
        "2412,1000,3.01,20,0.1989", "2437,1000,5,20,0.3146", "2462,1000,6,20,0.3960",
    )  # fmt: skip
    assert len(audit.slips) == 3
    assert len({each.kind for each in audit.slips}) == 1


@pytest.mark.parametrize(("separate", "remarked"), [(False, True), (True, False)])
def test_separate_sources_need_not_all_be_in_a_sum(separate, remarked):
    audited(RATIOS, TWO_ROWS, "B,900,500,20,0.0995,0.6,0.166", "Total,,,,,,0.531")
    audit = rfmeas.audit("lab.csv", separate=separate)
    assert not audit.slips
    assert ("sum-of-some-rows" in {each.kind for each in audit.remarks}) == remarked


WORKERS_LIMIT = (f"{DENSITY},Limit (mW/cm2)", "2412,1000,20,0.199,5.0")
LIMB_LIMIT = ("Frequency (MHz),Distance (mm),Power (mW),Pth (mW)", "2480,5,2.00,6.79")


@pytest.mark.parametrize(
    ("other", "table", "cells"),
    [
        (("Occupational exposure", *WORKERS_LIMIT), WORKERS_LIMIT, ["E2"]),
        (("Occupational exposure",), WORKERS_LIMIT, []),
        (("Limits for occupational exposure", "Limits for the general population"), WORKERS_LIMIT, ["E2"]),
        (("Extremity", *LIMB_LIMIT), LIMB_LIMIT, ["D2"]),
        (("Extremity",), LIMB_LIMIT, []),
    ],
)
def test_only_a_cover_speaks_for_other_sheets(other, table, cells):
    book = openpyxl.Workbook()
    for sheet, lines in ((book.active, other), (book.create_sheet("Radio"), table)):
        for line in lines:
            sheet.append(line.split(","))
    book.save("lab.xlsx")
    assert [(each.sheet, each.cell) for each in rfmeas.audit("lab.xlsx").slips] == [("Radio", each) for each in cells]


@pytest.mark.parametrize(
    ("headings", "row", "right", "wrong"),
    [
        ("Power to Antenna (dBm),Tolerance (dB),Power to Antenna with tolerance (mW)", "20.0,1", "125.9", "112.0"),
        ("Power (mW),Gain (dBi),Effective radiated power (mW)", "100,5.16", "200", "100"),
        ("Power (mW),Gain (dBi),Equivalent isotropically radiated power (mW)", "100,3.01", "200", "100"),
        ("Peak power (dBm),Duty cycle (%),Duty-corrected power (mW)", "20.0,25", "25.0", "12.5"),
        ("EIRP (W),Limit (mW/cm2),Rmin (cm)", "9.00,1.0", "26.8", "16.8"),
        ("EIRP (W),Limit (mW/cm2),Distance at which S = limit (cm)", "9.00,1.0", "26.8", "16.8"),
        ("Power (mW),Distance (mm),(P/d)*sqrt(f)", "4.00,5", "1.25", "0.80"),
        ("E (dBuV/m),E (V/m)", "100.0", "0.100", "0.050"),
        ("EIRP (mW),Distance (cm),S (mW/cm2),Limit (mW/cm2),% MPE", "1000,20,0.199,1.0", "19.9", "9.9"),
        ("EIRP (mW),Distance (cm),S (mW/cm2),Limit (mW/cm2),Exposure quotient", "1000,20,0.199,1.0", "0.199", "0.099"),
    ],
)
def test_a_result_under_a_rare_heading_is_recomputed(headings, row, right, wrong):
    above = (f"Frequency (MHz),{headings}", f"2440,{row},{right}", f"2445,{row},{right}")
    good, bad = (audited(*above, f"2450,{row},{each}") for each in (right, wrong))
    assert (good.slips, good.unchecked) == ((), ())
    assert [(each.printed, each.right) for each in bad.slips] == [(wrong, pytest.approx(float(right), rel=0.005))]


def test_a_net_gain_that_follows_by_no_known_way_is_listed():
    audit = audited(DIRECTIONAL, "2412,3,5,6.0,20,398.1")
    assert audit.slips == ()
    assert [each.cell for remark in audit.unchecked for each in remark.addresses] == ["D2"]
