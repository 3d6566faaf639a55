"""Columns whose headings do not say what they are. The right figures were worked out apart from rfmeas."""

import pytest

from support.tables import audited

# 1000, 500 and 200 mW at 20 cm are 0.1989, 0.0995 and 0.0398 mW/cm².
DENSITY = "Frequency (MHz),EIRP (mW),Distance (cm),Power density (mW/cm2)"
ROWS = ("2412,1000,20,0.1989", "900,500,20,0.0995", "750,200,20,0.0398")
WITH_LIMITS = tuple(f"{row},{limit}" for row, limit in zip(ROWS, ("1.000", "0.600", "0.500"), strict=True))
LIMIT = f"{DENSITY},Limit (mW/cm2)"


@pytest.mark.parametrize(
    ("headings", "rows", "right", "wrong"),
    [
        (f"{DENSITY},Requirement (mW/cm2)", ROWS, "1.000 0.600 0.500", "0.700"),
        (f"{DENSITY.replace('Power density', 'S')},Smax (mW/cm2)", ROWS, "1.000 0.600 0.500", "0.700"),
        (f"{LIMIT},Contribution (%)", WITH_LIMITS, "19.89 16.58 7.96", "5.96"),
        (f"{LIMIT},Headroom (dB)", WITH_LIMITS, "7.01 7.80 10.99", "12.99"),
        (f"{LIMIT},Safety factor", WITH_LIMITS, "5.03 6.03 12.57", "15.57"),
        (
            "Frequency (MHz),Power per carrier (W),Number of carriers,Composite power (W)",
            ("869,20,2", "1930,15,4", "2110,10,3"),
            "40.0 60.0 30.0",
            "24.0",
        ),
        (
            "Frequency (MHz),Declared (dBm),Gain (dBi),EIRP (dBm)",
            ("2412,20.0,3.0", "5180,18.0,4.0", "5745,17.0,4.5"),
            "23.0 22.0 21.5",
            "20.5",
        ),
        (
            "Frequency (MHz),EIRP (dBm),Duty cycle (%),Mean EIRP (W)",
            ("2412,30.0,50", "5180,20.0,10", "868,27.0,25"),
            "0.500 0.010 0.125",
            "0.100",
        ),
        (f"{LIMIT},Keep away (cm)", WITH_LIMITS, "8.93 8.15 5.65", "4.65"),
        (f"{LIMIT},Ratio,Ratio limit", [f"{WITH_LIMITS[0]},0.199"] * 3, "1.0 1.0 1.0", "1.3"),
        (
            "Frequency (MHz),Burst power (dBm),Division factor (dB),Time-averaged power (dBm)",
            ("824,33.0,-9.03", "824,31.0,-6.02", "1850,30.0,-9.03"),
            "23.97 24.98 20.97",
            "19.97",
        ),
        (
            "Frequency (MHz),Field strength at 3 m (dBuV/m),EIRP (dBm),Gain (dBi),Conducted power (dBm)",
            ("2402,95.00,-0.23,2.00", "2440,97.00,1.77,2.00", "2480,99.00,3.77,2.00"),
            "-2.23 -0.23 1.77",
            "0.77",
        ),
        (
            "Frequency (MHz),Ant 1 gain (dBi),Ant 2 gain (dBi),Directional gain (dBi)",
            ("2412,3,3", "5180,3,5", "5745,2,2"),
            "6.01 7.07 5.01",
            "4.01",
        ),
    ],
)
def test_a_column_is_known_by_most_of_its_figures_and_the_odd_one_is_named(headings, rows, right, wrong):
    def with_last(figures):
        return audited(headings, *(f"{row},{figure}" for row, figure in zip(rows, figures, strict=True)))

    *first, last = right.split()
    clean = with_last([*first, last])
    assert (clean.slips, clean.unchecked) == ((), ())
    (slip,) = with_last([*first, wrong]).slips
    assert (slip.cell, slip.right) == (f"{'ABCDEFG'[headings.count(',')]}4", pytest.approx(float(last), abs=0.011))


def test_a_guess_that_most_rows_do_not_bear_out_is_not_checked():
    rows = (f"{row},{figure}" for row, figure in zip(WITH_LIMITS, ("0.0713", "0.3127", "0.2231"), strict=True))
    audit = audited(f"{LIMIT},Ambient (mW/cm2)", *rows)
    assert audit.slips == ()
    assert [each.cell for remark in audit.unchecked for each in remark.addresses] == ["F2", "F3", "F4"]


def test_an_eirp_that_lacks_the_gain_is_not_taken_for_the_power():
    audit = audited("Frequency (MHz),Tune-up power (dBm),Gain (dBi),E.I.R.P. (dBm),EIRP (mW)", "2402,8,3,11,6.310")
    assert [each.cell for each in audit.slips] == ["E2"]


def test_a_figure_of_one_digit_shows_nothing():
    audit = audited(f"{LIMIT},Weight", f"{WITH_LIMITS[0]},0.2")
    assert [each.kind for each in audit.unchecked] == ["unknown-column"]
