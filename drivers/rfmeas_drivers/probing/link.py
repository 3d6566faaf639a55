"""The link of a probe, which notes how each command fared."""

from collections.abc import Callable

from rfmeas_drivers.errors import LinkTimeoutError
from rfmeas_drivers.instrument import drain_errors
from rfmeas_drivers.link.channel import Channel
from rfmeas_drivers.link.link import Link
from rfmeas_drivers.link.transcript import Exchange


class ProbingLink(Link):
    """Asks for errors after every command, and hides a refusal so that the driver goes on to the next."""

    def __init__(
        self,
        address: str,
        open_channel: Callable[[], Channel],
        timeout_s: float,
        record: Callable[[Exchange], None] | None,
    ) -> None:
        super().__init__(address, open_channel, timeout_s, record)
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
