"""Bench and device files as people write them for radios: bands, a shared port and slips."""

import pytest

import rfmeas
from rfmeas.bench.travel import azimuths_deg
from rfmeas_drivers.radios import port
from support.files import rig

CONSOLE = {"on": [{"send": "tx {frequency_khz}", "expect": "OK"}], "off": [{"send": "stop", "expect": "OK"}]}


@pytest.mark.parametrize(
    ("protocol", "phy", "entry", "channels_mhz"),
    [
        ("dtm-2wire", None, {}, [2402, 2440, 2480]),
        ("dtm-hci", "2M", {}, [2404, 2440, 2478]),
        ("nordic-radio-test", None, {}, [2402, 2441, 2480]),
        ("nordic-radio-test", "802.15.4", {}, [2405, 2440, 2480]),
        ("openthread", None, {}, [2405, 2440, 2480]),
        ("railtest", None, {}, [2405, 2440, 2480]),
        ("railtest", None, {"first_frequency": "902.2 MHz", "spacing": "400 kHz"}, [902.2, 914.6, 927.4]),
        ("espressif", None, {}, [2412, 2437, 2467]),
        ("espressif", "802.11g", {}, [2412, 2437, 2467]),
        ("espressif", "1M", {}, [2402, 2440, 2480]),
        ("console", None, CONSOLE, [902, 914.5, 927]),
    ],
)
def test_the_middle_of_a_band_is_measured_on_a_channel(tmp_path, protocol, phy, entry, channels_mhz):
    low, _, high = channels_mhz
    files = rig(
        tmp_path,
        source={"frequency": f"{low}-{high} MHz", "test_mode": phy and {"phy": phy}},
        on_air=[{"frequency": f"{mhz} MHz"} for mhz in channels_mhz],
        bench={"radio": {"dut": {"protocol": protocol, "port": "COM5"} | entry}},
    )
    result = files.run(out=tmp_path / "run")
    assert [level.label for level in result.levels] == [f"Radio, {mhz:g} MHz" for mhz in channels_mhz]
    assert rfmeas.verify(tmp_path / "run").passed


@pytest.mark.parametrize("frequency", ["2441 MHz", "2401-2480 MHz", "2440.5-2441.5 MHz"])
def test_a_stated_frequency_never_moves(tmp_path, frequency):
    radio = {"dut": {"protocol": "dtm-2wire", "port": "COM5"}}
    with pytest.raises(rfmeas.InputError, match="not one of this radio's channels"):
        rig(tmp_path, source={"frequency": frequency}, bench={"radio": radio}).run()


def test_two_radios_take_turns_on_one_port(tmp_path, monkeypatch):
    opened = []

    class OneClient(port._Socket):
        def open(self):
            if any(each.is_open for each in opened):
                raise PermissionError("Access is denied")
            super().open()
            opened.append(self)

    monkeypatch.setattr(port, "_Socket", OneClient)
    with rfmeas.simulate(rig(tmp_path, scene={"radio": {"dut": {"protocol": "dtm-2wire"}}}).scene) as served:
        source = {"frequency": "2402 MHz", "gain": "0 dBi", "measure": "conducted", "tolerance": "0 dB"}
        radio = {"protocol": "dtm-2wire", "port": served.radio_ports["dut"]}
        bench = {
            "instrument": {"main": {"address": served.addresses["main"]}},
            "radio": {name: radio | {"sources": [name]} for name in "AB"},
        }
        files = rig(tmp_path, device={"source": [source | {"name": name} for name in "AB"]}, bench=bench)
        result = rfmeas.run(files.device, files.bench)
        assert [level.measured_dbm for level in result.levels] == pytest.approx([5, 5], abs=0.05)
        assert not served.world.transmitting


def test_a_missing_duty_names_the_radio_that_may_have_been_meant(tmp_path):
    radio = {"dut": {"protocol": "dtm-2wire", "port": "COM5", "sources": ["radio"]}}
    with pytest.raises(rfmeas.InputError, match=r"needs test_duty .* No \[radio\] keys it: they list radio"):
        rig(tmp_path, source={"test_duty": None}, bench={"radio": radio}).run()


@pytest.mark.parametrize(
    ("stated", "advice"), [((-90, 90), r'= \["0 deg", "90 deg"\]'), ((-90, -10), "give azimuth_limits within them")]
)
def test_advice_on_limits_keeps_within_the_stated_ones(stated, advice):
    with pytest.raises(rfmeas.InputError, match=advice):
        azimuths_deg(stated, (0, 360), "bench.toml")
