"""A station with a person at a screen: it also shows a live step, and whether the radio is on."""

from collections.abc import Callable, Generator, Sequence
from functools import partial
from pathlib import Path

from rfmeas.bench.control import SetDevice
from rfmeas.bench.keying import Keying
from rfmeas.bench.safety import TRANSMITTING, all_of, make_safe
from rfmeas.files.bench import BenchFile
from rfmeas.files.device import read_device
from rfmeas.files.inputs import InputFile
from rfmeas.jobs.station import Station
from rfmeas.jobs.watch import Traced, place_of, samples_of
from rfmeas.methods.activity import Activity
from rfmeas.readings.plan import Setup, Task, plan
from rfmeas_drivers import Identity


class AttendedStation(Station):
    """One thread works with it. Any other may read its properties, and call `switch_off`."""

    def __init__(self, bench: Path, sim: Path | None, set_device: SetDevice | None) -> None:
        super().__init__(bench, sim=sim, set_device=set_device)
        self._last: Keying | None = None
        if simulators := self._open_rack().simulators:
            # A scene begins with its first transmitter on.
            simulators.key(None)

    @property
    def keyed(self) -> Setup | None:
        """The step that the device is set for."""
        return self._last.keyed if self._last else None

    @property
    def unsure(self) -> bool:
        """Whether the last attempt to switch the device off has failed."""
        return bool(self._last and self._last.off_failed)

    @property
    def simulated(self) -> bool:
        """Whether there is a scene, or a connected instrument says that it is a simulator."""
        return self._scene is not None or any(each.simulated for each in self.identities.values())

    @property
    def identities(self) -> dict[str, Identity]:
        """What the connected instruments say that they are."""
        rack = self._rack
        return {name: each.identity for name, each in rack.instruments.copy().items()} if rack else {}

    @property
    def bench(self) -> BenchFile:
        """The bench file, as it was when the station was opened."""
        return self._bench

    def switch_off(self) -> None:
        """Switch off what is or may be on, even while the working thread waits for an instrument."""
        if self._last and (self.keyed or self.unsure):
            make_safe(self._last.off, TRANSMITTING)

    def identify(self) -> None:
        """Connect to each instrument, even if another fails. Nothing is keyed."""
        rack = self._open_rack()
        all_of(partial(rack.connect, [name]) for name in self._bench.bench.instrument)

    def watch(
        self, device: Path, step: int, hold_anew: Callable[[], bool], activity: Activity | None = None
    ) -> Generator[Traced, None, None]:
        """As `rfmeas.watch`, with fresh traces. The maximum hold is dropped whenever `hold_anew` says so."""
        device_file = read_device(InputFile.read(device))
        tasks = plan(device_file, self._bench).tasks
        place = place_of(step, tasks, device)
        rack, keying = self._open_rack(), self._keying(tasks, None)
        try:
            yield from samples_of(
                device_file.device, rack, keying, place, traces=True, hold_anew=hold_anew, activity=activity
            )
        finally:
            # They would otherwise go into the record of the next unit.
            rack.traffic.clear()
            rack.retries.clear()

    def _keying(self, tasks: Sequence[Task], serial: str | None) -> Keying:
        # Nothing new is keyed while something else may be on.
        self.switch_off()
        self._last = super()._keying(tasks, serial)
        return self._last
