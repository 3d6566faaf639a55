"""What would pass: the highest power, gain and duty, and the least distance."""

import math

import pytest
from pytest import approx

import rfmeas
from support.devices import assessed, channel_of, check_of, radio, source_of
from support.files import codes

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_with_no_gain_the_answers_say_which_would_pass():
    fob = radio(frequency="433.92 MHz", field="81 dBuV/m @ 3 m", gain=None)
    least = source_of(assessed("ised-6", "5 mm", fob)).in_device.min_gain_dbi
    assert least == approx(-14.229 - 15.237, abs=0.005)
    assert [assessed("ised-6", "5 mm", fob | {"gain": f"{least + step} dBi"}).passed for step in (1e-9, -0.01)] == [
        True,
        False,
    ]
    assert assessed("eu", "5 mm", fob).verdict == "exempt"
    module = assessed("fcc-d01", "20 cm", radio(power="20 dBm", gain=None))
    assert source_of(module).max_gain_dbi == channel_of(module).max_gain_dbi == approx(17.013, abs=0.001)


def test_the_highest_gain_leaves_the_others_their_share():
    lte = radio(frequency="699-716 MHz", tune_up="25 dBm", gain="2 dBi")
    result = assessed("fcc", "20 cm", lte, radio("Wi-Fi", frequency="2412-2462 MHz", tune_up="27 dBm", gain="5 dBi"))
    assert (source_of(result).max_gain_dbi, channel_of(result).max_gain_dbi) == approx((8.69, 7.05), abs=0.01)


def test_the_gain_table_of_a_public_module(tmp_path):
    """Telit FN990 design guide, Table 51, and FCC ID RI7UC864G."""
    bands = [(13, "erp_limit", "3 W"), (17, "erp_limit", "3 W"), (26, "erp_limit", "7 W"), (25, "eirp_limit", "2 W")]
    bands += [(66, "eirp_limit", "1 W"), (30, "eirp_limit", "250 mW")]
    modes = [
        {"frequency": f"LTE B{band}", "tune_up": f"{23 if band == 30 else 24} dBm", key: cap}
        for band, key, cap in bands
    ]
    # The guide takes band 26 from 824 MHz, where the cap of 7 W begins.
    modes[2]["frequency"] = "824-849 MHz"
    modes.append({"frequency": "GSM850", "tune_up": "32.13 dBm", "duty": "1/4", "erp_limit": "7 W"})
    result = rfmeas.assess({"exposure": {"distance": "20 cm"}, "source": {"name": "Module", "mode": modes}})
    channels = source_of(result).channels
    assert [each.max_gain_dbi for each in channels] == approx([10.16, 9.73, 10.41, 9.01, 6, 0.98, 8.30], abs=0.011)
    assert [each.gain_limited_by for each in channels] == ["exposure"] * 3 + ["service-rule"] * 3 + ["exposure"]
    rfmeas.write_report(result, tmp_path / "report.html")
    table = (tmp_path / "report.html").read_text(encoding="utf-8").partition("Highest antenna gain under fcc")[2]
    assert all(each in table for each in ("LTE B25", "9.01", "0.97"))


def test_a_level_above_its_cap_is_named():
    assert "above-service-limit" in codes(
        assessed("fcc", "1 m", radio(power="30 dBm", gain="4 dBi", duty="10 %", eirp_limit="2 W"))
    )


def test_answers_follow_the_closed_forms():
    result = assessed("fcc", "20 cm", radio(power="10 W", gain="3 dBi", duty="50 %"))
    check, ratio = check_of(result, "fcc-mpe"), 5 * 10**0.3 / (4 * math.pi * 0.2**2) / 10
    excess_db = 10 * math.log10(ratio)
    assert (check.margin_db, check.max_power_dbm, check.max_gain_dbi) == approx(
        (-excess_db, 40 - excess_db, 3 - excess_db)
    )
    assert check.max_duty_percent == approx(50 / ratio)
    assert (check.min_distance_mm, check.limit_distance_mm) == approx((200 * math.sqrt(ratio),) * 2)


def test_a_least_distance_is_one_that_the_check_accepts():
    result = assessed("fcc", "20 cm", radio(power="2 mW"))
    assert check_of(result, "fcc-mpe").min_distance_mm == 200
    assert check_of(result, "fcc-mpe").limit_distance_mm == approx(10 * math.sqrt(2 / (4 * math.pi)))
    assert check_of(result, "fcc-mpe-based").min_distance_mm == approx(19.475, abs=1e-3)
    assert check_of(result, "fcc-sar-based").min_distance_mm == 5
    assert check_of(result, "fcc-1mw").min_distance_mm is None


def test_a_least_distance_does_not_reach_across_a_range_that_fails():
    # 480 mW passes at 50 mm by the rounding of a), but b) allows it only from 58.5 mm.
    result = assessed("fcc-d01", "10 cm", radio(frequency="100 MHz", power="480 mW"))
    assert source_of(result).min_distance_mm == approx(50 + (480 - 150 / math.sqrt(0.1)) * 1.5)
