"""Who sets the device for each step: a radio, the bench file's commands, a program, the operator or a scene."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from rfmeas.basics.errors import InputError, RfmeasError, StationError
from rfmeas.basics.findings import Finding
from rfmeas.bench.control import Commands, Operator, SetDevice, command_for
from rfmeas.bench.rack import Rack
from rfmeas.bench.radios import BenchRadio
from rfmeas.bench.safety import all_of
from rfmeas.bench.transmitters import choices_for
from rfmeas.model.spelling import suggestion
from rfmeas.readings.plan import Setup, Task
from rfmeas.readings.reading import RadioState
from rfmeas_drivers.stopping import check_stop


@dataclass(frozen=True)
class _Means:
    """Beside a radio, `setter` only moves the cable or the device. With neither, the device is taken as set."""

    radio: BenchRadio | None
    setter: SetDevice | None


class Keying:
    """Keys the steps of one plan. What the files show to be wrong is refused on construction, and nothing is sent.

    A source's radio goes first. Then come a program's `set_device`, the scene, the commands, and last an operator.
    """

    def __init__(self, rack: Rack, tasks: Sequence[Task], set_device: SetDevice | None, serial: str | None) -> None:
        self._rack, self._serial = rack, serial
        bench, setups = rack.bench.bench, [task.setup for task in tasks]
        self._commands: Commands | None = None
        commanded = [setup for setup in setups if bench.control_for(setup.source)]
        if bench.control and commanded and not rack.scene and (set_device is None or isinstance(set_device, Operator)):
            self._commands = Commands(bench.control, rack.bench.file.path.parent, serial, commanded)
            self._commands.check_off()
        self._means = [self._means_for(setup, set_device) for setup in setups]
        self._radios = list(dict.fromkeys(means.radio for means in self._means if means.radio))
        if problems := dict.fromkeys(
            f"{rack.bench.file.path}: radio, {means.radio.name}: {task.setup}: {problem}"
            for task, means in zip(tasks, self._means, strict=True)
            if means.radio
            for problem in means.radio.problems(task)
        ):
            raise InputError(problems)
        #: The plan, with the duties that the radios' protocols fix.
        self.tasks = [
            task.with_duty(means.radio.duty(task)) if means.radio else task
            for task, means in zip(tasks, self._means, strict=True)
        ]
        self._choices = choices_for(setups, bench, rack.scene.scene.transmitter) if rack.scene else []
        #: The step that was keyed last, while it may be on.
        self._on: int | None = None
        #: Whether the last attempt to switch everything off has failed.
        self.off_failed = False
        #: Another thread may call `off`.
        self._switching = threading.Lock()

    def _means_for(self, setup: Setup, set_device: SetDevice | None) -> _Means:
        bench = self._rack.bench.bench
        if name := bench.radio_for(setup.source):
            return _Means(self._rack.radio(name), set_device if setup.place else None)
        return _Means(None, (bench.control_for(setup.source) and self._commands) or set_device)

    @property
    def keyed(self) -> Setup | None:
        """The step that was keyed last, while it may be on."""
        place = self._on
        return None if place is None else self.tasks[place].setup

    @property
    def unset(self) -> bool:
        """Whether some step needs a change that nothing is there to make."""
        by_hand = any(not (means.radio or means.setter) for means in self._means)
        if self._rack.scene or len({task.setup for task in self.tasks}) < 2:
            return False
        return by_hand or self._alike(lambda means: means.setter is None)

    @property
    def can_switch_off(self) -> bool:
        """Whether every source can be."""
        return bool(self._rack.scene) or all(means.radio or means.setter for means in self._means)

    def findings(self, place: int) -> list[Finding]:
        """What is doubtful in how a step is set."""
        found, task = [], self.tasks[place]
        if self.unset or (self._commands and self._alike(lambda means: means.setter is self._commands)):
            cause = "nothing set the device for each" if self.unset else "the device command is the same for some"
            steps = len({task.setup for task in self.tasks})
            message = f"{cause} of the {steps} different steps, so their readings may all be of one state."
            found.append(Finding("device-not-set", "warning", message))
        if hint := self._left_out(place):
            message = (
                f'neither [control] nor a [radio] lists source "{task.setup.source}", so nothing keyed it; {hint}.'
            )
            found.append(Finding("device-not-set", "warning", message))
        if task.emission.setting.test_mode and not self._means[place].radio:
            listed = [source for entry in self._rack.bench.bench.radio.values() for source in entry.sources]
            hint = f" Of the radios' sources, {suggestion(task.setup.source, listed)}." if listed else ""
            message = f'no [radio] keys source "{task.setup.source}", so its test_mode was not set.{hint}'
            found.append(Finding("test-mode-not-set", "warning", message))
        return found

    def _left_out(self, place: int) -> str | None:
        """A bench that keys other sources may have this one's name misspelt. Gives the nearest that it has."""
        bench, means = self._rack.bench.bench, self._means[place]
        tables = [entry.sources for entry in bench.radio.values()] + ([bench.control.sources] if bench.control else [])
        if means.radio or means.setter or self._rack.scene or not tables:
            return None
        return suggestion(self.tasks[place].setup.source, [source for sources in tables for source in sources])

    def _alike(self, counts: Callable[[_Means], bool]) -> bool:
        """Whether two different steps among those that count are set in the very same way."""
        control = self._rack.bench.bench.control
        states: dict[Setup, object] = {}
        for task, means in zip(self.tasks, self._means, strict=True):
            if not counts(means):
                continue
            if means.setter and control:
                states[task.setup] = command_for(control, task.setup, self._serial)
            else:
                states[task.setup] = replace(task.setup, path="conducted", port=None, polarisation=None, position=None)
        return len(set(states.values())) < len(states)

    def lock(self) -> None:
        """Keep other runs from the radios."""
        self._rack.lock(radio.port for radio in self._radios)

    def silence_others(self) -> None:
        """What an earlier run left on would add to another source's reading. A lone setter is simply set anew."""
        everything = self._distinct()
        for means in everything:
            if means.radio or len(everything) > 1:
                self._end(means, "each source can be measured alone")

    def on(self, place: int) -> tuple[RadioState | None, list[Finding]]:
        """Set the device for a step, after switching off whatever else keyed the last one."""
        with self._switching:
            check_stop()
            return self._key(place)

    def _key(self, place: int) -> tuple[RadioState | None, list[Finding]]:
        task, means, simulators = self.tasks[place], self._means[place], self._rack.simulators
        if self._on is not None:
            self._make_way(self._on, place)
        if means.radio and isinstance(means.setter, Operator):
            # The radio is off while a person moves the cable or the device.
            self._on = None
            means.setter.arrange(task.setup)
        self._on = place
        if simulators:
            simulators.world.key({} if means.radio else self._choices[place])
            simulators.world.arm(self._choices[place], task.setup.frequency_mhz * 1e6)
        if means.setter and not (means.radio and _is_person(means)):
            _call(means.setter, task.setup)
        if not means.radio:
            return None, []
        self._free_port_of(means.radio)
        return self._rack.persist(f'{task.setup}: radio "{means.radio.name}"', partial(means.radio.start, task))

    def _make_way(self, last: int, place: int) -> None:
        before, means = self._means[last], self._means[place]
        other_source = self.tasks[last].setup.source != self.tasks[place].setup.source
        # Keying one source need not stop another, though an operator sees to that. No cable is moved under power.
        if before != means or (means.radio and means.setter) or (other_source and not _is_person(means)):
            self._end(before, "the next source can be measured alone")
        if before.radio and before.setter and other_source and not _is_person(before):
            _call(before.setter, None)

    def await_off(self, purpose: str) -> None:
        """Return only once everything is off, for which an operator is waited for."""
        with self._switching:
            self._scene_off()
            for means in self._distinct():
                self._end(means, purpose)
            self._on = None

    def off(self) -> None:
        """Switch everything off, even if some of it fails. An operator is told, and not waited for."""
        with self._switching:
            self._scene_off()
            try:
                all_of(partial(self._end, means, None) for means in self._distinct())
            except BaseException:
                self.off_failed = True
                raise
            self._on, self.off_failed = None, False

    def _distinct(self) -> list[_Means]:
        # An operator who only moved cables has nothing to switch off.
        setters = (each.setter for each in self._means if not (each.radio and _is_person(each)))
        distinct = {id(setter): setter for setter in setters if setter}
        return [*(_Means(radio, None) for radio in self._radios), *(_Means(None, each) for each in distinct.values())]

    def _end(self, means: _Means, purpose: str | None) -> None:
        if means.radio:
            self._stop(means.radio)
        elif purpose and isinstance(means.setter, Operator):
            means.setter.wait_until_off(purpose)
        elif means.setter:
            _call(means.setter, None)

    def _stop(self, radio: BenchRadio) -> None:
        self._free_port_of(radio)
        self._rack.persist(f'radio "{radio.name}"', radio.stop)

    def _free_port_of(self, radio: BenchRadio) -> None:
        """Two tables may name one port, which Windows and most serial servers give to one client at a time."""
        for other in self._radios:
            if other is not radio and other.port.upper() == radio.port.upper():
                other.close()

    def _scene_off(self) -> None:
        if self._rack.simulators:
            self._rack.simulators.key(None)


def _is_person(means: _Means) -> bool:
    return isinstance(means.setter, Operator)


def _call(set_device: SetDevice, setup: Setup | None) -> None:
    try:
        set_device(setup)
    except RfmeasError:
        raise
    except Exception as error:
        raise StationError(f"setting the device to {setup or 'off'} failed: {error!r}") from error
