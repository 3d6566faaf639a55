"""Set the device for each step with the bench file's programs."""

import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from string import Formatter
from typing import IO, Protocol, runtime_checkable

from rfmeas.basics.errors import StationError
from rfmeas.bench.processes import ProcessTree
from rfmeas.bench.programs import Launch, launch_of, obstacle_to, text_of
from rfmeas.bench.safety import all_of, signals_held
from rfmeas.model.bench import Control
from rfmeas.model.scene import SELECTORS
from rfmeas.readings.plan import Setup
from rfmeas_drivers.stopping import sleep

#: Called with each step's setup, and with None to switch the device off.
SetDevice = Callable[[Setup | None], object]


@runtime_checkable
class Operator(Protocol):
    """A `SetDevice` that asks a person, who is waited for only if something depends on it."""

    def wait_until_off(self, purpose: str) -> None:
        """Return once the device is off."""

    def arrange(self, setup: Setup) -> None:
        """Return once the port or the orientation is that of a step which a radio will key."""


class Commands:
    """Runs the bench file's programs from its folder. A value that `off` or one of `setups` cannot pass is refused."""

    def __init__(self, control: Control, folder: Path, serial: str | None, setups: Iterable[Setup] = ()) -> None:
        self._control, self._folder, self._serial = control, folder, serial
        #: What may still run of the last `on`, or of an `off` that did not return.
        self._trees: list[ProcessTree] = []
        for setup in (None, *setups):
            self._launch(setup)

    def check_off(self) -> None:
        """A device must not be keyed and then be found impossible to switch off."""
        if obstacle := obstacle_to(command_for(self._control, None, self._serial), self._folder):
            raise StationError(
                f"{self._shown(None)} cannot be started: {obstacle}. It is `off` under [control], so nothing was keyed"
            )

    def __call__(self, setup: Setup | None) -> None:
        if setup:
            self._end_programs()
            self._run(setup)
            sleep(self._control.settle)
        else:
            # A program that outlived `off` could key the device again.
            all_of([self._end_programs, lambda: self._run(None), self._end_programs])

    def _launch(self, setup: Setup | None) -> Launch:
        arguments = self._control.on if setup else self._control.off
        values = _values(setup, self._serial)
        used = {name: values[name] for each in arguments for _, name, _, _ in Formatter().parse(each) if name}
        return launch_of(command_for(self._control, setup, self._serial), self._folder, used)

    def _shown(self, setup: Setup | None) -> str:
        return f"the device command {subprocess.list2cmdline(command_for(self._control, setup, self._serial))}"

    def _end_programs(self) -> None:
        left = {tree: ids for tree in self._trees if (ids := tree.end())}
        self._trees = list(left)
        if left:
            listed = ", ".join(str(each) for ids in left.values() for each in ids)
            raise StationError(f"process {listed}, which a device command started, cannot be ended")

    def _run(self, setup: Setup | None) -> None:
        shown, timeout_s = self._shown(setup), self._control.timeout
        with _output_file() as output:
            try:
                # An interrupt between these two lines would leave a program that nothing knows of.
                with signals_held():
                    tree = ProcessTree(self._launch(setup), self._folder, output)
                    self._trees.append(tree)
            except (OSError, ValueError) as error:
                raise StationError(f"{shown} cannot be started: {getattr(error, 'strerror', error)}") from None
            code = tree.wait(timeout_s)
            if code is None:
                advice = ". `on` must return once the device transmits; it may leave a tool running in the background"
                raise StationError(f"{shown} did not finish within {timeout_s:g} s{advice if setup else ''}")
            if not setup:
                self._trees.remove(tree)
            if code:
                raise StationError(f"{shown} ended with exit code {code}. {_last_words(output)}".strip())


def command_for(control: Control, setup: Setup | None, serial: str | None) -> tuple[str, ...]:
    """The program and its arguments for one step, or for switching off."""
    values = _values(setup, serial)
    return tuple(argument.format(**values) for argument in (control.on if setup else control.off))


def _values(setup: Setup | None, serial: str | None) -> dict[str, str]:
    return {name: getattr(setup, name, None) or "" for name in SELECTORS} | {
        "frequency_mhz": f"{setup.frequency_mhz:.12g}" if setup else "",
        "frequency_hz": f"{setup.frequency_mhz * 1e6:.0f}" if setup else "",
        "serial": serial or "",
    }


@contextmanager
def _output_file() -> Iterator[IO[bytes] | None]:
    """A file, as a tool that is left running would hold a pipe open. On a full disk there is none."""
    with ExitStack() as stack:
        output: IO[bytes] | None
        try:
            output = stack.enter_context(tempfile.TemporaryFile(buffering=0))
            # A script may stop at the first line that it cannot print.
            output.write(b"\n")
            output.seek(0)
        except OSError:
            output = None
        yield output


def _last_words(output: IO[bytes] | None) -> str:
    if output is None:
        return ""
    output.seek(max(0, output.seek(0, 2) - 500))
    return text_of(output.read(500))
