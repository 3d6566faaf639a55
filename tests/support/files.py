"""Device, bench and scene files for tests, written from dictionaries."""

import json
import tomllib
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import rfmeas

#: Nothing listens here. A simulated run replaces it.
NOWHERE = "TCPIP::127.0.0.1::9::SOCKET"
OVER_THE_AIR = {"distance": "3 m", "antenna_factor": "28.2 dB/m", "loss": "4.1 dB"}


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(_pairs(value)) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml, value)) + "]"
    return value.isoformat() if isinstance(value, date) else json.dumps(value, ensure_ascii=False)


def _pairs(table):
    return [f"{json.dumps(key)} = {toml(value)}" for key, value in table.items() if value is not None]


def write(path, table):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(_pairs(table)) + "\n", encoding="utf-8")
    return path


@dataclass
class Files:
    device: Path
    bench: Path
    scene: Path

    def run(self, **options):
        return rfmeas.run(self.device, self.bench, sim=self.scene, **options)

    def bench_on(self, simulators, **keys):
        """The bench file, written anew with the addresses of simulators that are served apart."""
        instruments = {name: {"address": address} | keys for name, address in simulators.addresses.items()}
        return write(self.bench, tomllib.loads(self.bench.read_text("utf-8")) | {"instrument": instruments})

    @property
    def arguments(self):
        return ["run", self.device, "--bench", self.bench, "--sim", self.scene]


def rig(
    folder,
    model="N1914A",
    *,
    radiated=False,
    source=None,
    on_air=({},),
    path=None,
    placed=None,
    duty_model=None,
    device=None,
    bench=None,
    scene=None,
):
    """One measured source on one path. Each dictionary changes the part that it is named for.

    By default the scene has 5 dBm at 2402 MHz, behind the path that the bench file describes.
    """
    name = "radiated" if radiated else "conducted"
    true_path = OVER_THE_AIR if radiated else {"loss": "10.3 dB"}
    measured = {
        "name": "Radio",
        "frequency": "2402 MHz",
        "gain": "0 dBi",
        "measure": name,
        "test_duty": "100 %",
        "tolerance": "0 dB",
    }
    if source and "tune_up" in source:
        del measured["tolerance"]
    instruments = {"main": {"model": model} | true_path | (placed or {})}
    if duty_model:
        instruments["timer"] = {"model": duty_model, "loss": "20 dB"}
    bench_path = {"instrument": "main", "duty_instrument": duty_model and "timer"} | true_path | (path or {})
    transmitters = [{"frequency": "2402 MHz", "power": "5 dBm"} | each for each in on_air]
    return Files(
        write(
            folder / "device.toml",
            {"exposure": {"distance": "25 cm"}, "source": [measured | (source or {})]} | (device or {}),
        ),
        write(
            folder / "bench.toml",
            {"instrument": {each: {"address": NOWHERE} for each in instruments}, name: bench_path} | (bench or {}),
        ),
        write(
            folder / "scene.toml", {"seed": 1, "transmitter": transmitters, "instrument": instruments} | (scene or {})
        ),
    )


def codes(result):
    return {finding.code for finding in result.findings}
