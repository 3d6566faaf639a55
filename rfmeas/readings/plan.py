"""The steps of a run."""

from dataclasses import dataclass, replace
from itertools import product

from rfmeas.basics.findings import Finding
from rfmeas.files.bench import BenchFile
from rfmeas.files.device import DeviceFile
from rfmeas.files.inputs import Problems
from rfmeas.levels.emissions import Emission, emissions_of
from rfmeas.levels.measured import Measured
from rfmeas.model.bench import Bench, RadiatedPath
from rfmeas.model.radio_channels import middle_channel_mhz
from rfmeas.model.source import PathName
from rfmeas.readings.saved import saved_levels
from rfmeas.units import display
from rfmeas.units.duty import Duty


@dataclass(frozen=True, slots=True)
class Setup:
    """How the device and the bench must be set for one reading."""

    source: str
    mode: str | None
    frequency_mhz: float
    path: PathName
    port: str | None = None
    polarisation: str | None = None
    position: str | None = None

    @property
    def place(self) -> str | None:
        """The port or the orientation, in words."""
        parts = (self.port and f"port {self.port}", self.polarisation, self.position and f"position {self.position}")
        return ", ".join(filter(None, parts)) or None

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.source, self.mode, display.frequency(self.frequency_mhz), self.place)))


@dataclass(frozen=True, slots=True)
class Task:
    """One reading to take, and the emission that it is for, with that emission's place in the device."""

    setup: Setup
    emission: Emission
    place: int

    @property
    def stated_duty(self) -> float | None:
        """The figure of `test_duty`, if it is one."""
        stated = self.emission.setting.test_duty
        return stated.fraction if isinstance(stated, Duty) else None

    def with_duty(self, fixed: float | None) -> "Task":
        """The task with the duty that its radio's protocol fixes as `test_duty`, unless a lower one is stated."""
        stated = self.emission.setting.test_duty
        if fixed is None or stated == "measure" or (isinstance(stated, Duty) and stated.fraction <= fixed):
            return self
        setting = self.emission.setting.model_copy(update={"test_duty": Duty(fixed)})
        return replace(self, emission=replace(self.emission, setting=setting))


@dataclass(frozen=True, slots=True)
class Plan:
    """The readings to take, and what the device's saved traces give already: levels by their place, and findings."""

    device: DeviceFile
    bench: BenchFile
    tasks: list[Task]
    saved: tuple[dict[int, list[Measured]], list[Finding]]


def plan(device: DeviceFile, bench: BenchFile) -> Plan:
    """Every reading that a device needs on a bench. What the files alone show to be wrong is refused here."""
    problems, tasks = Problems(), []
    for place, emission in enumerate(_on_a_channel(each, bench.bench) for each in emissions_of(device.device)):
        if (name := emission.setting.measure) is None:
            continue
        if (path := bench.bench.paths.get(name)) is None:
            problems.found.append(
                f'{bench.file.path}: [{name}] is missing, which source "{emission.source}" of {device.file.path} needs'
            )
            continue
        problems.attempt(bench.corrections, name, emission.frequency_mhz)
        radiated = path if isinstance(path, RadiatedPath) else None
        ports, positions, polarisations = (
            ((), radiated.positions, radiated.polarisations) if radiated else (emission.ports, (), ())
        )
        if radiated and radiated.mast:
            # One search covers them all.
            polarisations = ()
        for port, position, polarisation in product(ports or [None], positions or [None], polarisations or [None]):
            setup = Setup(emission.source, emission.mode, emission.frequency_mhz, name, port, polarisation, position)
            tasks.append(Task(setup, emission, place))
    saved = problems.attempt(saved_levels, device)
    problems.raise_any()
    assert saved
    return Plan(device, bench, tasks, saved)


def _on_a_channel(emission: Emission, bench: Bench) -> Emission:
    """The middle of a band moves to a channel of its radio. A frequency that the file states never moves."""
    band, mode, name = emission.band, emission.setting.test_mode, bench.radio_for(emission.source)
    if name is None or emission.frequency_mhz in (band.low_mhz, band.high_mhz):
        return emission
    channel_mhz = middle_channel_mhz(bench.radio[name], mode.phy if mode else None, band)
    return replace(emission, frequency_mhz=channel_mhz or emission.frequency_mhz)
