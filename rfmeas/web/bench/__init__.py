"""The Bench view: a run for each unit, a live step, and the equipment. Its status shows on every view."""

import time
from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from rfmeas.basics.errors import InputError, RfmeasError
from rfmeas.bench.equipment import Item, equipment_of
from rfmeas.files.bench import BenchFile, read_bench
from rfmeas.files.inputs import InputFile
from rfmeas.web.bench.devices import Choice, chosen, measurable
from rfmeas.web.bench.jobs import Identify, Live, Run
from rfmeas.web.bench.screen import LiveScreen, verdict_of
from rfmeas.web.bench.worker import Worker
from rfmeas.web.pages import Fields, page, parts, post
from rfmeas.web.site import Site

_LONGEST_SERIAL = 100


class BenchView:
    """Whatever the browser sends, the bench and the scene are those of the command line."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._worker: Worker | None = None
        if not site.bench:
            self.routes = [Route("/bench", lambda request: page(request, "bench/absent.html"))]
            return
        self._bench_at_start = read_bench(InputFile.read(site.bench))
        self._worker = worker = Worker(site.bench, site.scene)
        self._devices: list[str] = []
        self._choice: Choice | None = None
        self._step, self._screen = 1, LiveScreen()
        self._refusal = ""
        #: Each scan is followed by a new, empty field.
        self._scans = 0
        actions: dict[str, Callable[[Worker, Fields], object]] = {
            "device": self._choose,
            "run": self._run,
            "live": self._live,
            "reset-hold": self._reset_hold,
            "identify": lambda worker, fields: worker.start(Identify(), fields.get("turn", "")),
            "release": lambda worker, fields: worker.release(),
            "answer": lambda worker, fields: worker.operator.answer(fields.get("prompt", "")),
        }
        self.routes = [
            Route("/bench", partial(self._page, worker)),
            Route("/bench/state", partial(self._state, worker)),
            Route("/bench/status", lambda request: parts("status.html", site=site, status=self.status())),
            post("/bench/stop", partial(self._stop, worker)),
            *(post(f"/bench/{name}", partial(self._act, worker, action)) for name, action in actions.items()),
        ]

    def close(self) -> None:
        """Switch the radio off, and close the bench."""
        if self._worker:
            self._worker.close()

    def status(self) -> dict[str, object]:
        """What the header shows. Asking for it is the sign that a page is open."""
        if not (worker := self._worker):
            return {}
        worker.page_seen_at = time.monotonic()
        station = worker.station
        keyed = station and station.keyed
        return {
            "simulated": bool(self._site.scene) or bool(station and station.simulated),
            "keyed": keyed,
            "unsure": bool(station and station.unsure) or (worker.operator.left_on and not keyed),
            "prompt": worker.operator.waiting,
        }

    @property
    def _bench(self) -> BenchFile:
        """An open station has read the file anew."""
        station = self._worker and self._worker.station
        return station.bench if station else self._bench_at_start

    def _page(self, worker: Worker, request: Request) -> Response:
        if not worker.busy:
            self._devices, self._refusal = measurable(self._site), ""
            known = self._choice and self._choice.name in self._devices
            name = self._choice.name if self._choice and known else next(iter(self._devices), None)
            before, self._choice = self._choice, chosen(self._site, name, self._bench) if name else None
            if before and before != self._choice:
                # The last verdict, and any other tab's form, were for other steps.
                worker.forget(new_turn=True)
        return page(request, "bench/page.html", **self._shown(worker))

    def _state(self, worker: Worker, request: Request) -> Response:
        """The parts of the page. A live page asks often, and gets nothing until there is a new frame."""
        job = worker.job
        if isinstance(job, Live) and job.frame and worker.busy and not job.stop.is_set():
            worker.page_seen_at = time.monotonic()
            if request.query_params.get("seen") == f"{worker.turn}-{job.frame.number}":
                return Response()
        return self._parts(worker)

    def _stop(self, worker: Worker, fields: Fields) -> Response:
        worker.stop("Stop was pressed.")
        return self._parts(worker)

    def _act(self, worker: Worker, action: Callable[[Worker, Fields], object], fields: Fields) -> Response:
        self._refusal = ""
        try:
            action(worker, fields)
        except InputError as error:
            self._refusal = str(error)
            worker.forget()
        return self._parts(worker)

    def _choose(self, worker: Worker, fields: Fields) -> None:
        if not worker.busy:
            self._choice, self._step = chosen(self._site, fields.get("device", ""), self._bench), 1
            worker.forget(new_turn=True)

    def _device(self) -> Path:
        """The chosen file, planned anew, since it may have been edited."""
        if not self._choice:
            raise InputError("choose a device file first")
        self._choice = chosen(self._site, self._choice.name, self._bench)
        if self._choice.problem:
            raise InputError(self._choice.problem)
        return self._site.inside(self._choice.name)

    def _run(self, worker: Worker, fields: Fields) -> None:
        turn, serial = fields.get("turn", ""), fields.get("serial", "").strip()
        self._scans += 1
        if (worker.busy or turn != worker.turn) and isinstance(job := worker.job, Run) and job.serial == serial:
            return
        if worker.busy:
            raise InputError(f"The bench was busy, so {serial[:_LONGEST_SERIAL]} was not measured. Scan it again.")
        if turn != worker.turn:
            raise InputError("The page was out of date, so nothing was measured. Scan the unit again.")
        if not serial:
            raise InputError("Scan or type the unit's serial number first.")
        if len(serial) > _LONGEST_SERIAL or not serial.isprintable():
            raise InputError(f"A serial number has at most {_LONGEST_SERIAL} characters, and no control characters.")
        worker.start(Run(site=self._site, device=self._device(), serial=serial), turn)

    def _live(self, worker: Worker, fields: Fields) -> None:
        turn, step = fields.get("turn", ""), fields.get("step", "")
        if not worker.may_start(turn):
            return
        if not (step.isdecimal() and len(step) < 10):
            raise InputError("Choose a step first.")
        if worker.start(Live(site=self._site, device=self._device(), step=int(step)), turn):
            self._step, self._screen = int(step), LiveScreen()

    def _reset_hold(self, worker: Worker, fields: Fields) -> None:
        if isinstance(job := worker.job, Live):
            job.reset_wanted = True

    def _parts(self, worker: Worker) -> Response:
        shown = self._shown(worker)
        return parts("bench/parts.html", site=self._site, status=self.status(), **shown)

    def _shown(self, worker: Worker) -> dict[str, Any]:
        job = worker.job
        # This is read first: a job has its outcome by the time that it has ended.
        busy = bool(job and not job.ended.is_set())
        run, live = job if isinstance(job, Run) else None, job if isinstance(job, Live) else None
        frame = live.frame if live and not live.failure else None
        equipment, problem = self._equipment(worker)
        return {
            "busy": busy,
            "turn": worker.turn,
            "scans": self._scans,
            "run": run,
            "verdict": verdict_of(run.result, self._site) if run and run.result and not busy else None,
            "live": live,
            "frame": self._screen.shown(frame) if frame else None,
            "step": self._step,
            "refusal": self._refusal,
            "devices": self._devices,
            "choice": self._choice,
            "connected": worker.station is not None,
            "equipment": equipment,
            "equipment_problem": job.failure if isinstance(job, Identify) and job.failure else problem,
            "today": date.today(),
        }

    def _equipment(self, worker: Worker) -> tuple[list[Item], str]:
        station = worker.station
        try:
            return list(equipment_of(self._bench, station.identities if station else {})), ""
        except RfmeasError as error:
            return [], str(error)
