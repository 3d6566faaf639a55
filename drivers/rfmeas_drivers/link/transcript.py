"""Traffic as JSON lines, and its replay in place of an instrument."""

import base64
import io
import json
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

#: It stands on each `*IDN?`, with which every connection begins. The first format has no such mark.
FORMAT = 2


@dataclass(frozen=True, slots=True)
class Exchange:
    """One message, with its text reply, its block, or the failure that ended it."""

    send: str
    reply: str | None = None
    block: bytes | None = None
    error: str | None = None
    #: Whether this is the `*IDN?` of a transcript in the first format.
    first_format: bool = field(default=False, compare=False, repr=False)

    def to_json(self, **beside: object) -> str:
        """One line of a transcript. `beside` adds keys that a replay ignores, such as the time."""
        block = None if self.block is None else base64.b64encode(self.block).decode()
        own = {"send": self.send, "reply": self.reply, "block": block, "error": self.error}
        mark = {"format": FORMAT} if self.send == "*IDN?" and not self.first_format else {}
        return json.dumps(beside | {key: value for key, value in own.items() if value is not None} | mark)


def read_transcript(path: Path, instrument: str | None = None, leaving_out: str | None = None) -> list[Exchange]:
    """The exchanges of a transcript; of one instrument, if the transcript is a run's."""
    exchanges = []
    for number, line in enumerate(path.read_text(encoding="utf-8-sig").splitlines(), 1):
        try:
            entry: dict[str, Any] = json.loads(line) if line.strip() else {}
            if entry and instrument in (None, name := entry.get("instrument", "")) and name != leaving_out:
                block = base64.b64decode(entry["block"]) if "block" in entry else None
                first_format = entry["send"] == "*IDN?" and "format" not in entry
                exchanges.append(Exchange(entry["send"], entry.get("reply"), block, entry.get("error"), first_format))
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise ValueError(f"{path}, line {number}: not a line of a transcript ({error})") from None
    return exchanges


class ReplayChannel:
    """Answers as the recorded instrument did, and fails as a test does if a driver strays from the record."""

    def __init__(self, exchanges: Iterable[Exchange]) -> None:
        self.left = deque(exchanges)
        #: The messages that were answered although the recording lacks them.
        self.not_recorded: set[str] = set()
        self._reply = io.BytesIO()

    def _answer(self, sent: str) -> Exchange:
        if not self.left or self.left[0].send != sent:
            expected = repr(self.left[0].send) if self.left else "nothing more"
            raise AssertionError(f"the driver sent {sent!r}, but the transcript has {expected}")
        return self.left.popleft()

    def send(self, message: bytes) -> None:
        exchange = self._answer(message.decode("latin-1").removesuffix("\n"))
        if exchange.error is not None:
            raise TimeoutError if exchange.error.startswith("no reply") else OSError(exchange.error)
        if exchange.block is not None:
            self._reply = io.BytesIO(b"#9%09d%b\n" % (len(exchange.block), exchange.block))
        elif exchange.reply is not None:
            self._reply = io.BytesIO(exchange.reply.encode("latin-1") + b"\n")

    def finish(self) -> None:
        """Fail if any of the recording was not used."""
        if self.left:
            raise AssertionError(f"{len(self.left)} exchanges were left over, from {self.left[0].send!r} on")

    def read_line(self, deadline: float) -> bytes:
        if line := self._reply.readline():
            return line
        raise TimeoutError

    def read_exactly(self, count: int, deadline: float) -> bytes:
        if len(data := self._reply.read(count)) < count:
            raise TimeoutError
        return data

    def finish_exchange(self) -> bool:
        return True

    def close(self, lost: bool) -> None:
        self._reply = io.BytesIO()
