"""Set the device for each step with the bench file's programs."""

import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from string import Formatter
from typing import Protocol, runtime_checkable

from rfmeas.basics.errors import StationError
from rfmeas.bench.programs import Launch, launch_of, text_of
from rfmeas.model.bench import Control
from rfmeas.model.scene import SELECTORS
from rfmeas.readings.plan import Setup

#: Called with each step's setup, and with None to switch the device off.
SetDevice = Callable[[Setup | None], object]


@runtime_checkable
class Operator(Protocol):
    """A `SetDevice` that asks a person, who is waited for only if something depends on it."""

    def wait_until_off(self, purpose: str) -> None:
        """Return once the device is off."""

    def arrange(self, setup: Setup) -> None:
        """Return once the port or the orientation is that of a step which a radio will key."""


def by_command(control: Control, folder: Path, serial: str | None, setups: Iterable[Setup] = ()) -> SetDevice:
    """Run the bench file's programs, from its folder. A value that `off` or one of `setups` cannot pass is refused."""

    def launch_for(setup: Setup | None) -> Launch:
        parts = (part for argument in (control.on if setup else control.off) for part in Formatter().parse(argument))
        values = _values(setup, serial)
        used = {name: values[name] for _, name, _, _ in parts if name}
        return launch_of(command_for(control, setup, serial), folder, used)

    def set_device(setup: Setup | None) -> None:
        _run(command_for(control, setup, serial), launch_for(setup), folder, control.timeout)
        if setup:
            time.sleep(control.settle)

    # A device must not be keyed and then be found impossible to switch off.
    for setup in (None, *setups):
        launch_for(setup)
    return set_device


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


def _run(arguments: tuple[str, ...], launch: Launch, folder: Path, timeout_s: float) -> None:
    shown = f"the device command {subprocess.list2cmdline(arguments)}"
    # A file, not a pipe: a command that leaves a transmitter process behind would hold a pipe open.
    with tempfile.TemporaryFile() as output:
        try:
            code = subprocess.run(
                launch.command,
                env={**launch.defaults, **os.environ},
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                timeout=timeout_s,
                check=False,
            ).returncode
        except subprocess.TimeoutExpired:
            raise StationError(f"{shown} did not finish within {timeout_s:g} s") from None
        except (OSError, ValueError) as error:
            raise StationError(f"{shown} cannot be started: {getattr(error, 'strerror', error)}") from None
        if code:
            output.seek(max(0, output.seek(0, 2) - 500))
            raise StationError(f"{shown} ended with exit code {code}. {text_of(output.read())}".strip())
