"""GPIB instruments behind a Prologix adapter, which is a raw socket or a serial port that obeys `++` commands.

pyvisa-py's own support asks the adapter to read once, for 50 ms, and so misses the end of every sweep.
"""

import re
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from weakref import WeakValueDictionary

from rfmeas_drivers.link.channel import PADDING, Channel

BAUD_RATE = 115_200
_READ = b"++read eoi\n"
#: The longest that the adapter can be told to wait for the instrument.
_LONGEST_READ_S = 3.0
#: By this long after the adapter has given up, anything that it read has arrived.
_TRAVEL_S = 0.2
#: Be the controller, read only when told, end a message with EOI alone, and show the instrument's EOI as LF.
_SET_UP = b"++mode 1\n++auto 0\n++eos 3\n++eoi 1\n++eot_enable 1\n++eot_char 10\n++read_tmo_ms %d\n"


class _Adapter:
    """One connection, which the instruments on the bus use in turn."""

    def __init__(self, wire: Channel, read_s: float) -> None:
        self.wire, self.read_s = wire, read_s
        self.turn = threading.Lock()
        self.users: list[int | None] = []
        self.addressed: int | None = None
        self.closed = False


# An adapter takes one client, so all links of a process to it must find the same connection.
_adapters: WeakValueDictionary[str, _Adapter] = WeakValueDictionary()
_joining = threading.RLock()


class PrologixChannel:
    """One instrument on the bus. Without a `gpib_address`, it is the one that the adapter is set to."""

    def __init__(self, name: str, open_wire: Callable[[], Channel], gpib_address: int | None, timeout_s: float) -> None:
        self._gpib_address = gpib_address
        self._has_turn = self._replying = False
        with _joining:
            adapter = _adapters.get(name)
            if adapter is None or adapter.closed:
                adapter = _adapters[name] = _Adapter(open_wire(), min(_LONGEST_READ_S, timeout_s / 2))
            if adapter.users and (gpib_address is None) != (None in adapter.users):
                raise ConnectionError("instruments that share an adapter each need a gpib_address")
            adapter.users.append(gpib_address)
        self._adapter = adapter
        # The clear discards a reply that an earlier connection left unread.
        self._first = _SET_UP % max(1, round(adapter.read_s * 1000)), b"++clr\n"

    def send(self, message: bytes) -> None:
        adapter = self._adapter
        self._has_turn, self._replying = adapter.turn.acquire(), False
        if adapter.closed:
            raise ConnectionResetError("the adapter's connection was closed after a fault of another instrument")
        (set_up, clear), self._first = self._first, (b"", b"")
        address = b"" if adapter.addressed == self._gpib_address else b"++addr %d\n" % (self._gpib_address or 0)
        adapter.addressed = self._gpib_address
        escaped = re.sub(rb"[\x1b\r\n+]", b"\x1b\\g<0>", message.removesuffix(b"\n"))
        adapter.wire.send(set_up + address + clear + escaped + b"\n")

    def read_line(self, deadline: float) -> bytes:
        return self._start(deadline) + self._adapter.wire.read_line(deadline)

    def read_exactly(self, count: int, deadline: float) -> bytes | bytearray:
        start = self._start(deadline)
        return start + self._adapter.wire.read_exactly(count - len(start), deadline)

    def finish_exchange(self) -> bool:
        clean = self._adapter.wire.finish_exchange()
        if clean:
            self._give_turn_back()
        return clean

    def close(self, lost: bool) -> None:
        adapter = self._adapter
        with _joining:
            adapter.users.remove(self._gpib_address)
            # After a loss it closes for all, or a late reply could answer another instrument's query.
            if not adapter.closed and (lost or not adapter.users):
                adapter.closed = True
                adapter.wire.close(lost)
        self._give_turn_back()

    def _give_turn_back(self) -> None:
        if self._has_turn:
            self._has_turn = False
            self._adapter.turn.release()

    def _start(self, deadline: float) -> bytes:
        """The first byte of a reply that has not begun. The adapter is told to read again each time it gives up."""
        wire = self._adapter.wire
        while not self._replying:
            if time.monotonic() >= deadline:
                raise TimeoutError
            wire.send(_READ)
            until = min(deadline, time.monotonic() + self._adapter.read_s + _TRAVEL_S)
            with suppress(TimeoutError):
                while (first := wire.read_exactly(1, until)) in PADDING:
                    pass
                self._replying = True
                return bytes(first)
        return b""


def holds_replies_back(wire: Channel, query: bytes, wait_s: float) -> bool:
    """Whether a query is answered only once the peer is told to read, as by an adapter."""
    wire.send(query)
    with suppress(TimeoutError):
        wire.read_line(time.monotonic() + wait_s)
        return False
    wire.send(_READ)
    with suppress(TimeoutError):
        return bool(wire.read_line(time.monotonic() + wait_s).strip(PADDING))
    return False
