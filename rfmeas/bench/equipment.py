"""A bench's equipment as a list to show: what each item is, and until when it is in calibration."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date

from rfmeas.bench.calibration import parts_of
from rfmeas.files.bench import BenchFile
from rfmeas_drivers import Identity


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
