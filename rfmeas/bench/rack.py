"""A bench's instruments and radios, real or simulated: locked, connected and identified when first needed."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing, suppress
from datetime import UTC, datetime
from functools import partial
from typing import TypeVar

from rfmeas.basics.errors import InputError, StationError
from rfmeas.basics.findings import Finding
from rfmeas.bench.equipment import check_identity
from rfmeas.bench.locks import exclusive, instrument_key
from rfmeas.bench.observer import Learnt
from rfmeas.bench.radios import BenchRadio
from rfmeas.bench.sensors import describe_sensor
from rfmeas.bench.simulation import simulators_for
from rfmeas.files.bench import BenchFile
from rfmeas.files.corrections import tables_in
from rfmeas.files.scene import SceneFile
from rfmeas.model.bench import InstrumentEntry
from rfmeas.model.source import PathName
from rfmeas.model.spelling import suggestion
from rfmeas.readings.reading import InstrumentState
from rfmeas_drivers import (
    DRIVERS,
    Exchange,
    Instrument,
    InstrumentError,
    LinkError,
    LinkTimeoutError,
    ReplyError,
    connect,
)
from rfmeas_drivers.stopping import sleep

T = TypeVar("T")
#: The pauses before the first retries, and before each later one. An instrument needs time to free its one connection.
RETRY_PAUSES_S = (0.5, 1.5, 5.0, 10.0)


def check_driver(entry: InstrumentEntry, place: str) -> None:
    """Refuse the name of a driver that does not exist."""
    if entry.driver and entry.driver not in DRIVERS:
        raise InputError(f'{place}, driver: "{entry.driver}" is not known; {suggestion(entry.driver, DRIVERS)}')


class Rack:
    """Holds the connections until it is closed. `traffic` gathers the transcript until someone takes it."""

    def __init__(self, bench: BenchFile, scene: SceneFile | None) -> None:
        self.bench, self.scene = bench, scene
        self.instruments: dict[str, Instrument] = {}
        #: Lost links that were made good, until someone takes them.
        self.retries: list[Finding] = []
        self.traffic: list[str] = []
        self.learnt = Learnt()
        self._radios: dict[str, BenchRadio] = {}
        self._locked: set[str] = set()
        self._held = ExitStack()
        for name, entry in bench.bench.instrument.items():
            check_driver(entry, f"{bench.file.path}: instrument, {name}")
        self.simulators = self._held.enter_context(simulators_for(bench, scene)) if scene else None

    def simulated(self, paths: Iterable[PathName] = ()) -> bool:
        """Whether there is a scene, an instrument is a simulator, or one of these paths has a simulated loss."""
        tables = (
            table for name in set(paths) for _, table in tables_in(self.bench.bench.paths[name], self.bench.tables)
        )
        return (
            self.scene is not None
            or any(each.identity.simulated for each in self.instruments.values())
            or any(table.simulated for table in tables)
        )

    def close(self) -> None:
        """Disconnect, unlock, and stop any simulators."""
        self._held.close()

    def connect(self, names: Iterable[str]) -> None:
        """Make these instruments available in `instruments`."""
        new = [name for name in dict.fromkeys(names) if name not in self.instruments]
        if self.scene and (absent := [name for name in new if name not in self.scene.scene.instrument]):
            raise InputError(
                f"{self.scene.file.path}: there is no [instrument.{name}] in place of that of {self.bench.file.path}"
                for name in absent
            )
        self.lock(map(self._address, new))
        for name in new:
            instrument = self.persist(f'instrument "{name}"', partial(self._open, name))
            check_identity(self.bench, name, instrument.identity)
            describe_sensor(self.bench, name, instrument)
            self.instruments[name] = instrument

    def positioner(self, name: str, axis: str) -> str:
        """Connect to the controller of an axis, and give its name in `instruments`."""
        # A simulated controller with an address for each axis stands in for either one.
        if self.simulators and (own := f"{name}.{axis}") in self.simulators.addresses:
            if own not in self.instruments:
                self.instruments[own] = self.persist(f'instrument "{name}"', partial(self._open, name, own))
            return own
        self.connect([name])
        return name

    def radio(self, name: str) -> BenchRadio:
        """One of the bench's radios. Nothing is opened until it is used."""
        if name not in self._radios:
            entry = self.bench.bench.radio[name]
            port = self.simulators.radio_ports[name] if self.simulators else entry.port
            radio = BenchRadio(name, entry, port, self._real_time, partial(self._record, f"radio.{name}"))
            self._radios[name] = self._held.enter_context(closing(radio))
        return self._radios[name]

    def lock(self, addresses: Iterable[str]) -> None:
        """Keep other runs from these until the rack is closed."""
        # One order for all runs, so that two of them never wait for each other.
        for key, address in sorted({instrument_key(address): address for address in addresses}.items()):
            if key not in self._locked and not self.scene:
                self._held.enter_context(exclusive(address, self.bench.bench.station.wait))
                self._locked.add(key)

    def persist(self, subject: str, work: Callable[[], T]) -> T:
        """Do some work with the instruments, and all of it again after a lost link, a bounded number of times."""
        attempts = self.bench.bench.station.retries + 1
        lost: list[str] = []
        while True:
            try:
                result = work()
            except LinkError as error:
                lost.append(str(error))
                if len(lost) < attempts:
                    self._pause_before_retry(len(lost))
                    continue
                causes = "; then ".join(dict.fromkeys(lost)) + self._queued_errors(error)
                raise StationError(f"{subject}: {causes}{f' ({attempts} attempts)' if attempts > 1 else ''}") from error
            except (InstrumentError, StationError) as error:
                raise StationError(f"{subject}: {error}") from error
            if lost:
                message = f"{subject}: set up and taken again after a fault ({'; '.join(lost)})."
                self.retries.append(Finding("retried", "info", message))
            return result

    def state(self, name: str) -> InstrumentState:
        """An instrument's identity and present settings."""
        instrument = self.instruments[name]
        identity = instrument.identity
        return InstrumentState(
            name=name,
            address=instrument.link.address,
            maker=identity.maker,
            model=identity.model,
            serial=identity.serial,
            firmware=identity.firmware,
            driver=instrument.driver,
            settings=dict(instrument.settings),
        )

    @property
    def _real_time(self) -> bool:
        return not self.scene or self.scene.simulated.real_time

    def _pause_before_retry(self, number: int) -> None:
        if self._real_time:
            sleep(RETRY_PAUSES_S[min(number, len(RETRY_PAUSES_S)) - 1])

    def _queued_errors(self, failure: LinkError) -> str:
        """An instrument that cannot answer a query says why only in its error queue."""
        if isinstance(failure, LinkTimeoutError | ReplyError):
            for instrument in self.instruments.values():
                with suppress(InstrumentError):
                    if instrument.link.address == failure.address and (errors := instrument.errors()):
                        return f"; the {instrument.identity.model} reports {'; '.join(dict.fromkeys(errors))}"
        return ""

    def _address(self, name: str) -> str:
        return self.simulators.addresses[name] if self.simulators else self.bench.bench.instrument[name].address

    def _record(self, name: str, exchange: Exchange) -> None:
        self.traffic.append(exchange.to_json(utc=datetime.now(UTC).isoformat(timespec="milliseconds"), instrument=name))

    def _open(self, name: str, simulator: str | None = None) -> Instrument:
        entry = self.bench.bench.instrument[name]
        return self._held.enter_context(
            connect(
                self._address(simulator or name),
                timeout_s=entry.timeout,
                driver=entry.driver,
                channel=entry.channel,
                visa_library="@py" if self.simulators else entry.visa_library,
                baud_rate=None if self.simulators else entry.baud_rate,
                gpib_address=None if self.simulators else entry.gpib_address,
                record=partial(self._record, simulator or name),
            )
        )
