"""A bench's equipment: what each item is, whether it is the one expected, and whether it is in calibration."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date

from rfmeas.basics.errors import StationError
from rfmeas.basics.findings import Finding
from rfmeas.files.bench import BenchFile
from rfmeas.files.corrections import name_of
from rfmeas.model.corrections import corrections_in
from rfmeas.model.source import PathName
from rfmeas_drivers import Identity


@dataclass(frozen=True, slots=True)
class Part:
    """A correction as an item of equipment."""

    kind: str
    name: str
    serial: str | None
    calibration_due: date | None


def check_identity(bench: BenchFile, name: str, identity: Identity) -> None:
    """Stop if an instrument is not the one expected."""
    entry = bench.bench.instrument[name]
    if entry.serial and not identity.has_serial(entry.serial):
        raise StationError(
            f'wrong instrument: {bench.file.path} expects serial number {entry.serial} for "{name}", but the '
            f"{identity.model} that answered has {identity.serial or 'none'}"
        )


def parts_of(bench: BenchFile, path: PathName) -> Iterator[Part]:
    """A path's corrections. It stops if a table states another serial number than the bench file expects."""
    for key, kind, correction in corrections_in(bench.bench.paths[path]):
        stated = bench.tables[correction, kind].serial if correction.file else None
        if stated and correction.serial and stated.lower() != correction.serial.lower():
            raise StationError(
                f"wrong table: {bench.file.path} expects serial number {correction.serial} for {path}, {key}, "
                f"but {correction.file} is for {stated}"
            )
        name = name_of(correction) or f"{correction.value:g} {'dB/m' if kind == 'antenna factor' else 'dB'}"
        yield Part(f"{path} {key.replace('_', ' ')}", name, correction.serial or stated, correction.calibration_due)


def overdue(bench: BenchFile, path: PathName, instruments: Iterable[str], today: date) -> list[Finding]:
    """What is past its calibration date. It stops instead if the bench file says so."""
    due = {f'instrument "{name}"': bench.bench.instrument[name].calibration_due for name in instruments}
    late = [
        f"the calibration of {what} was due on {day}"
        for what, day in (
            *due.items(),
            *((f'{part.kind} "{part.name}"', part.calibration_due) for part in parts_of(bench, path)),
        )
        if day and day < today
    ]
    if late and bench.bench.station.overdue == "stop":
        raise StationError(f'{"; ".join(late)}. It is overdue, and {bench.file.path} says overdue = "stop"')
    return [Finding("calibration-overdue", "warning", f"{each}.") for each in late]


@dataclass(frozen=True, slots=True)
class Item:
    """An instrument, a radio, or a path's correction that has a serial number or a date."""

    name: str
    #: What it says or is said to be. None for an instrument that has not been asked yet.
    identity: str | None
    address: str | None = None
    serial: str | None = None
    calibration_due: date | None = None
    needs_calibration: bool = True

    def overdue(self, today: date) -> bool:
        """Whether its date has passed."""
        return bool(self.calibration_due and self.calibration_due < today)


def equipment_of(bench: BenchFile, identities: Mapping[str, Identity]) -> Iterator[Item]:
    """All of a bench file's equipment. `identities` holds what those instruments have said that are connected."""
    for name, entry in bench.bench.instrument.items():
        said = identities.get(name)
        identity = f"{said.maker} {said.model}, firmware {said.firmware}" if said else None
        yield Item(name, identity, entry.address, said.serial if said else entry.serial, entry.calibration_due)
    for name, radio in bench.bench.radio.items():
        yield Item(name, f"radio, keyed by {radio.protocol}", radio.port, needs_calibration=False)
    for path in bench.bench.paths:
        for part in parts_of(bench, path):
            if part.serial or part.calibration_due:
                yield Item(part.kind, part.name, None, part.serial, part.calibration_due)
