"""Nothing is keyed twice, and the radio goes off. What is on the air is asked of the simulators, never of the page."""

import signal
import threading

import pytest

import rfmeas
from rfmeas.bench.session import Session
from rfmeas.web.bench import jobs, worker
from support.web import let_in, program, visited
from support.web_bench import Tab, until, wired

TWO_CHANNELS = {"source": {"frequency": ["2402 MHz", "2480 MHz"]}, "on_air": [{}, {"frequency": "2480 MHz"}]}


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """Only the test of a lost page may lose it."""
    monkeypatch.setattr(jobs, "SIMULATED_STEP_S", 0)
    monkeypatch.setattr(worker, "PAGE_LOST_S", 600)


@pytest.fixture
def bench(tmp_path):
    with wired(tmp_path) as (files, simulators), visited(tmp_path, files.bench) as client:
        yield Tab(client), simulators


def go_live(tab, simulators):
    tab.post("live", step="1").shows("Maximum hold", "● Radio keyed")
    assert simulators.world.transmitting


def test_a_double_scan_or_a_stale_tab_measures_once(bench, tmp_path):
    tab, simulators = bench
    twin, stale = Tab(tab.client), Tab(tab.client)
    turn = tab.value("turn")
    tab.post("run", serial="A-1").post("run", serial="A-1", turn=turn).shows("✓ PASS")
    commands = simulators.received("dut")
    assert "✓ PASS" in twin.post("run", serial="A-1").post("live", step="1", turn=turn).text
    assert "out of date" in stale.post("run", serial="A-2").text
    assert "PASS" not in stale.text
    assert (simulators.received("dut"), len(list((tmp_path / "runs").iterdir()))) == (commands, 1)


def test_a_scan_while_the_bench_is_busy_is_said_not_to_be_measured(bench, tmp_path):
    tab, simulators = bench
    go_live(tab, simulators)
    assert "A-2 was not measured" in tab.post("run", serial="A-2").text
    tab.post("stop").shows("Radio not keyed", "A-2 was not measured")
    assert not (tmp_path / "runs").exists()


def test_a_start_that_stop_has_overtaken_keys_nothing(bench):
    tab, simulators = bench
    turn = tab.value("turn")
    assert "Ready" in tab.post("stop").post("live", step="1", turn=turn).text
    assert simulators.received("dut") == 0


def test_an_answer_counts_only_for_its_own_prompt(tmp_path):
    with wired(tmp_path, radio=False, **TWO_CHANNELS) as (files, simulators), visited(tmp_path, files.bench) as client:
        tab = Tab(client).post("run", serial="A-1").answer("other signals").shows("full power: Radio, 2402 MHz")
        first = tab.value("prompt")
        assert Tab(client).value("prompt") == first
        simulators.key(0)
        second = tab.post("answer", prompt=first).shows("full power: Radio, 2480 MHz").value("prompt")
        assert tab.post("answer", prompt=first).value("prompt") == second != first
        simulators.key(1)
        tab.post("answer", prompt=second).shows("✓ PASS", "Switch the transmitter off.", "may still be transmitting")
        assert "Radio not keyed" in tab.post("answer", prompt=tab.value("prompt")).text


def test_the_bench_has_one_owner_until_it_is_released(bench, tmp_path):
    tab, _ = bench
    tab.post("run", serial="A-1").shows("✓ PASS")
    with pytest.raises(rfmeas.StationError, match="in use"):
        rfmeas.run(tmp_path / "device.toml", tmp_path / "bench.toml")
    tab.post("release")
    assert rfmeas.run(tmp_path / "device.toml", tmp_path / "bench.toml").passed


def test_every_view_shows_the_keyed_radio_and_stop_switches_it_off(bench):
    tab, simulators = bench
    go_live(tab, simulators)
    for view in ("/assess", "/bench", "/runs", "/bench/status"):
        shown = tab.client.get(view).text
        assert all(each in shown for each in ("● Radio keyed", "Simulated bench", 'data-post="/bench/stop"'))
    tab.post("stop").shows("Stop was pressed", "Radio not keyed")
    assert not simulators.world.transmitting
    tab.post("run", serial="A-1").shows("✓ PASS")


