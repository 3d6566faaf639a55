"""Try every command that a driver uses on a real instrument, and say which were refused."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path

from rfmeas_drivers.connecting import identified, opener
from rfmeas_drivers.errors import CommandError, InstrumentError, UnsupportedError
from rfmeas_drivers.generator import Generator
from rfmeas_drivers.identity import Identity
from rfmeas_drivers.instrument import Instrument
from rfmeas_drivers.link.addresses import named
from rfmeas_drivers.link.first_format import FirstFormatChannel
from rfmeas_drivers.link.transcript import Exchange, ReplayChannel
from rfmeas_drivers.meter import PowerMeter
from rfmeas_drivers.positioner import Positioner
from rfmeas_drivers.probing.link import ProbingLink
from rfmeas_drivers.probing.operations import Operations, operations_of
from rfmeas_drivers.recordings import as_recorded, open_recording

#: In a probe's transcript, the name under which the traffic of `further` operations stands. A replay leaves it out.
FURTHER = "further"
#: A probe reports no level, so any factor will do.
_STAND_IN_PERCENT = 100.0


@dataclass(frozen=True, slots=True)
class Tried:
    """A command or a whole operation, with the reason if it failed. The driver does without an `optional` one."""

    name: str
    failure: str | None = None
    optional: bool = False


@dataclass(frozen=True, slots=True)
class ProbeReport:
    """What a probe found."""

    identity: Identity
    driver: str
    commands: tuple[Tried, ...]
    operations: tuple[Tried, ...]
    #: What a run needs that the probe did without.
    notes: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        """Whether everything that the driver needs worked."""
        return _all_passed((*self.commands, *self.operations))


def _all_passed(tried: Iterable[Tried]) -> bool:
    return all(each.failure is None or each.optional for each in tried)


def probe(
    address: str,
    *,
    timeout_s: float = 5.0,
    driver: str | None = None,
    channel: int = 1,
    visa_library: str = "@py",
    zero: bool = False,
    record: Callable[[Exchange], None] | None = None,
    baud_rate: int | None = None,
    gpib_address: int | None = None,
    further: Callable[[Instrument], Operations] | None = None,
) -> ProbeReport:
    """Reset an instrument and take every kind of measurement. `zero` also zeroes a meter, which needs no RF.

    If all of that works, the named operations that `further` gives are tried too, with no refusal hidden.
    """
    opens = opener(address, timeout_s, visa_library=visa_library, baud_rate=baud_rate, gpib_address=gpib_address)
    link = ProbingLink(named(address, gpib_address), opens, timeout_s, record)
    return _probe(link, driver, channel, zero, further)


def replay_probe(
    transcript: str | Path, *, driver: str | None = None, channel: int = 1, zero: bool = False
) -> ProbeReport:
    """Probe a recording, which turns one lab's hardware into a test that anyone can run."""
    recording = open_recording(Path(transcript), leaving_out=FURTHER, probing=True)
    link = ProbingLink(str(transcript), lambda: recording, 5.0, None)
    link.sleep = None
    report = _probe(link, driver, channel, zero, recording=recording)
    recording.finish()
    # The instrument never met these, so nothing is known of them.
    return replace(report, commands=tuple(each for each in report.commands if each.name not in recording.not_recorded))


def _probe(
    link: ProbingLink,
    driver: str | None,
    channel: int,
    zero: bool,
    further: Callable[[Instrument], Operations] | None = None,
    recording: ReplayChannel | None = None,
) -> ProbeReport:
    try:
        instrument = identified(link, driver, channel)
        link.has_error_queue = instrument.has_error_queue
        if recording:
            instrument = as_recorded(instrument, recording)
        reset = instrument.reset
        if isinstance(instrument, PowerMeter) and not isinstance(recording, FirstFormatChannel):
            reset = partial(_reset_with_any_sensor, instrument, link)
        # A positioner is never reset, so there is no such operation to report.
        resets = [] if isinstance(instrument, Positioner) else [("reset", reset)]
        operations = [
            _attempt(name, operation, link, instrument)
            for name, operation in chain(resets, operations_of(instrument, zero))
        ]
        if further and _all_passed(operations):
            link.probing = False
            # The driver has taken optional settings that were refused as made, which a reset makes it forget.
            more = chain([("reset as a run does", instrument.reset)] if resets else [], further(instrument))
            operations += [_attempt(name, operation, link, instrument) for name, operation in more]
    finally:
        link.close()
    needed = _needed(link.refusals, instrument)
    commands = (
        Tried(text, failure, text in instrument.optional and text not in needed) for text, failure in link.tried.items()
    )
    return ProbeReport(instrument.identity, instrument.driver, tuple(commands), tuple(operations), _notes(instrument))


def _reset_with_any_sensor(meter: PowerMeter, link: ProbingLink) -> None:
    """A probe has no bench file, so a sensor that holds no calibration factors gets a stand-in."""
    # Only its refusal of this command shows that an N8480 has option CFT.
    link.is_question = lambda text: meter.sensor_type.upper().startswith("N848") and text.endswith("RANG:AUTO ON")
    try:
        meter.reset()
    except CommandError as error:
        if "cal_factors" not in error.cause:
            raise
        meter.cal_factors = lambda frequency_hz: _STAND_IN_PERCENT
        meter.reset()


def _notes(instrument: Instrument) -> tuple[str, ...]:
    if isinstance(instrument, PowerMeter) and instrument.needs_cal_factors:
        return (
            f"The sensor (type {instrument.sensor_type}) holds no calibration factors. A run stops unless the bench "
            f"file gives those on its label as cal_factors; the probe used {_STAND_IN_PERCENT:g} %.",
        )
    if isinstance(instrument, Positioner):
        return ("Nothing was moved, so the commands that move and stop an axis were not tried.",)
    if isinstance(instrument, Generator):
        return ("The output stayed off, so the command that turns it on was not tried.",)
    return ()


def _attempt(name: str, operation: Callable[[], object], link: ProbingLink, instrument: Instrument) -> Tried:
    """An operation works only if it would also have worked with no refusal hidden from the driver."""
    before = len(link.refusals)
    tried = Tried(name)
    try:
        operation()
        instrument.confirm_settings()
    except InstrumentError as error:
        tried = Tried(name, error.cause, optional=isinstance(error, UnsupportedError))
    if not (needed := _needed(link.refusals[before:], instrument)):
        return tried
    # The driver takes the refused settings as made. A new connection makes it send them again for the next operation.
    link.close()
    more = f" and {len(needed) - 1} more" if len(needed) > 1 else ""
    return Tried(name, "; ".join(filter(None, (f"failed at {needed[0]}{more}", tried.failure))))


def _needed(refusals: Sequence[tuple[str, list[str]]], instrument: Instrument) -> list[str]:
    """The refused commands that the driver cannot do without."""
    return list(dict.fromkeys(text for text, errors in refusals if not instrument.does_without(text, errors)))
