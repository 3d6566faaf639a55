"""Open an address and choose its driver."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rfmeas_drivers.catalogue import DRIVERS, driver_for
from rfmeas_drivers.errors import UnsupportedError
from rfmeas_drivers.identity import Identity
from rfmeas_drivers.instrument import Instrument
from rfmeas_drivers.link.link import Link
from rfmeas_drivers.link.transcript import Exchange, ReplayChannel, read_transcript
from rfmeas_drivers.link.visa import open_channel
from rfmeas_drivers.meter import PowerMeter


@contextmanager
def connect(
    address: str,
    *,
    timeout_s: float = 5.0,
    driver: str | None = None,
    channel: int = 1,
    visa_library: str = "@py",
    record: Callable[[Exchange], None] | None = None,
) -> Iterator[Instrument]:
    """Connect to a VISA address and give the driver that its `*IDN?` calls for, or the one named.

    `channel` is the sensor input of a power meter. `visa_library` is `@py` for pyvisa-py, `@ivi` for an
    installed vendor library, or a library's path. `record` is called with every exchange.
    """
    link = Link(address, lambda: open_channel(address, visa_library, timeout_s), timeout_s, record)
    try:
        yield identified(link, driver, channel)
    finally:
        link.close()


@contextmanager
def replay(
    transcript: str | Path, *, instrument: str | None = None, driver: str | None = None, channel: int = 1
) -> Iterator[Instrument]:
    """A driver that talks to a recording. It is an AssertionError to send anything else, or to leave any over."""
    recording = ReplayChannel(read_transcript(Path(transcript), instrument))
    link = Link(str(transcript), lambda: recording, 5.0)
    link.sleep = None
    yield identified(link, driver, channel)
    recording.finish()


def identified(link: Link, name: str | None, channel: int) -> Instrument:
    """Ask a link who is there, and give the driver."""
    if name is not None and name not in DRIVERS:
        raise UnsupportedError(link.address, f'there is no driver "{name}"; the drivers are {", ".join(DRIVERS)}')
    link.identity = link.query("*IDN?")
    identity = Identity.parse(link.identity)
    if identity.simulated:
        link.sleep = None
    instrument = (DRIVERS[name] if name else driver_for(identity, link))(link, identity)
    if not 1 <= channel <= (instrument.channels if isinstance(instrument, PowerMeter) else 1):
        raise UnsupportedError(link.address, f"the {identity.model} has no channel {channel}")
    if isinstance(instrument, PowerMeter):
        instrument.channel = channel
    return instrument
