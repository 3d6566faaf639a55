import socket
import subprocess
import sys
import threading
import time

import pytest
import pyvisa

from rfmeas_sims import MODELS, Placement, Scene, SimulatedBench, Transmitter
from support.scenes import POSITIONERS


def scene_of(**instruments):
    transmitters = [Transmitter(frequency_hz=50e6, power_dbm=level) for level in (0, -10)]
    return Scene(transmitters=transmitters, instruments=instruments or {"it": Placement(model="N1914A")})


@pytest.mark.parametrize("model", [each for each in MODELS if each not in POSITIONERS])
def test_pyvisa_reads_the_identity(model):
    with SimulatedBench(scene_of(it=Placement(model=model, serial="MY123"))) as bench:
        manager = pyvisa.ResourceManager("@py")
        with manager.open_resource(bench.addresses["it"], read_termination="\n") as resource:
            _, name, serial, _ = resource.query("*IDN?").split(",")
            assert (name.split("-")[0].strip(), serial.strip()) == (model, "MY123")


def test_one_transmitter_is_on_at_a_time(connect):
    with SimulatedBench(scene_of()) as bench:
        client = connect(bench)
        assert client.number("READ?") == pytest.approx(0, abs=0.01)
        bench.key(1)
        assert client.number("READ?") == pytest.approx(-10, abs=0.01)
        bench.key(None)
        assert client.number("READ?") < -65
        assert bench.received("it") == 3
        for index in (-1, 2):
            with pytest.raises(ValueError, match="no transmitter"):
                bench.key(index)


def test_a_scene_may_have_no_transmitter(connect):
    with SimulatedBench(Scene(transmitters=[], instruments={"it": Placement(model="N9020A")})) as bench:
        assert connect(bench).numbers("TRAC? TRACE1").max() < -60


def test_state_is_shared_between_connections_and_outlives_them(meter, connect):
    first = meter()
    second = connect(first.bench)
    assert second.number("FREQ?") == 1e9
    first.close()
    second.close()
    assert connect(first.bench).number("FREQ?") == 1e9


def test_the_seed_decides_the_readings(meter):
    readings = [meter(seed=seed, jitter_db=1).query("READ?") for seed in (1, 1, 2)]
    assert readings[0] == readings[1] != readings[2]


def test_closing_wakes_a_waiting_query_and_leaves_nothing(analyser, connect):
    threads = set(threading.enumerate())
    client = analyser("SWE:TIME 1000", real_time=True)
    address = client.socket.getpeername()
    client.write("INIT;*OPC?")
    watcher = connect(client.bench)
    while not int(watcher.query("STAT:OPER:COND?")) & 8:
        pass
    client.bench.close()
    client.bench.close()
    assert client.stream.read() == b""
    assert set(threading.enumerate()) <= threads
    socket.create_server(address).close()


def test_a_taken_port_leaves_no_server_running():
    threads = set(threading.enumerate())
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(OSError):
        blocked = Placement(model="N1914A", port=taken.getsockname()[1])
        SimulatedBench(scene_of(first=Placement(model="N1914A"), second=blocked))
    assert set(threading.enumerate()) <= threads


def test_real_time_takes_the_measuring_time(meter):
    client = meter(real_time=True)
    started_s = time.monotonic()
    assert client.query("*CLS;AVER:COUN 6;:INIT;*OPC;*ESR?;:STAT:OPER:COND?") == "+0;+16"
    assert client.number("FETC?") == pytest.approx(0, abs=0.01)
    assert time.monotonic() - started_s >= 0.28
    assert client.query("*ESR?;:STAT:OPER:COND?;EVEN?;EVEN?") == "+1;+0;+16;+0"


def test_an_aborted_sweep_leaves_no_trace_and_is_not_counted(analyser):
    client = analyser("SWE:TIME 1000", "INIT", "ABOR", real_time=True)
    assert client.query("*OPC?") == "1"
    assert client.numbers("TRAC? TRACE1").max() == -1000
    assert client.bench.measuring_time_s < 100


def test_the_package_imports_nothing_heavy():
    heavy = "{'rfmeas', 'rfmeas_drivers', 'pyvisa', 'scipy', 'pydantic'}"
    subprocess.run(
        [sys.executable, "-c", f"import sys, rfmeas_sims; assert not {heavy} & {{*sys.modules}}"], check=True
    )


def test_a_reset_ends_an_abandoned_reading_with_no_error(meter, connect):
    first = meter(real_time=True)
    first.write("AVER:COUN 1024;:READ?")
    second = connect(first.bench)
    while not int(second.query("STAT:OPER:COND?")) & 16:
        pass
    second.write("*CLS;*RST")
    assert first.query("SYST:ERR?") == '+0,"No error"'
