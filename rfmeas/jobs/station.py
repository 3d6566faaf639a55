"""An open bench that measures unit after unit."""

import platform
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from types import TracebackType
from typing import Self

from rfmeas.basics.errors import InputError, StationError
from rfmeas.bench.control import SetDevice
from rfmeas.bench.keying import Keying
from rfmeas.bench.rack import Rack
from rfmeas.bench.safety import TRANSMITTING, make_safe
from rfmeas.bench.session import Session
from rfmeas.files.bench import BenchFile, read_bench
from rfmeas.files.device import read_device
from rfmeas.files.inputs import InputFile, Problems
from rfmeas.files.scene import SceneFile, read_scene
from rfmeas.methods.activity import Activity
from rfmeas.readings.plan import Plan, Setup, Task, plan
from rfmeas.readings.reading import Reading
from rfmeas.records import layout
from rfmeas.records.layout import RunInfo
from rfmeas.records.reading_files import readings_so_far
from rfmeas.records.reassessment import reassess
from rfmeas.records.recorder import Recorder, copies_of, new_folder, recording
from rfmeas.records.release import SOFTWARE, this_build
from rfmeas.records.resuming import earlier_run
from rfmeas.records.run import RunResult, run_result
from rfmeas.reports.writing import html_of

#: Called before each reading with its number, the number of readings in all, and its setup.
Progress = Callable[[int, int, Setup], object]
RESUMABLE = "Finished readings are kept. To go on, run again with"


class Station:
    """A bench that stays open, so that its instruments are reset and zeroed once for any number of units.

    `sim` is a scene file whose instruments stand in for the bench's. `set_device` is called with each step's
    `Setup`, and with None to switch the device off. `no_prompt` takes the device as already set.
    """

    def __init__(
        self,
        bench: str | Path,
        *,
        sim: str | Path | None = None,
        set_device: SetDevice | None = None,
        no_prompt: bool = False,
    ) -> None:
        problems = Problems()
        bench_file = problems.attempt(lambda: read_bench(InputFile.read(bench)))
        self._scene: SceneFile | None = (
            problems.attempt(lambda: read_scene(InputFile.read(sim))) if sim is not None else None
        )
        problems.raise_any()
        assert bench_file
        self._bench: BenchFile = bench_file
        self._set_device, self._no_prompt = set_device, no_prompt
        self._rack: Rack | None = Rack(self._bench, self._scene)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    def close(self) -> None:
        """Disconnect, and let other runs have the instruments."""
        rack, self._rack = self._rack, None
        if rack:
            rack.close()

    def measure(
        self,
        device: str | Path,
        *,
        out: str | Path | None = None,
        under: str | Path | None = None,
        serial: str | None = None,
        resume: bool = False,
        guard_band: bool = False,
        progress: Progress | None = None,
        activity: Activity | None = None,
    ) -> RunResult:
        """Measure and assess one unit.

        The run is recorded in the folder `out`, or else in a new folder under `under`, or else not at all.
        `resume` takes only the readings that `out` lacks.
        """
        if resume and out is None:
            raise InputError("--resume needs --out, the folder of the run to go on with")
        device_file = read_device(InputFile.read(device), guard_band=guard_band)
        planned = plan(device_file, self._bench)
        tasks, inputs = planned.tasks, self._inputs(planned)
        info = self._info(planned, serial)
        folder = None if out is None else Path(out)
        earlier = earlier_run(folder, info, inputs, resume) if folder else None
        if folder and earlier and (folder / layout.MANIFEST).exists():
            return reassess(folder)
        done = readings_so_far(folder, earlier, tasks) if folder and earlier else {}
        keying = self._keying(tasks, (earlier or info).serial)
        # Instruments are checked before a folder is made, so that a run that cannot start leaves nothing.
        session = self._session(keying, activity) if len(done) < len(tasks) else None
        info = info.model_copy(update={"simulated": self._open_rack().simulated(task.setup.path for task in tasks)})
        if earlier and session and earlier.simulated != info.simulated:
            raise InputError(f"{folder}: cannot resume, because real and simulated readings would be mixed")
        if folder is None and under is not None:
            folder = new_folder(Path(under), serial or device_file.device.device.name)
        if folder is None:
            return run_result(planned, self._readings(session, tasks, None, progress), info, None)
        with recording(folder, info, inputs, resume) as recorder, _resumable(folder):
            if tasks and not session:
                # The run may have stopped only because the device could not be switched off.
                keying.lock()
                make_safe(keying.off, TRANSMITTING)
            readings = self._readings(session, tasks, recorder, progress)
            result = run_result(planned, readings, recorder.info, folder)
            recorder.finish(result.to_json(), {layout.REPORT: html_of(result)})
        return result

    def _inputs(self, planned: Plan) -> dict[str, InputFile]:
        scene = {"scene": self._scene.file} if self._scene else {}
        return {"device": planned.device.file, "bench": self._bench.file} | scene

    def _info(self, planned: Plan, serial: str | None) -> RunInfo:
        return RunInfo(
            software=SOFTWARE,
            build=this_build(),
            started_utc=datetime.now(UTC),
            station=self._bench.bench.station.name or platform.node(),
            serial=serial,
            simulated=self._scene is not None,
            guard_band=planned.device.device.guard_band,
            steps=len(planned.tasks),
            inputs=copies_of(self._inputs(planned)),
        )

    def _open_rack(self) -> Rack:
        if self._rack is None:
            raise StationError("the station is closed")
        return self._rack

    def _keying(self, tasks: Sequence[Task], serial: str | None) -> Keying:
        return Keying(self._open_rack(), tasks, self._set_device, serial)

    def _session(self, keying: Keying, activity: Activity | None) -> Session:
        if keying.unset and not self._no_prompt:
            raise InputError(
                f"the device must be set anew for each of {len(keying.tasks)} steps, and there is no terminal to "
                f"prompt an operator. Give device commands under [control] or a [radio] in {self._bench.file.path}, or "
                "--no-prompt if it is already set (from Python: set_device, or no_prompt=True)"
            )
        return Session(self._open_rack(), keying, activity)

    def _readings(
        self, session: Session | None, tasks: Sequence[Task], recorder: Recorder | None, progress: Progress | None
    ) -> list[Reading]:
        rack = self._open_rack()
        readings = recorder.readings(tasks) if recorder else {}

        def save_traffic() -> None:
            lines, rack.traffic = rack.traffic, []
            if recorder:
                recorder.add_traffic(lines)

        def begun(place: int) -> None:
            if progress:
                progress(place + 1, len(tasks), tasks[place].setup)

        def taken(place: int, reading: Reading) -> None:
            save_traffic()
            if recorder:
                recorder.add_reading(place, reading)
            readings[place] = reading

        try:
            if session:
                session.take([place for place in range(len(tasks)) if place not in readings], begun, taken)
        except BaseException:
            # The traffic shows what went wrong, but must not hide it if the disk is the cause.
            with suppress(StationError):
                save_traffic()
            raise
        save_traffic()
        return [readings[place] for place in range(len(tasks))]


@contextmanager
def _resumable(folder: Path) -> Iterator[None]:
    try:
        yield
    except (StationError, KeyboardInterrupt) as error:
        error.add_note(f"{RESUMABLE} --out {folder} --resume")
        raise
