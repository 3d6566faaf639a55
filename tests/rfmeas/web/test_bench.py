"""The Bench view over HTTP: runs, the live step and the equipment. The scenes hold the expected levels."""

import re
from datetime import date

import pytest

import rfmeas
from rfmeas.web.bench import jobs
from support.files import NOWHERE, rig
from support.web import visited
from support.web_bench import Tab, until, wired


@pytest.fixture(autouse=True)
def unpaced(monkeypatch):
    monkeypatch.setattr(jobs, "SIMULATED_STEP_S", 0)


def served(files):
    return visited(files.device.parent, files.bench, files.scene)


def test_unit_after_unit_is_recorded_on_the_open_bench(tmp_path):
    with served(rig(tmp_path)) as client:
        tab, sent = Tab(client), []
        for serial in ("A-1", "<b>&2"):
            tab.post("run", serial=serial).shows("✓ PASS", serial, "SIMULATED", "Radio not keyed")
            link, folder = re.search(r'href="(/runs/view\?folder=(runs/[^"]*))"', tab.html).groups()
            assert "VERIFIED" in client.get(link).text
            assert rfmeas.evaluate(tmp_path / folder).levels[0].measured_dbm == pytest.approx(5, abs=0.2)
            sent.append((tmp_path / folder / "transcript.jsonl").read_text())
        assert "<b>" not in tab.html
        assert "SIMULATED ✓ PASS" in tab.text
        assert 'class="board good simulated"' in tab.html
        assert ["*RST" in each for each in sent] == [True, False]
        assert "✓ PASS" in Tab(client).text


def test_a_unit_above_its_tune_up_fails_in_words(tmp_path):
    with served(rig(tmp_path, source={"tune_up": "2 ± 1 dBm"})) as client:
        assert "✓" not in Tab(client).post("run", serial="HOT").shows("✕ FAIL", "tune-up").text


@pytest.mark.parametrize(("serial", "message"), [(" ", "Scan or type"), ("a\tb", "no control"), ("9" * 101, "at most")])
def test_a_refused_scan_takes_the_last_pass_away(tmp_path, serial, message):
    with served(rig(tmp_path)) as client:
        tab = Tab(client).post("run", serial="A-1").shows("✓ PASS").post("run", serial=serial)
        assert message in tab.text
        assert "PASS" not in tab.text


def test_a_device_file_that_has_gone_bad_shows_its_message_and_no_pass(tmp_path):
    files = rig(tmp_path)
    with served(files) as client:
        Tab(client).post("run", serial="A-1").shows("✓ PASS")
        rig(tmp_path, source={"gain": "much"})
        with pytest.raises(rfmeas.InputError) as refusal:
            files.run()
        tab = Tab(client)
        assert str(refusal.value).rpartition("device.toml")[2] in tab.text
        assert "PASS" not in tab.text


def test_the_bench_may_lie_outside_the_folder_and_a_device_may_not(tmp_path):
    (tmp_path / "cable.csv").write_text("Frequency (MHz),Loss (dB)\n2000,10.3\n3000,10.3\n")
    files = rig(tmp_path, path={"loss": "cable.csv"}, placed={"loss": "cable.csv"})
    inner = rig(tmp_path / "served")
    with visited(inner.device.parent, files.bench, files.scene) as client:
        tab = Tab(client).post("run", serial="A-1").shows("✓ PASS")
        assert "outside the served folder" in tab.post("device", device="../device.toml").text
        assert "outside the served folder" in tab.post("run", serial="A-2").text
        inner.device.write_text('table = "../cable.csv"\n' + inner.device.read_text())
        assert "outside the served folder" in tab.post("device", device="device.toml").text
    assert len(list((tmp_path / "served/runs").iterdir())) == 1


def test_the_instruments_show_with_their_dates(tmp_path):
    bench = {"instrument": {"main": {"address": NOWHERE, "calibration_due": date(2020, 1, 31)}}}
    with served(rig(tmp_path, bench=bench)) as client:
        tab = Tab(client).shows("not connected", "2020-01-31 ⚠ Overdue", "Calibration is overdue: main")
        tab.post("identify").shows("N1914A", "Ready", "Radio not keyed")
        assert "not connected" in tab.post("release").text


def test_the_live_step_holds_its_maximum_until_it_is_reset(tmp_path):
    options = {"on_air": [{}, {"power": "2 dBm"}], "source": {"tune_up": "5 ± 1 dBm"}}
    with wired(tmp_path, radio=False, **options) as (files, simulators), visited(tmp_path, files.bench) as client:
        tab = Tab(client).post("live", step="1").answer("other signals").shows("Set the device to transmit")
        simulators.key(0)
        tab.post("answer", prompt=tab.value("prompt")).shows("Spectrum of", "Zero span of", "Simulated bench")
        simulators.key(1)
        until(lambda: tab.poll().readout("level") < 3)
        assert [tab.readout(name) for name in ("level", "held", "margin")] == pytest.approx([2, 5, 1], abs=0.3)
        until(lambda: tab.post("reset-hold").readout("held") < 3)
        assert tab.readout("margin") == pytest.approx(4, abs=0.3)
        tab.post("stop").shows("No longer live", "Switch the transmitter off.")
        tab.post("answer", prompt=tab.value("prompt"))
    assert not (tmp_path / "runs").exists()


@pytest.mark.parametrize(("step", "message"), [("2", "there is no step 2"), ("x", "Choose a step")])
def test_a_step_that_is_not_there_is_refused(tmp_path, step, message):
    with served(rig(tmp_path)) as client:
        assert "Radio not keyed" in Tab(client).post("live", step=step).shows(message).text


def test_with_no_bench_the_view_says_how_to_name_one(tmp_path):
    with visited(tmp_path) as client:
        assert "--bench bench.toml" in client.get("/bench").text
        assert client.post("/bench/run", json={"serial": "A-1"}).status_code == 404
