"""Whole runs with nobody at the bench: the packaged example, and a fault at each exchange with a radio or positioner.

Every exchange is tried if RFMEAS_THOROUGH is set; otherwise a sample that differs from case to case.
"""

import json
import shlex
import shutil
from pathlib import Path

import pytest

import rfmeas
from rfmeas.jobs.examples import configs_folder
from support.commands import invoke
from support.files import NOWHERE, OVER_THE_AIR, rig
from support.sampling import spread
from support.scenes import POSITIONERS

RADIOS = {"dtm-2wire": 2440, "dtm-hci": 2440, "nordic-radio-test": 2440, "espressif": 2437, "railtest": 2440}
RADIOS |= {"openthread": 2440}


def test_the_example_calibrates_keys_searches_and_reports(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(configs_folder() / "hands-free", tmp_path / "example"))
    commands = [
        line.split("rfmeas ")[1] for line in Path("device.toml").read_text().splitlines() if "#   rfmeas" in line
    ]
    assert [invoke(*shlex.split(command)).exit_code for command in commands] == [0, 0]
    result = rfmeas.evaluate("run")
    assert [level.measured_dbm for level in result.levels] == pytest.approx([4.2, 4.0, 3.6], abs=0.3)
    assert [each.pattern.maximum.azimuth_deg for each in result.readings] == pytest.approx([137, 141, 146], abs=5)
    assert result.simulated
    assert "azimuth" in Path("run/report.html").read_text().lower()
    spoken_to = {json.loads(line)["instrument"] for line in Path("run/transcript.jsonl").read_text().splitlines()}
    assert spoken_to == {"analyser", "positioner", "radio.ble"}


def outcome(files, name):
    """The level or None, and how many messages the simulator of this name got. The bench must end off and still."""
    with rfmeas.Station(files.bench, sim=files.scene) as station:
        simulators = station._rack.simulators
        try:
            level_dbm = station.measure(files.device).levels[0].measured_dbm
        except rfmeas.StationError as error:
            level_dbm = None
            # Only a bench that says so may be left in doubt.
            if "may still be" in " ".join([str(error), *getattr(error, "__notes__", [])]):
                return None, 0
        assert (simulators.world.transmitting, simulators.moving) == (False, False)
        return level_dbm, simulators.received(name)


def sweep(files_with, name, kind, label):
    exchanges = outcome(files_with(None), name)[1]
    counts = {"right": 0, "stopped": 0, "in doubt": 0}
    for at in spread(range(1, exchanges + 1), 2, f"{label}{kind}"):
        level_dbm, received = outcome(files_with({"kind": kind, "at": at, "delay": "0.35 s"}), name)
        assert level_dbm is None or level_dbm == pytest.approx(5, abs=0.3), f"exchange {at}"
        counts["right" if level_dbm is not None else "stopped" if received else "in doubt"] += 1
    assert not counts["in doubt"]
    return counts


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("kind", ["delay", "drop", "cut", "error", "silent"])
@pytest.mark.parametrize("protocol", RADIOS)
def test_a_fault_of_the_radio(tmp_path, record_property, protocol, kind):
    def files_with(fault):
        channel = {"frequency": f"{RADIOS[protocol]} MHz"}
        return rig(
            tmp_path,
            source=channel | {"test_duty": None},
            on_air=[channel],
            bench={"radio": {"dut": {"protocol": protocol, "port": "COM5", "timeout": "0.25 s"}}},
            scene={"radio": {"dut": {"fault": fault}}},
        )

    record_property("runs", sweep(files_with, "dut", kind, protocol))


@pytest.mark.sampled(every=4)
@pytest.mark.parametrize("kind", ["delay", "drop", "cut", "error"])
@pytest.mark.parametrize("model", POSITIONERS)
def test_a_fault_of_the_positioner(tmp_path, record_property, model, kind):
    def files_with(fault):
        addresses = {"main": {"address": NOWHERE}, "table": {"address": NOWHERE, "timeout": "0.25 s"}}
        return rig(
            tmp_path,
            "N9020A",
            radiated=True,
            on_air=[{"pattern": {"azimuth": "137 deg", "beamwidth": "40 deg"}}],
            path={"turntable": "table"},
            bench={"instrument": addresses},
            scene={
                "instrument": {"main": {"model": "N9020A"} | OVER_THE_AIR, "table": {"model": model, "fault": fault}}
            },
        )

    record_property("runs", sweep(files_with, "table", kind, model))


@pytest.mark.parametrize("model", POSITIONERS)
def test_each_controller_can_be_turntable_and_mast(tmp_path, model):
    lobe = {"azimuth": "200 deg", "beamwidth": "30 deg", "polarisation": "vertical"}
    result = rig(
        tmp_path,
        "N9020A",
        radiated=True,
        on_air=[{"pattern": lobe}],
        path={"turntable": "both", "mast": "both"},
        bench={"instrument": {"main": {"address": NOWHERE}, "both": {"address": NOWHERE}}},
        scene={"instrument": {"main": {"model": "N9020A"} | OVER_THE_AIR, "both": {"model": model}}},
    ).run()
    assert result.levels[0].measured_dbm == pytest.approx(5, abs=0.3)
    assert result.readings[0].pattern.maximum.polarisation == "vertical"
