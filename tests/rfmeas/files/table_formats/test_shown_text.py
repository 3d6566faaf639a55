"""Raised text and number formats give what a cell shows."""

import pytest

from rfmeas.files.table_formats.number_formats import shown_number
from rfmeas.files.table_formats.rich_text import plain_text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("5|1", "5"),
        ("17|(2)| dBm", "17 dBm"),
        ("17|1, 2", "17"),
        ("17|Note 1", "17"),
        ("|a|17", "17"),
        ("|17", "17"),
        ("10|1", "10"),
        ("10|3", "10^3"),
        ("1|7|5", "1^75"),
        ("17|.5", "17^.5"),
        ("15|+2", "15^+2"),
        ("15|±2", "15±2"),
        ("2|W", "2W"),
        ("1.2 × 10|−3| W", "1.2e-3 W"),
        ("mW/cm|2", "mW/cm²"),
    ],
)
def test_raised_text(text, expected):
    assert plain_text((part, "raised" if at % 2 else "plain") for at, part in enumerate(text.split("|"))) == expected


@pytest.mark.parametrize(
    ("value", "number_format", "expected"),
    [
        (2.04, '0.0 "W"', "2.04 W"),
        (15, '0.0"±2"', "15±2"),
        (2, r"General\ \d\B\m", "2 dBm"),
        (-2, '"±"0', "±-2"),
        (2462000, "#,##0,", "2462"),
        (2462, '0.000," GHz"', "2.462 GHz"),
        (0.125, "0%", "12.5 %"),
        (12.5, '0"%"', "12.5%"),
        (1500, '[>=1000]0.0," W";0" mW"', "1.5 W"),
        (150, '[>=1000]0.0," W";0" mW"', "150 mW"),
        (-3, '0" dBi";\\-0" dBi"', "-3 dBi"),
        (-3, "0.0_);[Red]\\(0.0\\)", "-3"),
        (-3, "0.0;[Red]0.0", "-3"),
        (3, "+0.0;-0.0", "3"),
        (0, '_(* #,##0.00_);_(* \\(#,##0.00\\);_(* "-"??_);_(@_)', "0"),
        (7, ";;;", "7"),
        (0.125, "# ?/8", "0.125"),
        (1234.5, "0.00E+00", "1234.5"),
        (175, '0"."0', '[175 in the format 0"."0]'),
    ],
)
def test_number_formats(value, number_format, expected):
    assert shown_number(value, number_format) == expected
