"""Measure a path's loss with a signal generator, and write it as a correction file."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from rfmeas.basics.errors import InputError, StationError
from rfmeas.basics.findings import Finding
from rfmeas.bench.loss_session import Hookup, LossSession
from rfmeas.bench.rack import Rack
from rfmeas.files.bench import BenchFile, parse_bench, with_tables
from rfmeas.files.correction_formats.calibrated import calibrated_text
from rfmeas.files.corrections import label_of
from rfmeas.files.inputs import InputFile, Problems
from rfmeas.files.scene import read_scene
from rfmeas.files.toml import validated
from rfmeas.methods.activity import Activity, unannounced
from rfmeas.methods.path_loss import LossPoint
from rfmeas.model.bench import Bench
from rfmeas.model.corrections import Loss, corrections_in
from rfmeas.model.frequency_grid import FrequencyGrid
from rfmeas.model.source import PathName
from rfmeas.readings.reading import InstrumentState
from rfmeas.records.durable import write_whole, writing
from rfmeas.records.release import SOFTWARE


@dataclass(frozen=True, slots=True)
class Calibration:
    """A path's measured loss, and the file that holds it. `in_use` says whether the bench names that file."""

    file: Path
    transcript: Path
    path: PathName
    in_use: bool
    simulated: bool
    taken_utc: datetime
    #: The generator, and then the instrument that read it.
    instruments: tuple[InstrumentState, ...]
    repeats: int
    points: tuple[LossPoint, ...]
    findings: tuple[Finding, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        plain = {
            "file": str(self.file),
            "transcript": str(self.transcript),
            "taken_utc": self.taken_utc.isoformat(timespec="seconds"),
            "instruments": [each.model_dump(exclude={"settings"}) for each in self.instruments],
        }
        return {"passed": True} | asdict(self) | plain


def calibrate(
    bench: str | Path,
    frequency: str | Sequence[str],
    out: str | Path,
    *,
    path: str | None = None,
    step: str | None = None,
    points: int | None = None,
    sim: str | Path | None = None,
    connect: Callable[[Hookup], object] | None = None,
    activity: Activity | None = None,
) -> Calibration:
    """Measure the loss of a bench's whole path, and replace the CSV file `out` if all went well.

    `connect` is called with a `Hookup` before each of the two readings, and returns once that is connected.
    Only a scene, `sim`, can do without it.
    """
    out, problems = Path(out), Problems()
    grid = problems.attempt(
        validated, FrequencyGrid, {"frequency": frequency, "step": step, "points": points}, "option"
    )
    chosen = problems.attempt(lambda: _read(InputFile.read(bench), path, out))
    scene = problems.attempt(lambda: read_scene(InputFile.read(sim))) if sim is not None else None
    problems.raise_any()
    assert isinstance(grid, FrequencyGrid)
    assert chosen
    bench_file, name, in_use = chosen
    preamp_db = {mhz: bench_file.corrections(name, mhz).preamp_db or 0.0 for mhz in grid.frequencies_mhz}
    if not (scene or connect):
        raise InputError(
            "the cables must be moved between the through reading and the path reading, and nobody can be asked to. "
            "Run it at a terminal and without --no-prompt (from Python: give connect, which may set a switch)"
        )
    transcript, failed = out.with_suffix(".transcript.jsonl"), out.with_suffix(".failed.jsonl")
    with closing(Rack(bench_file, scene)) as rack, _traffic_kept(rack, failed):
        session = LossSession(rack, name, connect, activity or unannounced)
        measured, findings = session.measure(preamp_db)
        result = Calibration(
            file=out,
            transcript=transcript,
            path=name,
            in_use=in_use,
            simulated=rack.simulated(),
            taken_utc=datetime.now(UTC),
            instruments=tuple(map(rack.state, session.names)),
            repeats=bench_file.bench.station.repeats,
            points=tuple(measured),
            findings=tuple(findings),
        )
        # In this order, a full disk or a file that a spreadsheet holds leaves the last file with its own transcript.
        write_whole(failed, _lines(rack))
        write_whole(out, _text(result))
        with writing(transcript):
            failed.replace(transcript)
    return result


def _read(file: InputFile, path: str | None, out: Path) -> tuple[BenchFile, PathName, bool]:
    """The bench with only the path to measure, and none of its losses, whose files need not exist yet."""
    bench = parse_bench(file)
    name = next((each for each in bench.paths if path in (None, each)), None)
    if name is None:
        raise InputError(f'option: path: {file.path} has no path "{path}"; it has {" and ".join(bench.paths)}')
    if bench.paths[name].generator is None:
        raise InputError(
            f'{file.path}: {name}: generator is missing; write generator = "generator", and give that instrument\'s '
            "address under [instrument.generator]"
        )
    in_use = _check_target(file, bench, name, out)
    bare = bench.paths[name].model_copy(update={"loss": (), "antenna_factor": None})
    return with_tables(bench.model_copy(update=dict.fromkeys(bench.paths) | {name: bare}), file), name, in_use


def _check_target(file: InputFile, bench: Bench, name: PathName, out: Path) -> bool:
    """Refuse a file whose new content would make the bench wrong, and say whether it is the path's loss."""

    def is_out(entry: Loss) -> bool:
        return (
            bool(entry.file) and (file.path.parent / (entry.file or "").replace("\\", "/")).resolve() == out.resolve()
        )

    if out.suffix.lower() != ".csv" or out.is_dir():
        raise InputError(f"{out}: the loss is written as CSV, so name a file that ends in .csv")
    if not (folder := next(each for each in out.absolute().parents if each.exists())).is_dir():
        raise InputError(f"{out}: {folder} is not a folder")
    losses = bench.paths[name].loss
    in_use = any(map(is_out, losses))
    for other, path in bench.paths.items():
        for key, _, entry in corrections_in(path):
            if is_out(entry) and not (key == "loss" and in_use):
                raise InputError(
                    f"{out}: {file.path} names this file under {other}, {key}, but it would get the loss of the "
                    f"{name} path. Name another file" + f", or give --path {other}" * (key == "loss")
                )
    if in_use and len(losses) > 1:
        others = " and ".join(label_of(each) for each in losses if not is_out(each)) or "it"
        raise InputError(
            f"{file.path}: {name}, loss: the whole path is measured, so {others} would be counted twice beside "
            f"{out.name}. Make that file the only loss, or write to another"
        )
    if in_use and (losses[0].column or losses[0].stated_as == "transmission"):
        raise InputError(f"{file.path}: {name}, loss: column and stated_as will not fit the new file; take them out")
    return in_use


@contextmanager
def _traffic_kept(rack: Rack, failed: Path) -> Iterator[None]:
    """The traffic of a failure has a name of its own, since the last good file keeps its transcript."""
    try:
        yield
    except BaseException as error:
        if any('"reply"' in line for line in rack.traffic):
            # It shows what went wrong, but must not hide it if the disk is the cause.
            with suppress(StationError):
                write_whole(failed, _lines(rack))
                error.add_note(f"The traffic is in {failed}")
        raise


def _lines(rack: Rack) -> str:
    return "".join(f"{line}\n" for line in rack.traffic)


def _text(result: Calibration) -> str:
    # A correction's reader takes the words "serial number" for the number of the cable.
    generator, instrument = (f"{each.maker} {each.model} SN {each.serial or 'none'}" for each in result.instruments)
    facts = {
        "Date": f"{result.taken_utc:%Y-%m-%dT%H:%M:%SZ}",
        "Path": result.path,
        "Generator": generator,
        "Instrument": instrument,
        "Software": SOFTWARE,
    }
    if any(each.preamp_db for each in result.points):
        facts["Preamplifier"] = "in the path; its stated gain is not in these figures and stays under preamp"
    if warnings := [each.code for each in result.findings if each.severity != "info"]:
        facts["Warnings"] = " ".join(dict.fromkeys(warnings))
    rows = ((each.frequency_mhz, each.loss_db, each.repeatability_db) for each in result.points)
    return calibrated_text(rows, facts, result.repeats, result.simulated)
