"""One unit's readings: check first, then key, measure and switch off."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime
from functools import partial

from rfmeas.basics.errors import InputError, RfmeasError, StationError
from rfmeas.basics.findings import Finding
from rfmeas.bench.calibration import overdue
from rfmeas.bench.control import Operator, SetDevice, by_command, command_for
from rfmeas.bench.observer import STRONG_DBM, Idle, Observer, instruments_for
from rfmeas.bench.rack import Rack
from rfmeas.bench.simulation import transmitters_for
from rfmeas.methods.ranging import Activity
from rfmeas.readings.plan import Setup, Task
from rfmeas.readings.reading import Observation, Reading
from rfmeas_drivers import Analyser, PowerMeter


class Session:
    """Everything that can be refused is refused on construction, before the device is keyed.

    The device is set by `set_device`; failing that by the scene, or by the bench file's commands. With none
    of them it is taken as already set.
    """

    def __init__(
        self,
        rack: Rack,
        tasks: Sequence[Task],
        set_device: SetDevice | None,
        serial: str | None,
        activity: Activity | None = None,
    ) -> None:
        self._rack, self._tasks = rack, tasks
        bench = rack.bench
        rack.connect(name for task in tasks for name in instruments_for(task, bench.bench.paths[task.setup.path]))
        channels_mhz = frozenset(task.setup.frequency_mhz for task in tasks)
        self._idle, self._announce = Idle(), activity or (lambda what, time_s: None)
        self._observers = [
            Observer(task, bench, rack.instruments, channels_mhz, rack.learnt, self._idle, self._announce)
            for task in tasks
        ]
        if problems := [problem for observer in self._observers for problem in observer.problems()]:
            raise InputError(problems)
        for name in dict.fromkeys(name for observer in self._observers for name in observer.connected):
            # A meter learns its sensor, and so its safe input, in a reset.
            if isinstance(meter := rack.instruments[name], PowerMeter) and not meter.settings:
                rack.persist(f'instrument "{name}"', meter.reset)
        for observer in self._observers:
            observer.check_safe()
        self._findings = [overdue(bench, each.task.setup.path, each.used, date.today()) for each in self._observers]
        control = bench.bench.control
        setups = {task.setup for task in tasks}
        states = len(setups) if set_device or rack.scene else 1
        if set_device is None and control and not rack.scene:
            set_device = by_command(control, bench.file.path.parent, serial, [task.setup for task in tasks])
            states = len({command_for(control, setup, serial) for setup in setups})
        if states < len(setups):
            cause = "the device command is the same for some" if set_device else "nothing set the device for each"
            message = f"{cause} of the {len(setups)} different steps, so their readings may all be of one state."
            self._findings = [[*own, Finding("device-not-set", "warning", message)] for own in self._findings]
        self._set_device = set_device
        self._keyed = (
            transmitters_for([task.setup for task in tasks], rack.scene.scene.transmitter) if rack.scene else []
        )

    def take(
        self, places: Sequence[int], begun: Callable[[int], object], taken: Callable[[int, Reading], object]
    ) -> None:
        """Take the readings at these places in the plan, handing each over before the next begins."""
        if not places:
            return
        with self.switched_off_afterwards():
            self.prepare(places)
            for place in places:
                begun(place)
                self.key(place)
                taken(place, self.read(place))

    @contextmanager
    def switched_off_afterwards(self) -> Iterator[None]:
        """Switch the device off at the end, whatever happens. A failure to do so is never hidden."""
        try:
            yield
        except BaseException as first:
            try:
                self._switch_off()
            except StationError as error:
                first.add_note(f"The device may still be transmitting: {error}")
            raise
        try:
            self._switch_off()
        except StationError as error:
            raise StationError(f"the device may still be transmitting: {error}") from error

    def _switch_off(self) -> None:
        """An impatient Ctrl-C must not leave the device on, so it is tried once more."""
        try:
            self.key(None)
        except KeyboardInterrupt:
            try:
                self.key(None)
            except (KeyboardInterrupt, StationError) as error:
                stopped = KeyboardInterrupt()
                stopped.add_note(f"The device may still be transmitting: {str(error) or 'switching off was cut short'}")
                raise stopped from None
            raise

    def prepare(self, places: Sequence[int]) -> None:
        """If the device can be switched off: zero each meter once while the bench is open, and look at each channel."""
        rack = self._rack
        meters = {name: meter for place in places for name, meter in self._to_zero(place).items()}
        looks = [
            (name, self._observers[place])
            for place in places
            for name in self._observers[place].used
            if isinstance(rack.instruments[name], Analyser)
        ]
        if not ((meters or looks) and self._can_switch_off):
            return
        self._await_off("the power meter can be zeroed" if meters else "the channel can be checked for other signals")
        for name, meter in meters.items():
            self._announce(f'zeroing "{name}"', 0.0)
            rack.persist(f'instrument "{name}"', meter.zero)
        for name, observer in looks:
            rack.persist(f'instrument "{name}"', partial(observer.look_while_off, name))

    def _await_off(self, purpose: str) -> None:
        if isinstance(self._set_device, Operator):
            self._set_device.wait_until_off(purpose)
        else:
            self.key(None)

    def _above_idle(self, place: int, observation: Observation) -> Observation:
        """Hold a meter's low reading against what the sensor shows with the device off, which leaves it off."""
        rack, observer = self._rack, self._observers[place]
        if observation.method != "average" or min(observation.values_dbm) >= STRONG_DBM or not self._can_switch_off:
            return observation
        name = observer.path.instrument
        if name not in self._idle.sensors_mw:
            self._await_off("the sensor's own noise can be read")
            rack.persist(f'instrument "{name}"', partial(observer.look_while_off, name))
        return rack.persist(str(observer.task.setup), partial(observer.above_idle, observation))

    @property
    def _can_switch_off(self) -> bool:
        return bool(self._set_device or self._rack.simulators)

    def _to_zero(self, place: int) -> dict[str, PowerMeter]:
        return {
            name: instrument
            for name in self._observers[place].used
            if isinstance(instrument := self._rack.instruments[name], PowerMeter)
            and self._rack.bench.bench.instrument[name].zero
            and not instrument.zeroed
        }

    def key(self, place: int | None) -> None:
        """Set the device for a step, or switch it off."""
        if self._rack.simulators:
            self._rack.simulators.key(None if place is None else self._keyed[place])
        setup: Setup | None = None if place is None else self._tasks[place].setup
        try:
            if self._set_device:
                self._set_device(setup)
        except RfmeasError:
            raise
        except Exception as error:
            raise StationError(f"setting the device to {setup or 'off'} failed: {error!r}") from error

    def read(self, place: int) -> Reading:
        """Take one step's reading. The device is set."""
        rack, observer = self._rack, self._observers[place]
        observation = self._above_idle(place, rack.persist(str(observer.task.setup), observer.observe))
        findings = [*self._findings[place], *rack.retries]
        rack.retries.clear()
        for name in self._to_zero(place):
            message = f'"{name}" was not zeroed, because nothing could switch the device off; zero it by hand.'
            findings.append(Finding("not-zeroed", "info", message))
        return Reading(
            setup=observer.task.setup,
            taken_utc=datetime.now(UTC),
            instruments=tuple(rack.state(name) for name in observer.used),
            observation=observation,
            findings=tuple(findings),
        )

    def follow(self, place: int) -> Iterator[Observation | None]:
        """Read one step without end, keeping no traffic. None stands for a level in the noise."""
        rack, observer = self._rack, self._observers[place]
        first, again = rack.persist(str(observer.task.setup), observer.follow)
        yield first
        while True:
            rack.traffic.clear()
            rack.retries.clear()
            level_dbm = rack.persist(str(observer.task.setup), again)
            yield None if level_dbm is None else first.model_copy(update={"values_dbm": (level_dbm,)})
