"""The tables of five filed exhibits. The right figures were worked out apart from rfmeas."""

import pytest

from support.tables import audited

GOGGLE = """\
Radio Access Technology,Prediction Frequency (MHz),Output Power (dBm),Antenna Gain (dBi),Duty Cycle (%),\
Tune-Up Time-Averaged Power (dBm),ERP (dBm)
Bluetooth,2402,-3.67,4.75,100,-3.67,-1.07

Frequency,Option,Min. Distance,Max. Power,,Exposure Limit,Ratio,Result
(MHz),,(cm),(dBm),(mW),(mW),,Pass/Fail
2402,B,0.5,-1.07,0.78,2.788,0.28,Pass
"""
TWO_ANTENNAS = """\
FCC
Mode,Frequency [MHz],Max Power / tolerance [dBm],Max Tune-up Power [dBm],Ant Gain [dBi],\
Power density at 20 cm [mW/cm²],Limit [mW/cm²]
BLE 1M Dipole ant,2 402,-0.99 ± 1.0,0.01,4.01,0.000 5,1.00
BLE 1M PCB ant,2 402,-0.99 ± 1.0,0.01,-2.36,0.000 1,1.00

IC
Mode,Frequency [MHz],Max Power / tolerance [dBm],Max Tune-up Power [dBm],Ant Gain [dBi],E.I.R.P. [mW],Limit [mW]
BLE 1M Dipole ant,2 402,-0.99 ± 1.0,0.01,4.01,2.52,2 676.42
BLE 1M PCB ant,2 402,-0.99 ± 1.0,0.01,-2.36,0.58,2 676.42
"""
BLUETOOTH = """\
Band,Freq (MHz),Tune-up Average Power (dBm),Ant Gain (dBi),Distances (mm),Tune-up Average Power (mW),ERP (dBm),ERP (mW)
BT,2480,4.1,0.6,5,2.57,2.55,1.80

Band,Freq (MHz),Pth (mW),X,ERP 20cm (mW),Result Option B
BT,2480,2.72,1.905,3060,exempt
"""
GEN2 = """\
Antenna gain: -0.48 dBi
Mode,Tune-up AV power (dBm),Max tune-up AV power(dBm),Max tune-up AV Power (mw),Max tune-up ERP Power (mw)
BLE,-1.98 dBm,0 dBm,0.63mW,0.61 mW
"""
HG005 = """\
GFSK
Channel,2402MHz
Target (dBm),-1.0
Tolerance ±(dB),1.0

Band/Mode,f (GHz),Antenna Distance (mm),RF output power including tune up,,\
SAR Test Exclusion Threshold,SAR Test Exclusion
,,,dBm,mW,,
SRD,2.5,5,0,1.0,0.32 < 3,Yes
"""


@pytest.mark.parametrize(
    ("table", "results"),
    [
        (GOGGLE, "G2 E6 F6 G6 H6"),
        (TWO_ANTENNAS, "D3 F3 G3 D4 F4 G4 D8 F8 G8 D9 F9 G9"),
        (BLUETOOTH, "F2 G2 H2 C5 D5 E5 F5"),
    ],
    ids=["goggle", "two-antennas", "bluetooth"],
)
def test_right_arithmetic_is_checked_and_raises_nothing(table, results):
    audit = audited(table)
    assert audit.slips == ()
    assert {address.cell for address in audit.recomputed} >= set(results.split())


def test_milliwatts_from_the_wrong_column_and_an_erp_without_its_gain():
    found = {slip.cell: (slip.kind, slip.right, slip.effect) for slip in audited(GEN2).slips}
    assert found == {
        "D3": ("mw-from-wrong-column", pytest.approx(1.0), "understated"),
        "E3": ("gain-left-out", pytest.approx(0.54576, abs=1e-3), "overstated"),
    }


def test_a_tune_up_power_equal_to_the_measured_one_is_remarked_on():
    assert "no-tune-up" in {remark.kind for remark in audited(GOGGLE).remarks}


def test_the_lowest_channel_is_not_the_worst_of_its_band():
    audit = audited(GOGGLE, frequency="2402-2480 MHz")
    assert "not-worst-channel" in {remark.kind for remark in audit.remarks}


def test_an_unrounded_exclusion_value_at_a_nominal_frequency():
    audit = audited(HG005)
    assert audit.passed
    assert {each.kind for each in (*audit.slips, *audit.remarks)} >= {"d01-not-rounded", "nominal-frequency"}
