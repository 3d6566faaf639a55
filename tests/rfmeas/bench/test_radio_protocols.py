"""Whole runs with each protocol's driver against its simulator. The scene's 8 dBm is the radio's highest power."""

import re
from pathlib import Path

import pytest

from rfmeas import InputError, StationError, run
from support.files import codes, rig, write

LINES = {
    "on": [
        {"send": "freq {frequency_khz}", "expect": "OK"},
        {"send": "power {power_dbm}", "expect": "power set to {taken_dbm} dBm"},
        {"send": "tx on", "expect": "OK"},
    ],
    "off": [{"send": "tx off", "expect": "OK"}],
}
MHZ = {
    "dtm-2wire": 2402,
    "dtm-hci": 2480,
    "nordic-radio-test": 2441,
    "espressif": 2437,
    "railtest": 2405,
    "openthread": 2480,
    "console": 915,
}


def keyed(folder, protocol, test_mode=None, *, mhz=None, entry=None, firmware=None, source=None, model="N1914A"):
    frequency = {"frequency": f"{mhz or MHZ[protocol]} MHz"}
    radio = {"protocol": protocol, "port": "COM5"} | (LINES if protocol == "console" else {}) | (entry or {})
    duty = "100 %" if protocol == "console" else None
    return rig(
        folder,
        model,
        source=frequency | {"test_mode": test_mode, "test_duty": duty} | (source or {}),
        on_air=[frequency | {"power": "8 dBm"}],
        bench={"radio": {"dut": radio}},
        scene={"radio": {"dut": firmware or {}}},
    )


def outcome(files):
    result = files.run()
    return round(result.levels[0].measured_dbm, 1), {code for code in codes(result) if code.startswith("radio-")}


@pytest.mark.parametrize("protocol", MHZ)
def test_with_no_test_mode_the_radio_is_at_its_highest_power(tmp_path, protocol):
    doubts = {"radio-power-unconfirmed"} if protocol == "openthread" else set()
    assert outcome(keyed(tmp_path, protocol)) == (8, doubts)


@pytest.mark.parametrize(
    ("protocol", "test_mode", "options"),
    [
        ("dtm-2wire", {"phy": "1M", "length": 37}, {}),
        ("dtm-2wire", {"phy": "2M", "length": 255, "payload": 11110000}, {}),
        ("dtm-2wire", {"signal": "carrier"}, {}),
        ("dtm-hci", {"phy": "S2"}, {"firmware": {"traits": ["zephyr", "unasked-events"]}}),
        ("nordic-radio-test", {"phy": "802.15.4"}, {"mhz": 2440, "firmware": {"traits": ["no-echo", "old-replies"]}}),
        ("espressif", {"phy": "11n", "rate": "MCS7"}, {}),
        ("espressif", {"rate": 5.5}, {}),
        ("espressif", {"signal": "carrier"}, {}),
        ("espressif", {"signal": "carrier"}, {"mhz": 2402}),
        (
            "railtest",
            {"signal": "carrier"},
            {"mhz": 904, "entry": {"first_frequency": "902 MHz", "spacing": "400 kHz"}},
        ),
        ("openthread", None, {"entry": {"prefix": "ot", "max_power": "8 dBm"}, "firmware": {"traits": "zephyr"}}),
    ],
)
def test_a_meter_needs_no_test_duty_where_the_protocol_fixes_it(tmp_path, protocol, test_mode, options):
    assert outcome(keyed(tmp_path, protocol, test_mode, **options)) == (8, set())


