"""A row's level from several columns. No higher one is passed over."""

from pathlib import Path

import pytest

from support.commands import invoke
from support.files import codes
from support.tables import HEAD, F, evaluated


@pytest.mark.parametrize(("tune_up", "burst_dbm"), [("9", 9), ("8.5", 9.5), ("8.5±1", 9.5)])
def test_a_tune_up_beside_a_tolerance_is_the_maximum_only_if_it_is_seen_to_be(tune_up, burst_dbm):
    assert evaluated(f"{HEAD},Tolerance (dB),Tune-up (dBm)\n2402,8,0,5,1,{tune_up}\n").levels[0].burst_dbm == burst_dbm


def test_a_field_strength_takes_its_distance_from_the_heading_or_a_column():
    for headings, cells in (("E at 3 m (dBuV/m)", "94.47"), ("Field (dBuV/m),Measurement distance (m)", "94.47,3")):
        assert evaluated(f"Frequency (MHz),Gain (dBi),Distance (mm),{headings}\n2402,0,5,{cells}\n").levels[
            0
        ].power_mw == pytest.approx(0.83969, abs=1e-5)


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


def test_power_beside_eirp_gives_the_gain():
    assert evaluated(f"{F},Power (dBm),Tolerance (dB),EIRP (dBm)\n2402,0,1,3", distance="5 mm").levels[
        0
    ].eirp_mw == pytest.approx(2.512, abs=1e-3)


def test_a_feed_loss_never_lowers_the_eirp_that_a_row_states():
    table = "Frequency (MHz),Power (dBm),EIRP (dBm),Feed loss (dB),Distance (mm){}\n2402,10,13,2,250{}\n"
    assert evaluated(table.format("", "")).levels[0].eirp_mw == pytest.approx(10**1.3)
    raised = evaluated(table.format(",Gain (dBi)", ",3"))
    assert (raised.levels[0].burst_dbm, raised.levels[0].eirp_mw) == pytest.approx((12, 10**1.3))
    assert "raised-to-radiated" in codes(raised)
