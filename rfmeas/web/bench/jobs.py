"""What the page can ask of the bench: a run, a live step, and the instruments' identities."""

import math
import time
from collections import deque
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from rfmeas.files.confinement import confined
from rfmeas.jobs.attended import AttendedStation
from rfmeas.jobs.watch import Traced
from rfmeas.readings.plan import Setup
from rfmeas.records.run import RunResult
from rfmeas.web.bench.worker import Job
from rfmeas.web.site import Site
from rfmeas_drivers.stopping import sleep

#: The longest that one step may last. A run's may hold a search with a turntable and a mast.
LIVE_LIMIT_S, STEP_LIMIT_S = 600.0, 3600.0
#: A simulated instrument answers at once, which nobody could follow.
SIMULATED_FRAME_S, SIMULATED_STEP_S = 0.1, 0.6
_HISTORY = 300


@dataclass(kw_only=True, eq=False)
class Identify(Job):
    """Connect to every instrument."""

    def work(self, station: AttendedStation) -> None:
        station.identify()


@dataclass(kw_only=True, eq=False)
class Run(Job):
    """Measure one unit, and record it under `runs`."""

    site: Site
    device: Path
    serial: str
    limit_s: float = field(default_factory=lambda: STEP_LIMIT_S)
    #: The number of the step that is under way.
    step: int = 0
    result: RunResult | None = None

    def work(self, station: AttendedStation) -> None:
        def progress(number: int, total: int, setup: Setup) -> None:
            self.step, self.doing, self.progressed_at = number, "", time.monotonic()
            if station.simulated:
                sleep(SIMULATED_STEP_S)

        with confined(self.site.folder):
            self.result = station.measure(
                self.device,
                under=self.site.inside("runs"),
                serial=self.serial,
                progress=progress,
                activity=self.announce,
            )


@dataclass(frozen=True)
class Frame:
    """A live sample, with the levels of late against the seconds since the first. NaN stands for the noise."""

    number: int
    traced: Traced
    history: tuple[tuple[float, float], ...]


@dataclass(kw_only=True, eq=False)
class Live(Job):
    """Key one step by hand, and read it until it is stopped."""

    site: Site
    device: Path
    step: int
    limit_s: float = field(default_factory=lambda: LIVE_LIMIT_S)
    needs_page: bool = True
    reset_wanted: bool = False
    frame: Frame | None = None

    def work(self, station: AttendedStation) -> None:
        history: deque[tuple[float, float]] = deque(maxlen=_HISTORY)
        first = due = 0.0
        samples = station.watch(self.device, self.step, self._hold_anew, self.announce)
        with confined(self.site.folder), closing(samples):
            for number, traced in enumerate(samples, 1):
                now, sample = time.monotonic(), traced.sample
                first = first or now
                history.append((now - first, math.nan if sample.level_dbm is None else sample.level_dbm))
                self.frame = Frame(number, traced, tuple(history))
                if sample.simulated:
                    due = max(now, (due or now) + SIMULATED_FRAME_S)
                    sleep(due - now)

    def _hold_anew(self) -> bool:
        if wanted := self.reset_wanted:
            self.reset_wanted = False
        return wanted