@pytest.mark.parametrize(
    ("protocol", "test_mode", "traits", "dbm", "found"),
    [
        ("dtm-2wire", {"power": "8 dBm"}, [], 8, []),
        ("dtm-2wire", {"power": "4 dBm"}, [], 4, ["below-highest"]),
        ("dtm-2wire", {"power": "20 dBm"}, [], 8, ["power-not-taken"]),
        ("dtm-hci", {"power": "4 dBm"}, [], 4, ["power-unconfirmed"]),
        ("dtm-hci", None, ["v1-only"], 8, ["power-unconfirmed"]),
        ("nordic-radio-test", {"power": "4 dBm"}, [], 4, ["below-highest"]),
        ("espressif", {"attenuation": "3 dB"}, [], 5, ["below-highest"]),
        ("railtest", {"power": "4 dBm"}, [], 4, ["below-highest"]),
    ],
)
def test_a_power_that_may_not_be_the_highest_is_warned_of(tmp_path, protocol, test_mode, traits, dbm, found):
    files = keyed(tmp_path, protocol, test_mode, firmware={"traits": traits})
    assert outcome(files) == (dbm, {f"radio-{code}" for code in found})


def test_a_frequency_of_both_wifi_and_bluetooth_needs_its_phy(tmp_path):
    assert outcome(keyed(tmp_path, "espressif", mhz=2412)) == (8, {"radio-mode-assumed"})


def test_a_refusal_gives_no_verdict(tmp_path):
    with pytest.raises(StationError, match="refused the 2M PHY"):
        keyed(tmp_path, "dtm-2wire", {"phy": "2M"}, firmware={"traits": "1m-only"}).run()


@pytest.mark.parametrize(
    ("protocol", "options", "cause"),
    [
        ("dtm-2wire", {"mhz": 2441}, "2441 MHz is not one of this radio's channels"),
        ("dtm-2wire", {"test_mode": {"phy": "3M"}}, 'no phy "3M"; expected one of 1M, 2M, S8, S2'),
        ("dtm-2wire", {"test_mode": {"lenght": 37}}, "length"),
        ("dtm-2wire", {"entry": {"port": "hwgrep://none"}}, "expected a serial port"),
        ("dtm-2wire", {"entry": LINES}, "has no use for on"),
        ("railtest", {"entry": {"spacing": "1 MHz"}}, "both first_frequency and spacing"),
        ("console", {"test_mode": {"phy": "SF7"}}, "takes no phy"),
        ("console", {"entry": {"off": []}}, "both on and off"),
        ("console", {"entry": {"on": {"send": "f {frequency}", "expect": "OK"}}}, "unknown placeholder"),
        ("console", {"entry": {"on": {"send": "m {phy}", "expect": "OK"}}}, "this step has no phy"),
        ("console", {"entry": {"off": {"send": "off {source}", "expect": "OK"}}}, "off cannot hold"),
    ],
)
def test_what_the_files_show_to_be_wrong_is_bad_input(tmp_path, protocol, options, cause):
    with pytest.raises(InputError, match=cause):
        keyed(tmp_path, protocol, **options).run()


def test_the_manuals_example(tmp_path):
    page = (Path(__file__).parents[3] / "docs" / "radios.md").read_text(encoding="utf-8")
    bench, device, console = re.findall(r"(?ms)^```toml\n(.*?)^```", page)
    (tmp_path / "bench.toml").write_text(bench + console, encoding="utf-8")
    (tmp_path / "device.toml").write_text(device, encoding="utf-8")
    on_air = [{"frequency": f"{mhz} MHz", "power": "8 dBm"} for mhz in (2402, 2440, 2480)]
    scene = {"seed": 1, "transmitter": on_air, "instrument": {"meter": {"model": "N1914A", "loss": "10 dB"}}}
    result = run(tmp_path / "device.toml", tmp_path / "bench.toml", sim=write(tmp_path / "scene.toml", scene))
    assert [level.measured_dbm for level in result.levels] == pytest.approx([8, 8, 8], abs=0.05)


def test_a_radio_that_refuses_the_power_gets_a_verdict_only_on_a_tune_up(tmp_path):
    old = {"traits": ["no-power-control"]}
    with pytest.raises(StationError, match=r"refuses the command for the power.*tune_up"):
        keyed(tmp_path, "dtm-2wire", firmware=old).run()
    result = keyed(tmp_path, "dtm-2wire", firmware=old, source={"tune_up": "8 ± 1 dBm"}).run()
    assert {"radio-power-unconfirmed", "below-tune-up"} <= codes(result)
