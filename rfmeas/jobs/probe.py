"""A lab's check of its own hardware."""

from datetime import UTC, datetime
from pathlib import Path

import rfmeas_drivers
from rfmeas.basics.errors import InputError, StationError
from rfmeas.bench.locks import exclusive
from rfmeas.bench.rack import check_driver
from rfmeas.files.toml import validated
from rfmeas.methods.rehearsal import rehearsals
from rfmeas.model.bench import InstrumentEntry
from rfmeas.records.durable import write_whole
from rfmeas_drivers import Exchange, Instrument, InstrumentError, ProbeReport
from rfmeas_drivers.probing import FURTHER, Operations


def probe(
    address: str,
    *,
    out: str | Path | None = None,
    driver: str | None = None,
    channel: int = 1,
    timeout: str = "5 s",
    visa_library: str = "@py",
    zero: bool = False,
    baud_rate: int | None = None,
    gpib_address: int | None = None,
) -> ProbeReport:
    """Identify an instrument, try its driver's commands and then a run's methods. The transcript is saved as `out`."""
    given = {"address": address, "driver": driver, "channel": channel, "timeout": timeout, "visa_library": visa_library}
    entry = validated(InstrumentEntry, given | {"baud_rate": baud_rate, "gpib_address": gpib_address}, "option")
    check_driver(entry, "option")
    if out is not None and Path(out).exists():
        raise InputError(f"{out}: the file exists; name another")
    lines: list[str] = []
    part: dict[str, str] = {}

    def record(exchange: Exchange) -> None:
        lines.append(exchange.to_json(utc=datetime.now(UTC).isoformat(timespec="milliseconds"), **part) + "\n")

    def further(instrument: Instrument) -> Operations:
        part["instrument"] = FURTHER
        return rehearsals(instrument)

    try:
        with exclusive(entry.address, 0):
            return rfmeas_drivers.probe(
                entry.address,
                timeout_s=entry.timeout,
                driver=driver,
                channel=channel,
                visa_library=visa_library,
                zero=zero,
                record=record,
                baud_rate=baud_rate,
                gpib_address=gpib_address,
                further=further,
            )
    except InstrumentError as error:
        raise StationError(str(error)) from error
    finally:
        # An instrument that never answered leaves nothing worth keeping.
        if out is not None and any('"reply"' in line for line in lines):
            write_whole(Path(out), "".join(lines))
