"""Try every command that a driver uses on a real instrument, and say which were refused."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path

from rfmeas_drivers.analyser import CISPR_DETECTORS, Analyser, Sweep
from rfmeas_drivers.connecting import identified, opener
from rfmeas_drivers.errors import CommandError, InstrumentError, LinkTimeoutError, UnsupportedError
from rfmeas_drivers.generator import Generator
from rfmeas_drivers.identity import Identity
from rfmeas_drivers.instrument import Instrument, drain_errors
from rfmeas_drivers.link.addresses import named
from rfmeas_drivers.link.channel import Channel
from rfmeas_drivers.link.first_format import FirstFormatChannel
from rfmeas_drivers.link.link import Link
from rfmeas_drivers.link.transcript import Exchange, ReplayChannel
from rfmeas_drivers.meter import PowerMeter
from rfmeas_drivers.positioner import AxisKind, Positioner
from rfmeas_drivers.receiver import Receiver
from rfmeas_drivers.recordings import as_recorded, open_recording

Operations = Iterable[tuple[str, Callable[[], object]]]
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
        return all(each.failure is None or each.optional for each in (*self.commands, *self.operations))


class _ProbingLink(Link):
    """Asks for errors after every command, and hides a refusal so that the driver goes on to the next."""

    def __init__(
        self, address: str, opener: Callable[[], Channel], timeout_s: float, record: Callable[[Exchange], None] | None
    ) -> None:
        super().__init__(address, opener, timeout_s, record)
        self.has_error_queue = False
        #: Once this is off, the link is like any other.
        self.probing = True
        self.tried: dict[str, str | None] = {}
        #: Every refusal in turn, with its entries of the error queue.
        self.refusals: list[tuple[str, list[str]]] = []
        #: Whether a command is a question, whose refusal is the answer and so is left for the driver to see.
        self.is_question: Callable[[str], bool] = lambda text: False
        self._written: dict[str, str] = {}

    def write(self, text: str) -> None:
        super().write(text)
        if not self.probing or self.is_question(text):
            return
        header, _, value = text.partition(" ")
        self._written[header] = value
        self._note(text, self._errors())

    def query(self, text: str, busy_s: float = 0.0) -> str:
        if text == "SYST:ERR?" or not self.probing:
            return super().query(text, busy_s)
        value = self._written.get(text.removesuffix("?"))
        if value and self.tried.get(f"{text.removesuffix('?')} {value}"):
            return value
        try:
            reply = super().query(text, busy_s)
        except LinkTimeoutError as error:
            self._note(text, self._errors(), error.cause)
            if value:
                return value
            raise
        self._note(text, [])
        return reply

    def query_block(self, text: str, busy_s: float = 0.0) -> bytes | bytearray:
        if not self.probing:
            return super().query_block(text, busy_s)
        try:
            block = super().query_block(text, busy_s)
        except LinkTimeoutError as error:
            self._note(text, self._errors(), error.cause)
            raise
        self._note(text, [])
        return block

    def _errors(self) -> list[str]:
        # A reset or a sweep that was just started can hold the answer back.
        return drain_errors(self, busy_s=30.0) if self.has_error_queue else []

    def _note(self, text: str, errors: list[str], silence: str | None = None) -> None:
        if failure := "; ".join(errors) or silence:
            self.refusals.append((text, errors))
        self.tried[text] = self.tried.get(text) or failure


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
    return _probe(
        _ProbingLink(named(address, gpib_address), opens, timeout_s, record),
        driver,
        channel,
        zero,
        further,
    )


def replay_probe(
    transcript: str | Path, *, driver: str | None = None, channel: int = 1, zero: bool = False
) -> ProbeReport:
    """Probe a recording, which turns one lab's hardware into a test that anyone can run."""
    recording = open_recording(Path(transcript), leaving_out=FURTHER, probing=True)
    link = _ProbingLink(str(transcript), lambda: recording, 5.0, None)
    link.sleep = None
    report = _probe(link, driver, channel, zero, recording=recording)
    recording.finish()
    # The instrument never met these, so nothing is known of them.
    return replace(report, commands=tuple(each for each in report.commands if each.name not in recording.not_recorded))


def _probe(
    link: _ProbingLink,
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
            for name, operation in chain(resets, _operations(instrument, zero))
        ]
        if further and all(each.failure is None or each.optional for each in operations):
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


def _reset_with_any_sensor(meter: PowerMeter, link: _ProbingLink) -> None:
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


def _attempt(name: str, operation: Callable[[], object], link: _ProbingLink, instrument: Instrument) -> Tried:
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


def _operations(instrument: Instrument, zero: bool) -> Iterator[tuple[str, Callable[[], object]]]:
    if isinstance(instrument, PowerMeter):
        if zero:
            yield "zero", instrument.zero
        yield "reading", partial(instrument.measure, 100e6)
    if isinstance(instrument, Analyser):
        # The most attenuation, since nothing is known of what is connected.
        safe = Sweep(100e6, 10e6, 100e3, 0.1, reference_dbm=0, attenuation_db=instrument.max_attenuation_db)
        for detector in instrument.detectors:
            sweep = replace(safe, span_hz=0, time_s=1) if detector in CISPR_DETECTORS else safe
            yield f"sweep, {detector} detector", partial(instrument.sweep, replace(sweep, detector=detector))
        yield (
            "zero span",
            partial(instrument.sweep, replace(safe, span_hz=0, rbw_hz=instrument.rbws_hz[-1], detector="rms")),
        )
    if isinstance(instrument, Receiver):
        yield "receiver, peak", partial(instrument.measure, 100e6, attenuation_db=40)
        yield (
            "receiver, quasi-peak",
            partial(instrument.measure, 100e6, time_s=1, detector="quasi-peak", attenuation_db=40),
        )
        yield "receiver, scan", partial(instrument.scan, 100e6, 110.1e6, 400e3, attenuation_db=40)
    if isinstance(instrument, Generator):
        yield "frequency and level, with the output off", partial(instrument.tune, 100e6, -20)
        yield "output off", instrument.off
    elif isinstance(instrument, Positioner):
        found: list[AxisKind] = []
        yield "turntable, at rest", partial(_look_at, instrument, "turntable", found)
        yield "mast, at rest", partial(_look_at, instrument, "mast", found)
        if not found:
            yield "any axis", partial(_no_axis, instrument)
    else:
        yield "screenshot", instrument.screenshot


def _look_at(positioner: Positioner, kind: AxisKind, found: list[AxisKind]) -> None:
    """Only read, since nobody has said that the chamber is clear."""
    axis = positioner.axis(kind)
    found.append(kind)
    axis.position()
    axis.limits()
    if kind == "mast":
        # An EMCenter cannot tell until it has turned the antenna.
        with suppress(UnsupportedError):
            axis.polarisation()


def _no_axis(positioner: Positioner) -> None:
    raise CommandError(positioner.link.address, "neither a turntable nor a mast answers")
