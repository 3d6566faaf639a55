"""The person at the bench."""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

from rfmeas.basics.errors import StationError
from rfmeas.bench import requests
from rfmeas.cli.console import is_terminal, say

if TYPE_CHECKING:
    from rfmeas.bench.loss_session import Hookup
    from rfmeas.readings.plan import Setup


def prompt_for(before: Callable[[], object] = lambda: None) -> "Prompt | None":
    """A prompt, if someone can answer it. `before` clears the line."""
    return Prompt(before) if is_terminal(sys.stdin) else None


class Prompt:
    """Asks the operator to set the device, where no radio or command does."""

    def __init__(self, before: Callable[[], object]) -> None:
        self._before = before

    def __call__(self, setup: "Setup | None") -> None:
        self._before()
        if setup:
            self._wait(requests.to_transmit(setup))
        else:
            say(requests.SWITCH_OFF, "caution", error=True)

    def wait_until_off(self, purpose: str) -> None:
        """Ask for the device to be switched off, and wait."""
        self._before()
        self._wait(requests.to_switch_off(purpose))

    def arrange(self, setup: "Setup") -> None:
        """Ask for a port or an orientation, and wait."""
        self._before()
        self._wait(requests.to_arrange(setup))

    def connect(self, hookup: "Hookup") -> None:
        """Ask for the cables to be moved, and wait."""
        self._before()
        self._wait(f"The generator is off. {hookup.instruction}")

    def _wait(self, request: str) -> None:
        say(f"{request} Then press Enter.", "caution", error=True)
        if not sys.stdin.readline():
            raise StationError("the terminal closed while the run was waiting for the operator")
