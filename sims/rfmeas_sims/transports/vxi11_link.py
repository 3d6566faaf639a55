"""The queues of a VXI-11 link: a write returns at once, and the reply waits until it is read."""

import threading
import time
from collections import deque
from collections.abc import Callable

from rfmeas_sims.scpi.errors import QUERY_INTERRUPTED
from rfmeas_sims.transports.inlet import Inlet, Response, gathered

_MOST_WAITING_MESSAGES = 1024
_MESSAGE_AVAILABLE = 1 << 4


class Link:
    """Runs its messages in order on a thread of its own, so that a read can time out meanwhile."""

    def __init__(self, inlet: Inlet, hang_up: Callable[[], None]) -> None:
        self._inlet = inlet
        self._hang_up = hang_up
        self._changed = threading.Condition()
        self._partial = b""
        self._messages: deque[bytes] = deque()
        self._working = False
        self._cleared = False  # since the message in hand was taken up
        self._output = b""
        self.response = Response()  # the last one, which says how the output is handed over
        self._closed = False
        self.cut = False  # the output has no end, and the connection closes once it is read
        self._worker = threading.Thread(target=self._work, name="VXI-11 link", daemon=True)
        self._worker.start()

    def write(self, data: bytes, *, end: bool, timeout_s: float) -> bool:
        """False if the input queue stayed full."""
        with self._changed:
            if not self._changed.wait_for(lambda: len(self._messages) < _MOST_WAITING_MESSAGES, timeout_s):
                return False
            if self.cut:
                self._hang_up()
            self._partial = gathered(self._partial, data)
            if end:
                self._messages.append(self._partial)
                self._partial = b""
                self._changed.notify_all()
            return True

    def locked_against(self, data: bytes) -> bool:
        return self._inlet.locks_out(data)

    def read(self, count: int, terminator: bytes, timeout_s: float) -> tuple[bytes, bool] | None:
        """At most so many bytes, up to any terminator, and whether they are the last. None on a timeout."""
        ends_at_s = time.monotonic() + timeout_s
        with self._changed:
            self._changed.wait_for(lambda: self._ready() or not (self._working or self._messages), timeout_s)
            response = self.response
            if self._ready() and response.gap_s <= max(0.0, ends_at_s - time.monotonic()):
                self._changed.wait_for(lambda: self._closed, response.gap_s)
                count = min(count, response.piece_bytes or count)
                if terminator and (found := self._output.find(terminator, 0, count)) >= 0:
                    count = found + 1
                data, self._output = self._output[:count], self._output[count:]
                return data, not self._output
        self._inlet.instrument.pause(ends_at_s - time.monotonic())
        return None

    def status_byte(self) -> int:
        return self._inlet.instrument.serial_poll() | _MESSAGE_AVAILABLE * bool(self._output)

    def clear(self) -> None:
        with self._changed:
            self._messages.clear()
            self._partial = self._output = b""
            self._cleared = True

    def close(self) -> None:
        """What has been written is still carried out."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        self._worker.join()

    def _ready(self) -> bool:
        return self.cut or (bool(self._output) and not self._messages)

    def _work(self) -> None:
        while (message := self._next_message()) is not None:
            for response in self._inlet.responses(message):
                self._deliver(response)
                if response.hang_up:
                    break

    def _next_message(self) -> bytes | None:
        with self._changed:
            self._working = False
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._messages or self._closed or self.cut)
            if self.cut or not self._messages:
                self._messages.clear()
                return None
            if self._output:  # IEEE 488.2: a new message discards a reply that was not read
                self._output = b""
                self._inlet.instrument.report(QUERY_INTERRUPTED)
            self._working, self._cleared = True, False
            return self._messages.popleft()

    def _deliver(self, response: Response) -> None:
        with self._changed:
            if not self._cleared:
                self._output += response.data
                self.response = response
            if response.hang_up:
                self.cut = True
                if not self._output or self._messages:
                    self._hang_up()
            self._changed.notify_all()
