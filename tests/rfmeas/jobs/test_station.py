import gc
import subprocess
import sys
import threading
from datetime import date, timedelta
from pathlib import Path

import psutil
import pytest

import rfmeas
from support.commands import execute
from support.files import NOWHERE, codes, rig
from support.sampling import sized

YESTERDAY = date.today() - timedelta(days=1)


def entry(**keys):
    return {"instrument": {"main": {"address": NOWHERE} | keys}}


def test_unit_after_unit_needs_no_new_reset_zeroing_or_setting(tmp_path):
    files = rig(tmp_path)
    with rfmeas.Station(files.bench, sim=files.scene) as station:
        first, second = (
            Path(station.measure(files.device, out=name).folder, "transcript.jsonl").read_text() for name in "ab"
        )
    assert "*RST" in first
    assert "ZERO" in first
    assert all('?", "reply"' in line for line in second.splitlines())
    assert rfmeas.verify("b").passed
    with pytest.raises(rfmeas.StationError, match="closed"):
        station.measure(files.device)


def test_a_unit_that_is_dead_does_not_spoil_the_next(tmp_path):
    files = rig(tmp_path, "FSW")
    dead = rig(tmp_path / "dead", "FSW", source={"frequency": "915 MHz"})
    with rfmeas.Station(files.bench, sim=files.scene) as station:
        with pytest.raises(rfmeas.StationError, match="no signal"):
            station.measure(dead.device)
        assert station.measure(files.device).levels[0].measured_dbm == pytest.approx(5, abs=0.1)


def test_many_units_leave_memory_threads_and_files_flat(tmp_path):
    files, process = rig(tmp_path), psutil.Process()
    settling, counted = sized((30, 50), (100, 900))

    def usage():
        gc.collect()
        handles = process.num_handles() if sys.platform == "win32" else process.num_fds()
        return threading.active_count(), handles, sys.getallocatedblocks(), process.memory_info().rss

    with rfmeas.Station(files.bench, sim=files.scene) as station:
        for number in range(settling + counted):
            assert station.measure(files.device, out=f"runs/{number}", serial=str(number)).passed
            if number == settling - 1:
                before = usage()
        threads, handles, blocks, memory = (after - earlier for after, earlier in zip(usage(), before, strict=True))
    print(f"growth over {counted} units: {threads=} {handles=} {blocks=} {memory=}")
    assert (threads <= 0, handles <= 0) == (True, True)
    # Caches take some 200 blocks. A full sweep shows one object kept for each unit, and a sample 20.
    assert blocks < 900
    assert memory < 5 * 2**20


def test_the_wrong_instrument_stops_the_run(tmp_path):
    assert rig(tmp_path, placed={"serial": "MY1"}, bench=entry(serial="my1")).run().passed
    with pytest.raises(rfmeas.StationError, match=r"expects serial number MY2.*has MY1"):
        rig(tmp_path, placed={"serial": "MY1"}, bench=entry(serial="MY2")).run()


def test_the_wrong_table_stops_the_run(tmp_path):
    Path("cable.csv").write_text("Cable S/N: C-17\nFrequency (MHz),Loss (dB)\n2000,10.3\n3000,10.3\n")
    assert rig(tmp_path, path={"loss": {"file": "cable.csv", "serial": "C-17"}}).run().passed
    with pytest.raises(rfmeas.StationError, match="is for C-17"):
        rig(tmp_path, path={"loss": {"file": "cable.csv", "serial": "C-18"}}).run()


@pytest.mark.parametrize("part", ["instrument", "correction"])
def test_an_overdue_calibration_is_a_finding_or_stops_the_run(tmp_path, part):
    def run(due, overdue):
        bench = entry(calibration_due=due if part == "instrument" else None) | {"station": {"overdue": overdue}}
        return rig(
            tmp_path,
            bench=bench,
            path={"loss": {"value": "10.3 dB", "calibration_due": due if part == "correction" else None}},
        ).run()

    assert "calibration-overdue" not in codes(run(date.today() + timedelta(days=1), "stop"))
    assert "calibration-overdue" in codes(run(YESTERDAY, "warn"))
    with pytest.raises(rfmeas.StationError, match=f"due on {YESTERDAY}"):
        run(YESTERDAY, "stop")


def test_two_runs_cannot_share_an_instrument(tmp_path, simulated_bench):
    address = simulated_bench(rig(tmp_path).scene).addresses["main"]
    files = rig(tmp_path, bench=entry(address=address))
    patient = rig(
        tmp_path / "patient", bench=entry(address=address.replace("TCPIP", "TCPIP0")) | {"station": {"wait": "60 s"}}
    )
    with rfmeas.Station(files.bench) as station:
        station.measure(files.device)
        second = execute("run", files.device, "--bench", files.bench, text=True)
        assert (second.returncode, f"{address} is in use" in second.stderr) == (3, True)
        releasing = threading.Event()
        threading.Timer(0.3, lambda: (releasing.set(), station.close())).start()
        assert rfmeas.run(patient.device, patient.bench).passed
        assert releasing.is_set()


def test_the_pytest_fixture_and_the_help_load_nothing_slow():
    code = "import sys, rfmeas.pytest_plugin, rfmeas.cli; print(*{'numpy', 'pydantic', 'pyvisa', 'rfmeas_sims'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"
