"""Small tables whose right figures were worked out from the regulations' formulas, apart from rfmeas."""

import openpyxl
import pytest

import rfmeas
from support.tables import audited

MPE = (
    "Frequency (MHz),Power (dBm),Power (mW),Gain (dBi),Numeric gain,Distance (cm),Power density (mW/cm2),Limit (mW/cm2)"
)
SHORT = "Frequency (MHz),Power (dBm),Gain (dBi),Distance (cm)"
RATIOS = f"Mode,{SHORT},Power density (mW/cm2),Limit (mW/cm2),Ratio"
TWO_RADIOS = ("LTE 12,699,25,6.5,20,0.281,0.466,0.603", "WLAN,2412,28,6,20,0.500,1,0.500")


def slips(*lines, **options):
    return [(slip.cell, slip.kind, slip.effect) for slip in audited(*lines, **options).slips]


@pytest.mark.parametrize(
    ("row", "found"),
    [
        ("900,20,100,3,2.00,20,0.0397,0.6", []),
        ("900,20,20,3,2.00,20,0.00796,0.6", [("C2", "dbm-as-mw", "understated")]),
        ("900,20,20,3,2.00,20,0.0397,0.6", [("C2", "dbm-as-mw", "understated")]),
        ("900,20,100,3,3.00,20,0.0597,0.6", [("E2", "dbi-as-numeric", "overstated")]),
        ("900,20,100,3,2.00,20,0.0199,0.6", [("G2", "gain-left-out", "understated")]),
        ("900,20,100,3,2.00,20,0.794,0.6", [("G2", "distance-not-squared", "verdict")]),
        ("900,20,100,3,2.00,20,0.00397,0.6", [("G2", "power-of-ten", "understated")]),
        ("900,20,100,3,2.00,20,0.0311,0.6", [("G2", "does-not-follow", "understated")]),
        ("900,20,100,3,2.00,20,0.0397,3.0", [("H2", "occupational-limit-for-public", "understated")]),
        ("900,34,2512,3,2.00,20,0.997,3.0", [("H2", "occupational-limit-for-public", "verdict")]),
        ("902.3,20,100,3,2.00,20,0.0397,0.6015", []),
        ("433.92,20,100,3,2.00,20,0.0397,0.28", [("H2", "truncated", "rounding")]),
        ("900,20,100,3,2.00,20,0.600,0.0397", [(cell, "headings-swapped", "verdict") for cell in ("G2", "H2")]),
    ],
)
def test_one_slip_is_named_once_with_its_cause(row, found):
    assert slips(MPE, row) == found


def test_a_slip_has_its_right_figure_and_its_working():
    (slip,) = audited(MPE, "900,20,100,3,2.00,20,0.0199,0.6").slips
    assert slip.right == pytest.approx(0.039694, rel=1e-4)
    assert slip.working == "199.53 mW / (4π × (20 cm)²) = 0.039694 mW/cm²"


@pytest.mark.parametrize(
    ("lines", "checked"),
    [
        (("Frequency (MHz),Power (dBm),Gain (dBi),S (mW/cm2),R (cm)", "2437,20,3,0.0397,20"), "D2"),
        (("Frequency (MHz),Power (dBm),Gain (dBi),S (W/m2),d (m)", "2437,30,6,5.40,0.25"), "D2 E2"),
        ((f"{SHORT},MPE (mW/cm2)", "2437,20,3,20,0.0397"), "E2"),
        ((f"{SHORT},Density (W/m2),FCC limit (W/m2),IC limit (W/m2)", "2437,20,3,20,0.397,10,5.40"), "E2 F2 G2"),
        ((f"{SHORT},Density (W/m2),Limit (W/m2),Margin (W/m2)", "2437,20,3,20,0.397,10,9.603"), "E2 F2 G2"),
        (("Frequency (MHz),Ant 1 power (dBm),Ant 2 power (dBm),Total power (dBm)", "2437,17,17.2,20.11"), "D2"),
        (("Frequency (MHz),Burst power (dBm),Duty cycle,Frame power (dBm)", "824.2,33,1/8,23.97"), "D2"),
        (("Frequency (MHz),Tune-up (dBm),Tolerance (dB),Max power (dBm)", "2437,17,1,18"), "D2"),
        (("Frequency (MHz),Power (dBm),Tune-up (dBm),Max power (mW)", "2441,-5.1,-5 ± 1,0.40"), "D2"),
        (("Frequency (MHz),Power,Gain", "2437,17.75 dBm (59.56 mW),50 (17 dBi)"), "B2 C2"),
        (("f (GHz),Power (mW),Distance (mm),Result,Limit,SAR required", "2.480,2.51,5,0.79,3.0,No"), "D2 E2 F2"),
        (("Frequency (MHz);Power (dBm);Power (mW)", "2437;20,5;112,2"), "C2"),
        (("Frequency,Field strength @3m,EIRP", "(MHz),(dBuV/m),(dBm)", "915,94.34,-0.89"), "C3"),
        (("WLAN ratio,BT ratio,Sum,Limit,Result", "0.5,0.02,0.52,1,Pass"), "C2 E2"),
    ],
)
def test_right_tables_are_checked_and_raise_nothing(lines, checked):
    audit = audited(*lines)
    assert audit.slips == ()
    assert sorted(each.cell for each in audit.recomputed) == checked.split()


def test_a_title_or_an_option_allows_the_limit_for_workers():
    row = "900,20,100,3,2.00,20,0.0397,3.0"
    assert slips("Controlled environment", MPE, row) == slips(MPE, row, population="occupational") == []


