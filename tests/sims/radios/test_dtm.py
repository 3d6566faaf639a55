"""Direct Test Mode, against frames encoded from the layouts in Nordic's and Zephyr's firmware."""

import time

import pytest

V1 = "01 1E 20 03 13 25 00 -> 04 0E 04 01 1E 20 "
V4 = "01 7B 20 0A 27 25 00 01 00 00 02 00 00 {} -> 04 0E 04 01 7B 20 {}"
END = "01 1F 20 00 -> 04 0E 06 01 1F 20 {} 00 00"
RESET = "01 03 0C 00 -> 04 0E 04 01 03 0C 00"


@pytest.mark.parametrize(
    ("frames", "heard"),
    [
        (["00 00 -> 00 00", "01 00 -> 00 00", "01 04 -> 00 00", "01 08 -> 00 00", "03 00 -> 00 00"], None),
        (["04 00 -> 00 16", "05 00 -> 01 FE", "02 14 -> 00 01", "C0 00 -> 80 00"], None),
        (["80 94 -> 00 00"], (2402, 0)),
        (["09 7F -> 04 10", "A7 94 -> 00 00"], (2480, 8)),
        (["09 14 -> 04 10", "09 00 -> 00 00", "93 94 -> 00 00"], (2440, 0)),
        (["09 FC -> 01 F8", "09 15 -> 00 01", "93 94 -> 00 00"], (2440, -4)),
        (["09 FB -> 01 F8", "93 94 -> 00 00"], (2440, -4)),
        (["09 7E -> 03 B0", "93 94 -> 00 00"], (2440, -40)),
        (["BC 0B -> 00 00", "93 03 -> 00 00"], (2440, -4)),
        (["A8 94 -> 00 01"], None),
        (["93 94 -> 00 00", "80 94 -> 00 01"], (2440, 0)),
        (["93 94 -> 00 00", "02 08 -> 00 00"], None),
        (["93 94 -> 00 00", "C0 00 -> 80 00"], None),
        (["53 94 -> 00 00", "93 94 -> 00 01"], None),
    ],
)
def test_two_wire(radio, frames, heard):
    it = radio("dtm-2wire")
    it.exchange(*frames)
    assert it.heard == heard


@pytest.mark.parametrize(
    ("phy", "short", "long"),
    [("04", 0.6016, 0.8480), ("08", 0.3072, 0.5675), ("0C", 0.8235, 0.9737), ("10", 0.5621, 0.9084)],
)
def test_packets_have_their_duty(radio, phy, short, long):
    it = radio("dtm-2wire")
    it.exchange(f"02 {phy} -> 00 00", "93 94 -> 00 00")
    assert it.duty == pytest.approx(short, abs=1e-4)
    it.exchange("01 0C -> 00 00", "93 FC -> 00 00")
    assert it.duty == pytest.approx(long, abs=1e-4)
    it.exchange("00 00 -> 00 00", "93 94 -> 00 00")
    assert it.duty == pytest.approx(0.6016)


def test_the_vendors_carrier_is_steady_and_narrow(radio):
    it = radio("dtm-2wire")
    it.exchange("93 03 -> 00 00")
    assert (it.duty, it.bandwidth_hz) == (1, 0)


@pytest.mark.parametrize(("power_dbm", "reply"), [(7.6, "04 10"), (-4.3, "05 F8"), (27, "04 28")])
def test_the_highest_level_is_exactly_the_scenes_power(radio, power_dbm, reply):
    it = radio("dtm-2wire", power_dbm=power_dbm)
    it.exchange("93 94 -> 00 00")
    assert it.heard[1] < power_dbm - 3
    it.exchange(f"09 7F -> {reply}", "93 94 -> 00 00")
    assert it.heard == (2440, power_dbm)


def test_a_first_byte_is_dropped_if_the_second_is_late(radio):
    it = radio("dtm-2wire")
    # The reply shows that the stray byte has arrived.
    it.exchange("00 00 93 -> 00 00")
    time.sleep(0.2)
    it.exchange("09 7F -> 04 10")
    assert it.heard is None


@pytest.mark.parametrize(
    ("trait", "frame"),
    [("no-power-control", "09 7F"), ("no-vendor-commands", "93 03"), ("1m-only", "02 08"), ("short-packets", "01 0C")],
)
def test_older_two_wire_firmware_refuses(radio, trait, frame):
    radio("dtm-2wire", traits=[trait]).exchange(f"{frame} -> 00 01", "93 94 -> 00 00")


@pytest.mark.parametrize(
    ("traits", "frames", "heard"),
    [
        ([], [RESET, END.format("00"), V1 + "00"], (2440, 8)),
        ([], ["01 34 20 04 13 FF 00 02 -> 04 0E 04 01 34 20 00"], (2440, 8)),
        ([], ["01 50 20 09 13 25 00 01 00 00 02 00 00 -> 04 0E 04 01 50 20 00"], (2440, 8)),
        ([], [V4.format("08", "00")], (2480, 8)),
        ([], [V4.format("FC", "00")], (2480, -4)),
        ([], [V4.format("FC", "00"), V1 + "00"], (2440, 8)),
        ([], [V4.format("15", "11")], None),
        ([], ["01 7B 20 0A 00 FF 00 03 00 00 02 00 00 7F -> 04 0E 04 01 7B 20 00"], (2402, 8)),
        ([], ["01 1E 20 03 28 25 00 -> 04 0E 04 01 1E 20 12", "01 1E 20 01 13 -> 04 0E 04 01 1E 20 12"], None),
        ([], ["01 34 20 04 13 FF 00 05 -> 04 0E 04 01 34 20 11"], None),
        ([], [V1 + "00", RESET], (2440, 8)),
        ([], [V1 + "00", END.format("00")], None),
        (["zephyr"], [END.format("0C"), V1 + "00", V1 + "0C", RESET], None),
        (["no-v4"], [V4.format("08", "01")], None),
        (["v1-only"], ["01 34 20 04 13 FF 00 02 -> 04 0E 04 01 34 20 01", V1 + "00"], (2440, 8)),
        (["no-v4", "command-status"], ["01 7B 20 0A 27 25 00 01 00 00 02 00 00 08 -> 04 0F 04 01 01 7B 20"], None),
        (["low-default-power"], [V1 + "00"], (2440, 0)),
        (["unasked-events"], ["01 03 0C 00 -> 04 0E 03 01 00 00 04 FF 02 04 0E 04 0E 04 01 03 0C 00"], None),
    ],
)
def test_hci(radio, traits, frames, heard):
    it = radio("dtm-hci", traits=traits)
    it.exchange(*frames)
    assert it.heard == heard


def test_hci_packets_have_their_duty(radio):
    it = radio("dtm-hci")
    it.exchange("01 34 20 04 13 FF 00 02 -> 04 0E 04 01 34 20 00")
    assert it.duty == pytest.approx(1064 / 1875)
