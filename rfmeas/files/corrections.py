"""The correction tables that a file names, and their values at a frequency."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePath

from pydantic import BaseModel

from rfmeas.basics.errors import InputError
from rfmeas.files.correction_formats import read_correction
from rfmeas.files.inputs import InputFile, Problems
from rfmeas.levels.measured import PathCorrections
from rfmeas.levels.tables import CorrectionTable
from rfmeas.model.bench import ConductedPath
from rfmeas.model.corrections import Kind, Loss, corrections_in

Tables = Mapping[tuple[Loss, Kind], CorrectionTable]
_STEPS: dict[Kind, str] = {"loss": "path loss", "gain": "preamplifier", "antenna factor": "antenna factor"}


def read_tables(file: InputFile, holders: Iterable[tuple[str, BaseModel]]) -> Tables:
    """Read every table that the given parts of a file name. Each part comes with its place."""
    tables: dict[tuple[Loss, Kind], CorrectionTable] = {}
    tried: set[tuple[Loss, Kind, bool]] = set()
    problems = Problems()

    def read(holder: BaseModel, entry: Loss, kind: Kind, place: str, named_as_loss: bool) -> None:
        tables[entry, kind] = read_correction(_opened(file, holder, entry, place), kind, entry, named_as_loss)

    for place, holder in holders:
        losses = {entry.file for _, kind, entry in corrections_in(holder) if kind == "loss"}
        for key, kind, entry in corrections_in(holder):
            if entry.file and (entry, kind, entry.file in losses) not in tried:
                tried.add((entry, kind, entry.file in losses))
                problems.attempt(read, holder, entry, kind, f"{place}, {key}", entry.file in losses)
    problems.raise_any()
    return tables


def _opened(file: InputFile, holder: BaseModel, entry: Loss, place: str) -> InputFile:
    name = entry.file or ""
    try:
        return file.open_named(name, place)
    except InputError as error:
        # A calibration gives the whole path, as CSV.
        measurable = isinstance(holder, ConductedPath) and holder.loss == (entry,) and name.lower().endswith(".csv")
        if measurable and str(error).endswith("no such file"):
            raise InputError(f"{error}. If the path is yet to be measured, rfmeas calibrate writes it") from None
        raise


def path_corrections(holder: BaseModel, tables: Tables, frequency_mhz: float) -> PathCorrections:
    """A path's corrections at one frequency."""
    losses: list[tuple[str, float]] = []
    others: dict[Kind, float] = {}
    names = dict(_STEPS)
    problems: list[str] = []
    for _, kind, correction in corrections_in(holder):
        table = tables[correction, kind] if correction.file else None
        try:
            value_db = table.at(frequency_mhz) if table else correction.value or 0.0
        except InputError as error:
            problems += error.problems
            continue
        origin = ", ".join(filter(None, (name_of(correction), table.column if table else None)))
        name = f"{_STEPS[kind]} ({origin})" if origin else _STEPS[kind]
        if kind == "loss":
            losses.append((name, value_db))
        else:
            others[kind], names[kind] = value_db, name
    if problems:
        raise InputError(problems)
    return PathCorrections(
        losses,
        others.get("gain"),
        others.get("antenna factor"),
        getattr(holder, "distance", None),
        names["gain"],
        names["antenna factor"],
    )


def tables_in(holder: BaseModel, tables: Tables) -> Iterator[tuple[Loss, CorrectionTable]]:
    """Those of a path's corrections that are files, each with its table."""
    return ((entry, tables[entry, kind]) for _, kind, entry in corrections_in(holder) if entry.file)


def label_of(loss: Loss) -> str:
    """A loss for a message: its name, its file or its figure."""
    return name_of(loss) or f"{loss.value:g} dB"


def name_of(correction: Loss) -> str | None:
    """What the user calls a correction, or else its file."""
    return correction.name or (correction.file and PurePath(correction.file.replace("\\", "/")).name)