def test_the_rule_set_is_found_from_the_figures_unless_it_is_given():
    table = (f"{SHORT},Density (W/m2),Limit (W/m2)", "2437,20,3,20,0.397,5.40")
    assert audited(*table).rules == ("ised-6",)
    assert [(slip.cell, slip.right) for slip in audited(*table, rules="eu").slips] == [("F2", 10)]


def test_a_wrong_verdict_is_not_excused_by_a_limit_on_eirp():
    headings = f"{SHORT},EIRP (dBm),EIRP limit (dBm),Density (mW/cm2),Limit (mW/cm2),Result"
    assert slips(headings, "900,30,6,20,36,36,0.792,0.6,Pass") == [("I2", "wrong-verdict", "verdict")]


def test_a_limit_of_one_digit_excuses_no_verdict():
    headings = f"{SHORT},Density (mW/cm2),Limit (mW/cm2),Result"
    assert slips(headings, "2437,32,6,20,1.255,1,Pass") == [("G2", "wrong-verdict", "verdict")]


def test_a_verdict_is_held_to_the_limit_that_is_printed():
    headings = "f (GHz),Power (mW),Distance (mm),Calculated value,Limit,SAR test exclusion"
    assert slips(headings, "5.745,13.49,5,6.2,7.5,Yes") == []
    assert slips(headings, "5.745,13.49,5,6.2,3.0,Yes") == [("F2", "wrong-verdict", "verdict")]


def test_pth_is_held_against_the_greater_of_power_and_erp():
    headings = "Frequency (MHz),Power (dBm),Gain (dBi),Distance (mm),Pth (mW),Result"
    assert slips(headings, "2480,3,6,5,2.72,Exempt") == [("F2", "wrong-verdict", "verdict")]


@pytest.mark.parametrize(
    ("lines", "found"),
    [
        ((RATIOS, *TWO_RADIOS, "Total,,,,,,,1.103"), []),
        ((RATIOS, *TWO_RADIOS, "Total,,,,,,,0.903"), [("H4", "wrong-sum", "verdict")]),
        ((f"{RATIOS},Result", *TWO_RADIOS, "Total,,,,,,,1.103,Pass"), [("I4", "wrong-verdict", "verdict")]),
        ((f"{RATIOS},Sum of ratios", f"{TWO_RADIOS[0]},0.903", TWO_RADIOS[1]), [("I2", "wrong-sum", "verdict")]),
        ((RATIOS, *TWO_RADIOS, "", "LTE,WLAN,Total", "0.603,0.500,0.903"), [("C6", "does-not-follow", "verdict")]),
    ],
)
def test_sums(lines, found):
    assert slips(*lines) == found


def test_a_distance_out_of_line_with_its_gain_is_named_once():
    headings = "Gain (dBi),Minimum distance (cm),Minimum distance (inch)"
    rows = ("0,8.0,3.15", "6,45.0,6.28", "10,25.3,9.96", "20,80.0,31.50")
    assert slips(headings, *rows) == [("B3", "row-out-of-line", "overstated")]


def test_cells_of_a_turned_table_have_their_own_addresses():
    lines = ("Power,16.00,dBm", "Power,39.811,mW", "Gain,0,dBi", "Distance,20,cm", "Power density,0.07920,mW/cm2")
    assert slips(*lines) == [("B5", "power-of-ten", "overstated")]


def test_a_table_that_goes_on_in_the_next_sheet():
    book = openpyxl.Workbook()
    book.active.append(["Frequency (MHz)", "Power (dBm)", "Gain (dBi)"])
    book.active.append([2437, 20, 3])
    results = book.create_sheet("Results")
    results.append(["Frequency (MHz)", "Distance (cm)", "Power density (mW/cm2)"])
    results.append([2437, 20, 0.0199])
    book.save("lab.xlsx")
    assert [(each.sheet, each.cell, each.kind) for each in rfmeas.audit("lab.xlsx").slips] == [
        ("Results", "C2", "gain-left-out")
    ]


def test_a_column_that_may_rest_on_an_unknown_one_is_not_checked():
    audit = audited("Frequency (MHz),Power (dBm),Power (mW),Gain (dBi),K (dB),EIRP (dBm)", "900,20,100,3,0.6,24.2")
    assert audit.slips == ()
    assert {each.kind for each in audit.unchecked} == {"unknown-column", "not-understood"}


@pytest.mark.parametrize(
    ("lines", "kind"),
    [
        ((MPE, "900,20,100,3,2.00,5,0.635,0.6"), "mpe-for-a-portable"),
        ((MPE, "7,20,100,3,2.00,20,0.0397,3.67"), "outside-range"),
        ((MPE, "824-849,20,100,3,2.00,20,0.0397,0.566"), "not-worst-channel"),
        (("RSS-102 Issue 5", f"{SHORT},Limit (W/m2)", "2437,20,3,20,5.40"), "rules-superseded"),
        ((MPE, "900,27.0,500,3,2.00,20,0.199,0.6"), "unprinted-digits"),
    ],
)
def test_habits_are_remarks_and_no_slips(lines, kind):
    audit = audited(*lines)
    assert audit.slips == ()
    assert kind in {each.kind for each in audit.remarks}


@pytest.mark.parametrize("lines", [(SHORT, "2437,20,3,20"), ("Dear all,", "see below"), (MPE,)])
def test_a_table_with_nothing_to_check_is_refused(lines):
    with pytest.raises(rfmeas.InputError, match="nothing could be checked"):
        audited(*lines)


def test_options_give_what_the_table_leaves_out():
    table = ("Frequency (MHz),Level,Power density (mW/cm2)", "2437,0.1,0.0199")
    found = slips(*table, columns={"B": "power W"}, gain="3 dBi", distance="20 cm")
    assert found == [("C2", "gain-left-out", "understated")]
