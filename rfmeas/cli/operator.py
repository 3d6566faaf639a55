"""The person at the bench."""

import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from rfmeas.basics.errors import InputError, StationError
from rfmeas.cli.console import is_terminal, say

if TYPE_CHECKING:
    from rfmeas.readings.plan import Setup


def prompt_for(bench: Path, before: Callable[[], object] = lambda: None) -> "Prompt | None":
    """A prompt, if someone can answer it and the bench file has no device commands. `before` clears the line."""
    from rfmeas.files.inputs import InputFile
    from rfmeas.files.toml import parse_toml

    if is_terminal(sys.stdin):
        # A bad bench file is reported by the run, together with the other files' problems.
        with suppress(InputError):
            return None if "control" in parse_toml(InputFile.read(bench).text, bench) else Prompt(before)
    return None


class Prompt:
    """Asks the operator to set the device."""

    def __init__(self, before: Callable[[], object]) -> None:
        self._before = before

    def __call__(self, setup: "Setup | None") -> None:
        self._before()
        if setup:
            self._wait(f"Set the device to transmit at full power: {setup} ({setup.path}).")
        else:
            say("Switch the transmitter off.", "caution", error=True)

    def wait_until_off(self, purpose: str) -> None:
        """Ask for the device to be switched off, and wait."""
        self._before()
        self._wait(f"Switch the transmitter off, so that {purpose}.")

    def _wait(self, request: str) -> None:
        say(f"{request} Then press Enter.", "caution", error=True)
        if not sys.stdin.readline():
            raise StationError("the terminal closed while the run was waiting for the operator")
