"""One unit's readings: check first, then key, measure and switch off."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import UTC, date, datetime
from functools import partial

from rfmeas.basics.errors import InputError
from rfmeas.basics.findings import Finding
from rfmeas.bench.aiming import Aiming
from rfmeas.bench.equipment import overdue
from rfmeas.bench.keying import Keying
from rfmeas.bench.observer import STRONG_DBM, Idle, Observer
from rfmeas.bench.rack import Rack
from rfmeas.bench.roles import instruments_for, role_problems
from rfmeas.bench.safety import TRANSMITTING, afterwards
from rfmeas.methods.activity import Activity, unannounced
from rfmeas.methods.live import envelope_now, spectrum_now
from rfmeas.readings.reading import Curve, Observation, RadioState, Reading
from rfmeas_drivers import Analyser, PowerMeter
from rfmeas_drivers.stopping import check_stop

#: A live level, or None in the noise, with the spectrum and the envelope if the instruments show them.
Frame = tuple[Observation | None, Curve | None, Curve | None]


class Session:
    """Everything that can be refused is refused on construction, before the device is keyed.

    With `aimed`, the radiated path's turntable and mast search for the maximum.
    """

    def __init__(self, rack: Rack, keying: Keying, activity: Activity | None = None, aimed: bool = True) -> None:
        self._rack, self._keying = rack, keying
        bench, tasks = rack.bench, keying.tasks
        rack.connect(name for task in tasks for name in instruments_for(task, bench.bench.paths[task.setup.path]))
        channels_mhz = frozenset(task.setup.frequency_mhz for task in tasks)
        self._idle, self._announce = Idle(), activity or unannounced
        self._observers = [
            Observer(task, bench, rack.instruments, channels_mhz, rack.learnt, self._idle, self._announce)
            for task in tasks
        ]
        if problems := [problem for task in tasks for problem in role_problems(task, bench, rack.instruments)]:
            raise InputError(problems)
        for name in dict.fromkeys(name for observer in self._observers for name in observer.connected):
            # A meter learns its sensor, and so its safe input, in a reset.
            if isinstance(meter := rack.instruments[name], PowerMeter) and not meter.settings:
                rack.persist(f'instrument "{name}"', meter.reset)
        for observer in self._observers:
            observer.check_safe()
        radiated = bench.bench.radiated if any(task.setup.path == "radiated" for task in tasks) else None
        self._aiming = Aiming(rack) if aimed and radiated and (radiated.turntable or radiated.mast) else None
        self._findings = [
            [*overdue(bench, each.task.setup.path, each.used, date.today()), *keying.findings(place)]
            for place, each in enumerate(self._observers)
        ]
        self._keyed: tuple[RadioState | None, list[Finding]] = None, []
        keying.lock()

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
                reading = self.read(place)
                # Whoever asked for a stop may have switched the device off under this reading.
                check_stop()
                taken(place, reading)

    @contextmanager
    def switched_off_afterwards(self) -> Iterator[None]:
        """At the end, whatever happens, switch the device off and stop the positioners."""
        with ExitStack() as guards:
            if self._aiming:
                guards.enter_context(afterwards(self._aiming.stop, "the turntable or mast may still be moving"))
            guards.enter_context(afterwards(self._keying.off, TRANSMITTING))
            yield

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
        if not ((meters or looks) and self._keying.can_switch_off):
            self._keying.silence_others()
            return
        self._keying.await_off(
            "the power meter can be zeroed" if meters else "the channel can be checked for other signals"
        )
        for name, meter in meters.items():
            self._announce(f'zeroing "{name}"', 0.0)
            rack.persist(f'instrument "{name}"', meter.zero)
        for name, observer in looks:
            rack.persist(f'instrument "{name}"', partial(observer.look_while_off, name))

    def _above_idle(self, place: int, observation: Observation) -> Observation:
        """Hold a meter's low reading against what the sensor shows with the device off, which leaves it off."""
        rack, observer = self._rack, self._observers[place]
        if (
            observation.method != "average"
            or min(observation.values_dbm) >= STRONG_DBM
            or not self._keying.can_switch_off
        ):
            return observation
        name = observer.path.instrument
        if name not in self._idle.sensors_mw:
            self._keying.await_off("the sensor's own noise can be read")
            rack.persist(f'instrument "{name}"', partial(observer.look_while_off, name))
        return rack.persist(str(observer.task.setup), partial(observer.above_idle, observation))

    def _to_zero(self, place: int) -> dict[str, PowerMeter]:
        return {
            name: instrument
            for name in self._observers[place].used
            if isinstance(instrument := self._rack.instruments[name], PowerMeter)
            and self._rack.bench.bench.instrument[name].zero
            and not instrument.zeroed
        }

    def key(self, place: int) -> None:
        """Set the device for a step."""
        self._keyed = self._keying.on(place)

    def doubts(self, place: int) -> list[Finding]:
        """What is doubtful in the station, and in how the step that is keyed was set."""
        return [*self._findings[place], *self._keyed[1]]

    def read(self, place: int) -> Reading:
        """Take one step's reading. The device is set."""
        rack, observer = self._rack, self._observers[place]
        setup, (radio, findings) = observer.task.setup, self._keyed
        observe = partial(rack.persist, str(setup), observer.observe)
        names, pattern = observer.used, None
        if self._aiming and setup.path == "radiated":
            observation, pattern, doubts = self._aiming.read(observer, observe)
            names, findings = [*names, *self._aiming.names], [*findings, *doubts]
        else:
            observation = self._above_idle(place, observe())
        findings = [*self._findings[place], *findings, *rack.retries]
        rack.retries.clear()
        for name in self._to_zero(place):
            message = f'"{name}" was not zeroed, because nothing could switch the device off; zero it by hand.'
            findings.append(Finding("not-zeroed", "info", message))
        return Reading(
            setup=setup,
            taken_utc=datetime.now(UTC),
            instruments=tuple(rack.state(name) for name in names),
            observation=observation,
            radio=radio,
            pattern=pattern,
            findings=tuple(findings),
        )

    def follow(self, place: int, traces: bool = False) -> Iterator[Frame]:
        """Read one step without end, keeping no traffic.

        With `traces`, an analyser takes the spectrum and the envelope anew each time. Otherwise they stay
        those of the first reading.
        """
        rack, observer = self._rack, self._observers[place]
        setup, surveys = observer.task.setup, rack.learnt.surveys
        # The device is moved about meanwhile, so this survey neither rests on a run's nor is left for one.
        keys = [(name, setup) for name in observer.used]
        for key in keys:
            surveys.pop(key, None)
        first, again = rack.persist(str(setup), observer.follow)
        surveyed = [surveys.pop(key) for key in keys if key in surveys]
        level: Observation | None = first
        spectrum, envelope = first.spectrum, first.envelope
        while True:
            if traces and surveyed and spectrum:
                spectrum = rack.persist(str(setup), partial(spectrum_now, surveyed[0]))
                envelope = rack.persist(str(setup), partial(envelope_now, surveyed[0]))
            check_stop()
            yield level, spectrum, envelope
            rack.traffic.clear()
            rack.retries.clear()
            level_dbm = rack.persist(str(setup), again)
            level = None if level_dbm is None else first.model_copy(update={"values_dbm": (level_dbm,)})