def test_stop_works_while_a_link_holds_the_worker_and_that_reading_gives_no_verdict(bench, monkeypatch, tmp_path):
    tab, simulators = bench
    held, freed, read = threading.Event(), threading.Event(), Session.read

    def stuck(session, place):
        reading = read(session, place)
        held.set()
        freed.wait(60)
        return reading

    monkeypatch.setattr(Session, "read", stuck)
    tab.post("run", serial="A-1")
    until(held.is_set)
    assert simulators.world.transmitting
    tab.post("stop").shows("Stopping", "Radio not keyed")
    assert not simulators.world.transmitting
    freed.set()
    tab.shows("NO VERDICT")
    assert not list(tmp_path.glob("runs/*/manifest.json"))


def test_stop_does_not_wait_for_a_slow_instrument(tmp_path):
    stuck = {"fault": {"kind": "delay", "at": 5, "delay": "600 s"}}
    with (
        wired(tmp_path, placed=stuck, instrument={"timeout": "600 s"}) as (files, simulators),
        visited(tmp_path, files.bench) as client,
    ):
        tab = Tab(client).post("run", serial="A-1")
        until(lambda: simulators.received("main") >= 5)
        tab.post("stop").shows("NO VERDICT", "Stop was pressed")


def test_a_late_switching_off_spares_the_next_job(bench, monkeypatch):
    """It would make a strong unit look weak."""
    tab, simulators = bench
    workers, start = [], worker.Worker.start
    monkeypatch.setattr(worker.Worker, "start", lambda self, *job: workers.append(self) or start(self, *job))
    monkeypatch.setattr(worker, "_PATIENCE_S", 0)
    go_live(tab, simulators)
    workers[0]._switch_off(workers[0].job)
    assert simulators.world.transmitting


def test_an_error_switches_it_off(bench, monkeypatch):
    tab, simulators = bench
    go_live(tab, simulators)
    monkeypatch.setattr(jobs, "Frame", None)
    tab.shows("failed unexpectedly", "Radio not keyed")
    assert not simulators.world.transmitting


def test_an_instrument_that_fails_switches_it_off(tmp_path):
    refusing = {"fault": {"kind": "error", "command": "INIT:IMM", "times": 1000}}
    with wired(tmp_path, placed=refusing) as (files, simulators), visited(tmp_path, files.bench) as client:
        Tab(client).post("run", serial="A-1").shows("NO VERDICT", "could not be measured", "Radio not keyed")
        assert simulators.received("dut")
        assert not simulators.world.transmitting


def test_the_time_limit_switches_it_off(bench, monkeypatch):
    tab, simulators = bench
    go_live(tab, simulators)
    monkeypatch.setattr(jobs.Live, "progressed_at", property(lambda job: -1e9), raising=False)
    tab.shows("time limit of 10 minutes", "Radio not keyed")
    assert not simulators.world.transmitting


def test_the_loss_of_the_page_switches_it_off(bench, monkeypatch):
    tab, simulators = bench
    go_live(tab, simulators)
    monkeypatch.setattr(worker, "PAGE_LOST_S", 0.1)
    until(lambda: not simulators.world.transmitting)
    tab.shows("No page was open", "Radio not keyed")


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="needs POSIX signals")
def test_the_end_of_the_program_switches_it_off(tmp_path):
    with wired(tmp_path) as (files, simulators):
        with program(tmp_path, "--bench", files.bench) as server, let_in(server.url) as client:
            go_live(Tab(client), simulators)
        assert not simulators.world.transmitting


def test_an_end_with_a_device_that_a_person_keyed_says_so(tmp_path):
    with (
        wired(tmp_path, radio=False) as (files, _),
        pytest.raises(rfmeas.StationError, match="may still be transmitting"),
        visited(tmp_path, files.bench) as client,
    ):
        Tab(client).post("live", step="1").answer("other signals").shows("Set the device to transmit")
