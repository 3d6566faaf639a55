"""An open VISA resource as a channel."""

import socket
import time
import warnings
from contextlib import suppress
from typing import Any

from rfmeas_drivers.link import backend
from rfmeas_drivers.link.channel import MAX_REPLY_BYTES, PADDING, UnavailableError, too_large
from rfmeas_drivers.link.visa_errors import plain_errors

BAUD_RATE = 9600
# pyvisa-py's VXI-11 read stalls on a reply that is an exact multiple of the chunk, so this is a large prime.
_CHUNK_BYTES = 1_048_573
_SERIAL_CHUNK_BYTES = 256
#: A byte takes 10 bits of a serial line. The rest is for the gaps that an instrument leaves.
_BITS_ALLOWED_PER_BYTE = 15
#: An instrument that has sent nothing for this long has nothing more waiting.
_QUIET_S = 0.1
#: The same, where the answer decides how every later reply is read.
_SURELY_QUIET_S = 0.3


class VisaChannel:
    """A channel on pyvisa's public interface: every bus, and every vendor's library.

    Some instruments end a reply with END and no LF. Others mark each part of a long one with END, so that
    `-7.1` may be the start of `-7.15E+01`. The first line of a connection shows which kind this is.
    """

    def __init__(self, resource: Any, timeout_s: float, baud_rate: int = BAUD_RATE) -> None:
        from pyvisa import constants

        self._resource, self._timeout_s = resource, timeout_s
        self._more = constants.StatusCode.success_max_count_read
        self._unread = bytearray()
        self._socket = backend.vxi11_socket(resource)
        self._core = backend.vxi11_core(resource)
        self._serial = resource.interface_type == constants.InterfaceType.asrl
        # A socket or a serial line marks no end of message, so there a line ends at the terminator.
        self._stream = resource.resource_class == "SOCKET" or self._serial
        self._terminator: str | None = None
        self._sends_lf: bool | None = True if self._stream else None
        self._ended = False
        #: The last byte that this exchange has read by count.
        self._last_byte = b""
        self._byte_s = _BITS_ALLOWED_PER_BYTE / baud_rate if self._serial else 0.0
        #: The time on the line of this exchange's bytes so far, which no deadline counts.
        self._transfer_s = 0.0
        self._limit(time.monotonic() + timeout_s)
        if self._serial:
            with plain_errors():
                resource.baud_rate = baud_rate
        # These instruments keep an unread reply through a new session. A socket is never cleared: that can hang.
        if resource.interface_type != constants.InterfaceType.tcpip and (self._serial or not self._cleared()):
            self._drain()

    def send(self, message: bytes) -> None:
        self._ended, self._last_byte = False, b""
        self._transfer_s = len(message) * self._byte_s
        timeout_ms = self._limit(time.monotonic() + self._timeout_s + self._transfer_s)
        with plain_errors():
            if self._core:
                self._core.write(message, timeout_ms)
            else:
                self._resource.write_raw(message)

    def read_line(self, deadline: float) -> bytes:
        while (end := self._unread.find(b"\n") + 1) == 0:
            if self._ended and self._last_byte:
                # A block states its own length, so END after it is the end, unless its LF has made up that length.
                if self._sends_lf and self._last_byte == b"\n" and not self._unread:
                    raise ValueError("the reply is cut short")
                return self._take(len(self._unread))
            if not (self._ended and self._unread.strip(PADDING)):
                self._fill(_CHUNK_BYTES, "\n", deadline)
            elif not self._continues(deadline):
                return self._take(len(self._unread))
        if self._sends_lf is None and self._unread[:end].strip(PADDING):
            self._sends_lf = True
        return self._take(end)

    def read_exactly(self, count: int, deadline: float) -> bytes:
        while (missing := count - len(self._unread)) > 0:
            try:
                self._fill(min(missing, _CHUNK_BYTES) if self._stream else _CHUNK_BYTES, None, deadline)
            except TimeoutError:
                if self._ended and self._unread:
                    raise ValueError("the reply is cut short") from None
                raise
        data = self._take(count)
        self._last_byte = data[-1:] or self._last_byte
        return data

    def finish_exchange(self) -> bool:
        while self._serial and not self._unread.strip(PADDING) and (waiting := self._waiting()):
            self._fill(waiting, None, time.monotonic() + self._timeout_s)
        clean = not self._unread.strip(PADDING)
        self._unread.clear()
        return clean

    def close(self, lost: bool) -> None:
        if lost and self._socket:
            with suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)
        backend.close(self._resource)
        if self._socket:
            self._socket.close()

    def _cleared(self) -> bool:
        """pyvisa-py has no device clear for USB."""
        with suppress(OSError), plain_errors():
            self._resource.clear()
            return True
        return False

    def _drain(self) -> None:
        """Discard what is left of earlier replies."""
        deadline = time.monotonic() + self._timeout_s
        while time.monotonic() < deadline:
            try:
                self._fill(1 if self._serial else _CHUNK_BYTES, None, time.monotonic() + _QUIET_S)
            except OSError:
                return
            if not self._unread:
                return
            self._unread.clear()
            self._transfer_s = 0.0
        raise UnavailableError(
            f"the instrument was still sending after {self._timeout_s:g} s, though nothing was asked"
        )

    def _continues(self, deadline: float) -> bool:
        """After END with no LF: read the next part of the line, unless this instrument ends its lines so."""
        if self._sends_lf is False:
            return False
        have = len(self._unread)
        with suppress(TimeoutError):
            self._fill(_CHUNK_BYTES, "\n", deadline if self._sends_lf else time.monotonic() + _SURELY_QUIET_S)
        if len(self._unread) > have:
            self._sends_lf = True
        elif self._sends_lf:
            raise ValueError("the reply ends without its terminator, unlike the instrument's other replies")
        else:
            self._sends_lf = False
        return self._sends_lf

    def _waiting(self) -> int:
        with plain_errors():
            return int(self._resource.bytes_in_buffer)

    def _take(self, count: int) -> bytes:
        data = bytes(self._unread[:count])
        del self._unread[:count]
        return data

    def _fill(self, count: int, terminator: str | None, deadline: float) -> None:
        """Read once."""
        if self._serial:
            count = min(count, _SERIAL_CHUNK_BYTES)
        timeout_ms = self._limit(deadline + self._transfer_s + count * self._byte_s)
        with plain_errors(), warnings.catch_warnings(action="ignore"):
            if self._core:
                data, self._ended = self._core.read(count, timeout_ms)
            else:
                if self._stream and terminator != self._terminator:
                    self._resource.read_termination = self._terminator = terminator
                data, status = self._resource.visalib.read(self._resource.session, count)
                self._ended = not self._stream and status != self._more
        self._unread += data
        if not data:
            # At the end of a HiSLIP message, a read comes back at once.
            time.sleep(0.005)
        # Empty lines earn no time, or a stream of them would hold the link for ever.
        if self._serial and (data.strip(PADDING) or (terminator is None and count > 1)):
            self._transfer_s += len(data) * self._byte_s
        if len(self._unread) > MAX_REPLY_BYTES + 16:
            raise too_large()

    def _limit(self, deadline: float) -> int:
        """Set the timeout of the next call, and give it in ms."""
        if (left_s := deadline - time.monotonic()) <= 0:
            raise TimeoutError
        with plain_errors():
            self._resource.timeout = timeout_ms = max(1, round(left_s * 1000))
        return timeout_ms
