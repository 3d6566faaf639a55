"""The person at the page, who sets the device where no radio or command does."""

import secrets
import threading
from dataclasses import dataclass, field

from rfmeas.bench import requests
from rfmeas.readings.plan import Setup
from rfmeas_drivers.stopping import check_stop

_WAKE_S = 0.05


@dataclass(frozen=True)
class Prompt:
    """One request. Only an answer that bears its id counts."""

    text: str
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    answered: threading.Event = field(default_factory=threading.Event)


class PageOperator:
    """Asks on the page. The worker waits here, and a request's thread answers."""

    def __init__(self) -> None:
        self._prompt: Prompt | None = None
        #: Whether the person has been asked to key the device, and has not said since that it is off.
        self.left_on = False

    @property
    def waiting(self) -> Prompt | None:
        """The request that has no answer yet."""
        prompt = self._prompt
        return prompt if prompt and not prompt.answered.is_set() else None

    def __call__(self, setup: Setup | None) -> None:
        if setup:
            self.left_on = True
            self._wait(requests.to_transmit(setup))
        elif self.left_on:
            self._prompt = Prompt(requests.SWITCH_OFF)

    def wait_until_off(self, purpose: str) -> None:
        """Ask for the device to be switched off, and wait."""
        self._wait(requests.to_switch_off(purpose))
        self.left_on = False

    def arrange(self, setup: Setup) -> None:
        """Ask for a port or an orientation, and wait."""
        self._wait(requests.to_arrange(setup))

    def answer(self, prompt_id: str) -> None:
        """Take an answer. One to any other request than the waiting one does nothing."""
        if (prompt := self.waiting) and prompt.id == prompt_id:
            if prompt.text == requests.SWITCH_OFF:
                self.left_on = False
            prompt.answered.set()

    def _wait(self, text: str) -> None:
        prompt = self._prompt = Prompt(text)
        try:
            while not prompt.answered.wait(_WAKE_S):
                check_stop()
        finally:
            self._prompt = None
