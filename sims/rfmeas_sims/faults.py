"""Things that go wrong on purpose."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from rfmeas_sims.checks import checked_number, require_one_of

FAULT_KINDS: tuple[str, ...] = (
    *("delay", "drop", "cut", "error", "overload"),
    *("no-line-feed", "blank-line", "late-blank-line", "pieces", "parts", "locked", "silent"),
)
RADIO_FAULT_KINDS = ("delay", "drop", "cut", "error", "silent")
#: Only VXI-11 has the means for these.
_VXI11_KINDS = ("parts", "locked")


@dataclass(frozen=True)
class Fault:
    """Fires on `times` program messages (None: on all), from the instrument's `at`-th on, counted from 1.

    With `command`, it fires only on messages that contain that text, in any case. The kinds:

    - delay: the message is handled, and any reply sent, `delay_s` late in real time.
    - drop: the connection closes and the message is lost.
    - cut: half of the next reply is sent, with no terminator, and the connection closes.
    - error: the message is not carried out, and a device error is queued.
    - overload: the next measurement is compressed, and flagged if the model can flag it.
    - no-line-feed: the message's reply ends with END alone, which a raw socket cannot show.
    - blank-line: its reply ends with two line feeds.
    - late-blank-line: the same, but the second comes only with the next reply.
    - pieces: its reply comes 1024 bytes at a time, `delay_s` apart.
    - parts: on VXI-11, every 64 bytes of its reply are marked with END, as some instruments do on USB.
    - locked: on VXI-11, the message is refused because another client has locked the device.
    - silent: on a radio, the command is lost and nothing comes back, but the connection stays.

    A cut or an overload that still waits for its reply or measurement does not fire again meanwhile.

    A radio has only `RADIO_FAULT_KINDS`. Its error is its protocol's own refusal, and the text of a binary
    command is its bytes in hexadecimal, as in "09 7F".
    """

    kind: str
    at: int | None = None
    command: str | None = None
    times: int | None = 1
    delay_s: float = 1.0

    def __post_init__(self) -> None:
        require_one_of("kind", self.kind, FAULT_KINDS)
        for name, count in (("at", self.at), ("times", self.times)):
            if count is not None and (type(count) is not int or count < 1):
                raise ValueError(f"{name} is {count!r}; expected a whole number, 1 or more")
        if self.command is not None and not (isinstance(self.command, str) and self.command.strip()):
            raise ValueError(f"command is {self.command!r}; expected some text of a message, such as 'INIT'")
        if checked_number("delay_s", self.delay_s) < 0:
            raise ValueError(f"delay_s is {self.delay_s!r}; expected 0 or more")

    def matches(self, number: int, message: str) -> bool:
        return number >= (self.at or 1) and (self.command or "").upper() in message.upper()


class Firings:
    """How often each of a unit's faults is still to fire."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        self._faults = faults
        self._left = [fault.times or math.inf for fault in faults]

    def fire(self, number: int, message: str, wanted: Callable[[Fault], bool] = lambda fault: True) -> Iterator[Fault]:
        """The `wanted` faults that fire on a message. Each is counted as it is given."""
        for index, fault in enumerate(self._faults):
            if self._left[index] and wanted(fault) and fault.matches(number, message):
                self._left[index] -= 1
                yield fault


def checked_faults(faults: Sequence[Fault]) -> tuple[Fault, ...]:
    if not isinstance(faults, Sequence) or not all(isinstance(each, Fault) for each in faults):
        raise ValueError(f"faults is {faults!r}; expected a sequence of Fault values")
    return tuple(faults)


def check_protocol(faults: Iterable[Fault], protocol: str) -> None:
    """Refuse a fault that could never show."""
    for fault in faults:
        if fault.kind == "silent":
            raise ValueError("a fault of the kind 'silent' needs a radio")
        if fault.kind in _VXI11_KINDS and protocol != "vxi11":
            raise ValueError(f"a fault of the kind {fault.kind!r} needs the protocol 'vxi11'")
