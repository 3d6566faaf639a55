"""The one thread that works with the bench, and the one that sees to it that the radio goes off."""

import queue
import secrets
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from rfmeas.basics.errors import RfmeasError, StationError
from rfmeas.bench import requests
from rfmeas.bench.safety import TRANSMITTING, signals_held
from rfmeas.jobs.attended import AttendedStation
from rfmeas.jobs.station import RESUMABLE
from rfmeas.web.bench.operator import PageOperator
from rfmeas_drivers.stopping import stopped_by

#: A step that is keyed by hand goes off once no page has asked for the status for so long.
PAGE_LOST_S = 5.0
#: Some links cannot be interrupted in a sweep. After this wait for the worker, the radio is switched off beside it.
_PATIENCE_S = 0.3
_TICK_S = 0.05
_EXIT_S = 10.0


@dataclass(kw_only=True, eq=False)
class Job:
    """One piece of work with the station, and what the page shows of it."""

    #: How long it may go without progress, and whether it needs a page to be open.
    limit_s: float = 600.0
    needs_page: bool = False
    progressed_at: float = field(default_factory=time.monotonic)
    stop: threading.Event = field(default_factory=threading.Event)
    doing: str = ""
    #: Why it was asked to stop, and what went wrong.
    stopped: str = ""
    failure: str = ""
    ended: threading.Event = field(default_factory=threading.Event)

    def work(self, station: AttendedStation) -> None:
        """Do it, in the worker's thread."""
        raise NotImplementedError

    def announce(self, what: str, time_s: float) -> None:
        """Note what the instruments begin to do."""
        self.doing = what + f", about {time_s:.0f} s" * (time_s >= 2)


class Worker:
    """Owns the station, which is opened for the first job and kept. It takes one job at a time, and queues none."""

    def __init__(self, bench: Path, scene: Path | None) -> None:
        self._bench, self._scene = bench, scene
        self.operator = PageOperator()
        self.station: AttendedStation | None = None
        self.job: Job | None = None
        #: New with each job. A form bears the one that it was shown with, and so starts at most one job.
        self.turn = secrets.token_hex(8)
        self.page_seen_at = time.monotonic()
        self._jobs: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
        self._lock = threading.Lock()
        #: Held while the radio is switched off beside the worker, which begins no job meanwhile.
        self._switching = threading.Lock()
        self._closing, self._off_wanted = threading.Event(), threading.Event()
        self._threads = [
            threading.Thread(target=target, name="rfmeas bench", daemon=True) for target in (self._work, self._guard)
        ]
        for thread in self._threads:
            thread.start()

    @property
    def busy(self) -> bool:
        """Whether a job is under way."""
        return bool(self.job and not self.job.ended.is_set())

    def may_start(self, turn: str) -> bool:
        """Whether no job is under way, and none has begun since the page was drawn."""
        return not self.busy and turn == self.turn and not self._closing.is_set()

    def start(self, job: Job, turn: str) -> bool:
        """Begin a job if it may start."""
        with self._lock:
            if not self.may_start(turn):
                return False
            self.job, self.turn, self.page_seen_at = job, secrets.token_hex(8), time.monotonic()
            self._jobs.put(job)
            return True

    def forget(self, new_turn: bool = False) -> None:
        """Drop the last job's outcome, which is not that of what has been asked for since."""
        with self._lock:
            if not self.busy:
                self.job = None
                if new_turn:
                    self.turn = secrets.token_hex(8)

    def stop(self, why: str) -> None:
        """End the job and switch off. With no job, try again to switch off what may still be on."""
        with self._lock:
            if not self.busy:
                # A start that Stop has overtaken on its way must key nothing.
                self.turn = secrets.token_hex(8)
            elif self.job and not self.job.stop.is_set():
                self.job.stopped = why
                self.job.stop.set()
            self._off_wanted.set()

    def release(self) -> None:
        """Close an idle station, so that other programs can have its instruments."""
        with self._lock:
            if self.station and not self.busy and not self.station.unsure:
                station, self.station = self.station, None
                station.close()

    def close(self) -> None:
        """Switch off and close the station. Raises if the device may still be on."""
        with signals_held():
            self._closing.set()
            self.stop("rfmeas serve was ended.")
            self._jobs.put(None)
            for thread in self._threads:
                thread.join(_EXIT_S)
            if self.station:
                try:
                    self.station.switch_off()
                finally:
                    if not self.busy:
                        self.station.close()
            if self.operator.left_on:
                raise StationError(f"{TRANSMITTING}. {requests.SWITCH_OFF}")

    def _work(self) -> None:
        while job := self._jobs.get():
            try:
                # A scene keys its own transmitters, so nobody is asked to.
                operator = None if self._scene else self.operator
                with self._switching:
                    self.station = self.station or AttendedStation(self._bench, self._scene, operator)
                with stopped_by(job.stop):
                    job.work(self.station)
            except (Exception, KeyboardInterrupt) as error:
                job.failure = _told(error)
            finally:
                job.ended.set()

    def _guard(self) -> None:
        while True:
            if self._off_wanted.wait(_TICK_S):
                self._off_wanted.clear()
                self._switch_off(self.job)
            elif self._closing.is_set():
                return
            elif (job := self.job) and self.busy and not job.stop.is_set():
                now = time.monotonic()
                if now - job.progressed_at > job.limit_s:
                    self.stop(f"The time limit of {job.limit_s / 60:g} minutes for one step was reached.")
                elif job.needs_page and now - self.page_seen_at > PAGE_LOST_S:
                    self.stop(f"No page was open for {PAGE_LOST_S:g} s.")

    def _switch_off(self, job: Job | None) -> None:
        if job:
            job.ended.wait(_PATIENCE_S)
        # A failure shows as `unsure`.
        with self._switching, suppress(RfmeasError):
            # A job that has begun since the stop would take a silenced radio for a weak one.
            job = self.job
            if (station := self.station) and (not job or job.stop.is_set() or job.ended.is_set()):
                station.switch_off()


def _told(error: BaseException) -> str:
    """What the command line would say. A plain stop is no failure."""
    # On the page, a unit is simply scanned again.
    notes = [note for note in getattr(error, "__notes__", ()) if not note.startswith(RESUMABLE)]
    if isinstance(error, KeyboardInterrupt):
        return "\n".join(notes)
    cause = str(error) if isinstance(error, RfmeasError) else f"rfmeas failed unexpectedly ({error!r})."
    return "\n".join([cause, *notes])
