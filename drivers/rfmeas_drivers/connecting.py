"""Open an address and choose its driver."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from rfmeas_drivers.catalogue import DRIVERS, driver_for
from rfmeas_drivers.errors import UnsupportedError
from rfmeas_drivers.identity import Identity
from rfmeas_drivers.instrument import Instrument
from rfmeas_drivers.link import prologix
from rfmeas_drivers.link.addresses import check_options, named, wire_of_adapter
from rfmeas_drivers.link.channel import Channel
from rfmeas_drivers.link.link import Link
from rfmeas_drivers.link.opening import open_channel
from rfmeas_drivers.link.scpi_replies import ask_identity, vetted
from rfmeas_drivers.link.transcript import Exchange
from rfmeas_drivers.meter import PowerMeter
from rfmeas_drivers.recordings import as_recorded, open_recording


def opener(
    address: str,
    timeout_s: float,
    *,
    visa_library: str = "@py",
    baud_rate: int | None = None,
    gpib_address: int | None = None,
) -> Callable[[], Channel]:
    """What a `Link` calls each time that it connects."""
    try:
        check_options(address, baud_rate, gpib_address)
    except ValueError as error:
        raise UnsupportedError(address, str(error)) from None
    wire = wire_of_adapter(address) or address
    if wire == address and gpib_address is None:
        return partial(open_channel, address, visa_library, timeout_s, baud_rate)
    open_wire = partial(open_channel, wire, visa_library, timeout_s, baud_rate or prologix.BAUD_RATE)
    return partial(prologix.PrologixChannel, wire.upper(), open_wire, gpib_address, timeout_s)


@contextmanager
def connect(
    address: str,
    *,
    timeout_s: float = 5.0,
    driver: str | None = None,
    channel: int = 1,
    visa_library: str = "@py",
    baud_rate: int | None = None,
    gpib_address: int | None = None,
    record: Callable[[Exchange], None] | None = None,
) -> Iterator[Instrument]:
    """Connect to a VISA address and give the driver that its `*IDN?` calls for, or the one named.

    `channel` is the sensor input of a power meter. `visa_library` is `@py` for pyvisa-py, `@ivi` for an
    installed vendor library, or a library's path. `baud_rate` is the speed of a serial port, and `gpib_address`
    the instrument's number behind a Prologix adapter. `record` is called with every exchange.
    """
    opens = opener(address, timeout_s, visa_library=visa_library, baud_rate=baud_rate, gpib_address=gpib_address)
    link = Link(named(address, gpib_address), opens, timeout_s, record)
    try:
        yield identified(link, driver, channel)
    finally:
        link.close()


@contextmanager
def replay(
    transcript: str | Path, *, instrument: str | None = None, driver: str | None = None, channel: int = 1
) -> Iterator[Instrument]:
    """A driver that talks to a recording. It is an AssertionError to send anything else, or to leave any over."""
    recording = open_recording(Path(transcript), instrument)
    link = Link(str(transcript), lambda: recording, 5.0)
    link.sleep = None
    yield as_recorded(identified(link, driver, channel), recording)
    recording.finish()


def identified(link: Link, name: str | None, channel: int) -> Instrument:
    """Ask a link who is there, and give the driver."""
    if name is not None and name not in DRIVERS:
        raise UnsupportedError(link.address, f'there is no driver "{name}"; the drivers are {", ".join(DRIVERS)}')
    link.identity, link.vet = ask_identity(link), vetted
    identity = Identity.parse(link.identity)
    if identity.simulated and "real-time" not in identity.firmware:
        link.sleep = None
    instrument = (DRIVERS[name] if name else driver_for(identity, link))(link, identity)
    if not 1 <= channel <= (instrument.channels if isinstance(instrument, PowerMeter) else 1):
        raise UnsupportedError(link.address, f"the {identity.model} has no channel {channel}")
    if isinstance(instrument, PowerMeter):
        instrument.channel = channel
    return instrument
