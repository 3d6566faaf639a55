"""A bench with a generator, whose loss file does not exist yet."""

from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import rfmeas
from support.files import NOWHERE, OVER_THE_AIR, write


@dataclass
class LossRig:
    folder: Path
    model: str = "N1914A"
    generator: str = "SMB100A"
    loss: object = "10.3 dB"
    radiated: bool = False
    #: Changes to the scene's instrument and generator, and to the bench's path, instrument and station.
    placed: dict | None = None
    source: dict | None = None
    path: dict | None = None
    entry: dict | None = None
    station: dict | None = None

    def __post_init__(self):
        self.out, self.bench = self.folder / "cable.csv", self.folder / "bench.toml"
        self.air = OVER_THE_AIR if self.radiated else {}
        instruments = {
            "main": {"model": self.model} | self.air | {"loss": self.loss} | (self.placed or {}),
            "generator": {"model": self.generator} | (self.source or {}),
        }
        on_air = [{"frequency": "915 MHz", "power": "5 dBm"}]
        self.scene = write(self.folder / "scene.toml", {"seed": 1, "transmitter": on_air, "instrument": instruments})
        self.write_bench({"main": NOWHERE, "generator": NOWHERE})

    def write_bench(self, addresses):
        instruments = {name: {"address": at, "timeout": "0.25 s"} for name, at in addresses.items()}
        instruments["main"] |= self.entry or {}
        path = {"instrument": "main", "generator": "generator"} | self.air | {"loss": "cable.csv"} | (self.path or {})
        name = "radiated" if self.radiated else "conducted"
        write(self.bench, {"instrument": instruments, name: path, "station": self.station})

    def calibrate(self, frequency="915 MHz", **options):
        return rfmeas.calibrate(self.bench, frequency, self.out, sim=self.scene, **options)

    @property
    def arguments(self):
        return ["calibrate", "--bench", self.bench, "--frequency", "900-930 MHz", "--points", 3, "-o", self.out]

    @contextmanager
    def served(self):
        """The simulators stand apart, as real instruments do, and can still be asked after a failure."""
        with rfmeas.simulate(self.scene) as simulators:
            simulators.key(None)
            self.write_bench(simulators.addresses)
            yield simulators

    def by_hand(self, simulators, move=lambda through: through):
        def connect(hookup):
            assert not simulators.world.transmitting
            simulators.world.route("main", through=move(hookup.through))

        return rfmeas.calibrate(self.bench, "915 MHz", self.out, connect=connect)
